//! Multiple-view feature conversion: the stock and the volumes to remove from it that rebuild a part exactly.
//!
//! ```
//! use refeature::{Input, Options};
//!
//! let mut product = Input::read("examples/clamp.json")?.product(None)?;
//! let view = product.open("manufacturing", &Options::default())?;
//! assert!(view.consistent);
//! for feature in &view.features {
//!     println!("{} is a {}: {:?}", feature.name, feature.class, feature.parameters);
//! }
//! # Ok::<(), refeature::Error>(())
//! ```

#![warn(missing_docs)]

#[doc(hidden)]
pub mod bench;
mod builtin;
mod classes;
mod design;
mod document;
mod error;
mod export;
mod input;
mod options;
mod plan;
mod product;
mod product_file;
mod scene;
mod stock;
mod view;

pub use classes::{ClassSummary, classes};
pub use design::{Checked, Constraint, Violation};
pub use document::{Cell, Feature, Nature, Unexplained, ViewDocument};
pub use error::Error;
pub use export::{Format, Subject};
pub use input::{Input, SolidSummary};
pub use options::Options;
pub use plan::{Finding, Machining, Pattern, Setup, Tool};
pub use product::Product;
pub use product_file::{Batch, Edited, FeatureChange, LogEntry, ProductFile};
/// The version of `truck-modeling` whose solids [`Product::feature_solids`] gives.
pub use refeature_export::truck_modeling;
pub use stock::Stock;
pub use view::View;
