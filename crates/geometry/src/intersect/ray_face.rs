//! Where a straight line passes through a face.

use super::curve_surface;
use crate::roots::Contact;
use crate::{Curve, Location, Region, Segment, Surface, Vec3, small};

#[derive(Clone, Copy, Debug)]
pub struct Hit {
    /// The distance along the line.
    pub t: f64,
    /// The cosine between the line and the surface's normal.
    pub cosine: f64,
    /// Whether it is clear of the face's edges, and not a graze.
    pub clean: bool,
}

/// The hits of the line `origin + t * direction`, for a unit direction and `t` in a range.
pub fn ray_face(
    origin: Vec3,
    direction: Vec3,
    (from, to): (f64, f64),
    face: &Region,
    tolerance: f64,
    hits: &mut Vec<Hit>,
) {
    let Some((near, far)) = face.bounds.grown(8.0 * tolerance).clip(origin, direction) else { return };
    let (start, end) = (near.max(from), far.min(to));
    if start >= end {
        return;
    }
    let mut consider = |t: f64| {
        let p = origin + direction * t;
        let (location, cosine) = (face.locate(p, 2.0 * tolerance), face.surface.normal(p).dot(&direction));
        if location != Location::Outside {
            hits.push(Hit { t, cosine, clean: location == Location::Inside && cosine.abs() > small::SLIGHT });
        }
    };
    match &face.surface {
        Surface::Plane(frame) => {
            let t = (frame.origin - origin).dot(&frame.z) / direction.dot(&frame.z);
            if (start..=end).contains(&t) {
                consider(t);
            }
        }
        Surface::Freeform(freeform) => {
            for (t, normal) in freeform.hits(origin, direction).into_iter().filter(|(t, _)| (start..=end).contains(t)) {
                let cosine = normal.dot(&direction);
                let clear = !face.is_near_edge(origin + direction * t, 2.0 * small::SLIGHT * face.bounds.diagonal());
                hits.push(Hit { t, cosine, clean: clear && cosine.abs() > 0.05 });
            }
        }
        _ if face.oriented_box().misses_line(origin, direction, (start, end), 8.0 * tolerance) => {}
        surface => {
            let line = Segment { curve: Curve::Line { origin, direction }, start, end };
            if let Contact::At(found) = curve_surface(&line, surface, tolerance / 4.0) {
                found.into_iter().for_each(consider);
            }
        }
    }
}
