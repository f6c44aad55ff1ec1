//! What a product reports: views and cells. They serialise as the JSON that docs/formats.md describes.

use indexmap::IndexMap;
use refeature_features::document::{FORMAT, ShapeDocument};
use serde::Serialize;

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
    patterns: Vec<()>,
    /// The regions that no class accounts for.
    pub unexplained: Vec<Unexplained>,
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

fn as_map<S: serde::Serializer, T: Serialize>(pairs: &[(String, T)], serializer: S) -> Result<S::Ok, S::Error> {
    pairs.iter().map(|(key, value)| (key, value)).collect::<IndexMap<_, _>>().serialize(serializer)
}

impl ViewDocument {
    pub(crate) fn new(view: &str, consistent: bool, features: Vec<Feature>, unexplained: Vec<Unexplained>) -> Self {
        Self { format: FORMAT, view: view.to_owned(), consistent, features, patterns: Vec::new(), unexplained }
    }
}

impl Feature {
    pub(crate) fn new(feature: &refeature_features::Feature) -> Self {
        let refeature_features::Feature { name, class, family, extends, nature, parameters, shapes, faces } =
            feature.clone();
        let nature =
            if nature == refeature_cellular::Nature::Additive { Nature::Additive } else { Nature::Subtractive };
        let (parameters, shape) = (parameters.into_iter().collect(), shapes.iter().map(Into::into).collect());
        Self { name, class, family, extends, nature, parameters, faces, shape }
    }

    /// The value of a parameter, if the feature has it.
    pub fn parameter(&self, name: &str) -> Option<f64> {
        self.parameters.iter().find(|parameter| parameter.0 == name).map(|parameter| parameter.1)
    }
}
