//! Closing up steps and cracks that are too slight to be meant, which other programs leave behind.

use std::collections::{BTreeMap, BTreeSet};

use refeature_geometry::{Surface, Vec3};

use crate::draft::{Draft, Face, Path};
use crate::sets;

type Boundary = Vec<(usize, bool)>;

pub(super) struct Closed {
    /// The entities of the faces that are gone.
    pub faces: Vec<u64>,
    /// The furthest that two vertices which are now one were apart.
    pub gap: f64,
}

/// Closes up the flat faces that are no wider than `reach`. None, and no change, unless that leaves a sound shell.
pub(super) fn close(draft: &mut Draft, reach: f64) -> Option<Closed> {
    let chord = |edge: usize| draft.vertices[draft.edges[edge].ends[1]] - draft.vertices[draft.edges[edge].ends[0]];
    let is_sliver = |face: &&Face| {
        let edges = || face.boundary.iter().map(|&(edge, _)| edge);
        let is_thin = |along: Vec3| edges().all(|edge| chord(edge).cross(&along).norm() <= reach * along.norm());
        face.analytic().is_some_and(Surface::is_plane)
            && edges().all(|edge| matches!(draft.edges[edge].path, Path::Straight))
            && edges().map(chord).max_by(|a, b| a.norm().total_cmp(&b.norm())).is_some_and(is_thin)
    };
    draft.faces.iter().find(is_sliver)?;
    // A step that leaves one sliver leaves short edges wherever anything crosses it.
    let is_short = |&edge: &usize| matches!(draft.edges[edge].path, Path::Straight) && chord(edge).norm() <= reach;
    let short: BTreeSet<usize> =
        draft.faces.iter().flat_map(|it| &it.boundary).map(|&(it, _)| it).filter(is_short).collect();
    let gap = short.iter().map(|&edge| chord(edge).norm()).reduce(f64::max)?;
    let mut merged: Vec<usize> = (0..draft.vertices.len()).collect();
    short.iter().map(|&edge| draft.edges[edge].ends).for_each(|[a, b]| sets::join(&mut merged, a, b));
    sets::flatten(&mut merged);
    let moved = short.iter().map(|&edge| merged[draft.edges[edge].ends[0]]).collect();
    let faces = collapse(draft, &Weld { merged, short, moved }, reach)?;
    Some(Closed { faces, gap })
}

/// How the two sides of some slivers become one.
pub(super) struct Weld {
    /// For each vertex, the one that it becomes.
    pub merged: Vec<usize>,
    /// The edges that shrink to a point.
    pub short: BTreeSet<usize>,
    /// The vertices, once merged, from which edges may run along each other.
    pub moved: BTreeSet<usize>,
}

/// Returns the entities of the faces that a weld leaves no room for. None, and no change, unless the shell is sound.
pub(super) fn collapse(draft: &mut Draft, weld: &Weld, reach: f64) -> Option<Vec<u64>> {
    let boundaries = welded(draft, weld, reach);
    let is_gone = flattened(draft, &boundaries);
    let mut uses: BTreeMap<usize, Vec<bool>> = BTreeMap::new();
    for (boundary, _) in boundaries.iter().zip(&is_gone).filter(|(_, gone)| !**gone) {
        boundary.iter().for_each(|&(edge, forward)| uses.entry(edge).or_default().push(forward));
    }
    if uses.is_empty() || !uses.values().all(|ways| matches!(ways[..], [a, b] if a != b)) {
        return None;
    }
    let faces = draft.faces.iter().zip(&is_gone).filter(|(_, gone)| **gone).map(|(face, _)| face.id).collect();
    draft.edges.iter_mut().for_each(|edge| edge.ends = edge.ends.map(|end| weld.merged[end]));
    draft.faces.iter_mut().zip(boundaries).for_each(|(face, boundary)| face.boundary = boundary);
    let mut is_gone = is_gone.into_iter();
    draft.faces.retain(|_| is_gone.next() == Some(false));
    Some(faces)
}

/// The faces' boundaries without the `short` edges, and with one edge for those that then run along each other.
fn welded(draft: &Draft, Weld { merged, short, moved }: &Weld, reach: f64) -> Vec<Boundary> {
    let mut between: BTreeMap<[usize; 2], Vec<usize>> = BTreeMap::new();
    let mut same = |&(edge, forward): &(usize, bool)| {
        let [from, to] = draft.edges[edge].ends.map(|end| merged[end]);
        if !moved.contains(&from) && !moved.contains(&to) {
            return (edge, forward);
        }
        let known = between.entry([from.min(to), from.max(to)]).or_default();
        let along = |&other: &usize| Some((other, forward == draft.runs_along(edge, other, reach)?));
        known.iter().find_map(along).unwrap_or_else(|| {
            known.push(edge);
            (edge, forward)
        })
    };
    let boundary =
        |face: &Face| face.boundary.iter().filter(|(edge, _)| !short.contains(edge)).map(&mut same).collect();
    draft.faces.iter().map(boundary).collect()
}

/// For each face, whether it now encloses nothing, or lies back to back with another, as the walls of a crack do.
fn flattened(draft: &Draft, boundaries: &[Boundary]) -> Vec<bool> {
    let is_open = |face: &usize| {
        matches!(
            draft.faces[*face].analytic(),
            Some(Surface::Plane(_) | Surface::Cylinder { .. } | Surface::Cone { .. })
        )
    };
    let is_flat = |face: &usize| draft.faces[*face].analytic().is_some_and(Surface::is_plane);
    let set = |face: usize, turned: bool| -> BTreeSet<_> {
        boundaries[face].iter().map(|&(edge, forward)| (edge, forward != turned)).collect()
    };
    let flats: BTreeSet<_> = (0..boundaries.len()).filter(is_flat).map(|face| set(face, false)).collect();
    let is_gone = |face: usize| {
        is_open(&face) && set(face, true) == set(face, false) || is_flat(&face) && flats.contains(&set(face, true))
    };
    (0..boundaries.len()).map(is_gone).collect()
}
