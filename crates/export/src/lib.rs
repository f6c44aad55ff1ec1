//! Writes the boundary of a set of cells. Internal to `refeature`: no stable interface.
//!
//! `brep` merges cell faces into the faces of a solid, for STEP. `mesh` triangulates the cell faces as they are.

mod brep;
mod curves;
mod scene;
mod step;

pub use scene::{Body, Label, Scene};
pub use step::step;

use refeature_geometry::Vec3;

/// Why some cells cannot be written.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum ExportError {
    #[error("the boundary does not close near ({:.6}, {:.6}, {:.6})", .0.x, .0.y, .0.z)]
    Open(Vec3),
}
