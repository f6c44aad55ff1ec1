//! The cellular model's queries and its properties.

mod pieces;
mod properties;
mod queries;
mod stress;

use refeature_cellular::{CellId, CellularModel};

/// The names of a cell's owners in all views, in order of precedence.
fn owners(model: &CellularModel, cell: CellId) -> Vec<&str> {
    model.cell(cell).owners.iter().map(|&shape| model.shape(shape).name.as_str()).collect()
}

/// How many cells, faces, edges and vertices there are.
fn counts(model: &CellularModel) -> [usize; 4] {
    [model.cells().count(), model.faces().count(), model.edges().count(), model.vertices().count()]
}
