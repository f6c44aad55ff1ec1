//! Rays against the part.

use refeature_conversion::{Part, PartFace};
use refeature_geometry::intersect::ray_face;
use refeature_geometry::{Bounds, Frame, Surface, Vec3, small};

use crate::{ALIGNED, parallel};

/// Where a ray meets a face.
#[derive(Clone, Copy)]
pub(crate) struct Hit {
    pub distance: f64,
    /// Between the ray and the normal that points into the air: negative on the way into material.
    pub cosine: f64,
    pub face: usize,
}

/// Some of the part's faces, to cast rays at.
pub(crate) struct Obstacles<'a> {
    part: &'a Part,
    faces: Vec<usize>,
}

/// How far from a face a ray starts, so that it meets neither that face nor one that continues it.
pub(crate) fn clearance(part: &Part) -> f64 {
    (30.0 * part.tolerance).max(small::NEAR * part.bounds.diagonal())
}

impl<'a> Obstacles<'a> {
    pub fn within(part: &'a Part, bounds: Bounds) -> Self {
        Self { part, faces: part.near(bounds).map(|(index, _)| index).collect() }
    }

    /// The faces that one ray could meet.
    pub fn on_ray(part: &'a Part, origin: Vec3, direction: Vec3, range: f64) -> Self {
        let is_met = |bounds: &Bounds| {
            let within = bounds.grown(2.0 * part.tolerance).clip(origin, direction);
            within.is_some_and(|(near, far)| far >= 0.0 && near <= range)
        };
        Self { part, faces: part.select(is_met).map(|(index, _)| index).collect() }
    }

    /// The faces through which a ray from within `bounds` could enter material, going in a direction.
    pub fn ahead(part: &'a Part, bounds: Bounds, direction: Vec3) -> Self {
        let frame = Frame::about(Vec3::zeros(), direction);
        let seen = |bounds: &Bounds| {
            let (centre, half) = (frame.local(bounds.centre()), (bounds.max - bounds.min) / 2.0);
            let reach = Vec3::from(frame.axes().map(|axis| axis.abs().dot(&half)));
            Bounds { min: centre - reach, max: centre + reach }
        };
        let mut column = seen(&bounds).grown(2.0 * clearance(part));
        column.max.z = f64::INFINITY;
        let opposes = |face: &PartFace| match face.region.surface {
            Surface::Plane(plane) => plane.z.dot(&direction) * face.sign < -ALIGNED,
            Surface::Cylinder { frame, .. } => !parallel(frame.z, direction),
            _ => true,
        };
        let in_column = part.select(|bounds| seen(bounds).overlaps(&column));
        Self { part, faces: in_column.filter(|(_, face)| opposes(face)).map(|(index, _)| index).collect() }
    }

    pub fn faces(&self) -> impl Iterator<Item = (usize, &'a PartFace)> {
        self.faces.iter().map(|&index| (index, &self.part.faces[index]))
    }

    fn hits(&self, origin: Vec3, direction: Vec3, range: f64) -> impl Iterator<Item = Hit> {
        const FEW: usize = 200;
        let met = (self.faces.len() > FEW).then(|| Self::on_ray(self.part, origin, direction, range).faces);
        let all = if met.is_some() { &[] } else { &self.faces[..] };
        let met = met.into_iter().flatten().filter(|face| self.faces.binary_search(face).is_ok());
        all.iter().copied().chain(met).flat_map(move |index| {
            let face = &self.part.faces[index];
            let mut hits = Vec::new();
            ray_face(origin, direction, (0.0, range), &face.region, self.part.tolerance / 4.0, &mut hits);
            hits.into_iter().map(move |hit| Hit { distance: hit.t, cosine: hit.cosine * face.sign, face: index })
        })
    }

    /// Whether a ray through air stays in it for so far.
    pub fn is_clear(&self, origin: Vec3, direction: Vec3, range: f64) -> bool {
        !self.hits(origin, direction, range).any(|hit| hit.cosine < -ALIGNED)
    }

    pub fn first(&self, origin: Vec3, direction: Vec3, range: f64) -> Option<Hit> {
        let crossings = self.hits(origin, direction, range).filter(|hit| hit.cosine.abs() > ALIGNED);
        crossings.min_by(|a, b| a.distance.total_cmp(&b.distance))
    }
}
