//! Feature classes as data, and features. Internal to `refeature`: no stable interface.

mod class;
pub mod document;
mod expression;
mod feature;
mod library;
mod linear;
mod source;
mod template;

pub use class::{BoundaryCondition, Class, Kind, Outline, Parameter};
pub use expression::Expression;
pub use feature::{Feature, Parameters};
pub use library::Library;
pub use linear::{LinearSystem, Row};
pub use source::{DataError, Source};
pub use template::{Fit, Template, TemplateSide};
