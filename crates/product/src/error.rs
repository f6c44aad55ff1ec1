//! The one error that callers see.

use refeature_features::DataError;

use crate::Violation;

/// Why an input cannot be used, or a model is invalid. It displays as one line that names the file, the place and
/// the cause.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    message: String,
    violations: Vec<Violation>,
    outdated: bool,
}

#[doc(hidden)]
impl Error {
    pub fn new(file: &str, cause: impl std::fmt::Display) -> Self {
        Self::invalid(file, cause, Vec::new())
    }

    pub fn invalid(file: &str, cause: impl std::fmt::Display, violations: Vec<Violation>) -> Self {
        Self { message: format!("{file}: {cause}"), violations, outdated: false }
    }

    pub fn data(error: DataError) -> Self {
        Self { message: error.to_string(), violations: Vec::new(), outdated: false }
    }

    pub fn outdated(file: &str, expected: u64, revision: u64) -> Self {
        let cause =
            format!("it has changed since revision {expected}, and is now at {revision}; look at it again first");
        Self { outdated: true, ..Self::new(file, cause) }
    }

    /// Its message without the name of the file.
    pub fn cause(&self, file: &str) -> &str {
        self.message.strip_prefix(file).and_then(|rest| rest.strip_prefix(": ")).unwrap_or(&self.message)
    }

    /// The same about another file.
    pub fn renamed(self, from: &std::path::Path, to: &std::path::Path) -> Self {
        let message = format!("{}: {}", to.display(), self.cause(&from.display().to_string()));
        Self { message, ..self }
    }

    pub fn followed_by(self, advice: &str) -> Self {
        Self { message: self.message + advice, ..self }
    }
}

impl Error {
    /// Whether an operation was refused because the product is no longer at the revision that was expected.
    pub fn is_outdated(&self) -> bool {
        self.outdated
    }

    /// Why a design is invalid, or an operation was refused. Empty for every other error.
    pub fn violations(&self) -> &[Violation] {
        &self.violations
    }
}
