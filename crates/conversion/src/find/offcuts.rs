//! Offcuts: a block round each cell of scrap, cut down to the cell's own planes where the part is in the way.

use refeature_geometry::{BasicShape, Vec3};

use super::Scene;
use crate::candidate::Candidate;
use crate::range::spread;

pub(super) fn find(scene: &Scene, found: &mut Vec<Candidate>) {
    let (frame, tolerance) = (scene.stock.block.frame, scene.part.tolerance);
    for patch in scene.targets.patches.iter().filter(|patch| patch.face.is_none()) {
        // Spare all round, so that only the clips lie on faces that are there already.
        let corners = patch.bounds.grown(0.1 * patch.bounds.diagonal()).corners().map(|p| frame.local(p));
        let spans = [0, 1, 2].map(|axis| spread(corners.map(|p| p[axis])));
        let [low, high] = [spans.map(|span| span.low), spans.map(|span| span.high)].map(Vec3::from);
        let block = BasicShape::block(frame.at(frame.point(low)), high - low);
        let mut clip = scene.targets.planes[&patch.cell].clone();
        clip.retain(|plane| patch.targets.iter().all(|target| plane.depth(target.point) > -2.0 * tolerance));
        let clipped = BasicShape { clip, ..block.clone() };
        found.extend([block, clipped].into_iter().find(|shape| scene.part.is_clear(shape)).map(Candidate::new));
    }
}
