//! Proving that a freeform face and an analytic one do not meet. Every piece of the patch is enclosed, not sampled.

use super::FreeformFace;
use super::grid::Cell;
use crate::{Region, Vec3};

/// How many pieces may be looked at for one pair of faces. What takes more is too near to call.
const MAX_PIECES: usize = 200_000;

impl FreeformFace {
    /// A point near which it may come within `margin` of an analytic face. None if it is certainly clear of it.
    pub fn approach(&self, other: &Region, margin: f64) -> Option<Vec3> {
        let reach = other.bounds.grown(margin);
        let mut pending: Vec<Cell> = self.grid.select(|bounds| bounds.overlaps(&reach)).copied().collect();
        let mut budget = 0..MAX_PIECES;
        while let Some(piece) = pending.pop() {
            let (centre, radius) = (piece.bounds.centre(), piece.bounds.diagonal() / 2.0);
            if !piece.bounds.overlaps(&reach) || other.is_beyond(centre, radius + margin) || self.is_trimmed_off(&piece)
            {
                continue;
            }
            if radius <= margin || budget.next().is_none() {
                return Some(centre);
            }
            pending.extend(piece.halves(&self.patch));
        }
        None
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
