//! A solid as a set of faces. A change makes a new body that shares the faces that it did not touch.

mod appendages;
mod assembled;
mod audit;
mod balance;
mod changes;
mod difference;
mod gaps;
mod grid;
mod inlay;
mod merge;
mod nesting;
mod pieces;
mod plain;
mod rearranged;
mod splice;
mod stored;

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use billet_brep::{EdgeUse, Incidence, KernelFace, Locator, Origin, connected_sets};
use billet_geometry::Bounds;
use billet_geometry::tolerance::{CONFUSION, FUZZ, ROUNDING};
use billet_kernel::{Checker, Error, FaceProjector, Kind, Moments, Place, Result, Shape, parallel};
use nalgebra::{Point3, Vector3};

pub(crate) use self::balance::{Balance, Choice};
pub(crate) use self::gaps::{check_gaps, touching};
pub(crate) use self::grid::{FaceSampler, Grid, SAMPLE_FRACTION, scattered};
pub(crate) use self::pieces::Imprint;
pub(crate) use self::splice::{Operand, SpliceOptions};
pub(crate) use self::stored::StoredBody;
use crate::origin::Maker;
use crate::tolerance::ADDS_UP;

/// Closed faces that bound any number of solids. Neighbours on one surface need not be merged.
#[derive(Clone)]
pub struct Body {
    faces: Vec<Arc<KernelFace>>,
    datum: Point3<f64>,
    /// The solids, where the faces came from them.
    solids: Option<Shape>,
    /// It is handed on to the bodies that are made of this one.
    checker: Checker,
}

impl Body {
    /// Moments are taken about the datum, so it should lie near the part.
    pub fn empty(datum: Point3<f64>) -> Self {
        Self { faces: Vec::new(), datum, solids: None, checker: Checker::default() }
    }

    #[must_use]
    pub(crate) fn checked_by(self, checker: &Checker) -> Self {
        Self { checker: checker.clone(), ..self }
    }

    pub(crate) fn checker(&self) -> &Checker {
        &self.checker
    }

    /// The solids of a shape, with faces that are only numbered.
    pub fn of_solids(shape: &Shape) -> Result<Self> {
        let (solids, mut count) = (Shape::compound(&shape.solids()), 0);
        let datum = solids.vertices().first().map_or(Ok(Point3::origin()), Shape::position)?;
        Self::labelled(solids, datum, |_, bounds| {
            count += 1;
            Ok(vec![Maker::default().origin(&format!("face{count}"), bounds, [Vector3::z(), Vector3::x()])])
        })
    }

    pub(crate) fn labelled(
        solids: Shape,
        datum: Point3<f64>,
        mut origins: impl FnMut(&Shape, Bounds) -> Result<Vec<Arc<Origin>>>,
    ) -> Result<Self> {
        let shapes = Vec::from_iter(solids.solids().iter().flat_map(Shape::faces).filter(|face| face.sense() != 0));
        let mut faces = Vec::new();
        for face in parallel::try_map(&shapes, |shape| KernelFace::new(shape.clone(), datum))? {
            let origins = origins(face.shape(), face.bounds)?;
            faces.push(Arc::new(face.descending_from(&origins)));
        }
        Ok(Self { faces, solids: Some(solids), ..Self::empty(datum) })
    }

    /// The result of an operation on its faces and maybe others, each of which hands its origins on to its images.
    pub(crate) fn derived<'a>(
        &self,
        solids: Shape,
        images: impl Iterator<Item = (&'a Arc<KernelFace>, &'a Vec<Shape>)>,
        mut newcomer: impl FnMut(&Shape, Bounds) -> Result<Arc<Origin>>,
    ) -> Result<Self> {
        let mut inherited: HashMap<&Shape, Vec<Arc<Origin>>> = HashMap::new();
        for (face, pieces) in images {
            for piece in pieces {
                inherited.entry(piece).or_default().extend(face.origins.iter().cloned());
            }
        }
        let made = Self::labelled(solids, self.datum, |face, bounds| match inherited.get(face) {
            Some(origins) => Ok(origins.clone()),
            None => Ok(vec![newcomer(face, bounds)?]),
        });
        Ok(made?.checked_by(&self.checker))
    }

    pub fn faces(&self) -> &[Arc<KernelFace>] {
        &self.faces
    }

    pub fn is_empty(&self) -> bool {
        self.faces.is_empty()
    }

    pub fn datum(&self) -> Point3<f64> {
        self.datum
    }

    /// About the datum.
    pub fn moments(&self) -> Moments {
        self.faces.iter().map(|face| face.moments).sum()
    }

    pub fn volume(&self) -> f64 {
        self.faces.iter().map(|face| face.moments.volume()).sum()
    }

    pub fn loose_bounds(&self) -> Bounds {
        self.faces.iter().map(|face| face.bounds).collect()
    }

    pub fn tight_bounds(&self) -> Result<Bounds> {
        billet_kernel::tight_bounds(self.faces.iter().map(|face| (face.shape(), face.bounds)))
    }

    /// Volumes closer than this cannot be told apart: the faces' area times the gap that the kernel allows.
    pub(crate) fn volume_noise(&self) -> f64 {
        let reach = self.loose_bounds().distance_to(self.datum) + self.loose_bounds().diagonal();
        if self.is_empty() { 0.0 } else { self.moments().area() * (CONFUSION + ROUNDING * reach) }
    }

    /// Refuses a volume that misses the one due by more than a fraction of it.
    pub(crate) fn check_volume(&self, what: &str, due: f64, fraction: f64) -> Result<()> {
        if (self.volume() - due).abs() > fraction * due + self.volume_noise() {
            return Err(Error::new(format!("{what} came out with {} mm³ where {due} mm³ is due", self.volume())));
        }
        Ok(())
    }

    /// Refuses faces that leave a gap, whatever their structure claims.
    pub(crate) fn check_closed(&self) -> Result<()> {
        let moments = self.moments();
        let gap = moments.opening().norm();
        if (gap > ADDS_UP * moments.area() && gap > self.faces.iter().map(|face| face.bridged_area()).sum())
            || moments.volume() < 0.0
        {
            return Err(Error::new(format!("the result's faces do not close: {gap:.3e} mm² is open")));
        }
        Ok(())
    }

    /// The kernel's check of the faces whose splice has left it for later.
    pub(crate) fn check_new_faces(&self) -> Result<()> {
        let valid = parallel::all(&self.faces, |face| face.is_valid(&self.checker));
        if valid { Ok(()) } else { Err(Error::new("a face of the result is not valid")) }
    }

    /// Where doubly curved faces touch, a result may close and yet not be sorted into solids.
    pub(crate) fn check_solids(&self) -> Result<()> {
        if self.faces.iter().all(|face| face.surface.is_ruled()) { Ok(()) } else { self.solid_count().map(drop) }
    }

    /// The uses of each edge that bounds a face, in a fixed order.
    pub(crate) fn edge_uses(&self) -> Vec<Vec<EdgeUse>> {
        Incidence::edge_uses(self.faces.iter().map(|face| face.shape()))
    }

    /// Where a point lies. An error where no ray can tell.
    pub fn place(&self, point: Point3<f64>) -> Result<Place> {
        self.locator().place(point)
    }

    /// By the side of the nearest face, if the point is straight over that and within reach. A ray that starts close
    /// to a free-form face can miss it.
    pub(crate) fn place_beside(&self, point: Point3<f64>, reach: f64) -> Result<Option<Place>> {
        let mut nearest = (reach, None);
        for face in self.faces.iter().filter(|face| face.bounds.distance_to(point) < reach) {
            let distance = face.shape().distance_to(point)?;
            if distance < nearest.0 {
                let foot = FaceProjector::new(face.shape())?.foot(point);
                nearest = (distance, foot.filter(|foot| (foot.height.abs() - distance).abs() < FUZZ));
            }
        }
        Ok(nearest.1.map(|foot| if foot.height > 0.0 { Place::Outside } else { Place::Inside }))
    }

    pub(crate) fn locator(&self) -> Locator<&KernelFace> {
        Locator::of(self.faces.iter().map(|face| &**face))
    }

    /// The faces of each shell. With `pinched`, shells may touch themselves and each other along edges.
    /// None where it takes geometry to sort the faces out.
    fn shells(&self, pinched: bool) -> Option<Vec<Vec<&KernelFace>>> {
        let (plain, pinches): (Vec<_>, Vec<_>) = self.edge_uses().into_iter().partition(|uses| uses.len() == 2);
        let shells = connected_sets(self.faces.len(), plain.iter().map(|uses| [uses[0].face, uses[1].face]));
        let closes = |shell: &Vec<usize>, uses: &[EdgeUse]| {
            let own = uses.iter().filter(|using| shell.binary_search(&using.face).is_ok());
            own.map(|using| i32::from(using.edge.sense())).sum::<i32>() == 0
        };
        let is_sorted = pinches.iter().all(|uses| pinched && shells.iter().all(|shell| closes(shell, uses)));
        is_sorted.then(|| shells.iter().map(|shell| shell.iter().map(|&face| &*self.faces[face]).collect()).collect())
    }

    pub fn solid_count(&self) -> Result<usize> {
        match self.solids.is_none().then(|| self.shells(true)).flatten() {
            Some(shells) => Ok(shells.iter().filter(|shell| is_outer(shell)).count()),
            None => Ok(self.shape()?.solids().len()),
        }
    }

    /// A solid, or a compound of them, whose faces are those of [`Body::faces`].
    pub fn shape(&self) -> Result<Shape> {
        let solids = match (&self.solids, self.solids.is_none().then(|| self.shells(false)).flatten()) {
            (Some(solids), _) => solids.solids(),
            (_, Some(shells)) if shells.iter().all(|shell| is_outer(shell)) => {
                let solid = |faces: &Vec<&KernelFace>| {
                    let shell = Shape::container(Kind::Shell, faces.iter().map(|face| face.shape()))?;
                    Shape::container(Kind::Solid, [&shell])
                };
                shells.iter().map(solid).collect::<Result<_>>()?
            }
            _ => {
                let solids = billet_kernel::enclose(self.faces.iter().map(|face| face.shape()))?;
                if solids.faces().len() != self.faces.len() {
                    return Err(Error::new("the faces could not be sorted into solids"));
                }
                solids.solids()
            }
        };
        Ok(if let [only] = &solids[..] { only.clone() } else { Shape::compound(&solids) })
    }

    /// About how much memory it takes.
    pub(crate) fn bytes(&self) -> u64 {
        self.bytes_beyond(&Self::empty(self.datum))
    }

    /// About how much memory it takes beyond what it shares with `earlier`.
    pub(crate) fn bytes_beyond(&self, earlier: &Self) -> u64 {
        let shared: HashSet<*const KernelFace> = earlier.faces.iter().map(Arc::as_ptr).collect();
        self.faces.iter().map(|face| if shared.contains(&Arc::as_ptr(face)) { 8 } else { face.bytes() }).sum()
    }
}

/// A cavity's shell has a negative volume.
fn is_outer(shell: &[&KernelFace]) -> bool {
    shell.iter().map(|face| face.moments.volume()).sum::<f64>() > 0.0
}
