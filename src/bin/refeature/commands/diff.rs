//! `refeature diff`

use std::path::PathBuf;

use clap::Args;
use refeature::{Input, Options};

use crate::failure::Failure;
use crate::progress::Progress;
use crate::{output, report};

/// Compare two revisions of a part, feature by feature
#[derive(Args)]
#[command(after_help = "Example:\n  refeature diff rev-a.step rev-b.step --view design")]
pub struct Diff {
    /// A STEP file, a design, a view document or a product file
    old: PathBuf,
    /// The same, in the same coordinates
    new: PathBuf,
    /// The view to compare them in
    #[arg(long, value_name = "NAME", default_value = "manufacturing")]
    view: String,
    /// Print one JSON document
    #[arg(long)]
    json: bool,
}

impl Diff {
    pub fn run(self) -> Result<(), Failure> {
        let (old, new) = (Input::read(&self.old)?, Input::read(&self.new)?);
        let changes = Progress::default()
            .during(&self.new.display().to_string(), || old.diff(&new, &self.view, &Options::default()))?;
        match changes.is_empty() {
            _ if self.json => output::json(&std::collections::BTreeMap::from([("changes", changes)])),
            true => output::text("no feature differs\n"),
            false => output::text(&report::changes(&changes)),
        }
    }
}
