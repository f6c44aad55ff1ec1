//! Floors whose walls do not stand square on them: a radius between the two, draft, or both.

use refeature_geometry::{BasicShape, ShapeFace, Sweep};

use super::Scene;
use crate::Bend;
use crate::candidate::{Candidate, Touch};
use crate::projection::Projection;
use crate::range::{Range, union};
use crate::strips::Form;

/// Walls that lean more than this, in degrees, are features of their own.
const MAX_DRAFT: f64 = 30.0;

/// The `core` of air over a floor, together with the fillets round it and the wedges under its drafted walls.
/// `range` is open at the end away from the floor, and `grow` gives the shape of the same air over another range.
pub(super) fn with_shaped_walls(
    scene: &Scene,
    projection: &Projection,
    core: &BasicShape,
    range: Range,
    mut grow: impl FnMut(Range) -> Option<BasicShape>,
) -> Option<Candidate> {
    let (part, sweep, tolerance) = (scene.part, projection.sweep, scene.part.tolerance);
    (matches!(sweep, Sweep::Along(_)) && range.low.is_finite() != range.high.is_finite()).then_some(())?;
    let (level, up) = if range.low.is_finite() { (range.low, true) } else { (range.high, false) };
    let probe = core.probe(tolerance);
    let on_core = |face: usize| {
        part.faces[face].samples().iter().any(|sample| probe.face_at(sample.point, sample.normal, tolerance).is_some())
    };
    let is_floor = |&face: &usize| {
        projection.is_floor(face) && (projection.range(face).low - level).abs() <= 2.0 * tolerance && on_core(face)
    };
    let near = part.near(probe.bounds.grown(3.0 * tolerance)).map(|(face, _)| face);
    let floors: Vec<usize> = near.filter(|&face| scene.targets.cell_of[face].is_some()).filter(is_floor).collect();
    let far_end = |faces: &[usize]| {
        let all = union(faces.iter().map(|&face| projection.range(face)));
        if up { all.high } else { all.low }
    };
    let between =
        |shape: &BasicShape, a: f64, b: f64| BasicShape::new(sweep, shape.profile.clone(), a.min(b), a.max(b));

    let (mut shapes, mut measures, mut rim) = (vec![core.clone()], Vec::new(), level);
    let mut fillets = beyond(scene, projection, &floors, |form| matches!(form, Form::Fillet(_)));
    if let Some(form @ Form::Fillet(radius)) = fillets.first().and_then(|&face| form_of(scene, face)) {
        // Ball corners touch the floor only at a point.
        fillets.extend(beyond(scene, projection, &fillets, |other| other.is_like(&form)).into_iter().filter(|&face| {
            let Range { low, high } = projection.range(face);
            (low - level).abs().max((high - level).abs()) <= 1.001 * radius
        }));
        rim = far_end(&fillets);
        let rise = (rim - level).abs() / radius;
        (1.0 - MAX_DRAFT.to_radians().sin()..1.001).contains(&rise).then_some(())?;
        shapes = vec![
            grow(if up { Range::new(rim, f64::INFINITY) } else { Range::new(f64::NEG_INFINITY, rim) })?,
            between(core, level, rim),
        ];
        measures.push(("floor_blend_radius", radius));
    }
    let lean = |face: usize| part.faces[face].samples()[0].normal.dot(&sweep.frame().z).abs().asin().to_degrees();
    let mut tapers =
        beyond(scene, projection, &[&floors[..], &fillets].concat(), |form| matches!(form, Form::Taper(_)));
    tapers.retain(|&face| lean(face) <= MAX_DRAFT);
    measures.extend(tapers.first().map(|&face| ("draft_angle", lean(face))));
    (!measures.is_empty()).then_some(())?;

    let start = sweep.travel(shapes[0].sweep.frame().origin);
    let top = if up { start + shapes[0].travel } else { start };
    let nominal = between(&shapes[0], level, top);
    let mut leaning = Vec::new();
    for (index, side) in nominal.profile.sides().enumerate() {
        let foot = sweep.point(side.at(0.5), rim);
        let stands = |&&face: &&usize| part.faces[face].region.is_near_edge(foot, 10.0 * tolerance);
        leaning.extend(tapers.iter().find(stands).map(|&face| Touch { own: ShapeFace::Side(index), face }));
    }
    let strips = fillets.iter().chain(&tapers).filter_map(|&face| scene.strips.get(part, face)?.shape(part).cloned());
    shapes.extend(strips);
    Some(Candidate { shapes, leaning, measures, ..Candidate::new(nominal) })
}

fn form_of(scene: &Scene, face: usize) -> Option<Form> {
    scene.targets.cell_of[face].and_then(|_| Some(scene.strips.get(scene.part, face)?.form))
}

/// The unexplained faces, other than walls, that rise from some faces and are all like the first of a wanted form.
fn beyond(scene: &Scene, projection: &Projection, from: &[usize], wanted: impl Fn(Form) -> bool) -> Vec<usize> {
    let edges =
        from.iter().flat_map(|&face| &scene.part.faces[face].neighbours).filter(|edge| edge.bend != Bend::Convex);
    let mut faces: Vec<usize> = edges.map(|edge| edge.face).collect();
    faces.retain(|&face| projection.wall(face).is_none() && !projection.is_floor(face) && !from.contains(&face));
    faces.sort_unstable();
    faces.dedup();
    let first = faces.iter().find_map(|&face| form_of(scene, face).filter(|&form| wanted(form)));
    faces.retain(|&face| first.zip(form_of(scene, face)).is_some_and(|(first, form)| form.is_like(&first)));
    faces
}
