//! Rings of drafted walls: from a mouth in a flat face, right through or down to a floor with or without a radius.

use std::f64::consts::PI;

use refeature_geometry::{
    BasicShape, Curve, Frame, HalfSpace, Profile, Segment, ShapeFace, Side, Surface, Sweep, Vec2, Vec3, left, small,
};
use rustc_hash::FxHashSet;

use super::{Scene, shadow, sweeps};
use crate::arrangement::Arrangement;
use crate::candidate::{Candidate, Touch};
use crate::range::{Range, rectangle, spread};
use crate::strips::Form;
use crate::{Bend, Neighbour, Part};

/// In degrees. Walls that lean less are upright, and those that lean more are floors.
const DRAFTS: Range = Range::new(0.1, 60.0);

struct Wall<'a> {
    face: usize,
    /// The straight edges where it meets the wall before it and the one after it, going round with the air on the left.
    joints: [&'a Neighbour; 2],
}

struct Ring<'a> {
    scene: &'a Scene<'a>,
    /// On the mouth, with z out of it.
    frame: Frame,
    walls: Vec<Wall<'a>>,
    /// The lowest level that all the walls reach.
    foot: f64,
}

pub(super) fn find(scene: &Scene, found: &mut Vec<Candidate>) {
    let (part, mut seen) = (scene.part, FxHashSet::default());
    for first in scene.targets.faces().filter(|&face| part.faces[face].region.surface.is_plane()) {
        for edge in part.faces[first].neighbours.iter().filter(|edge| edge.bend == Bend::Convex) {
            let Some(up) = part.faces[edge.face].plane_normal().filter(|_| !seen.contains(&first)) else { continue };
            let draft = part.faces[first].normal(Vec3::zeros()).dot(&up).asin().to_degrees();
            let frame = sweeps::aligned(scene, edge.edge.at(0.5), up);
            let ring = (DRAFTS.low..DRAFTS.high).contains(&draft).then(|| Ring::new(scene, frame, first)).flatten();
            seen.extend(ring.iter().flat_map(|ring| &ring.walls).map(|wall| wall.face));
            found.extend(ring.and_then(|ring| ring.candidate()).map(|it| it.with("draft_angle", draft)));
        }
    }
}

impl<'a> Ring<'a> {
    fn new(scene: &'a Scene<'a>, frame: Frame, first: usize) -> Option<Self> {
        let (part, near) = (scene.part, 4.0 * scene.part.tolerance);
        let lean = part.faces[first].normal(frame.origin).dot(&frame.z);
        let span = |face: usize| Range::above(frame.origin.dot(&frame.z), part.faces[face].region.span(frame.z));
        let is_joint = |edge: &&Neighbour| {
            let normal = part.faces[edge.face].normal(edge.edge.at(0.5));
            edge.edge.is_line()
                && span(edge.face).high.abs() <= near
                && (normal.dot(&frame.z) - lean).abs() < small::NEAR
        };
        let mut walls: Vec<Wall> = Vec::new();
        while walls.last().is_none_or(|last| last.joints[1].face != first) {
            let index = walls.last().map_or(first, |last| last.joints[1].face);
            let face = &part.faces[index];
            let mut joints: [&Neighbour; 2] =
                Vec::from_iter(face.neighbours.iter().filter(is_joint)).try_into().ok()?;
            let along = face.samples()[0].normal.cross(&frame.z);
            if (joints[1].edge.at(0.5) - joints[0].edge.at(0.5)).dot(&along) < 0.0 {
                joints.reverse();
            }
            walls.iter().all(|wall| wall.face != index).then_some(())?;
            walls.push(Wall { face: index, joints });
        }
        let foot = walls.iter().map(|wall| span(wall.face).low).fold(f64::NEG_INFINITY, f64::max);
        Some(Self { scene, frame, walls, foot })
    }

    fn part(&self) -> &'a Part {
        self.scene.part
    }

    fn sweep(&self) -> Sweep {
        Sweep::Along(self.frame)
    }

    /// Where a wall's joints are at a level.
    fn ends(&self, wall: &Wall, level: f64) -> [Vec2; 2] {
        wall.joints.map(|joint| {
            let [a, b] = [0.0, 1.0].map(|share| self.frame.local(joint.edge.at(share)));
            a.lerp(&b, (level - a.z) / (b.z - a.z)).xy()
        })
    }

    /// A wall at its foot. A corner that leans as a whole counts as the flat between its joints.
    fn side(&self, wall: &Wall) -> Option<Side> {
        let ([from, to], face) = (self.ends(wall, self.foot), &self.part().faces[wall.face]);
        match face.region.surface {
            Surface::Plane(_) => Some(Side::Line { from, to }),
            Surface::Cylinder { .. } if face.sign < 0.0 => Some(Side::Line { from, to }),
            Surface::Cone { frame, .. } if frame.z.cross(&self.frame.z).norm() < small::CLOSE => {
                let [a, b] = [from, to].map(|end| end - self.frame.local(frame.origin).xy());
                let turn = (-face.sign * a.perp(&b)).atan2(a.dot(&b)).rem_euclid(2.0 * PI);
                Some(Side::bulged(from, to, -face.sign * (turn / 4.0).tan()))
            }
            _ => None,
        }
    }

    /// The air in front of the flat between a wall's joints.
    fn front(&self, wall: &Wall) -> HalfSpace {
        let ([from, to], [over, _]) = (self.ends(wall, self.foot), self.ends(wall, 0.0));
        let [from, to, over] = [(from, self.foot), (to, self.foot), (over, 0.0)].map(|(p, z)| self.sweep().point(p, z));
        HalfSpace::behind(from, (to - from).cross(&(over - from)).normalize())
    }

    /// The air between a wall and the upright one at its foot.
    fn wedges(&self, index: usize, side: &Side) -> Vec<BasicShape> {
        let (wall, count) = (&self.walls[index], self.walls.len());
        let (surface, top) = (&self.part().faces[wall.face].region.surface, self.ends(wall, 0.0));
        if let Side::Arc { centre, radius, start, sweep } = *side {
            let corners =
                [Vec2::new(radius, self.foot), Vec2::new((top[0] - centre).norm(), 0.0), Vec2::new(radius, 0.0)];
            let profile = Profile::polygon(&if sweep > 0.0 { corners } else { [corners[0], corners[2], corners[1]] });
            let axis = Sweep::About(self.frame.at(self.sweep().point(centre, 0.0)));
            return vec![BasicShape::new(axis, profile, start.min(start + sweep), start.max(start + sweep))];
        }
        let (along, corners) = (side.tangent(0.0), [side.from(), side.to(), top[0], top[1]]);
        let [x, y] = [along, left(along)].map(|axis| spread(corners.map(|corner| corner.dot(&axis))));
        let shadow = rectangle(x, Range::new(y.low - y.length(), y.high)).moved(along.y.atan2(along.x), Vec2::zeros());
        let beside = [index + count - 1, index + 1].map(|other| &self.walls[other % count]);
        let is_mitred =
            |end: &usize| (top[*end] - corners[*end]).dot(&along) * (*end as f64 - 0.5) > self.part().tolerance;
        let clip = [wall].into_iter().chain((0..2).filter(is_mitred).map(|end| beside[end])).map(|it| self.front(it));
        let mut wedges =
            vec![BasicShape { clip: clip.collect(), ..BasicShape::new(self.sweep(), shadow, self.foot, 0.0) }];
        if let Surface::Cylinder { frame, radius } = *surface {
            let frame = Frame::about(
                frame.foot(self.sweep().point(side.from(), self.foot)),
                frame.z * frame.z.dot(&self.frame.z).signum(),
            );
            let [from, to] = wall.joints.map(|joint| frame.local(joint.edge.at(0.5)).xy());
            let segment = Profile::single(vec![
                Side::bulged(from, to, (from.angle(&to) / 4.0).tan()),
                Side::Line { from: to, to: from },
            ]);
            let levels = [(self.foot, -1.0), (0.0, 1.0)];
            let clip = levels
                .map(|(z, sign)| HalfSpace::behind(self.sweep().point(Vec2::zeros(), z), self.frame.z * sign))
                .into();
            let reach = 4.0 * radius - self.foot / frame.z.dot(&self.frame.z);
            wedges.push(BasicShape { clip, ..BasicShape::new(Sweep::Along(frame), segment, -4.0 * radius, reach) });
        }
        wedges
    }

    /// The faces across the edges of some others, that reach below the walls' foot or lie at it.
    fn under(&self, faces: &[usize]) -> Vec<usize> {
        let part = self.part();
        let highest = |face: usize| part.faces[face].region.span(self.frame.z).1 - self.frame.origin.dot(&self.frame.z);
        let mut under: Vec<usize> =
            faces.iter().flat_map(|&face| &part.faces[face].neighbours).map(|it| it.face).collect();
        under.retain(|&face| !faces.contains(&face) && highest(face) < self.foot * (1.0 - small::COARSE));
        under.sort_unstable();
        under.dedup();
        under
    }

    fn is_level(&self, face: usize) -> bool {
        self.part().faces[face].plane_normal().is_some_and(|normal| normal.cross(&self.frame.z).norm() < small::CLOSE)
    }

    fn candidate(&self) -> Option<Candidate> {
        let (part, sweep) = (self.part(), self.sweep());
        let sides: Vec<Side> = self.walls.iter().map(|wall| self.side(wall)).collect::<Option<_>>()?;
        let profile = Some(Profile::single(sides.clone())).filter(|profile| profile.area() > 0.0)?;
        let mut shapes = vec![BasicShape::new(sweep, profile.clone(), self.foot, 0.0)];
        shapes.extend(sides.iter().enumerate().flat_map(|(index, side)| self.wedges(index, side)));
        shapes.iter().all(|shape| part.is_clear(shape)).then_some(())?;
        let faces: Vec<usize> = self.walls.iter().map(|wall| wall.face).collect();
        let (under, mut bottom, mut measures) = (self.under(&faces), self.foot, vec![("reachable", 1.0)]);
        if !under.iter().all(|&face| self.is_level(face)) {
            let (radius, floor) = self.blend(&under, &mut shapes)?;
            bottom = floor;
            measures.push(("floor_blend_radius", radius));
        }
        let corners = faces.iter().filter_map(|&face| match part.faces[face].region.surface {
            Surface::Cylinder { radius, .. } => Some(radius),
            _ => None,
        });
        measures.extend(corners.reduce(f64::min).map(|radius| ("concave_radius", radius)));
        let leaning =
            faces.iter().enumerate().map(|(index, &face)| Touch { own: ShapeFace::Side(index), face }).collect();
        Some(Candidate { shapes, leaning, measures, ..Candidate::new(BasicShape::new(sweep, profile, bottom, 0.0)) })
    }

    /// Adds the air over a floor and the `fillets` round it. Returns their radius and its level.
    fn blend(&self, fillets: &[usize], shapes: &mut Vec<BasicShape>) -> Option<(f64, f64)> {
        let (part, sweep) = (self.part(), self.sweep());
        let strips = || fillets.iter().filter_map(|&face| self.scene.strips.get(part, face));
        let form @ Form::Fillet(radius) = strips().next()?.form else { return None };
        strips().all(|strip| strip.form.is_like(&form)).then_some(())?;
        let floor = &part.faces[self.under(fillets).into_iter().find(|&face| self.is_level(face))?];
        // The chord of a curve that is no arc leaves a little more to the corner beside it.
        let side = |edge: &Neighbour| match edge.edge.curve {
            Curve::Line { .. } | Curve::Ellipse { .. } if !part.faces[edge.face].region.surface.is_freeform() => {
                shadow::exact(&edge.edge, &sweep, part.tolerance)
            }
            _ => shadow::exact(&Segment::line(edge.edge.at(0.0), edge.edge.at(1.0)), &sweep, part.tolerance),
        };
        let rim = floor.neighbours.iter().filter(|edge| fillets.contains(&edge.face));
        let zones = Arrangement::new(&rim.map(side).collect::<Option<Vec<_>>>()?, part.tolerance)?;
        let (profile, level) =
            (zones.outline(&Vec::from_iter(0..zones.zones.len()))?, sweep.travel(floor.region.measure.anchor));
        shapes.push(Some(BasicShape::new(sweep, profile, level, self.foot)).filter(|shape| part.is_clear(shape))?);
        shapes.extend(strips().filter_map(|strip| strip.shape(part).cloned()));
        Some((radius, level))
    }
}
