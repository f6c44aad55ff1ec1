//! The part that some changed recipes make: the cells whose nature they change are cut away, or filled.

use std::sync::Arc;

use refeature_cellular::{CellId, CellularError, CellularModel, Fault, Nature};
use refeature_features::Library;

use crate::edit::Inserted;
use crate::{Cells, Edit, Part, Reshaping, lineage};

#[derive(Clone, Debug, thiserror::Error)]
pub enum PatchError {
    #[error("it would fill in beside a region that has no formula, and leave that behind")]
    BesideFreeform,
    #[error("it would cut a freeform face where that cannot be done for certain: {0}")]
    CutsFreeform(CellularError),
    #[error(transparent)]
    Cells(CellularError),
}

impl From<CellularError> for PatchError {
    fn from(error: CellularError) -> Self {
        if matches!(error.fault, Fault::CutsFreeform(_)) { Self::CutsFreeform(error) } else { Self::Cells(error) }
    }
}

/// Works on scratch cells with only the features round the edit, so what no feature explains keeps its own faces.
pub fn patch(old: &Arc<Part>, edit: Edit, library: &Library, tolerance: f64) -> Result<Reshaping, PatchError> {
    let difference = edit.difference(tolerance);
    if difference.places.is_empty() {
        return Ok(Reshaping::none(old.clone()));
    }
    let (_, (mut cells, view, inserted)) = CellularModel::evaluate(tolerance, |empty| {
        let mut cells = Cells::within(empty.clone(), old.clone())?;
        let view = cells.model.view("edited");
        let inserted = cells.model.cutting_freeform(|model| difference.insert(model, view))?;
        Ok((cells, view, inserted))
    })?;
    let mut changed = Vec::new();
    for feature in difference.bounded_and_removed() {
        for volume in &feature.shapes.bounded {
            changed.extend(cells.model.lacking_at(volume.point, feature.nature, [cells.source, view]));
        }
    }
    changed.extend(changed_cells(&cells, &inserted, &changed)?);
    changed.sort_unstable();
    changed.dedup();
    if changed.is_empty() {
        return Ok(Reshaping::none(old.clone()));
    }
    cells.model.toggle(cells.solid, &changed)?;
    let faces = lineage::label(&mut cells, edit, library);
    // With the features out, the pieces of each face are one again.
    inserted.shapes().into_iter().try_for_each(|shape| cells.model.remove(shape))?;
    let (solid, _) = cells.model.solid_where(|cell| cells.model.nature(cell, cells.source) == Nature::Additive);
    let origins = solid.faces.iter().map(|face| &faces[face.label as usize]);
    let (parents, keys): (Vec<_>, Vec<_>) = origins.map(|it| (it.parents.clone(), it.keys.clone())).unzip();
    Ok(Reshaping::new(old.clone(), Part::new(solid, keys, cells.model.tolerance()).into(), &parents))
}

/// Those whose nature the edit has changed to one that the part lacks. `also` change for other reasons.
fn changed_cells(cells: &Cells, inserted: &Inserted, also: &[CellId]) -> Result<Vec<CellId>, PatchError> {
    let model = &cells.model;
    let mut changed = Vec::new();
    for (id, cell) in model.cells() {
        let [before, after] = inserted.natures(model, id);
        if before == after || after == model.nature(id, cells.source) {
            continue;
        }
        // What is cut away is gone whatever it was. What is filled must not seal what the formulas know nothing of.
        let is_unknown = |cell: CellId| {
            let [before, _] = inserted.natures(model, cell);
            before != model.nature(cell, cells.source) && !also.contains(&cell) && !model.is_film(cell)
        };
        let mut around = cell.boundary.iter().map(|side| model.cell_of(side.partner()));
        if after == Nature::Additive && around.any(is_unknown) {
            return Err(PatchError::BesideFreeform);
        }
        changed.push(id);
    }
    Ok(changed)
}
