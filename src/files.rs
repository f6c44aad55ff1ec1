//! Reading and writing whole files.

use std::fs::{File, OpenOptions};
use std::io::{self, ErrorKind, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};

use refeature_product::{Role, text_of};

use crate::Error;

const MAX_BYTES: u64 = 1 << 30;
/// How many links may lead one to the next, as on Linux.
const MAX_LINKS: usize = 40;

pub(crate) fn describe(error: &io::Error) -> String {
    match error.kind() {
        ErrorKind::NotFound => "there is no such file".to_owned(),
        ErrorKind::IsADirectory => "this is a folder, not a file".to_owned(),
        kind => format!("it cannot be read: {kind}"),
    }
}

/// The name and the content of a file.
pub(crate) fn read_bytes(path: &Path) -> Result<(String, Vec<u8>), Error> {
    let name = path.display().to_string();
    let unreadable = |error| Error::new(&name, describe(&error));
    let (file, mut bytes) = (File::open(path).map_err(unreadable)?, Vec::new());
    let size = file.metadata().map_err(unreadable)?.len();
    if size <= MAX_BYTES {
        bytes.try_reserve_exact(size as usize).map_err(|error| unreadable(error.into()))?;
        // A pipe does not say how long it is.
        file.take(MAX_BYTES + 1).read_to_end(&mut bytes).map_err(unreadable)?;
    }
    if size.max(bytes.len() as u64) > MAX_BYTES {
        return Err(Error::new(&name, "the file is too large: it has more than 1 GiB"));
    }
    Ok((name, bytes))
}

/// Fails with the cause where a path leads to no file.
#[cfg(feature = "sqlite")]
pub(crate) fn require_file(path: &Path) -> Result<(), Error> {
    let error = match path.metadata() {
        Ok(kind) if kind.is_dir() => ErrorKind::IsADirectory.into(),
        Ok(_) => return Ok(()),
        Err(error) => error,
    };
    Err(Error::new(&path.display().to_string(), describe(&error)))
}

#[doc(hidden)]
pub fn is_product_file(path: &Path) -> bool {
    #[cfg(feature = "sqlite")]
    return refeature_store::Store::is_one(path);
    #[cfg(not(feature = "sqlite"))]
    return path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("rfp"));
}

/// The name and the text of a file.
pub(crate) fn read_text(path: &Path) -> Result<(String, String), Error> {
    let (name, bytes) = read_bytes(path)?;
    text_of(&name, &bytes).map(|text| (name, text))
}

pub(crate) fn copy_of(role: Role, path: &Path) -> Result<refeature_product::File, Error> {
    read_bytes(path).map(|(name, content)| refeature_product::File { role, name, content: content.into() })
}

/// One file, or each TOML file in a folder, in order of name.
pub(crate) fn class_files(folder: &Path) -> Result<Vec<refeature_product::File>, Error> {
    if folder.is_file() {
        return Ok(vec![copy_of(Role::Classes, folder)?]);
    }
    let name = folder.display().to_string();
    let entries = std::fs::read_dir(folder).and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
    let mut paths: Vec<PathBuf> = entries.map_err(|error| Error::new(&name, describe(&error)))?;
    paths.retain(|path| path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml")));
    paths.sort();
    if paths.is_empty() {
        return Err(Error::new(&name, "the folder has no .toml file"));
    }
    paths.iter().map(|path| copy_of(Role::Classes, path)).collect()
}

/// A file that is written beside the one that it is to replace, so that a failure leaves what was there.
pub(crate) struct Draft {
    name: String,
    pub path: PathBuf,
    /// Where any links lead, which need not be there yet.
    pub target: PathBuf,
    file: File,
}

impl Draft {
    pub fn of(path: &Path) -> Result<Self, Error> {
        static COUNT: AtomicUsize = AtomicUsize::new(0);
        let name = path.display().to_string();
        let start = || {
            let target = followed(path)?;
            match target.metadata() {
                Ok(old) if old.is_dir() => return Err(ErrorKind::IsADirectory.into()),
                Ok(old) if !old.is_file() => return Err(io::Error::other("it is not a plain file")),
                Ok(old) if old.permissions().readonly() => return Err(io::Error::other("it is read-only")),
                // Renaming asks only the folder, so the file is asked here. SQLite asks a product file.
                Ok(_) if is_product_file(&target) => {}
                Ok(_) => drop(OpenOptions::new().write(true).open(&target)?),
                Err(_) => {}
            }
            let number = COUNT.fetch_add(1, Ordering::Relaxed);
            let path = target.with_file_name(format!(".refeature-{}-{number}.partial", std::process::id()));
            Ok(Self { file: File::create_new(&path)?, name: name.clone(), path, target })
        };
        start().map_err(|error| unwritable(&name, &error))
    }

    /// Puts it in place, with the permissions of what was there.
    pub fn keep(self) -> Result<(), Error> {
        let permitted = self.target.metadata().map_or(Ok(()), |old| self.file.set_permissions(old.permissions()));
        let kept =
            permitted.and_then(|()| self.file.sync_all()).and_then(|()| std::fs::rename(&self.path, &self.target));
        kept.map_err(|error| unwritable(&self.name, &error))
    }
}

impl Drop for Draft {
    fn drop(&mut self) {
        drop(std::fs::remove_file(&self.path));
    }
}

fn followed(path: &Path) -> io::Result<PathBuf> {
    let mut path = std::path::absolute(path)?;
    for _ in 0..MAX_LINKS {
        let Ok(next) = path.read_link() else { return Ok(path) };
        path.pop();
        path.push(next);
    }
    Err(io::Error::other("its links lead in a circle"))
}

fn unwritable(name: &str, error: &io::Error) -> Error {
    let cause = match error.kind() {
        ErrorKind::NotFound => "there is no such folder".to_owned(),
        ErrorKind::Other => error.to_string(),
        kind => kind.to_string(),
    };
    Error::new(name, format!("it cannot be written: {cause}"))
}

/// Writes a file whole or not at all. A link is followed, and a file that is read-only is left alone.
#[doc(hidden)]
pub fn write_whole(path: &Path, bytes: &[u8]) -> Result<(), Error> {
    let mut draft = Draft::of(path)?;
    draft.file.write_all(bytes).map_err(|error| unwritable(&draft.name, &error))?;
    draft.keep()
}
