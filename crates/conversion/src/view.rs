//! Views: a library of classes, a strategy, and a base to start from.

use refeature_cellular::{CellularError, ViewId};
use refeature_features::Library;

use crate::{Part, Stock, StockChoice, Strategy};

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum ViewError {
    #[error(transparent)]
    Cells(#[from] CellularError),
    #[error("{0}")]
    Base(String),
}

#[derive(Clone, Copy)]
pub(crate) struct Views {
    /// The view that holds the product.
    pub source: ViewId,
    /// The one that is being opened.
    pub own: ViewId,
}

/// One way of looking at a product.
pub trait View {
    fn name(&self) -> &str;

    fn library(&self) -> &Library;

    fn strategy(&self) -> &Strategy;

    /// The first feature, which the others are cut from: choices in order of preference. The first from which all
    /// of the part is explained is taken, or else the first that the cellular model can evaluate.
    fn bases(&self, part: &Part) -> Result<Vec<Stock>, ViewError>;
}

/// A view that is a library and a strategy and nothing more, as the manufacturing and design views are.
#[derive(Clone, Debug)]
pub struct DataView {
    pub name: String,
    pub library: Library,
    pub strategy: Strategy,
    pub stock: StockChoice,
}

impl View for DataView {
    fn name(&self) -> &str {
        &self.name
    }

    fn library(&self) -> &Library {
        &self.library
    }

    fn strategy(&self) -> &Strategy {
        &self.strategy
    }

    fn bases(&self, part: &Part) -> Result<Vec<Stock>, ViewError> {
        self.stock.stocks(part, &self.strategy.base).map_err(ViewError::Base)
    }
}
