//! A product's views as models, which are kept in memory from one operation to the next.

use std::collections::BTreeMap;

use refeature_carrying::{OpenView, Original, Views};
use refeature_modelling::{Design, Model, adopt};
use refeature_store::{OperationRow, ViewRow};

use super::session::Session;
use crate::design::{explain, library};
use crate::{Error, Violation};

pub(super) struct Loaded {
    pub revision: u64,
    pub views: Views,
    /// The designs of the views that the file has only as they were recognised. The next operation declares them.
    pub unsaved: BTreeMap<String, Design>,
    /// Why each of the other views cannot be edited.
    pub undeclared: BTreeMap<String, Error>,
    /// Whether one of those is waiting for the product to be valid.
    pub has_stale: bool,
}

impl Session<'_> {
    /// The models of all views, unless those that were `kept` are still the file's.
    pub fn load(&self, kept: Option<Loaded>) -> Result<Loaded, Error> {
        let (revision, held) = (self.revision()?, self.read(|rows| rows.held())?);
        if let Some(kept) = kept.filter(|kept| kept.revision == revision) {
            return Ok(kept);
        }
        let (mut views, mut unsaved, mut undeclared) = (Vec::new(), BTreeMap::new(), BTreeMap::new());
        let keeper = self.keeper()?;
        for row in self.views()? {
            let is_declared = self.is_declared(&row.name)?;
            let model = if is_declared { Ok(self.last_valid(&row.name, &held)?) } else { self.adopted(&row) };
            match model {
                Ok(model) => {
                    unsaved.extend((!is_declared).then(|| (row.name.clone(), model.design())));
                    let (library, recogniser) = (self.library(&row.name)?, self.options(&row)?.view(&row.name).ok());
                    // The keeper must follow every edit, which a view that is whole and can add material does best.
                    let adds = recogniser.as_ref().is_some_and(|view| !view.strategy.starts_from_stock());
                    let rank = match &keeper {
                        Some(keeper) => [keeper.name == row.name, false],
                        None => [self.is_whole(&row)?, adds && self.is_whole(&row)?],
                    };
                    let ViewRow { name, written, strength, .. } = row;
                    views.push((
                        std::cmp::Reverse(rank),
                        OpenView { name, model, library, recogniser, written, strength },
                    ));
                }
                Err(error) => drop(undeclared.insert(row.name, error)),
            }
        }
        views.sort_by_key(|view| view.0);
        let original = views.first().map(|keeper| self.original(&self.view(&keeper.1.name)?)).transpose()?.flatten();
        let mut views = Views::new(views.into_iter().map(|view| view.1).collect(), original);
        for operation in held.iter().rev() {
            views.restore(&operation.changes, |change| &change.after).map_err(|mistake| self.error(mistake))?;
        }
        let has_stale = !held.is_empty() && !undeclared.is_empty();
        Ok(Loaded { revision, views, unsaved, undeclared, has_stale })
    }

    fn library(&self, view: &str) -> Result<refeature_features::Library, Error> {
        library(&self.read(|rows| rows.files(view))?).map_err(|error| self.error(error))
    }

    /// An invalid state may have no solution, so a model is built as it was before the `held` operations.
    fn last_valid(&self, view: &str, held: &[OperationRow]) -> Result<Model, Error> {
        let mut design = self.read(|rows| rows.design(view))?;
        for (name, entity) in held.iter().filter_map(|one| one.changes.get(view)).flat_map(|it| it.before.clone()) {
            design.remove(&name);
            design.extend(entity.map(|entity| (name, entity)));
        }
        Model::build_within(&self.library(view)?, &design, self.tolerance()?).map_err(|mistake| self.error(mistake))
    }

    /// The model of a view that is declared.
    pub fn model(&self, view: &str) -> Result<Model, Error> {
        let held = self.read(|rows| rows.held())?;
        let mut model = self.last_valid(view, &held)?;
        for change in held.iter().rev().filter_map(|operation| operation.changes.get(view)) {
            model.restore(&change.after).map_err(|mistake| self.error(mistake))?;
        }
        Ok(model)
    }

    /// Those of the invalid state that the product holds.
    pub fn violations(&self) -> Result<Vec<Violation>, Error> {
        let Some(OperationRow { view, .. }) = self.read(|rows| rows.held())?.pop() else { return Ok(Vec::new()) };
        let mut model = self.model(&view)?;
        let found = model.violations().to_vec();
        Ok(explain(&view, &mut model, &[], found))
    }

    /// The model that a recognised view's features make.
    pub fn adopted(&self, view: &ViewRow) -> Result<Model, Error> {
        let cannot =
            |cause: &dyn std::fmt::Display| self.error(format!("its {} view cannot be edited: {cause}", view.name));
        let document = self.recognised(view)?;
        let features = document.shaped().map_err(|cause| self.error(cause))?;
        if document.stale {
            return Err(cannot(&"it is stale"));
        } else if features.iter().any(|feature| feature.shapes.is_empty()) {
            return Err(cannot(&"its stock is a solid from a file; edit the design view instead"));
        }
        let model = adopt(&self.library(&view.name)?, &features, &Design::new(), self.tolerance()?);
        let model = model.map_err(|mistake| cannot(&mistake))?;
        model.violations().first().map(|violation| cannot(&violation.message)).map_or(Ok(model), Err)
    }

    /// What the part is besides the features of its keeper, if those leave something unexplained.
    pub fn original(&self, keeper: &ViewRow) -> Result<Option<Original>, Error> {
        if self.is_whole(keeper)? {
            return Ok(None);
        }
        let features = self.recognised(keeper)?.shaped().map_err(|cause| self.error(cause))?;
        Ok(Some(Original { part: self.source()?.into_part(), view: keeper.name.clone(), features }))
    }
}
