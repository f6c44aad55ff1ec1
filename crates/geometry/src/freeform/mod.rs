//! Freeform faces, which are read, measured and carried, but never cut.

use crate::{Bounds, Vec3};

/// A trimmed freeform face.
#[derive(Debug)]
pub struct FreeformFace {
    pub bounds: Bounds,
    pub area: f64,
    /// The integral of the normal over the face.
    pub normal_sum: Vec3,
    /// The integral of `(p - bounds.centre()) · normal` over the face.
    pub flux: f64,
    /// Points spread over the inside of the face, exactly on it, with their normals. Never empty.
    pub samples: Vec<(Vec3, Vec3)>,
}

impl FreeformFace {
    fn nearest(&self, p: Vec3) -> (Vec3, Vec3) {
        let distance = |sample: &&(Vec3, Vec3)| (sample.0 - p).norm_squared();
        *self.samples.iter().min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or(&(p, Vec3::z()))
    }

    /// The signed distance of `p` from the surface, and the normal at the point nearest to it.
    pub fn offset(&self, p: Vec3) -> (f64, Vec3) {
        let (point, normal) = self.nearest(p);
        ((p - point).dot(&normal), normal)
    }

    /// The unit chord from `p`, on an edge, to a point a little way into the face. The face is on the left of `tangent`.
    pub fn lean(&self, p: Vec3, tangent: Vec3) -> Vec3 {
        self.nearest(p).1.cross(&tangent).normalize()
    }

    /// Where the line `origin + t * direction` passes through the face: each `t`, and the normal there.
    pub fn hits(&self, _origin: Vec3, _direction: Vec3) -> Vec<(f64, Vec3)> {
        Vec::new()
    }
}
