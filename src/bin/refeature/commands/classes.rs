//! `refeature classes`

use std::path::PathBuf;

use clap::Args;
use refeature::{ClassSummary, Nature, Options};

use crate::failure::Failure;
use crate::output;
use crate::report::Table;

const EXAMPLES: &str = "\
Examples:
  refeature classes
  refeature classes blind_hole
  refeature classes --view manufacturing --library my-classes";

/// List the feature classes of a view, or describe one
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Classes {
    /// The class to describe
    class: Option<String>,
    /// The view whose classes they are
    #[arg(long, value_name = "NAME", default_value = "design")]
    view: String,
    /// Add the classes in this TOML file, or folder of them
    #[arg(long, value_name = "PATH")]
    library: Option<PathBuf>,
    /// Print one JSON document
    #[arg(long)]
    json: bool,
}

impl Classes {
    pub fn run(self) -> Result<(), Failure> {
        let options = self.library.map_or_else(Options::default, |path| Options::default().library(path));
        let mut classes = refeature::classes(&self.view, &options)?;
        if let Some(name) = &self.class {
            classes.retain(|class| class.name == *name);
            if classes.is_empty() {
                return Err(Failure::Input(format!(
                    "the {} view has no class `{name}`; `refeature classes` lists them",
                    self.view
                )));
            }
        }
        match (self.json, self.class) {
            (true, _) => output::json(&serde_json::json!({ "view": self.view, "classes": classes })),
            (false, Some(_)) => output::text(&describe(&classes[0])),
            (false, None) => {
                let mut table = Table::new(&["class", "family", "what it is"]);
                classes.into_iter().for_each(|class| table.row(vec![class.name, class.family, class.about]));
                output::text(&table.to_string())
            }
        }
    }
}

fn describe(class: &ClassSummary) -> String {
    let nature =
        class.nature.map(|nature| if nature == Nature::Additive { "additive" } else { "subtractive" }.to_owned());
    let mut text = format!("{}: {}\n\n", class.name, output::printable(&class.about));
    for (label, items) in [
        ("family", std::slice::from_ref(&class.family)),
        ("nature", nature.as_slice()),
        ("extends", &class.extends),
        ("needs", &class.needs),
        ("attach", &class.attach),
        ("position", &class.position),
        ("constraints", &class.constraints),
        ("forbids", &class.forbids),
        ("attributes", &class.attributes),
    ] {
        text.extend((!items.is_empty()).then(|| format!("{label:13}{}\n", output::printable(&items.join(", ")))));
    }
    for (headings, rows) in [(["parameter", "value"], &class.parameters), (["face", "on the boundary"], &class.faces)] {
        let mut table = Table::new(&headings);
        rows.iter().for_each(|(name, words)| table.row(vec![name.clone(), words.clone()]));
        text.extend((!rows.is_empty()).then(|| format!("\n{table}")));
    }
    text
}
