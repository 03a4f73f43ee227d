//! The defects on the 3D view.

use std::collections::HashMap;

use billet_document::{Result, Units};
use billet_export::{Color, Marker, Mesh, Page, Row, Scene, Table};
use billet_model::Model;

use crate::defect::Defect;
use crate::report::counted;
use crate::{Checked, DefectReport};

impl Checked {
    /// A self-contained HTML page.
    pub fn page(&self) -> Result<String> {
        let mut view = View::of(&self.model)?;
        let report = self.report();
        let rows: Vec<Row> = self
            .defects
            .iter()
            .zip(&report.defects)
            .map(|(defect, listed)| view.row(defect, listed, Color::RED))
            .collect();
        let tables = table("Defects", &["Defect", "Size", "Place", "From"], rows).into_iter().collect();
        let summary = counted(self.defects.len(), "defect");
        Ok(Page { title: "Check".into(), summary, scene: view.scene, tables, ..Page::default() }.html())
    }
}

/// A part, on which defects are marked.
pub(crate) struct View {
    pub scene: Scene,
    units: Units,
    /// The places in the part's mesh of each named face.
    pieces: HashMap<String, Vec<usize>>,
    /// The hidden node that shows a named face while its defect is chosen.
    nodes: HashMap<String, usize>,
}

impl View {
    pub fn of(model: &Model) -> Result<Self> {
        let merged = model.merged()?;
        let (shape, names) = (merged.shape()?, merged.face_names()?);
        let mut pieces: HashMap<String, Vec<usize>> = HashMap::new();
        for (index, name) in shape.faces().iter().enumerate().filter_map(|(i, face)| Some((i, names.get(face)?))) {
            pieces.entry(name.clone()).or_default().push(index);
        }
        let mut scene = Scene::default();
        scene.add("part", Mesh::of(&shape, None)?, Color::STEEL);
        Ok(Self { scene, units: model.units, pieces, nodes: HashMap::new() })
    }

    /// Marks a defect, and gives the row that stands for it.
    pub fn row(&mut self, defect: &Defect, listed: &DefectReport, color: Color) -> Row {
        let (kind, measure) = (defect.kind.name().replace('_', " "), listed.measure(self.units));
        self.scene.markers.push(Marker { label: format!("{kind}, {measure}"), at: defect.at(), color });
        let cells = [kind, measure, listed.place(), listed.introduced_by.clone().unwrap_or_default()];
        Row {
            cells: cells.into_iter().chain(listed.reason.clone()).collect(),
            nodes: defect.names().filter_map(|name| self.node(name)).collect(),
            marker: Some(self.scene.markers.len() - 1),
            color: Some(color),
        }
    }

    pub fn node(&mut self, name: &str) -> Option<usize> {
        if !self.nodes.contains_key(name) {
            let mesh = self.scene.meshes[0].select(self.pieces.get(name)?.iter().copied());
            let node = self.scene.add(name, mesh, Color::STEEL);
            self.scene.nodes[node].visible = false;
            self.nodes.insert(name.to_owned(), node);
        }
        self.nodes.get(name).copied()
    }
}

pub(crate) fn table(caption: &str, columns: &[&str], rows: Vec<Row>) -> Option<Table> {
    (!rows.is_empty()).then(|| Table::new(caption, columns, rows))
}
