//! A solid given by its boundary: the form in which anything enters the cellular model.

use serde::{Deserialize, Serialize};

use crate::{Bounds, Segment, Surface, Vec3};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Solid {
    pub vertices: Vec<Vec3>,
    pub edges: Vec<SolidEdge>,
    pub faces: Vec<SolidFace>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct SolidEdge {
    pub segment: Segment,
    /// The vertices at the segment's start and end; the same one twice on a closed edge.
    pub ends: [usize; 2],
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct SolidFace {
    pub surface: Surface,
    /// Whether the surface's normal points out of the solid.
    pub outward: bool,
    /// The edges of all its loops, in any order and without seams, each with whether it is run from start
    /// to end. Seen from the side that the surface's normal points to, the face is on their left.
    pub boundary: Vec<(usize, bool)>,
    /// What the maker calls the face: a STEP entity number, or the index of a basic shape's face.
    pub label: u64,
}

impl Solid {
    /// A box round the edges. Spheres, tori and freeform faces can bulge out of it.
    pub fn edge_bounds(&self) -> Bounds {
        Bounds::around(self.edges.iter().map(|edge| edge.segment.bounds()))
    }
}
