//! From operations with their tools to what a plan says of them.

use indexmap::IndexMap;
use refeature_geometry::{Frame, Side};
use refeature_standards::Thread;

use super::times::Timing;
use super::{Hole, PlannedOperation, PlannedSetup, PlannedTool, Task, plain};
use crate::shop::{Cutter, CutterKind, Operation, WorkKind};
use crate::walls::Walls;
use crate::{Analysis, rounded, same};

/// The number of each tool that is used: its own if it has one that is free, or else the next.
pub(super) fn numbers(used: impl Iterator<Item = usize>, cutters: &[Cutter]) -> IndexMap<usize, usize> {
    let mut numbers: IndexMap<usize, usize> = used.map(|tool| (tool, 0)).collect();
    let mut taken = rustc_hash::FxHashSet::default();
    numbers
        .iter_mut()
        .for_each(|(&tool, number)| *number = cutters[tool].number.filter(|&it| taken.insert(it)).unwrap_or(0));
    let mut free = (1..).filter(|number| !taken.contains(number));
    numbers.values_mut().filter(|number| **number == 0).for_each(|number| *number = free.next().unwrap_or_default());
    numbers
}

pub(super) fn tool(cutter: &Cutter, number: usize) -> PlannedTool {
    let size = |size: f64| Some(size).filter(|size| *size > 0.0 && size.is_finite());
    let thread = (cutter.kind == CutterKind::Tap).then(|| Thread::measured(cutter.diameter, cutter.pitch).name);
    PlannedTool {
        number,
        kind: cutter.kind.name(),
        name: cutter.name.clone().or(thread),
        diameter: size(cutter.diameter),
        corner_radius: size(cutter.radius).or((cutter.kind == CutterKind::EndMill).then_some(0.0)),
        angle: size(cutter.angle),
        width: size(cutter.width),
        pitch: size(cutter.pitch),
        cutting_length: size(cutter.length),
        reach: size(cutter.reach),
    }
}

/// Adds an operation to a set-up. It joins the last one if it does the same to another feature.
pub(super) fn add(setup: &mut PlannedSetup, frame: &Frame, task: &Task, name: &str, tool: usize, timing: Timing) {
    let (work, is_axial) = (&task.work, task.operation >= Operation::Spot && task.operation != Operation::Chamfer);
    let direction = (!same(task.direction, frame.z)).then(|| plain(frame.local_direction(task.direction)));
    let points: Vec<[f64; 3]> = work.points.iter().map(|&point| plain(frame.local(point))).collect();
    let thread = work.thread.as_ref().map(|thread| thread.name.clone());
    let guess = work.is_guess && thread.is_some();
    if matches!(work.kind, WorkKind::Bore | WorkKind::FlatBore) && task.is_last {
        let hole = |&point: &[f64; 3]| Hole {
            feature: name.to_owned(),
            point,
            direction,
            diameter: work.diameter,
            depth: work.height,
            through: work.is_through,
            thread: thread.clone(),
            guess,
            tolerance: work.tolerance,
        };
        setup.holes.extend(points.iter().map(hole));
    }
    let Timing { rpm, feed, minutes, peck } = timing;
    let (thread, guess) = if task.operation == Operation::Spot { (None, false) } else { (thread, guess) };
    let (kind, features, volume, depth) =
        (task.operation.name(), vec![name.to_owned()], task.volume, task.depths.holder);
    let new = PlannedOperation {
        kind,
        features,
        tool,
        volume,
        depth,
        minutes,
        rpm,
        feed,
        peck,
        points,
        direction,
        thread,
        guess,
    };
    let is_like = |old: &&mut PlannedOperation| {
        (&old.kind, old.tool, old.peck, &old.thread, old.direction.map(|it| it.map(rounded)))
            == (&new.kind, new.tool, new.peck, &new.thread, new.direction.map(|it| it.map(rounded)))
            && old.rpm == new.rpm
            && (!is_axial || task.operation == Operation::Spot || rounded(old.depth) == rounded(new.depth))
    };
    let run = setup.operations.iter_mut().rev().take_while(|old| old.tool == tool && old.kind == new.kind);
    match run.take(if is_axial { 8 } else { 1 }).find(is_like) {
        Some(old) => {
            (old.volume, old.minutes, old.depth) = (old.volume + volume, old.minutes + minutes, old.depth.max(depth));
            old.features
                .extend(new.features.into_iter().filter(|name| old.features.last() != Some(name)).collect::<Vec<_>>());
            old.points.extend(new.points);
        }
        None => setup.operations.push(new),
    }
}

/// The walls that are milled from along a frame's z axis.
pub(super) fn contours(analysis: &Analysis, frame: &Frame, tasks: &[&Task]) -> Vec<Vec<[f64; 3]>> {
    let is_walled = |task: &&&Task| task.work.kind == WorkKind::Walls && task.is_last && same(task.direction, frame.z);
    let sides = tasks.iter().filter(is_walled).flat_map(|task| {
        let (_, way) = analysis.assignment.of(task.feature).find(|(_, way)| same(way.direction, frame.z))?;
        Some(Walls::in_frame(&analysis.cuts[task.feature].seen(way), frame).0)
    });
    let vertices = |side: Side| {
        let (pieces, bulge) = match side {
            Side::Line { .. } => (1, 0.0),
            Side::Arc { sweep, .. } => (2, (sweep / 8.0).tan()),
            _ => (48, 0.0),
        };
        (0..=pieces).map(|k| side.at(f64::from(k) / f64::from(pieces)).push(bulge).into()).collect()
    };
    sides.flatten().map(vertices).collect()
}
