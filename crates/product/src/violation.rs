//! Why a model is invalid, as users read it.

use refeature_modelling::{Model, Operation};
use serde::Serialize;

/// Why a model is invalid.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Violation {
    /// `dependency`, `overconstrained`, `underconstrained`, `dimension`, or the name of an interaction.
    pub kind: String,
    /// The view that it is in.
    pub view: String,
    /// The feature or model constraint that suffers, then those that cause it.
    pub features: Vec<String>,
    /// Its cause and its effect.
    pub message: String,
    /// Batches of operations, each of which has been tried and makes the whole model valid.
    pub hints: Vec<String>,
    /// In a design as text, the line of what suffers.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub line: Option<usize>,
}

/// Those of the state that a model holds, with their hints.
pub(crate) fn held(view: &str, model: &mut Model) -> Vec<Violation> {
    let mut found = model.violations().to_vec();
    if !found.is_empty() {
        model.add_hints(&[], &mut found);
    }
    violations(view, found)
}

pub(crate) fn violations(view: &str, found: Vec<refeature_modelling::Violation>) -> Vec<Violation> {
    let violation = |found: refeature_modelling::Violation| Violation {
        kind: found.kind.name().to_owned(),
        view: view.to_owned(),
        hints: found.hints.iter().map(|hint| Operation::batch_text(hint)).collect(),
        features: found.features,
        message: found.message,
        line: None,
    };
    found.into_iter().map(violation).collect()
}
