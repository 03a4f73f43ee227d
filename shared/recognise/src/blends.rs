//! Fillets and chamfers along lines and circles.
//!
//! The words are those of Venkataraman and Sohoni, "Blend recognition algorithm and applications" (2001). A blend
//! leaves its two *supports* along *spring edges*. In a section across it, the supports' tangents meet at the sharp edge
//! that the blend has replaced. It is a fillet if it is tangent to both, and a chamfer if both fall away from it.

use billet_brep::{Coedge, CoedgePoint, Convexity, FaceGraph};
use billet_document::part::Plane;
use billet_geometry::planar::{Segment, left_of};
use billet_geometry::tolerance::{NEGLIGIBLE, TANGENT};
use billet_geometry::{Curve, Direction, Line, Surface, are_parallel};
use billet_kernel::BlendKind;
use nalgebra::{Matrix3, Point2, Point3, Vector2, Vector3};

/// Supports that turn by less than this sine would meet too far away to have had an edge.
const LEAST_TURN: f64 = 0.05;
/// The sine by which a support falls away from a chamfer at least.
const LEAST_FALL: f64 = 0.02;
/// A flat face with more edges is no chamfer, and only its longest few can be spring edges.
const MOST_EDGES: usize = 64;
const LONGEST_EDGES: usize = 4;
/// A blend is no wider than this fraction of the solid's diagonal.
const WIDEST: f64 = 0.2;
/// The widest turn of a fillet, in radians. Near half a turn it is the end of a slot or a lug, whose sides
/// meet far away.
const WIDEST_TURN: f64 = 2.4;
/// The cosines of a chamfer's angles with its supports, from 76° to 14°. Beyond those it is a wall or a draft.
const CHAMFER_COSINES: std::ops::Range<f64> = 0.25..0.97;
/// A chamfer's supports have at least so many times its area. Otherwise each side of a hexagon would be one.
const LEAST_SUPPORT: f64 = 1.5;
/// These find where two supports meet to the last digit, if they do.
const NEWTON_STEPS: usize = 8;

/// A face that blends two others with a constant section.
///
/// ```
/// # use billet_recognise::blends::Blend;
/// # let part = billet_document::Part::read(&serde_json::json!({"features": [
/// #     {"id": "plate", "type": "box", "size": [60, 40, 10]},
/// #     {"id": "round", "type": "fillet", "radius": 4, "edges": [{"near": [0, 0, 5]}]}]}))?;
/// # let plate_with_round_corner = billet_model::Builder::default().build(&part)?;
/// let graph = plate_with_round_corner.graph()?;
/// let round = (0..graph.faces.len()).find_map(|face| Blend::of(&graph, face)).unwrap();
/// assert!(round.convex && round.size == 4.0);
/// # Ok::<(), billet_document::Problem>(())
/// ```
#[non_exhaustive]
pub struct Blend {
    /// An index in the graph's faces.
    pub face: usize,
    /// Fillet or chamfer.
    pub kind: BlendKind,
    /// It takes material off an edge.
    pub convex: bool,
    /// The radius, or the longer leg.
    pub size: f64,
    /// From the sharp edge to each spring edge.
    pub legs: [f64; 2],
    /// In the order of the legs.
    pub springs: [SpringEdge; 2],
    /// A point of the sharp edge.
    pub corner: Point3<f64>,
    /// What its section is swept along.
    pub spine: Spine,
    /// In the spine's plane: the blend, and then its two legs.
    pub section: [Segment; 3],
}

/// How a blend's section is swept.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct Spine {
    /// The section is swept along or about this.
    pub axis: Line,
    /// Whether the section is revolved about the axis, and not extruded along it.
    pub is_turned: bool,
    /// Of the section. If it is turned, its y axis is the axis.
    pub plane: Plane,
}

/// An edge along which a blend leaves a support.
#[derive(Clone)]
#[non_exhaustive]
pub struct SpringEdge {
    /// The face beyond.
    pub support: usize,
    /// The support's normal.
    pub normal: Vector3<f64>,
    /// A point of it, with the blend's own normal.
    pub own: CoedgePoint,
}

/// The size of a vertex blend: a small piece of a ball that is tangent to its neighbours, or a facet between blends.
/// `size_of` gives the size of a face that counts as a blend.
pub fn vertex_blend(graph: &FaceGraph, face: usize, size_of: impl Fn(usize) -> Option<f64>) -> Option<f64> {
    let own = &graph.faces[face];
    let smooth = own.coedges.iter().filter(|coedge| coedge.convexity() == Some(Convexity::Smooth)).count();
    match own.surface {
        // Under a quarter of the ball.
        Surface::Sphere { radius, .. } if smooth >= 2 && own.area < 3.0 * radius * radius => Some(radius),
        _ => {
            let largest = own.neighbours().try_fold(0.0, |largest, other| Some(f64::max(largest, size_of(other)?)))?;
            (own.area < 2.0 * largest * largest).then_some(largest)
        }
    }
}

/// For each face its radius or width, if it is a blend or a vertex blend that is a detail of a solid of this size, and
/// the kernel can extend all that is around it.
pub fn details(graph: &FaceGraph, size: f64) -> Vec<Option<f64>> {
    let is_small = |&own: &f64| own <= WIDEST * size;
    let sizes: Vec<_> =
        (0..graph.faces.len()).map(|face| Some(Blend::detail(graph, face)?.size).filter(is_small)).collect();
    let at_vertex = |face| vertex_blend(graph, face, |other| sizes[other]).filter(is_small);
    (0..sizes.len()).map(|face| sizes[face].or_else(|| at_vertex(face))).collect()
}

impl Blend {
    /// None if the face is no blend. A chamfer must be convex.
    pub fn of(graph: &FaceGraph, face: usize) -> Option<Self> {
        Self::with_chamfers(graph, face, true)
    }

    /// Likewise, but a chamfer must be concave: it fills an inner corner.
    pub fn filling(graph: &FaceGraph, face: usize) -> Option<Self> {
        Self::with_chamfers(graph, face, false)
    }

    /// Either of those, if it is a detail of its supports and all faces around it are analytic.
    pub fn detail(graph: &FaceGraph, face: usize) -> Option<Self> {
        Self::of(graph, face).or_else(|| Self::filling(graph, face)).filter(|blend| blend.is_detail(graph))
    }

    /// The line or the circle in which its supports meet.
    pub fn sharp_edge(&self, graph: &FaceGraph) -> Curve {
        // Where a support is curved in the section, it meets the other away from where their tangents do.
        let mut corner = self.corner;
        for _ in 0..NEWTON_STEPS {
            let feet = self.springs.each_ref().map(|spring| graph.faces[spring.support].surface.foot(corner));
            let [Some(a), Some(b)] = feet else { break };
            let normals = Matrix3::from_columns(&[*a.normal, *b.normal, *self.spine.plane.normal]);
            corner -= normals.transpose().lu().solve(&Vector3::new(a.height, b.height, 0.0)).unwrap_or_default();
        }
        let axis = self.spine.axis;
        if self.spine.is_turned {
            let origin = axis.at(axis.height_of(corner));
            Curve::Circle { axis: Line { origin, ..axis }, radius: axis.offset_to(corner).norm() }
        } else {
            Curve::Line(Line { origin: corner, ..axis })
        }
    }

    /// And so no chamfer.
    pub fn is_fillet(&self) -> bool {
        self.kind == BlendKind::Fillet
    }

    /// Whether it has the proportions of a broken edge, and not those of a round end, a wall or a draft.
    pub fn is_of_an_edge(&self, graph: &FaceGraph) -> bool {
        let own = &graph.faces[self.face];
        match self.kind {
            BlendKind::Fillet => self.section[0].arc.is_some_and(|arc| arc.turn.abs() < WIDEST_TURN),
            // A flat one that is wider than long is the wall of a step.
            BlendKind::Chamfer if own.surface.is_plane() && own.area < self.section[0].length().powi(2) => false,
            BlendKind::Chamfer => {
                self.springs.iter().all(|spring| CHAMFER_COSINES.contains(&spring.normal.dot(&spring.own.normal)))
            }
        }
    }

    fn is_detail(&self, graph: &FaceGraph) -> bool {
        let own = &graph.faces[self.face];
        let is_larger = |spring: &SpringEdge| graph.faces[spring.support].area > LEAST_SUPPORT * own.area;
        self.is_of_an_edge(graph)
            && (self.is_fillet() || self.springs.iter().all(is_larger))
            && own.neighbours().all(|other| graph.faces[other].surface.is_analytic())
    }

    fn with_chamfers(graph: &FaceGraph, face: usize, convex: bool) -> Option<Self> {
        match graph.faces[face].surface {
            Surface::Plane { .. } if graph.faces[face].coedges.len() <= MOST_EDGES => {
                longest_lines(graph, face).find_map(|line| Self::swept(graph, face, line, false, convex))
            }
            Surface::Cylinder { axis, .. } => Self::swept(graph, face, axis, false, convex),
            Surface::Cone { axis, .. } | Surface::Torus { axis, .. } => Self::swept(graph, face, axis, true, convex),
            _ => None,
        }
    }

    fn swept(graph: &FaceGraph, face: usize, axis: Line, is_turned: bool, convex: bool) -> Option<Self> {
        let edges = spring_edges(graph, face, &axis, is_turned);
        let spine = Spine::through(edges.first()?.own.at, axis, is_turned)?;
        let [a, b] = spine.furthest_apart(&edges)?;
        let ([p, q], [n, m]) =
            ([a, b].map(|edge| spine.place(edge)), [a, b].map(|edge| spine.flat(edge, &edge.normal)));
        if (p - q).norm() < 10.0 * graph.tolerance || n.perp(&m).abs() < LEAST_TURN {
            return None;
        }
        let corner = p + left_of(n) * (q - p).dot(&m) / n.perp(&m);
        let legs = [(corner - p).norm(), (corner - q).norm()];
        let leads_to_corner = |direction: &Vector3<f64>| spine.flat(a, direction).dot(&(corner - p)) > 0.0;
        let surface = graph.faces[face].surface;
        let (kind, size, outline) = match surface {
            Surface::Cylinder { radius, .. } | Surface::Torus { minor_radius: radius, .. } => {
                let is_tangent = [a, b].iter().all(|edge| (edge.normal - edge.own.normal).norm() < TANGENT);
                let middle = p + ((n + m).normalize() - n) * if surface.is_concave() { -radius } else { radius };
                let arc = Segment::through(p, middle, q).filter(|_| is_tangent && leads_to_corner(&a.own.inward))?;
                (BlendKind::Fillet, radius, arc)
            }
            _ => {
                let sense = if convex { 1.0 } else { -1.0 };
                let falls_away = [a, b].iter().all(|edge| sense * edge.own.inward.dot(&edge.normal) < -LEAST_FALL);
                let line = (falls_away && leads_to_corner(&(a.own.normal * sense))).then(|| Segment::line(p, q))?;
                (BlendKind::Chamfer, legs[0].max(legs[1]), line)
            }
        };
        (!is_turned || corner.x > 0.0).then(|| Self {
            face,
            kind,
            convex: if kind == BlendKind::Chamfer { convex } else { !surface.is_concave() },
            size,
            legs,
            springs: [a.clone(), b.clone()],
            corner: spine.plane.lift(corner),
            spine,
            section: [outline, Segment::line(q, corner), Segment::line(corner, p)],
        })
    }
}

impl Spine {
    fn through(point: Point3<f64>, axis: Line, is_turned: bool) -> Option<Self> {
        let plane = if is_turned {
            let x_axis = Direction::try_new(axis.offset_to(point), NEGLIGIBLE)?;
            Plane { origin: axis.origin, normal: Direction::new_normalize(x_axis.cross(&axis.direction)), x_axis }
        } else {
            Plane::facing(point, axis.direction)
        };
        Some(Self { axis, is_turned, plane })
    }

    /// Where an edge passes through the section.
    fn place(&self, edge: &SpringEdge) -> Point2<f64> {
        let at = edge.own.at;
        if self.is_turned {
            Point2::new(self.axis.offset_to(at).norm(), self.axis.height_of(at))
        } else {
            self.plane.project(at)
        }
    }

    /// A direction at an edge, as it is in the section.
    fn flat(&self, edge: &SpringEdge, direction: &Vector3<f64>) -> Vector2<f64> {
        let x = if self.is_turned { self.axis.offset_to(edge.own.at).normalize() } else { *self.plane.x_axis };
        Vector2::new(direction.dot(&x), direction.dot(&self.plane.y_axis()))
    }

    fn furthest_apart<'a>(&self, edges: &'a [SpringEdge]) -> Option<[&'a SpringEdge; 2]> {
        let furthest = |from: &SpringEdge| {
            let distance = |edge: &SpringEdge| (self.place(edge) - self.place(from)).norm();
            edges.iter().max_by(|a, b| distance(a).total_cmp(&distance(b)))
        };
        let second = furthest(edges.first()?)?;
        Some([furthest(second)?, second])
    }
}

fn longest_lines(graph: &FaceGraph, face: usize) -> impl Iterator<Item = Line> {
    let mut edges: Vec<_> = graph.faces[face].coedges.iter().map(|coedge| &graph.edges[coedge.edge]).collect();
    edges.sort_by(|a, b| b.length().total_cmp(&a.length()));
    edges
        .into_iter()
        .filter_map(|edge| if let Curve::Line(line) = edge.curve { Some(line) } else { None })
        .take(LONGEST_EDGES)
}

/// The face's edges that run along or about an axis.
fn spring_edges(graph: &FaceGraph, face: usize, axis: &Line, is_turned: bool) -> Vec<SpringEdge> {
    let follows_axis = |coedge: &&Coedge| match graph.edges[coedge.edge].curve {
        Curve::Line(line) => !is_turned && are_parallel(&line.direction, &axis.direction),
        Curve::Circle { axis: own, .. } => {
            is_turned
                && are_parallel(&own.direction, &axis.direction)
                && axis.offset_to(own.origin).norm() < graph.tolerance
        }
        _ => false,
    };
    let spring = |coedge: &Coedge| {
        let (support, own) = (coedge.neighbour?, coedge.middle()?.clone());
        Some(SpringEdge { support, normal: graph.faces[support].surface.normal_at(own.at)?, own })
    };
    graph.faces[face].coedges.iter().filter(follows_axis).filter_map(spring).collect()
}

#[cfg(test)]
mod tests {
    use billet_geometry::tolerance::near;
    use serde_json::json;

    use super::*;
    use crate::parts::plate;

    fn blends(graph: &FaceGraph) -> impl Iterator<Item = Blend> {
        (0..graph.faces.len()).filter_map(|face| Blend::of(graph, face))
    }

    #[test]
    fn a_chamfer_has_its_legs_and_the_edge_that_it_replaced() {
        let graph = plate(&[json!({"id": "c", "type": "chamfer", "distance": 2, "edges": [{"near": [30, 0, 10]}]})]);
        let chamfer = blends(&graph).min_by(|a, b| a.size.total_cmp(&b.size)).unwrap();
        assert_eq!(chamfer.kind, BlendKind::Chamfer);
        assert!(
            chamfer.legs.iter().all(|&leg| near(leg, 2.0))
                && near(chamfer.corner.y, 0.0)
                && near(chamfer.corner.z, 10.0)
        );
    }

    #[test]
    fn a_fillet_at_the_foot_of_a_boss_is_concave_and_turned() {
        let graph = plate(&[
            json!({"id": "boss", "type": "cylinder", "at": [30, 20, 10], "radius": 8, "height": 9}),
            json!({"id": "foot", "type": "fillet", "radius": 3, "edges": [{"near": [38, 20, 10]}]}),
        ]);
        let [fillet] = &blends(&graph).collect::<Vec<_>>()[..] else { panic!("not one blend") };
        assert!(!fillet.convex && fillet.spine.is_turned && near(fillet.size, 3.0));
    }

    #[test]
    fn a_chamfer_in_an_inner_corner_is_found_only_when_asked_for() {
        let graph = plate(&[
            json!({"id": "wall", "type": "box", "size": [10, 40, 30]}),
            json!({"id": "root", "type": "chamfer", "distance": 3, "edges": [{"near": [10, 20, 10]}]}),
        ]);
        let slope = graph.faces.iter().position(|face| (face.area - 120.0 * 2_f64.sqrt()).abs() < 1e-6).unwrap();
        let found = Blend::filling(&graph, slope).unwrap();
        assert!(Blend::of(&graph, slope).is_none() && !found.convex && (found.size - 3.0).abs() < 1e-9);
    }

    #[test]
    fn three_fillets_meet_in_a_vertex_blend() {
        let edges = json!([{"near": [0, 0, 5]}, {"near": [30, 0, 10]}, {"near": [0, 20, 10]}]);
        let graph = plate(&[json!({"id": "round", "type": "fillet", "radius": 2, "edges": edges})]);
        let size_of = |face| Some(Blend::of(&graph, face)?.size);
        assert_eq!(
            Vec::from_iter((0..graph.faces.len()).filter_map(|face| vertex_blend(&graph, face, size_of))),
            [2.0]
        );
    }
}
