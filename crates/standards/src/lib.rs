//! What a drawing says besides the shape. Internal to `refeature`: no stable interface.

mod annotation;
mod fits;
mod threads;

pub use annotation::{Annotation, Appearance, DatumReference, GEOMETRIC_TOLERANCES};
pub use fits::Fit;
pub use threads::{Series, Thread};

/// In millimetres.
pub const INCH: f64 = 25.4;
