//! The class libraries and strategies that are built into the binary.

use std::sync::OnceLock;

use refeature_conversion::{MEASURES, Strategy};
use refeature_features::{DataError, Library, Source};

macro_rules! source {
    ($file:literal) => {
        Source { file: $file, text: include_str!(concat!("../", $file)) }
    };
}

/// A file of classes, and the JSON that build.rs has made of it.
type Classes = (Source<'static>, &'static str);

macro_rules! classes {
    ($file:literal) => {
        (source!($file), include_str!(concat!(env!("OUT_DIR"), "/", $file, ".json")))
    };
}

const MANUFACTURING_LIBRARY: &[Classes] = &[
    classes!("view-libraries/manufacturing/stock.toml"),
    classes!("view-libraries/manufacturing/holes.toml"),
    classes!("view-libraries/manufacturing/pockets.toml"),
    classes!("view-libraries/manufacturing/passages.toml"),
    classes!("view-libraries/manufacturing/slots.toml"),
    classes!("view-libraries/manufacturing/steps.toml"),
    classes!("view-libraries/manufacturing/turning.toml"),
    classes!("view-libraries/manufacturing/edges.toml"),
];

pub(crate) const LIMITS: Source = source!("limits/default.toml");

const DESIGN_LIBRARY: &[Classes] = &[
    classes!("view-libraries/design/bases.toml"),
    classes!("view-libraries/design/protrusions.toml"),
    classes!("view-libraries/design/holes.toml"),
    classes!("view-libraries/design/pockets.toml"),
    classes!("view-libraries/design/slots.toml"),
    classes!("view-libraries/design/edges.toml"),
    classes!("view-libraries/design/compounds.toml"),
    classes!("view-libraries/design/general.toml"),
];

type Read = Result<(Library, Option<Strategy>), DataError>;

pub(crate) fn read(classes: &[Source], strategy: Option<Source>) -> Read {
    with_strategy(Library::read(classes, MEASURES)?, strategy)
}

fn with_strategy(library: Library, strategy: Option<Source>) -> Read {
    strategy.map(|source| Strategy::read(source, &library, None)).transpose().map(|strategy| (library, strategy))
}

pub(crate) struct View {
    pub name: &'static str,
    library: &'static [Classes],
    pub strategy: Source<'static>,
    read: OnceLock<Read>,
}

impl View {
    const fn new(name: &'static str, library: &'static [Classes], strategy: Source<'static>) -> Self {
        Self { name, library, strategy, read: OnceLock::new() }
    }

    pub fn sources<'a>(&self) -> impl Iterator<Item = Source<'a>> {
        self.library.iter().map(|classes| classes.0)
    }

    /// Its classes and its strategy, which are read once.
    pub fn read(&self) -> &Read {
        self.read.get_or_init(|| with_strategy(Library::read_prepared(self.library)?, Some(self.strategy)))
    }
}

pub(crate) static VIEWS: [View; 3] = [
    View::new("manufacturing", MANUFACTURING_LIBRARY, source!("strategies/manufacturing.toml")),
    View::new("design", DESIGN_LIBRARY, source!("strategies/design.toml")),
    View::new("casting", &[classes!("view-libraries/casting/casting.toml")], source!("strategies/casting.toml")),
];

pub(crate) fn has_file(name: &str) -> bool {
    VIEWS.iter().flat_map(View::sources).any(|source| source.file == name)
}

/// Those of the manufacturing view, with their names.
pub(crate) const STRATEGIES: [(&str, Source); 4] = [
    ("default", source!("strategies/manufacturing.toml")),
    ("paper", source!("strategies/paper.toml")),
    ("fewest-features", source!("strategies/fewest-features.toml")),
    ("fewest-setups", source!("strategies/fewest-setups.toml")),
];

pub(crate) fn strategy(name: &std::path::Path) -> Option<Source<'static>> {
    STRATEGIES.iter().find(|known| name == std::path::Path::new(known.0)).map(|known| known.1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_prepared_classes_are_those_of_the_checked_files() {
        for view in &VIEWS {
            let checked = read(&view.sources().collect::<Vec<_>>(), Some(view.strategy)).unwrap();
            assert_eq!(format!("{:?}", view.read().as_ref().unwrap()), format!("{checked:?}"));
        }
    }
}
