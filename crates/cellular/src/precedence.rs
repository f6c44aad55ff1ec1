//! Which of the shapes that own a cell prevails. It is the last to be inserted, until a view is given another order.

use std::convert::Infallible;

use refeature_geometry::Bounds;

use crate::arena::Id;
use crate::{CellId, CellularModel, Nature, Shape, ShapeId, ViewId};

impl CellularModel {
    pub(crate) fn add_shape(&mut self, view: ViewId, name: &str, nature: Nature) -> ShapeId {
        let empty = Shape { name: name.to_owned(), view, nature, bounds: Bounds::EMPTY, basics: 0, precedence: 0 };
        let shape = self.shapes.add(empty);
        self.shapes[shape].precedence = shape.index();
        shape
    }

    /// Gives some shapes this order of precedence among themselves.
    pub fn set_precedence(&mut self, order: &[ShapeId]) {
        let mut places: Vec<usize> = order.iter().map(|&shape| self.shapes[shape].precedence).collect();
        if places.is_sorted() {
            return;
        }
        places.sort_unstable();
        let Ok(()) = self.transaction(|model| {
            order.iter().zip(places).for_each(|(&shape, place)| model.shapes[shape].precedence = place);
            model
                .cells()
                .map(|(cell, _)| cell)
                .collect::<Vec<_>>()
                .into_iter()
                .for_each(|cell| model.order_owners(cell));
            Ok::<(), Infallible>(())
        });
    }

    pub(crate) fn order_owners(&mut self, cell: CellId) {
        let precedence = |&shape: &ShapeId| self.shapes[shape].precedence;
        // Writing to a cell puts a copy of it in the journal.
        if !self.cells[cell].owners.is_sorted_by_key(precedence) {
            self.cells[cell].owners.sort_unstable_by_key(precedence);
        }
    }
}
