//! The cellular model that two views share round an edit. It has only the features that reach there, so its cost
//! does not grow with the product.

use refeature_cellular::{CellId, CellularError, CellularModel, Nature, ViewId};
use refeature_conversion::{Mended, View, mend_view};
use refeature_features::Feature;

use crate::Edit;
use crate::edit::{Inserted, Reach, with_neighbours};

pub(crate) struct Window {
    model: CellularModel,
    /// Those of the view that was edited, and of the one that follows.
    views: [ViewId; 2],
    source: Inserted,
    target: Inserted,
    /// The cells that have changed their nature in either.
    changed: Vec<CellId>,
}

impl Window {
    pub fn new(source: Edit, target: Edit, tolerance: f64) -> Result<Self, CellularError> {
        let mut model = CellularModel::new(tolerance);
        let [first, second, gone] = ["source", "target", "gone"].map(|name| model.view(name));
        let edits = [source, target].map(|edit| edit.difference(tolerance));
        let places = [&edits[0].places[..], &edits[1].places].concat();
        let source = edits[0].insert(&mut model, [first, gone], &places, Reach::Trimmed)?;
        let target = edits[1].insert(&mut model, [second, gone], &places, Reach::Trimmed)?;
        let changed = [source.changed(&model), target.changed(&model)].concat();
        Ok(Self { model, views: [first, second], source, target, changed })
    }

    fn natures(&self, cell: CellId) -> [[Nature; 2]; 2] {
        [&self.source, &self.target].map(|view| view.natures(&self.model, cell))
    }

    /// Whether both views have changed the same cells in the same way.
    pub fn is_consistent(&self) -> bool {
        self.changed.iter().all(|&cell| matches!(self.natures(cell), [source, target] if source == target))
    }

    /// Whether the edit cuts or borders a cell on which the views did not agree before it.
    pub fn touches_unexplained(&self) -> bool {
        with_neighbours(&self.model, &self.source.changed(&self.model))
            .any(|cell| matches!(self.natures(cell), [source, target] if source[0] != target[0]))
    }

    /// The features of the view that follows, but for its base, that hold or bound a cell which is still wrong.
    pub fn suspects(&self) -> Vec<String> {
        let is_wrong = |&&cell: &&CellId| matches!(self.natures(cell), [source, target] if source[1] != target[1]);
        let mut owners = Vec::new();
        for cell in self.changed.iter().filter(is_wrong).map(|&cell| self.model.cell(cell)) {
            let faces = cell.boundary.iter().flat_map(|side| &self.model.face(side.face).owners);
            owners.extend(faces.map(|owner| owner.shape).chain(cell.owners.iter().copied()));
        }
        let suspects = self.target.features.iter().skip(1).filter(|feature| owners.contains(&feature.0));
        suspects.map(|suspect| suspect.1.name.clone()).collect()
    }

    /// The features of the view that follows that have stayed as they were, although a cell beside them has changed.
    pub fn bystanders(&self) -> impl Iterator<Item = &Feature> {
        let faces = self.changed.iter().flat_map(|&cell| &self.model.cell(cell).boundary);
        let owners: Vec<_> =
            faces.flat_map(|side| &self.model.face(side.face).owners).map(|owner| owner.shape).collect();
        let stayed = self.target.features.iter().skip(1).filter(|feature| self.target.has_stayed(feature.0));
        stayed.filter(move |feature| owners.contains(&feature.0)).map(|feature| &feature.1)
    }

    /// Recognises the cells that are still wrong.
    pub fn mend(mut self, view: &dyn View) -> Option<Mended> {
        let [source, target] = self.views;
        // Elsewhere the views differ only because features are left out, or by what was always unexplained.
        let elsewhere = self.model.inconsistent_cells(source, target).filter(|cell| !self.changed.contains(cell));
        let (material, air): (Vec<CellId>, Vec<CellId>) =
            elsewhere.partition(|&cell| self.model.nature(cell, source) == Nature::Additive);
        self.model
            .insert(target, "elsewhere", Nature::Additive, &[])
            .and_then(|shape| self.model.claim(shape, &material))
            .ok()?;
        self.model
            .insert(target, "elsewhere", Nature::Subtractive, &[])
            .and_then(|shape| self.model.claim(shape, &air))
            .ok()?;
        self.source.gone.iter().chain(&self.target.gone).try_for_each(|&shape| self.model.remove(shape)).ok()?;
        mend_view(&mut self.model, self.views, view, &self.target.features).ok()?
    }
}
