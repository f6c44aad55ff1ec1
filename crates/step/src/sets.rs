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

/// For each of some faces' boundaries, the first that it is joined to through any of so many `edges`.
pub(crate) fn shells<'a>(edges: usize, faces: impl ExactSizeIterator<Item = &'a [(usize, bool)]>) -> Vec<usize> {
    let (mut shell_of, mut users): (Vec<usize>, _) = ((0..faces.len()).collect(), vec![None; edges]);
    for (face, boundary) in faces.enumerate() {
        boundary.iter().for_each(|&(edge, _)| join(&mut shell_of, face, *users[edge].get_or_insert(face)));
    }
    flatten(&mut shell_of);
    shell_of
}
