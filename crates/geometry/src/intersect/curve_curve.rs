//! Where two segments on one surface meet.

use crate::roots::{Contact, contacts};
use crate::{Curve, Segment, Surface, Vec3};

/// The points where they cross or touch. Segments that lie along each other have none.
pub fn curve_curve(a: &Segment, b: &Segment, surface: &Surface, tolerance: f64) -> Vec<Vec3> {
    let simplicity = |segment: &Segment| match segment.curve {
        Curve::Line { .. } => 2,
        Curve::Ellipse { .. } => 1,
        Curve::Spline(_) => 0,
    };
    // The distance from the simpler one is followed along the other, but a line needs the breaks of a curve.
    let (path, fence) = if simplicity(a) <= simplicity(b) { (a, b) } else { (b, a) };
    let aside = |t: f64| {
        let (p, derivative) = path.curve.evaluate(t);
        let nearest = if simplicity(fence) == 0 { fence.project(p) } else { fence.curve.project(p) };
        let (foot, tangent) = fence.curve.evaluate(nearest);
        let across = surface.normal(foot).cross(&tangent).try_normalize(0.0).unwrap_or_default();
        ((p - foot).dot(&across), derivative.dot(&across))
    };
    let Contact::At(found) = contacts(aside, &path.breaks(), tolerance) else { return Vec::new() };
    found.into_iter().map(|t| path.curve.point(t)).filter(|p| fence.distance(*p) <= 1.5 * tolerance).collect()
}
