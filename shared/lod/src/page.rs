//! All levels for the eye: a page with a slider, a GLB file, and a sheet of pictures.

use askama::Template;
use billet_document::Result;
use billet_export::{Color, Exhibit, Markup, Mesh, Page, Row, Scene, Table, write_gallery};
use serde_json::{Value, json};

use crate::need::brief;
use crate::stream::Change;
use crate::{Level, Levels};

/// A sheet shows at most this many levels, evenly spread.
const PICTURES: usize = 8;

#[derive(Template)]
#[template(path = "slider.html")]
struct Slider {
    last: usize,
    start: usize,
}

impl Levels {
    /// One self-contained HTML page, which opens on the level `start`.
    pub fn page(&self, title: &str, start: usize, tolerance: f64) -> Result<String> {
        let (film, units) = (self.film(tolerance)?, self.merged.units);
        let row = |(level, own): (usize, &Level)| {
            let (volume, error) = (brief(units.volume(own.figures.volume)), brief(100.0 * own.error));
            let figures = [own.figures.faces as f64, volume, error].map(|x| x.to_string());
            Row::new([level.to_string(), self.arriving(level).join(", ")].into_iter().chain(figures))
        };
        let columns = ["Level", "Brings", "Faces", &format!("Volume, {}³", units.name()), "Error, %"];
        let mut tables = vec![Table::of_warnings(&self.warnings())];
        tables.retain(|table| !table.rows.is_empty());
        tables.push(Table::new("Levels", &columns, self.list.iter().enumerate().map(row)));
        let change = |(level, change): (usize, &Change)| json!({"come": change.come, "go": change.go, "caption": self.caption(level)});
        let data: Value = film.changes.iter().enumerate().map(change).collect();
        let mut scene = Scene::default();
        for face in film.faces {
            scene.add("", Mesh { faces: vec![face] }, Color::STEEL);
        }
        let page = Page {
            title: title.into(),
            summary: "Levels of detail. The faces that a level brings or changes are blue.".into(),
            scene,
            panel: Markup::of(&Slider { last: self.last(), start }),
            tables,
            script: include_str!("../viewer/levels.js"),
            style: include_str!("../viewer/levels.css"),
            data,
        };
        Ok(page.html())
    }

    /// One file with `MSFT_lod`. A viewer that does not know that extension shows the last level.
    pub fn glb(&self, title: &str, tolerance: f64) -> Result<Vec<u8>> {
        let mut scene = Scene::default();
        for (level, mesh) in self.meshes(tolerance).enumerate() {
            scene.add(format!("{title}, level {level}"), mesh?, Color::STEEL);
        }
        scene.glb_of_levels()
    }

    /// An SVG with isometric views of some levels, among them the first and the last.
    pub fn gallery(&self, title: &str, tolerance: f64) -> Result<String> {
        let count = PICTURES.min(self.list.len());
        let levels = (0..count).map(|place| (place * self.last() + (count - 1) / 2) / (count - 1).max(1));
        let meshes = levels.map(|level| Ok((level, self.mesh(level, tolerance)?))).collect::<Result<Vec<_>>>()?;
        let exhibits = meshes.iter().map(|(level, mesh)| Exhibit {
            mesh,
            heading: format!("Level {level}"),
            caption: self.caption(*level),
        });
        Ok(write_gallery(title, &exhibits.collect::<Vec<_>>()))
    }
}
