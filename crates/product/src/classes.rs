//! Describing the classes of a view.

use refeature_features::{Class, Kind, Parameter, pairs};
use serde::Serialize;

use crate::{Choices, Error, Nature, builtin};

/// A feature class, with all that it inherits.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ClassSummary {
    /// What designs and strategies call it.
    pub name: String,
    /// What it is, in a line.
    pub about: String,
    /// The group of classes that it belongs to.
    pub family: String,
    /// Its ancestors, nearest first.
    pub extends: Vec<String>,
    /// None for a pattern, whose copies have the nature of what it repeats.
    pub nature: Option<Nature>,
    /// Each parameter, with its limits or its derivation in words.
    #[serde(with = "pairs")]
    pub parameters: Vec<(String, String)>,
    /// Each face, with its boundary condition or `free`.
    #[serde(with = "pairs")]
    pub faces: Vec<(String, String)>,
    /// The faces that it is attached by.
    pub attach: Vec<String>,
    /// The positions that it takes.
    pub position: Vec<String>,
    /// What else a feature of it must give, such as `profile`.
    pub needs: Vec<String>,
    /// Its dimension and algebraic constraints.
    pub constraints: Vec<String>,
    /// The interactions that it forbids.
    pub forbids: Vec<String>,
    /// The names of its attributes.
    pub attributes: Vec<String>,
}

/// The built-in classes of a view, and those that are chosen besides.
pub fn classes(view: &str, choices: Choices) -> Result<Vec<ClassSummary>, Error> {
    let choices = choices.of_view(view);
    if choices.classes().next().is_none() {
        let cause = format!("there is no such view; there are {}", builtin::names());
        return Err(Error::new(&format!("the view `{view}`"), cause));
    }
    Ok(choices.library()?.classes().map(summary).collect())
}

fn describe(parameter: &Parameter, is_size: bool) -> String {
    let words = [
        parameter.is.as_ref().filter(|_| !is_size).map(|is| format!("is {}", is.text)),
        parameter.default.filter(|_| parameter.optional).map(|default| format!("{default} unless given")),
        parameter.min.map(|min| format!("at least {min}")),
        parameter.max.map(|max| format!("at most {max}")),
        parameter.between.as_ref().map(|[a, b]| format!("from {a} to {b}")),
    ];
    words.into_iter().flatten().collect::<Vec<_>>().join(", ")
}

fn summary(class: &Class) -> ClassSummary {
    let shaped = class.kind != Kind::Pattern;
    let faces: indexmap::IndexSet<String> = class.named_faces().into_iter().map(|face| face.name).collect();
    // A free profile has whatever sides a feature gives it, so its conditions name the ones that it should give.
    let free = class.boundary.keys().filter(|face| class.needs_profile() && !faces.contains(*face));
    let face = |name: &String| (name.clone(), class.boundary.get(name).map_or("free".to_owned(), ToString::to_string));
    ClassSummary {
        name: class.name.clone(),
        about: class.about.clone(),
        family: class.family.clone(),
        extends: class.extends.clone(),
        nature: shaped.then_some(class.nature),
        parameters: class
            .parameters
            .iter()
            .map(|(name, one)| (name.clone(), describe(one, class.is_size(name))))
            .collect(),
        faces: faces.iter().filter(|face| *face != "axis").chain(free).map(face).collect(),
        attach: class.attach.clone(),
        position: class.position.keys().cloned().collect(),
        needs: class.needs().map(String::from).collect(),
        constraints: class.requires.iter().chain(&class.equations).map(|formula| formula.text.clone()).collect(),
        forbids: class.forbids.iter().filter(|_| shaped).map(|interaction| interaction.name().to_owned()).collect(),
        attributes: class.attributes.keys().cloned().collect(),
    }
}
