//! Zip archives. Their members are unpacked in memory and never written, so their names can lead nowhere.

use std::io::{Cursor, Read};

use crate::error::{Result, StepError};
use crate::syntax::unpacked_limit;

const MAX_MEMBERS: usize = 10_000;

/// A STEP file in an archive.
pub struct Member {
    pub name: String,
    pub content: Result<Vec<u8>>,
}

pub fn is_archive(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04")
}

/// Whether a path is that of a STEP file, and not of the litter that macOS leaves beside one.
pub fn is_step_name(path: &str) -> bool {
    let (path, endings) = (path.to_ascii_lowercase(), [".step", ".stp", ".stpz", ".p21", ".step.gz", ".stp.gz"]);
    let is_litter = |part: &str| part == "__macosx" || part.starts_with("._");
    endings.iter().any(|ending| path.ends_with(ending)) && !path.split(['/', '\\']).any(is_litter)
}

/// The STEP files in an archive, in order of name. One that is damaged does not stop the others.
pub fn members(bytes: &[u8]) -> Result<Vec<Member>> {
    let damaged = |cause: &dyn std::fmt::Display| StepError::Zip(cause.to_string());
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(|error| damaged(&error))?;
    if archive.len() > MAX_MEMBERS {
        return Err(StepError::TooLarge("10000 files in it"));
    }
    let ((mut room, limit), mut members) = (unpacked_limit(bytes), Vec::new());
    for index in 0..archive.len() {
        let name = archive.name_for_index(index).and_then(|name| Some(name.ok()?.to_string()));
        let Some(name) = name.filter(|name| is_step_name(name)) else { continue };
        let mut content = Vec::new();
        let read = match archive.by_index(index) {
            Ok(member) => member.take(room as u64 + 1).read_to_end(&mut content).map_err(|error| damaged(&error)),
            Err(error) => Err(damaged(&error)),
        };
        room = room.checked_sub(content.len()).ok_or(StepError::TooLarge(limit))?;
        members.push(Member { name, content: read.map(|_| content) });
    }
    members.sort_by(|a, b| a.name.cmp(&b.name));
    Ok(members)
}
