//! Where an analytic face crosses a freeform one: the zero contour of its distance, as a function of the patch's two
//! parameters. Every piece of the patch is bounded, not sampled, so a face with no such points is certainly clear.

use super::FreeformFace;
use super::grid::Cell;
use crate::roots::{Sample, bracketed};
use crate::{Region, Vec2, Vec3};

/// How many pieces may be looked at for one pair of faces. What takes more is too near to call.
const MAX_PIECES: usize = 200_000;
/// The rows and columns of a piece's net of nine points.
const LINES: [[usize; 3]; 6] = [[0, 1, 2], [3, 4, 5], [6, 7, 8], [0, 3, 6], [1, 4, 7], [2, 5, 8]];

impl FreeformFace {
    /// Points inside both faces, on each branch of their section that is deeper than `margin`. `own` is this face with
    /// its edges. The error is a place where it cannot be told.
    pub(crate) fn contour_points(&self, own: &Region, other: &Region, margin: f64) -> Result<Vec<Vec3>, Vec3> {
        let (reach, mut found) = (other.bounds.grown(margin), Vec::new());
        let mut pending: Vec<Cell> = self.grid.select(|bounds| bounds.overlaps(&reach)).copied().collect();
        let (mut budget, finest) = (0..MAX_PIECES, (other.half_width() / 4.0).min(self.width / 8.0).max(margin));
        while let Some(piece) = pending.pop() {
            let (centre, radius) = (piece.bounds.centre(), piece.bounds.diagonal() / 2.0);
            if !piece.bounds.overlaps(&reach) || other.is_beyond(centre, radius + margin) || self.is_trimmed_off(&piece)
            {
                continue;
            }
            budget.next().ok_or(centre)?;
            let distances = piece.net.map(|p| other.surface.distance(p));
            let by_distance = |a: &usize, b: &usize| distances[*a].total_cmp(&distances[*b]);
            let [low, high] = [(0..9).min_by(by_distance), (0..9).max_by(by_distance)].map(Option::unwrap_or_default);
            // Once the net resolves the other surface, the distance strays from it by less than it bends.
            let bend = |[a, b, c]: [usize; 3]| (distances[a] + distances[c] - 2.0 * distances[b]).abs();
            let is_resolved = radius * other.surface.sharpness(other.surface.project(centre)) < 0.5;
            let stray = if is_resolved { LINES.map(bend).into_iter().fold(0.0, f64::max) } else { radius };
            if distances[low] - stray > -margin || distances[high] + stray < margin {
                continue;
            }
            let crosses = distances[low] < -margin && distances[high] > margin;
            if crosses && is_resolved {
                let place = |k: usize| piece.at((k / 3) as f64 / 2.0, (k % 3) as f64 / 2.0);
                let (uv, p) = self.zero_between([place(low), place(high)], other);
                let is_clear = |face: &Region| !face.is_near_edge(p, 4.0 * margin);
                if self.region.contains(uv) && other.contains(p) && is_clear(own) && is_clear(other) {
                    found.push(p);
                    continue;
                }
            }
            if radius > if crosses && is_resolved { finest } else { margin } && (crosses || stray > margin) {
                pending.extend(piece.halves(&self.patch));
            }
        }
        Ok(found)
    }

    fn zero_between(&self, [from, to]: [Vec2; 2], other: &Region) -> (Vec2, Vec3) {
        let distance = |t: f64| other.surface.distance(self.patch.point(from.lerp(&to, t)));
        let [a, b] = [0.0, 1.0].map(|t| Sample { t, value: distance(t) });
        let uv = from.lerp(&to, bracketed(distance, a, b));
        (uv, self.patch.point(uv))
    }

    fn is_trimmed_off(&self, piece: &Cell) -> bool {
        !self.region.contains(piece.at(0.5, 0.5))
            && !self.region.arcs.iter().any(|arc| arc.may_enter(piece.low, piece.high))
    }
}

impl Region {
    /// Whether all of an analytic face is further from `p` than a distance.
    fn is_beyond(&self, p: Vec3, distance: f64) -> bool {
        self.surface.distance(p).abs() > distance
            || !self.is_near_edge(p, distance) && !self.contains(self.surface.project(p))
    }
}
