//! Feature classes as data, and features. Internal to `refeature`: no stable interface.

mod advice;
mod bounded;
mod check;
mod class;
mod expression;
mod feature;
mod interaction;
mod library;
mod linear;
mod machining;
mod measure;
pub mod pairs;
mod resolved;
mod shapes;
mod source;
mod spline;
mod template;
mod volume;
mod written;

pub use advice::did_you_mean;
pub use bounded::Bounded;
pub use class::{Attribute, BoundaryCondition, Class, Kind, Named, Outline, Parameter};
pub use expression::{Expression, Formula};
pub use feature::{Feature, Parameters, Section};
pub use interaction::Interaction;
pub use library::Library;
pub use linear::{LinearSystem, Row};
pub use machining::{Finding, Fix, Machining, Tool};
pub use measure::measure;
pub use shapes::{
    CHAMFER_LEGS, DATUMS, FREE_SIDES, Motion, NamedFace, POSITIONS, Part, Pattern, PatternKind, RESERVED, ROUND_RADIUS,
    Step,
};
pub use source::{DataError, Source, Toml};
pub use template::{Fit, Template, TemplateSide};
pub use volume::{ShapeDocument, Volume};

/// Of one view, whether it is read as a document or as a design.
pub const MAX_FEATURES: usize = 100_000;
