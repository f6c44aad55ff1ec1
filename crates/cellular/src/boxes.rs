//! The spatial index of the model's faces. Changing an R-tree costs as much as scanning thousands of boxes, so the
//! faces that have changed since it was built are scanned, until there are enough to build it again.

use std::sync::Arc;

use refeature_geometry::{Bounds, Where};
use rstar::RTree;
use rstar::primitives::{GeomWithData, Rectangle};

use crate::FaceId;
use crate::arena::Id;

const LEAST_RECENT: usize = 256;

type Entry = GeomWithData<Rectangle<[f64; 3]>, FaceId>;

#[derive(Clone, Debug, Default)]
struct Slot {
    bounds: Option<Bounds>,
    recent: bool,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Boxes {
    by_face: Vec<Slot>,
    /// What it says of recent faces is out of date.
    tree: Option<Arc<RTree<Entry>>>,
    recent: Vec<FaceId>,
}

impl Boxes {
    /// Gives faces their boxes, or takes them out.
    pub fn update(&mut self, changes: impl Iterator<Item = (FaceId, Option<Bounds>)>) {
        for (face, now) in changes {
            self.by_face.resize(self.by_face.len().max(face.index() + 1), Slot::default());
            let slot = &mut self.by_face[face.index()];
            if slot.bounds != now {
                let was = std::mem::replace(slot, Slot { bounds: now, recent: true });
                self.recent.extend((!was.recent).then_some(face));
            }
        }
        if self.recent.len() > LEAST_RECENT + 4 * self.by_face.len().isqrt() {
            self.recent.drain(..).for_each(|face| self.by_face[face.index()].recent = false);
            let entry = |(index, slot): (usize, &Slot)| {
                let bounds = slot.bounds.filter(|bounds| bounds.diagonal().is_finite())?;
                Some(Entry::new(Rectangle::from_corners(bounds.min.into(), bounds.max.into()), FaceId(index)))
            };
            self.tree = Some(Arc::new(RTree::bulk_load(self.by_face.iter().enumerate().filter_map(entry).collect())));
        }
    }

    /// The faces, in order, whose boxes are `wanted`. So must be any box round one that is.
    pub fn select(&self, wanted: impl Fn(&Bounds) -> bool) -> Vec<FaceId> {
        let mut faces: Vec<FaceId> = self
            .recent
            .iter()
            .copied()
            .filter(|face| self.by_face[face.index()].bounds.as_ref().is_some_and(&wanted))
            .collect();
        if let Some(tree) = &self.tree {
            let found = tree.locate_with_selection_function(Where(wanted)).map(|entry| entry.data);
            faces.extend(found.filter(|face| !self.by_face[face.index()].recent));
        }
        faces.sort_unstable();
        faces
    }
}

#[cfg(test)]
mod tests {
    use refeature_geometry::Vec3;

    use super::*;

    #[test]
    fn it_finds_what_a_scan_does_while_faces_come_move_and_go() {
        let at = |k: usize| Vec3::new((k * 7 % 31) as f64, (k * 11 % 17) as f64, 0.0);
        let (mut boxes, mut plain) = (Boxes::default(), vec![None; 4 * LEAST_RECENT]);
        for k in 0..plain.len() {
            let changes =
                [(k, Some(Bounds::of([at(k)]).grown(0.7))), (k / 2, (k % 4 == 1).then(|| Bounds::of([at(k)])))];
            changes.iter().for_each(|&(face, bounds)| plain[face] = bounds);
            boxes.update(changes.into_iter().map(|(face, bounds)| (FaceId(face), bounds)));
            let wanted = |bounds: &Bounds| bounds.reaches(at(k), 3.0);
            let scan = (0..plain.len()).filter(|&face| plain[face].as_ref().is_some_and(wanted));
            assert!(scan.map(FaceId).eq(boxes.select(wanted)));
        }
        assert!(boxes.tree.is_some());
    }
}
