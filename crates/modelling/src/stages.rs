//! The stages of a modelling operation (Bidarra and Bronsvoort, 1999, figure 5).

use std::collections::BTreeSet;
use std::sync::Arc;

use refeature_cellular::{CellularError, CellularModel, ShapeId};
use refeature_geometry::Bounds;

use crate::cells::{Body, Cells, Moves, Owners};
use crate::findings::Findings;
use crate::interactions::Scene;
use crate::precedence::{self, Overlaps, Pairs};
use crate::state::{Id, State, groups};
use crate::{IfInvalid, Mistake, Violation, dependencies, solving};

/// The interaction scope, as far as the cells showed it before the operation.
struct Scope {
    touched: Vec<Id>,
    moves: Moves,
    bodies: BTreeSet<Body>,
    overlaps: Pairs,
    places: Vec<Bounds>,
}

enum Stop {
    Cells(CellularError),
    Mistake(Mistake),
    /// The findings are not to be kept.
    Dropped(Findings),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Purpose {
    Operation(IfInvalid),
    /// Trying a hint, of which nothing is kept.
    Trial,
}

impl Purpose {
    pub fn keeps(self, violations: &[Violation]) -> bool {
        self == Self::Operation(IfInvalid::Hold) || (self != Self::Trial && violations.is_empty())
    }
}

/// No hint is worth making the model this many bodies larger than twice its size, and trying one takes long.
const TRIAL_GROWTH: usize = 200;
/// Each pattern has a limit, and many patterns together must not get round it.
const MAX_BODIES: usize = 50_000;

/// Evaluates what is dirty. The cells keep the result only if `purpose` says so; the state is the caller's to settle.
pub(crate) fn run(
    state: &mut State,
    cells: &mut Cells,
    standing: &Findings,
    purpose: Purpose,
) -> Result<Findings, Mistake> {
    let mut solved = 0;
    let mut violations = dependencies::analyse(state);
    if violations.is_empty() {
        violations = solving::solve(state, &mut solved)?;
    }
    if !violations.is_empty() {
        return Ok(Findings {
            violations,
            solved,
            evaluated: false,
            moved: Vec::new(),
            checked: 0,
            ..standing.clone()
        });
    }
    let scope = Scope::before(state, cells, standing);
    let count = cells.count - scope.moves.gone.len() + scope.moves.come.len();
    if count == 0 {
        return Err(Mistake::new(&[], "a model needs at least one feature"));
    }
    if count > MAX_BODIES {
        let cause = format!("with its patterns' copies it has {count} features, and the limit is {MAX_BODIES}");
        return Err(Mistake::new(&[], cause));
    }
    let known = if cells.count > 0 { cells.count } else { state.ids().count() + TRIAL_GROWTH };
    if purpose == Purpose::Trial && count > 2 * known + TRIAL_GROWTH {
        return Err(Mistake::new(&[], "it is too large to try"));
    }
    let finish = |state: &mut State, model: &CellularModel, owners: &Owners| {
        let findings = Findings { solved, ..scope.detect(state, model, owners, standing).map_err(Stop::Mistake)? };
        if purpose.keeps(&findings.violations) { Ok(findings) } else { Err(Stop::Dropped(findings)) }
    };
    let mut result = (!cells.is_outgrown(state, &scope.moves)).then(|| {
        cells.model.transaction(|model| {
            cells.owners.update(model, state, &scope.touched, &scope.moves).map_err(Stop::Cells)?;
            finish(state, model, &cells.owners)
        })
    });
    // Rounding can trip an update where it does not trip a fresh start.
    let result = result.take_if(|result| !matches!(result, Err(Stop::Cells(_)))).unwrap_or_else(|| {
        let fresh = Cells::afresh(state).map_err(Stop::Cells)?;
        finish(state, &fresh.model, &fresh.owners).inspect(|_| *cells = fresh)
    });
    match result {
        Ok(findings) => {
            cells.count = count;
            Ok(findings)
        }
        Err(Stop::Dropped(findings)) => Ok(findings),
        Err(Stop::Mistake(mistake)) => Err(mistake),
        Err(Stop::Cells(error)) => {
            Err(Mistake::new(&[error.shape.split('[').next().unwrap_or_default()], error.to_string()))
        }
    }
}

fn overlapping(model: &CellularModel, owners: &Owners, shapes: &[ShapeId]) -> Vec<Body> {
    shapes.iter().flat_map(|&shape| model.overlapping_set(shape)).map(|shape| owners.bodies[&shape]).collect()
}

impl Scope {
    fn before(state: &State, cells: &Cells, standing: &Findings) -> Self {
        let is_new =
            |&id: &Id| state.solved(id).map(Arc::as_ptr) != state.derived_before(id).solved.as_ref().map(Arc::as_ptr);
        let changed: Vec<Id> = state.rederived().filter(is_new).collect();
        // What depends on a feature that is attached elsewhere may overlap the same things in a new order.
        let rewired = changed.iter().copied().filter(|&id| state.is_rewired(id));
        let dependents = groups(rewired, |id| state.dependents(id).collect()).into_iter().flatten();
        let touched = state.by_name(dependents.filter(|&id| state.solved(id).is_some()).chain(changed.iter().copied()));
        let shapes = shapes_of(state, &touched);
        let (model, owners) = (&cells.model, &cells.owners);
        Self {
            moves: state.moves(&touched),
            bodies: overlapping(model, owners, &shapes).into_iter().chain(standing.suspects.iter().copied()).collect(),
            overlaps: precedence::overlaps(state, model, owners, &touched),
            places: shapes.iter().map(|&shape| model.shape(shape).bounds).collect(),
            touched,
        }
    }

    /// Settles precedence on the new cells, and looks for interactions within the scope.
    fn detect(
        &self,
        state: &mut State,
        model: &CellularModel,
        owners: &Owners,
        standing: &Findings,
    ) -> Result<Findings, Mistake> {
        let overlaps = Overlaps {
            before: self.overlaps.clone(),
            now: precedence::overlaps(state, model, owners, &self.touched),
            moved: self.moves.come.iter().map(|body| body.node).collect(),
        };
        precedence::update(state, &self.touched, &overlaps)?;
        let shapes = shapes_of(state, &self.touched);
        let mut bodies = self.bodies.clone();
        bodies.extend(
            overlapping(model, owners, &shapes).into_iter().chain(shapes.iter().map(|shape| owners.bodies[shape])),
        );
        bodies.retain(|&body| state.shape_of(body).is_some());
        let places = shapes.iter().map(|&shape| model.shape(shape).bounds).chain(self.places.iter().copied());
        let scene = Scene { state, model, owners, touched: self.touched.iter().copied().collect() };
        let findings =
            scene.detect(bodies.into_iter().collect(), Some(places.collect()).filter(|_| !standing.irregular));
        Ok(Findings { moved: self.moves.come.iter().map(|&body| state.name_of(body)).collect(), ..findings })
    }
}

fn shapes_of(state: &State, nodes: &[Id]) -> Vec<ShapeId> {
    nodes.iter().flat_map(|&id| state[id].derived.shapes.iter().copied()).collect()
}
