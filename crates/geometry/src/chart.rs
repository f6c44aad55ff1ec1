//! Maps from part of a surface onto the plane, with no seam across the part.
//!
//! A surface of revolution has an angle `u` about its axis and a position `v` along its meridian. One is laid
//! out as a polar angle and the other as a radius, so a loop round a cylinder is a plain closed loop.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use serde::{Deserialize, Serialize};

use crate::{Curve, Frame, PlaneSpline, Surface, Sweep, Vec2, Vec3, angles, joint_span, small};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Chart {
    pub surface: Surface,
    pub frame: Frame,
    /// The coordinate that is laid out at the centre.
    pub base: f64,
    /// Whether the radius grows (1) or falls (-1) with its coordinate.
    sense: f64,
    /// Whether the radius is `u`, as for a face that runs right round a torus's tube.
    pub swapped: bool,
}

/// Directions that no ordinary part is aligned with.
fn generic_directions() -> impl Iterator<Item = Vec3> {
    (0..24).map(|i| {
        let (height, angle) = (1.0 - (f64::from(i) + 0.43) / 12.0, 0.37 + f64::from(i) * 2.399_963);
        (Vec2::new(angle.cos(), angle.sin()) * (1.0 - height * height).sqrt()).push(height)
    })
}

/// An angle in each gap that the runs of angles leave, a little before the gap ends; widest gap first.
fn gaps(runs: impl Iterator<Item = Vec<f64>>) -> Vec<f64> {
    angles::gaps(runs).into_iter().map(|(start, width)| start + width - (width / 2.0).min(0.5)).collect()
}

impl Chart {
    pub fn flat(frame: Frame) -> Self {
        Self { surface: Surface::Plane(frame), frame, base: 0.0, sense: 1.0, swapped: false }
    }

    /// Charts that keep clear of a face's edges, given as runs of points in their direction of travel; best first. One that leaves out a point of the face turns it
    /// inside out, so the caller takes the first in which the face has a positive area.
    pub fn candidates(surface: &Surface, edges: &[Vec<Vec3>]) -> Vec<Self> {
        let Some(&frame) = surface.frame() else { return Vec::new() };
        let plain = Self { surface: surface.clone(), ..Self::flat(frame) };
        let based = |base: f64| Self { base, ..plain.clone() };
        let points = || edges.iter().flatten();
        let clearance = |p: Vec3| points().map(|q| (q - p).norm()).fold(f64::INFINITY, f64::min);
        match *surface {
            Surface::Plane(_) | Surface::Freeform(_) => vec![plain],
            Surface::Swept { sweep: Sweep::About(_), ref curve } => {
                let (start, end) = curve.range();
                let margin = |t: f64| (curve.point(t).x / 2.0).clamp(0.0, curve.length() / 4.0);
                let mut charts = vec![based(start - margin(start)), Self { sense: -1.0, ..based(end + margin(end)) }];
                if margin(end) < margin(start) {
                    charts.reverse();
                }
                charts
            }
            Surface::Cylinder { .. } | Surface::Cone { .. } | Surface::Swept { .. } => {
                let (low, high) = joint_span(points().map(|p| plain.level(*p)).map(|v| (v, v)));
                let radius = points().next().map_or(0.0, |p| frame.meridian(*p).x);
                let base = low - (high - low).max(plain.extruded().map_or(radius, |it| it.length() / TAU) / 8.0);
                // Edges that go round the axis once in all have the apex inside them.
                let turn = |pair: &[Vec3]| angles::signed(frame.angle(pair[1]) - frame.angle(pair[0]));
                let holds_apex = || edges.iter().flat_map(|edge| edge.windows(2)).map(turn).sum::<f64>().abs() > PI;
                match surface {
                    Surface::Cone { .. } if base <= 0.0 || holds_apex() => vec![based(0.0)],
                    _ => vec![based(base)],
                }
            }
            Surface::Sphere { radius, .. } => {
                // The pole that is left out must be well clear of the edges, and the centre should be.
                let clear =
                    |z: Vec3| clearance(frame.origin + z * radius).min(4.0 * clearance(frame.origin - z * radius));
                let mut poles: Vec<(f64, Vec3)> = generic_directions().map(|z| (clear(z), z)).collect();
                poles.sort_by(|(a, _), (b, _)| b.total_cmp(a));
                let middle = edges.first().map_or(Vec3::z(), |edge| edge.iter().map(|p| p - frame.origin).sum());
                let poles = poles.into_iter().map(|(_, z)| z).chain(middle.try_normalize(0.0));
                poles.map(|z| Self { frame: Frame::about(frame.origin, z), ..based(-FRAC_PI_2) }).collect()
            }
            Surface::Torus { major, minor, .. } if !surface.tips().is_empty() => {
                let (tip, tips) = ((-major / minor).clamp(-1.0, 1.0).acos(), surface.tips());
                let mut charts = vec![based(-tip), Self { sense: -1.0, ..based(tip) }];
                let nearest_end = |end: f64| points().map(|p| (plain.parameters(*p).y - end).abs()).fold(PI, f64::min);
                if clearance(tips[0]) < clearance(tips[1])
                    || (tips[0] == tips[1] && nearest_end(tip) < nearest_end(-tip))
                {
                    charts.reverse();
                }
                charts
            }
            Surface::Torus { .. } => {
                let cuts =
                    |k: usize| gaps(edges.iter().map(|edge| edge.iter().map(|p| plain.parameters(*p)[k]).collect()));
                let swapped = cuts(0).into_iter().map(|base| Self { swapped: true, ..based(base) });
                cuts(1).into_iter().map(based).chain(swapped).collect()
            }
        }
    }

    /// The spline whose parameter is `u`, if the surface is an extrusion of one.
    pub fn extruded(&self) -> Option<&PlaneSpline> {
        if let Surface::Swept { sweep: Sweep::Along(_), curve } = &self.surface { Some(curve) } else { None }
    }

    /// `(u, v)`, whose directions and the surface's normal are right-handed.
    pub fn parameters(&self, p: Vec3) -> Vec2 {
        let local = self.frame.local(p);
        if let Some(curve) = self.extruded() {
            return Vec2::new(curve.project(local.xy()), local.z);
        }
        if self.surface.is_plane() { local.xy() } else { Vec2::new(local.y.atan2(local.x), self.level(p)) }
    }

    /// `v` alone, on a surface of revolution.
    #[inline]
    pub fn level(&self, p: Vec3) -> f64 {
        let at = self.frame.meridian(p);
        match self.surface {
            Surface::Cone { half_angle, .. } => at.x * half_angle.sin() + at.y * half_angle.cos(),
            Surface::Sphere { .. } => at.y.atan2(at.x),
            Surface::Torus { major, .. } => at.y.atan2(at.x - major),
            Surface::Swept { sweep: Sweep::About(_), ref curve } => curve.project(at),
            _ => at.y,
        }
    }

    /// The distance from the axis and the height at `v`, and their derivatives.
    #[inline]
    pub fn meridian(&self, v: f64) -> [Vec2; 2] {
        let round = |centre: f64, radius: f64| {
            let (sin, cos) = crate::angles::sin_cos(v);
            [Vec2::new(centre + radius * cos, radius * sin), Vec2::new(-sin, cos) * radius]
        };
        match self.surface {
            Surface::Plane(_) | Surface::Freeform(_) => [Vec2::new(v, 0.0), Vec2::x()],
            Surface::Cylinder { radius, .. } => [Vec2::new(radius, v), Vec2::y()],
            Surface::Cone { half_angle, .. } => {
                let slope = Vec2::new(half_angle.sin(), half_angle.cos());
                [slope * v, slope]
            }
            Surface::Sphere { radius, .. } => round(0.0, radius),
            Surface::Torus { major, minor, .. } => round(major, minor),
            Surface::Swept { ref curve, .. } => curve.evaluate(v).into(),
        }
    }

    /// The point at `(u, v)`, and its derivatives.
    pub fn evaluate(&self, uv: Vec2) -> [Vec3; 3] {
        let frame = &self.frame;
        if self.surface.is_plane() {
            return [frame.point(uv.push(0.0)), frame.x, frame.y];
        }
        if let Some((at, slope)) = self.extruded().map(|curve| curve.evaluate(uv.x)) {
            return [frame.point(at.push(uv.y)), frame.direction(slope.push(0.0)), frame.z];
        }
        let ([at, slope], out) = (self.meridian(uv.y), frame.radial(uv.x));
        [frame.origin + out * at.x + frame.z * at.y, frame.z.cross(&out) * at.x, out * slope.x + frame.z * slope.y]
    }

    /// Whether a curve is a circle of constant `v`, and so is laid out as a circle round the centre.
    pub fn is_parallel(&self, curve: &Curve) -> bool {
        !self.swapped && self.extruded().is_none() && curve.goes_round(&self.frame)
    }

    /// Whether the face is on a cylinder, or on a cone and clear of its apex, so that `base` is a matter of choice.
    pub fn has_free_base(&self) -> bool {
        self.extruded().is_some()
            || matches!(self.surface, Surface::Cylinder { .. })
            || matches!(self.surface, Surface::Cone { .. }) && self.base > 0.0
    }

    /// Whether the meridian is a circle.
    pub fn is_round(&self) -> bool {
        matches!(self.surface, Surface::Sphere { .. } | Surface::Torus { .. })
    }

    /// How far the coordinate that is laid out as a radius is from `base`, with its sign.
    pub fn rise(&self, uv: Vec2) -> f64 {
        let rise = (uv[usize::from(!self.swapped)] - self.base) * self.sense;
        // A little is left over, for points a rounding error beyond a tip.
        self.sense * if self.is_round() { (rise + small::CLOSE).rem_euclid(TAU) - small::CLOSE } else { rise }.max(0.0)
    }

    /// The point of the surface that is laid out at `flat`.
    pub fn raise(&self, flat: Vec2) -> Vec3 {
        let (angle, along) = (flat.y.atan2(flat.x), self.base + self.sense * flat.norm());
        if let Some(curve) = self.extruded() {
            return self.evaluate(curve.period().map_or(flat, |period| Vec2::new(-angle * period / TAU, along)))[0];
        }
        self.evaluate(match self.swapped {
            _ if self.surface.is_plane() => flat,
            true => Vec2::new(along, angle),
            false => Vec2::new(-self.sense * angle, along),
        })[0]
    }

    /// Where `p` is laid out. Left of an edge on the surface stays left of it in the chart.
    #[inline]
    pub fn flatten(&self, p: Vec3) -> Vec2 {
        if self.surface.is_plane() {
            return self.frame.local(p).xy();
        }
        if let Some(curve) = self.extruded() {
            let uv = self.parameters(p);
            let round = |angle: f64| Vec2::new(angle.cos(), -angle.sin()) * self.rise(uv);
            return curve.period().map_or(uv, |period| round(uv.x * TAU / period));
        }
        if self.swapped {
            let uv = self.parameters(p);
            return Vec2::new(uv.y.cos(), uv.y.sin()) * self.rise(uv).abs();
        }
        let out = self.frame.local(p).xy().try_normalize(0.0).unwrap_or(Vec2::x());
        Vec2::new(out.x, -self.sense * out.y) * self.rise(Vec2::new(0.0, self.level(p))).abs()
    }
}
