//! Boundary constraints: topologic interactions, and boundary clearance.

use refeature_cellular::{Extent, Nature};
use refeature_features::{BoundaryCondition, Class, FREE_SIDES, Interaction, NamedFace};
use refeature_geometry::ShapeFace;

use super::{Patch, Subject};
use crate::Violation;
use crate::design::listed;

/// A boundary condition that does not hold.
pub(super) struct Broken<'a> {
    pub face: &'a str,
    pub condition: BoundaryCondition,
    pub patches: Vec<Patch>,
}

/// The conditions of a class that fail, where `lies_in` says which of its faces a patch is part of.
pub(super) fn broken<'a>(
    class: &'a Class,
    faces: &[NamedFace],
    patches: &[Patch],
    lies_in: impl Fn(usize, &NamedFace) -> bool,
) -> Vec<Broken<'a>> {
    let (mut broken, mut hidden) = (Vec::new(), 0);
    for (name, &condition) in &class.boundary {
        let is_side = |face: &NamedFace| matches!(face.face, ShapeFace::Side(_));
        let is_wall =
            |face: &NamedFace| class.needs_profile() && is_side(face) && !class.boundary.contains_key(&face.name);
        let own: Vec<&NamedFace> =
            faces.iter().filter(|face| face.name == *name || (name == FREE_SIDES && is_wall(face))).collect();
        let within = (0..patches.len()).filter(|&index| own.iter().any(|face| lies_in(index, face)));
        let patches: Vec<Patch> = within.map(|index| patches[index]).collect();
        let meeting = patches.iter().filter(|patch| patch.on == condition.on).count();
        if own.is_empty() || meeting >= if condition.extent == Extent::Partly { 1 } else { patches.len() } {
            continue;
        }
        if condition.on && meeting == 0 && is_side(own[0]) && hidden < class.hidden {
            hidden += 1;
        } else {
            broken.push(Broken { face: name, condition, patches });
        }
    }
    broken
}

impl Subject<'_> {
    pub(super) fn broken_conditions(&self) -> Vec<Broken<'_>> {
        let form = &self.solved.form;
        let lies_in = |index: usize, face: &NamedFace| {
            (self.patches[index].basic, self.patches[index].label) == (face.basic, form.shape_face(face))
        };
        broken(form.class(), &form.instance.faces, &self.patches, lies_in)
    }

    /// The bodies whose material stands against the faces of a cut that should be open.
    pub(super) fn obstructions(&self, broken: &[&Broken]) -> Vec<crate::cells::Body> {
        let closed = broken.iter().flat_map(|broken| &broken.patches).filter(|patch| patch.on);
        self.scene.ranked(closed.filter_map(|patch| self.scene.decider(patch.outer)))
    }

    pub(super) fn faces_of(&self, broken: &[&Broken]) -> String {
        listed(broken.iter().map(|broken| format!("{}.{}", self.name, broken.face)))
    }

    /// An enclosed feature has been reported as a closure, which says all about the faces that should be open.
    pub(super) fn boundary_violations(&self, broken: &[Broken], enclosed: bool) -> Vec<Violation> {
        let (scene, class) = (self.scene, &self.solved.form.class().name);
        let is_cut = self.solved.form.nature() == Nature::Subtractive;
        let clears = is_cut && (enclosed || self.forbids(Interaction::BoundaryClearance));
        let (closed, rest): (Vec<&Broken>, Vec<&Broken>) = broken.iter().partition(|one| clears && !one.condition.on);
        let mut violations = Vec::new();
        if !closed.is_empty() && !enclosed {
            let causes = self.obstructions(&closed);
            let share = if closed.iter().flat_map(|one| &one.patches).all(|patch| patch.on) { "" } else { "partly " };
            let (faces, by) = (self.faces_of(&closed), scene.names(&causes));
            let message = format!("{faces} is {share}covered by {by}, but must be open in a {class}");
            violations.push(self.violation(Interaction::BoundaryClearance, &causes, message));
        }
        if let Some(first) = rest.first() {
            let alike: Vec<&Broken> = rest.iter().copied().filter(|one| one.condition == first.condition).collect();
            let patches = || alike.iter().flat_map(|one| one.patches.iter().copied());
            let (causes, effect) = if first.condition.on {
                let causes = self.intruders(patches());
                let share = if patches().any(|patch| patch.on) { "part of it" } else { "it" };
                let effect = match scene.names(&causes) {
                    names if names.is_empty() => format!("{share} lies outside the part"),
                    names => format!("{share} is lost to {names}"),
                };
                (causes, effect)
            } else if is_cut {
                let causes = self.obstructions(&alike);
                (causes.clone(), format!("it is covered by {}", scene.names(&causes)))
            } else {
                let causes = scene.ranked(patches().filter_map(|patch| scene.decider(patch.outer)));
                (causes, "it stands against no material".to_owned())
            };
            let (faces, condition) = (self.faces_of(&alike), first.condition);
            let message = format!("{faces} must be {condition} the boundary in a {class}, but {effect}");
            violations.push(self.violation(Interaction::Topologic, &causes, message));
        }
        violations
    }
}
