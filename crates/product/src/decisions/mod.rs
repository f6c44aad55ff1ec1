//! A planner's decisions. They are steps of the log that leave the part and the views' models alone, and are laid over a
//! view whenever it is shown. So no edit has to carry them, and none is refused for their sake.

mod draft;
mod edits;
mod pieces;

use std::collections::BTreeMap;
use std::sync::Arc;

use refeature_features::Feature;
use refeature_modelling::{Decision, Operation};
use refeature_planning::wishes::{SETUP, setup_name};
use refeature_planning::{ProcessPlan, Unmet};
use serde::{Deserialize, Serialize};

use crate::overlay::Overlay;
use crate::state::{Derived, HELD, State};
use crate::verdict::{Evidence, judge};
use crate::{FaceKey, Request, Result, Step, View, ViewDocument};
use draft::Draft;

/// A decision as the log keeps it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Decided {
    /// With nothing left to depend on the plan of the day, such as the number of a set-up.
    operation: String,
    /// Those of each feature that it names. A name can pass to another feature, and faces cannot.
    faces: Vec<Vec<FaceKey>>,
}

/// A product's views as a planner has decided them.
#[derive(Clone)]
pub(crate) struct Shown {
    pub state: State,
    /// The decisions that the part no longer allows, each after its view. One whose feature is gone has no `feature`.
    pub lapsed: Vec<(String, Unmet)>,
    /// For each view and feature, the features of the view's model that it was made from.
    origins: BTreeMap<(String, String), Vec<String>>,
}

impl Decided {
    fn decision(&self) -> Option<Decision> {
        match Operation::parse_batch(&self.operation).ok()?.pop()? {
            Operation::Decide(decision) => Some(decision),
            _ => None,
        }
    }
}

impl Shown {
    /// A warning for each decision that held `before`, and holds no longer.
    pub fn lapsed_since(&self, before: Option<&Self>) -> Vec<String> {
        let is_new = |lapsed: &&(String, Unmet)| before.is_none_or(|before| !before.lapsed.contains(lapsed));
        self.lapsed.iter().filter(is_new).map(|(_, it)| format!("the planner's {}", it.reason)).collect()
    }
}

impl Request {
    /// Its operations, if they are all a planner's.
    pub(crate) fn decisions(&self) -> Option<Vec<&Decision>> {
        let all =
            self.operations.iter().map(|it| if let Operation::Decide(decision) = it { Some(decision) } else { None });
        all.collect::<Option<Vec<_>>>().filter(|all| !all.is_empty())
    }
}

impl State {
    /// Those in force in a view, the oldest first.
    pub fn decisions<'a>(&'a self, view: &'a str) -> impl Iterator<Item = &'a Decided> {
        self.record.log[..self.record.done].iter().filter(move |step| step.view == view).flat_map(|it| &it.decisions)
    }

    /// None while no decision is in force.
    pub fn shown(&self) -> Result<Option<Shown>> {
        let current = || self.record.views.iter().filter(|view| !self.is_stale(view) && !self.is_held());
        let is_decided = |view: &&View| self.decisions(&view.name).next().is_some();
        if !current().any(|view| is_decided(&view)) {
            return Ok(None);
        }
        // The copy shares the part, which must come from the keeper's own features.
        self.part()?;
        let mut shown = Shown { state: self.clone(), lapsed: Vec::new(), origins: BTreeMap::new() };
        let mut has_attributes = false;
        for view in current().filter(is_decided) {
            let (mut draft, mut lapsed) = Draft::of(self, view, None)?;
            let overlay = match self.relaid(view, &draft.features) {
                Ok(overlay) => overlay,
                Err(cause) => {
                    (draft, lapsed) = Draft::of(self, view, Some(&cause))?;
                    self.overlay(&view.name)?.clone()
                }
            };
            shown.lapsed.extend(lapsed.into_iter().map(|it| (view.name.clone(), it)));
            shown.origins.extend(draft.origins().map(|(name, own)| ((view.name.clone(), name), own)));
            has_attributes |= draft.features.iter().any(|feature| !feature.attributes.is_empty());
            let document = self.replanned(view, draft.features, &overlay)?;
            shown.state.show(view, document, overlay);
        }
        // Attributes become annotations, which every view has.
        for view in current().filter(|view| has_attributes && !is_decided(view) && !view.is_written()) {
            let (mut document, overlay) = (self.document(&view.name)?.clone(), self.overlay(&view.name)?);
            shown.state.annotate(&mut document, overlay)?;
            shown.state.show(view, document, overlay.clone());
        }
        Ok(Some(shown))
    }

    fn show(&mut self, view: &View, document: ViewDocument, overlay: Overlay) {
        let recognised = if view.is_declared() { view.recognised.clone() } else { Some(Arc::new(document.clone())) };
        let derived = Derived { overlay: overlay.into(), document: document.into(), ..Derived::default() };
        self.put(View { recognised, ..view.clone() }, derived);
    }

    /// A view's overlay with other features, which take up the same cells.
    fn relaid(&self, view: &View, features: &[Feature]) -> std::result::Result<Overlay, String> {
        let known = self.overlay(&view.name).and_then(|overlay| Ok((overlay, self.document(&view.name)?)));
        let (old, document) = known.map_err(|error| error.cause(&self.name).to_string())?;
        let new = old.with(&document.features, features).map_err(|error| error.to_string())?;
        let wrong =
            |it: &Overlay| it.model.inconsistent_cells(it.source, it.view).map(|id| it.model.cell(id).volume).sum();
        let [before, after]: [f64; 2] = [wrong(old), wrong(&new)];
        let is_same = (before - after).abs() <= refeature_geometry::small::CLOSE * before;
        is_same.then_some(new).ok_or_else(|| "the features would no longer make the part".to_owned())
    }

    fn replanned(&self, view: &View, features: Vec<Feature>, overlay: &Overlay) -> Result<ViewDocument> {
        let mut document = ViewDocument { features, ..self.document(&view.name)?.without_features() };
        let is_there = |name: &String| document.features.iter().any(|feature| feature.name == *name);
        document.patterns.retain(|pattern| pattern.name.is_some() && pattern.members.iter().all(is_there));
        judge(&mut document, Evidence::Cells(self.part()?, overlay), self.given()?);
        self.plan(&mut document, overlay, &view.choices)?;
        Ok(document)
    }

    /// The first view that has a plan.
    pub fn planned_view(&self) -> Result<&str> {
        let is_planned = |view: &&View| view.choices.recogniser(&view.name).is_ok_and(|it| it.strategy.planned);
        let none = || self.error("it has no manufacturing view; open that with `refeature open`");
        self.record.views.iter().find(is_planned).map(|view| view.name.as_str()).ok_or_else(none)
    }

    /// The state after some decisions, and how that is shown. They are refused unless the plan can follow them.
    pub fn deciding(&self, shown: Option<&Shown>, name: &str, decisions: &[&Decision]) -> Result<(Self, Shown)> {
        let (view, _) = self.view(name)?;
        if self.is_held() {
            return Err(self.error(HELD));
        } else if self.document(name)?.features.iter().all(|feature| feature.machining.is_none()) {
            return Err(self.error(format!("its {name} view has no plan to decide on")));
        }
        // Only choices are judged by the plan. A piece may not need the tool that was chosen for the whole, which is no
        // reason to keep it whole.
        let chooses = decisions.iter().any(|decision| matches!(decision, Decision::Choose(_)));
        let shop = chooses.then(crate::shop).transpose()?;
        let plan = |state: &Self| shop.as_ref().map_or(Ok(ProcessPlan::default()), |it| state.process_plan(name, it));
        let before = plan(shown.map_or(self, |shown| &shown.state))?;
        let setups = Vec::from_iter(before.setups.iter().map(|it| setup_name(&it.process, &it.z)));
        let (mut draft, mut decided) = (Draft::of(self, view, None)?.0, Vec::new());
        for mut decision in decisions.iter().flat_map(|decision| one_by_one(decision)) {
            number_setup(&mut decision, &setups).map_err(|cause| self.error(cause))?;
            decided.push(draft.decide(decision).map_err(|cause| self.error(cause))?);
        }
        self.relaid(view, &draft.features).map_err(|cause| self.error(cause))?;
        let text = Vec::from_iter(decisions.iter().map(ToString::to_string)).join("; ");
        let faces = self.record.log[..self.record.done].last().map_or(Some(Vec::new()), |last| last.faces.clone());
        let mut new = self.clone();
        new.record.log.truncate(new.record.done);
        new.record.log.push(Arc::new(Step { faces, decisions: decided, ..Step::new(name, text) }));
        new.record.done += 1;
        let shown = new.shown()?.ok_or_else(|| self.error(format!("its {name} view is stale")))?;
        match plan(&shown.state)?.unmet.iter().find(|it| !it.awaits_tools && !before.unmet.contains(it)) {
            Some(unmet) => Err(self.error(format!("{}: {}", unmet.feature, unmet.reason))),
            None => Ok((new, shown)),
        }
    }
}

/// Each choice lasts as long as its own feature does.
fn one_by_one(decision: &Decision) -> Vec<Decision> {
    match decision {
        Decision::Choose(settings) => settings.iter().map(|one| Decision::Choose(vec![one.clone()])).collect(),
        other => vec![other.clone()],
    }
}

/// Puts the name of a set-up for its number.
fn number_setup(decision: &mut Decision, setups: &[String]) -> std::result::Result<(), String> {
    let Decision::Choose(settings) = decision else { return Ok(()) };
    for (_, value) in settings.iter_mut().filter(|(key, _)| key.rsplit('.').next() == Some(SETUP)) {
        if let Ok(number) = value.parse::<usize>() {
            let setup = number.checked_sub(1).and_then(|index| setups.get(index));
            value.clone_from(setup.ok_or(format!("there is no set-up {number}; it has {}", setups.len()))?);
        }
    }
    Ok(())
}
