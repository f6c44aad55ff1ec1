//! Which of a feature's faces are on the part, and what its class says to that.

use std::collections::BTreeMap;

use refeature_cellular::{Extent, Nature, ShapeId};
use refeature_features::{Class, Feature};
use refeature_geometry::{ShapeFace, Sweep};

use crate::Cells;

/// How much of a face is on the part's boundary.
#[derive(Clone, Copy, Default, PartialEq)]
struct Cover {
    on: bool,
    off: bool,
}

pub struct Standing<'a> {
    feature: &'a Feature,
    class: &'a Class,
    /// Of its one basic shape. A feature of several has no named faces, and no conditions on them.
    faces: BTreeMap<ShapeFace, Cover>,
}

/// A face that no longer is where its feature needs it.
pub struct Lapse {
    /// Its name, if it has one.
    pub face: Option<String>,
    /// Whether it should be on the part, and is not. Otherwise it should be open, and is covered.
    pub is_missing: bool,
}

impl<'a> Standing<'a> {
    pub fn new(cells: &Cells, shape: ShapeId, feature: &'a Feature, class: &'a Class) -> Self {
        let mut faces = BTreeMap::<ShapeFace, Cover>::new();
        if feature.shapes.len() == 1 && !feature.is_bounded() {
            for side in cells.model.shape_boundary(shape) {
                let Some(owner) = cells.model.face(side.face).owner(shape) else { continue };
                let cover = faces.entry(ShapeFace::from_label(owner.label)).or_default();
                if cells.face_of(side.face).is_some() { cover.on = true } else { cover.off = true }
            }
        }
        Self { feature, class, faces }
    }

    /// The first thing that is wrong with it, and was not `before`.
    pub fn lapse_since(&self, before: Option<&Self>) -> Option<Lapse> {
        let before = before.filter(|old| old.class.name == self.class.name && old.faces.keys().eq(self.faces.keys()));
        let known = before.map(Self::broken).unwrap_or_default();
        let broken = self.broken().into_iter().find(|face| !known.contains(face));
        let turned = || {
            let mut faces = before?.faces.iter().filter(|_| self.feature.nature == Nature::Subtractive);
            faces.find(|&(&face, old)| self.is_free_end(face) && old.on != self.faces[&face].on).map(|(&face, _)| face)
        };
        let face = broken.or_else(turned)?;
        let condition = self.class.face_name(face).and_then(|name| self.class.boundary.get(name));
        let is_missing = condition.map_or(!self.faces[&face].on, |condition| condition.on);
        Some(Lapse { face: self.class.face_name(face).map(String::from), is_missing })
    }

    /// The faces that break their conditions.
    fn broken(&self) -> Vec<ShapeFace> {
        let (mut broken, mut hidden) = (Vec::new(), Vec::new());
        for (face, name) in self.class.faces() {
            let (Some(condition), Some(cover)) = (self.class.boundary.get(name), self.faces.get(&face)) else {
                continue;
            };
            let (some, others) = if condition.on { (cover.on, cover.off) } else { (cover.off, cover.on) };
            if condition.on && !some && matches!(face, ShapeFace::Side(_)) {
                hidden.push(face);
            } else if !some || (others && condition.extent == Extent::Completely) {
                broken.push(face);
            }
        }
        if hidden.len() > self.class.hidden {
            broken.extend(hidden);
        }
        broken
    }

    /// Whether a face is an end of a bore whose profile is free. No condition can name it, yet it says whether the
    /// bore goes through.
    fn is_free_end(&self, face: ShapeFace) -> bool {
        let (ShapeFace::Side(index), [shape]) = (face, &self.feature.shapes[..]) else { return false };
        let Some(side) = shape.profile.sides().nth(index) else { return false };
        let touches_axis = side.from().x.min(side.to().x) <= refeature_geometry::small::SAME * side.length();
        matches!(shape.sweep, Sweep::About(_)) && self.class.template().is_none() && touches_axis
    }
}
