//! One view's features before and after an edit, and the same on a cellular model, as far as they reach its places.

use refeature_cellular::{CellId, CellularError, CellularModel, Nature, ShapeId, ViewId};
use refeature_features::Feature;
use refeature_geometry::{BasicShape, Bounds, Profile, Sweep};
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
    /// Outside these boxes, no point has changed its nature.
    pub places: Vec<Bounds>,
}

/// Whether shapes go into the cells whole, or without the loops and links that are far from every place.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Reach {
    Whole,
    Trimmed,
}

/// The shapes of an edit in a cellular model.
#[derive(Default)]
pub(crate) struct Inserted {
    /// The new features that are there, in order of precedence.
    pub features: Vec<(ShapeId, Feature)>,
    pub gone: Vec<ShapeId>,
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
        Difference { edit: self, same, gone, places }
    }

    /// The features that have new names.
    pub(crate) fn added(self) -> Vec<&'a Feature> {
        let old: rustc_hash::FxHashSet<&str> = self.old.iter().map(|old| old.name.as_str()).collect();
        self.new.iter().filter(|new| !old.contains(new.name.as_str())).collect()
    }
}

/// What of a basic shape matters within some places. A loop says nothing about points outside its own box.
fn within(shape: &BasicShape, places: &[Bounds]) -> Option<BasicShape> {
    let reaches =
        |shape: &BasicShape| Some(shape.bounds()).is_some_and(|own| places.iter().any(|it| it.overlaps(&own)));
    let with = |loops| BasicShape {
        profile: Profile { loops },
        sweep: shape.sweep,
        travel: shape.travel,
        clip: shape.clip.clone(),
    };
    reaches(shape)
        .then(|| match shape.sweep {
            Sweep::Along(_) if shape.profile.loops.len() > 1 => {
                with(shape.profile.loops.iter().filter(|sides| reaches(&with(vec![sides.to_vec()]))).cloned().collect())
            }
            _ => shape.clone(),
        })
        .filter(|shape| !shape.profile.loops.is_empty())
}

impl Difference<'_> {
    /// Inserts the base and the features that reach some places: the new ones in one view, and those that are gone in another.
    pub fn insert(
        &self,
        model: &mut CellularModel,
        views: [ViewId; 2],
        places: &[Bounds],
        reach: Reach,
    ) -> Result<Inserted, CellularError> {
        let mut inserted = Inserted::default();
        for (rank, (feature, same)) in self.edit.new.iter().zip(&self.same).enumerate() {
            let near: Vec<BasicShape> = feature.shapes.iter().filter_map(|shape| within(shape, places)).collect();
            let feature = match reach {
                _ if rank == 0 => feature.clone(),
                _ if near.is_empty() => continue,
                Reach::Whole => feature.clone(),
                Reach::Trimmed => feature.clone().with_shapes(near),
            };
            let shape = model.insert(views[0], &feature.name, feature.nature, &feature.shapes)?;
            inserted.ranks.insert(shape, [*same, Some(rank)]);
            inserted.features.push((shape, feature));
        }
        for &rank in &self.gone {
            let feature = &self.edit.old[rank];
            let shape = model.insert(views[1], &feature.name, feature.nature, &feature.shapes)?;
            inserted.ranks.insert(shape, [Some(rank), None]);
            inserted.gone.push(shape);
        }
        Ok(inserted)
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

    pub fn has_stayed(&self, shape: ShapeId) -> bool {
        self.ranks[&shape][0].is_some()
    }

    pub fn changed(&self, model: &CellularModel) -> Vec<CellId> {
        let is_changed = |&cell: &CellId| matches!(self.natures(model, cell), [before, after] if before != after);
        model.cells().map(|cell| cell.0).filter(is_changed).collect()
    }
}

/// Some cells, and those that share a face with them.
pub(crate) fn with_neighbours<'a>(model: &'a CellularModel, cells: &'a [CellId]) -> impl Iterator<Item = CellId> + 'a {
    let sides = cells.iter().flat_map(|&cell| &model.cell(cell).boundary);
    cells.iter().copied().chain(sides.map(|side| model.cell_of(side.partner())))
}
