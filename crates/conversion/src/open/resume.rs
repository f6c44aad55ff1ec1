//! Recognising again, in a view that is open, only the cells that an edit elsewhere has made inconsistent.

use refeature_cellular::{CellularModel, ViewId};
use refeature_features::Feature;

use super::{Opening, tidy};
use crate::names::unused_name;
use crate::{Part, View, ViewError};

/// What a view needs to be consistent again.
#[derive(Debug, Default)]
pub struct Mended {
    pub removed: Vec<String>,
    pub added: Vec<Feature>,
    /// The volume that is still inconsistent.
    pub unexplained: f64,
}

/// Inserts a view's `features`, takes out those that are now wholly wrong, and recognises what is left.
pub fn mend_view(
    model: &mut CellularModel,
    source: ViewId,
    view: &dyn View,
    features: &[Feature],
) -> Result<Mended, ViewError> {
    let (id, mut mended) = (model.view(view.name()), Mended::default());
    let shapes = features.iter().map(|feature| model.insert(id, &feature.name, feature.nature, &feature.shapes));
    let shapes = shapes.collect::<Result<Vec<_>, _>>()?;
    for (feature, shape) in features.iter().zip(shapes).skip(1).rev() {
        let own = tidy::cells_of_its_own(model, shape);
        if !own.is_empty() && own.iter().all(|&cell| model.nature(cell, source) != model.nature(cell, id)) {
            model.remove(shape)?;
            mended.removed.push(feature.name.clone());
        }
    }
    if model.inconsistent_cells(source, id).next().is_none() {
        return Ok(mended);
    }
    let part = Part::new(model, source);
    let stock =
        view.bases(&part)?.into_iter().next().ok_or_else(|| ViewError::Base("the view has no base".to_owned()))?;
    let kept: Vec<Feature> =
        features.iter().filter(|feature| !mended.removed.contains(&feature.name)).cloned().collect();
    let mut opening = Opening { kept: &kept, is_filled: false, ..Opening::new(model, [source, id], &part, &stock) };
    opening.run_stages(view, &|_| ());
    for mut feature in opening.placed.into_iter().map(|placed| placed.feature) {
        feature.name =
            unused_name(&feature.family, |name| features.iter().chain(&mended.added).any(|other| other.name == name));
        mended.added.push(feature);
    }
    mended.unexplained = model.inconsistent_cells(source, id).map(|cell| model.cell(cell).volume).sum();
    Ok(mended)
}
