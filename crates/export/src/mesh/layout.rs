//! A face laid out flat, in one piece and the same way round.

use std::f64::consts::TAU;

use refeature_geometry::freeform::FreeformFace;
use refeature_geometry::{Region, Surface, Vec2, Vec3, small};

pub(super) enum Layout<'a> {
    Analytic(&'a Region),
    Freeform(&'a FreeformFace, Square),
}

/// How a patch's unit square is bent, so that what is one point in space is one point of the layout.
pub(super) struct Square {
    /// The parameter that goes round, or whose sides may be pinched; the other runs along.
    across: usize,
    closed: bool,
    /// Whether the side at each end is a single point.
    pinched: [bool; 2],
    /// The length along, over that across.
    aspect: f64,
}

impl<'a> Layout<'a> {
    pub fn new(region: &'a Region) -> Self {
        match &region.surface {
            Surface::Freeform(face) => Self::Freeform(face, Square::of(face)),
            _ => Self::Analytic(region),
        }
    }

    pub fn flatten(&self, p: Vec3) -> Option<Vec2> {
        match self {
            Self::Analytic(region) => region.flatten(p),
            Self::Freeform(face, square) => Some(square.flatten(face.nearest(p))),
        }
    }

    pub fn raise(&self, flat: Vec2) -> Option<Vec3> {
        match self {
            Self::Analytic(region) => region.raise(flat),
            Self::Freeform(face, square) => Some(face.patch().point(square.raise(flat))),
        }
    }
}

impl Square {
    fn of(face: &FreeformFace) -> Self {
        let at = |across: usize, a: f64, b: f64| {
            face.patch().point(if across == 0 { Vec2::new(a, b) } else { Vec2::new(b, a) })
        };
        let length = |across: usize, b: f64| -> f64 {
            (0..16).map(f64::from).map(|i| (at(across, (i + 1.0) / 16.0, b) - at(across, i / 16.0, b)).norm()).sum()
        };
        let near = small::CLOSE * (length(0, 0.5) + length(1, 0.5));
        let [u, v] = [0, 1].map(|across| Self {
            across,
            closed: [0.2, 0.5, 0.8].into_iter().all(|b| (at(across, 0.0, b) - at(across, 1.0, b)).norm() < near),
            pinched: [0.0, 1.0].map(|b| length(across, b) < near),
            aspect: (length(1 - across, 0.5) / length(across, 0.5).max(small::TINY)).clamp(small::SLIGHT, 1e3),
        });
        let need = |square: &Self| (square.closed, square.pinched.contains(&true));
        if need(&v) > need(&u) { v } else { u }
    }

    /// Whether the far end is laid out at the centre, and the sign that keeps the layout the same way round.
    fn sense(&self) -> (bool, f64) {
        let turned = self.pinched == [false, true];
        (turned, if turned == (self.across == 0) { 1.0 } else { -1.0 })
    }

    fn hub(&self) -> f64 {
        if self.pinched.contains(&true) { 0.0 } else { 1.0 }
    }

    fn width(&self, along: f64) -> f64 {
        (1.0 - self.hub()).mul_add(along, self.hub())
            * if self.pinched == [true; 2] { 4.0 * (1.0 - along) } else { 1.0 }
    }

    fn flatten(&self, uv: Vec2) -> Vec2 {
        let ((turned, sign), along) = (self.sense(), uv[1 - self.across]);
        let (across, along) = (sign * (uv[self.across] - 0.5), if turned { 1.0 - along } else { along });
        match self.closed {
            true => Vec2::new((TAU * across).cos(), (TAU * across).sin()) * (self.hub() + along),
            false => Vec2::new(along * self.aspect, across * self.width(along)),
        }
    }

    fn raise(&self, flat: Vec2) -> Vec2 {
        let (across, along) = match self.closed {
            true => (flat.y.atan2(flat.x) / TAU, flat.norm() - self.hub()),
            false => (flat.y / self.width(flat.x / self.aspect).max(small::TINY), flat.x / self.aspect),
        };
        let (turned, sign) = self.sense();
        let mut uv = Vec2::repeat(if turned { 1.0 - along } else { along });
        uv[self.across] = 0.5 + sign * across;
        uv.map(|t| t.clamp(0.0, 1.0))
    }
}
