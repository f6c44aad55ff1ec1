//! A feature model, and the operations that change it. An operation happens entirely or not at all.

use std::collections::BTreeMap;

use refeature_features::Library;

use crate::cells::Cells;
use crate::dependencies::check_given;
use crate::edit::check_name;
use crate::findings::Findings;
use crate::interactions::Scene;
use crate::rule::NONE;
use crate::stages::{self, Purpose};
use crate::state::{Declared, State};
use crate::{Change, Design, Entity, Kind, Mistake, Operation, Violation, hints};

#[derive(Clone, Debug)]
pub struct Model {
    pub(crate) state: State,
    pub(crate) cells: Cells,
    /// What the last operation that was kept found.
    standing: Findings,
}

/// What to do with an operation that leaves the model invalid.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum IfInvalid {
    Refuse,
    /// Keep it, so that later operations can mend it.
    Hold,
}

#[derive(Clone, Debug)]
pub struct Outcome {
    /// None if the operation was refused.
    pub change: Option<Change>,
    pub violations: Vec<Violation>,
    /// How many features were solved.
    pub solved: usize,
    /// The features that were put into the cells anew.
    pub moved: Vec<String>,
    /// How many features were in the interaction scope.
    pub checked: usize,
}

/// Each feature that is turned round builds the model again.
const MAX_TURNED: usize = 16;

impl Model {
    /// A model with nothing in it yet.
    pub fn new(library: &Library) -> Self {
        Self { state: State::new(library), cells: Cells::new(1.0), standing: Findings::default() }
    }

    /// Evaluates a design. The model holds it even if it is invalid.
    pub fn build(library: &Library, design: &Design) -> Result<Self, Mistake> {
        Self::build_within(library, design, 0.0)
    }

    /// The same, where things nearer than `tolerance` are to coincide however small the model is.
    pub fn build_within(library: &Library, design: &Design, tolerance: f64) -> Result<Self, Mistake> {
        let mut model = Self::new(library);
        model.state.tolerance = tolerance;
        let declare = |state: &mut State| {
            for (name, entity) in design {
                check_name(name)?;
                state.put(name, Some(entity.clone()))?;
            }
            state.settle_companions()?;
            check_given(state)
        };
        model.transact(declare, IfInvalid::Hold)?;
        Ok(model)
    }

    /// Like [`Self::build`], for what a person has written. A blend or a chamfer runs between the two faces that they
    /// name, in either order and whichever way those look.
    pub fn build_as_meant(library: &Library, design: &Design) -> Result<Self, Mistake> {
        const FLUSH: &str = "flush with ";
        let (mut model, mut design) = (Self::build(library, design)?, design.clone());
        let short =
            model.violations().iter().filter(|it| it.kind == Kind::Dimension).filter_map(|it| it.features.first());
        for name in short.take(MAX_TURNED).cloned().collect::<Vec<_>>() {
            let is_mended = |other: &Self| {
                other.violations().iter().all(|it| it.kind != Kind::Dimension || it.features.first() != Some(&name))
            };
            let mended = [(true, false), (false, true)].into_iter().find_map(|(swaps, faces_about)| {
                let mut turned = design.clone();
                let Entity::Feature(feature) = turned.get_mut(&name)? else { return None };
                let [Some(start), Some(end)] = feature.settings.get_disjoint_mut(["start", "end"]) else { return None };
                if swaps {
                    std::mem::swap(start, end);
                }
                for end in [start, end].into_iter().filter(|_| faces_about) {
                    *end = end.strip_prefix(FLUSH).map_or_else(|| format!("{FLUSH}{end}"), str::to_owned);
                }
                Some((Self::build(library, &turned).ok().filter(is_mended)?, turned))
            });
            (model, design) = mended.unwrap_or((model, design));
        }
        Ok(model)
    }

    /// Applies a batch as one operation. Violations come without hints; `add_hints` finds those.
    pub fn apply(&mut self, batch: &[Operation], if_invalid: IfInvalid) -> Result<Outcome, Mistake> {
        self.transact(|state| state.edit(batch), if_invalid)
    }

    /// Puts entities back as one side of a `Change` has them, valid or not.
    pub fn restore(&mut self, entities: &BTreeMap<String, Option<Entity>>) -> Result<Outcome, Mistake> {
        let put = |state: &mut State| {
            entities.iter().try_for_each(|(name, entity)| state.put(name, entity.clone()).map(drop))
        };
        self.transact(put, IfInvalid::Hold)
    }

    /// Why the model is invalid. It is valid if there are none.
    pub fn violations(&self) -> &[Violation] {
        &self.standing.violations
    }

    /// Finds the hints of violations: those of a batch that was refused, or with no batch, the model's own.
    pub fn add_hints(&mut self, refused: &[Operation], violations: &mut [Violation]) {
        hints::add(self, refused, violations);
    }

    /// The interactions of all features, as a check on looking only within the interaction scope.
    pub fn check_everything(&self) -> Vec<Violation> {
        if self.standing.evaluated {
            self.scene().detect(self.state.all_bodies(), None).violations
        } else {
            self.violations().to_vec()
        }
    }

    pub(crate) fn scene(&self) -> Scene<'_> {
        Scene { state: &self.state, model: &self.cells.model, owners: &self.cells.owners, touched: Default::default() }
    }

    pub(crate) fn transact(
        &mut self,
        edit: impl FnOnce(&mut State) -> Result<(), Mistake>,
        if_invalid: IfInvalid,
    ) -> Result<Outcome, Mistake> {
        let dirty = self.state.dirty.clone();
        let edited = edit(&mut self.state);
        // A value that is overruled as soon as it is set leaves nothing to mend, so there is no point in holding it.
        let insisted = !self.state.insisted.is_empty();
        let purpose = Purpose::Operation(if_invalid);
        let mut findings = edited.and_then(|()| stages::run(&mut self.state, &mut self.cells, &self.standing, purpose));
        let overconstrained =
            |findings: &Findings| findings.violations.iter().any(|one| one.kind == Kind::Overconstrained);
        if insisted && if_invalid == IfInvalid::Hold && findings.as_ref().is_ok_and(overconstrained) {
            self.state.take_back_derived();
            self.state.insisted.clear();
            findings = stages::run(&mut self.state, &mut self.cells, &self.standing, purpose);
        }
        let change = match &findings {
            Ok(findings) if purpose.keeps(&findings.violations) => {
                // Where the stages stopped short, the cells and all that is derived stay as they last were.
                if findings.evaluated {
                    self.state.dirty.clear()
                } else {
                    self.state.take_back_derived()
                }
                self.standing = findings.clone();
                Some(self.state.commit())
            }
            _ => {
                self.state.take_back();
                self.state.dirty = dirty;
                None
            }
        };
        findings.map(|Findings { violations, solved, moved, checked, .. }| Outcome {
            change,
            violations,
            solved,
            moved,
            checked,
        })
    }

    /// Looks at the declarations as a batch would leave them, or as they are if it is mistaken.
    pub(crate) fn with_edited<T: Default>(&mut self, batch: &[Operation], look: impl FnOnce(&mut State) -> T) -> T {
        let (dirty, clock) = (self.state.dirty.clone(), self.state.clock);
        let seen = self.state.edit(batch).map(|()| look(&mut self.state));
        self.state.take_back();
        (self.state.dirty, self.state.clock) = (dirty, clock);
        seen.unwrap_or_default()
    }

    /// What a batch would lead to. Nothing is kept.
    pub(crate) fn rehearse(&mut self, batch: &[Operation]) -> Option<Findings> {
        let mut cells = std::mem::replace(&mut self.cells, Cells::new(1.0));
        let standing = std::mem::take(&mut self.standing);
        let findings = self.with_edited(batch, |state| stages::run(state, &mut cells, &standing, Purpose::Trial).ok());
        (self.cells, self.standing) = (cells, standing);
        findings
    }

    /// Operations that take back what a batch adds and sets.
    pub(crate) fn inverse(&mut self, batch: &[Operation]) -> Vec<Operation> {
        self.with_edited(batch, |state| {
            let (mut added, mut settings) = (Vec::new(), Vec::new());
            for id in state.by_name(state.dirty.iter().copied()) {
                let name = &state[id].name;
                match (state.declared_before(id), &state[id].declared) {
                    (None, Some(_)) => added.push(name.clone()),
                    (Some(Declared::Parameter(old)), Some(_)) => settings.push((name.clone(), old.text.clone())),
                    (Some(Declared::Feature(old)), Some(Declared::Feature(new))) => {
                        let [old, new] = [old, new].map(|instance| &instance.declaration.settings);
                        let keys = new.keys().chain(old.keys().filter(|key| !new.contains_key(*key)));
                        for key in keys.filter(|key| old.get(*key) != new.get(*key)) {
                            settings
                                .push((format!("{name}.{key}"), old.get(key).map_or(NONE, String::as_str).to_owned()));
                        }
                    }
                    _ => {}
                }
            }
            let set = (!settings.is_empty()).then_some(Operation::Set(settings));
            set.into_iter().chain((!added.is_empty()).then_some(Operation::Remove(added))).collect()
        })
    }
}
