//! What checking a model finds.

use crate::Violation;
use crate::cells::Body;

/// What the stages found, and what it took.
#[derive(Clone, Debug, Default)]
pub(crate) struct Findings {
    pub violations: Vec<Violation>,
    /// Whether the stages got as far as the cells.
    pub evaluated: bool,
    /// The bodies that have an interaction.
    pub suspects: Vec<Body>,
    /// Whether the material is in several pieces or has a void, which no local search would come across again.
    pub irregular: bool,
    pub solved: usize,
    pub moved: Vec<String>,
    pub checked: usize,
}
