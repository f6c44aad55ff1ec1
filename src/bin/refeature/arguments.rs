//! Arguments that subcommands share.

use std::path::{Path, PathBuf};

use clap::Args;
use refeature::{Input, Options, Product};

use crate::failure::Failure;
use crate::output;
use crate::progress::Progress;
use crate::report::Table;
use crate::units::Units;

const STOCK_HELP: &str = "\
The stock to start from [default: the smaller of the block and the bar that just fit]

  block, bar       that form, as small as fits
  100x60x30        a block of this size, centred on the part
  bar:40x120       a bar of this diameter and length
  +2, bar+2        with this allowance on every side
  casting.step     the solid in this file, which must share the part's coordinates

Sizes are in --units, unless they end in mm or in.";

/// The file to read, and which of its solids.
#[derive(Args)]
pub struct Source {
    /// A STEP file, a design as text, a view document or a product file
    pub input: PathBuf,
    /// Which solid of a file that has several, counting from 1, or all of them one by one
    #[arg(long, value_name = "N|all", value_parser = read_solids)]
    pub solid: Option<Solids>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Solids {
    One(usize),
    All,
}

fn read_solids(text: &str) -> Result<Solids, &'static str> {
    match text.parse() {
        Ok(number) if number > 0 => Ok(Solids::One(number)),
        _ if text.eq_ignore_ascii_case("all") => Ok(Solids::All),
        _ => Err("give a solid's number, counting from 1, or `all`"),
    }
}

impl Source {
    /// What messages call the file.
    pub fn name(&self) -> String {
        self.input.display().to_string()
    }

    /// Refuses an `output` that is this file, or one that the options name.
    pub fn keep_from(&self, recognition: &Recognition, output: &Path) -> Result<(), Failure> {
        let is_output = |input: &Path| input.canonicalize().is_ok_and(|a| output.canonicalize().is_ok_and(|b| a == b));
        match recognition.files().chain([self.input.as_path()]).any(is_output) {
            true => Err(Failure::Usage(format!("{}: this is an input; write to another file", output.display()))),
            false => Ok(()),
        }
    }

    pub fn read(&self, progress: &Progress) -> Result<Input, Failure> {
        Ok(progress.during(&self.name(), || Input::read(&self.input))?)
    }

    /// The one solid that was chosen. Where the choice is open, the failure lists the solids.
    pub fn number(&self, input: &Input, units: Units, progress: &Progress) -> Result<Option<usize>, Failure> {
        match self.solid {
            Some(Solids::One(number)) => Ok(Some(number)),
            Some(Solids::All) if input.solid_count() > 1 => {
                Err(Failure::Usage("this command takes one solid at a time: give --solid N".to_owned()))
            }
            None if input.solid_count() > 1 => Err(self.choice(input, units, progress)),
            _ => Ok(None),
        }
    }

    /// That solid, with its warnings told.
    pub fn product(&self, input: &Input, units: Units, progress: &Progress) -> Result<Product, Failure> {
        evaluate(input, self.number(input, units, progress)?, &self.name(), progress)
    }

    fn choice(&self, input: &Input, units: Units, progress: &Progress) -> Failure {
        let mut table = Table::new(&[">solid", "name", &format!("size ({})", units.symbol())]);
        for (index, solid) in progress.during(&self.name(), || input.solids()).into_iter().enumerate() {
            let size = if solid.size == [0.0; 3] { "cannot be read".to_owned() } else { units.size(&solid.size) };
            table.row(vec![(index + 1).to_string(), solid.name, size]);
        }
        let (name, count, table) = (self.name(), input.solid_count(), table.to_string());
        Failure::Input(format!(
            "{name}: it has {count} solids; choose with --solid N or --solid all\n{}",
            table.trim_end()
        ))
    }
}

/// A solid on its cellular model, with its warnings told.
pub fn evaluate(input: &Input, solid: Option<usize>, subject: &str, progress: &Progress) -> Result<Product, Failure> {
    let product = progress.during(subject, || input.product(solid))?;
    product.warnings().iter().for_each(|warning| output::warn(subject, warning));
    Ok(product)
}

/// How to open a view.
#[derive(Args)]
pub struct Recognition {
    /// Follow the strategy in this TOML file, or a built-in one: paper, fewest-features or fewest-setups
    #[arg(long, value_name = "FILE")]
    strategy: Option<PathBuf>,
    /// Add the feature classes in this folder's TOML files
    #[arg(long, value_name = "DIR")]
    library: Option<PathBuf>,
    /// The stock: block, bar, 100x60x30, bar:40x120, an allowance such as +2, or a STEP file
    #[arg(long, long_help = STOCK_HELP)]
    stock: Option<String>,
    /// Judge manufacturability by the limits in this TOML file; `refeature limits` prints one to start from
    #[arg(long, value_name = "FILE")]
    limits: Option<PathBuf>,
}

impl Recognition {
    /// What the options may name as files to read.
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        [self.strategy.as_deref(), self.limits.as_deref(), self.stock.as_deref().map(Path::new)].into_iter().flatten()
    }

    pub fn options(&self, units: Units, progress: &Progress) -> Result<Options, Failure> {
        let mut options = Options::default().progress(progress.listener());
        if let Some(file) = &self.strategy {
            options = options.strategy(file);
        }
        if let Some(folder) = &self.library {
            options = options.library(folder);
        }
        if let Some(file) = &self.limits {
            options = options.limits(file);
        }
        match &self.stock {
            Some(given) => options
                .stock_as_written(given, units.millimetres())
                .map_err(|error| Failure::Usage(format!("--{error}"))),
            None => Ok(options),
        }
    }
}

/// How to print a result.
#[derive(Args)]
pub struct Style {
    /// Print one JSON document, always in millimetres and degrees
    #[arg(long)]
    pub json: bool,
    /// The unit of length for people
    #[arg(long, value_enum, default_value_t, ignore_case = true)]
    pub units: Units,
}
