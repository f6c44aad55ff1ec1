//! The part of a patch's unit square that a face covers.

use serde::{Deserialize, Serialize};

use crate::{Vec2, small};

/// A piece of parabola in the square.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct Arc {
    pub start: Vec2,
    pub middle: Vec2,
    pub end: Vec2,
}

impl Arc {
    pub fn straight(start: Vec2, end: Vec2) -> Self {
        Self { start, middle: (start + end) / 2.0, end }
    }

    pub fn reversed(self) -> Self {
        Self { start: self.end, middle: self.middle, end: self.start }
    }

    /// The linear and the square coefficient, which are exactly zero along an axis that the arc does not move on.
    fn coefficients(&self) -> (Vec2, Vec2) {
        let square = 2.0 * ((self.end - self.middle) - (self.middle - self.start));
        (self.end - self.start - square, square)
    }

    /// The point and the derivative at a share of the way along.
    pub fn evaluate(&self, s: f64) -> (Vec2, Vec2) {
        let (linear, square) = self.coefficients();
        (self.start + (linear + square * s) * s, linear + square * (2.0 * s))
    }

    pub fn point(&self, s: f64) -> Vec2 {
        let (linear, square) = self.coefficients();
        self.start + (linear + square * s) * s
    }

    /// The corners of a rectangle that holds it.
    pub fn extent(&self) -> (Vec2, Vec2) {
        let (linear, _) = self.coefficients();
        let control = self.start + linear / 2.0;
        (self.start.inf(&self.end).inf(&control), self.start.sup(&self.end).sup(&control))
    }

    /// Whether it passes through a rectangle.
    pub fn may_enter(&self, low: Vec2, high: Vec2) -> bool {
        let (least, most) = self.extent();
        let crosses = |axis: usize, level: f64| {
            let mut across = self.crossings(axis, level).map(|(share, _)| self.point(share)[1 - axis]);
            across.any(|across| (low[1 - axis]..=high[1 - axis]).contains(&across))
        };
        least <= high
            && low <= most
            && (low <= self.start && self.start <= high
                || (0..2).any(|axis| crosses(axis, low[axis]) || crosses(axis, high[axis])))
    }

    /// The shares at which one coordinate passes `level`, each with 1 if it is rising and -1 if not.
    /// An end exactly on the level counts as above it, so arcs that join never count a crossing twice.
    pub fn crossings(&self, axis: usize, level: f64) -> impl Iterator<Item = (f64, i32)> {
        let (linear, square) = self.coefficients();
        let (a, b, c) = (square[axis], linear[axis], self.start[axis] - level);
        let root = |sign: i32| {
            let slope = f64::from(sign) * (b * b - 4.0 * a * c).max(0.0).sqrt();
            let s = if slope * b > 0.0 { -2.0 * c / (b + slope) } else { (slope - b) / (2.0 * a) };
            (if s > 0.0 { s.min(1.0) } else { 0.0 }, sign)
        };
        let turns_back = a * b < 0.0 && b.abs() < 2.0 * a.abs() && b * b > 4.0 * a * c && (a > 0.0) == (c >= 0.0);
        let signs: &[i32] = match (c >= 0.0, self.end[axis] >= level) {
            (false, true) => &[1],
            (true, false) => &[-1],
            _ if turns_back => &[1, -1],
            _ => &[],
        };
        let mut found = [None; 2];
        signs.iter().zip(&mut found).for_each(|(&sign, slot)| *slot = Some(root(sign)));
        found.into_iter().flatten()
    }

    /// The integral of `u dv`.
    pub fn area(&self) -> f64 {
        let [start, middle, end] = [0.0, 0.5, 1.0].map(|s| self.evaluate(s)).map(|(uv, slope)| uv.x * slope.y);
        (start + 4.0 * middle + end) / 6.0
    }
}

/// The points round which its arcs wind once, anticlockwise.
#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Region {
    pub arcs: Vec<Arc>,
    pub low: Vec2,
    pub high: Vec2,
}

impl Region {
    pub fn new(arcs: Vec<Arc>) -> Self {
        let (zero, one) = (Vec2::zeros(), Vec2::repeat(1.0));
        let (low, high) =
            arcs.iter().map(Arc::extent).fold((one, zero), |(low, high), (from, to)| (low.inf(&from), high.sup(&to)));
        Self { arcs, low: low.sup(&zero), high: high.inf(&one) }
    }

    /// Where the line on which one coordinate is `level` meets the arcs: the other coordinate, and the change in winding.
    fn crossings(&self, axis: usize, level: f64) -> impl Iterator<Item = (f64, i32)> {
        let turn = if axis == 0 { 1 } else { -1 };
        let of =
            move |arc| Arc::crossings(arc, axis, level).map(move |(s, sign)| (arc.point(s)[1 - axis], sign * turn));
        // An arc keeps within this distance of its middle.
        let may_reach = move |arc: &&Arc| {
            let [start, middle, end] = [arc.start[axis], arc.middle[axis], arc.end[axis]];
            (level - middle).abs() <= 2.0 * ((start - middle).abs() + (end - middle).abs())
        };
        self.arcs.iter().filter(may_reach).flat_map(of)
    }

    pub fn contains(&self, uv: Vec2) -> bool {
        // A point on the square's side may be on a seam, in the middle of the face.
        let uv = uv.map(|t| t.clamp(small::DRIFT, 1.0 - small::DRIFT));
        self.crossings(0, uv.x).filter(|&(v, _)| v < uv.y).map(|(_, turn)| turn).sum::<i32>() > 0
    }

    /// The stretches within the region of the line on which one coordinate is `level`.
    pub fn stretches(&self, axis: usize, level: f64) -> Vec<(f64, f64)> {
        let mut crossings: Vec<(f64, i32)> = self.crossings(axis, level).collect();
        crossings.sort_by(|(a, _), (b, _)| a.total_cmp(b));
        // Edges along a seam or through a pole leave slivers of rounding error.
        let (mut winding, least) = (0, small::CLOSE * (self.high - self.low)[1 - axis]);
        let inside = |pair: &[(f64, i32)]| {
            let ((from, turn), (to, _)) = (pair[0], pair[1]);
            winding += turn;
            (winding > 0 && to - from > least).then_some((from, to))
        };
        crossings.windows(2).filter_map(inside).collect()
    }
}
