//! Bores: stacks of concave faces on one axis, closed by the axis itself.

use std::f64::consts::TAU;

use refeature_geometry::{BasicShape, Profile, Side, Vec2, angles, small};

use super::{Scene, sweeps};
use crate::candidate::Candidate;
use crate::projection::{Projection, travel};
use crate::range::{Range, union};
use crate::{Bend, PartFace};

/// The faces on one surface, between two levels. Its side runs up the axis.
#[derive(Clone)]
struct Band {
    side: Side,
    faces: Vec<usize>,
}

pub(super) fn find(scene: &Scene, projection: &Projection, found: &mut Vec<Candidate>) {
    let joined = stacks(scene, projection, true);
    joined.iter().for_each(|stack| propose(scene, projection, stack, found));
    // Two counterbores that face each other across a gap are no one hole.
    if joined.iter().any(|stack| stack.len() > 2) {
        let faces = |stack: &[Band]| stack.iter().map(|band| band.faces.len()).sum::<usize>();
        let is_new = |stack: &Vec<Band>| {
            !joined.iter().any(|known| known[0].faces[0] == stack[0].faces[0] && faces(known) == faces(stack))
        };
        let apart = stacks(scene, projection, false).into_iter().filter(is_new);
        apart.for_each(|stack| propose(scene, projection, &stack, found));
    }
}

fn stacks(scene: &Scene, projection: &Projection, across_gaps: bool) -> Vec<Vec<Band>> {
    let (part, tolerance) = (scene.part, scene.part.tolerance);
    let mut bands: Vec<Band> = Vec::new();
    let mut rising: Vec<(usize, Side)> =
        projection.walls().filter(|(_, side)| side.to().y > side.from().y + 2.0 * tolerance).collect();
    rising.sort_by(|(_, a), (_, b)| a.from().y.total_cmp(&b.from().y));
    for (face, side) in
        rising.into_iter().filter(|&(face, _)| !sweeps::is_blend(part, &part.faces[face], &projection.sweep))
    {
        // A cylinder carries on across whatever interrupts it, if that is air.
        let continues = |band: &&mut Band| {
            let gap = Side::Line { from: band.side.to(), to: side.from() };
            band.side.runs_with(&side, tolerance)
                && (gap.to().y <= gap.from().y + 4.0 * tolerance
                    || across_gaps && side.is_line() && part.is_clear(&bore(projection, &[gap], tolerance)))
        };
        match bands.iter_mut().rev().find(continues) {
            Some(band) => {
                band.side = band.side.part(0.0, band.side.share(side.to()).max(1.0));
                band.faces.push(face);
            }
            None => bands.push(Band { side, faces: vec![face] }),
        }
    }
    let mut stacks: Vec<Vec<Band>> = Vec::new();
    for band in bands {
        let touches = |a: usize, b: usize| part.faces[a].neighbours.iter().any(|edge| edge.face == b);
        let joins = |stack: &&mut Vec<Band>| {
            let last = &stack[stack.len() - 1];
            let shoulder = |a: usize, b: usize| {
                part.faces[a]
                    .neighbours
                    .iter()
                    .any(|edge| part.is_swept(edge.face, &projection.sweep) && touches(b, edge.face))
            };
            (last.side.to().y - band.side.from().y).abs() <= 4.0 * tolerance
                && last.faces.iter().any(|&a| band.faces.iter().any(|&b| touches(a, b) || shoulder(a, b)))
        };
        match stacks.iter_mut().find(joins) {
            Some(stack) => stack.push(band),
            None => stacks.push(vec![band]),
        }
    }
    stacks
}

/// The bore of a stack; or, if there is material in it, those of its longest runs that are clear.
fn propose(scene: &Scene, projection: &Projection, stack: &[Band], found: &mut Vec<Candidate>) {
    let (part, tolerance) = (scene.part, scene.part.tolerance);
    let mut from = 0;
    while from < stack.len() {
        let run = |to: usize| {
            Some((to, bore(projection, &sharp(&stack[from..to]), tolerance))).filter(|(_, shape)| part.is_clear(shape))
        };
        let Some((to, shape)) = (from + 1..=stack.len()).rev().find_map(run) else {
            from += 1;
            continue;
        };
        let shape = lengthened(scene, projection, &stack[from..to]).unwrap_or(shape);
        let coverage = stack[from..to].iter().map(|band| coverage(scene, projection, band)).fold(0.0, f64::max);
        found.push(Candidate::new(shape).with("coverage", coverage.to_degrees()));
        from = to;
    }
}

/// The bore as if its mouths were sharp, where freeform faces break their edges.
fn lengthened(scene: &Scene, projection: &Projection, stack: &[Band]) -> Option<BasicShape> {
    let (part, axis, mut sides) = (scene.part, projection.sweep.frame(), sharp(stack));
    let edges = stack.iter().flat_map(|band| &band.faces).flat_map(|&face| &part.faces[face].neighbours);
    let radius = sides.iter().map(|side| side.from().x).fold(0.0, f64::max);
    let is_break = |face: &&PartFace| {
        face.region.surface.is_freeform() && face.outline().all(|p| axis.meridian(p).x < 2.0 * radius)
    };
    let is_thread = |face: usize| part.screws().iter().any(|screw| screw.faces.contains(&face));
    let breaks = edges.filter(|edge| edge.bend != Bend::Concave && !is_thread(edge.face));
    let levels = union(breaks.map(|edge| &part.faces[edge.face]).filter(is_break).map(|face| face.region.span(axis.z)));
    let Range { low, high } = Range::above(axis.origin.dot(&axis.z), levels);
    (low < high).then_some(())?;
    let is_upright = |side: &&mut Side| side.is_line() && side.tangent(0.0).x.abs() < small::SAME;
    if let Some(Side::Line { from, .. }) = sides.first_mut().filter(is_upright) {
        from.y = from.y.min(low);
    }
    if let Some(Side::Line { to, .. }) = sides.last_mut().filter(is_upright) {
        to.y = to.y.max(high);
    }
    Some(bore(projection, &sides, part.tolerance)).filter(|shape| part.is_clear(shape))
}

/// The angle that a band's faces go round. Those of a half cylinder that is cut in two are at the same angles.
fn coverage(scene: &Scene, projection: &Projection, band: &Band) -> f64 {
    let run = |&face: &usize| {
        let range = travel(&scene.part.faces[face], &projection.sweep);
        (0..=4).map(|step| range.low + range.length() * f64::from(step) / 4.0).collect()
    };
    TAU - angles::gaps(band.faces.iter().map(run)).iter().map(|(_, width)| width).sum::<f64>()
}

/// The sides of a stack, as if a round at either end were not there: it is a feature of its own.
fn sharp(stack: &[Band]) -> Vec<Side> {
    let mut sides: Vec<Side> = stack.iter().map(|band| band.side.clone()).collect();
    let upright = |side: &Side| side.is_line() && side.tangent(0.0).x.abs() < small::SAME;
    if let [round, next, ..] = &sides.clone()[..]
        && round.sweep() < 0.0
        && upright(next)
        && (round.to() - next.from()).norm() < small::SLIGHT * round.length()
    {
        sides.splice(..2, [Side::Line { from: Vec2::new(next.from().x, round.from().y), to: next.to() }]);
    }
    if let [.., last, round] = &sides.clone()[..]
        && round.sweep() < 0.0
        && upright(last)
        && (round.from() - last.to()).norm() < small::SLIGHT * round.length()
    {
        sides.splice(sides.len() - 2.., [Side::Line { from: last.from(), to: Vec2::new(last.to().x, round.to().y) }]);
    }
    sides
}

/// The revolution of rising sides, joined by shoulders and closed along the axis.
fn bore(projection: &Projection, rising: &[Side], tolerance: f64) -> BasicShape {
    let start = Vec2::new(0.0, rising[0].from().y);
    let mut sides: Vec<Side> = Vec::new();
    let join = |sides: &mut Vec<Side>, to: Vec2| {
        let from = sides.last().map_or(start, Side::to);
        sides.extend(((to - from).norm() > 4.0 * tolerance).then_some(Side::Line { from, to }));
    };
    for side in rising {
        join(&mut sides, side.from());
        sides.push(side.clone());
    }
    join(&mut sides, Vec2::new(0.0, rising[rising.len() - 1].to().y));
    join(&mut sides, start);
    BasicShape::new(projection.sweep, Profile::single(sides), 0.0, TAU)
}
