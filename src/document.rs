//! What a product reports: views and cells. They serialise as the JSON that docs/formats.md describes.

use indexmap::IndexMap;
use refeature_features::document::{FORMAT, ShapeDocument};
use serde::{Deserialize, Serialize};

use crate::{Constraint, Finding, Machining, Pattern, Setup};

/// A view's feature model. Lengths are millimetres and angles degrees.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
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
    /// A feature is in one pattern at most, unless a design repeats it more than once.
    pub patterns: Vec<Pattern>,
    /// The regions that no class accounts for.
    pub unexplained: Vec<Unexplained>,
    /// Of a manufacturing view: few set-ups that make every feature that a tool reaches, in order.
    pub setups: Vec<Setup>,
    /// Of a manufacturing view: what is beyond the shop's limits, the gravest first.
    pub findings: Vec<Finding>,
    /// Of a design or an edited view: its named parameters.
    #[serde(default, skip_serializing_if = "Vec::is_empty", serialize_with = "as_map", deserialize_with = "from_map")]
    pub parameters: Vec<(String, f64)>,
    /// Of a design or an edited view: its model constraints.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub constraints: Vec<Constraint>,
    /// Of a design or an edited view: the constraints, and the settings of features, that give way to stronger constraints.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub overruled: Vec<String>,
    /// In a product file: whether it has yet to follow the last edits.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub stale: bool,
}

/// Whether a feature adds material or removes it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Nature {
    /// It adds material.
    Additive,
    /// It removes material.
    Subtractive,
}

/// An instance of a class.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Feature {
    /// Unique within its view.
    pub name: String,
    /// The most special class that it is valid for.
    pub class: String,
    /// The group of classes that it belongs to, such as `hole`.
    pub family: String,
    /// The classes that its class inherits from, nearest first.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub extends: Vec<String>,
    /// Whether it adds material or removes it.
    pub nature: Nature,
    #[serde(serialize_with = "as_map", deserialize_with = "from_map")]
    /// Its parameters and their values, in the order that its class declares them.
    pub parameters: Vec<(String, f64)>,
    /// In a design or an edited view: what it carries besides its shape, such as a tolerance.
    #[serde(default, skip_serializing_if = "Vec::is_empty", serialize_with = "as_map", deserialize_with = "from_map")]
    pub attributes: Vec<(String, String)>,
    /// In a design or an edited view: its attached faces, its positions and what it prevails over, as they were written.
    #[serde(default, skip_serializing_if = "Vec::is_empty", serialize_with = "as_map", deserialize_with = "from_map")]
    pub placement: Vec<(String, String)>,
    /// The entity numbers of the STEP faces that lie on its boundary.
    pub faces: Vec<u64>,
    pub(crate) shape: Vec<ShapeDocument>,
    /// How it is made, if it removes material in a manufacturing view.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub machining: Option<Machining>,
}

impl ViewDocument {
    /// Its features with their shapes.
    pub(crate) fn shaped(&self) -> Result<Vec<refeature_features::Feature>, String> {
        let shaped = |feature: &Feature| {
            Ok(refeature_features::Feature {
                name: feature.name.clone(),
                class: feature.class.clone(),
                family: feature.family.clone(),
                extends: feature.extends.clone(),
                nature: if feature.nature == Nature::Additive {
                    refeature_cellular::Nature::Additive
                } else {
                    refeature_cellular::Nature::Subtractive
                },
                parameters: feature.parameters.iter().cloned().collect(),
                shapes: feature.shape.iter().map(ShapeDocument::read).collect::<Result<_, String>>()?,
                faces: feature.faces.clone(),
            })
        };
        self.features.iter().map(shaped).collect()
    }
}

/// A connected region that no class accounts for.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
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

pub(crate) fn from_map<'de, D: serde::Deserializer<'de>, T: Deserialize<'de>>(
    from: D,
) -> Result<Vec<(String, T)>, D::Error> {
    Ok(IndexMap::<String, T>::deserialize(from)?.into_iter().collect())
}

impl ViewDocument {
    pub(crate) fn new(view: &str, consistent: bool, features: Vec<Feature>, unexplained: Vec<Unexplained>) -> Self {
        let (patterns, setups, findings, parameters, constraints, overruled, stale) = Default::default();
        Self {
            format: FORMAT,
            view: view.to_owned(),
            consistent,
            features,
            patterns,
            unexplained,
            setups,
            findings,
            parameters,
            constraints,
            overruled,
            stale,
        }
    }
}

impl Feature {
    pub(crate) fn new(feature: &refeature_features::Feature) -> Self {
        let refeature_features::Feature { name, class, family, extends, nature, parameters, shapes, faces } =
            feature.clone();
        let nature =
            if nature == refeature_cellular::Nature::Additive { Nature::Additive } else { Nature::Subtractive };
        let (parameters, shape) = (parameters.into_iter().collect(), shapes.iter().map(Into::into).collect());
        let (attributes, placement) = Default::default();
        Self { name, class, family, extends, nature, parameters, attributes, placement, faces, shape, machining: None }
    }

    /// The value of a parameter, if the feature has it.
    pub fn parameter(&self, name: &str) -> Option<f64> {
        self.parameters.iter().find(|parameter| parameter.0 == name).map(|parameter| parameter.1)
    }
}
