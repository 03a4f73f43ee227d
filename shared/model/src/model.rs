//! A finished part: its measures, its named faces and edges, and its solid.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::sync::{Arc, OnceLock};

use billet_brep::{FaceGraph, Incidence, Merging, escape};
use billet_document::{Key, Result, Units, Warning};
use billet_geometry::Bounds;
use billet_kernel::{Error, Shape};
use nalgebra::{Matrix3, Point3, Vector3};

use crate::origin::Maker;
use crate::tolerances::Annotated;
use crate::{Body, Cache, Topology};

/// A part, built from a history or read from a file. What is asked of it is worked out once.
pub struct Model {
    /// The unit that answers about it use. The model itself is in millimetres.
    pub units: Units,
    pub warnings: Vec<Warning>,
    /// By how much each step of its history changed the volume, if a [`crate::Builder`] made it.
    pub changes: Vec<f64>,
    body: Body,
    /// A file's faces stay apart, as the file has them, even where they lie on one surface.
    imported: bool,
    pub(crate) annotated: Annotated,
    topology: OnceLock<Result<Topology>>,
    merged: OnceLock<Result<Box<Model>>>,
}

/// In millimetres.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Measures {
    pub volume: f64,
    pub area: f64,
    pub centroid: Point3<f64>,
    /// About the centroid, for a density of 1.
    pub inertia: Matrix3<f64>,
    /// Tight.
    pub bounds: Bounds,
    pub solids: usize,
    pub faces: usize,
    /// Those where two faces meet. Seams do not count.
    pub edges: usize,
}

impl Model {
    pub fn new(body: Body, units: Units, warnings: Vec<Warning>) -> Self {
        let (changes, annotated, topology, merged) = Default::default();
        Self { units, warnings, changes, body, imported: false, annotated, topology, merged }
    }

    /// The solids of a CAD file.
    pub fn from_file(bytes: &[u8]) -> Result<Self> {
        let file = billet_import::read(bytes)?;
        let faces = file.shape.faces();
        let named = faces.iter().zip(file.face_names).filter_map(|(face, name)| Some((face.clone(), name?)));
        let model = Self::imported(&file.shape, &named.collect(), file.warnings)?;
        Ok(Self { annotated: Annotated { faces, tolerances: file.tolerances }, ..model })
    }

    /// As [`Model::from_file`]. A file that the cache has seen lately is not read again.
    pub fn from_file_with(bytes: &[u8], cache: &Cache) -> Result<Self> {
        let key = Key::of("file", &()).then_bytes(bytes);
        let read = cache.recall::<Self>(key).map_or_else(|| Self::from_file(bytes).map(Arc::new), Ok)?;
        // The estimate for faces does not know the poles of splines.
        let weigh = || Ok::<_, Error>(read.body.bytes() + 2 * read.body.shape()?.to_bytes()?.len() as u64);
        if let Some(bytes) = cache.weight_of(key).or_else(|| weigh().ok()) {
            cache.retain([(key, read.clone(), bytes)]);
        }
        let fresh = Self::new(read.body.clone(), read.units, read.warnings.clone());
        Ok(Self { imported: true, annotated: read.annotated.clone(), ..fresh })
    }

    /// A face is called by its name in the file, numbered if others share that name; or else `face1`, `face2`, ….
    pub fn imported(solids: &Shape, names: &HashMap<Shape, String>, warnings: Vec<Warning>) -> Result<Self> {
        let solids = Shape::compound(&solids.solids());
        let mut holders: HashMap<&str, usize> = HashMap::new();
        names.values().for_each(|name| *holders.entry(name).or_default() += 1);
        let (mut taken, mut count) = (HashSet::new(), 0);
        let datum = solids.loose_bounds()?.center();
        let body = Body::labelled(solids, datum, |face, bounds| {
            count += 1;
            let given = names.get(face).map(String::as_str).filter(|name| !name.is_empty());
            // Only what parts an edge's name is escaped, so that the file's names mostly stand as they are.
            let safe = |name: &str| if name.contains(['|', '~', '#']) { escape(name) } else { name.to_owned() };
            let mut label = match given {
                Some(name) if holders[name] == 1 => safe(name),
                Some(name) => format!("{}[{count}]", safe(name)),
                None => format!("face{count}"),
            };
            while (given != Some(&label) && holders.contains_key(label.as_str())) || !taken.insert(label.clone()) {
                label.push('\'');
            }
            Ok(vec![Maker::default().origin(&label, bounds, [Vector3::z(), Vector3::x()])])
        })?;
        Ok(Self { imported: true, ..Self::new(body, Units::Mm, warnings) })
    }

    pub fn body(&self) -> &Body {
        &self.body
    }

    pub fn is_imported(&self) -> bool {
        self.imported
    }

    fn merging(&self) -> Merging {
        if self.imported { Merging::Never } else { Merging::Exact }
    }

    /// Its face graph, with the names of [`Model::topology`].
    pub fn graph(&self) -> Result<FaceGraph> {
        self.named(FaceGraph::of(self.body.faces())?)
    }

    /// Likewise. With [`Merging::Exact`], the faces of a built part are in the order of its topology.
    pub fn graph_with(&self, merging: Merging) -> Result<FaceGraph> {
        self.named(FaceGraph::with_merging(self.body.faces(), merging)?)
    }

    fn named(&self, mut graph: FaceGraph) -> Result<FaceGraph> {
        let names = self.face_names()?;
        for face in &mut graph.faces {
            let own: BTreeSet<&String> = face.shapes().filter_map(|shape| names.get(shape)).collect();
            face.attributes.names = own.into_iter().cloned().collect();
        }
        Ok(graph)
    }

    pub fn measures(&self) -> Result<Measures> {
        let _stage = tracing::info_span!(target: "billet::stage", "measure").entered();
        let (moments, incidence) = (self.body.moments(), Incidence::of(self.body.faces(), self.merging()));
        Ok(Measures {
            volume: moments.volume(),
            area: moments.area(),
            centroid: self.body.datum() + moments.centroid(),
            inertia: moments.inertia(),
            bounds: self.body.tight_bounds()?,
            solids: self.body.solid_count()?,
            faces: incidence.faces.len(),
            edges: incidence.chains()?.len(),
        })
    }

    /// A named face may consist of several of the kernel's faces; in [`Model::merged`] it nearly always is one.
    pub fn topology(&self) -> Result<&Topology> {
        let _stage = tracing::info_span!(target: "billet::stage", "name").entered();
        self.topology.get_or_init(|| Ok(Topology::of(&self.body, self.merging())?)).as_ref().map_err(Clone::clone)
    }

    /// The same part with the same names, and with the kernel's faces merged too. Files are made from this.
    /// An imported part stays as it is.
    pub fn merged(&self) -> Result<&Self> {
        if self.imported {
            return Ok(self);
        }
        let _stage = tracing::info_span!(target: "billet::stage", "merge").entered();
        let merge = || Ok(Box::new(Self::new(self.body.merged_with_same_names()?, self.units, self.warnings.clone())));
        self.merged.get_or_init(merge).as_deref().map_err(Clone::clone)
    }

    /// A solid, or a compound of them, whose faces are the `pieces` of this model's [`Model::topology`].
    pub fn shape(&self) -> Result<Shape> {
        Ok(self.body.shape()?)
    }

    /// The name of each face of [`Model::shape`].
    pub fn face_names(&self) -> Result<HashMap<Shape, String>> {
        let faces = self.topology()?.faces.iter();
        Ok(faces.flat_map(|face| face.pieces.iter().map(|piece| (piece.clone(), face.name.clone()))).collect())
    }
}
