//! Writes the boundary of a set of cells. Internal to `refeature`: no stable interface.
//!
//! `brep` merges cell faces into the faces of a solid, for STEP and truck. `mesh` triangulates the cell faces as they are.

mod brep;
mod gltf;
mod mesh;
mod scene;
mod step;
mod stl;
mod truck;

pub use gltf::{glb, gltf};
pub use mesh::{CellMesh, EdgeMesh, FaceMesh, MeshPoint};
pub use scene::{Annotated, Body, Label, Scene};
pub use step::step;
pub use stl::stl;
pub use truck::truck_solids;
pub use truck_modeling;

use refeature_geometry::Vec3;

/// Why some cells cannot be written.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum ExportError {
    #[error("the boundary does not close near ({:.6}, {:.6}, {:.6})", .0.x, .0.y, .0.z)]
    Open(Vec3),
    #[error("the face near ({:.6}, {:.6}, {:.6}) cannot be triangulated", .0.x, .0.y, .0.z)]
    Mesh(Vec3),
    #[error("the mesh is too large for the format")]
    TooLarge,
    #[error("truck cannot hold it: {0}")]
    Truck(String),
}
