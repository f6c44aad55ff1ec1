//! The command line. Each subcommand is one file in `commands`.

mod arguments;
mod commands;
mod failure;
mod output;
mod progress;
mod report;
mod stock;
mod units;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

const EXAMPLES: &str = "\
Examples:
  refeature open part.step           the stock, the features and how to make them
  refeature open part.step --json    the same, for a program
  refeature cells part.step          the cells that the features divide the stock into

Exit status: 0 done, 1 the input cannot be used, 2 wrong usage, 3 the operation would make the model invalid.";

/// Finds the stock and the volumes to remove from it that rebuild a part exactly.
#[derive(Parser)]
#[command(version, after_help = EXAMPLES)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Open(commands::open::Open),
    Cells(commands::cells::Cells),
    Export(commands::export::Export),
    Limits(commands::limits::Limits),
}

fn main() -> ExitCode {
    let done = match Arguments::parse().command {
        Command::Open(command) => command.run(),
        Command::Cells(command) => command.run(),
        Command::Export(command) => command.run(),
        Command::Limits(command) => command.run(),
    };
    done.map_or_else(failure::Failure::report, |()| ExitCode::SUCCESS)
}
