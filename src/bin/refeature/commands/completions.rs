//! `refeature completions`

use clap::Args;
use clap_complete::Shell;

use crate::failure::Failure;
use crate::output;

/// Print the script with which a shell completes commands and options
#[derive(Args)]
#[command(after_help = "\
Examples:
  refeature completions bash > ~/.local/share/bash-completion/completions/refeature
  refeature completions fish > ~/.config/fish/completions/refeature.fish")]
pub struct Completions {
    /// The shell
    shell: Shell,
}

impl Completions {
    pub fn run(self, mut commands: clap::Command) -> Result<(), Failure> {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut commands, "refeature", &mut script);
        output::text(&String::from_utf8_lossy(&script))
    }
}
