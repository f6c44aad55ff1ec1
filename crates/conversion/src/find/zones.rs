//! Free profiles: the largest connected union of zones of the part's shadow that is air between two levels.

use std::cell::OnceCell;
use std::f64::consts::TAU;
use std::mem::replace;
use std::sync::Arc;

use refeature_cellular::Nature;
use refeature_geometry::roots::Contact;
use refeature_geometry::{BasicShape, Bounds, Index, Probe, Profile, Segment, Side, Sweep, Vec2, intersect, small};
use rustc_hash::FxHashSet;

use super::shadow::{Fence, Overhead, Shadow};
use super::{Scene, floors, shadow};
use crate::arrangement::Arrangement;
use crate::candidate::Candidate;
use crate::envelope::Bar;
use crate::lock;
use crate::part::Crossing;
use crate::projection::Projection;
use crate::range::{Range, rectangle, spread};
use crate::targets::Patch;

/// How often a profile is shrunk away from faces that turn out to reach into it.
const RETRIES: usize = 4;
/// How many zones one search may unite in all. Seen from the side, each facet of a curved wall starts a profile of its
/// own, across most of the others.
const WORK: usize = 4000;
const WORK_PER_ZONE: usize = 16;

/// A point in a zone, and the ranges of travel over which the zone is all air.
#[derive(Clone, Default)]
struct Air {
    point: Vec2,
    ranges: Vec<Range>,
}

struct Zones<'a> {
    scene: &'a Scene<'a>,
    projection: &'a Projection,
    arrangement: &'a Arrangement,
    window: Profile,
    /// The faces over the window that are not walls.
    overhead: Vec<Overhead>,
    index: Index,
    fences: Vec<Fence>,
    /// The travel over which there is anything to remove.
    limits: Range,
    /// For each zone, once it is needed.
    air: Vec<Option<Air>>,
    /// The zones that are known to hold something to remove.
    seeded: Vec<bool>,
    /// The cuts that are there already.
    shapes: Vec<Probe<'a>>,
    /// A box round the shadow of each.
    outlines: Vec<[Vec2; 2]>,
    /// The additive shapes, unless the base fills the stock.
    material: Vec<Probe<'a>>,
    /// For each zone, once it is needed: the places among `shapes` of those that its point may pass through.
    passed: Vec<OnceCell<Vec<usize>>>,
    /// For each zone, the range that it was last asked about, and whether it is taken there.
    taken: Vec<Option<(Range, bool)>>,
}

pub(super) fn find(scene: &Scene, projection: &Projection, patches: &[&Patch], found: &mut Vec<Candidate>) {
    let (sweep, tolerance) = (&projection.sweep, scene.part.tolerance);
    let patches = || patches.iter();
    let (window, limits) = window(scene, sweep, Bounds::around(patches().map(|patch| patch.bounds)));
    let mut overhead = shadow::overhead(scene.part, projection, &window);
    let Some(Shadow { sides, fences }) =
        shadow::cast(scene, projection, &window, overhead.iter().map(|over| over.face))
    else {
        return;
    };
    // The stock's axes are searched in every round, and often between the same sides.
    let known = lock(&projection.zones).take().and_then(|(known, zones)| (known == sides).then_some(zones));
    // One tangle among the shadows of blends must not hide every other zone. Walls alone seldom make any.
    let upright = || {
        let walls = overhead.iter().filter_map(|over| projection.wall(over.face)).chain(window.sides());
        Arrangement::new(&Vec::from_iter(walls.cloned()), tolerance)
    };
    let zones = || Arrangement::new(&sides, tolerance).or_else(upright).map(Arc::new);
    let Some(arrangement) = known.or_else(zones) else { return };
    *lock(&projection.zones) = scene.stock.is_axis(sweep.frame().z).then(|| (sides, arrangement.clone()));
    overhead.retain(|over| projection.wall(over.face).is_none());
    let count = arrangement.zones.len();
    let shapes = |nature: Nature| {
        let features = scene.features().filter(|feature| feature.nature == nature);
        features.flat_map(|feature| &feature.shapes).map(|shape| shape.probe(tolerance)).collect()
    };
    let (shapes, material): (Vec<Probe>, _) = (shapes(Nature::Subtractive), shapes(Nature::Additive));
    let outline = |it: &Probe| projection.shadow_of(&it.bounds, |axis| it.shape.span(axis), 8.0 * tolerance);
    let (air, seeded, taken) = (vec![None; count], vec![false; count], vec![None; count]);
    let mut zones = Zones {
        scene,
        projection,
        arrangement: &arrangement,
        window,
        overhead,
        index: Index::default(),
        fences,
        limits,
        air,
        seeded,
        outlines: shapes.iter().map(outline).collect(),
        shapes,
        material,
        passed: vec![OnceCell::new(); count],
        taken,
    };
    let targets = patches()
        .flat_map(|patch| &patch.targets)
        .filter(|target| target.open)
        .map(|target| scene.targets.inside(target));
    let mut seeds: Vec<(usize, Range)> = Vec::new();
    for p in targets {
        let Some(zone) = zones.arrangement.zone_at(sweep.flatten(p)) else { continue };
        let level = if matches!(sweep, Sweep::Along(_)) { sweep.travel(p) } else { 1.0 };
        let air = zones.air(zone).ranges.iter().find(|range| range.low < level && level < range.high);
        seeds.extend(air.map(|&range| (zone, range)));
        zones.seeded[zone] = true;
    }
    let mut seen = FxHashSet::default();
    let mut outside: Vec<usize> = Vec::new();
    let (mut pieces, mut work) = (0, 0);
    for (seed, range) in seeds {
        let key = [range.low, range.high].map(|level| (level / (16.0 * tolerance)).round() as i64);
        if seen.contains(&(seed, key)) || work > WORK + WORK_PER_ZONE * count {
            continue;
        }
        let Grown { members, shape } = zones.grow(seed, range);
        seen.extend(members.iter().chain([&seed]).map(|&zone| (zone, key)));
        work += members.len();
        let Some(shape) = shape else { continue };
        if range.low.is_infinite()
            && range.high.is_infinite()
            && shape.profile.sides().any(|side| zones.window.depth(side.at(0.5)) <= tolerance)
        {
            outside.extend(members);
            pieces += 1;
        }
        let reachable = f64::from(range.low.is_infinite() || range.high.is_infinite());
        let shaped = floors::with_shaped_walls(scene, projection, &shape, range, |range| zones.grow(seed, range).shape);
        found.extend(shaped.map(|candidate| candidate.with("reachable", reachable)));
        found.push(Candidate::new(shape).with("reachable", reachable));
    }
    // Where the part touches the stock, what is cut from round its outline falls into pieces, but it is one job.
    outside.sort_unstable();
    outside.dedup();
    if let Some(profile) = zones.arrangement.outline(&outside).filter(|_| pieces > 1) {
        found.push(Candidate::new(BasicShape::new(*sweep, profile, limits.low, limits.high)).with("reachable", 1.0));
    }
}

/// The part of the sweep's plane to look in, and the travel: the stock, or for a slanted sweep the faces in question.
fn window(scene: &Scene, sweep: &Sweep, faces: Bounds) -> (Profile, Range) {
    let (frame, stock) = (sweep.frame(), scene.stock);
    let on_bar = stock.bar.filter(|_| stock.is_bar_axis(frame, scene.part.tolerance));
    let near = faces.grown(0.23 * faces.diagonal()).corners();
    let span = |direction, whole: bool| {
        let (all, local) = (stock.block.span(direction), spread(near.map(|p| p.dot(&direction))));
        Range::above(frame.origin.dot(&direction), if whole { all } else { all.within(local) })
    };
    let whole = stock.is_axis(frame.z);
    match (sweep, stock.bar) {
        (Sweep::Along(_), Some(Bar { axis: bar, radius, .. })) if bar.z.cross(&frame.z).norm() < small::TOLERANCE => {
            (Profile::single(vec![Side::circle(sweep.flatten(bar.origin), radius)]), span(frame.z, true))
        }
        (Sweep::Along(_), _) => (rectangle(span(frame.x, whole), span(frame.y, whole)), span(frame.z, true)),
        (Sweep::About(_), _) => {
            let radius = on_bar
                .map_or_else(|| spread(faces.corners().map(|p| frame.meridian(p).x)).high * 1.03, |bar| bar.radius);
            (rectangle(Range::new(0.0, radius), span(frame.z, on_bar.is_some())), Range::TURN)
        }
    }
}

/// The zones connected to a seed, and their shape if it is clear of the part.
#[derive(Default)]
struct Grown {
    members: Vec<usize>,
    shape: Option<BasicShape>,
}

impl Zones<'_> {
    fn air(&mut self, zone: usize) -> &mut Air {
        if self.air[zone].is_none() {
            let Some(p) = self.arrangement.inner_point(zone) else { return self.air[zone].get_or_insert_default() };
            let air = || {
                let mut known = lock(&self.projection.air);
                let air = known.entry([p.x.to_bits(), p.y.to_bits()]).or_insert_with(|| self.air_over(p)).clone();
                self.fences.iter().filter(|fence| fence.holds(p)).fold(air, |air, fence| without(&air, fence.range))
            };
            self.air[zone] = Some(Air { point: p, ranges: if self.window.contains(p) { air() } else { Vec::new() } });
        }
        self.air[zone].get_or_insert_default()
    }

    /// The ranges of air on the path of a point. A face that is not level counts as all of its own range.
    fn air_over(&self, p: Vec2) -> Vec<Range> {
        let (part, projection, sweep) = (self.scene.part, self.projection, &self.projection.sweep);
        let over = self.index.select(&self.overhead, |over| &over.shadow, |shadow| shadow.reaches(p.push(0.0), 0.0));
        let faces = over.map(|place| self.overhead[place].face);
        if let Sweep::About(_) = sweep {
            let path = Segment { curve: sweep.path(p), start: 0.0, end: TAU };
            let bounds = path.bounds();
            let crosses = |face: &crate::PartFace| {
                let region = &face.region;
                let found = (region.bounds.overlaps(&bounds) && !region.surface.is_freeform())
                    .then(|| intersect::curve_surface(&path, &region.surface, part.tolerance));
                matches!(found, Some(Contact::At(found)) if found.iter().any(|&t| region.contains(path.curve.point(t))))
            };
            let blocked = part.screws().iter().any(|screw| screw.blocks(sweep, p))
                || part.contains(path.at(0.13))
                || faces.into_iter().any(|face| crosses(&part.faces[face]));
            return if blocked { Vec::new() } else { vec![Range::TURN] };
        }
        let (mut ranges, mut from) = (Vec::new(), Some(f64::NEG_INFINITY));
        for Crossing { enters, face, .. } in part.crossings(sweep.point(p, 0.0), sweep.frame().z, faces) {
            let Range { low, high } = projection.range(face);
            ranges.extend(
                from.filter(|&from| enters && low > from + 4.0 * part.tolerance).map(|from| Range::new(from, low)),
            );
            from = (!enters).then_some(high);
        }
        ranges.extend(from.map(|from| Range::new(from, f64::INFINITY)));
        ranges
    }

    fn is_air(&mut self, zone: usize, range: Range) -> bool {
        let slack = 2.0 * self.scene.part.tolerance;
        self.air(zone).ranges.iter().any(|air| air.low <= range.low + slack && air.high >= range.high - slack)
    }

    /// Whether a zone is the business of a hole, or of a deeper feature, that is there already; or of nothing,
    /// because there is no material to cut.
    fn is_taken(&mut self, zone: usize, range: Range) -> bool {
        let taken = self.taken[zone].and_then(|(known, taken)| (known == range).then_some(taken));
        let taken = taken.unwrap_or_else(|| self.is_held(zone, range));
        self.taken[zone] = Some((range, taken));
        taken
    }

    fn is_held(&mut self, zone: usize, range: Range) -> bool {
        let (p, sweep, step) = (self.air(zone).point, self.projection.sweep, 8.0 * self.scene.part.tolerance);
        let passed = self.passed[zone].get_or_init(|| {
            let may_pass = |&place: &usize| self.outlines[place][0] <= p && p <= self.outlines[place][1];
            (0..self.shapes.len()).filter(may_pass).collect()
        });
        let holders = |level: f64| {
            let p = sweep.point(p, level);
            passed.iter().map(|&place| &self.shapes[place]).filter(move |probe| probe.holds(p, 0.0))
        };
        let held = |level: f64| holders(level).next().is_some();
        let Range { low: from, high: to } = range.within(self.limits);
        let middle = (from + to) / 2.0;
        let is_empty = |level: f64| {
            Some(sweep.point(p, level)).is_some_and(|p| !self.material.iter().any(|probe| probe.holds(p, 0.0)))
        };
        let mut levels = (1..8).map(|k| from + (to - from) * f64::from(k) / 8.0).chain([from + step, to - step]);
        if !self.seeded[zone] && !self.material.is_empty() && levels.all(is_empty) {
            return true;
        }
        if self.seeded[zone] || !held(middle) {
            return false;
        }
        match sweep {
            Sweep::About(_) => [0.7, 2.3, 4.1, 5.3].into_iter().all(held),
            Sweep::Along(_) => {
                let revolved = holders(middle).any(|probe| probe.shape.is_closed());
                held(from + step) && held(to - step) && (revolved || held(from - step) || held(to + step))
            }
        }
    }

    /// The zones of air that are connected to a seed, in increasing order. Zones that are taken are left out,
    /// unless they are mostly surrounded.
    fn component(&mut self, seed: usize, range: Range) -> Vec<usize> {
        let (mut members, mut inside, mut taken) = (vec![seed], vec![false; self.air.len()], Vec::new());
        inside[seed] = true;
        // The zones of a cluster bear its number.
        let (mut next, mut visited, mut clustered, mut number) = (0, inside.clone(), vec![0; inside.len()], 0u32);
        let (arrangement, mut grown_at) = (self.arrangement, 0);
        loop {
            while let Some(&zone) = members.get(next) {
                for other in arrangement.neighbours(zone).filter_map(|(other, _)| other) {
                    if !replace(&mut visited[other], true) && self.is_air(other, range) {
                        if self.is_taken(other, range) {
                            taken.push(other)
                        } else if !replace(&mut inside[other], true) {
                            members.push(other)
                        }
                    }
                }
                next += 1;
            }
            let Some(first) = taken.pop() else { break };
            // A cluster that was too loose stays so until the component has grown.
            if clustered[first] > grown_at {
                continue;
            }
            let (mut cluster, mut shared, mut rest, mut index) = (vec![first], 0.0, 0.0, 0);
            number += 1;
            clustered[first] = number;
            while let Some(&zone) = cluster.get(index).filter(|_| !inside[first]) {
                for (other, piece) in arrangement.neighbours(zone) {
                    match other {
                        Some(other) if inside[other] => shared += piece.length(),
                        Some(other) if self.is_air(other, range) && self.is_taken(other, range) => {
                            cluster.extend((replace(&mut clustered[other], number) != number).then_some(other))
                        }
                        _ => rest += piece.length(),
                    }
                }
                index += 1;
            }
            if shared >= 0.8 * rest && !inside[first] {
                grown_at = number;
                members.extend(cluster.into_iter().filter(|&zone| !replace(&mut inside[zone], true)));
            }
        }
        members.sort_unstable();
        members
    }

    fn grow(&mut self, seed: usize, range: Range) -> Grown {
        let (part, sweep) = (self.scene.part, self.projection.sweep);
        let Range { low: from, high: to } = range.within(self.limits);
        for _ in 0..RETRIES {
            if to - from <= 4.0 * part.tolerance || !self.is_air(seed, range) {
                break;
            }
            let members = self.component(seed, range);
            let Some(profile) = self.arrangement.outline(&members) else { return Grown { members, shape: None } };
            let shape = BasicShape::new(sweep, profile, from, to);
            let intruders: Vec<_> = part.intruders(&shape).collect();
            if intruders.is_empty() {
                return Grown { members, shape: Some(shape) };
            }
            for (face, p) in intruders {
                let Some(zone) = self.arrangement.zone_at(sweep.flatten(p)) else { continue };
                let range = self.projection.range(face);
                let air = &mut self.air(zone).ranges;
                *air = without(air, range);
            }
        }
        Grown::default()
    }
}

fn without(ranges: &[Range], Range { low, high }: Range) -> Vec<Range> {
    let parts = ranges
        .iter()
        .flat_map(|range| [Range::new(range.low, range.high.min(low)), Range::new(range.low.max(high), range.high)]);
    parts.filter(|range| range.low < range.high).collect()
}
