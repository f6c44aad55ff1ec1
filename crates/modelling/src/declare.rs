//! Finding the faces to attach a feature to and to measure it from, for the operations that hints propose.

use std::sync::Arc;

use indexmap::IndexMap;
use refeature_cellular::Nature;
use refeature_features::{Class, Parameter, Parameters};
use refeature_geometry::{BasicShape, Frame, Vec3, small};

use crate::Operation;
use crate::cells::Body;
use crate::design::number;
use crate::element::{Element, Sort, agree, parallel};
use crate::form::Solved;
use crate::rule::{NONE, Reference, Relation};
use crate::state::{Id, State, groups};

/// A flat face of a body.
struct Host {
    reference: Reference,
    plane: Element,
    nature: Nature,
}

impl Host {
    /// Whether a face with this normal, of a feature of this nature, can be attached to it.
    fn takes(&self, normal: Vec3, nature: Nature) -> bool {
        agree(self.plane.direction, if nature == self.nature { -normal } else { normal })
    }

    /// The phrase that puts a point where it is.
    fn distance(&self, p: Vec3) -> String {
        let depth = (self.plane.point - p).dot(&self.plane.direction);
        format!("{} {} {}", number(depth.abs()), if depth < -small::EXACT { "beyond" } else { "from" }, self.reference)
    }
}

/// The flat faces of those bodies that a feature could refer to without a cycle.
fn hosts(state: &State, feature: Id, bodies: impl IntoIterator<Item = Body>) -> Vec<Host> {
    let mut hosts = Vec::new();
    for Body { node, member } in
        bodies.into_iter().filter(|body| body.node != feature && !state.depends_on(body.node, feature))
    {
        let Some(solved) = state.solved(node) else { continue };
        hosts.extend(solved.planes(member).into_iter().map(|(face, plane)| Host {
            reference: Reference { member, ..Reference::new(&state[node].name, face) },
            plane,
            nature: solved.form.nature(),
        }));
    }
    hosts
}

/// Each way to attach a feature, or what it is a copy of, to a parallel face of another body instead.
pub(crate) fn reattachments(state: &State, body: Body, others: &[Body]) -> Vec<Operation> {
    let original = state.solved(body.node).and_then(|solved| state.id(&solved.form.original));
    let Some((id, solved)) = original.and_then(|id| Some((id, state.solved(id)?))) else { return Vec::new() };
    let (hosts, mut operations) = (hosts(state, id, others.iter().take(4).copied()), Vec::new());
    for (key, placing) in solved.instance.placings.iter().filter(|(key, _)| solved.instance.class.is_attached_by(key)) {
        let Some(own) = solved.element(0, &placing.own.element).filter(|own| own.sort == Sort::Plane) else { continue };
        let fitting = hosts
            .iter()
            .filter(|host| host.reference != placing.other && host.takes(own.direction, solved.form.nature()));
        let attach =
            |host: &Host| Operation::Attach(vec![(format!("{}.{key}", state[id].name), host.reference.to_string())]);
        // Where the size from that face is given, the far end may have to stay where it is.
        let spans = |(_, size): &(&String, &Parameter)| size.between.iter().flatten().any(|face| face == key);
        let size = solved
            .instance
            .class
            .parameters
            .iter()
            .find(spans)
            .map(|(size, _)| size)
            .filter(|size| solved.instance.values.contains_key(*size));
        let stretch = |host: &Host| {
            let value = solved.values.get(size?)? + (host.plane.point - own.point).dot(&own.direction);
            let settings = [(key, host.reference.to_string()), (size?, number(value))];
            Some(Operation::Set(settings.map(|(key, value)| (format!("{}.{key}", state[id].name), value)).into()))
        };
        operations.extend(fitting.flat_map(|host| [Some(attach(host)), stretch(host)]).flatten());
    }
    operations
}

/// The operation that frees a feature of some others, by way of what those were built on.
pub(crate) fn detach_from(state: &State, id: Id, lost: &[String]) -> Option<Operation> {
    let (instance, solved) = (state.instance(id)?, state.solved(id)?);
    let is_lost = |name: &str| lost.iter().any(|lost| lost == name);
    let built_on = |id| {
        state
            .solved(id)
            .into_iter()
            .flat_map(|old| old.instance.uses())
            .filter_map(|(_, used)| state.id(used.entity()))
            .collect()
    };
    let below = groups([id], built_on).into_iter().flatten();
    let below = below.filter(|&other| state.instance(other).is_some() && !is_lost(&state[other].name));
    let hosts = hosts(state, id, below.flat_map(|node| state.bodies(node).take(1)));
    let mut settings = IndexMap::new();
    for (key, _) in
        instance.uses().into_iter().filter(|(_, used)| is_lost(used.entity()) && used.entity() != state[id].name)
    {
        let value = match instance.placings.get(key) {
            None => number(*solved.values.get(key)?),
            Some(placing) => {
                let (own, other) = (solved.element(0, &placing.own.element)?, state.element(&placing.other)?);
                let nearest = |fits: &dyn Fn(&&Host) -> bool| {
                    let gap = |host: &&Host| (host.plane.point - own.point).dot(&host.plane.direction).abs();
                    hosts.iter().filter(fits).min_by(|a, b| gap(a).total_cmp(&gap(b)))
                };
                match (&placing.relation, own.sort, other.sort) {
                    (Relation::On, Sort::Plane, _) => {
                        nearest(&|host| host.takes(own.direction, solved.form.nature()))?.reference.to_string()
                    }
                    (Relation::Distance { .. } | Relation::Flush, _, Sort::Plane) => {
                        nearest(&|host| parallel(host.plane.direction, other.direction))?.distance(own.point)
                    }
                    _ => return None,
                }
            }
        };
        settings.insert(format!("{}.{key}", state[id].name), value);
    }
    let attaches = settings.values().all(|value| Reference::parse(value).is_ok());
    let settings: Vec<_> = settings.into_iter().collect();
    (!settings.is_empty()).then_some(if attaches { Operation::Attach(settings) } else { Operation::Set(settings) })
}

/// A volume, as an instance of a class in a frame.
pub(crate) struct Recast {
    pub class: Arc<Class>,
    pub values: Parameters,
    pub frame: Frame,
}

impl Recast {
    /// Its shapes with one size, if any, a millimetre larger.
    fn shapes(&self, old: &Solved, larger: &str) -> Vec<BasicShape> {
        let value = |name: &str| self.values.get(name).map(|value| value + f64::from(name == larger));
        let shapes = self.class.shapes(&value, old.form.shapes.first().map(|shape| &shape.profile));
        shapes.iter().map(|shape| shape.placed(&self.frame)).collect()
    }

    fn element(&self, old: &Solved, name: &str) -> Option<Element> {
        let faces = self.class.named_faces();
        let face = faces.iter().chain(&old.form.instance.faces).find(|face| face.name == name);
        let of_face = || Element::of_face(self.shapes(old, "").get(face?.basic)?, face?.face);
        Element::datum(name).map(|datum| datum.placed(&self.frame)).or_else(of_face)
    }

    /// The operation that makes a feature into this, and the faces of its neighbours where it is newly open.
    pub fn replacing(&self, state: &State, body: Body, neighbours: &[Body]) -> (Option<Operation>, Vec<String>) {
        let Some(old) = state.solved(body.node) else { return (None, Vec::new()) };
        let referred =
            state.by_name(state.dependencies(body.node)).into_iter().flat_map(|node| state.bodies(node).take(1));
        let hosts = hosts(state, body.node, referred.chain(neighbours.iter().copied()));
        let width = |shapes: &[BasicShape], way: Vec3| {
            shapes.first().map(|shape| shape.span(way)).map_or(0.0, |(low, high)| high - low)
        };
        let shapes = self.shapes(old, "");
        let mut settings: IndexMap<String, String> = IndexMap::new();
        // Each attached face's normal, and how far the volume sticks out of the face that it is attached to.
        let (mut attached, mut exits) = (Vec::new(), Vec::new());
        for face in &self.class.attach {
            let Some(own) = self.element(old, face).filter(|own| own.sort == Sort::Plane) else { continue };
            let gaps = hosts.iter().filter(|host| host.takes(own.direction, self.class.nature));
            let gaps = gaps.map(|host| (host, (own.point - host.plane.point).dot(&own.direction)));
            let gaps =
                gaps.filter(|(_, gap)| (-small::EXACT..width(&shapes, own.direction) - small::EXACT).contains(gap));
            if let Some((host, gap)) = gaps.min_by(|(_, a), (_, b)| a.total_cmp(b)) {
                settings.insert(face.clone(), host.reference.to_string());
                attached.push((own.direction, gap));
                let known = old.form.instance.attachments().any(|(_, placing)| placing.other == host.reference);
                exits.extend((!known).then(|| host.reference.to_string()));
            }
        }
        let given = &old.instance.declaration.settings;
        for (size, parameter) in self.class.parameters.iter().filter(|(size, _)| self.class.is_size(size)) {
            let (value, larger) = (self.values[size], self.shapes(old, size));
            let governs =
                |&&(way, _): &&(Vec3, f64)| (width(&larger, way) - width(&shapes, way) - 1.0).abs() < small::SAME;
            let value = match attached.iter().filter(governs).collect::<Vec<_>>()[..] {
                _ if parameter.optional && parameter.default == Some(value) => continue,
                [] => value,
                [(_, gap)] => value - gap,
                _ => continue,
            };
            let same =
                given.get(size).filter(|_| old.values.get(size).is_some_and(|old| (old - value).abs() < small::EXACT));
            settings.insert(size.clone(), same.cloned().unwrap_or_else(|| number(value)));
        }
        self.position(old, &hosts, &mut settings);
        let shaping =
            |key: &&String| old.instance.values.contains_key(*key) || old.instance.placings.contains_key(*key);
        let foreign =
            |key: &&String| old.instance.attributes.contains_key(*key) && !self.class.attributes.contains_key(*key);
        let dropped: Vec<&String> =
            given.keys().filter(|key| (shaping(key) || foreign(key)) && !settings.contains_key(*key)).collect();
        settings.retain(|key, value| given.get(key) != Some(value));
        settings.extend(dropped.into_iter().map(|key| (key.clone(), NONE.to_owned())));
        let (name, class) = (state[body.node].name.clone(), self.class.name.clone());
        let replace = Operation::Replace { name, class, settings: settings.into_iter().collect() };
        (Some(replace).filter(|_| old.first == 0), exits)
    }

    /// Keeps the old positions where they still mean the same, and else measures new ones.
    fn position(&self, old: &Solved, hosts: &[Host], settings: &mut IndexMap<String, String>) {
        let (instance, frame) = (&old.instance, &old.frames[0]);
        let on_axis = parallel(frame.z, self.frame.z) && frame.local(self.frame.origin).xy().norm() < small::EXACT;
        if on_axis && instance.class.position == self.class.position {
            let positions =
                instance.placings.keys().filter(|key| instance.attachments().all(|(attached, _)| attached != *key));
            return settings.extend(positions.map(|key| (key.clone(), instance.declaration.settings[key].clone())));
        }
        for (key, axis) in ["x", "y", "z"].into_iter().zip(self.frame.axes()) {
            let own = self.class.position.get(key).and_then(|name| self.element(old, name));
            let across = hosts.iter().filter(|host| parallel(host.plane.direction, axis));
            let host =
                across.min_by_key(|host| instance.placings.values().all(|placing| placing.other != host.reference));
            settings.extend(own.zip(host).map(|(own, host)| (key.to_owned(), host.distance(own.point))));
        }
    }
}
