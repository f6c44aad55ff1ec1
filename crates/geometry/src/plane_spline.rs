//! Splines in a plane: what a cam, a gear's flank or a letter is swept from.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::roots::{Contact, Sample, bracketed, contacts};
use crate::{Curve, Node, Segment, Spline, Vec2, Vec3, left, small};

/// A spline in the xy plane, with about its length as its parameter. One that is open runs straight on past its ends.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct PlaneSpline(pub(crate) Arc<Spline>);

impl PlaneSpline {
    /// What an affine map, which keeps lengths along it, makes of a spline.
    pub fn of(spline: &Spline, flatten: impl Fn(Vec3) -> Vec2) -> Self {
        Self(Arc::new(spline.mapped(|p| flatten(p).push(0.0))))
    }

    /// The cubic spline through some points that bends least. None if two in a row coincide, or it has a cusp.
    pub fn through(points: &[Vec2], is_closed: bool) -> Option<Self> {
        let (count, spans) = (points.len(), points.len() - usize::from(!is_closed));
        let chords: Vec<Vec2> = (0..spans).map(|index| points[(index + 1) % count] - points[index]).collect();
        chords.iter().all(|chord| chord.norm().is_normal()).then_some(())?;
        // Equal curvatures at each point give equations that are diagonally dominant by two, so each pass halves the error.
        let mut slopes = vec![Vec2::zeros(); count];
        for index in (0..count).cycle().take(count * f64::MANTISSA_DIGITS as usize) {
            let (before, after) = ((index + count - 1) % count, (index + 1) % count);
            let beside = [(before, before), (index, after)].into_iter().filter(|&(span, _)| span < spans);
            let (sum, weight) = beside.fold((Vec2::zeros(), 0.0), |(sum, weight), (span, other)| {
                let length = chords[span].norm();
                (sum + (chords[span] * 3.0 / length - slopes[other]) / length, weight + 2.0 / length)
            });
            slopes[index] = sum / weight;
        }
        let mut knots = vec![0.0];
        chords.iter().for_each(|chord| knots.push(knots[knots.len() - 1] + chord.norm()));
        let node = |(index, &t): (usize, &f64)| Node {
            t,
            point: points[index % count].push(0.0),
            derivative: slopes[index % count].push(0.0),
        };
        let cubic = Spline { nodes: knots.iter().enumerate().map(node).collect(), closed: false };
        let node = |t: f64| {
            let (point, derivative) = cubic.evaluate(t);
            Node { t, point, derivative: derivative.normalize() }
        };
        let spline = Spline::following(&knots, &node, &|t| node(t).point, small::TOLERANCE / 100.0 * knots[spans]);
        spline.is_smooth().then(|| Self(Arc::new(Spline { closed: is_closed, ..spline })))
    }

    /// The same from one plane to another.
    pub fn mapped(&self, map: impl Fn(Vec2) -> Vec2) -> Self {
        Self::of(&self.0, |p| map(p.xy()))
    }

    /// All of it in space, under an affine map.
    pub fn lifted(&self, lift: impl Fn(Vec2) -> Vec3) -> Segment {
        self.0.mapped(|p| lift(p.xy())).into()
    }

    pub fn range(&self) -> (f64, f64) {
        self.0.range()
    }

    pub fn length(&self) -> f64 {
        let (start, end) = self.range();
        end - start
    }

    pub fn period(&self) -> Option<f64> {
        self.0.closed.then(|| self.length())
    }

    /// About how far it is from one node to the next.
    pub fn stride(&self) -> f64 {
        self.length() / (self.0.nodes.len() - 1) as f64
    }

    /// What lies between two parameters, in either order, in the plane z = 0.
    pub fn between(&self, a: f64, b: f64) -> Segment {
        Segment { curve: Curve::Spline(self.0.clone()), start: a.min(b), end: a.max(b) }
    }

    pub fn whole(&self) -> Segment {
        let (start, end) = self.range();
        self.between(start, end)
    }

    /// The point and the derivative at `t`.
    pub fn evaluate(&self, t: f64) -> (Vec2, Vec2) {
        let (start, end) = self.range();
        let within = if self.0.closed { t } else { t.max(start).min(end) };
        let (point, derivative) = self.0.evaluate(within);
        (point.xy() + derivative.xy() * (t - within), derivative.xy())
    }

    pub fn point(&self, t: f64) -> Vec2 {
        self.evaluate(t).0
    }

    pub fn tangent(&self, t: f64) -> Vec2 {
        self.evaluate(t).1.try_normalize(small::TINY).unwrap_or(Vec2::x())
    }

    /// Positive where it turns to the left.
    pub fn curvature(&self, t: f64) -> f64 {
        let ((start, end), step) = (self.range(), small::COARSE * self.stride());
        let t = if self.0.closed { t } else { t.max(start + step).min(end - step) };
        self.tangent(t - step).perp(&self.tangent(t + step)) / (2.0 * step)
    }

    /// The parameter of the point nearest to `p`.
    pub fn project(&self, p: Vec2) -> f64 {
        let foot = |pair: &[Node]| {
            let (from, chord) = (pair[0].point.xy(), (pair[1].point - pair[0].point).xy());
            let share = ((p - from).dot(&chord) / chord.norm_squared().max(small::TINY)).clamp(0.0, 1.0);
            ((from + chord * share - p).norm_squared(), pair[0].t + (pair[1].t - pair[0].t) * share)
        };
        let nearest = self.0.nodes.windows(2).map(foot).min_by(|(a, _), (b, _)| a.total_cmp(b));
        let mut t = nearest.map_or(0.0, |(_, t)| t);
        let (mut point, mut derivative) = self.evaluate(t);
        for _ in 0..8 {
            let next = t + (p - point).dot(&derivative) / derivative.norm_squared().max(small::TINY);
            let (there, onward) = self.evaluate(next);
            if (p - there).norm_squared() >= (p - point).norm_squared() {
                break;
            }
            (t, point, derivative) = (next, there, onward);
        }
        t
    }

    /// How far `p` is to its right, and the unit vector to the right there.
    pub fn offset(&self, p: Vec2) -> (f64, Vec2) {
        let (foot, derivative) = self.evaluate(self.project(p));
        let right = -left(derivative).try_normalize(small::TINY).unwrap_or(Vec2::x());
        ((p - foot).dot(&right), right)
    }

    /// The points inside it where `direction · p` is least or greatest for a while.
    pub fn extremes(&self, direction: Vec2) -> impl Iterator<Item = Vec2> {
        let slope = move |t: f64| self.evaluate(t).1.dot(&direction);
        self.0.nodes.windows(2).filter_map(move |pair| {
            let [a, b] = [0, 1].map(|k| Sample { t: pair[k].t, value: pair[k].derivative.xy().dot(&direction) });
            (a.value * b.value <= 0.0).then(|| self.point(bracketed(slope, a, b)))
        })
    }

    /// Where a signed distance, given with its gradient, is zero on it.
    pub(crate) fn zeros(&self, offset: impl Fn(Vec2) -> (f64, Vec2), tolerance: f64) -> Vec<Vec2> {
        let along = |t: f64| {
            let (point, derivative) = self.evaluate(t);
            let (distance, gradient) = offset(point);
            (distance, gradient.dot(&derivative))
        };
        let Contact::At(found) = contacts(along, &self.whole().breaks(), tolerance) else { return Vec::new() };
        // The distance from another spline jumps where two stretches of it are equally near.
        found.into_iter().map(|t| self.point(t)).filter(|&p| offset(p).0.abs() <= 2.0 * tolerance).collect()
    }

    /// The angle that it turns through from one parameter to another.
    pub(crate) fn turn(&self, from: f64, to: f64) -> f64 {
        let tangents: Vec<Vec2> = self.between(from, to).breaks().into_iter().map(|t| self.tangent(t)).collect();
        let turn: f64 = tangents.windows(2).map(|pair| pair[0].perp(&pair[1]).atan2(pair[0].dot(&pair[1]))).sum();
        turn * (to - from).signum()
    }

    /// What runs from one parameter to another, as a spline of its own that starts at 0.
    pub fn part(&self, from: f64, to: f64) -> Self {
        let (mut breaks, sign) = (self.between(from, to).breaks(), (to - from).signum());
        let least = small::SAME * (to - from).abs();
        breaks.retain(|&t| t == from || t == to || (t - from).abs().min((t - to).abs()) > least);
        if sign < 0.0 {
            breaks.reverse();
        }
        let node = |t: f64| {
            let (point, derivative) = self.evaluate(t);
            Node { t: (t - from).abs(), point: point.push(0.0), derivative: derivative.push(0.0) * sign }
        };
        let closed = self.period().is_some_and(|period| (to - from).abs() >= period * (1.0 - small::EXACT));
        Self(Arc::new(Spline { nodes: breaks.into_iter().map(node).collect(), closed }))
    }
}
