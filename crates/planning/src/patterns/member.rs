//! A feature as a few marked points, to tell whether a motion carries it onto another.

use refeature_features::Feature;
use refeature_geometry::{BasicShape, Side, Sweep, Vec2, Vec3};

pub(super) struct Member {
    pub index: usize,
    pub centre: Vec3,
    /// Offsets from the centre, each with the radius of what is round there. None depends on a seam or a frame.
    marks: Vec<(Vec3, f64)>,
}

impl Member {
    pub fn new(index: usize, feature: &Feature) -> Self {
        let mut marks: Vec<(Vec3, f64)> = feature.shapes.iter().flat_map(marks).collect();
        let centre = marks.iter().map(|mark| mark.0).sum::<Vec3>() / marks.len() as f64;
        marks.iter_mut().for_each(|mark| mark.0 -= centre);
        Self { index, centre, marks }
    }

    /// Whether it has the shape of another, once it is turned.
    pub fn matches(&self, other: &Self, turn: impl Fn(Vec3) -> Vec3, tolerance: f64) -> bool {
        let has = |offset: Vec3, radius: f64| {
            other.marks.iter().any(|mark| (mark.0 - offset).norm() <= tolerance && (mark.1 - radius).abs() <= tolerance)
        };
        self.marks.len() == other.marks.len() && self.marks.iter().all(|mark| has(turn(mark.0), mark.1))
    }
}

fn marks(shape: &BasicShape) -> Vec<(Vec3, f64)> {
    let sweep = shape.sweep;
    if shape.is_closed() {
        let on_axis = |side: &Side| (sweep.point(Vec2::new(0.0, side.at(0.5).y), 0.0), side.at(0.5).x);
        return shape.profile.sides().map(on_axis).collect();
    }
    let flat = |side: &Side| match *side {
        Side::Arc { centre, radius, .. } if matches!(sweep, Sweep::Along(_)) => (centre, radius),
        _ => (side.at(0.5), 0.0),
    };
    let ends = |(p, radius)| [0.0, shape.travel].map(|travel| (sweep.point(p, travel), radius));
    shape.profile.sides().map(flat).flat_map(ends).collect()
}
