//! Cells, faces, edges and vertices, and the shapes that own them.

use std::sync::Arc;

use refeature_geometry::{Bounds, Region, Segment, Vec3};
use serde::{Deserialize, Serialize};

use crate::arena::Id;

macro_rules! ids {
    ($($name:ident),*) => {$(
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
        pub struct $name(pub(crate) usize);

        impl Id for $name {
            fn new(index: usize) -> Self {
                Self(index)
            }

            fn index(self) -> usize {
                self.0
            }
        }
    )*};
}

ids!(VertexId, EdgeId, FaceId, CellId, ShapeId, ViewId);

impl CellId {
    /// The unbounded space round all the shapes.
    pub const OUTSIDE: Self = Self(0);
}

/// Whether a shape adds material or removes it. Space that nothing owns counts as subtractive.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Nature {
    /// It adds material.
    Additive,
    /// It removes material.
    Subtractive,
}

/// The volume of one feature in one view.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Shape {
    pub name: String,
    pub view: ViewId,
    pub nature: Nature,
    pub bounds: Bounds,
    /// How many basic shapes it is the union of.
    pub basics: usize,
    /// Of two shapes that own a cell, the one with the greater prevails. A new shape has the greatest.
    pub precedence: usize,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Cell {
    /// The owner lists of all views together, in order of precedence.
    pub owners: Vec<ShapeId>,
    pub boundary: Vec<CellFace>,
    pub volume: f64,
}

/// One side of a face. It bounds exactly one cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct CellFace {
    pub face: FaceId,
    /// Whether it is the side that the surface's normal points to.
    pub front: bool,
}

impl CellFace {
    pub fn both(face: FaceId) -> [Self; 2] {
        [false, true].map(|front| Self { face, front })
    }

    /// The other side of the same face.
    pub fn partner(self) -> Self {
        Self { front: !self.front, ..self }
    }

    pub(crate) fn slot(self) -> usize {
        2 * self.face.index() + usize::from(self.front)
    }
}

/// A shape face that a face lies in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct FaceOwner {
    pub shape: ShapeId,
    /// Which of the shape's basic shapes.
    pub basic: usize,
    /// The label of the face in that basic shape or imported solid.
    pub label: u64,
    /// Whether the surface's normal points out of the shape.
    pub outward: bool,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Face {
    pub region: Arc<Region>,
    pub owners: Vec<FaceOwner>,
    /// The cells behind it and in front of it.
    pub cells: [CellId; 2],
}

impl Face {
    pub fn edges(&self) -> impl Iterator<Item = EdgeId> {
        self.region.boundary.iter().map(|coedge| EdgeId(coedge.edge))
    }

    pub fn owner(&self, shape: ShapeId) -> Option<&FaceOwner> {
        self.owners.iter().find(|owner| owner.shape == shape)
    }
}

/// A shape edge that an edge lies in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct EdgeOwner {
    pub shape: ShapeId,
    pub basic: usize,
    pub edge: usize,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Edge {
    pub segment: Segment,
    pub bounds: Bounds,
    pub ends: [VertexId; 2],
    /// The faces round it, counter-clockwise about its direction, each with whether it runs the edge forward.
    pub uses: Vec<(FaceId, bool)>,
    /// Empty where faces merely cross.
    pub owners: Vec<EdgeOwner>,
}

impl Edge {
    /// The faces round it, in order. One that meets itself there comes twice.
    pub fn faces(&self) -> impl Iterator<Item = FaceId> {
        self.uses.iter().map(|&(face, _)| face)
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Vertex {
    pub point: Vec3,
    /// A closed edge is listed twice.
    pub edges: Vec<EdgeId>,
}
