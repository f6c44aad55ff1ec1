//! Follows a curve from the file, as moved onto its surfaces, with a Hermite spline.

use refeature_geometry::freeform::NurbsCurve;
use refeature_geometry::{Node, Segment, Spline, Surface, Vec3, small};

use super::settle::settle;

/// The sine of the least angle between two surfaces at which they fix the direction of their edge.
const TRANSVERSAL: f64 = 0.02;

/// Its nodes carry the parameter of the file's curve until the spline is made.
pub(super) struct Tracer<'a> {
    curve: &'a NurbsCurve,
    surfaces: &'a [&'a Surface],
    tolerance: f64,
    reach: f64,
    /// Shifts at the two ends, shared out along the curve so that it runs smoothly into its vertices:
    /// one pair before it is moved onto the surfaces, and one after.
    before: [Vec3; 2],
    after: [Vec3; 2],
}

impl<'a> Tracer<'a> {
    pub fn new(
        curve: &'a NurbsCurve,
        surfaces: &'a [&'a Surface],
        ends: [Vec3; 2],
        tolerance: f64,
        reach: f64,
    ) -> Self {
        let limits: [f64; 2] = curve.range().into();
        let before = [0, 1].map(|i| ends[i] - curve.point(limits[i]));
        let mut tracer = Self { curve, surfaces, tolerance, reach, before, after: [Vec3::zeros(); 2] };
        // An edge leaves its surfaces only for a vertex that it would otherwise miss by too much.
        let misses = [0, 1].map(|i| ends[i] - tracer.point(limits[i]));
        tracer.after = misses.map(|miss| if super::MARGIN * miss.norm() > tolerance { miss } else { Vec3::zeros() });
        tracer
    }

    pub fn point(&self, t: f64) -> Vec3 {
        let (start, end) = self.curve.range();
        // A shift fades quickly, since tangent surfaces cannot pull a curve back sideways.
        let share = (t - start) / (end - start);
        let shift = |pair: [Vec3; 2]| pair[0] * (1.0 - share).powi(6) + pair[1] * share.powi(6);
        settle(self.curve.point(t) + shift(self.before), self.surfaces, self.reach) + shift(self.after)
    }

    /// The spline, within a twentieth of the tolerance; or none if the curve has no length.
    pub fn segment(&self) -> Option<Segment> {
        let (node, point) = (|t| self.node(t), |t| self.point(t));
        let spline = Spline::following(&self.curve.spread(2), &node, &point, self.tolerance / 22.0);
        Some(Segment::from(spline)).filter(|segment| segment.start < segment.end)
    }

    fn node(&self, t: f64) -> Node {
        let (point, own) = (self.point(t), self.curve.tangent(t));
        let crossing = match self.surfaces {
            [a, b] if self.after == [Vec3::zeros(); 2] => a.normal(point).cross(&b.normal(point)),
            _ => Vec3::zeros(),
        };
        let tangent = match crossing.norm() > TRANSVERSAL {
            true => crossing * crossing.dot(&own),
            false => {
                // The file's tangent, corrected by how fast the move onto the surfaces changes.
                let (start, end) = self.curve.range();
                let [low, high] =
                    [-small::CLOSE, small::CLOSE].map(|step| (t + step * (end - start)).max(start).min(end));
                let chord = self.curve.point(high) - self.curve.point(low);
                own * chord.norm() + (self.point(high) - self.point(low) - chord)
            }
        };
        // At the tip of a cone the normal means nothing.
        let derivative = tangent.try_normalize(small::TINY).filter(|tangent| tangent.dot(&own) > 0.95).unwrap_or(own);
        Node { t, point, derivative }
    }
}
