//! Finds the analytic curves and surfaces that a file has written as splines or sweeps.

use nalgebra::Matrix3;
use refeature_geometry::freeform::Patch;
use refeature_geometry::{Bounds, Curve, Frame, Segment, Surface, Vec2, Vec3, small};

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
    kinds.into_iter().find_map(|kind| kind(&samples).and_then(checked))
}

impl Samples {
    fn pairs(&self) -> impl Iterator<Item = (&Vec3, &Vec3)> {
        self.offsets.iter().zip(&self.normals)
    }

    fn plane(&self) -> Option<Surface> {
        let normal = fit::plane(&self.offsets)?.z;
        Some(Surface::plane(self.centre, normal * normal.dot(&self.normals[0]).signum()))
    }

    /// Every normal is at right angles to the axis.
    fn cylinder(&self) -> Option<Surface> {
        let across = Frame::about(Vec3::zeros(), fit::principal_axes(fit::scatter(self.normals.iter().copied()))?[0]);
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
    fn torus(&self) -> Option<Surface> {
        let mixed: Matrix3<f64> = self.pairs().map(|(p, n)| n * p.cross(n).transpose()).sum();
        let moment = -fit::scatter(self.normals.iter().copied()).try_inverse()? * mixed;
        let axis =
            fit::principal_axes(fit::scatter(self.pairs().map(|(p, n)| p.cross(n))) + mixed.transpose() * moment)?[0];
        let frame = Frame::about(axis.cross(&(moment * axis)), axis);
        let (tube, minor) = fit::circle(&self.offsets.iter().map(|&p| frame.meridian(p)).collect::<Vec<_>>())?;
        Some(Surface::Torus { frame: frame.at(self.centre + frame.origin + axis * tube.y), major: tube.x, minor })
    }
}
