//! What a product reports: views and cells. They serialise as the JSON that docs/formats.md describes.

use std::collections::HashMap;

use refeature_features::{Feature, Finding, pairs};
use refeature_modelling::{Entity, Model, Repeat};
use refeature_standards::Annotation;
use serde::{Deserialize, Serialize};

/// The version of the view document that this release writes, and the newest that it reads.
pub(crate) const FORMAT: u32 = 1;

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
    /// Of a view that is planned: few set-ups that make every feature that a tool reaches, in order.
    pub setups: Vec<Setup>,
    /// Of a view that is planned: what is beyond the shop's limits, the gravest first.
    pub findings: Vec<Finding>,
    /// Tolerances, datums, threads and notes: those of a STEP file, and those that any view's features carry.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub annotations: Vec<Annotation>,
    /// Of a design or an edited view: its named parameters.
    #[serde(default, skip_serializing_if = "Vec::is_empty", with = "pairs")]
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
    #[serde(with = "pairs")]
    pub owners: Vec<(String, Vec<String>)>,
    /// In cubic millimetres.
    pub volume: f64,
}

/// A model constraint.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Constraint {
    /// Unique among the view's features, parameters and constraints.
    pub name: String,
    /// As it was written.
    pub rule: String,
    /// `required`, `strong`, `medium` or `weak`.
    pub strength: String,
}

/// Like features at equal steps.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Pattern {
    /// Its name, if a design declares it. Its parameters are then those of its class.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
    /// `linear`, `grid` or `circular`.
    pub kind: String,
    /// The names of its features, in order along it; row by row for a grid.
    pub members: Vec<String>,
    /// A line's `count` and `pitch`; a grid's `columns`, `rows`, `pitch` and `row_pitch`; a circle's `count`, `diameter`
    /// and `angle`.
    #[serde(with = "pairs")]
    pub parameters: Vec<(String, f64)>,
    /// Those of a declared pattern that are written as expressions.
    #[serde(default, skip_serializing_if = "Vec::is_empty", with = "pairs")]
    pub expressions: Vec<(String, String)>,
}

/// One way of holding the part, and what is made in it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Setup {
    /// `milling`, which includes drilling; `turning`; or `indexing`, which is milling all round a bar.
    pub process: String,
    /// The unit vector from the part towards the spindle; on a lathe, towards the tailstock; for indexing,
    /// the axis of the bar.
    pub direction: [f64; 3],
    /// The names of its features, in an order to make them in.
    pub features: Vec<String>,
}

impl ViewDocument {
    /// It is not `consistent` until a verdict says so.
    pub(crate) fn new(view: &str, features: Vec<Feature>) -> Self {
        let (consistent, patterns, unexplained, setups, findings) = Default::default();
        let (parameters, constraints, overruled, stale) = Default::default();
        let (format, view) = (FORMAT, view.to_owned());
        Self {
            format,
            view,
            consistent,
            features,
            patterns,
            unexplained,
            setups,
            findings,
            annotations: Vec::new(),
            parameters,
            constraints,
            overruled,
            stale,
        }
    }

    #[doc(hidden)]
    pub fn without_features(&self) -> Self {
        Self { features: Vec::new(), ..self.clone() }
    }

    /// Whether it has a pattern of this name, which a design has as it has a feature.
    pub(crate) fn declares(&self, name: &str) -> bool {
        self.patterns.iter().any(|pattern| pattern.name.as_deref() == Some(name))
    }

    /// Adds to a recognised view what its design says besides the features' shapes.
    pub(crate) fn declare(&mut self, model: Option<&Model>) {
        let Some(model) = model else { return };
        let Self { features, patterns, parameters, constraints, overruled, .. } = Self::of_model(&self.view, model);
        (self.patterns, self.parameters, self.constraints, self.overruled) =
            (patterns, parameters, constraints, overruled);
        let mut declared: HashMap<String, Feature> = features.into_iter().map(|it| (it.name.clone(), it)).collect();
        for feature in &mut self.features {
            let declared = declared.remove(&feature.name).map(|it| (it.placement, it.expressions));
            (feature.placement, feature.expressions) = declared.unwrap_or_default();
        }
    }

    /// What follows from a view's declarations alone.
    pub(crate) fn of_model(view: &str, model: &Model) -> Self {
        let pattern = |repeat: Repeat| Pattern {
            expressions: repeat.expressions,
            name: Some(repeat.name),
            kind: repeat.kind.name().to_owned(),
            members: repeat.members,
            parameters: repeat.parameters.into_iter().collect(),
        };
        let mut document = Self::new(view, model.features());
        document.consistent = model.violations().is_empty();
        document.patterns = model.patterns().into_iter().map(pattern).collect();
        document.overruled = model.overruled();
        for (name, entity) in model.design() {
            match entity {
                Entity::Parameter(_) => document.parameters.extend(model.value(&name).map(|value| (name, value))),
                Entity::Constraint(given) => {
                    let strength = given.strength.name().to_owned();
                    document.constraints.push(Constraint { name, rule: given.rule, strength });
                }
                Entity::Feature(_) => {}
            }
        }
        document
    }
}
