//! The one error that callers see.

use refeature_features::DataError;

/// Why an input cannot be used. It displays as one line that names the file, the place and the cause.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{0}")]
pub struct Error(String);

impl Error {
    pub(crate) fn new(file: &str, cause: impl std::fmt::Display) -> Self {
        Self(format!("{file}: {cause}"))
    }

    pub(crate) fn data(error: DataError) -> Self {
        Self(error.to_string())
    }
}
