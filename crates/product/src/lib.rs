//! The product in memory: one part, its open views and its operations. Internal to `refeature`: no stable interface.
//!
//! Nothing here reads or writes a file. A [`Record`] is all that a product is; `state` derives the rest from it, and
//! `operation` changes it.

mod annotations;
mod attempt;
mod breakout;
mod builtin;
mod changes;
mod choices;
mod classes;
mod corners;
mod decisions;
mod direct;
mod document;
mod encoding;
mod error;
mod export;
mod faces;
mod fixes;
mod models;
mod operation;
mod overlay;
mod part;
mod patterns;
mod plan;
mod process;
mod product;
mod record;
mod restart;
mod sections;
mod shared;
mod state;
mod stock;
mod verdict;
mod violation;
mod writing;

pub use builtin::STRATEGIES;
pub use changes::{FeatureChange, difference};
pub use choices::{Choices, File, Role};
pub use classes::{ClassSummary, classes};
pub use decisions::Decided;
pub use document::{Cell, Constraint, Pattern, Setup, Unexplained, ViewDocument};
pub use encoding::{Content, Written, decode, text_of};
pub use error::Error;
pub use export::{Format, Subject};
pub use faces::{FaceKey, Mark};
pub use operation::{Edited, Request};
pub use process::shop;
pub use product::{Checked, Product};
pub use record::{LogEntry, Record, Restart, Source, Step, View, fingerprint};
pub use refeature_cellular::Nature;
pub use refeature_conversion::Watch;
pub use refeature_export::truck_modeling;
pub use refeature_features::{Feature, Finding, Fix, Machining, Section, Tool};
pub use refeature_geometry::map_slow_in_parallel;
pub use refeature_modelling::{Operation, Strength};
pub use refeature_planning::wishes::{direction_name, setup_name};
pub use refeature_planning::{
    Cost, Hole, Left, Machines, PlannedOperation, PlannedSetup, PlannedTool, ProcessPlan, Shop, Unmet,
};
pub use refeature_standards::{Annotation, DatumReference};
pub use refeature_step::archive;
pub use shared::SharedCells;
pub use stock::Stock;
pub use violation::Violation;
pub use writing::Manuscript;

pub type Result<T> = std::result::Result<T, Error>;
