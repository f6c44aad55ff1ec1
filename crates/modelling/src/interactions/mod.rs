//! Interaction detection: what the cells show to have happened to each feature's meaning.

mod boundary;
mod connectivity;
mod extent;
mod transmutation;

use std::collections::BTreeSet;

use refeature_cellular::{CellFace, CellId, CellularModel, FaceId, Nature};
use refeature_features::Interaction;
use refeature_geometry::{Bounds, ShapeFace};
use rustc_hash::FxHashSet;

use crate::cells::{Body, Owners};
use crate::declare::reattachments;
use crate::design::listed;
use crate::findings::Findings;
use crate::form::Solved;
use crate::state::{Id, State};
use crate::{Kind, Operation, Violation};

/// The cells, read in the order of precedence.
pub(crate) struct Scene<'a> {
    pub state: &'a State,
    pub model: &'a CellularModel,
    pub owners: &'a Owners,
    /// The features that the operation changed.
    pub touched: BTreeSet<Id>,
}

/// A cell face on the boundary of a body's shape.
#[derive(Clone, Copy)]
struct Patch {
    face: FaceId,
    basic: usize,
    label: ShapeFace,
    inner: CellId,
    outer: CellId,
    /// Whether it is on the model's boundary, with the body's own nature inside it.
    on: bool,
}

/// A body that is being checked.
struct Subject<'a> {
    scene: &'a Scene<'a>,
    body: Body,
    name: String,
    solved: &'a Solved,
    patches: Vec<Patch>,
}

impl Scene<'_> {
    /// Checks some bodies, and that the model hangs together at some places, or else everywhere.
    pub fn detect(&self, mut bodies: Vec<Body>, places: Option<Vec<Bounds>>) -> Findings {
        let near = places.map(|places| {
            let faces =
                places.iter().flat_map(|place| self.model.faces_near(&place.grown(2.0 * self.model.tolerance())));
            let mut faces: Vec<FaceId> = faces.collect();
            faces.sort_unstable();
            faces.dedup();
            faces
        });
        // A base is in every scope. One face near the edit shows that it still contributes, without walking it all.
        let mut contributing = FxHashSet::default();
        for &face in near.iter().flatten() {
            let sides = self.model.face_owner_list(face, self.owners.view).map(|owner| (owner.shape, !owner.outward));
            let on =
                sides.filter(|&(shape, front)| self.is_on(CellFace { face, front }, self.model.shape(shape).nature));
            contributing.extend(on.map(|(shape, _)| self.owners.bodies[&shape]));
        }
        let mut findings = self.connectivity(near.as_deref());
        let enclosed = std::mem::take(&mut findings.suspects);
        bodies.sort_by_key(|body| (&self.state[body.node].name, body.member));
        for &body in &bodies {
            let Some(solved) = self.state.solved(body.node) else { continue };
            let class = solved.form.class();
            let whole = [Interaction::Splitting, Interaction::VolumeClearance];
            let plain = class.boundary.is_empty()
                && class.parameters.values().all(|parameter| parameter.between.is_none())
                && !whole.iter().any(|interaction| solved.form.instance.forbids.contains(interaction));
            if !(plain && contributing.contains(&body)) {
                let subject =
                    Subject { scene: self, body, name: self.state.name_of(body), solved, patches: self.patches(body) };
                let found = subject.check(enclosed.contains(&body));
                findings.suspects.extend((!found.is_empty()).then_some(body));
                findings.violations.extend(found);
            }
        }
        findings.suspects.extend(enclosed);
        Findings { evaluated: true, checked: bodies.len(), ..findings }
    }

    fn owners(&self, cell: CellId) -> impl Iterator<Item = Body> {
        self.model.owner_list(cell, self.owners.view).map(|shape| self.owners.bodies[&shape])
    }

    /// The last in a cell's owner list, which gives it its nature.
    fn decider(&self, cell: CellId) -> Option<Body> {
        self.owners(cell).max_by_key(|body| (self.state.precedence(body.node), body.member))
    }

    fn nature_of(&self, body: Body) -> Nature {
        self.state.solved(body.node).map_or(Nature::Subtractive, |solved| solved.form.nature())
    }

    pub fn nature(&self, cell: CellId) -> Nature {
        self.decider(cell).map_or(Nature::Subtractive, |body| self.nature_of(body))
    }

    fn is_on(&self, inner: CellFace, nature: Nature) -> bool {
        self.nature(self.model.cell_of(inner)) == nature && self.nature(self.model.cell_of(inner.partner())) != nature
    }

    fn patches(&self, body: Body) -> Vec<Patch> {
        let Some(shape) = self.state.shape_of(body) else { return Vec::new() };
        let dressed = self.state.solved(body.node).and_then(|solved| solved.form.dressed()?.ok());
        let patch = |side: CellFace| {
            let owner = self.model.face(side.face).owner(shape)?;
            let (inner, outer) = (self.model.cell_of(side), self.model.cell_of(side.partner()));
            let (label, on) = (ShapeFace::from_label(owner.label), self.is_on(side, self.nature_of(body)));
            let (basic, label) = dressed
                .as_ref()
                .map_or((owner.basic, label), |it| (0, crate::dressing::sharp_face(it, owner.basic, label)));
            Some(Patch { face: side.face, basic, label, inner, outer, on })
        };
        self.model.shape_boundary(shape).into_iter().filter_map(patch).collect()
    }

    /// Each once, and those that the operation changed first.
    fn ranked(&self, bodies: impl IntoIterator<Item = Body>) -> Vec<Body> {
        let mut bodies: Vec<Body> = bodies.into_iter().collect();
        bodies.sort_by_key(|body| (&self.state[body.node].name, body.member));
        bodies.dedup();
        bodies.sort_by_cached_key(|body| !self.touched.contains(&body.node));
        bodies
    }

    fn names(&self, bodies: &[Body]) -> String {
        listed(bodies.iter().map(|&body| self.state.name_of(body)))
    }

    /// A violation, with the remedies that any interaction may have.
    fn violation(&self, interaction: Interaction, body: Body, causes: &[Body], message: String) -> Violation {
        let state = self.state;
        let features = std::iter::once(&body).chain(causes).map(|&body| state.name_of(body));
        let mut violation = Violation::new(Kind::Interaction(interaction), features, message);
        let Some(solved) = state.solved(body.node) else { return violation };
        let (name, original) = (&state[body.node].name, &solved.form.original);
        violation = violation.try_each(reattachments(state, body, causes));
        let later = |cause: &&Body| {
            self.nature_of(**cause) != self.nature_of(body)
                && solved.instance.after.iter().all(|name| *name != state[cause.node].name)
                && state.precedence(cause.node) > state.precedence(body.node)
        };
        for cause in causes.iter().filter(later).take(1) {
            let after: Vec<&str> =
                solved.instance.after.iter().chain([&state[cause.node].name]).map(String::as_str).collect();
            violation = violation.try_each([Operation::set(name, "after", after.join(","))]);
        }
        if matches!(
            interaction,
            Interaction::Splitting | Interaction::VolumeClearance | Interaction::Geometric | Interaction::Closure
        ) {
            let allowed = solved.form.instance.declaration.settings.get("allow").map(String::as_str);
            let allowed: Vec<&str> = allowed.into_iter().chain([interaction.name()]).collect();
            violation = violation.or_else(Operation::set(original, "allow", allowed.join(",")));
        }
        violation
    }
}

impl Subject<'_> {
    fn forbids(&self, interaction: Interaction) -> bool {
        self.solved.form.instance.forbids.contains(&interaction)
    }

    fn violation(&self, interaction: Interaction, causes: &[Body], message: String) -> Violation {
        self.scene.violation(interaction, self.body, causes, message)
    }

    /// An absorbed or transmuted feature is reported as that alone: all else that is wrong with it follows.
    fn check(&self, enclosed: bool) -> Vec<Violation> {
        if !self.patches.iter().any(|patch| patch.on) {
            return self.forbids(Interaction::Absorption).then(|| self.absorption()).into_iter().collect();
        }
        let broken = self.broken_conditions();
        let may_transmute = !broken.is_empty() && self.forbids(Interaction::Transmutation);
        if let Some(violation) = may_transmute.then(|| self.transmutation(&broken)).flatten() {
            return vec![violation];
        }
        let mut violations: Vec<Violation> = self.volume_clearance().into_iter().collect();
        violations.extend(self.boundary_violations(&broken, enclosed));
        violations.extend(self.geometric().into_iter().chain(self.splitting()));
        violations
    }

    /// The other bodies that take the place of the boundary at some patches.
    fn intruders(&self, patches: impl Iterator<Item = Patch>) -> Vec<Body> {
        let (scene, nature) = (self.scene, self.solved.form.nature());
        let at = |patch: Patch| {
            let cell = if scene.nature(patch.inner) == nature { patch.outer } else { patch.inner };
            scene.decider(cell).filter(|&other| other != self.body)
        };
        scene.ranked(patches.filter(|patch| !patch.on).filter_map(at))
    }
}
