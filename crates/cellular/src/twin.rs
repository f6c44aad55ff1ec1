//! Inserting a shape whose faces are all there already. Most features that are recognised fill a cell exactly, and
//! then only owner lists change, however many edges the faces round them have.

use refeature_geometry::{Region, Solid, intersect, small};

use crate::subdivide::Boundary;
use crate::{CellFace, CellularModel, EdgeId, EdgeOwner, FaceId, FaceOwner, ShapeId};

/// An old face that is the same point set as a new one.
struct Twin {
    face: FaceId,
    /// Whether their normals agree.
    same: bool,
    /// Each of its edges, with the edge of the new solid that it lies in.
    edges: Vec<(EdgeId, usize)>,
}

impl CellularModel {
    /// Makes a solid an owner of the twins of its faces, if each has one.
    pub(crate) fn share_twins(
        &mut self,
        (shape, basic): (ShapeId, usize),
        solid: &Solid,
        regions: &[Region],
    ) -> Option<Boundary> {
        let twins: Vec<Twin> = regions.iter().map(|region| self.twin(region)).collect::<Option<_>>()?;
        let mut distinct: Vec<FaceId> = twins.iter().map(|twin| twin.face).collect();
        distinct.sort_unstable();
        distinct.windows(2).all(|pair| pair[0] != pair[1]).then_some(())?;
        let mut boundary = Boundary::default();
        for (face, twin) in solid.faces.iter().zip(twins) {
            let outward = face.outward == twin.same;
            self.faces[twin.face].owners.push(FaceOwner { shape, basic, label: face.label, outward });
            boundary.inner.push(CellFace { face: twin.face, front: !outward });
            for (id, edge) in twin.edges {
                let (owner, owners) = (EdgeOwner { shape, basic, edge }, &mut self.edges[id].owners);
                if let Err(place) = owners.binary_search(&owner) {
                    owners.insert(place, owner);
                }
            }
        }
        Some(boundary)
    }

    fn twin(&self, new: &Region) -> Option<Twin> {
        let tolerance = self.tolerance;
        let twin = |face: FaceId| {
            let old = &*self.faces[face].region;
            ((old.bounds.min - new.bounds.min).amax().max((old.bounds.max - new.bounds.max).amax()) <= tolerance
                && (old.measure.area - new.measure.area).abs() <= small::NEAR * new.measure.area)
                .then_some(())?;
            let same = intersect::coincide(new, old, tolerance)?;
            let (mut edges, mut lengths) = (Vec::with_capacity(old.boundary.len()), vec![0.0; new.boundary.len()]);
            for piece in &old.boundary {
                let points = [
                    piece.points[0],
                    piece.points[1],
                    piece.segment.at(0.23),
                    piece.segment.at(0.5),
                    piece.segment.at(0.79),
                ];
                let holds = |&k: &usize| points.iter().all(|&p| new.boundary[k].segment.distance(p) <= tolerance);
                let within = new.edges_near(piece.bounds.grown(tolerance)).find(holds)?;
                lengths[within] += piece.segment.length();
                edges.push((EdgeId(piece.edge), new.boundary[within].edge));
            }
            let is_covered =
                |k: usize| (lengths[k] - new.boundary[k].segment.length()).abs() <= small::SLIGHT * lengths[k];
            (0..lengths.len()).all(is_covered).then_some(Twin { face, same, edges })
        };
        self.faces_near(&new.bounds.grown(tolerance)).into_iter().find_map(twin)
    }
}
