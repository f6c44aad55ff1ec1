//! Curves, and the bounded segments of them that edges lie on.

use std::f64::consts::{PI, TAU};
use std::sync::Arc;

use crate::{Bounds, Frame, Spline, Vec3};

/// The angle between samples of an ellipse. No function of position that we solve turns twice within it.
const ELLIPSE_STEP: f64 = PI / 12.0;

#[derive(Clone, Debug, PartialEq)]
pub enum Curve {
    /// `origin + t * direction`, with a unit direction.
    Line {
        origin: Vec3,
        direction: Vec3,
    },
    /// `centre + x cos t + y sin t`, with `x` at right angles to `y`. A circle where their lengths are equal.
    Ellipse {
        centre: Vec3,
        x: Vec3,
        y: Vec3,
    },
    Spline(Arc<Spline>),
}

impl Curve {
    /// The circle about a frame's z axis, starting on its x axis.
    pub fn circle(frame: &Frame, radius: f64) -> Self {
        Self::Ellipse { centre: frame.origin, x: frame.x * radius, y: frame.y * radius }
    }

    /// The frame and radius of a circle.
    pub fn as_circle(&self) -> Option<(Frame, f64)> {
        let Self::Ellipse { centre, x, y } = self else { return None };
        let radius = x.norm();
        ((radius - y.norm()).abs() <= 1e-9 * radius).then(|| (Frame::new(*centre, *x, x.cross(y)), radius))
    }

    /// Whether it is a circle about a frame's z axis, but for rounding errors.
    pub fn goes_round(&self, axis: &Frame) -> bool {
        let Self::Ellipse { centre, x, y } = self else { return false };
        let errors = [x.norm() - y.norm(), x.dot(&axis.z), y.dot(&axis.z), axis.meridian(*centre).x];
        errors.iter().all(|error| error.abs() <= 1e-9 * x.norm())
    }

    /// The point and the derivative at `t`.
    #[inline]
    pub fn evaluate(&self, t: f64) -> (Vec3, Vec3) {
        match self {
            Self::Line { origin, direction } => (origin + direction * t, *direction),
            Self::Ellipse { centre, x, y } => {
                let (sin, cos) = t.sin_cos();
                (centre + x * cos + y * sin, y * cos - x * sin)
            }
            Self::Spline(spline) => spline.evaluate(t),
        }
    }

    #[inline]
    pub fn point(&self, t: f64) -> Vec3 {
        self.evaluate(t).0
    }

    pub fn period(&self) -> Option<f64> {
        match self {
            Self::Ellipse { .. } => Some(TAU),
            Self::Spline(spline) if spline.closed => Some(spline.range().1 - spline.range().0),
            _ => None,
        }
    }

    /// The parameter of the point nearest to `p`. Exact for points on or near the curve.
    pub fn project(&self, p: Vec3) -> f64 {
        match self {
            Self::Line { origin, direction } => (p - origin).dot(direction),
            Self::Ellipse { centre, x, y } => {
                let (d, xx, yy) = (p - centre, x.norm_squared(), y.norm_squared());
                let t = (d.dot(y) / yy).atan2(d.dot(x) / xx);
                if (xx - yy).abs() <= 1e-9 * xx { t } else { self.descend(p, t, t - 1.0, t + 1.0) }
            }
            Self::Spline(spline) => {
                let (start, end) = spline.range();
                Segment { curve: self.clone(), start, end }.project(p)
            }
        }
    }

    /// Slides from `t` towards the point nearest to `p`, between two parameters.
    fn descend(&self, p: Vec3, mut t: f64, low: f64, high: f64) -> f64 {
        let (mut point, mut derivative) = self.evaluate(t);
        for _ in 0..8 {
            // Not `clamp`, which panics on the limits that a degenerate curve gives.
            let next = (t + (p - point).dot(&derivative) / derivative.norm_squared().max(1e-300)).max(low).min(high);
            let there = self.evaluate(next);
            if (p - there.0).norm_squared() >= (p - point).norm_squared() {
                break;
            }
            (t, (point, derivative)) = (next, there);
        }
        t
    }
}

/// The part of a curve from `start` to `end`, which is the greater parameter.
#[derive(Clone, Debug, PartialEq)]
pub struct Segment {
    pub curve: Curve,
    pub start: f64,
    pub end: f64,
}

impl Segment {
    /// The straight segment between two different points.
    pub fn line(from: Vec3, to: Vec3) -> Self {
        let length = (to - from).norm();
        Self { curve: Curve::Line { origin: from, direction: (to - from) / length }, start: 0.0, end: length }
    }

    pub fn part(&self, start: f64, end: f64) -> Self {
        Self { curve: self.curve.clone(), start, end }
    }

    pub fn is_line(&self) -> bool {
        matches!(self.curve, Curve::Line { .. })
    }

    /// The parameter at a share of the way along, from 0 to 1.
    #[inline]
    pub fn parameter(&self, share: f64) -> f64 {
        self.start + (self.end - self.start) * share
    }

    /// The point at a share of the way along.
    #[inline]
    pub fn at(&self, share: f64) -> Vec3 {
        self.curve.point(self.parameter(share))
    }

    /// Parameters from start to end, so close that the curve turns little between neighbours.
    pub fn breaks(&self) -> Vec<f64> {
        match &self.curve {
            Curve::Line { .. } => vec![self.start, self.end],
            Curve::Ellipse { x, y, .. } => {
                let slenderness = (x.norm() / y.norm()).max(y.norm() / x.norm()).min(4.0);
                let count = ((self.end - self.start) * slenderness / ELLIPSE_STEP - 1e-6).ceil().max(2.0) as usize;
                (0..=count).map(|i| self.parameter(i as f64 / count as f64)).collect()
            }
            Curve::Spline(spline) => {
                let period = self.curve.period().unwrap_or(0.0);
                let first = if spline.closed { ((self.start - spline.range().0) / period).floor() } else { 0.0 };
                let margin = (self.end - self.start) * 1e-9;
                let mut breaks = vec![self.start];
                for turn in 0..=usize::from(spline.closed) {
                    let shifted = spline.nodes[1..].iter().map(|node| node.t + (first + turn as f64) * period);
                    breaks.extend(shifted.filter(|&t| t > self.start + margin && t < self.end - margin));
                }
                if breaks.len() == 1 {
                    breaks.push(self.parameter(0.5));
                }
                breaks.push(self.end);
                breaks
            }
        }
    }

    /// The points at [`Self::breaks`].
    pub fn points(&self) -> Vec<Vec3> {
        self.breaks().into_iter().map(|t| self.curve.point(t)).collect()
    }

    pub fn length(&self) -> f64 {
        match self.curve {
            Curve::Ellipse { x, y, .. } if (x.norm() - y.norm()).abs() > 1e-9 * x.norm() => {
                self.points().windows(2).map(|pair| (pair[1] - pair[0]).norm()).sum()
            }
            Curve::Ellipse { x, .. } => (self.end - self.start) * x.norm(),
            _ => (self.end - self.start) * self.curve.evaluate(self.parameter(0.5)).1.norm(),
        }
    }

    /// The parameter, within the segment, of the point nearest to `p`.
    pub fn project(&self, p: Vec3) -> f64 {
        match self.curve {
            Curve::Line { .. } => self.curve.project(p).max(self.start).min(self.end),
            Curve::Ellipse { .. } => {
                let t = self.start + (self.curve.project(p) - self.start).rem_euclid(TAU);
                match t <= self.end {
                    true => t,
                    false if t - self.end < self.start + TAU - t => self.end,
                    false => self.start,
                }
            }
            Curve::Spline(_) => {
                let breaks = self.breaks();
                let mut from = self.curve.point(self.start);
                let mut best = (f64::INFINITY, 0, 0.0);
                for (i, &t) in breaks[1..].iter().enumerate() {
                    let chord = self.curve.point(t) - from;
                    let share = ((p - from).dot(&chord) / chord.norm_squared().max(1e-300)).clamp(0.0, 1.0);
                    let distance = (from + chord * share - p).norm_squared();
                    if distance < best.0 {
                        best = (distance, i, share);
                    }
                    from += chord;
                }
                let (_, i, share) = best;
                self.curve.descend(p, breaks[i] + (breaks[i + 1] - breaks[i]) * share, self.start, self.end)
            }
        }
    }

    pub fn distance(&self, p: Vec3) -> f64 {
        if let Curve::Ellipse { centre, x, y } = &self.curve
            && self.end - self.start >= TAU - 1e-12
            && (x.norm_squared() - y.norm_squared()).abs() <= 1e-12 * x.norm_squared()
        {
            let local = Vec3::from([*x, *y, x.cross(y) / x.norm()].map(|axis| axis.dot(&(p - centre)))) / x.norm();
            return crate::Vec2::new(local.xy().norm() - x.norm(), local.z).norm();
        }
        (self.curve.point(self.project(p)) - p).norm()
    }

    /// The least and the greatest of `direction · p` over the segment.
    pub fn span(&self, direction: Vec3) -> (f64, f64) {
        if let Curve::Ellipse { centre, x, y } = &self.curve {
            let (middle, reach) =
                (centre.dot(&direction), crate::Vec2::new(x.dot(&direction), y.dot(&direction)).norm());
            if self.end - self.start >= TAU - 1e-9 || reach <= 1e-13 * x.norm() {
                return (middle - reach, middle + reach);
            }
        }
        let (a, b) = (self.at(0.0).dot(&direction), self.at(1.0).dot(&direction));
        let mut span = (a.min(b), a.max(b));
        let mut include = |t: f64| {
            let height = self.curve.point(t).dot(&direction);
            span = (span.0.min(height), span.1.max(height));
        };
        match &self.curve {
            Curve::Line { .. } => {}
            Curve::Ellipse { x, y, .. } => {
                let peak = y.dot(&direction).atan2(x.dot(&direction));
                let first = self.start + (peak - self.start).rem_euclid(PI);
                [first, first + PI].into_iter().filter(|&t| t < self.end).for_each(include);
            }
            Curve::Spline(_) => {
                let slope = |t: f64| self.curve.evaluate(t).1.dot(&direction);
                let mut last = (self.start, slope(self.start));
                for t in self.breaks().into_iter().skip(1) {
                    let next = (t, slope(t));
                    if last.1 * next.1 <= 0.0 {
                        include(crate::roots::bracketed(slope, last, next));
                    }
                    last = next;
                }
            }
        }
        span
    }

    pub fn bounds(&self) -> Bounds {
        if self.is_line() {
            return Bounds::of([self.at(0.0), self.at(1.0)]);
        }
        let [x, y, z] = [Vec3::x(), Vec3::y(), Vec3::z()].map(|axis| self.span(axis));
        Bounds { min: Vec3::new(x.0, y.0, z.0), max: Vec3::new(x.1, y.1, z.1) }
    }
}
