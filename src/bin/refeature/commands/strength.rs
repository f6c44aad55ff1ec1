//! `refeature strength`

use std::path::PathBuf;

use clap::Args;
use refeature::Product;

use crate::failure::Failure;
use crate::output;
use crate::report::Table;

/// List the strengths of a product's views, or set one
#[derive(Args)]
#[command(after_help = "\
Example:
  refeature strength part.rfp manufacturing strong

A view's constraints give way to an edit in a stronger view, and refuse any other edit that breaks them.")]
pub struct Strength {
    /// A product file
    product: PathBuf,
    /// The view to give a strength
    #[arg(requires = "strength")]
    view: Option<String>,
    /// Its new strength. Every view starts as medium
    #[arg(value_parser = ["strong", "medium", "weak"])]
    strength: Option<String>,
    /// Print one JSON document
    #[arg(long)]
    json: bool,
}

impl Strength {
    pub fn run(self) -> Result<(), Failure> {
        let mut file = Product::load(&self.product)?;
        if let Some((view, strength)) = self.view.zip(self.strength) {
            file.set_strength(&view, &strength)?;
        }
        let strengths: indexmap::IndexMap<String, String> = file.strengths().into_iter().collect();
        if self.json {
            return output::json(&serde_json::json!({ "strengths": strengths }));
        }
        let mut table = Table::new(&["view", "strength"]);
        strengths.into_iter().for_each(|(view, strength)| table.row(vec![view, strength]));
        output::text(&table.to_string())
    }
}
