//! Triangles for the faces of a body. Neighbouring faces take their points from the same edges, so there are no cracks.

mod cells;
mod face;
mod layout;
mod outlines;
mod sliver;

use refeature_cellular::CellularModel;
use refeature_geometry::{Bounds, Region, Vec3, small};

use crate::brep::Side;
use crate::{Body, ExportError};
pub use cells::{CellMesh, EdgeMesh, FaceMesh};
use outlines::Outlines;

/// How far a chord may stand off its curve, as a share of the body's diagonal.
const SAG: f64 = 2.0 * small::NEAR;
/// How often to divide chords that cross before giving up.
const ROUNDS: usize = 12;

/// A corner of triangles, with the normal of the surface there.
#[derive(Clone, Copy)]
pub struct MeshPoint {
    pub place: Vec3,
    pub normal: Vec3,
}

/// The triangles of one cell face, counter-clockwise from outside the body.
pub(crate) struct Sheet {
    /// Their normals point outward.
    pub points: Vec<MeshPoint>,
    pub triangles: Vec<[usize; 3]>,
    pub label: usize,
}

pub(crate) fn sheets(model: &CellularModel, body: &Body) -> Result<Vec<Sheet>, ExportError> {
    let sides: Vec<Side> = body.lumps.concat();
    let regions: Vec<_> = sides.iter().map(|side| &*model.face(side.face).region).collect();
    let sag = SAG * Bounds::around(regions.iter().map(|region| region.bounds)).diagonal();
    let (done, _) = triangulate(&regions, sag);
    let sheet = |(side, done): (Side, Option<face::Triangles>)| {
        let region = &model.face(side.face).region;
        let (points, mut triangles) = done.ok_or_else(|| ExportError::Mesh(region.inner_point()))?;
        // Both formats hold single precision, in which the ends of a tiny chord may be one point.
        let apart = |a: usize, b: usize| points[a].cast::<f32>() != points[b].cast::<f32>();
        triangles.retain(|&[a, b, c]| apart(a, b) && apart(b, c) && apart(c, a));
        if side.front {
            triangles.iter_mut().for_each(|corners| corners.reverse());
        }
        let sign = if side.front { -1.0 } else { 1.0 };
        let point = |place| MeshPoint { place, normal: region.surface.normal(place) * sign };
        Ok(Sheet { points: points.into_iter().map(point).collect(), triangles, label: side.label })
    };
    sides.into_iter().zip(done).map(sheet).collect()
}

/// The triangles of each region that can be given any, and the chords that they share.
fn triangulate(regions: &[&Region], sag: f64) -> (Vec<Option<face::Triangles>>, Outlines) {
    let mut outlines = Outlines::new(regions, sag);
    let mut done: Vec<Option<face::Triangles>> = regions.iter().map(|_| None).collect();
    for _ in 0..ROUNDS {
        let mut crossing = Vec::new();
        for (region, slot) in regions.iter().zip(&mut done).filter(|(_, slot)| slot.is_none()) {
            let made = face::triangulate(region, &outlines, sag);
            *slot = made
                .or_else(|chords| sliver::zip(region, &outlines, sag).ok_or(chords))
                .map_err(|chords| crossing.extend(chords))
                .ok();
        }
        let changed = outlines.divide(crossing);
        if changed.is_empty() {
            break;
        }
        for (region, slot) in regions.iter().zip(&mut done) {
            slot.take_if(|_| region.boundary.iter().any(|coedge| changed.contains(&coedge.edge)));
        }
    }
    (done, outlines)
}
