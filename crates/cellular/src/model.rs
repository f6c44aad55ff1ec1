//! The model's state and its transactions.

use refeature_geometry::{Bounds, GeometryError, Vec3, small};
use serde::{Deserialize, Serialize};

use crate::arena::Arena;
use crate::boxes::Boxes;
use crate::stored::Stored;
use crate::topology::unique;
use crate::{Cell, CellId, CellularError, Edge, EdgeId, Face, FaceId, Fault, Shape, ShapeId, Vertex, VertexId, ViewId};

const OTHER_TOLERANCES: [f64; 5] = [1.0 / 30.0, 30.0, 1.0 / 6.0, 1.0 / 300.0, 100.0];

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(into = "Stored", from = "Stored")]
pub struct CellularModel {
    pub(crate) tolerance: f64,
    pub(crate) cuts_freeform: bool,
    pub(crate) views: Vec<String>,
    pub(crate) shapes: Arena<ShapeId, Shape>,
    pub(crate) cells: Arena<CellId, Cell>,
    pub(crate) faces: Arena<FaceId, Face>,
    pub(crate) edges: Arena<EdgeId, Edge>,
    pub(crate) vertices: Arena<VertexId, Vertex>,
    /// Brought up to date at the end of each transaction.
    pub(crate) index: Boxes,
    depth: usize,
}

impl CellularModel {
    /// An empty model, in which things nearer than `tolerance` coincide.
    pub fn new(tolerance: f64) -> Self {
        let mut cells = Arena::new();
        let mark = cells.begin();
        cells.add(Cell { owners: Vec::new(), boundary: Vec::new(), volume: 0.0 });
        cells.end(mark, true, true);
        let (shapes, faces, edges, vertices) = (Arena::new(), Arena::new(), Arena::new(), Arena::new());
        Self {
            tolerance,
            cuts_freeform: false,
            views: Vec::new(),
            shapes,
            cells,
            faces,
            edges,
            vertices,
            index: Boxes::default(),
            depth: 0,
        }
    }

    /// The tolerance for exact shapes within `bounds`: small beside their size, and large beside rounding errors.
    pub fn tolerance_for(bounds: &Bounds) -> f64 {
        (small::TOLERANCE * bounds.diagonal()).max(small::DRIFT * bounds.centre().norm())
    }

    /// The model that `build` makes of an empty one. Faces that lie about one tolerance apart neither coincide nor are
    /// distinct, so if it fails, it is tried with other tolerances: finer first, which changes the shapes less.
    pub fn evaluate<T>(
        tolerance: f64,
        mut build: impl FnMut(&mut Self) -> Result<T, CellularError>,
    ) -> Result<(Self, T), CellularError> {
        let mut attempt = |factor: f64| {
            let mut model = Self::new(tolerance * factor);
            build(&mut model).map(|built| (model, built))
        };
        attempt(1.0).or_else(|error| match error.fault {
            Fault::Geometry(GeometryError::Shape(_) | GeometryError::ProfileCrosses(_)) | Fault::CutsFreeform(_) => {
                Err(error)
            }
            _ => OTHER_TOLERANCES.into_iter().find_map(|factor| attempt(factor).ok()).ok_or(error),
        })
    }

    /// Runs operations in which shapes may cut freeform faces. That takes a search of every such face near a shape,
    /// which recognition can do without: what cuts a face of the part is no feature of it.
    pub fn cutting_freeform<T>(&mut self, run: impl FnOnce(&mut Self) -> T) -> T {
        let before = std::mem::replace(&mut self.cuts_freeform, true);
        let result = run(self);
        self.cuts_freeform = before;
        result
    }

    pub fn tolerance(&self) -> f64 {
        self.tolerance
    }

    /// The view of this name, which is added if it is new.
    pub fn view(&mut self, name: &str) -> ViewId {
        ViewId(self.views.iter().position(|known| known == name).unwrap_or_else(|| {
            self.views.push(name.to_owned());
            self.views.len() - 1
        }))
    }

    pub fn rename(&mut self, shape: ShapeId, name: &str) {
        let Ok(()) = self.transaction(|model| {
            name.clone_into(&mut model.shapes[shape].name);
            Ok::<(), std::convert::Infallible>(())
        });
    }

    /// Runs operations as one: if `run` fails, the model is as it was.
    pub fn transaction<T, E>(&mut self, run: impl FnOnce(&mut Self) -> Result<T, E>) -> Result<T, E> {
        let marks =
            [self.shapes.begin(), self.cells.begin(), self.faces.begin(), self.edges.begin(), self.vertices.begin()];
        self.depth += 1;
        let result = run(self);
        self.depth -= 1;
        let (keep, outermost) = (result.is_ok(), self.depth == 0);
        let stale: Vec<FaceId> = self.faces.changed_since(marks[2]).collect();
        self.shapes.end(marks[0], keep, outermost);
        self.cells.end(marks[1], keep, outermost);
        self.faces.end(marks[2], keep, outermost);
        self.edges.end(marks[3], keep, outermost);
        self.vertices.end(marks[4], keep, outermost);
        self.index.update(stale.into_iter().map(|face| (face, self.faces.get(face).map(|face| face.region.bounds))));
        result
    }

    /// The faces whose boxes overlap `bounds`, in order of their ids.
    pub fn faces_near(&self, bounds: &Bounds) -> Vec<FaceId> {
        self.index.select(|face| face.overlaps(bounds))
    }

    /// The faces whose boxes a ray passes through.
    pub(crate) fn faces_along(&self, origin: Vec3, direction: Vec3) -> impl Iterator<Item = FaceId> {
        let margin = 8.0 * self.tolerance;
        let is_passed =
            move |bounds: &Bounds| bounds.grown(margin).clip(origin, direction).is_some_and(|(_, far)| far > 0.0);
        self.index.select(is_passed).into_iter()
    }

    pub(crate) fn blame(&self, shape: &str, fault: Fault) -> CellularError {
        let near = |p: Vec3| self.faces_near(&Bounds::of([p]).grown(10.0 * self.tolerance));
        let faces = fault.place().map(near).unwrap_or_default();
        let owners = unique(faces.iter().flat_map(|&face| &self.faces[face].owners).map(|owner| owner.shape));
        let touching = owners.into_iter().map(|id| self.shapes[id].name.clone()).filter(|name| name != shape).collect();
        CellularError { shape: shape.to_owned(), touching, fault }
    }
}
