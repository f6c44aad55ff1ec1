//! Dividing faces along the edges that lie in them, and sharing the pieces where two faces overlap.

use std::sync::Arc;

use refeature_geometry::{Coedge, GeometryError, overlay};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::imprint::{Cuts, Pair};
use crate::{CellFace, CellularModel, EdgeId, Face, FaceId, FaceOwner, Fault};

/// The faces that a new solid's boundary has become.
#[derive(Default)]
pub(crate) struct Boundary {
    /// The side of each that is inside the solid.
    pub inner: Vec<CellFace>,
    /// Those that were not there before. They are in no cell yet.
    pub fresh: Vec<FaceId>,
    /// The pieces of old faces that were divided.
    pub pieces: Vec<FaceId>,
}

impl CellularModel {
    pub(crate) fn subdivide(
        &mut self,
        faces: &[FaceId],
        pairs: &[Pair],
        cuts: &Cuts,
        swept: bool,
    ) -> Result<Boundary, Fault> {
        let mut boundary = Boundary::default();
        let faces: Vec<FaceId> = faces.iter().copied().filter(|&face| self.drop_spikes(face, cuts)).collect();
        let mut pieces: FxHashMap<FaceId, Vec<FaceId>> = FxHashMap::default();
        let mut origin: FxHashMap<FaceId, FaceId> = FxHashMap::default();
        // The end of a sweep is in several pieces where its profile is, even if nothing cuts it.
        let in_doubt = |face: &&FaceId| swept && !cuts.inside.contains_key(face) && !self.is_one_loop(**face);
        let uncut: Vec<_> = faces.iter().filter(in_doubt).map(|&face| (face, &[][..])).collect();
        for (face, edges) in cuts.inside.iter().map(|(&face, edges)| (face, &edges[..])).chain(uncut) {
            if self.faces.get(face).is_none() {
                continue;
            }
            let made = self.divide_face(face, edges)?;
            if faces.first().is_none_or(|&first| face < first) {
                for side in made[1..].iter().flat_map(|&piece| CellFace::both(piece)) {
                    let cell = self.cell_of(side);
                    self.cells[cell].boundary.push(side);
                }
                origin.extend(made.iter().map(|&piece| (piece, face)));
                boundary.pieces.extend(&made);
            }
            pieces.insert(face, made);
        }
        let coincident: FxHashMap<_, _> =
            pairs.iter().filter_map(|pair| Some(((pair.new, pair.old), pair.coincident?))).collect();
        for face in faces {
            for piece in pieces.remove(&face).unwrap_or_else(|| vec![face]) {
                let agrees = |other: FaceId| coincident.get(&(face, *origin.get(&other).unwrap_or(&other))).copied();
                let owner = self.faces[piece].owners[0];
                match self.overlapped_by(piece, agrees)? {
                    Some((old, same)) => {
                        self.delete_face(piece);
                        self.faces[old].owners.push(FaceOwner { outward: owner.outward == same, ..owner });
                        boundary.inner.push(CellFace { face: old, front: owner.outward != same });
                    }
                    None => {
                        boundary.inner.push(CellFace { face: piece, front: !owner.outward });
                        boundary.fresh.push(piece);
                    }
                }
            }
        }
        for &edge in &cuts.edges {
            match self.edges.get(edge).map(|edge| edge.uses.is_empty()) {
                Some(true) => self.delete_edge(edge),
                Some(false) if !cuts.ordered.contains(&edge) => self.sort_uses(edge),
                _ => {}
            }
        }
        Ok(boundary)
    }

    /// Whether a face is curved, or has a single outline that never touches itself.
    fn is_one_loop(&self, face: FaceId) -> bool {
        let region = &self.faces[face].region;
        let next: FxHashMap<usize, usize> = region.boundary.iter().map(|coedge| coedge.vertices.into()).collect();
        let first = region.boundary.first().map(|coedge| coedge.vertices[0]);
        let outline = std::iter::successors(first, |at| next.get(at).copied().filter(|&next| Some(next) != first));
        !region.surface.is_plane() || outline.take(next.len()).count() == region.boundary.len()
    }

    /// Takes out of a new face what is thinner than the tolerance, where two of its edges have become one.
    /// False if nothing is left of it.
    fn drop_spikes(&mut self, face: FaceId, cuts: &Cuts) -> bool {
        let twice =
            |edge: &EdgeId| [true, false].iter().all(|&forward| self.edges[*edge].uses.contains(&(face, forward)));
        let spikes: Vec<EdgeId> = self.faces[face].edges().filter(twice).collect();
        if spikes.len() == self.faces[face].region.boundary.len() && !self.faces[face].region.surface.is_freeform() {
            self.delete_face(face);
            return false;
        }
        // An edge that other faces need stays, as where a hole in the face touches its outline.
        let spikes: Vec<EdgeId> =
            spikes.into_iter().filter(|edge| !cuts.inside.values().any(|edges| edges.contains(edge))).collect();
        if !spikes.is_empty() {
            spikes.iter().for_each(|&edge| self.edges[edge].uses.retain(|&(user, _)| user != face));
            self.rewrite_boundary(face, |edge| spikes.contains(&edge).then_some(&[]));
        }
        true
    }

    /// The pieces of a face. The first keeps its id.
    fn divide_face(&mut self, id: FaceId, cuts: &[EdgeId]) -> Result<Vec<FaceId>, Fault> {
        let face = self.faces[id].clone();
        let mut coedges = face.region.boundary.clone();
        let own = coedges.len();
        coedges.extend(cuts.iter().flat_map(|&edge| [true, false].map(|forward| self.coedge(edge, forward))));
        let partition = overlay::partition(&face.region, &coedges)?;
        if !partition.outside.is_empty() || partition.faces.is_empty() {
            return Err(GeometryError::OpenFace(coedges[coedges.len() - 1].points[0]).into());
        }
        let whole = partition.faces.len() == 1;
        let mut pieces = Vec::new();
        for loops in partition.faces {
            let boundary: Vec<Coedge> = loops.iter().flatten().map(|&i| coedges[i].clone()).collect();
            let region =
                Arc::new(if whole { face.region.with_boundary(boundary) } else { face.region.piece(boundary)? });
            let piece =
                if pieces.is_empty() { id } else { self.faces.add(Face { region: region.clone(), ..face.clone() }) };
            self.faces[piece].region = region;
            for &i in loops.iter().flatten() {
                let (edge, forward) = (EdgeId(coedges[i].edge), coedges[i].forward);
                if i >= own {
                    self.edges[edge].uses.push((piece, forward));
                } else if piece != id {
                    self.edges[edge]
                        .uses
                        .iter_mut()
                        .filter(|used| **used == (id, forward))
                        .for_each(|used| *used = (piece, forward));
                }
            }
            pieces.push(piece);
        }
        Ok(pieces)
    }

    /// The old face that is the same point set as a new piece, and whether their normals agree.
    fn overlapped_by(
        &self,
        piece: FaceId,
        agrees: impl Fn(FaceId) -> Option<bool>,
    ) -> Result<Option<(FaceId, bool)>, Fault> {
        let boundary = &self.faces[piece].region.boundary;
        let twin = |coedge: &Coedge| {
            let uses = &self.edges[EdgeId(coedge.edge)].uses;
            uses.iter().find_map(|&(other, forward)| {
                agrees(other).filter(|&same| (forward == coedge.forward) == same).map(|same| (other, same))
            })
        };
        let Some((old, same)) = boundary.iter().find_map(twin) else { return Ok(None) };
        let theirs: FxHashSet<_> =
            self.faces[old].region.boundary.iter().map(|coedge| (coedge.edge, coedge.forward == same)).collect();
        match boundary.iter().find(|coedge| !theirs.contains(&(coedge.edge, coedge.forward))) {
            Some(odd) => Err(GeometryError::OpenFace(odd.points[0]).into()),
            None => Ok(Some((old, same))),
        }
    }
}
