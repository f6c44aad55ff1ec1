//! A solid's size, for the list from which a user picks one.

use refeature_geometry::{Bounds, Solid, SolidFace, Surface, Vec3, small};

/// The sides of the box round a solid. Freeform faces count by their samples, so may bulge a little more.
pub(crate) fn size(solid: &Solid) -> [f64; 3] {
    let bounds = solid.faces.iter().flat_map(|face| bulges(solid, face)).fold(solid.edge_bounds(), Bounds::with);
    (bounds.max - bounds.min).into()
}

/// The points of a face that may lie outside the box round its edges.
fn bulges(solid: &Solid, face: &SolidFace) -> Vec<Vec3> {
    let directions = [Vec3::x(), Vec3::y(), Vec3::z()].into_iter().flat_map(|axis| [axis, -axis]);
    let mut points = face.surface.tips();
    match face.surface {
        Surface::Freeform(ref freeform) => return freeform.points().collect(),
        Surface::Sphere { frame, radius } => points.extend(directions.map(|d| frame.origin + d * radius)),
        Surface::Torus { frame, major, minor } => {
            let out = |d: Vec3| (d - frame.z * d.dot(&frame.z)).try_normalize(small::EXACT).unwrap_or(frame.x);
            points.extend(directions.map(|d| frame.origin + out(d) * major + d * minor));
            points.retain(|&p| face.surface.distance(p).abs() <= small::EXACT * minor);
        }
        _ => {}
    }
    points.retain(|&p| holds(solid, face, p));
    points
}

/// Whether a point of a face's surface is on the left of the edges nearest to it.
fn holds(solid: &Solid, face: &SolidFace, p: Vec3) -> bool {
    let look = |&(edge, forward): &(usize, bool)| {
        let segment = &solid.edges[edge].segment;
        let (foot, tangent) = segment.curve.evaluate(segment.project(p));
        ((p - foot).norm(), (face.surface.normal(foot).cross(&tangent).dot(&(p - foot)) > 0.0) == forward)
    };
    let views: Vec<(f64, bool)> = face.boundary.iter().map(look).collect();
    let least = views.iter().map(|&(distance, _)| distance).fold(f64::INFINITY, f64::min);
    views.iter().all(|&(distance, left)| left || distance > least * (1.0 + small::SAME))
}
