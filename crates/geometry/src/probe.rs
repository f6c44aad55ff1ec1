//! A basic shape that is asked about many points. The sides of a large profile are sorted into bands, so that each
//! question looks at a few of them.

use std::cell::{Cell, OnceCell};

use crate::bands::Bands;
use crate::profile::RAY;
use crate::{BasicShape, Bounds, Profile, ShapeFace, Side, Vec2, Vec3, left, small};

/// A profile with no more sides than this is always scanned.
const FEW_SIDES: usize = 10;
/// Sorting costs about as much as this many scans.
const SCANS: usize = 6;

pub struct Probe<'a> {
    pub shape: &'a BasicShape,
    pub bounds: Bounds,
    /// The greatest margin that the bands allow for.
    reach: f64,
    asked: Cell<usize>,
    bands: OnceCell<Sorted<'a>>,
}

/// The sides, in bands along the ray that tells what is inside.
struct Sorted<'a> {
    sides: Vec<&'a Side>,
    bands: Bands,
    /// No side matters to a point outside these.
    corners: [Vec2; 2],
}

impl<'a> Sorted<'a> {
    fn new(profile: &'a Profile, reach: f64) -> Self {
        let [min, max] = profile.corners();
        let reach = reach + small::EXACT * (min.norm() + max.norm());
        let spans = profile.sides().map(|side| side.span(left(RAY)));
        let bands = Bands::new(&Vec::from_iter(spans.map(|(from, to)| (from - reach, to + reach))));
        Self { sides: profile.sides().collect(), bands, corners: [min.add_scalar(-reach), max.add_scalar(reach)] }
    }

    fn near(&self, p: Vec2) -> impl Iterator<Item = (usize, &'a Side)> {
        let is_near = self.corners[0] <= p && p <= self.corners[1];
        let places = if is_near { self.bands.at(RAY.perp(&p)) } else { &[] };
        places.iter().map(|&place| (place as usize, self.sides[place as usize]))
    }
}

impl BasicShape {
    /// For questions whose margins are a few times this tolerance.
    pub fn probe(&self, tolerance: f64) -> Probe<'_> {
        Probe {
            shape: self,
            bounds: self.bounds(),
            reach: 8.0 * tolerance,
            asked: Cell::new(0),
            bands: OnceCell::new(),
        }
    }
}

impl<'a> Probe<'a> {
    fn bands(&self, margin: f64) -> Option<&Sorted<'a>> {
        let profile = &self.shape.profile;
        self.asked.update(|asked| asked + 1);
        let pays = || self.bands.get().is_some() || profile.loops.iter().map(Vec::len).sum::<usize>() > FEW_SIDES;
        (self.asked.get() > SCANS && margin.abs() <= self.reach && pays())
            .then(|| self.bands.get_or_init(|| Sorted::new(profile, self.reach)))
    }

    /// As [`BasicShape::holds`].
    #[inline]
    pub fn holds(&self, p: Vec3, margin: f64) -> bool {
        self.bounds.reaches(p, self.reach + margin.abs())
            && match self.bands(margin) {
                Some(bands) => self.shape.holds_among(p, margin, |flat| bands.near(flat)),
                None => self.shape.holds(p, margin),
            }
    }

    /// As [`BasicShape::face_at`].
    #[inline]
    pub fn face_at(&self, p: Vec3, inward: Vec3, tolerance: f64) -> Option<ShapeFace> {
        self.bounds.reaches(p, 3.0 * tolerance).then_some(())?;
        match self.bands(3.0 * tolerance) {
            Some(bands) => self.shape.face_among(p, inward, tolerance, |flat| bands.near(flat)),
            None => self.shape.face_at(p, inward, tolerance),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Frame, Sweep};

    #[test]
    fn the_bands_give_the_answers_of_a_scan() {
        let vertex = |k: i32| {
            let (angle, radius) = (f64::from(k) * std::f64::consts::TAU / 60.0, f64::from(7 + k * 7 % 3));
            [20.0 + radius * angle.cos(), radius * angle.sin(), f64::from(k % 3 - 1) * 0.2]
        };
        let profile = Profile::from_vertices(&[(0..60).map(vertex).collect()]);
        for sweep in [Sweep::Along(Frame::world()), Sweep::About(Frame::world())] {
            let shape = BasicShape::new(sweep, profile.clone(), 0.0, 2.0);
            let (probe, mut inside) = (shape.probe(0.01), 0);
            for (side, k) in profile.sides().flat_map(|side| (-9..9).map(move |k| (side, f64::from(k)))) {
                let (share, plane) = (0.5 + k / 20.0, sweep.plane(1.0));
                let inward = left(side.tangent(share));
                let p = sweep.point(side.at(share) + inward * k.powi(3) * 0.003, 1.0);
                for margin in [0.0, 0.05, -0.05, -0.5] {
                    assert_eq!(probe.holds(p, margin), shape.holds(p, margin));
                }
                let inward = plane.direction(inward.push(0.0));
                assert_eq!(probe.face_at(p, inward, 0.01), shape.face_at(p, inward, 0.01));
                inside += usize::from(probe.holds(p, 0.0));
            }
            assert!(probe.bands.get().is_some() && (300..800).contains(&inside));
        }
    }
}
