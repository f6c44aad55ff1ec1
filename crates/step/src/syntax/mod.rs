//! The exchange structure of ISO 10303-21: from bytes to entities whose parameters are parsed on demand.

mod container;
mod entity;
mod index;
mod text;

pub(crate) use container::unpacked_limit;
pub(crate) use entity::{Entity, Value};
pub(crate) use index::Index;
