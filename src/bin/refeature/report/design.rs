//! Violations, edits, and what a design declares besides its features.

use refeature::{Edited, ViewDocument, Violation};

use super::Table;
use crate::output::printable;
use crate::units::number;

/// Each violation, then the hints of them all. Any one hint mends everything, so they are listed once.
pub fn violations(violations: &[Violation]) -> String {
    let mut text = String::new();
    for violation in violations {
        let line = violation.line.map(|line| format!("line {line}: ")).unwrap_or_default();
        text += &format!("  {line}{}: {}\n", violation.kind, printable(&violation.message));
    }
    let hints: indexmap::IndexSet<&String> = violations.iter().flat_map(|violation| &violation.hints).collect();
    text.extend((1..).zip(hints).map(|(number, hint)| format!("  hint {number}: {}\n", printable(hint))));
    text
}

pub fn edited(verb: &str, edited: &Edited) -> String {
    let mut text: String =
        edited.operations.iter().map(|operation| format!("{verb}: {}\n", printable(operation))).collect();
    text += &changes(&edited.changes);
    text.extend((!edited.overruled.is_empty()).then(|| format!("  overruled: {}\n", edited.overruled.join(", "))));
    if !edited.violations.is_empty() {
        text += "the model is invalid; mend it with `refeature apply`, or go back with `refeature revert`\n";
        text += &violations(&edited.violations);
    }
    text
}

/// A line for each change, under the name of its view if they are in several.
pub fn changes(changes: &[refeature::FeatureChange]) -> String {
    let (views, mut text) = (changes.chunk_by(|a, b| a.view == b.view).collect::<Vec<_>>(), String::new());
    for view in &views {
        text.extend((views.len() > 1).then(|| format!("in the {} view:\n", printable(&view[0].view))));
        text.extend(view.iter().map(|one| format!("  {}: {}\n", one.feature, printable(&one.change))));
    }
    text
}

/// A design's named parameters and model constraints.
pub(super) fn declarations(view: &ViewDocument) -> String {
    let mut parameters = Table::new(&["parameter", ">value"]);
    view.parameters.iter().for_each(|(name, value)| parameters.row(vec![name.clone(), number(*value, 4)]));
    let mut constraints = Table::new(&["constraint", "strength", "rule"]);
    view.constraints
        .iter()
        .for_each(|one| constraints.row(vec![one.name.clone(), one.strength.clone(), one.rule.clone()]));
    let parts = [
        (!view.parameters.is_empty()).then(|| format!("\n{parameters}")),
        (!view.constraints.is_empty()).then(|| format!("\n{constraints}")),
        (!view.overruled.is_empty()).then(|| format!("\noverruled: {}\n", view.overruled.join(", "))),
    ];
    parts.into_iter().flatten().collect()
}
