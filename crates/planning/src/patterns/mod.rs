//! Patterns: like features at equal steps along a line, on a grid or round a circle.

mod member;
mod rearrange;
mod search;

use refeature_features::{Feature, PatternKind};
use refeature_geometry::{Bounds, Vec3, small};

use member::Member;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Layout {
    Linear {
        pitch: f64,
    },
    /// The members come row by row. The first pitch is that along a row.
    Grid {
        columns: usize,
        rows: usize,
        pitches: [f64; 2],
    },
    /// With the angle from one member to the next, in radians.
    Circular {
        diameter: f64,
        angle: f64,
    },
}

impl Layout {
    pub fn kind(self) -> PatternKind {
        match self {
            Self::Linear { .. } => PatternKind::Linear,
            Self::Grid { .. } => PatternKind::Grid,
            Self::Circular { .. } => PatternKind::Circular,
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Pattern {
    pub layout: Layout,
    /// Places in the list of features, in the order that a tool would visit them.
    pub members: Vec<usize>,
}

/// The patterns among the features of any view. A feature is in one at most.
pub fn patterns(features: &[&Feature]) -> Vec<Pattern> {
    let bounds = Bounds::around(features.iter().flat_map(|feature| &feature.shapes).map(|shape| shape.bounds()));
    // Designers round the coordinates of a bolt circle to a hundredth of a millimetre.
    let tolerance = (3.0 * small::NEAR * bounds.diagonal()).min(0.015);
    let mut groups: Vec<Vec<usize>> = Vec::new();
    for (index, feature) in features.iter().enumerate().skip(1).filter(|(_, feature)| !feature.shapes.is_empty()) {
        match groups.iter_mut().find(|group| are_alike(features[group[0]], feature, tolerance)) {
            Some(group) => group.push(index),
            None => groups.push(vec![index]),
        }
    }
    let hub = features.first().and_then(|base| round_axis(base));
    let search = |group: &Vec<usize>| {
        search::all(group.iter().map(|&index| Member::new(index, features[index])).collect(), hub, tolerance)
    };
    let mut patterns: Vec<Pattern> = groups.iter().filter(|group| group.len() > 2).flat_map(search).collect();
    patterns.sort_by_key(|pattern| pattern.members.iter().min().copied());
    patterns
}

fn are_alike(a: &Feature, b: &Feature, tolerance: f64) -> bool {
    let agrees = |(name, value): &(String, f64)| b.parameter(name).is_some_and(|v| (v - value).abs() <= tolerance);
    (&a.class, a.nature, a.shapes.len(), a.parameters.len()) == (&b.class, b.nature, b.shapes.len(), b.parameters.len())
        && a.parameters.iter().all(agrees)
}

/// A point on the axis of a round base, and its direction.
fn round_axis(base: &Feature) -> Option<(Vec3, Vec3)> {
    let shape = base.shapes.first()?;
    let frame = shape.sweep.frame();
    if shape.is_closed() {
        return Some((frame.origin, frame.z));
    }
    let [low, high] = shape.profile.corners();
    shape.profile.sides().all(|side| !side.is_line()).then(|| (frame.point(((low + high) / 2.0).push(0.0)), frame.z))
}
