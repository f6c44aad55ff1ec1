//! What the entities mean: units, assemblies, curves, surfaces, shells and what is said of their faces.

pub(crate) mod appearance;
pub(crate) mod assembly;
mod curves;
mod nurbs;
pub(crate) mod pmi;
pub(crate) mod shell;
mod space;
mod surfaces;
mod units;

pub(crate) use space::placed;

/// How many entities may wrap one another. Real files use three or four, so more means a cycle.
const MAX_NESTING: usize = 16;

fn nested(entity: &crate::syntax::Entity, depth: usize) -> crate::error::Result<usize> {
    if depth < MAX_NESTING { Ok(depth + 1) } else { Err(entity.error("cyclic reference: it is defined by itself")) }
}
