//! The spatial index of the model's faces.

use refeature_geometry::{Bounds, Where};
use rstar::RTree;
use rstar::primitives::{GeomWithData, Rectangle};

use crate::FaceId;

/// Until there have been more faces than this, scanning their boxes costs less than keeping a tree.
const FEW: usize = 256;

type Entry = GeomWithData<Rectangle<[f64; 3]>, FaceId>;

#[derive(Clone, Debug, Default)]
pub(crate) struct Boxes {
    by_face: Vec<Option<Bounds>>,
    tree: Option<RTree<Entry>>,
}

fn entry(face: FaceId, bounds: Bounds) -> Entry {
    Entry::new(Rectangle::from_corners(bounds.min.into(), bounds.max.into()), face)
}

impl Boxes {
    /// Gives a face a box, or takes it out.
    pub fn set(&mut self, face: FaceId, now: Option<Bounds>) {
        self.by_face.resize(self.by_face.len().max(face.0 + 1), None);
        if self.tree.is_none() && self.by_face.len() > FEW {
            // One by one: rstar panics on inserting into some of the trees that its bulk loading makes.
            let mut tree = RTree::new();
            self.all().for_each(|(face, bounds)| tree.insert(entry(face, *bounds)));
            self.tree = Some(tree);
        }
        let before = std::mem::replace(&mut self.by_face[face.0], now);
        if let Some(tree) = self.tree.as_mut().filter(|_| before != now) {
            before.and_then(|bounds| tree.remove(&entry(face, bounds)));
            now.into_iter().for_each(|bounds| tree.insert(entry(face, bounds)));
        }
    }

    fn all(&self) -> impl Iterator<Item = (FaceId, &Bounds)> {
        self.by_face.iter().enumerate().filter_map(|(index, bounds)| Some((FaceId(index), bounds.as_ref()?)))
    }

    /// The faces, in order, whose boxes are `wanted`. So must be any box round one that is.
    pub fn select(&self, wanted: impl Fn(&Bounds) -> bool) -> Vec<FaceId> {
        let Some(tree) = &self.tree else { return self.all().filter(|it| wanted(it.1)).map(|it| it.0).collect() };
        let mut faces: Vec<_> = tree.locate_with_selection_function(Where(wanted)).map(|entry| entry.data).collect();
        faces.sort_unstable();
        faces
    }
}

#[cfg(test)]
mod tests {
    use refeature_geometry::Vec3;

    use super::*;

    #[test]
    fn nothing_is_lost_when_the_tree_takes_over() {
        let at = |k: usize| Vec3::new((k * 7 % 31) as f64, (k * 11 % 17) as f64, 0.0);
        let mut boxes = Boxes::default();
        for k in 0..2 * FEW {
            boxes.set(FaceId(k), Some(Bounds::of([at(k)]).grown(0.7)));
            boxes.set(FaceId(k / 2), Some(Bounds::of([at(k + 1)])).filter(|_| k % 3 == 0));
            let wanted = |bounds: &Bounds| bounds.reaches(at(k), 3.0);
            assert!(boxes.all().filter(|it| wanted(it.1)).map(|it| it.0).eq(boxes.select(wanted)));
        }
        assert!(boxes.tree.is_some());
    }
}
