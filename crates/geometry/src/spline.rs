//! Cubic Hermite splines: the one form of every curve that is not a line or an ellipse.

use crate::Vec3;

/// A point of a spline, with its parameter and the derivative there.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Node {
    pub t: f64,
    pub point: Vec3,
    pub derivative: Vec3,
}

/// Its maker places nodes so close that it is well within the model's tolerance of the true curve,
/// and turns by no more than about ten degrees from one node to the next.
#[derive(Clone, Debug, PartialEq)]
pub struct Spline {
    /// At least two, in increasing order of `t`.
    pub nodes: Vec<Node>,
    /// Whether the last node repeats the first, and parameters wrap round.
    pub closed: bool,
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
