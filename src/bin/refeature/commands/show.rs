//! `refeature show`

use std::path::PathBuf;

use clap::Args;
use refeature::Product;

use crate::arguments::Style;
use crate::failure::Failure;
use crate::{output, report};

/// Print a view that a product file has open
#[derive(Args)]
#[command(after_help = "Example:\n  refeature show part.rfp --view manufacturing --json")]
pub struct Show {
    /// A product file
    product: PathBuf,
    /// The view to print [default: the first that was opened]
    #[arg(long, value_name = "NAME")]
    view: Option<String>,
    #[command(flatten)]
    style: Style,
}

impl Show {
    pub fn run(self) -> Result<(), Failure> {
        let (name, file) = (self.product.display().to_string(), Product::load(&self.product)?);
        let view = file.show(self.view.as_deref().or(file.views().next()).unwrap_or_default())?;
        file.warnings().iter().for_each(|warning| output::warn(&name, warning));
        if !view.consistent {
            output::warn(&name, &report::inconsistency(view, self.style.units));
        }
        if self.style.json { output::json(view) } else { output::text(&report::view(&name, view, self.style.units)) }
    }
}
