//! Drawn profiles: the sides of a class's template are matched to traces of faces by geometric tests, so walls
//! need not be adjacent, or even all there.

use std::f64::consts::TAU;

use refeature_geometry::{BasicShape, HalfSpace, Profile, ShapeFace, Side, Sweep, Vec2, left, small};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Scene;
use super::column::{Columns, Limit};
use super::search::{Match, Trace, Walls};
use crate::Bend;
use crate::candidate::{Candidate, tightened};
use crate::pattern::Pattern;
use crate::projection::Projection;
use crate::range::{Range, rectangle, union};

/// A cell with more features than this round it is what is left of an outline, not a feature on them.
const MAX_ATTACHMENTS: usize = 4;

pub(super) fn find<'a>(
    scene: &Scene,
    projection: &Projection,
    patterns: impl Iterator<Item = &'a Pattern> + Clone,
    found: &mut Vec<Candidate>,
) {
    let traces = patterns.clone().next().map_or(Vec::new(), |_| traces(scene, projection));
    if traces.is_empty() {
        return;
    }
    let (on_stock, mut matches) = (openings(scene, &projection.sweep), Vec::new());
    let (revolved, tolerance) = (matches!(projection.sweep, Sweep::About(_)), scene.part.tolerance);
    let cell = |trace: &Trace| scene.targets.cell_of[trace.faces[0]];
    let mut order: Vec<usize> = (0..traces.len()).collect();
    order.sort_by_key(|&trace| cell(&traces[trace]));
    for walls in order.chunk_by(|&a, &b| cell(&traces[a]) == cell(&traces[b])) {
        let planes = cell(&traces[walls[0]]).map_or(&[][..], |cell| &scene.targets.planes[&cell]);
        let openings = with_features(&on_stock, planes, &projection.sweep, scene);
        let given =
            Walls { traces: &traces, walls, openings: &openings, revolved, tolerance, nearest: Default::default() };
        patterns.clone().for_each(|pattern| given.find(pattern, &mut matches));
    }
    let columns = matches!(projection.sweep, Sweep::Along(_)).then(|| Columns::new(scene.part, projection));
    let mut seen = FxHashSet::default();
    for Match { profile, walls, open, lopsided } in matches {
        let faces: Vec<usize> = walls.iter().flat_map(|&wall| &traces[wall].faces).copied().collect();
        let range = union(walls.iter().map(|&wall| traces[wall].range));
        let [low, high] = profile.corners();
        let key = [low.x, low.y, high.x, high.y, profile.area().sqrt(), range.low, range.high]
            .map(|value| (value / (64.0 * scene.part.tolerance)).round() as i64);
        if seen.insert(key) {
            let candidate = match &columns {
                Some(columns) => extrusion(scene, projection, columns, profile, &faces, range),
                None => revolution(scene, projection, profile, &faces, &open),
            };
            found.extend(candidate.map(|candidate| candidate.with("lopsided", f64::from(lopsided))));
        }
    }
}

fn traces(scene: &Scene, projection: &Projection) -> Vec<Trace> {
    let (part, tolerance) = (scene.part, scene.part.tolerance);
    let mut traces: Vec<Trace> = Vec::new();
    let mut trace_of: FxHashMap<usize, usize> = FxHashMap::default();
    let is_wanted = |face: usize| scene.targets.cell_of[face].is_some() && part.corner_flat(face).is_none();
    for (face, side) in projection.walls().filter(|&(face, _)| is_wanted(face)) {
        let range = projection.range(face);
        let beside = part.faces[face].neighbours.iter().filter_map(|edge| trace_of.get(&edge.face).copied());
        let split = beside.filter(|&trace| traces[trace].side.runs_with(&side, tolerance)).min();
        trace_of.insert(face, split.unwrap_or(traces.len()));
        match split.map(|trace| &mut traces[trace]) {
            Some(trace) => {
                let shares = [trace.side.share(side.from()), trace.side.share(side.to())];
                if shares[0] < shares[1] {
                    trace.side = trace.side.part(shares[0].min(0.0), shares[1].max(1.0));
                }
                trace.range = union([trace.range, range]);
                trace.faces.push(face);
            }
            None => traces.push(Trace { side, faces: vec![face], range, next: None, has_previous: false }),
        }
    }
    for index in 0..traces.len() {
        let own = &traces[index];
        let next = own.faces.iter().flat_map(|&face| &part.faces[face].neighbours).find_map(|edge| {
            let other = trace_of.get(&edge.face).copied().filter(|&other| other != index)?;
            let concave = edge.bend == Bend::Concave
                || edge.bend == Bend::Smooth && own.side.sweep().min(traces[other].side.sweep()) >= 0.0;
            let at_end =
                |share: f64| (projection.sweep.flatten(edge.edge.at(share)) - own.side.to()).norm() <= 10.0 * tolerance;
            (concave && at_end(0.0) && at_end(0.5)).then_some(other)
        });
        traces[index].next = next;
        if let Some(next) = next {
            traces[next].has_previous = true;
        }
    }
    traces
}

/// The lines of the stock's faces that are parallel to the sweep, with the stock on their left.
fn openings(scene: &Scene, sweep: &Sweep) -> Vec<Side> {
    let frame = sweep.frame();
    let span = |direction| Range::above(frame.origin.dot(&direction), scene.stock.core.span(direction));
    let (x, y) = match sweep {
        Sweep::Along(_) if scene.stock.is_axis(frame.z) => (span(frame.x), span(frame.y)),
        Sweep::Along(_) => return Vec::new(),
        Sweep::About(_) => {
            (Range::new(0.0, scene.stock.bar.map_or(scene.stock.block.size.norm(), |bar| bar.radius)), span(frame.z))
        }
    };
    let mut sides = rectangle(x, y).loops.remove(0);
    sides.truncate(if matches!(sweep, Sweep::About(_)) { 3 } else { 4 });
    sides
}

/// The stock's lines, and those of the features round a cell, which a feature in it may be attached to as well.
fn with_features(on_stock: &[Side], planes: &[HalfSpace], sweep: &Sweep, scene: &Scene) -> Vec<Side> {
    let (frame, reach) = (sweep.frame(), scene.stock.block.size.norm());
    let line = |plane: &HalfSpace| {
        let out = frame.local_direction(plane.normal);
        let (foot, along) = (out.xy() * plane.depth(frame.origin), left(out.xy()) * 2.0 * reach);
        (matches!(sweep, Sweep::Along(_)) && out.z.abs() < small::TOLERANCE)
            .then_some(Side::Line { from: foot - along, to: foot + along })
    };
    let is_new = |line: &Side| !on_stock.iter().any(|side| line.runs_with(side, scene.part.tolerance));
    let lines: Vec<Side> = planes.iter().filter_map(line).filter(is_new).collect();
    [on_stock, if lines.len() <= MAX_ATTACHMENTS { &lines } else { &[] }].concat()
}

/// A profile, swept as far as there is air: to a floor, to the end of the stock, or else as far as its walls go.
fn extrusion(
    scene: &Scene,
    projection: &Projection,
    columns: &Columns,
    profile: Profile,
    faces: &[usize],
    walls: Range,
) -> Option<Candidate> {
    let (frame, tolerance) = (projection.sweep.frame(), scene.part.tolerance);
    let mut clip = Vec::new();
    let limits = columns.limits(&profile, walls, &mut clip)?;
    let (stock, base) = (scene.stock.block.span(frame.z), frame.origin.dot(&frame.z));
    let blended = union(scene.with_blends(faces.iter().copied()).into_iter().map(|face| projection.range(face)));
    let end = |limit: Option<Limit>, wall: f64, blend: f64, stock: f64| match limit {
        None => Some(stock - base),
        Some(Limit { level, face }) if (level - wall).abs() <= 3.0 * tolerance => {
            projection.is_floor(face).then_some(level)
        }
        Some(Limit { level, .. }) => Some(if (blend - wall).abs() < (level - wall).abs() { blend } else { wall }),
    };
    let (from, to) =
        (end(limits[0], walls.low, blended.low, stock.low)?, end(limits[1], walls.high, blended.high, stock.high)?);
    let reached = limits.iter().filter(|limit| limit.is_none()).count();
    let floors =
        limits.iter().zip([from, to]).filter(|(limit, end)| limit.is_some_and(|limit| limit.level == *end)).count();
    let shape = BasicShape { clip, ..BasicShape::new(projection.sweep, profile, from, to) };
    let candidate = Candidate::new(Some(shape).filter(|shape| shape.clip.is_empty() || scene.part.is_clear(shape))?);
    Some(candidate.with("reachable", f64::from(reached > 0)).with("flush", f64::from(reached + floors == 2)))
}

fn revolution(
    scene: &Scene,
    projection: &Projection,
    profile: Profile,
    faces: &[usize],
    open: &[usize],
) -> Option<Candidate> {
    let mut shape = BasicShape::new(projection.sweep, profile, 0.0, TAU);
    if !scene.part.is_clear(&shape) {
        shape = tightened(scene.part, &shape, ShapeFace::Side(*open.first()?), faces)
            .filter(|tight| scene.part.is_clear(tight))?;
    }
    (Range::from(shape.profile.span(Vec2::x())).low > -scene.part.tolerance).then(|| Candidate::new(shape))
}
