//! Ramps: a slanted floor between upright walls of any shape. Where those are curved, no sweep from the side makes it.

use refeature_geometry::{BasicShape, HalfSpace, Profile, Side, Sweep, Vec3};

use super::{Scene, shadow, sweeps};
use crate::Bend;
use crate::arrangement::Arrangement;
use crate::candidate::Candidate;
use crate::range::Range;

/// In degrees. A steeper face is a wall with draft.
const SLOPES: Range = Range::new(0.05, 75.0);
/// What lies round the floor and under its plane, such as its chamfers, has no more faces than this.
const MAX_SKIRT: usize = 64;

pub(super) fn find(scene: &Scene, found: &mut Vec<Candidate>) {
    for floor in scene.targets.faces() {
        let Some(normal) = scene.part.faces[floor].plane_normal() else { continue };
        for up in scene.stock.block.frame.axes().map(|axis| axis * axis.dot(&normal).signum()) {
            let slope = up.angle(&normal).to_degrees();
            let ramp = (SLOPES.low..SLOPES.high).contains(&slope).then(|| over(scene, floor, normal, up)).flatten();
            found.extend(ramp.map(|ramp| ramp.with("slope_angle", slope)));
        }
    }
}

/// The air over a floor and its skirt, up to the end of the stock.
fn over(scene: &Scene, floor: usize, normal: Vec3, up: Vec3) -> Option<Candidate> {
    let (part, anchor) = (scene.part, scene.part.faces[floor].region.measure.anchor);
    let sweep = Sweep::Along(sweeps::aligned(scene, scene.stock.block.frame.origin, up));
    let projection = scene.projections.get(part, sweep);
    let is_skirt = |face: usize| {
        let own = &part.faces[face];
        projection.wall(face).is_none()
            && own.region.half_width() < part.faces[floor].region.half_width()
            && own.samples().iter().all(|sample| (sample.point - anchor).dot(&normal) < 0.0)
    };
    let (mut faces, mut sides, mut next) = (vec![floor], Vec::<Side>::new(), 0);
    while let Some(&face) = faces.get(next).filter(|_| faces.len() <= MAX_SKIRT) {
        for edge in &part.faces[face].neighbours {
            if faces.contains(&edge.face) {
                continue;
            } else if edge.bend != Bend::Concave && is_skirt(edge.face) {
                faces.push(edge.face);
            } else {
                let wall = projection.wall(edge.face).cloned();
                sides.extend(wall.or_else(|| shadow::exact(&edge.edge, &sweep, part.tolerance)));
            }
        }
        next += 1;
    }
    let zones = Arrangement::new(&sides, part.tolerance)?;
    let samples = faces.iter().flat_map(|&face| part.faces[face].samples());
    let mut members = Vec::from_iter(samples.filter_map(|sample| zones.zone_at(sweep.flatten(sample.point))));
    members.sort_unstable();
    members.dedup();
    let profile: Profile = zones.outline(&members)?;
    let (top, base) = (scene.stock.block.span(up).high, sweep.frame().origin.dot(&up));
    let Range { low, high } = projection.range(floor);
    let clip = vec![HalfSpace::behind(anchor, -normal)];
    let from = |low: f64| BasicShape { clip: clip.clone(), ..BasicShape::new(sweep, profile.clone(), low, top - base) };
    // The sweep starts under the floor, so that only the clip touches that.
    let shape = Some(from(low - (high - low))).filter(|shape| part.is_clear(shape))?;
    Some(Candidate { shapes: vec![shape], ..Candidate::new(from(low)) })
}
