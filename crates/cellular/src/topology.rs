//! The small edits that keep vertices, edges and faces pointing at each other.

use std::sync::Arc;

use refeature_geometry::{Coedge, Segment, Vec3};

use crate::arena::Id;
use crate::{CellularModel, Edge, EdgeId, FaceId, Vertex, VertexId};

/// In order, and each once.
pub(crate) fn unique<T: Ord>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut items = Vec::from_iter(items);
    items.sort_unstable();
    items.dedup();
    items
}

impl CellularModel {
    pub(crate) fn add_vertex(&mut self, point: Vec3) -> VertexId {
        self.vertices.add(Vertex { point, edges: Vec::new() })
    }

    pub(crate) fn add_edge(&mut self, segment: Segment, ends: [VertexId; 2]) -> EdgeId {
        let edge =
            self.edges.add(Edge { bounds: segment.bounds(), segment, ends, uses: Vec::new(), owners: Vec::new() });
        ends.into_iter().for_each(|end| self.vertices[end].edges.push(edge));
        edge
    }

    pub(crate) fn delete_edge(&mut self, edge: EdgeId) {
        for end in self.edges[edge].ends {
            self.vertices[end].edges.retain(|&other| other != edge);
        }
        self.edges.remove(edge);
    }

    /// The edge that runs where `segment` does, within `reach`, and whether it runs the same way.
    pub(crate) fn find_edge(
        &self,
        segment: &Segment,
        ends: [VertexId; 2],
        reach: f64,
        skip: impl Fn(EdgeId) -> bool,
    ) -> Option<(EdgeId, bool)> {
        self.vertices[ends[0]].edges.iter().find_map(|&id| {
            let edge = &self.edges[id];
            if (edge.ends != ends && edge.ends != [ends[1], ends[0]]) || skip(id) {
                return None;
            }
            let (middle, tangent) = segment.curve.evaluate(segment.parameter(0.5));
            let (there, along) = edge.segment.curve.evaluate(edge.segment.project(middle));
            let same = if ends[0] == ends[1] { tangent.dot(&along) > 0.0 } else { edge.ends == ends };
            ((segment.is_line() && edge.segment.is_line()) || (there - middle).norm() <= reach).then_some((id, same))
        })
    }

    pub(crate) fn coedge(&self, id: EdgeId, forward: bool) -> Coedge {
        let Edge { segment, bounds, ends, .. } = &self.edges[id];
        let (vertices, points) = (ends.map(Id::index), ends.map(|end| self.vertices[end].point));
        Coedge { segment: segment.clone(), forward: true, edge: id.index(), vertices, points, bounds: *bounds }
            .directed(forward)
    }

    /// Rewrites a face's boundary, where `replace` gives the edges that take the place of one, in any order.
    pub(crate) fn rewrite_boundary<'a>(
        &mut self,
        face: FaceId,
        replace: impl Fn(EdgeId) -> Option<&'a [(EdgeId, bool)]>,
    ) {
        let region = &self.faces[face].region;
        let mut boundary = Vec::with_capacity(region.boundary.len() + 2);
        for coedge in &region.boundary {
            match replace(EdgeId(coedge.edge)) {
                Some(pieces) => {
                    boundary.extend(pieces.iter().map(|&(edge, same)| self.coedge(edge, same == coedge.forward)))
                }
                None => boundary.push(coedge.clone()),
            }
        }
        self.faces[face].region = Arc::new(region.with_boundary(boundary));
    }

    /// Takes a face out of its edges and out of the model. Its cells are the caller's to mend.
    pub(crate) fn delete_face(&mut self, face: FaceId) {
        let region = self.faces[face].region.clone();
        for coedge in &region.boundary {
            self.edges[EdgeId(coedge.edge)].uses.retain(|&(user, _)| user != face);
        }
        self.faces.remove(face);
    }
}
