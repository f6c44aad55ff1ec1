//! One transaction on a product file.

use std::path::Path;

use refeature_store::{FileRow, Store, StoreError, Transaction, ViewRow, fingerprint};

use crate::{Error, Options};

pub(super) const HELD: &str = "it holds an invalid state; mend it, or go back with `refeature revert`";

pub(super) struct Session<'a> {
    pub file: &'a str,
    pub rows: Transaction<'a>,
}

pub(super) fn file_name(path: &str) -> String {
    Path::new(path).file_name().map_or(path.into(), |name| name.to_string_lossy()).into_owned()
}

/// A product goes to other machines, where the folders of this one mean nothing.
pub(super) fn forget_folders(files: &mut [FileRow]) {
    files
        .iter_mut()
        .filter(|file| !crate::builtin::has_file(&file.name))
        .for_each(|file| file.name = file_name(&file.name));
}

impl<'a> Session<'a> {
    pub fn begin(file: &'a str, store: &'a Store, writes: bool) -> Result<Self, Error> {
        Ok(Self { file, rows: store.begin(writes).map_err(|error| Error::new(file, error))? })
    }

    pub fn commit(self) -> Result<(), Error> {
        self.rows.commit().map_err(|error| Error::new(self.file, error))
    }

    /// Commits a change to the product, and returns its new revision.
    pub fn commit_revision(self) -> Result<u64, Error> {
        let revision = self.read(|rows| rows.next_revision())?;
        self.commit().map(|()| revision)
    }

    pub fn revision(&self) -> Result<u64, Error> {
        Ok(self.read(|rows| rows.product())?.revision)
    }

    /// Goes on only if the product is at a revision.
    pub fn at(self, expected: Option<u64>) -> Result<Self, Error> {
        match (expected, self.revision()?) {
            (Some(expected), revision) if expected != revision => Err(Error::outdated(self.file, expected, revision)),
            _ => Ok(self),
        }
    }

    pub fn error(&self, cause: impl std::fmt::Display) -> Error {
        Error::new(self.file, cause)
    }

    pub fn read<T>(&self, read: impl FnOnce(&Transaction) -> Result<T, StoreError>) -> Result<T, Error> {
        read(&self.rows).map_err(|error| self.error(error))
    }

    pub fn write(&self, write: impl FnOnce(&Transaction) -> Result<(), StoreError>) -> Result<(), Error> {
        self.read(write)
    }

    pub fn views(&self) -> Result<Vec<ViewRow>, Error> {
        self.read(|rows| rows.views())
    }

    pub fn view(&self, name: &str) -> Result<ViewRow, Error> {
        let views = self.views()?;
        let open = views.iter().map(|view| view.name.as_str()).collect::<Vec<_>>().join(", ");
        let closed = || self.error(format!("the view `{name}` is not open; it has {open}"));
        views.iter().find(|view| view.name == name).cloned().ok_or_else(closed)
    }

    pub fn is_declared(&self, view: &str) -> Result<bool, Error> {
        self.read(|rows| rows.is_declared(view))
    }

    pub fn is_held(&self) -> Result<bool, Error> {
        Ok(!self.read(|rows| rows.held())?.is_empty())
    }

    pub fn tolerance(&self) -> Result<f64, Error> {
        Ok(self.read(|rows| rows.product())?.tolerance)
    }

    /// The view whose features make the part. A product that came without a design has none until it is edited.
    pub fn keeper(&self) -> Result<Option<ViewRow>, Error> {
        let name = self.read(|rows| rows.product())?.keeper;
        self.is_declared(&name)?.then(|| self.view(&name)).transpose()
    }

    /// It changes whenever what is declared in a view does, however that came about.
    pub fn fingerprint(&self, view: &str) -> Result<String, Error> {
        self.read(|rows| {
            let (design, files) = (serde_json::to_vec(&rows.design(view)?)?, rows.files(view)?);
            Ok(fingerprint(files.iter().map(|file| &file.content[..]).chain([&design[..]])))
        })
    }

    /// That of the keeper, and so of the part.
    pub fn made_from(&self) -> Result<String, Error> {
        self.keeper()?.map_or(Ok(String::new()), |keeper| self.fingerprint(&keeper.name))
    }

    /// The options that a view was opened with.
    pub fn options(&self, view: &ViewRow) -> Result<Options, Error> {
        self.read(|rows| Ok(Options::from_copies(&view.options, rows.files(&view.name)?)?))
    }
}
