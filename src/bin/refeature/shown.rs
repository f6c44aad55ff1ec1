//! What `draw` and `report` share: a part's views as a scene, and writing the result.

use std::path::Path;

use refeature::{Options, ViewDocument};
use refeature_workbench::Scene;

use crate::arguments::{Recognition, Source};
use crate::failure::Failure;
use crate::progress::Progress;
use crate::units::Units;
use crate::{output, report};

pub struct Shown {
    pub views: Vec<ViewDocument>,
    pub scene: Scene,
    pub warnings: Vec<String>,
}

impl Shown {
    /// The options are for the last of the `views`, since one view's stock or strategy makes no sense in another.
    pub fn read(source: &Source, recognition: &Recognition, views: &[&str], units: Units) -> Result<Self, Failure> {
        let (progress, name) = (Progress::default(), source.name());
        let (options, plain) =
            (recognition.options(units, &progress)?, Options::default().progress(progress.listener()));
        let mut product = source.product(&source.read(&progress)?, units, &progress)?;
        let mut documents = Vec::new();
        // The last is opened first, on cells that no other has divided, so that it is what `open` prints.
        for view in indexmap::IndexSet::<&str>::from_iter(views.iter().rev().copied()) {
            let options = if documents.is_empty() { &options } else { &plain };
            let document = progress.during(&name, || product.open(view, options).cloned())?;
            if !document.consistent {
                output::warn(&format!("{name}, {view} view"), &report::inconsistency(&document, units));
            }
            documents.insert(0, document);
        }
        let scene = progress.during(&name, || product.scene(&documents));
        scene.warnings().iter().for_each(|warning| output::warn(&name, warning));
        let warnings = product.warnings().iter().cloned().chain(scene.warnings()).collect();
        Ok(Self { views: documents, scene, warnings })
    }
}

/// Which of some `endings` the name of a file to write has.
pub fn ending<'a>(path: &Path, endings: &[&'a str]) -> Result<&'a str, Failure> {
    let given = path.extension().unwrap_or_default();
    let wrong = || Failure::Usage(format!("{}: the name must end in .{}", path.display(), endings.join(" or .")));
    endings.iter().copied().find(|ending| given.eq_ignore_ascii_case(ending)).ok_or_else(wrong)
}
