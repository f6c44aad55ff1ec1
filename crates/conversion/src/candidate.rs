//! Volumes of air that might be features, before any class has named them.

use std::rc::Rc;

use refeature_features::Kind;
use refeature_geometry::{BasicShape, Carrier, Region, ShapeFace, Side, Sweep, Vec2, Vec3, left};

use crate::range::{Range, spread, union};
use crate::{Part, Sample, Stock};

#[derive(Clone, Debug)]
pub(crate) struct Candidate {
    pub kind: Kind,
    /// The shape that classes are matched with: as large as it can be, and as if its edges were sharp.
    pub nominal: BasicShape,
    /// The volume, where it is not just the nominal shape.
    pub shapes: Vec<BasicShape>,
    /// A larger volume that is also air, to take if this one leaves scrap behind.
    pub spare: Vec<BasicShape>,
    /// Drafted walls, each with the face of the nominal shape that it leans away from.
    pub leaning: Vec<Touch>,
    /// What only its finder knows.
    pub measures: Vec<(&'static str, f64)>,
}

pub(crate) fn kind_of(sweep: &Sweep) -> Kind {
    if matches!(sweep, Sweep::Along(_)) { Kind::Extrude } else { Kind::Revolve }
}

impl Candidate {
    pub fn new(shape: BasicShape) -> Self {
        let kind = kind_of(&shape.sweep);
        Self { kind, nominal: shape, shapes: Vec::new(), spare: Vec::new(), leaning: Vec::new(), measures: Vec::new() }
    }

    /// Whether it is an extrusion along none of the stock's edges.
    pub fn is_slanted(&self, stock: &Stock) -> bool {
        self.kind == Kind::Extrude && !stock.is_axis(self.nominal.sweep.frame().z)
    }

    pub fn with(mut self, measure: &'static str, value: f64) -> Self {
        self.measures.push((measure, value));
        self
    }
}

/// A face of a shape, and a face of the part that lies on it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Touch {
    pub own: ShapeFace,
    pub face: usize,
}

/// The faces of the part that lie on a shape's faces.
#[derive(Clone, Debug, Default)]
pub(crate) struct Contact {
    pub pairs: Vec<Touch>,
    /// Points of those faces that do not lie there, each with its face.
    pub beyond: Rc<Vec<(usize, Vec3)>>,
}

impl Contact {
    pub fn new(part: &Part, shape: &BasicShape) -> Self {
        let (mut pairs, mut beyond, probe) = (Vec::new(), Vec::new(), shape.probe(part.tolerance));
        let swept = |region: &Region| {
            region.surface.is_plane()
                || shape.sweep.carrier(&region.surface, &region.bounds, 3.0 * part.tolerance).is_some()
        };
        for (index, face) in part.near(probe.bounds).filter(|(_, face)| swept(&face.region)) {
            let before = pairs.len();
            let face_at = |sample: &Sample| probe.face_at(sample.point, sample.normal, part.tolerance);
            if face.samples_near(probe.bounds.grown(3.0 * part.tolerance)).all(|sample| face_at(sample).is_none()) {
                continue;
            }
            for sample in face.samples() {
                match face_at(sample).map(|own| Touch { own, face: index }) {
                    Some(found) if !pairs[before..].contains(&found) => pairs.push(found),
                    Some(_) => {}
                    None => beyond.push((index, sample.point)),
                }
            }
        }
        Self { pairs, beyond: Rc::new(beyond) }
    }

    pub fn touches(&self, face: ShapeFace) -> bool {
        self.pairs.iter().any(|pair| pair.own == face)
    }

    /// The faces of the part that the shape's sides sweep.
    pub fn walls(&self) -> impl Iterator<Item = usize> {
        self.pairs.iter().filter(|pair| matches!(pair.own, ShapeFace::Side(_))).map(|pair| pair.face)
    }

    /// The same contact, after a shape's faces have been renumbered.
    pub fn renamed(&self, rename: impl Fn(ShapeFace) -> ShapeFace) -> Self {
        Self {
            pairs: self.pairs.iter().map(|&Touch { own, face }| Touch { own: rename(own), face }).collect(),
            beyond: self.beyond.clone(),
        }
    }
}

/// The shape with one open face moved in to where `walls` end, or none if it is there already or cannot move.
pub(crate) fn tightened(part: &Part, shape: &BasicShape, face: ShapeFace, walls: &[usize]) -> Option<BasicShape> {
    let (frame, tolerance) = (shape.sweep.frame(), part.tolerance);
    let span = |direction: Vec3| {
        let spans = walls.iter().map(|&wall| part.faces[wall].region.span(direction));
        Range::above(frame.origin.dot(&direction), union(spans))
    };
    let along = |from: f64, to: f64| {
        let shorter = from > 4.0 * tolerance || to < shape.travel - 4.0 * tolerance;
        (shorter && to - from > 4.0 * tolerance).then(|| BasicShape {
            clip: shape.clip.clone(),
            ..BasicShape::new(shape.sweep, shape.profile.clone(), from, to)
        })
    };
    let index = match face {
        ShapeFace::Start => return along(span(frame.z).low.max(0.0), shape.travel),
        ShapeFace::End => return along(0.0, span(frame.z).high.min(shape.travel)),
        ShapeFace::Side(index) => index,
        ShapeFace::Clip(_) => return None,
    };
    let mut sides = shape.profile.loops.first()?.clone();
    let around = [index + sides.len() - 1, index, index + 1].map(|k| k % sides.len());
    let [before, open, after] = around.map(|k| sides[k].clone());
    (index < sides.len() && before.is_line() && open.is_line() && after.is_line()).then_some(())?;
    let out: Vec2 = -left(open.tangent(0.0));
    let level = match shape.sweep {
        Sweep::Along(_) => span(frame.direction(out.push(0.0))).high,
        Sweep::About(_) => {
            spread(walls.iter().flat_map(|&wall| part.faces[wall].outline()).map(|p| shape.sweep.flatten(p).dot(&out)))
                .high
        }
    };
    let line = Carrier::Line { point: out * level, direction: open.tangent(0.0) };
    let [from, to] = [&before, &after]
        .map(|side| side.carrier().meet(&line, tolerance).next().filter(|p| side.distance(*p) <= tolerance));
    let corners = [before.from(), from?, to?, after.to()];
    let real = corners.windows(2).all(|pair| (pair[1] - pair[0]).norm() > 4.0 * tolerance);
    (real && level < open.from().dot(&out) - 4.0 * tolerance).then_some(())?;
    (0..3).for_each(|k| sides[around[k]] = Side::Line { from: corners[k], to: corners[k + 1] });
    let mut tight = shape.clone();
    tight.profile.loops[0] = sides;
    Some(tight)
}
