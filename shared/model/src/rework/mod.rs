//! Features that change the faces of the part so far, beyond a plain fillet or chamfer.

mod draft;
mod shell;

use billet_document::part::{Plane, Selector};
use billet_document::{Problem, Result, Units};
use nalgebra::{Unit, Vector3};
use serde::Serialize;

use crate::blend::{Blended, Uneven};
use crate::origin::Maker;
use crate::{Blend, Body};

/// A shell, a draft, or a blend of more than one size.
#[derive(Clone, Debug, Serialize)]
pub struct Rework {
    pub(crate) change: Change,
    pub(crate) maker: Maker,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) enum Change {
    Blend(Blend, Uneven),
    Shell { thickness: f64, open: Vec<Selector> },
    Draft { faces: Vec<Selector>, neutral: Plane, pull: Unit<Vector3<f64>>, angle: f64 },
}

impl Rework {
    /// A problem's pointer starts at the feature.
    pub(crate) fn apply(&self, body: &Body, units: Units) -> Result<Blended> {
        if body.is_empty() {
            return Err(Problem::failed("there is no solid yet whose faces could be changed"));
        }
        let body = match &self.change {
            Change::Blend(blend, uneven) => return blend.apply(body, Some(uneven), units),
            Change::Shell { thickness, open } => {
                shell::hollowed(&body.merged()?, open, *thickness, &self.maker, units)?
            }
            Change::Draft { faces, neutral, pull, angle } => {
                draft::tilted(&body.merged()?, faces, neutral, *pull, *angle, &self.maker, units)?
            }
        };
        Ok(Blended { body, deviation: None })
    }
}
