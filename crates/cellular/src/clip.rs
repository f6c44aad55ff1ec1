//! The boundary of a basic shape. Its clips are cut in a cellular model of their own.

use refeature_geometry::{BasicShape, Frame, GeometryError, ShapeFace, Solid, SolidEdge, SolidFace, Vec3};
use rustc_hash::FxHashMap;

use crate::{CellId, CellularModel, EdgeId, FaceId, Fault, Nature, VertexId};

/// The boundary of a basic shape, with faces labelled by [`ShapeFace::label`].
pub fn solid_of(shape: &BasicShape, tolerance: f64) -> Result<Solid, Fault> {
    let mut solid = shape.unclipped_solid(tolerance)?;
    let bounds = shape.bounds();
    for (index, half) in shape.clip.iter().enumerate() {
        let (low, high) = shape.span(half.normal);
        let cuts = high > half.offset + tolerance;
        if !cuts {
            continue;
        }
        let (size, centre) = (bounds.diagonal(), bounds.centre());
        let depth = half.offset - low + size;
        let frame = Frame::about(centre + half.normal * half.depth(centre), half.normal);
        let block = BasicShape::block(
            frame.at(frame.point(-Vec3::new(size, size, depth))),
            Vec3::new(2.0 * size, 2.0 * size, depth),
        );
        let mut cutter = block.unclipped_solid(tolerance)?;
        cutter.faces.iter_mut().for_each(|face| face.label = ShapeFace::Clip(index).label());
        let mut model = CellularModel::new(tolerance);
        let view = model.view("");
        for body in [&solid, &cutter] {
            model.insert_solid(view, "", Nature::Additive, body).map_err(|error| error.fault)?;
        }
        solid = model.solid_where(|cell| model.cells[cell].owners.len() == 2).0;
        if solid.faces.is_empty() {
            return Err(GeometryError::Shape("its clips leave nothing").into());
        }
    }
    Ok(solid)
}

impl CellularModel {
    /// The boundary of the cells that pass a test, and which face each of its own is. Each has the label that its first
    /// owner gave it.
    pub fn solid_where(&self, inside: impl Fn(CellId) -> bool) -> (Solid, Vec<FaceId>) {
        let (mut solid, mut ids) = (Solid::default(), Vec::new());
        let (mut edges, mut vertices) =
            (FxHashMap::<EdgeId, usize>::default(), FxHashMap::<VertexId, usize>::default());
        for (id, face) in self.faces.iter() {
            let [behind, front] = face.cells.map(&inside);
            if behind == front {
                continue;
            }
            let mut boundary = Vec::new();
            for coedge in &face.region.boundary {
                let index = *edges.entry(EdgeId(coedge.edge)).or_insert_with(|| {
                    let ends = self.edges[EdgeId(coedge.edge)].ends.map(|end| {
                        *vertices.entry(end).or_insert_with(|| {
                            solid.vertices.push(self.vertices[end].point);
                            solid.vertices.len() - 1
                        })
                    });
                    solid.edges.push(SolidEdge { segment: coedge.segment.clone(), ends });
                    solid.edges.len() - 1
                });
                boundary.push((index, coedge.forward));
            }
            solid.faces.push(SolidFace {
                surface: face.region.surface.clone(),
                outward: behind,
                boundary,
                label: face.owners[0].label,
            });
            ids.push(id);
        }
        (solid, ids)
    }
}
