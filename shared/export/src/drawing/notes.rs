//! Warnings as notes under a finished drawing.

use billet_document::Warning;
use nalgebra::Point2;

use super::svg;

/// The notes are set on a sheet this wide, in millimetres, which is then scaled to the drawing's width.
const WIDTH: f64 = 297.0;
const MARGIN: f64 = 6.0;
const LINE_HEIGHT: f64 = 4.4;
/// What fits between the margins.
const LETTERS: usize = 160;
/// More would dwarf the drawing. Of those beyond, only the codes are given.
const MOST_NOTES: usize = 12;

/// An SVG whose `viewBox` starts at the origin, made taller by a band that lists the warnings with their codes.
pub fn with_warning_notes(drawing: &str, warnings: &[Warning]) -> String {
    extended(drawing, &lines(warnings)).unwrap_or_else(|| drawing.to_owned())
}

fn lines(warnings: &[Warning]) -> Vec<String> {
    let (shown, rest) = warnings.split_at(warnings.len().min(MOST_NOTES));
    let note = |Warning { code, feature, detail }: &Warning| match feature {
        Some(feature) => format!("Warning {code}, feature {feature}: {detail}"),
        None => format!("Warning {code}: {detail}"),
    };
    let mut codes: Vec<&str> = rest.iter().map(|warning| warning.code.as_str()).collect();
    codes.sort_unstable();
    codes.dedup();
    let more = (!rest.is_empty()).then(|| format!("And {} more: {}", rest.len(), codes.join(", ")));
    shown.iter().map(note).chain(more).flat_map(|note| wrapped(&note)).collect()
}

fn wrapped(note: &str) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in note.split_whitespace() {
        match lines.last_mut().filter(|line| line.chars().count() + word.chars().count() < LETTERS) {
            Some(line) => line.extend([" ", word]),
            None => lines.push(word.to_owned()),
        }
    }
    lines
}

/// None if there is nothing to add. All of billet's drawings give `height` in the units of their `viewBox`.
fn extended(drawing: &str, lines: &[String]) -> Option<String> {
    let (root, content) = drawing.split_once('>').filter(|_| !lines.is_empty())?;
    let (content, _) = content.rsplit_once("</svg>")?;
    let (view, _) = root.split_once("viewBox=\"0 0 ")?.1.split_once('"')?;
    let (width, height) = view.split_once(' ')?;
    let (scale, top) = (width.parse::<f64>().ok()? / WIDTH, height.parse::<f64>().ok()?);
    let band = LINE_HEIGHT * (lines.len() + 1) as f64;
    let taller = (top + band * scale).ceil();
    let root = root
        .replacen(&format!("viewBox=\"0 0 {view}\""), &format!("viewBox=\"0 0 {width} {taller}\""), 1)
        .replacen(&format!(" height=\"{height}"), &format!(" height=\"{taller}"), 1);
    let line =
        |(line, row): (&String, u32)| svg::text(&svg::NOTE, Point2::new(MARGIN, LINE_HEIGHT * f64::from(row)), line);
    let notes: String = lines.iter().zip(1..).map(line).collect();
    Some(format!(
        "{root}>{content}<g id=\"warnings\" transform=\"translate(0 {top}) scale({scale:.4})\">\n\
         <rect width=\"{WIDTH}\" height=\"{:.1}\" fill=\"#fff\"/>\n{notes}</g>\n</svg>\n",
        (taller - top) / scale
    ))
}
