//! The order of a set-up's operations: by stage, then by what must come first, then for few changes of tool.

use std::collections::{BTreeMap, BTreeSet};

use super::Task;
use crate::shop::Operation;

/// `tasks` are in the order of their features, each with its tool. `first` gives the features that one must follow.
pub(super) fn order<'a>(
    tasks: &[(&'a Task, usize)],
    first: &dyn Fn(usize) -> Vec<usize>,
    is_relief: &dyn Fn(usize) -> bool,
) -> Vec<(&'a Task, usize)> {
    // What waits for an operation of a later stage is of that stage too.
    let (mut stages, mut waits): (Vec<Operation>, Vec<Vec<usize>>) = Default::default();
    let mut openers: BTreeMap<usize, usize> = BTreeMap::new();
    let opens = |index: usize| tasks[index].0.operation.makes_a_bore();
    for (index, (task, _)) in tasks.iter().enumerate() {
        let is_early = (task.operation == Operation::Spot || task.operation.is_drilling()) && is_relief(task.feature);
        let stage = if is_early { Operation::Face } else { task.operation.stage() };
        let earlier: Vec<usize> = match openers.get(&task.feature) {
            // Whatever is done to a hole, its bores come first.
            Some(&opener) => {
                let is_before =
                    |&own: &usize| opens(own) || own + 1 == index && tasks[own].0.work.kind == task.work.kind;
                (opener..index).filter(is_before).collect()
            }
            // A bore may be the only way in, but nothing has to wait for a slope, a blend or a chamfer.
            None => {
                let all = first(task.feature).into_iter().filter_map(|other| openers.get(&other).copied());
                all.filter(|&other| stages[other] <= task.operation.stage() || opens(other)).collect()
            }
        };
        stages.push(earlier.iter().map(|&other: &usize| stages[other]).fold(stage, Operation::max));
        waits.push(earlier);
        openers.entry(task.feature).or_insert(index);
    }
    let (mut followers, mut counts) = (vec![Vec::new(); tasks.len()], Vec::from_iter(waits.iter().map(Vec::len)));
    waits.iter().enumerate().for_each(|(index, own)| own.iter().for_each(|&other| followers[other].push(index)));
    let entry = |index: usize| (stages[index], tasks[index].1, index);
    let mut ready: BTreeSet<_> = (0..tasks.len()).filter(|&index| counts[index] == 0).map(entry).collect();
    let (mut ordered, mut tool) = (Vec::new(), usize::MAX);
    while let Some(&(stage, ..)) = ready.first() {
        let same = ready.range((stage, tool, 0)..=(stage, tool, usize::MAX)).next();
        let next = same.or_else(|| ready.iter().take_while(|(own, ..)| *own == stage).min_by_key(|(.., index)| index));
        let Some(&(_, own, index)) = next else { break };
        ready.remove(&entry(index));
        tool = own;
        ordered.push(tasks[index]);
        for &follower in &followers[index] {
            counts[follower] -= 1;
            ready.extend((counts[follower] == 0).then(|| entry(follower)));
        }
    }
    ordered
}
