//! The two motions that make basic shapes, and how surfaces look in the plane that they sweep.

use serde::{Deserialize, Serialize};

use crate::{Bounds, Carrier, Curve, Frame, Segment, Side, Surface, Vec2, Vec3, left, small};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Sweep {
    /// The xy plane, moved along z. The travel is a length.
    Along(Frame),
    /// The half-plane of (radius, z), turned about z from x. The travel is an angle in radians.
    About(Frame),
}

impl Sweep {
    pub fn frame(&self) -> &Frame {
        let (Self::Along(frame) | Self::About(frame)) = self;
        frame
    }

    /// Where `p` is in the swept plane.
    #[inline]
    pub fn flatten(&self, p: Vec3) -> Vec2 {
        match self {
            Self::Along(frame) => frame.local(p).xy(),
            Self::About(frame) => frame.meridian(p),
        }
    }

    /// How far the plane travels to reach `p`; an angle is from -π to π.
    #[inline]
    pub fn travel(&self, p: Vec3) -> f64 {
        match self {
            Self::Along(frame) => (p - frame.origin).dot(&frame.z),
            Self::About(frame) => frame.angle(p),
        }
    }

    /// The plane after some travel, as a frame whose x and y are the plane's coordinates.
    pub fn plane(&self, travel: f64) -> Frame {
        match self {
            Self::Along(frame) => frame.at(frame.origin + frame.z * travel),
            Self::About(frame) => {
                let x = frame.radial(travel);
                Frame { origin: frame.origin, x, y: frame.z, z: x.cross(&frame.z) }
            }
        }
    }

    pub fn point(&self, p: Vec2, travel: f64) -> Vec3 {
        self.plane(travel).point(p.push(0.0))
    }

    /// The direction in the swept plane of a vector at `p`.
    pub fn flatten_direction(&self, p: Vec3, direction: Vec3) -> Vec2 {
        self.plane(self.travel(p)).local_direction(direction).xy()
    }

    /// The path of a point of the plane, with the travel as its parameter.
    pub fn path(&self, p: Vec2) -> Curve {
        match self {
            Self::Along(frame) => Curve::Line { origin: frame.point(p.push(0.0)), direction: frame.z },
            Self::About(frame) => Curve::circle(&frame.at(frame.origin + frame.z * p.y), p.x),
        }
    }

    /// A side in space, after some travel. It runs the way that the side does.
    pub fn lift(&self, side: &Side, travel: f64) -> Segment {
        let plane = self.plane(travel);
        match *side {
            Side::Line { from, to } => Segment::line(plane.point(from.push(0.0)), plane.point(to.push(0.0))),
            Side::Arc { centre, radius, start, sweep } => {
                let x = plane.radial(start) * radius;
                let curve =
                    Curve::Ellipse { centre: plane.point(centre.push(0.0)), x, y: plane.z.cross(&x) * sweep.signum() };
                Segment { curve, start: 0.0, end: sweep.abs() }
            }
            Side::Spline { ref curve, start, end } => curve.part(start, end).lifted(|p| plane.point(p.push(0.0))),
        }
    }

    /// The surface that a side sweeps.
    pub fn surface(&self, side: &Side, tolerance: f64) -> Surface {
        let frame = *self.frame();
        let on_axis = |height: f64| frame.at(frame.origin + frame.z * height);
        match (self, side.clone()) {
            (_, Side::Spline { curve, .. }) => Surface::Swept { sweep: *self, curve },
            (Self::Along(_), Side::Line { from, .. }) => {
                let along = frame.direction(side.tangent(0.0).push(0.0));
                Surface::Plane(Frame::new(self.point(from, 0.0), along, along.cross(&frame.z)))
            }
            (Self::Along(_), Side::Arc { centre, radius, .. }) => {
                Surface::Cylinder { frame: frame.at(self.point(centre, 0.0)), radius }
            }
            (Self::About(_), Side::Line { from, to }) => {
                let (run, middle) = (to - from, (from + to) / 2.0);
                if run.y.abs() <= tolerance {
                    Surface::Plane(on_axis(middle.y))
                } else if run.x.abs() <= tolerance {
                    Surface::Cylinder { frame, radius: middle.x }
                } else {
                    let apex = on_axis(from.y - from.x * run.y / run.x).origin;
                    let frame = Frame::new(apex, frame.x, frame.z * (run.x * run.y).signum());
                    Surface::Cone { frame, half_angle: (run.x / run.y).abs().atan() }
                }
            }
            (Self::About(_), Side::Arc { centre, radius, .. }) => match centre.x.abs() <= tolerance {
                true => Surface::Sphere { frame: on_axis(centre.y), radius },
                false => Surface::Torus { frame: on_axis(centre.y), major: centre.x, minor: radius },
            },
        }
    }

    /// The line, circle or spline that sweeps `surface`, if one does to within `tolerance` inside `bounds`.
    pub fn carrier(&self, surface: &Surface, bounds: &Bounds, tolerance: f64) -> Option<Carrier> {
        let (axis, own, centre) = (self.frame(), surface.frame()?, bounds.centre());
        let slack = (tolerance / bounds.diagonal()).min(small::SLIGHT);
        let parallel = axis.z.cross(&own.z).norm() <= slack;
        let centred = |p: Vec3| axis.meridian(p).x <= tolerance;
        let height = |p: Vec3| axis.local(p).z;
        match (self, surface) {
            (Self::Along(_), Surface::Plane(_)) if axis.z.dot(&own.z).abs() <= slack => {
                let direction = left(axis.local_direction(own.z).xy().normalize());
                Some(Carrier::Line { point: self.flatten(surface.project(centre)), direction })
            }
            (Self::Along(_), &Surface::Cylinder { radius, .. }) if parallel => {
                Some(Carrier::Circle { centre: self.flatten(own.foot(centre)), radius })
            }
            (Self::Along(_), Surface::Swept { sweep: sweep @ Self::Along(_), curve }) if parallel => {
                let travel = sweep.travel(centre);
                Some(Carrier::Spline(curve.mapped(|p| self.flatten(sweep.point(p, travel)))))
            }
            (Self::Along(_), _) | (_, Surface::Swept { sweep: Self::Along(_), .. }) => None,
            (_, &Surface::Sphere { radius, .. }) => {
                centred(own.origin).then(|| Carrier::Circle { centre: Vec2::new(0.0, height(own.origin)), radius })
            }
            _ if !parallel => None,
            (_, Surface::Plane(_)) => {
                Some(Carrier::Line { point: Vec2::new(0.0, height(surface.project(centre))), direction: Vec2::x() })
            }
            _ if !centred(own.foot(centre)) => None,
            (_, &Surface::Cylinder { radius, .. }) => {
                Some(Carrier::Line { point: Vec2::new(radius, 0.0), direction: Vec2::y() })
            }
            (_, &Surface::Cone { half_angle, .. }) => {
                let direction = Vec2::new(half_angle.sin(), half_angle.cos() * axis.z.dot(&own.z).signum());
                Some(Carrier::Line { point: Vec2::new(0.0, height(own.origin)), direction })
            }
            (_, &Surface::Torus { major, minor, .. }) => {
                Some(Carrier::Circle { centre: Vec2::new(major, height(own.origin)), radius: minor })
            }
            (_, Surface::Swept { curve, .. }) => {
                Some(Carrier::Spline(curve.mapped(|p| Vec2::new(p.x, height(own.origin + own.z * p.y)))))
            }
            (_, Surface::Freeform(_)) => None,
        }
    }
}
