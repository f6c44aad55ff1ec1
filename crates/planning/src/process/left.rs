//! What a plan does not do: material that stays on the part, and a planner's choices that it cannot follow.

use indexmap::IndexMap;

use super::tasks::Planner;
use super::work::in_a_corner;
use super::workpiece::Workpiece;
use super::{Task, Unmet};
use crate::shop::{Cutter, Operation};
use crate::wishes::direction_name;
use crate::{Analysis, rounded};

/// The features and the volume that are left for each reason.
#[derive(Default)]
pub(super) struct Leftovers(pub IndexMap<String, (Vec<usize>, f64)>);

impl Leftovers {
    pub fn add(&mut self, features: &[usize], volume: f64, reason: String) {
        let (known, sum) = self.0.entry(reason).or_default();
        known.extend(features.iter().filter(|&feature| known.last() != Some(feature)).collect::<Vec<_>>());
        *sum += volume;
    }
}

/// A round tool leaves its own radius in each sharp corner.
pub(super) fn leave_corners(
    analysis: &Analysis,
    tasks: &mut [Task],
    chosen: &[usize],
    cutters: &[Cutter],
    left: &mut Leftovers,
) {
    let mut is_seen = vec![false; analysis.cuts.len()];
    let mut finishes =
        Vec::from_iter(tasks.iter_mut().zip(chosen).filter(|(task, _)| task.operation == Operation::Finish));
    finishes.sort_by_key(|(task, tool)| (task.feature, rounded(cutters[**tool].diameter)));
    for (task, &tool) in finishes {
        let sharp = analysis.assignment.sharp_corners(task.feature, &analysis.cuts[task.feature]);
        let radius = cutters[tool].diameter / 2.0;
        let volume: f64 = sharp.map(|it| in_a_corner(radius, it.turn) * it.length).sum();
        if volume > 0.0 && !std::mem::replace(&mut is_seen[task.feature], true) {
            let volume = volume.min(0.5 * task.volume);
            task.volume -= volume;
            left.add(
                &[task.feature],
                volume,
                format!("sharp inner corners, which keep a radius of {} mm", (radius * 100.0).round() / 100.0),
            );
        }
    }
}

pub(super) fn leave_the_rest(analysis: &Analysis, workpiece: &Workpiece, left: &mut Leftovers) {
    for (feature, (cut, access)) in analysis.cuts.iter().zip(&analysis.accesses).enumerate() {
        let (share, reason) = match analysis.assignment.chosen[feature].is_empty() {
            false if access.hidden == 0.0 => continue,
            false => (access.hidden, "no tool reaches some of it"),
            true if cut.sliver().is_some() => (1.0, "it is too thin to cut, and likely a flaw of the model"),
            true if cut.samples.is_empty() => (1.0, "the stock has nothing there to remove"),
            true if access.ways.is_empty() => (1.0, "no tool reaches it"),
            true => (1.0, "it needs a milling machine"),
        };
        left.add(&[feature], share * workpiece.volumes[feature], reason.to_owned());
    }
    if workpiece.unexplained > 0.0 {
        left.add(&[], workpiece.unexplained, "no feature explains it".to_owned());
    }
}

/// What a planner has chosen, and the plan does otherwise.
pub(super) fn unmet(Planner { analysis, wished, cutters, .. }: &Planner, tasks: &[(&Task, usize)]) -> Vec<Unmet> {
    let mut unmet = Vec::new();
    let mut add = |feature: usize, reason: String, awaits_tools: bool| {
        unmet.push(Unmet { feature: analysis.cuts[feature].feature.name.clone(), reason, awaits_tools });
    };
    for &(feature, place) in &analysis.assignment.unmoved {
        let ways = analysis.accesses[feature].ways.iter().map(|way| direction_name(&way.direction.into()));
        let ways = Some(Vec::from_iter(ways).join(", ")).filter(|ways| !ways.is_empty());
        add(
            feature,
            format!("it cannot be made {place}; a tool reaches it from {}", ways.unwrap_or("nowhere".into())),
            false,
        );
    }
    for (feature, named) in wished.iter().enumerate().flat_map(|(it, own)| own.iter().map(move |named| (it, named))) {
        if !cutters.iter().any(|tool| named.is(tool)) {
            add(feature, format!("the shop's list of tools has no {}", named.text), named.is_numbered());
        } else if !tasks.iter().any(|&(task, tool)| task.feature == feature && named.is(&cutters[tool])) {
            add(feature, format!("no operation on it can be done with {}", named.text), false);
        }
    }
    unmet
}
