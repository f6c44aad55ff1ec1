//! Recognising again, in a view that is open, only the cells that an edit elsewhere has made inconsistent.

use refeature_cellular::{CellularModel, ShapeId, ViewId};
use refeature_features::Feature;

use super::{Opening, tidy};
use crate::strategy::Holds;
use crate::view::Views;
use crate::{Part, Stock, StockChoice, View, ViewError, Watch};

/// What makes a view consistent again.
#[derive(Debug, Default)]
pub struct Mended {
    pub removed: Vec<String>,
    /// They have no names yet.
    pub added: Vec<Feature>,
}

/// Takes out those of a view's `features` that are now wholly wrong, and recognises what is left. The first is the base.
/// None if some of it stays unexplained.
pub fn mend_view(
    model: &mut CellularModel,
    [source, id]: [ViewId; 2],
    view: &dyn View,
    features: &[(ShapeId, Feature)],
) -> Result<Option<Mended>, ViewError> {
    let Some(((_, base), others)) = features.split_first() else { return Ok(None) };
    let (mut mended, mut kept, mut needed) = (Mended::default(), Vec::new(), Vec::new());
    for (shape, feature) in others.iter().rev() {
        let own = tidy::cells_of_its_own(model, *shape);
        if !own.is_empty() && own.iter().all(|&cell| model.nature(cell, source) != model.nature(cell, id)) {
            model.remove(*shape)?;
            mended.removed.push(feature.name.clone());
        } else {
            kept.push(feature.clone());
            needed.extend((!own.is_empty()).then_some((*shape, &feature.name)));
        }
    }
    if model.agree(source, id) {
        return Ok(Some(mended));
    }
    kept.push(base.clone());
    kept.reverse();
    let part = Part::new(model, source);
    let (stock, watch) = (stock(view, base, &part)?, Watch::default());
    let mut opening = Opening {
        kept: &kept,
        is_filled: false,
        ..Opening::new(model, Views { source, own: id }, &part, &stock, &watch)
    };
    opening.follow(view.strategy());
    mended.added = opening.placed.into_iter().map(|placed| placed.feature).collect();
    let absorbed = needed.into_iter().filter(|&(shape, _)| tidy::cells_of_its_own(model, shape).is_empty());
    mended.removed.extend(absorbed.map(|(_, name)| name.clone()));
    Ok(model.agree(source, id).then_some(mended))
}

/// What cuts run out to. A base that holds the whole part is that, however little of the part the cells have.
fn stock(view: &dyn View, base: &Feature, part: &Part) -> Result<Stock, ViewError> {
    let rules = &view.strategy().base;
    let stocks = if rules.holds == Holds::All {
        let mut alone = CellularModel::new(part.tolerance);
        let id = alone.view(view.name());
        alone.insert(id, &base.name, base.nature, &base.shapes)?;
        StockChoice::default().stocks(&Part::new(&alone, id), rules).map_err(ViewError::Base)?
    } else {
        view.bases(part)?
    };
    stocks.into_iter().next().ok_or_else(|| ViewError::Base("the view has no base".to_owned()))
}
