//! `refeature limits` and `shop`

use clap::Args;

use crate::failure::Failure;

const EXAMPLES: &str = "\
Examples:
  refeature limits > limits.toml
  refeature open part.step --limits limits.toml";

/// Print the built-in manufacturability limits, as a file to edit
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Limits;

impl Limits {
    pub fn run(self) -> Result<(), Failure> {
        crate::output::text(include_str!("../../../../limits/default.toml"))
    }
}

/// Print the built-in rates, materials, templates and tools, as a file to edit
#[derive(Args)]
#[command(after_help = "Examples:\n  refeature shop > ours.toml\n  refeature plan part.step --shop ours.toml")]
pub struct Shop;

impl Shop {
    pub fn run(self) -> Result<(), Failure> {
        crate::output::text(include_str!("../../../../shop/default.toml"))
    }
}
