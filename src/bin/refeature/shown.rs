//! What `draw` and `report` share: a part's views as a scene, and writing the result.

use std::path::Path;

use refeature::{Options, ViewDocument};
use refeature_workbench::Scene;
use serde::Serialize;

use crate::arguments::{Recognition, Source};
use crate::failure::Failure;
use crate::progress::Progress;
use crate::units::Units;
use crate::{output, report};

/// The views that every part is shown in.
pub const VIEWS: [&str; 2] = ["design", "manufacturing"];

/// All that the page shows of a part, whether it comes from the server or stands in a report.
#[derive(Default, Serialize)]
pub struct State {
    pub name: String,
    pub revision: u64,
    /// The product file that edits go to.
    pub file: Option<String>,
    pub views: Vec<ViewDocument>,
    pub log: Vec<refeature::LogEntry>,
    /// What the edit that made this revision did, if it came through this server.
    pub edited: Option<refeature::Edited>,
    /// The file that the product was made from, if that has changed since.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub changed_source: Option<String>,
    pub violations: Vec<refeature::Violation>,
    pub warnings: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub scene: Option<refeature_workbench::Scene>,
    /// In a report, which has no server to ask for it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub plan: Option<refeature::ProcessPlan>,
}

pub struct Shown {
    pub product: refeature::Product,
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
        for view in indexmap::IndexSet::<&str>::from_iter(views.iter().copied()) {
            let options = if views.last() == Some(&view) { &options } else { &plain };
            let document = progress.during(&name, || product.open(view, options).cloned())?;
            if !document.consistent {
                output::warn(&format!("{name}, {view} view"), &report::inconsistency(&document, units));
            }
            documents.push(document);
        }
        let scene = progress.during(&name, || product.scene(&documents))?;
        scene.warnings().iter().for_each(|warning| output::warn(&name, warning));
        let warnings = product.warnings().iter().cloned().chain(scene.warnings()).collect();
        Ok(Self { product, views: documents, scene, warnings })
    }
}

/// Which of some `endings` the name of a file to write has.
pub fn ending<'a>(path: &Path, endings: &[&'a str]) -> Result<&'a str, Failure> {
    let given = path.extension().unwrap_or_default();
    let wrong = || Failure::Usage(format!("{}: the name must end in .{}", path.display(), endings.join(" or .")));
    endings.iter().copied().find(|ending| given.eq_ignore_ascii_case(ending)).ok_or_else(wrong)
}
