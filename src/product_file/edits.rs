//! Operations on a product file, and taking them back.

use std::path::{Path, PathBuf};

use refeature_modelling::{Change, Entity, IfInvalid, Model, Operation};
use refeature_store::OperationRow;
use serde::Serialize;

use super::session::{Session, forget_folders};
use super::{FeatureChange, ProductFile, changes};
use crate::design::{explain, library};
use crate::input::read_text;
use crate::options::class_files;
use crate::{Error, ViewDocument, Violation};

pub(super) const REFUSED: &str = "refused, since the model would be invalid";

/// Operations that are applied as one. Only the model that they leave at the end has to be valid.
#[derive(Clone, Debug)]
pub struct Batch {
    pub(super) operations: Vec<Operation>,
    view: Option<String>,
    pub(super) hold: bool,
    dry_run: bool,
    fix: Option<usize>,
    library: Option<PathBuf>,
}

/// What an operation, or taking one back, has done.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Edited {
    /// The batches that were applied or taken back, as the log has them.
    pub operations: Vec<String>,
    /// In every open view.
    pub changes: Vec<FeatureChange>,
    /// The model constraints, and the settings of features, that have come to give way to stronger constraints.
    pub overruled: Vec<String>,
    /// Empty unless the product now holds an invalid state.
    pub violations: Vec<Violation>,
}

/// An operation in a product's log.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct LogEntry {
    /// Counting from 1.
    pub number: usize,
    /// The view that it edited.
    pub view: String,
    /// As [`Batch::parse`] reads it.
    pub operation: String,
    /// Whether it left the model valid.
    pub valid: bool,
    /// Whether it has been taken back, and can be done again.
    pub undone: bool,
}

impl Batch {
    fn new(operations: Vec<Operation>) -> Self {
        Self { operations, view: None, hold: false, dry_run: false, fix: None, library: None }
    }

    fn of_text(name: &str, text: &str) -> Result<Self, Error> {
        let operations =
            Operation::parse_batch(text).map_err(|(line, cause)| Error::new(&format!("{name}, line {line}"), cause))?;
        if operations.is_empty() { Err(Error::new(name, "it has no operations")) } else { Ok(Self::new(operations)) }
    }

    /// Operations such as `set hole.depth=12`, one to a line or parted by `;`. Every hint is such a text.
    pub fn parse(text: &str) -> Result<Self, Error> {
        Self::of_text("the batch", text)
    }

    /// The same, from a file.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        let (name, text) = read_text(path.as_ref())?;
        Self::of_text(&name, &text)
    }

    /// One operation, from its verb and its arguments, which need no quotes.
    pub fn from_words(words: &[&str]) -> Result<Self, Error> {
        let operation = Operation::from_words(words).map_err(|cause| Error::new("the operation", cause))?;
        Ok(Self::new(vec![operation]))
    }

    /// Names the view that it is meant for. The default is the one that the product's design is in, or else the first.
    pub fn view(self, view: impl Into<String>) -> Self {
        Self { view: Some(view.into()), ..self }
    }

    /// Keeps the result even if it is invalid, for later operations to mend.
    pub fn hold(self) -> Self {
        Self { hold: true, ..self }
    }

    /// Only finds out what it would do, and leaves the product as it is.
    pub fn dry_run(self) -> Self {
        Self { dry_run: true, ..self }
    }

    /// If it would be refused, applies it together with a hint. Distinct hints count from 1, in the order given.
    pub fn fix(self, hint: usize) -> Self {
        Self { fix: Some(hint), ..self }
    }

    /// First copies the classes in a TOML file, or a folder of them, into the product.
    pub fn library(self, path: impl Into<PathBuf>) -> Self {
        Self { library: Some(path.into()), ..self }
    }
}

impl ProductFile {
    /// Applies a batch in one view and carries it to the others. If it is refused, the error has the violations.
    pub fn apply(&mut self, batch: &Batch) -> Result<Edited, Error> {
        let session = self.session(true)?;
        let first = session.views()?.into_iter().next().map(|view| view.name);
        let wanted = batch.view.clone().or(session.declared()?).or(first).unwrap_or_default();
        let (view, before) = (session.view(&wanted)?, session.documents()?);
        let document = session.document(&view)?;
        let own = session.declared()?.map_or_else(|| session.declare_design(), Ok)?;
        batch.library.iter().try_for_each(|path| session.add_classes(&own, path))?;
        let mut model = session.model(&own)?;
        let (operations, change, features) = if view.name == own {
            let (operations, change) = session.perform(&own, &mut model, batch)?;
            (operations, change, Vec::new())
        } else {
            session.carry((&view, &document), batch, (&own, &mut model))?
        };
        let text = Operation::batch_text(&operations);
        session.write(|rows| {
            change.after.iter().try_for_each(|(name, entity)| rows.put_entity(&own, name, entity.as_ref()))?;
            rows.push_operation(&view.name, &text, &change, model.violations().is_empty())
        })?;
        let (edited, warnings) = session.finish(&own, model, Some((&view.name, &features)), &before, vec![text])?;
        if batch.dry_run {
            drop(session)
        } else {
            session.commit()?
        }
        self.warnings.extend(warnings);
        Ok(edited)
    }

    /// Takes the last operation back.
    pub fn undo(&mut self) -> Result<Edited, Error> {
        let last = |session: &Session| Ok(session.read(|rows| rows.operations())?.into_iter().rfind(|one| !one.undone));
        self.travel(|session| last(session).map(Vec::from_iter), "there is nothing to undo")
    }

    /// Does again the operation that was last taken back.
    pub fn redo(&mut self) -> Result<Edited, Error> {
        let next = |session: &Session| Ok(session.read(|rows| rows.operations())?.into_iter().find(|one| one.undone));
        self.travel(|session| next(session).map(Vec::from_iter), "there is nothing to redo")
    }

    /// Takes operations back until the model is valid.
    pub fn revert(&mut self) -> Result<Edited, Error> {
        self.travel(
            |session| Ok(session.held()?.into_iter().rev().collect()),
            "it holds no invalid state to go back from",
        )
    }

    /// Takes back those of some operations that are done, and does those that are undone.
    fn travel(
        &mut self,
        choose: impl Fn(&Session) -> Result<Vec<OperationRow>, Error>,
        none: &str,
    ) -> Result<Edited, Error> {
        let session = self.session(true)?;
        let operations = choose(&session)?;
        let view = session.declared()?.filter(|_| !operations.is_empty()).ok_or_else(|| session.error(none))?;
        let before = session.documents()?;
        session.write(|rows| {
            operations.iter().try_for_each(|OperationRow { number, change, undone, .. }| {
                let mut entities = if *undone { &change.after } else { &change.before }.iter();
                entities.try_for_each(|(name, entity)| rows.put_entity(&view, name, entity.as_ref()))?;
                rows.set_undone(*number, !undone)
            })
        })?;
        let (model, texts) = (session.model(&view)?, operations.into_iter().map(|one| one.text).collect());
        let (edited, warnings) = session.finish(&view, model, None, &before, texts)?;
        session.commit()?;
        self.warnings.extend(warnings);
        Ok(edited)
    }

    /// Every operation, the oldest first.
    pub fn log(&self) -> Result<Vec<LogEntry>, Error> {
        let entry = |OperationRow { number, view, text, valid, undone, .. }| LogEntry {
            number,
            view,
            operation: text,
            valid,
            undone,
        };
        Ok(self.session(false)?.read(|rows| rows.operations())?.into_iter().map(entry).collect())
    }
}

impl Session<'_> {
    /// Applies a batch to a view's model. Returns its operations, with those of the hint that it asked for.
    pub(super) fn perform(
        &self,
        view: &str,
        model: &mut Model,
        batch: &Batch,
    ) -> Result<(Vec<Operation>, Change), Error> {
        let if_invalid = if batch.hold && batch.fix.is_none() { IfInvalid::Hold } else { IfInvalid::Refuse };
        let (mut operations, mut fix, old) = (batch.operations.clone(), batch.fix, super::carry::features(model));
        loop {
            let outcome = model.apply(&operations, if_invalid).map_err(|mistake| self.error(mistake))?;
            if let Some(change) = outcome.change {
                return match model.left_behind(&old) {
                    None => Ok((operations, change)),
                    Some([fixed, moved]) => Err(self.left_behind(view, fixed, moved)),
                };
            }
            let violations = explain(view, model, &operations, outcome.violations);
            let hints: indexmap::IndexSet<&String> = violations.iter().flat_map(|violation| &violation.hints).collect();
            match fix.take().and_then(|number| hints.get_index(number.checked_sub(1)?)) {
                Some(hint) => operations.extend(Batch::parse(hint)?.operations),
                None => return Err(Error::invalid(self.file, REFUSED, violations)),
            }
        }
    }

    /// Brings the cache and the other views up to date. Returns warnings too.
    fn finish(
        &self,
        view: &str,
        mut model: Model,
        edited: Option<(&str, &[refeature_features::Feature])>,
        before: &[ViewDocument],
        operations: Vec<String>,
    ) -> Result<(Edited, Vec<String>), Error> {
        let (mut overruled, warnings) = (self.cache(view, &model)?.overruled, self.refresh(view, &model, edited)?);
        let after = self.documents()?;
        let pairs = before.iter().filter_map(|old| Some((old, after.iter().find(|new| new.view == old.view)?)));
        let (changes, found) =
            (pairs.flat_map(|(old, new)| changes::between(old, new)).collect(), model.violations().to_vec());
        overruled.retain(|name| before.iter().all(|old| !old.overruled.contains(name)));
        let violations = explain(view, &mut model, &[], found);
        Ok((Edited { operations, changes, overruled, violations }, warnings))
    }

    /// A class that the product has ever used stays as it is, or else undoing would not give the old model back.
    fn add_classes(&self, view: &str, path: &Path) -> Result<(), Error> {
        let (old, mut new) = (self.read(|rows| rows.files(view))?, class_files(path)?);
        let (before, after) = (library(&old)?, library(&[&old[..], &new].concat())?);
        let (design, operations) = self.read(|rows| Ok((rows.design(view)?, rows.operations()?)))?;
        let past =
            operations.iter().flat_map(|one| one.change.before.values().chain(one.change.after.values())).flatten();
        for entity in design.values().chain(past) {
            if let Entity::Feature(feature) = entity
                && format!("{:?}", before.class(&feature.class)) != format!("{:?}", after.class(&feature.class))
            {
                let cause = format!(
                    "it changes the class {}, which {} uses; give the new one another name",
                    feature.class, self.file
                );
                return Err(Error::new(&path.display().to_string(), cause));
            }
        }
        forget_folders(&mut new);
        let kept: Vec<_> = old.into_iter().filter(|file| !new.contains(file)).collect();
        self.write(|rows| rows.put_files(view, &[kept, new].concat()))
    }
}
