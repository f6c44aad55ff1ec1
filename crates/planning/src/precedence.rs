//! Which features must come first: those that remove the stock in front of a feature's entry.

use std::cmp::Reverse;

use petgraph::algo::{DfsSpace, has_path_connecting};
use petgraph::graph::{DiGraph, NodeIndex};

use crate::access::{Reach, Way};
use crate::cut::Cut;
use crate::setups::Assignment;
use crate::{ALIGNED, Job, Process, rounded};

/// For each feature, those that must be made before it. There are no cycles.
pub(crate) fn order(job: &Job, cuts: &[Cut], assignment: &Assignment, volumes: &[f64]) -> Vec<Vec<usize>> {
    let mut wishes = Vec::new();
    for (feature, cut) in cuts.iter().enumerate() {
        let mut covers: Vec<(bool, Vec<usize>)> = Vec::new();
        for (process, way) in assignment.of(feature) {
            covers.extend(in_front(job, cut, way, process));
        }
        // Any one of a cell's owners clears it, so cells with one owner decide first.
        covers.sort_by_key(|(beside, owners)| (owners.len(), *beside));
        let mut chosen: Vec<usize> = Vec::new();
        for (beside, owners) in covers {
            let likeliest = |&&other: &&usize| (assignment.together(feature, other), rounded(volumes[other]));
            if let Some(&other) = owners.iter().max_by_key(likeliest)
                && !owners.iter().any(|owner| chosen.contains(owner))
            {
                chosen.push(other);
                wishes.push((beside, Reverse(rounded(volumes[other])), other, feature));
            }
        }
    }
    // Where two features each open the other, the larger comes first.
    wishes.sort_unstable();
    let mut graph = DiGraph::<(), ()>::new();
    let nodes: Vec<NodeIndex> = cuts.iter().map(|_| graph.add_node(())).collect();
    let mut first = vec![Vec::new(); cuts.len()];
    let mut space = DfsSpace::new(&graph);
    for (_, _, before, feature) in wishes {
        if !has_path_connecting(&graph, nodes[feature], nodes[before], Some(&mut space)) {
            graph.add_edge(nodes[before], nodes[feature], ());
            first[feature].push(before);
        }
    }
    first.iter_mut().for_each(|features| features.sort_unstable());
    first
}

/// The owners of each cell that a tool passes on its way in, after whether the cell is beside it rather than ahead.
fn in_front(job: &Job, cut: &Cut, way: &Way, process: Process) -> Vec<(bool, Vec<usize>)> {
    // An edge must be there before it is broken, and an undercut is reached through what is beside it.
    let sideways = way.reach != Reach::Straight
        || !cut.has_wall_or_floor(way.direction)
        || (process == Process::Turning && !cut.is_bore(job.part.tolerance));
    let cover = |piece: &crate::cut::Piece| {
        let owners = job.removers(job.model.cell_of(piece.side.partner()));
        (!owners.is_empty()).then_some(())?;
        let rise = -piece.normal(piece.region.inner_point()).dot(&way.direction);
        (rise > ALIGNED || (sideways && rise > -ALIGNED)).then_some((rise <= ALIGNED, owners))
    };
    cut.entries.iter().filter_map(cover).collect()
}
