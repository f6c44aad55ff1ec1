//! Inserting a view's base.

use std::sync::Arc;

use refeature_cellular::{CellularModel, Nature, ShapeId, ViewId};
use refeature_features::Class;
use refeature_geometry::BasicShape;

use super::{Opening, Placed};
use crate::base::{instance, outlined};
use crate::candidate::{Candidate, Contact};
use crate::find::Searched;
use crate::identify::identify;
use crate::measures::Measures;
use crate::strategy::{Base, Holds};
use crate::targets::Targets;
use crate::{Part, Stock, View, ViewError, Watch};

/// Inserts the first of a view's bases that can be evaluated and holds what it must.
pub(super) fn insert(
    model: &mut CellularModel,
    views: [ViewId; 2],
    part: &Part,
    view: &dyn View,
    watch: &Watch,
) -> Result<(ShapeId, Stock), ViewError> {
    let (rules, mut first_error) = (&view.strategy().base, None);
    for mut stock in view.bases(part)? {
        let shape = match model.transaction(|model| insert_plain(model, views, &stock, rules.holds)) {
            Ok(shape) => shape,
            Err(error) => {
                first_error = first_error.or(Some(error));
                continue;
            }
        };
        let outline = outline(&Opening::new(model, views, part, &stock, watch), rules);
        let Some(feature) = outline.and_then(|shape| instance(&rules.classes, &shape, part.tolerance)) else {
            return Ok((shape, stock));
        };
        let outside = volume_outside(model, views).unwrap_or_default();
        let redrawn = model.transaction(|model| {
            model.remove(shape).map_err(drop)?;
            let shape = model.insert(views[1], &feature.family, feature.nature, &feature.shapes).map_err(drop)?;
            (volume_outside(model, views).unwrap_or_default() <= outside * (1.0 + 1e-9)).then_some(shape).ok_or(())
        });
        if redrawn.is_ok() {
            stock.feature = feature;
        }
        return Ok((redrawn.unwrap_or(shape), stock));
    }
    Err(first_error.unwrap_or_else(|| ViewError::Base("the view has no base".to_owned())))
}

fn insert_plain(
    model: &mut CellularModel,
    views: [ViewId; 2],
    stock: &Stock,
    holds: Holds,
) -> Result<ShapeId, ViewError> {
    let (name, nature) = (&stock.feature.family, stock.feature.nature);
    let shape = match &stock.solid {
        Some(solid) => model.insert_solid(views[1], name, nature, solid)?,
        None => model.insert(views[1], name, nature, &stock.feature.shapes)?,
    };
    match volume_outside(model, views).filter(|_| holds == Holds::All) {
        Some(volume) => Err(ViewError::Base(format!("{volume:.3} mm³ of the part is outside the stock"))),
        None => Ok(shape),
    }
}

/// The material that the view lacks, if there is any.
fn volume_outside(model: &CellularModel, [source, view]: [ViewId; 2]) -> Option<f64> {
    let outside = model.inconsistent_cells(source, view).filter(|&cell| model.nature(cell, source) == Nature::Additive);
    outside.map(|cell| model.cell(cell).volume).reduce(|a, b| a + b)
}

/// The base less the cuts round it, along the one of its axes where they explain the most.
fn outline(opening: &Opening, rules: &Base) -> Option<BasicShape> {
    let (stage, stock, tolerance) = (&rules.outline, opening.stock, opening.part.tolerance);
    (!stage.entries.is_empty()).then_some(())?;
    let targets = Targets::new(opening.model, opening.part, opening.views, Nature::Subtractive);
    let scene = opening.scene(stage, &targets);
    let leads = scene.leads(stage).into_iter().filter(|lead| lead.is_along_stock(stock, tolerance));
    let outlines = leads.filter_map(|lead| {
        let (candidates, _) = scene.follow(stage, &lead, &Searched::default());
        let (mut cuts, mut covers) = (Vec::new(), Vec::new());
        for candidate in candidates.iter().filter(|candidate| candidate.shapes.is_empty()) {
            let on_outside = !candidate.nominal.is_closed()
                || stock.bar.is_some_and(|bar| candidate.nominal.profile.corners()[1].x >= bar.1 - tolerance);
            if let Some(instance) = identify(&scene, stage, candidate).filter(|_| on_outside) {
                cuts.push(&candidate.nominal);
                covers.extend(instance.covers);
            }
        }
        covers.sort_unstable();
        covers.dedup();
        Some(((targets.gain(&covers) * 1e4).round() as i64, outlined(stock, &cuts, tolerance)?))
    });
    outlines.max_by_key(|outline| outline.0).map(|outline| outline.1)
}

impl Opening<'_> {
    /// Takes the stock down to the size that just fits, so that features are cut into the part's own faces.
    pub(super) fn take_off_allowance(&mut self, classes: &[Arc<Class>]) {
        for layer in &self.stock.allowance {
            let kind = Candidate::new(layer.clone()).kind;
            let Some(class) = classes.iter().find(|class| class.kind == kind) else { continue };
            // A layer is taken off whether or not the part has a face under it.
            let class = Class { requires: Vec::new(), ..Class::clone(class) };
            let (part, stock, contact) = (self.part, self.stock, &Contact::default());
            let measures = Measures { part, stock, strips: &self.strips, shape: layer, contact };
            let height = |name: &str| (class.height.as_deref() == Some(name)).then_some(layer.travel);
            let feature = class
                .complete(&height, &|name| measures.get(name))
                .map(|sizes| class.feature(sizes, vec![layer.clone()]));
            if let Some((shape, feature)) = feature.and_then(|feature| self.insert(feature, None)) {
                self.placed.push(Placed { shape, feature, spare: None });
            }
        }
    }
}
