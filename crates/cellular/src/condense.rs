//! Removing a shape, and merging cells, faces and edges back to the fewest that the owner lists need.

use std::collections::BTreeMap;
use std::sync::Arc;

use petgraph::unionfind::UnionFind;
use refeature_geometry::{Region, Segment};
use rustc_hash::FxHashSet;

use crate::topology::unique;
use crate::{CellFace, CellId, CellularError, CellularModel, EdgeId, FaceId, Fault, ShapeId, VertexId};

impl CellularModel {
    pub fn remove(&mut self, shape: ShapeId) -> Result<(), CellularError> {
        let removed = self.transaction(|model| {
            let mut faces = Vec::new();
            for cell in model.extent(shape) {
                model.cells[cell].owners.retain(|&owner| owner != shape);
                faces.extend(model.cells[cell].boundary.iter().map(|side| side.face));
            }
            model.shapes.remove(shape);
            model.condense(shape, faces, Vec::new())
        });
        removed.map_err(|fault| self.blame(&self.shapes[shape].name, fault))
    }

    /// Takes `shape` out of the owner lists of those of `faces` that no longer bound it, and merges what is then alike.
    pub(crate) fn condense(
        &mut self,
        shape: ShapeId,
        faces: Vec<FaceId>,
        mut vertices: Vec<VertexId>,
    ) -> Result<(), Fault> {
        let (mut edges, mut unowned) = (Vec::new(), Vec::new());
        for id in unique(faces) {
            let face = &self.faces[id];
            let [behind, front] = face.cells.map(|cell| self.cells[cell].owners.contains(&shape));
            let keep = face.owners.iter().position(|owner| owner.shape == shape).filter(|_| behind != front);
            if face.owners.iter().filter(|owner| owner.shape == shape).count() > usize::from(keep.is_some()) {
                edges.extend(face.edges());
                let mut index = 0..;
                self.faces[id].owners.retain(|owner| index.next() == keep || owner.shape != shape);
                unowned.extend(self.faces[id].owners.is_empty().then_some(id));
            }
        }
        self.merge_cells(&unowned);
        let mut spare = Vec::new();
        for id in unique(edges) {
            let edge = &self.edges[id];
            vertices.extend(edge.ends);
            if edge.uses.is_empty() {
                self.delete_edge(id);
                continue;
            }
            if edge.faces().all(|face| self.faces[face].owner(shape).is_none()) {
                self.edges[id].owners.retain(|owner| owner.shape != shape);
            }
            spare.extend(self.is_spare(id).then_some(id));
        }
        self.merge_faces(&spare)?;
        unique(vertices).into_iter().for_each(|vertex| self.merge_edges(vertex));
        Ok(())
    }

    /// Deletes faces, and joins the cells that they separated.
    fn merge_cells(&mut self, faces: &[FaceId]) {
        let cells = unique(faces.iter().flat_map(|&face| self.faces[face].cells));
        let index = |cell: CellId| cells.partition_point(|&other| other < cell);
        let mut together = UnionFind::new(cells.len());
        for &face in faces {
            let [behind, front] = self.faces[face].cells.map(index);
            together.union(behind, front);
            self.delete_face(face);
        }
        let mut kept: BTreeMap<usize, CellId> = BTreeMap::new();
        for &cell in &cells {
            // The oldest is kept, so the outside stays the outside.
            let into = *kept.entry(together.find(index(cell))).or_insert(cell);
            let sides: Vec<CellFace> =
                self.cells[cell].boundary.iter().copied().filter(|side| self.faces.get(side.face).is_some()).collect();
            if into == cell {
                self.cells[cell].boundary = sides;
                continue;
            }
            sides.iter().for_each(|side| self.faces[side.face].cells[usize::from(side.front)] = into);
            self.cells[into].boundary.extend(sides);
            self.cells[into].volume += self.cells[cell].volume;
            self.cells.remove(cell);
        }
    }

    /// Whether an edge only divides one shape face.
    fn is_spare(&self, edge: EdgeId) -> bool {
        let edge = &self.edges[edge];
        let [(a, forward), (b, other)] = edge.uses[..] else { return false };
        let same_side = forward != other;
        let owners = |face: FaceId, flip: bool| {
            self.faces[face].owners.iter().map(move |o| (o.shape, o.basic, o.label, o.outward != flip))
        };
        edge.owners.is_empty()
            && owners(a, false).eq(owners(b, !same_side))
            && !self.faces[a].region.surface.is_freeform()
    }

    /// Deletes edges, and joins the faces that they separated.
    fn merge_faces(&mut self, edges: &[EdgeId]) -> Result<(), Fault> {
        let spare: FxHashSet<EdgeId> = edges.iter().copied().collect();
        for &first in edges {
            let Some((into, _)) = self.edges.get(first).map(|edge| edge.uses[0]) else { continue };
            // Each face to join, with whether its normal agrees with that of `into`.
            let (mut group, mut boundary, mut gone) = (vec![(into, true)], Vec::new(), Vec::new());
            let mut next = 0;
            while let Some(&(face, same)) = group.get(next) {
                for coedge in &self.faces[face].region.boundary {
                    let edge = EdgeId(coedge.edge);
                    if !spare.contains(&edge) {
                        boundary.push((face, same, coedge.clone()));
                        continue;
                    }
                    gone.push(edge);
                    for &(other, forward) in &self.edges[edge].uses {
                        if group.iter().all(|&(member, _)| member != other) {
                            group.push((other, same == (forward != coedge.forward)));
                        }
                    }
                }
                next += 1;
            }
            unique(gone).into_iter().for_each(|edge| self.delete_edge(edge));
            for (face, same, coedge) in boundary.iter().filter(|(face, ..)| *face != into) {
                let uses = &mut self.edges[EdgeId(coedge.edge)].uses;
                uses.iter_mut()
                    .filter(|used| **used == (*face, coedge.forward))
                    .for_each(|used| *used = (into, coedge.forward == *same));
            }
            let boundary = boundary.into_iter().map(|(_, same, coedge)| coedge.directed(same)).collect();
            self.faces[into].region = Arc::new(Region::new(self.faces[into].region.surface.clone(), boundary)?);
            group[1..].iter().for_each(|&(member, _)| self.faces.remove(member));
            for cell in self.faces[into].cells {
                let faces = &self.faces;
                self.cells[cell].boundary.retain(|side| faces.get(side.face).is_some());
            }
        }
        Ok(())
    }

    /// Deletes a vertex that only divides one edge, or has no edge at all.
    fn merge_edges(&mut self, vertex: VertexId) {
        if self.vertices[vertex].edges.is_empty() {
            return self.vertices.remove(vertex);
        }
        let [a, b] = self.vertices[vertex].edges[..] else { return };
        let (a, b) = if self.edges[a].segment.length() >= self.edges[b].segment.length() { (a, b) } else { (b, a) };
        let (long, short) = (self.edges[a].clone(), &self.edges[b]);
        let (at_end, same) = (long.ends[1] == vertex, (long.ends[1] == vertex) == (short.ends[0] == vertex));
        let alike = long.uses.len() == short.uses.len()
            && short.uses.iter().all(|&(face, forward)| long.uses.contains(&(face, forward == same)));
        if a == b || long.owners != short.owners || !alike {
            return;
        }
        let far = short.ends[usize::from(short.ends[0] == vertex)];
        let ends = if at_end { [long.ends[0], far] } else { [far, long.ends[1]] };
        let segment = long.segment.extended(at_end, self.vertices[far].point, ends[0] == ends[1]);
        let Segment { start, end, .. } = segment;
        let follows = |share: f64| segment.distance(short.segment.at(share)) <= self.tolerance;
        if start > long.segment.start || end < long.segment.end || ![0.0, 0.5, 1.0].into_iter().all(follows) {
            return;
        }
        [a, b].into_iter().for_each(|edge| self.delete_edge(edge));
        self.vertices.remove(vertex);
        let joined = self.add_edge(segment, ends);
        (self.edges[joined].uses, self.edges[joined].owners) = (long.uses.clone(), long.owners);
        let whole = [(joined, true)];
        for face in unique(long.uses.iter().map(|&(face, _)| face)) {
            self.rewrite_boundary(face, |edge| if edge == a { Some(&whole[..]) } else { (edge == b).then_some(&[]) });
        }
    }
}
