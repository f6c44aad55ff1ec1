//! Instances of classes.

use indexmap::IndexMap;
use refeature_cellular::Nature;
use refeature_geometry::BasicShape;

/// Lengths in millimetres and angles in degrees, in the order that the class declares them.
pub type Parameters = IndexMap<String, f64>;

#[derive(Clone, Debug, PartialEq)]
pub struct Feature {
    pub name: String,
    pub class: String,
    pub family: String,
    /// The classes that its class inherits from, nearest first.
    pub extends: Vec<String>,
    pub nature: Nature,
    pub parameters: Parameters,
    /// Its volume is their union.
    pub shapes: Vec<BasicShape>,
    /// The entity numbers of the source file's faces that lie on its boundary.
    pub faces: Vec<u64>,
}
