//! Views as models of features that can be solved and checked, for the edits that evaluate recipes.

use std::collections::BTreeMap;

use refeature_cellular::Nature;
use refeature_features::Feature;
use refeature_geometry::{BasicShape, Frame, Vec3};
use refeature_modelling::{Change, Design, Mistake, Model, adopt};

use crate::Result;
use crate::state::State;

/// Those of the views that have designs. They only save solving a design again at its next operation.
#[derive(Default)]
pub(crate) struct Models(BTreeMap<String, Model>);

fn make_it(model: &mut Model, design: &Design) -> std::result::Result<(), Mistake> {
    let change = Change::between(&model.design(), design);
    if change.after.is_empty() { Ok(()) } else { model.restore(&change.after).map(drop) }
}

impl Models {
    /// That of a view's design as it stands, wherever an earlier operation has left it.
    pub fn take(&mut self, state: &State, view: &str) -> Result<Model> {
        let is_held = state.snapshot.held.as_ref().is_some_and(|held| held.view == view);
        let kept = self.0.remove(view).zip(state.snapshot.design(view));
        if let Some((mut model, design)) = kept
            && (!is_held || model.design() == **design)
            && make_it(&mut model, design).is_ok()
            && model.violations().is_empty() != is_held
        {
            return Ok(model);
        }
        let model = state.model(view)?;
        if state.view(view)?.is_written && !is_held {
            state.know_outline(crate::ViewDocument::of_model(view, &model));
        }
        Ok(model)
    }

    pub fn put(&mut self, view: &str, model: Model) {
        self.0.insert(view.to_owned(), model);
    }

    pub fn remove(&mut self, view: &str) -> Option<Model> {
        self.0.remove(view)
    }

    pub fn get_mut(&mut self, view: &str) -> Option<&mut Model> {
        self.0.get_mut(view)
    }
}

impl State {
    /// The model of a view's design as it stands. An invalid one may have no solution, so it starts from the last that had.
    pub fn model(&self, view: &str) -> Result<Model> {
        let mut model = match self.reading(view)?.design {
            Some(_) => self.valid_model(view)?,
            None => self.adopted(view, &self.editable(view)?)?,
        };
        if let Some(held) = self.snapshot.held.as_ref().filter(|held| held.view == view) {
            make_it(&mut model, &held.design).map_err(|mistake| self.error(mistake))?;
        }
        Ok(model)
    }

    /// A view's features, with a block for stock that is a solid from a file. That tells what an edit does to the cuts.
    pub fn editable(&self, view: &str) -> Result<Vec<Feature>> {
        let mut features = self.outline(view)?.features.clone();
        if features.first().is_some_and(Feature::is_given) {
            let part = self.part()?;
            let reach = |sign: f64| {
                Vec3::from_fn(|axis, _| sign * part.reach(part.faces(), Vec3::ith(axis, sign)).unwrap_or_default())
            };
            let block = BasicShape::block(Frame::world().at(reach(-1.0)), reach(1.0) - reach(-1.0));
            let inside = block.bounds().grown(-4.0 * part.tolerance);
            features[0] = features[0].clone().with_shapes(vec![block]);
            // The layers that take the stock down to the part cut nothing from that block.
            features.retain(|it| it.nature == Nature::Additive || it.bounds().overlaps(&inside));
        }
        Ok(features)
    }

    /// The model that some of a recognised view's features make.
    pub fn adopted(&self, view: &str, features: &[Feature]) -> Result<Model> {
        let cannot = |cause: &dyn std::fmt::Display| self.error(format!("its {view} view cannot be edited: {cause}"));
        if self.outline(view)?.stale {
            return Err(cannot(&"it is stale"));
        }
        let library = self.view(view)?.choices.library()?;
        let model = adopt(&library, &Feature::formulas(features), &Design::new(), self.part()?.tolerance);
        let model = model.map_err(|mistake| cannot(&mistake))?;
        model.violations().first().map(|violation| cannot(&violation.message)).map_or(Ok(model), Err)
    }
}
