//! Running strategies over a data set, and scoring what they find.

pub mod labels;
pub mod page;
pub mod row;
pub mod run;
pub mod summary;
