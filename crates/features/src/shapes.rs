//! A class's shape in its own frame: one basic shape, the parts of a compound, or the steps of a pattern.

use std::f64::consts::TAU;

use indexmap::IndexMap;
use refeature_geometry::{BasicShape, Frame, Profile, ShapeFace, Sweep, Vec3};
use serde::{Deserialize, Serialize};

use crate::{Class, Formula, Kind, Parameter, Template};

/// What every feature has besides its faces: the origin of its frame, the z axis, and the three planes.
pub const DATUMS: [&str; 5] = ["origin", "axis", "yz", "xz", "xy"];

/// The position constraints that every class has, each with the datum that it places.
pub const POSITIONS: [(&str, &str); 4] = [("x", "origin"), ("y", "origin"), ("z", "origin"), ("turn", "xz")];

/// The keys of a feature in a design that mean the same for all classes.
pub const RESERVED: [&str; 9] = ["axes", "shape", "measured", "class", "after", "allow", "forbid", "profile", "of"];

/// What a boundary condition calls all the sides of a free profile together.
pub const FREE_SIDES: &str = "walls";

/// One basic shape of a compound.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Part {
    pub name: String,
    pub class: Class,
    /// Its sizes and its origin, in terms of the compound's parameters.
    pub sizes: IndexMap<String, Formula>,
    pub at: [Formula; 3],
    /// Its axes in the compound's frame.
    #[serde(with = "crate::resolved")]
    pub axes: Frame,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum PatternKind {
    Linear,
    Grid,
    Circular,
    Mirror,
}

impl PatternKind {
    pub fn name(self) -> &'static str {
        match self {
            Self::Linear => "linear",
            Self::Grid => "grid",
            Self::Circular => "circular",
            Self::Mirror => "mirror",
        }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Pattern {
    pub kind: PatternKind,
    /// Each repeats all that the steps before it have made.
    pub steps: Vec<Step>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Step {
    /// The key under which a pattern names the face that gives the direction or the axis.
    pub reference: String,
    pub count: Formula,
    pub motion: Motion,
    pub by: Formula,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Motion {
    /// Away from the reference.
    Shift,
    /// About it.
    Turn,
    /// In the plane that is so far from it.
    Reflect,
}

/// The measures that are the size of an edge break.
pub const ROUND_RADIUS: &str = "round_radius";
pub const CHAMFER_LEGS: [&str; 2] = ["chamfer_width", "chamfer_depth"];

/// A face of one of a class's basic shapes. Several may share a name.
#[derive(Clone, Debug, PartialEq)]
pub struct NamedFace {
    pub name: String,
    pub basic: usize,
    pub face: ShapeFace,
}

impl Class {
    /// Whether a parameter is given or solved for, rather than derived from others.
    pub fn is_size(&self, name: &str) -> bool {
        let drawn = self.template().is_some_and(|template| template.sizes.iter().any(|size| size == name));
        drawn || self.parameters.get(name).is_some_and(|parameter| parameter.is.is_none())
    }

    /// Whether a feature of it has to bring its own profile.
    pub fn needs_profile(&self) -> bool {
        matches!(self.kind, Kind::Extrude | Kind::Revolve) && self.template().is_none()
    }

    /// The parameter that is just this measure.
    pub fn measured_as(&self, measure: &str) -> Option<&str> {
        let is_it = |parameter: &Parameter| parameter.is.as_ref().is_some_and(|is| is.text == measure);
        self.parameters.iter().find(|(_, parameter)| is_it(parameter)).map(|(name, _)| name.as_str())
    }

    /// The keys under which a feature lists the faces of others that its shape is made from. It must give the first.
    pub fn face_lists(&self) -> &'static [&'static str] {
        let is_break = || [ROUND_RADIUS, CHAMFER_LEGS[0]].iter().any(|size| self.measured_as(size).is_some());
        match self.kind {
            Kind::Shell => &["open"],
            Kind::Chain if is_break() => &["between", "and"],
            _ => &[],
        }
    }

    /// The keys that a feature must give, besides its sizes and its place.
    pub fn needs(&self) -> impl Iterator<Item = &str> {
        let steps = self.pattern.iter().flat_map(|pattern| &pattern.steps).map(|step| step.reference.as_str());
        let own = [self.needs_profile().then_some("profile"), self.pattern.as_ref().map(|_| "of")];
        own.into_iter().flatten().chain(steps).chain(self.face_lists().first().copied())
    }

    /// The faces that the class names. Those of a compound's parts are `part_face`.
    pub fn named_faces(&self) -> Vec<NamedFace> {
        let own = self.faces().map(|(face, name)| NamedFace { name: name.to_owned(), basic: 0, face });
        let parts = self.parts.iter().enumerate().flat_map(|(basic, part)| {
            part.class.faces().map(move |(face, name)| NamedFace { name: format!("{}_{name}", part.name), basic, face })
        });
        own.chain(parts).collect()
    }

    /// The face or datum that a position constraint of this name places.
    pub fn placed_by(&self, key: &str) -> Option<&str> {
        let common = || POSITIONS.iter().find(|&&(known, _)| known == key).map(|&(_, face)| face);
        self.position.get(key).map(String::as_str).or_else(common)
    }

    /// Its basic shapes in its own frame. `free` is the profile of a class that has none.
    pub fn shapes(&self, value: &dyn Fn(&str) -> Option<f64>, free: Option<&Profile>) -> Vec<BasicShape> {
        let size = |name: &String| value(name).unwrap_or(f64::NAN);
        let drawn = self.template().map(|template| template.draw(&Template::values(template.sizes.iter().map(size))));
        let profile = drawn.map(Profile::single).or_else(|| free.cloned());
        match (self.kind, profile, &self.height) {
            (Kind::Extrude, Some(profile), Some(height)) => {
                vec![BasicShape::new(Sweep::Along(Frame::world()), profile, 0.0, size(height))]
            }
            (Kind::Revolve, Some(profile), _) => vec![BasicShape::new(Sweep::About(Frame::world()), profile, 0.0, TAU)],
            _ => self.parts.iter().flat_map(|part| part.shapes(value)).collect(),
        }
    }
}

impl Part {
    fn shapes(&self, value: &dyn Fn(&str) -> Option<f64>) -> impl Iterator<Item = BasicShape> {
        let size = |name: &str| match self.sizes.get(name) {
            Some(size) => Some(size.evaluate(value)),
            None => self.class.parameters.get(name)?.default,
        };
        let frame = self.axes.at(Vec3::from_fn(|axis, _| self.at[axis].evaluate(value)));
        self.class.shapes(&size, None).into_iter().map(move |shape| shape.placed(&frame))
    }
}
