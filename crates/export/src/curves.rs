//! Hermite splines in the B-spline form that other programs take.

use refeature_geometry::freeform::Knot;
use refeature_geometry::{Segment, Vec3, small};

/// The control points of the cubic that is a segment of a spline, and its knots.
pub(crate) fn cubic(segment: &Segment) -> (Vec<Vec3>, Vec<Knot>) {
    let mut breaks = segment.breaks();
    // Readers take knots that are very close for one.
    let least = small::SAME * (segment.end - segment.start);
    breaks.retain(|&t| t == segment.end || t < segment.end - least);
    breaks.dedup_by(|next, kept| *next - *kept < least && *next != segment.end);
    let mut points = vec![segment.at(0.0)];
    for pair in breaks.windows(2) {
        let ((from, leaving), (to, arriving)) = (segment.curve.evaluate(pair[0]), segment.curve.evaluate(pair[1]));
        let third = (pair[1] - pair[0]) / 3.0;
        points.extend([from + leaving * third, to - arriving * third]);
    }
    points.push(segment.at(1.0));
    let knot =
        |&t: &f64| Knot { t: t - segment.start, repeats: if t == segment.start || t == segment.end { 4 } else { 2 } };
    (points, breaks.iter().map(knot).collect())
}
