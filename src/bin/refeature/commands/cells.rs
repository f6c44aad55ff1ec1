//! `refeature cells`

use clap::Args;
use refeature::Cell;
use serde::Serialize;

use crate::arguments::{Recognition, Source, Style};
use crate::failure::Failure;
use crate::output;
use crate::progress::Progress;
use crate::report::{Table, counted};
use crate::units::Units;

const EXAMPLES: &str = "\
Examples:
  refeature cells part.step           the cells of a solid and of its manufacturing view
  refeature cells view.json --json    the cells of a view document, as it stands";

/// Print the cellular model: each cell's volume, and the features that own it
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Cells {
    #[command(flatten)]
    source: Source,
    /// Open this view first [default: manufacturing, if the input has no view of its own]
    #[arg(long, value_name = "NAME")]
    view: Option<String>,
    #[command(flatten)]
    recognition: Recognition,
    #[command(flatten)]
    style: Style,
}

#[derive(Serialize)]
struct Document {
    cells: Vec<Cell>,
}

impl Cells {
    pub fn run(self) -> Result<(), Failure> {
        let (progress, units) = (Progress::default(), self.style.units);
        let options = self.recognition.options(units, &progress)?;
        let mut product = self.source.product(&self.source.read(&progress)?, units, &progress)?;
        let default = product.views().next().is_none().then_some("manufacturing");
        if let Some(view) = self.view.as_deref().or(default) {
            progress.during(&self.source.name(), || product.open(view, &options).map(drop))?;
        }
        let (cells, left_out) = progress.during(&self.source.name(), || product.cells_and_left_out())?;
        left_out.iter().for_each(|cause| output::warn(&self.source.name(), &format!("left out of {cause}")));
        if self.style.json { output::json(&Document { cells }) } else { output::text(&table(&cells, units)) }
    }
}

fn table(cells: &[Cell], units: Units) -> String {
    let volume = format!(">volume ({}³)", units.symbol());
    let views = cells.iter().take(1).flat_map(|cell| &cell.owners).map(|owners| owners.0.as_str());
    let mut table = Table::new(&[">cell", &volume].into_iter().chain(views).collect::<Vec<_>>());
    for (index, cell) in cells.iter().enumerate() {
        let owners = cell.owners.iter().map(|(_, names)| if names.is_empty() { "-".into() } else { names.join(", ") });
        table.row([(index + 1).to_string(), units.volume(cell.volume)].into_iter().chain(owners).collect());
    }
    format!("{}, with the owner list of each view\n\n{table}", counted(cells.len(), "cell"))
}
