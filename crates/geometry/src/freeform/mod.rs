//! Freeform faces, which are read and measured, and which analytic faces can cut.

mod basis;
mod contour;
mod grid;
mod measure;
mod net;
mod nurbs;
mod patch;
mod region;
#[cfg(test)]
mod tests;
mod trim;

pub use basis::Basis;
pub use net::{Knot, Net};
pub use nurbs::NurbsCurve;
pub use patch::Patch;

use nalgebra::Matrix2;
use serde::{Deserialize, Serialize};

use crate::{Bounds, Segment, Vec2, Vec3, small};
use grid::{Cell, Grid};
use region::Region;

/// A trimmed freeform face. Normals are the patch's own, whichever side the solid is on.
#[derive(Serialize, Deserialize)]
pub struct FreeformFace {
    pub bounds: Bounds,
    pub area: f64,
    /// The integral of the normal over the face.
    pub normal_sum: Vec3,
    /// The integral of `(p - bounds.centre()) · normal` over the face.
    pub flux: f64,
    /// Points spread over the inside of the face, exactly on it, with their normals. Never empty.
    pub samples: Vec<(Vec3, Vec3)>,
    /// The furthest that its edges are from its surface.
    pub gap: f64,
    /// About how far it is across the face, the short way.
    pub(crate) width: f64,
    pub(crate) tolerance: f64,
    patch: Patch,
    region: Region,
    grid: Grid,
}

impl FreeformFace {
    /// The part of a patch that is on the left of its edges, each given with whether it is run from start
    /// to end. Seams are left out, so a closed face has none. There is no face if the edges enclose nothing.
    pub fn new(patch: Patch, boundary: &[(&Segment, bool)], tolerance: f64) -> Option<Self> {
        let (region, gap) = trim::region(&patch, boundary, tolerance);
        let samples = (region.low < region.high).then(|| measure::samples(&patch, &region))?;
        let grid = Grid::new(&patch, region.low, region.high, 4);
        let extents: Vec<(Vec2, Vec2)> = region.arcs.iter().map(region::Arc::extent).collect();
        let touches = |cell: &&Cell| {
            extents.iter().any(|(low, high)| *low <= cell.high && cell.low <= *high)
                || region.contains(cell.at(0.5, 0.5))
        };
        let cells = grid.cells.iter().filter(touches).map(|cell| cell.bounds);
        let bounds = Bounds::around(cells.chain(boundary.iter().map(|(edge, _)| edge.bounds())));
        let measure::Measures { area, flux } = measure::measure(&patch, &grid, &region, bounds.centre());
        let normal_sum = measure::normal_sum(boundary, bounds.centre());
        let perimeter: f64 = boundary.iter().map(|(edge, _)| edge.length()).sum();
        let width = (2.0 * area / perimeter).min(area.sqrt() / 2.0);
        let sound = area > 0.0 && flux.is_finite() && !samples.is_empty();
        sound.then_some(Self { bounds, area, normal_sum, flux, samples, gap, width, tolerance, patch, region, grid })
    }

    /// The part of its patch, shifted, that some other edges bound.
    pub fn moved(&self, shift: Vec3, boundary: &[(&Segment, bool)]) -> Option<Self> {
        let mut patch = self.patch.clone();
        patch.points.iter_mut().for_each(|point| *point += (shift * point.w).push(0.0));
        Self::new(patch, boundary, self.tolerance)
    }

    /// Which of some points of its patch are on the left of a loop of edges.
    pub(crate) fn left_of(&self, edges: &[(&Segment, bool)], points: &[Vec3]) -> Vec<bool> {
        let (region, _) = trim::region(&self.patch, edges, self.tolerance);
        points.iter().map(|&p| region.contains(self.nearest(p))).collect()
    }

    pub fn patch(&self) -> &Patch {
        &self.patch
    }

    /// The points of its samples.
    pub fn points(&self) -> impl Iterator<Item = Vec3> {
        self.samples.iter().map(|&(p, _)| p)
    }

    /// Its untrimmed surface.
    pub fn net(&self) -> Net {
        self.patch.net()
    }

    /// The parameters of the point of the patch nearest to `p`.
    pub fn nearest(&self, p: Vec3) -> Vec2 {
        let enough = self.gap.min(small::SLIGHT * self.width) + small::EXACT * self.width;
        let (uv, _) = self.grid.nearest(&self.patch, p, enough);
        uv
    }

    /// The signed distance of `p` from the surface, and the normal at the point nearest to it.
    pub fn offset(&self, p: Vec3) -> (f64, Vec3) {
        let (point, normal) = self.patch.point_and_normal(self.nearest(p));
        ((p - point).norm().copysign((p - point).dot(&normal)), normal)
    }

    /// Whether the point of the surface that is nearest to `p` is in the face.
    pub fn contains(&self, p: Vec3) -> bool {
        self.region.contains(self.nearest(p))
    }

    /// The principal curvatures near `p`, the lesser first; positive where the surface bends away from its normal.
    pub fn curvatures(&self, p: Vec3) -> [f64; 2] {
        let uv = self.nearest(p);
        let jet = self.patch.jet(uv);
        let turn = |axis: usize| {
            let ends = [-small::NEAR, small::NEAR].map(|step| (uv + Vec2::ith(axis, step)).map(|t| t.clamp(0.0, 1.0)));
            (self.patch.normal(ends[1]) - self.patch.normal(ends[0])) / (ends[1] - ends[0])[axis]
        };
        let form = |u: Vec3, v: Vec3| Matrix2::new(jet.du.dot(&u), jet.du.dot(&v), jet.dv.dot(&u), jet.dv.dot(&v));
        let shape = form(jet.du, jet.dv).try_inverse().unwrap_or_else(Matrix2::zeros) * form(turn(0), turn(1));
        let mean = shape.trace() / 2.0;
        let half_gap = (mean * mean - shape.determinant()).max(0.0).sqrt();
        [mean - half_gap, mean + half_gap]
    }

    /// The chord from `p`, on an edge, to a point a little way into the face. The face is on the left of `tangent`.
    pub fn lean(&self, p: Vec3, tangent: Vec3) -> Vec3 {
        // From the foot of `p`, or a gap at the edge would tilt the chord.
        let (foot, normal) = self.patch.point_and_normal(self.nearest(p));
        let inward = normal.cross(&tangent).try_normalize(small::TINY).unwrap_or_else(|| crate::perpendicular(normal));
        // Near a tip, the face is narrower than its width.
        let chord = |share: f64| {
            let uv = self.nearest(foot + inward * (share * self.width));
            let chord = self.patch.point(uv) - foot;
            let ahead = chord.try_normalize(0.5 * share * self.width)?.dot(&inward) > 0.7;
            (ahead && self.region.contains(uv)).then_some(chord)
        };
        [0.1, 0.03, 0.01, 0.003].into_iter().find_map(chord).unwrap_or(inward * 0.003 * self.width)
    }

    /// Where the line `origin + t * direction` passes through the face: each `t` in order, and the normal there.
    pub fn hits(&self, origin: Vec3, direction: Vec3) -> Vec<(f64, Vec3)> {
        let cells = self.grid.select(|bounds| bounds.clip(origin, direction).is_some());
        let cells = cells.filter(|cell| !cell.is_missed_by(origin, direction));
        let crossings = cells.flat_map(|cell| cell.crossings(&self.patch, origin, direction));
        let inside = crossings.filter(|&(_, uv)| self.region.contains(uv));
        let mut hits: Vec<(f64, Vec3)> = inside.map(|(t, uv)| (t, self.patch.normal(uv))).collect();
        hits.sort_by(|(a, _), (b, _)| a.total_cmp(b));
        let same = small::SAME * self.bounds.diagonal() / direction.norm();
        hits.dedup_by(|(t, a), (before, b)| *t - *before <= same && a.dot(&direction) * b.dot(&direction) >= 0.0);
        hits
    }
}

impl std::fmt::Debug for FreeformFace {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter
            .debug_struct("FreeformFace")
            .field("bounds", &self.bounds)
            .field("area", &self.area)
            .finish_non_exhaustive()
    }
}
