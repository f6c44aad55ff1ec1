//! `refeature export`

use std::path::{Path, PathBuf};

use clap::Args;
use refeature::{Format, Subject};

use crate::arguments::{Recognition, Source};
use crate::failure::Failure;
use crate::progress::Progress;
use crate::units::Units;

const EXAMPLES: &str = "\
Examples:
  refeature export view.json -o part.step                    the solid that the features make
  refeature export part.step -o part.glb                     a mesh, coloured by feature
  refeature export part.step --removals -o removals.step     what each feature removes
  refeature export part.step --after-setup 1 -o first.step   the workpiece after the first set-up";

/// Write the solid, its removal volumes or a workpiece, with faces named and coloured by feature
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Export {
    #[command(flatten)]
    source: Source,
    /// The file to write: .step, .stp, .stl, .gltf or .glb
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// The view whose features name the faces [default: the input's own, or manufacturing]
    #[arg(long, value_name = "NAME")]
    view: Option<String>,
    /// Write the material that this feature removes
    #[arg(long, value_name = "FEATURE", group = "subject")]
    removal: Option<String>,
    /// Write the whole volume of this feature
    #[arg(long, value_name = "FEATURE", group = "subject")]
    shape: Option<String>,
    /// Write the material that each feature removes, as bodies of one file
    #[arg(long, group = "subject")]
    removals: bool,
    /// Write the workpiece after this set-up; 0 is the stock
    #[arg(long, value_name = "N", group = "subject")]
    after_setup: Option<usize>,
    #[command(flatten)]
    recognition: Recognition,
}

impl Export {
    pub fn run(self) -> Result<(), Failure> {
        let (progress, units, format) = (Progress::default(), Units::default(), format_of(&self.output)?);
        self.source.keep_from(&self.recognition, &self.output)?;
        let (options, input) = (self.recognition.options(units, &progress)?, self.source.read(&progress)?);
        let mut product = self.source.product(&input, units, &progress)?;
        let subject = match (self.removal.clone(), self.shape.clone(), self.after_setup) {
            (Some(feature), ..) => Subject::Removal(feature),
            (_, Some(feature), _) => Subject::Shape(feature),
            (.., Some(number)) => Subject::AfterSetup(number),
            _ if self.removals => Subject::Removals,
            _ => Subject::Part,
        };
        let view = self.view.as_deref().or(product.views().next()).unwrap_or("manufacturing").to_owned();
        let name = self.source.name();
        // The part is the same whatever a view that is open leaves unexplained.
        if subject != Subject::Part || product.views().all(|open| open != view) {
            let consistent = progress.during(&name, || product.open(&view, &options).map(|open| open.consistent))?;
            if !consistent && !matches!(subject, Subject::Part | Subject::Shape(_)) {
                crate::output::warn(&name, "no feature removes the unexplained regions");
            }
        }
        let bytes = progress.during(&name, || product.export(&view, &subject, format))?;
        crate::output::file(&self.output, &bytes)
    }
}

fn format_of(path: &Path) -> Result<Format, Failure> {
    let wrong = || Failure::Usage(format!("{}: the name must end in .step, .stp, .stl, .gltf or .glb", path.display()));
    Format::of_ending(&path.extension().unwrap_or_default().to_string_lossy()).ok_or_else(wrong)
}
