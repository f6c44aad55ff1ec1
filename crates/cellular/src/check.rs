//! A check of the whole model, for tests and for anyone who doubts it. Each operation checks only what it touches.

use crate::{CellId, CellularModel, Fault};

impl CellularModel {
    /// Whether every cell closes and has its recorded volume, and every face separates what its owners say it does.
    pub fn check(&self) -> Result<(), Fault> {
        let mut seen = vec![false; 2 * self.faces.capacity()];
        for (id, cell) in self.cells.iter() {
            let (mut volume, mut area, mut sides) = (0.0, 0.0, 0);
            for &side in &cell.boundary {
                let region = &self.faces[side.face].region;
                area += region.measure.area;
                if !seen[side.slot()] {
                    let shell = self.shell(side, &mut seen)?;
                    if shell.sides.iter().any(|&side| self.cell_of(side) != id) {
                        return Err(Fault::OpenCell(region.measure.anchor));
                    }
                    (volume, sides) = (volume + shell.volume, sides + shell.sides.len());
                }
            }
            let measured = id == CellId::OUTSIDE || (volume - cell.volume).abs() <= 20.0 * self.tolerance * area;
            if sides != cell.boundary.len() || !measured {
                return Err(Fault::Volume { shape: cell.volume, cells: volume });
            }
        }
        for (_, face) in self.faces.iter() {
            let [behind, front] = face.cells.map(|cell| &self.cells[cell].owners);
            let differences = behind.iter().filter(|shape| !front.contains(shape)).count()
                + front.iter().filter(|shape| !behind.contains(shape)).count();
            let sided = face.owners.iter().all(|owner| {
                behind.contains(&owner.shape) == owner.outward && front.contains(&owner.shape) != owner.outward
            });
            if !sided || differences != face.owners.len() || differences == 0 {
                return Err(Fault::OpenCell(face.region.measure.anchor));
            }
        }
        Ok(())
    }
}
