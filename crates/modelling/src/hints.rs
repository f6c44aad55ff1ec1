//! Validity recovery: finding operations that mend an invalid model, by trying them.

use refeature_geometry::small;
use rustc_hash::FxHashMap;

use crate::design::number;
use crate::rule::split_amount;
use crate::state::Declared;
use crate::{Kind, Model, Operation, Violation};

const HINTS_PER_VIOLATION: usize = 3;

/// Each hint mends the whole model, so the violations after these few make do with the hints of the first.
const VIOLATIONS_SEARCHED: usize = 4;

/// The bodies that trials may solve, insert and check in all: a second or so. Counted, not timed, so that the
/// same model always gets the same hints.
const BUDGET: usize = 4000;

/// How many remedies one hint may string together.
const MAX_STEPS: usize = 12;

/// A number in the design that can be set.
struct Dial {
    key: String,
    value: f64,
}

impl Dial {
    fn set(&self, value: f64) -> Vec<Operation> {
        vec![Operation::Set(vec![(self.key.clone(), number(value))])]
    }
}

/// A round step that suits numbers of some size.
fn step_for(size: f64) -> f64 {
    10f64.powf((size.abs().max(small::SLIGHT) / 4.0).log10().floor())
}

fn amount(text: &str) -> Option<f64> {
    split_amount(text).map_or(text, |(amount, _)| amount).trim().parse().ok().filter(|value: &f64| value.is_finite())
}

struct Search<'a> {
    model: &'a mut Model,
    /// The operations that made the model invalid, if it does not hold them already.
    batch: &'a [Operation],
    budget: usize,
    tried: FxHashMap<String, Option<Vec<Violation>>>,
    /// The hints so far, by what they do.
    offered: FxHashMap<Vec<String>, Vec<Operation>>,
}

/// Gives violations their hints: what to do after `batch`.
pub(crate) fn add(model: &mut Model, batch: &[Operation], violations: &mut [Violation]) {
    let mut search =
        Search { model, batch, budget: BUDGET, tried: FxHashMap::default(), offered: FxHashMap::default() };
    let count = violations.len();
    for violation in violations.iter_mut().take(VIOLATIONS_SEARCHED) {
        violation.hints = search.hints(violation, count);
    }
    let found = violations.iter().map(|violation| violation.hints.clone()).find(|hints| !hints.is_empty());
    for violation in violations.iter_mut().filter(|violation| violation.hints.is_empty()) {
        violation.hints = found.clone().unwrap_or_default();
    }
}

impl Search<'_> {
    /// What is still wrong after a fix. None if it cannot be applied, or the budget is spent.
    fn attempt(&mut self, fix: &[Operation]) -> Option<Vec<Violation>> {
        let text = Operation::batch_text(fix);
        if !self.tried.contains_key(&text) && self.budget > 0 {
            let findings = self.model.rehearse(&[self.batch, fix].concat());
            let cost = findings.as_ref().map_or(0, |found| found.solved + found.moved.len() + found.checked);
            self.budget = self.budget.saturating_sub(1 + cost);
            self.tried.insert(text.clone(), findings.map(|findings| findings.violations));
        }
        self.tried.get(&text)?.clone()
    }

    fn mends(&mut self, fix: &[Operation]) -> bool {
        self.attempt(fix).is_some_and(|left| left.is_empty())
    }

    /// What is left after a fix, if it has got rid of one violation, or changed it, without making more.
    fn progress(&mut self, fix: &[Operation], violation: &Violation, count: usize) -> Option<Vec<Violation>> {
        let left = self.attempt(fix)?;
        // Freedom is taken up one setting at a time.
        let same = |other: &Violation| match violation.kind {
            Kind::Underconstrained | Kind::Dimension => other.message == violation.message,
            _ => other.identity() == violation.identity(),
        };
        let later_stage =
            left.iter().all(|other| other.kind > violation.kind) && !matches!(violation.kind, Kind::Interaction(_));
        let fewer =
            left.len() < count || (left.len() == count && left.iter().all(|other| other.kind == violation.kind));
        (!left.iter().any(same) && (fewer || later_stage)).then_some(left)
    }

    /// A remedy for one violation, followed by remedies for whatever is left.
    fn complete(&mut self, remedy: &Operation, violation: &Violation, count: usize) -> Option<Vec<Operation>> {
        let mut fix = vec![remedy.clone()];
        let mut left = self.progress(&fix, violation, count)?;
        // Remedies of one sort make a hint that reads as one idea, and only a last resort goes on with more of them.
        let alike = |other: &Operation| std::mem::discriminant(other) == std::mem::discriminant(remedy);
        let gives_up = violation.last_resort.as_deref() == Some(remedy);
        for _ in 0..MAX_STEPS {
            let Some(next) = left.first() else { return Some(self.tidy(fix)) };
            let resort = next.last_resort.as_deref().filter(|resort| gives_up && alike(resort));
            let mut remedies: Vec<&Operation> = resort.into_iter().chain(&next.remedies).collect();
            remedies.retain(|other| alike(other) || !matches!(other, Operation::Replace { .. }));
            remedies.sort_by_key(|other| !alike(other));
            let mut longer = remedies.into_iter().map(|more| [&fix[..], std::slice::from_ref(more)].concat());
            (fix, left) =
                longer.find_map(|longer| Some((longer.clone(), self.progress(&longer, next, left.len())?)))?;
        }
        None
    }

    /// A fix without settings that it overwrites itself, and in the order of an earlier one that does the same.
    fn tidy(&mut self, fix: Vec<Operation>) -> Vec<Operation> {
        let key = |operation: &Operation| match operation {
            Operation::Set(settings) if settings.len() == 1 => settings.first().map(|(key, _)| key.clone()),
            _ => None,
        };
        let is_last = |&index: &usize| {
            key(&fix[index]).is_none_or(|own| fix[index + 1..].iter().all(|later| key(later) != Some(own.clone())))
        };
        let short: Vec<Operation> = (0..fix.len()).filter(is_last).map(|index| fix[index].clone()).collect();
        let fix = if self.mends(&short) { short } else { fix };
        // A first step that the later ones have made needless is left out too.
        let fix = if fix.len() > 1 && self.mends(&fix[1..]) { fix[1..].to_vec() } else { fix };
        let mut effects: Vec<String> = Vec::new();
        for operation in &fix {
            match operation {
                Operation::Remove(names) => effects.extend(names.iter().cloned()),
                other => {
                    effects.push(key(other).filter(|key| key.ends_with(".allow")).unwrap_or_else(|| other.to_string()))
                }
            }
        }
        effects.sort_unstable();
        self.offered.entry(effects).or_insert(fix).clone()
    }

    fn hints(&mut self, violation: &Violation, count: usize) -> Vec<Vec<Operation>> {
        let mut hints: Vec<Vec<Operation>> = Vec::new();
        let mut offer = |hint: Option<Vec<Operation>>| {
            hints.extend(hint.filter(|hint| !hints.contains(hint)));
            hints.len() >= HINTS_PER_VIOLATION
        };
        let by_size = matches!(violation.kind, Kind::Dimension | Kind::Interaction(_));
        let (edited, others) = if by_size { self.dials(violation) } else { Default::default() };
        let _ = violation.remedies.iter().any(|remedy| offer(self.complete(remedy, violation, count)))
            || edited.iter().any(|(dial, old)| offer(self.back_off(dial, *old)));
        // One last resort is always worth knowing about, so nudges leave room for it.
        let resort = violation.last_resort.as_ref().and_then(|resort| self.complete(resort, violation, count));
        let room = (HINTS_PER_VIOLATION - usize::from(resort.is_some())).saturating_sub(hints.len());
        hints.extend(others.iter().filter_map(|dial| self.nudge(dial)).take(room));
        hints.extend(resort.filter(|resort| !hints.contains(resort)));
        if hints.is_empty() {
            hints.extend(Some(self.model.inverse(self.batch)).filter(|back| !back.is_empty() && self.mends(back)));
        }
        hints
    }

    /// The numbers that the batch changes, each with its old value, and the other numbers of the features involved.
    fn dials(&mut self, violation: &Violation) -> (Vec<(Dial, f64)>, Vec<Dial>) {
        self.model.with_edited(self.batch, |state| {
            let numbers = |name: &str, declared: Option<&Declared>| -> Vec<Dial> {
                match declared {
                    Some(Declared::Parameter(formula)) => {
                        amount(&formula.text).map(|value| Dial { key: name.to_owned(), value }).into_iter().collect()
                    }
                    Some(Declared::Feature(instance)) => {
                        let dial = |key: &String| {
                            let value = amount(&instance.declaration.settings[key])?;
                            Some(Dial { key: format!("{name}.{key}"), value })
                        };
                        instance
                            .values
                            .keys()
                            .chain(instance.dressing.keys())
                            .chain(instance.placings.keys())
                            .filter_map(dial)
                            .collect()
                    }
                    _ => Vec::new(),
                }
            };
            let mut edited: Vec<(Dial, f64)> = Vec::new();
            for id in state.by_name(state.dirty.iter().copied()) {
                let before = numbers(&state[id].name, state.declared_before(id));
                for dial in numbers(&state[id].name, state[id].declared.as_ref()) {
                    let old = before.iter().find(|old| old.key == dial.key && old.value != dial.value);
                    edited.extend(old.map(|old| (dial, old.value)));
                }
            }
            // What the batch changed comes first, then the features named, then what those are built on.
            let named = violation.features.iter().take(4).filter_map(|name| state.id(name.split('[').next()?));
            let mut named: Vec<_> = named.collect();
            named.sort_by_key(|id| !state.dirty.contains(id));
            let below = named.iter().flat_map(|&id| state.by_name(state.dependencies(id)));
            let mut ids: indexmap::IndexSet<_> = named.iter().copied().chain(below).collect();
            // Resizing a base moves everything, which is seldom what is wanted and always dear to try.
            ids.sort_by_cached_key(|&id| {
                state.instance(id).is_some_and(|instance| instance.placings.is_empty() && instance.seed.is_none())
            });
            let mut others: Vec<Dial> =
                ids.into_iter().flat_map(|id| numbers(&state[id].name, state[id].declared.as_ref())).collect();
            others.retain(|dial| edited.iter().all(|(known, ..)| known.key != dial.key));
            (edited, others)
        })
    }

    /// The round value nearest to a dial's that is valid, given one further off that is.
    fn nearest(&mut self, dial: &Dial, mut good: f64, step: f64) -> Vec<Operation> {
        let mut bad = dial.value;
        for _ in 0..24 {
            let middle = ((good + bad) / 2.0 / step).round() * step;
            if (middle - good) * (middle - bad) > -small::EXACT * step * step {
                break;
            }
            *(if self.mends(&dial.set(middle)) { &mut good } else { &mut bad }) = middle;
        }
        dial.set(good)
    }

    fn back_off(&mut self, dial: &Dial, old: f64) -> Option<Vec<Operation>> {
        let step = step_for((dial.value - old).abs().min(old.abs().max(4.0))).min(1.0);
        self.mends(&dial.set(old)).then(|| self.nearest(dial, old, step))
    }

    fn nudge(&mut self, dial: &Dial) -> Option<Vec<Operation>> {
        let step = step_for(dial.value).min(1.0);
        let values = [1.25, 0.75, 1.5, 0.5, 2.0, 0.25].map(|factor| (dial.value * factor / step).round() * step);
        let good = values.into_iter().find(|&value| value != dial.value && self.mends(&dial.set(value)))?;
        Some(self.nearest(dial, good, step))
    }
}
