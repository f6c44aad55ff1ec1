//! Operations on a product file, and taking them back.

use std::path::Path;

use refeature_carrying::{Changes, Failure, Refusal, Views};
use refeature_modelling::{Entity, IfInvalid, Operation};
use refeature_store::OperationRow;
use serde::Serialize;

use super::loaded::Loaded;
use super::session::{Session, forget_folders};
use super::{Batch, FeatureChange, ProductFile, changes};
use crate::design::{Evaluation, explain, library, violations};
use crate::options::class_files;
use crate::{Error, ViewDocument, Violation};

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

impl ProductFile {
    /// Applies a batch in one view and carries it to the others. If it is refused, the error has the violations.
    pub fn apply(&mut self, batch: &Batch) -> Result<Edited, Error> {
        let session = Session::begin(&self.name, &self.store, true)?.at(self.expected.take())?;
        let first = session.views()?.into_iter().next().map(|view| view.name);
        let view = session.view(&batch.view.clone().or(first).unwrap_or_default())?.name;
        batch.library.iter().try_for_each(|path| session.add_classes(&view, path))?;
        // New classes are only the product's once the operation is.
        let keep = |loaded: Loaded| Some(loaded).filter(|_| batch.library.is_none());
        let mut loaded = session.load(self.loaded.take().and_then(keep))?;
        if let Some(error) = loaded.undeclared.get(&view) {
            return Err(error.clone());
        }
        let before = session.outlines()?;
        let (operations, changes) = match session.perform(&view, &mut loaded.views, batch) {
            Err(error) if !error.violations().is_empty() => {
                self.loaded = keep(loaded);
                return Err(error);
            }
            other => other?,
        };
        let (text, valid) = (Operation::batch_text(&operations), loaded.views.held().is_none());
        let declared = loaded.unsaved.clone();
        let operation = OperationRow { number: 0, view, text, declared, changes, valid, undone: false };
        session.write(|rows| {
            loaded.views.iter().take(1).try_for_each(|keeper| rows.set_keeper(&keeper.name))?;
            rows.push_operation(&operation)
        })?;
        session.enact(&operation, true)?;
        let (edited, warnings) = session.finish(Some(&mut loaded.views), &before, std::slice::from_ref(&operation))?;
        if batch.dry_run {
            self.loaded = loaded.views.restore(&operation.changes, |change| &change.before).ok().and(keep(loaded));
        } else {
            loaded.revision = session.commit_revision()?;
            loaded.unsaved.clear();
            // A view that was stale can be declared now.
            self.loaded = Some(loaded).filter(|loaded| !loaded.has_stale);
        }
        self.warnings.extend(warnings);
        Ok(edited)
    }

    /// Takes the last operation back.
    pub fn undo(&mut self) -> Result<Edited, Error> {
        self.travel(|session| session.read(|rows| rows.last_done()), "there is nothing to undo")
    }

    /// Does again the operation that was last taken back.
    pub fn redo(&mut self) -> Result<Edited, Error> {
        self.travel(|session| session.read(|rows| rows.first_undone()), "there is nothing to redo")
    }

    /// Takes operations back until the model is valid.
    pub fn revert(&mut self) -> Result<Edited, Error> {
        self.travel(|session| session.read(|rows| rows.held()), "it holds no invalid state to go back from")
    }

    /// Takes back those of some operations that are done, and does those that are undone.
    fn travel(
        &mut self,
        choose: impl Fn(&Session) -> Result<Vec<OperationRow>, Error>,
        none: &str,
    ) -> Result<Edited, Error> {
        let session = Session::begin(&self.name, &self.store, true)?.at(self.expected.take())?;
        let operations =
            Some(choose(&session)?).filter(|found| !found.is_empty()).ok_or_else(|| session.error(none))?;
        let (before, was_held, revision) = (session.outlines()?, session.is_held()?, session.revision()?);
        for operation in &operations {
            session.enact(operation, operation.undone)?;
            session.write(|rows| rows.set_undone(operation.number, !operation.undone))?;
        }
        // The models in memory go along only between valid states of the same views.
        let is_plain = !was_held && !session.is_held()? && operations.iter().all(|one| one.declared.is_empty());
        let mut loaded = self.loaded.take().filter(|it| is_plain && it.revision == revision && it.unsaved.is_empty());
        for OperationRow { changes, undone, .. } in &operations {
            loaded.take_if(|it| {
                it.views.restore(changes, if *undone { |it| &it.after } else { |it| &it.before }).is_err()
            });
        }
        let (edited, warnings) = session.finish(loaded.as_mut().map(|it| &mut it.views), &before, &operations)?;
        let revision = session.commit_revision()?;
        self.loaded = loaded.map(|loaded| Loaded { revision, ..loaded });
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
    /// Applies a batch. Returns its operations, with those of the hint that it asked for.
    fn perform(&self, view: &str, views: &mut Views, batch: &Batch) -> Result<(Vec<Operation>, Changes), Error> {
        let if_invalid = if batch.hold && batch.fix.is_none() { IfInvalid::Hold } else { IfInvalid::Refuse };
        let (mut operations, mut fix) = (batch.operations.clone(), batch.fix);
        loop {
            let Refusal { view: objector, after, violations: found } = match views.apply(view, &operations, if_invalid)
            {
                Ok(changes) => return Ok((operations, changes)),
                Err(Failure::Mistake(mistake)) => return Err(self.error(mistake)),
                Err(Failure::Refused(refusal)) => refusal,
            };
            let found = violations(&objector, found);
            let hints: indexmap::IndexSet<&String> = found.iter().flat_map(|violation| &violation.hints).collect();
            let cause = match fix.take().and_then(|number| hints.get_index(number.checked_sub(1)?)) {
                Some(hint) if objector == view => {
                    operations.extend(Batch::parse(hint)?.operations);
                    continue;
                }
                _ if objector == view => "refused, since the model would be invalid".to_owned(),
                _ if after.is_empty() => format!("refused by the {objector} view"),
                _ => format!(
                    "refused, since the {objector} view would be invalid after `{}`",
                    Operation::batch_text(&after)
                ),
            };
            return Err(Error::invalid(self.file, cause, found));
        }
    }

    /// Writes the rows of the entities as an operation leaves them, or as it found them.
    fn enact(&self, operation: &OperationRow, forward: bool) -> Result<(), Error> {
        let declared = operation.declared.iter().flat_map(|(view, design)| {
            design.iter().map(move |(name, entity)| (view, name, Some(entity).filter(|_| forward)))
        });
        let changed = operation.changes.iter().flat_map(|(view, change)| {
            let entities = if forward { &change.after } else { &change.before };
            entities.iter().map(move |(name, entity)| (view, name, entity.as_ref()))
        });
        let entities: Vec<_> =
            if forward { declared.chain(changed).collect() } else { changed.chain(declared).collect() };
        self.write(|rows| entities.into_iter().try_for_each(|(view, name, entity)| rows.put_entity(view, name, entity)))
    }

    /// Brings the cache and the views that are not declared up to date. Returns warnings too.
    fn finish(
        &self,
        views: Option<&mut Views>,
        before: &[ViewDocument],
        operations: &[OperationRow],
    ) -> Result<(Edited, Vec<String>), Error> {
        let violations = match views {
            Some(views) => {
                views.iter().try_for_each(|view| self.cache(&view.name, &Evaluation::of(&view.model)))?;
                let held = views.held().map(|view| (view.model.violations().to_vec(), view));
                held.map(|(found, view)| explain(&view.name, &mut view.model, &[], found)).unwrap_or_default()
            }
            None => self.violations()?,
        };
        let (warnings, after) = (self.refresh()?, self.outlines()?);
        let (mut changes, mut overruled) = (Vec::new(), Vec::new());
        for (old, new) in before.iter().zip(&after) {
            changes.extend(changes::between(old, new));
            overruled.extend(new.overruled.iter().filter(|name| !old.overruled.contains(name)).cloned());
        }
        let operations = operations.iter().map(|operation| operation.text.clone()).collect();
        Ok((Edited { operations, changes, overruled, violations }, warnings))
    }

    /// A class that the product has ever used stays as it is, or else undoing would not give the old model back.
    fn add_classes(&self, view: &str, path: &Path) -> Result<(), Error> {
        let (old, mut new) = (self.read(|rows| rows.files(view))?, class_files(path)?);
        let (before, after) = (library(&old)?, library(&[&old[..], &new].concat())?);
        let (design, operations) = self.read(|rows| Ok((rows.design(view)?, rows.operations()?)))?;
        let changes = operations.iter().filter_map(|one| one.changes.get(view));
        let past = changes.flat_map(|change| change.before.values().chain(change.after.values())).flatten();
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
