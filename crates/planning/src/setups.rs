//! Grouping features into few set-ups.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use refeature_geometry::Vec3;
use refeature_standards::Annotation;

use crate::access::{Access, Reach, Way};
use crate::cut::{Corner, Cut};
use crate::wishes::Place;
use crate::{ALIGNED, Job, Machines, parallel, rounded, same, square, union};

/// Faces that are tied by a tolerance no wider than this, in millimetres, do not keep it when the part is clamped anew.
const TIGHT: f64 = 0.05;
/// So many set-ups round a bar are worth a rotary table.
const INDEXED: usize = 3;
/// The search for fewer set-ups than greed has found gives up after so many steps. No real part comes near.
const MAX_TRIES: usize = 20_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Process {
    Turning,
    /// With drilling.
    Milling,
    /// Milling all round a bar, which a rotary table turns about its axis.
    Indexing,
}

impl Process {
    pub fn name(self) -> &'static str {
        match self {
            Self::Turning => "turning",
            Self::Milling => "milling",
            Self::Indexing => "indexing",
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Setup {
    pub(crate) hold: usize,
    pub process: Process,
    /// From the part towards the spindle; on a lathe, towards the tailstock; for indexing, the axis.
    pub direction: Vec3,
    /// In an order to make them in.
    pub features: Vec<usize>,
}

/// A way to have the part on a machine.
#[derive(Clone, Copy)]
pub(crate) struct Hold {
    pub process: Process,
    pub direction: Vec3,
}

/// A hold, by its place among the holds, and a feature's way in it.
#[derive(Clone)]
pub(crate) struct Choice {
    pub hold: usize,
    pub way: Way,
}

/// Which way each feature is made, before the set-ups have an order.
pub(crate) struct Assignment {
    pub holds: Vec<Hold>,
    /// For each feature, the holds that it is made in, with its way there.
    pub chosen: Vec<Vec<Choice>>,
    /// The features that cannot be made where a planner wants them.
    pub unmoved: Vec<(usize, Place)>,
}

/// A feature, or a share of one, and the holds that would do for it, best first.
struct Need {
    feature: usize,
    options: Vec<Choice>,
}

impl Assignment {
    pub fn of(&self, feature: usize) -> impl Iterator<Item = (Process, &Way)> {
        self.chosen[feature].iter().map(|Choice { hold, way }| (self.holds[*hold].process, way))
    }

    /// The corners of a feature that are sharp from every direction that it is made from.
    pub fn sharp_corners<'a>(&'a self, feature: usize, cut: &'a Cut) -> impl Iterator<Item = &'a Corner> {
        cut.corners.iter().filter(move |corner| self.of(feature).all(|(_, way)| corner.is_sharp_from(way.direction)))
    }

    /// Whether two features are made in one set-up.
    pub fn together(&self, a: usize, b: usize) -> bool {
        self.chosen[a].iter().any(|ours| self.chosen[b].iter().any(|theirs| ours.hold == theirs.hold))
    }

    pub fn used(&self) -> Vec<usize> {
        BTreeSet::from_iter(self.chosen.iter().flatten().map(|choice| choice.hold)).into_iter().collect()
    }

    fn hold(&mut self, process: Process, direction: Vec3) -> usize {
        self.holds.iter().position(|hold| hold.process == process && same(hold.direction, direction)).unwrap_or_else(
            || {
                self.holds.push(Hold { process, direction });
                self.holds.len() - 1
            },
        )
    }

    /// Has a feature made where a planner wants it, if it can be.
    fn move_to(
        &mut self,
        job: &Job,
        feature: usize,
        cut: &Cut,
        access: &Access,
        place: Place,
        lathe: bool,
    ) -> Option<()> {
        let direction = match place.process {
            Some(Process::Indexing) => access.ways.iter().find(|it| square(it.direction, place.direction))?.direction,
            _ => place.direction,
        };
        let (ways, can_turn) = (crate::access::chosen(job, cut, access, direction)?, lathe && access.turnable);
        (can_turn || place.process != Some(Process::Turning)).then_some(())?;
        let used: Vec<Hold> = self.used().into_iter().map(|hold| self.holds[hold]).collect();
        let choice = |way: Way| {
            let suits = |hold: &&Hold| match hold.process {
                own if place.process.is_some_and(|wanted| wanted != own) => false,
                Process::Indexing => square(hold.direction, way.direction),
                own => same(hold.direction, way.direction) && (can_turn || own == Process::Milling),
            };
            let is_turned = place.process.map_or(can_turn && access.turned, |process| process == Process::Turning);
            let new =
                Hold { process: if is_turned { Process::Turning } else { Process::Milling }, direction: way.direction };
            let Hold { process, direction } =
                used.iter().filter(suits).min_by_key(|it| it.process).copied().unwrap_or(new);
            Choice { hold: self.hold(process, direction), way }
        };
        self.chosen[feature] = ways.into_iter().map(choice).collect();
        Some(())
    }

    /// Moves each way that is milled to the hold that a function gives for its direction, if any.
    fn regroup(&mut self, new: impl Fn(Vec3) -> Option<Hold>) {
        let mut chosen = std::mem::take(&mut self.chosen);
        for choice in chosen.iter_mut().flatten() {
            if let Some(hold) =
                new(choice.way.direction).filter(|_| self.holds[choice.hold].process != Process::Turning)
            {
                choice.hold = self.hold(hold.process, hold.direction);
            }
        }
        self.chosen = chosen;
    }
}

/// `moves` are features, each with where a planner wants it made.
pub(crate) fn assign(
    job: &Job,
    cuts: &[Cut],
    accesses: &[Access],
    machines: Machines,
    moves: &[(usize, Place)],
) -> Assignment {
    let (ties, bar) = (ties(job, cuts), job.stock.bar.map(|bar| bar.z));
    let with = |machines: Machines, rotary| {
        let mut assignment = assign_with(accesses, &ties, machines, rotary);
        crate::spare::spare(job, cuts, accesses, &mut assignment);
        assignment
    };
    let mut best = with(machines, None);
    let radial = |hold: &usize| bar.is_some_and(|axis| square(axis, best.holds[*hold].direction));
    if !machines.tilting && best.used().into_iter().filter(radial).count() >= INDEXED {
        best = with(machines, bar);
    }
    // A flat disc that is milled anyway is not worth a lathe's set-ups as well.
    let is_straight = |access: &Access| access.ways.iter().any(|way| way.reach == Reach::Straight) || !access.turned;
    if best.used().len() > 2 && !machines.driven && machines.mill && is_disc(job) && accesses.iter().all(is_straight) {
        best =
            Some(with(Machines { lathe: false, ..machines }, None)).filter(|it| it.used().len() <= 2).unwrap_or(best);
    }
    crate::spare::square_up(job, cuts, &mut best);
    for &(feature, place) in moves {
        let moved = best.move_to(job, feature, &cuts[feature], &accesses[feature], place, machines.lathe);
        best.unmoved.extend(moved.is_none().then_some((feature, place)));
    }
    if let Some(axis) = bar.filter(|_| machines.driven) {
        let held = best.used().into_iter().map(|hold| best.holds[hold]).find(|it| parallel(it.direction, axis));
        let first = held.map_or(axis, |hold| hold.direction);
        let end = |way: Vec3| if way.dot(&first) < -ALIGNED { -first } else { first };
        let is_on_a_turret = |way: Vec3| parallel(way, axis) || square(way, axis);
        best.regroup(|way| is_on_a_turret(way).then(|| Hold { process: Process::Turning, direction: end(way) }));
    }
    if machines.tilting {
        let milled = best.used().into_iter().filter(|&hold| best.holds[hold].process != Process::Turning);
        let ways: Vec<Vec3> = milled.map(|hold| best.holds[hold].direction).collect();
        let under = |top: &Vec3| ways.iter().filter(|way| way.dot(top) < -ALIGNED).count();
        let top = job
            .stock
            .directions()
            .into_iter()
            .min_by_key(|top| (under(top) > 0, !ways.iter().any(|it| same(*it, *top))));
        best.regroup(|way| {
            Some(Hold {
                process: Process::Milling,
                direction: top? * if way.dot(&top?) < -ALIGNED { -1.0 } else { 1.0 },
            })
        });
    }
    let holds = best.holds.clone();
    best.chosen.iter_mut().for_each(|own| own.retain(|it| machines.mill || holds[it.hold].process == Process::Turning));
    best
}

fn is_disc(job: &Job) -> bool {
    let extent = |direction| job.part.span(direction).1 - job.part.span(direction).0;
    job.stock
        .bar
        .is_some_and(|bar| extent(bar.z) < 0.5 * union([bar.x, bar.y].into_iter().map(|it| (0.0, extent(it)))).1)
}

/// The features of each tight tolerance, with those of its datums.
fn ties(job: &Job, cuts: &[Cut]) -> Vec<Vec<usize>> {
    let is_tight = |it: &&Annotation| {
        it.width().is_some_and(|width| width <= TIGHT) && (it.kind == "distance" || it.is_geometric())
    };
    let tie = |own: &Annotation| {
        let is_datum = |it: &&Annotation| {
            it.kind == "datum"
                && own.datums.iter().any(|datum| datum.name.split('-').any(|name| Some(name) == it.name.as_deref()))
        };
        let names: Vec<&String> =
            job.annotations.iter().filter(is_datum).chain([own]).flat_map(|it| &it.features).collect();
        (0..cuts.len()).filter(|&feature| names.contains(&&cuts[feature].feature.name)).collect()
    };
    job.annotations.iter().filter(is_tight).map(tie).collect()
}

fn assign_with(accesses: &[Access], ties: &[Vec<usize>], machines: Machines, rotary: Option<Vec3>) -> Assignment {
    let mut assignment =
        Assignment { holds: Vec::new(), chosen: vec![Vec::new(); accesses.len()], unmoved: Vec::new() };
    // A plain bore or a faced end is no reason to use a lathe.
    let lathe = machines.lathe && (!machines.mill || accesses.iter().any(|access| access.turned));
    let mut needs = Vec::new();
    for (feature, access) in accesses.iter().enumerate() {
        let processes: &[Process] = match (access.turned || !machines.mill, lathe && access.turnable) {
            (true, true) => &[Process::Turning],
            (false, true) => &[Process::Turning, Process::Milling],
            (_, false) => &[Process::Milling],
        };
        // A mill makes from its own side what a lathe would reach round the back of.
        let is_plain = |way: &Way| way.reach == Reach::Straight;
        let is_milled = access.turned && !lathe && access.ways.iter().any(is_plain);
        let good: Vec<&Way> =
            access.ways.iter().filter(|way| if is_milled { is_plain(way) } else { way.good }).collect();
        for ways in good.chunks(if access.split { 1 } else { good.len().max(1) }) {
            let options = processes.iter().flat_map(|&process| ways.iter().map(move |&way| (process, way.clone())));
            let hold = |(process, way): (Process, Way)| match rotary.filter(|axis| square(*axis, way.direction)) {
                Some(axis) => {
                    Choice { hold: assignment.hold(Process::Indexing, axis * axis[axis.iamax()].signum()), way }
                }
                None => Choice { hold: assignment.hold(process, way.direction), way },
            };
            let options = options.map(hold).collect();
            needs.push(Need { feature, options });
        }
    }
    let taken = cover(&needs, assignment.holds.len());
    for tie in ties {
        let tied = || needs.iter().filter(|need| tie.contains(&need.feature));
        let suited = |&hold: &usize| tied().filter(|need| need.options.iter().any(|it| it.hold == hold)).count();
        let Some(shared) = taken.iter().rev().copied().max_by_key(suited) else { continue };
        for need in
            needs.iter_mut().filter(|it| tie.contains(&it.feature) && it.options.iter().any(|it| it.hold == shared))
        {
            need.options.retain(|option| option.hold == shared);
        }
    }
    for need in &needs {
        // Of equally good ways, the busiest set-up: that keeps a pattern of through holes on one side.
        let rank = |Choice { hold, way }: &&Choice| {
            (
                assignment.holds[*hold].process,
                way.slanted,
                rounded(way.depth + way.towards_chuck + way.sunk),
                taken.iter().position(|taken| taken == hold),
            )
        };
        let best = need.options.iter().filter(|option| taken.contains(&option.hold)).min_by_key(rank);
        assignment.chosen[need.feature].extend(best.cloned());
    }
    assignment
}

/// Those that are `taken` and some more, no more than `most` in all, that have one of each of the `choices`.
fn within(choices: &[Vec<usize>], taken: Vec<usize>, most: usize, tries: &mut usize) -> Option<Vec<usize>> {
    let Some(open) = choices.iter().position(|own| !own.iter().any(|hold| taken.contains(hold))) else {
        return Some(taken);
    };
    *tries = tries.checked_sub(1).filter(|_| taken.len() < most)?;
    choices[open].iter().find_map(|&hold| within(&choices[open..], [&taken[..], &[hold]].concat(), most, tries))
}

/// The fewest holds that meet all needs, the busiest first. Greed finds them as a rule, and prefers the best ways.
fn cover(needs: &[Need], holds: usize) -> Vec<usize> {
    let suits = |need: &Need, hold: usize| need.options.iter().any(|option| option.hold == hold);
    let met = |need: &Need, taken: &[usize]| need.options.iter().any(|option| taken.contains(&option.hold));
    let mut taken: Vec<usize> =
        (0..holds).filter(|&hold| needs.iter().any(|need| need.options.len() == 1 && suits(need, hold))).collect();
    loop {
        let open: Vec<&Need> = needs.iter().filter(|need| !met(need, &taken)).collect();
        let gain = |hold: usize| {
            let favourite = open.iter().filter(|need| need.options[0].hold == hold).count();
            (open.iter().filter(|need| suits(need, hold)).count(), favourite, Reverse(hold))
        };
        match (0..holds).max_by_key(|&hold| gain(hold)) {
            Some(best) if !open.is_empty() => taken.push(best),
            _ => break,
        }
    }
    for index in (0..taken.len()).rev() {
        let hold = taken.remove(index);
        if !needs.iter().all(|need| met(need, &taken)) {
            taken.insert(index, hold);
        }
    }
    let mut choices = Vec::from_iter(needs.iter().map(|need| Vec::from_iter(need.options.iter().map(|it| it.hold))));
    choices.sort_by(|a, b| (a.len(), a).cmp(&(b.len(), b)));
    choices.dedup();
    let mut tries = MAX_TRIES;
    while let Some(fewer) =
        within(&choices, Vec::new(), taken.len().saturating_sub(1), &mut tries).filter(|it| it.len() < taken.len())
    {
        taken = fewer;
    }
    taken.sort_by_cached_key(|&hold| Reverse(needs.iter().filter(|need| suits(need, hold)).count()));
    taken
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_search_finds_two_holds_where_greed_takes_three() {
        let choices = [vec![0, 2], vec![0, 2], vec![1, 2], vec![1, 2], vec![0, 3], vec![1, 4]];
        assert_eq!(within(&choices, Vec::new(), 2, &mut 100), Some(vec![0, 1]));
        assert_eq!(within(&choices, Vec::new(), 1, &mut 100), None);
    }
}
