//! Changing a solid that is in the model, at a cost that depends on the change: by new faces, or by other cells.

use std::convert::Infallible;

use refeature_geometry::{Bounds, Region, Solid, SolidEdge, SolidFace, map_in_parallel};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::insert::Faces;
use crate::topology::unique;
use crate::{CellFace, CellId, CellularError, CellularModel, FaceId, FaceOwner, Fault, ShapeId, UNLABELLED};

impl CellularModel {
    /// Makes a shape another solid, whose faces are labelled with their places. `kept` has, for each old label, the place
    /// of the very same face in that solid, if it is there. Those are not cut in again.
    pub fn reshape(&mut self, shape: ShapeId, solid: &Solid, kept: &[Option<usize>]) -> Result<(), CellularError> {
        let reshaped = self.transaction(|model| {
            let mut inner = model.transaction(|model| model.open_up(shape, kept))?;
            let kept: FxHashSet<usize> = kept.iter().flatten().copied().collect();
            let new = faces_of(solid, |face| !kept.contains(&face));
            let regions = map_in_parallel(&new.faces, |face| Region::of_solid_face(&new, face));
            let regions = regions.into_iter().collect::<Result<Vec<_>, _>>()?;
            let (boundary, cuts) = model.cut_in((shape, 0), &new, regions, Faces::Replacing)?;
            model.divide_cells(&boundary)?;
            cuts.edges.iter().try_for_each(|&edge| model.check_cells_round(edge))?;
            inner.extend(boundary.inner);
            let inside = model.cells_inside(&inner)?;
            model.shapes[shape].bounds = Bounds::around(inner.iter().map(|it| model.faces[it.face].region.bounds));
            model.own(shape, inside);
            model.condense(shape, Vec::new(), cuts.vertices)
        });
        reshaped.map_err(|fault| self.blame(&self.shapes[shape].name, fault))
    }

    /// Takes a shape out of its cells, and out of the faces that are not kept. Returns the inner sides of the others,
    /// which have open edges until new faces close them.
    fn open_up(&mut self, shape: ShapeId, kept: &[Option<usize>]) -> Result<Vec<CellFace>, Fault> {
        let sides = self.shape_boundary(shape);
        for cell in self.extent(shape) {
            self.cells[cell].owners.retain(|&owner| owner != shape);
        }
        self.relabel(shape, |_, old| kept[old as usize].map_or(UNLABELLED, |new| new as u64));
        let is_stale = |face: FaceId| self.faces[face].owner(shape).is_some_and(|owner| owner.label == UNLABELLED);
        let stale: Vec<FaceId> = sides.iter().map(|side| side.face).filter(|&face| is_stale(face)).collect();
        for edge in unique(stale.iter().flat_map(|&face| self.faces[face].edges())) {
            self.edges[edge].owners.retain(|owner| owner.shape != shape);
        }
        self.condense(shape, stale, Vec::new())?;
        let near = self.faces_near(&self.shapes[shape].bounds.grown(self.tolerance));
        let inner = |face| Some(CellFace { face, front: !self.faces.get(face)?.owner(shape)?.outward });
        Ok(near.into_iter().filter_map(inner).collect())
    }

    /// Gives a shape the cells that it lacks among some, and takes away those that it has. New faces are unlabelled.
    pub fn toggle(&mut self, shape: ShapeId, cells: &[CellId]) -> Result<(), CellularError> {
        let toggled = self.transaction(|model| {
            for &cell in cells {
                match model.cells[cell].owners.iter().position(|&owner| owner == shape) {
                    Some(place) => drop(model.cells[cell].owners.remove(place)),
                    None => drop(model.own(shape, vec![cell])),
                }
            }
            let faces = unique(cells.iter().flat_map(|&cell| &model.cells[cell].boundary).map(|side| side.face));
            for &face in &faces {
                let [behind, front] = model.faces[face].cells.map(|cell| model.cells[cell].owners.contains(&shape));
                if behind != front {
                    model.faces[face].owners.retain(|owner| owner.shape != shape);
                    model.faces[face].owners.push(FaceOwner { shape, basic: 0, label: UNLABELLED, outward: behind });
                    model.shapes[shape].bounds = model.shapes[shape].bounds.union(model.faces[face].region.bounds);
                }
            }
            // From now on its labels alone say where its edges are, so that pieces with one label can be merged.
            let owned = model.edges.iter().filter(|(_, edge)| edge.owners.iter().any(|owner| owner.shape == shape));
            for edge in Vec::from_iter(owned.map(|(id, _)| id)) {
                model.edges[edge].owners.retain(|owner| owner.shape != shape);
            }
            model.shapes[shape].basics = 1;
            model.condense(shape, faces, Vec::new())
        });
        toggled.map_err(|fault| self.blame(&self.shapes[shape].name, fault))
    }

    /// Gives each face of a shape a label, from the one that it has.
    pub fn relabel(&mut self, shape: ShapeId, label: impl Fn(FaceId, u64) -> u64) {
        let Ok(()) = self.transaction(|model| {
            for CellFace { face, .. } in model.shape_boundary(shape) {
                let Some(place) = model.faces[face].owners.iter().position(|it| it.shape == shape) else { continue };
                let old = model.faces[face].owners[place].label;
                let new = label(face, old);
                if new != old {
                    model.faces[face].owners[place].label = new;
                }
            }
            Ok::<(), Infallible>(())
        });
    }
}

/// Some faces of a solid, with only their own edges and vertices.
fn faces_of(solid: &Solid, is_wanted: impl Fn(usize) -> bool) -> Solid {
    let mut some = Solid::default();
    let mut edges = FxHashMap::<usize, usize>::default();
    let mut vertices = FxHashMap::<usize, usize>::default();
    for (_, face) in solid.faces.iter().enumerate().filter(|&(place, _)| is_wanted(place)) {
        let mut boundary = Vec::new();
        for &(edge, forward) in &face.boundary {
            let place = *edges.entry(edge).or_insert_with(|| {
                let ends = solid.edges[edge].ends.map(|end| {
                    *vertices.entry(end).or_insert_with(|| {
                        some.vertices.push(solid.vertices[end]);
                        some.vertices.len() - 1
                    })
                });
                some.edges.push(SolidEdge { segment: solid.edges[edge].segment.clone(), ends });
                some.edges.len() - 1
            });
            boundary.push((place, forward));
        }
        some.faces.push(SolidFace { boundary, ..face.clone() });
    }
    some
}
