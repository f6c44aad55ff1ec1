//! `refeature report`

use std::path::PathBuf;

use clap::Args;

use crate::arguments::{Recognition, Shopfloor, Source};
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
    #[command(flatten)]
    shopfloor: Shopfloor,
}

impl Report {
    pub fn run(self) -> Result<(), Failure> {
        ending(&self.output, &["html", "htm"])?;
        self.source.keep_from(&self.recognition, &self.output)?;
        let Shown { product, views, scene, warnings } =
            Shown::read(&self.source, &self.recognition, &VIEWS, self.units)?;
        let (name, plan) = (self.source.file_name(), product.plan(VIEWS[1], &self.shopfloor.shop())?);
        let revision = report::edits(&product);
        let job = report::Job {
            name: &name,
            revision,
            view: &views[1],
            index: 1,
            plan: &plan,
            scene: &scene,
            units: self.units,
        };
        let sheet = report::sheet(&job);
        let state = State { name, views, warnings, scene: Some(scene), plan: Some(plan), ..State::default() };
        let json = serde_json::to_string(&state).map_err(output::unwritable)?;
        output::file(&self.output, refeature_workbench::page::report(&state.name, &json, &sheet).as_bytes())
    }
}
