//! Carrying an edit from a recognised view to the view that holds the product's design.

use refeature_cellular::CellularModel;
use refeature_conversion::mend_view;
use refeature_features::{Feature, Library};
use refeature_geometry::{BasicShape, Bounds};
use refeature_modelling::{Change, Entity, IfInvalid, Model, Operation, adopt};
use refeature_store::ViewRow;

use super::Batch;
use super::edits::REFUSED;
use super::session::{HELD, Session};
use crate::design::{builtin_classes, explain, library};
use crate::options::CLASSES;
use crate::{Error, Options, ViewDocument, Violation};

/// The view that holds the design of a product which came without one.
const DESIGN: &str = "design";

pub(super) fn features(model: &Model) -> Vec<Feature> {
    model.features().into_iter().map(|evaluated| evaluated.feature).collect()
}

fn tolerance(features: &[Feature]) -> f64 {
    CellularModel::tolerance_for(&Bounds::around(
        features.iter().flat_map(|feature| &feature.shapes).map(BasicShape::bounds),
    ))
}

impl Session<'_> {
    /// Makes the features of the design view full ones, opening it if need be. Returns its name.
    pub(super) fn declare_design(&self) -> Result<String, Error> {
        if self.views()?.iter().all(|view| view.name != DESIGN) {
            self.recognise(&mut self.product()?, DESIGN, &Options::default().with_copies()?)?;
        }
        let view = self.view(DESIGN)?;
        let model = self.adopted(&view, &self.document(&view)?)?;
        self.write(|rows| {
            let own = rows.files(DESIGN)?.into_iter().filter(|file| file.role == CLASSES);
            rows.put_files(DESIGN, &builtin_classes(DESIGN).into_iter().chain(own).collect::<Vec<_>>())?;
            rows.put_features(DESIGN, &[])?;
            rows.put_view(&ViewRow { name: view.name, declared: true, ..ViewRow::default() })?;
            model.design().iter().try_for_each(|(name, entity)| rows.put_entity(DESIGN, name, Some(entity)))
        })?;
        Ok(DESIGN.to_owned())
    }

    /// The model that a recognised view's features make.
    fn adopted(&self, view: &ViewRow, document: &ViewDocument) -> Result<Model, Error> {
        let cannot = |cause: &dyn std::fmt::Display| {
            self.error(format!("it cannot be edited through its {} view: {cause}", view.name))
        };
        if !document.consistent {
            return Err(cannot(&"its features do not make the whole part, and the rest would be lost"));
        }
        let features = document.shaped().map_err(|cause| self.error(cause))?;
        if features.iter().any(|feature| feature.shapes.is_empty()) {
            return Err(cannot(&"its stock is a solid from a file"));
        }
        let library = self.options(view)?.view(&view.name)?.library;
        let model = adopt(&library, None, &features, tolerance(&features)).map_err(|mistake| cannot(&mistake))?;
        model.violations().first().map(|violation| cannot(&violation.message)).map_or(Ok(model), Err)
    }

    /// Applies a batch in a recognised view, and makes the design's model the same solid. Returns the operations,
    /// what they changed in the design, and the edited view's features.
    pub(super) fn carry(
        &self,
        (view, document): (&ViewRow, &ViewDocument),
        batch: &Batch,
        (own, model): (&str, &mut Model),
    ) -> Result<(Vec<Operation>, Change, Vec<Feature>), Error> {
        if !model.violations().is_empty() {
            return Err(self.error(HELD));
        }
        let keeps_more =
            |operation: &Operation| matches!(operation, Operation::Constrain { .. } | Operation::Define(_));
        if batch.hold || batch.operations.iter().any(keeps_more) {
            return Err(
                self.error(format!("only the {own} view keeps constraints, named parameters and invalid states"))
            );
        }
        let mut edited = self.adopted(view, document)?;
        let old = features(&edited);
        let (operations, _) = self.perform(&view.name, &mut edited, batch)?;
        let (new, before) = (features(&edited), model.design());
        match model.follow(&old, &new) {
            Ok(operation) => self.follow_with(own, model, Vec::from_iter(operation))?,
            Err(mut failure) if !failure.violations.is_empty() => {
                return Err(Error::invalid(
                    self.file,
                    REFUSED,
                    explain(own, model, &[], std::mem::take(&mut failure.violations)),
                ));
            }
            // Adding features would undo in effect what a designer wrote; what was only recognised has no such claim.
            Err(failure) if self.read(|rows| rows.source()).is_err() => {
                let message = format!(
                    "no sizes, distances or named parameters of {} move their faces so",
                    failure.features.join(", ")
                );
                return Err(self.refusal(own, "overconstrained", failure.features, message));
            }
            Err(_) => {}
        }
        self.mend(own, model, &new)?;
        let (after, mut change) = (model.design(), Change::default());
        for name in before.keys().chain(after.keys()).filter(|name| before.get(*name) != after.get(*name)) {
            change.before.insert(name.clone(), before.get(name).cloned());
            change.after.insert(name.clone(), after.get(name).cloned());
        }
        Ok((operations, change, new))
    }

    /// Applies in the design what follows from an edit elsewhere. It may refuse.
    fn follow_with(&self, own: &str, model: &mut Model, operations: Vec<Operation>) -> Result<(), Error> {
        if operations.is_empty() {
            return Ok(());
        }
        let outcome = model.apply(&operations, IfInvalid::Refuse).map_err(|mistake| self.error(mistake))?;
        let refused =
            || format!("refused, since the {own} view would be invalid after `{}`", Operation::batch_text(&operations));
        match outcome.change {
            Some(_) => Ok(()),
            None => Err(Error::invalid(self.file, &refused(), explain(own, model, &operations, outcome.violations))),
        }
    }

    /// Removes and adds features of the design until it is the solid that `target` makes.
    fn mend(&self, own: &str, model: &mut Model, target: &[Feature]) -> Result<(), Error> {
        let mut cells = CellularModel::new(tolerance(target));
        let source = cells.view("");
        for feature in target {
            cells.insert(source, &feature.name, feature.nature, &feature.shapes).map_err(|error| self.error(error))?;
        }
        let files = self.read(|rows| rows.files(own))?;
        let view = Options::from_files(files.clone()).view(own)?;
        let mended = mend_view(&mut cells, source, &view, &features(model)).map_err(|error| self.error(error))?;
        if mended.unexplained > 0.0 {
            let message = format!("no features of the {own} view explain {:.3} mm³ of the change", mended.unexplained);
            return Err(self.refusal(own, "topologic", Vec::new(), message));
        }
        let added = self.declarations(&library(&files)?, model, &mended.added, cells.tolerance())?;
        let removed = (!mended.removed.is_empty()).then_some(Operation::Remove(mended.removed));
        self.follow_with(own, model, removed.into_iter().chain(added).collect())
    }

    /// The operations that add recognised features to a model.
    fn declarations(
        &self,
        library: &Library,
        model: &Model,
        added: &[Feature],
        tolerance: f64,
    ) -> Result<Vec<Operation>, Error> {
        if added.is_empty() {
            return Ok(Vec::new());
        }
        let design = adopt(library, Some(model), added, tolerance).map_err(|mistake| self.error(mistake))?.design();
        let add = |feature: &Feature| {
            let Entity::Feature(declared) = design.get(&feature.name)?.clone() else { return None };
            Some(Operation::Add {
                name: feature.name.clone(),
                class: declared.class,
                settings: declared.settings.into_iter().collect(),
            })
        };
        Ok(added.iter().filter_map(add).collect())
    }

    pub(super) fn left_behind(&self, view: &str, fixed: String, moved: String) -> Error {
        let message = format!(
            "{fixed} lies on a face of {moved} that would move, and its shape was recognised whole, so it cannot follow; move or remove it in the same batch"
        );
        self.refusal(view, "dependency", vec![fixed, moved], message)
    }

    fn refusal(&self, view: &str, kind: &str, features: Vec<String>, message: String) -> Error {
        Error::invalid(
            self.file,
            REFUSED,
            vec![Violation {
                kind: kind.to_owned(),
                view: view.to_owned(),
                features,
                message,
                hints: Vec::new(),
                line: None,
            }],
        )
    }
}
