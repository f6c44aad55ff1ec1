//! A feature as a few marked points, to tell whether a motion carries it onto another.

use refeature_features::Feature;
use refeature_geometry::{BasicShape, Side, Sweep, Vec2, Vec3};

pub(super) struct Member {
    pub index: usize,
    pub centre: Vec3,
    /// As offsets from the centre. None depends on a seam or a frame.
    marks: Vec<Mark>,
}

/// A point, and the radius of what is round there.
struct Mark {
    at: Vec3,
    radius: f64,
}

impl Member {
    pub fn new(index: usize, feature: &Feature) -> Self {
        let mut marks: Vec<Mark> = feature.shapes.iter().flat_map(marks).collect();
        let centre = marks.iter().map(|mark| mark.at).sum::<Vec3>() / marks.len() as f64;
        marks.iter_mut().for_each(|mark| mark.at -= centre);
        Self { index, centre, marks }
    }

    /// Whether it has the shape of another, once it is turned.
    pub fn matches(&self, other: &Self, turn: impl Fn(Vec3) -> Vec3, tolerance: f64) -> bool {
        let has = |offset: Vec3, radius: f64| {
            other
                .marks
                .iter()
                .any(|mark| (mark.at - offset).norm() <= tolerance && (mark.radius - radius).abs() <= tolerance)
        };
        self.marks.len() == other.marks.len() && self.marks.iter().all(|mark| has(turn(mark.at), mark.radius))
    }
}

fn marks(shape: &BasicShape) -> Vec<Mark> {
    let sweep = shape.sweep;
    if shape.is_closed() {
        let on_axis =
            |side: &Side| Mark { at: sweep.point(Vec2::new(0.0, side.at(0.5).y), 0.0), radius: side.at(0.5).x };
        return shape.profile.sides().map(on_axis).collect();
    }
    let flat = |side: &Side| match *side {
        Side::Arc { centre, radius, .. } if matches!(sweep, Sweep::Along(_)) => (centre, radius),
        _ => (side.at(0.5), 0.0),
    };
    let ends = |(p, radius)| [0.0, shape.travel].map(|travel| Mark { at: sweep.point(p, travel), radius });
    shape.profile.sides().map(flat).flat_map(ends).collect()
}
