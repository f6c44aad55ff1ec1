//! A patch cut into nearly flat cells, with a tree of boxes to find the cells near a point or a line.

use nalgebra::Matrix3;
use serde::{Deserialize, Serialize};

use super::patch::Patch;
use crate::{Bounds, Vec2, Vec3, small};

/// The angle in radians through which a cell's edges may turn. Newton's method is safe well beyond it.
const MAX_TURN: f64 = 0.35;
/// Bounds the memory that a grid takes, whatever the patch.
const MAX_LINES: usize = 2048;
const MAX_CELLS: usize = 1 << 16;

#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Grid {
    /// The parameters between cells, along u and along v.
    pub lines: [Vec<f64>; 2],
    pub cells: Vec<Cell>,
    /// Leaves come in the order of `cells`.
    tree: Vec<Node>,
}

#[derive(Debug, Serialize, Deserialize)]
struct Node {
    bounds: Bounds,
    /// The node that follows all its descendants.
    after: usize,
    cell: Option<usize>,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct Cell {
    pub low: Vec2,
    pub high: Vec2,
    pub bounds: Bounds,
    /// A net of points on it, and how far it can stray from their hull.
    pub net: [Vec3; 9],
    stray: f64,
}

impl Cell {
    pub fn new(patch: &Patch, low: Vec2, high: Vec2) -> Self {
        let mut cell = Self { low, high, bounds: Bounds::EMPTY, net: [Vec3::zeros(); 9], stray: 0.0 };
        let p = [0.0, 0.5, 1.0].map(|u| [0.0, 0.5, 1.0].map(|v| patch.point(cell.at(u, v))));
        let sag = |a: Vec3, middle: Vec3, b: Vec3| (middle - (a + b) / 2.0).abs();
        let most = |sags: [Vec3; 3]| sags[0].sup(&sags[1]).sup(&sags[2]);
        let sags =
            most([0, 1, 2].map(|i| sag(p[0][i], p[1][i], p[2][i]))) + most(p.map(|row| sag(row[0], row[1], row[2])));
        // A parabola strays from its samples by a quarter of its sag. The rest is for what is not a parabola.
        let samples = Bounds::of(p.into_iter().flatten());
        let margin = sags.add_scalar(0.01 * samples.diagonal());
        cell.bounds = Bounds { min: samples.min - margin, max: samples.max + margin };
        (cell.net, cell.stray) =
            (std::array::from_fn(|i| p[i / 3][i % 3]), sags.norm() / 2.0 + 0.01 * samples.diagonal());
        cell
    }

    /// Whether a line passes beside the cell, or over it: its box says little where it lies at a slant.
    pub fn is_missed_by(&self, origin: Vec3, direction: Vec3) -> bool {
        let net = &self.net;
        [net[6] - net[0], net[8] - net[2], net[2] - net[0], net[8] - net[6]].into_iter().any(|side| {
            let Some(across) = side.cross(&direction).try_normalize(small::TINY) else { return false };
            let offsets = net.map(|p| (p - origin).dot(&across));
            offsets.iter().all(|&offset| offset > self.stray) || offsets.iter().all(|&offset| offset < -self.stray)
        })
    }

    /// The cell divided across its longer way.
    pub fn halves(&self, patch: &Patch) -> [Self; 2] {
        let length = |[a, b, c]: [usize; 3]| (self.net[a] - self.net[b]).norm() + (self.net[b] - self.net[c]).norm();
        let (u, v) = if length([1, 4, 7]) > length([3, 4, 5]) { (0.5, 1.0) } else { (1.0, 0.5) };
        [Self::new(patch, self.low, self.at(u, v)), Self::new(patch, self.at(1.0 - u, 1.0 - v), self.high)]
    }

    pub fn at(&self, u: f64, v: f64) -> Vec2 {
        self.low + (self.high - self.low).component_mul(&Vec2::new(u, v))
    }

    /// Where a line crosses the cell, by Newton's method from `uv`: the line's parameter and the patch's.
    fn crossing(&self, patch: &Patch, origin: Vec3, direction: Vec3, mut uv: Vec2) -> Option<(f64, Vec2)> {
        let accuracy = small::EXACT * self.bounds.diagonal() + small::NOISE * (origin.amax() + self.bounds.max.amax());
        for _ in 0..16 {
            let jet = patch.jet(uv);
            let t = (jet.point - origin).dot(&direction) / direction.norm_squared();
            let miss = origin + direction * t - jet.point;
            if miss.norm() <= accuracy {
                return Some((t, uv));
            }
            let step = Matrix3::from_columns(&[jet.du, jet.dv, -direction]).try_inverse()? * miss;
            let next = (uv + step.xy()).sup(&self.low).inf(&self.high);
            if (next - uv).norm() <= small::NEAR * step.xy().norm() {
                break;
            }
            uv = next;
        }
        None
    }

    /// Every crossing of a line with the cell; some of them more than once.
    pub fn crossings(&self, patch: &Patch, origin: Vec3, direction: Vec3) -> impl Iterator<Item = (f64, Vec2)> {
        const STARTS: [(f64, f64); 5] = [(0.5, 0.5), (0.05, 0.05), (0.95, 0.05), (0.05, 0.95), (0.95, 0.95)];
        // Only a line that grazes the cell can cross it twice.
        let steep = patch.normal(self.at(0.5, 0.5)).dot(&direction).abs() > 0.7 * direction.norm();
        let first = self.crossing(patch, origin, direction, self.at(0.5, 0.5));
        let others = if steep && first.is_some() { &[] } else { &STARTS[1..] };
        first
            .into_iter()
            .chain(others.iter().filter_map(move |&(u, v)| self.crossing(patch, origin, direction, self.at(u, v))))
    }
}

impl Grid {
    /// The grid over a rectangle of parameters, with at least `least` cells each way.
    pub fn new(patch: &Patch, low: Vec2, high: Vec2, least: usize) -> Self {
        let mut lines = [0, 1].map(|axis| lines(patch, axis, low, high, least));
        while lines[0].len() * lines[1].len() > MAX_CELLS || lines.iter().any(|lines| lines.len() > 8 * MAX_LINES) {
            let longer = &mut lines[usize::from(lines[1].len() > lines[0].len())];
            let last = longer.len() - 1;
            *longer = (0..last).step_by(2).chain([last]).map(|i| longer[i]).collect();
        }
        let mut grid = Self { lines, cells: Vec::new(), tree: Vec::new() };
        grid.grow(patch, [0, 1].map(|axis| [0, grid.lines[axis].len() - 1]));
        grid
    }

    fn grow(&mut self, patch: &Patch, block: [[usize; 2]; 2]) -> Bounds {
        let node = self.tree.len();
        self.tree.push(Node { bounds: Bounds::EMPTY, after: 0, cell: None });
        let [along_u, along_v] = block.map(|[first, last]| last - first);
        let axis = usize::from(along_v > along_u);
        let [first, last] = block[axis];
        let (bounds, cell) = if last - first == 1 {
            let corner = |i: usize| Vec2::from_fn(|axis, _| self.lines[axis][block[axis][i]]);
            self.cells.push(Cell::new(patch, corner(0), corner(1)));
            (self.cells[self.cells.len() - 1].bounds, Some(self.cells.len() - 1))
        } else {
            let mut halves = [block; 2];
            (halves[0][axis], halves[1][axis]) = ([first, (first + last) / 2], [(first + last) / 2, last]);
            (Bounds::around(halves.map(|half| self.grow(patch, half))), None)
        };
        self.tree[node] = Node { bounds, after: self.tree.len(), cell };
        bounds
    }

    /// The cells whose boxes pass a test, which must also pass any box round them.
    pub fn select(&self, test: impl Fn(&Bounds) -> bool) -> impl Iterator<Item = &Cell> {
        let mut node = 0;
        std::iter::from_fn(move || {
            loop {
                let Node { bounds, after, cell } = self.tree.get(node)?;
                let passes = test(bounds);
                node = if passes { node + 1 } else { *after };
                if let Some(cell) = cell.filter(|_| passes) {
                    return Some(&self.cells[cell]);
                }
            }
        })
    }

    /// The parameters of the point nearest to `p`, and its distance. Any point within `enough` will do.
    pub fn nearest(&self, patch: &Patch, p: Vec3, enough: f64) -> (Vec2, f64) {
        let distance = |node: usize| {
            let bounds = &self.tree[node].bounds;
            (p - p.sup(&bounds.min).inf(&bounds.max)).norm()
        };
        let (mut best, mut gap) = (self.cells[0].low, f64::INFINITY);
        let mut pending = vec![(0, 0.0)];
        while let Some((node, least)) = pending.pop().filter(|_| gap > enough) {
            if least >= gap {
                continue;
            }
            if let Some(cell) = self.tree[node].cell {
                let (uv, found) = patch.descend(p, self.cells[cell].at(0.5, 0.5));
                (best, gap) = if found < gap { (uv, found) } else { (best, gap) };
            } else {
                let [a @ (_, to_a), b @ (_, to_b)] =
                    [node + 1, self.tree[node + 1].after].map(|child| (child, distance(child)));
                pending.extend(if to_a < to_b { [b, a] } else { [a, b] });
            }
        }
        (best, gap)
    }
}

/// The knots along one axis, and more lines wherever the patch bends between them.
fn lines(patch: &Patch, axis: usize, low: Vec2, high: Vec2, least: usize) -> Vec<f64> {
    let (start, end) = (low[axis], high[axis]);
    let margin = small::SAME * (end - start);
    let knots = patch.bases[axis].spread(1, 1).into_iter().filter(|&t| t > start + margin && t < end - margin);
    let knots: Vec<f64> = [start].into_iter().chain(knots).chain([end]).collect();
    let most = (MAX_LINES / knots.len()).clamp(1, 16);
    let mut lines = vec![start];
    for pair in knots.windows(2) {
        let turn = |share: f64| {
            let tangents = [0.01, 0.33, 0.67, 0.99].map(|along: f64| {
                let mut uv = low.lerp(&high, share);
                uv[axis] = pair[0] + (pair[1] - pair[0]) * along;
                let jet = patch.jet(uv);
                [jet.du, jet.dv][axis].try_normalize(small::TINY).unwrap_or_default()
            });
            tangents.windows(2).map(|pair| (pair[1] - pair[0]).norm()).sum::<f64>()
        };
        let bend = [0.02, 0.37, 0.63, 0.98].map(turn).into_iter().fold(0.0, f64::max) / MAX_TURN;
        let count = (bend.max(least as f64 * (pair[1] - pair[0]) / (end - start)).ceil() as usize).clamp(1, most);
        lines.extend((1..count).map(|i| pair[0] + (pair[1] - pair[0]) * i as f64 / count as f64));
        lines.push(pair[1]);
    }
    lines
}
