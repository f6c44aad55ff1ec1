//! The class libraries and strategies that are built into the binary.

use refeature_features::Source;

macro_rules! source {
    ($file:literal) => {
        Source { file: $file, text: include_str!(concat!("../", $file)) }
    };
}

const MANUFACTURING_LIBRARY: &[Source] = &[
    source!("view-libraries/manufacturing/stock.toml"),
    source!("view-libraries/manufacturing/holes.toml"),
    source!("view-libraries/manufacturing/pockets.toml"),
    source!("view-libraries/manufacturing/passages.toml"),
    source!("view-libraries/manufacturing/slots.toml"),
    source!("view-libraries/manufacturing/steps.toml"),
    source!("view-libraries/manufacturing/turning.toml"),
    source!("view-libraries/manufacturing/edges.toml"),
];

pub(crate) const LIMITS: Source = source!("limits/default.toml");

const DESIGN_LIBRARY: &[Source] = &[
    source!("view-libraries/design/bases.toml"),
    source!("view-libraries/design/protrusions.toml"),
    source!("view-libraries/design/holes.toml"),
    source!("view-libraries/design/pockets.toml"),
    source!("view-libraries/design/slots.toml"),
    source!("view-libraries/design/edges.toml"),
    source!("view-libraries/design/compounds.toml"),
    source!("view-libraries/design/general.toml"),
];

pub(crate) struct View {
    pub name: &'static str,
    pub library: &'static [Source<'static>],
    pub strategy: Source<'static>,
}

pub(crate) const VIEWS: &[View] = &[
    View { name: "manufacturing", library: MANUFACTURING_LIBRARY, strategy: source!("strategies/manufacturing.toml") },
    View { name: "design", library: DESIGN_LIBRARY, strategy: source!("strategies/design.toml") },
    View {
        name: "casting",
        library: &[source!("view-libraries/casting/casting.toml")],
        strategy: source!("strategies/casting.toml"),
    },
];

pub(crate) fn has_file(name: &str) -> bool {
    VIEWS.iter().flat_map(|view| view.library).any(|source| source.file == name)
}

/// A strategy of the manufacturing view, by its name.
pub(crate) fn strategy(name: &std::path::Path) -> Option<Source<'static>> {
    Some(match name.to_str()? {
        "default" => source!("strategies/manufacturing.toml"),
        "paper" => source!("strategies/paper.toml"),
        "fewest-features" => source!("strategies/fewest-features.toml"),
        "fewest-setups" => source!("strategies/fewest-setups.toml"),
        _ => return None,
    })
}
