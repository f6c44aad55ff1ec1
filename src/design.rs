//! Views whose features are declared: designs as text, and what evaluating them gives.

use std::path::Path;

use refeature_conversion::MEASURES;
use refeature_features::document::{ShapeDocument, SweepDocument};
use refeature_features::{Library, Source};
use refeature_modelling::text::{self, Text};
use refeature_modelling::{Design, Entity, Mistake, Model, Operation};
use refeature_store::FileRow;
use serde::{Deserialize, Serialize};

use crate::input::decode;
use crate::options::{CLASSES, class_files};
use crate::{Error, Feature, Nature, Pattern, ViewDocument, builtin};

/// Why a model is invalid.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Violation {
    /// `dependency`, `overconstrained`, `underconstrained`, `dimension`, or the name of an interaction.
    pub kind: String,
    /// The view that it is in.
    pub view: String,
    /// The feature or model constraint that suffers, then those that cause it.
    pub features: Vec<String>,
    /// Its cause and its effect.
    pub message: String,
    /// Batches of operations, each of which has been tried and makes the whole model valid.
    pub hints: Vec<String>,
    /// In a design as text, the line of what suffers.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub line: Option<usize>,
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

/// Violations with their hints: those of a batch that was refused, or with no batch, the model's own.
pub(crate) fn explain(
    view: &str,
    model: &mut Model,
    refused: &[Operation],
    mut found: Vec<refeature_modelling::Violation>,
) -> Vec<Violation> {
    model.add_hints(refused, &mut found);
    violations(view, found)
}

pub(crate) fn violations(view: &str, found: Vec<refeature_modelling::Violation>) -> Vec<Violation> {
    let violation = |found: refeature_modelling::Violation| Violation {
        kind: found.kind.name().to_owned(),
        view: view.to_owned(),
        hints: found.hints.iter().map(|hint| Operation::batch_text(hint)).collect(),
        features: found.features,
        message: found.message,
        line: None,
    };
    found.into_iter().map(violation).collect()
}

/// The files of a view's built-in classes.
pub(crate) fn builtin_classes(view: &str) -> Vec<FileRow> {
    let sources = builtin::VIEWS.iter().filter(|known| known.name == view).flat_map(|known| known.sources());
    let row = |source: Source| FileRow { role: CLASSES.into(), name: source.file.into(), content: source.text.into() };
    sources.map(row).collect()
}

pub(crate) fn library(files: &[FileRow]) -> Result<Library, Error> {
    let files: Vec<&FileRow> = files.iter().filter(|file| file.role == CLASSES).collect();
    let is_same = |file: &&FileRow, source: Source| file.content == source.text.as_bytes();
    let has_all = |view: &&builtin::View| {
        view.sources().count() == files.len() && files.iter().zip(view.sources()).all(|(a, b)| is_same(a, b))
    };
    if let Some(Ok((library, _))) = builtin::VIEWS.iter().find(has_all).map(builtin::View::read) {
        return Ok(library.clone());
    }
    let texts = files.iter().map(|file| decode(&file.name, &file.content)).collect::<Result<Vec<_>, _>>()?;
    let sources: Vec<Source> = files.iter().zip(&texts).map(|(file, text)| Source { file: &file.name, text }).collect();
    Library::read(&sources, MEASURES).map_err(Error::data)
}

/// A design as text that has been read, but not yet evaluated.
pub(crate) struct Written {
    text: String,
    pub read: Text,
}

impl Written {
    pub fn parse(file: &str, text: String) -> Result<Self, Error> {
        Ok(Self { read: text::read(Source { file, text: &text }).map_err(Error::data)?, text })
    }

    /// The model, if it is valid, and the files of its classes.
    pub fn evaluate(&self, file: &str) -> Result<(Model, Vec<FileRow>), Error> {
        let (source, Text { view, library: own, design }) = (Source { file, text: &self.text }, &self.read);
        let mut files = builtin_classes(view);
        if let Some(own) = own {
            files.extend(class_files(&Path::new(file).parent().unwrap_or(Path::new("")).join(own))?);
        }
        if files.is_empty() {
            let cause = format!("`{view}` is not a built-in view, so the design needs a `library`");
            return Err(Error::data(source.error(source.locate(&["view"]).1, cause)));
        }
        let model = Model::build(&library(&files)?, design);
        let mut model = model.map_err(|mistake| Error::data(text::error(source, &mistake)))?;
        if model.violations().is_empty() {
            return Ok((model, files));
        }
        let found = model.violations().to_vec();
        let mut violations = explain(view, &mut model, &[], found);
        // Finding a line reads the whole text again, which a thousand violations cannot each afford.
        for violation in violations.iter_mut().take(50) {
            let path = violation.features.iter().take(1).filter_map(|name| name.split('[').next()).map(String::from);
            violation.line = text::error(source, &Mistake { path: path.collect(), cause: String::new() }).line;
        }
        Err(Error::invalid(file, "the design is not valid", violations))
    }
}

/// A basic shape in a form that `bincode` can read back, which one with optional fields is not.
type Shape = (SweepDocument, [[f64; 3]; 3], [Option<f64>; 2], Vec<Vec<Vec<f64>>>, Vec<[f64; 4]>);

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Evaluated {
    pub name: String,
    pub class: String,
    family: String,
    extends: Vec<String>,
    nature: Nature,
    pub parameters: Vec<(String, f64)>,
    pub attributes: Vec<(String, String)>,
    pub placement: Vec<(String, String)>,
    pub shapes: Vec<Shape>,
}

/// A pattern's name, kind, members and parameters.
type Repeat = (String, String, Vec<String>, Vec<(String, f64)>);

/// All that is derived from a design. A product file caches it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Evaluation {
    pub valid: bool,
    pub features: Vec<Evaluated>,
    patterns: Vec<Repeat>,
    pub parameters: Vec<(String, f64)>,
    constraints: Vec<Constraint>,
    pub overruled: Vec<String>,
}

impl Evaluation {
    pub fn of(model: &Model) -> Self {
        let design: Design = model.design();
        let shape = |shape: ShapeDocument| {
            (shape.kind, [shape.origin, shape.x, shape.z], [shape.height, shape.angle], shape.profile, shape.clip)
        };
        let feature = |refeature_modelling::Evaluated { feature, attributes, placement }| Evaluated {
            nature: if feature.nature == refeature_cellular::Nature::Additive {
                Nature::Additive
            } else {
                Nature::Subtractive
            },
            shapes: feature.shapes.iter().map(|basic| shape(basic.into())).collect(),
            parameters: feature.parameters.into_iter().collect(),
            attributes: attributes.into_iter().collect(),
            placement,
            name: feature.name,
            class: feature.class,
            family: feature.family,
            extends: feature.extends,
        };
        let pattern = |one: refeature_modelling::Repeat| {
            (one.name, one.kind.name().to_owned(), one.members, one.parameters.into_iter().collect())
        };
        let (mut parameters, mut constraints) = (Vec::new(), Vec::new());
        for (name, entity) in design {
            match entity {
                Entity::Parameter(_) => parameters.extend(model.value(&name).map(|value| (name, value))),
                Entity::Constraint(given) => {
                    constraints.push(Constraint { name, rule: given.rule, strength: given.strength.name().to_owned() });
                }
                Entity::Feature(_) => {}
            }
        }
        Self {
            valid: model.violations().is_empty(),
            features: model.features().into_iter().map(feature).collect(),
            patterns: model.patterns().into_iter().map(pattern).collect(),
            parameters,
            constraints,
            overruled: model.overruled(),
        }
    }

    pub fn document(self, view: &str) -> ViewDocument {
        let shape = |(kind, [origin, x, z], [height, angle], profile, clip): Shape| ShapeDocument {
            kind,
            origin,
            x,
            z,
            height,
            angle,
            profile,
            clip,
        };
        let feature = |one: Evaluated| {
            let Evaluated { name, class, family, extends, nature, parameters, attributes, placement, shapes } = one;
            let (shape, faces) = (shapes.into_iter().map(shape).collect(), Vec::new());
            Feature {
                name,
                class,
                family,
                extends,
                nature,
                parameters,
                attributes,
                placement,
                faces,
                shape,
                machining: None,
            }
        };
        let pattern = |(name, kind, members, parameters)| Pattern { name: Some(name), kind, members, parameters };
        ViewDocument {
            patterns: self.patterns.into_iter().map(pattern).collect(),
            parameters: self.parameters,
            constraints: self.constraints,
            overruled: self.overruled,
            ..ViewDocument::new(view, self.valid, self.features.into_iter().map(feature).collect(), Vec::new())
        }
    }
}

/// What checking a valid design finds.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Checked {
    /// How many features it has, a pattern's copies among them.
    pub features: usize,
    /// Of the part, in cubic millimetres.
    pub volume: f64,
    /// The model constraints, and the settings of features, that give way to stronger constraints.
    pub overruled: Vec<String>,
}

impl Checked {
    pub(crate) fn of(model: &Model) -> Self {
        Self { features: model.features().len(), volume: model.volume(), overruled: model.overruled() }
    }
}
