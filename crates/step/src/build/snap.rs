//! Makes surfaces that are parallel, square, coaxial or the same to within a file's noise exactly so.

use std::mem::discriminant;

use refeature_geometry::{Bounds, Frame, Surface, Vec3, small};

use super::fit;
use crate::draft::Draft;

/// No direction turns further than this, in radians, however small its face.
const MAX_TURN: f64 = small::SLIGHT;
/// Only this many of the largest faces lead others, which keeps the work linear on faceted solids.
const MAX_LEADERS: usize = 1000;

/// A face's new surface.
pub(super) struct Snapped {
    pub face: usize,
    pub surface: Surface,
    /// Whether its normal is the reverse of the old one's.
    pub flipped: bool,
}

/// What the larger faces have settled.
#[derive(Default)]
struct Leaders {
    directions: Vec<Vec3>,
    surfaces: Vec<Surface>,
}

/// New surfaces for the analytic faces. Each step moves a face by no more than about `slack`.
pub(super) fn snapped(draft: &Draft, slack: f64) -> Vec<Snapped> {
    let measure = |face: usize| {
        let rim = draft.rim(&draft.faces[face].boundary);
        Some((face, draft.faces[face].analytic()?, Bounds::of(rim.iter().copied()).diagonal(), rim))
    };
    let mut faces: Vec<_> = (0..draft.faces.len()).filter_map(measure).collect();
    // A large face fixes its surface best.
    faces.sort_by(|(_, _, a, _), (_, _, b, _)| b.total_cmp(a));
    let mut leaders = Leaders::default();
    let snap = |(face, old, size, rim): (usize, &Surface, f64, Vec<Vec3>)| {
        let aligned = leaders.align(old, fit::mean(&rim), (2.0 * slack / size).min(MAX_TURN), slack);
        let surface = leaders.merge(aligned, &rim, slack);
        let flipped = surface.is_plane() && surface.normal(rim[0]).dot(&old.normal(rim[0])) < 0.0;
        Snapped { face, surface, flipped }
    };
    faces.into_iter().map(snap).collect()
}

fn parallel(a: Vec3, b: Vec3) -> bool {
    a.cross(&b).norm() < 10.0 * small::DIGIT
}

impl Leaders {
    fn direction(&mut self, own: Vec3, turn: f64) -> Vec3 {
        if let Some(leader) = self.directions.iter().find(|leader| leader.cross(&own).norm() <= turn) {
            return leader * leader.dot(&own).signum();
        }
        let mut square = self.directions.iter().filter(|leader| leader.dot(&own).abs() <= turn);
        let direction =
            square.next().map_or(own, |first| match square.find(|second| first.cross(second).norm() > 0.5) {
                Some(second) => (first.cross(second) * first.cross(second).dot(&own)).normalize(),
                None => (own - first * first.dot(&own)).normalize(),
            });
        if self.directions.len() < MAX_LEADERS {
            self.directions.push(direction);
        }
        direction
    }

    /// Turns a surface about the middle of its face onto a known direction, and shifts it onto a known axis.
    fn align(&mut self, surface: &Surface, middle: Vec3, turn: f64, slack: f64) -> Surface {
        let mut aligned = surface.clone();
        let (frame, is_ball) = match &mut aligned {
            Surface::Plane(frame) => {
                *frame = Frame::new(surface.project(middle), frame.x, self.direction(frame.z, turn));
                return aligned;
            }
            Surface::Cylinder { frame, .. } | Surface::Cone { frame, .. } | Surface::Torus { frame, .. } => {
                (frame, false)
            }
            Surface::Sphere { frame, .. } => (frame, true),
            Surface::Swept { .. } | Surface::Freeform(_) => return aligned,
        };
        let (pivot, z) =
            if is_ball { (frame.origin, frame.z) } else { (frame.foot(middle), self.direction(frame.z, turn)) };
        let axial = self.surfaces.iter().filter(|other| !matches!(other, Surface::Plane(_) | Surface::Sphere { .. }));
        let axes = axial.filter_map(Surface::axis).filter(|axis| is_ball || parallel(axis.z, z));
        let on_axis = axes.map(|axis| axis.foot(pivot)).find(|foot| (foot - pivot).norm() <= slack).unwrap_or(pivot);
        *frame = Frame::new(on_axis + z * (frame.origin - pivot).dot(&frame.z), frame.x, z);
        aligned
    }

    /// The known surface that is the same as this one, or else this one.
    fn merge(&mut self, surface: Surface, rim: &[Vec3], slack: f64) -> Surface {
        let Some(&frame) = surface.frame().filter(|_| !surface.is_swept()) else { return surface };
        let same = |other: &&Surface| {
            let placed = other.frame().is_some_and(|theirs| match surface {
                Surface::Plane(_) => parallel(theirs.z, frame.z),
                Surface::Sphere { .. } => (theirs.origin - frame.origin).norm() <= slack,
                Surface::Torus { .. } => parallel(theirs.z, frame.z) && (theirs.origin - frame.origin).norm() <= slack,
                _ => parallel(theirs.z, frame.z) && theirs.meridian(frame.origin).x <= slack,
            });
            // Two cones, or two tori, can share a rim and still differ in slope.
            let near = |&p: &Vec3| {
                let ((ours, normal), (theirs, other_normal)) = (surface.offset(p), other.offset(p));
                (ours - theirs).abs() <= slack && (surface.is_plane() || (normal - other_normal).norm() <= MAX_TURN)
            };
            discriminant(*other) == discriminant(&surface) && placed && rim.iter().all(near)
        };
        let known = self.surfaces.iter().find(same).cloned();
        if known.is_none() && self.surfaces.len() < MAX_LEADERS {
            self.surfaces.push(surface.clone());
        }
        known.unwrap_or(surface)
    }
}
