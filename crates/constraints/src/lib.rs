//! Solving constraints that are ranked by strength. Internal to `refeature`: no stable interface.
//!
//! Both solvers take constraints strongest first, meet each that the stronger ones leave room for, and say of the
//! rest which stronger ones are in their way. Directions are settled first, after which most equations are linear.

mod elimination;
mod equations;
mod orientation;

pub use equations::{Equation, Solution, solve};
pub use orientation::{Bearing, Orientation, Relation, orient};

/// A constraint that is not met, and the stronger ones that keep it from being met. Both are indices.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Conflict {
    pub unmet: usize,
    pub with: Vec<usize>,
}
