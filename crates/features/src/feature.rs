//! Instances of classes. A feature is this one type from recognition to export, and a document is its serialisation.

use indexmap::IndexMap;
use refeature_cellular::{CellularError, CellularModel, Nature, ShapeId, ViewId};
use refeature_geometry::{BasicShape, Bounds};
use serde::{Deserialize, Serialize};

use crate::{Machining, Volume, pairs};

/// Lengths in millimetres and angles in degrees, in the order that the class declares them.
pub type Parameters = IndexMap<String, f64>;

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
    /// Its parameters and their values, in the order that its class declares them.
    #[serde(with = "pairs")]
    pub parameters: Vec<(String, f64)>,
    /// In a design or an edited view: what it carries besides its shape, such as a tolerance.
    #[serde(default, skip_serializing_if = "Vec::is_empty", with = "pairs")]
    pub attributes: Vec<(String, String)>,
    /// In a design or an edited view: its attached faces, its positions and what it prevails over, as they were written.
    #[serde(default, skip_serializing_if = "Vec::is_empty", with = "pairs")]
    pub placement: Vec<(String, String)>,
    /// In a design or an edited view: the parameters that are written as expressions, and those.
    #[serde(default, skip_serializing_if = "Vec::is_empty", with = "pairs")]
    pub expressions: Vec<(String, String)>,
    /// The entity numbers of the STEP faces that lie on its boundary. A face keeps its number through edits.
    pub faces: Vec<u64>,
    /// The keys of its other faces: each is the feature face that first made it, such as `rib.top`.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub made_faces: Vec<String>,
    #[doc(hidden)]
    #[serde(rename = "shape")]
    pub shapes: Volume,
    /// Of a free profile that is turned: its cylinders and cones, in order along its axis.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub sections: Vec<Section>,
    /// How it is made, if it removes material in a view that is planned.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub machining: Option<Machining>,
}

/// A cylinder or a cone of a turned profile, in millimetres.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Section {
    /// Of a cone, the greater.
    pub diameter: f64,
    /// Of a cone, the lesser.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub small_diameter: Option<f64>,
    /// Along the axis.
    pub length: f64,
    /// How far along the axis it starts, from where the first section does.
    pub position: f64,
    /// The entity numbers of its STEP faces.
    pub faces: Vec<u64>,
}

impl Feature {
    /// The value of a parameter, if the feature has it.
    pub fn parameter(&self, name: &str) -> Option<f64> {
        self.parameters.iter().find(|(known, _)| known == name).map(|&(_, value)| value)
    }
}

#[doc(hidden)]
impl Feature {
    /// One with no name, family or parameters yet.
    pub fn new(class: &str, nature: Nature, shapes: impl Into<Volume>) -> Self {
        let (name, family, extends, parameters, attributes, placement, faces, made_faces) = Default::default();
        let (class, shapes, machining) = (class.to_owned(), shapes.into(), None);
        Self {
            name,
            class,
            family,
            extends,
            nature,
            parameters,
            attributes,
            placement,
            faces,
            made_faces,
            shapes,
            expressions: Vec::new(),
            sections: Vec::new(),
            machining,
        }
    }

    pub fn attribute(&self, name: &str) -> Option<&str> {
        self.attributes.iter().find(|(known, _)| known == name).map(|(_, value)| value.as_str())
    }

    pub fn named(self, name: impl Into<String>) -> Self {
        Self { name: name.into(), ..self }
    }

    pub fn with_shapes(self, shapes: Vec<BasicShape>) -> Self {
        Self { shapes: shapes.into(), ..self }
    }

    pub fn insert(&self, model: &mut CellularModel, view: ViewId) -> Result<ShapeId, CellularError> {
        model.insert(view, &self.name, self.nature, &self.shapes)
    }

    /// Inserts some features in a view, in order.
    pub fn insert_all(
        features: &[Self],
        model: &mut CellularModel,
        view: ViewId,
    ) -> Result<Vec<ShapeId>, CellularError> {
        features.iter().map(|feature| feature.insert(model, view)).collect()
    }

    pub fn bounds(&self) -> Bounds {
        Bounds::around(self.shapes.iter().map(BasicShape::bounds).chain(self.shapes.bounded.iter().map(|it| it.bounds)))
    }

    /// Whether any of its volume has no formula.
    pub fn is_bounded(&self) -> bool {
        !self.shapes.bounded.is_empty()
    }

    /// Whether it is stock from a file of its own.
    pub fn is_given(&self) -> bool {
        self.shapes.is_empty() && !self.is_bounded()
    }

    /// Some features without their bounded volumes: what a model can declare and edit.
    pub fn formulas(features: &[Self]) -> Vec<Self> {
        let mut features = features.to_vec();
        features.retain(|feature| !feature.is_bounded() || !feature.shapes.is_empty());
        features.iter_mut().for_each(|feature| feature.shapes.bounded.clear());
        features
    }

    /// Whether some basic shapes are its own, in whatever frames they are drawn.
    pub fn has_shapes(&self, shapes: &[BasicShape], tolerance: f64) -> bool {
        self.shapes.len() == shapes.len() && self.shapes.iter().zip(shapes).all(|(a, b)| a.is_same(b, tolerance))
    }
}
