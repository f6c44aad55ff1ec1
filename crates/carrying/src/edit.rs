//! One view's features before and after an edit, and the same on a cellular model, as far as they reach its places.

use refeature_cellular::{CellId, CellularError, CellularModel, Nature, ShapeId, ViewId};
use refeature_features::Feature;
use refeature_geometry::{BasicShape, Bounds};
use rustc_hash::FxHashMap;

/// Both in order of precedence.
#[derive(Clone, Copy)]
pub struct Edit<'a> {
    pub old: &'a [Feature],
    pub new: &'a [Feature],
}

/// An edit, with the features that it leaves alone told from the others.
pub(crate) struct Difference<'a> {
    edit: Edit<'a>,
    /// For each new feature, the old one that is the same volume.
    same: Vec<Option<usize>>,
    gone: Vec<usize>,
    is_reordered: bool,
    /// Outside these boxes, no point has changed its nature.
    pub places: Vec<Bounds>,
}

/// The shapes of an edit in a cellular model.
#[derive(Default)]
pub(crate) struct Inserted {
    /// Each shape's place in the order of precedence, before and after.
    ranks: FxHashMap<ShapeId, [Option<usize>; 2]>,
}

impl<'a> Edit<'a> {
    pub(crate) fn difference(self, tolerance: f64) -> Difference<'a> {
        let named: FxHashMap<&str, usize> =
            self.old.iter().enumerate().map(|(at, old)| (old.name.as_str(), at)).collect();
        let same = |new: &Feature| {
            let is_same =
                |&at: &usize| self.old[at].nature == new.nature && new.has_shapes(&self.old[at].shapes, tolerance);
            named.get(new.name.as_str()).copied().filter(is_same)
        };
        let (same, mut stays): (Vec<_>, _) = (self.new.iter().map(same).collect(), vec![false; self.old.len()]);
        same.iter().flatten().for_each(|&at| stays[at] = true);
        let gone: Vec<usize> = (0..stays.len()).filter(|&at| !stays[at]).collect();
        let come = self.new.iter().zip(&same).filter(|new| new.1.is_none()).map(|new| new.0);
        let mut places: Vec<Bounds> = come.chain(gone.iter().map(|&at| &self.old[at])).map(Feature::bounds).collect();
        let order: Vec<usize> = same.iter().flatten().copied().collect();
        for (index, &first) in order.iter().enumerate().filter(|_| !order.is_sorted()) {
            let overtaken =
                order[index..].iter().filter(|&&at| at < first && self.old[at].nature != self.old[first].nature);
            let shared = overtaken.map(|&at| [at, first].map(|at| self.old[at].bounds()));
            places.extend(shared.filter(|[a, b]| a.overlaps(b)).map(|[a, b]| a.intersection(b)));
        }
        places.iter_mut().for_each(|place| *place = place.grown(4.0 * tolerance));
        Difference { edit: self, same, gone, is_reordered: !order.is_sorted(), places }
    }
}

impl Difference<'_> {
    /// Inserts in a view the base, the features that reach its places, and those that are gone. Cuts that stay as they
    /// are only matter where something is filled in: elsewhere the part is air in them already.
    pub fn insert(&self, model: &mut CellularModel, view: ViewId) -> Result<Inserted, CellularError> {
        let is_near = |shape: &BasicShape| {
            let bounds = shape.bounds();
            self.places.iter().any(|place| place.overlaps(&bounds))
        };
        let (mut inserted, mut cuts) = (Inserted::default(), Vec::new());
        for (rank, (feature, &same)) in self.edit.new.iter().zip(&self.same).enumerate() {
            if rank > 0 && !feature.shapes.iter().any(is_near) {
                continue;
            } else if same.is_some() && feature.nature == Nature::Subtractive && !self.is_reordered {
                cuts.push(rank);
            } else {
                inserted.ranks.insert(feature.insert(model, view)?, [same, Some(rank)]);
            }
        }
        for &rank in &self.gone {
            inserted.ranks.insert(self.edit.old[rank].insert(model, view)?, [Some(rank), None]);
        }
        let is_filled = |(cell, _)| inserted.natures(model, cell) == [Nature::Subtractive, Nature::Additive];
        if model.cells().any(is_filled) || self.bounded_and_removed().next().is_some() {
            for rank in cuts {
                inserted.ranks.insert(self.edit.new[rank].insert(model, view)?, [self.same[rank], Some(rank)]);
            }
        }
        Ok(inserted)
    }

    /// The old features with bounded volumes that are no longer there at all.
    pub fn bounded_and_removed(&self) -> impl Iterator<Item = &Feature> {
        let gone = self.gone.iter().map(|&rank| &self.edit.old[rank]);
        gone.filter(|old| old.is_bounded() && self.edit.new.iter().all(|new| new.name != old.name))
    }
}

impl Inserted {
    /// A cell's nature before and after. It is right within the places, and so in every cell that has changed.
    pub fn natures(&self, model: &CellularModel, cell: CellId) -> [Nature; 2] {
        [0, 1].map(|when| {
            let ranked =
                model.cell(cell).owners.iter().filter_map(|&shape| Some((self.ranks.get(&shape)?[when]?, shape)));
            ranked.max().map_or(Nature::Subtractive, |(_, shape)| model.shape(shape).nature)
        })
    }

    /// The last first.
    pub fn shapes(&self) -> Vec<ShapeId> {
        let mut shapes: Vec<ShapeId> = self.ranks.keys().copied().collect();
        shapes.sort_unstable_by(|a, b| b.cmp(a));
        shapes
    }
}
