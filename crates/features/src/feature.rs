//! Instances of classes.

use indexmap::IndexMap;
use refeature_cellular::{CellularError, CellularModel, Nature, ShapeId, ViewId};
use refeature_geometry::{BasicShape, Bounds};

/// Lengths in millimetres and angles in degrees, in the order that the class declares them.
pub type Parameters = IndexMap<String, f64>;

#[derive(Clone, Debug, PartialEq)]
pub struct Feature {
    pub name: String,
    pub class: String,
    pub family: String,
    /// The classes that its class inherits from, nearest first.
    pub extends: Vec<String>,
    pub nature: Nature,
    pub parameters: Parameters,
    /// Its volume is their union.
    pub shapes: Vec<BasicShape>,
    /// The entity numbers of the source file's faces that lie on its boundary.
    pub faces: Vec<u64>,
}

impl Feature {
    /// Inserts some features in a view, in order.
    pub fn insert_all(
        features: &[Self],
        model: &mut CellularModel,
        view: ViewId,
    ) -> Result<Vec<ShapeId>, CellularError> {
        features.iter().map(|it| model.insert(view, &it.name, it.nature, &it.shapes)).collect()
    }

    pub fn bounds(&self) -> Bounds {
        Bounds::around(self.shapes.iter().map(BasicShape::bounds))
    }

    /// Whether some basic shapes are its own, in whatever frames they are drawn.
    pub fn has_shapes(&self, shapes: &[BasicShape], tolerance: f64) -> bool {
        self.shapes.len() == shapes.len() && self.shapes.iter().zip(shapes).all(|(a, b)| a.is_same(b, tolerance))
    }
}
