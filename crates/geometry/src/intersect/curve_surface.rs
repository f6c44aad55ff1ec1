//! Where a segment meets a surface.

use crate::roots::{Contact, contacts};
use crate::{Segment, Surface};

pub fn curve_surface(segment: &Segment, surface: &Surface, tolerance: f64) -> Contact {
    if segment.is_line() && surface.is_plane() {
        let [a, b] = [0.0, 1.0].map(|share| surface.distance(segment.at(share)));
        return match (a.abs() <= tolerance, b.abs() <= tolerance) {
            (true, true) => Contact::Along,
            (true, false) => Contact::At(vec![segment.start]),
            (false, true) => Contact::At(vec![segment.end]),
            _ if a * b < 0.0 => Contact::At(vec![segment.parameter(a / (a - b))]),
            _ => Contact::At(Vec::new()),
        };
    }
    let offset = |t: f64| {
        let (p, derivative) = segment.curve.evaluate(t);
        let (distance, normal) = surface.offset(p);
        (distance, normal.dot(&derivative))
    };
    let breaks = segment.breaks();
    // Planes, cylinders, cones and spheres bound convex solids, so the distance dips once along a chord.
    let short = match surface {
        Surface::Torus { minor, .. } => minor / 4.0,
        Surface::Swept { curve, .. } => 2.0 * curve.stride(),
        Surface::Freeform(face) => face.width / 4.0,
        _ => return contacts(offset, &breaks, tolerance),
    };
    let mut finer = vec![segment.start];
    breaks.windows(2).for_each(|pair| subdivide(segment, surface, [pair[0], pair[1]], short, 12, &mut finer));
    let mut contact = contacts(offset, &finer, tolerance);
    // The distance from a spline jumps where two stretches of it are equally near.
    if let (Contact::At(found), true) = (&mut contact, surface.is_swept() || surface.is_freeform()) {
        found.retain(|&t| surface.distance(segment.curve.point(t)).abs() <= 2.0 * tolerance);
    }
    contact
}

/// Halves a range until it is short, or too far from the surface to reach it.
fn subdivide(segment: &Segment, surface: &Surface, range: [f64; 2], short: f64, depth: u32, breaks: &mut Vec<f64>) {
    let [a, b] = range.map(|t| segment.curve.point(t));
    let length = (b - a).norm();
    if depth == 0 || length <= short || surface.distance(a).abs() + surface.distance(b).abs() > 1.1 * length {
        return breaks.push(range[1]);
    }
    let middle = (range[0] + range[1]) / 2.0;
    subdivide(segment, surface, [range[0], middle], short, depth - 1, breaks);
    subdivide(segment, surface, [middle, range[1]], short, depth - 1, breaks);
}

/// Whether a segment lies on an analytic surface from end to end.
pub fn lies_on(segment: &Segment, surface: &Surface, tolerance: f64) -> bool {
    let on = |share: f64| surface.distance(segment.at(share)).abs() <= tolerance;
    on(0.0) && on(1.0) && (segment.is_line() && surface.is_plane() || [0.5, 0.13, 0.29, 0.67, 0.89].into_iter().all(on))
}
