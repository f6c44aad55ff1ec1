//! `refeature check`

use std::path::PathBuf;

use clap::Args;
use refeature::{Checked, Input, Violation};
use serde::Serialize;

use crate::arguments::Style;
use crate::failure::Failure;
use crate::output;
use crate::progress::Progress;
use crate::report::counted;

/// Check that every feature of a design keeps its meaning
#[derive(Args)]
#[command(after_help = "Example:\n  refeature check design.toml\n\nThe exit status is 3 if it is not valid.")]
pub struct Check {
    /// A design as text, or a product file that was made from one
    input: PathBuf,
    #[command(flatten)]
    style: Style,
}

#[derive(Serialize)]
struct Document {
    violations: [Violation; 0],
    #[serde(flatten)]
    checked: Checked,
}

impl Check {
    pub fn run(self) -> Result<(), Failure> {
        let (name, units) = (self.input.display().to_string(), self.style.units);
        let checked = Progress::default().during(&name, || Input::read(&self.input)?.check())?;
        if self.style.json {
            return output::json(&Document { violations: [], checked });
        }
        let (count, volume) = (counted(checked.features, "feature"), units.volume(checked.volume));
        let overruled = if checked.overruled.is_empty() {
            String::new()
        } else {
            format!("overruled: {}\n", checked.overruled.join(", "))
        };
        output::text(&format!("{name}: valid; {count}, {volume} {}³\n{overruled}", units.symbol()))
    }
}
