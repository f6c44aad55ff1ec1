//! Joins faces that each have their own vertices or edges where they meet.

use std::collections::BTreeMap;

use crate::draft::Draft;
use crate::sets;

/// Joins loose vertices and edges that are within `reach` of each other. Returns whether there were any.
pub(super) fn sew(draft: &mut Draft, reach: f64) -> bool {
    let mut uses = vec![0_usize; draft.edges.len()];
    draft.faces.iter().flat_map(|face| &face.boundary).for_each(|&(edge, _)| uses[edge] += 1);
    let (mut is_loose, mut is_odd) = (vec![false; draft.vertices.len()], vec![false; draft.vertices.len()]);
    for face in &draft.faces {
        let ends = || face.boundary.iter().flat_map(|&(edge, _)| draft.edges[edge].ends.map(|end| (end, uses[edge])));
        ends().for_each(|(end, _)| is_odd[end] ^= true);
        ends().for_each(|(end, uses)| is_loose[end] |= std::mem::take(&mut is_odd[end]) || uses == 1);
    }
    let has_welded = weld(draft, &is_loose, reach);
    pair(draft, &uses, reach) || has_welded
}

fn weld(draft: &mut Draft, is_loose: &[bool], reach: f64) -> bool {
    let mut merged: Vec<usize> = (0..draft.vertices.len()).collect();
    let mut grid: BTreeMap<[i64; 3], Vec<usize>> = BTreeMap::new();
    for (vertex, p) in draft.vertices.iter().enumerate().filter(|&(vertex, _)| is_loose[vertex]) {
        let own: [i64; 3] = p.map(|coordinate| (coordinate / reach).floor() as i64).into();
        let around =
            (0..27).map(|k| [0, 1, 2].map(|axis| own[axis].saturating_add(k / 3_i64.pow(axis as u32) % 3 - 1)));
        let mut near = around.filter_map(|place| grid.get(&place)).flatten().copied();
        match near.find(|&other| (draft.vertices[other] - p).norm() <= reach) {
            Some(other) => sets::join(&mut merged, other, vertex),
            None => grid.entry(own).or_default().push(vertex),
        }
    }
    sets::flatten(&mut merged);
    draft.edges.iter_mut().for_each(|edge| edge.ends = edge.ends.map(|end| merged[end]));
    merged.iter().enumerate().any(|(vertex, &into)| vertex != into)
}

/// Makes one edge of two that have one face each, and run along each other.
fn pair(draft: &mut Draft, uses: &[usize], reach: f64) -> bool {
    let (mut waiting, mut twins) = (BTreeMap::<[usize; 2], Vec<usize>>::new(), BTreeMap::new());
    for edge in (0..draft.edges.len()).filter(|&edge| uses[edge] == 1) {
        let [from, to] = draft.edges[edge].ends;
        let others = waiting.entry([from.min(to), from.max(to)]).or_default();
        match others.iter().enumerate().find_map(|(at, &other)| Some((at, draft.runs_along(edge, other, reach)?))) {
            Some((at, is_same_way)) => _ = twins.insert(edge, (others.remove(at), is_same_way)),
            None => others.push(edge),
        }
    }
    for (edge, forward) in draft.faces.iter_mut().flat_map(|face| &mut face.boundary) {
        if let Some(&(twin, is_same_way)) = twins.get(edge) {
            (*edge, *forward) = (twin, *forward == is_same_way);
        }
    }
    !twins.is_empty()
}
