//! What a model tells about itself.

use std::collections::BTreeMap;

use refeature_cellular::Nature;
use refeature_features::{Feature, Interaction, Parameters, PatternKind};
use refeature_geometry::Vec3;

use crate::cells::Body;
use crate::instance::Instance;
use crate::state::{Declared, Id, State};
use crate::{Design, Entity, Model, Operation};

/// A pattern, and its members: what it repeats, then its copies.
#[derive(Clone, Debug, PartialEq)]
pub struct Repeat {
    pub name: String,
    pub kind: PatternKind,
    pub members: Vec<String>,
    pub parameters: Parameters,
    pub expressions: Vec<(String, String)>,
}

/// The sizes that are written as expressions, and those.
fn expressions(instance: &Instance) -> Vec<(String, String)> {
    let is_expression = |key: &String| {
        instance.values.get(key).or(instance.dressing.get(key)).is_some_and(|formula| !formula.names().is_empty())
    };
    instance.declaration.settings.clone().into_iter().filter(|(key, _)| is_expression(key)).collect()
}

fn feature(state: &State, body: Body) -> Option<Feature> {
    let solved = state.solved(body.node)?;
    let feature = solved.form.class().feature(solved.form.parameters(), solved.shapes(body.member));
    Some(feature.named(state.name_of(body)))
}

impl Model {
    pub fn design(&self) -> Design {
        let state = &self.state;
        state.ids().filter_map(|id| Some((state[id].name.clone(), state[id].declared.as_ref()?.entity()))).collect()
    }

    pub(crate) fn in_precedence(&self) -> Vec<Id> {
        let mut ids: Vec<Id> = self.state.ids().filter(|&id| self.state.solved(id).is_some()).collect();
        ids.sort_by_key(|&id| self.state.precedence(id));
        ids
    }

    /// In order of precedence. While a model cannot be solved, they are as they last were.
    pub fn features(&self) -> Vec<Feature> {
        let evaluated = |body: Body| {
            let solved = self.state.solved(body.node)?;
            let mut feature = feature(&self.state, body)?;
            feature.attributes = solved.form.instance.attributes.clone().into_iter().collect();
            let Instance { placings, lists, .. } = &*solved.instance;
            let places =
                |key: &String| placings.contains_key(key) || lists.contains_key(key) || key == "after" || key == "of";
            feature.placement =
                solved.instance.declaration.settings.clone().into_iter().filter(|(key, _)| places(key)).collect();
            feature.expressions = expressions(&solved.instance);
            feature.expressions.retain(|(key, _)| feature.parameters.iter().any(|(own, _)| own == key));
            Some(feature)
        };
        self.in_precedence().into_iter().flat_map(|id| self.state.bodies(id)).filter_map(evaluated).collect()
    }

    /// The same features, without what was declared for them.
    pub fn shaped(&self) -> Vec<Feature> {
        let bodies = self.in_precedence().into_iter().flat_map(|id| self.state.bodies(id));
        bodies.filter_map(|body| feature(&self.state, body)).collect()
    }

    /// The features that a batch would leave, valid or not. None if they cannot be solved, or break a limit.
    pub fn shaped_after(&mut self, batch: &[Operation]) -> Option<Vec<Feature>> {
        self.with_edited(batch, |state| {
            crate::solving::solve(state, &mut 0).ok()?.is_empty().then_some(())?;
            Some(state.all_bodies().into_iter().filter_map(|body| feature(state, body)).collect())
        })
    }

    pub fn entity(&self, name: &str) -> Option<Entity> {
        self.state.declared(name).map(Declared::entity)
    }

    pub fn tolerance(&self) -> f64 {
        self.cells.model.tolerance()
    }

    /// Whether a feature lets an interaction happen.
    pub fn allows(&self, feature: &str, interaction: Interaction) -> bool {
        let instance = self.state.id(feature).and_then(|id| self.state.instance(id));
        instance.is_some_and(|instance| !instance.forbids.contains(&interaction))
    }

    /// Whether a feature's declaration has a setting.
    pub fn is_set(&self, feature: &str, key: &str) -> bool {
        let instance = self.state.id(feature).and_then(|id| self.state.instance(id));
        instance.is_some_and(|instance| instance.declaration.settings.contains_key(key))
    }

    /// Whether a feature was written down as it was recognised, with a shape that cannot follow its neighbours.
    pub fn is_frozen(&self, feature: &str) -> bool {
        let instance = self.state.id(feature).and_then(|id| self.state.instance(id));
        instance.is_some_and(|it| it.axes.is_some() && (it.fixed.is_some() || it.profile.is_some()))
    }

    /// For each copy that a pattern makes, the name of the pattern.
    pub fn copies(&self) -> BTreeMap<String, String> {
        let copies = self.state.all_bodies().into_iter().filter(|body| body.member > 0);
        copies.map(|body| (self.state.name_of(body), self.state[body.node].name.clone())).collect()
    }

    pub fn patterns(&self) -> Vec<Repeat> {
        let state = &self.state;
        let repeat = |id: Id| {
            let kind = state.solved(id)?.instance.class.pattern.as_ref()?.kind;
            let seed = |id: &Id| state.id(state.solved(*id)?.instance.seed.as_ref()?);
            let line: Vec<Id> = std::iter::successors(Some(id), seed).collect();
            let members = line.into_iter().rev().flat_map(|id| state.bodies(id)).map(|body| state.name_of(body));
            Some(Repeat {
                name: state[id].name.clone(),
                kind,
                members: members.collect(),
                parameters: state.solved(id)?.values.clone(),
                expressions: expressions(&state.solved(id)?.instance),
            })
        };
        self.in_precedence().into_iter().filter_map(repeat).collect()
    }

    /// The value of a named parameter, or of `feature.parameter`.
    pub fn value(&self, name: &str) -> Option<f64> {
        self.state.value(name)
    }

    /// Where a feature's own frame is.
    pub fn origin(&self, feature: &str) -> Option<Vec3> {
        Some(self.state.solved_named(feature)?.frames[0].origin)
    }

    /// The model constraints, and the settings of features, that give way to stronger constraints.
    pub fn overruled(&self) -> Vec<String> {
        let (state, mut names) = (&self.state, Vec::new());
        for id in state.by_name(state.ids()) {
            let node = &state[id];
            names.extend(node.derived.unmet.then(|| node.name.clone()));
            names.extend(
                node.derived.solved.iter().flat_map(|it| &it.overruled).map(|key| format!("{}.{key}", node.name)),
            );
        }
        names
    }

    /// The volume of the material.
    pub fn volume(&self) -> f64 {
        let scene = self.scene();
        self.cells
            .model
            .cells()
            .filter(|&(id, _)| scene.nature(id) == Nature::Additive)
            .map(|(_, cell)| cell.volume)
            .sum()
    }

    /// The volume that each set of features has to itself in the cells.
    pub fn volumes_by_owners(&self) -> BTreeMap<Vec<String>, f64> {
        let (model, owners, mut volumes) = (&self.cells.model, &self.cells.owners, BTreeMap::new());
        for (id, cell) in model.cells() {
            let mut names: Vec<String> =
                model.owner_list(id, owners.view).map(|shape| self.state.name_of(owners.bodies[&shape])).collect();
            names.sort_unstable();
            *volumes.entry(names).or_default() += cell.volume;
        }
        volumes.remove(&Vec::new());
        volumes
    }
}
