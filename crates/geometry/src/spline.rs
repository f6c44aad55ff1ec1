//! Cubic Hermite splines: the one form of every curve that is not a line or an ellipse.

use serde::{Deserialize, Serialize};

use crate::{Curve, Segment, Vec3};

/// The cosine of the most that a spline turns in one span: ten degrees.
const MAX_TURN: f64 = 0.9848;
/// Each halving gains a factor of sixteen, so this many are enough for any smooth curve.
const MAX_DEPTH: usize = 10;

/// A point of a spline, with its parameter and the derivative there.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Node {
    pub t: f64,
    pub point: Vec3,
    pub derivative: Vec3,
}

/// Its maker places nodes so close that it is well within the model's tolerance of the true curve,
/// and turns by no more than about ten degrees from one node to the next.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Spline {
    /// At least two, in increasing order of `t`.
    pub nodes: Vec<Node>,
    /// Whether the last node repeats the first, and parameters wrap round.
    pub closed: bool,
}

impl From<Spline> for Segment {
    fn from(spline: Spline) -> Self {
        let (start, end) = spline.range();
        Self { curve: Curve::Spline(spline.into()), start, end }
    }
}

impl Spline {
    /// The spline through points with unit tangents, parameterised by arc length, near enough.
    pub fn through(points: impl IntoIterator<Item = (Vec3, Vec3)>, closed: bool) -> Self {
        let mut nodes: Vec<Node> = Vec::new();
        for (point, derivative) in points {
            let t = nodes.last().map_or(0.0, |last| last.t + Self::span_length(last, point, derivative));
            if nodes.last().is_none_or(|last| t > last.t) {
                nodes.push(Node { t, point, derivative });
            }
        }
        Self { nodes, closed }
    }

    /// The spline that keeps within `accuracy` of a curve, which is smooth between some `knots`. `node` gives a point
    /// of the curve with its unit tangent, and `point` the point alone.
    pub fn following(knots: &[f64], node: &dyn Fn(f64) -> Node, point: &dyn Fn(f64) -> Vec3, accuracy: f64) -> Self {
        let (mut nodes, mut pending) = (Vec::<Node>::new(), Vec::from_iter(knots.iter().rev().map(|&t| (node(t), 0))));
        while let Some((b, depth)) = pending.pop() {
            let Some(&a) = nodes.last() else {
                nodes.push(b);
                continue;
            };
            let length = Self::span_length(&a, b.point, b.derivative);
            let on_span = |s: f64| Self::between(&Node { t: 0.0, ..a }, &Node { t: length, ..b }, s);
            let fits = |share: f64| {
                let (p, mut s) = (point(a.t + (b.t - a.t) * share), share * length);
                for _ in 0..3 {
                    let (near, derivative) = on_span(s);
                    s += (p - near).dot(&derivative) / derivative.norm_squared();
                }
                let (nearest, _) = on_span(s);
                (nearest - p).norm() <= accuracy
            };
            let short = depth == MAX_DEPTH || depth > 0 && length <= 44.0 * accuracy;
            if short || a.derivative.dot(&b.derivative) >= MAX_TURN && [0.5, 0.25, 0.75].into_iter().all(fits) {
                nodes.push(b);
            } else {
                pending.extend([b, node((a.t + b.t) / 2.0)].map(|end| (end, depth + 1)));
            }
        }
        Self::through(nodes.iter().map(|node| (node.point, node.derivative)), false)
    }

    /// Whether it has a length, and no corner.
    pub fn is_smooth(&self) -> bool {
        self.nodes.len() > 1
            && self.nodes.windows(2).all(|pair| pair[0].derivative.dot(&pair[1].derivative) >= MAX_TURN)
    }

    /// What an affine map makes of it.
    pub fn mapped(&self, map: impl Fn(Vec3) -> Vec3) -> Self {
        let node = |node: &Node| {
            let point = map(node.point);
            Node { t: node.t, point, derivative: map(node.point + node.derivative) - point }
        };
        Self { nodes: self.nodes.iter().map(node).collect(), closed: self.closed }
    }

    /// The parameter length that makes a span from `last` closest to a circular arc.
    pub fn span_length(last: &Node, point: Vec3, tangent: Vec3) -> f64 {
        (point - last.point).norm() * (1.0 + (tangent - last.derivative).norm_squared() / 16.0)
    }

    pub fn range(&self) -> (f64, f64) {
        (self.nodes[0].t, self.nodes[self.nodes.len() - 1].t)
    }

    /// The point and the derivative at `t`.
    pub fn evaluate(&self, t: f64) -> (Vec3, Vec3) {
        let (start, end) = self.range();
        let t = if self.closed { start + (t - start).rem_euclid(end - start) } else { t };
        let next = self.nodes.partition_point(|node| node.t <= t).clamp(1, self.nodes.len() - 1);
        Self::between(&self.nodes[next - 1], &self.nodes[next], t)
    }

    /// The point and the derivative at `t` of the cubic that joins two nodes.
    pub fn between(a: &Node, b: &Node, t: f64) -> (Vec3, Vec3) {
        let length = b.t - a.t;
        let s = (t - a.t) / length;
        let slope = (b.point - a.point) / length;
        let square = 3.0 * slope - 2.0 * a.derivative - b.derivative;
        let cube = a.derivative + b.derivative - 2.0 * slope;
        (
            a.point + (a.derivative + (square + cube * s) * s) * (s * length),
            a.derivative + (2.0 * square + 3.0 * s * cube) * s,
        )
    }
}
