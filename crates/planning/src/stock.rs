//! How the stock can be held.

use refeature_cellular::{CellularModel, ShapeId};
use refeature_features::Feature;
use refeature_geometry::{BasicShape, Frame, Surface, Vec3};

use crate::{parallel, square};

pub(crate) struct Stock {
    pub shape: ShapeId,
    /// Its axes are the directions that are simplest to machine from.
    pub frame: Frame,
    /// The axis of stock that a lathe can turn.
    pub bar: Option<Frame>,
    /// It, or the box round a casting.
    outline: BasicShape,
}

impl Stock {
    pub fn new(model: &CellularModel, shape: ShapeId, feature: &Feature) -> Self {
        let mut faces: Vec<_> = model.shape_boundary(shape).iter().map(|side| &model.face(side.face).region).collect();
        faces.sort_by(|a, b| b.measure.area.total_cmp(&a.measure.area));
        // A casting has no frame of its own, so it lies on its largest faces.
        let frame = feature.shapes.first().map(|basic| *basic.sweep.frame()).unwrap_or_else(|| {
            let mut axes = faces.iter().filter_map(|face| face.surface.frame()).map(|frame| frame.z);
            let z = axes.next().unwrap_or(Vec3::z());
            Frame::new(Vec3::zeros(), axes.find(|x| square(*x, z)).unwrap_or_default(), z)
        });
        let cylinder = faces.iter().find_map(|face| match face.surface {
            Surface::Cylinder { frame, .. } => Some(frame),
            _ => None,
        });
        let is_round = |axis: &Frame| faces.iter().all(|face| turns_about(&face.surface, axis, model.tolerance()));
        let bounds = model.shape(shape).bounds;
        let block = || BasicShape::block(Frame::world().at(bounds.min), bounds.max - bounds.min);
        Self {
            shape,
            frame,
            bar: cylinder.filter(is_round),
            outline: feature.shapes.first().cloned().unwrap_or_else(block),
        }
    }

    /// Its highest level.
    pub fn top(&self, direction: Vec3) -> f64 {
        self.outline.span(direction).1
    }

    /// Upwards first, since that is how most parts are drawn.
    pub fn directions(&self) -> [Vec3; 6] {
        let mut axes = [self.frame.z, self.frame.y, self.frame.x].map(|axis| axis * axis[axis.iamax()].signum());
        axes.sort_by_key(|axis| std::cmp::Reverse(axis.iamax()));
        [axes[0], -axes[0], axes[1], -axes[1], axes[2], -axes[2]]
    }
}

/// Whether a surface is one of revolution about the z axis of a frame.
pub(crate) fn turns_about(surface: &Surface, axis: &Frame, tolerance: f64) -> bool {
    let centred = |frame: &Frame| axis.meridian(frame.origin).x <= 20.0 * tolerance;
    match surface {
        Surface::Plane(frame) => parallel(frame.z, axis.z),
        Surface::Sphere { frame, .. } => centred(frame),
        other => other.axis().is_some_and(|frame| parallel(frame.z, axis.z) && centred(frame)),
    }
}
