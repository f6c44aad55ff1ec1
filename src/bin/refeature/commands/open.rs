//! `refeature open`

use clap::Args;
use refeature::{Input, Options, Product, ViewDocument};
use serde::Serialize;

use crate::arguments::{Recognition, Solids, Source, Style, evaluate};
use crate::failure::Failure;
use crate::progress::Progress;
use crate::{output, report};

const EXAMPLES: &str = "\
Examples:
  refeature open part.step
  refeature open part.step --stock +2                    leave 2 mm on every side, and face it off
  refeature open part.step --stock casting.step          machine a casting
  refeature open part.step --units inch --csv > part.csv
  refeature open assembly.step --solid all --json";

/// Open a view of a part, and print its features
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Open {
    #[command(flatten)]
    source: Source,
    /// The view to open
    #[arg(long, value_name = "NAME", default_value = "manufacturing")]
    view: String,
    #[command(flatten)]
    recognition: Recognition,
    #[command(flatten)]
    style: Style,
    /// Print the features as a list for a spreadsheet
    #[arg(long, conflicts_with = "json")]
    csv: bool,
}

/// One of the solids that `--solid all` opens: a view document with two more fields, or why there is none.
#[derive(Serialize)]
struct Solid {
    solid: usize,
    name: String,
    #[serde(flatten)]
    view: Option<ViewDocument>,
    #[serde(skip_serializing_if = "Option::is_none")]
    error: Option<String>,
}

#[derive(Serialize)]
struct Document<'a> {
    solids: &'a [Solid],
}

impl Open {
    pub fn run(self) -> Result<(), Failure> {
        let (progress, units, name) = (Progress::default(), self.style.units, self.source.name());
        let options = self.recognition.options(units, &progress)?;
        let input = self.source.read(&progress)?;
        if self.source.solid == Some(Solids::All) && input.solid_count() > 0 {
            return self.all(&input, &options, &progress);
        }
        let mut product = self.source.product(&input, units, &progress)?;
        let view = self.open(&mut product, &name, &options, &progress)?;
        if self.style.json {
            output::json(&view)
        } else if self.csv {
            output::text(&report::csv(&[(None, &view)], units)?)
        } else {
            output::text(&report::view(&name, &view, units))
        }
    }

    fn open(
        &self,
        product: &mut Product,
        subject: &str,
        options: &Options,
        progress: &Progress,
    ) -> Result<ViewDocument, Failure> {
        let view = progress.during(subject, || product.open(&self.view, options).cloned())?;
        if !view.unexplained.is_empty() {
            output::warn(subject, &report::unexplained(&view, self.style.units));
        }
        Ok(view)
    }

    /// A solid that fails does not stop the others.
    fn all(&self, input: &Input, options: &Options, progress: &Progress) -> Result<(), Failure> {
        let (file, units) = (self.source.name(), self.style.units);
        let mut solids = Vec::new();
        for (number, summary) in (1..).zip(progress.during(&file, || input.solids())) {
            let subject = format!("{file}, solid {number} ({})", output::printable(&summary.name));
            let opened = evaluate(input, Some(number), &subject, progress)
                .and_then(|mut product| self.open(&mut product, &subject, options, progress));
            let (view, error) = match opened {
                Ok(view) => (Some(view), None),
                Err(Failure::Input(error)) => (None, Some(error)),
                Err(other) => return Err(other),
            };
            if let Some(error) = &error {
                output::note(&format!("solid {number}: {error}"));
            }
            if let Some(view) = view.as_ref().filter(|_| !self.style.json && !self.csv) {
                output::text(&(if number > 1 { "\n" } else { "" }.to_owned() + &report::view(&subject, view, units)))?;
            }
            solids.push(Solid { solid: number, name: summary.name, view, error });
        }
        if self.style.json {
            output::json(&Document { solids: &solids })?;
        } else if self.csv {
            let views = solids.iter().filter_map(|s| Some((Some((s.solid, s.name.as_str())), s.view.as_ref()?)));
            output::text(&report::csv(&views.collect::<Vec<_>>(), units)?)?;
        }
        match solids.iter().filter(|solid| solid.error.is_some()).count() {
            0 => Ok(()),
            failed => Err(Failure::Input(format!("{file}: {failed} of {} solids cannot be used", solids.len()))),
        }
    }
}
