//! Following an edit in another view: faces that lay on each other are linked, and the fewest settings are changed
//! that bring this model's faces to where the other view's have gone.

use std::collections::{BTreeMap, BTreeSet};

use indexmap::IndexMap;
use nalgebra::{DMatrix, DVector};
use refeature_cellular::FaceId;
use refeature_features::Formula;
use refeature_geometry::{BasicShape, Bounds, ShapeFace, Vec3, small};

use crate::cells::Body;
use crate::design::exact;
use crate::rearrange::plus;
use crate::rule::{Rule, split_amount};
use crate::state::{Declared, Id, State};
use crate::{Kind, Model, Operation, solving};

/// How many points of a face tell where it is; a cylinder needs more than a plane's three.
const POINTS: usize = 6;
/// Faces move almost in proportion to settings, so Gauss-Newton needs few steps.
const STEPS: usize = 8;
/// Of the features whose faces stay, no more than this many may change to keep them so. Each costs a few solutions.
const HELPERS: usize = 24;

/// Each takes in the settings of more features. After them, sizes that are expressions may change too.
const ROUNDS: usize = 3;

type Values = IndexMap<String, f64>;

/// How far a face has moved along a normal, from a point of it.
pub type Displacement<'a> = &'a dyn Fn(Vec3, Vec3) -> f64;

/// Why no settings make a model follow.
#[derive(Clone, Debug, Default)]
pub struct Unfollowed {
    /// The features whose faces would have to move.
    pub features: Vec<String>,
    /// The model constraints that tie them to others.
    pub constraints: Vec<String>,
}

/// A point of the product's boundary, on a face of a body, and how far the linked face has moved from it.
struct Link {
    point: Vec3,
    normal: Vec3,
    body: Body,
    face: (usize, ShapeFace),
    shift: f64,
}

/// How far along a link's normal a face's surface is from its point.
fn shift(shapes: &[BasicShape], (basic, face): (usize, ShapeFace), point: Vec3, normal: Vec3) -> Option<f64> {
    let shape = shapes.get(basic)?;
    let offset = |p: Vec3| match face {
        ShapeFace::Start => Some(shape.end_depths(p)[0]),
        ShapeFace::End => Some(shape.end_depths(p)[1]),
        ShapeFace::Side(index) => Some(shape.profile.sides().nth(index)?.carrier().offset(shape.sweep.flatten(p))),
        ShapeFace::Clip(index) => Some(shape.clip.get(index)?.depth(p)),
    };
    let (here, ahead) = (offset(point)?, offset(point + normal * small::SAME * shape.travel.max(small::SLIGHT))?);
    Some(-here * (ahead - here).signum())
}

impl Model {
    /// The operation that moves this model's faces within some places as the part's have moved. There is none if none has.
    pub fn follow_faces(&mut self, places: &[Bounds], edited: Displacement) -> Result<Option<Operation>, Unfollowed> {
        let tolerance = self.tolerance();
        let near = places.iter().flat_map(|bounds| self.cells.model.faces_near(bounds));
        let mut seen: BTreeSet<FaceId> = near.collect();
        let mut links = self.links(seen.iter().copied(), edited);
        let moved: BTreeSet<Body> =
            links.iter().filter(|link| link.shift.abs() > 4.0 * tolerance).map(|link| link.body).collect();
        if moved.is_empty() {
            return Ok(None);
        }
        let own: BTreeSet<Id> = moved.iter().map(|body| body.node).collect();
        // Most that moves only stands on something else that does, so the roots get the first try.
        let is_root = |&id: &Id| !self.state.dependencies(id).any(|host| own.contains(&host));
        let mut nodes: BTreeSet<Id> = own.iter().copied().filter(is_root).collect();
        let mut sizes = Vec::new();
        let mut rounds = 0..=ROUNDS;
        while let Some(round) = rounds.next() {
            let mut knobs = knobs(&self.state, &nodes);
            if round == ROUNDS {
                sizes = expressions(&self.state, &own);
                knobs.extend(sizes.iter().map(|size| (size.key.clone(), size.value)));
            }
            let reached = self.reached(&knobs);
            // Whatever else those settings move has faces that are linked too, and must stay.
            let shapes = reached.iter().flat_map(|&id| self.state[id].derived.shapes.iter());
            let faces = shapes.flat_map(|&shape| self.cells.model.shape_boundary(shape)).map(|side| side.face);
            links.extend(self.links(faces.filter(|&face| seen.insert(face)), edited));
            if let Some(values) = self.fit(&links, &knobs) {
                let text = |(key, value): (String, f64)| match sizes.iter().find(|size| size.key == key) {
                    Some(size) => (key, plus(&size.text, value - size.value)),
                    None => (key, exact(value)),
                };
                return Ok(Some(Operation::Set(values.into_iter().map(text).collect())));
            }
            let hosts = own.iter().flat_map(|&id| self.state.dependencies(id));
            let mut helpers: Vec<Id> = hosts.chain(reached).filter(|id| !own.contains(id)).collect();
            helpers.sort_by_key(|&id| self.state.precedence(id));
            helpers.dedup();
            let count = nodes.len();
            nodes.extend(if nodes.is_superset(&own) {
                helpers.into_iter().take(HELPERS).collect()
            } else {
                own.clone()
            });
            if nodes.len() == count && round < ROUNDS {
                rounds = ROUNDS..=ROUNDS;
            }
        }
        let state = &self.state;
        let ties = |&id: &Id| matches!(&state[id].declared, Some(Declared::Constraint(_, rule)) if !matches!(**rule, Rule::Limit(_)));
        let ties = own.iter().flat_map(|&id| state.dependents(id)).filter(ties).filter(|&id| !state[id].derived.unmet);
        Err(Unfollowed {
            features: moved.iter().map(|&body| state.name_of(body)).collect(),
            constraints: state.by_name(ties).into_iter().map(|id| state[id].name.clone()).collect(),
        })
    }

    /// The features that move when any one of some settings changes.
    fn reached(&mut self, knobs: &Values) -> BTreeSet<Id> {
        let (step, mut reached) = (1e4 * self.tolerance(), BTreeSet::new());
        for (key, value) in knobs {
            reached.extend(self.with_edited(&[setting(&Values::from([(key.clone(), value + step)]))], |state| {
                drop(solving::solve(state, &mut 0));
                let moves = |&id: &Id| {
                    let both = state.solved(id).zip(state.derived_before(id).solved.as_ref());
                    both.is_some_and(|(new, old)| new.members().any(|member| !new.same_body(old, member)))
                };
                state.rederived().filter(moves).collect::<Vec<_>>()
            }));
        }
        reached
    }

    /// The fewest new values that bring every link to its place.
    fn fit(&mut self, links: &[Link], knobs: &Values) -> Option<Values> {
        let (tolerance, mut values) = (self.tolerance(), Values::new());
        let (step, mut misses) = (1e4 * tolerance, self.misses(links, &values)?);
        for _ in 0..STEPS {
            let (mut keys, mut columns) = (Vec::new(), Vec::new());
            for (key, &first) in knobs {
                let (mut trial, value) = (values.clone(), values.get(key).copied().unwrap_or(first));
                trial.insert(key.clone(), value + step);
                if let Some(there) = self.misses(links, &trial) {
                    keys.push((key, value));
                    columns.push((there - &misses) / step);
                }
            }
            let Some(changes) = fewest(&columns, &-&misses, tolerance) else { break };
            values.extend(changes.into_iter().map(|(index, change)| {
                let (key, value) = keys[index];
                (key.clone(), value + change)
            }));
            let before = std::mem::replace(&mut misses, self.misses(links, &values)?);
            if misses.amax() <= small::SLIGHT * tolerance || misses.norm() > 0.5 * before.norm() {
                break;
            }
        }
        (misses.amax() <= tolerance).then_some(())?;
        // What a user typed in the other view has few digits, and so should what follows from it.
        for value in values.values_mut() {
            let round = (*value * 1e5).round() / 1e5;
            *value = if (round - *value).abs() <= (0.02 * tolerance).min(small::TOLERANCE) { round } else { *value };
        }
        values.retain(|key, value| (*value - knobs[key]).abs() > 0.02 * tolerance);
        Some(values)
    }

    fn links(&self, faces: impl Iterator<Item = FaceId>, edited: Displacement) -> Vec<Link> {
        let (scene, mut links) = (self.scene(), Vec::new());
        let faces = faces.map(|face| self.cells.model.face(face));
        for face in faces.filter(|face| scene.nature(face.cells[0]) != scene.nature(face.cells[1])) {
            // Of flush faces, one that carries on the boundary is enough: the latest.
            let owners =
                face.owners.iter().filter_map(|owner| Some((*self.cells.owners.bodies.get(&owner.shape)?, owner)));
            let Some((body, owner)) = owners.max_by_key(|(body, _)| self.state.precedence(body.node)) else { continue };
            let samples = face.region.samples();
            for point in samples.iter().copied().step_by(samples.len().div_ceil(POINTS).max(1)) {
                let normal = face.region.surface.normal(point);
                let shift = edited(point, normal);
                links.push(Link {
                    point,
                    normal,
                    body,
                    face: (owner.basic, ShapeFace::from_label(owner.label)),
                    shift,
                });
            }
        }
        links
    }

    /// How far each linked face would be from its place with some settings.
    fn misses(&mut self, links: &[Link], values: &Values) -> Option<DVector<f64>> {
        self.with_edited(&[setting(values)], |state| {
            // A broken limit leaves the features solved, and is for the operation itself to report.
            let found = solving::solve(state, &mut 0).ok()?;
            found.iter().all(|violation| violation.kind == Kind::Dimension).then_some(())?;
            let mut shapes = BTreeMap::new();
            let misses = links.iter().map(|link| {
                let solved = state.solved(link.body.node).filter(|solved| link.body.member < solved.frames.len())?;
                let shapes = shapes.entry(link.body).or_insert_with(|| solved.shapes(link.body.member));
                Some(shift(shapes, link.face, link.point, link.normal)? - link.shift)
            });
            misses.collect::<Option<Vec<f64>>>().map(DVector::from_vec)
        })
    }
}

fn setting(values: &Values) -> Operation {
    Operation::Set(values.iter().map(|(key, value)| (key.clone(), exact(*value))).collect())
}

/// The numbers that a designer wrote for some features, or for what they repeat, with their values: plain sizes and
/// distances, and the named parameters in the others.
fn knobs(state: &State, nodes: &BTreeSet<Id>) -> Values {
    let mut knobs = IndexMap::new();
    let originals = nodes.iter().filter_map(|&node| state.id(&state.solved(node)?.form.original));
    let mut pending: Vec<(String, Formula)> = Vec::new();
    for id in state.by_name(nodes.iter().copied().chain(originals)) {
        let Some(instance) = state.instance(id) else { continue };
        let is_amount = |key: &&String| {
            instance
                .declaration
                .settings
                .get(*key)
                .is_some_and(|text| split_amount(text).is_some() || text.parse::<f64>().is_ok())
        };
        let amounts = instance
            .placings
            .iter()
            .filter(|(key, _)| is_amount(key))
            .filter_map(|(key, placing)| Some((key, placing.amount()?)));
        pending.extend(
            instance
                .values
                .iter()
                .chain(&instance.dressing)
                .chain(amounts)
                .map(|(key, formula)| (format!("{}.{key}", state[id].name), formula.clone())),
        );
    }
    let (mut next, mut seen) = (0, BTreeSet::new());
    while let Some((key, formula)) = pending.get(next).cloned() {
        if formula.names().is_empty() {
            knobs.insert(key, formula.evaluate(&|_| None));
        }
        for name in formula.names().into_iter().filter(|name| seen.insert((*name).to_owned())) {
            if let Some(Declared::Parameter(formula)) = state.declared(name) {
                pending.push((name.to_owned(), Formula::clone(formula)));
            }
        }
        next += 1;
    }
    knobs
}

/// A size that is an expression over other things. It keeps that, and gains a term.
struct Expression {
    key: String,
    text: String,
    value: f64,
}

fn expressions(state: &State, nodes: &BTreeSet<Id>) -> Vec<Expression> {
    let mut found = Vec::new();
    for (name, solved) in nodes.iter().filter_map(|&id| Some((&state[id].name, state.solved(id)?))) {
        // One that makes a size equal another says that they are to stay so.
        let sums = solved.instance.values.iter().filter(|(_, formula)| formula.names().len() > 1);
        found.extend(sums.filter_map(|(key, formula)| {
            let (value, text) = (*solved.values.get(key)?, formula.text.clone());
            Some(Expression { key: format!("{name}.{key}"), text, value })
        }));
    }
    found
}

/// The amounts of the fewest columns that add up to `wanted`, by orthogonal least squares. None if none come near.
fn fewest(columns: &[DVector<f64>], wanted: &DVector<f64>, tolerance: f64) -> Option<Vec<(usize, f64)>> {
    let (mut chosen, mut rests, mut left) = (Vec::new(), columns.to_vec(), wanted.clone());
    while left.amax() > small::SLIGHT * tolerance {
        let is_new =
            |&index: &usize| rests[index].norm() > small::NEAR * columns[index].norm().max(10.0 * small::SLIGHT);
        let gains =
            (0..rests.len()).filter(is_new).map(|index| (index, rests[index].dot(&left).abs() / rests[index].norm()));
        let best = gains
            .reduce(|best @ (_, most), next @ (_, gain)| if gain > most * (1.0 + small::SAME) { next } else { best });
        let Some((index, _)) = best.filter(|&(_, gain)| gain > small::SLIGHT * tolerance) else { break };
        let unit = rests[index].normalize();
        rests.iter_mut().chain([&mut left]).for_each(|rest| rest.axpy(-rest.dot(&unit), &unit, 1.0));
        chosen.push(index);
    }
    (!chosen.is_empty() && (left.amax() <= tolerance || left.norm() < 0.3 * wanted.norm())).then_some(())?;
    let matrix = DMatrix::from_columns(&chosen.iter().map(|&index| columns[index].clone()).collect::<Vec<_>>());
    let amounts = matrix.tr_mul(&matrix).cholesky()?.solve(&matrix.tr_mul(wanted));
    Some(
        chosen
            .into_iter()
            .zip(amounts.iter().copied())
            .filter(|(_, change)| change.abs() > small::NEAR * tolerance)
            .collect(),
    )
}
