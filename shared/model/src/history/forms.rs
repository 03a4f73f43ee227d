//! The form of each kind of feature.

use std::f64::consts::TAU;
use std::sync::Arc;

use billet_document::part::{Axis, Depth, Hole, Kind, Plane, Revolve, Sketch};
use billet_document::{Problem, Result, Units};
use billet_kernel::{Bounds, Line};
use nalgebra::{Point2, Unit, Vector3};

use super::profile::{rectangle, regions};
use crate::form::speed_through;
use crate::{Form, Outline, Region, Side};

/// `material` bounds the part so far. A problem's pointer starts at the feature.
pub(super) fn forms(kind: &Kind, material: &Bounds, units: Units) -> Result<Vec<Form>> {
    let drawn = |sketch: &Sketch| regions(&sketch.profiles, units).map_err(|problem| problem.at("/sketch"));
    let prism = |plane, region, length| Form::Prism { plane, region: Arc::new(region), length };
    Ok(match kind {
        Kind::Box(block) => {
            let size = Vector3::from(block.size.map(|side| *side));
            let outer = Outline::new(rectangle((size.xy() / 2.0).into(), size.xy(), 0.0, ""));
            let region = Region { outer, holes: Vec::new(), caps: ["-z".into(), "+z".into()] };
            vec![prism(Plane::facing(*block.corner, Vector3::z_axis()), region, size.z)]
        }
        Kind::Cylinder(rod) => {
            let disc = Region::new(Outline::new(vec![Side::circle(Point2::origin(), *rod.radius, "side")]), Vec::new());
            vec![prism(Plane::facing(*rod.at, *rod.direction), disc, *rod.height)]
        }
        Kind::Sphere(ball) => {
            vec![Form::Ball { plane: Plane::facing(*ball.center, Vector3::z_axis()), radius: *ball.radius }]
        }
        Kind::Extrude(extrude) => {
            let plane = extrude.sketch.plane.raised(*extrude.start);
            drawn(&extrude.sketch)?.into_iter().map(|region| prism(plane, region, *extrude.distance)).collect()
        }
        Kind::Revolve(revolve) => drawn(&revolve.sketch)?
            .into_iter()
            .map(|region| revolution(revolve, region, units))
            .collect::<Result<_>>()?,
        Kind::Hole(hole) => vec![drilling(hole, &Line { origin: *hole.at, direction: *hole.direction }, material)],
        _ => Vec::new(),
    })
}

pub(super) fn line(axis: &Axis) -> Line {
    Line { origin: *axis.origin, direction: *axis.direction }
}

fn revolution(revolve: &Revolve, region: Region, units: Units) -> Result<Form> {
    let (plane, mut axis) = (revolve.sketch.plane, line(&revolve.axis));
    let (gradient, at_origin) = speed_through(&plane, &axis);
    let (least, most) = (at_origin - region.outer.reach(-gradient), at_origin + region.outer.reach(gradient));
    if gradient.norm() < 1e-6 {
        return Err(Problem::failed("the axis is normal to the sketch, so the turn sweeps no volume").at("/axis"));
    }
    if least < -1e-7 && most > 1e-7 {
        let (one, other) = (units.show(most / gradient.norm()), units.show(-least / gradient.norm()));
        let detail = format!("the profile crosses the axis: it reaches {one} to one side and {other} to the other");
        return Err(Problem::failed(detail).at("/axis"));
    }
    if *revolve.angle < 0.0 {
        axis.direction = -axis.direction;
    }
    let angle = if revolve.angle.abs() > 360.0 - 1e-9 { TAU } else { revolve.angle.abs().to_radians() };
    Ok(Form::Revolution { plane, region: Arc::new(region), axis, angle })
}

/// A hole along an axis from its mouth. Its section has the radius as x and the depth as y.
pub(super) fn drilling(hole: &Hole, axis: &Line, material: &Bounds) -> Form {
    let radius = *hole.diameter / 2.0;
    let cone_depth = |width: f64, angle: f64| width / (angle / 2.0).to_radians().tan();
    let mut corners = match (&hole.counterbore, &hole.countersink) {
        (Some(bore), _) => {
            let (rim, depth) = (*bore.diameter / 2.0, *bore.depth);
            vec![(rim, 0.0, "mouth"), (rim, depth, "counterbore"), (radius, depth, "shoulder")]
        }
        (_, Some(sink)) => {
            let rim = *sink.diameter / 2.0;
            vec![(rim, 0.0, "mouth"), (radius, cone_depth(rim - radius, *sink.angle), "countersink")]
        }
        _ => vec![(radius, 0.0, "mouth")],
    };
    let (depth, tip) = match (hole.depth, hole.tip_angle) {
        (Depth::Blind(depth), Some(angle)) if *angle > 0.0 && *angle < 180.0 => (*depth, cone_depth(radius, *angle)),
        (Depth::Blind(depth), _) => (*depth, 0.0),
        (Depth::Through, _) => {
            let far_side = material.reach(&axis.direction) - axis.origin.coords.dot(&axis.direction);
            let deepest = corners[corners.len() - 1].1.max(if material.is_empty() { 0.0 } else { far_side });
            (deepest + radius.max(0.01 * deepest), 0.0)
        }
    };
    corners.extend([(radius, depth, "wall"), (0.0, depth + tip, "bottom"), (0.0, 0.0, "axis")]);

    let (mut sides, mut here) = (Vec::<Side>::new(), Point2::origin());
    for (x, y, role) in corners {
        let to = Point2::new(x, y);
        if (to - here).norm() > 1e-6 {
            sides.push(Side::line(here, to, role));
            here = to;
        }
    }
    let x_axis = Plane::facing(axis.origin, axis.direction).x_axis;
    let plane = Plane { origin: axis.origin, normal: Unit::new_normalize(x_axis.cross(&axis.direction)), x_axis };
    Form::Revolution { plane, region: Arc::new(Region::new(Outline::new(sides), Vec::new())), axis: *axis, angle: TAU }
}
