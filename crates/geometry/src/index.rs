//! Finding those of a list of things whose boxes are somewhere.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree, RTreeObject, SelectionFunction};

use crate::Bounds;

/// A list that is no longer than this is always scanned.
const SHORT: usize = 96;
/// Building a tree costs about as much as this many scans, and most lists are asked only a few times.
const SCANS: usize = 40;

type Entry = GeomWithData<Rectangle<[f64; 3]>, usize>;

/// It stands beside a list whose boxes do not change.
#[derive(Debug, Default)]
pub struct Index {
    asked: AtomicUsize,
    tree: OnceLock<RTree<Entry>>,
}

impl Clone for Index {
    fn clone(&self) -> Self {
        Self::default()
    }
}

/// Selects from an R-tree what has a box that passes a test.
pub struct Where<F>(pub F);

impl<T: RTreeObject<Envelope = AABB<[f64; 3]>>, F: Fn(&Bounds) -> bool> SelectionFunction<T> for Where<F> {
    fn should_unpack_parent(&self, envelope: &AABB<[f64; 3]>) -> bool {
        self.0(&Bounds { min: envelope.lower().into(), max: envelope.upper().into() })
    }

    fn should_unpack_leaf(&self, leaf: &T) -> bool {
        SelectionFunction::<T>::should_unpack_parent(self, &leaf.envelope())
    }
}

impl Index {
    /// The places, in order, of the items whose boxes are `wanted`. So must be any box round one that is.
    #[inline]
    pub fn select<'a, T>(
        &self,
        items: &'a [T],
        bounds: impl Fn(&T) -> &Bounds + 'a,
        wanted: impl Fn(&Bounds) -> bool + 'a,
    ) -> impl Iterator<Item = usize> + 'a {
        let (mut scanned, mut found) = (0..items.len(), Vec::new());
        if self.pays(items.len()) {
            (scanned, found) = (0..0, self.look_up(&mut items.iter().map(|item| *bounds(item)), &wanted));
        }
        scanned.filter(move |&place| wanted(bounds(&items[place]))).chain(found)
    }

    /// Whether any of them passes a test. It stops at the first, and so need not find them all.
    pub fn any<T>(
        &self,
        items: &[T],
        bounds: impl Fn(&T) -> &Bounds,
        wanted: impl Fn(&Bounds) -> bool,
        test: impl Fn(&T) -> bool,
    ) -> bool {
        if !self.pays(items.len()) {
            return items.iter().any(|item| wanted(bounds(item)) && test(item));
        }
        let tree = self.tree(&mut items.iter().map(|item| *bounds(item)));
        tree.locate_with_selection_function(Where(wanted)).any(|entry| test(&items[entry.data]))
    }

    #[inline]
    fn pays(&self, count: usize) -> bool {
        count > SHORT && (self.tree.get().is_some() || self.asked.fetch_add(1, Ordering::Relaxed) >= SCANS)
    }

    fn tree(&self, boxes: &mut dyn Iterator<Item = Bounds>) -> &RTree<Entry> {
        self.tree.get_or_init(|| {
            let entry =
                |(place, it): (usize, Bounds)| Entry::new(Rectangle::from_corners(it.min.into(), it.max.into()), place);
            RTree::bulk_load(boxes.enumerate().filter(|(_, it)| it.diagonal().is_finite()).map(entry).collect())
        })
    }

    fn look_up(&self, boxes: &mut dyn Iterator<Item = Bounds>, wanted: &dyn Fn(&Bounds) -> bool) -> Vec<usize> {
        let mut found: Vec<usize> =
            self.tree(boxes).locate_with_selection_function(Where(wanted)).map(|entry| entry.data).collect();
        found.sort_unstable();
        found
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Vec3;

    #[test]
    fn the_tree_finds_what_a_scan_does() {
        let at = |k: usize| Vec3::new((k * 7 % 31) as f64, (k * 11 % 17) as f64, 0.0);
        let boxes: Vec<Bounds> = (0..500).map(|k| Bounds::of([at(k)]).grown(0.7)).chain([Bounds::EMPTY]).collect();
        let index = Index::default();
        for k in 0..3 * SCANS {
            let wanted = |bounds: &Bounds| bounds.reaches(at(k), 1.0);
            let scan = (0..boxes.len()).filter(|&place| wanted(&boxes[place]));
            assert!(index.select(&boxes, |bounds| bounds, wanted).eq(scan));
        }
        assert!(index.tree.get().is_some());
    }
}
