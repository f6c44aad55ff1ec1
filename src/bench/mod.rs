//! Running strategies over a data set, and scoring what they find. This is for the `refeature` command and the Python
//! package, and has no stable interface.

mod jobs;
mod labels;
mod page;
mod row;
mod run;
mod summary;
mod worker;

pub use labels::{Labels, labels_of};
pub use row::{Job, Row};
pub use run::Run;
pub use summary::{Summary, compared};
pub use worker::{Worker, work};
