//! Blends: a ball rolls on some faces, and its centre runs along a spine.

use std::f64::consts::TAU;

use refeature_geometry::{Frame, Surface, Vec3, small};

use crate::follow::Surfaces;
use crate::shell::{Joint, Shell};
use crate::solve::least_change;

pub fn tube_radius(surface: &Surface) -> Option<f64> {
    match *surface {
        Surface::Cylinder { radius, .. } | Surface::Sphere { radius, .. } | Surface::Torus { minor: radius, .. } => {
            Some(radius)
        }
        _ => None,
    }
}

/// The point of a tube's spine that is nearest to `p`.
fn spine(surface: &Surface, p: Vec3) -> Vec3 {
    match *surface {
        Surface::Cylinder { frame, .. } => frame.foot(p),
        Surface::Torus { frame, major, .. } => frame.origin + frame.radial(frame.angle(p)) * major,
        _ => surface.frame().map_or(p, |frame| frame.origin),
    }
}

/// Whether an edge runs along a face's tube, and not round it.
pub(crate) fn is_side(shell: &Shell, face: usize, edge: usize) -> bool {
    let (surface, segment) = (&shell.regions[face].surface, shell.segment(edge));
    let [a, b] = [0.2, 0.6].map(|share| segment.at(share));
    (spine(surface, a) - spine(surface, b)).norm() > small::COARSE * (a - b).norm()
}

/// How far `p` is past where a torus runs on into another tube. Normals cannot tell at the top of the torus.
pub(crate) fn past_joint(a: &Surface, b: &Surface, p: Vec3) -> Option<f64> {
    let along = |surface: &Surface| match *surface {
        Surface::Cylinder { frame, .. } => Some(frame.z),
        Surface::Torus { frame, .. } => Some(frame.z.cross(&frame.radial(frame.angle(p)))),
        _ => None,
    };
    match (a, b) {
        (&Surface::Torus { frame, major, .. }, other) | (other, &Surface::Torus { frame, major, .. }) => {
            Some(major * frame.radial(frame.angle(p)).dot(&along(other)?))
        }
        _ => None,
    }
}

fn is_alike(surface: &Surface, radius: f64) -> bool {
    tube_radius(surface).is_some_and(|own| (own - radius).abs() <= small::SLIGHT * radius)
}

/// Whether the face beyond an edge is the next link in a chain of this radius: round a corner, or across a mitre.
pub(crate) fn continues(shell: &Shell, edge: usize, other: usize, radius: f64) -> bool {
    is_alike(&shell.regions[other].surface, radius)
        && (shell.joint(edge) != Joint::Tangent || !is_side(shell, other, edge))
        && Blend::of(shell, other).is_some()
}

pub(crate) struct Blend {
    face: usize,
    radius: f64,
    /// The faces that it rolls on.
    pub supports: Vec<usize>,
}

impl Blend {
    pub fn of(shell: &Shell, face: usize) -> Option<Self> {
        let surface = &shell.regions[face].surface;
        let radius = tube_radius(surface)?;
        let tangent =
            |face: usize| shell.around(face).into_iter().filter(|&(edge, _)| shell.joint(edge) == Joint::Tangent);
        let mut supports: Vec<usize> = match surface {
            // A ball in a corner meets only the blends that run into it. It rests on what they roll on.
            Surface::Sphere { frame, .. } => {
                let is_under = |&other: &usize| {
                    let surface = &shell.regions[other].surface;
                    !is_alike(surface, radius)
                        && (surface.distance(frame.origin).abs() - radius).abs() <= 10.0 * shell.tolerance
                };
                let beside = tangent(face).flat_map(|(_, link)| tangent(link).map(|(_, other)| other).chain([link]));
                beside.filter(|&other| !shell.regions[other].surface.is_freeform()).filter(is_under).collect()
            }
            _ => {
                // Of two that lie along each other, the much smaller rolls on the other.
                let rolls_on_it = |edge: usize, other: usize| {
                    let surface = &shell.regions[other].surface;
                    surface.is_freeform()
                        || tube_radius(surface).is_some_and(|own| 2.0 * own < radius) && is_side(shell, other, edge)
                };
                let sides =
                    tangent(face).filter(|&(edge, other)| is_side(shell, face, edge) && !rolls_on_it(edge, other));
                sides.map(|(_, other)| other).collect()
            }
        };
        supports.sort_unstable();
        supports.dedup();
        (!supports.is_empty()).then_some(Self { face, radius, supports })
    }

    /// Its surface on its supports as they now are, as near to `start` as may be. Between two that are parallel, as at
    /// the end of a slot, it is the radius that gives.
    pub fn rolled(&self, now: &Surfaces, start: &Surface, scale: Option<f64>) -> Option<Surface> {
        let (shell, old) = (now.shell, &now.shell.regions[self.face]);
        let wanted = scale.map_or(tube_radius(start)?, |scale| scale * self.radius);
        let guides: Vec<Vec3> = match old.surface {
            Surface::Cylinder { frame, .. } => {
                let (low, high) = old.span(frame.z);
                [low, high].map(|level| frame.origin + frame.z * (level - frame.origin.dot(&frame.z))).to_vec()
            }
            Surface::Torus { frame, major, .. } => {
                let first = frame.angle(old.inner_point());
                let is_whole = self.supports.iter().all(|&it| !shell.regions[it].surface.is_swept());
                let step = if is_whole { TAU / 3.0 } else { 0.1 };
                [0.0, step, -step].map(|turn| frame.origin + frame.radial(first + turn) * major).to_vec()
            }
            _ => vec![old.surface.frame()?.origin],
        };
        // A round corner keeps the radius that it has, and what rolls round it goes along.
        let drift = if matches!(old.surface, Surface::Cylinder { .. }) {
            Vec3::zeros()
        } else {
            now.drift(self.supports.clone())
        };
        let centre = |guide: Vec3, gives: f64| {
            let from = spine(start, guide) + drift;
            let [x, y, z, more] = least_change(shell.tolerance, |[x, y, z, more]| {
                let (centre, scale) = (from + Vec3::new(x, y, z), (wanted + gives * more) / self.radius);
                let miss = |&face: &usize| {
                    now.get(face).distance(centre) - shell.regions[face].surface.distance(guide) * scale
                };
                self.supports.iter().map(miss).collect()
            })?;
            Some((from + Vec3::new(x, y, z), wanted + gives * more))
        };
        let all = |gives: f64| guides.iter().map(|&guide| centre(guide, gives)).collect::<Option<Vec<_>>>();
        let (centres, radii): (Vec<Vec3>, Vec<f64>) =
            all(0.0).or_else(|| all(1.0).filter(|_| scale.is_none()))?.into_iter().unzip();
        let radius = Some(radii[0]).filter(|&radius| radius > 10.0 * shell.tolerance)?;
        Some(match (&old.surface, &centres[..]) {
            (&Surface::Cylinder { frame, .. }, &[a, b]) => {
                let is_turned = (b - a).cross(&frame.z).norm() > shell.tolerance;
                Surface::Cylinder { frame: if is_turned { Frame::new(a, frame.x, b - a) } else { frame.at(a) }, radius }
            }
            (&Surface::Torus { frame, major, .. }, &[a, b, c]) => {
                let (u, v) = (b - a, c - a);
                let normal = Some(u.cross(&v)).filter(|normal| normal.dot(&frame.z) > 0.0)?;
                let out = (v * u.norm_squared() - u * v.norm_squared()).cross(&normal) / (2.0 * normal.norm_squared());
                Surface::Torus { frame: frame.at(a + out), major: out.norm().copysign(major), minor: radius }
            }
            _ => Surface::Sphere { frame: old.surface.frame()?.at(centres[0]), radius },
        })
    }
}
