//! `refeature limits`

use clap::Args;

use crate::failure::Failure;

const EXAMPLES: &str = "\
Examples:
  refeature limits > shop.toml
  refeature open part.step --limits shop.toml";

/// Print the built-in manufacturability limits, as a file to edit
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Limits;

impl Limits {
    pub fn run(self) -> Result<(), Failure> {
        crate::output::text(include_str!("../../../../limits/default.toml"))
    }
}
