//! A sketch's profiles as regions, with a role for each side.

use billet_document::part::{Loop, Profile, Segment, loop_pointer};
use billet_document::{Problem, Result, Units};
use nalgebra::{Point2, Vector2};

use crate::origin::escape;
use crate::{Outline, Region, Side};

/// Points closer than this are one point. Files from other systems close their loops about this well.
const SAME_POINT: f64 = 1e-6;

/// A problem's pointer starts at the sketch.
pub(super) fn regions(profiles: &[Profile], units: Units) -> Result<Vec<Region>> {
    profiles.iter().enumerate().map(|(index, profile)| region(profile, index, profiles.len(), units)).collect()
}

/// A role holds the count of its fellows, so that a name fails, and does not slip, when one is inserted.
fn region(profile: &Profile, index: usize, count: usize, units: Units) -> Result<Region> {
    let named = |drawn: &Loop| drawn.name().map(|name| format!("{}:", escape(name)));
    let numbered = if count > 1 { format!("profile{}of{count}.", index + 1) } else { String::new() };
    let prefix = named(&profile.outer).unwrap_or(numbered);
    let mut outlines = Vec::new();
    for (i, drawn) in profile.loops().enumerate() {
        let own = named(drawn).unwrap_or_else(|| format!("{prefix}hole{i}of{}.", profile.holes.len()));
        let made = outline(drawn, if i == 0 { &prefix } else { &own }, units);
        outlines.push(made.map_err(|problem| problem.at(loop_pointer(index, i)))?);
    }
    let caps = ["start", "end"].map(|cap| format!("{prefix}{cap}"));
    let region = Region { outer: outlines.remove(0), holes: outlines, caps };
    check(&region, units).map_err(|(i, detail)| Problem::failed(detail).at(loop_pointer(index, i)))?;
    Ok(region)
}

fn check(region: &Region, units: Units) -> Result<(), (usize, String)> {
    if let Some(contact) = region.contact(|[a, b]| a == b) {
        let at = units.show_point(contact.at.coords.as_slice());
        return Err((contact.outlines[0], format!("the loop crosses or touches itself at {at} in the sketch")));
    }
    for (i, hole) in region.holes.iter().enumerate() {
        // Several points, since a hole may touch what is around it.
        let points = [0.13, 0.47, 0.81].map(|share| {
            let place = share * hole.sides().len() as f64;
            hole.sides()[place as usize].point(place.fract())
        });
        let clear_of =
            |outline: &Outline, point| outline.sides().iter().all(|side| side.distance_to(point) > SAME_POINT);
        if let Some(point) =
            points.into_iter().find(|&point| !region.outer.holds(point) && clear_of(&region.outer, point))
        {
            let at = units.show_point(point.coords.as_slice());
            return Err((i + 1, format!("the hole lies outside its profile's outline at {at} in the sketch")));
        }
        let around = |(j, other): &(usize, &Outline)| *j != i && other.holds(points[0]) && clear_of(other, points[0]);
        if let Some((j, _)) = region.holes.iter().enumerate().find(around) {
            return Err((i + 1, format!("the hole lies in hole {j}; draw an island as a profile of its own")));
        }
    }
    Ok(())
}

fn outline(drawn: &Loop, prefix: &str, units: Units) -> Result<Outline> {
    let sides = match drawn {
        Loop::Circle { radius, center, .. } => vec![Side::circle(**center, **radius, format!("{prefix}side"))],
        Loop::Rect { size, center, corner_radius, .. } => {
            rectangle(**center, Vector2::new(*size[0], *size[1]), **corner_radius, prefix)
        }
        Loop::Polygon { points, .. } => {
            let segments: Vec<_> = points[1..].iter().map(|&to| Segment { to, through: None, name: None }).collect();
            path(*points[0], &segments, prefix)?
        }
        Loop::Path { start, segments, .. } => path(**start, segments, prefix)?,
    };
    let outline = Outline::new(sides);
    let length: f64 = outline.sides().iter().map(Side::length).sum();
    if outline.area() <= SAME_POINT * length {
        let crossing = Region::new(outline, Vec::new()).contact(|_| true).map(|contact| contact.at.coords);
        let place =
            crossing.map(|at| format!("; it meets itself at {} in the sketch", units.show_point(at.as_slice())));
        return Err(Problem::failed(format!("the loop encloses no area{}", place.unwrap_or_default())));
    }
    Ok(outline)
}

pub(super) fn rectangle(center: Point2<f64>, size: Vector2<f64>, radius: f64, prefix: &str) -> Vec<Side> {
    let radius = if radius < SAME_POINT { 0.0 } else { radius };
    // Each side's outward direction and role, and the role of the corner after it.
    let ways =
        [(1.0, 0.0, "+x", "+x+y"), (0.0, 1.0, "+y", "-x+y"), (-1.0, 0.0, "-x", "-x-y"), (0.0, -1.0, "-y", "+x-y")];
    let inner = (size / 2.0).map(|half| if half - radius < SAME_POINT / 2.0 { 0.0 } else { half - radius });
    if inner == Vector2::zeros() {
        return vec![Side::circle(center, radius, format!("{prefix}side"))];
    }
    let mut sides = Vec::new();
    for (x, y, side, corner) in ways {
        let (out, along) = (Vector2::new(x, y), Vector2::new(-y, x));
        let [before, after] = [out - along, out + along].map(|way| center + way.component_mul(&inner));
        if before != after {
            sides.push(Side::line(before + out * radius, after + out * radius, format!("{prefix}{side}")));
        }
        if radius > 0.0 {
            let bend = Some(crate::Bend { center: after, radius, turn: std::f64::consts::FRAC_PI_2 });
            sides.push(Side {
                from: after + out * radius,
                to: after + along * radius,
                bend,
                role: format!("{prefix}{corner}"),
            });
        }
    }
    sides
}

fn path(start: Point2<f64>, segments: &[Segment], prefix: &str) -> Result<Vec<Side>> {
    let same = |a: Point2<f64>, b: Point2<f64>| (a - b).norm() < SAME_POINT;
    let closing = Segment { to: billet_document::Point2d(start), through: None, name: None };
    let closed = segments.last().is_some_and(|last| same(*last.to, start));
    let count = segments.len() + usize::from(!closed);
    let (mut sides, mut here) = (Vec::new(), start);
    for (index, segment) in segments.iter().chain([&closing]).enumerate() {
        let role = match &segment.name {
            Some(name) => format!("side:{}", escape(name)),
            None => format!("{prefix}side{}of{count}", index + 1),
        };
        let to = if same(*segment.to, start) { start } else { *segment.to };
        let refuse = |detail: &str| Problem::failed(detail).at(format!("/segments/{index}/through"));
        match segment.through.map(|through| *through) {
            Some(through) if same(here, to) && !same(here, through) => {
                return Err(refuse("the arc ends where it starts; draw a circle, or two arcs"));
            }
            _ if same(here, to) => continue,
            Some(through) => sides.push(Side::arc(here, through, to, role).ok_or_else(|| {
                refuse(
                    "no arc passes through this point: it is an end of the arc, or in line with both and beyond them",
                )
            })?),
            None => sides.push(Side::line(here, to, role)),
        }
        here = to;
    }
    Ok(sides)
}
