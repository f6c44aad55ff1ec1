//! `refeature report`

use std::path::PathBuf;

use clap::Args;

use crate::arguments::{Recognition, Source};
use crate::failure::Failure;
use crate::shown::{Shown, State, VIEWS, ending};
use crate::units::Units;
use crate::{output, report};

/// Write one page with the part's views and a set-up sheet, to send to a colleague
#[derive(Args)]
#[command(after_help = "Example:\n  refeature report part.step -o part.html")]
pub struct Report {
    #[command(flatten)]
    source: Source,
    /// The .html file to write
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// The unit of length on the set-up sheet
    #[arg(long, value_enum, default_value_t, ignore_case = true)]
    units: Units,
    #[command(flatten)]
    recognition: Recognition,
}

impl Report {
    pub fn run(self) -> Result<(), Failure> {
        ending(&self.output, &["html", "htm"])?;
        self.source.keep_from(&self.recognition, &self.output)?;
        let Shown { views, scene, warnings } = Shown::read(&self.source, &self.recognition, &VIEWS, self.units)?;
        // The page goes to other machines, where the folders of this one mean nothing.
        let name = self.source.input.file_name().unwrap_or_default().to_string_lossy().into_owned();
        let sheet = report::sheet(&name, (1, &views[1]), &scene, self.units);
        let state = State { name, views, warnings, scene: Some(scene), ..State::default() };
        let json = serde_json::to_string(&state).map_err(output::unwritable)?;
        output::file(&self.output, refeature_workbench::page::report(&state.name, &json, &sheet).as_bytes())
    }
}
