//! `refeature reclassify`, `merge`, `split` and `choose`

use std::path::PathBuf;

use clap::Args;
use refeature::Batch;

use super::edit::change;
use crate::failure::Failure;

/// What every decision takes.
#[derive(Args)]
struct Common {
    /// A product file, as `refeature open INPUT -o FILE` makes
    product: PathBuf,
    /// The view to decide on [default: the first that is planned]
    #[arg(long, value_name = "NAME")]
    view: Option<String>,
    /// Only print what it would change
    #[arg(long)]
    dry_run: bool,
    /// Print one JSON document
    #[arg(long)]
    json: bool,
}

impl Common {
    fn decide<'a>(&self, verb: &'a str, rest: impl IntoIterator<Item = &'a String>) -> Result<(), Failure> {
        let words = Vec::from_iter([verb].into_iter().chain(rest.into_iter().map(String::as_str)));
        let batch = Batch::from_words(&words).map_err(|error| Failure::Usage(error.to_string()))?;
        let batch = self.view.iter().fold(batch, Batch::view);
        let (batch, verb) = if self.dry_run { (batch.dry_run(), "would do") } else { (batch, "done") };
        change(&self.product, self.json, verb, |file| file.apply(&batch))
    }
}

/// Read a feature as another class that has its shape. The part stays as it is
#[derive(Args)]
#[command(after_help = "Example:\n  refeature reclassify part.rfp hole5 passage      mill it, instead of drilling it")]
pub struct Reclassify {
    #[command(flatten)]
    common: Common,
    /// Its name
    feature: String,
    /// Its new class
    class: String,
}

impl Reclassify {
    pub fn run(self) -> Result<(), Failure> {
        self.common.decide("reclassify", [&self.feature, &self.class])
    }
}

/// Plan several features as one. The part stays as it is
#[derive(Args)]
#[command(after_help = "Example:\n  refeature merge part.rfp pocket1 slot1")]
pub struct Merge {
    #[command(flatten)]
    common: Common,
    /// Their names. The first gives its name and its family
    #[arg(value_name = "FEATURE", required = true)]
    features: Vec<String>,
}

impl Merge {
    pub fn run(self) -> Result<(), Failure> {
        self.common.decide("merge", &self.features)
    }
}

/// Plan a feature as several. The part stays as it is
#[derive(Args)]
#[command(after_help = "\
Examples:
  refeature split part.rfp hole1           at its shoulders, or into its separate pieces
  refeature split part.rfp passage1 12     12 mm under its mouth
  refeature split part.rfp slot1 x=40      at a plane, in the part's coordinates")]
pub struct Split {
    #[command(flatten)]
    common: Common,
    /// Its name
    feature: String,
    /// A depth in millimetres, such as 12 or '12 from -Z'; or a plane, such as x=40
    at: Option<String>,
}

impl Split {
    pub fn run(self) -> Result<(), Failure> {
        self.common.decide("split", [&self.feature].into_iter().chain(&self.at))
    }
}

/// Choose a feature's direction, set-up or tools, or mark a hole as tapped. The part stays as it is
#[derive(Args)]
#[command(after_help = "\
Examples:
  refeature choose part.rfp hole5.direction=-Z
  refeature choose part.rfp hole5.setup=2                  as `refeature plan` numbers them
  refeature choose part.rfp pocket1.tool='end mill 8'      or T3, of your own list
  refeature choose part.rfp hole1..4.thread=M6             or plain, against a guess
  refeature choose part.rfp pocket1.tool=none              leave it to the plan again")]
pub struct Choose {
    #[command(flatten)]
    common: Common,
    /// The choices
    #[arg(value_name = "FEATURE.CHOICE=VALUE", required = true)]
    choices: Vec<String>,
}

impl Choose {
    pub fn run(self) -> Result<(), Failure> {
        self.common.decide("choose", &self.choices)
    }
}
