//! A part that no view explains whole. It stays the solid that it came as, and edits are patches on it, so its
//! unexplained regions keep their own faces.

use refeature_cellular::{CellId, CellularError, CellularModel, Fault, Nature, ViewId};
use refeature_features::Feature;

use crate::Edit;
use crate::edit::{Reach, with_neighbours};

pub(crate) const TOUCHES_UNEXPLAINED: &str =
    "it would cut or uncover a region that no feature explains, and such a region can only come along unchanged";

/// A cellular model, and the view whose material is the part.
#[derive(Clone)]
pub struct Part {
    pub model: CellularModel,
    pub source: ViewId,
}

/// The part as it came, and one view of it.
pub struct Original {
    pub part: Part,
    pub view: String,
    pub features: Vec<Feature>,
}

/// How an edit may change a part that its view does not explain whole.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Edits {
    /// Beside all that no formula explains. That it keeps clear of freeform faces is proved.
    New,
    /// The same without the proof, since what was once accepted must go on opening.
    Accepted,
    /// It may also cut through all that, since what it removes is gone whatever was there.
    Through,
}

fn cause(error: CellularError) -> String {
    if matches!(error.fault, Fault::CutsFreeform(_)) {
        format!("{TOUCHES_UNEXPLAINED}: {error}")
    } else {
        error.to_string()
    }
}

impl Part {
    pub fn of_features(view: &str, features: &[Feature], tolerance: f64) -> Result<Self, String> {
        let evaluated = CellularModel::evaluate(tolerance, |model| {
            let source = model.view(view);
            Feature::insert_all(features, model, source).map(|_| source)
        });
        evaluated.map(|(model, source)| Self { model, source }).map_err(cause)
    }

    /// Gives the cells that an edit in some view changes their new nature.
    pub fn patched(self, view: &str, edit: Edit, edits: Edits) -> Result<Self, String> {
        let Self { mut model, source } = self;
        let (difference, view) = (edit.difference(model.tolerance()), model.view(view));
        if difference.places.is_empty() {
            return Ok(Self { model, source });
        }
        // An island that was trimmed away might have a freeform face, which the rest would then cut.
        let insert = |model: &mut CellularModel| difference.insert(model, [view; 2], &difference.places, Reach::Whole);
        let inserted = if edits == Edits::Accepted { insert(&mut model) } else { model.cutting_freeform(insert) }
            .map_err(cause)?;
        let changed = inserted.changed(&model);
        let (cut, filled): (Vec<CellId>, Vec<CellId>) =
            changed.iter().partition(|&&cell| inserted.natures(&model, cell)[1] == Nature::Subtractive);
        let uncertain = if edits == Edits::Through { &filled } else { &changed };
        if with_neighbours(&model, uncertain)
            .any(|cell| inserted.natures(&model, cell)[0] != model.nature(cell, source))
        {
            return Err(TOUCHES_UNEXPLAINED.to_owned());
        }
        let cut = cut.into_iter().filter(|&cell| model.nature(cell, source) == Nature::Additive).collect();
        for (name, nature, cells) in [("filled", Nature::Additive, filled), ("cut", Nature::Subtractive, cut)] {
            if !cells.is_empty() {
                model.insert(source, name, nature, &[]).and_then(|shape| model.claim(shape, &cells)).map_err(cause)?;
            }
        }
        let shapes = inserted.features.iter().map(|feature| &feature.0).chain(&inserted.gone);
        shapes.rev().try_for_each(|&shape| model.remove(shape)).map_err(cause)?;
        Ok(Self { model, source })
    }
}

impl Original {
    /// The part once that view has some other features.
    pub fn edited(&self, features: &[Feature], edits: Edits) -> Result<Part, String> {
        self.part.clone().patched(&self.view, Edit { old: &self.features, new: features }, edits)
    }
}
