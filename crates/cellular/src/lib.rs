//! The cellular model of Bidarra, de Kraker and Bronsvoort (1998). Internal to `refeature`: no stable interface.
//!
//! Space is divided into cells, each wholly inside or outside every shape of every view. Cells, cell faces and
//! cell edges record which shapes own them.

mod arena;
mod boxes;
mod check;
mod claim;
mod clip;
mod condense;
mod entities;
mod error;
mod fill;
mod imprint;
mod insert;
mod model;
mod precedence;
mod query;
mod radial;
mod reshape;
mod shells;
mod stored;
mod subdivide;
mod topology;
mod twin;

pub use claim::UNLABELLED;
pub use clip::solid_of;
pub use entities::{
    Cell, CellFace, CellId, Edge, EdgeId, EdgeOwner, Face, FaceId, FaceOwner, Nature, Shape, ShapeId, Vertex, VertexId,
    ViewId,
};
pub use error::{CellularError, Fault};
pub use model::CellularModel;
pub use query::Extent;
