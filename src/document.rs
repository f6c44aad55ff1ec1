//! What a product reports: views and cells. They serialise as the JSON that docs/formats.md describes.

use indexmap::IndexMap;
use refeature_features::document::{FORMAT, ShapeDocument};
use serde::Serialize;

use crate::{Finding, Machining, Pattern, Setup};

/// A view's feature model. Lengths are millimetres and angles degrees.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ViewDocument {
    /// The version of the JSON format.
    pub format: u32,
    /// The name of the view.
    pub view: String,
    /// Whether the features alone make the part: every cell has one nature in all open views.
    pub consistent: bool,
    /// In order of precedence, the stock first.
    pub features: Vec<Feature>,
    /// A feature is in one pattern at most.
    pub patterns: Vec<Pattern>,
    /// The regions that no class accounts for.
    pub unexplained: Vec<Unexplained>,
    /// Of a manufacturing view: few set-ups that make every feature that a tool reaches, in order.
    pub setups: Vec<Setup>,
    /// Of a manufacturing view: what is beyond the shop's limits, the gravest first.
    pub findings: Vec<Finding>,
}

/// Whether a feature adds material or removes it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Nature {
    /// It adds material.
    Additive,
    /// It removes material.
    Subtractive,
}

/// An instance of a class.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Feature {
    /// Unique within its view.
    pub name: String,
    /// The most special class that it is valid for.
    pub class: String,
    /// The group of classes that it belongs to, such as `hole`.
    pub family: String,
    /// The classes that its class inherits from, nearest first.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub extends: Vec<String>,
    /// Whether it adds material or removes it.
    pub nature: Nature,
    #[serde(serialize_with = "as_map")]
    /// Its parameters and their values, in the order that its class declares them.
    pub parameters: Vec<(String, f64)>,
    /// The entity numbers of the STEP faces that lie on its boundary.
    pub faces: Vec<u64>,
    shape: Vec<ShapeDocument>,
    /// How it is made, if it removes material in a manufacturing view.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub machining: Option<Machining>,
}

/// A connected region that no class accounts for.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Unexplained {
    /// In cubic millimetres.
    pub volume: f64,
    /// The entity numbers of the STEP faces that bound it.
    pub faces: Vec<u64>,
}

/// A largest region with the same owners that is connected through faces.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Cell {
    /// For each open view, the names of the features that own the cell, in order of precedence.
    #[serde(serialize_with = "as_map")]
    pub owners: Vec<(String, Vec<String>)>,
    /// In cubic millimetres.
    pub volume: f64,
}

pub(crate) fn as_map<S: serde::Serializer, T: Serialize>(
    pairs: &[(String, T)],
    serializer: S,
) -> Result<S::Ok, S::Error> {
    pairs.iter().map(|(key, value)| (key, value)).collect::<IndexMap<_, _>>().serialize(serializer)
}

impl ViewDocument {
    pub(crate) fn new(view: &str, consistent: bool, features: Vec<Feature>, unexplained: Vec<Unexplained>) -> Self {
        let (patterns, setups, findings) = Default::default();
        Self { format: FORMAT, view: view.to_owned(), consistent, features, patterns, unexplained, setups, findings }
    }
}

impl Feature {
    pub(crate) fn new(feature: &refeature_features::Feature) -> Self {
        let refeature_features::Feature { name, class, family, extends, nature, parameters, shapes, faces } =
            feature.clone();
        let nature =
            if nature == refeature_cellular::Nature::Additive { Nature::Additive } else { Nature::Subtractive };
        let (parameters, shape) = (parameters.into_iter().collect(), shapes.iter().map(Into::into).collect());
        Self { name, class, family, extends, nature, parameters, faces, shape, machining: None }
    }

    /// The value of a parameter, if the feature has it.
    pub fn parameter(&self, name: &str) -> Option<f64> {
        self.parameters.iter().find(|parameter| parameter.0 == name).map(|parameter| parameter.1)
    }
}
