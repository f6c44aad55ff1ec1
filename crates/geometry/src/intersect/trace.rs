//! The general method for two surfaces: find a point of each branch, and march along it.

use std::f64::consts::TAU;

use nalgebra::Matrix2;

use super::curve_surface;
use crate::chart::Chart;
use crate::roots::Contact;
use crate::{
    Bounds, Curve, Frame, Location, Node, Region, Segment, Spline, Surface, Sweep, Vec2, Vec3, joint_span, small,
};

/// Scan lines each way across a face. Loops between them are found from the extremes of the distance.
const SCANS: usize = 12;
/// Ends a march that gets nowhere. The longest branch of any test takes a few hundred steps.
const MAX_STEPS: usize = 4000;

/// Where two surfaces meet, at least within both faces.
#[derive(Default)]
pub struct Section {
    pub curves: Vec<Segment>,
    /// The points where the curves cross or end, since the surfaces are tangent or come to a tip there.
    pub nodes: Vec<Vec3>,
}

pub(super) struct Tracer<'a> {
    /// The face that is scanned for seeds: the smaller curved one.
    scanned: &'a Region,
    other: &'a Region,
    bounds: Bounds,
    tolerance: f64,
    section: Section,
    /// Known vertices where the surfaces are tangent. A branch that arrives there ends at them.
    junctions: Vec<Vec3>,
}

/// A point of both surfaces.
#[derive(Clone, Copy)]
struct Station {
    point: Vec3,
    tangent: Vec3,
    /// The sine of the angle between the surfaces.
    sine: f64,
    curvature: f64,
}

impl<'a> Tracer<'a> {
    pub fn new(a: &'a Region, b: &'a Region, bounds: Bounds, tolerance: f64, section: Section) -> Self {
        let cost = |face: &Region| match face.surface {
            Surface::Plane(_) | Surface::Freeform(_) => f64::INFINITY,
            Surface::Swept { .. } => f64::MAX,
            _ => face.bounds.diagonal(),
        };
        let (scanned, other) = if cost(a) <= cost(b) { (a, b) } else { (b, a) };
        let tips = a.surface.tips().into_iter().chain(b.surface.tips());
        let tips = tips.filter(|tip| a.surface.distance(*tip).abs().max(b.surface.distance(*tip).abs()) <= tolerance);
        let junctions = section.nodes.iter().copied().chain(tips).collect();
        Self { scanned, other, bounds, tolerance, section, junctions }
    }

    pub fn run(mut self, vertices: &[Vec3], known: &dyn Fn(Vec3) -> bool) -> Section {
        let tangent: Vec<Vec3> = vertices.iter().copied().filter(|&p| self.is_singular(&self.station(p))).collect();
        self.junctions.extend(tangent);
        for seed in vertices.iter().copied().chain(self.scan()) {
            let Some(start) = self.settle(seed) else { continue };
            let reach = 50.0 * self.tolerance;
            if self.is_singular(&start) || self.section.curves.iter().any(|curve| curve.distance(start.point) <= reach)
            {
                continue;
            }
            // A seed is of use if the branch runs inside both faces on one side of it.
            let step = self.step_length(&start).min(self.bounds.diagonal()) / 16.0;
            let inside = |share: f64| {
                let near = self.settle(start.point + start.tangent * step * share);
                near.is_some_and(|near| self.in_both(near.point) && !known(near.point))
            };
            if [1.0, -1.0, 0.03, -0.03].into_iter().any(inside) {
                self.follow(start);
            }
        }
        self.section
    }

    fn in_both(&self, p: Vec3) -> bool {
        [self.scanned, self.other].iter().all(|face| face.locate(p, self.tolerance) == Location::Inside)
    }

    fn station(&self, point: Vec3) -> Station {
        let (a, b) = (&self.scanned.surface, &self.other.surface);
        let cross = a.normal(point).cross(&b.normal(point));
        let sine = cross.norm();
        Station {
            point,
            tangent: cross / sine.max(small::TINY),
            sine,
            curvature: a.sharpness(point) + b.sharpness(point),
        }
    }

    /// Whether the surfaces are so nearly tangent that another branch may be within the tolerance.
    fn is_singular(&self, at: &Station) -> bool {
        at.sine * at.sine <= 16.0 * self.tolerance * at.curvature
    }

    /// Short enough never to step over a tangent point, or onto another branch.
    fn step_length(&self, at: &Station) -> f64 {
        (0.4 * at.sine / at.curvature.max(small::TINY)).min(self.bounds.diagonal() / 4.0)
    }

    /// Newton's method, onto both surfaces.
    fn settle(&self, mut p: Vec3) -> Option<Station> {
        for _ in 0..12 {
            let ((d, m), (e, n)) = (self.scanned.surface.offset(p), self.other.surface.offset(p));
            if d.abs().max(e.abs()) <= small::NEAR * self.tolerance {
                return Some(self.station(p));
            }
            let cosine = m.dot(&n);
            p -= (m * (d - cosine * e) + n * (e - cosine * d)) / (1.0 - cosine * cosine).max(small::DIGIT / 10.0);
        }
        None
    }

    /// Points of the section, from a grid of curves on the scanned face.
    fn scan(&self) -> Vec<Vec3> {
        let Some(chart) = self.scanned.chart.as_ref().filter(|_| self.other.chart.is_some()) else { return Vec::new() };
        let (low, high) = parameter_box(chart, self.scanned, &self.bounds);
        let at = |i: usize, j: usize| {
            low + (high - low).component_mul(&Vec2::new(i as f64 + 0.41, j as f64 + 0.47)) / SCANS as f64
        };
        let gaps: Vec<f64> = (0..SCANS * SCANS)
            .map(|k| self.other.surface.distance(chart.evaluate(at(k / SCANS, k % SCANS))[0]))
            .collect();
        let [_, du, dv] = chart.evaluate((low + high) / 2.0);
        let cell = 2.0 * (du.norm() * (high.x - low.x) + dv.norm() * (high.y - low.y)) / SCANS as f64;
        let mut seeds = Vec::new();
        let mut cross = |segment: Segment| {
            if let Contact::At(found) = curve_surface(&segment, &self.other.surface, self.tolerance / 4.0) {
                seeds
                    .extend(found.into_iter().map(|t| segment.curve.point(t)).filter(|p| self.bounds.reaches(*p, 0.0)));
            }
        };
        for i in 0..SCANS {
            if (0..SCANS).any(|j| gaps[i * SCANS + j].abs() < cell) {
                cross(meridian(chart, at(i, 0).x, low.y, high.y));
            }
            if i % 3 == 1 && (0..SCANS).any(|j| gaps[j * SCANS + i].abs() < cell) {
                cross(parallel(chart, at(0, i).y, low.x, high.x));
            }
        }
        for (k, gap) in gaps.iter().enumerate().filter(|(_, gap)| gap.abs() < cell / 2.0) {
            let (i, j) = (k / SCANS, k % SCANS);
            let around = [(i + 1, j), (i.wrapping_sub(1), j), (i, j + 1), (i, j.wrapping_sub(1))];
            let nearest =
                around.iter().filter(|(i, j)| *i < SCANS && *j < SCANS).all(|(i, j)| gaps[i * SCANS + j] / gap > 1.0);
            if nearest && let Some(extreme) = self.tangent_point(chart.evaluate(at(i, j))[0], cell) {
                cross(meridian(chart, chart.parameters(extreme).x, low.y, high.y));
            }
        }
        seeds
    }

    /// The point of the scanned surface within `reach` of `start` where the two surfaces are parallel.
    fn tangent_point(&self, start: Vec3, reach: f64) -> Option<Vec3> {
        let (a, b) = (&self.scanned.surface, &self.other.surface);
        let mut p = a.project(start);
        for _ in 0..60 {
            let frame = Frame::about(p, a.normal(p));
            let slope = |shift: Vec3| {
                let q = a.project(p + shift);
                let (m, n) = (a.normal(q), b.normal(q));
                frame.local_direction(n - m * m.dot(&n)).xy()
            };
            let (here, h) = (slope(Vec3::zeros()), small::CLOSE / self.station(p).curvature.max(small::TINY));
            let columns = [frame.x, frame.y].map(|axis| (slope(axis * h) - slope(-axis * h)) / (2.0 * h));
            let jacobian = Matrix2::from_columns(&columns);
            let normal = jacobian.transpose() * jacobian;
            let step = (normal + Matrix2::identity() * (small::DAMPING * normal.trace())).try_inverse()?
                * jacobian.transpose()
                * here;
            p = a.project(p - frame.direction(step.cap_magnitude(reach / 2.0).push(0.0)));
            let sound = (p - start).norm() <= reach;
            if !sound {
                return None;
            }
            if step.norm() <= 0.01 * self.tolerance {
                break;
            }
        }
        Some(p)
    }

    /// The node that a branch, nearly tangent at `at`, is running into.
    fn node_ahead(&mut self, at: &Station) -> Option<Vec3> {
        let reach = (0.4 / at.curvature).max(100.0 * self.tolerance);
        let ahead =
            |node: &Vec3| (node - at.point).norm() <= reach && (node - at.point).normalize().dot(&at.tangent) > 0.7;
        let nearest = |a: &Vec3, b: &Vec3| (a - at.point).norm().total_cmp(&(b - at.point).norm());
        let node = self.junctions.iter().copied().filter(ahead).min_by(nearest).or_else(|| {
            let found = self.tangent_point(at.point, reach).filter(ahead);
            found.filter(|node| self.other.surface.distance(*node).abs() <= self.tolerance)
        })?;
        self.junctions.push(node);
        self.section.nodes.push(node);
        Some(node)
    }

    /// The points and tangents from `start` on, and whether they came back to it.
    fn march(&mut self, start: Station) -> (Vec<(Vec3, Vec3)>, bool) {
        let (mut at, mut points) = (start, vec![(start.point, start.tangent)]);
        let (limits, mut length) = (self.bounds.grown(100.0 * self.tolerance), f64::INFINITY);
        while points.len() < MAX_STEPS && limits.reaches(at.point, 0.0) {
            if self.is_singular(&at)
                && let Some(node) = self.node_ahead(&at)
            {
                let chord = (node - at.point).normalize();
                points.push((node, chord * 2.0 * chord.dot(&at.tangent) - at.tangent));
                break;
            }
            length = (length * 1.4).min(self.step_length(&at));
            let next = loop {
                if length < self.tolerance / 8.0 {
                    return (points, false);
                }
                match self.step(&at, length) {
                    Some(next) => break next,
                    None => length *= 0.6,
                }
            };
            let (home, stride) = (start.point - at.point, next.point - at.point);
            let passes = (0.0..=1.0).contains(&(home.dot(&stride) / stride.norm_squared()));
            if points.len() > 3
                && passes
                && home.cross(&stride).norm() < 0.05 * stride.norm_squared()
                && start.tangent.dot(&at.tangent) > 0.9
            {
                points.push(points[0]);
                return (points, true);
            }
            points.push((next.point, next.tangent));
            at = next;
        }
        (points, false)
    }

    /// The station `length` further on, if the cubic to it keeps to both surfaces.
    fn step(&self, at: &Station, length: f64) -> Option<Station> {
        let mut next = self.settle(at.point + at.tangent * length)?;
        next.tangent *= next.tangent.dot(&at.tangent).signum();
        let from = Node { t: 0.0, point: at.point, derivative: at.tangent };
        let to = Node {
            t: Spline::span_length(&from, next.point, next.tangent),
            point: next.point,
            derivative: next.tangent,
        };
        let (middle, _) = Spline::between(&from, &to, to.t / 2.0);
        let error = self.scanned.surface.distance(middle).abs().max(self.other.surface.distance(middle).abs());
        let smooth = next.tangent.dot(&at.tangent) > 0.988 && (to.t / length - 1.0).abs() < 0.2;
        (smooth && error <= self.tolerance * 0.05 * at.sine.max(0.05)).then_some(next)
    }

    fn follow(&mut self, start: Station) {
        let (mut points, closed) = self.march(start);
        if !closed {
            let (before, _) = self.march(Station { tangent: -start.tangent, ..start });
            points.splice(0..0, before[1..].iter().rev().map(|(point, tangent)| (*point, -tangent)));
        }
        let spline = Spline::through(points, closed);
        if spline.nodes.len() > 1 {
            self.section.curves.push(spline.into());
        }
    }
}

/// A box of parameters that holds the part of a face that is within `bounds`.
fn parameter_box(chart: &Chart, face: &Region, bounds: &Bounds) -> (Vec2, Vec2) {
    let (low, high) = match chart.surface {
        Surface::Swept { sweep: Sweep::About(_), ref curve } => curve.range(),
        Surface::Sphere { .. } => (-TAU / 4.0, TAU / 4.0),
        Surface::Torus { major, minor, .. } => {
            let tip = (-major / minor).clamp(-1.0, 1.0).acos();
            (-tip, tip)
        }
        _ => {
            let z = chart.frame.z;
            let (low, high) = face.span(z);
            let (from, to) = joint_span(bounds.corners().map(|p| (p.dot(&z), p.dot(&z))));
            let scale = if let Surface::Cone { half_angle, .. } = chart.surface { half_angle.cos() } else { 1.0 };
            let along = |height: f64| (height - chart.frame.origin.dot(&z)) / scale;
            (along(low.max(from)), along(high.min(to)))
        }
    };
    let (first, last) = chart.extruded().map_or((0.0, TAU), |curve| curve.range());
    (Vec2::new(first, low), Vec2::new(last, high.max(low + small::EXACT)))
}

fn meridian(chart: &Chart, u: f64, start: f64, end: f64) -> Segment {
    if let Surface::Swept { sweep: sweep @ Sweep::About(_), curve } = &chart.surface {
        return curve.lifted(|p| sweep.point(p, u));
    }
    let [origin, _, slope] = chart.evaluate(Vec2::new(u, 0.0));
    let curve = match chart.is_round() {
        true => {
            let x = chart.frame.radial(u) * slope.norm();
            Curve::Ellipse { centre: origin - x, x, y: slope }
        }
        false => Curve::Line { origin, direction: slope },
    };
    Segment { curve, start, end }
}

fn parallel(chart: &Chart, v: f64, start: f64, end: f64) -> Segment {
    if let Some(curve) = chart.extruded() {
        return curve.lifted(|p| chart.frame.point(p.push(v)));
    }
    let [p, y, _] = chart.evaluate(Vec2::new(0.0, v));
    let centre = chart.frame.foot(p);
    Segment { curve: Curve::Ellipse { centre, x: p - centre, y }, start, end }
}
