//! Solving what an edit touches: each feature after those it depends on, and together where constraints tie them.

mod demands;
mod freedom;
mod geometric;
mod member;
mod system;
mod verdict;

use std::collections::BTreeSet;
use std::sync::Arc;

use refeature_features::Kind as ShapeKind;

use crate::dimensions::{check_feature, check_limit};
use crate::form::Solved;
use crate::rule::{Rule, Use};
use crate::state::{Declared, Id, State, groups};
use crate::{Entity, Kind, Mistake, Violation};
use system::{System, Verdict};

/// The features that a model constraint can move or resize.
fn driven(state: &State, id: Id) -> Vec<Id> {
    let Some(Declared::Constraint(_, rule)) = &state[id].declared else { return Vec::new() };
    let feature = |name: &str| state.id(name).filter(|&id| state.instance(id).is_some());
    match &**rule {
        Rule::Equation(formula) => Use::values(formula).filter_map(|used| feature(used.entity())).collect(),
        Rule::Geometric(placing) => {
            let ends: Vec<Id> = [&placing.own, &placing.other].iter().filter_map(|end| feature(&end.feature)).collect();
            // What the other is built on stays where it is, and so do a pattern's copies.
            let free = |&id: &Id| {
                state.instance(id).is_some_and(|instance| instance.seed.is_none())
                    && !ends.iter().any(|&other| state.depends_on(other, id))
            };
            ends.iter().copied().filter(free).collect()
        }
        Rule::Limit(_) => Vec::new(),
    }
}

/// Solves all that follows from the dirty entities. `solved` counts the features that were solved.
pub(crate) fn solve(state: &mut State, solved: &mut usize) -> Result<Vec<Violation>, Mistake> {
    let mut stale: BTreeSet<Id> = state.dirty.clone();
    // New dependencies can change which end of a model constraint is built on the other.
    let rewired = state.dirty.iter().copied().filter(|&id| state.is_rewired(id));
    for id in groups(rewired, |id| state.dependents(id).collect()).into_iter().flatten() {
        if let Some(Declared::Constraint(..)) = state[id].declared {
            stale.extend(state.dependencies(id));
        }
    }
    let (mut violations, mut failed) = (Vec::new(), BTreeSet::new());
    for group in groups(stale.clone(), |id| state.dependents(id).chain(driven(state, id)).collect()) {
        let inputs = || group.iter().flat_map(|&id| state.dependencies(id));
        // What stands on a feature that failed would only repeat its violation.
        if inputs().any(|id| failed.contains(&id)) {
            failed.extend(group);
        } else if inputs().chain(group.iter().copied()).any(|id| stale.contains(&id)) {
            let before: Vec<_> = group.iter().map(|&id| state[id].derived.clone()).collect();
            let found = solve_group(state, &group, solved)?;
            for (&id, before) in group.iter().zip(before) {
                let now = &state[id].derived;
                if now.value == before.value
                    && now.solved.as_ref().map(Arc::as_ptr) == before.solved.as_ref().map(Arc::as_ptr)
                {
                    stale.remove(&id);
                } else {
                    stale.insert(id);
                }
            }
            failed.extend(group.iter().filter(|_| !found.is_empty()));
            violations.extend(found);
        }
    }
    violations.sort_by(|a, b| a.identity().cmp(&b.identity()));
    Ok(violations)
}

fn solve_group(state: &mut State, group: &[Id], count: &mut usize) -> Result<Vec<Violation>, Mistake> {
    for &id in group {
        let value = match &state[id].declared {
            Some(Declared::Parameter(formula)) => Some(formula.evaluate(&|name| state.value(name))),
            _ => None,
        };
        if value.is_some_and(|value| !value.is_finite()) {
            let name = state[id].name.clone();
            return Ok(vec![Violation::new(Kind::Dimension, [name.clone()], format!("{name} is not a number"))]);
        }
        let is_feature = state.instance(id).is_some();
        let derived = state.derive(id);
        (derived.value, derived.unmet) = (value, false);
        derived.solved.take_if(|_| !is_feature);
    }
    if let [id] = *group
        && state.instance(id).is_none()
    {
        let checked_only = match &state[id].declared {
            Some(Declared::Constraint(_, rule)) => matches!(**rule, Rule::Limit(_)),
            _ => true,
        };
        if checked_only {
            return Ok(check_limit(state, id).into_iter().collect());
        }
    }
    let (features, unmet) = loop {
        match System::new(state, group).solve() {
            Verdict::Solved { features, unmet } => break (features, unmet),
            Verdict::Invalid(violations) => return Ok(violations),
            Verdict::Superseded(id, key) => {
                let name = state[id].name.clone();
                let mut declaration = state.declaration(&name)?;
                declaration.unset(&key);
                state.put(&name, Some(Entity::Feature(declaration)))?;
            }
        }
    };
    unmet.into_iter().for_each(|id| state.derive(id).unmet = true);
    let mut violations = Vec::new();
    for (id, solved) in features {
        *count += 1;
        let name = &state[id].name;
        let solved = match solved.instance.class.kind {
            ShapeKind::Pattern => crate::patterns::repeat(state, name, &solved.instance, solved.values)
                .map(|repeated| Solved { overruled: solved.overruled, ..repeated }),
            ShapeKind::Shell => crate::shell::hollow(state, name, solved),
            _ if !solved.instance.lists.is_empty() => crate::chain::lay(state, name, solved),
            _ => Ok(solved),
        };
        match solved {
            Ok(solved) if state.solved(id).is_some_and(|old| is_same(old, &solved)) => {}
            Ok(solved) => {
                violations.extend(check_feature(&state[id].name, &solved));
                state.derive(id).solved = Some(Arc::new(solved));
            }
            Err(violation) => violations.push(violation),
        }
    }
    Ok(violations)
}

fn is_same(old: &Solved, new: &Solved) -> bool {
    let same_form = match new.instance.seed {
        Some(_) => Arc::ptr_eq(&old.form, &new.form),
        None => old.form.shapes == new.form.shapes && old.form.mirrored == new.form.mirrored,
    };
    same_form
        && Arc::ptr_eq(&old.instance, &new.instance)
        && (&old.values, &old.frames, &old.overruled) == (&new.values, &new.frames, &new.overruled)
}

impl State {
    /// Whether a feature refers to other things than when it was last evaluated.
    pub fn is_rewired(&self, id: Id) -> bool {
        let (Some(now), Some(before)) = (self.instance(id), &self.derived_before(id).solved) else { return true };
        let [now, before] = [now, &before.instance].map(|instance| instance.uses());
        !now.iter().map(|(key, used)| (key, used.entity())).eq(before.iter().map(|(key, used)| (key, used.entity())))
    }
}
