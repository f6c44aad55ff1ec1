//! The directions from which a tool can reach a feature, by rays from its faces.

use std::cell::OnceCell;

use refeature_geometry::{Frame, Surface, Vec3, small};

use crate::cut::{Cut, SLIVER, Sample, outwards};
use crate::rays::{Obstacles, clearance};
use crate::stock::turns_about;
use crate::walls::Walls;
use crate::{ALIGNED, Job, SHANK, parallel, rounded, same, square};

/// A direction that takes a tool this much deeper than the best one saves a set-up only if the cut is still easy.
const DEEPER: f64 = 3.0;
/// How many normals of a feature's own faces are tried, besides its axes and the stock's.
const NORMALS: usize = 12;
/// In radians: how far a direction may be from the three decimals that a plan prints of it.
const AS_PRINTED: f64 = 0.005;

/// How the cutting edges get to the faces.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Reach {
    /// In a straight line from the spindle.
    Straight,
    /// Sideways from the middle of the feature, as a T-slot cutter or a boring bar does.
    FromInside,
    /// Sideways towards the feature's axis, as a turning tool does.
    FromOutside,
}

#[derive(Clone, Debug)]
pub(crate) struct Way {
    /// From the part towards the spindle.
    pub direction: Vec3,
    pub reach: Reach,
    pub depth: f64,
    /// Whether it is about as good as the best.
    pub good: bool,
    /// Whether it is square to the stock.
    pub upright: bool,
    /// Whether it leaves faces to a ball or a formed tool.
    pub slanted: bool,
    /// On a lathe, how far from the free end it reaches.
    pub towards_chuck: f64,
    /// How much further than a shank is long it lies under the top of the stock, if it is round.
    pub sunk: f64,
    /// The feature's faces that it makes, in order. If it makes them all, there are none here.
    pub faces: Vec<usize>,
}

pub(crate) struct Access {
    /// Best first.
    pub ways: Vec<Way>,
    /// Whether each way reaches only some of the faces.
    pub split: bool,
    /// The share of its area that no way reaches.
    pub hidden: f64,
    /// Whether a lathe can make it, and whether it is a lathe's work rather than a drill's.
    pub turnable: bool,
    pub turned: bool,
}

struct Sight<'a> {
    job: &'a Job<'a>,
    cut: &'a Cut<'a>,
    direction: Vec3,
    /// Most directions are ruled out by the normals alone.
    ahead: OnceCell<Obstacles<'a>>,
}

impl Access {
    pub fn new(job: &Job, cut: &Cut) -> Self {
        let tolerance = job.part.tolerance;
        let turnable = job.stock.bar.is_some_and(|bar| {
            let round = cut.axis.is_some() || cut.faces.iter().all(|piece| piece.region.surface.is_plane());
            round
                && !cut.faces.is_empty()
                && match cut.axis.filter(|_| cut.is_thread) {
                    Some(frame) => turns_about(&Surface::Cylinder { frame, radius: 0.0 }, &bar, tolerance),
                    None => cut.faces.iter().all(|piece| turns_about(&piece.region.surface, &bar, tolerance)),
                }
        });
        let sight = |direction| Sight { job, cut, direction, ahead: OnceCell::new() };
        let directions = match cut.axis.or(job.stock.bar.filter(|_| turnable)) {
            _ if cut.samples.is_empty() || cut.sliver().is_some() => Vec::new(),
            Some(axis) => [1.0, -1.0].map(|sign| axis.z * sign * axis.z[axis.z.iamax()].signum()).to_vec(),
            None => candidates(job, cut),
        };
        let sights: Vec<Sight> = directions.into_iter().map(sight).collect();
        let mut ways = ranked(job, cut, sights.iter().filter_map(|sight| Some(sight.way(sight.whole()?))).collect());
        let (split, mut hidden) = (ways.is_empty(), 0.0);
        if split && !sights.is_empty() {
            (ways, hidden) = in_parts(cut, &sights);
        }
        // A piece of a ball has the axis that it happens to be drawn with.
        if hidden > 0.0 && cut.axis.is_some() && !turnable && !cut.is_thread && !cut.is_bore(tolerance) {
            let (others, left) = over(job, cut, &candidates(job, cut));
            (ways, hidden) = if left < hidden { (others, left) } else { (ways, hidden) };
        }
        let drilled = cut.is_bore(tolerance) && ways.iter().all(|way| way.reach == Reach::Straight);
        let turned = turnable && !drilled && cut.faces.iter().any(|piece| !piece.region.surface.is_plane());
        if turned && !split {
            keep_out_of_the_chuck(job, cut, &mut ways);
        } else {
            // Nobody undercuts what a plain tool makes as well.
            ways.retain(|way| way.good || way.reach == Reach::Straight);
        }
        Self { split: split && ways.len() > 1, ways, hidden, turnable, turned }
    }
}

/// The ways to make a feature from a direction that a planner has chosen: all of it, or if no direction reaches all,
/// as much as can be.
pub(crate) fn chosen(job: &Job, cut: &Cut, access: &Access, direction: Vec3) -> Option<Vec<Way>> {
    let known = access.ways.iter().map(|way| way.direction).chain(candidates(job, cut));
    let direction = known.into_iter().find(|known| (known - direction).norm() < AS_PRINTED).unwrap_or(direction);
    if let Some(way) = access.ways.iter().find(|way| way.faces.is_empty() && same(way.direction, direction)) {
        return Some(vec![way.clone()]);
    }
    let is_axial = cut.is_thread || cut.is_bore(job.part.tolerance);
    (!access.ways.is_empty() && cut.axis.is_none_or(|axis| !is_axial || parallel(axis.z, direction))).then_some(())?;
    let sight = Sight { job, cut, direction, ahead: OnceCell::new() };
    if let Some(reach) = sight.whole().filter(|it| *it == Reach::Straight || access.ways[0].reach != Reach::Straight) {
        return Some(vec![sight.way(reach)]);
    }
    let mut ways = in_parts(cut, std::slice::from_ref(&sight)).0;
    (!ways.is_empty() && !access.ways[0].faces.is_empty()).then_some(())?;
    for mut way in access.ways.iter().filter(|way| !same(way.direction, direction)).cloned() {
        way.faces.retain(|&face| cut.samples.iter().any(|sample| sample.face == face && !sight.sees(sample)));
        ways.extend((!way.faces.is_empty()).then_some(way));
    }
    Some(ways)
}

/// The axes of the stock and of the feature, and the normals of the faces where it is open or flat.
fn candidates(job: &Job, cut: &Cut) -> Vec<Vec3> {
    let own = cut.feature.shapes.first().map(|basic| basic.sweep.frame().z);
    let mut planes: Vec<(i64, Vec3)> = Vec::new();
    for (pieces, sign) in [(&cut.entries, -1.0), (&cut.faces, 1.0)] {
        let flat = pieces.iter().filter(|piece| piece.region.surface.is_plane());
        planes.extend(flat.map(|piece| (-rounded(piece.region.measure.area), piece.normal(Vec3::zeros()) * sign)));
    }
    planes.sort_by_key(|&(rank, _)| rank);
    let mut directions = job.stock.directions().to_vec();
    for direction in own.into_iter().flat_map(|z| [z, -z]).chain(planes.into_iter().map(|(_, normal)| normal)) {
        if directions.len() < 8 + NORMALS && !directions.iter().any(|known| same(*known, direction)) {
            directions.push(direction);
        }
    }
    directions
}

/// Ways that leave no sharp corner come first, then those that need no tilted set-up, then the shallowest.
fn ranked(job: &Job, cut: &Cut, mut ways: Vec<Way>) -> Vec<Way> {
    // Any direction that happens to see a face would do for a ball; only the natural ones are worth listing.
    let own = cut.feature.shapes.first().map(|basic| basic.sweep.frame().z);
    let has_floor = |way: &Way| !way.slanted && cut.samples.iter().any(|sample| same(sample.normal, way.direction));
    let natural = |way: &Way| way.upright || own.is_some_and(|z| parallel(z, way.direction)) || has_floor(way);
    if ways.iter().any(natural) {
        ways.retain(natural);
    }
    let grade = |way: &Way| (cut.sharp_corners(way.direction), way.reach != Reach::Straight, !way.upright);
    ways.sort_by_cached_key(|way| (grade(way), rounded(way.depth)));
    let Some((best, least)) = ways.first().map(|way| (grade(way), way.depth)) else { return ways };
    let is_easy = |way: &Way| {
        let tool = way.depth / job.limits.max_pocket_depth_ratio;
        let fits = || Walls::new(cut, way.direction).largest_circle(job.part.tolerance).is_none_or(|room| room >= tool);
        !way.slanted && tool <= job.limits.usual_end_mill && fits()
    };
    for way in &mut ways {
        // Where corners are sharp either way, one more or less makes no odds.
        let kind = |(corners, sideways, tilted)| (corners > 0, sideways, tilted);
        way.good = kind(grade(way)) == kind(best) && (rounded(way.depth) <= rounded(DEEPER * least) || is_easy(way));
    }
    ways
}

/// A lathe cannot turn the end that its chuck holds.
fn keep_out_of_the_chuck(job: &Job, cut: &Cut, ways: &mut [Way]) {
    let Some((low, high)) = ways.first().map(|way| job.part.span(way.direction)) else { return };
    for way in ways.iter_mut() {
        let (furthest, _) = crate::union(cut.faces.iter().map(|piece| piece.region.span(way.direction)));
        let (_, free_end) = job.part.span(way.direction);
        way.towards_chuck = free_end - furthest;
    }
    let is_in_chuck = |way: &Way| way.towards_chuck >= high - low - clearance(job.part);
    if let [a, b] = ways
        && is_in_chuck(a) != is_in_chuck(b)
    {
        (a.good, b.good) = (!is_in_chuck(a), !is_in_chuck(b));
    }
}

/// The faces that have a place which none of a feature's ways reaches.
pub(crate) fn unreached(job: &Job, cut: &Cut, access: &Access) -> Vec<refeature_cellular::FaceId> {
    let sight = |way: &Way| Sight { job, cut, direction: way.direction, ahead: OnceCell::new() };
    let sights = Vec::from_iter(access.ways.iter().map(sight));
    let unseen = cut.samples.iter().filter(|sample| !sights.iter().any(|sight| sight.sees(sample)));
    unseen.filter_map(|sample| Some(cut.faces.get(sample.face)?.side.face)).collect()
}

/// [`in_parts`], from some directions alone.
pub(crate) fn over(job: &Job, cut: &Cut, directions: &[Vec3]) -> (Vec<Way>, f64) {
    let sight = |&direction: &Vec3| Sight { job, cut, direction, ahead: OnceCell::new() };
    in_parts(cut, &directions.iter().map(sight).collect::<Vec<_>>())
}

/// Few ways that together reach as much of a feature as can be, and the share of its area that is left.
fn in_parts(cut: &Cut, sights: &[Sight]) -> (Vec<Way>, f64) {
    let area = |samples: &[&Sample]| samples.iter().map(|sample| sample.area).sum::<f64>();
    let mut left: Vec<&Sample> = cut.samples.iter().collect();
    let (whole, mut ways) = (area(&left), Vec::new());
    // Tilted set-ups get only what the upright ones cannot reach.
    for upright in [true, false] {
        let missed = |sight: &Sight| left.iter().map(|sample| !sight.sees(sample)).collect::<Vec<_>>();
        let mut options: Vec<(&Sight, Vec<bool>)> =
            sights.iter().filter(|sight| sight.is_upright() == upright).map(|sight| (sight, missed(sight))).collect();
        let mut open = vec![true; left.len()];
        loop {
            let gain = |missed: &[bool]| (0..left.len()).filter(|&k| open[k] && !missed[k]).count();
            let gains = options.iter().map(|(sight, missed)| (gain(missed), -rounded(sight.sunk()))).enumerate();
            let Some((best, (1.., _))) = gains.rev().max_by_key(|&(_, gain)| gain) else { break };
            let (sight, missed) = options.remove(best);
            let mut faces = Vec::from_iter((0..left.len()).filter(|&k| open[k] && !missed[k]).map(|k| left[k].face));
            faces.dedup();
            open.iter_mut().zip(missed).for_each(|(open, missed)| *open &= missed);
            ways.push(Way { faces, ..sight.way(Reach::Straight) });
        }
        left = left.into_iter().zip(open).filter_map(|(sample, open)| open.then_some(sample)).collect();
    }
    // A sample or two in a crease, where the ray starts in the face next door, hide nothing.
    (ways, Some(area(&left) / whole).filter(|&share| share > small::SLIGHT).unwrap_or_default())
}

impl Sight<'_> {
    fn is_upright(&self) -> bool {
        let axis = self.job.stock.bar.map(|bar| bar.z);
        // A bar can be turned to any angle in its chuck.
        axis.is_some_and(|z| square(z, self.direction))
            || self.job.stock.frame.axes().iter().any(|axis| parallel(*axis, self.direction))
    }

    fn way(&self, reach: Reach) -> Way {
        let depth = self.cut.depth(self.job, self.direction);
        Way {
            direction: self.direction,
            reach,
            depth,
            good: true,
            upright: self.is_upright(),
            slanted: self.cut.is_slanted(self.direction),
            towards_chuck: 0.0,
            sunk: self.sunk(),
            faces: Vec::new(),
        }
    }

    fn sunk(&self) -> f64 {
        let mouth = || crate::union(self.cut.faces.iter().map(|piece| piece.region.span(self.direction))).1;
        if self.cut.axis.is_some() { (self.job.stock.top(self.direction) - mouth() - SHANK).max(0.0) } else { 0.0 }
    }

    fn start(&self, sample: &Sample) -> Vec3 {
        let is_drooping = sample.normal.dot(&self.direction) < -ALIGNED;
        sample.point + sample.normal * (clearance(self.job.part) + if is_drooping { 2.0 * SLIVER } else { 0.0 })
    }

    fn sees(&self, sample: &Sample) -> bool {
        sample.normal.dot(&self.direction) > -sample.droop && self.is_open_at(self.start(sample))
    }

    fn is_open_at(&self, p: Vec3) -> bool {
        let ahead = self.ahead.get_or_init(|| Obstacles::ahead(self.job.part, self.cut.bounds(), self.direction));
        ahead.is_clear(p, self.direction, f64::INFINITY)
    }

    /// How a tool from this direction reaches all the faces, if it does.
    fn whole(&self) -> Option<Reach> {
        let samples = &self.cut.samples;
        if let Some(axis) = self.cut.axis.filter(|_| self.cut.is_thread) {
            return self.along_the_crests(&axis);
        }
        let facing = samples.iter().all(|sample| sample.normal.dot(&self.direction) > -sample.droop);
        if facing && samples.iter().all(|sample| self.sees(sample)) {
            Some(Reach::Straight)
        } else if self.cut.axis.is_some() {
            self.round_the_axis()
        } else {
            self.through_the_neck().then_some(Reach::FromInside)
        }
    }

    /// A threading tool runs in along the crests, so the way must be open just off them.
    fn along_the_crests(&self, axis: &Frame) -> Option<Reach> {
        let (samples, part) = (&self.cut.samples, self.job.part);
        let is_inside = samples.iter().map(|it| it.normal.dot(&outwards(axis, it.point)) * it.area).sum::<f64>() < 0.0;
        let edges =
            self.cut.faces.iter().flat_map(|piece| &piece.region.boundary).map(|edge| axis.meridian(edge.points[0]).x);
        let (least, most) = crate::union(edges.map(|radius| (radius, radius)));
        let radius = if is_inside { least - 0.1 * (most - least) } else { most + 0.1 * (most - least) };
        let start = axis.foot(samples.first()?.point) + outwards(axis, samples[0].point) * radius;
        let is_open = Obstacles::on_ray(part, start, self.direction, f64::INFINITY).is_clear(
            start,
            self.direction,
            f64::INFINITY,
        );
        is_open.then_some(if is_inside { Reach::FromInside } else { Reach::FromOutside })
    }

    /// What a straight tool misses of a revolution, one that moves along a radius may reach.
    fn round_the_axis(&self) -> Option<Reach> {
        let (axis, part) = (self.cut.axis?, self.job.part);
        let missed: Vec<&Sample> = self.cut.samples.iter().filter(|sample| !self.sees(sample)).collect();
        let radial = |sample: &&Sample, sign: f64, range: f64| {
            let (start, way) = (self.start(sample), outwards(&axis, sample.point) * sign);
            sample.normal.dot(&way) > -ALIGNED && Obstacles::on_ray(part, start, way, range).is_clear(start, way, range)
        };
        if missed.iter().all(|sample| radial(sample, 1.0, f64::INFINITY)) {
            return Some(Reach::FromOutside);
        }
        // The far mouth of a hole is better made from its own side.
        let behind = Sight { direction: -self.direction, ahead: OnceCell::new(), ..*self };
        let widens_to_the_end =
            |sample: &&Sample| sample.normal.dot(&self.direction) < ALIGNED && behind.is_open_at(self.start(sample));
        let core = Obstacles::ahead(part, self.cut.bounds().with(axis.foot(missed.first()?.point)), self.direction);
        let from_axis = |sample: &&Sample| {
            let start = self.start(sample);
            radial(sample, -1.0, axis.meridian(start).x)
                && core.is_clear(axis.foot(start), self.direction, f64::INFINITY)
        };
        (missed.iter().all(from_axis) && !missed.iter().all(widens_to_the_end)).then_some(Reach::FromInside)
    }

    /// Whether a cutter wider than its shank can run in from an end of a channel, with the shank in its opening.
    fn through_the_neck(&self) -> bool {
        let Some(run) = self.cut.run().filter(|run| square(*run, self.direction)) else { return false };
        let (part, across) = (self.job.part, run.cross(&self.direction));
        let opens_here = |piece: &&crate::cut::Piece| {
            matches!(piece.region.surface, Surface::Plane(_)) && same(-piece.normal(Vec3::zeros()), self.direction)
        };
        let (low, high) =
            crate::union(self.cut.entries.iter().filter(opens_here).map(|piece| piece.region.span(across)));
        if low >= high {
            return false;
        }
        let near = Obstacles::within(part, self.cut.bounds());
        let from_the_shank = |sample: &Sample| {
            let start = self.start(sample);
            let offset = (low + high) / 2.0 - start.dot(&across);
            near.is_clear(start, across * offset.signum(), offset.abs()) && self.is_open_at(start + across * offset)
        };
        let enters = |direction: Vec3| {
            let end = Sight { job: self.job, cut: self.cut, direction, ahead: OnceCell::new() };
            self.cut.samples.iter().all(|sample| end.sees(sample))
        };
        self.cut.samples.iter().all(|sample| self.sees(sample) || from_the_shank(sample))
            && (enters(run) || enters(-run))
    }
}
