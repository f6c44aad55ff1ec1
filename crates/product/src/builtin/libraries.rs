//! The files of each built-in view's classes, in order. build.rs reads this list too.

use refeature_features::Source;

macro_rules! source {
    ($file:literal) => {
        Source { file: $file, text: include_str!(concat!("../../../../", $file)) }
    };
}

pub const MANUFACTURING: &[Source] = &[
    source!("view-libraries/manufacturing/stock.toml"),
    source!("view-libraries/manufacturing/holes.toml"),
    source!("view-libraries/manufacturing/pockets.toml"),
    source!("view-libraries/manufacturing/passages.toml"),
    source!("view-libraries/manufacturing/slots.toml"),
    source!("view-libraries/manufacturing/steps.toml"),
    source!("view-libraries/manufacturing/turning.toml"),
    source!("view-libraries/manufacturing/edges.toml"),
    source!("view-libraries/manufacturing/freeform.toml"),
];

pub const DESIGN: &[Source] = &[
    source!("view-libraries/design/bases.toml"),
    source!("view-libraries/design/protrusions.toml"),
    source!("view-libraries/design/holes.toml"),
    source!("view-libraries/design/pockets.toml"),
    source!("view-libraries/design/slots.toml"),
    source!("view-libraries/design/edges.toml"),
    source!("view-libraries/design/compounds.toml"),
    source!("view-libraries/design/general.toml"),
    source!("view-libraries/design/freeform.toml"),
];

pub const CASTING: &[Source] = &[source!("view-libraries/casting/casting.toml")];
