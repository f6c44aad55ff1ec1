//! Edges and silhouettes, without what is occluded.

use refeature_export::FaceMesh;
use refeature_geometry::{Vec2, Vec3, small};

use super::camera::Camera;
use super::look::{Finish, Look, Paint};
use super::raster::Raster;
use super::{SAMPLES, Stroke};
use crate::Scene;
use crate::palette::{Colour, mixed};

const INK: Colour = [30, 38, 48];
const HIDDEN: Colour = [188, 195, 203];
/// A hidden line shows for a sample or two where it goes behind an edge. Pieces shorter than this are dropped.
const LEAST: usize = 6;

/// A line behind a face of `solid` is removed. One that is only behind a face of `whole`, which also has the faces
/// that are drawn in lines, is faint.
pub(super) fn strokes(scene: &Scene, look: &Look, camera: &Camera, solid: &Raster, whole: &Raster) -> Vec<Stroke> {
    let (mut faint, mut strong) = (Vec::new(), Vec::new());
    let weight = SAMPLES as f64 * (camera.size[0].min(camera.size[1]) as f64 / 1400.0).clamp(0.8, 2.0);
    let mut add = |points: &[Vec3], paint: Paint| {
        let points: Vec<Vec3> = points.iter().map(|&p| camera.project(p)).collect();
        let stroke = |colour, width: f64| move |points| Stroke { colour, width: width * weight, points };
        match paint.finish {
            Finish::Solid => strong.extend(pieces(&points, |p| solid.shows(p)).map(stroke(INK, 1.2))),
            Finish::Glass => {
                faint.extend(pieces(&points, |p| solid.shows(p)).map(stroke(mixed(paint.colour, INK, 0.3), 0.9)))
            }
            Finish::Lines => {
                faint.extend(pieces(&points, |p| solid.shows(p) && !whole.shows(p)).map(stroke(HIDDEN, 0.8)));
                strong.extend(pieces(&points, |p| whole.shows(p)).map(stroke(INK, 1.2)));
            }
        }
    };
    for edge in &scene.edges {
        let painted = edge.faces.iter().filter_map(|&face| Some((scene.faces[face].mesh.surface, look.paints[face]?)));
        let (glass, opaque): (Vec<_>, Vec<_>) = painted.partition(|(_, paint)| paint.finish == Finish::Glass);
        // An edge shows unless it only divides one surface of one colour.
        let shown = |sides: Vec<(usize, Paint)>| match sides[..] {
            [(surface, a), (other, b)] if surface == other && a.colour == b.colour => None,
            _ => sides.into_iter().map(|(_, paint)| paint).min_by_key(|paint| paint.finish != Finish::Solid),
        };
        shown(opaque).or_else(|| shown(glass)).into_iter().for_each(|paint| add(&edge.points, paint));
    }
    for (face, paint) in scene.faces.iter().zip(&look.paints) {
        paint.iter().for_each(|&paint| silhouette(&face.mesh, camera).for_each(|ends| add(&ends, paint)));
    }
    faint.into_iter().chain(strong).collect()
}

/// Where a face turns from the eye. The margin keeps out a face that is seen edge on all over.
fn silhouette<'a>(mesh: &'a FaceMesh, camera: &Camera) -> impl Iterator<Item = [Vec3; 2]> + 'a {
    let facing: Vec<f64> = mesh.points.iter().map(|point| camera.turned(point.normal).z - small::NEAR).collect();
    mesh.triangles.iter().filter_map(move |&[a, b, c]| {
        let turns = [[a, b], [b, c], [c, a]].into_iter().filter(|&[i, j]| (facing[i] > 0.0) != (facing[j] > 0.0));
        let mut ends =
            turns.map(|[i, j]| mesh.points[i].place.lerp(&mesh.points[j].place, facing[i] / (facing[i] - facing[j])));
        Some([ends.next()?, ends.next()?])
    })
}

struct Step {
    place: Vec2,
    corner: bool,
    seen: bool,
}

/// The stretches of a line along which it is `seen`.
fn pieces(points: &[Vec3], seen: impl Fn(Vec3) -> bool) -> impl Iterator<Item = Vec<Vec2>> {
    let mut steps = Vec::from_iter(points.first().map(|&p| Step { place: p.xy(), corner: true, seen: seen(p) }));
    for pair in points.windows(2) {
        let count = ((pair[1] - pair[0]).xy().norm().ceil() as usize).clamp(1, 1 << 16);
        let places = (1..=count).map(|step| (pair[0].lerp(&pair[1], step as f64 / count as f64), step == count));
        steps.extend(places.map(|(p, corner)| Step { place: p.xy(), corner, seen: seen(p) }));
    }
    let runs = steps.chunk_by(|a, b| a.seen == b.seen).filter(|run| run[0].seen && run.len() >= LEAST.min(steps.len()));
    let corners = |run: &[Step]| {
        let kept = run.iter().enumerate().filter(|(index, step)| step.corner || *index == 0 || *index == run.len() - 1);
        kept.map(|(_, step)| step.place).collect()
    };
    runs.map(corners).collect::<Vec<_>>().into_iter()
}
