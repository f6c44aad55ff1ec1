//! Surfaces, in the geometry crate's conventions.

use std::f64::consts::FRAC_PI_2;

use refeature_geometry::freeform::{NurbsCurve, Patch};
use refeature_geometry::{Bounds, Frame, Surface, Vec3, joint_span, small};

use super::nested;
use super::space::Space;
use crate::draft::Support;
use crate::error::Result;
use crate::syntax::{Entity, Value};

/// Gives points on a face's edges. They say which sheet of a surface is meant, and how much of an endless one.
pub(super) type Rim<'a> = &'a dyn Fn() -> Vec<Vec3>;

impl Space {
    /// A surface, and whether its normal is the one that the file means.
    pub(super) fn surface(&self, reference: Value, rim: Rim, depth: usize) -> Result<(Support, bool)> {
        let entity = reference.entity()?;
        let depth = nested(&entity, depth)?;
        let analytic = match entity.name {
            b"PLANE" => Surface::Plane(self.frame(entity.take::<2>()?[1])?),
            b"CYLINDRICAL_SURFACE" => {
                let [_, frame, radius] = entity.take()?;
                Surface::Cylinder { frame: self.frame(frame)?, radius: self.radius(radius)? }
            }
            b"SPHERICAL_SURFACE" => {
                let [_, frame, radius] = entity.take()?;
                Surface::Sphere { frame: self.frame(frame)?, radius: self.radius(radius)? }
            }
            b"CONICAL_SURFACE" => self.cone(entity, rim)?,
            b"TOROIDAL_SURFACE" | b"DEGENERATE_TOROIDAL_SURFACE" => return self.torus(entity, rim),
            b"RECTANGULAR_TRIMMED_SURFACE" => {
                let [_, basis, _, _, _, _, u_sense, v_sense] = entity.take()?;
                let (support, agrees) = self.surface(basis, rim, depth)?;
                return Ok((support, agrees == (u_sense.flag()? == v_sense.flag()?)));
            }
            b"CURVE_BOUNDED_SURFACE" => return self.surface(entity.take::<2>()?[1], rim, depth),
            b"OFFSET_SURFACE" => {
                let [_, basis, distance] = entity.take()?;
                let (support, agrees) = self.surface(basis, rim, depth)?;
                let moved = offset(support, self.length(distance)? * if agrees { 1.0 } else { -1.0 });
                return Ok((moved.ok_or_else(|| entity.error("the offset turns its surface inside out"))?, agrees));
            }
            b"SURFACE_OF_LINEAR_EXTRUSION" => {
                return Ok((Support::Patch(self.extrusion(entity, &rim())?), !self.is_mirrored()));
            }
            b"SURFACE_OF_REVOLUTION" => return self.revolution(entity, &rim()),
            _ => return Ok((Support::Patch(self.spline_surface(entity)?), !self.is_mirrored())),
        };
        Ok((Support::Analytic(analytic), true))
    }

    fn cone(&self, entity: Entity, rim: Rim) -> Result<Surface> {
        let [_, frame, radius, written] = entity.take()?;
        let (frame, mut angle) = (self.frame(frame)?, self.angle(written)?);
        if angle.abs() > FRAC_PI_2 {
            // No cone opens so wide, so these are degrees that the file calls radians.
            angle = written.real()?.to_radians();
        }
        if angle.abs() < small::EXACT {
            return Ok(Surface::Cylinder { frame, radius: self.radius(radius)? });
        } else if angle.abs() >= FRAC_PI_2 {
            return Err(entity.error("a cone's half angle must be less than a right angle"));
        }
        let apex = frame.origin - frame.z * (self.length(radius)? / angle.tan());
        let side: f64 = rim().iter().map(|p| (p - apex).dot(&frame.z)).sum();
        Ok(Surface::Cone { frame: Frame::new(apex, frame.x, frame.z * side.signum()), half_angle: angle.abs() })
    }

    fn torus(&self, entity: Entity, rim: Rim) -> Result<(Support, bool)> {
        let [_, frame, major, minor] = entity.take()?;
        let (frame, mut major, minor) = (self.frame(frame)?, self.length(major)?, self.radius(minor)?);
        if major.abs() <= small::EXACT * minor {
            return Ok((Support::Analytic(Surface::Sphere { frame, radius: minor }), true));
        }
        if !entity.values().nth(4).map_or(Ok(true), |outer| outer.flag())? {
            major = -major;
        }
        // A tube that crosses its axis has two sheets. On the one that the file does not name, its normal is reversed.
        let agrees = major >= minor
            || major > -minor && {
                let rim = rim();
                let miss = |major| rim.iter().map(|&p| Surface::Torus { frame, major, minor }.distance(p).abs()).sum();
                let (named, other): (f64, f64) = (miss(major), miss(-major));
                named <= other + small::SAME * minor
            };
        Ok((Support::Analytic(Surface::Torus { frame, major: if agrees { major } else { -major }, minor }), agrees))
    }

    fn extrusion(&self, entity: Entity, rim: &[Vec3]) -> Result<Patch> {
        let [_, curve, vector] = entity.take()?;
        let (direction, length) = self.vector(vector)?;
        let direction = direction * length.signum();
        let curve = self.curve(curve)?;
        let mut reach = roomy(rim.iter().copied());
        if let Some((origin, along)) = curve.as_line() {
            // A slanted sweep carries the face past the part of the line that is abreast of it.
            let across = along - direction * along.dot(&direction);
            reach = roomy(rim.iter().map(|p| origin + along * ((p - origin).dot(&across) / across.norm_squared())));
        }
        let curve = swept(entity, curve.whole(Some(reach)))?;
        let (low, high) = span(roomy(rim.iter().copied()).corners(), direction);
        let (from, to) = span(curve.hull(), direction);
        Ok(Patch::extrusion(&curve, direction * (low - to), direction * (high - from)))
    }

    fn revolution(&self, entity: Entity, rim: &[Vec3]) -> Result<(Support, bool)> {
        let [_, curve, axis] = entity.take()?;
        let (curve, axis) = (self.curve(curve)?, self.frame(axis)?);
        let mut generator = curve.whole(Some(roomy(rim.iter().copied())));
        if let Some((origin, along)) = curve.as_line() {
            generator = turned_line(origin, along, &axis, rim);
        }
        let generator = swept(entity, generator)?;
        // The file's first parameter is the angle, where the patch's is the curve's.
        Ok((Support::Patch(Patch::revolution(&generator, &axis)), false))
    }
}

/// The stretch of a line that sweeps a face when it is turned about an axis.
fn turned_line(origin: Vec3, along: Vec3, axis: &Frame, rim: &[Vec3]) -> Option<NurbsCurve> {
    let (start, step) = (axis.local(origin), axis.local_direction(along));
    let nearest = -start.xy().dot(&step.xy()) / step.xy().norm_squared();
    let closest = (start + step * nearest).xy().norm();
    let parameter = |p: &Vec3| match axis.meridian(*p) {
        at if step.z.abs() > small::SAME => (at.y - start.z) / step.z,
        at => nearest + (at.x * at.x - closest * closest).max(0.0).sqrt().copysign(-nearest),
    };
    let (mut low, mut high) = span(rim.iter().map(|p| Vec3::x() * parameter(p)), Vec3::x());
    if high - low < small::SLIGHT * Bounds::of(rim.iter().copied()).diagonal() && nearest.is_finite() {
        // A face with one round edge runs in to the axis.
        (low, high) = (low.min(nearest), high.max(nearest));
    }
    NurbsCurve::polyline(&[origin + along * low, origin + along * high])
}

fn swept(entity: Entity, curve: Option<NurbsCurve>) -> Result<NurbsCurve> {
    let curve = curve.filter(|curve| curve.hull().all(|p| p.norm() < 1e15));
    curve.ok_or_else(|| entity.error("the swept curve makes no surface"))
}

/// A box that holds the curves through these points as well.
fn roomy(points: impl IntoIterator<Item = Vec3>) -> Bounds {
    let bounds = Bounds::of(points);
    bounds.grown(0.05 * bounds.diagonal())
}

fn span(points: impl IntoIterator<Item = Vec3>, direction: Vec3) -> (f64, f64) {
    joint_span(points.into_iter().map(|p| p.dot(&direction)).map(|height| (height, height)))
}

fn offset(support: Support, distance: f64) -> Option<Support> {
    let grown = |radius: f64| Some(radius + distance).filter(|&radius| radius > 0.0);
    Some(Support::Analytic(match support {
        Support::Patch(patch) => return Some(Support::Patch(patch.offset_by(distance))),
        Support::Analytic(surface) => match surface {
            Surface::Plane(frame) => Surface::Plane(frame.at(frame.origin + frame.z * distance)),
            Surface::Cylinder { frame, radius } => Surface::Cylinder { frame, radius: grown(radius)? },
            Surface::Sphere { frame, radius } => Surface::Sphere { frame, radius: grown(radius)? },
            Surface::Torus { frame, major, minor } => Surface::Torus { frame, major, minor: grown(minor)? },
            Surface::Cone { frame, half_angle } => {
                Surface::Cone { frame: frame.at(frame.origin - frame.z * (distance / half_angle.sin())), half_angle }
            }
            Surface::Swept { .. } | Surface::Freeform(_) => return None,
        },
    }))
}
