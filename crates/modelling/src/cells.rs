//! Keeping the cellular model in step with the solved features.

use std::collections::BTreeSet;

use refeature_cellular::{CellularError, CellularModel, Nature, ShapeId, ViewId};
use refeature_geometry::{BasicShape, Bounds, Frame};
use rustc_hash::FxHashMap;

use crate::rule::member_name;
use crate::seams;
use crate::state::{Id, State};

/// A feature's volume, or one of a pattern's copies.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Body {
    pub node: Id,
    pub member: usize,
}

/// Which body each shape is. The order of shapes means nothing here: precedence decides a cell's nature.
#[derive(Clone, Debug)]
pub(crate) struct Owners {
    pub view: ViewId,
    pub bodies: FxHashMap<ShapeId, Body>,
}

#[derive(Clone, Debug)]
pub(crate) struct Cells {
    pub model: CellularModel,
    pub owners: Owners,
    /// How many bodies it has, and how many it had when its seams were laid.
    pub count: usize,
    planned: usize,
}

/// The bodies that an operation takes out and puts in.
#[derive(Default)]
pub(crate) struct Moves {
    pub gone: Vec<ShapeId>,
    pub come: Vec<Body>,
}

impl State {
    pub fn bodies(&self, node: Id) -> impl Iterator<Item = Body> + use<> {
        self.solved(node).map_or(0..0, |solved| solved.members()).map(move |member| Body { node, member })
    }

    pub fn all_bodies(&self) -> Vec<Body> {
        self.ids().flat_map(|node| self.bodies(node)).collect()
    }

    pub fn shape_of(&self, body: Body) -> Option<ShapeId> {
        self[body.node].derived.shapes.get(body.member.checked_sub(self.solved(body.node)?.first)?).copied()
    }

    pub fn name_of(&self, body: Body) -> String {
        member_name(&self[body.node].name, body.member)
    }

    pub fn basics(&self, body: Body) -> Vec<BasicShape> {
        self.solved(body.node).map(|solved| solved.shapes(body.member)).unwrap_or_default()
    }

    fn bounds(&self, body: Body) -> Bounds {
        Bounds::around(self.basics(body).iter().map(BasicShape::bounds))
    }

    /// What is large comes first, so that the rest meets it locally.
    fn by_size(&self, nodes: &[Id]) -> Vec<Id> {
        let mut nodes = nodes.to_vec();
        let size = |node| self.bodies(node).next().map_or(0.0, |body| self.bounds(body).diagonal());
        nodes.sort_by_cached_key(|&node| (std::cmp::Reverse(size(node).to_bits()), &self[node].name));
        nodes
    }

    /// The shape that a body had before this operation, if it has not moved.
    fn kept_shape(&self, body: Body) -> Option<ShapeId> {
        let before = self.derived_before(body.node);
        let old = before
            .solved
            .as_ref()
            .filter(|old| self.solved(body.node).is_some_and(|new| new.same_body(old, body.member)))?;
        before.shapes.get(body.member - old.first).copied()
    }

    pub fn moves(&self, touched: &[Id]) -> Moves {
        let mut moves = Moves::default();
        for &node in touched {
            let kept: BTreeSet<ShapeId> = self.bodies(node).filter_map(|body| self.kept_shape(body)).collect();
            moves.gone.extend(self.derived_before(node).shapes.iter().filter(|shape| !kept.contains(shape)));
            moves.come.extend(self.bodies(node).filter(|&body| self.kept_shape(body).is_none()));
        }
        moves
    }
}

impl Owners {
    fn new(model: &mut CellularModel) -> Self {
        Self { view: model.view("features"), bodies: FxHashMap::default() }
    }

    /// Inserts the bodies of some features, but for those that `kept` has a shape for.
    fn insert(
        &mut self,
        model: &mut CellularModel,
        state: &mut State,
        nodes: &[Id],
        kept: impl Fn(&State, Body) -> Option<ShapeId>,
    ) -> Result<(), CellularError> {
        for &node in nodes {
            let nature = state.solved(node).map_or(Nature::Additive, |solved| solved.form.nature());
            let mut shapes = Vec::new();
            for body in state.bodies(node) {
                let shape = match kept(state, body) {
                    Some(shape) => shape,
                    None => model.insert(self.view, &state.name_of(body), nature, &state.basics(body))?,
                };
                self.bodies.insert(shape, body);
                shapes.push(shape);
            }
            state.derive(node).shapes = shapes.into();
        }
        Ok(())
    }

    /// Takes out and puts in only the bodies that moved.
    pub fn update(
        &mut self,
        model: &mut CellularModel,
        state: &mut State,
        touched: &[Id],
        moves: &Moves,
    ) -> Result<(), CellularError> {
        moves.gone.iter().try_for_each(|&shape| model.remove(shape))?;
        let nodes = state.by_size(touched);
        self.insert(model, state, &nodes, State::kept_shape)
    }
}

impl Cells {
    pub fn new(tolerance: f64) -> Self {
        let mut model = CellularModel::new(tolerance);
        let owners = Owners::new(&mut model);
        Self { model, owners, count: 0, planned: 0 }
    }

    /// Whether the tolerance or the seams no longer suit the model, or it is less work to start again.
    pub fn is_outgrown(&self, state: &State, moves: &Moves) -> bool {
        let (come, count) = (moves.come.len(), self.count - moves.gone.len() + moves.come.len());
        let coarse = |&body: &Body| CellularModel::tolerance_for(&state.bounds(body)) > 16.0 * self.model.tolerance();
        (come > 0 && come == count)
            || (count > seams::WORTHWHILE && count > 2 * self.planned)
            || (come > seams::WORTHWHILE && 2 * come > count)
            || moves.come.iter().any(coarse)
    }

    /// The cells of all the bodies.
    pub fn afresh(state: &mut State) -> Result<Self, CellularError> {
        let bounds: Vec<Bounds> = state.all_bodies().into_iter().map(|body| state.bounds(body)).collect();
        let by_size = state.by_size(&state.ids().collect::<Vec<_>>());
        let mut as_made = by_size.clone();
        as_made.sort_by_key(|&node| state.solved(node).map(|solved| solved.instance.declaration.sequence));
        let tolerance = CellularModel::tolerance_for(&Bounds::around(bounds.iter().copied())).max(state.tolerance);
        let mut build = |model: &mut CellularModel, boxes: Vec<Bounds>, nodes: &[Id]| {
            let mut owners = Owners::new(model);
            let view = model.view("seams");
            model.transaction(|model| {
                for room in boxes {
                    let block = BasicShape::block(Frame::world().at(room.min), room.max - room.min);
                    model.insert(view, "a seam", Nature::Additive, &[block])?;
                }
                owners.insert(model, state, nodes, |_, _| None).map(|()| owners)
            })
        };
        let (model, owners) = CellularModel::evaluate(tolerance, |model| {
            // Seams only save time, so a model that one of them upsets does without.
            match (bounds.len() > seams::WORTHWHILE).then(|| build(model, seams::plan(&bounds), &by_size)) {
                Some(Ok(owners)) => Ok(owners),
                // Recognised features that barely touch have been evaluated once already, in the order that they were made.
                _ => build(model, Vec::new(), &by_size)
                    .or_else(|error| build(model, Vec::new(), &as_made).map_err(|_| error)),
            }
        })?;
        Ok(Self { model, owners, count: bounds.len(), planned: bounds.len() })
    }
}
