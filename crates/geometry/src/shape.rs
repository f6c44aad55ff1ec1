//! Basic shapes: extrusions and revolutions of profiles, cut by half-spaces.

use std::f64::consts::{FRAC_PI_2, TAU};

use crate::profile::encloses;
use crate::{Bounds, Frame, Profile, Segment, Side, Sweep, Vec2, Vec3, small};

/// The points with `normal · p < offset`. The normal is a unit vector.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct HalfSpace {
    pub normal: Vec3,
    pub offset: f64,
}

impl HalfSpace {
    /// The points behind the plane through `point`.
    pub fn behind(point: Vec3, normal: Vec3) -> Self {
        Self { normal, offset: normal.dot(&point) }
    }

    pub fn depth(&self, p: Vec3) -> f64 {
        self.offset - self.normal.dot(&p)
    }
}

/// A face of a basic shape.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum ShapeFace {
    /// The profile where the sweep starts.
    Start,
    End,
    /// What a side sweeps, counted through the profile's loops.
    Side(usize),
    Clip(usize),
}

impl ShapeFace {
    pub fn label(self) -> u64 {
        match self {
            Self::Start => 0,
            Self::End => 1,
            Self::Side(index) => 2 + 2 * index as u64,
            Self::Clip(index) => 3 + 2 * index as u64,
        }
    }

    pub fn from_label(label: u64) -> Self {
        match label {
            0 => Self::Start,
            1 => Self::End,
            _ if label.is_multiple_of(2) => Self::Side((label / 2 - 1) as usize),
            _ => Self::Clip((label / 2 - 1) as usize),
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct BasicShape {
    pub sweep: Sweep,
    pub profile: Profile,
    /// The height of an extrusion, or the angle of a revolution in radians.
    pub travel: f64,
    pub clip: Vec<HalfSpace>,
}

impl BasicShape {
    /// The profile swept from one travel to a greater one.
    pub fn new(sweep: Sweep, profile: Profile, from: f64, to: f64) -> Self {
        let sweep = match sweep {
            Sweep::Along(_) => Sweep::Along(sweep.plane(from)),
            Sweep::About(frame) => Sweep::About(Frame::new(frame.origin, frame.radial(from), frame.z)),
        };
        Self { sweep, profile, travel: to - from, clip: Vec::new() }
    }

    /// The block that fills a frame from its origin to `size`.
    pub fn block(frame: Frame, size: Vec3) -> Self {
        Self::new(Sweep::Along(frame), Profile::rectangle(Vec2::zeros(), size.xy()), 0.0, size.z)
    }

    /// Whether it is a full revolution, which has no start and no end.
    pub fn is_closed(&self) -> bool {
        matches!(self.sweep, Sweep::About(_)) && self.travel >= TAU - small::EXACT
    }

    /// Whether a side lies on the axis of a revolution, and so sweeps no face.
    pub fn is_on_axis(&self, side: &Side, tolerance: f64) -> bool {
        matches!((self.sweep, side), (Sweep::About(_), Side::Line { from, to }) if from.x.max(to.x) <= tolerance)
    }

    /// How far `p` is inside the start and the end, or outside them if negative.
    pub fn end_depths(&self, p: Vec3) -> [f64; 2] {
        match self.sweep {
            _ if self.is_closed() => [f64::INFINITY; 2],
            Sweep::Along(_) => [self.sweep.travel(p), self.travel - self.sweep.travel(p)],
            Sweep::About(frame) => {
                let gap = (TAU - self.travel) / 2.0;
                let angle = (frame.angle(p) + gap).rem_euclid(TAU) - gap;
                [angle, self.travel - angle].map(|angle| frame.meridian(p).x * angle.clamp(-FRAC_PI_2, FRAC_PI_2).sin())
            }
        }
    }

    /// Whether `p` is inside by more than `margin`; with a negative margin, whether it is that near.
    pub fn holds(&self, p: Vec3, margin: f64) -> bool {
        self.holds_among(p, margin, |_| self.profile.sides().enumerate())
    }

    /// The same, given the sides that matter to a point of the profile's plane: those near it, or on its ray.
    pub(crate) fn holds_among<'a, I>(&self, p: Vec3, margin: f64, sides: impl Fn(Vec2) -> I) -> bool
    where
        I: Iterator<Item = (usize, &'a Side)>,
    {
        if self.end_depths(p).iter().any(|&depth| depth <= margin)
            || self.clip.iter().any(|half| half.depth(p) <= margin)
        {
            return false;
        }
        let mut flat = self.sweep.flatten(p);
        if matches!(self.sweep, Sweep::About(_)) {
            flat.x = flat.x.max(margin.abs() / 4.0).max(small::EXACT);
        }
        let near =
            || sides(flat).any(|(_, side)| side.is_within(flat, margin.abs()) && !self.is_on_axis(side, margin.abs()));
        match encloses(sides(flat).map(|(_, side)| side), flat) {
            true => margin <= 0.0 || !near(),
            false => margin < 0.0 && near(),
        }
    }

    /// The least and the greatest of `direction · p`, ignoring clips. Exact for extrusions; for revolutions, a bound.
    pub fn span(&self, direction: Vec3) -> (f64, f64) {
        let frame = self.sweep.frame();
        let (base, local) = (frame.origin.dot(&direction), frame.local_direction(direction));
        let (low, high) = match self.sweep {
            Sweep::Along(_) => {
                let ((low, high), along) = (self.profile.span(local.xy()), local.z * self.travel);
                (low + along.min(0.0), high + along.max(0.0))
            }
            Sweep::About(_) => {
                let (least, most) =
                    Segment { curve: self.sweep.path(Vec2::x()), start: 0.0, end: self.travel }.span(direction);
                let reach = |out: f64| self.profile.span(Vec2::new(out - base, local.z));
                let ((low, _), (_, high)) = (reach(least), reach(most));
                (low, high)
            }
        };
        (base + low, base + high)
    }

    pub fn bounds(&self) -> Bounds {
        Bounds::spanning(|axis| self.span(axis))
    }

    /// The volume without clips, of a shape whose sides have the inside on their left.
    pub fn swept_volume(&self) -> f64 {
        if matches!(self.sweep, Sweep::Along(_)) {
            return self.profile.area() * self.travel;
        }
        // Pappus: the profile's moment about the axis, as the integral of x²/2 dy round it.
        let moment = |side: &Side| {
            let steps = 1 + (side.sweep().abs() * 3.0) as usize;
            let term = |share: f64| side.at(share).x.powi(2) / 2.0 * side.tangent(share).y * side.length();
            crate::measure::gauss(0.0, 1.0, steps).map(|(share, weight)| term(share) * weight).sum::<f64>()
        };
        self.profile.sides().filter(|side| side.length() > 0.0).map(moment).sum::<f64>() * self.travel
    }

    /// Whether it is the same volume as another, which may be drawn in another frame.
    pub fn is_same(&self, other: &Self, tolerance: f64) -> bool {
        let agrees = |own: &Self, other: &Self| {
            let flat = own.profile.sides().filter(|side| !own.is_on_axis(side, tolerance));
            let flat = flat.flat_map(|side| [side.from(), side.at(0.37)]);
            flat.flat_map(|at| [0.0, 0.41, 1.0].map(|share| own.sweep.point(at, share * own.travel)))
                .filter(|&p| own.clip.iter().all(|half| half.depth(p) > -tolerance / 2.0))
                .all(|p| other.holds(p, -tolerance) && !other.holds(p, tolerance))
        };
        self == other || (self.clip.len() == other.clip.len() && agrees(self, other) && agrees(other, self))
    }

    /// The face that `p` is on, if the shape is on the side of it that `inward` points to.
    pub fn face_at(&self, p: Vec3, inward: Vec3, tolerance: f64) -> Option<ShapeFace> {
        self.face_among(p, inward, tolerance, |_| self.profile.sides().enumerate())
    }

    pub(crate) fn face_among<'a, I>(
        &self,
        p: Vec3,
        inward: Vec3,
        tolerance: f64,
        sides: impl Fn(Vec2) -> I,
    ) -> Option<ShapeFace>
    where
        I: Iterator<Item = (usize, &'a Side)>,
    {
        let (step, [start, end]) = (3.0 * tolerance, self.end_depths(p));
        if start.min(end) < -step {
            return None;
        }
        if !self.holds_among(p + inward * step, 0.0, &sides) || self.holds_among(p - inward * step, 0.0, &sides) {
            return None;
        }
        let flat = self.sweep.flatten(p);
        let sides = sides(flat).filter(|(_, side)| !self.is_on_axis(side, tolerance));
        let sides = sides.map(|(index, side)| (side.distance(flat), ShapeFace::Side(index)));
        let clips = self.clip.iter().enumerate().map(|(index, half)| (half.depth(p).abs(), ShapeFace::Clip(index)));
        let faces =
            [(start.abs(), ShapeFace::Start), (end.abs(), ShapeFace::End)].into_iter().chain(sides).chain(clips);
        let (distance, face) = faces.min_by(|(a, _), (b, _)| a.total_cmp(b))?;
        (distance <= step).then_some(face)
    }

    /// The same volume, of an extrusion or a full revolution, with z the other way.
    pub fn flipped(&self) -> Self {
        let frame = self.sweep.frame();
        let turned = Frame { y: -frame.y, z: -frame.z, ..*frame };
        let sweep = match self.sweep {
            Sweep::Along(_) => Sweep::Along(turned.at(frame.origin + frame.z * self.travel)),
            Sweep::About(_) => Sweep::About(turned),
        };
        let mirrored = |side: &Side| side.reversed().moved(true, nalgebra::Rotation2::identity(), Vec2::zeros());
        let loops = self.profile.loops.iter().map(|sides| sides.iter().rev().map(mirrored).collect()).collect();
        Self { sweep, profile: Profile { loops }, travel: self.travel, clip: self.clip.clone() }
    }

    /// The same shape, given in the coordinates of `frame`, in world coordinates. In a mirror image, sides keep their
    /// order, and so run the other way round.
    pub fn placed(&self, frame: &Frame) -> Self {
        let (is_mirrored, mut profile) = (frame.is_mirrored(), self.profile.clone());
        let sweep = match self.sweep {
            Sweep::Along(own) => Sweep::Along(frame.place(&own)),
            Sweep::About(own) if is_mirrored => {
                Sweep::About(frame.place(&Frame::new(own.origin, own.radial(self.travel), own.z)))
            }
            Sweep::About(own) => Sweep::About(frame.place(&own)),
        };
        if is_mirrored && matches!(sweep, Sweep::Along(_)) {
            let mirrored = |side: &mut Side| *side = side.moved(true, nalgebra::Rotation2::identity(), Vec2::zeros());
            profile.loops.iter_mut().flatten().for_each(mirrored);
        }
        let place =
            |half: &HalfSpace| HalfSpace::behind(frame.point(half.normal * half.offset), frame.direction(half.normal));
        Self { sweep, profile, travel: self.travel, clip: self.clip.iter().map(place).collect() }
    }
}
