//! Finds the analytic curves and surfaces, and the swept splines, that a file has written as something more general.

use nalgebra::Matrix3;
use refeature_geometry::freeform::Patch;
use refeature_geometry::{
    Bounds, Curve, Frame, Node, PlaneSpline, Segment, Side, Spline, Surface, Sweep, Vec2, Vec3, left, small,
};

use super::fit;
use crate::draft::Path;

/// How far normals may differ, in radians. Without this, any small enough patch would pass for a plane.
const MAX_TILT: f64 = small::SLIGHT;
/// A radius of more than this many times a shape's own size is not fixed by it.
const MAX_FLATNESS: f64 = 1e4;

/// The line or arc that points along a curve follow to within `accuracy`.
pub(super) fn path(points: &[Vec3], accuracy: f64) -> Option<Path> {
    let chord = Segment::line(points[0], points[points.len() - 1]);
    if chord.end > accuracy && points.iter().all(|&p| chord.distance(p) <= accuracy) {
        return Some(Path::Straight);
    }
    let mut plane = fit::plane(points)?;
    let turning: f64 = points.windows(2).map(|pair| plane.local(pair[0]).xy().perp(&plane.local(pair[1]).xy())).sum();
    if turning < 0.0 {
        plane = Frame::new(plane.origin, plane.x, -plane.z);
    }
    if points.iter().any(|&p| plane.local(p).z.abs() > accuracy) {
        return None;
    }
    let size = Bounds::of(points.iter().copied()).diagonal();
    let checked = |conic: Option<Curve>, accuracy: f64, flatness: f64| {
        let conic =
            conic.filter(|conic| points.iter().all(|&p| (conic.point(conic.project(p)) - p).norm() <= accuracy))?;
        let Curve::Ellipse { centre, x, y } = conic else { return None };
        (x.norm() < flatness * size).then_some(Path::Arc { centre, x, y })
    };
    // An ellipse has the freedom to follow any short arc, so it must fit far better to be believed.
    checked(fit::circle_in(&plane, points), accuracy, MAX_FLATNESS)
        .or_else(|| checked(fit::ellipse_in(&plane, points), accuracy.min(10.0 * small::EXACT * size), 100.0))
}

/// Points of a patch with their normals, measured from their mean.
struct Samples {
    centre: Vec3,
    offsets: Vec<Vec3>,
    normals: Vec<Vec3>,
}

/// The analytic surface that all of a patch follows to within `accuracy`, and whether their normals agree.
pub(super) fn surface(patch: &Patch, accuracy: f64) -> Option<(Surface, bool)> {
    let steps = || (0..7).map(|i| 0.01 + 0.98 * f64::from(i) / 6.0);
    let at = |u: f64, v: f64| patch.point_and_normal(Vec2::new(u, v));
    let (points, normals): (Vec<Vec3>, Vec<Vec3>) = steps().flat_map(|u| steps().map(move |v| at(u, v))).unzip();
    let centre = fit::mean(&points);
    let size = Bounds::of(points.iter().copied()).diagonal();
    let samples = Samples { centre, offsets: points.iter().map(|p| p - centre).collect(), normals };
    let [us, vs] = patch.probes();
    let checked = |surface: Surface| {
        let side = surface.normal(points[24]).dot(&samples.normals[24]).signum();
        let near = |p: Vec3| surface.distance(p).abs() <= accuracy;
        let level = |(&p, normal): (&Vec3, &Vec3)| near(p) && (surface.normal(p) * side - normal).norm() <= MAX_TILT;
        let fits = (surface.frame()?.origin - centre).norm() <= MAX_FLATNESS * size
            && points.iter().zip(&samples.normals).all(level)
            && us.iter().all(|&u| vs.iter().all(|&v| near(patch.point(Vec2::new(u, v)))));
        fits.then_some((surface, side > 0.0))
    };
    let kinds = [Samples::plane, Samples::cylinder, Samples::sphere, Samples::cone, Samples::torus];
    let sweeps = [samples.direction().map(Sweep::Along), samples.axis().map(Sweep::About)].into_iter().flatten();
    let mut swept = sweeps.filter(|sweep| samples.are_swept_by(sweep)).filter_map(|it| swept(patch, it, accuracy));
    kinds.into_iter().find_map(|kind| kind(&samples).and_then(checked)).or_else(|| swept.find_map(checked))
}

/// What a sweep makes of the patch's longest section, unless that has a corner.
fn swept(patch: &Patch, sweep: Sweep, accuracy: f64) -> Option<Surface> {
    let uv = |axis: usize, t: f64| Vec2::ith(axis, t) + Vec2::ith(1 - axis, 0.5);
    let flat = |axis: usize, t: f64| sweep.flatten(patch.point(uv(axis, t)));
    let chord = |axis: usize, k: u8| flat(axis, f64::from(k + 1) / 16.0) - flat(axis, f64::from(k) / 16.0);
    let length = |axis: usize| (0..16).map(|k| chord(axis, k).norm()).sum::<f64>();
    let axis = usize::from(length(1) > length(0));
    let node = |t: f64| {
        // At a pole the swept plane has no direction, so the normal is taken beside it.
        let beside = if let Sweep::About(_) = sweep { t.clamp(small::SAME, 1.0 - small::SAME) } else { t };
        let (point, normal) = patch.point_and_normal(uv(axis, beside));
        let across = left(sweep.flatten_direction(point, normal)).normalize();
        let onward = flat(axis, (t + small::CLOSE).min(1.0)) - flat(axis, (t - small::CLOSE).max(0.0));
        Node { t, point: flat(axis, t).push(0.0), derivative: across.push(0.0) * across.dot(&onward).signum() }
    };
    // Other faces that are on the same curve must come out within the finest tolerance of this one.
    let mut spline = Spline::following(&patch.knots(axis), &node, &|t| flat(axis, t).push(0.0), accuracy / 200.0);
    spline.is_smooth().then_some(())?;
    let (first, last) = (spline.nodes[0], spline.nodes.len() - 1);
    if (spline.nodes[last].point - first.point).norm() <= accuracy {
        let is_smooth = (spline.nodes[last].derivative - first.derivative).norm() <= MAX_TILT;
        (is_smooth && matches!(sweep, Sweep::Along(_))).then_some(())?;
        (spline.nodes[last], spline.closed) = (Node { t: spline.nodes[last].t, ..first }, true);
    }
    // Like any curved surface, it has its normal on the side that is convex, on the whole.
    let curve = PlaneSpline::of(&spline, |p| p.xy());
    let (start, end) = curve.range();
    let curve = if Side::spline(curve.clone()).sweep() < 0.0 { curve.part(end, start) } else { curve };
    Some(Surface::Swept { sweep, curve })
}

impl Samples {
    fn pairs(&self) -> impl Iterator<Item = (&Vec3, &Vec3)> {
        self.offsets.iter().zip(&self.normals)
    }

    fn plane(&self) -> Option<Surface> {
        let normal = fit::plane(&self.offsets)?.z;
        Some(Surface::plane(self.centre, normal * normal.dot(&self.normals[0]).signum()))
    }

    /// A frame about the direction that the normals are most nearly square to.
    fn direction(&self) -> Option<Frame> {
        Some(Frame::about(self.centre, fit::principal_axes(fit::scatter(self.normals.iter().copied()))?[0]))
    }

    fn are_swept_by(&self, sweep: &Sweep) -> bool {
        let is_square = |(offset, normal): (&Vec3, &Vec3)| {
            sweep.plane(sweep.travel(self.centre + offset)).z.dot(normal).abs() <= MAX_TILT
        };
        self.pairs().all(is_square)
    }

    fn cylinder(&self) -> Option<Surface> {
        let across = self.direction()?.at(Vec3::zeros());
        let (middle, radius) = fit::circle(&self.offsets.iter().map(|&p| across.local(p).xy()).collect::<Vec<_>>())?;
        Some(Surface::Cylinder { frame: across.at(self.centre + across.point(middle.push(0.0))), radius })
    }

    fn sphere(&self) -> Option<Surface> {
        let pull: Vec3 = self.offsets.iter().map(|p| p * p.norm_squared()).sum();
        let middle = fit::scatter(self.offsets.iter().copied()).try_inverse()? * pull / 2.0;
        let radius = self.offsets.iter().map(|p| (p - middle).norm()).sum::<f64>() / self.offsets.len() as f64;
        Some(Surface::Sphere { frame: Frame::world().at(self.centre + middle), radius })
    }

    /// Every tangent plane holds the apex, and the normals' tips lie on a circle about the axis.
    fn cone(&self) -> Option<Surface> {
        let pull: Vec3 = self.pairs().map(|(p, n)| n * n.dot(p)).sum();
        let apex = fit::scatter(self.normals.iter().copied()).try_inverse()? * pull;
        let axis = fit::plane(&self.normals)?.z;
        let frame = Frame::about(apex, axis * -axis.dot(&apex).signum());
        let slope: Vec2 = self.offsets.iter().map(|&p| frame.meridian(p)).sum();
        Some(Surface::Cone { frame: frame.at(self.centre + apex), half_angle: slope.x.atan2(slope.y) })
    }

    /// Every normal's line meets the axis, which is linear in the axis's direction and moment.
    fn axis(&self) -> Option<Frame> {
        let mixed: Matrix3<f64> = self.pairs().map(|(p, n)| n * p.cross(n).transpose()).sum();
        let moment = -fit::scatter(self.normals.iter().copied()).try_inverse()? * mixed;
        let axis =
            fit::principal_axes(fit::scatter(self.pairs().map(|(p, n)| p.cross(n))) + mixed.transpose() * moment)?[0];
        Some(Frame::about(self.centre + axis.cross(&(moment * axis)), axis))
    }

    fn torus(&self) -> Option<Surface> {
        let frame = self.axis()?;
        let (tube, minor) =
            fit::circle(&self.offsets.iter().map(|&p| frame.meridian(self.centre + p)).collect::<Vec<_>>())?;
        Some(Surface::Torus { frame: frame.at(frame.origin + frame.z * tube.y), major: tube.x, minor })
    }
}
