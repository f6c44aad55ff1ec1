//! Turning a body so that its directions bear as they should: one constraint gives an axis, another the spin.

use std::f64::consts::PI;

use refeature_geometry::{Frame, Vec3, small};

use crate::Conflict;

/// Directions within this many radians of each other agree.
const ALIGNED: f64 = small::TOLERANCE;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Relation {
    /// They point the same way.
    Same,
    /// They point the same way if they can, and else opposite ways.
    Parallel,
    /// So many degrees apart: if it can be, counter-clockwise about `about`, from the world's to the body's.
    Angle { degrees: f64, about: Vec3 },
}

/// How a unit vector in a body's own frame should stand to one in the world.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bearing {
    pub local: Vec3,
    pub world: Vec3,
    pub relation: Relation,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Orientation {
    /// At the origin.
    pub frame: Frame,
    pub conflicts: Vec<Conflict>,
    /// The bearings that are not met in the sense that they prefer.
    pub contrary: Vec<usize>,
    /// An axis that the body can still turn about.
    pub spin: Option<Vec3>,
}

impl Bearing {
    /// Whether it is met, and whether in the preferred sense too.
    fn judge(&self, frame: &Frame) -> [bool; 2] {
        let turned = frame.direction(self.local);
        let (cross, dot) = (self.world.cross(&turned), self.world.dot(&turned));
        match self.relation {
            Relation::Same => [cross.norm() <= ALIGNED && dot > 0.0; 2],
            Relation::Parallel => [cross.norm() <= ALIGNED, dot > 0.0],
            Relation::Angle { degrees, about } => {
                let (sin, cos) = degrees.to_radians().sin_cos();
                let met = (cross.norm().atan2(dot) - sin.abs().atan2(cos)).abs() <= ALIGNED;
                [met, cross.dot(&about) * sin >= -ALIGNED]
            }
        }
    }

    /// The world directions that its local one can have, if there are only two.
    fn axes(&self) -> Vec<Vec3> {
        match self.relation {
            Relation::Same => vec![self.world],
            Relation::Parallel => vec![self.world, -self.world],
            Relation::Angle { .. } => Vec::new(),
        }
    }

    /// The frames that take `local` to `axis` and meet this bearing, or come nearest to a parallel one.
    fn frames(&self, local: Vec3, axis: Vec3) -> Vec<Frame> {
        let (across, towards) = (self.local.cross(&local).norm(), self.world.cross(&axis).norm());
        if across.min(towards) <= ALIGNED {
            return Vec::new();
        }
        let spins = match self.relation {
            Relation::Same | Relation::Parallel => [0.0, PI],
            Relation::Angle { degrees, .. } => {
                let along = self.local.dot(&local) * self.world.dot(&axis);
                let spin = ((degrees.to_radians().cos() - along) / (across * towards)).clamp(-1.0, 1.0).acos();
                [spin, -spin]
            }
        };
        let (from, to) = (Frame::new(Vec3::zeros(), self.local, local), Frame::new(Vec3::zeros(), self.world, axis));
        spins.map(|spin| carrying(&from, &Frame::new(to.origin, to.radial(spin), axis))).to_vec()
    }
}

/// The frame of a body whose local frame `from` lies on `to`.
fn carrying(from: &Frame, to: &Frame) -> Frame {
    // Quarter turns leave a residue where they mean nothing.
    const RESIDUE: f64 = small::ROUNDING / 100.0;
    let clean = |v: Vec3| v.map(|c| if c.abs() < RESIDUE { 0.0 } else { c });
    let carry = |v: Vec3| clean(to.direction(from.local_direction(v)));
    Frame::new(Vec3::zeros(), carry(Vec3::x()), carry(Vec3::z()))
}

/// The orientation that meets the strongest of `required`. Where they leave a choice, `preferred` makes it.
pub fn orient(required: &[Bearing], preferred: &[Bearing]) -> Orientation {
    let all: Vec<&Bearing> = required.iter().chain(preferred).collect();
    let first = required.iter().position(|bearing| !bearing.axes().is_empty());
    let leading = first.map_or(required.len()..all.len(), |first| first..first + 1);
    let mut candidates: Vec<(Frame, [Option<usize>; 2], Option<Vec3>)> = Vec::new();
    for (first, axis) in leading.flat_map(|first| all[first].axes().into_iter().map(move |axis| (first, axis))) {
        let local = all[first].local;
        for (second, bearing) in all.iter().enumerate() {
            candidates.extend(bearing.frames(local, axis).into_iter().map(|f| (f, [Some(first), Some(second)], None)));
        }
        let any = carrying(&Frame::about(Vec3::zeros(), local), &Frame::about(Vec3::zeros(), axis));
        candidates.push((any, [Some(first), None], Some(axis)));
    }
    let score = |(frame, by, spin): &(Frame, [Option<usize>; 2], Option<Vec3>)| {
        let (met, senses): (Vec<bool>, Vec<bool>) = required.iter().map(|one| one.judge(frame).into()).unzip();
        let wishes: Vec<[bool; 2]> = preferred.iter().map(|bearing| bearing.judge(frame)).collect();
        (met, spin.is_none(), senses, wishes, std::cmp::Reverse(*by))
    };
    let Some((frame, by, spin)) = candidates.into_iter().rev().max_by_key(score) else {
        // Angles alone never fix a body.
        return Orientation {
            frame: Frame::world(),
            conflicts: Vec::new(),
            contrary: Vec::new(),
            spin: Some(Vec3::x()),
        };
    };
    let conflict = |unmet: usize| {
        let about_axis = |first: usize| required[unmet].frames(all[first].local, frame.direction(all[first].local));
        let spin_matters = by[0].is_some_and(|first| about_axis(first).iter().any(|f| required[unmet].judge(f)[0]));
        let with = by.into_iter().take(1 + usize::from(spin_matters)).flatten();
        Conflict { unmet, with: with.filter(|&other| other < required.len() && other != unmet).collect() }
    };
    let conflicts = (0..required.len()).filter(|&index| !required[index].judge(&frame)[0]).map(conflict).collect();
    let contrary = (0..required.len()).filter(|&index| !required[index].judge(&frame)[1]).collect();
    Orientation { frame, conflicts, contrary, spin }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn same(local: Vec3, world: Vec3) -> Bearing {
        Bearing { local, world, relation: Relation::Same }
    }

    #[test]
    fn one_bearing_leaves_a_spin() {
        let found = orient(&[same(Vec3::z(), -Vec3::y())], &[]);
        assert_eq!((found.frame.z, found.spin), (-Vec3::y(), Some(-Vec3::y())));
    }

    #[test]
    fn an_angle_has_a_sense() {
        for degrees in [30.0, -30.0, 90.0, 180.0, 200.0] {
            let relation = Relation::Angle { degrees, about: Vec3::z() };
            let found = orient(&[same(Vec3::z(), Vec3::z()), Bearing { relation, ..same(Vec3::x(), Vec3::x()) }], &[]);
            assert!((found.frame.x - Frame::world().radial(f64::to_radians(degrees))).norm() < 1e-12, "{degrees}");
            assert!(found.conflicts.is_empty() && found.spin.is_none());
        }
    }

    #[test]
    fn the_weakest_bearing_gives_way() {
        let found = orient(&[same(Vec3::z(), Vec3::z()), same(Vec3::x(), Vec3::y()), same(Vec3::y(), Vec3::y())], &[]);
        assert_eq!((found.frame.x, found.conflicts), (Vec3::y(), vec![Conflict { unmet: 2, with: vec![0, 1] }]));
    }
}
