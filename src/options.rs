//! Choices for opening a view.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use refeature_conversion::{DataView, StockChoice, StockForm, Strategy, Watch};
use refeature_features::{Source, did_you_mean};
use refeature_planning::Limits;
use refeature_store::FileRow;
use serde::{Deserialize, Serialize};

use crate::input::{read_bytes, text_of};
use crate::{Error, Input, Stock, builtin};

/// Beyond this many millimetres, a size is a slip of the hand, and would drown the part in rounding errors.
const MAX_STOCK: f64 = 1e6;

/// The roles of the files that options name, as a product file has them.
pub(crate) const CLASSES: &str = "classes";
pub(crate) const STRATEGY: &str = "strategy";
const LIMITS: &str = "limits";
const STOCK: &str = "stock";

#[derive(Clone)]
struct Listener<T>(Arc<dyn Fn(T) + Send + Sync>);

impl<T> std::fmt::Debug for Listener<T> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str("Listener")
    }
}

/// How to open a view. The default is the built-in library and strategy, and stock that just fits.
#[derive(Clone, Debug, Default)]
pub struct Options {
    strategy: Option<PathBuf>,
    library: Option<PathBuf>,
    limits: Option<PathBuf>,
    stock: Stock,
    allowance: f64,
    progress: Option<Listener<f64>>,
    trace: Option<Listener<String>>,
    /// Copies that stand in for all the files.
    copies: Option<Vec<FileRow>>,
}

/// What a product file keeps of the options, besides copies of their files.
#[derive(Serialize, Deserialize)]
struct Kept {
    stock: Stock,
    allowance: f64,
}

impl Options {
    /// Follows the strategy in a TOML file instead of the view's own. Where there is no such file, it may be the name of
    /// a built-in one of the manufacturing view: `default`, `paper`, `fewest-features` or `fewest-setups`.
    pub fn strategy(self, file: impl Into<PathBuf>) -> Self {
        Self { strategy: Some(file.into()), ..self }
    }

    /// Adds the classes in a TOML file, or a folder of them, to the view's own.
    /// One of the same name replaces the built-in one.
    pub fn library(self, folder: impl Into<PathBuf>) -> Self {
        Self { library: Some(folder.into()), ..self }
    }

    /// Takes the manufacturability limits that a TOML file sets, and the built-in ones for the rest.
    pub fn limits(self, file: impl Into<PathBuf>) -> Self {
        Self { limits: Some(file.into()), ..self }
    }

    /// Starts the manufacturing view from this stock.
    pub fn stock(self, stock: Stock) -> Self {
        Self { stock, ..self }
    }

    /// Leaves so many millimetres on every side of stock that is fitted to the part.
    pub fn allowance(self, allowance: f64) -> Self {
        Self { allowance, ..self }
    }

    /// Tells a listener, after each feature, the share of the part's faces that are explained, from 0 to 1.
    pub fn progress(self, listener: impl Fn(f64) + Send + Sync + 'static) -> Self {
        Self { progress: Some(Listener(Arc::new(listener))), ..self }
    }

    /// Tells a listener why each candidate won or lost. The lines are for people, and may change.
    pub fn trace(self, listener: impl Fn(String) + Send + Sync + 'static) -> Self {
        Self { trace: Some(Listener(Arc::new(listener))), ..self }
    }

    /// Does some recognition with the listeners, and counts its candidates.
    pub(crate) fn watched<T>(&self, work: impl FnOnce(&Watch) -> T) -> (T, usize) {
        let progress = |share| self.progress.iter().for_each(|listener| listener.0(share));
        let trace = |line: &str| self.trace.iter().for_each(|listener| listener.0(line.to_owned()));
        let trace = self.trace.as_ref().map(|_| &trace as &(dyn Fn(&str) + Sync));
        let watch = Watch { progress: Some(&progress), trace, ..Watch::default() };
        (work(&watch), watch.candidates.into_inner())
    }

    /// The files that the options name for a role.
    pub(crate) fn files(&self, role: &str) -> Result<Vec<FileRow>, Error> {
        let path = match (&self.copies, role, &self.stock) {
            (Some(copies), ..) => return Ok(copies.iter().filter(|file| file.role == role).cloned().collect()),
            (_, CLASSES, _) => return Ok(self.library.as_deref().map(class_files).transpose()?.unwrap_or_default()),
            (_, STRATEGY, _) => {
                match self.strategy.as_deref().filter(|path| !path.is_file()).and_then(builtin::strategy) {
                    Some(Source { file, text }) => {
                        return Ok(vec![FileRow { role: role.to_owned(), name: file.into(), content: text.into() }]);
                    }
                    None => self.strategy.as_ref(),
                }
            }
            (_, LIMITS, _) => self.limits.as_ref(),
            (_, STOCK, Stock::Solid(path)) => Some(path),
            _ => None,
        };
        let advice = |path: &Path| {
            did_you_mean(
                &path.to_string_lossy(),
                builtin::STRATEGIES.iter().map(|it| it.0).filter(|_| role == STRATEGY),
            )
        };
        path.into_iter().map(|path| read_file(role, path).map_err(|error| error.followed_by(&advice(path)))).collect()
    }

    /// The name and the text of each.
    fn texts(&self, role: &str) -> Result<Vec<(String, String)>, Error> {
        self.files(role)?.into_iter().map(|file| Ok((file.name.clone(), text_of(&file.name, &file.content)?))).collect()
    }

    /// The same options, with every file read now.
    pub(crate) fn with_copies(&self) -> Result<Self, Error> {
        let copies = [CLASSES, STRATEGY, LIMITS, STOCK].into_iter().map(|role| self.files(role));
        Ok(Self { copies: Some(copies.collect::<Result<Vec<_>, _>>()?.concat()), ..self.clone() })
    }

    /// What [`Self::from_copies`] makes them again from.
    pub(crate) fn copies(&self) -> serde_json::Result<(String, Vec<FileRow>)> {
        let stock = if let Stock::Solid(_) = self.stock { Stock::Solid(PathBuf::new()) } else { self.stock.clone() };
        Ok((
            serde_json::to_string(&Kept { stock, allowance: self.allowance })?,
            self.copies.clone().unwrap_or_default(),
        ))
    }

    pub(crate) fn from_copies(kept: &str, copies: Vec<FileRow>) -> serde_json::Result<Self> {
        let Kept { stock, allowance } = serde_json::from_str(kept)?;
        Ok(Self { stock, allowance, copies: Some(copies), ..Self::default() })
    }

    pub(crate) fn from_files(files: Vec<FileRow>) -> Self {
        Self { copies: Some(files), ..Self::default() }
    }

    pub(crate) fn shop_limits(&self) -> Result<Limits, Error> {
        let given = self.texts(LIMITS)?;
        let own = given.iter().map(|(file, text)| Source { file, text }.into());
        [builtin::LIMITS].into_iter().chain(own).try_fold(Limits::default(), Limits::with).map_err(Error::data)
    }

    fn stock_choice(&self) -> Result<StockChoice, Error> {
        let (form, sizes) = match &self.stock {
            Stock::Smallest => (StockForm::Either, Vec::new()),
            Stock::Block => (StockForm::Block(None), Vec::new()),
            Stock::Bar => (StockForm::Bar(None), Vec::new()),
            &Stock::SizedBlock(size) => (StockForm::Block(Some(size)), size.to_vec()),
            &Stock::SizedBar { diameter, length } => (StockForm::Bar(Some([diameter, length])), vec![diameter, length]),
            Stock::Solid(_) => {
                let file = self.files(STOCK)?.pop().ok_or_else(|| Error::new("the stock", "its file is missing"))?;
                (StockForm::Solid(Arc::new(Input::from_bytes(&file.name, &file.content)?.only_solid()?)), Vec::new())
            }
        };
        match sizes.into_iter().chain([self.allowance]).find(|size| !(0.0..=MAX_STOCK).contains(size)) {
            Some(size) => Err(Error::new("the stock", format!("{size:e} mm is not between 0 and {MAX_STOCK} mm"))),
            None => Ok(StockChoice { form, allowance: self.allowance }),
        }
    }

    /// A built-in view with these options applied; or, under any other name, the library and strategy alone.
    pub(crate) fn view(&self, name: &str) -> Result<DataView, Error> {
        let known = builtin::VIEWS.iter().find(|view| view.name == name);
        let files = self.texts(CLASSES)?;
        let own = files.iter().map(|(file, text)| Source { file, text });
        let sources: Vec<Source> = known.iter().flat_map(|view| view.sources()).chain(own).collect();
        let (library, mut strategy) = match known {
            Some(view) if files.is_empty() => view.read().clone(),
            _ => builtin::read(&sources, known.map(|view| view.strategy.source)),
        }
        .map_err(Error::data)?;
        if let Some((file, text)) = &self.texts(STRATEGY)?.pop().filter(|_| !sources.is_empty()) {
            strategy = Some(Strategy::read(Source { file, text }, &library, strategy.as_ref()).map_err(Error::data)?);
        }
        let strategy = strategy.ok_or_else(|| {
            let names: Vec<&str> = builtin::VIEWS.iter().map(|view| view.name).collect();
            let cause = format!(
                "there is no such view; there are {}, and one of your own needs a library and a strategy",
                names.join(", ")
            );
            Error::new(&format!("the view `{name}`"), cause)
        })?;
        Ok(DataView { name: name.to_owned(), library, strategy, stock: self.stock_choice()? })
    }
}

fn read_file(role: &str, path: &Path) -> Result<FileRow, Error> {
    read_bytes(path).map(|(name, content)| FileRow { role: role.to_owned(), name, content })
}

/// One file, or each TOML file in a folder, in order of name.
pub(crate) fn class_files(folder: &Path) -> Result<Vec<FileRow>, Error> {
    if folder.is_file() {
        return Ok(vec![read_file(CLASSES, folder)?]);
    }
    let name = folder.display().to_string();
    let entries = std::fs::read_dir(folder).and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
    let mut paths: Vec<PathBuf> = entries.map_err(|error| Error::new(&name, crate::input::describe(&error)))?;
    paths.retain(|path| path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml")));
    paths.sort();
    if paths.is_empty() {
        return Err(Error::new(&name, "the folder has no .toml file"));
    }
    paths.iter().map(|path| read_file(CLASSES, path)).collect()
}
