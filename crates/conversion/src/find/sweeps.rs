//! The directions and axes along which the unexplained faces could have been swept.

use refeature_cellular::CellId;
use refeature_geometry::{Curve, Frame, Surface, Sweep, Vec3};

use super::Scene;
use crate::Bend;

/// How many directions, besides the stock's own, are tried for one inconsistent cell in one round.
const DIRECTIONS_PER_CELL: usize = 8;

/// The stock's axes, then the directions that the most faces of each cell suggest; each with those cells.
/// Drawn profiles are only sought along concave edges, unless `any` profile is wanted.
pub(super) fn directions(scene: &Scene, any: bool) -> Vec<(Sweep, Vec<CellId>)> {
    let mut votes: Vec<(CellId, Vec3, f64)> = Vec::new();
    let mut cells: Vec<CellId> = Vec::new();
    for patch in &scene.targets.patches {
        let start = votes.iter().rposition(|vote| vote.0 != patch.cell).map_or(0, |last| last + 1);
        cells.extend(Some(patch.cell).filter(|cell| cells.last() != Some(cell)));
        let Some(face) = patch.face.map(|face| &scene.part.faces[face]) else { continue };
        let own = match &face.region.surface {
            Surface::Cylinder { frame, .. } if any || face.sign < 0.0 => Some((frame.z, 1.5)),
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
        for (direction, weight) in own.into_iter().chain(edges).filter(|vote| !scene.stock.is_axis(vote.0)) {
            match votes[start..].iter_mut().find(|vote| vote.1.cross(&direction).norm() < 1e-6) {
                Some(vote) => vote.2 += weight,
                None => votes.push((patch.cell, direction, weight)),
            }
        }
    }
    let mut found: Vec<(Vec3, Vec<CellId>)> =
        scene.stock.frame.axes().into_iter().rev().map(|axis| (axis, cells.clone())).collect();
    for votes in votes.chunk_by_mut(|a, b| a.0 == b.0) {
        votes.sort_by(|a, b| b.2.total_cmp(&a.2));
        // A closed profile has three concave edges or more, and each is seen from both its faces.
        for &(cell, direction, _) in votes.iter().filter(|vote| any || vote.2 >= 2.9).take(DIRECTIONS_PER_CELL) {
            match found.iter_mut().find(|known| known.0.cross(&direction).norm() < 1e-6) {
                Some(known) => known.1.push(cell),
                None => found.push((direction, vec![cell])),
            }
        }
    }
    found.into_iter().map(|(z, cells)| (Sweep::Along(aligned(scene, scene.stock.frame.origin, z)), cells)).collect()
}

/// A frame about `z` that is as nearly aligned with the stock as it can be.
fn aligned(scene: &Scene, origin: Vec3, z: Vec3) -> Frame {
    let axes = scene.stock.frame.axes();
    let x =
        axes.into_iter().reduce(|best, next| if next.dot(&z).abs() < best.dot(&z).abs() - 1e-9 { next } else { best });
    Frame::new(origin, x.unwrap_or(axes[0]), z)
}

/// The axes of the unexplained curved faces, each with the cells that they bound.
pub(super) fn axes(scene: &Scene) -> Vec<(Sweep, Vec<CellId>)> {
    let mut found: Vec<(Sweep, Vec<CellId>)> = Vec::new();
    let (part, bar) = (scene.part, scene.stock.bar.map(|bar| Sweep::About(bar.0)));
    found.extend(bar.map(|sweep| (sweep, scene.targets.patches.iter().map(|patch| patch.cell).collect())));
    let is_sphere = |patch: &&crate::targets::Patch| {
        patch.face.is_some_and(|face| matches!(part.faces[face].region.surface, Surface::Sphere { .. }))
    };
    let patches = scene.targets.patches.iter();
    for patch in patches.clone().filter(|patch| !is_sphere(patch)).chain(patches.filter(is_sphere)) {
        let Some(face) = patch.face.map(|face| &part.faces[face]).filter(|face| !face.region.surface.is_plane()) else {
            continue;
        };
        let (region, Some(own)) = (&face.region, face.region.surface.frame()) else { continue };
        match found.iter_mut().find(|known| known.0.carrier(&region.surface, &region.bounds, part.tolerance).is_some())
        {
            Some(known) => known.1.push(patch.cell),
            None => {
                let circle =
                    face.neighbours.iter().find_map(|edge| edge.edge.curve.as_circle()).filter(|_| is_sphere(&patch));
                let axis = Frame::about(own.origin, circle.map_or(own.z, |circle| circle.0.z));
                found.push((Sweep::About(aligned(scene, axis.foot(region.bounds.centre()), axis.z)), vec![patch.cell]));
            }
        }
    }
    // Part of a revolution is a wall or a blend. Only faces that go well round an axis make it worth a look.
    found.retain(|(sweep, _)| {
        let faces = scene.targets.faces().map(|face| &part.faces[face]).filter(|face| !face.region.surface.is_plane());
        let coaxial =
            faces.filter(|face| sweep.carrier(&face.region.surface, &face.region.bounds, part.tolerance).is_some());
        let turn = |face| {
            if is_blend(part, face, sweep) {
                0.0
            } else {
                Some(crate::projection::travel(face, sweep)).map_or(0.0, |range| range.1 - range.0)
            }
        };
        Some(*sweep) == bar || coaxial.map(turn).sum::<f64>() > 0.3
    });
    found
}

/// Whether a face runs on smoothly, at the end of its turn about an axis, into a face that is not coaxial.
pub(super) fn is_blend(part: &crate::Part, face: &crate::PartFace, sweep: &Sweep) -> bool {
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
