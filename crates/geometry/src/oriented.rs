//! Boxes along a face's own axes. In a tilted part, most boxes along the world's axes overlap.

use crate::{Bounds, Curve, Frame, Segment, Vec3};

#[derive(Clone, Copy, Debug)]
pub struct OrientedBox {
    /// Its origin is the centre.
    frame: Frame,
    half: Vec3,
}

impl From<Bounds> for OrientedBox {
    fn from(bounds: Bounds) -> Self {
        Self { frame: Frame::world().at(bounds.centre()), half: (bounds.max - bounds.min) / 2.0 }
    }
}

impl OrientedBox {
    /// Round whatever has this `span` along each of a frame's axes.
    pub(crate) fn along(frame: &Frame, span: impl Fn(Vec3) -> (f64, f64)) -> Self {
        let spans = frame.axes().map(span);
        let centre = frame.direction(spans.map(|(low, high)| (low + high) / 2.0).into());
        Self { frame: frame.at(centre), half: spans.map(|(low, high)| (high - low) / 2.0).into() }
    }

    /// Whether an axis of either box shows them to be more than `margin` apart.
    pub fn is_apart_from(&self, other: &Self, margin: f64) -> bool {
        let parts = |own: &Self, other: &Self| {
            own.frame.axes().iter().zip(&own.half).any(|(axis, half)| {
                let reach = other.frame.local_direction(*axis).abs().dot(&other.half);
                (other.frame.origin - own.frame.origin).dot(axis).abs() > half + reach + margin
            })
        };
        parts(self, other) || parts(other, self)
    }

    /// Whether `origin + t * direction` keeps more than `margin` outside, for `t` in a range.
    pub(crate) fn misses_line(&self, origin: Vec3, direction: Vec3, (start, end): (f64, f64), margin: f64) -> bool {
        let local = Bounds { min: -self.half, max: self.half }.grown(margin);
        let inside = local.clip(self.frame.local(origin), self.frame.local_direction(direction));
        inside.is_none_or(|(near, far)| near > end || far < start)
    }

    /// Whether a segment within some bounds is sure to keep more than `margin` outside.
    pub fn misses(&self, segment: &Segment, bounds: Bounds, margin: f64) -> bool {
        match segment.curve {
            Curve::Line { origin, direction } => {
                self.misses_line(origin, direction, (segment.start, segment.end), margin)
            }
            _ => self.is_apart_from(&bounds.into(), margin),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::BasicShape;

    #[test]
    fn tilted_bars_side_by_side_are_apart_by_their_gap() {
        let frame = Frame::about(Vec3::new(40.0, -7.0, 3.0), Vec3::new(1.0, 2.0, 3.0).normalize());
        let bars =
            [0.0, 1.5].map(|x| BasicShape::block(frame.at(frame.point(Vec3::x() * x)), Vec3::new(1.0, 1.0, 30.0)));
        let [a, b] = bars.each_ref().map(|bar| OrientedBox::along(&frame, |axis| bar.span(axis)));
        assert!(bars[0].bounds().overlaps(&bars[1].bounds()));
        assert!(a.is_apart_from(&b, 0.49) && !a.is_apart_from(&b, 0.51));

        let between = frame.point(Vec3::new(1.25, 0.5, -5.0));
        assert!(a.misses_line(between, frame.z, (0.0, 50.0), 0.24));
        assert!(!a.misses_line(between, frame.z, (0.0, 50.0), 0.26));
        assert!(a.misses_line(between, frame.z, (0.0, 4.0), 0.26));
    }
}
