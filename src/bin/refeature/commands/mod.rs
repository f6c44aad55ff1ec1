//! The subcommands: each has its arguments and a `run`.

pub mod cells;
pub mod export;
pub mod limits;
pub mod open;
