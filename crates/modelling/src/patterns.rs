//! Where a pattern puts its copies.

use std::sync::Arc;

use refeature_features::{Motion, Parameters, Step};
use refeature_geometry::{BasicShape, Bounds, Frame, Vec3, small};

use crate::design::number;
use crate::element::{Element, Sort};
use crate::form::Solved;
use crate::instance::Instance;
use crate::rule::{Reference, WORLD};
use crate::state::State;
use crate::{Kind, Operation, Violation};

/// A slip of the finger in a count must not take the machine's memory.
const MAX_MEMBERS: usize = 10_000;
/// Nor must it pile up copies, each of which would be cut against all the others.
const MAX_PILED: usize = 24;
/// Those that all but coincide cut each other into slivers, which costs far more.
const MAX_COINCIDENT: usize = 6;

impl State {
    /// A face or a datum of a feature that is solved, or of the world.
    pub fn element(&self, reference: &Reference) -> Option<Element> {
        match reference.feature.as_str() {
            WORLD => Element::datum(&reference.element),
            feature => self.solved_named(feature)?.element(reference.member, &reference.element),
        }
    }
}

/// Where the copy `index` steps on stands. That of a mirror is left-handed.
fn moved(frame: &Frame, step: &Step, reference: &Element, by: f64, index: u32) -> Frame {
    let inward = if reference.sort == Sort::Plane { -reference.direction } else { reference.direction };
    let mapped = |origin: Vec3, turn: &dyn Fn(Vec3) -> Vec3| {
        let [x, y, z] = frame.axes().map(turn);
        Frame { origin, x, y, z }
    };
    match step.motion {
        Motion::Shift => frame.at(frame.origin + inward * by * f64::from(index)),
        Motion::Turn => {
            let from = Frame::about(reference.point, reference.direction);
            // Quarter turns leave a residue where they mean nothing.
            const RESIDUE: f64 = small::ROUNDING / 100.0;
            let x = from.radial((by * f64::from(index)).to_radians()).map(|c| if c.abs() < RESIDUE { 0.0 } else { c });
            let to = Frame::new(from.origin, x, from.z);
            mapped(to.point(from.local(frame.origin)), &|direction| to.direction(from.local_direction(direction)))
        }
        Motion::Reflect => {
            let (plane, reflect) = (reference.point + inward * by, |v: Vec3| v - inward * 2.0 * v.dot(&inward));
            mapped(plane + reflect(frame.origin - plane), &reflect)
        }
    }
}

pub(crate) fn repeat(
    state: &State,
    name: &str,
    instance: &Arc<Instance>,
    values: Parameters,
) -> Result<Solved, Violation> {
    let refuse = |kind, message| Violation::new(kind, [name.to_owned()], message).or_else(Operation::remove(name));
    let seed = instance.seed.as_deref().and_then(|seed| state.solved_named(seed));
    let seed = seed.ok_or_else(|| refuse(Kind::Dependency, format!("{name} has nothing to repeat")))?;
    let mut frames = seed.frames.clone();
    for step in instance.class.pattern.iter().flat_map(|pattern| &pattern.steps) {
        let (key, given) = (&step.reference, &instance.steps[&step.reference]);
        let (fits, wanted): (fn(&Element) -> bool, _) = match step.motion {
            Motion::Shift => (|element| element.sort != Sort::Point, "a face or an axis"),
            Motion::Turn => (Element::has_axis, "an axis or a round face"),
            Motion::Reflect => (|element| element.sort == Sort::Plane, "a flat face or a plane"),
        };
        let unfit = || refuse(Kind::Dependency, format!("{name}.{key} needs {wanted}, and {given} is none"));
        let reference = state.element(given).filter(fits).ok_or_else(unfit)?;
        let [count, by] = [&step.count, &step.by].map(|formula| formula.evaluate(&|name| values.get(name).copied()));
        let whole = (count - count.round()).abs() < small::EXACT && count >= 1.0;
        if !whole || count * frames.len() as f64 > MAX_MEMBERS as f64 || !by.is_finite() {
            let (text, count) = (&step.count.text, number(count));
            let message = format!("{name}.{text} is {count}, but must be whole, and make 1 to {MAX_MEMBERS} members");
            return Err(refuse(Kind::Dimension, message));
        }
        let row = frames.clone();
        for index in 1..count.round() as u32 {
            frames.extend(row.iter().map(|frame| moved(frame, step, &reference, by, index)));
        }
    }
    let (own, size) = (Bounds::around(seed.form.shapes.iter().map(BasicShape::bounds)), |it: Bounds| it.max - it.min);
    let is_on_first = |frame: &&Frame| {
        let shift = frames[0].local(frame.point(own.centre())) - own.centre();
        shift.abs().component_div(&size(own)).max() < 0.5
    };
    let coincides = |frame: &&Frame| {
        let shift = |corner: Vec3| (frames[0].local(frame.point(corner)) - corner).norm();
        own.corners().map(shift).iter().all(|&shift| shift < 0.1 * size(own).min())
    };
    let piles = [
        (frames.iter().filter(is_on_first).count(), MAX_PILED),
        (frames.iter().filter(coincides).count(), MAX_COINCIDENT),
    ];
    if let Some((_, limit)) = piles.into_iter().find(|(count, limit)| count > limit) {
        let message =
            format!("{name} puts more than {limit} copies on top of each other; check its count and its pitch");
        return Err(refuse(Kind::Dimension, message));
    }
    let (form, first) = (seed.form.clone(), seed.frames.len());
    Ok(Solved { instance: instance.clone(), values, form, frames, first, overruled: Vec::new() })
}
