//! Interactions with a feature as a whole: absorption, volume clearance, geometric and splitting.

use petgraph::unionfind::UnionFind;
use refeature_cellular::{CellId, Nature};
use refeature_features::{Interaction, NamedFace};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Patch, Subject};
use crate::cells::Body;
use crate::design::number;
use crate::element::{Sort, parallel};
use crate::state::{Id, reaches};
use crate::{Operation, Violation};

impl Subject<'_> {
    fn cells(&self) -> Vec<CellId> {
        self.scene.state.shape_of(self.body).map(|shape| self.scene.model.extent(shape)).unwrap_or_default()
    }

    /// A feature, or the one that it is a copy of.
    fn original(&self, node: Id) -> Id {
        let state = self.scene.state;
        state.solved(node).and_then(|solved| state.id(&solved.form.original)).unwrap_or(node)
    }

    /// The features that one is attached to.
    fn hosts(&self, node: Id) -> Vec<Id> {
        let (state, node) = (self.scene.state, self.original(node));
        let hosts = state.instance(node).into_iter().flat_map(|instance| instance.hosts());
        hosts.filter_map(|host| Some(self.original(state.id(host)?))).collect()
    }

    /// Whether a body is attached to this one, directly or on top of others, and so is meant to be where it is.
    fn carries(&self, other: Body) -> bool {
        let is_additive = |node| self.scene.nature_of(Body { node, member: 0 }) == Nature::Additive;
        let hosts = |node| if node == other.node || is_additive(node) { self.hosts(node) } else { Vec::new() };
        reaches(other.node, self.original(self.body.node), hosts)
    }

    pub(super) fn absorption(&self) -> Violation {
        let (scene, name, nature) = (self.scene, &self.name, self.solved.form.nature());
        let others = self.cells().into_iter().filter_map(|cell| {
            let twin = scene.owners(cell).filter(|&other| other != self.body && scene.nature_of(other) == nature);
            let twin = twin.max_by_key(|other| (scene.state.precedence(other.node), other.member));
            if scene.nature(cell) == nature { twin } else { scene.decider(cell) }
        });
        let causes = scene.ranked(others);
        let message = match scene.names(&causes) {
            names if names.is_empty() => format!("{name} lies outside the part, and leaves no face on it"),
            names => format!("{name} is absorbed by {names}, and leaves no face on the part"),
        };
        let remove = Operation::remove(&scene.state[self.body.node].name);
        self.violation(Interaction::Absorption, &causes, message).or_else(remove)
    }

    pub(super) fn volume_clearance(&self) -> Option<Violation> {
        let scene = self.scene;
        (self.solved.form.nature() == Nature::Subtractive && self.forbids(Interaction::VolumeClearance))
            .then_some(())?;
        let filled = self.cells().into_iter().filter(|&cell| scene.nature(cell) == Nature::Additive);
        let filled = filled.filter_map(|cell| Some((scene.decider(cell)?, scene.model.cell(cell).volume)));
        let (causes, volumes): (Vec<Body>, Vec<f64>) = filled.filter(|&(body, _)| !self.carries(body)).unzip();
        let causes = Some(scene.ranked(causes)).filter(|causes| !causes.is_empty())?;
        let (volume, class) =
            (number((volumes.iter().sum::<f64>() * 1e3).round() / 1e3), &self.solved.form.class().name);
        let (name, names) = (&self.name, scene.names(&causes));
        let message = format!("{volume} mm³ of {name} is filled by {names}, but a {class} must stay clear");
        Some(self.violation(Interaction::VolumeClearance, &causes, message))
    }

    /// So is a chamfer on a hole's mouth, a wider cut of the same class on the same axis, and the draft of a wall
    /// that a feature is attached to.
    fn is_meant_to_shorten(&self, other: Body) -> bool {
        let Some(solved) = self.scene.state.solved(other.node) else { return false };
        let (own, its) = (&self.solved.frames[self.body.member], &solved.frames[other.member]);
        let is_a_step = solved.form.class().name == self.solved.form.class().name
            && parallel(own.z, its.z)
            && own.local(its.origin).xy().norm() <= self.scene.model.tolerance();
        self.carries(other)
            || is_a_step
            || solved.form.dressed().is_some() && self.hosts(self.body.node).contains(&self.original(other.node))
    }

    /// A size between two faces is real only if the feature's faces on the boundary reach both.
    pub(super) fn geometric(&self) -> Option<Violation> {
        let (scene, model) = (self.scene, self.scene.model);
        self.forbids(Interaction::Geometric).then_some(())?;
        self.solved.form.class().parameters.iter().find_map(|(key, parameter)| {
            let (mut lost, mut causes) = (0.0, Vec::new());
            let ends =
                parameter.between.iter().flatten().filter_map(|face| self.solved.element(self.body.member, face));
            for end in ends.filter(|end| end.sort == Sort::Plane) {
                let span = |patch: &Patch| model.face(patch.face).region.span(end.direction);
                let reach = self
                    .patches
                    .iter()
                    .filter(|patch| patch.on)
                    .map(span)
                    .fold(f64::MIN, |most, (_, high)| most.max(high));
                // Traced edges are good to some tens of tolerances.
                let (short, slack) = (end.point.dot(&end.direction) - reach, 100.0 * model.tolerance());
                let beyond = |patch: &&Patch| {
                    let (low, high) = span(patch);
                    high > reach + slack && high - low > slack
                };
                let intruders =
                    if short > slack { self.intruders(self.patches.iter().filter(beyond).copied()) } else { continue };
                if intruders.is_empty() || !intruders.iter().all(|&other| self.is_meant_to_shorten(other)) {
                    lost += short;
                    causes.extend(intruders);
                }
            }
            let (nominal, causes) = (*self.solved.form.values.get(key).filter(|_| lost > 0.0)?, scene.ranked(causes));
            let because = match scene.names(&causes) {
                names if names.is_empty() => "it reaches out of the part".to_owned(),
                names => format!("the rest is lost to {names}"),
            };
            let (name, actual) = (&self.name, number(((nominal - lost) * 1e3).round() / 1e3));
            let message = format!("{name}.{key} is {}, but only {actual} of it is left: {because}", number(nominal));
            Some(self.violation(Interaction::Geometric, &causes, message))
        })
    }

    /// Faces that should be open take no part in this: what closes them is reported in its own right.
    pub(super) fn splitting(&self) -> Option<Violation> {
        let (scene, model, form) = (self.scene, self.scene.model, &self.solved.form);
        self.forbids(Interaction::Splitting).then_some(())?;
        let is_open = |face: &&NamedFace| form.class().boundary.get(&face.name).is_some_and(|condition| !condition.on);
        let open: Vec<_> =
            form.instance.faces.iter().filter(is_open).map(|face| (face.basic, form.shape_face(face))).collect();
        let walls: Vec<Patch> =
            self.patches.iter().copied().filter(|patch| !open.contains(&(patch.basic, patch.label))).collect();
        let (mut together, mut first_at) = (UnionFind::new(walls.len()), FxHashMap::default());
        let on = || walls.iter().enumerate().filter(|(_, patch)| patch.on);
        for (index, patch) in on() {
            for edge in model.face(patch.face).edges() {
                together.union(index, *first_at.entry(edge).or_insert(index));
            }
        }
        let pieces = on().map(|(index, _)| together.find(index)).collect::<FxHashSet<_>>().len();
        let causes = (pieces > 1).then(|| self.intruders(walls.iter().copied()))?;
        // A groove that is attached to a boss is meant to part its wall.
        (causes.is_empty() || !causes.iter().all(|&cause| self.carries(cause))).then(|| {
            let by = if causes.is_empty() { "a gap in the part".to_owned() } else { scene.names(&causes) };
            self.violation(
                Interaction::Splitting,
                &causes,
                format!("{} is split into {pieces} pieces by {by}", self.name),
            )
        })
    }
}
