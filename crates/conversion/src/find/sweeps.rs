//! The directions and axes along which the unexplained faces could have been swept.

use std::collections::BTreeSet;

use petgraph::unionfind::UnionFind;
use refeature_cellular::CellId;
use refeature_geometry::{Curve, Frame, Surface, Sweep, Vec3, small};
use rustc_hash::FxHashSet;

use super::{Lead, Scene};
use crate::projection::travel;
use crate::targets::Patch;
use crate::{Bend, Part, PartFace};

/// How many directions, besides the stock's own, are tried for one inconsistent cell in one round.
const DIRECTIONS_PER_CELL: usize = 8;

/// The patches of one cell that suggest a direction.
struct Vote {
    cell: CellId,
    direction: Vec3,
    weight: f64,
    patches: Vec<usize>,
}

/// The stock's axes, then the directions that the most faces of each cell suggest.
/// Drawn profiles are only sought along concave edges, unless `any` profile is wanted.
pub(super) fn directions(scene: &Scene, any: bool) -> Vec<Lead> {
    let mut votes: Vec<Vote> = Vec::new();
    // The votes of the cell in hand, by a number that parallel directions share.
    let mut sorted = BTreeSet::<(i64, usize)>::new();
    let key = |direction: Vec3| (direction.dot(&Vec3::new(0.36, 0.48, 0.8)).abs() / small::SAME) as i64;
    for (index, patch) in scene.targets.patches.iter().enumerate() {
        if votes.last().is_some_and(|vote| vote.cell != patch.cell) {
            sorted.clear();
        }
        let Some(face) = patch.face.map(|face| &scene.part.faces[face]) else { continue };
        let own = match &face.region.surface {
            Surface::Cylinder { frame, .. } if any || face.sign < 0.0 => Some((frame.z, 1.5)),
            Surface::Swept { sweep: Sweep::Along(frame), .. } if any => Some((frame.z, 1.5)),
            Surface::Plane(frame) if any => Some((frame.z, 1.0)),
            _ => None,
        };
        let edges =
            face.neighbours.iter().filter(|edge| face.region.surface.is_plane() && (any || edge.bend == Bend::Concave));
        let edges = edges.filter_map(|edge| {
            let Curve::Line { direction, .. } = edge.edge.curve else { return None };
            // Two planes tell the direction of their edge better than its ends do.
            let exact = face
                .plane_normal()
                .zip(scene.part.faces[edge.face].plane_normal())
                .and_then(|(a, b)| a.cross(&b).try_normalize(0.01));
            Some((exact.unwrap_or(direction), if edge.bend == Bend::Convex { 0.2 } else { 0.5 }))
        });
        for (direction, weight) in own.into_iter().chain(edges).filter(|&(z, _)| !scene.stock.is_axis(z)) {
            let near = sorted.range((key(direction) - 1, 0)..(key(direction) + 2, 0)).map(|&(_, place)| place);
            match near.filter(|&place| votes[place].direction.cross(&direction).norm() < small::SAME).min() {
                Some(place) => {
                    votes[place].weight += weight;
                    votes[place].patches.push(index);
                }
                None => {
                    sorted.insert((key(direction), votes.len()));
                    votes.push(Vote { cell: patch.cell, direction, weight, patches: vec![index] });
                }
            }
        }
    }
    let mut found: Vec<(Vec3, Vec<usize>)> =
        scene.stock.block.frame.axes().into_iter().rev().map(|axis| (axis, every_patch(scene))).collect();
    for votes in votes.chunk_by_mut(|a, b| a.cell == b.cell) {
        votes.sort_by(|a, b| b.weight.total_cmp(&a.weight));
        // A closed profile has three concave edges or more, and each is seen from both its faces.
        for Vote { direction, patches, .. } in
            votes.iter().filter(|vote| any || vote.weight >= 2.9).take(DIRECTIONS_PER_CELL)
        {
            match found.iter_mut().find(|(known, _)| known.cross(direction).norm() < small::SAME) {
                Some((_, known)) => known.extend(patches),
                None => found.push((*direction, patches.clone())),
            }
        }
    }
    let lead = |(z, mut patches): (Vec3, Vec<usize>)| {
        patches.dedup();
        Lead { sweep: Sweep::Along(aligned(scene, scene.stock.block.frame.origin, z)), patches, faces: None }
    };
    found.into_iter().map(lead).collect()
}

fn every_patch(scene: &Scene) -> Vec<usize> {
    (0..scene.targets.patches.len()).collect()
}

/// A lead's patches that are still open; for a slanted sweep, in groups that are near each other, because from a
/// slant the whole of a part casts a very intricate shadow.
pub(super) fn places<'a>(scene: &Scene<'a>, lead: &Lead) -> Vec<Vec<&'a Patch>> {
    let patches = lead.patches.iter().map(|&index| &scene.targets.patches[index]);
    let open: Vec<&Patch> = patches.filter(|patch| patch.open_weight() > 0.0).collect();
    if !matches!(lead.sweep, Sweep::Along(frame) if !scene.stock.is_axis(frame.z)) {
        return vec![open];
    }
    let reaches: Vec<_> = open.iter().map(|patch| patch.bounds.grown(0.2 * patch.bounds.diagonal())).collect();
    let mut together = UnionFind::new(open.len());
    for a in 0..open.len() {
        for b in (0..a).filter(|&b| reaches[a].overlaps(&reaches[b])) {
            together.union(a, b);
        }
    }
    let mut order: Vec<(usize, usize)> = together.into_labeling().into_iter().zip(0..).collect();
    order.sort_unstable();
    order
        .chunk_by(|(a, _), (b, _)| a == b)
        .map(|group| group.iter().map(|&(_, member)| open[member]).collect())
        .collect()
}

/// What tells one search for free profiles from another: the sweep, and the patch that it starts from.
pub(super) fn fingerprint(scene: &Scene, sweep: &Sweep, patch: &Patch) -> [i64; 11] {
    let (frame, centre, size) = (sweep.frame(), scene.part.bounds.centre(), scene.part.bounds.diagonal());
    let axis = if let Sweep::About(_) = sweep { (frame.foot(centre) - centre) / size } else { Vec3::repeat(9.0) };
    let (place, face) = ((patch.bounds.centre() - centre) / size, patch.face.map_or(-1.0, |face| face as f64));
    let values = [axis.as_slice(), frame.z.as_slice(), place.as_slice(), &[face, patch.open_weight()]].concat();
    std::array::from_fn(|index| (values[index] * 1e5).round() as i64)
}

/// A frame about `z` that is as nearly aligned with the stock as it can be.
pub(super) fn aligned(scene: &Scene, origin: Vec3, z: Vec3) -> Frame {
    let axes = scene.stock.block.frame.axes();
    let x = axes
        .into_iter()
        .reduce(|best, next| if next.dot(&z).abs() < best.dot(&z).abs() - small::EXACT { next } else { best });
    Frame::new(origin, x.unwrap_or(axes[0]), z)
}

/// The axes of the unexplained curved faces.
pub(super) fn axes(scene: &Scene) -> Vec<Lead> {
    let (part, bar) = (scene.part, scene.stock.bar.map(|bar| Sweep::About(bar.axis)));
    let mut found: Vec<(Sweep, Vec<usize>)> = bar.map(|sweep| (sweep, part.coaxial(&sweep))).into_iter().collect();
    let mut has_axis: FxHashSet<usize> = found.iter().flat_map(|(_, faces)| faces).copied().collect();
    let is_sphere = |&face: &usize| matches!(part.faces[face].region.surface, Surface::Sphere { .. });
    let curved = scene.targets.faces().filter(|&face| !part.faces[face].region.surface.is_plane());
    let (spheres, others): (Vec<usize>, Vec<usize>) = curved.partition(is_sphere);
    for index in others.into_iter().chain(spheres) {
        let face = &part.faces[index];
        let Some(own) = face.region.surface.axis().filter(|_| !has_axis.contains(&index)) else { continue };
        let circle = face.neighbours.iter().find_map(|edge| edge.edge.curve.as_circle()).filter(|_| is_sphere(&index));
        let axis = Frame::about(own.origin, circle.map_or(own.z, |(circle, _)| circle.z));
        let sweep = Sweep::About(aligned(scene, axis.foot(face.region.bounds.centre()), axis.z));
        let faces = part.coaxial(&sweep);
        has_axis.extend(&faces);
        found.push((sweep, faces));
    }
    let is_target = |&face: &usize| scene.targets.cell_of[face].is_some();
    // Part of a revolution is a wall or a blend. Only faces that go well round an axis make it worth a look.
    found.retain(|(sweep, faces)| {
        let turn = |face| travel(face, sweep).length();
        let own = faces.iter().copied().filter(is_target).map(|face| &part.faces[face]);
        Some(*sweep) == bar || own.filter(|face| !is_blend(part, face, sweep)).map(turn).sum::<f64>() > 0.3
    });
    let mut patches_of = vec![Vec::new(); part.faces.len()];
    for (index, patch) in scene.targets.patches.iter().enumerate() {
        patch.face.iter().for_each(|&face| patches_of[face].push(index));
    }
    let lead = |(sweep, mut faces): (Sweep, Vec<usize>)| {
        if Some(sweep) == bar {
            return Lead { sweep, patches: every_patch(scene), faces: None };
        }
        let beside = faces.iter().flat_map(|&face| &part.faces[face].neighbours).map(|edge| edge.face);
        faces.extend(Vec::from_iter(beside.filter(|face| is_target(face) && part.is_swept(*face, &sweep))));
        faces.sort_unstable();
        faces.dedup();
        let mut patches: Vec<usize> = faces.iter().flat_map(|&face| &patches_of[face]).copied().collect();
        patches.sort_unstable();
        Lead { sweep, patches, faces: Some(faces) }
    };
    found.into_iter().map(lead).collect()
}

/// Whether a face runs on smoothly, at the end of its turn about an axis, into a face that is not coaxial.
pub(super) fn is_blend(part: &Part, face: &PartFace, sweep: &Sweep) -> bool {
    face.neighbours.iter().any(|edge| {
        let other = &part.faces[edge.face].region;
        let across =
            (sweep.flatten(edge.edge.at(0.0)) - sweep.flatten(edge.edge.at(0.5))).norm() > 0.2 * edge.edge.length();
        edge.bend == Bend::Smooth
            && across
            && !other.surface.is_freeform()
            && sweep.carrier(&other.surface, &other.bounds, part.tolerance).is_none()
            && (other.surface.is_plane() || part.faces[edge.face].sign == face.sign)
            && edge.edge.curve.period().is_some() != edge.edge.is_line()
    })
}
