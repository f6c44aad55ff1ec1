//! Following an edit in another view: faces that lay on each other are linked, and the fewest settings are changed
//! that bring this model's faces to where the other view's have gone.

use std::collections::{BTreeMap, BTreeSet};

use indexmap::IndexMap;
use nalgebra::{DMatrix, DVector};
use refeature_features::{Feature, Formula};
use refeature_geometry::{BasicShape, Bounds, ShapeFace, Vec3};

use crate::adopt::exact;
use crate::cells::Body;
use crate::rule::split_amount;
use crate::state::{Declared, State};
use crate::{Kind, Model, Operation, Violation, solving};

/// How many points of a face tell where it is; a cylinder needs more than a plane's three.
const POINTS: usize = 6;
/// Faces move almost in proportion to settings, so Gauss-Newton needs few steps.
const STEPS: usize = 8;

/// Why no settings make a model follow.
#[derive(Clone, Debug, Default)]
pub struct Unfollowed {
    /// The features whose faces would have to move.
    pub features: Vec<String>,
    /// The constraints that stand in the way, if any do.
    pub violations: Vec<Violation>,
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
    let (here, ahead) = (offset(point)?, offset(point + normal * 1e-6 * shape.travel.max(1e-3))?);
    Some(-here * (ahead - here).signum())
}

/// The face of some shapes that a point is on.
fn face_at(shapes: &[BasicShape], point: Vec3, normal: Vec3, tolerance: f64) -> Option<(usize, ShapeFace)> {
    let face = |shape: &BasicShape| {
        shape.face_at(point, normal, tolerance).or_else(|| shape.face_at(point, -normal, tolerance))
    };
    shapes.iter().enumerate().find_map(|(basic, shape)| Some((basic, face(shape)?)))
}

impl Model {
    /// The operation that moves this model's faces as another view's have moved, from `old` features to `new` ones.
    /// There is none if none has moved.
    pub fn follow(&mut self, old: &[Feature], new: &[Feature]) -> Result<Option<Operation>, Unfollowed> {
        let (links, tolerance) = (self.links(old, new), self.cells.model.tolerance());
        let moved: BTreeSet<Body> =
            links.iter().filter(|link| link.shift.abs() > 4.0 * tolerance).map(|link| link.body).collect();
        if moved.is_empty() {
            return Ok(None);
        }
        let mut failure = Unfollowed {
            features: moved.iter().map(|&body| self.state.name_of(body)).collect(),
            violations: Vec::new(),
        };
        let (knobs, step) = (knobs(&self.state, &moved), 1e4 * tolerance);
        let mut values: IndexMap<String, f64> = IndexMap::new();
        for _ in 0..STEPS {
            let Some(misses) = self.misses(&links, &values, &mut failure.violations) else { break };
            if misses.amax() <= tolerance {
                return Ok(Some(setting(&values)));
            }
            let mut columns = Vec::new();
            for (key, &first) in &knobs {
                let (mut trial, value) = (values.clone(), values.get(key).copied().unwrap_or(first));
                trial.insert(key.clone(), value + step);
                let there = self.misses(&links, &trial, &mut failure.violations);
                columns.extend(there.map(|there| ((key, value), (there - &misses) / step)));
            }
            let changes = fewest(&columns.iter().map(|column| &column.1).collect::<Vec<_>>(), &-misses, tolerance);
            if changes.is_empty() {
                break;
            }
            values.extend(
                changes.into_iter().map(|(index, change)| (columns[index].0.0.clone(), columns[index].0.1 + change)),
            );
        }
        Err(failure)
    }

    fn links(&self, old: &[Feature], new: &[Feature]) -> Vec<Link> {
        let (scene, model, tolerance) = (self.scene(), &self.cells.model, self.cells.model.tolerance());
        let after: BTreeMap<&str, &Feature> = new.iter().map(|feature| (feature.name.as_str(), feature)).collect();
        let edited = old
            .iter()
            .filter_map(|old| Some((old, *after.get(old.name.as_str())?)))
            .filter(|(old, new)| old.class == new.class && old.shapes != new.shapes);
        let edited: Vec<_> =
            edited.map(|(old, new)| (old, new, Bounds::around(old.shapes.iter().map(BasicShape::bounds)))).collect();
        let mut links = Vec::new();
        for (_, face) in model.faces().filter(|(_, face)| scene.nature(face.cells[0]) != scene.nature(face.cells[1])) {
            let samples = face.region.samples();
            for point in samples.iter().copied().step_by(samples.len().div_ceil(POINTS).max(1)) {
                let normal = face.region.surface.normal(point);
                let near = edited.iter().filter(|(.., bounds)| bounds.reaches(point, 4.0 * tolerance));
                let shifts = near.filter_map(|(old, new, _)| {
                    shift(&new.shapes, face_at(&old.shapes, point, normal, tolerance)?, point, normal)
                });
                let shift = shifts.max_by(|a, b| a.abs().total_cmp(&b.abs())).unwrap_or(0.0);
                // Of flush faces, one that carries on the boundary is enough: the latest.
                let owners =
                    face.owners.iter().filter_map(|owner| Some((*self.cells.owners.bodies.get(&owner.shape)?, owner)));
                let last = owners.max_by_key(|owner| self.state.precedence(owner.0.node));
                links.extend(last.map(|(body, owner)| Link {
                    point,
                    normal,
                    body,
                    face: (owner.basic, ShapeFace::from_label(owner.label)),
                    shift,
                }));
            }
        }
        links
    }

    /// How far each linked face would be from its place with some settings. Conflicts that this meets are noted.
    fn misses(
        &mut self,
        links: &[Link],
        values: &IndexMap<String, f64>,
        conflicts: &mut Vec<Violation>,
    ) -> Option<DVector<f64>> {
        self.with_edited(&[setting(values)], |state| {
            let found = solving::solve(state, &mut 0).ok()?;
            // A broken limit leaves the features solved, and is for the operation itself to report.
            if found.iter().any(|violation| violation.kind != Kind::Dimension) {
                *conflicts = found;
                return None;
            }
            let mut shapes = BTreeMap::new();
            let misses = links.iter().map(|link| {
                let solved = state.solved(link.body.node).filter(|solved| link.body.member < solved.frames.len())?;
                let shapes = shapes.entry(link.body).or_insert_with(|| solved.shapes(link.body.member));
                Some(shift(shapes, link.face, link.point, link.normal)? - link.shift)
            });
            misses.collect::<Option<Vec<f64>>>().map(DVector::from_vec)
        })
    }

    /// A feature with a fixed shape that lay on a face which has moved since `old`, and the feature that has it.
    pub fn left_behind(&self, old: &[Feature]) -> Option<[String; 2]> {
        let (now, tolerance) = (self.features(), self.cells.model.tolerance());
        let pairs =
            || old.iter().filter_map(|old| Some((old, &now.iter().find(|new| new.feature.name == old.name)?.feature)));
        let is_fixed = |name: &str| self.state.solved_named(name).is_some_and(|solved| solved.instance.fixed.is_some());
        for (still, _) in pairs().filter(|(old, new)| is_fixed(&old.name) && old.shapes == new.shapes) {
            let corners = still
                .shapes
                .iter()
                .flat_map(|shape| shape.profile.sides().map(|side| shape.sweep.point(side.from(), shape.travel / 2.0)));
            let corners: Vec<Vec3> = corners.collect();
            for (old, new) in pairs().filter(|(old, new)| old.shapes != new.shapes) {
                let on = |shapes: &[BasicShape], p: Vec3| {
                    shapes.iter().any(|shape| shape.holds(p, -4.0 * tolerance) && !shape.holds(p, 4.0 * tolerance))
                };
                if corners.iter().any(|&p| on(&old.shapes, p) && !on(&new.shapes, p)) {
                    return Some([still.name.clone(), old.name.clone()]);
                }
            }
        }
        None
    }
}

fn setting(values: &IndexMap<String, f64>) -> Operation {
    Operation::Set(values.iter().map(|(key, value)| (key.clone(), exact(*value))).collect())
}

/// The numbers that a designer wrote for some bodies, or for what they repeat, with their values: plain sizes and
/// distances, and the named parameters in the others.
fn knobs(state: &State, bodies: &BTreeSet<Body>) -> IndexMap<String, f64> {
    let mut knobs = IndexMap::new();
    let originals = bodies.iter().filter_map(|body| state.id(&state.solved(body.node)?.form.original));
    let mut pending: Vec<(String, Formula)> = Vec::new();
    for id in state.by_name(bodies.iter().map(|body| body.node).chain(originals)) {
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
            .filter(|placing| is_amount(&placing.0))
            .filter_map(|(key, placing)| Some((key, placing.amount()?)));
        pending.extend(
            instance
                .values
                .iter()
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

/// The amounts of the fewest columns that add up to `wanted`, or come nearest: orthogonal matching pursuit.
fn fewest(columns: &[&DVector<f64>], wanted: &DVector<f64>, tolerance: f64) -> Vec<(usize, f64)> {
    let (mut chosen, mut amounts, mut left) = (Vec::<usize>::new(), Vec::new(), wanted.norm());
    while left > tolerance {
        let with = |index: usize| {
            let matrix =
                DMatrix::from_columns(&chosen.iter().chain([&index]).map(|&k| columns[k].clone()).collect::<Vec<_>>());
            let solution = (matrix.tr_mul(&matrix)).cholesky()?.solve(&matrix.tr_mul(wanted));
            Some((index, (&matrix * &solution - wanted).norm(), solution))
        };
        let trials = (0..columns.len())
            .filter(|index| !chosen.contains(index) && columns[*index].amax() > 1e-6)
            .filter_map(with);
        let best = trials.reduce(|best, next| if next.1 < best.1 - tolerance { next } else { best });
        let Some((index, rest, solution)) = best.filter(|best| best.1 < 0.99 * left) else { break };
        chosen.push(index);
        (amounts, left) = (solution.iter().copied().collect(), rest);
    }
    chosen.into_iter().zip(amounts).filter(|change| change.1.abs() > 1e-3 * tolerance).collect()
}
