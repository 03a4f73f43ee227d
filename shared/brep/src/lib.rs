//! The boundary of a solid as one graph, the same for a built and an imported part.
//!
//! [`Incidence`] says only which faces meet at which edges, and is cheap. [`FaceGraph`] adds their geometry: it is the
//! attributed adjacency graph of Joshi and Chang (1988), on which features are recognised. A question that the kernel
//! cannot answer gives an error, which never counts as a yes or a no. Lengths are millimetres and angles radians.

#![warn(missing_docs)]

mod between;
mod carrier;
mod coedge;
mod edge;
mod face;
mod facets;
mod graph;
mod incidence;
mod kernel_face;
mod locator;
mod origin;
mod proximity;
mod samples;
mod subgraph;

pub use self::between::VolumeBetween;
pub use self::carrier::Carrier;
pub use self::coedge::{Coedge, CoedgePoint, Convexity};
pub use self::edge::Edge;
pub use self::face::{Attributes, Face};
pub use self::facets::{Facets, PlacedFacets};
pub use self::graph::FaceGraph;
pub use self::incidence::{EdgeChain, EdgeUse, Incidence, Merging, connected_sets};
pub use self::kernel_face::{InnerLoop, KernelFace};
pub use self::locator::Locator;
pub use self::origin::{Origin, escape};
pub use self::proximity::{Approach, EdgeApproach, EdgePoint, Proximity, SpannedEdge, width};
pub use self::samples::SurfacePoint;
pub use self::subgraph::Lid;

/// What is locked here is a cache, which a panic leaves sound.
fn locked<T>(cache: &std::sync::Mutex<T>) -> std::sync::MutexGuard<'_, T> {
    cache.lock().unwrap_or_else(std::sync::PoisonError::into_inner)
}
