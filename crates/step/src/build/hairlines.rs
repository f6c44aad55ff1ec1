//! Closing up faces too narrow for the tolerance to tell their two sides apart. Unlike other slivers they may be
//! curved, and need have no short edge: a needle and a ring have none, and a strip's were dropped as points.

use std::collections::{BTreeMap, BTreeSet};

use refeature_geometry::{Bounds, Curve, Surface, Vec3};

use super::slivers::{Closed, Weld, collapse};
use crate::draft::{Draft, Edge, Face, Path, arc};
use crate::sets;

/// Each edge of a face is compared with every other, so a face with more is left as it is.
const MAX_EDGES: usize = 256;

/// Closes up the faces that are no wider than `reach`. None, and no change, unless that leaves a sound shell.
pub(super) fn close(draft: &mut Draft, reach: f64) -> Option<Closed> {
    let hairlines = Vec::from_iter((0..draft.faces.len()).filter(|&it| is_hairline(draft, &draft.faces[it], reach)));
    if hairlines.is_empty() {
        return None;
    }
    let edges = draft.edges.clone();
    let boundaries = Vec::from_iter(draft.faces.iter().map(|face| face.boundary.clone()));
    match_sides(draft, &hairlines, reach);
    let weld = weld(draft, &hairlines, reach);
    if let Some(faces) = collapse(draft, &weld, reach) {
        return Some(Closed { faces, gap: reach });
    }
    draft.edges = edges;
    draft.faces.iter_mut().zip(boundaries).for_each(|(face, boundary)| face.boundary = boundary);
    None
}

/// Whether each edge of a face runs along others of them.
fn is_hairline(draft: &Draft, face: &Face, reach: f64) -> bool {
    // On a closed surface, such edges may just as well be a slit in a large face.
    let is_open = matches!(face.analytic(), Some(Surface::Plane(_) | Surface::Cylinder { .. } | Surface::Cone { .. }));
    if !is_open || !(2..=MAX_EDGES).contains(&face.boundary.len()) {
        return false;
    }
    let edges = || face.boundary.iter().map(|&(edge, _)| edge);
    edges().all(|own| {
        let is_on_another = |p: &Vec3| edges().any(|other| other != own && is_on(draft, other, *p, reach));
        let points = draft.points(&draft.edges[own]);
        points[1..points.len() - 1].iter().all(is_on_another)
    })
}

fn is_on(draft: &Draft, edge: usize, p: Vec3, reach: f64) -> bool {
    let edge = &draft.edges[edge];
    let nearest = match share(draft, edge, p) {
        Some((_, foot)) => foot,
        // A spline is only found to run along another that has the same ends.
        None => return draft.points(edge).iter().any(|own| (own - p).norm() <= reach),
    };
    (nearest - p).norm() <= reach
}

/// The point of a line or an arc that is nearest to `p`, after its share of the way along. None beyond an arc's ends.
fn share(draft: &Draft, edge: &Edge, p: Vec3) -> Option<(f64, Vec3)> {
    let [from, to] = edge.ends.map(|end| draft.vertices[end]);
    match edge.path {
        Path::Straight if from != to => {
            let share = ((p - from).dot(&(to - from)) / (to - from).norm_squared()).clamp(0.0, 1.0);
            Some((share, from.lerp(&to, share)))
        }
        Path::Arc { centre, x, y } => {
            let ellipse = Curve::Ellipse { centre, x, y };
            let [whole, part] = [to, p].map(|end| arc(ellipse.clone(), from, end));
            let share = (part.end - part.start) / (whole.end - whole.start);
            (share <= 1.0).then(|| (share, part.at(1.0)))
        }
        _ => None,
    }
}

fn vertices(draft: &Draft, face: usize) -> BTreeSet<usize> {
    draft.faces[face].boundary.iter().flat_map(|&(edge, _)| draft.edges[edge].ends).collect()
}

/// Splits the edges on each side of a hairline at the vertices of the other side.
fn match_sides(draft: &mut Draft, hairlines: &[usize], reach: f64) {
    let mut cuts: BTreeMap<usize, Vec<(f64, usize)>> = BTreeMap::new();
    for &face in hairlines {
        for vertex in vertices(draft, face) {
            let p = draft.vertices[vertex];
            for &(index, _) in &draft.faces[face].boundary {
                let edge = &draft.edges[index];
                let Some((share, foot)) = share(draft, edge, p) else { continue };
                let is_at_end = edge.ends.iter().any(|&end| (draft.vertices[end] - p).norm() <= 2.0 * reach);
                if (foot - p).norm() <= reach && !is_at_end {
                    cuts.entry(index).or_default().push((share, vertex));
                }
            }
        }
    }
    let mut pieces: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
    for (index, mut cuts) in cuts {
        cuts.sort_by(|a, b| a.0.total_cmp(&b.0));
        cuts.dedup_by_key(|&mut (_, vertex)| vertex);
        let whole = draft.edges[index].clone();
        let mut from = whole.ends[0];
        for to in cuts.into_iter().map(|(_, vertex)| vertex).chain([whole.ends[1]]) {
            pieces.entry(index).or_default().push(draft.edges.len());
            draft.edges.push(Edge { ends: [from, to], ..whole.clone() });
            from = to;
        }
    }
    for face in &mut draft.faces {
        for (edge, forward) in std::mem::take(&mut face.boundary) {
            let mut own = pieces.get(&edge).cloned().unwrap_or_else(|| vec![edge]);
            if !forward {
                own.reverse();
            }
            face.boundary.extend(own.into_iter().map(|piece| (piece, forward)));
        }
    }
}

/// Merges the vertices that face each other across a hairline.
fn weld(draft: &Draft, hairlines: &[usize], reach: f64) -> Weld {
    let mut merged = Vec::from_iter(0..draft.vertices.len());
    let (mut short, mut all) = (BTreeSet::new(), BTreeSet::new());
    for &face in hairlines {
        let own = vertices(draft, face);
        for &a in &own {
            for &b in own.range(..a).filter(|&&b| (draft.vertices[a] - draft.vertices[b]).norm() <= 2.0 * reach) {
                sets::join(&mut merged, a, b);
            }
        }
        all.extend(own);
        let is_short = |&edge: &usize| Bounds::of(draft.points(&draft.edges[edge])).diagonal() <= 2.0 * reach;
        short.extend(draft.faces[face].boundary.iter().map(|&(edge, _)| edge).filter(is_short));
    }
    sets::flatten(&mut merged);
    let moved = all.into_iter().map(|vertex| merged[vertex]).collect();
    Weld { merged, short, moved }
}
