//! The model's state, its transactions and its spatial index.

use refeature_geometry::{Bounds, GeometryError, Vec3, Where};
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};

use crate::arena::Arena;
use crate::{Cell, CellId, CellularError, Edge, EdgeId, Face, FaceId, Fault, Shape, ShapeId, Vertex, VertexId, ViewId};

const OTHER_TOLERANCES: [f64; 5] = [1.0 / 30.0, 30.0, 1.0 / 6.0, 1.0 / 300.0, 100.0];

type Entry = GeomWithData<Rectangle<[f64; 3]>, FaceId>;

#[derive(Clone, Debug)]
pub struct CellularModel {
    pub(crate) tolerance: f64,
    pub(crate) views: Vec<String>,
    pub(crate) shapes: Arena<ShapeId, Shape>,
    pub(crate) cells: Arena<CellId, Cell>,
    pub(crate) faces: Arena<FaceId, Face>,
    pub(crate) edges: Arena<EdgeId, Edge>,
    pub(crate) vertices: Arena<VertexId, Vertex>,
    index: RTree<Entry>,
    /// The box under which each face stands in the index.
    indexed: Vec<Option<Bounds>>,
    /// Faces that may have changed since the index was last brought up to date.
    stale: Vec<FaceId>,
    depth: usize,
}

fn entry(face: FaceId, bounds: Bounds) -> Entry {
    Entry::new(Rectangle::from_corners(bounds.min.into(), bounds.max.into()), face)
}

impl CellularModel {
    /// An empty model, in which things nearer than `tolerance` coincide.
    pub fn new(tolerance: f64) -> Self {
        let mut cells = Arena::new();
        let mark = cells.begin();
        cells.add(Cell { owners: Vec::new(), boundary: Vec::new(), volume: 0.0 });
        cells.end(mark, true, true);
        let (shapes, faces, edges, vertices) = (Arena::new(), Arena::new(), Arena::new(), Arena::new());
        let (index, indexed, stale) = (RTree::new(), Vec::new(), Vec::new());
        Self { tolerance, views: Vec::new(), shapes, cells, faces, edges, vertices, index, indexed, stale, depth: 0 }
    }

    /// The tolerance for exact shapes within `bounds`: small beside their size, and large beside rounding errors.
    pub fn tolerance_for(bounds: &Bounds) -> f64 {
        (1e-7 * bounds.diagonal()).max(1e-11 * bounds.centre().norm())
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
        self.stale.extend(self.faces.changed_since(marks[2]));
        self.shapes.end(marks[0], keep, outermost);
        self.cells.end(marks[1], keep, outermost);
        self.faces.end(marks[2], keep, outermost);
        self.edges.end(marks[3], keep, outermost);
        self.vertices.end(marks[4], keep, outermost);
        self.update_index();
        result
    }

    fn update_index(&mut self) {
        self.indexed.resize(self.faces.capacity(), None);
        // One by one: rstar panics on inserting into some of the trees that its bulk loading makes.
        for face in self.stale.drain(..) {
            let now = self.faces.get(face).map(|face| face.region.bounds);
            let before = std::mem::replace(&mut self.indexed[face.0], now);
            if before != now {
                before.and_then(|bounds| self.index.remove(&entry(face, bounds)));
                now.into_iter().for_each(|bounds| self.index.insert(entry(face, bounds)));
            }
        }
    }

    /// The faces whose boxes overlap `bounds`, in order of their ids.
    pub fn faces_near(&self, bounds: &Bounds) -> Vec<FaceId> {
        let envelope = AABB::from_corners(bounds.min.into(), bounds.max.into());
        let mut faces: Vec<FaceId> =
            self.index.locate_in_envelope_intersecting(&envelope).map(|entry| entry.data).collect();
        faces.sort_unstable();
        faces
    }

    /// The faces whose boxes a ray passes through.
    pub(crate) fn faces_along(&self, origin: Vec3, direction: Vec3) -> impl Iterator<Item = FaceId> {
        let margin = 8.0 * self.tolerance;
        let is_passed =
            move |bounds: &Bounds| bounds.grown(margin).clip(origin, direction).is_some_and(|range| range.1 > 0.0);
        self.index.locate_with_selection_function(Where(is_passed)).map(|entry| entry.data)
    }

    pub(crate) fn blame(&self, shape: &str, fault: Fault) -> CellularError {
        let near = |p: Vec3| self.faces_near(&Bounds::of([p]).grown(10.0 * self.tolerance));
        let faces = fault.place().map(near).unwrap_or_default();
        let mut owners: Vec<ShapeId> =
            faces.iter().flat_map(|&face| &self.faces[face].owners).map(|owner| owner.shape).collect();
        owners.sort_unstable();
        owners.dedup();
        let touching = owners.into_iter().map(|id| self.shapes[id].name.clone()).filter(|name| name != shape).collect();
        CellularError { shape: shape.to_owned(), touching, fault }
    }
}
