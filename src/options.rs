//! Choices for opening a view.

use std::path::{Path, PathBuf};

use refeature_conversion::{MEASURES, Manufacturing, StockChoice, Strategy};
use refeature_features::{Library, Source};

use crate::input::read_text;
use crate::{Error, builtin};

/// How to open a view. The default is the built-in library and strategy, and stock that just fits.
#[derive(Clone, Debug, Default)]
pub struct Options {
    strategy: Option<PathBuf>,
    library: Option<PathBuf>,
    stock: StockChoice,
}

impl Options {
    /// Follows the strategy in a TOML file instead of the view's own.
    pub fn strategy(self, file: impl Into<PathBuf>) -> Self {
        Self { strategy: Some(file.into()), ..self }
    }

    /// Adds the classes in a folder's TOML files to the view's own. One of the same name replaces the built-in one.
    pub fn library(self, folder: impl Into<PathBuf>) -> Self {
        Self { library: Some(folder.into()), ..self }
    }

    pub(crate) fn manufacturing(&self) -> Result<Manufacturing, Error> {
        let files = self.library.as_deref().map(class_files).transpose()?.unwrap_or_default();
        let own = files.iter().map(|(file, text)| Source { file, text });
        let sources: Vec<Source> = builtin::MANUFACTURING_LIBRARY.iter().copied().chain(own).collect();
        let library = Library::read(&sources, MEASURES).map_err(Error::data)?;
        let given = self.strategy.as_deref().map(read_text).transpose()?;
        let source = given.as_ref().map_or(builtin::MANUFACTURING_STRATEGY, |(file, text)| Source { file, text });
        let strategy = Strategy::read(source, &library).map_err(Error::data)?;
        Ok(Manufacturing { library, strategy, stock: self.stock.clone() })
    }
}

/// The name and text of each TOML file in a folder, in order of name.
fn class_files(folder: &Path) -> Result<Vec<(String, String)>, Error> {
    let name = folder.display().to_string();
    let entries = std::fs::read_dir(folder).and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
    let mut paths: Vec<PathBuf> = entries.map_err(|error| Error::new(&name, crate::input::describe(&error)))?;
    paths.retain(|path| path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml")));
    paths.sort();
    if paths.is_empty() {
        return Err(Error::new(&name, "the folder has no .toml file"));
    }
    paths.iter().map(|path| read_text(path)).collect()
}
