//! Which of two overlapping features prevails. Dependencies decide first, then which of them caused the overlap.
//! Each decision is kept in the `after` of the later feature, so a model opens again as the same solid.

use std::collections::{BTreeMap, BTreeSet};

use petgraph::Direction::{Incoming, Outgoing};
use refeature_cellular::{CellularModel, Nature};

use crate::Mistake;
use crate::cells::Owners;
use crate::state::{Id, Link, State, groups, reaches};

/// Two features, the lesser id first.
pub(crate) type Pairs = BTreeSet<(Id, Id)>;

/// The features that share a cell with one of `nodes`, whose shapes `state` has.
pub(crate) fn overlaps(state: &State, model: &CellularModel, owners: &Owners, nodes: &[Id]) -> Pairs {
    let mut pairs = Pairs::new();
    for &node in nodes {
        let cells = state[node].derived.shapes.iter().flat_map(|&shape| model.extent(shape));
        let others = cells.flat_map(|cell| model.owner_list(cell, owners.view)).map(|shape| owners.bodies[&shape].node);
        pairs.extend(others.filter(|&other| other != node).map(|other| (node.min(other), node.max(other))));
    }
    pairs
}

pub(crate) struct Overlaps {
    pub before: Pairs,
    pub now: Pairs,
    /// The features that have a body in a new place.
    pub moved: BTreeSet<Id>,
}

fn is_after(state: &State, later: Id, earlier: Id) -> bool {
    state.neighbours(later, Incoming, Link::Overlap).any(|other| other == earlier)
}

/// Whether `b` should prevail over `a`, where neither depends on the other.
fn prevails(state: &State, overlaps: &Overlaps, a: Id, b: Id) -> bool {
    let original = |id: Id| state.solved(id).and_then(|solved| state.id(&solved.form.original)).unwrap_or(id);
    if is_after(state, b, a) || is_after(state, a, b) {
        is_after(state, b, a)
    } else if overlaps.before.contains(&(a.min(b), a.max(b))) {
        state.precedence(b) > state.precedence(a)
    } else if overlaps.moved.contains(&a) != overlaps.moved.contains(&b) {
        overlaps.moved.contains(&b)
    } else if state.depends_on(original(a), original(b)) || state.depends_on(original(b), original(a)) {
        state.depends_on(original(b), original(a))
    } else {
        // Both came at once, as in a design that is read. The cut keeps its shape, in whatever order they stand.
        state.solved(b).is_some_and(|solved| solved.form.nature() == Nature::Subtractive)
    }
}

/// Decides anew every relation that one of `touched` has a part in.
pub(crate) fn update(state: &mut State, touched: &[Id], overlaps: &Overlaps) -> Result<(), Mistake> {
    let is_touched: BTreeSet<Id> = touched.iter().copied().collect();
    let standing = |later: Id| {
        let earlier = state.neighbours(later, Incoming, Link::Overlap);
        earlier.filter(|earlier| !is_touched.contains(&later) && !is_touched.contains(earlier)).collect::<Vec<_>>()
    };
    let nature = |id: Id| state.solved(id).map(|solved| solved.form.nature());
    let mut pairs: Vec<(Id, Id)> = overlaps.now.iter().copied().filter(|&(a, b)| nature(a) != nature(b)).collect();
    // What was declared goes first, so that it is never the relation that has to turn round.
    pairs.sort_by_cached_key(|&(a, b)| {
        let (first, second) = (&state[a].name, &state[b].name);
        (!is_after(state, a, b) && !is_after(state, b, a), first.min(second), first.max(second))
    });
    let mut decided: BTreeMap<Id, Vec<Id>> = BTreeMap::new();
    for (a, b) in pairs {
        let dependent = state.depends_on(a, b) || state.depends_on(b, a);
        let earlier = |id| {
            state.dependencies(id).chain(standing(id)).chain(decided.get(&id).into_iter().flatten().copied()).collect()
        };
        let in_order = match () {
            () if reaches(b, a, earlier) => true,
            () if reaches(a, b, earlier) => false,
            () => prevails(state, overlaps, a, b),
        };
        let (first, second) = if in_order { (a, b) } else { (b, a) };
        let (name, other) = (&state[first].name, &state[second].name);
        let is_new = state.derived_before(first).solved.as_ref().is_none_or(|old| !old.instance.after.contains(other));
        if is_after(state, first, second) && is_new {
            return Err(Mistake::new(&[name, "after"], format!("{other} has to come after {name}, not before it")));
        }
        if !dependent {
            decided.entry(second).or_default().push(first);
        }
    }
    let later = touched.iter().flat_map(|&id| state.neighbours(id, Outgoing, Link::Overlap));
    let affected: BTreeSet<Id> = later.chain(decided.keys().copied()).chain(touched.iter().copied()).collect();
    let after = |id: Id| {
        let earlier = standing(id).into_iter().chain(decided.get(&id).into_iter().flatten().copied());
        let after: Vec<String> = state.by_name(earlier).into_iter().map(|id| state[id].name.clone()).collect();
        (state.instance(id)?.after != after).then_some((id, after))
    };
    for (id, after) in affected.iter().copied().filter_map(after).collect::<Vec<_>>() {
        state.put_after(&state[id].name.clone(), after)?;
        if let (Some(solved), Some(instance)) = (state.solved(id), state.instance(id)) {
            let solved = crate::form::Solved { instance: instance.clone(), ..(**solved).clone() };
            state.derive(id).solved = Some(solved.into());
        }
    }
    number(state, affected);
    Ok(())
}

/// Brings the levels of some features, and of all that come after them, up to date.
fn number(state: &mut State, changed: BTreeSet<Id>) {
    let around = |state: &State, id, direction| {
        let all = [Link::Dependency, Link::Overlap].into_iter().flat_map(|link| state.neighbours(id, direction, link));
        all.filter(|&other| state.instance(other).is_some()).collect::<Vec<_>>()
    };
    for id in groups(changed, |id| around(state, id, Outgoing)).into_iter().flatten() {
        let level =
            around(state, id, Incoming).into_iter().map(|other| state[other].derived.level + 1).max().unwrap_or(0);
        if level != state[id].derived.level {
            state.derive(id).level = level;
        }
    }
}
