//! The command line.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Parser, Subcommand};
use refeature::{Error, Input, Options};

/// Finds the stock and the volumes to remove from it that rebuild a part exactly.
#[derive(Parser)]
#[command(version)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Open a view of a part, and print its features
    Open {
        input: PathBuf,
        #[arg(long, default_value = "manufacturing")]
        view: String,
        #[arg(long)]
        strategy: Option<PathBuf>,
        #[arg(long)]
        json: bool,
    },
    /// Print the cellular model
    Cells {
        input: PathBuf,
        #[arg(long)]
        json: bool,
    },
}

fn run(command: Command) -> Result<serde_json::Result<String>, Error> {
    match command {
        Command::Open { input, view, strategy, .. } => {
            let options = strategy.map_or_else(Options::default, |file| Options::default().strategy(file));
            Ok(serde_json::to_string(Input::read(input)?.product(None)?.open(&view, &options)?))
        }
        Command::Cells { input, .. } => {
            Ok(serde_json::to_string(&serde_json::json!({ "cells": Input::read(input)?.product(None)?.cells() })))
        }
    }
}

fn main() -> ExitCode {
    match run(Arguments::parse().command) {
        Ok(text) => {
            println!("{}", text.unwrap_or_default());
            ExitCode::SUCCESS
        }
        Err(error) => {
            eprintln!("refeature: {error}");
            ExitCode::FAILURE
        }
    }
}
