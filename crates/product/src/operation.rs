//! An operation is a transaction: it gives a new state that can be shown and exported, or leaves the old one untouched.

use std::sync::Arc;

use refeature_carrying::{Changes, Edit, Failure, Refusal};
use refeature_cellular::Nature;
use refeature_conversion::Watch;
use refeature_features::Interaction;
use refeature_geometry::small;
use refeature_modelling::{Decision, Entity, IfInvalid, Kind, Operation};
use serde::Serialize;

use crate::attempt::Attempt;
use crate::decisions::Shown;
use crate::models::Models;
use crate::overlay::{self, Overlay};
use crate::part::Part;
use crate::state::State;
use crate::{Choices, Error, FeatureChange, File, Mark, Product, Result, Step, Violation, changes, faces, violation};

/// Cells of no more features than this are built afresh after an edit, which is then just as quick.
const FEW: usize = 32;

/// Operations that are applied as one.
#[derive(Clone, Debug, Default)]
pub struct Request {
    pub operations: Vec<Operation>,
    /// The default is the first that was opened.
    pub view: Option<String>,
    /// Whether to keep the result even if it is invalid.
    pub hold: bool,
    pub dry_run: bool,
    /// The hint to apply with it, if it would be refused. Distinct hints count from 1.
    pub fix: Option<usize>,
    /// Classes to add to the view first.
    pub classes: Vec<File>,
}

/// What an operation, or taking one back, has done.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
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

impl Product {
    /// Applies a request in one view and carries it to the others. If it is refused, the error has the violations.
    pub fn apply(&mut self, request: &Request) -> Result<Edited> {
        if let Some(decisions) = request.decisions() {
            return self.decide(request, &decisions);
        }
        let mut old = self.state.clone();
        let first = old.record.views.first().map(|view| view.name.clone());
        let view = request.view.clone().or(first).unwrap_or_default();
        // An edit may be what mends a product whose views cannot be shown.
        let before = self.decided().ok().flatten().cloned();
        let spelt = before.as_ref().map(|shown| shown.spelt_out(&old, &view, &request.operations)).transpose()?;
        let request = &Request { operations: spelt.unwrap_or_else(|| request.operations.clone()), ..request.clone() };
        old.add_classes(&view, &request.classes)?;
        // New classes are only the product's once the operation is.
        let is_plain = request.classes.is_empty();
        let mut attempt = Attempt { old, view: &view, request, models: self.models.take().filter(|_| is_plain) };
        let outcome = attempt.run().and_then(|mut new| {
            let (mut warnings, text) = (new.catch_up(), new.record.log[new.record.done - 1].text.clone());
            warnings.extend(attempt.old.exceeded_by(&new, &view));
            let after = new.shown().inspect_err(|_| attempt.models = None)?;
            let states = [(&attempt.old, before.as_ref()), (&new, after.as_ref())];
            let edited = report(states, attempt.models.as_mut(), vec![text])?;
            warnings.extend(attempt.old.is_idle(&new, request, &edited).map(String::from));
            warnings.extend(after.iter().flat_map(|after| after.lapsed_since(before.as_ref())));
            Ok((edited, (new, after), warnings))
        });
        let Attempt { old, mut models, .. } = attempt;
        let Ok((edited, (new, after), warnings)) = outcome else {
            self.models = models.filter(|_| is_plain);
            return outcome.map(|(edited, ..)| edited);
        };
        let step = new.record.log[new.record.done - 1].clone();
        if request.dry_run {
            self.warnings.extend(warnings);
            models.take_if(|models| models.views.restore(&step.changes, |change| &change.before).is_err());
            self.models = models.filter(|_| is_plain);
        } else {
            models.iter_mut().for_each(|models| models.adopted.clear());
            // A view that was stale can be declared now.
            models.take_if(|models| step.restart.is_some() || old.is_held() && !models.undeclared.is_empty());
            self.commit(new, after, models, warnings);
        }
        Ok(edited)
    }

    fn decide(&mut self, request: &Request, decisions: &[&Decision]) -> Result<Edited> {
        let (old, before) = (&self.state, self.decided()?);
        let view = request.view.as_deref().map_or_else(|| old.planned_view(), Ok)?;
        let (new, after) = old.deciding(before, view, decisions)?;
        let text = new.record.log[new.record.done - 1].text.clone();
        let edited = report([(old, before), (&new, Some(&after))], None, vec![text])?;
        if edited.changes.is_empty() {
            return Err(old.error("that would change nothing"));
        } else if !request.dry_run {
            let models = self.models.take();
            self.commit(new, Some(after), models, Vec::new());
        }
        Ok(edited)
    }

    /// Takes the last operation back.
    pub fn undo(&mut self) -> Result<Edited> {
        self.travel(self.state.record.done.saturating_sub(1), "there is nothing to undo")
    }

    /// Does again the operation that was last taken back.
    pub fn redo(&mut self) -> Result<Edited> {
        self.travel(self.state.record.log.len().min(self.state.record.done + 1), "there is nothing to redo")
    }

    /// Takes operations back until the model is valid.
    pub fn revert(&mut self) -> Result<Edited> {
        let record = &self.state.record;
        self.travel(record.done - record.held().len(), "it holds no invalid state to go back from")
    }

    /// Goes along the log until so many steps are `done`. `none` is the mistake if they are already.
    fn travel(&mut self, done: usize, none: &str) -> Result<Edited> {
        let (old, mut new) = (&self.state, self.state.at(done));
        let steps = &old.record.log[done.min(old.record.done)..done.max(old.record.done)];
        let [first, ..] = steps else { return Err(old.error(none)) };
        // The models in memory go along only between valid states of the same views.
        let is_plain = !old.is_held() && !new.is_held() && first.declared.is_empty() && first.restart.is_none();
        let mut models = self.models.take().filter(|models| is_plain && models.adopted.is_empty());
        let is_forward = done > old.record.done;
        models.take_if(|it| {
            it.views.restore(&first.changes, if is_forward { |it| &it.after } else { |it| &it.before }).is_err()
        });
        models.iter().for_each(|models| models.inform(&mut new));
        let warnings = new.catch_up();
        let (after, texts) = (new.shown()?, steps.iter().rev().map(|step| step.text.clone()).collect());
        let edited = report([(old, self.decided().ok().flatten()), (&new, after.as_ref())], models.as_mut(), texts)?;
        self.commit(new, after, models, warnings);
        Ok(edited)
    }

    fn commit(&mut self, mut new: State, shown: Option<Shown>, models: Option<Models>, warnings: Vec<String>) {
        new.record.revision += 1;
        (self.state, self.shown, self.models) = (new, shown.into(), models);
        self.warnings.extend(warnings);
    }
}

/// Applies a request to the models, with the hint that it asks for.
pub(crate) fn perform(state: &State, models: &mut Models, view: &str, request: &Request) -> Result<Step> {
    if let Some(error) = models.undeclared.get(view) {
        return Err(error.clone());
    }
    let words = Operation::batch_text(&request.operations);
    let is_named = |name: &str| words.split(|c: char| !c.is_alphanumeric() && c != '_').any(|word| word == name);
    let features = state.outline(view).into_iter().flat_map(|outline| &outline.features);
    if let Some(bounded) = features.filter(|it| it.is_bounded() && it.shapes.is_empty()).find(|it| is_named(&it.name)) {
        let cause = format!("{} ends on the part's own faces and has no formula, so it cannot change", bounded.name);
        return Err(state.unfit(view, &state.error(cause)));
    }
    let if_invalid = if request.hold && request.fix.is_none() { IfInvalid::Hold } else { IfInvalid::Refuse };
    let (mut operations, mut fix) = (request.operations.clone(), request.fix);
    let changes: Changes = loop {
        let Refusal { view: objector, after, violations } = match models.views.apply(view, &operations, if_invalid) {
            Ok(changes) => break changes,
            Err(Failure::Mistake(mistake)) => return Err(state.error(mistake)),
            Err(Failure::Refused(refusal)) => refusal,
        };
        let mut seen = rustc_hash::FxHashSet::default();
        let mut hints =
            violations.iter().flat_map(|it| &it.hints).filter(|hint| seen.insert(Operation::batch_text(hint)));
        let cause = match fix.take().and_then(|number| hints.nth(number.checked_sub(1)?)) {
            Some(hint) if objector == view => {
                operations.extend(hint.iter().cloned());
                continue;
            }
            _ if objector == view => "refused, since the model would be invalid".to_owned(),
            _ if after.is_empty() => format!("refused by the {objector} view"),
            _ => {
                format!("refused, since the {objector} view would be invalid after `{}`", Operation::batch_text(&after))
            }
        };
        return Err(Error::invalid(&state.name, cause, violation::violations(&objector, violations)));
    };
    let (declared, valid) = (models.adopted.clone(), models.views.held().is_none());
    Ok(Step { declared, changes, valid, ..Step::new(view, Operation::batch_text(&operations)) })
}

/// `states` are the old and the new, each with how it is shown.
fn report(
    states: [(&State, Option<&Shown>); 2],
    models: Option<&mut Models>,
    operations: Vec<String>,
) -> Result<Edited> {
    let [old, new] = states.map(|(plain, shown)| shown.map_or(plain, |shown| &shown.state));
    let violations = match models {
        Some(models) => models.views.held().map(|it| violation::held(&it.name, &mut it.model)).unwrap_or_default(),
        None => new.violations()?,
    };
    let (mut changes, mut overruled) = (Vec::new(), Vec::new());
    for view in &new.record.views {
        let (old, new) = (old.outline(&view.name)?, new.outline(&view.name)?);
        changes.extend(changes::between(old, new));
        overruled.extend(new.overruled.iter().filter(|name| !old.overruled.contains(name)).cloned());
    }
    Ok(Edited { operations, changes, overruled, violations })
}

impl State {
    /// The state after a step that the models have taken. It is refused unless the cells bear it out.
    pub fn followed_by(&self, step: &Step, models: &Models) -> Result<Self> {
        let mut new = self.clone();
        new.record.log.truncate(self.record.done);
        new.record.log.push(Arc::new(step.clone()));
        new.record.keeper = models.views.iter().next().map(|keeper| keeper.name.clone()).unwrap_or_default();
        let mut new = new.at(self.record.done + 1);
        models.inform(&mut new);
        if step.valid {
            // A design by itself has no cells but its model's, and no keys but its own faces.
            let is_alone = matches!(&new.record.views[..], [view] if view.is_written());
            let marks = if is_alone { Vec::new() } else { new.settle(&self.last_valid(), &step.view)? };
            new.record.log.last_mut().into_iter().for_each(|step| Arc::make_mut(step).faces = Some(marks.clone()));
        }
        Ok(new)
    }

    /// Makes the part, gives its faces their keys, and lays each view over it. Returns the keys as marks.
    fn settle(&mut self, old: &Self, edited: &str) -> Result<Vec<Mark>> {
        let Some(keeper) = self.record.keeper().cloned() else { return Ok(Vec::new()) };
        let updated = self.updated_part(old, &keeper.name);
        let is_local = updated.is_some();
        let mut part = updated.map_or_else(|| self.made_by(&keeper), Ok).map_err(|it| self.unfit(&keeper.name, &it))?;
        let edit = Edit { old: &old.outline(edited)?.features, new: &self.outline(edited)?.features };
        // A product from an earlier release may have no part to take keys from, and an edit may be what mends it.
        let marks = old.part().map(|old| faces::carry(old, &part, edit)).unwrap_or_default();
        part.marks.clone_from(&marks);
        self.edited = part.into();
        for index in 0..self.views.len() {
            let name = &self.record.views[index].name;
            if let Some(overlay) = is_local.then(|| self.updated_overlay(old, name)).flatten() {
                self.views[index].overlay = overlay.into();
            }
        }
        let (author, _) = self.view(edited)?;
        for view in self.record.views.iter().filter(|view| view.is_declared()) {
            let overlay = self.overlay(&view.name).map_err(|error| self.unfit(&view.name, &error))?;
            self.check_export(&view.name).map_err(|error| self.unfit(&view.name, &error))?;
            let yields = author.is_written() || author.strength < view.strength;
            let agrees = |overlay: &Overlay| overlay.model.agree(overlay.source, overlay.view);
            if !yields && !agrees(overlay) && old.was_whole(&view.name) {
                let cause = format!(
                    "none of its classes explains the change; to allow that, make the {edited} view the stronger"
                );
                return Err(self.unfit(&view.name, &self.error(cause)));
            }
        }
        Ok(marks)
    }

    /// Why new sizes have come to nothing, if they have.
    fn is_idle(&self, new: &Self, request: &Request, edited: &Edited) -> Option<&'static str> {
        let is_size = |(key, _): &(String, String)| {
            let (name, size) = key.split_once('.').unwrap_or_default();
            let mut features =
                self.record.views.iter().flat_map(|view| self.outline(&view.name)).flat_map(|it| &it.features);
            features.any(|feature| feature.name == name && feature.parameter(size).is_some())
        };
        request
            .operations
            .iter()
            .all(|it| matches!(it, Operation::Set(all) if all.iter().all(is_size)))
            .then_some(())?;
        if edited.changes.is_empty() {
            return Some("that changes nothing: those are its sizes already");
        }
        // A view that has not had to follow it has the same solid as before.
        let is_followed = |view: &crate::View| edited.changes.iter().any(|change| change.view == view.name);
        let is_alone = !new.is_held() && self.record.views.iter().filter(|view| is_followed(view)).count() == 1;
        let volume = |state: &Self| {
            let part = state.edited.known().or(state.source.known().filter(|_| state.record.keeper().is_none()))?;
            Some(
                part.model
                    .cells_of_nature(Nature::Additive, part.source)
                    .map(|it| part.model.cell(it).volume)
                    .sum::<f64>(),
            )
        };
        let [before, after] = [volume(self).filter(|_| is_alone)?, volume(new)?];
        ((before - after).abs() <= small::EXACT * before)
            .then_some("that only changes what is cut from air, so the part is as it was")
    }

    /// The toleranced sizes of the source that are within their limits no longer.
    fn exceeded_by(&self, new: &Self, view: &str) -> Vec<String> {
        let has_limits = self.pmi().is_ok_and(|pmi| pmi.annotations.iter().any(|it| it.lower.is_some()));
        let documents = has_limits.then(|| self.document(view).ok().zip(new.document(view).ok())).flatten();
        documents.map(|(old, new)| crate::annotations::exceeded(old, new)).unwrap_or_default()
    }

    fn was_whole(&self, name: &str) -> bool {
        self.document(name)
            .is_ok_and(|it| it.unexplained.len() <= self.given().ok().flatten().map_or(0, |it| it.unexplained.len()))
    }

    /// The old part's cells, changed only round the edit. None where they are better built afresh.
    fn updated_part(&self, old: &Self, keeper: &str) -> Option<Part> {
        let (old, features) = (old.edited.known()?, &self.outline(keeper).ok()?.features);
        let mut cells = old.cells();
        (features.len() > FEW && cells.model.view(keeper) == cells.source).then_some(())?;
        overlay::update(&mut cells.model, cells.source, &old.features, features)?;
        let mut part = Part::new(cells, features[..].into());
        part.library.clone_from(&old.library);
        Some(part)
    }

    fn updated_overlay(&self, old: &Self, name: &str) -> Option<Overlay> {
        let (view, derived) = old.view(name).ok().filter(|_| name != self.record.keeper)?;
        let Overlay { mut model, source, view, .. } = derived.overlay.known().filter(|_| view.is_declared())?.clone();
        overlay::update(&mut model, source, &old.edited.known()?.features, &self.edited.known()?.features)?;
        overlay::update(&mut model, view, &old.outline(name).ok()?.features, &self.outline(name).ok()?.features)?;
        Some(Overlay::of(model, source, name))
    }

    /// The refusal of a step that leaves a view without whole cells.
    pub fn unfit(&self, view: &str, error: &Error) -> Error {
        let message = format!("the {view} view cannot take it: {}", error.cause(&self.name));
        let found = refeature_modelling::Violation::new(Kind::Interaction(Interaction::Topologic), Vec::new(), message);
        Error::invalid(&self.name, format!("refused by the {view} view"), violation::violations(view, vec![found]))
    }

    /// Recognises again each view that is not declared and has been left behind. Returns why any stays stale.
    fn catch_up(&mut self) -> Vec<String> {
        let stale: Vec<_> = self.record.views.iter().filter(|view| self.is_stale(view)).cloned().collect();
        let refresh = |view: crate::View| {
            let name = view.name.clone();
            let cause = match self.is_held() {
                true => "it follows once the model is valid".to_owned(),
                false => self.refresh(view, &Watch::default()).err()?.to_string(),
            };
            Some(format!("the {name} view is stale: {cause}"))
        };
        stale.into_iter().filter_map(refresh).collect()
    }

    /// A class that the product has ever used stays as it is, or else undoing would not give the old model back.
    fn add_classes(&mut self, name: &str, files: &[File]) -> Result<()> {
        let (view, derived) = self.view(name)?;
        let Some(first) = files.first() else { return Ok(()) };
        let with = |files: Vec<File>| {
            let kept = view.choices.files.iter().filter(|file| !files.contains(file)).cloned();
            Choices { files: kept.collect::<Vec<_>>().into_iter().chain(files).collect(), ..view.choices.clone() }
        };
        let (before, after) = (view.choices.library()?, with(files.to_vec()).library()?);
        let changes = self.record.log.iter().filter_map(|step| step.changes.get(name));
        let past = changes.flat_map(|change| change.before.values().chain(change.after.values())).flatten();
        for entity in view.design.values().chain(past) {
            if let Entity::Feature(feature) = entity
                && format!("{:?}", before.class(&feature.class)) != format!("{:?}", after.class(&feature.class))
            {
                let cause = format!(
                    "it changes the class {}, which {} uses; give the new one another name",
                    feature.class, self.name
                );
                return Err(Error::new(&first.name, cause));
            }
        }
        let choices = with(files.iter().cloned().map(File::without_folder).collect());
        let (view, derived, made_from) =
            (crate::View { choices, ..view.clone() }, derived.clone(), self.record.made_from());
        self.put(view, derived);
        // The keeper's fingerprint covers its classes, but the part is as it was.
        let now = self.record.made_from();
        self.record
            .views
            .iter_mut()
            .filter(|view| view.made_from == made_from)
            .for_each(|view| view.made_from.clone_from(&now));
        Ok(())
    }
}
