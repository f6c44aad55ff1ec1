//! What a plan says of one feature.

use serde::{Deserialize, Serialize};

/// How a feature of a manufacturing view is made.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Machining {
    /// The stock that no other feature removes, in cubic millimetres.
    pub volume: f64,
    /// Unit vectors from the part towards the spindle, starting with the one that it is made from.
    /// Empty if no tool reaches the feature.
    pub directions: Vec<[f64; 3]>,
    /// Whether it takes all those directions, since none reaches the whole feature.
    pub split: bool,
    /// The set-ups that it is made in, counting from 1.
    pub setups: Vec<usize>,
    /// The largest tool that fits, from the direction that it is made from.
    pub tool: Option<Tool>,
    /// The names of the features that must come first.
    pub after: Vec<String>,
}

/// The largest tool that makes a feature. Lengths are millimetres.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Tool {
    /// Such as `drill` or `end_mill`.
    pub kind: String,
    /// None where nothing limits it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub diameter: Option<f64>,
    /// The width of the groove that it must get into, if there is one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub width: Option<f64>,
    /// The radius that it must leave between walls and floor, if there is one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub corner_radius: Option<f64>,
    /// How far it cuts along its axis.
    pub depth: f64,
}
