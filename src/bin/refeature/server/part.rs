//! One part that is served: its product file, which others may change or replace at any time, and its revision.

use std::time::SystemTime;

use axum::body::Bytes;
use axum::http::StatusCode;
use refeature::{Edited, Format, Input, Options, Product, Subject, ViewDocument};

use super::folder::{Place, holds};
use super::problem::Problem;
use crate::shown::{State, VIEWS};

/// An operation, an undo, a redo or a revert.
pub trait Change: FnOnce(&mut Product) -> Result<Edited, refeature::Error> + Send + 'static {}

impl<F: FnOnce(&mut Product) -> Result<Edited, refeature::Error> + Send + 'static> Change for F {}

pub struct Part {
    pub place: Place,
    /// The name of its product file, which need not be there yet.
    pub product: String,
    pub options: Options,
    open: Option<Open>,
    /// The last file that was open, with that file's revision.
    seen: Option<(Origin, u64)>,
    /// It goes up even where a file that replaces another counts afresh.
    revision: u64,
}

pub struct Open {
    pub file: Product,
    /// The name of the file that it was made from, if that has changed since.
    changed_source: Option<String>,
    warnings: Vec<String>,
    /// With the revision that it made.
    edited: Option<(u64, Edited)>,
    /// The last state without the scene and the last with it, each with its revision.
    shown: [Option<(u64, Bytes)>; 2],
}

/// What a product was opened from. If this changes, it is opened again.
#[derive(Clone, Copy, Default, PartialEq)]
struct Origin {
    /// The product file's number on its disk, and when it was made. None while the product is only a draft.
    product: Option<(u64, Option<SystemTime>)>,
    /// The length of the part's own file and when it was changed, unless that is the product file.
    input: Option<(u64, Option<SystemTime>)>,
}

impl Part {
    pub fn new(place: Place, options: Options) -> Self {
        Self { product: place.product(), place, options, open: None, seen: None, revision: 0 }
    }

    pub fn close(&mut self) {
        self.open = None;
    }

    /// Where the server keeps its files is nothing to those who use it.
    pub fn without_folders(&self, problem: Problem) -> Problem {
        Problem { error: self.plain(&problem.error), ..problem }
    }

    fn plain(&self, message: &str) -> String {
        message.replace(&*self.place.folder.join("").to_string_lossy(), "")
    }

    fn origin(&self) -> Result<Origin, Problem> {
        let read = |name: &str| {
            let unreadable =
                |error: std::io::Error| Problem::unusable(format!("{name}: it cannot be read: {}", error.kind()));
            self.place.folder.join(name).metadata().map_err(unreadable)
        };
        let input = (self.place.file != self.product).then(|| read(&self.place.file)).transpose()?;
        let input = input.map(|input| (input.len(), input.modified().ok()));
        if input.is_some() && !holds(&self.place.folder, &self.product) {
            return Ok(Origin { product: None, input });
        }
        let product = read(&self.product)?;
        #[cfg(unix)]
        let number = std::os::unix::fs::MetadataExt::ino(&product);
        #[cfg(not(unix))]
        let number = 0;
        Ok(Origin { product: Some((number, product.created().ok())), input })
    }

    /// The product as it is now, and its revision.
    pub fn current(&mut self) -> Result<(&mut Open, u64), Problem> {
        let origin = self.origin()?;
        let open = match self.open.take().filter(|_| self.seen.is_some_and(|(seen, _)| seen == origin)) {
            Some(open) => open,
            None => return self.reopen(origin),
        };
        self.keep(open, origin)
    }

    fn reopen(&mut self, origin: Origin) -> Result<(&mut Open, u64), Problem> {
        let open = self.opened(origin)?;
        // A design that is saved in an editor shows at once, with the page's edits done again on it.
        let is_rewritten =
            open.changed_source.is_some() && open.file.written_view().is_some() && self.place.file != self.product;
        if !is_rewritten {
            return self.keep(open, origin);
        }
        let mut new = self.opened(Origin::default())?;
        new.warnings.extend(super::trials::replay(&open.file, &mut new.file)?);
        drop(open);
        self.retire()?;
        new.file = new.file.save_as(self.place.folder.join(&self.product))?;
        self.keep(new, self.origin()?)
    }

    fn keep(&mut self, open: Open, origin: Origin) -> Result<(&mut Open, u64), Problem> {
        let open = self.open.insert(open);
        let own = open.file.refresh()?;
        let before = self.seen.replace((origin, own));
        self.revision = before.map_or(own, |_| own.max(self.revision + u64::from(before != self.seen)));
        Ok((open, self.revision))
    }

    fn opened(&self, origin: Origin) -> Result<Open, Problem> {
        let (source, mut warnings) = (self.place.folder.join(&self.place.file), Vec::new());
        let mut file = if origin.product.is_some() {
            Product::load(self.place.folder.join(&self.product))?
        } else {
            let input = Input::read(&source)?;
            if self.place.solid.is_none() && input.solid_count() > 1 {
                let choose = format!("{}: it has {} solids; choose one", self.place.file, input.solid_count());
                let solids = input.solids().into_iter().map(|solid| solid.name).collect();
                return Err(Problem { solids, ..Problem::unusable(choose) });
            }
            let mut draft = input.product(self.place.solid)?;
            draft.open(VIEWS[1], &self.options)?;
            draft
        };
        let known: Vec<String> = file.views().map(str::to_owned).collect();
        // A view that cannot be opened, as in a file that is read-only, leaves the others to look at.
        for view in VIEWS.into_iter().filter(|view| !known.iter().any(|open| open == view)) {
            let options = if view == VIEWS[1] { self.options.clone() } else { Options::default() };
            warnings.extend(file.open(view, &options).err().map(|error| format!("no {view} view: {error}")));
        }
        let changed = file.changed_source().and_then(|path| path.file_name());
        let changed_source = changed.map(|name| name.to_string_lossy().into_owned());
        warnings.extend(
            changed_source.iter().map(|name| format!("this is {}, and {name} has changed since", self.product)),
        );
        // The file's own first warning says the same, for a terminal.
        let own = file.warnings().iter().skip(usize::from(changed_source.is_some()));
        let warnings = warnings.iter().chain(own).map(|warning| self.plain(warning));
        let warnings = indexmap::IndexSet::<String>::from_iter(warnings).into_iter().collect();
        Ok(Open { file, changed_source, warnings, edited: None, shown: [None, None] })
    }

    pub fn named(&self) -> State {
        State { name: self.place.name(), file: Some(self.product.clone()), ..State::default() }
    }

    pub fn revision(&mut self) -> Result<u64, Problem> {
        self.current().map(|(_, revision)| revision)
    }

    /// Its state as JSON.
    pub fn state(&mut self, with_scene: bool) -> Result<Bytes, Problem> {
        let named = self.named();
        let (open, revision) = self.current()?;
        if let Some((_, shown)) = open.shown[usize::from(with_scene)].as_ref().filter(|(at, _)| *at == revision) {
            return Ok(shown.clone());
        }
        let state = open.state(State { revision, ..named }, with_scene)?;
        let bytes = Bytes::from(serde_json::to_vec(&state).map_err(Problem::internal)?);
        open.shown[usize::from(with_scene)] = Some((revision, bytes.clone()));
        Ok(bytes)
    }

    /// Changes the product, if it still has the revision `base`. Returns the new revision.
    pub fn edit(&mut self, base: u64, change: impl Change) -> Result<(u64, Edited), Problem> {
        if self.revision()? != base {
            return Err(self.outdated(base));
        }
        let path = self.place.folder.join(&self.product);
        let is_draft = self.seen.is_some_and(|(origin, _)| origin.product.is_none());
        if is_draft && path.symlink_metadata().is_ok() {
            let cause = format!("{}: it is in the way, and is no file of this folder", self.product);
            return Err(Problem::unusable(cause));
        }
        let (Some(open), Some((_, own))) = (&mut self.open, self.seen) else { return Err(self.outdated(base)) };
        // Another program may come between, so it is the transaction itself that decides.
        open.file.expect(own);
        let known = open.file.warnings().len();
        let edited = match change(&mut open.file) {
            Err(error) if error.is_outdated() => return Err(self.outdated(base)),
            // It speaks of the file that it would have made.
            Err(error) if is_draft => {
                return Err(error.renamed(&self.place.folder.join(&self.place.file), &path).into());
            }
            edited => edited?,
        };
        open.warnings.extend_from_slice(&open.file.warnings()[known..]);
        if is_draft {
            // An edit must outlast the server. If it cannot be saved, the draft that has it is dropped.
            let draft = self.open.take().ok_or_else(|| Problem::internal("the draft is gone"))?;
            self.open = Some(Open { file: draft.file.save_as(&path)?, ..draft });
            self.seen = Some((self.origin()?, own));
        }
        let (open, revision) = self.current()?;
        open.edited = Some((revision, edited.clone()));
        Ok((revision, edited))
    }

    fn outdated(&mut self, base: u64) -> Problem {
        let error = format!("{}: refused, since it has changed after revision {base}", self.place.name());
        Problem { revision: self.revision().ok(), ..Problem::new(StatusCode::CONFLICT, error) }
    }

    /// Starts again from the part's file as it is now. Returns the new revision, and the name that the old product is
    /// kept under.
    pub fn renew(&mut self, base: u64) -> Result<(u64, String), Problem> {
        if self.revision()? != base {
            return Err(self.outdated(base));
        } else if self.place.file == self.product || !holds(&self.place.folder, &self.product) {
            return Err(Problem::unusable(format!("{}: it has no product to start again from", self.place.name())));
        }
        // The old product stays in use if the new file cannot be.
        drop(self.opened(Origin::default())?);
        let kept = self.retire()?;
        Ok((self.revision()?, kept))
    }

    /// Keeps the product file under another name, and returns that.
    fn retire(&mut self) -> Result<String, Problem> {
        let (folder, stem) = (&self.place.folder, self.product.trim_end_matches(".rfp"));
        let mut names = (1..).map(|number| format!("{stem}.old{number}.rfp"));
        let kept = names.find(|name| folder.join(name).symlink_metadata().is_err()).unwrap_or_default();
        self.open = None;
        std::fs::rename(folder.join(&self.product), folder.join(&kept))
            .map_err(|error| Problem::unusable(format!("{}: it cannot be renamed: {}", self.product, error.kind())))?;
        Ok(kept)
    }

    /// The part's own file as it is now, in no product file.
    pub fn fresh(&self) -> Result<Product, Problem> {
        Ok(self.opened(Origin::default())?.file)
    }

    pub fn document(&mut self, view: &str) -> Result<ViewDocument, Problem> {
        let (open, _) = self.current()?;
        Ok(open.file.show(view)?.clone())
    }

    pub fn step(&mut self, view: &str) -> Result<Vec<u8>, Problem> {
        let (open, _) = self.current()?;
        Ok(open.file.export(view, &Subject::Part, Format::Step)?)
    }
}

impl Open {
    fn state(&self, named: State, with_scene: bool) -> Result<State, refeature::Error> {
        let state = super::trials::state(&self.file, with_scene)?;
        Ok(State {
            name: named.name,
            revision: named.revision,
            file: named.file,
            edited: self.edited.clone().filter(|(at, _)| *at == named.revision).map(|(_, edited)| edited),
            warnings: [self.warnings.clone(), state.warnings].concat(),
            changed_source: self.changed_source.clone(),
            ..state
        })
    }
}
