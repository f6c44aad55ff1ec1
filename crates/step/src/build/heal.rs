//! Closes the gaps between vertices and analytic faces.

use refeature_geometry::{Curve, Frame, Surface, Vec3, small};
use rustc_hash::FxHashSet;

use super::settle::{gap, settle};
use super::{MARGIN, Scale, snap};
use crate::draft::{Draft, Path, Support};

/// Moves vertices onto their faces, and snaps surfaces together if the file is sloppy throughout.
/// `fitted` names the faces that were splines, and slivers as wide as `closed` are gone.
/// Returns the largest gap left at a vertex.
pub(super) fn heal(draft: &mut Draft, sides: &[[usize; 2]], fitted: &FxHashSet<u64>, closed: f64, scale: Scale) -> f64 {
    let mut gaps = vec![0.0_f64; draft.vertices.len()];
    for (edge, sides) in draft.edges.iter().zip(sides) {
        for end in edge.ends {
            let p = draft.vertices[end];
            let to_faces = sides.iter().filter_map(|&face| draft.faces[face].analytic()).map(|s| s.distance(p).abs());
            gaps[end] = to_faces.chain(off_path(&edge.path, p).map(|(off, _)| off.norm())).fold(gaps[end], f64::max);
        }
    }
    let largest = gaps.iter().copied().fold(0.0, f64::max);
    // Gaps a thousand times under the tolerance are rounding, and moving them would only spoil round numbers.
    if largest <= small::SLIGHT * scale.finest {
        return largest;
    }
    let (mut vertices, mut left) = settled(draft, sides, scale);

    // One bad vertex says nothing about the rest of the file, so the worst tenth are not counted.
    let corners = draft.faces.iter().filter(|face| fitted.contains(&face.id)).flat_map(|face| &face.boundary);
    let of_fits = corners.map(|&(edge, _)| gaps[draft.edges[edge].ends[0]]).fold(0.0, f64::max).min(scale.exact);
    gaps.sort_by(f64::total_cmp);
    let noise = gaps[gaps.len() * 9 / 10].max(of_fits).max(closed);
    if noise > scale.harmless() / 3.0 {
        let mut others = snap::snapped(draft, (5.0 * noise).min(scale.coarsest / MARGIN).max(1.5 * closed));
        exchange(draft, &mut others);
        match settled(draft, sides, scale) {
            // Snapping one face can pull it off another that it was tangent to.
            (_, gap) if gap > (2.0 * left.max(noise)).min(scale.coarsest).max(scale.harmless()) => {
                exchange(draft, &mut others)
            }
            better => (vertices, left) = better,
        }
    }
    draft.vertices = vertices;
    left
}

/// Swaps faces' surfaces for others, so that doing it twice changes nothing.
fn exchange(draft: &mut Draft, others: &mut [snap::Snapped]) {
    for other in others {
        let face = &mut draft.faces[other.face];
        if let Support::Analytic(surface) = &mut face.support {
            std::mem::swap(surface, &mut other.surface);
            face.outward ^= other.flipped;
        }
    }
}

/// The way from `p` to an arc, and the arc's tangent there. Other paths follow their vertices.
fn off_path(path: &Path, p: Vec3) -> Option<(Vec3, Vec3)> {
    let &Path::Arc { centre, x, y } = path else { return None };
    let ellipse = Curve::Ellipse { centre, x, y };
    let (foot, tangent) = ellipse.evaluate(ellipse.project(p));
    Some((foot - p, tangent))
}

/// Each vertex where it best meets its faces, and the largest gap that leaves.
fn settled(draft: &Draft, sides: &[[usize; 2]], scale: Scale) -> (Vec<Vec3>, f64) {
    let mut faces = vec![Vec::new(); draft.vertices.len()];
    let mut guides = vec![Vec::new(); draft.vertices.len()];
    for (edge, sides) in draft.edges.iter().zip(sides) {
        for end in edge.ends {
            faces[end].extend(sides);
            // Two planes through an arc's tangent hold the vertex to it, where faces are tangent or freeform.
            if let Some((off, tangent)) = off_path(&edge.path, draft.vertices[end]) {
                let frame = Frame::about(draft.vertices[end] + off, tangent);
                guides[end].extend([frame.x, frame.y].map(|normal| Surface::plane(frame.origin, normal)));
            }
        }
    }
    let mut left = 0.0_f64;
    let mut place = |vertex: usize| {
        let (p, faces): (Vec3, &mut Vec<usize>) = (draft.vertices[vertex], &mut faces[vertex]);
        faces.sort_unstable();
        faces.dedup();
        let surfaces: Vec<&Surface> = faces.iter().filter_map(|&face| draft.faces[face].analytic()).collect();
        let all: Vec<&Surface> = surfaces.iter().copied().chain(&guides[vertex]).collect();
        // Faces have the last word, since an arc can be refitted.
        let guided = settle(p, &all, scale.reach);
        let moved = settle(guided, &surfaces, scale.reach);
        let (before, after) = (gap(guided, &surfaces), gap(moved, &surfaces));
        // A gap that costs nothing is not worth a slide along tangent faces and off their arcs.
        let worthwhile = before > scale.harmless() || (moved - guided).norm() <= scale.harmless() / 2.0;
        let best = if worthwhile && after < before { moved } else { guided };
        left = left.max(gap(best, &surfaces));
        best
    };
    ((0..draft.vertices.len()).map(&mut place).collect(), left)
}
