//! Volumes that end on the part's own faces, and have no formula.

use refeature_cellular::{CellId, CellularError, CellularModel, Fault, ShapeId, ViewId};
use refeature_geometry::{Bounds, Vec3, small};

/// The region beside a face of the part that a view's other features leave inconsistent.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounded {
    /// On that face.
    pub point: Vec3,
    pub volume: f64,
    pub bounds: Bounds,
}

impl Bounded {
    pub fn of(model: &CellularModel, cells: &[CellId], point: Vec3) -> Self {
        let sides = cells.iter().flat_map(|&cell| &model.cell(cell).boundary);
        let bounds = Bounds::around(sides.map(|side| model.face(side.face).region.bounds));
        Self { point, volume: cells.iter().map(|&cell| model.cell(cell).volume).sum(), bounds }
    }

    /// Finds its cells again, and gives them to a shape. Its class was judged on them, so they must be as they were.
    pub fn claim(&self, model: &mut CellularModel, shape: ShapeId, source: ViewId) -> Result<(), CellularError> {
        let own = model.shape(shape);
        let cells = model.lacking_at(self.point, own.nature, [source, own.view]);
        let slack = small::COARSE * self.volume + model.tolerance() * self.bounds.diagonal().powi(2);
        if cells.is_empty() || (Self::of(model, &cells, self.point).volume - self.volume).abs() > slack {
            let fault = Fault::Unbounded(self.point);
            return Err(CellularError { shape: own.name.clone(), touching: Vec::new(), fault });
        }
        model.claim(shape, &cells)
    }
}
