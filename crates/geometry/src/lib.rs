//! Surfaces, curves, profiles and basic shapes. Internal to `refeature`: no stable interface.

mod bounds;
mod curve;
mod frame;
pub mod freeform;
pub mod roots;
mod solid;
mod spline;
mod surface;

pub use bounds::Bounds;
pub use curve::{Curve, Segment};
pub use frame::{Frame, perpendicular};
pub use solid::{Solid, SolidEdge, SolidFace};
pub use spline::{Node, Spline};
pub use surface::Surface;

/// A point or a direction in a plane.
pub type Vec2 = nalgebra::Vector2<f64>;
/// A point or a direction in space.
pub type Vec3 = nalgebra::Vector3<f64>;
