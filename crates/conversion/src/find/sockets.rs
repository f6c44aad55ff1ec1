//! Sockets: flat walls round the point of the drill that went before the broach.

use std::f64::consts::TAU;

use refeature_geometry::{BasicShape, HalfSpace, Profile, ShapeFace, Side, Surface, Sweep, Vec2};

use super::{Scene, sweeps};
use crate::Bend;
use crate::arrangement::Arrangement;
use crate::candidate::{Candidate, Touch};
use crate::projection::{trace, travel};
use crate::range::union;

pub(super) fn find(scene: &Scene, found: &mut Vec<Candidate>) {
    found.extend(scene.targets.faces().filter_map(|face| socket(scene, face)));
}

fn socket(scene: &Scene, floor: usize) -> Option<Candidate> {
    let (part, tolerance, face) = (scene.part, scene.part.tolerance, &scene.part.faces[floor]);
    let Surface::Cone { frame, half_angle } = face.region.surface else { return None };
    let frame = sweeps::aligned(scene, frame.origin, frame.z);
    let (sweep, mut walls) = (Sweep::Along(frame), Vec::new());
    for edge in &face.neighbours {
        // A point that is written as two halves is found from each.
        let is_half = edge.bend == Bend::Smooth && part.is_swept(edge.face, &Sweep::About(frame));
        let edges = if is_half { &part.faces[edge.face].neighbours[..] } else { std::slice::from_ref(edge) };
        walls.extend(edges.iter().filter(|edge| edge.bend != Bend::Smooth).map(|edge| edge.face));
    }
    walls.sort_unstable();
    walls.dedup();
    let sides = walls.iter().map(|&wall| trace(&part.faces[wall], &sweep, tolerance).filter(Side::is_line));
    let sides: Vec<Side> = sides.collect::<Option<_>>().filter(|_| face.sign < 0.0 && walls.len() > 2)?;
    let profile = Arrangement::new(&sides, tolerance).filter(|it| it.zones.len() == 1)?.outline(&[0])?;
    let rise = |radius: f64| radius / half_angle.tan();
    let reach = profile.sides().map(|side| side.from().norm()).fold(0.0, f64::max);
    let top = union(walls.iter().map(|&wall| travel(&part.faces[wall], &sweep))).high;
    (top > rise(reach) + 4.0 * tolerance).then_some(())?;
    let behind = |&wall: &usize| {
        let sample = part.faces[wall].samples()[0];
        HalfSpace::behind(sample.point, -sample.normal)
    };
    // Wider than the corners, so that only the clips make walls.
    let wide = reach + (top * half_angle.tan() - reach).min(reach) / 2.0;
    let drill = [Vec2::zeros(), Vec2::new(wide, rise(wide)), Vec2::new(wide, top), Vec2::new(0.0, top)];
    let drill = BasicShape::new(Sweep::About(frame), Profile::polygon(&drill), 0.0, TAU);
    let shape =
        Some(BasicShape { clip: walls.iter().map(behind).collect(), ..drill }).filter(|it| part.is_clear(it))?;
    let nominal = BasicShape::new(sweep, profile, rise(reach), top);
    let leaning = vec![Touch { own: ShapeFace::Start, face: floor }];
    Some(Candidate { shapes: vec![shape], leaning, ..Candidate::new(nominal) }.with("reachable", 1.0))
}
