//! Faces so thin that the chords of their two sides cross, however well each follows its edge.

use refeature_geometry::{Region, Vec3};

use super::face::Triangles;
use super::outlines::Outlines;

/// Closes the one loop of a face that is narrower than `sag`, always across the shortest gap.
pub(super) fn zip(region: &Region, outlines: &Outlines, sag: f64) -> Option<Triangles> {
    let mut left: Vec<_> = region.boundary.iter().collect();
    let (mut points, mut at) = (Vec::<Vec3>::new(), left.first().filter(|_| region.half_width() < sag)?.vertices[0]);
    while !left.is_empty() {
        let coedge = left.swap_remove(left.iter().position(|coedge| coedge.vertices[0] == at)?);
        points.extend(outlines.chords(coedge).into_iter().map(|(_, [from, _])| from));
        at = coedge.vertices[1];
    }
    let (mut ring, mut triangles) = ((0..points.len()).collect::<Vec<_>>(), Vec::new());
    while ring.len() > 2 {
        let ear = |i: usize| [i + ring.len() - 1, i, i + 1].map(|place| ring[place % ring.len()]);
        let gap = |i: &usize| (points[ear(*i)[0]] - points[ear(*i)[2]]).norm();
        let tip = (0..ring.len()).min_by(|a, b| gap(a).total_cmp(&gap(b)))?;
        triangles.push(ear(tip));
        ring.remove(tip);
    }
    Some((points, triangles))
}
