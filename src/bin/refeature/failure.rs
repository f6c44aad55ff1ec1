//! Why a command stops, and the exit status that says so.

use std::process::ExitCode;

use crate::output;

pub enum Failure {
    /// The input cannot be used, or the output cannot be written.
    Input(String),
    Usage(String),
    /// Whoever reads the output has seen enough, as `head` does.
    ClosedPipe,
}

impl From<refeature::Error> for Failure {
    fn from(error: refeature::Error) -> Self {
        Self::Input(error.to_string())
    }
}

impl Failure {
    pub fn report(self) -> ExitCode {
        let (status, message) = match self {
            Self::Input(message) => (1, message),
            Self::Usage(message) => (2, message),
            Self::ClosedPipe => return ExitCode::SUCCESS,
        };
        output::note(&message);
        ExitCode::from(status)
    }
}
