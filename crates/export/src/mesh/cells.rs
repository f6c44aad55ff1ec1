//! Every face and edge of a cellular model as triangles and chords, for pictures of any choice of its cells.

use std::collections::BTreeMap;

use petgraph::unionfind::UnionFind;
use refeature_cellular::{CellFace, CellularModel, FaceId};
use refeature_geometry::{Bounds, Vec3};

use super::{MeshPoint, SAG, triangulate};
use crate::brep::continues;

pub struct CellMesh {
    pub faces: Vec<FaceMesh>,
    pub edges: Vec<EdgeMesh>,
}

pub struct FaceMesh {
    pub face: FaceId,
    /// Faces that continue each other on one surface have the same number.
    pub surface: usize,
    pub points: Vec<MeshPoint>,
    /// Counter-clockwise about the normal. Empty if the face cannot be triangulated.
    pub triangles: Vec<[usize; 3]>,
}

pub struct EdgeMesh {
    /// Indices of the faces round it. A face that meets itself there is listed twice.
    pub faces: Vec<usize>,
    pub points: Vec<Vec3>,
}

impl CellMesh {
    pub fn new(model: &CellularModel) -> Self {
        let (ids, regions): (Vec<FaceId>, Vec<_>) = model.faces().map(|(id, face)| (id, &*face.region)).unzip();
        let sag = SAG * Bounds::around(regions.iter().map(|region| region.bounds)).diagonal();
        let (done, outlines) = triangulate(&regions, sag);
        let mut edges = BTreeMap::<usize, EdgeMesh>::new();
        let mut surfaces = UnionFind::new(ids.len());
        for (index, region) in regions.iter().enumerate() {
            for coedge in &region.boundary {
                let edge = edges.entry(coedge.edge).or_insert_with(|| {
                    let ends = outlines.chords(coedge).into_iter().map(|(_, [_, to])| to);
                    EdgeMesh { faces: Vec::new(), points: [coedge.points[0]].into_iter().chain(ends).collect() }
                });
                let (ours, middle) = (CellFace { face: ids[index], front: true }, coedge.segment.at(0.5));
                for &other in &edge.faces {
                    let joins = |theirs| continues(model, [ours, theirs], middle);
                    if !surfaces.equiv(index, other) && CellFace::both(ids[other]).into_iter().any(joins) {
                        surfaces.union(index, other);
                    }
                }
                edge.faces.push(index);
            }
        }
        let face = |(index, done): (usize, Option<_>)| {
            let (points, triangles): (Vec<Vec3>, _) = done.unwrap_or_default();
            let points = points
                .into_iter()
                .map(|place| MeshPoint { place, normal: regions[index].surface.normal(place) })
                .collect();
            FaceMesh { face: ids[index], surface: surfaces.find(index), points, triangles }
        };
        Self { faces: done.into_iter().enumerate().map(face).collect(), edges: edges.into_values().collect() }
    }
}
