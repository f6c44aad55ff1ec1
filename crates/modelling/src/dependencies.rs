//! Dependency analysis: every reference stands for something, and nothing depends on itself.

use std::collections::BTreeSet;

use refeature_features::{DATUMS, Kind as ShapeKind, did_you_mean};

use crate::declare::detach_from;
use crate::design::listed;
use crate::rule::{Reference, Use, WORLD};
use crate::state::{Declared, Id, State, groups};
use crate::{Kind, Mistake, Operation, Violation};

/// What is wrong with a reference.
fn fault(state: &State, user: &Declared, used: Use) -> Option<String> {
    let name = used.entity();
    let instance = match (used, state.declared(name)) {
        (Use::Element(reference), _) if name == WORLD => {
            let known = DATUMS.contains(&reference.element.as_str());
            return (!known).then(|| format!("the world has only {}", listed(DATUMS)));
        }
        (Use::Value(value), declared) if !value.contains('.') => {
            let known = matches!(declared, Some(Declared::Parameter(_)));
            return (!known).then(|| format!("there is no named parameter `{name}`{}", state.did_you_mean(name)));
        }
        _ if matches!(user, Declared::Parameter(_)) => {
            return Some("a named parameter can only use other named parameters".to_owned());
        }
        (_, Some(Declared::Feature(instance))) => instance,
        _ => return Some(format!("there is no feature `{name}`{}", state.did_you_mean(name))),
    };
    match used {
        Use::Value(value) => {
            let (parameter, known) = (&value[name.len() + 1..], &instance.class.parameters);
            let unknown = || {
                format!(
                    "{name} has no parameter `{parameter}`; it has {}{}",
                    listed(known.keys()),
                    did_you_mean(parameter, known.keys())
                )
            };
            (!known.contains_key(parameter)).then(unknown)
        }
        // What a pattern or a shell has is known once it is solved.
        Use::Element(_) if instance.seed.is_some() || instance.class.kind == ShapeKind::Shell => None,
        Use::Element(Reference { member: 1.., .. }) => Some(format!("{name} is not a pattern")),
        Use::Element(given @ Reference { element, .. })
            if instance.class.parameters.contains_key(element) && !instance.has_element(element) =>
        {
            Some(format!("{given} is a size and not a face; as a distance, write `{given} from FEATURE.FACE`"))
        }
        Use::Element(Reference { element, .. }) => (!instance.has_element(element)).then(|| {
            let faces = || instance.faces.iter().map(|face| &face.name);
            format!("{name} has no face `{element}`; it has {}{}", listed(faces()), did_you_mean(element, faces()))
        }),
        Use::Feature(_) => None,
    }
}

/// A reference that an operation gives, and that stands for nothing, is a slip and not an invalid model.
pub(crate) fn check_given(state: &State) -> Result<(), Mistake> {
    for id in state.by_name(state.dirty.iter().copied()) {
        let Some(declared) = &state[id].declared else { continue };
        let before = state.declared_before(id).map(Declared::uses).unwrap_or_default();
        let mut uses = declared.uses();
        uses.retain(|used| !before.contains(used));
        uses.extend(state.instance(id).iter().flat_map(|it| &it.after).map(|name| ("after", Use::Feature(name))));
        for (key, used) in uses {
            if let Some(cause) = fault(state, declared, used) {
                let path = [state[id].name.as_str(), key];
                return Err(Mistake::new(&path[..1 + usize::from(!key.is_empty())], cause));
            }
        }
    }
    Ok(())
}

pub(crate) fn analyse(state: &State) -> Vec<Violation> {
    let users: BTreeSet<Id> = state.dirty.iter().flat_map(|&id| state.dependents(id).chain([id])).collect();
    let mut violations: Vec<Violation> =
        state.by_name(users).into_iter().filter_map(|id| dangling(state, id)).collect();
    for group in groups(state.dirty.iter().copied(), |id| state.dependents(id).collect()) {
        if group.len() > 1 || state.dependencies(group[0]).any(|id| id == group[0]) {
            let names: Vec<String> = state.by_name(group).into_iter().map(|id| state[id].name.clone()).collect();
            let verb = if names.len() > 1 { "depend on each other" } else { "depends on itself" };
            let message = format!("{} {verb}", listed(&names));
            let detach = |name: &String| detach_from(state, state.id(name)?, &names);
            let remedies: Vec<Operation> = names.iter().take(8).filter_map(detach).collect();
            violations.push(Violation::new(Kind::Dependency, names, message).try_each(remedies));
        }
    }
    violations
}

fn dangling(state: &State, id: Id) -> Option<Violation> {
    let (name, declared) = (&state[id].name, state[id].declared.as_ref()?);
    let faults = declared.uses().into_iter().filter_map(|(key, used)| Some((key, used, fault(state, declared, used)?)));
    let faults: Vec<_> = faults.collect();
    let (_, used, cause) = faults.first()?;
    let lost: Vec<String> = faults.iter().map(|(_, used, _)| used.entity().to_owned()).collect();
    let keys = faults.iter().filter(|(key, ..)| !key.is_empty()).map(|(key, ..)| format!("{name}.{key}"));
    let through = Some(listed(keys)).filter(|keys| !keys.is_empty()).map(|keys| format!(" through {keys}"));
    let cause = if state.declared(used.entity()).is_none() {
        ", which is removed".to_owned()
    } else {
        format!(", but {cause}")
    };
    let message = format!("{name} depends{} on {}{cause}", through.unwrap_or_default(), listed(&lost));
    let remedy = detach_from(state, id, &lost);
    let violation = Violation::new(Kind::Dependency, std::iter::once(name.clone()).chain(lost), message);
    // Whatever depends on it in turn goes with it.
    let all = groups([id], |id| state.dependents(id).collect()).into_iter().flatten();
    let all = state.by_name(all).into_iter().map(|id| state[id].name.clone()).collect();
    Some(violation.try_each(remedy.into_iter().chain([Operation::Remove(all)])))
}
