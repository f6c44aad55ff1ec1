//! Text that users write, and errors that point into it.

use std::ops::Range;

use serde::de::DeserializeOwned;

/// A mistake in a class, a strategy or a document.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{file}{}: {cause}", .line.map(|line| format!(", line {line}")).unwrap_or_default())]
pub struct DataError {
    pub file: String,
    pub line: Option<usize>,
    pub cause: String,
}

#[derive(Clone, Copy, Debug)]
pub struct Source<'a> {
    pub file: &'a str,
    pub text: &'a str,
}

impl Source<'_> {
    pub fn error(&self, span: Option<Range<usize>>, cause: impl Into<String>) -> DataError {
        let line = span.map(|span| 1 + self.text.bytes().take(span.start).filter(|&byte| byte == b'\n').count());
        DataError { file: self.file.to_owned(), line, cause: cause.into() }
    }

    pub fn parse_toml<T: DeserializeOwned>(&self) -> Result<T, DataError> {
        toml::from_str(self.text).map_err(|error| self.error(error.span(), error.message().trim().replace('\n', "; ")))
    }
}
