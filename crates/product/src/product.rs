//! A product: one part, and the views of it that are open.

use std::sync::Arc;

use refeature_conversion::Watch;
use refeature_features::Feature;
use refeature_modelling::Strength;
use refeature_step::StepFile;
use serde::Serialize;

use crate::choices::file_name;
use crate::decisions::Shown;
use crate::models::Models;
use crate::part::Part;
use crate::state::{Derived, HELD, Lazy, State, outline_of};
use crate::verdict::{Evidence, judge};
use crate::{Choices, Error, File, Record, Result, SharedCells, Source, Stock, View, ViewDocument, Written, violation};

pub struct Product {
    pub(crate) state: State,
    /// Those of the state, if an operation has needed them.
    pub(crate) models: Option<Models>,
    /// The state with a planner's decisions, if it has any.
    pub(crate) shown: Lazy<Option<Shown>>,
    pub(crate) warnings: Vec<String>,
}

/// What checking a valid design finds.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Checked {
    /// How many features it has, a pattern's copies among them.
    pub features: usize,
    /// Of the part, in cubic millimetres.
    pub volume: f64,
    /// The model constraints, and the settings of features, that give way to stronger constraints.
    pub overruled: Vec<String>,
}

impl Clone for Product {
    fn clone(&self) -> Self {
        Self { state: self.state.clone(), models: None, shown: self.shown.clone(), warnings: self.warnings.clone() }
    }
}

impl Product {
    /// `documents` are any that [`Self::known_documents`] gave for this very record. They only save time.
    pub fn restore(name: &str, record: Record, documents: Vec<ViewDocument>) -> Self {
        let mut state = State::new(name, record);
        for document in documents {
            if let Some(index) = state.record.views.iter().position(|view| view.name == document.view) {
                state.views[index].document = document.into();
            }
        }
        Self::of_state(state)
    }

    pub(crate) fn of_state(state: State) -> Self {
        Self { state, models: None, shown: Lazy::default(), warnings: Vec::new() }
    }

    fn of_source(source: Source, part: Part, given: Option<ViewDocument>) -> Self {
        let (name, tolerance, warnings) = (source.name.clone(), part.model.tolerance(), part.warnings.clone());
        let record =
            Record { source: Some(Source { name: file_name(&name), ..source }), tolerance, ..Record::default() };
        let state = State { source: part.into(), given: given.into(), ..State::new(&name, record) };
        Self { warnings, ..Self::of_state(state) }
    }

    /// Of a solid in a STEP file, which `source` has the bytes of. No view is open.
    pub fn of_step(source: Source, file: &StepFile) -> Result<Self> {
        let part = Part::of_step(&source.name, file, source.solid)?;
        let mut product = Self::of_source(source, part, None);
        let pmi = file.pmi_of(product.state.solid_index());
        product.warnings.extend_from_slice(&pmi.warnings);
        product.state.pmi = pmi.into();
        Ok(product)
    }

    /// Of a view document, which `source` has the bytes of. Its view is open.
    pub fn of_document(source: Source, given: &ViewDocument) -> Result<Self> {
        let part = Part::of_features(&given.view, &given.features, 0.0).map_err(|it| Error::new(&source.name, it))?;
        let mut product = Self::of_source(source, part, Some(given.clone()));
        product.put_given(given, Choices::default());
        Ok(product)
    }

    fn put_given(&mut self, given: &ViewDocument, choices: Choices) {
        let mut document = ViewDocument::new(&given.view, given.features.clone());
        judge(&mut document, Evidence::Definition, Some(given));
        let view =
            View { recognised: Some(Arc::new(document)), ..View::new(&given.view, choices.of_view(&given.view)) };
        self.state.put(view, Derived::default());
    }

    /// Of a design as text, with the files of its `library`. Its view is open. An invalid design is refused.
    pub fn of_design(name: &str, written: &Written, library: Vec<File>) -> Result<(Self, Checked)> {
        let (choices, keeper) = (written.choices(library), written.view().to_owned());
        let model = written.evaluate(&choices)?;
        let view = View { design: Arc::new(model.design()), ..View::new(&keeper, choices) };
        let derived = Derived { document: outline_of(&view, &model).into(), ..Derived::default() };
        let mut product = Self::restore(name, Record { keeper, ..Record::default() }, Vec::new());
        product.state.put(view, derived);
        Ok((product, Checked::of(&model)))
    }

    pub fn name(&self) -> &str {
        &self.state.name
    }

    pub fn rename(&mut self, name: &str) {
        name.clone_into(&mut self.state.name);
        self.shown = Lazy::default();
    }

    /// After a change that is no operation.
    fn has_changed(&mut self) {
        self.state.record.revision += 1;
        (self.models, self.shown) = (None, Lazy::default());
    }

    pub(crate) fn decided(&self) -> Result<Option<&Shown>> {
        self.shown.or(|| self.state.shown()).map(Option::as_ref)
    }

    /// The state that users see.
    pub(crate) fn seen(&self) -> Result<&State> {
        Ok(self.decided()?.map_or(&self.state, |shown| &shown.state))
    }

    pub fn with_warnings(mut self, warnings: &[String]) -> Self {
        self.warnings.extend_from_slice(warnings);
        self
    }

    /// Those of the invalid state that it holds, if any.
    pub fn violations(&self) -> Result<Vec<crate::Violation>> {
        self.state.violations()
    }

    pub fn record(&self) -> &Record {
        &self.state.record
    }

    /// What was wrong in what it has read and done, but did not stop it.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    pub fn take_warnings(&mut self) -> Vec<String> {
        std::mem::take(&mut self.warnings)
    }

    /// The views that are open, and have followed the last edits.
    pub fn current_views(&self) -> impl Iterator<Item = &str> {
        self.record().views.iter().filter(|view| !self.state.is_stale(view)).map(|view| view.name.as_str())
    }

    /// A view that is open. It is not `consistent` if it is `stale`, or while the product holds an invalid state.
    pub fn document(&self, view: &str) -> Result<&ViewDocument> {
        self.seen()?.document(view)
    }

    /// The documents of declared views that have been worked out, for [`Self::restore`].
    pub fn known_documents(&self) -> impl Iterator<Item = &ViewDocument> {
        let views = self.record().views.iter().zip(&self.state.views).filter(|(view, _)| view.is_declared());
        views.filter_map(|(view, derived)| {
            let is_all = view.is_written() && !self.state.is_held();
            derived.document.known().or(derived.outline.known().filter(|_| is_all))
        })
    }

    /// Makes the part's cells, if there are none yet. It fails while the product holds an invalid state.
    pub fn evaluate(&self) -> Result<()> {
        self.state.part().map(drop)
    }

    /// The sizes of the block that just fits the part, the longest first.
    pub fn block_size(&self) -> Result<[f64; 3]> {
        self.state.part().map(|part| refeature_conversion::Part::new(&part.model, part.source).block_size())
    }

    /// The stock or the base that a view would start from.
    pub fn first_feature(&self, view: &str, choices: Choices) -> Result<Option<Feature>> {
        let (part, recogniser) = (self.state.part()?, choices.of_view(view).recogniser(view)?);
        let bases =
            refeature_conversion::View::bases(&recogniser, &refeature_conversion::Part::new(&part.model, part.source));
        Ok(bases.map_err(|error| self.state.error(error))?.into_iter().next().map(|stock| stock.feature))
    }

    /// Recognises a view, unless it is open and up to date. Its features take the names of `earlier` ones that they are
    /// like. `choices` is only called if they are needed.
    pub fn open(
        &mut self,
        name: &str,
        choices: impl FnOnce() -> Result<Choices>,
        earlier: &[Feature],
        watch: &Watch,
    ) -> Result<&ViewDocument> {
        match self.state.view(name).ok().map(|(view, _)| view) {
            Some(view) if !self.state.is_stale(view) => return self.document(name),
            Some(view) if view.is_declared() => self.evaluate()?,
            Some(view) => self.state.refresh(view.clone(), watch)?,
            None => {
                let choices = choices()?.of_view(name);
                self.state.open(View::new(name, choices.clone()), &choices, earlier, watch)?;
            }
        }
        self.has_changed();
        self.document(name)
    }

    /// Recognises an open view again from other stock. Its features keep their names.
    pub fn restock(&mut self, name: &str, stock: Stock, allowance: f64) -> Result<()> {
        let (view, _) = self.state.view(name)?;
        if view.is_declared() || self.record().log.iter().any(|step| step.declared.contains_key(name)) {
            return Err(self.state.error("its stock is now one of its features; set that feature's sizes instead"));
        }
        let files = view.choices.files.iter().filter(|file| file.role != crate::Role::Stock).cloned().collect();
        let view = View { choices: Choices { stock, allowance, files }, ..view.clone() };
        self.state.refresh(view, &Watch::default())?;
        self.has_changed();
        Ok(())
    }

    /// What a face of its boundary is called, in cells that [`Self::shared_cells`] has given.
    pub fn face_key(&self, cells: &SharedCells, face: refeature_cellular::FaceId) -> Option<String> {
        let part = self.state.part().ok().filter(|_| cells.model.on_boundary(face, cells.source))?;
        part.keys(&cells.model, face).first().map(ToString::to_string)
    }

    /// Works out the patterns and the plan of the view that a document gave, if `name` is that view. They are not read.
    pub fn plan_given(&mut self, name: &str, choices: impl FnOnce() -> Result<Choices>) -> Result<()> {
        let is_unedited = self.record().log.is_empty();
        let Some(given) = self.state.given()?.filter(|given| given.view == name && is_unedited).cloned() else {
            return Ok(());
        };
        let choices = choices()?.of_view(name);
        self.put_given(&given, choices.clone());
        let mut document = self.state.outline(name)?.clone();
        self.state.plan(&mut document, self.state.overlay(name)?, &choices)?;
        let (view, derived) = self.state.view(name)?;
        self.state.put(View { recognised: Some(Arc::new(document)), ..view.clone() }, derived.clone());
        self.has_changed();
        Ok(())
    }

    /// Makes a view `strong`, `medium` or `weak`.
    pub fn set_strength(&mut self, name: &str, strength: &str) -> Result<()> {
        let unknown = || self.state.error(format!("a view is strong, medium or weak, not `{strength}`"));
        let strength = Strength::parse(strength).ok().filter(|&it| it != Strength::Required).ok_or_else(unknown)?;
        let (view, derived) = self.state.view(name)?;
        self.state.put(View { strength, ..view.clone() }, derived.clone());
        self.has_changed();
        Ok(())
    }

    /// Checks the view that makes the part, or the one that holds an invalid state.
    pub fn check(&self) -> Result<Checked> {
        let (state, record) = (&self.state, self.record());
        let name = record.held().first().map(|step| &step.view).or(record.keeper().map(|keeper| &keeper.name));
        let none = || state.error("its views are as they were recognised, so there is no design to check");
        let (view, _) = state.view(name.ok_or_else(none)?)?;
        let mut model = state.model(view)?;
        match violation::held(&view.name, &mut model) {
            found if found.is_empty() => Ok(Checked::of(&model)),
            found => Err(Error::invalid(&state.name, HELD, found)),
        }
    }
}

impl Checked {
    fn of(model: &refeature_modelling::Model) -> Self {
        Self { features: model.shaped().len(), volume: model.volume(), overruled: model.overruled() }
    }
}
