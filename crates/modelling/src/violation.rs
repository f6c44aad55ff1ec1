//! Why a model is invalid, and what would mend it.

use refeature_features::Interaction;

use crate::Operation;

/// In the order of the stages that find them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Kind {
    Dependency,
    Overconstrained,
    Underconstrained,
    Dimension,
    Interaction(Interaction),
}

impl Kind {
    pub fn name(self) -> &'static str {
        match self {
            Self::Dependency => "dependency",
            Self::Overconstrained => "overconstrained",
            Self::Underconstrained => "underconstrained",
            Self::Dimension => "dimension",
            Self::Interaction(interaction) => interaction.name(),
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Violation {
    pub kind: Kind,
    /// The feature or model constraint that suffers, then those that cause it.
    pub features: Vec<String>,
    pub message: String,
    /// Batches, each of which has been tried and leaves the whole model valid.
    pub hints: Vec<Vec<Operation>>,
    /// Operations that might mend it, the likeliest first.
    pub(crate) remedies: Vec<Operation>,
    /// A remedy that gives up on what the user meant.
    pub(crate) last_resort: Option<Box<Operation>>,
}

impl Violation {
    pub fn new(kind: Kind, features: impl IntoIterator<Item = String>, message: String) -> Self {
        let features = features.into_iter().collect::<indexmap::IndexSet<_>>().into_iter().collect();
        Self { kind, features, message, hints: Vec::new(), remedies: Vec::new(), last_resort: None }
    }

    pub(crate) fn try_each(mut self, remedies: impl IntoIterator<Item = Operation>) -> Self {
        self.remedies.extend(remedies);
        self
    }

    pub(crate) fn or_else(mut self, operation: Operation) -> Self {
        self.last_resort = Some(Box::new(operation));
        self
    }

    /// What stays the same for as long as it is not mended.
    pub fn identity(&self) -> (Kind, &str) {
        (self.kind, self.features.first().map_or("", String::as_str))
    }
}
