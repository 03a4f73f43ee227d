//! What a GLB file or a page shows. Lengths are millimetres, and z is up.

use nalgebra::{Isometry3, Point3};
use serde::Serialize;

use crate::Mesh;

/// Red, green and blue in sRGB, and opacity.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub struct Color(pub [u8; 4]);

impl Color {
    pub const STEEL: Self = Self::rgb(0xB4BEC8);
    pub const RED: Self = Self::rgb(0xD9342B);

    pub const fn rgb(hex: u32) -> Self {
        Self((hex << 8 | 0xFF).to_be_bytes())
    }

    /// One of ten colours that are easy to tell apart, from each other and from the viewer's highlight.
    pub const fn palette(index: usize) -> Self {
        let colors =
            [0x4C86C6, 0x58A862, 0xC95D63, 0x8F73C2, 0x3FB0B5, 0xC9A63C, 0xCE7FB6, 0x94704F, 0x9DB845, 0x6B7C99];
        Self::rgb(colors[index % colors.len()])
    }

    /// `opacity` runs from 0 to 1.
    #[must_use]
    pub fn translucent(self, opacity: f64) -> Self {
        let [red, green, blue, _] = self.0;
        Self([red, green, blue, (opacity * 255.0).round() as u8])
    }

    /// `#rrggbb`.
    pub fn css(self) -> String {
        format!("#{:06x}", u32::from_be_bytes(self.0) >> 8)
    }
}

#[derive(Clone, Debug, Default)]
pub struct Scene {
    pub meshes: Vec<Mesh>,
    pub nodes: Vec<Node>,
    /// Only pages show them.
    pub markers: Vec<Marker>,
    pub animation: Option<Animation>,
}

/// A mesh in a place. Nodes may share a mesh.
#[derive(Clone, Debug)]
pub struct Node {
    pub name: String,
    /// A place in [`Scene::meshes`].
    pub mesh: usize,
    pub color: Color,
    pub pose: Isometry3<f64>,
    /// Whether a page shows it at first. It appears while it is highlighted. GLB shows every node.
    pub visible: bool,
}

/// A labelled dot that shows through the model.
#[derive(Clone, Debug)]
pub struct Marker {
    pub label: String,
    pub at: Point3<f64>,
    pub color: Color,
}

#[derive(Clone, Debug)]
pub struct Animation {
    pub seconds_per_frame: f64,
    pub frames: Vec<Frame>,
}

#[derive(Clone, Debug)]
pub struct Frame {
    pub label: String,
    /// For the nodes in their order. Those past its end keep their own pose.
    pub poses: Vec<Isometry3<f64>>,
}

impl Node {
    pub fn new(name: impl Into<String>, mesh: usize, color: Color) -> Self {
        Self { name: name.into(), mesh, color, pose: Isometry3::identity(), visible: true }
    }
}

impl Scene {
    /// Adds a mesh and a node that shows it, and gives the node's place.
    pub fn add(&mut self, name: impl Into<String>, mesh: Mesh, color: Color) -> usize {
        self.nodes.push(Node::new(name, self.meshes.len(), color));
        self.meshes.push(mesh);
        self.nodes.len() - 1
    }

    /// A node's pose in each frame; nothing without an animation.
    pub(crate) fn track(&self, node: usize) -> impl Iterator<Item = Isometry3<f64>> {
        let frames = self.animation.iter().flat_map(|animation| &animation.frames);
        frames.map(move |frame| *frame.poses.get(node).unwrap_or(&self.nodes[node].pose))
    }
}
