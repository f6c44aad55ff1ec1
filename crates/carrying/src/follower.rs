//! One view following an edit in another: by its settings, and then by recognising the cells that are still wrong.

use refeature_conversion::{Mended, StockForm, inherit_names};
use refeature_features::{Feature, Outline};
use refeature_modelling::{Change, Constraint, Entity, IfInvalid, Kind, Operation, Strength};

use rustc_hash::FxHashSet;

use crate::original::TOUCHES_UNEXPLAINED;
use crate::window::Window;
use crate::{Edit, Failure, OpenView, Part};

/// A change of size may cost a view one feature, and one more in so many.
const NAMES_FOR_ONE_LOST: usize = 10;

pub(crate) struct Follower<'a> {
    pub view: &'a mut OpenView,
    /// Its features before the edit.
    pub settled: &'a [Feature],
    pub source: Edit<'a>,
    /// The name of the view that was edited.
    pub edited: &'a str,
    pub is_keeper: bool,
    /// Whether the edited view is the stronger.
    pub yields: bool,
    pub tolerance: f64,
    /// All that has been done to its model, also when it fails.
    pub change: &'a mut Change,
}

impl Follower<'_> {
    /// Returns its new features. `part` makes the edited part, which only recognising afresh needs.
    pub fn run(mut self, part: &dyn Fn() -> Result<Part, String>) -> Result<Vec<Feature>, Failure> {
        let margins = self.margins();
        let slack = 100.0 * self.tolerance;
        let has_moved = |(old, new): (&f64, f64)| (old - new).abs() > slack;
        self.follow()?;
        match self.mend()? {
            Some(features) if margins.iter().zip(self.margins()).any(has_moved) => {
                self.recognise_afresh(part, None).or(Ok(features))
            }
            // Patches would pile up from one edit to the next.
            Some(features) if !self.view.written && features.len() > self.settled.len() + self.source.added().len() => {
                self.recognise_afresh(part, Some(features.len() - 1)).or(Ok(features))
            }
            Some(features) => Ok(features),
            None if self.view.written => Err(self.view.cannot_follow("none of its features explain the change")),
            None => self.recognise_afresh(part, None),
        }
    }

    pub fn lost_names(&self, features: &[Feature]) -> Option<Vec<&str>> {
        let is_resized = self.source.added().is_empty() && self.source.old.len() == self.source.new.len();
        lost_names(self.settled, features).filter(|_| is_resized)
    }

    /// Stock that was fitted to the part must go on fitting it.
    fn margins(&self) -> Vec<f64> {
        let is_fitted = self.view.recogniser.as_ref().is_some_and(|view| {
            view.strategy.starts_from_stock()
                && matches!(view.stock.form, StockForm::Either | StockForm::Block(None) | StockForm::Bar(None))
        });
        if is_fitted && !self.view.written { self.view.model.margins() } else { Vec::new() }
    }

    /// Moves the linked faces. What has only been recognised is left for `mend` if it cannot.
    fn follow(&mut self) -> Result<(), Failure> {
        loop {
            let claims = match self.view.model.follow(self.source.old, self.source.new) {
                Ok(None) => return Ok(()),
                Ok(Some(operation)) => {
                    let outcome = self.view.model.apply(std::slice::from_ref(&operation), IfInvalid::Refuse);
                    let outcome = match outcome {
                        Err(mistake) if self.view.written => return Err(self.view.cannot_follow(mistake)),
                        Err(_) => return Ok(()),
                        Ok(outcome) => outcome,
                    };
                    if let Some(change) = outcome.change {
                        self.change.then(change);
                        return Ok(());
                    }
                    let named = outcome.violations.iter().flat_map(|violation| &violation.features);
                    let claims: Vec<String> = named.filter(|name| self.constraint(name).is_some()).cloned().collect();
                    if self.objects(&claims) {
                        return Err(self.view.explained(vec![operation], outcome.violations));
                    }
                    claims
                }
                Err(failure) if self.objects(&failure.constraints) => {
                    let mut message = format!(
                        "no sizes, distances or named parameters move the faces of {} as the {} view has them",
                        failure.features.join(", "),
                        self.edited
                    );
                    let ties = failure.constraints.iter().filter_map(|name| Some((name, self.constraint(name)?.rule)));
                    message.extend(ties.map(|(name, rule)| format!("; {name} needs {rule}")));
                    return Err(self.view.refusal(
                        Kind::Overconstrained,
                        [failure.constraints, failure.features].concat(),
                        message,
                    ));
                }
                Err(failure) => failure.constraints,
            };
            if !self.weaken(&claims)? {
                return Ok(());
            }
        }
    }

    fn objects(&self, constraints: &[String]) -> bool {
        !self.yields && (self.view.written || !constraints.is_empty())
    }

    fn constraint(&self, name: &str) -> Option<Constraint> {
        let Entity::Constraint(constraint) = self.view.model.entity(name)? else { return None };
        Some(constraint).filter(|constraint| constraint.strength != Strength::Weak)
    }

    /// Makes constraints give way. False if there are none left that can.
    fn weaken(&mut self, names: &[String]) -> Result<bool, Failure> {
        let weak = |name: &String| {
            let constraint = Constraint { strength: Strength::Weak, ..self.constraint(name)? };
            Some(Operation::Constrain { name: name.clone(), constraint })
        };
        let batch: Vec<Operation> = names.iter().filter_map(weak).collect();
        let change = if batch.is_empty() { None } else { self.view.model.apply(&batch, IfInvalid::Refuse)?.change };
        Ok(change.map(|change| self.change.then(change)).is_some())
    }

    pub fn window(&self, features: &[Feature]) -> Option<Window> {
        Window::new(self.source, Edit { old: self.settled, new: features }, self.tolerance).ok()
    }

    /// Removes, replaces and adds features round the edit until the cells are consistent. None if that cannot be done.
    fn mend(&mut self) -> Result<Option<Vec<Feature>>, Failure> {
        let now = self.view.model.shaped();
        let Some(window) = self.window(&now) else { return Ok(None) };
        if self.is_keeper && window.touches_unexplained() {
            return Err(self.view.cannot_follow(TOUCHES_UNEXPLAINED));
        }
        // A free bore is attached at one end at most, so it does not get shorter with the wall that it goes through.
        let is_bore = |feature: &&Feature| {
            !self.view.written && self.view.library.class(&feature.class).is_some_and(|it| it.outline == Outline::Bore)
        };
        let bores: Vec<String> = window.bystanders().filter(is_bore).map(|bore| bore.name.clone()).collect();
        let consistent = window.is_consistent();
        let Some(view) = self.view.recogniser.as_ref().filter(|_| !consistent || !bores.is_empty()) else {
            return Ok(consistent.then_some(now));
        };
        let (suspects, added) = (if consistent { bores } else { window.suspects() }, self.source.added().len());
        let redo = || {
            let others: Vec<Feature> = now.iter().filter(|one| !suspects.contains(&one.name)).cloned().collect();
            let redone = Some(others).filter(|_| !suspects.is_empty()).and_then(|it| self.window(&it)?.mend(view))?;
            Some(Mended { removed: [&suspects[..], &redone.removed].concat(), ..redone })
        };
        // A feature that came or went is most likely one here too. Otherwise the suspects have changed: fillets in
        // a pocket's corners are better read as that pocket, now with a corner radius.
        let is_same_count = added == 0 && self.source.old.len() == self.source.new.len();
        let mut readings = Vec::from_iter(is_same_count.then(redo).flatten());
        if !consistent && readings.first().is_none_or(|redone| redone.added.len() > redone.removed.len()) {
            readings.splice(..0, window.mend(view));
        }
        if !is_same_count && readings.first().is_none_or(|plain| plain.added.len() > added) {
            readings.extend(redo());
        }
        readings.sort_by_key(|reading| reading.added.len() as isize - reading.removed.len() as isize);
        readings.retain(|reading| !consistent || reading.added.len() <= reading.removed.len());
        let mut objection = None;
        for reading in readings {
            let Mended { removed, added } = self.named(reading, &now);
            let Ok(change) = self.view.model.take_in(&self.view.library, &removed, &added) else { continue };
            let (violations, features) = (self.view.model.violations().to_vec(), self.view.model.shaped());
            let is_whole = || self.window(&features).is_some_and(|window| window.is_consistent());
            if violations.is_empty() && self.lost_names(&features).is_none() && is_whole() {
                self.change.then(change);
                return Ok(Some(features));
            } else if self.view.written && objection.is_none() && !violations.is_empty() {
                objection = Some(self.view.explained(Vec::new(), violations));
            }
            self.view.model.restore(&change.before)?;
        }
        objection.map_or(Ok(consistent.then_some(now)), Err)
    }

    /// Names what a reading adds after what it removes, or else as in the edited view. What comes back as it was is
    /// neither removed nor added, and a pattern's copies come and go with the pattern.
    fn named(&self, Mended { mut removed, added }: Mended, now: &[Feature]) -> Mended {
        let in_use = |name: &str| self.view.model.entity(name).is_some();
        let gone = now.iter().filter(|feature| removed.contains(&feature.name));
        let elsewhere =
            self.source.added().into_iter().filter(|feature| !in_use(&feature.name) && !is_copy(&feature.name));
        let old: Vec<Feature> = now.iter().take(1).chain(gone).chain(elsewhere).cloned().collect();
        let mut added: Vec<Feature> = now.iter().take(1).cloned().chain(added).collect();
        inherit_names(&mut added.iter_mut().collect::<Vec<_>>(), &old, &in_use);
        removed.retain(|name| added.iter().all(|feature| feature.name != *name));
        let is_known =
            |new: &Feature| now.iter().any(|old| old.name == new.name && old.has_shapes(&new.shapes, self.tolerance));
        added.retain(|feature| !is_copy(&feature.name) && !is_known(feature));
        removed.iter_mut().for_each(|name| name.truncate(name.find('[').unwrap_or(name.len())));
        removed.sort_unstable();
        removed.dedup();
        Mended { removed, added }
    }
}

/// The names that a new reading lacks, if they are more than a change of size accounts for.
pub fn lost_names<'a>(old: &'a [Feature], new: &[Feature]) -> Option<Vec<&'a str>> {
    let kept: FxHashSet<&str> = new.iter().map(|feature| feature.name.as_str()).collect();
    let lost: Vec<&str> =
        old.iter().map(|it| it.name.as_str()).filter(|name| !kept.contains(name) && !is_copy(name)).collect();
    (lost.len() > 1 + old.len() / NAMES_FOR_ONE_LOST).then_some(lost)
}

pub(crate) fn is_copy(name: &str) -> bool {
    name.ends_with(']')
}
