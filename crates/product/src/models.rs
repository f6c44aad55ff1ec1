//! A product's views as models that can be edited. They are kept from one operation to the next.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use refeature_carrying::{OpenView, Views};
use refeature_cellular::Nature;
use refeature_features::Feature;
use refeature_geometry::{BasicShape, Bounds, Frame};
use refeature_modelling::{Design, Model, adopt};

use crate::state::{Lazy, State, outline_of};
use crate::{Error, Result, View};

pub(crate) struct Models {
    pub views: Views,
    /// The designs of the views that the record has only as they were recognised. The next operation declares them.
    pub adopted: BTreeMap<String, Design>,
    /// Why each of the other views cannot be edited.
    pub undeclared: BTreeMap<String, Error>,
}

impl Models {
    pub fn new(state: &State) -> Result<Self> {
        let (mut views, mut adopted, mut undeclared) = (Vec::new(), BTreeMap::new(), BTreeMap::new());
        for view in &state.record.views {
            let model = if view.is_declared() { Ok(state.valid_model(view)?) } else { state.adopted(view) };
            match model {
                Ok(model) => {
                    adopted.extend((!view.is_declared()).then(|| (view.name.clone(), model.design())));
                    let open = OpenView {
                        name: view.name.clone(),
                        model,
                        library: view.choices.library()?,
                        recogniser: view.choices.recogniser(&view.name).ok(),
                        written: view.is_written(),
                        strength: view.strength,
                    };
                    views.push((fitness_to_keep(state, view, &open)?, view, open));
                }
                Err(error) => drop(undeclared.insert(view.name.clone(), error)),
            }
        }
        views.sort_by_key(|(fitness, ..)| Reverse(*fitness));
        let original = views.first().map(|(_, keeper, _)| state.original(keeper)).transpose()?.flatten();
        let mut views = Views::new(views.into_iter().map(|(.., open)| open).collect(), original);
        for step in state.record.held() {
            views.restore(&step.changes, |change| &change.after).map_err(|mistake| state.error(mistake))?;
        }
        Ok(Self { views, adopted, undeclared })
    }

    /// Saves a state that these are the models of from building them again.
    pub fn inform(&self, state: &mut State) {
        for (view, derived) in state.record.views.iter().zip(&mut state.views) {
            let is_wanted = view.is_declared() && derived.outline.known().is_none();
            if let Some(open) = self.views.iter().find(|open| is_wanted && open.name == view.name) {
                derived.outline = Lazy::from(outline_of(view, &open.model));
            }
        }
    }
}

/// The keeper must follow every edit, which a view that is whole and can add material does best.
fn fitness_to_keep(state: &State, view: &View, open: &OpenView) -> Result<[bool; 2]> {
    let adds = open.recogniser.as_ref().is_some_and(|view| !view.strategy.starts_from_stock());
    Ok(match state.record.keeper() {
        Some(keeper) => [keeper.name == view.name, false],
        None => [state.is_whole(view)?, adds && state.is_whole(view)?],
    })
}

impl State {
    /// The model of a view whose stock is a solid from a file, with a block for that. It tells what an edit does to the
    /// cuts, which is all that patching the part needs.
    pub fn with_stand_in(&self, view: &str) -> Option<Model> {
        let (mut features, part) = (Feature::formulas(&self.outline(view).ok()?.features), self.part().ok()?);
        let bounds = Bounds::around(part.model.faces().map(|(_, face)| face.region.bounds));
        let (library, corner) = (self.view(view).ok()?.0.choices.library().ok()?, Frame::world().at(bounds.min));
        let block = BasicShape::block(corner, bounds.max - bounds.min);
        let stock = features.first_mut().filter(|stock| stock.is_given())?;
        *stock = stock.clone().with_shapes(vec![block]);
        // The layers that take the stock down to the part cut nothing from that block.
        features.retain(|it| {
            it.nature == Nature::Additive || it.bounds().overlaps(&bounds.grown(-4.0 * part.model.tolerance()))
        });
        adopt(&library, &features, &Design::new(), self.record.tolerance).ok()
    }

    /// The model that a recognised view's features make.
    pub fn adopted(&self, view: &View) -> Result<Model> {
        let cannot =
            |cause: &dyn std::fmt::Display| self.error(format!("its {} view cannot be edited: {cause}", view.name));
        let features = &self.outline(&view.name)?.features;
        if self.is_stale(view) {
            return Err(cannot(&"it is stale"));
        } else if features.iter().any(Feature::is_given) {
            return Err(cannot(&"its stock is a solid from a file, so that change has to be made in the design view"));
        }
        let model =
            adopt(&view.choices.library()?, &Feature::formulas(features), &Design::new(), self.record.tolerance);
        let model = model.map_err(|mistake| cannot(&mistake))?;
        model.violations().first().map(|violation| cannot(&violation.message)).map_or(Ok(model), Err)
    }
}
