//! The curves in which the surfaces of two faces meet: closed forms for the common pairs, tracing for the rest.

use std::f64::consts::TAU;

use super::trace::{Section, Tracer};
use crate::{Bounds, Curve, Frame, Region, Segment, Surface, Sweep, Vec3, small};

/// Whether two faces lie on one surface, and if so whether their normals agree.
pub fn coincide(a: &Region, b: &Region, tolerance: f64) -> Option<bool> {
    let (small, large) = if a.bounds.diagonal() <= b.bounds.diagonal() { (a, b) } else { (b, a) };
    let alike = |x: f64, y: f64| (x - y).abs() <= small::SLIGHT * x.abs().max(y.abs());
    let similar = match (&a.surface, &b.surface) {
        (Surface::Plane(p), Surface::Plane(q)) => p.z.dot(&q.z).abs() > 0.999_999,
        (Surface::Cylinder { radius: r, .. }, Surface::Cylinder { radius: s, .. })
        | (Surface::Sphere { radius: r, .. }, Surface::Sphere { radius: s, .. })
        | (Surface::Cone { half_angle: r, .. }, Surface::Cone { half_angle: s, .. })
        | (Surface::Torus { minor: r, .. }, Surface::Torus { minor: s, .. }) => alike(*r, *s),
        (Surface::Swept { .. }, Surface::Swept { .. }) => true,
        _ => false,
    };
    // Points are first put on their own surface, so that a file's gaps do not count.
    let on_both = |p: Vec3| large.surface.distance(small.surface.project(p)).abs() <= tolerance;
    let shares: &[f64] = if a.surface.is_plane() { &[0.0, 0.5] } else { &[0.0, 0.23, 0.5, 0.79] };
    if !similar || !small.boundary.iter().all(|edge| shares.iter().all(|&share| on_both(edge.at(share)))) {
        return None;
    }
    let p = if a.surface.is_plane() { small.measure.anchor } else { small.inner_point() };
    let cosine = a.surface.normal(p).dot(&b.surface.normal(p));
    (on_both(p) && cosine.abs() > 0.999_999).then_some(cosine > 0.0)
}

/// Points of each branch along which an analytic face crosses a freeform one, or a place where that cannot be told.
pub fn contour_points(freeform: &Region, analytic: &Region, tolerance: f64) -> Result<Vec<Vec3>, Vec3> {
    match &freeform.surface {
        Surface::Freeform(face) if !analytic.surface.is_freeform() => {
            face.contour_points(freeform, analytic, 3.0 * tolerance + face.gap)
        }
        _ => Ok(Vec::new()),
    }
}

/// The section of two faces that do not coincide. `vertices` are known to lie on both, and `known` tells points of
/// edges that already do, which need not be traced again. If `b` is freeform, only branches through those are found.
pub fn face_face(a: &Region, b: &Region, vertices: &[Vec3], known: &dyn Fn(Vec3) -> bool, tolerance: f64) -> Section {
    let overlap = a.bounds.grown(4.0 * tolerance).intersection(b.bounds.grown(4.0 * tolerance));
    let pair = Pair { bounds: overlap.grown(overlap.diagonal() * 0.01), tolerance };
    let (p, q) = (&a.surface, &b.surface);
    let closed_form = pair.common_sweep(p, q).or_else(|| pair.special(p, q)).or_else(|| pair.special(q, p));
    closed_form.unwrap_or_else(|| {
        let tangent = pair.tangent_curve(p, q).or_else(|| pair.tangent_curve(q, p)).unwrap_or_default();
        Tracer::new(a, b, overlap, tolerance, tangent).run(vertices, known)
    })
}

struct Pair {
    bounds: Bounds,
    tolerance: f64,
}

fn ellipse(centre: Vec3, x: Vec3, y: Vec3) -> Segment {
    Segment { curve: Curve::Ellipse { centre, x, y }, start: 0.0, end: TAU }
}

fn curves(curves: impl IntoIterator<Item = Segment>) -> Option<Section> {
    Some(Section { curves: curves.into_iter().collect(), nodes: Vec::new() })
}

impl Pair {
    /// The greatest angle that moves nothing within the bounds by more than the tolerance.
    fn slack(&self) -> f64 {
        (self.tolerance / self.bounds.diagonal()).min(small::SLIGHT)
    }

    fn line(&self, origin: Vec3, direction: Vec3, from: f64) -> Option<Segment> {
        let (start, end) = self.bounds.clip(origin, direction)?;
        (end > from).then(|| Segment { curve: Curve::Line { origin, direction }, start: start.max(from), end })
    }

    /// Surfaces that one motion sweeps meet in the paths of the points where their profiles do.
    fn common_sweep(&self, a: &Surface, b: &Surface) -> Option<Section> {
        let (p, q, centre) = (a.frame()?, b.frame()?, self.bounds.centre());
        let sweeps = match (a, b) {
            (Surface::Plane(_), Surface::Plane(_)) => match p.z.cross(&q.z).try_normalize(small::EXACT) {
                Some(z) => [Some(Sweep::Along(Frame::about(centre, z))), None],
                None => return curves([]),
            },
            (Surface::Sphere { .. }, Surface::Sphere { .. }) => {
                match (q.origin - p.origin).try_normalize(self.tolerance) {
                    Some(z) => [Some(Sweep::About(Frame::about(p.origin, z))), None],
                    None => return curves([]),
                }
            }
            (Surface::Sphere { frame, .. }, Surface::Plane(plane))
            | (Surface::Plane(plane), Surface::Sphere { frame, .. }) => {
                [Some(Sweep::About(plane.at(frame.origin))), None]
            }
            _ => {
                let axis = if matches!(a, Surface::Plane(_) | Surface::Sphere { .. }) { q } else { p };
                let axis = axis.at(axis.foot(centre));
                [Some(Sweep::Along(axis)), Some(Sweep::About(axis))]
            }
        };
        sweeps.into_iter().flatten().find_map(|sweep| {
            let carrier = |surface| sweep.carrier(surface, &self.bounds, self.tolerance);
            let points = carrier(a)?.meet(&carrier(b)?, self.tolerance);
            curves(points.filter_map(|point| match sweep.path(point) {
                Curve::Line { origin, direction } => self.line(origin, direction, f64::NEG_INFINITY),
                curve => (point.x > 2.0 * self.tolerance).then_some(Segment { curve, start: 0.0, end: TAU }),
            }))
        })
    }

    fn special(&self, a: &Surface, b: &Surface) -> Option<Section> {
        let (centre, tolerance) = (self.bounds.centre(), self.tolerance);
        match (a, b) {
            (Surface::Plane(plane), Surface::Swept { sweep: Sweep::Along(frame), curve }) => {
                let cosine = Some(plane.z.dot(&frame.z)).filter(|cosine| cosine.abs() > 0.02)?;
                let onto = |p: Vec3| p - frame.z * a.distance(p) / cosine;
                curves([curve.lifted(|p| onto(frame.point(p.push(0.0))))])
            }
            (Surface::Plane(plane), Surface::Swept { sweep: Sweep::About(frame), curve })
                if a.distance(frame.foot(centre)).abs() <= tolerance && plane.z.dot(&frame.z).abs() <= self.slack() =>
            {
                let out = plane.z.cross(&frame.z).normalize();
                let meridian = |out: Vec3| curve.lifted(|p| frame.origin + out * p.x + frame.z * p.y);
                Some(Section { curves: vec![meridian(out), meridian(-out)], nodes: b.tips() })
            }
            (Surface::Plane(plane), &Surface::Cylinder { frame, radius }) => {
                let (cosine, foot) = (plane.z.dot(&frame.z), frame.foot(centre));
                let minor = plane.z.cross(&frame.z).try_normalize(small::ROUNDING)?;
                // A very long ellipse is better traced than sampled.
                (cosine.abs() > 0.02).then_some(())?;
                let middle = foot - frame.z * a.distance(foot) / cosine;
                curves([ellipse(middle, minor.cross(&plane.z) * radius / cosine.abs(), minor * radius)])
            }
            (Surface::Plane(plane), &Surface::Cone { frame, half_angle })
                if a.distance(frame.origin).abs() <= tolerance =>
            {
                let uphill = Frame::new(frame.origin, frame.z, plane.z);
                let steepest = uphill.x.dot(&frame.z).clamp(-1.0, 1.0).acos();
                let spread = (half_angle.cos() / steepest.cos()).min(1.0).acos();
                let angles = match (steepest - half_angle) * (centre - frame.origin).norm().max(self.bounds.diagonal())
                {
                    gap if gap > tolerance => vec![],
                    gap if gap >= -tolerance => vec![0.0],
                    _ => vec![spread, -spread],
                };
                let curves =
                    angles.into_iter().filter_map(|angle| self.line(frame.origin, uphill.radial(angle), 0.0)).collect();
                Some(Section { curves, nodes: vec![frame.origin] })
            }
            (Surface::Plane(plane), &Surface::Torus { frame, major, minor })
                if a.distance(frame.origin).abs() <= tolerance && plane.z.dot(&frame.z).abs() <= self.slack() =>
            {
                let out = plane.z.cross(&frame.z).normalize();
                let circle = |out: Vec3| ellipse(frame.origin + out * major, out * minor, frame.z * minor);
                Some(Section { curves: vec![circle(out), circle(-out)], nodes: b.tips() })
            }
            (&Surface::Cylinder { frame: p, radius }, &Surface::Cylinder { frame: q, radius: other }) => {
                let across = p.z.cross(&q.z).try_normalize(0.04)?;
                ((radius - other).abs() <= tolerance && (q.origin - p.origin).dot(&across).abs() <= tolerance)
                    .then_some(())?;
                let normal = across.cross(&q.z);
                let middle = p.origin + p.z * (q.origin - p.origin).dot(&normal) / p.z.dot(&normal);
                let mitre = |along: Vec3| ellipse(middle, along * radius / along.cross(&p.z).norm(), across * radius);
                let nodes = vec![middle + across * radius, middle - across * radius];
                Some(Section { curves: vec![mitre(p.z + q.z), mitre(p.z - q.z)], nodes })
            }
            _ => None,
        }
    }

    /// A curve along which surfaces with no common sweep are tangent. Tracing cannot follow one.
    fn tangent_curve(&self, a: &Surface, b: &Surface) -> Option<Section> {
        let tangent_along = |segment: &Segment| {
            [0.1, 0.35, 0.6, 0.85].map(|share| segment.at(share)).into_iter().all(|p| {
                let ((d, m), (e, n)) = (a.offset(p), b.offset(p));
                d.abs().max(e.abs()) <= self.tolerance && m.cross(&n).norm() < small::SLIGHT
            })
        };
        match (a, b) {
            (&Surface::Torus { frame, major, minor }, _) => {
                let other = b.frame()?;
                let towards = match b {
                    Surface::Cylinder { .. } => other.foot(frame.origin) - frame.origin,
                    Surface::Torus { .. } if other.z.cross(&frame.z).norm() > small::SLIGHT => other.z.cross(&frame.z),
                    _ => other.origin - frame.origin,
                };
                let out = Frame::new(frame.origin, towards, frame.z).x;
                let circle = |out: Vec3| ellipse(frame.origin + out * major, out * minor, frame.z * minor);
                let found = [out, -out].map(circle).into_iter().find(tangent_along)?;
                let level = matches!(b, Surface::Cylinder { .. }) || other.z.cross(&frame.z).norm() < small::SLIGHT;
                let nodes = if level && !matches!(b, Surface::Sphere { .. }) {
                    vec![found.at(0.25), found.at(0.75)]
                } else {
                    vec![]
                };
                Some(Section { curves: vec![found], nodes })
            }
            (&Surface::Cone { frame, .. }, Surface::Cone { .. } | Surface::Cylinder { .. }) => {
                let other = b.frame()?;
                let joining = (other.origin - frame.origin)
                    .try_normalize(self.tolerance)
                    .filter(|_| matches!(b, Surface::Cone { .. }));
                let along = joining.unwrap_or(other.z);
                let mut ruling = self.line(frame.origin, along * along.dot(&frame.z).signum(), 0.0)?;
                if joining.is_some() {
                    let apex = ruling.curve.project(other.origin);
                    match (ruling.at(1.0) - ruling.at(0.0)).dot(&other.z) > 0.0 {
                        true => ruling.start = ruling.start.max(apex),
                        false => ruling.end = ruling.end.min(apex),
                    }
                }
                let nodes = a.tips().into_iter().chain(b.tips()).collect();
                (ruling.start < ruling.end && tangent_along(&ruling)).then(|| Section { curves: vec![ruling], nodes })
            }
            _ => None,
        }
    }
}
