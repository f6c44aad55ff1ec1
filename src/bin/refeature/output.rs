//! Standard output for results and standard error for the rest. Unlike `println!`, neither panics on a closed pipe.

use std::io::{ErrorKind, Write};

use serde::Serialize;

use crate::failure::Failure;

pub fn text(text: &str) -> Result<(), Failure> {
    let mut out = std::io::stdout().lock();
    out.write_all(text.as_bytes()).and_then(|()| out.flush()).map_err(|error| match error.kind() {
        ErrorKind::BrokenPipe => Failure::ClosedPipe,
        kind => unwritable(kind),
    })
}

pub fn json(document: &impl Serialize) -> Result<(), Failure> {
    text(&(serde_json::to_string(document).map_err(unwritable)? + "\n"))
}

pub fn unwritable(cause: impl std::fmt::Display) -> Failure {
    Failure::Input(format!("the output cannot be written: {cause}"))
}

pub fn aside(line: &str) {
    // If standard error is closed too, there is nobody left to tell.
    let _ = writeln!(std::io::stderr(), "{line}");
}

pub fn note(message: &str) {
    aside(&format!("refeature: {message}"));
}

pub fn warn(subject: &str, message: &str) {
    note(&format!("warning: {subject}: {message}"));
}

/// Text from a file, without the control characters that would break a line or steer a terminal.
pub fn printable(text: &str) -> String {
    text.chars().map(|c| if c.is_control() { ' ' } else { c }).collect()
}

/// A command's result, whole or not at all.
pub fn file(path: &std::path::Path, bytes: &[u8]) -> Result<(), Failure> {
    if refeature::is_product_file(path) {
        return Err(Failure::Input(format!("{}: it is a product file; write to another file", path.display())));
    }
    Ok(refeature::write_whole(path, bytes)?)
}
