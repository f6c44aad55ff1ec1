//! What one face is, by its own shape and its edges.

use std::f64::consts::PI;

use refeature_geometry::{Surface, Vec3, small};

use crate::strips::{Form, Strips};
use crate::{Bend, Neighbour, Part, PartFace, Sample};

/// Exported blends keep their radius to about this share of it.
pub(super) const WOBBLE: f64 = 0.04;
/// The share of a face's samples that must bear a form out. The others are where it runs out.
const MOST: f64 = 0.7;
/// The share of a blend's edges along which it is tangent to the faces beside it.
const TANGENT: f64 = 0.3;
/// The sine of the angle by which a chamfer may bulge from side to side.
const STRAIGHT: f64 = 0.05;
/// In degrees: the least that a chamfer turns from a face beside it.
const LEAST_TURN: f64 = 5.0;
/// A corner is no larger across than this many times the edge breaks that meet in it.
const CORNER: f64 = 5.0;
/// So many samples of a face are looked at.
pub(super) const LOOKS: usize = 16;

#[derive(Clone, Copy, Debug)]
pub(super) enum Sort {
    /// A round, a fillet or a chamfer.
    Break(Form),
    /// Where those meet or run out, with the size of one of them.
    Corner(Form),
    Sculpted,
    /// Any other analytic face. It needs a feature with a formula.
    Plain,
}

pub(super) fn size(form: Form) -> f64 {
    match form {
        Form::Round(size) | Form::Fillet(size) | Form::Chamfer([size, _]) | Form::Taper(size) => size,
    }
}

pub(super) fn some(face: &PartFace) -> impl Iterator<Item = &Sample> {
    face.samples().iter().step_by(face.samples().len().div_ceil(LOOKS).max(1))
}

pub(super) fn of(part: &Part, strips: &Strips, index: usize) -> Sort {
    let face = &part.faces[index];
    if let Some(form) = form(part, strips, index) {
        return Sort::Break(form);
    } else if !face.region.surface.is_freeform() && !face.region.surface.is_swept() {
        return Sort::Plain;
    }
    let beside = face.neighbours.iter().filter_map(|edge| form(part, strips, edge.face));
    let across = face.size();
    let least = beside.filter(|&form| across <= CORNER * size(form)).min_by(|&a, &b| size(a).total_cmp(&size(b)));
    least.map_or(if face.region.surface.is_freeform() { Sort::Sculpted } else { Sort::Plain }, Sort::Corner)
}

fn form(part: &Part, strips: &Strips, index: usize) -> Option<Form> {
    let face = &part.faces[index];
    let length = |edges: &mut dyn Iterator<Item = &Neighbour>| edges.map(|edge| edge.edge.length()).sum::<f64>();
    let smooth = length(&mut face.neighbours.iter().filter(|edge| edge.bend == Bend::Smooth));
    let is_tangent = smooth >= TANGENT * length(&mut face.neighbours.iter());
    if face.region.surface.is_freeform() {
        return is_tangent.then(|| blend(face)).flatten().or_else(|| chamfer(part, face));
    }
    let is_break = |form: &Form| match form {
        Form::Round(_) | Form::Fillet(_) => is_tangent,
        Form::Chamfer(_) => true,
        Form::Taper(_) => false,
    };
    // What goes half way round or more is a bore or a boss.
    strips.get(part, index).filter(|it| it.side.sweep().abs() < PI - small::SLIGHT).map(|it| it.form).filter(is_break)
}

pub(super) fn median(mut values: Vec<f64>) -> Option<f64> {
    values.sort_by(f64::total_cmp);
    values.get(values.len() / 2).copied()
}

/// A rolling ball leaves a surface that has its curvature, one way, everywhere.
fn blend(face: &PartFace) -> Option<Form> {
    let Surface::Freeform(surface) = &face.region.surface else { return None };
    let bends: Vec<[f64; 2]> = some(face).map(|it| surface.curvatures(it.point).map(|bend| bend * face.sign)).collect();
    let holds = |bend: &f64| {
        let has = |pair: &&[f64; 2]| pair.iter().any(|own| (own - bend).abs() <= WOBBLE * bend.abs());
        // It turns by some degrees at least, or else it is a flat with noise on it.
        bends.iter().filter(has).count() as f64 >= MOST * bends.len() as f64
            && 2.0 * face.region.half_width() * bend.abs() > LEAST_TURN.to_radians()
    };
    let medians = [0, 1].into_iter().filter_map(|k| median(bends.iter().map(|pair| pair[k]).collect()));
    let bend = medians.filter(holds).max_by(|a, b| a.abs().total_cmp(&b.abs()))?;
    Some(if bend > 0.0 { Form::Round(bend.recip()) } else { Form::Fillet(-bend.recip()) })
}

/// A chamfer is straight from one sharp edge to another, and about as wide all along.
fn chamfer(part: &Part, face: &PartFace) -> Option<Form> {
    let legs_at = |&Sample { point, normal }: &Sample| {
        let sharp = face.neighbours.iter().filter(|edge| edge.bend == Bend::Convex);
        let mut feet: Vec<(Vec3, usize)> =
            sharp.map(|edge| (edge.edge.curve.point(edge.edge.project(point)) - point, edge.face)).collect();
        feet.sort_by(|(a, _), (b, _)| a.norm().total_cmp(&b.norm()));
        let near = *feet.first()?;
        let far = *feet.iter().find(|(foot, _)| foot.angle(&near.0) > 2.3)?;
        [near, far].iter().all(|(foot, _)| foot.dot(&normal).abs() <= STRAIGHT * foot.norm()).then_some(())?;
        let [a, b] = [near, far].map(|(foot, other)| part.faces[other].normal(point + foot).angle(&normal));
        let legs = [a, b].map(|turn| (far.0 - near.0).norm() * turn.sin() / (a + b).sin());
        (a.min(b).to_degrees() > LEAST_TURN && (a + b).to_degrees() < 180.0 - LEAST_TURN)
            .then_some([legs[0].max(legs[1]), legs[0].min(legs[1])])
    };
    let legs: Vec<[f64; 2]> = some(face).filter_map(legs_at).collect();
    let [width, depth] = [0, 1].map(|k| median(legs.iter().map(|legs| legs[k]).collect()));
    let (width, depth) = (width?, depth?);
    let alike = legs.iter().filter(|legs| (legs[0] / width).ln().abs() < 0.5).count();
    (alike as f64 >= MOST * some(face).count() as f64).then_some(Form::Chamfer([width, depth]))
}
