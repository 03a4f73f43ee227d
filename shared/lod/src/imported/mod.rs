//! The merged model of a part without a history. Its features are recognised by wrap-around and smooth-out.
//!
//! The two operations are from Seo, Song, Kim, Lee, Choi and Chae, "Wrap-around operation for multi-resolution CAD
//! model", Computer-Aided Design and Applications 2, 2005.

mod envelope;
mod layers;
mod peel;
mod sharpen;
mod smooth;

use std::collections::{BTreeSet, HashMap, HashSet};

use billet_document::part::Op;
use billet_document::{Key, Result, Store, Units, Warning};
use billet_kernel::{Error, Moments, Shape};
use billet_model::{Body, Cache, Model};
use billet_recognise::peeling::Peeler;
use rayon::prelude::*;

use self::layers::{Fit, Layers, Volume};
use self::peel::peel;
use self::smooth::smooth;
use crate::cells::{Cells, Operand};
use crate::merged::{Detail, Merged, Stored};

/// Each try says whether blends are features of their own. Later ones give the kernel less to stumble over.
const TRIES: [(bool, Fit); 3] = [(true, Fit::Tight), (false, Fit::Tight), (false, Fit::Uncut)];
/// How often features that do not fit are put back before recognition gives up.
const PUT_BACKS: usize = 3;
/// Copies of one feature agree in volume and area to this fraction, even in a file with loose tolerances.
const SAME_MEASURE: f64 = 1e-4;

/// The features of one solid. Their ids are only their kinds as yet.
struct Recognised {
    details: Vec<Detail>,
    cells: Cells,
}

impl Merged {
    /// Of a CAD file. `store` shares it by the file's content.
    pub fn of_file(file: &[u8], store: Option<&dyn Store>) -> Result<Self> {
        Self::of_file_with(file, &Cache::new(0), store)
    }

    /// Likewise, but a file that the cache has seen lately is not read again.
    pub fn of_file_with(file: &[u8], cache: &Cache, store: Option<&dyn Store>) -> Result<Self> {
        let key = Key::of("merged file", &()).then_bytes(file);
        let Stored { details, warnings, cells } =
            Stored::cached(store, key, || merge(&Model::from_file_with(file, cache)?))?;
        let cells = cells.ok_or_else(|| Error::new("the merged model has no cells"))?;
        Ok(Self { units: Units::Mm, details, warnings, source: Box::new(cells), fallback: None })
    }
}

fn merge(model: &Model) -> Result<Stored> {
    let body = model.body();
    let origins: HashMap<&Shape, _> = body.faces().iter().map(|face| (face.shape(), &face.origins)).collect();
    let of_solid = |solid: &Shape| {
        let faces = solid.faces().into_iter().filter_map(|face| Some((face.clone(), (*origins.get(&face)?).clone())));
        let solid = Body::of_faces(faces.collect(), body.datum())?;
        match recognise(&solid) {
            Some(found) => Ok((found, true)),
            None => Ok((Recognised::of(&Layers::bare(&solid)?, &solid)?, false)),
        }
    };
    let solids: Vec<Result<_>> = model.shape()?.solids().par_iter().map(of_solid).collect();
    let (mut details, mut cells, mut warnings) = (Vec::new(), None::<Cells>, model.warnings.clone());
    for (number, found) in (1..).zip(solids) {
        let ((found, is_detailed), offset) = (found?, details.len());
        if !is_detailed {
            let detail = format!("no features were recognised in solid {number}, so it comes whole after its envelope");
            warnings.push(Warning::new("no_features", None, detail));
        }
        details.extend(found.details.into_iter().map(|detail| Detail { base: detail.base.map(|_| offset), ..detail }));
        match &mut cells {
            Some(cells) => cells.append(found.cells, offset),
            None => cells = Some(found.cells),
        }
    }
    let mut counts: HashMap<String, usize> = HashMap::new();
    for detail in &mut details {
        let count = counts.entry(detail.id.clone()).and_modify(|count| *count += 1).or_insert(1);
        detail.id += &count.to_string();
    }
    Ok(Stored { details, warnings, cells })
}

fn recognise(solid: &Body) -> Option<Recognised> {
    let (peeler, mut spared, mut put_backs) = (Peeler::of(solid.faces()).ok()?, HashSet::new(), 0);
    let mut peeled = peel(&peeler, &spared, solid.datum()).ok()?;
    for (with_blends, fit) in TRIES {
        if fit == Fit::Uncut {
            // A hole in a boss would cross the face that closes the boss's foot.
            let carriers = peeled.rounds.iter().skip(1).flatten().filter(|lump| lump.op == Op::Add);
            spared.extend(carriers.map(|lump| lump.key));
            (peeled, put_backs) = (peel(&peeler, &spared, solid.datum()).ok()?, 0);
        }
        loop {
            let smoothed = with_blends.then(|| smooth(&peeled.core, solid.datum()).ok().flatten()).flatten();
            if with_blends && smoothed.is_none() {
                break;
            }
            let known = spared.len();
            let layers = Layers::of(solid, &peeled, smoothed.as_ref(), fit, &mut spared);
            match layers.and_then(|layers| Recognised::of(&layers, solid)) {
                Ok(found) => return Some(found),
                Err(error) => tracing::debug!(%error, with_blends, ?fit, "the recognised features came out wrong"),
            }
            if spared.len() == known || put_backs == PUT_BACKS {
                break;
            }
            (peeled, put_backs) = (peel(&peeler, &spared, solid.datum()).ok()?, put_backs + 1);
        }
    }
    None
}

impl Recognised {
    fn of(layers: &Layers, solid: &Body) -> Result<Self> {
        let (mut details, mut volumes) = (Vec::new(), Vec::new());
        for copies in layers.layers.iter().flat_map(|layer| features(layers, layer)) {
            let operand = Operand { feature: details.len(), op: copies[0].op, group: 0 };
            volumes.extend(copies.iter().map(|copy| (operand, copy.sides.clone())));
            details.push(detail(layers, &copies, solid, details.is_empty()));
        }
        Ok(Self { cells: Cells::new(&layers.pieces, &volumes)?.ending_in(solid, details.len())?, details })
    }
}

/// Equal volumes of one layer are one feature, as the copies of a pattern are. Those that add come first, and then the
/// largest.
fn features<'a>(layers: &Layers, layer: &'a [Volume]) -> Vec<Vec<&'a Volume>> {
    let mut features: Vec<(Moments, Vec<&Volume>)> = Vec::new();
    for volume in layer {
        let (own, near) = (layers.moments(&volume.skin), |a: f64, b: f64| (a - b).abs() <= SAME_MEASURE * a);
        let twin = features.iter_mut().find(|(moments, others)| {
            (others[0].kind, others[0].op) == (volume.kind, volume.op)
                && near(moments.volume(), own.volume())
                && near(moments.area(), own.area())
        });
        match twin {
            Some((_, others)) => others.push(volume),
            None => features.push((own, vec![volume])),
        }
    }
    let weight = |(moments, copies): &(Moments, Vec<&Volume>)| moments.volume() * copies.len() as f64;
    features.sort_by(|a, b| weight(b).total_cmp(&weight(a)));
    features.sort_by_key(|(_, copies)| copies[0].op != Op::Add);
    features.into_iter().map(|(_, copies)| copies).collect()
}

fn detail(layers: &Layers, copies: &[&Volume], solid: &Body, is_envelope: bool) -> Detail {
    let pieces = || copies.iter().flat_map(|copy| &copy.skin).map(|&(piece, _)| &layers.pieces.list[piece]);
    // The solid's own faces were labelled first, once each.
    let labels: BTreeSet<usize> = pieces().flat_map(|piece| piece.labels.first().copied()).collect();
    let own = labels.into_iter().filter(|&label| label < solid.faces().len());
    Detail {
        id: copies[0].kind.into(),
        faces: own.map(|label| layers.pieces.labels[label].1.label.clone()).collect(),
        adds: copies[0].op == Op::Add,
        reach: pieces().map(|piece| piece.bounds).collect(),
        size: copies[0].size,
        base: (!is_envelope).then_some(0),
    }
}
