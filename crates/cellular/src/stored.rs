//! The model as it is serialised. Each edge is there once, and the index is left out.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::arena::Arena;
use crate::{Cell, CellularModel, Edge, EdgeId, Face, FaceId, Shape, Vertex};

type Slots<T> = Vec<Option<Arc<T>>>;

#[derive(Serialize, Deserialize)]
pub(crate) struct Stored {
    tolerance: f64,
    views: Vec<String>,
    shapes: Slots<Shape>,
    cells: Slots<Cell>,
    faces: Slots<Face>,
    edges: Slots<Edge>,
    vertices: Slots<Vertex>,
    /// For each face, its edges and whether it runs them forward.
    boundaries: Vec<(FaceId, Vec<(EdgeId, bool)>)>,
}

impl From<CellularModel> for Stored {
    fn from(model: CellularModel) -> Self {
        let boundary = |face: &Face| face.region.boundary.iter().map(|it| (EdgeId(it.edge), it.forward)).collect();
        Self {
            boundaries: model.faces.iter().map(|(id, face)| (id, boundary(face))).collect(),
            tolerance: model.tolerance,
            views: model.views,
            shapes: model.shapes.into_slots(),
            cells: model.cells.into_slots(),
            faces: model.faces.into_slots(),
            edges: model.edges.into_slots(),
            vertices: model.vertices.into_slots(),
        }
    }
}

impl From<Stored> for CellularModel {
    fn from(mut stored: Stored) -> Self {
        let mut model = Self::new(stored.tolerance);
        model.views = stored.views;
        model.shapes = Arena::of_slots(stored.shapes);
        model.cells = Arena::of_slots(stored.cells);
        model.edges = Arena::of_slots(stored.edges);
        model.vertices = Arena::of_slots(stored.vertices);
        for (id, uses) in stored.boundaries {
            if let Some(face) = &mut stored.faces[id.0] {
                let region = Arc::make_mut(&mut Arc::make_mut(face).region);
                region.boundary = uses.into_iter().map(|(edge, forward)| model.coedge(edge, forward)).collect();
            }
        }
        model.faces = Arena::of_slots(stored.faces);
        model.index.update(model.faces.iter().map(|(id, face)| (id, Some(face.region.bounds))));
        model
    }
}
