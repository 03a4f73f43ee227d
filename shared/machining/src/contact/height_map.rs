//! The part as it stands under a spindle.

use std::cell::Cell;
use std::f64::consts::TAU;

use billet_document::part::Plane;
use billet_geometry::tolerance::ROUNDING;
use billet_geometry::{Bounds, BoxIndex, Direction, Verdict};
use nalgebra::{Point3, Vector2, Vector3};

use super::intrusion::{Intrusion, deepest};
use super::{CuttingEdge, Skin, ToolShape};

/// A tool that may slide starts over the point, and then from so many places round it.
const STARTS: u32 = 6;
/// From each it is pushed out of the part this often at most.
const PUSHES: usize = 12;

thread_local! {
    /// The triangles that last stopped a tool. The next try is mostly close by, so they are looked at first.
    static OBSTACLES: Cell<[usize; 3]> = const { Cell::new([0; 3]) };
}

/// A part's triangles in the frame of a spindle, indexed by place and height.
pub struct HeightMap {
    frame: Plane,
    triangles: Vec<[Point3<f64>; 3]>,
    boxes: BoxIndex<3>,
    play: f64,
}

/// A place where a tool touches a point, and is clear of the part.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Contact {
    /// Of the tool.
    pub tip: Point3<f64>,
    /// What touches.
    pub edge: CuttingEdge,
}

impl HeightMap {
    /// `up` points from the part to the spindle.
    pub fn new(skin: &Skin, up: Direction) -> Self {
        let frame = Plane::facing(Point3::origin(), up);
        let triangles: Vec<_> = skin.all_triangles().map(|corners| corners.map(|at| local(&frame, at))).collect();
        let boxes = BoxIndex::of(triangles.iter().map(|&corners| Bounds::around(corners)));
        Self { frame, triangles, boxes, play: skin.play() }
    }

    /// From the part to the spindle.
    pub fn up(&self) -> Direction {
        self.frame.normal
    }

    /// Whether the tool and its holder are clear of the part when its tip is there.
    pub fn is_free(&self, tool: &ToolShape, tip: Point3<f64>) -> bool {
        tip.coords.sum().is_finite() && self.is_free_at(tool, local(&self.frame, tip))
    }

    /// Whether a place was found at which the tool is clear of the part, and has a point of the air under its end.
    pub fn covers(&self, tool: &ToolShape, point: Point3<f64>) -> bool {
        point.coords.sum().is_finite() && self.slide(tool, local(&self.frame, point), tool.widest_below(0.0)).is_some()
    }

    /// Whether the tool can touch a point of the part, whose normal points into the air.
    ///
    /// A flank or a round has only one place to stand, or a few along one line. A flat end may stand anywhere over the
    /// point, and is pushed out of the part from several starts. If none of those ends free, it cannot be told.
    pub fn contact(&self, tool: &ToolShape, point: Point3<f64>, normal: Vector3<f64>) -> Verdict<Contact> {
        let (point, normal) = (local(&self.frame, point), local(&self.frame, normal.into()).coords);
        if !(point.coords.sum() + normal.sum()).is_finite() {
            return Verdict::CannotTell;
        }
        let (away, mut verdict) = (normal.xy().try_normalize(ROUNDING).unwrap_or_default(), Verdict::Fails);
        for stance in tool.stances(Vector2::new(normal.xy().norm(), -normal.z), self.play) {
            let tip = point + (away * stance.point.x).push(-stance.point.y);
            let free = if stance.slide > 0.0 {
                verdict = Verdict::CannotTell;
                self.slide(tool, tip, stance.slide)
            } else {
                self.is_free_at(tool, tip).then_some(tip)
            };
            if let Some(tip) = free {
                return Verdict::Holds(Contact { tip: self.frame.raised(tip.z).lift(tip.xy()), edge: stance.edge });
            }
        }
        verdict
    }

    fn intrusion(&self, tool: &ToolShape, tip: Point3<f64>, triangle: usize) -> Option<Intrusion> {
        deepest(tool, self.triangles.get(triangle)?.map(|corner| corner - tip), self.play)
    }

    /// Whether something in a box may be deeper in the tool than this.
    fn may_intrude(&self, tool: &ToolShape, tip: Point3<f64>, [low, high]: [Point3<f64>; 2], depth: f64) -> bool {
        let (height, aside) = (high.z - tip.z - self.play, tip.xy().sup(&low.xy()).inf(&high.xy()) - tip.xy());
        height > 0.0 && aside.norm() + depth < tool.widest_below(height) - self.play
    }

    fn is_free_at(&self, tool: &ToolShape, tip: Point3<f64>) -> bool {
        let mut obstacles = OBSTACLES.get();
        // By the same two tests as in the index, so that the verdict does not depend on them.
        let is_in_the_way = |&triangle: &usize| {
            self.intrusion(tool, tip, triangle).is_some()
                && self.may_intrude(tool, tip, Bounds::around(self.triangles[triangle]).into(), 0.0)
        };
        if obstacles.iter().any(is_in_the_way) {
            return false;
        }
        obstacles.rotate_right(1);
        let stops = |triangle: usize| {
            obstacles[0] = triangle;
            self.intrusion(tool, tip, triangle).is_some()
        };
        let is_stopped = self.boxes.any(|corners| self.may_intrude(tool, tip, corners, 0.0), stops);
        if is_stopped {
            OBSTACLES.set(obstacles);
        }
        !is_stopped
    }

    /// The deepest, or one on the tool's axis.
    fn worst_intrusion(&self, tool: &ToolShape, tip: Point3<f64>) -> Option<Intrusion> {
        let worst = Cell::new(None::<Intrusion>);
        let depth = || worst.get().map_or(0.0, |known| known.depth);
        let is_buried = |triangle: usize| {
            let Some(found) = self.intrusion(tool, tip, triangle) else { return false };
            let is_buried = found.offset.norm() < ROUNDING;
            if is_buried || found.depth >= depth() {
                worst.set(Some(found));
            }
            is_buried
        };
        self.boxes.any(|corners| self.may_intrude(tool, tip, corners, depth()), is_buried);
        worst.get()
    }

    /// A free place at the same height, at most `reach` from `home`.
    fn slide(&self, tool: &ToolShape, home: Point3<f64>, reach: f64) -> Option<Point3<f64>> {
        let round = (0..STARTS)
            .map(|n| f64::from(n) * TAU / f64::from(STARTS))
            .map(|at| Vector2::new(at.cos(), at.sin()) * reach);
        [Vector2::zeros()].into_iter().chain(round).find_map(|start| self.push_out(tool, home, start, reach))
    }

    fn push_out(
        &self,
        tool: &ToolShape,
        home: Point3<f64>,
        mut aside: Vector2<f64>,
        reach: f64,
    ) -> Option<Point3<f64>> {
        // Two walls take turns, so progress shows only against the push before the last.
        let mut depths = [f64::INFINITY; 2];
        for _ in 0..PUSHES {
            let tip = home + aside.push(0.0);
            let Some(Intrusion { depth, offset }) = self.worst_intrusion(tool, tip) else { return Some(tip) };
            if offset.norm() < ROUNDING || depth > 0.95 * depths[0] {
                return None;
            }
            depths = [depths[1], depth];
            aside = (aside - offset.normalize() * (depth + self.play)).cap_magnitude(reach + self.play);
        }
        None
    }
}

fn local(frame: &Plane, point: Point3<f64>) -> Point3<f64> {
    frame.project(point).coords.push(frame.height_of(point)).into()
}
