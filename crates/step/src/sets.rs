//! Disjoint sets, as a list of parents. The least member of a set stands for it.

fn root(parents: &mut [usize], mut member: usize) -> usize {
    while parents[member] != member {
        parents[member] = parents[parents[member]];
        member = parents[member];
    }
    member
}

pub(crate) fn join(parents: &mut [usize], a: usize, b: usize) {
    let (a, b) = (root(parents, a), root(parents, b));
    parents[a.max(b)] = a.min(b);
}

/// Points each member straight at the one that stands for its set.
pub(crate) fn flatten(parents: &mut [usize]) {
    for member in 0..parents.len() {
        parents[member] = parents[parents[member]];
    }
}
