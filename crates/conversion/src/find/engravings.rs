//! Engravings: floors side by side at one depth in one face, each walled all round, as one shape in pieces.

use petgraph::unionfind::UnionFind;
use refeature_geometry::{BasicShape, Profile, Side, Sweep, Vec3, overlay, small};

use super::{Scene, shadow, sweeps};
use crate::candidate::Candidate;
use crate::range::union;
use crate::{Bend, Part, PartFace};

/// Pieces belong together across this share of their size, as words do across a space.
const SPACE: f64 = 0.5;

struct Sunk {
    face: usize,
    normal: Vec3,
    /// Of its floor and its top, along the normal.
    levels: [f64; 2],
    centre: Vec3,
    size: f64,
}

pub(super) fn find(scene: &Scene, found: &mut Vec<Candidate>) {
    let (part, near) = (scene.part, 4.0 * scene.part.tolerance);
    let sunk = |index: usize| {
        let (face, normal) = (&part.faces[index], part.faces[index].plane_normal()?);
        face.neighbours.iter().all(|edge| edge.bend == Bend::Concave).then_some(())?;
        let walls = union(face.neighbours.iter().map(|edge| part.faces[edge.face].region.span(normal)));
        let levels = [face.region.measure.anchor.dot(&normal), walls.high];
        Some(Sunk { face: index, normal, levels, centre: face.region.bounds.centre(), size: face.size() })
    };
    let floors: Vec<Sunk> = scene.targets.faces().filter_map(sunk).collect();
    let mut together = UnionFind::new(floors.len());
    for (a, own) in floors.iter().enumerate() {
        for (b, other) in floors[..a].iter().enumerate() {
            let is_level = (0..2).all(|k| (own.levels[k] - other.levels[k]).abs() <= near);
            let apart = (own.centre - other.centre).norm();
            if is_level
                && (own.normal - other.normal).norm() < small::CLOSE
                && apart <= (0.5 + SPACE) * (own.size + other.size)
            {
                together.union(a, b);
            }
        }
    }
    let mut order: Vec<(usize, &Sunk)> = together.into_labeling().into_iter().zip(&floors).collect();
    order.sort_by_key(|&(group, _)| group);
    for group in order.chunk_by(|(a, _), (b, _)| a == b) {
        let floors = Vec::from_iter(group.iter().map(|&(_, floor)| floor));
        let whole = (floors.len() > 1).then(|| engraving(scene, &floors)).flatten();
        // One outline of splines is an emblem by itself.
        let has_splines = |floor: &&&Sunk| {
            part.faces[floor.face].neighbours.iter().any(|it| part.faces[it.face].region.surface.is_swept())
        };
        found.extend(
            whole.into_iter().chain(floors.iter().filter(has_splines).filter_map(|&floor| engraving(scene, &[floor]))),
        );
    }
}

/// The loops of a floor, with a side for each edge. Letters have cusps, which no arrangement of their walls tells apart.
fn outline(part: &Part, floor: &PartFace, sweep: &Sweep) -> Option<Vec<Vec<Side>>> {
    let side = |index: usize| {
        let (edge, coedge) = (&floor.neighbours[index], &floor.region.boundary[index]);
        let wall = crate::projection::trace(&part.faces[edge.face], sweep, part.tolerance)?;
        let is_whole = wall.is_spline() && (wall.length() / edge.edge.length() - 1.0).abs() < small::COARSE;
        let own = || shadow::level(&edge.edge, sweep, part.tolerance);
        if is_whole {
            Some(wall)
        } else if coedge.forward == (floor.sign > 0.0) {
            own()
        } else {
            Some(own()?.reversed())
        }
    };
    let mut loops = overlay::loops(&floor.region.surface, &floor.region.boundary).ok()?;
    loops.iter_mut().filter(|_| floor.sign < 0.0).for_each(|members| members.reverse());
    loops.into_iter().map(|members| members.into_iter().map(side).collect()).collect()
}

fn engraving(scene: &Scene, floors: &[&Sunk]) -> Option<Candidate> {
    let (part, Sunk { face, normal, levels: [floor, top], .. }) = (scene.part, floors[0]);
    let sweep = Sweep::Along(sweeps::aligned(scene, part.faces[*face].region.measure.anchor, *normal));
    let faces = || floors.iter().map(|floor| &part.faces[floor.face]);
    let loops = faces().map(|face| outline(part, face, &sweep)).collect::<Option<Vec<_>>>()?.concat();
    let mut areas: Vec<f64> = faces().map(|face| face.region.measure.area).collect();
    let area: f64 = areas.iter().sum();
    areas.sort_by(f64::total_cmp);
    areas.dedup_by(|a, b| *a - *b <= small::SLIGHT * *a);
    let shape = Some(BasicShape::new(sweep, Profile { loops }, 0.0, top - floor)).filter(|it| part.is_clear(it))?;
    let measures = vec![
        ("reachable", 1.0),
        ("pieces", floors.len() as f64),
        ("different_pieces", areas.len() as f64),
        ("piece_size", floors.iter().map(|floor| floor.size).fold(0.0, f64::max)),
        ("stroke_width", 2.0 * area / shape.profile.sides().map(Side::length).sum::<f64>()),
    ];
    Some(Candidate { measures, ..Candidate::new(shape) })
}
