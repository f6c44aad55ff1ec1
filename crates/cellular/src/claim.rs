//! Making a shape of cells that are there already, whatever their faces are.

use std::convert::Infallible;

use crate::{CellId, CellularModel, FaceOwner, Nature, ShapeId, ViewId};

/// The label of a claimed face that no shape of the view had.
pub const UNLABELLED: u64 = u64::MAX;

impl CellularModel {
    /// Inserts the union of some cells, after every shape that is there. Its faces keep their labels in the view.
    pub fn claim(&mut self, view: ViewId, name: &str, nature: Nature, cells: &[CellId]) -> ShapeId {
        let Ok(shape) = self.transaction(|model| {
            let shape = model.add_shape(view, name, nature);
            let mut claimed = model.shapes[shape].clone();
            cells.iter().for_each(|&cell| model.cells[cell].owners.push(shape));
            for side in cells.iter().flat_map(|&cell| model.cells[cell].boundary.clone()).collect::<Vec<_>>() {
                if model.cells[model.cell_of(side.partner())].owners.contains(&shape) {
                    continue;
                }
                let label = model.face_owner_list(side.face, view).last().map_or(UNLABELLED, |owner| owner.label);
                // Each face counts as a basic shape, so that no two are ever merged as pieces of one.
                let face = &mut model.faces[side.face];
                face.owners.push(FaceOwner { shape, basic: claimed.basics, label, outward: !side.front });
                (claimed.basics, claimed.bounds) = (claimed.basics + 1, claimed.bounds.union(face.region.bounds));
            }
            model.shapes[shape] = claimed;
            Ok::<_, Infallible>(shape)
        });
        shape
    }
}
