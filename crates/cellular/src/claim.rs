//! Making a shape of cells that are there already, whatever their faces are.

use refeature_geometry::{Bounds, Location, Vec3};
use rustc_hash::FxHashSet;

use crate::{CellFace, CellId, CellularError, CellularModel, FaceId, FaceOwner, Nature, ShapeId, ViewId};

/// The label of a claimed face that no shape of the view had.
pub const UNLABELLED: u64 = u64::MAX;

impl CellularModel {
    /// Adds some cells to a shape, which may have none yet. Their faces keep their labels in the view.
    pub fn claim(&mut self, shape: ShapeId, cells: &[CellId]) -> Result<(), CellularError> {
        let claimed = self.transaction(|model| {
            let (mut claimed, mut inner) = (model.shapes[shape].clone(), Vec::new());
            for &cell in cells {
                model.cells[cell].owners.push(shape);
                model.order_owners(cell);
            }
            let sides: Vec<CellFace> = cells.iter().flat_map(|&cell| model.cells[cell].boundary.clone()).collect();
            for side in sides {
                if model.cells[model.cell_of(side.partner())].owners.contains(&shape) {
                    inner.push(side.face);
                    continue;
                }
                let label = model.face_owner_list(side.face, claimed.view).last().map_or(UNLABELLED, |it| it.label);
                // Each face counts as a basic shape, so that no two are ever merged as pieces of one.
                let face = &mut model.faces[side.face];
                face.owners.push(FaceOwner { shape, basic: claimed.basics, label, outward: !side.front });
                (claimed.basics, claimed.bounds) = (claimed.basics + 1, claimed.bounds.union(face.region.bounds));
            }
            model.shapes[shape] = claimed;
            model.condense(shape, inner, Vec::new())
        });
        claimed.map_err(|fault| self.blame(&self.shapes[shape].name, fault))
    }

    /// The connected cells that have a `nature` in `source` and lack it in `view`, beside a point of one of their faces.
    pub fn lacking_at(&self, p: Vec3, nature: Nature, [source, view]: [ViewId; 2]) -> Vec<CellId> {
        let reach = 4.0 * self.tolerance;
        let holds = |&face: &FaceId| {
            let region = &self.faces[face].region;
            region.surface.distance(p).abs() <= reach && region.locate(p, self.tolerance) != Location::Outside
        };
        let near = self.faces_near(&Bounds::of([p]).grown(reach)).into_iter().filter(holds);
        self.lacking(near.flat_map(|face| self.faces[face].cells), nature, [source, view])
    }

    /// The same, from those of some cells that are such.
    pub fn lacking(&self, from: impl Iterator<Item = CellId>, nature: Nature, views: [ViewId; 2]) -> Vec<CellId> {
        let mut seen = FxHashSet::default();
        let mut lacks =
            |&cell: &CellId| views.map(|view| self.nature(cell, view) == nature) == [true, false] && seen.insert(cell);
        let (mut cells, mut next): (Vec<CellId>, _) = (from.filter(&mut lacks).collect(), 0);
        while let Some(&cell) = cells.get(next) {
            cells.extend(self.cells[cell].boundary.iter().map(|side| self.cell_of(side.partner())).filter(&mut lacks));
            next += 1;
        }
        cells
    }
}
