//! The block and the bar that just fit round a part, at any orientation.

use refeature_geometry::{Frame, Surface, Sweep, Vec2, Vec3, perpendicular};

use crate::projection::{Range, trace, union};
use crate::{Part, PartFace};

/// A block that is not aligned with most of the part's faces must be this much smaller to be chosen.
const TILT_SAVING: f64 = 0.75;
/// How many of the directions with the most area are tried as axes.
const DIRECTIONS: usize = 6;

/// The directions that the part's faces are square to or turn about, those with the most area first.
fn directions(part: &Part) -> Vec<(Vec3, f64)> {
    let mut found: Vec<(Vec3, f64, f64)> = Vec::new();
    for face in part.faces.iter().filter(|face| !matches!(face.region.surface, Surface::Sphere { .. })) {
        let (Some(frame), area) = (face.region.surface.frame(), face.region.measure.area) else { continue };
        match found.iter_mut().find(|known| known.0.cross(&frame.z).norm() < 1e-5) {
            Some(known) if area > known.2 => *known = (frame.z, known.1 + area, area),
            Some(known) => known.1 += area,
            None => found.push((frame.z, area, area)),
        }
    }
    found.sort_by(|a, b| b.1.total_cmp(&a.1));
    found.into_iter().map(|(direction, area, _)| (direction * direction[direction.iamax()].signum(), area)).collect()
}

/// How far stock must reach along a direction. Where a freeform face bulges furthest, its samples fall a little short.
fn reach(part: &Part, direction: Vec3) -> Range {
    let span = |face: &PartFace| {
        let (low, high) = face.region.span(direction);
        if !face.region.surface.is_freeform() {
            return (low, high);
        }
        let edges = union(face.neighbours.iter().map(|neighbour| neighbour.edge.span(direction)));
        let spare = |bulges: bool| if bulges { 0.02 * (high - low) } else { 0.0 };
        (low - spare(low < edges.0 - part.tolerance), high + spare(high > edges.1 + part.tolerance))
    };
    union(part.faces.iter().map(span))
}

pub(crate) fn block(axes: Frame, spans: [Range; 3]) -> (Frame, Vec3) {
    let low = Vec3::from(spans.map(|span| span.0));
    (axes.at(axes.direction(low)), Vec3::from(spans.map(|span| span.1)) - low)
}

/// The block, longest edge first, that is aligned with the part's faces; or a much smaller one that is less so.
pub(crate) fn best_block(part: &Part) -> (Frame, Vec3) {
    let directions = directions(part);
    let mut frames: Vec<Frame> = Vec::new();
    for (index, &(z, _)) in directions.iter().enumerate().take(DIRECTIONS) {
        let square =
            directions.iter().filter(|other| other.0.dot(&z).abs() < 1e-6).take(DIRECTIONS).map(|other| other.0);
        let alone = (index == 0).then(|| widest_across(part, z));
        for frame in square.chain(alone).map(|x| Frame::new(Vec3::zeros(), x, z)) {
            let known =
                |other: &Frame| frame.axes().iter().all(|axis| other.local_direction(*axis).amax() > 1.0 - 1e-9);
            if !frames.iter().any(known) {
                frames.push(frame);
            }
        }
    }
    frames.extend(frames.is_empty().then(Frame::world));
    let measured = frames.into_iter().map(|frame| {
        let spans = frame.axes().map(|axis| reach(part, axis));
        // Faces that lie on the block need no machining, so they count again.
        let aligned = |face: &PartFace| {
            let (axis, level) = face.region.surface.frame().map(|own| (own.z, face.region.measure.anchor))?;
            let k = (0..3).find(|&k| frame.axes()[k].cross(&axis).norm() < 1e-5)?;
            let level = level.dot(&frame.axes()[k]);
            let flush =
                face.region.surface.is_plane() && (level - spans[k].0).min(spans[k].1 - level) <= 2.0 * part.tolerance;
            Some(face.region.measure.area * if flush { 2.0 } else { 1.0 })
        };
        (
            part.faces.iter().filter_map(aligned).sum::<f64>(),
            spans.iter().map(|span| span.1 - span.0).product::<f64>(),
            frame,
        )
    });
    let mut measured: Vec<(f64, f64, Frame)> = measured.collect();
    measured.sort_by(|a, b| b.0.total_cmp(&a.0));
    let most = measured[0].0;
    let better = |best: (f64, f64, Frame), next: (f64, f64, Frame)| {
        if next.1 < best.1 * if next.0 > 0.999 * most { 0.9999 } else { TILT_SAVING } { next } else { best }
    };
    let mut axes = measured.into_iter().reduce(better).map_or(Frame::world(), |best| best.2).axes().map(|axis| {
        let (low, high) = reach(part, axis);
        (axis * axis[axis.iamax()].signum(), ((high - low) / part.tolerance).round())
    });
    axes.sort_by(|a, b| b.1.total_cmp(&a.1).then(a.0.iamax().cmp(&b.0.iamax())));
    let frame = Frame::new(Vec3::zeros(), axes[0].0, axes[2].0);
    block(frame, frame.axes().map(|axis| reach(part, axis)))
}

/// For a part with no straight sides, the direction across `z` that gives the smallest rectangle, to a degree.
fn widest_across(part: &Part, z: Vec3) -> Vec3 {
    let frame = Frame::about(Vec3::zeros(), z);
    if part.faces.iter().filter_map(PartFace::plane_normal).any(|normal| normal.dot(&z).abs() < 1e-6) {
        return part
            .faces
            .iter()
            .filter_map(PartFace::plane_normal)
            .find(|normal| normal.dot(&z).abs() < 1e-6)
            .unwrap_or(frame.x);
    }
    let points: Vec<Vec3> = part.faces.iter().flat_map(PartFace::outline).collect();
    let width = |direction: Vec3| {
        Some(crate::projection::spread(points.iter().map(|p| p.dot(&direction)))).map_or(0.0, |span| span.1 - span.0)
    };
    let area = |x: &Vec3| width(*x) * width(z.cross(x));
    let turns = (0..90).map(|degrees| frame.radial(f64::from(degrees).to_radians()));
    turns.reduce(|best, next| if area(&next) < 0.995 * area(&best) { next } else { best }).unwrap_or(frame.x)
}

/// The smallest bar, as a frame on its axis at one end, a radius and a length. Its axis is one that convex
/// faces are `turned` about, or else one through the middle of the block.
pub(crate) fn best_bar(part: &Part, turned: bool) -> Option<(Frame, f64, f64)> {
    let mut axes: Vec<(Frame, f64)> = Vec::new();
    for face in part.faces.iter().filter(|face| turned && face.sign > 0.0 && !face.region.surface.is_plane()) {
        let Some(frame) = face.region.surface.frame() else { continue };
        let same = |known: &&mut (Frame, f64)| {
            known.0.z.cross(&frame.z).norm() < 1e-6 && known.0.meridian(frame.origin).x <= 4.0 * part.tolerance
        };
        match axes.iter_mut().find(same) {
            Some(known) => known.1 += face.region.measure.area,
            None => axes.push((*frame, face.region.measure.area)),
        }
    }
    if !turned {
        let (frame, size) = best_block(part);
        axes.extend(frame.axes().map(|z| (Frame::about(frame.point(size / 2.0), z), 0.0)));
    }
    axes.sort_by(|a, b| b.1.total_cmp(&a.1));
    let directions = directions(part);
    let bars = axes.into_iter().take(DIRECTIONS).map(|(axis, _)| {
        let z = axis.z * axis.z[axis.z.iamax()].signum();
        let x = directions.iter().find(|other| other.0.dot(&z).abs() < 1e-6).map_or(perpendicular(z), |other| other.0);
        let (low, high) = reach(part, z);
        let axis = Frame::new(axis.origin + z * (low - axis.origin.dot(&z)), x, z);
        // The faces whose boxes reach furthest come first, and rule most others out.
        let at_most =
            |face: &PartFace| face.region.bounds.corners().map(|p| axis.meridian(p).x).into_iter().fold(0.0, f64::max);
        let mut faces: Vec<(f64, &PartFace)> = part.faces.iter().map(|face| (at_most(face), face)).collect();
        faces.sort_by(|a, b| b.0.total_cmp(&a.0));
        let widen = |known: f64, (limit, face)| {
            if limit > known { known.max(radius(face, &axis, part.tolerance)) } else { known }
        };
        (axis, faces.into_iter().fold(0.0, widen), high - low)
    });
    bars.min_by(|a, b| (a.1 * a.1 * a.2).total_cmp(&(b.1 * b.1 * b.2)))
}

/// The greatest distance of a face from an axis.
fn radius(face: &PartFace, axis: &Frame, tolerance: f64) -> f64 {
    let sweep = Sweep::About(*axis);
    if let Some(side) = trace(face, &sweep, tolerance).filter(|_| !face.region.surface.is_plane()) {
        return side.span(Vec2::x()).1;
    }
    // The farthest point is the one that is farthest along its own radius.
    let points = face.outline().chain(face.samples().iter().map(|sample| sample.0));
    let farthest = points.max_by(|a, b| axis.meridian(*a).x.total_cmp(&axis.meridian(*b).x)).unwrap_or(axis.origin);
    let along = |angle: f64| face.region.span(axis.radial(angle)).1 - axis.origin.dot(&axis.radial(angle));
    let (mut angle, mut step) = (axis.angle(farthest), 0.15);
    while step > 1e-5 && face.neighbours.iter().any(|neighbour| !neighbour.edge.is_line()) {
        match [angle - step, angle + step].into_iter().find(|&next| along(next) > along(angle) + 1e-3 * tolerance) {
            Some(next) => angle = next,
            None => step /= 3.0,
        }
    }
    along(angle)
}
