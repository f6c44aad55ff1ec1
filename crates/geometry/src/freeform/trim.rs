//! Finds a face's region by projecting its edges onto its patch. Files' own pcurves are optional and often poor.
//!
//! On a closed patch the projection jumps from one side of the square to the other. Each jump is bridged by a
//! path round the square's rim. Which way round does not matter: the choices differ by whole turns round
//! the square, and only one number of those gives an area between none and all of it.

use super::grid::Grid;
use super::patch::Patch;
use super::region::{Arc, Region};
use crate::{Segment, Vec2, Vec3, small};

/// Enough halving to find where an edge crosses a seam to within the tolerance.
const MAX_DEPTH: usize = 24;
/// Bounds the work on an edge that does not follow the patch at all.
const MAX_ARCS: usize = 20_000;

/// A point of an edge, and its foot on the patch.
#[derive(Clone, Copy)]
struct Foot {
    t: f64,
    point: Vec3,
    uv: Vec2,
    gap: f64,
}

struct Tracer<'a> {
    patch: &'a Patch,
    grid: Grid,
    tolerance: f64,
    arcs: Vec<Arc>,
    /// The arcs round the rim, which stand for no edge.
    bridges: Vec<Arc>,
    gap: f64,
}

/// The region on the left of the edges, and the furthest that they are from the patch.
pub(super) fn region(patch: &Patch, boundary: &[(&Segment, bool)], tolerance: f64) -> (Region, f64) {
    let grid = Grid::new(patch, Vec2::zeros(), Vec2::repeat(1.0), 2);
    let mut tracer = Tracer { patch, grid, tolerance, arcs: Vec::new(), bridges: Vec::new(), gap: 0.0 };
    let (mut starts, ends): (Vec<Foot>, Vec<Foot>) =
        boundary.iter().map(|&(edge, forward)| tracer.edge(edge, forward)).unzip();
    for end in ends {
        let distance = |i: &usize| (starts[*i].point - end.point).norm_squared();
        if let Some(next) = (0..starts.len()).min_by(|a, b| distance(a).total_cmp(&distance(b))) {
            tracer.link(end, starts.swap_remove(next));
        }
    }
    let Tracer { mut arcs, bridges, gap, .. } = tracer;
    let length: f64 = arcs.iter().map(|arc| (arc.end - arc.start).norm()).sum();
    let area: f64 = arcs.iter().chain(&bridges).map(Arc::area).sum();
    // An area of about a whole number is all of the square or a speck. Short or distant edges tell which.
    let turns = match (area - area.round()).abs() < small::CLOSE {
        true if bridges.is_empty() && area > small::ROUNDING && area < 0.5 => 0.0,
        true if length > 0.5 || boundary.is_empty() || area - area.round() < 0.0 => 1.0 - area.round(),
        _ => -area.floor(),
    };
    arcs.extend(bridges);
    let square = [(0.0, 0.0), (1.0, 0.0), (1.0, 1.0), (0.0, 1.0), (0.0, 0.0)].map(|(u, v)| Vec2::new(u, v));
    for _ in 0..(turns.abs() as usize).min(1000) {
        let sides = square.windows(2).map(|side| Arc::straight(side[0], side[1]));
        arcs.extend(sides.map(|side| if turns > 0.0 { side } else { side.reversed() }));
    }
    (Region::new(arcs), gap)
}

impl Tracer<'_> {
    /// Traces an edge in the direction that the face runs it, and returns its two ends.
    fn edge(&mut self, edge: &Segment, forward: bool) -> (Foot, Foot) {
        let mut breaks = edge.breaks();
        if !forward {
            breaks.reverse();
        }
        // A spline's nodes can be far closer than arcs need to be; those turn by about 20 degrees.
        let tangent = |t: f64| edge.curve.derivative(t).normalize();
        let first = self.foot(edge, breaks[0], None);
        let mut last = first;
        for (i, &t) in breaks.iter().enumerate().skip(1) {
            if i + 1 == breaks.len() || i % 8 == 0 || tangent(t).dot(&tangent(last.t)) < 0.94 {
                let middle = self.foot(edge, (last.t + t) / 2.0, Some((last.uv, last.gap)));
                let next = self.foot(edge, t, Some((middle.uv, middle.gap)));
                self.follow(edge, [last, middle, next], 0);
                last = next;
            }
        }
        (first, last)
    }

    /// Projects a point of an edge, from the parameters and the gap of one nearby if there is one.
    fn foot(&mut self, edge: &Segment, t: f64, near: Option<(Vec2, f64)>) -> Foot {
        let point = edge.curve.point(t);
        let (mut uv, mut gap) = near.map_or((Vec2::zeros(), f64::INFINITY), |(uv, _)| self.patch.descend(point, uv));
        // Stopping short at the rim is how a seam shows itself.
        let at_rim = uv.min() == 0.0 || uv.max() == 1.0;
        if gap > self.tolerance + near.filter(|_| !at_rim).map_or(0.0, |(_, gap)| 3.0 * gap) {
            let (other, distance) = self.grid.nearest(self.patch, point, self.tolerance);
            if distance < gap * 0.9 {
                (uv, gap) = (other, distance);
            }
        }
        self.gap = self.gap.max(gap);
        Foot { t, point, uv, gap }
    }

    fn follow(&mut self, edge: &Segment, [a, middle, b]: [Foot; 3], depth: usize) {
        let gap = a.gap.max(middle.gap).max(b.gap);
        let length = (a.point - middle.point).norm() + (middle.point - b.point).norm();
        // Detail finer than the edge's own gap to the patch means nothing.
        if length <= 4.0 * self.tolerance + gap || depth == MAX_DEPTH || self.arcs.len() > MAX_ARCS {
            return self.link(a, b);
        }
        let arc = Arc { start: a.uv, middle: middle.uv, end: b.uv };
        let mut fits = true;
        let [early, late] = [0.25, 0.75].map(|share: f64| {
            let guess = arc.point(share).map(|t| t.clamp(0.0, 1.0));
            let foot = self.foot(edge, a.t + (b.t - a.t) * share, Some((guess, gap)));
            // A guess that is merely early or late is as good as any, so long as it is not far out.
            let miss = self.patch.point(guess) - self.patch.point(foot.uv);
            let across = miss.cross(&edge.curve.derivative(foot.t).normalize()).norm();
            fits &= miss.norm() <= 0.02 * length && across <= 4.0 * self.tolerance + 0.5 * gap;
            foot
        });
        for half in [[a, early, middle], [middle, late, b]] {
            let arc = Arc { start: half[0].uv, middle: half[1].uv, end: half[2].uv };
            // Where a point is on both sides of a seam, it can fit well and still be on the wrong one.
            if fits && (arc.middle - (arc.start + arc.end) / 2.0).amax() < 0.1 {
                self.arcs.push(arc);
            } else {
                self.follow(edge, half, depth + 1);
            }
        }
    }

    /// Joins the feet of two points that are all but the same: directly, unless a seam lies between.
    fn link(&mut self, from: Foot, to: Foot) {
        let slack = 10.0 * (self.tolerance + from.gap + to.gap + (from.point - to.point).norm());
        let stays = |share: f64| (self.patch.point(from.uv.lerp(&to.uv, share)) - from.point).norm() <= slack;
        if from.uv == to.uv {
        } else if (from.uv - to.uv).amax() < 0.5 || stays(0.3) && stays(0.6) {
            self.arcs.push(Arc::straight(from.uv, to.uv));
        } else {
            let path: Vec<Vec2> = to_corner(from.uv).into_iter().chain(to_corner(to.uv).into_iter().rev()).collect();
            let steps = path.windows(2).filter(|step| step[0] != step[1]);
            self.bridges.extend(steps.map(|step| Arc::straight(step[0], step[1])));
        }
    }
}

/// A path out to the nearest side of the square, and round the rim to the origin.
fn to_corner(uv: Vec2) -> [Vec2; 4] {
    let depth = uv.map(|t| t.min(1.0 - t));
    let axis = usize::from(depth.y < depth.x);
    let mut side = uv;
    side[axis] = uv[axis].round();
    [uv, side, Vec2::ith(axis, side[axis]), Vec2::zeros()]
}
