//! Why an edit does not happen.

use refeature_carrying::Objection;
use refeature_features::Interaction;
use refeature_modelling::{Kind, Operation, Violation};

use crate::{Error, violation};

pub(crate) type Outcome<T> = Result<T, Failure>;

#[derive(Debug)]
pub(crate) enum Failure {
    /// The request means nothing, or the product cannot be read.
    Mistake(Error),
    Refused(Refusal),
}

#[derive(Debug)]
pub(crate) struct Refusal {
    pub view: String,
    /// Whether the operations were that view's own. Otherwise it was to follow them.
    pub is_own: bool,
    /// What the view was to do, where that is not the request as it stands. Hints come after it.
    pub after: Vec<Operation>,
    pub violations: Vec<Violation>,
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Mistake(error)
    }
}

impl Failure {
    pub fn refused(view: &str, violations: Vec<Violation>) -> Self {
        Self::Refused(Refusal { view: view.to_owned(), is_own: true, after: Vec::new(), violations })
    }

    pub fn because(view: &str, kind: Interaction, features: Vec<String>, message: String) -> Self {
        Self::refused(view, vec![Violation::new(Kind::Interaction(kind), features, message)])
    }

    pub fn objection(view: &str, Objection { after, violations }: Objection) -> Self {
        Self::Refused(Refusal { view: view.to_owned(), is_own: false, after, violations })
    }

    pub fn cannot_follow(view: &str, cause: impl std::fmt::Display) -> Self {
        Self::objection(view, Objection::cannot_follow(view, cause))
    }

    /// As users read it.
    pub fn into_error(self, product: &str) -> Error {
        let Refusal { view, is_own, after, violations } = match self {
            Self::Mistake(error) => return error,
            Self::Refused(refusal) => refusal,
        };
        let cause = if is_own {
            "refused, since the model would be invalid".to_owned()
        } else if after.is_empty() {
            format!("refused by the {view} view")
        } else {
            format!("refused, since the {view} view would be invalid after `{}`", Operation::batch_text(&after))
        };
        Error::invalid(product, cause, violation::violations(&view, violations))
    }
}
