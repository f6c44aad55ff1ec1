//! Text that users write, and errors that point into it.

use std::ops::Range;

use serde::de::DeserializeOwned;
use toml::de::{DeTable, DeValue};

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

/// A TOML file. A built-in one has its content as JSON too, which is read several times as fast.
#[derive(Clone, Copy, Debug)]
pub struct Toml<'a> {
    pub source: Source<'a>,
    pub json: Option<&'a str>,
}

impl<'a> From<Source<'a>> for Toml<'a> {
    fn from(source: Source<'a>) -> Self {
        Self { source, json: None }
    }
}

impl Toml<'_> {
    pub fn parse<T: DeserializeOwned>(&self) -> Result<T, DataError> {
        match self.json {
            Some(json) => serde_json::from_str(json).map_err(|error| self.source.error(None, error.to_string())),
            None => self.source.parse_toml(),
        }
    }

    /// A mistake in the value that a path leads to.
    pub fn error_at(&self, path: &[&str], cause: impl Into<String>) -> DataError {
        let (_, span) = self.source.locate(path);
        self.source.error(span, cause)
    }
}

impl Source<'_> {
    pub fn error(&self, span: Option<Range<usize>>, cause: impl Into<String>) -> DataError {
        let line = span.map(|span| 1 + self.text.bytes().take(span.start).filter(|&byte| byte == b'\n').count());
        DataError { file: self.file.to_owned(), line, cause: cause.into() }
    }

    /// Where a TOML key stands, and how many keys of its path are there. An index stands for an item of an array.
    pub fn locate(&self, path: &[&str]) -> (usize, Option<Range<usize>>) {
        let Ok(root) = DeTable::parse(self.text) else { return (0, None) };
        let root = DeValue::Table(root.into_inner());
        let (mut at, mut depth, mut span) = (&root, 0, None);
        for key in path {
            let next = match at {
                DeValue::Array(items) => key.parse().ok().and_then(|index: usize| items.get(index)),
                _ => at.get(*key),
            };
            let Some(next) = next else { break };
            (at, depth, span) = (next.get_ref(), depth + 1, Some(next.span()));
        }
        (depth, span)
    }

    pub fn parse_toml<T: DeserializeOwned>(&self) -> Result<T, DataError> {
        toml::from_str(self.text).map_err(|error| {
            let (message, at) = (error.message().trim().replace('\n', "; "), error.span().map_or(0, |span| span.start));
            let start = self.text.get(..at).and_then(|before| before.rfind('\n')).map_or(0, |end| end + 1);
            let advice =
                crate::advice::on_toml(&message, self.text[start..].lines().next().unwrap_or_default(), at - start);
            self.error(error.span(), message + &advice)
        })
    }
}
