//! Frames. All are right-handed, but for those that place a mirror image.

use serde::{Deserialize, Serialize};

use crate::{Vec2, Vec3, small};

/// An origin and three orthonormal axes.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Frame {
    pub origin: Vec3,
    pub x: Vec3,
    pub y: Vec3,
    pub z: Vec3,
}

/// Some unit vector at right angles to the unit vector `v`; a world axis where one fits.
pub fn perpendicular(v: Vec3) -> Vec3 {
    let axis = if v.x.abs() < 0.8 { Vec3::x() } else { Vec3::y() };
    (axis - v * v.dot(&axis)).normalize()
}

impl Frame {
    /// The frame whose z axis is `z` and whose x axis is as near to `x` as it can be.
    pub fn new(origin: Vec3, x: Vec3, z: Vec3) -> Self {
        let z = z.normalize();
        let x = (x - z * x.dot(&z)).try_normalize(small::EXACT * x.norm()).unwrap_or_else(|| perpendicular(z));
        Self { origin, x, y: z.cross(&x), z }
    }

    /// A frame about `z`, where the x axis does not matter.
    pub fn about(origin: Vec3, z: Vec3) -> Self {
        Self::new(origin, Vec3::zeros(), z)
    }

    pub fn world() -> Self {
        Self::about(Vec3::zeros(), Vec3::z())
    }

    pub fn at(self, origin: Vec3) -> Self {
        Self { origin, ..self }
    }

    pub fn is_mirrored(&self) -> bool {
        self.x.cross(&self.y).dot(&self.z) < 0.0
    }

    pub fn axes(&self) -> [Vec3; 3] {
        [self.x, self.y, self.z]
    }

    #[inline]
    pub fn local(&self, p: Vec3) -> Vec3 {
        self.local_direction(p - self.origin)
    }

    #[inline]
    pub fn local_direction(&self, d: Vec3) -> Vec3 {
        Vec3::new(d.dot(&self.x), d.dot(&self.y), d.dot(&self.z))
    }

    #[inline]
    pub fn point(&self, local: Vec3) -> Vec3 {
        self.origin + self.direction(local)
    }

    #[inline]
    pub fn direction(&self, local: Vec3) -> Vec3 {
        self.x * local.x + self.y * local.y + self.z * local.z
    }

    /// The world frame of `inner`, which is given in this frame's coordinates.
    pub fn place(&self, inner: &Frame) -> Frame {
        Frame::new(self.point(inner.origin), self.direction(inner.x), self.direction(inner.z))
    }

    /// The unit vector at `angle` from x towards y.
    #[inline]
    pub fn radial(&self, angle: f64) -> Vec3 {
        let (sin, cos) = crate::angles::sin_cos(angle);
        self.x * cos + self.y * sin
    }

    /// The distance of `p` from the z axis, and its height along it.
    #[inline]
    pub fn meridian(&self, p: Vec3) -> Vec2 {
        let local = self.local(p);
        Vec2::new(local.xy().norm(), local.z)
    }

    /// The angle of `p` about the z axis, from -π to π.
    #[inline]
    pub fn angle(&self, p: Vec3) -> f64 {
        let d = p - self.origin;
        d.dot(&self.y).atan2(d.dot(&self.x))
    }

    /// The point of the z axis nearest to `p`.
    pub fn foot(&self, p: Vec3) -> Vec3 {
        self.origin + self.z * (p - self.origin).dot(&self.z)
    }
}
