//! The paper's queries (its tables 2 and 4 to 9), under its names.

use refeature_geometry::Vec3;
use rustc_hash::FxHashSet;

use crate::topology::unique;
use crate::{
    Cell, CellFace, CellId, CellularModel, Edge, EdgeId, EdgeOwner, Face, FaceId, FaceOwner, Nature, Shape, ShapeId,
    Vertex, VertexId, ViewId,
};

/// How much of a shape face a boundary condition is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Extent {
    Partly,
    Completely,
}

impl CellularModel {
    pub fn views(&self) -> impl Iterator<Item = (ViewId, &str)> {
        self.views.iter().enumerate().map(|(index, name)| (ViewId(index), name.as_str()))
    }

    pub fn shapes(&self) -> impl Iterator<Item = (ShapeId, &Shape)> {
        self.shapes.iter()
    }

    /// The cells that some shape owns.
    pub fn cells(&self) -> impl Iterator<Item = (CellId, &Cell)> {
        self.cells.iter().filter(|(_, cell)| !cell.owners.is_empty())
    }

    pub fn faces(&self) -> impl Iterator<Item = (FaceId, &Face)> {
        self.faces.iter()
    }

    pub fn edges(&self) -> impl Iterator<Item = (EdgeId, &Edge)> {
        self.edges.iter()
    }

    pub fn vertices(&self) -> impl Iterator<Item = (VertexId, &Vertex)> {
        self.vertices.iter()
    }

    pub fn shape(&self, shape: ShapeId) -> &Shape {
        &self.shapes[shape]
    }

    pub fn cell(&self, cell: CellId) -> &Cell {
        &self.cells[cell]
    }

    pub fn face(&self, face: FaceId) -> &Face {
        &self.faces[face]
    }

    pub fn edge(&self, edge: EdgeId) -> &Edge {
        &self.edges[edge]
    }

    pub fn vertex(&self, vertex: VertexId) -> &Vertex {
        &self.vertices[vertex]
    }

    /// The cell that a cell face bounds.
    pub fn cell_of(&self, side: CellFace) -> CellId {
        self.faces[side.face].cells[usize::from(side.front)]
    }

    /// The cell that holds a point; none if the point is too near a face to tell.
    pub fn cell_at(&self, p: Vec3) -> Option<CellId> {
        Some(
            self.first_seen(p, |ray| self.faces_along(p, ray)).ok()?.map_or(CellId::OUTSIDE, |side| self.cell_of(side)),
        )
    }

    pub fn owner_list(&self, cell: CellId, view: ViewId) -> impl DoubleEndedIterator<Item = ShapeId> {
        self.cells[cell].owners.iter().copied().filter(move |&shape| self.shapes[shape].view == view)
    }

    pub fn face_owner_list(&self, face: FaceId, view: ViewId) -> impl Iterator<Item = &FaceOwner> {
        self.faces[face].owners.iter().filter(move |owner| self.shapes[owner.shape].view == view)
    }

    pub fn edge_owner_list(&self, edge: EdgeId, view: ViewId) -> impl Iterator<Item = &EdgeOwner> {
        self.edges[edge].owners.iter().filter(move |owner| self.shapes[owner.shape].view == view)
    }

    /// The nature of the last shape in a cell's owner list.
    pub fn nature(&self, cell: CellId, view: ViewId) -> Nature {
        self.owner_list(cell, view).next_back().map_or(Nature::Subtractive, |shape| self.shapes[shape].nature)
    }

    pub fn cells_of_nature(&self, nature: Nature, view: ViewId) -> impl Iterator<Item = CellId> {
        self.cells().map(|(id, _)| id).filter(move |&cell| self.nature(cell, view) == nature)
    }

    /// Whether a face separates material from air in a view.
    pub fn on_boundary(&self, face: FaceId, view: ViewId) -> bool {
        let [behind, front] = self.faces[face].cells.map(|cell| self.nature(cell, view));
        behind != front
    }

    /// The cell faces that bound the material of a view.
    pub fn boundary(&self, view: ViewId) -> Vec<CellFace> {
        let sides = self.cells_of_nature(Nature::Additive, view).flat_map(|cell| &self.cells[cell].boundary);
        sides.copied().filter(|side| self.on_boundary(side.face, view)).collect()
    }

    pub fn cells_are_adjacent(&self, a: CellId, b: CellId) -> bool {
        self.cells[a].boundary.iter().any(|side| self.cell_of(side.partner()) == b)
    }

    pub fn faces_are_adjacent(&self, a: FaceId, b: FaceId) -> bool {
        self.faces[a].edges().any(|edge| self.edges[edge].faces().any(|face| face == b))
    }

    /// The inner sides of the faces that lie on a shape's boundary.
    pub fn shape_boundary(&self, shape: ShapeId) -> Vec<CellFace> {
        let near = self.faces_near(&self.shapes[shape].bounds.grown(self.tolerance));
        near.into_iter()
            .filter_map(|face| Some(CellFace { face, front: !self.faces[face].owner(shape)?.outward }))
            .collect()
    }

    /// The part of a shape's boundary that is on its view's boundary, or the part that is not.
    pub fn shape_boundary_where(&self, shape: ShapeId, on_boundary: bool) -> Vec<CellFace> {
        let mut sides = self.shape_boundary(shape);
        sides.retain(|side| self.on_boundary(side.face, self.shapes[shape].view) == on_boundary);
        sides
    }

    /// The cells inside a shape, in order of their ids.
    pub fn extent(&self, shape: ShapeId) -> Vec<CellId> {
        let mut seen = FxHashSet::default();
        let mut cells: Vec<CellId> = self
            .shape_boundary(shape)
            .into_iter()
            .map(|side| self.cell_of(side))
            .filter(|&cell| seen.insert(cell))
            .collect();
        let mut next = 0;
        while let Some(&cell) = cells.get(next) {
            let around = self.cells[cell].boundary.iter().map(|side| self.cell_of(side.partner()));
            cells.extend(around.filter(|&cell| self.cells[cell].owners.contains(&shape) && seen.insert(cell)));
            next += 1;
        }
        cells.sort_unstable();
        cells
    }

    /// The cell faces that lie in one face of one of a shape's basic shapes.
    pub fn face_extent(&self, shape: ShapeId, basic: usize, label: u64) -> Vec<CellFace> {
        let mut sides = self.shape_boundary(shape);
        sides.retain(|side| {
            self.faces[side.face].owner(shape).is_some_and(|owner| (owner.basic, owner.label) == (basic, label))
        });
        sides
    }

    /// The edges that lie in a shape's edges.
    pub fn wire(&self, shape: ShapeId) -> Vec<EdgeId> {
        let mut edges: Vec<EdgeId> =
            self.shape_boundary(shape).iter().flat_map(|side| self.faces[side.face].edges()).collect();
        edges.retain(|&edge| self.edges[edge].owners.iter().any(|owner| owner.shape == shape));
        unique(edges)
    }

    /// Whether some or all of a shape face's extent is on its view's boundary, or (for `on` false) is not.
    pub fn meets_boundary_condition(&self, extent: &[CellFace], view: ViewId, on: bool, how: Extent) -> bool {
        let mut holds = extent.iter().map(|side| self.on_boundary(side.face, view) == on);
        if how == Extent::Partly { holds.any(|holds| holds) } else { holds.all(|holds| holds) }
    }

    /// The other shapes of its view that share a cell, a face or an edge with a shape.
    pub fn overlapping_set(&self, shape: ShapeId) -> Vec<ShapeId> {
        let mut shapes: Vec<ShapeId> =
            self.extent(shape).into_iter().flat_map(|cell| self.cells[cell].owners.clone()).collect();
        shapes.extend(
            self.shape_boundary(shape).iter().flat_map(|side| &self.faces[side.face].owners).map(|owner| owner.shape),
        );
        shapes.extend(self.wire(shape).iter().flat_map(|&edge| &self.edges[edge].owners).map(|owner| owner.shape));
        shapes.retain(|&other| other != shape && self.shapes[other].view == self.shapes[shape].view);
        unique(shapes)
    }

    /// Whether the parts of two shapes' boundaries that are on the view's boundary share an edge.
    pub fn adjacent_boundaries(&self, a: ShapeId, b: ShapeId) -> bool {
        let theirs = self.shape_boundary_where(b, true);
        self.shape_boundary_where(a, true)
            .iter()
            .any(|ours| theirs.iter().any(|side| self.faces_are_adjacent(ours.face, side.face)))
    }

    /// Whether no later shape of its view with this nature overlaps a shape.
    pub fn no_overlap(&self, shape: ShapeId, nature: Nature) -> bool {
        let later = |cell| {
            self.owner_list(cell, self.shapes[shape].view)
                .map(|other| &self.shapes[other])
                .any(|other| other.precedence > self.shapes[shape].precedence && other.nature == nature)
        };
        !self.extent(shape).into_iter().any(later)
    }

    /// Whether later shapes of its view own all of a shape.
    pub fn is_absorbed(&self, shape: ShapeId) -> bool {
        self.extent(shape)
            .into_iter()
            .all(|cell| self.owner_list(cell, self.shapes[shape].view).next_back() != Some(shape))
    }

    /// Whether a view's material is in several pieces.
    pub fn is_disconnected(&self, view: ViewId) -> bool {
        self.components(self.cells_of_nature(Nature::Additive, view).collect()).len() > 1
    }

    /// Cells, grouped by being connected through faces.
    pub fn components(&self, cells: Vec<CellId>) -> Vec<Vec<CellId>> {
        let mut left: FxHashSet<CellId> = cells.iter().copied().collect();
        let mut groups = Vec::new();
        for first in cells {
            let mut group: Vec<CellId> = left.take(&first).into_iter().collect();
            let mut next = 0;
            while let Some(&cell) = group.get(next) {
                group.extend(
                    self.cells[cell].boundary.iter().filter_map(|side| left.take(&self.cell_of(side.partner()))),
                );
                next += 1;
            }
            groups.extend((!group.is_empty()).then_some(group));
        }
        groups
    }

    /// Whether a cell is thinner than the tolerance, so that the faces on its two sides coincide.
    pub fn is_film(&self, cell: CellId) -> bool {
        let area = self.cells[cell].boundary.iter().map(|side| self.faces[side.face].region.measure.area);
        self.cells[cell].volume <= self.tolerance * area.sum::<f64>() / 2.0
    }

    /// The cells whose nature is not the same in two views.
    pub fn inconsistent_cells(&self, a: ViewId, b: ViewId) -> impl Iterator<Item = CellId> {
        self.cells()
            .map(|(id, _)| id)
            .filter(move |&cell| self.nature(cell, a) != self.nature(cell, b) && !self.is_film(cell))
    }

    /// Whether every cell has one nature in two views.
    pub fn agree(&self, a: ViewId, b: ViewId) -> bool {
        self.inconsistent_cells(a, b).next().is_none()
    }

    /// Whether every cell has one nature in all views.
    pub fn is_consistent(&self) -> bool {
        self.views().skip(1).all(|(view, _)| self.agree(ViewId(0), view))
    }
}
