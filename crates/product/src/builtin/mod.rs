//! The class libraries and strategies that are built into the binary.

#[macro_use]
mod libraries;

use std::sync::OnceLock;

use refeature_conversion::{MEASURES, Strategy};
use refeature_features::{DataError, Library, Source, Toml};

/// With the JSON that build.rs has made of it.
macro_rules! prepared {
    ($file:tt) => {
        Toml { source: source!($file), json: Some(include_str!(concat!(env!("OUT_DIR"), "/", $file, ".json"))) }
    };
}

macro_rules! view {
    ($name:literal, $library:ident, $strategy:literal) => {
        View {
            name: $name,
            library: libraries::$library,
            resolved: include_bytes!(concat!(env!("OUT_DIR"), "/", $name, ".classes")),
            strategy: prepared!($strategy),
            read: OnceLock::new(),
        }
    };
}

pub(crate) const LIMITS: Toml = prepared!("limits/default.toml");
pub(crate) const SHOP: Toml = prepared!("shop/default.toml");

type Read = Result<(Library, Option<Strategy>), DataError>;

pub(crate) fn read(classes: &[Source], strategy: Option<Source>) -> Read {
    with_strategy(Library::read(classes, MEASURES)?, strategy.map(Toml::from))
}

fn with_strategy(library: Library, strategy: Option<Toml>) -> Read {
    strategy.map(|source| Strategy::read(source, &library, None)).transpose().map(|strategy| (library, strategy))
}

pub(crate) struct View {
    pub name: &'static str,
    library: &'static [Source<'static>],
    /// The classes, as build.rs has resolved them.
    resolved: &'static [u8],
    pub strategy: Toml<'static>,
    read: OnceLock<Read>,
}

impl View {
    pub fn sources<'a>(&self) -> impl Iterator<Item = Source<'a>> {
        self.library.iter().copied()
    }

    /// Its classes and its strategy, which are read once.
    pub fn read(&self) -> &Read {
        self.read.get_or_init(|| with_strategy(Library::from_bytes(self.name, self.resolved)?, Some(self.strategy)))
    }
}

pub(crate) static VIEWS: [View; 3] = [
    view!("manufacturing", MANUFACTURING, "strategies/manufacturing.toml"),
    view!("design", DESIGN, "strategies/design.toml"),
    view!("casting", CASTING, "strategies/casting.toml"),
];

pub(crate) fn view(name: &str) -> Option<&'static View> {
    VIEWS.iter().find(|view| view.name == name)
}

pub(crate) fn names() -> String {
    VIEWS.iter().map(|view| view.name).collect::<Vec<_>>().join(", ")
}

pub(crate) fn has_file(name: &str) -> bool {
    VIEWS.iter().flat_map(View::sources).any(|source| source.file == name)
}

/// Those of the manufacturing view, with their names.
pub const STRATEGIES: [(&str, Source); 4] = [
    ("default", source!("strategies/manufacturing.toml")),
    ("paper", source!("strategies/paper.toml")),
    ("fewest-features", source!("strategies/fewest-features.toml")),
    ("fewest-setups", source!("strategies/fewest-setups.toml")),
];

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_prepared_data_are_those_of_the_checked_files() {
        for view in &VIEWS {
            let checked = read(&view.sources().collect::<Vec<_>>(), Some(view.strategy.source)).unwrap();
            assert_eq!(format!("{:?}", view.read().as_ref().unwrap()), format!("{checked:?}"));
        }
        let limits = |file| format!("{:?}", refeature_planning::Limits::default().with(file).unwrap());
        assert_eq!(limits(LIMITS), limits(LIMITS.source.into()));
    }
}
