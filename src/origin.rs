//! The file that a product was made from, which may change after it.

use std::path::{Path, PathBuf};

use refeature_product::fingerprint;

use crate::Input;
use crate::files::read_bytes;

#[derive(Clone)]
pub(crate) struct Origin {
    pub path: PathBuf,
    fingerprint: String,
}

/// A product file is not trusted to name a pipe or a device, which could be read for ever.
fn fingerprint_of(path: &Path) -> Option<String> {
    path.is_file().then(|| read_bytes(path).ok()).flatten().map(|(_, bytes)| fingerprint([&bytes[..]]))
}

/// The way from a folder to a file. Both are absolute, with no links.
#[cfg(feature = "sqlite")]
fn relative(folder: &Path, file: &Path) -> PathBuf {
    let shared = folder.components().zip(file.components()).take_while(|(a, b)| a == b).count();
    folder
        .components()
        .skip(shared)
        .map(|_| std::path::Component::ParentDir)
        .chain(file.components().skip(shared))
        .collect()
}

impl Origin {
    pub fn of(input: &Input) -> Option<Self> {
        let path = input.path.as_ref().filter(|path| path.is_file())?.canonicalize().ok()?;
        Some(Self { path, fingerprint: fingerprint([&*input.bytes]) })
    }

    #[cfg(feature = "sqlite")]
    pub fn of_stored(stored: refeature_store::Origin, folder: &Path) -> Self {
        let path = folder.join(stored.path);
        Self { path: path.canonicalize().unwrap_or(path), fingerprint: stored.fingerprint }
    }

    /// It is relative, so that a job's folder can be moved whole.
    #[cfg(feature = "sqlite")]
    pub fn stored(&self, folder: &Path) -> refeature_store::Origin {
        let path = relative(folder, &self.path).to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/");
        refeature_store::Origin { path, fingerprint: self.fingerprint.clone() }
    }

    pub fn is(&self, file: &Path) -> bool {
        file.canonicalize().is_ok_and(|file| file == self.path)
    }

    pub fn has_changed(&self) -> bool {
        fingerprint_of(&self.path).is_some_and(|now| now != self.fingerprint)
    }

    /// Takes a file as it is now, if it is this one.
    #[cfg(feature = "sqlite")]
    pub fn agree_with(&mut self, file: &Path) -> bool {
        let now = file.canonicalize().ok().filter(|file| *file == self.path).and_then(|file| fingerprint_of(&file));
        now.map(|now| self.fingerprint = now).is_some()
    }

    #[cfg(feature = "sqlite")]
    pub fn warning(&self, product: &Path) -> Option<String> {
        if !self.has_changed() {
            return None;
        }
        let here = std::env::current_dir().and_then(|here| here.canonicalize()).ok().filter(|_| product.is_relative());
        let source = here.map_or(self.path.clone(), |here| relative(&here, &self.path));
        let (source, product) = (source.display(), product.display());
        Some(format!(
            "{source} has changed since this product was made from it; `refeature diff {product} {source}` shows how, \
             and `refeature open {source} -o FILE` makes a product of the new one"
        ))
    }
}
