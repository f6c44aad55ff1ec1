//! A product that is kept in a file, with its views and its operations.

mod batch;
mod changes;
mod documents;
mod edits;
mod loaded;
mod session;
mod text;

use std::io::Read;
use std::path::Path;

use refeature_modelling::Strength;
use refeature_store::{MAGIC, SourceRow, Store, ViewRow};

pub use batch::Batch;
pub use changes::FeatureChange;
pub use edits::{Edited, LogEntry};

use crate::design::{Evaluation, explain};
use crate::input::{Content, describe};
use crate::{Checked, Error, Input, Options, Product, ViewDocument};
use loaded::Loaded;
use session::Session;

/// An `.rfp` file. Each method is one transaction: it happens entirely, or the file is as it was.
pub struct ProductFile {
    name: String,
    store: Store,
    warnings: Vec<String>,
    loaded: Option<Loaded>,
    expected: Option<u64>,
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
        Ok(Self::new(name, store))
    }

    fn new(name: String, store: Store) -> Self {
        Self { name, store, warnings: Vec::new(), loaded: None, expected: None }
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
        if let Content::Product = input.content {
            let mut copy = Self::open(&input.name)?.save_as(path)?;
            return copy.open_view(view, options).map(|_| copy);
        }
        Self::in_memory(input, solid, view, options)?.save_as(path)
    }

    /// Writes a copy, and opens that. It replaces any file at `path`.
    pub fn save_as(&self, path: impl AsRef<Path>) -> Result<Self, Error> {
        self.store.save_as(path.as_ref()).map_err(|error| Error::new(&path.as_ref().display().to_string(), error))?;
        Ok(Self { warnings: self.warnings.clone(), ..Self::open(&path)? })
    }

    /// The same as [`Self::create`], but in no file until it is saved. The input must not be a product.
    ///
    /// ```
    /// use refeature::{Batch, Input, Options, ProductFile};
    ///
    /// let input = Input::read("examples/housing.step")?;
    /// let mut product = ProductFile::in_memory(&input, None, "manufacturing", &Options::default())?;
    /// product.open_view("design", &Options::default())?;
    /// let edited = product.apply(&Batch::parse("set pocket1.depth=15")?)?;
    /// assert!(edited.changes.iter().any(|it| it.view == "design" && it.change == "depth 12 -> 15"));
    /// # Ok::<(), refeature::Error>(())
    /// ```
    pub fn in_memory(input: &Input, solid: Option<usize>, view: &str, options: &Options) -> Result<Self, Error> {
        if input.is_product() {
            return Err(Error::new(&input.name, "it is a product file already; open it as one"));
        }
        let mut draft = Self::new(input.name.clone(), Store::new().map_err(|error| Error::new(&input.name, error))?);
        let session = draft.session(true)?;
        if let Content::Design(written) = &input.content {
            let ((model, mut files), own) = (written.evaluate(&input.name)?, &written.read.view);
            session::forget_folders(&mut files);
            session.write(|rows| {
                let options = Options::default().copies()?.0;
                rows.put_view(&ViewRow { written: true, options, ..ViewRow::new(own) })?;
                rows.set_keeper(own)?;
                rows.put_files(own, &files)?;
                model.design().iter().try_for_each(|(name, entity)| rows.put_entity(own, name, Some(entity)))
            })?;
            session.cache(own, &Evaluation::of(&model))?;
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

    /// A number that goes up with every change to the product, whichever program makes it.
    pub fn revision(&self) -> Result<u64, Error> {
        self.session(false)?.revision()
    }

    /// Makes the next `apply`, `undo`, `redo` or `revert` fail, as [`Error::is_outdated`], unless the product is still at
    /// this revision.
    pub fn expect(&mut self, revision: u64) {
        self.expected = Some(revision);
    }

    /// Each open view with its strength: `strong`, `medium` or `weak`.
    pub fn strengths(&self) -> Result<Vec<(String, String)>, Error> {
        Ok(self.session(false)?.views()?.into_iter().map(|it| (it.name, it.strength.name().to_owned())).collect())
    }

    /// Makes a view `strong`, `medium` or `weak`. Its constraints give way to an edit in a stronger view, and refuse
    /// any other edit that breaks them. Every view starts as `medium`.
    pub fn set_strength(&mut self, view: &str, strength: &str) -> Result<(), Error> {
        let session = self.session(true)?;
        let unknown = || session.error(format!("a view is strong, medium or weak, not `{strength}`"));
        let strength = Strength::parse(strength).ok().filter(|&it| it != Strength::Required).ok_or_else(unknown)?;
        let view = ViewRow { strength, ..session.view(view)? };
        session.write(|rows| rows.put_view(&view))?;
        session.commit_revision().map(drop)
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
        let known = self.views()?.iter().any(|open| open == view).then(|| self.show(view)).transpose()?;
        if let Some(document) = known.filter(|document| !document.stale) {
            return Ok(document);
        }
        let session = self.session(true)?;
        // Another program may have opened it meanwhile.
        let (document, warnings) = match session.view(view) {
            Ok(row) if session.is_declared(view)? => (session.part().and_then(|_| session.document(&row))?, Vec::new()),
            Ok(row) => (session.recognise_again(&row)?, Vec::new()),
            Err(_) => {
                let (mut product, options) = (session.part()?, options.with_copies()?);
                let document = product.open(view, &options)?.clone();
                session.keep(ViewRow::new(view), &document, &options)?;
                if session.keeper()?.is_none() {
                    session.write(|rows| rows.set_tolerance(product.evaluated().1.tolerance()))?;
                }
                (document, product.warnings().to_vec())
            }
        };
        session.commit_revision()?;
        self.warnings.extend(warnings);
        Ok(document)
    }

    /// The options that a view was recognised with, if it was. With them, [`Product::open`] gives that view again.
    pub fn options(&self, view: &str) -> Result<Option<Options>, Error> {
        let session = self.session(false)?;
        let row = session.views()?.into_iter().find(|open| open.name == view && !open.written);
        row.map(|row| session.options(&row)).transpose()
    }

    pub(crate) fn check(&self) -> Result<Checked, Error> {
        let session = self.session(false)?;
        let none = || session.error("its views are as they were recognised, so there is no design to check");
        let view = match session.read(|rows| rows.held())?.pop() {
            Some(held) => held.view,
            None => session.keeper()?.ok_or_else(none)?.name,
        };
        let mut model = session.model(&view)?;
        match model.violations().to_vec() {
            found if found.is_empty() => Ok(Checked::of(&model)),
            found => Err(Error::invalid(&self.name, session::HELD, explain(&view, &mut model, &[], found))),
        }
    }

    /// The product on one cellular model, with every view that the file has open.
    pub fn product(&self) -> Result<Product, Error> {
        let session = self.session(false)?;
        let product = session.product()?;
        // As in `show`, only the cache can have been written.
        drop(session.commit());
        Ok(product)
    }
}
