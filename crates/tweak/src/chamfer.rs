//! Chamfers, countersinks and the points of drills: narrow faces that keep their distances from the faces beside them.

use std::f64::consts::TAU;
use std::ops::Range;

use refeature_geometry::{Surface, Vec3, small};

use crate::follow::Surfaces;
use crate::shell::{Joint, Shell};
use crate::solve::{least_change, nearest};

/// In degrees: how far a chamfer turns from each of its two faces.
const TURNS: Range<f64> = 8.0..82.0;
/// One of those is at least so many times as wide.
const WIDER: f64 = 2.0;
/// A cone that widens its bore by more than this share of the radius is a countersink, with a size of its own.
const DEBURR: f64 = 0.5;

pub(crate) struct Chamfer {
    face: usize,
    pub supports: Vec<usize>,
    /// A point of it, on its way from one support to the other.
    guide: Vec3,
    width: f64,
    /// It has a size of its own, and rests only on the flat face at its mouth.
    pub is_countersink: bool,
}

/// Whether the face beyond an edge is the next link in the chain of a chamfer.
pub(crate) fn continues(shell: &Shell, first: usize, edge: usize, other: usize) -> bool {
    let (Some(first), Some(link)) = (Chamfer::of(shell, first), Chamfer::of(shell, other)) else { return false };
    if link.is_countersink {
        return false;
    }
    let is_end = shell.users[edge].iter().all(|user| !link.supports.contains(user));
    link.supports.len() == 3 || is_end && (link.width - first.width).abs() <= small::COARSE * first.width
}

impl Chamfer {
    pub fn of(shell: &Shell, face: usize) -> Option<Self> {
        let region = &shell.regions[face];
        if !matches!(region.surface, Surface::Plane(_) | Surface::Cone { .. }) {
            return None;
        }
        let mut sharp = shell.around(face);
        let count = sharp.len();
        sharp.retain(|&(edge, other)| {
            let (p, segment) = (shell.segment(edge).at(0.5), shell.segment(edge));
            let is_along = region.surface.axis().map_or(segment.is_line(), |axis| {
                (axis.meridian(p) - axis.meridian(segment.at(0.1))).norm() <= 10.0 * shell.tolerance
            });
            is_along && TURNS.contains(&shell.outward(face, p).angle(&shell.outward(other, p)).to_degrees())
        });
        // The triangle in which three chamfers meet.
        if count == 3 && sharp.len() == 3 && region.surface.is_plane() {
            let guide = sharp.iter().map(|&(edge, _)| shell.segment(edge).at(0.5)).sum::<Vec3>() / 3.0;
            let is_link =
                |&(_, other): &(usize, usize)| shell.regions[other].half_width() < 2.0 * region.bounds.diagonal();
            let supports = sharp.iter().map(|&(_, other)| other).collect();
            return sharp.iter().all(is_link).then_some(Self {
                face,
                supports,
                guide,
                width: region.half_width(),
                is_countersink: false,
            });
        }
        let pairs = sharp.iter().enumerate().flat_map(|(index, &a)| sharp[..index].iter().map(move |&b| [a, b]));
        let between =
            pairs.filter_map(|pair| Self::between(shell, face, pair)).min_by(|a, b| a.width.total_cmp(&b.width));
        between.or_else(|| Self::drill_point(shell, face, &sharp))
    }

    fn between(shell: &Shell, face: usize, [(first, a), (second, b)]: [(usize, usize); 2]) -> Option<Self> {
        if shell.joint(first) != shell.joint(second) || shell.joint(first) == Joint::Tangent {
            return None;
        }
        let (near, far) = (shell.segment(first), &shell.segment(second).curve);
        let across = |share: f64| far.point(far.project(near.at(share))) - near.at(share);
        let (p, width) = (near.at(0.5), across(0.5).norm());
        let is_even = width > 10.0 * shell.tolerance && (across(0.1).norm() - width).abs() <= small::SLIGHT * width;
        let turn = shell.outward(a, p).angle(&shell.outward(b, p + across(0.5))).to_degrees();
        let reach = |other: usize, p: Vec3| {
            let away = shell.outward(other, p).cross(&near.curve.derivative(near.project(p))).normalize();
            let (low, high) = shell.regions[other].span(away);
            high - low
        };
        let is_narrow = || reach(a, p).max(reach(b, p + across(0.5))) > WIDER * width;
        let is_wide_for = |other: usize| {
            matches!(shell.regions[other].surface, Surface::Cylinder { radius, .. } if width > DEBURR * radius)
                && shell.regions[face].surface.axis().is_some()
                && shell.across(face).all(|(edge, _)| shell.joint(edge) != Joint::Tangent)
        };
        if !is_even || !(30.0..135.0).contains(&turn) || !is_narrow() {
            return None;
        }
        let mut supports = vec![a, b];
        supports.retain(|&support| !is_wide_for(support));
        let is_countersink = supports.len() < 2;
        if is_countersink && !supports.iter().any(|&mouth| shell.regions[mouth].surface.is_plane()) {
            return None;
        }
        Some(Self { face, supports, guide: p + across(0.5) / 2.0, width, is_countersink })
    }

    /// A cone that ends a bore keeps its shoulder.
    fn drill_point(shell: &Shell, face: usize, sharp: &[(usize, usize)]) -> Option<Self> {
        let Surface::Cone { frame, .. } = shell.regions[face].surface else { return None };
        let &(edge, bore) = sharp.iter().find(|&&(edge, _)| shell.joint(edge) == Joint::Concave)?;
        let has_tip = shell.regions[face].bounds.reaches(frame.origin, 10.0 * shell.tolerance);
        (has_tip && matches!(shell.regions[bore].surface, Surface::Cylinder { .. })).then(|| Self {
            face,
            supports: vec![bore],
            guide: shell.segment(edge).at(0.5),
            width: 0.0,
            is_countersink: false,
        })
    }

    /// Its surface on its supports as they now are.
    pub fn laid(&self, now: &Surfaces, scale: f64) -> Option<Surface> {
        let (shell, old) = (now.shell, &now.shell.regions[self.face].surface);
        // Nothing under a countersink says where its axis goes, so that is as it was asked.
        let drift = now.drift(if self.is_countersink { vec![self.face] } else { self.supports.clone() });
        let moved = |guide: Vec3| {
            let miss =
                |p: Vec3, face: usize| now.get(face).distance(p) - shell.regions[face].surface.distance(guide) * scale;
            nearest(guide + drift, shell.tolerance, |p| self.supports.iter().map(|&face| miss(p, face)).collect())
        };
        let Some(axis) = old.axis() else { return old.shifted(moved(self.guide)? - self.guide) };
        let (at, first) = (axis.meridian(self.guide), axis.angle(self.guide));
        let guides = [0.0, 1.0, 2.0].map(|k| axis.origin + axis.z * at.y + axis.radial(first + k * TAU / 3.0) * at.x);
        let points = guides.into_iter().map(moved).collect::<Option<Vec<Vec3>>>()?;
        let shift = least_change(shell.tolerance, |shift: [f64; 3]| {
            points.iter().map(|p| old.distance(p - drift - Vec3::from(shift))).collect()
        })?;
        old.shifted(drift + Vec3::from(shift))
    }
}
