//! A process plan: each feature is divided into work, templates turn that into operations, and those get few tools.

mod bores;
mod document;
mod fixture;
mod left;
mod order;
mod report;
mod tasks;
mod times;
mod tools;
mod turning;
mod work;
mod workpiece;

use std::cmp::Reverse;

use refeature_geometry::Vec3;
use refeature_standards::INCH;
use rustc_hash::FxHashMap;

pub use document::{Cost, Hole, Left, PlannedOperation, PlannedSetup, PlannedTool, ProcessPlan, Unmet};
pub(crate) use work::Work;

use crate::schedule::in_order;
use crate::shop::{Cutter, Named, Operation, Shop};
use crate::wishes::{Place, TOOL};
use crate::{Analysis, Finding, Rule, Subject, rounded};
use left::{Leftovers, leave_corners, leave_the_rest, unmet};
use tasks::Planner;
use times::Cutting;
use workpiece::Workpiece;

/// An operation on one feature, before it has its tool.
#[derive(Clone)]
struct Task {
    setup: usize,
    feature: usize,
    operation: Operation,
    /// Whether it finishes its work.
    is_last: bool,
    direction: Vec3,
    work: Work,
    depths: tools::Depths,
    volume: f64,
    /// The tools that can do it, each with its cost in minutes, the best first.
    options: Vec<(usize, f64)>,
}

/// Without rounding errors, and with no -0.
fn plain(vector: Vec3) -> [f64; 3] {
    vector.map(|value| (value * 1e10).round() / 1e10 + 0.0).into()
}

fn is_hole(analysis: &Analysis, feature: usize) -> bool {
    analysis.cuts[feature].is_thread || analysis.cuts[feature].is_bore(analysis.job.part.tolerance)
}

/// A drill wanders in half a hole, so it goes in before the feature that would open its side.
fn is_relief(analysis: &Analysis, feature: usize) -> bool {
    analysis.cuts[feature].is_open_sided(analysis.job.part.tolerance)
}

/// The error is what is wrong with what the shop was asked for.
pub fn process_plan(subject: Subject, shop: &Shop) -> Result<ProcessPlan, String> {
    let mut analysis = analyse(subject, shop)?;
    let mut begun = vec![None; analysis.cuts.len()];
    for number in 0..analysis.setups.len() {
        let mut features = analysis.setups[number].features.clone();
        features.sort_by_cached_key(|&it| {
            (!is_relief(&analysis, it), is_hole(&analysis, it), Reverse(rounded(analysis.cuts[it].volume)))
        });
        analysis.setups[number].features = in_order(&features, &analysis.first);
        (0..)
            .zip(&analysis.setups[number].features)
            .for_each(|(place, &it)| _ = begun[it].get_or_insert((number, place)));
    }
    let (analysis, mut left) = (&analysis, Leftovers::default());
    let named = subject.annotations.iter().find(|it| it.kind == "material").and_then(|it| it.text.as_deref());
    let (name, material, is_assumed) = shop.material(named).ok_or("the shop has no materials")?;
    let (workpiece, cutting) = (&Workpiece::new(&analysis.job, begun), &Cutting { material, rates: &shop.rates });
    let tools_of = |cut: &crate::Cut| cut.feature.attribute(TOOL).and_then(|it| Named::read_all(it).ok());
    let wished: &[Vec<Named>] = &Vec::from_iter(analysis.cuts.iter().map(|cut| tools_of(cut).unwrap_or_default()));
    let cutters = &shop.cutters(subject.limits, wished.iter().flatten())[..];
    let mut by_kind = FxHashMap::<_, Vec<_>>::default();
    cutters.iter().enumerate().for_each(|(index, cutter)| by_kind.entry(cutter.kind).or_default().push(index));
    let planner =
        Planner { analysis, shop, workpiece, cutting, cutters, wished, by_kind, is_inch_part: is_inch_part(subject) };
    let made =
        analysis.setups.iter().enumerate().flat_map(|(number, it)| it.features.iter().map(move |&own| (number, own)));
    let mut tasks: Vec<Task> = made.flat_map(|(setup, feature)| planner.tasks(setup, feature, &mut left)).collect();
    let mut chosen = tools::few(&tasks.iter_mut().map(|task| std::mem::take(&mut task.options)).collect::<Vec<_>>());
    drop_needless_rests(&mut tasks, &mut chosen, cutters);
    leave_corners(analysis, &mut tasks, &chosen, cutters, &mut left);
    leave_the_rest(analysis, workpiece, &mut left);

    let mut plan = ProcessPlan { material: name.to_owned(), ..ProcessPlan::default() };
    let tasks: Vec<(&Task, usize)> = tasks.iter().zip(chosen).collect();
    write_setups(&mut plan, &planner, &tasks);
    plan.unmet = unmet(&planner, &tasks);
    let names = |features: Vec<usize>| features.into_iter().map(|it| analysis.cuts[it].feature.name.clone()).collect();
    plan.left =
        left.0.into_iter().map(|(reason, (own, volume))| Left { features: names(own), volume, reason }).collect();
    plan.minutes = plan.setups.iter().map(|setup| setup.minutes).sum::<f64>() + 0.0;
    let (rates, quantity, stock_mass) = (&shop.rates, shop.quantity.max(1), workpiece.stock * material.density / 1e6);
    let preparation_minutes =
        rates.setup_minutes * plan.setups.len() as f64 + rates.tool_minutes * plan.tools.len() as f64;
    let each = (plan.minutes + preparation_minutes / quantity as f64) * rates.hour / 60.0 + stock_mass * material.price;
    let (material, total) = (stock_mass * material.price, each * quantity as f64);
    plan.cost = Cost { quantity, preparation_minutes, stock_mass, material, each, total };
    let warning = |Finding { rule, value, .. }| match rule {
        Rule::BentSheet => {
            let thickness = (value * 1000.0).round() / 1000.0;
            format!("this is a bent sheet of {thickness} mm: cut it flat and bend it, instead of milling it")
        }
        _ => format!("this is drawn for printing or casting: no tool reaches {}% of its surface", value.ceil()),
    };
    plan.warning = crate::findings::of_part(&analysis.job, &analysis.cuts, &analysis.accesses).map(warning);
    plan.notes.extend(plan.warning.clone());
    plan.notes.extend(is_assumed.then(|| match named {
        Some(named) => format!("the shop has no speeds for {named}, so those of {name} are taken"),
        None => format!("no material is given, so {name} is assumed"),
    }));
    let has_guess = plan.setups.iter().flat_map(|setup| &setup.operations).any(|step| step.guess);
    plan.notes.extend(
        has_guess.then(|| "some threads are guessed from their holes' diameters; check them on the drawing".to_owned()),
    );
    Ok(plan)
}

fn analyse<'a>(subject: Subject<'a>, shop: &Shop) -> Result<Analysis<'a>, String> {
    let with =
        |moves: &[(usize, Place)]| Analysis::new(subject, shop.machines, moves).ok_or("it has no stock".to_owned());
    let plain = with(&[])?;
    let resolve = |(name, number): &(String, usize)| {
        let feature =
            plain.cuts.iter().position(|cut| cut.feature.name == *name).ok_or(format!("there is no feature {name}"))?;
        let setup = number.checked_sub(1).and_then(|index| plain.setups.get(index));
        let setup = setup.ok_or(format!("there is no set-up {number}; it has {}", plain.setups.len()))?;
        // A lathe's driven tools do a mill's work.
        Ok((
            feature,
            Place { direction: setup.direction, process: Some(setup.process).filter(|_| !shop.machines.driven) },
        ))
    };
    let moves: Vec<(usize, Place)> = shop.moves.iter().map(resolve).collect::<Result<_, String>>()?;
    let moved = if moves.is_empty() { plain } else { with(&moves)? };
    let has_stayed = |&(feature, to): &(usize, Place)| {
        moved.assignment.unmoved.iter().any(|(own, place)| *own == feature && place.direction == to.direction)
    };
    match moves.iter().zip(&shop.moves).find(|(wanted, _)| has_stayed(wanted)) {
        Some((_, (name, number))) => Err(format!("no tool reaches all of {name} in set-up {number}")),
        None => Ok(moved),
    }
}

/// Whether more of its sizes are round in inches than in millimetres.
pub(crate) fn is_inch_part(subject: Subject) -> bool {
    let sizes = subject
        .features
        .iter()
        .flat_map(|(_, feature)| &feature.parameters)
        .filter(|(name, _)| !name.ends_with("angle"));
    let is_round = |size: f64, step: f64| ((size / step).round() * step - size).abs() < 0.0002;
    let vote = |&(_, size): &(String, f64)| {
        i64::from(is_round(size, INCH / 1000.0) || is_round(size, INCH / 64.0)) - i64::from(is_round(size, 0.05))
    };
    sizes.map(vote).sum::<i64>() > 0
}

/// Rest roughing is for what a larger tool has left.
fn drop_needless_rests(tasks: &mut Vec<Task>, chosen: &mut Vec<usize>, cutters: &[Cutter]) {
    let mut kept: Vec<(Task, usize)> = Vec::new();
    for (task, tool) in std::mem::take(tasks).into_iter().zip(std::mem::take(chosen)) {
        let is_enough = |(last, own): &&mut (Task, usize)| {
            let is_before = (last.feature, last.operation, task.operation)
                == (task.feature, Operation::Rough, Operation::RestRough);
            is_before && cutters[*own].diameter <= 1.5 * task.work.room
        };
        match kept.last_mut().filter(is_enough) {
            Some((last, _)) => last.volume += task.volume,
            None => kept.push((task, tool)),
        }
    }
    (*tasks, *chosen) = kept.into_iter().unzip();
}

fn write_setups(plan: &mut ProcessPlan, planner: &Planner, tasks: &[(&Task, usize)]) {
    let Planner { analysis, workpiece, cutters, cutting, shop, .. } = *planner;
    let first = |feature: usize| [&analysis.first[feature][..], &workpiece.sharers[feature]].concat();
    let ordered: Vec<Vec<(&Task, usize)>> = tasks
        .chunk_by(|a, b| a.0.setup == b.0.setup)
        .map(|own| order::order(own, &first, &|feature| is_relief(analysis, feature)))
        .collect();
    let numbers = report::numbers(ordered.iter().flatten().map(|&(_, tool)| tool), cutters);
    plan.tools = numbers.iter().map(|(&tool, &number)| report::tool(&cutters[tool], number)).collect();
    plan.tools.sort_by_key(|tool| tool.number);
    for own in ordered {
        let (number, all) = (own[0].0.setup, Vec::from_iter(own.iter().map(|&(task, _)| task)));
        let (mut setup, frame) = fixture::fixture(&analysis.job, workpiece, number, &analysis.setups[number], &all);
        for &(task, tool) in &own {
            let timing = cutting.time(&cutters[tool], task.operation, &task.work, task.depths, task.volume);
            report::add(&mut setup, &frame, task, &analysis.cuts[task.feature].feature.name, numbers[&tool], timing);
        }
        setup.contours = report::contours(analysis, &frame, &all);
        let changes = setup.operations.chunk_by(|a, b| a.tool == b.tool).count() as f64;
        let cutting: f64 = setup.operations.iter().map(|step| step.minutes).sum();
        setup.minutes = cutting + changes * shop.rates.change_minutes + shop.rates.clamp_minutes;
        plan.setups.push(setup);
    }
}
