//! Feature classes: a parameterised shape with named faces, and the conditions under which it is valid.

use std::sync::Arc;

use indexmap::IndexMap;
use refeature_cellular::{Extent, Nature};
use refeature_geometry::{BasicShape, Frame, Profile, ShapeFace, Sweep, small};
use serde::{Deserialize, Serialize};

use crate::{Feature, Formula, Interaction, Parameters, Part, Pattern, Template};

/// Things by name, in the order that they were written.
pub type Named<T> = IndexMap<String, T, rustc_hash::FxBuildHasher>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Kind {
    Extrude,
    /// A full revolution.
    Revolve,
    /// Extrusions and part revolutions, end to end along edges.
    Chain,
    /// The cells between some of the part's own faces and the other features.
    Bounded,
    /// Another feature's shape, less a wall.
    Shell,
    /// The union of the shapes of other classes.
    Compound,
    /// Copies of another feature.
    Pattern,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Outline {
    /// Any loops of lines and arcs.
    Any,
    /// Any profile that has one side on the axis.
    Bore,
    Drawn(Arc<Template>),
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Parameter {
    pub default: Option<f64>,
    pub min: Option<f64>,
    pub max: Option<f64>,
    /// How it follows from the other parameters and the measures of the shape. It is absent where that has no value.
    pub is: Option<Formula>,
    /// Whether a feature that leaves it open takes the default. Otherwise that feature is underconstrained.
    pub optional: bool,
    /// The two faces that it is the distance between. The feature's faces on the boundary must reach both.
    pub between: Option<[String; 2]>,
    /// What it stays in proportion to when a recognised feature is resized, as a drill's point does to the diameter.
    pub scales_with: Option<Formula>,
}

/// Something that a feature carries besides its shape, such as a tolerance or a finish.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Attribute {
    pub default: Option<String>,
    /// The values that it may have; any, if there are none.
    #[serde(default)]
    pub one_of: Vec<String>,
}

/// Whether a face must be on the boundary of the part or off it, and how much of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct BoundaryCondition {
    pub on: bool,
    #[serde(with = "crate::resolved")]
    pub extent: Extent,
}

impl std::fmt::Display for BoundaryCondition {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        let extent = if self.extent == Extent::Partly { "partly" } else { "completely" };
        write!(f, "{extent} {}", if self.on { "on" } else { "off" })
    }
}

/// A class, with all that it inherits.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Class {
    pub name: String,
    pub about: String,
    pub family: String,
    /// Its ancestors, nearest first.
    pub extends: Vec<String>,
    #[serde(with = "crate::resolved")]
    pub nature: Nature,
    pub kind: Kind,
    pub outline: Outline,
    /// The parameter that is the height of an extrusion.
    pub height: Option<String>,
    /// The names of an extrusion's start and end faces.
    pub ends: [String; 2],
    pub parameters: Named<Parameter>,
    /// The faces that are attached to other features' faces.
    pub attach: Vec<String>,
    /// The attach faces that stop where the walls do, on the face that the feature is cut into.
    pub mouth: Vec<String>,
    pub boundary: Named<BoundaryCondition>,
    /// How many walls other features may have cut away altogether.
    pub hidden: usize,
    /// Dimension constraints, which are checked.
    pub requires: Vec<Formula>,
    /// Algebraic constraints, which are solved.
    pub equations: Vec<Formula>,
    /// The position constraints that a feature is expected to have, each with the face or datum that it places.
    pub position: Named<String>,
    #[serde(with = "crate::resolved")]
    pub forbids: Vec<Interaction>,
    pub attributes: Named<Attribute>,
    /// The basic shapes of a compound.
    pub parts: Vec<Part>,
    pub pattern: Option<Pattern>,
}

impl Class {
    pub fn template(&self) -> Option<&Template> {
        match &self.outline {
            Outline::Drawn(template) => Some(template),
            _ => None,
        }
    }

    /// The name of a face of the shape. The sides of a free profile have none.
    pub fn face_name(&self, face: ShapeFace) -> Option<&str> {
        match face {
            ShapeFace::Start => Some(&self.ends[0]),
            ShapeFace::End => Some(&self.ends[1]),
            ShapeFace::Side(index) => Some(&self.template()?.sides.get(index)?.face),
            ShapeFace::Clip(_) => None,
        }
    }

    /// The faces that have names.
    pub fn faces(&self) -> impl Iterator<Item = (ShapeFace, &str)> {
        let ends = [ShapeFace::Start, ShapeFace::End].into_iter().filter(|_| self.kind == Kind::Extrude);
        let sides = (0..self.template().map_or(0, |template| template.sides.len())).map(ShapeFace::Side);
        ends.chain(sides).filter_map(|face| Some((face, self.face_name(face)?)))
    }

    pub fn is_attached_by(&self, face: &str) -> bool {
        self.attach.iter().any(|name| name == face)
    }

    /// All parameters, from the sizes of the shape and its measures; none if they break a limit or a requirement.
    pub fn complete(
        &self,
        sizes: &dyn Fn(&str) -> Option<f64>,
        measures: &dyn Fn(&str) -> Option<f64>,
    ) -> Option<Parameters> {
        // Some parameters are costly to measure, and most candidates fail on a condition that needs none.
        let needs_values = |it: &&Formula| it.find_name(&mut |name| self.parameters.contains_key(name)).is_some();
        self.requires.iter().filter(|it| !needs_values(it)).all(|condition| condition.holds(measures)).then_some(())?;
        let mut values = Parameters::new();
        for (name, parameter) in &self.parameters {
            let known = |name: &str| sizes(name).or_else(|| values.get(name).copied()).or_else(|| measures(name));
            let value = sizes(name).or_else(|| parameter.is.as_ref().map(|is| is.evaluate(&known)));
            if let Some(value) = value.filter(|value| value.is_finite()) {
                if parameter.min.is_some_and(|min| value < min) || parameter.max.is_some_and(|max| value > max) {
                    return None;
                }
                values.insert(name.clone(), value);
            }
        }
        let known = |name: &str| values.get(name).copied().or_else(|| measures(name));
        let scale = values.values().fold(small::SLIGHT, |scale: f64, value| scale.max(value.abs()));
        let solved = self.equations.iter().all(|equation| equation.evaluate(&known).abs() <= small::SAME * scale);
        (solved && self.requires.iter().filter(needs_values).all(|condition| condition.holds(&known))).then_some(values)
    }

    /// Without its conditions on measures, which are about a feature's place in a part.
    pub fn out_of_place(&self) -> Self {
        let mut alone = self.clone();
        alone.requires.retain(|condition| condition.names().iter().all(|name| self.parameters.contains_key(*name)));
        alone
    }

    /// A feature of this class, with no name yet.
    pub fn feature(&self, parameters: Parameters, shapes: Vec<BasicShape>) -> Feature {
        let (family, extends) = (self.family.clone(), self.extends.clone());
        let parameters = parameters.into_iter().collect();
        Feature { family, extends, parameters, ..Feature::new(&self.name, self.nature, shapes) }
    }

    /// A feature with these sizes, and the defaults for the rest, in a frame. The class must have a drawn profile.
    pub fn instantiate(&self, sizes: &[(&str, f64)], frame: Frame) -> Result<Feature, String> {
        let template = self.template().ok_or_else(|| format!("{} has no profile of its own", self.name))?;
        let is_size = |name: &str| template.sizes.iter().chain(&self.height).any(|size| size == name);
        if let Some((name, _)) = sizes.iter().find(|(name, _)| !is_size(name)) {
            return Err(format!("{} has no size `{name}`", self.name));
        }
        let given = |name: &str| sizes.iter().find(|&&(known, _)| known == name).map(|&(_, size)| size);
        let size = |name: &str| given(name).or_else(|| self.parameters.get(name)?.default).filter(|_| is_size(name));
        let profile =
            Profile::single(template.draw(&Template::values(template.sizes.iter().filter_map(|name| size(name)))));
        let shape = match self.height.as_deref().and_then(size) {
            Some(height) if self.kind == Kind::Extrude => BasicShape::new(Sweep::Along(frame), profile, 0.0, height),
            _ => BasicShape::new(Sweep::About(frame), profile, 0.0, std::f64::consts::TAU),
        };
        let parameters = self.out_of_place().complete(&size, &|_| None);
        let parameters = parameters.ok_or_else(|| format!("these sizes break the limits of {}", self.name))?;
        Ok(self.feature(parameters, vec![shape]))
    }
}
