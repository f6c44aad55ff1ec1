//! A product that is kept in a file, with its views and its operations.

use std::cell::RefCell;
use std::path::{Path, PathBuf};

use refeature_store::{Store, StoreError, Transaction};

use crate::files::{Draft, is_database};
use crate::origin::Origin;
use crate::{Batch, Edited, Error, Input, LogEntry, Options, Product, ViewDocument};

/// An `.rfp` file. Each method is one transaction: it happens entirely, or the file is as it was.
pub struct ProductFile {
    name: String,
    /// None until it is saved.
    file: Option<File>,
    /// What the file held when it was last read or written. Another program may have changed it since.
    loaded: RefCell<Option<Loaded>>,
    origin: Option<Origin>,
    warnings: Vec<String>,
    expected: Option<u64>,
}

struct File {
    store: Store,
    /// With any links followed.
    folder: PathBuf,
}

struct Loaded {
    product: Product,
    /// How many of its documents the file's cache has.
    cached: usize,
}

impl ProductFile {
    /// Opens a file that [`Self::create`] has made.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        let (path, name) = (path.as_ref(), path.as_ref().display().to_string());
        if !is_database(path)? {
            return Err(Error::new(&name, "it is not a product file; `refeature open INPUT -o FILE` makes one"));
        }
        let fault = |error: StoreError| Error::new(&name, error);
        let (store, folder) = (Store::open(path).map_err(fault)?, folder_of(path));
        let origin = store.begin(false).and_then(|rows| rows.origin()).map_err(fault)?;
        let origin = origin.map(|stored| Origin::of_stored(stored, &folder));
        let warnings = origin.iter().filter_map(|origin| origin.warning(path)).collect();
        Ok(Self { file: Some(File { store, folder }), loaded: None.into(), origin, warnings, expected: None, name })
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
        let mut draft =
            if input.is_product() { Self::open(&input.name)?.draft()? } else { Self::of(input, solid, options)? };
        draft.open_view(view, options)?;
        draft.save_as(path)
    }

    /// The same as [`Self::create`], but in no file until it is saved. The input must not be a product.
    pub fn in_memory(input: &Input, solid: Option<usize>, view: &str, options: &Options) -> Result<Self, Error> {
        if input.is_product() {
            return Err(Error::new(&input.name, "it is a product file already; open it as one"));
        }
        let mut draft = Self::of(input, solid, options)?;
        draft.open_view(view, options).map(|_| draft)
    }

    fn of(input: &Input, solid: Option<usize>, options: &Options) -> Result<Self, Error> {
        let mut product = input.unevaluated(solid)?;
        let own = product.views().next().map(String::from);
        own.iter().try_for_each(|own| product.open(own, options).map(drop))?;
        let (name, warnings, origin) = (input.name.clone(), product.core.take_warnings(), Origin::of(input));
        Ok(Self {
            name,
            file: None,
            loaded: Some(Loaded { product, cached: 0 }).into(),
            origin,
            warnings,
            expected: None,
        })
    }

    /// A copy that is in no file.
    #[doc(hidden)]
    pub fn draft(&self) -> Result<Self, Error> {
        let loaded = Some(Loaded { product: self.read(|core| Ok(Product::new(core.clone())))?, cached: 0 }).into();
        let (name, origin, warnings) = (self.name.clone(), self.origin.clone(), self.warnings.clone());
        Ok(Self { name, file: None, loaded, origin, warnings, expected: None })
    }

    /// Writes a copy, and opens that. It replaces any file at `path`, or where a link there leads, unless that file is
    /// read-only or another program is changing it.
    pub fn save_as(&self, path: impl AsRef<Path>) -> Result<Self, Error> {
        let (path, mut core) = (path.as_ref(), self.read(|core| Ok(core.clone()))?);
        let (draft, name) = (Draft::of(path)?, path.display().to_string());
        let documents: Vec<_> = core.known_documents().collect();
        let write = || {
            let store = Store::create(&draft.path, core.record())?;
            let (rows, folder) = (store.begin(true)?, folder_of(&draft.path));
            self.origin.iter().try_for_each(|origin| rows.put_origin(&origin.stored(&folder)))?;
            rows.cache(core.record(), &documents)?;
            rows.commit().and_then(|()| Store::retire(&draft.target))
        };
        write().map_err(|error| Error::new(&name, error))?;
        draft.keep()?;
        let cached = documents.len();
        core.rename(&name);
        let loaded = Some(Loaded { product: Product::new(core), cached }).into();
        Ok(Self { loaded, warnings: self.warnings.clone(), ..Self::open(path)? })
    }

    fn fault(&self, error: StoreError) -> Error {
        Error::new(&self.name, error)
    }

    /// Does some work on the product as the file has it now, and writes what the work changes.
    fn transaction<T>(&self, writes: bool, work: impl FnOnce(&mut Product) -> Result<T, Error>) -> Result<T, Error> {
        let rows = self.file.as_ref().map(|file| file.store.begin(writes)).transpose().map_err(|it| self.fault(it))?;
        let mut slot = self.loaded.borrow_mut();
        let loaded = match (slot.take(), &rows) {
            (Some(loaded), None) => loaded,
            (loaded, Some(rows)) => self.load(rows, loaded).map_err(|error| self.fault(error))?,
            (None, None) => return Err(Error::new(&self.name, "it has no product")),
        };
        let Loaded { product, cached } = slot.insert(loaded);
        let old = writes.then(|| product.core.record().clone());
        let outcome = work(product)?;
        let Some(rows) = rows else { return Ok(outcome) };
        let (new, documents) = (product.core.record(), product.core.known_documents().collect::<Vec<_>>());
        if let Some(old) = old.filter(|old| old.revision != new.revision) {
            *cached = documents.len();
            if let Err(error) =
                rows.save(&old, new).and_then(|()| rows.cache(new, &documents)).and_then(|()| rows.commit())
            {
                *slot = None;
                return Err(self.fault(error));
            }
        } else if !writes && std::mem::replace(cached, documents.len()) < documents.len() {
            // A file that is read-only or busy does without.
            drop(rows.cache(new, &documents).and_then(|()| rows.commit()));
        }
        Ok(outcome)
    }

    fn load(&self, rows: &Transaction, kept: Option<Loaded>) -> Result<Loaded, StoreError> {
        let revision = rows.revision()?;
        if let Some(kept) = kept.filter(|kept| kept.product.core.record().revision == revision) {
            return Ok(kept);
        }
        let record = rows.record()?;
        let documents = rows.cached(&record);
        let cached = documents.len();
        Ok(Loaded { product: Product::new(refeature_product::Product::restore(&self.name, record, documents)), cached })
    }

    pub(crate) fn read<T>(
        &self,
        read: impl FnOnce(&refeature_product::Product) -> Result<T, Error>,
    ) -> Result<T, Error> {
        self.transaction(false, |product| read(&product.core))
    }

    fn change<T>(&mut self, change: impl FnOnce(&mut Product) -> Result<T, Error>) -> Result<T, Error> {
        let (outcome, warnings) =
            self.transaction(true, |product| Ok((change(product)?, product.core.take_warnings())))?;
        self.warnings.extend(warnings);
        Ok(outcome)
    }

    fn edit(&mut self, edit: impl FnOnce(&mut Product) -> Result<Edited, Error>) -> Result<Edited, Error> {
        let expected = self.expected.take();
        self.change(|product| match (expected, product.core.record().revision) {
            (Some(expected), now) if expected != now => Err(Error::outdated(product.core.name(), expected, now)),
            _ => edit(product),
        })
    }

    /// What was wrong in what this has done so far, but did not stop it. The first may say that the file that the
    /// product was made from has changed since.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The file that the product was made from, if that is still there and has changed since.
    pub fn changed_source(&self) -> Option<&Path> {
        self.origin.as_ref().filter(|origin| origin.has_changed()).map(|origin| origin.path.as_path())
    }

    /// Notes that the product's changes have been written to a design, in case that is the one that it was made from.
    #[doc(hidden)]
    pub fn written_to(&mut self, design: &Path) -> Result<(), Error> {
        let (Some(File { store, folder }), Some(origin)) = (&self.file, &mut self.origin) else { return Ok(()) };
        if !origin.agree_with(design) {
            return Ok(());
        }
        let write = |rows: Transaction| rows.put_origin(&origin.stored(folder)).and_then(|()| rows.commit());
        store.begin(true).and_then(write).map_err(|error| Error::new(&self.name, error))
    }

    /// The names of the views that are open, the first to be opened first.
    pub fn views(&self) -> Result<Vec<String>, Error> {
        self.read(|core| Ok(core.record().views.iter().map(|view| view.name.clone()).collect()))
    }

    /// The view that a person wrote, if it came from a design.
    #[doc(hidden)]
    pub fn written_view(&self) -> Result<Option<String>, Error> {
        self.read(|core| Ok(core.record().views.iter().find(|view| view.is_written()).map(|view| view.name.clone())))
    }

    /// A number that goes up with every change to the product, whichever program makes it.
    pub fn revision(&self) -> Result<u64, Error> {
        match &self.file {
            Some(file) => file.store.begin(false).and_then(|rows| rows.revision()).map_err(|error| self.fault(error)),
            None => self.read(|core| Ok(core.record().revision)),
        }
    }

    /// Makes the next `apply`, `undo`, `redo` or `revert` fail, as [`Error::is_outdated`], unless the product is still at
    /// this revision.
    pub fn expect(&mut self, revision: u64) {
        self.expected = Some(revision);
    }

    /// Each open view with its strength: `strong`, `medium` or `weak`.
    pub fn strengths(&self) -> Result<Vec<(String, String)>, Error> {
        self.read(|core| {
            Ok(core.record().views.iter().map(|it| (it.name.clone(), it.strength.name().into())).collect())
        })
    }

    /// Makes a view `strong`, `medium` or `weak`. Its constraints give way to an edit in a stronger view, and refuse
    /// any other edit that breaks them. Every view starts as `medium`.
    pub fn set_strength(&mut self, view: &str, strength: &str) -> Result<(), Error> {
        self.change(|product| product.core.set_strength(view, strength))
    }

    /// A view that is open. It is not `consistent` if it is `stale`, or while the product holds an invalid state.
    pub fn show(&self, view: &str) -> Result<ViewDocument, Error> {
        self.read(|core| core.document(view).cloned())
    }

    /// Recognises a view and keeps it, with copies of the files that `options` name. A view that is open and
    /// up to date stays as it is.
    pub fn open_view(&mut self, view: &str, options: &Options) -> Result<ViewDocument, Error> {
        // This needs no lock, and so works in a file that is read-only.
        if self.read(|core| Ok(core.current_views().any(|open| open == view)))? {
            return self.show(view);
        }
        self.change(|product| product.open(view, options).cloned())
    }

    /// Recognises a view again from stock of a form or a size, such as `bar`, `standard`, `+2` or `100x60x30`, or from
    /// the `smallest`. It fails once the view has been edited through its features, which its stock is one of.
    pub fn set_stock(&mut self, view: &str, stock: &str) -> Result<(), Error> {
        let read = if stock == "smallest" {
            Some(Default::default())
        } else {
            crate::Stock::read(&stock.trim().to_lowercase(), 1.0)
        };
        let unknown =
            || Error::new(&format!("stock {stock}"), "give smallest, block, bar, standard, a size or an allowance");
        let (stock, allowance) = read.ok_or_else(unknown)?;
        self.change(|product| product.core.restock(view, stock, allowance))
    }

    /// The options that a view was recognised with, if it was. With them, [`Product::open`] gives that view again.
    pub fn options(&self, view: &str) -> Result<Option<Options>, Error> {
        self.read(|core| {
            let open = core.record().views.iter().find(|open| open.name == view && !open.is_written());
            Ok(open.map(|open| Options::of(open.choices.clone())))
        })
    }

    /// How a shop would make the part, by an open view that cuts it from stock.
    pub fn plan(&self, view: &str, shop: &crate::Shop) -> Result<crate::ProcessPlan, Error> {
        self.read(|core| shop.plan(core, view))
    }

    /// The product in memory, with every view that the file has open. Changing it does not change the file.
    pub fn product(&self) -> Result<Product, Error> {
        self.read(|core| core.evaluate().map(|()| Product::new(core.clone())))
    }

    /// Applies a batch in one view and carries it to the others. If it is refused, the error has the violations.
    pub fn apply(&mut self, batch: &Batch) -> Result<Edited, Error> {
        self.edit(|product| product.apply(batch))
    }

    /// Takes the last operation back.
    pub fn undo(&mut self) -> Result<Edited, Error> {
        self.edit(Product::undo)
    }

    /// Does again the operation that was last taken back.
    pub fn redo(&mut self) -> Result<Edited, Error> {
        self.edit(Product::redo)
    }

    /// Takes operations back until the model is valid.
    pub fn revert(&mut self) -> Result<Edited, Error> {
        self.edit(Product::revert)
    }

    /// Every operation, the oldest first.
    pub fn log(&self) -> Result<Vec<LogEntry>, Error> {
        self.read(|core| Ok(core.record().entries()))
    }
}

fn folder_of(file: &Path) -> PathBuf {
    file.canonicalize().ok().as_deref().and_then(Path::parent).map(Path::to_owned).unwrap_or_default()
}
