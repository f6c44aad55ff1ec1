//! Making a reading one of few features: growing some over scrap, and taking out those that add nothing.

use refeature_cellular::{CellId, CellularModel, Nature, ShapeId};
use refeature_geometry::{BasicShape, Profile, Sweep};
use rustc_hash::FxHashSet;

use super::{Opening, Placed, Volumes};
use crate::targets::Targets;
use crate::view::Views;

/// A feature that finishes no face, beside an unexplained region, is only worth having if it makes this many
/// faces' worth of surface,
const LEAST_FACES: f64 = 0.5;
/// or removes this share of the block round the stock,
const LEAST_VOLUME: f64 = 0.01;
/// or so many times what it leaves, which is then a blend and no longer a lump of stock.
const MOST_NIBBLE: f64 = 3.0;

/// The cells whose nature in its view would be different without a shape.
pub(super) fn cells_of_its_own(model: &CellularModel, shape: ShapeId) -> Vec<CellId> {
    let (mut cells, view) = (model.extent(shape), model.shape(shape).view);
    cells.retain(|&cell| {
        let other = model.owner_list(cell, view).rfind(|&owner| owner != shape);
        other.map_or(Nature::Subtractive, |other| model.shape(other).nature) != model.nature(cell, view)
    });
    cells
}

impl Opening<'_> {
    /// Lets features grow past their walls where that removes scrap: cells that no face of the part bounds.
    pub(super) fn take_up_scrap(&mut self) {
        if self.is_consistent() {
            return;
        }
        let mut targets = Targets::new(self.model, self.part, self.views, Nature::Subtractive);
        targets.patches.retain(|patch| patch.face.is_none());
        for index in 0..self.placed.len() {
            let spare = self.placed[index].spare.as_ref().filter(|spare| spare.nature == Nature::Subtractive);
            let covers = spare.map(|spare| targets.covered_by(&spare.shapes));
            let Some(covers) = covers.filter(|covers| !covers.is_empty()) else { continue };
            let Some(spare) = self.placed[index].spare.take() else { continue };
            let count = spare.shapes.len();
            let Ok((shape, feature)) = self.insert(spare, None) else { continue };
            if feature.shapes.len() == count && self.model.remove(self.placed[index].shape).is_ok() {
                self.placed[index] = Placed { shape, feature, spare: None };
                targets.close(&covers);
            } else if self.model.remove(shape).is_err() {
                self.placed.push(Placed { shape, feature, spare: None });
            }
        }
    }

    /// Takes out what the finished reading does not need, and puts the rest in order of precedence.
    pub(super) fn tidy(&mut self) {
        self.drop_redundant();
        self.drop_nibbles();
        self.take_in_caps();
        // A feature that grew was inserted again, which matters where others add material.
        if self.placed.iter().any(|placed| placed.feature.nature == Nature::Additive) {
            self.placed.sort_by_key(|placed| placed.shape);
        }
    }

    /// Islands that stop short of a pocket's top leave a layer over them, with the same walls. That is the same pocket.
    fn take_in_caps(&mut self) {
        let near = 4.0 * self.part.tolerance;
        let single = |placed: &Placed| match &placed.feature.shapes[..] {
            [shape] if matches!(shape.sweep, Sweep::Along(_)) && placed.feature.nature == Nature::Subtractive => {
                Some(shape.clone())
            }
            _ => None,
        };
        let has_islands = |placed: &Placed| single(placed).is_some_and(|shape| shape.profile.loops.len() > 1);
        let pockets = Vec::from_iter(self.placed.iter().filter(|it| has_islands(it)).map(|placed| placed.shape));
        for shape in pockets.into_iter().filter(|_| self.volumes == Volumes::Any) {
            let Some(pocket) = self.placed.iter().find(|placed| placed.shape == shape) else { continue };
            let (own, mut feature) = (&pocket.feature.shapes[0], pocket.feature.clone());
            let is_outer = |sides: &&Vec<_>| Profile::single(sides.to_vec()).area() > 0.0;
            let outline = Profile { loops: own.profile.loops.iter().filter(is_outer).cloned().collect() };
            let is_cap = |placed: &&Placed| {
                single(placed).filter(|cap| cap.travel < own.travel - near).is_some_and(|cap| {
                    let layer = BasicShape::new(own.sweep, outline.clone(), own.travel - cap.travel, own.travel);
                    placed.feature.family == feature.family && layer.is_same(&cap, near)
                })
            };
            let Some(cap) = self.placed.iter().find(is_cap) else { continue };
            let (other, cap) = (cap.shape, cap.feature.shapes[0].clone());
            let joined = self.model.transaction(|model| model.remove(other).and_then(|()| model.extend(shape, &cap)));
            if joined.is_ok() {
                feature.shapes.push(cap);
                self.placed.retain(|placed| placed.shape != other);
                let pocket = self.placed.iter_mut().find(|placed| placed.shape == shape);
                pocket.into_iter().for_each(|pocket| (pocket.feature, pocket.spare) = (feature.clone(), None));
            }
        }
    }

    /// Takes out each feature that changes no cell, those with the fewest faces first.
    fn drop_redundant(&mut self) {
        for index in (0..self.placed.len()).rev() {
            if cells_of_its_own(self.model, self.placed[index].shape).is_empty() {
                self.take_out(index, "later features remove all that it does");
            }
        }
    }

    /// Takes out the features that only nibble at an unexplained region. It is better reported whole.
    fn drop_nibbles(&mut self) {
        let Views { source, own: view } = self.views;
        let cells: Vec<CellId> = self.model.inconsistent_cells(source, view).collect();
        let unfinished: FxHashSet<usize> = self.faces_round(&cells).map(|(face, _)| face).collect();
        for index in (0..self.placed.len()).rev().filter(|_| !cells.is_empty()) {
            let (model, shape) = (&*self.model, self.placed[index].shape);
            let own = cells_of_its_own(model, shape);
            let volume = |cells: &[CellId]| cells.iter().map(|&cell| model.cell(cell).volume).sum::<f64>();
            let around =
                own.iter().flat_map(|&cell| &model.cell(cell).boundary).map(|side| model.cell_of(side.partner()));
            let left = model.lacking(around, Nature::Subtractive, [source, view]);
            let nibbles = model.shape(shape).nature == Nature::Subtractive
                && volume(&own) < MOST_NIBBLE * volume(&left)
                && self.faces_round(&own).all(|(face, _)| unfinished.contains(&face))
                && self.faces_round(&own).map(|(_, share)| share).sum::<f64>() < LEAST_FACES
                && volume(&own) < LEAST_VOLUME * self.stock.block.size.product();
            if nibbles {
                self.take_out(index, "it only nibbles at an unexplained region");
            }
        }
    }

    fn take_out(&mut self, index: usize, why: &str) {
        if self.model.remove(self.placed[index].shape).is_ok() {
            let Placed { feature, .. } = self.placed.remove(index);
            self.watch.tell("lost", &feature.class, &feature.shapes, || why.to_owned());
        }
    }

    /// The pieces of the part's faces that bound some cells: each as its face, and its share of that face.
    fn faces_round<'a>(&'a self, cells: &'a [CellId]) -> impl Iterator<Item = (usize, f64)> + 'a {
        let sides = cells.iter().flat_map(|&cell| &self.model.cell(cell).boundary);
        sides.filter(|side| self.model.on_boundary(side.face, self.views.source)).filter_map(|side| {
            let piece = self.model.face(side.face);
            let face = self.part.face_of(piece)?;
            Some((face, piece.region.measure.area / self.part.faces[face].region.measure.area))
        })
    }
}
