//! Curves, and the bounded segments of them that edges lie on.

use std::f64::consts::{PI, TAU};
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::roots::{Sample, bracketed};
use crate::{Bounds, Frame, Node, Spline, Vec2, Vec3, angles, small};

/// The angle between samples of an ellipse. No function of position that we solve turns twice within it.
const ELLIPSE_STEP: f64 = PI / 12.0;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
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
        ((radius - y.norm()).abs() <= small::EXACT * radius).then(|| (Frame::new(*centre, *x, x.cross(y)), radius))
    }

    /// Whether it is a circle about a frame's z axis, but for rounding errors.
    pub fn goes_round(&self, axis: &Frame) -> bool {
        let Self::Ellipse { centre, x, y } = self else { return false };
        let errors = [x.norm() - y.norm(), x.dot(&axis.z), y.dot(&axis.z), axis.meridian(*centre).x];
        errors.iter().all(|error| error.abs() <= small::EXACT * x.norm())
    }

    /// The point and the derivative at `t`.
    #[inline]
    pub fn evaluate(&self, t: f64) -> (Vec3, Vec3) {
        match self {
            Self::Line { origin, direction } => (origin + direction * t, *direction),
            Self::Ellipse { centre, x, y } => {
                let (sin, cos) = crate::angles::sin_cos(t);
                (centre + x * cos + y * sin, y * cos - x * sin)
            }
            Self::Spline(spline) => spline.evaluate(t),
        }
    }

    #[inline]
    pub fn point(&self, t: f64) -> Vec3 {
        self.evaluate(t).0
    }

    #[inline]
    pub fn derivative(&self, t: f64) -> Vec3 {
        self.evaluate(t).1
    }

    pub fn period(&self) -> Option<f64> {
        match self {
            Self::Ellipse { .. } => Some(TAU),
            Self::Spline(spline) if spline.closed => Some(spline.nodes[spline.nodes.len() - 1].t - spline.nodes[0].t),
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
                if (xx - yy).abs() <= small::EXACT * xx { t } else { self.descend(p, t, t - 1.0, t + 1.0) }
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
            let next =
                (t + (p - point).dot(&derivative) / derivative.norm_squared().max(small::TINY)).max(low).min(high);
            let (there, onward) = self.evaluate(next);
            if (p - there).norm_squared() >= (p - point).norm_squared() {
                break;
            }
            (t, point, derivative) = (next, there, onward);
        }
        t
    }
}

/// The part of a curve from `start` to `end`, which is the greater parameter.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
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

    /// Lengthened along its curve, past its end or its start, as far as `p`; or, if it `closes`, to one whole turn.
    pub fn extended(&self, at_end: bool, p: Vec3, closes: bool) -> Self {
        let (start, end, reached) = (self.start, self.end, self.curve.project(p));
        match (self.curve.period(), at_end) {
            (Some(period), true) if closes => self.part(start, start + period),
            (Some(period), false) if closes => self.part(end - period, end),
            (Some(period), true) => self.part(start, end + (reached - end).rem_euclid(period)),
            (Some(period), false) => self.part(start - (start - reached).rem_euclid(period), end),
            (None, true) => self.part(start, reached),
            (None, false) => self.part(reached, end),
        }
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
                let count =
                    ((self.end - self.start) * slenderness / ELLIPSE_STEP - small::SAME).ceil().max(2.0) as usize;
                (0..=count).map(|i| self.parameter(i as f64 / count as f64)).collect()
            }
            Curve::Spline(spline) => {
                let mut breaks = vec![self.start];
                breaks.extend(self.inner_nodes(spline).map(|node| node.t));
                if breaks.len() == 1 {
                    breaks.push(self.parameter(0.5));
                }
                breaks.push(self.end);
                breaks
            }
        }
    }

    /// The nodes of a spline that are inside the segment, with the segment's parameters.
    fn inner_nodes<'a>(&self, spline: &'a Spline) -> impl Iterator<Item = Node> + use<'a> {
        let period = self.curve.period().unwrap_or(0.0);
        let first = if spline.closed { ((self.start - spline.nodes[0].t) / period).floor() } else { 0.0 };
        let margin = (self.end - self.start) * small::EXACT;
        let (start, end, nodes) = (self.start + margin, self.end - margin, &spline.nodes[1..]);
        (0..=u8::from(spline.closed)).flat_map(move |turn| {
            let shift = (first + f64::from(turn)) * period;
            let inside = nodes[nodes.partition_point(|node| node.t + shift <= start)..].iter();
            inside.map(move |node| Node { t: node.t + shift, ..*node }).take_while(move |node| node.t < end)
        })
    }

    /// The spline at each of [`Self::breaks`] after the first. Few need to be evaluated.
    fn later_nodes(&self, spline: &Spline) -> impl Iterator<Item = Node> {
        let middle = self.inner_nodes(spline).next().is_none().then(|| self.parameter(0.5));
        self.inner_nodes(spline).chain(middle.into_iter().chain([self.end]).map(|t| {
            let (point, derivative) = spline.evaluate(t);
            Node { t, point, derivative }
        }))
    }

    /// The points at [`Self::breaks`].
    pub fn points(&self) -> Vec<Vec3> {
        self.breaks().into_iter().map(|t| self.curve.point(t)).collect()
    }

    pub fn length(&self) -> f64 {
        match self.curve {
            Curve::Ellipse { x, y, .. } if (x.norm() - y.norm()).abs() > small::EXACT * x.norm() => {
                self.points().windows(2).map(|pair| (pair[1] - pair[0]).norm()).sum()
            }
            Curve::Ellipse { x, .. } => (self.end - self.start) * x.norm(),
            _ => (self.end - self.start) * self.curve.derivative(self.parameter(0.5)).norm(),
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
            Curve::Spline(ref spline) => {
                let (mut t, mut from) = (self.start, self.curve.point(self.start));
                let (mut least, mut best) = (f64::INFINITY, self.start);
                self.later_nodes(spline).for_each(|node| {
                    let chord = node.point - from;
                    let share = ((p - from).dot(&chord) / chord.norm_squared().max(small::TINY)).clamp(0.0, 1.0);
                    let distance = (from + chord * share - p).norm_squared();
                    if distance < least {
                        (least, best) = (distance, t + (node.t - t) * share);
                    }
                    (t, from) = (node.t, node.point);
                });
                self.curve.descend(p, best, self.start, self.end)
            }
        }
    }

    pub fn distance(&self, p: Vec3) -> f64 {
        if let Curve::Ellipse { centre, x, y } = &self.curve
            && self.end - self.start >= TAU - small::ROUNDING
            && (x.norm_squared() - y.norm_squared()).abs() <= small::ROUNDING * x.norm_squared()
        {
            let local = Vec3::from([*x, *y, x.cross(y) / x.norm()].map(|axis| axis.dot(&(p - centre)))) / x.norm();
            return Vec2::new(local.xy().norm() - x.norm(), local.z).norm();
        }
        (self.curve.point(self.project(p)) - p).norm()
    }

    /// The least and the greatest of `direction · p` over the segment.
    pub fn span(&self, direction: Vec3) -> (f64, f64) {
        if let Curve::Ellipse { centre, x, y } = &self.curve {
            let (low, high) =
                angles::swing(Vec2::new(x.dot(&direction), y.dot(&direction)), self.start, self.end - self.start);
            return (centre.dot(&direction) + low, centre.dot(&direction) + high);
        }
        let (a, b) = (self.at(0.0).dot(&direction), self.at(1.0).dot(&direction));
        let (mut low, mut high) = (a.min(b), a.max(b));
        if let Curve::Spline(spline) = &self.curve {
            let slope = |t: f64| self.curve.derivative(t).dot(&direction);
            let mut last = Sample { t: self.start, value: slope(self.start) };
            self.later_nodes(spline).for_each(|node| {
                let next = Sample { t: node.t, value: node.derivative.dot(&direction) };
                if last.value * next.value <= 0.0 {
                    let height = self.curve.point(bracketed(slope, last, next)).dot(&direction);
                    (low, high) = (low.min(height), high.max(height));
                }
                last = next;
            });
        }
        (low, high)
    }

    pub fn bounds(&self) -> Bounds {
        if self.is_line() {
            return Bounds::of([self.at(0.0), self.at(1.0)]);
        }
        Bounds::spanning(|axis| self.span(axis))
    }
}
