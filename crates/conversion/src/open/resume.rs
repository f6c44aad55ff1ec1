//! Recognising again, in a view that is open, only the cells that an edit has made inconsistent.

use refeature_cellular::{CellularModel, ShapeId, ViewId};
use refeature_features::Feature;

use super::Opening;
use crate::view::Views;
use crate::{Reader, Watch};

/// What a view's new features may be.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Volumes {
    Any,
    /// Such as a design can say: no volume that ends on the part's own faces, and no pocket in layers.
    Formulas,
}

impl Reader<'_> {
    /// Inserts features for the inconsistent cells of a view that has some `kept` ones, the base first. They have no
    /// names yet.
    pub fn resume(
        &self,
        model: &mut CellularModel,
        [source, own]: [ViewId; 2],
        kept: &[Feature],
        volumes: Volumes,
    ) -> Vec<(ShapeId, Feature)> {
        let watch = Watch::default();
        let fresh = Opening::new(model, Views { source, own }, self.part, &self.stock, &watch);
        let mut opening = Opening { kept, volumes, is_filled: false, ..fresh };
        opening.follow(self.view.strategy());
        opening.placed.into_iter().map(|placed| (placed.shape, placed.feature)).collect()
    }
}
