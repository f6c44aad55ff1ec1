//! Recognised features that their classes do not draw cannot follow their neighbours, so edits must not leave them behind.

use std::collections::{BTreeMap, BTreeSet};

use refeature_features::Feature;
use refeature_geometry::{BasicShape, Vec3};

use crate::cells::Body;
use crate::given::AXES;
use crate::state::Id;
use crate::{Change, Model};

/// For each such feature, its faces that are nowhere on the boundary, each as its basic shape and its label.
pub type OpenFaces = BTreeMap<String, BTreeSet<(usize, u64)>>;

impl Model {
    /// The faces of a feature, each with whether any of it is on the boundary.
    fn faces_on(&self, node: Id) -> BTreeMap<(usize, u64), bool> {
        let (scene, model, mut faces) = (self.scene(), &self.cells.model, BTreeMap::new());
        let Some(shape) = self.state.shape_of(Body { node, member: 0 }) else { return faces };
        for side in model.shape_boundary(shape) {
            let face = model.face(side.face);
            let Some(owner) = face.owner(shape) else { continue };
            *faces.entry((owner.basic, owner.label)).or_default() |=
                scene.nature(face.cells[0]) != scene.nature(face.cells[1]);
        }
        faces
    }

    pub fn open_faces(&self) -> OpenFaces {
        let is_rigid = |&id: &Id| {
            self.state.instance(id).filter(|it| it.declaration.settings.contains_key(AXES)).is_some_and(|it| {
                (it.fixed.is_some() || it.profile.is_some())
                    && it.class.nature == refeature_cellular::Nature::Subtractive
            })
        };
        let open = |id| self.faces_on(id).into_iter().filter_map(|(face, on)| (!on).then_some(face)).collect();
        self.state.ids().filter(is_rigid).map(|id| (self.state[id].name.clone(), open(id))).collect()
    }

    /// Why such a feature has lost its meaning since it had `open` faces among the `old` features, if one has.
    /// Those that the `change` names were moved on purpose.
    /// The names are its own, and that of what has moved.
    pub fn left_behind(
        &self,
        open: &OpenFaces,
        [old, new]: [&[Feature]; 2],
        change: &Change,
    ) -> Option<(Vec<String>, String)> {
        for (name, open) in open {
            let now = self.state.id(name).map(|id| self.faces_on(id)).unwrap_or_default();
            let sides = |features: &[Feature]| {
                Some(features.iter().find(|one| one.name == *name)?.shapes.first()?.profile.sides().count())
            };
            if open.iter().any(|face| now.get(face) == Some(&true)) && sides(old) == sides(new) {
                let message = format!("an open side of {name} would be covered, and its profile cannot follow");
                return Some((vec![name.clone()], message));
            }
        }
        let (now, tolerance): (BTreeMap<_, _>, _) =
            (new.iter().map(|one| (&one.name, one)).collect(), 4.0 * self.cells.model.tolerance());
        let pairs = old.iter().filter_map(|old| Some((old, *now.get(&old.name)?)));
        let (pairs, on) = (pairs.collect::<Vec<_>>(), |shapes: &[BasicShape], p: Vec3| {
            shapes.iter().any(|shape| shape.holds(p, -tolerance) && !shape.holds(p, tolerance))
        });
        let corners = |feature: &Feature| -> Vec<Vec3> {
            let shapes = feature.shapes.iter();
            shapes.flat_map(|it| it.profile.sides().map(|side| it.sweep.point(side.from(), it.travel / 2.0))).collect()
        };
        let is_fixed = |name: &str| self.state.solved_named(name).is_some_and(|solved| solved.instance.fixed.is_some());
        let moved: Vec<_> = pairs.iter().filter(|(old, new)| old.shapes != new.shapes).collect();
        pairs.iter().filter(|(old, _)| is_fixed(&old.name) && !change.after.contains_key(&old.name)).find_map(|(fixed, now)| {
            let corners: Vec<(Vec3, Vec3)> = corners(fixed).into_iter().zip(corners(now)).collect();
            let has_left = |old: &Feature, new: &Feature| {
                !is_fixed(&old.name) && corners.iter().any(|&(was, is)| on(&old.shapes, was) && !on(&new.shapes, is))
            };
            let (host, _) = moved.iter().find(|(old, new)| has_left(old, new))?;
            let (fixed, host) = (fixed.name.clone(), host.name.clone());
            let message = format!(
                "{fixed} lies on a face of {host} that would move, and its shape was recognised whole, so it cannot \
                 follow; move or remove it in the same batch"
            );
            Some((vec![fixed, host], message))
        })
    }
}
