//! Seams: boxes in a view of their own that divide a large model's cells.
//!
//! A plate with a thousand holes is one cell, and its top is one face. Whatever touches them pays for all the
//! holes. Seams keep every cell and face small, so an edit costs the same in a model of any size.

use refeature_geometry::{Bounds, Vec3, small};

/// Halving stops at this many bodies. With fewer, most bodies cross a seam; with more, cells grow dear again.
const BODIES_PER_BOX: usize = 12;

/// Below this many bodies, seams cost more than they save.
pub(crate) const WORTHWHILE: usize = 32;

/// A box round all the bodies, then one half of it, one half of each half, and so on.
pub(crate) fn plan(bodies: &[Bounds]) -> Vec<Bounds> {
    let all = Bounds::around(bodies.iter().copied());
    let mut boxes = vec![all.grown(0.013_7 * all.diagonal())];
    let mut waiting = vec![(boxes[0], bodies.to_vec())];
    while let Some((room, bodies)) = waiting.pop() {
        let Some((axis, level)) = best_cut(&room, &bodies) else { continue };
        let (mut below, mut above) = (room, room);
        (below.max[axis], above.min[axis]) = (level, level);
        boxes.push(below);
        let (lower, upper) = bodies.into_iter().partition(|body| body.centre()[axis] < level);
        waiting.extend([(below, lower), (above, upper)]);
    }
    boxes
}

/// The plane that leaves a good share of the bodies on each side, passes through few, and grazes none.
fn best_cut(room: &Bounds, bodies: &[Bounds]) -> Option<(usize, f64)> {
    let count = bodies.len();
    let spread = Bounds::of(bodies.iter().map(Bounds::centre));
    let spread: Vec3 = spread.max - spread.min;
    let axis = (count > BODIES_PER_BOX).then(|| spread.iamax())?;
    let sorted = |of: &dyn Fn(&Bounds) -> f64| {
        let mut levels: Vec<f64> = bodies.iter().map(of).collect();
        levels.sort_by(f64::total_cmp);
        levels
    };
    let (starts, centres, ends) = (sorted(&|b| b.min[axis]), sorted(&|b| b.centre()[axis]), sorted(&|b| b.max[axis]));
    let mut marks: Vec<f64> = starts.iter().chain(&centres).chain(&ends).copied().collect();
    marks.sort_by(f64::total_cmp);
    // Off the middle of a gap, where a later feature is likely to have a face.
    let gaps = marks.windows(2).filter(|pair| pair[1] - pair[0] > small::SAME * spread[axis]);
    let levels = gaps.map(|pair| pair[0] + (pair[1] - pair[0]) * 0.471_3);
    let scored = levels.filter(|level| room.min[axis] < *level && *level < room.max[axis]).filter_map(|level| {
        let before = |levels: &[f64]| levels.partition_point(|&other| other < level);
        let (lower, crossed) = (before(&centres), before(&starts) - before(&ends));
        (4 * lower.min(count - lower) >= count).then_some(((crossed, lower.abs_diff(count / 2)), level))
    });
    let ((crossed, _), level) = scored.min_by_key(|&(score, _)| score)?;
    (2 * crossed < count).then_some((axis, level))
}
