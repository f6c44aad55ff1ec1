//! `refeature undo`, `redo`, `revert` and `log`

use std::path::PathBuf;

use clap::Args;
use refeature::Product;

use super::edit::change;
use crate::failure::Failure;
use crate::output;
use crate::report::Table;

#[derive(Args)]
pub struct History {
    /// A product file
    product: PathBuf,
    /// Print one JSON document
    #[arg(long)]
    json: bool,
}

impl History {
    pub fn undo(self) -> Result<(), Failure> {
        change(&self.product, self.json, "undone", Product::undo)
    }

    pub fn redo(self) -> Result<(), Failure> {
        change(&self.product, self.json, "redone", Product::redo)
    }

    pub fn revert(self) -> Result<(), Failure> {
        change(&self.product, self.json, "undone", Product::revert)
    }

    pub fn log(self) -> Result<(), Failure> {
        let log = Product::load(&self.product)?.log();
        if self.json {
            return output::json(&serde_json::json!({ "operations": log }));
        }
        let mut table = Table::new(&[">number", "state", "operation"]);
        for entry in &log {
            let state = [(!entry.valid).then_some("invalid"), entry.undone.then_some("undone")];
            let state = state.into_iter().flatten().collect::<Vec<_>>().join(", ");
            table.row(vec![entry.number.to_string(), state, entry.operation.clone()]);
        }
        output::text(&if log.is_empty() { "no operations yet\n".to_owned() } else { table.to_string() })
    }
}
