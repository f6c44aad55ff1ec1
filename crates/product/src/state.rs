//! A record, and what follows from it. Each thing is worked out when it is first asked for, and then kept.

use std::sync::{Arc, OnceLock};

use refeature_carrying::{Edit, Edits, Original};
use refeature_conversion::{Watch, inherit_names, open_view};
use refeature_features::Feature;
use refeature_modelling::Model;
use refeature_step::{Pmi, StepFile};

use crate::encoding::is_json;
use crate::overlay::Overlay;
use crate::part::Part;
use crate::verdict::{Evidence, judge};
use crate::{Choices, Content, Error, Record, Result, View, ViewDocument, Violation, faces, plan, sections, violation};

pub(crate) const HELD: &str = "it holds an invalid state; mend it, or go back with `refeature revert`";

/// Copies of a state share what any of them has worked out.
pub(crate) struct Lazy<T>(Arc<OnceLock<Result<T>>>);

impl<T> Default for Lazy<T> {
    fn default() -> Self {
        Self(Arc::default())
    }
}

impl<T> Clone for Lazy<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T> From<T> for Lazy<T> {
    fn from(value: T) -> Self {
        Self(Arc::new(Ok(value).into()))
    }
}

impl<T> Lazy<T> {
    pub fn or(&self, work: impl FnOnce() -> Result<T>) -> Result<&T> {
        self.0.get_or_init(work).as_ref().map_err(Error::clone)
    }

    pub fn known(&self) -> Option<&T> {
        self.0.get()?.as_ref().ok()
    }
}

/// What is derived for one view.
#[derive(Clone, Default)]
pub(crate) struct Derived {
    /// Of a declared view: its features, without what only the cells can tell.
    pub outline: Lazy<ViewDocument>,
    pub overlay: Lazy<Overlay>,
    pub document: Lazy<ViewDocument>,
}

#[derive(Clone)]
pub(crate) struct State {
    /// What messages call it.
    pub name: String,
    pub record: Record,
    /// The part as it came, and the view document that it came as, if it did.
    pub source: Lazy<Part>,
    pub given: Lazy<Option<ViewDocument>>,
    pub pmi: Lazy<Pmi>,
    /// The part that the keeper makes.
    pub edited: Lazy<Part>,
    /// One for each view.
    pub views: Vec<Derived>,
}

/// A view that has just been recognised.
pub(crate) struct Recognised {
    pub document: ViewDocument,
    pub overlay: Overlay,
}

impl State {
    pub fn new(name: &str, record: Record) -> Self {
        let (source, given, pmi, edited) = Default::default();
        let views = record.views.iter().map(|_| Derived::default()).collect();
        Self { name: name.to_owned(), record, source, given, pmi, edited, views }
    }

    /// The same product when so many steps are done.
    pub fn at(&self, done: usize) -> Self {
        let mut record = self.record.clone();
        record.travel(done);
        let [own, other] = [&self.record, &record].map(|record| record.restart().map(std::ptr::from_ref));
        let source = if own == other { self.source.clone() } else { Lazy::default() };
        Self { source, given: self.given.clone(), pmi: self.pmi.clone(), ..Self::new(&self.name, record) }
    }

    /// The same product before the invalid state that it holds, if any.
    pub fn last_valid(&self) -> Self {
        if self.is_held() { self.at(self.record.done - self.record.held().len()) } else { self.clone() }
    }

    pub fn error(&self, cause: impl std::fmt::Display) -> Error {
        Error::new(&self.name, cause)
    }

    pub fn is_held(&self) -> bool {
        !self.record.held().is_empty()
    }

    pub fn view(&self, name: &str) -> Result<(&View, &Derived)> {
        let mut views = self.record.views.iter().zip(&self.views);
        views.find(|(view, _)| view.name == name).ok_or_else(|| {
            let open: Vec<&str> = self.record.views.iter().map(|view| view.name.as_str()).collect();
            self.error(format!("the view `{name}` is not open; it has {}", open.join(", ")))
        })
    }

    /// Adds a view, or replaces the one of its name.
    pub fn put(&mut self, view: View, derived: Derived) {
        match self.record.views.iter().position(|open| open.name == view.name) {
            Some(index) => (self.record.views[index], self.views[index]) = (view, derived),
            None => {
                self.record.views.push(view);
                self.views.push(derived);
            }
        }
    }

    pub fn given(&self) -> Result<Option<&ViewDocument>> {
        let read = || match self.record.source.as_ref().filter(|source| is_json(&source.content)) {
            Some(source) => match Content::parse(&self.name, &source.content)? {
                Content::Document(document) => Ok(Some(*document)),
                _ => Ok(None),
            },
            None => Ok(None),
        };
        self.given.or(read).map(Option::as_ref)
    }

    pub fn source(&self) -> Result<&Part> {
        self.source.or(|| {
            if let Some(restart) = self.record.restart() {
                return restart.part(&self.name);
            }
            if let Some(given) = self.given()? {
                return Part::of_features(&given.view, &given.features, 0.0).map_err(|cause| self.error(cause));
            }
            let file =
                self.step_file()?.ok_or_else(|| self.error("it is damaged: it has neither a design nor a part"))?;
            Part::of_step(&self.name, &file, self.record.source.as_ref().and_then(|source| source.solid))
        })
    }

    /// The source, if it is a STEP file.
    pub fn step_file(&self) -> Result<Option<StepFile>> {
        let source = self.record.source.as_ref().filter(|source| !is_json(&source.content));
        source.map(|source| StepFile::parse(&source.content).map_err(|error| self.error(error))).transpose()
    }

    /// The place of its solid in that file.
    pub fn solid_index(&self) -> usize {
        self.record.source.as_ref().and_then(|source| source.solid?.checked_sub(1)).unwrap_or_default()
    }

    /// The part as it is now.
    pub fn part(&self) -> Result<&Part> {
        let Some(keeper) = self.record.keeper() else { return self.source() };
        self.edited.or(|| {
            if self.is_held() {
                return Err(Error::invalid(&self.name, HELD, self.violations()?));
            }
            let mut part = self.made_by(keeper)?;
            part.marks = match self.record.log[..self.record.done].last().map(|step| step.faces.clone()) {
                Some(None) => self.marks_from_the_start(keeper, &part).unwrap_or_default(),
                marks => marks.flatten().unwrap_or_default(),
            };
            Ok(part)
        })
    }

    /// The part that the keeper makes, with no marks yet.
    pub fn made_by(&self, keeper: &View) -> Result<Part> {
        let features = &Feature::formulas(&self.outline(&keeper.name)?.features);
        let part = match self.original(keeper)? {
            Some(original) => original.edited(features, Edits::Accepted).map(|it| Part::new(it, features[..].into())),
            None => Part::of_features(&keeper.name, features, self.record.tolerance),
        };
        let mut part = part.map_err(|cause| self.error(cause))?;
        if !self.is_whole(keeper)? {
            (part.imported, part.aliases) = (self.source()?.imported, self.source()?.aliases.clone());
        }
        part.library = keeper.choices.library().ok();
        Ok(part)
    }

    /// For edits that were stored without marks.
    fn marks_from_the_start(&self, keeper: &View, part: &Part) -> Result<Vec<crate::Mark>> {
        let start = self.at(0);
        Ok(faces::carry(start.part()?, part, Edit { old: &start.outline(&keeper.name)?.features, new: &part.features }))
    }

    /// Whether a view's formulas made all of the part's cells when it was written or recognised.
    pub fn is_whole(&self, view: &View) -> Result<bool> {
        let Some(recognised) = &view.recognised else { return Ok(true) };
        let without_cells = self.given()?.map_or(0, |given| given.unexplained.len());
        Ok(recognised.unexplained.len() <= without_cells && !recognised.features.iter().any(Feature::is_bounded))
    }

    /// What the part is besides the features of its keeper, if those leave something unexplained.
    pub fn original(&self, keeper: &View) -> Result<Option<Original>> {
        let (Some(recognised), false) = (&keeper.recognised, self.is_whole(keeper)?) else { return Ok(None) };
        let (view, features) = (keeper.name.clone(), Feature::formulas(&recognised.features));
        Ok(Some(Original { part: self.source()?.cells(), view, features }))
    }

    /// The model of a declared view as it last was valid. An invalid state may have no solution to start from.
    pub fn valid_model(&self, view: &View) -> Result<Model> {
        let (mut design, held) = ((*view.design).clone(), self.record.held().iter().rev());
        for (name, entity) in held.filter_map(|step| step.changes.get(&view.name)).flat_map(|it| it.before.clone()) {
            design.remove(&name);
            design.extend(entity.map(|entity| (name, entity)));
        }
        let library = view.choices.library().map_err(|error| self.error(error))?;
        Model::build_within(&library, &design, self.record.tolerance).map_err(|mistake| self.error(mistake))
    }

    /// The model of a declared view.
    pub fn model(&self, view: &View) -> Result<Model> {
        let mut model = self.valid_model(view)?;
        for change in self.record.held().iter().filter_map(|step| step.changes.get(&view.name)) {
            model.restore(&change.after).map_err(|mistake| self.error(mistake))?;
        }
        Ok(model)
    }

    /// Those of the invalid state that it holds.
    pub fn violations(&self) -> Result<Vec<Violation>> {
        let Some(step) = self.record.held().first() else { return Ok(Vec::new()) };
        let (view, _) = self.view(&step.view)?;
        Ok(violation::held(&view.name, &mut self.model(view)?))
    }

    /// A view's features. It takes no cells of the part.
    pub fn outline(&self, name: &str) -> Result<&ViewDocument> {
        let (view, derived) = self.view(name)?;
        match (&view.recognised, derived.document.known()) {
            (Some(recognised), _) if !view.is_declared() => Ok(recognised),
            (_, Some(document)) => Ok(document),
            _ => derived.outline.or(|| Ok(outline_of(view, &self.model(view)?))),
        }
    }

    /// Whether a view has yet to follow the last edits.
    pub fn is_stale(&self, view: &View) -> bool {
        match self.record.held().first() {
            Some(step) => step.view != view.name,
            None => !view.is_declared() && view.made_from != self.record.made_from(),
        }
    }

    pub fn overlay(&self, name: &str) -> Result<&Overlay> {
        let (view, derived) = self.view(name)?;
        derived.overlay.or(|| {
            let (part, features) = (self.part()?, &self.outline(name)?.features);
            let stock = view.choices.given_stock()?;
            let laid = Overlay::new(part.model.clone(), part.source, name, features, stock.as_ref());
            // Recognition inserts and removes more than it keeps, so it can succeed where its features alone do not.
            laid.map_err(|cause| self.error(cause)).or_else(|error| {
                let again =
                    (!view.is_declared()).then(|| self.recognise(name, &view.choices, features, &Watch::default()));
                let is_same = |again: &Recognised| {
                    again.document.features.iter().map(|it| &it.name).eq(features.iter().map(|it| &it.name))
                };
                again.and_then(Result::ok).filter(is_same).map(|again| again.overlay).ok_or(error)
            })
        })
    }

    /// All that there is to say of a view.
    pub fn document(&self, name: &str) -> Result<&ViewDocument> {
        let (view, derived) = self.view(name)?;
        let is_stale = self.is_stale(view);
        if !is_stale && !view.is_declared() {
            return self.outline(name);
        }
        derived.document.or(|| {
            let mut document = self.outline(name)?.clone();
            match () {
                () if is_stale => judge(&mut document, Evidence::Stale, None),
                () if self.is_held() => judge(&mut document, Evidence::Invalid, None),
                () if view.is_written() => {}
                () => {
                    let (part, overlay) = (self.part()?, self.overlay(name)?);
                    judge(&mut document, Evidence::Cells(part, overlay), self.given()?);
                    self.plan(&mut document, overlay, &view.choices)?;
                }
            }
            Ok(document)
        })
    }

    pub fn plan(&self, document: &mut ViewDocument, overlay: &Overlay, choices: &Choices) -> Result<()> {
        let is_planned = choices.recogniser(&document.view).is_ok_and(|view| view.strategy.planned);
        let (part, limits) = (self.part()?, is_planned.then(|| choices.limits()).transpose()?);
        sections::add(document, part, overlay, &choices.library()?);
        self.annotate(document, overlay)?;
        plan::add(document, overlay, part, || refeature_conversion::Part::new(&part.model, part.source), limits);
        Ok(())
    }

    /// Opens a view on the part's own cells. Its features take the names of the `earlier` ones that they are like.
    pub fn recognise(&self, name: &str, choices: &Choices, earlier: &[Feature], watch: &Watch) -> Result<Recognised> {
        let (recogniser, limits, part) = (choices.recogniser(name)?, choices.limits()?, self.part()?);
        let mut model = part.model.clone();
        let opened = open_view(&mut model, part.source, &recogniser, watch).map_err(|error| self.error(error))?;
        let (shapes, features): (Vec<_>, Vec<_>) = opened.features.into_iter().unzip();
        model.set_precedence(&shapes);
        let mut overlay = Overlay { model, source: part.source, view: opened.view, shapes };
        let mut document = ViewDocument::new(name, features);
        judge(&mut document, Evidence::Cells(part, &overlay), self.given()?);
        if !earlier.is_empty() {
            inherit_names(&mut document.features.iter_mut().collect::<Vec<_>>(), earlier, &|_| false);
            for (&shape, feature) in overlay.shapes.iter().zip(&mut document.features) {
                overlay.model.rename(shape, &feature.name);
                let old = earlier.iter().find(|old| old.name == feature.name && old.family == feature.family);
                feature.attributes = old.map(|old| old.attributes.clone()).unwrap_or_default();
            }
        }
        sections::add(&mut document, part, &overlay, &recogniser.library);
        self.annotate(&mut document, &overlay)?;
        plan::add(&mut document, &overlay, part, || opened.part, recogniser.strategy.planned.then_some(limits));
        Ok(Recognised { document, overlay })
    }

    /// Recognises a view, or one that was only recognised again, and keeps it.
    pub fn open(&mut self, view: View, choices: &Choices, earlier: &[Feature], watch: &Watch) -> Result<()> {
        self.recognise(&view.name, choices, earlier, watch).map(|recognised| self.keep(view, recognised))
    }

    pub fn keep(&mut self, mut view: View, Recognised { document, overlay }: Recognised) {
        (view.recognised, view.made_from) = (Some(Arc::new(document)), self.record.made_from());
        self.put(view, Derived { overlay: overlay.into(), ..Derived::default() });
    }

    /// Recognises again a view that has been left behind. Its features keep their names.
    pub fn refresh(&mut self, view: View, watch: &Watch) -> Result<()> {
        let (earlier, choices) = (self.outline(&view.name)?.features.clone(), view.choices.clone());
        self.open(view, &choices, &earlier, watch)
    }
}

/// A view as far as its model tells, which is all there is to a written one.
pub(crate) fn outline_of(view: &View, model: &Model) -> ViewDocument {
    let mut document = ViewDocument::of_model(&view.name, model);
    // No model has the bounded volumes, which stay as they were recognised.
    for feature in view.recognised.iter().flat_map(|it| &it.features).filter(|feature| feature.is_bounded()) {
        match (document.features.iter_mut().find(|own| own.name == feature.name), feature.shapes.is_empty()) {
            (Some(host), false) => host.shapes.bounded.clone_from(&feature.shapes.bounded),
            (Some(_), true) => document.features.push(feature.clone().named(format!("{}_bounded", feature.name))),
            (None, true) => document.features.push(feature.clone()),
            (None, false) => {}
        }
    }
    judge(&mut document, if model.violations().is_empty() { Evidence::Definition } else { Evidence::Invalid }, None);
    document
}
