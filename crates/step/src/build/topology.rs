//! Brings a draft's edges to the form that a solid needs: two faces each, and no seams or points among them.

use std::collections::{BTreeMap, BTreeSet};

use refeature_geometry::{Bounds, Frame, Surface, Vec3, small};

use super::{Flaw, fit};
use crate::draft::{Draft, Edge, Face, Path, Support};
use crate::sets;

/// Drops edges no longer than `least`, and merges the ends of every edge that are no further apart than that.
pub(super) fn drop_points(draft: &mut Draft, least: f64) {
    let mut merged: Vec<usize> = (0..draft.vertices.len()).collect();
    let mut dropped = vec![false; draft.edges.len()];
    for (edge, dropped) in draft.edges.iter().zip(&mut dropped) {
        let [a, b] = edge.ends;
        if (draft.vertices[a] - draft.vertices[b]).norm() <= least {
            sets::join(&mut merged, a, b);
            *dropped = Bounds::of(draft.points(edge)).diagonal() <= 2.0 * least;
        }
    }
    sets::flatten(&mut merged);
    draft.edges.iter_mut().for_each(|edge| edge.ends = edge.ends.map(|end| merged[end]));
    draft.faces.retain_mut(|face| {
        let had_edges = !face.boundary.is_empty();
        face.boundary.retain(|&(edge, _)| !dropped[edge]);
        // A speck goes with its edges, but a whole sphere may have had only its poles for edges.
        !(had_edges && face.boundary.is_empty() && face.analytic().is_some_and(|s| equators(s).is_empty()))
    });
}

/// Drops each void of flat faces that is no `thicker` than this, and returns the entity of a face of each.
pub(super) fn drop_flat_voids(draft: &mut Draft, thicker: f64) -> Vec<u64> {
    let shell_of = draft.shells();
    let mut shells: BTreeMap<usize, Vec<&Face>> = BTreeMap::new();
    shell_of.iter().zip(&draft.faces).for_each(|(&shell, face)| shells.entry(shell).or_default().push(face));
    let is_flat = |faces: &[&Face]| {
        let rim = || Vec::from_iter(faces.iter().flat_map(|face| draft.rim(&face.boundary)));
        let is_thin =
            |rim: Vec<_>| fit::plane(&rim).is_some_and(|it| rim.iter().all(|&p| it.local(p).z.abs() <= thicker));
        faces.iter().all(|face| face.analytic().is_some_and(Surface::is_plane)) && is_thin(rim())
    };
    // The first shell is the outer one.
    let flat = shells.iter().skip(1).filter(|(_, faces)| is_flat(faces));
    let flat: BTreeMap<usize, u64> = flat.map(|(&shell, faces)| (shell, faces[0].id)).collect();
    let mut shells = shell_of.iter();
    draft.faces.retain(|_| shells.next().is_some_and(|shell| !flat.contains_key(shell)));
    flat.into_values().collect()
}

/// Drops each two flat neighbours that lie back to back with the same outline, as the sides of a crack of no width do.
/// The faces round them are left to be sewn. Returns the entity of one face of each.
pub(super) fn close_cracks(draft: &mut Draft, reach: f64) -> Vec<u64> {
    let (mut first, mut gone) = (vec![None; draft.edges.len()], BTreeSet::new());
    let is_plane = |face: &Face| face.analytic().is_some_and(Surface::is_plane);
    let mut cracks = Vec::new();
    for (index, face) in draft.faces.iter().enumerate().filter(|(_, face)| is_plane(face)) {
        for &(edge, _) in &face.boundary {
            let Some(other) = first[edge].replace(index).filter(|&other| other != index) else { continue };
            let theirs = &draft.faces[other].boundary;
            let middle =
                |edge: usize| draft.edges[edge].ends.iter().map(|&end| draft.vertices[end]).sum::<Vec3>() / 2.0;
            let is_twin = |a: usize, b: usize| {
                (middle(a) - middle(b)).norm() <= 2.0 * reach && draft.runs_along(a, b, reach).is_some()
            };
            let has_twin = |&(own, _): &(usize, bool)| theirs.iter().any(|&(edge, _)| is_twin(own, edge));
            if theirs.len() == face.boundary.len()
                && !gone.contains(&index)
                && !gone.contains(&other)
                && face.boundary.iter().all(has_twin)
            {
                gone.extend([index, other]);
                cracks.push(face.id);
            }
        }
    }
    let mut places = 0..;
    draft.faces.retain(|_| places.next().is_some_and(|place| !gone.contains(&place)));
    cracks
}

/// Drops the edges that one face runs along in both directions.
pub(super) fn drop_seams(draft: &mut Draft) {
    let mut users = vec![[usize::MAX; 2]; draft.edges.len()];
    for (i, face) in draft.faces.iter_mut().enumerate() {
        face.boundary.iter().for_each(|&(edge, forward)| users[edge][usize::from(forward)] = i);
        let is_seam = |&(edge, _): &(usize, bool)| users[edge] == [i; 2];
        // A closed freeform face cannot be halved, so it keeps its seams in order to have edges at all.
        if face.analytic().is_some() || !face.boundary.iter().all(is_seam) {
            face.boundary.retain(|used| !is_seam(used));
        }
    }
}

/// The circles that halve a closed surface, by radius, each with whether the upper half is on its left.
fn equators(surface: &Surface) -> Vec<(Frame, f64, bool)> {
    match *surface {
        Surface::Sphere { frame, radius } => vec![(frame, radius, true)],
        Surface::Torus { frame, major, minor } if major <= minor * (1.0 + small::EXACT) => {
            vec![(frame, major + minor, true)]
        }
        Surface::Torus { frame, major, minor } => vec![(frame, major + minor, true), (frame, major - minor, false)],
        _ => Vec::new(),
    }
}

/// Halves each sphere and torus that has no edges.
pub(super) fn halve_closed_faces(draft: &mut Draft) -> Result<(), Flaw> {
    for i in 0..draft.faces.len() {
        let Face { id, outward, ref boundary, .. } = draft.faces[i];
        let Some(surface) = draft.faces[i].analytic().filter(|_| boundary.is_empty()).cloned() else { continue };
        let mut lower = Vec::new();
        for (frame, radius, upper_on_left) in equators(&surface) {
            let vertex = draft.vertex(frame.origin + frame.x * radius);
            let path = Path::Arc { centre: frame.origin, x: frame.x * radius, y: frame.y * radius };
            draft.faces[i].boundary.push((draft.edges.len(), upper_on_left == outward));
            lower.push((draft.edges.len(), upper_on_left != outward));
            draft.edges.push(Edge { id, ends: [vertex; 2], path });
        }
        if lower.is_empty() {
            return Err(Flaw::at(id, "the face has no edges to bound it"));
        }
        draft.faces.push(Face { id, support: Support::Analytic(surface), outward, boundary: lower });
    }
    Ok(())
}

/// Removes the edges and vertices that no face uses.
pub(super) fn compact(draft: &mut Draft) {
    let mut edges: Vec<Option<Edge>> = std::mem::take(&mut draft.edges).into_iter().map(Some).collect();
    let mut moved = vec![0; edges.len()];
    for (edge, _) in draft.faces.iter_mut().flat_map(|face| &mut face.boundary) {
        if let Some(first_use) = edges[*edge].take() {
            moved[*edge] = draft.edges.len();
            draft.edges.push(first_use);
        }
        *edge = moved[*edge];
    }
    let vertices = std::mem::take(&mut draft.vertices);
    let mut moved = vec![None; vertices.len()];
    for end in draft.edges.iter_mut().flat_map(|edge| &mut edge.ends) {
        *end = *moved[*end].get_or_insert_with(|| {
            draft.vertices.push(vertices[*end]);
            draft.vertices.len() - 1
        });
    }
}

/// Reverses the loops of each sphere or torus that runs every edge the same way as its neighbour does, and
/// returns those faces' entities. A loop there has a bounded face on either side, which misleads some writers.
pub(super) fn turn_contrary_loops(draft: &mut Draft) -> Vec<u64> {
    let mut uses = vec![[0_usize; 2]; draft.edges.len()];
    draft
        .faces
        .iter()
        .flat_map(|face| &face.boundary)
        .for_each(|&(edge, forward)| uses[edge][usize::from(forward)] += 1);
    let mut turned = Vec::new();
    for face in &mut draft.faces {
        let closed = face.analytic().is_some_and(|surface| !equators(surface).is_empty());
        if closed && face.boundary.iter().all(|&(edge, _)| matches!(uses[edge], [2, 0] | [0, 2])) {
            face.boundary.iter_mut().for_each(|(edge, forward)| (uses[*edge], *forward) = ([1, 1], !*forward));
            turned.push(face.id);
        }
    }
    turned
}

/// Two faces of each edge, provided that every loop and shell closes. An edge has four where the solid touches itself.
pub(super) fn sides(draft: &Draft) -> Result<Vec<[usize; 2]>, Flaw> {
    let (mut sides, mut surplus) = (vec![[None; 2]; draft.edges.len()], vec![0_i64; draft.edges.len()]);
    draft
        .faces
        .iter()
        .flat_map(|face| &face.boundary)
        .for_each(|&(edge, way)| surplus[edge] += if way { 1 } else { -1 });
    let mut balance = vec![0_i64; draft.vertices.len()];
    for (i, face) in draft.faces.iter().enumerate() {
        for &(edge, forward) in &face.boundary {
            let Edge { id, ends, .. } = draft.edges[edge];
            if let Some(other) = sides[edge][usize::from(forward)].replace(i).filter(|_| surplus[edge] != 0) {
                let (a, b) = (draft.faces[other].id, face.id);
                let cause = "one of them is reversed, or a third face meets them there";
                return Err(Flaw::at(id, format!("faces #{a} and #{b} run the same way along this edge: {cause}")));
            }
            balance[ends[usize::from(forward)]] += 1;
            balance[ends[usize::from(!forward)]] -= 1;
        }
        if face.boundary.iter().any(|&(edge, _)| draft.edges[edge].ends.iter().any(|&end| balance[end] != 0)) {
            return Err(Flaw::at(face.id, "the face's edges do not join into closed loops"));
        }
    }
    let both = |(side, edge): (&[Option<usize>; 2], &Edge)| match *side {
        [Some(a), Some(b)] => Ok([a, b]),
        [a, b] => {
            let face = a.or(b).map_or(0, |face| draft.faces[face].id);
            Err(Flaw::at(edge.id, format!("the shell is open: this edge of face #{face} has no second face")))
        }
    };
    sides.iter().zip(&draft.edges).map(both).collect()
}
