//! What the model says when it cannot be sure of a result.

use refeature_geometry::{GeometryError, Vec3};

/// A failed check. The operation is undone.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum Fault {
    #[error(transparent)]
    Geometry(#[from] GeometryError),
    #[error("the faces near ({:.6}, {:.6}, {:.6}) do not close into cells", .0.x, .0.y, .0.z)]
    OpenCell(Vec3),
    #[error("it meets a freeform face near ({:.6}, {:.6}, {:.6}) that it cannot cut for certain", .0.x, .0.y, .0.z)]
    CutsFreeform(Vec3),
    #[error("the region that it fills near ({:.6}, {:.6}, {:.6}) has no formula, and cannot change", .0.x, .0.y, .0.z)]
    Unbounded(Vec3),
    #[error("its cells add up to a volume of {cells}, not {shape}")]
    Volume { shape: f64, cells: f64 },
}

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("cannot evaluate {shape}{}: {fault}", if .touching.is_empty() { String::new() } else { format!(" against {}", .touching.join(", ")) })]
pub struct CellularError {
    pub shape: String,
    /// The shapes that are at the place of the fault.
    pub touching: Vec<String>,
    pub fault: Fault,
}

impl Fault {
    pub(crate) fn place(&self) -> Option<Vec3> {
        match *self {
            Self::Geometry(GeometryError::OpenFace(p)) | Self::OpenCell(p) | Self::CutsFreeform(p) => Some(p),
            _ => None,
        }
    }
}
