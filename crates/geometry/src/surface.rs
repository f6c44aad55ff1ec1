//! Surfaces. Each analytic one is known by its signed distance, which grows along its normal.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::freeform::FreeformFace;
use crate::{Frame, PlaneSpline, Sweep, Vec2, Vec3, small};

/// The normal of a plane is its frame's z axis. That of a curved surface points to its convex side.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Surface {
    Plane(Frame),
    Cylinder {
        frame: Frame,
        radius: f64,
    },
    /// One nappe, with its apex at the frame's origin, opening along z. The angle is below a right angle.
    Cone {
        frame: Frame,
        half_angle: f64,
    },
    Sphere {
        frame: Frame,
        radius: f64,
    },
    /// The revolved part of a circle that lies off the axis. With `major` below `minor` it is an apple,
    /// and with `major` below zero a lemon.
    Torus {
        frame: Frame,
        major: f64,
        minor: f64,
    },
    /// What a spline sweeps. The normal points to the spline's right.
    Swept {
        sweep: Sweep,
        curve: PlaneSpline,
    },
    /// A spline surface, trimmed to one face.
    Freeform(Arc<FreeformFace>),
}

impl Surface {
    pub fn plane(point: Vec3, normal: Vec3) -> Self {
        Self::Plane(Frame::about(point, normal))
    }

    pub fn frame(&self) -> Option<&Frame> {
        match self {
            Self::Plane(frame)
            | Self::Cylinder { frame, .. }
            | Self::Cone { frame, .. }
            | Self::Sphere { frame, .. }
            | Self::Torus { frame, .. } => Some(frame),
            Self::Swept { sweep, .. } => Some(sweep.frame()),
            Self::Freeform(_) => None,
        }
    }

    /// The frame whose z axis a curved surface goes round.
    pub fn axis(&self) -> Option<&Frame> {
        self.frame().filter(|_| !matches!(self, Self::Plane(_) | Self::Swept { sweep: Sweep::Along(_), .. }))
    }

    pub fn is_swept(&self) -> bool {
        matches!(self, Self::Swept { .. })
    }

    pub fn is_plane(&self) -> bool {
        matches!(self, Self::Plane(_))
    }

    pub fn is_freeform(&self) -> bool {
        matches!(self, Self::Freeform(_))
    }

    /// The same surface somewhere else. None for a freeform one, which moves only with its edges.
    pub fn shifted(&self, by: Vec3) -> Option<Self> {
        let mut surface = self.clone();
        match &mut surface {
            Self::Plane(frame)
            | Self::Cylinder { frame, .. }
            | Self::Cone { frame, .. }
            | Self::Sphere { frame, .. }
            | Self::Torus { frame, .. }
            | Self::Swept { sweep: Sweep::Along(frame) | Sweep::About(frame), .. } => frame.origin += by,
            Self::Freeform(_) => return None,
        }
        Some(surface)
    }

    /// The surface at a distance along its normal. None for a spline, and for what would turn inside out.
    pub fn offset_by(&self, distance: f64) -> Option<Self> {
        let grown = |radius: f64| Some(radius + distance).filter(|&radius| radius > 0.0);
        match *self {
            Self::Plane(frame) => self.shifted(frame.z * distance),
            Self::Cone { frame, half_angle } => self.shifted(frame.z * (-distance / half_angle.sin())),
            Self::Cylinder { frame, radius } => Some(Self::Cylinder { frame, radius: grown(radius)? }),
            Self::Sphere { frame, radius } => Some(Self::Sphere { frame, radius: grown(radius)? }),
            Self::Torus { frame, major, minor } => Some(Self::Torus { frame, major, minor: grown(minor)? }),
            Self::Swept { .. } | Self::Freeform(_) => None,
        }
    }

    /// How far a face's edges may be from it, beyond the tolerance.
    pub fn gap(&self) -> f64 {
        if let Self::Freeform(face) = self { face.gap } else { 0.0 }
    }

    /// The signed distance of `p`, and the normal at the point nearest to it.
    #[inline]
    pub fn offset(&self, p: Vec3) -> (f64, Vec3) {
        let frame = match self {
            Self::Plane(frame) => return ((p - frame.origin).dot(&frame.z), frame.z),
            Self::Freeform(face) => return face.offset(p),
            Self::Swept { sweep: Sweep::Along(frame), curve } => {
                let (distance, right) = curve.offset(frame.local(p).xy());
                return (distance, frame.direction(right.push(0.0)));
            }
            Self::Swept { sweep: Sweep::About(frame), .. } => frame,
            Self::Cylinder { frame, .. } | Self::Cone { frame, .. } => frame,
            Self::Sphere { frame, .. } | Self::Torus { frame, .. } => frame,
        };
        let d = p - frame.origin;
        let height = d.dot(&frame.z);
        let out = d - frame.z * height;
        let reach = out.norm();
        let out = if reach > small::TINY { out / reach } else { frame.x };
        let round = |centre: f64, radius: f64| {
            let d = Vec2::new(reach - centre, height);
            let length = d.norm();
            (length - radius, if length > small::TINY { d / length } else { Vec2::x() })
        };
        let (distance, normal) = match *self {
            Self::Cylinder { radius, .. } => (reach - radius, Vec2::x()),
            Self::Cone { half_angle, .. } => {
                let (sin, cos) = crate::angles::sin_cos(half_angle);
                match reach * sin + height * cos >= 0.0 {
                    true => (reach * cos - height * sin, Vec2::new(cos, -sin)),
                    false => round(0.0, 0.0),
                }
            }
            Self::Sphere { radius, .. } => round(0.0, radius),
            Self::Torus { major, minor, .. } => round(major, minor),
            Self::Swept { ref curve, .. } => curve.offset(Vec2::new(reach, height)),
            Self::Plane(_) | Self::Freeform(_) => (height, Vec2::y()),
        };
        (distance, out * normal.x + frame.z * normal.y)
    }

    #[inline]
    pub fn distance(&self, p: Vec3) -> f64 {
        self.offset(p).0
    }

    #[inline]
    pub fn normal(&self, p: Vec3) -> Vec3 {
        self.offset(p).1
    }

    /// The point of the surface nearest to `p`.
    pub fn project(&self, p: Vec3) -> Vec3 {
        let (distance, normal) = self.offset(p);
        p - normal * distance
    }

    /// How fast an analytic surface falls away from its tangent plane at `p`: round its axis, and along its meridian.
    fn curvatures(&self, p: Vec3) -> (f64, f64) {
        match *self {
            Self::Plane(_) | Self::Freeform(_) => (0.0, 0.0),
            Self::Cylinder { radius, .. } => (1.0 / radius, 0.0),
            Self::Cone { frame, half_angle } => (half_angle.cos() / frame.meridian(p).x.max(small::TINY), 0.0),
            Self::Sphere { radius, .. } => (1.0 / radius, 1.0 / radius),
            Self::Torus { frame, major, minor } => {
                let reach = frame.meridian(p).x.max(small::TINY);
                ((reach - major) / (minor * reach), 1.0 / minor)
            }
            Self::Swept { sweep, ref curve } => {
                let flat = sweep.flatten(p);
                let t = curve.project(flat);
                match sweep {
                    Sweep::Along(_) => (curve.curvature(t), 0.0),
                    Sweep::About(_) => (curve.tangent(t).y / flat.x.max(small::TINY), curve.curvature(t)),
                }
            }
        }
    }

    /// The normal curvature at `p` along a unit tangent; positive where the surface bends away from its normal.
    pub fn curvature(&self, p: Vec3, tangent: Vec3) -> f64 {
        let (round, along) = self.curvatures(p);
        if let Self::Swept { sweep: Sweep::Along(frame), .. } = self {
            return round * (1.0 - frame.z.dot(&tangent).powi(2));
        }
        let Some(circle) = self.frame().and_then(|frame| frame.z.cross(&(p - frame.origin)).try_normalize(small::TINY))
        else {
            return along;
        };
        let share = circle.dot(&tangent).powi(2);
        round * share + along * (1.0 - share)
    }

    /// The greatest size of the normal curvature at `p`.
    pub fn sharpness(&self, p: Vec3) -> f64 {
        if let Self::Freeform(face) = self {
            return face
                .curvatures(p)
                .into_iter()
                .fold(face.bounds.diagonal().recip(), |most, bend| most.max(bend.abs()));
        }
        let (round, along) = self.curvatures(p);
        // A spline that is straight here may not be a step further on.
        let least = if let Self::Swept { curve, .. } = self { 1.0 / curve.length() } else { 0.0 };
        round.abs().max(along.abs()).max(least)
    }

    /// The points where the surface comes to a tip on its axis.
    pub fn tips(&self) -> Vec<Vec3> {
        match *self {
            Self::Cone { frame, .. } => vec![frame.origin],
            Self::Torus { frame, major, minor } if major.abs() <= minor * (1.0 + small::EXACT) => {
                let height = (minor * minor - major * major).max(0.0).sqrt();
                vec![frame.origin + frame.z * height, frame.origin - frame.z * height]
            }
            Self::Swept { sweep: sweep @ Sweep::About(_), ref curve } => {
                let ends = <[f64; 2]>::from(curve.range()).map(|t| curve.point(t)).into_iter();
                ends.filter(|end| end.x <= small::SAME * curve.length()).map(|end| sweep.point(end, 0.0)).collect()
            }
            _ => Vec::new(),
        }
    }
}
