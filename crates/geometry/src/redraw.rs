//! A basic shape drawn anew: the piece of it behind a plane, or all of it by another sweep.

use std::f64::consts::TAU;

use crate::{BasicShape, Carrier, Frame, HalfSpace, Profile, Side, Sweep, Vec2, Vec3, left, small};

impl Profile {
    /// What has `normal · p` under a level, if one straight side closes that.
    fn under(&self, normal: Vec2, level: f64, tolerance: f64) -> Option<Self> {
        let ([sides], line) = (&self.loops[..], Carrier::Line { point: normal * level, direction: left(normal) })
        else {
            return None;
        };
        let mut kept: Vec<Side> = Vec::new();
        for side in sides {
            let slack = tolerance / side.length();
            let crossings = side.carrier().meet(&line, tolerance).map(|p| side.share(p));
            let mut shares = Vec::from_iter(crossings.filter(|it| (slack..1.0 - slack).contains(it)).chain([0.0, 1.0]));
            shares.sort_by(f64::total_cmp);
            let parts = shares.windows(2).map(|pair| side.part(pair[0], pair[1]));
            kept.extend(parts.filter(|part| part.at(0.5).dot(&normal) < level - tolerance));
        }
        let ends = |index: usize| (kept[index].to(), kept[(index + 1) % kept.len()].from());
        let is_gap = |&index: &usize| (ends(index).0 - ends(index).1).norm() > tolerance;
        let [gap] = Vec::from_iter((0..kept.len()).filter(is_gap))[..] else { return None };
        let (from, to) = ends(gap);
        kept.insert(gap + 1, Side::Line { from, to });
        Some(Self::single(kept))
    }
}

impl BasicShape {
    /// The piece that has `normal · p` under a level, if any has. It is clipped only where no sweep makes it.
    pub fn under(&self, normal: Vec3, level: f64, tolerance: f64) -> Option<Self> {
        let ((low, high), frame) = (self.span(normal), self.sweep.frame());
        (low < level - tolerance).then_some(())?;
        let (local, own) = (frame.local_direction(normal), level - frame.origin.dot(&normal));
        let is_along = local.xy().norm() < small::EXACT;
        let with = |profile| Self { profile, ..self.clone() };
        let between =
            |from, to| Self { clip: self.clip.clone(), ..Self::new(self.sweep, self.profile.clone(), from, to) };
        let drawn = match self.sweep {
            _ if high <= level + tolerance => Some(self.clone()),
            Sweep::Along(_) if is_along && local.z > 0.0 => Some(between(0.0, own)),
            Sweep::Along(_) if is_along => Some(between(-own, self.travel)),
            Sweep::Along(_) if local.z.abs() < small::EXACT => self.profile.under(local.xy(), own, tolerance).map(with),
            Sweep::About(_) if is_along => self.profile.under(Vec2::new(0.0, local.z), own, tolerance).map(with),
            _ => None,
        };
        let clip = [&self.clip[..], &[HalfSpace::behind(normal * level, normal)]].concat();
        Some(drawn.unwrap_or_else(|| Self { clip, ..self.clone() }))
    }

    /// The same volume by the other sweeps that make it: a cylinder is extruded or revolved, and a block has three axes.
    pub fn by_other_sweeps(&self, tolerance: f64) -> Vec<Self> {
        let ([sides], [], frame) = (&self.profile.loops[..], &self.clip[..], self.sweep.frame()) else {
            return Vec::new();
        };
        let along = sides[0].tangent(0.0);
        let ((x, right), (y, top)) = (self.profile.span(along), self.profile.span(left(along)));
        let (size, area) = (Vec2::new(right - x, top - y), self.profile.area());
        let is_rectangle = sides.len() == 4 && size.product() - area <= tolerance * size.sum();
        let [min, max] = self.profile.corners();
        let (middle, radius) = ((min + max) / 2.0, (max.x - min.x) / 2.0);
        let is_round = |side: &Side| {
            matches!(side, Side::Arc { centre, .. } if (centre - middle).norm() <= tolerance) && side.sweep() > 0.0
        };
        match self.sweep {
            Sweep::Along(_) if is_rectangle => {
                let corner = frame.point((along * x + left(along) * y).push(0.0));
                let [x, y, z] = Frame::new(corner, frame.direction(along.push(0.0)), frame.z).axes();
                vec![
                    Self::block(Frame::new(corner, y, x), Vec3::new(size.y, self.travel, size.x)),
                    Self::block(Frame::new(corner, z, y), Vec3::new(self.travel, size.x, size.y)),
                ]
            }
            Sweep::Along(_) if sides.iter().all(is_round) => {
                let profile = Profile::rectangle(Vec2::zeros(), Vec2::new(radius, self.travel));
                vec![Self::new(Sweep::About(frame.at(frame.point(middle.push(0.0)))), profile, 0.0, TAU)]
            }
            Sweep::About(_)
                if is_rectangle && self.is_closed() && sides.iter().any(|it| self.is_on_axis(it, tolerance)) =>
            {
                let circle = Profile::single(vec![Side::circle(Vec2::zeros(), max.x)]).halved();
                vec![Self::new(Sweep::Along(*frame), circle, min.y, max.y)]
            }
            _ => Vec::new(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn tilted() -> Frame {
        Frame::new(Vec3::new(3.0, -2.0, 5.0), Vec3::new(1.0, 2.0, 0.0), Vec3::new(-2.0, 1.0, 2.0))
    }

    fn counterbored() -> BasicShape {
        let corners = [[0.0, 0.0], [7.0, 0.0], [7.0, 5.0], [4.0, 5.0], [4.0, 20.0], [0.0, 20.0]].map(Vec2::from);
        BasicShape::new(Sweep::About(tilted()), Profile::polygon(&corners), 0.0, TAU)
    }

    #[test]
    fn the_pieces_on_both_sides_of_a_plane_add_up() {
        let block = BasicShape::block(tilted(), Vec3::new(10.0, 6.0, 20.0));
        let cases = [(&block, tilted().z, 8.0), (&block, tilted().x, 3.0), (&counterbored(), tilted().z, 5.0)];
        for (shape, normal, distance) in cases {
            let level = tilted().origin.dot(&normal) + distance;
            let [a, b] = [1.0, -1.0].map(|sign| shape.under(normal * sign, level * sign, 1e-6).unwrap());
            assert!(a.clip.is_empty() && b.clip.is_empty() && a.profile.sides().count() == 4);
            assert!((a.swept_volume() + b.swept_volume() - shape.swept_volume()).abs() < 1e-9);
            assert!(shape.under(normal, level - distance, 1e-6).is_none());
        }
    }

    #[test]
    fn other_sweeps_make_the_same_volume() {
        let bore = counterbored().under(tilted().z, tilted().origin.dot(&tilted().z) + 5.0, 1e-6).unwrap();
        let disc = bore.by_other_sweeps(1e-6).remove(0);
        for (shape, count) in [(BasicShape::block(tilted(), Vec3::new(10.0, 6.0, 20.0)), 2), (bore, 1), (disc, 1)] {
            let others = shape.by_other_sweeps(1e-6);
            assert_eq!(others.len(), count);
            for other in others {
                assert!((other.swept_volume() - shape.swept_volume()).abs() < 1e-9);
                assert!((other.bounds().centre() - shape.bounds().centre()).norm() < 1e-9);
            }
        }
        assert!(counterbored().by_other_sweeps(1e-6).is_empty());
    }
}
