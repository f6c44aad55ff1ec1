//! A product that is kept in a file, with its views and its operations.

mod carry;
mod changes;
mod edits;
mod session;
mod text;

use std::io::Read;
use std::path::Path;

use refeature_store::{MAGIC, SourceRow, Store, ViewRow};

pub use changes::FeatureChange;
pub use edits::{Batch, Edited, LogEntry};

use crate::design::explain;
use crate::input::{Content, describe};
use crate::{Checked, Error, Input, Options, Product, ViewDocument};
use session::Session;

/// An `.rfp` file. Each method is one transaction: it happens entirely, or the file is as it was.
pub struct ProductFile {
    name: String,
    store: Store,
    warnings: Vec<String>,
}

impl ProductFile {
    /// Opens a file that [`Self::create`] has made.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        let (name, mut head) = (path.as_ref().display().to_string(), Vec::new());
        let read = std::fs::File::open(&path).and_then(|file| file.take(MAGIC.len() as u64).read_to_end(&mut head));
        read.map_err(|error| Error::new(&name, describe(&error)))?;
        if head != MAGIC {
            return Err(Error::new(&name, "it is not a product file; `refeature open INPUT -o FILE` makes one"));
        }
        let store = Store::open(path.as_ref()).map_err(|error| Error::new(&name, error))?;
        Ok(Self { name, store, warnings: Vec::new() })
    }

    /// Saves an input as a product, with a view open besides its own. It replaces any file at `path`.
    /// `solid` counts from 1, and is needed where a STEP file has several.
    pub fn create(
        path: impl AsRef<Path>,
        input: &Input,
        solid: Option<usize>,
        view: &str,
        options: &Options,
    ) -> Result<Self, Error> {
        let unsaved = |error| Error::new(&path.as_ref().display().to_string(), error);
        if let Content::Product = input.content {
            Self::open(&input.name)?.store.save_as(path.as_ref()).map_err(unsaved)?;
            let mut copy = Self::open(&path)?;
            return copy.open_view(view, options).map(|_| copy);
        }
        let draft = Self::draft(input, solid, view, options)?;
        draft.store.save_as(path.as_ref()).map_err(unsaved)?;
        Ok(Self { warnings: draft.warnings, ..Self::open(&path)? })
    }

    /// The same in memory, for an input that is not a product.
    fn draft(input: &Input, solid: Option<usize>, view: &str, options: &Options) -> Result<Self, Error> {
        let mut draft = Self {
            name: input.name.clone(),
            store: Store::new().map_err(|error| Error::new(&input.name, error))?,
            warnings: Vec::new(),
        };
        let session = draft.session(true)?;
        if let Content::Design(written) = &input.content {
            let ((model, mut files), own) = (written.evaluate(&input.name)?, &written.read.view);
            session::forget_folders(&mut files);
            session.write(|rows| {
                rows.put_view(&ViewRow { name: own.clone(), declared: true, ..ViewRow::default() })?;
                rows.put_files(own, &files)?;
                model.design().iter().try_for_each(|(name, entity)| rows.put_entity(own, name, Some(entity)))
            })?;
            session.cache(own, &model)?;
        } else {
            let source = SourceRow { name: session::file_name(&input.name), content: input.bytes.clone(), solid };
            session.write(|rows| rows.put_source(&source))?;
        }
        session.commit()?;
        if let Content::View(own, ..) = &input.content {
            draft.open_view(own, options)?;
        }
        draft.open_view(view, options)?;
        Ok(draft)
    }

    fn session(&self, writes: bool) -> Result<Session<'_>, Error> {
        Session::begin(&self.name, &self.store, writes)
    }

    /// What was wrong in what this has done so far, but did not stop it.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The names of the views that are open, the first to be opened first.
    pub fn views(&self) -> Result<Vec<String>, Error> {
        Ok(self.session(false)?.views()?.into_iter().map(|view| view.name).collect())
    }

    /// A view that is open. It is not `consistent` if it is `stale`, or while the product holds an invalid state.
    pub fn show(&self, view: &str) -> Result<ViewDocument, Error> {
        let session = self.session(false)?;
        let document = session.document(&session.view(view)?)?;
        // All that this can have written is a rebuilt cache, which a file that is read-only or busy does without.
        drop(session.commit());
        Ok(document)
    }

    /// Recognises a view and keeps it, with copies of the files that `options` name. A view that is open and
    /// up to date stays as it is.
    pub fn open_view(&mut self, view: &str, options: &Options) -> Result<ViewDocument, Error> {
        let known = self.session(false)?.views()?.into_iter().find(|open| open.name == view);
        if let Some(document) = known.as_ref().map(|_| self.show(view)).transpose()?.filter(|document| !document.stale)
        {
            return Ok(document);
        }
        let session = self.session(true)?;
        let mut product = session.product()?;
        let options = if let Some(row) = &known { session.options(row)? } else { options.with_copies()? };
        let (document, warnings) = (session.recognise(&mut product, view, &options)?, product.warnings().to_vec());
        session.commit()?;
        self.warnings.extend(warnings);
        Ok(document)
    }

    /// The options that a view was recognised with, if it was. With them, [`Product::open`] gives that view again.
    pub fn options(&self, view: &str) -> Result<Option<Options>, Error> {
        let session = self.session(false)?;
        let row = session.views()?.into_iter().find(|open| open.name == view && !open.declared);
        row.map(|row| session.options(&row)).transpose()
    }

    pub(crate) fn check(&self) -> Result<Checked, Error> {
        let session = self.session(false)?;
        let view = session
            .declared()?
            .ok_or_else(|| session.error("its views are as they were recognised, so there is no design to check"))?;
        let mut model = session.model(&view)?;
        match model.violations().to_vec() {
            found if found.is_empty() => Ok(Checked::of(&model)),
            found => Err(Error::invalid(&self.name, session::HELD, explain(&view, &mut model, &[], found))),
        }
    }

    /// The product on one cellular model, with every view that the file has open.
    pub(crate) fn product(&self) -> Result<Product, Error> {
        let session = self.session(false)?;
        let mut product = session.product()?;
        for view in session.views()?.iter().filter(|view| !view.declared) {
            let earlier = session.document(view)?.shaped().map_err(|cause| session.error(cause))?;
            product.open_like(&view.name, &session.options(view)?, &earlier)?;
        }
        Ok(product)
    }
}
