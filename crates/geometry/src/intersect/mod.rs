//! Intersections, one file for each kind of pair.

mod curve_curve;
mod curve_surface;
mod ray_face;
mod surface_surface;
mod trace;

pub use curve_curve::curve_curve;
pub use curve_surface::{curve_surface, lies_on};
pub use ray_face::{Hit, ray_face};
pub use surface_surface::{coincide, contour_points, face_face};
pub use trace::Section;
