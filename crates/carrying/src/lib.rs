//! Carrying an edit from one view to the others. Internal to `refeature`: no stable interface.
//!
//! [`Views::apply`] reads as the whole of it. A view follows by its own settings where it can, then by recognising the
//! cells that are still wrong, and only then by being recognised afresh.

mod afresh;
mod edit;
mod follower;
mod original;
mod views;
mod window;

pub use edit::Edit;
pub use follower::lost_names;
pub use original::{Edits, Original, Part};
pub use views::{Changes, Failure, OpenView, Refusal, Views};
