//! Inserting a shape: a non-regular union with the cells that it touches.

use std::sync::Arc;

use refeature_geometry::{BasicShape, Bounds, Region, Solid, Surface, intersect, map_in_parallel, small};

use crate::imprint::{Cuts, Imprint, Pair};
use crate::subdivide::Boundary;
use crate::{CellId, CellularError, CellularModel, EdgeOwner, Face, FaceId, FaceOwner, Fault, Nature, ShapeId, ViewId};

/// What some new faces are.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Faces {
    /// Those of a basic shape, whose ends may be in several pieces.
    Swept,
    /// Those of a solid.
    Given,
    /// Some of a solid whose others are there already, and meet these only in their edges.
    Replacing,
}

/// Whether one of two faces keeps well to one side of the other's surface, or of its box.
fn are_apart(a: &Region, b: &Region, margin: f64) -> bool {
    let misses_ball = |surface: &Surface, ball: &Bounds| {
        !surface.is_freeform() && surface.distance(ball.centre()).abs() > ball.diagonal() / 2.0 + margin
    };
    let misses_face = |surface: &Surface, face: &Region| matches!(surface, Surface::Plane(frame) if face.keeps_clear_of(frame, margin));
    misses_ball(&a.surface, &b.bounds)
        || misses_ball(&b.surface, &a.bounds)
        || a.oriented_box().is_apart_from(b.oriented_box(), margin)
        || misses_face(&b.surface, a)
        || misses_face(&a.surface, b)
}

impl CellularModel {
    /// Inserts the union of some basic shapes, after every shape that is there.
    pub fn insert(
        &mut self,
        view: ViewId,
        name: &str,
        nature: Nature,
        basics: &[BasicShape],
    ) -> Result<ShapeId, CellularError> {
        self.transaction(|model| {
            let shape = model.add_shape(view, name, nature);
            basics.iter().try_for_each(|basic| model.extend(shape, basic)).map(|()| shape)
        })
    }

    /// Adds one more basic shape to a shape.
    pub fn extend(&mut self, shape: ShapeId, basic: &BasicShape) -> Result<(), CellularError> {
        let extended = crate::solid_of(basic, self.tolerance).and_then(|solid| {
            if !self.cuts_freeform {
                self.keep_clear_of_freeform(basic)?;
            }
            self.transaction(|model| model.unite(shape, &solid, Faces::Swept)).or_else(|fault| {
                let volume = Some(basic.swept_volume()).filter(|_| basic.clip.is_empty());
                self.transaction(|model| volume.and_then(|volume| model.fill(shape, basic, volume)).ok_or(fault))
            })
        });
        extended.map_err(|fault| self.blame(&self.shapes[shape].name, fault))
    }

    /// Inserts a solid given by its boundary, such as an imported part.
    pub fn insert_solid(
        &mut self,
        view: ViewId,
        name: &str,
        nature: Nature,
        solid: &Solid,
    ) -> Result<ShapeId, CellularError> {
        let inserted = self.transaction(|model| {
            let shape = model.add_shape(view, name, nature);
            model.unite(shape, solid, Faces::Given).map(|()| shape)
        });
        inserted.map_err(|fault| self.blame(name, fault))
    }

    /// Unless the model cuts them, a freeform face must be wholly in a shape or wholly out of it.
    fn keep_clear_of_freeform(&self, basic: &BasicShape) -> Result<(), Fault> {
        for face in self.faces_near(&basic.bounds()) {
            if let Surface::Freeform(face) = &self.faces[face].region.surface
                && let Some(inside) = face.points().find(|p| basic.holds(*p, 3.0 * self.tolerance + face.gap))
                && face.points().any(|p| !basic.holds(p, -self.tolerance))
            {
                return Err(Fault::CutsFreeform(inside));
            }
        }
        Ok(())
    }

    fn unite(&mut self, shape: ShapeId, solid: &Solid, kind: Faces) -> Result<(), Fault> {
        let basic = self.shapes[shape].basics;
        self.shapes[shape].basics += 1;
        let regions = map_in_parallel(&solid.faces, |face| Region::of_solid_face(solid, face));
        let regions = regions.into_iter().collect::<Result<Vec<_>, _>>()?;
        let bounds = Bounds::around(regions.iter().map(|region| region.bounds));
        self.shapes[shape].bounds = self.shapes[shape].bounds.union(bounds);
        let signed = |(face, region): (&refeature_geometry::SolidFace, &Region)| {
            region.measure.cone_volume(bounds.centre()) * if face.outward { 1.0 } else { -1.0 }
        };
        let volume: f64 = solid.faces.iter().zip(&regions).map(signed).sum();
        let area: f64 = regions.iter().map(|region| region.measure.area).sum();

        let (boundary, inside, vertices) = match self.share_twins((shape, basic), solid, &regions) {
            Some(boundary) => {
                let inside = self.cells_inside(&boundary.inner)?;
                (boundary, inside, Vec::new())
            }
            None => {
                let (boundary, cuts) = self.cut_in((shape, basic), solid, regions, kind)?;
                self.divide_cells(&boundary)?;
                let inside = self.cells_inside(&boundary.inner)?;
                cuts.edges.iter().try_for_each(|&edge| self.check_cells_round(edge))?;
                (boundary, inside, cuts.vertices)
            }
        };
        let cells: f64 = inside.iter().map(|&cell| self.cells[cell].volume).sum();
        let adds_up = (cells - volume).abs() <= 20.0 * self.tolerance * area + small::CLOSE * volume;
        if !adds_up {
            return Err(Fault::Volume { shape: volume, cells });
        }
        let mut owned = self.own(shape, inside);
        // Basic shapes of one shape that overlap or abut leave faces inside it.
        if basic > 0 {
            owned.extend(boundary.inner.iter().map(|side| side.face));
            owned.extend(
                self.faces_near(&bounds.grown(2.0 * self.tolerance))
                    .into_iter()
                    .filter(|&face| self.faces.get(face).is_some()),
            );
            owned.extend(boundary.pieces);
        }
        self.condense(shape, owned, vertices)
    }

    /// Makes a shape an owner of some cells, and returns the faces of those that it owned already.
    pub(crate) fn own(&mut self, shape: ShapeId, cells: Vec<CellId>) -> Vec<FaceId> {
        let mut owned = Vec::new();
        for cell in cells {
            if self.cells[cell].owners.contains(&shape) {
                owned.extend(self.cells[cell].boundary.iter().map(|side| side.face));
            } else {
                self.cells[cell].owners.push(shape);
                self.order_owners(cell);
            }
        }
        owned
    }

    /// Adds a solid's faces, and divides them and the old ones where they meet.
    pub(crate) fn cut_in(
        &mut self,
        (shape, basic): (ShapeId, usize),
        solid: &Solid,
        regions: Vec<Region>,
        kind: Faces,
    ) -> Result<(Boundary, Cuts), Fault> {
        let bounds = Bounds::around(regions.iter().map(|region| region.bounds));
        let reach = 2.0 * self.tolerance;
        let near = |region: &Region| {
            let mut near = self.faces_near(&region.bounds.grown(reach));
            // How far a freeform face bulges is only sampled, so nothing but the search for contours may rule it out.
            let is_searched = |old: &Region| self.cuts_freeform && old.surface.is_freeform();
            let may_meet = |old: &Region| is_searched(old) || !are_apart(region, old, 4.0 * reach);
            near.retain(|&old| may_meet(&self.faces[old].region));
            near
        };
        let near: Vec<Vec<FaceId>> = map_in_parallel(&regions, near);
        let mut imprint = Imprint::new(self, near.iter().flatten().copied(), bounds.grown(reach));
        let vertices: Vec<_> = solid.vertices.iter().map(|&p| imprint.vertex(self, p)).collect();
        let mut edges = Vec::with_capacity(solid.edges.len());
        for (index, edge) in solid.edges.iter().enumerate() {
            let id = self.add_edge(edge.segment.clone(), edge.ends.map(|end| vertices[end]));
            self.edges[id].owners.push(EdgeOwner { shape, basic, edge: index });
            imprint.add_edge(self, id);
            edges.push(id);
        }
        let (mut faces, mut pairs) = (Vec::new(), Vec::new());
        for ((face, region), near) in solid.faces.iter().zip(regions).zip(near) {
            let boundary = face.boundary.iter().map(|&(edge, forward)| self.coedge(edges[edge], forward)).collect();
            let region = Arc::new(region.with_boundary(boundary));
            let owners = vec![FaceOwner { shape, basic, label: face.label, outward: face.outward }];
            let new = self.faces.add(Face { region: region.clone(), owners, cells: [CellId::OUTSIDE; 2] });
            face.boundary.iter().for_each(|&(edge, forward)| self.edges[edges[edge]].uses.push((new, forward)));
            let coincident = |old: FaceId| intersect::coincide(&region, &self.faces[old].region, self.tolerance);
            let is_own = |old: FaceId| kind == Faces::Replacing && self.faces[old].owner(shape).is_some();
            let others = near.into_iter().filter(|&old| !is_own(old));
            pairs.extend(others.map(|old| Pair { new, old, coincident: coincident(old) }));
            faces.push(new);
        }

        if self.cuts_freeform {
            imprint.find_contours(self, &pairs)?;
        }
        let cuts = imprint.run(self, &pairs);
        Ok((self.subdivide(&faces, &pairs, &cuts, kind == Faces::Swept)?, cuts))
    }
}
