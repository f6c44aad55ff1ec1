//! Sharing a feature among set-ups: to do without one that it would be easiest from, or to use one that is there anyway.

use refeature_geometry::{Vec3, small};

use crate::access::{Access, Reach, Way, over};
use crate::cut::Cut;
use crate::setups::{Assignment, Choice};
use crate::walls::Walls;
use crate::{Job, Process, rounded, same};

/// In square millimetres: what a ball finishes in the time that one more set-up would take for each part.
const WORTH_A_BALL: f64 = 2000.0;
/// An end mill may be so many times as slender as is easy, if that spares a set-up.
const SLENDER: f64 = 2.0;
/// Nobody sells an end mill that reaches so many diameters, so a set-up that needs one has nothing to lose.
const NO_CUTTER: f64 = 25.0;

/// Takes out each milling hold, the least busy first, whose features the others can make about as well.
pub(crate) fn spare(job: &Job, cuts: &[Cut], accesses: &[Access], assignment: &mut Assignment) {
    let mut holds = assignment.used();
    holds.retain(|&hold| assignment.holds[hold].process == Process::Milling);
    let made_in = |assignment: &Assignment, hold: usize| {
        Vec::from_iter((0..cuts.len()).filter(|&feature| assignment.chosen[feature].iter().any(|it| it.hold == hold)))
    };
    let seen_from = |direction: Vec3| -> f64 {
        cuts.iter()
            .flat_map(|cut| &cut.samples)
            .map(|sample| sample.area * sample.normal.dot(&direction).max(0.0))
            .sum()
    };
    holds.sort_by_cached_key(|&hold| rounded(seen_from(assignment.holds[hold].direction)));
    for hold in holds.clone() {
        let others: Vec<usize> = holds.iter().rev().copied().filter(|&other| other != hold).collect();
        let directions: Vec<Vec3> = others.iter().map(|&other| assignment.holds[other].direction).collect();
        let mut features = made_in(assignment, hold);
        // A hole is the likeliest to keep its set-up, and the quickest to tell.
        features.sort_by_key(|&feature| cuts[feature].axis.is_none());
        let moved = |&feature: &usize| {
            let old: Vec<&Way> = assignment.of(feature).map(|(_, way)| way).collect();
            let ways = elsewhere(job, &cuts[feature], &accesses[feature], &old, &directions)?;
            let choice = |way: Way| {
                Some(Choice { hold: others[directions.iter().position(|it| same(*it, way.direction))?], way })
            };
            Some((feature, ways.into_iter().map(choice).collect::<Option<Vec<_>>>()?))
        };
        if let Some(moves) = features.iter().map(moved).collect::<Option<Vec<_>>>() {
            moves.into_iter().for_each(|(feature, chosen)| assignment.chosen[feature] = chosen);
            holds.retain(|&other| other != hold);
        }
    }
}

/// Gives each large flat slope to a set-up that is square to it, if there is one anyway. A ball would take an hour.
pub(crate) fn square_up(job: &Job, cuts: &[Cut], assignment: &mut Assignment) {
    let holds = assignment.used().into_iter().filter(|&hold| assignment.holds[hold].process == Process::Milling);
    for hold in Vec::from_iter(holds) {
        let direction = assignment.holds[hold].direction;
        for (cut, chosen) in cuts.iter().zip(&mut assignment.chosen) {
            let is_slope = |&face: &usize| {
                let piece = &cut.faces[face];
                let is_made = |it: &Choice| piece.is_wall(it.way.direction) || piece.is_floor(it.way.direction);
                piece.region.measure.area > WORTH_A_BALL / 4.0
                    && piece.is_floor(direction)
                    && !chosen.iter().any(is_made)
            };
            let faces = Vec::from_iter((0..cut.faces.len()).filter(is_slope));
            if faces.is_empty() || chosen.is_empty() || chosen.iter().any(|it| it.way.reach != Reach::Straight) {
                continue;
            }
            let (ways, hidden) =
                over(job, &cut.seen(&Way { faces: faces.clone(), ..chosen[0].way.clone() }), &[direction]);
            let Some(way) = ways.into_iter().next().filter(|_| hidden == 0.0) else { continue };
            for Choice { way, .. } in chosen.iter_mut() {
                way.faces = if way.faces.is_empty() { (0..cut.faces.len()).collect() } else { way.faces.clone() };
                way.faces.retain(|face| !faces.contains(face));
            }
            chosen.retain(|choice| !choice.way.faces.is_empty());
            chosen.push(Choice { hold, way: Way { faces, ..way } });
        }
    }
}

fn elsewhere(job: &Job, cut: &Cut, access: &Access, old: &[&Way], directions: &[Vec3]) -> Option<Vec<Way>> {
    let is_there = |way: &&Way| directions.iter().any(|direction| same(*direction, way.direction));
    if cut.is_thread || cut.is_bore(job.part.tolerance) || old.iter().any(|way| way.reach != Reach::Straight) {
        let whole = access.ways.iter().filter(|way| way.faces.is_empty() && way.reach == old[0].reach).find(is_there);
        return whole.map(|way| vec![way.clone()]);
    }
    let (ways, hidden) = over(job, cut, directions);
    let new: Vec<&Way> = ways.iter().collect();
    let corners = |ways: &[&Way]| cut.corners.iter().any(|it| ways.iter().all(|way| it.is_sharp_from(way.direction)));
    let slopes = |ways: &[&Way]| -> f64 {
        let is_slope =
            |it: &&crate::cut::Piece| !ways.iter().any(|way| it.is_wall(way.direction) || it.is_floor(way.direction));
        cut.faces.iter().filter(is_slope).map(|piece| piece.region.measure.area).sum()
    };
    let slenderness = |ways: &[&Way]| {
        let ratio = |way: &&Way| {
            let seen = cut.seen(way);
            let (low, high) = crate::union(seen.faces.iter().map(|piece| piece.region.span(way.direction)));
            let room = Walls::new(&seen, way.direction).largest_circle(job.part.tolerance);
            (high - low) / room.unwrap_or(f64::INFINITY).min(job.limits.usual_end_mill)
        };
        ways.iter().map(ratio).fold(SLENDER * job.limits.max_pocket_depth_ratio, f64::max)
    };
    let is_as_good = !ways.is_empty()
        && hidden <= access.hidden + small::COARSE
        && (!corners(&new) || corners(old))
        && slopes(&new) <= slopes(old) + WORTH_A_BALL
        && (slenderness(old) > NO_CUTTER || rounded(slenderness(&new)) <= rounded(slenderness(old)));
    is_as_good.then_some(ways)
}
