use std::collections::HashMap;
use std::f64::consts::PI;

use billet_document::Units;
use billet_document::part::Op;
use billet_export::{Drawing, Mesh};
use billet_kernel::Shape;
use nalgebra::{Point2, Vector3};
use quick_xml::events::Event;

use crate::shapes::{HOSTILE, assert_close, ball, block, combined, plate, rod};

/// A drawing as an XML reader sees it.
struct Sheet {
    /// By view and class.
    lengths: HashMap<(String, String), f64>,
    texts: Vec<String>,
}

impl Sheet {
    fn of(shape: &Shape, units: Units) -> Self {
        let mesh = Mesh::of(shape, None).unwrap();
        let svg = Drawing { title: HOSTILE, shape, mesh: &mesh, units, notes: &[("Material", "\u{1}<b>".into())] }
            .svg()
            .unwrap();
        let (mut reader, mut view) = (quick_xml::Reader::from_str(&svg), String::new());
        let mut sheet = Self { lengths: HashMap::new(), texts: Vec::new() };
        loop {
            let element = match reader.read_event().unwrap() {
                Event::Start(element) | Event::Empty(element) => element,
                Event::Eof => return sheet,
                _ => continue,
            };
            let attribute = |name: &str| element.try_get_attribute(name).unwrap().map(|found| found.value.to_string());
            view = attribute("id").unwrap_or(view);
            if let Some(data) = attribute("d") {
                sheet
                    .lengths
                    .insert((view.clone(), attribute("class").unwrap()), data.split('M').skip(1).map(length).sum());
            } else if ["text", "title"].contains(&element.name().as_ref()) {
                let start = reader.buffer_position() as usize;
                let raw = &svg[start..start + svg[start..].find('<').unwrap()];
                sheet.texts.push(quick_xml::escape::unescape(raw).unwrap().into());
            }
        }
    }

    /// In the model's millimetres.
    fn length(&self, view: &str, class: &str) -> f64 {
        let (paper, model) = self.texts.iter().find_map(|text| text.split_once(" : ")).unwrap();
        let scale = paper.parse::<f64>().unwrap() / model.parse::<f64>().unwrap();
        self.lengths.get(&(view.into(), class.into())).map_or(0.0, |length| length / scale)
    }
}

fn length(stroke: &str) -> f64 {
    let point = |pair: &str| {
        pair.split_once(' ').map(|(x, y)| Point2::<f64>::new(x.parse().unwrap(), y.parse().unwrap())).unwrap()
    };
    stroke.split('L').map(point).collect::<Vec<_>>().windows(2).map(|pair| (pair[1] - pair[0]).norm()).sum()
}

#[test]
fn a_hole_is_a_circle_from_above_and_two_hidden_lines_from_the_side() {
    let sheet = Sheet::of(&plate(), Units::Mm);
    assert_close(sheet.length("top", "visible"), 260.0 + 10.0 * PI, 2e-3);
    assert_close(sheet.length("front", "visible"), 184.0, 2e-3);
    assert_close(sheet.length("right", "visible"), 124.0, 2e-3);
    assert_eq!(sheet.length("top", "hidden"), 0.0);
    assert_close(sheet.length("front", "hidden"), 24.0, 0.02);
    assert_close(sheet.length("right", "hidden"), 24.0, 0.02);
}

#[test]
fn a_pocket_shows_only_from_its_own_side() {
    let pockets = [block([10.0, 0.0, 10.0], [20.0, 5.0, 10.0]), block([50.0, 35.0, 10.0], [6.0, 5.0, 4.0])];
    let sheet = Sheet::of(&combined(Op::Cut, &block([0.0; 3], [60.0, 40.0, 30.0]), &pockets), Units::Mm);
    assert_close(sheet.length("front", "visible"), 180.0 + 60.0, 2e-3);
    assert_close(sheet.length("front", "hidden"), 20.0, 0.03);
}

#[test]
fn a_line_is_cut_where_it_passes_behind() {
    let (wall, post) = (block([0.0; 3], [40.0, 5.0, 20.0]), rod([20.0, 20.0, 5.0], Vector3::z() * 25.0, 5.0));
    let sheet = Sheet::of(&Shape::compound([&wall, &post]), Units::Mm);
    assert_close(sheet.length("front", "visible"), 120.0 + 30.0, 3e-3);
    assert_close(sheet.length("front", "hidden"), 40.0, 0.02);
}

#[test]
fn a_ball_has_an_outline_without_edges() {
    let sheet = Sheet::of(&ball([0.0; 3], 20.0), Units::Mm);
    for view in ["top", "front", "right"] {
        assert_close(sheet.length(view, "visible"), 40.0 * PI, 0.05);
    }
}

#[test]
fn dimensions_are_in_the_unit_asked_for_and_text_stays_text() {
    let texts = Sheet::of(&block([7.0; 3], [50.8, 31.75, 0.254]), Units::In).texts;
    assert_eq!(texts[..4], [HOSTILE, "2", "1.25", "0.01"]);
    assert!(texts.contains(&"\u{FFFD}<b>".into()) && texts.contains(&"in".into()));
}
