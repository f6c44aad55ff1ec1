//! The class libraries and strategies that are built into the binary.

use refeature_features::Source;

macro_rules! source {
    ($file:literal) => {
        Source { file: $file, text: include_str!(concat!("../", $file)) }
    };
}

pub(crate) const MANUFACTURING_LIBRARY: &[Source] = &[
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

pub(crate) const MANUFACTURING_STRATEGY: Source = source!("strategies/manufacturing.toml");
