//! A chamfer, round or fillet as a recipe: the edges between two sets of faces, and a size. The edges are those of the
//! features that it names, on cells of their own, so nothing that is built on the chain can change it.

mod corners;
mod link;

use std::sync::Arc;

use refeature_cellular::{CellId, CellularModel, FaceId, Nature, ShapeId, ViewId};
use refeature_features::{CHAMFER_LEGS, FREE_SIDES, NamedFace, ROUND_RADIUS};
use refeature_geometry::{BasicShape, Bounds, ShapeFace, Vec3};

use crate::cells::Body;
use crate::design::{listed, number};
use crate::form::{Form, Solved};
use crate::rule::Reference;
use crate::state::State;
use crate::{Kind, Operation, Violation};
use link::{Fault, Link, Size};

/// The named features by themselves.
struct Hosts {
    model: CellularModel,
    view: ViewId,
    bodies: Vec<(Body, ShapeId)>,
    /// The nature of what none of them owns: material, if the first is a cut.
    outside: Nature,
}

impl Hosts {
    fn new(state: &State, mut bodies: Vec<Body>) -> Option<Self> {
        let nature = |body: &Body| state.solved(body.node).map_or(Nature::Additive, |it| it.form.nature());
        bodies.sort_by_key(|body| (&state[body.node].name, body.member));
        bodies.dedup();
        let all = bodies.clone();
        bodies.sort_by_cached_key(|body| {
            let under = all.iter().filter(|other| other.node != body.node && state.depends_on(body.node, other.node));
            (under.count(), nature(body) == Nature::Subtractive)
        });
        let shapes = Vec::from_iter(bodies.iter().map(|&body| state.basics(body)));
        let bounds = Bounds::around(shapes.iter().flatten().map(BasicShape::bounds));
        let tolerance = CellularModel::tolerance_for(&bounds).max(state.tolerance);
        let (model, (view, ids)) = CellularModel::evaluate(tolerance, |model| {
            let view = model.view("hosts");
            let ids = bodies.iter().zip(&shapes).map(|(body, shapes)| model.insert(view, "", nature(body), shapes));
            Ok((view, ids.collect::<Result<Vec<_>, _>>()?))
        })
        .ok()?;
        let outside = if nature(bodies.first()?) == Nature::Additive { Nature::Subtractive } else { Nature::Additive };
        Some(Self { model, view, bodies: bodies.into_iter().zip(ids).collect(), outside })
    }

    fn is_material(&self, cell: CellId) -> bool {
        let last = self.model.owner_list(cell, self.view).next_back();
        last.map_or(self.outside, |shape| self.model.shape(shape).nature) == Nature::Additive
    }

    fn is_on_boundary(&self, face: FaceId) -> bool {
        let [behind, front] = self.model.face(face).cells.map(|cell| self.is_material(cell));
        behind != front
    }

    /// The normal that points into the air.
    fn normal(&self, face: FaceId, p: Vec3) -> Vec3 {
        let face = self.model.face(face);
        face.region.surface.normal(p) * if self.is_material(face.cells[0]) { 1.0 } else { -1.0 }
    }

    fn is_among(&self, state: &State, face: FaceId, list: &[Reference]) -> bool {
        let is_named = |&(body, shape): &(Body, ShapeId)| {
            let (form, owner) = (&state.solved(body.node)?.form, self.model.face(face).owner(shape)?);
            let mut own = (owner.basic, ShapeFace::from_label(owner.label));
            if let Some(Ok(dressed)) = form.dressed() {
                own = (0, crate::dressing::sharp_face(&dressed, own.0, own.1));
            }
            let named = form.instance.faces.iter().find(|face| (face.basic, form.shape_face(face)) == own);
            let is_open = |face: &NamedFace| form.class().is_attached_by(&face.name);
            let means = |reference: &Reference| match reference.element.as_str() {
                "" => !named.is_some_and(is_open),
                FREE_SIDES => matches!(own.1, ShapeFace::Side(_)) && !named.is_some_and(is_open),
                name => named.is_some_and(|face| face.name == name),
            };
            Some(list.iter().any(|reference| means(reference) && bodies(state, reference).contains(&body)))
        };
        self.bodies.iter().any(|body| is_named(body) == Some(true))
    }
}

/// A pattern stands for all its copies, unless one is picked.
fn bodies(state: &State, reference: &Reference) -> Vec<Body> {
    let all = state.id(&reference.feature).into_iter().flat_map(|id| state.bodies(id));
    all.filter(|body| reference.member == 0 || body.member == reference.member).collect()
}

fn unknown(state: &State, reference: &Reference) -> Option<String> {
    let (name, element) = (&reference.feature, reference.element.as_str());
    let Some(solved) = state.solved_named(name).filter(|_| !bodies(state, reference).is_empty()) else {
        return Some(format!("{name} has no such copy"));
    };
    let known = || solved.form.instance.faces.iter().map(|face| face.name.as_str()).chain([FREE_SIDES]);
    (!element.is_empty() && known().all(|known| known != element))
        .then(|| format!("{name} has no face `{element}`; it has {}", listed(known())))
}

pub(crate) fn lay(state: &State, name: &str, mut solved: Solved) -> Result<Solved, Violation> {
    let (instance, refuse) =
        (solved.instance.clone(), |kind, message| Violation::new(kind, [name.to_owned()], message));
    let lost = |cause: String| refuse(Kind::Dependency, format!("{name}: {cause}")).or_else(Operation::remove(name));
    let (class, lists) = (&instance.class, &instance.lists);
    let [width, depth] = CHAMFER_LEGS.map(|leg| class.measured_as(leg));
    let key = class.measured_as(ROUND_RADIUS).or(width).unwrap_or_default();
    let first = solved.values.get(key).copied();
    let first = first.ok_or_else(|| refuse(Kind::Underconstrained, format!("{name} needs a {key}")))?;
    let second = depth.map_or(first, |depth| *solved.values.entry(depth.to_owned()).or_insert(first));
    if first.is_nan() || second.is_nan() || first.min(second) <= 0.0 {
        return Err(refuse(Kind::Dimension, format!("{name} needs a size that is more than 0")));
    }
    let size = if width == Some(key) { Size::Chamfer([first, second]) } else { Size::Round(first) };
    let references = || lists.values().flatten();
    references().find_map(|reference| unknown(state, reference)).map_or(Ok(()), |cause| Err(lost(cause)))?;
    let hosts = Hosts::new(state, references().flat_map(|reference| bodies(state, reference)).collect());
    let hosts = hosts.ok_or_else(|| lost("the features that it names cannot be evaluated together".to_owned()))?;
    let between = &lists[class.face_lists()[0]];
    let sets = [between, lists.get(class.face_lists()[1]).unwrap_or(between)];
    let (is_convex, mut links) = (class.nature == Nature::Subtractive, Vec::new());
    for (id, edge) in hosts.model.edges() {
        let [a, b] = edge.faces().filter(|&face| hosts.is_on_boundary(face)).collect::<Vec<_>>()[..] else { continue };
        let fits = |faces: &[FaceId; 2]| faces.iter().zip(sets).all(|(&face, set)| hosts.is_among(state, face, set));
        let Some(faces) = [[a, b], [b, a]].into_iter().find(fits) else { continue };
        let middle = edge.segment.at(0.5).map(|c| (c * 100.0).round() / 100.0 + 0.0);
        let place = || format!("the edge at ({}, {}, {})", middle.x, middle.y, middle.z);
        match Link::new(&hosts, id, faces, size, is_convex) {
            Ok(link) => links.extend(link),
            Err(Fault::Curved) => return Err(lost(format!("{} is neither a line nor an arc", place()))),
            Err(Fault::NoRoom) => {
                let message =
                    format!("{name}.{key} is {}, and there is no room for that on {}", number(first), place());
                let smaller = [0.5, 0.1].map(|share| Operation::set(name, key, number(share * first)));
                return Err(refuse(Kind::Dimension, message).try_each(smaller));
            }
        }
    }
    if links.is_empty() {
        let bend = if is_convex { "convex" } else { "concave" };
        return Err(lost(format!("those faces meet in no sharp, {bend} edge")));
    }
    let form = Form { shapes: corners::joined(&hosts, links), values: solved.values.clone(), ..(*solved.form).clone() };
    Ok(Solved { form: Arc::new(form), ..solved })
}
