//! Grouping features into few set-ups, and putting those in order.

use std::cmp::Reverse;

use refeature_geometry::Vec3;

use crate::access::{Access, Way};
use crate::{rounded, same, square};

/// So many set-ups round a bar are worth a rotary table.
const INDEXED: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Process {
    Turning,
    /// With drilling.
    Milling,
    /// Milling all round a bar, which a rotary table turns about its axis.
    Indexing,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Setup {
    pub process: Process,
    /// From the part towards the spindle; on a lathe, towards the tailstock; for indexing, the axis.
    pub direction: Vec3,
    /// In an order to make them in.
    pub features: Vec<usize>,
}

/// A way to have the part on a machine.
#[derive(Clone, Copy)]
struct Hold {
    process: Process,
    direction: Vec3,
}

/// A hold, by its place among the holds, and a feature's way in it.
#[derive(Clone, Copy)]
struct Choice<'a> {
    hold: usize,
    way: &'a Way,
}

/// Which way each feature is made, before the set-ups have an order.
pub(crate) struct Assignment<'a> {
    holds: Vec<Hold>,
    /// For each feature, the holds that it is made in, with its way there.
    chosen: Vec<Vec<Choice<'a>>>,
}

/// A feature, or a share of one, and the holds that would do for it, best first.
struct Need<'a> {
    feature: usize,
    options: Vec<Choice<'a>>,
}

impl<'a> Assignment<'a> {
    pub fn of(&self, feature: usize) -> impl Iterator<Item = (Process, &'a Way)> {
        self.chosen[feature].iter().map(|&Choice { hold, way }| (self.holds[hold].process, way))
    }

    /// Whether two features are made in one set-up.
    pub fn together(&self, a: usize, b: usize) -> bool {
        self.chosen[a].iter().any(|ours| self.chosen[b].iter().any(|theirs| ours.hold == theirs.hold))
    }

    fn hold(&mut self, process: Process, direction: Vec3) -> usize {
        self.holds.iter().position(|hold| hold.process == process && same(hold.direction, direction)).unwrap_or_else(
            || {
                self.holds.push(Hold { process, direction });
                self.holds.len() - 1
            },
        )
    }
}

/// `bar` is the axis of round stock.
pub(crate) fn assign(accesses: &[Access], bar: Option<Vec3>) -> Assignment<'_> {
    let plain = assign_with(accesses, None);
    let used = |hold: &usize| plain.chosen.iter().flatten().any(|option| option.hold == *hold);
    let radial = |hold: &usize| bar.is_some_and(|axis| square(axis, plain.holds[*hold].direction));
    if (0..plain.holds.len()).filter(used).filter(radial).count() < INDEXED {
        plain
    } else {
        assign_with(accesses, bar)
    }
}

fn assign_with<'a>(accesses: &'a [Access], rotary: Option<Vec3>) -> Assignment<'a> {
    let mut assignment = Assignment { holds: Vec::new(), chosen: vec![Vec::new(); accesses.len()] };
    // A plain bore or a faced end is no reason to use a lathe.
    let lathe = accesses.iter().any(|access| access.turned);
    let mut needs = Vec::new();
    for (feature, access) in accesses.iter().enumerate() {
        let processes: &[Process] = match (access.turned, lathe && access.turnable) {
            (true, _) => &[Process::Turning],
            (false, true) => &[Process::Turning, Process::Milling],
            (false, false) => &[Process::Milling],
        };
        let good: Vec<&Way> = access.ways.iter().filter(|way| way.good).collect();
        for ways in good.chunks(if access.split { 1 } else { good.len().max(1) }) {
            let options = processes.iter().flat_map(|&process| ways.iter().map(move |&way| (process, way)));
            let hold = |(process, way): (Process, &'a Way)| match rotary.filter(|axis| square(*axis, way.direction)) {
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
    for need in &needs {
        // Of equally good ways, the busiest set-up: that keeps a pattern of through holes on one side.
        let rank = |Choice { hold, way }: &&Choice| {
            (
                assignment.holds[*hold].process,
                way.slanted,
                rounded(way.depth + way.towards_chuck),
                taken.iter().position(|taken| taken == hold),
            )
        };
        let best = need.options.iter().filter(|option| taken.contains(&option.hold)).min_by_key(rank);
        assignment.chosen[need.feature].extend(best);
    }
    assignment
}

/// Few holds that meet all needs, the busiest first: those that some need leaves no choice about, then greedily.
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
    taken.sort_by_cached_key(|&hold| Reverse(needs.iter().filter(|need| suits(need, hold)).count()));
    taken
}

/// The set-ups in an order that has every feature after those in `first`. A hold comes twice only if it must.
pub(crate) fn schedule(assignment: &Assignment, first: &[Vec<usize>], volumes: &[f64]) -> Vec<Setup> {
    let mut waiting: Vec<Vec<usize>> = vec![Vec::new(); assignment.holds.len()];
    for (feature, chosen) in assignment.chosen.iter().enumerate() {
        chosen.iter().for_each(|option| waiting[option.hold].push(feature));
    }
    waiting.iter_mut().for_each(Vec::dedup);
    let mut visits = vec![0; first.len()];
    waiting.iter().flatten().for_each(|&feature| visits[feature] += 1);
    let mut setups = Vec::new();
    loop {
        let options = (0..waiting.len()).map(|hold| (hold, ready(&waiting[hold], first, &visits)));
        let rank = |(hold, features): &(usize, Vec<usize>)| {
            let volume = rounded(features.iter().map(|&feature| volumes[feature]).sum());
            (features.len() < waiting[*hold].len(), assignment.holds[*hold].process, Reverse(volume))
        };
        let Some((hold, features)) = options.filter(|(_, features)| !features.is_empty()).min_by_key(rank) else {
            return setups;
        };
        waiting[hold].retain(|feature| !features.contains(feature));
        features.iter().for_each(|&feature| visits[feature] -= 1);
        let Hold { process, direction } = assignment.holds[hold];
        setups.push(Setup { process, direction, features });
    }
}

/// Those of a hold's features that can be made now, in order. `visits` counts the set-ups that each still needs.
fn ready(waiting: &[usize], first: &[Vec<usize>], visits: &[usize]) -> Vec<usize> {
    let (mut made, mut done) = (Vec::new(), vec![false; visits.len()]);
    loop {
        let before = made.len();
        for &feature in waiting {
            if !done[feature] && first[feature].iter().all(|&other| visits[other] == 0 || done[other]) {
                done[feature] = true;
                made.push(feature);
            }
        }
        if made.len() == before {
            return made;
        }
    }
}
