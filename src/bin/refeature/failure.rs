//! Why a command stops, and the exit status that says so.

use std::process::ExitCode;

use crate::{output, report};

pub enum Failure {
    /// The input cannot be used, or the output cannot be written.
    Input(String),
    Usage(String),
    /// The model is or would be invalid: the error, and what the user can do next.
    Invalid(refeature::Error, &'static str),
    /// Whoever reads the output has seen enough, as `head` does.
    ClosedPipe,
}

impl From<refeature::Error> for Failure {
    fn from(error: refeature::Error) -> Self {
        if error.violations().is_empty() { Self::Input(error.to_string()) } else { Self::Invalid(error, "") }
    }
}

impl Failure {
    /// Adds to a refusal how to go on from it.
    pub fn of_edit(self, view: Option<&str>) -> Self {
        match self {
            Self::Invalid(error, _) => {
                let advice = match error.violations().iter().find(|violation| !violation.hints.is_empty()) {
                    None => "",
                    Some(violation) if Some(violation.view.as_str()) != view => {
                        "Those hints are for that view: apply the whole change there, together with one of them."
                    }
                    Some(_) => "Run it again with --fix N to take a hint, or with --hold to mend it later.",
                };
                Self::Invalid(error, advice)
            }
            other => other,
        }
    }

    pub fn report(self, json: bool) -> ExitCode {
        let (status, message) = match self {
            Self::Invalid(error, _) if json => {
                // The status says it all, even where the document cannot be written.
                drop(output::json(&std::collections::BTreeMap::from([("violations", error.violations())])));
                (3, error.to_string())
            }
            Self::Invalid(error, advice) => {
                (3, format!("{error}\n{}{advice}", report::violations(error.violations())).trim_end().to_owned())
            }
            Self::Input(message) => (1, message),
            Self::Usage(message) => (2, message),
            Self::ClosedPipe => return ExitCode::SUCCESS,
        };
        output::note(&message);
        ExitCode::from(status)
    }
}
