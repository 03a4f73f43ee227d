//! The rules of a part that span more than one value.

use std::collections::{HashMap, HashSet};

use super::{Depth, Feature, Hole, Kind, Loop, Op, Part, Selector, Sketch};
use crate::{Id, Problem, Result, Units, did_you_mean, limits, quoted};

pub(super) fn part(part: &Part) -> Result<()> {
    if let Some(density) = part.density() {
        require(density > 0.0 && density < 1e12, "/material/density", || {
            format!("a density is greater than 0 and less than 1e12 kg/m³, not {density}")
        })?;
    }
    require(part.active().next().is_some(), "/features", || {
        "a part needs at least one feature that is not suppressed".into()
    })?;
    let mut solids_of: HashMap<&str, (&Feature, u64)> = HashMap::new();
    let mut total: u64 = 0;
    for (index, feature) in part.features.iter().enumerate() {
        let blame = |problem| part.blame(index, problem);
        require(!solids_of.contains_key(feature.id.as_str()), "/id", || {
            format!("the id {} is used by an earlier feature", quoted(&feature.id))
        })
        .map_err(blame)?;
        let copied = sources(part, feature, &solids_of).map_err(blame)?;
        let solids = if feature.suppressed { 0 } else { solid_count(&feature.kind, copied) };
        total = total.saturating_add(solids.max(1));
        if total > limits::FEATURES {
            let detail = format!("this makes {total} features, copies included; the limit is {}", limits::FEATURES);
            return Err(blame(Problem::over_limit(detail)));
        }
        solids_of.insert(&feature.id, (feature, solids));
        if !feature.suppressed {
            own_fields(feature, part.units).map_err(blame)?;
        }
    }
    Ok(())
}

fn require(holds: bool, pointer: &str, detail: impl FnOnce() -> String) -> Result<()> {
    if holds { Ok(()) } else { Err(Problem::invalid(detail()).at(pointer)) }
}

/// Checks what a pattern copies, and counts the solids of one copy.
fn sources(part: &Part, feature: &Feature, earlier: &HashMap<&str, (&Feature, u64)>) -> Result<u64> {
    let mut seen = HashSet::new();
    let mut solids = 0;
    for (index, id) in feature.kind.copied().iter().enumerate() {
        let cause = match earlier.get(id.as_str()) {
            Some(_) if !seen.insert(id) => "is listed twice".into(),
            Some((source, _)) if source.kind.blend().is_some() => {
                "is a fillet or chamfer, which cannot be copied; blend the copies' edges after the pattern".into()
            }
            Some((_, count)) => {
                solids += count;
                continue;
            }
            None if part.features.iter().any(|other| other.id == *id) => "must come before its copies".into(),
            None => format!("is not in the part{}", did_you_mean(id, earlier.keys().copied())),
        };
        return Err(Problem::invalid(format!("the feature {} {cause}", quoted(id))).at(format!("/features/{index}")));
    }
    Ok(solids)
}

fn solid_count(kind: &Kind, copied: u64) -> u64 {
    let places = match kind {
        Kind::LinearPattern(row) => row.count.saturating_mul(row.second.as_ref().map_or(1, |second| *second.count)),
        Kind::CircularPattern(ring) => *ring.count,
        Kind::Mirror(_) => 2,
        _ => return kind.sketch().map_or(1, |sketch| sketch.profiles.len() as u64),
    };
    (places - 1).saturating_mul(copied.max(1))
}

fn own_fields(feature: &Feature, units: Units) -> Result<()> {
    require(feature.op.is_none() || feature.op == feature.operation(), "/op", || match feature.operation() {
        Some(Op::Cut) => "a hole always cuts".into(),
        _ => "a fillet, chamfer, pattern or mirror takes no op".into(),
    })?;
    if let Some(drawn) = feature.kind.sketch() {
        sketch(drawn, units).map_err(|problem| problem.at("/sketch"))?;
    }
    match &feature.kind {
        Kind::Extrude(extrude) => require(extrude.distance.abs() >= limits::SMALLEST_SIZE, "/distance", || {
            format!("a distance of {} sweeps nothing", units.show(*extrude.distance))
        }),
        Kind::Revolve(revolve) => require((1e-6..=360.0).contains(&revolve.angle.abs()), "/angle", || {
            format!("an angle is up to 360° either way, and not zero; this is {}°", *revolve.angle)
        }),
        Kind::Hole(drilled) => hole(drilled, units),
        Kind::Fillet(fillet) => selectors(&fillet.edges),
        Kind::Chamfer(chamfer) => selectors(&chamfer.edges),
        Kind::LinearPattern(_) | Kind::CircularPattern(_) | Kind::Mirror(_) => {
            require(!feature.kind.copied().is_empty(), "/features", || "name at least one feature to copy".into())
        }
        Kind::Box(_) | Kind::Cylinder(_) | Kind::Sphere(_) => Ok(()),
    }
}

fn selectors(edges: &[Selector]) -> Result<()> {
    require(!edges.is_empty(), "/edges", || "choose at least one edge".into())?;
    edges.iter().enumerate().try_for_each(|(index, edge)| {
        require(edge.near.is_some() != edge.name.is_some(), &format!("/edges/{index}"), || {
            "choose an edge by either \"near\" or \"name\"".into()
        })
    })
}

fn hole(hole: &Hole, units: Units) -> Result<()> {
    let wider = |diameter: f64, pointer| {
        require(diameter >= *hole.diameter + limits::SMALLEST_SIZE, pointer, || {
            format!("{} is not wider than the hole's {}", units.show(diameter), units.show(*hole.diameter))
        })
    };
    let shallower = |depth: f64, pointer| match hole.depth {
        Depth::Through => Ok(()),
        Depth::Blind(whole) => require(depth <= *whole + 1e-9, pointer, || {
            format!("it goes {} deep, beyond the hole's {}", units.show(depth), units.show(*whole))
        }),
    };
    if let Some(angle) = hole.tip_angle {
        require(*angle == 0.0 || (1.0..=180.0).contains(&*angle), "/tip_angle", || {
            format!("a tip angle is from 1° to 180°, not {}°", *angle)
        })?;
    }
    if let Some(bore) = &hole.counterbore {
        require(hole.countersink.is_none(), "/countersink", || {
            "a hole has a counterbore or a countersink, not both".into()
        })?;
        wider(*bore.diameter, "/counterbore/diameter")?;
        shallower(*bore.depth, "/counterbore/depth")?;
    }
    if let Some(sink) = &hole.countersink {
        require((1.0..=179.0).contains(&*sink.angle), "/countersink/angle", || {
            format!("a countersink's angle is from 1° to 179°, not {}°", *sink.angle)
        })?;
        wider(*sink.diameter, "/countersink/diameter")?;
        shallower((*sink.diameter - *hole.diameter) / 2.0 / (*sink.angle / 2.0).to_radians().tan(), "/countersink")?;
    }
    Ok(())
}

fn sketch(sketch: &Sketch, units: Units) -> Result<()> {
    require(!sketch.profiles.is_empty(), "/profiles", || "a sketch needs at least one profile".into())?;
    let segments: usize = sketch.profiles.iter().flat_map(|profile| profile.loops()).map(Loop::segment_count).sum();
    if segments > limits::SKETCH_SEGMENTS {
        let detail = format!("the sketch has {segments} segments; the limit is {}", limits::SKETCH_SEGMENTS);
        return Err(Problem::over_limit(detail));
    }
    let mut names = HashSet::new();
    for (i, profile) in sketch.profiles.iter().enumerate() {
        for (j, outline) in profile.loops().enumerate() {
            closed_loop(outline, &mut names, units).map_err(|problem| problem.at(loop_pointer(i, j)))?;
        }
    }
    Ok(())
}

/// The pointer, from its sketch, of a profile's loop as [`super::Profile::loops`] counts them.
pub fn loop_pointer(profile: usize, index: usize) -> String {
    if index == 0 { format!("/profiles/{profile}/outer") } else { format!("/profiles/{profile}/holes/{}", index - 1) }
}

fn closed_loop<'a>(outline: &'a Loop, names: &mut HashSet<&'a Id>, units: Units) -> Result<()> {
    let mut claim = |name: Option<&'a Id>, pointer: &str| match name {
        Some(name) => require(names.insert(name), pointer, || format!("the sketch has {} twice", quoted(name))),
        None => Ok(()),
    };
    claim(outline.name(), "/name")?;
    match outline {
        Loop::Rect { size, corner_radius, .. } => {
            let largest = size[0].min(*size[1]) / 2.0;
            require((0.0..=largest + 1e-9).contains(&**corner_radius), "/corner_radius", || {
                let (radius, largest) = (units.show(**corner_radius), units.show(largest));
                format!("a corner radius of {radius} does not fit; here it is from 0 to {largest}")
            })
        }
        Loop::Polygon { points, .. } => {
            require(points.len() >= 3, "/points", || format!("a polygon needs 3 points or more, not {}", points.len()))
        }
        Loop::Path { segments, .. } => segments
            .iter()
            .enumerate()
            .try_for_each(|(index, segment)| claim(segment.name.as_ref(), &format!("/segments/{index}/name"))),
        Loop::Circle { .. } => Ok(()),
    }
}
