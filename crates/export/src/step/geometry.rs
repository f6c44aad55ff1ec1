//! Points, curves and surfaces as entities.

use refeature_geometry::freeform::Net;
use refeature_geometry::{Curve, Frame, PlaneSpline, Segment, Surface, Sweep, Vec3, small};

use super::text::{Data, Id, list, real};
use crate::brep::Face;

impl Data {
    pub(super) fn point(&mut self, p: Vec3) -> Id {
        self.add(format_args!("CARTESIAN_POINT('',{})", list(p.iter().copied().map(real))))
    }

    fn direction(&mut self, d: Vec3) -> Id {
        self.add(format_args!("DIRECTION('',{})", list(d.iter().copied().map(real))))
    }

    pub(super) fn frame(&mut self, frame: &Frame) -> Id {
        let (origin, z, x) = (self.point(frame.origin), self.direction(frame.z), self.direction(frame.x));
        self.add(format_args!("AXIS2_PLACEMENT_3D('',{origin},{z},{x})"))
    }

    /// A curve that runs the way that the segment does.
    pub(super) fn curve(&mut self, segment: &Segment) -> Id {
        if let Some((frame, radius)) = segment.curve.as_circle() {
            let frame = self.frame(&frame);
            return self.add(format_args!("CIRCLE('',{frame},{})", real(radius)));
        }
        match segment.curve {
            Curve::Line { direction, .. } => {
                let (origin, direction) = (self.point(segment.at(0.0)), self.direction(direction));
                let vector = self.add(format_args!("VECTOR('',{direction},1.)"));
                self.add(format_args!("LINE('',{origin},{vector})"))
            }
            Curve::Ellipse { centre, x, y } => {
                let (long, short) = if x.norm() >= y.norm() { (x, y) } else { (y, x) };
                let frame = self.frame(&Frame::new(centre, long, x.cross(&y)));
                self.add(format_args!("ELLIPSE('',{frame},{},{})", real(long.norm()), real(short.norm())))
            }
            Curve::Spline(_) => self.spline(segment, false),
        }
    }

    fn spline(&mut self, segment: &Segment, is_closed: bool) -> Id {
        let (points, knots) = segment.cubic();
        let (points, closed) = (list(points.into_iter().map(|p| self.point(p))), if is_closed { ".T." } else { ".F." });
        let (counts, knots) =
            (list(knots.iter().map(|knot| knot.repeats)), list(knots.iter().map(|knot| real(knot.t))));
        self.add(format_args!(
            "B_SPLINE_CURVE_WITH_KNOTS('',3,{points},.UNSPECIFIED.,{closed},.F.,{counts},{knots},.UNSPECIFIED.)"
        ))
    }

    /// A face's surface, with the same normal. `near` is a point of one of its edges.
    pub(super) fn surface(&mut self, face: &Face, near: Vec3) -> Id {
        let (name, frame, sizes) = match face.surface {
            Surface::Freeform(ref freeform) => {
                let (mut net, swell) = (freeform.net(), if face.outward { face.swell } else { -face.swell });
                for (point, _) in net.rows.iter_mut().flatten().filter(|_| swell != 0.0) {
                    *point += face.surface.normal(*point) * swell;
                }
                return self.freeform(&net);
            }
            Surface::Swept { ref sweep, ref curve } => return self.swept(sweep, curve),
            Surface::Torus { frame, major, minor } if major < 0.0 || !face.tips.is_empty() => {
                return self.revolved_arc(&frame, major, minor);
            }
            Surface::Plane(frame) => ("PLANE", frame, String::new()),
            Surface::Cylinder { frame, radius } => ("CYLINDRICAL_SURFACE", frame, format!(",{}", real(radius))),
            Surface::Sphere { frame, radius } => ("SPHERICAL_SURFACE", frame, format!(",{}", real(radius))),
            Surface::Cone { frame, half_angle } => {
                // The apex of a slight taper is too far away to place it by.
                let radius = frame.meridian(near).y.max(0.0) * half_angle.tan();
                ("CONICAL_SURFACE", frame.at(frame.foot(near)), format!(",{},{}", real(radius), real(half_angle)))
            }
            Surface::Torus { frame, major, minor } if major < minor => {
                ("DEGENERATE_TOROIDAL_SURFACE", frame, format!(",{},{},.T.", real(major), real(minor)))
            }
            Surface::Torus { frame, major, minor } => {
                ("TOROIDAL_SURFACE", frame, format!(",{},{}", real(major), real(minor)))
            }
        };
        let frame = self.frame(&frame);
        self.add(format_args!("{name}('',{frame}{sizes})"))
    }

    /// Readers disagree about the tips and the inner sheet of a torus, but not about a revolved arc.
    fn revolved_arc(&mut self, frame: &Frame, major: f64, minor: f64) -> Id {
        let tip = (-major / minor).clamp(-1.0, 1.0).acos();
        let meridian = Frame::new(frame.origin + frame.x * major, -frame.x, -frame.y);
        let circle = self.curve(&Segment { curve: Curve::circle(&meridian, minor), start: 0.0, end: 1.0 });
        let [from, to] = [-tip, tip].map(|angle| real(std::f64::consts::PI + angle));
        let arc = self.add(format_args!(
            "TRIMMED_CURVE('',{circle},(PARAMETER_VALUE({from})),(PARAMETER_VALUE({to})),.T.,.PARAMETER.)"
        ));
        self.revolution(arc, frame)
    }

    fn revolution(&mut self, curve: Id, frame: &Frame) -> Id {
        let (origin, z) = (self.point(frame.origin), self.direction(frame.z));
        let axis = self.add(format_args!("AXIS1_PLACEMENT('',{origin},{z})"));
        self.add(format_args!("SURFACE_OF_REVOLUTION('',{curve},{axis})"))
    }

    fn swept(&mut self, sweep: &Sweep, curve: &PlaneSpline) -> Id {
        // A face that goes right round has no seam, and a reader can only add one where it is told that the curve closes.
        let curve = self.spline(&curve.lifted(|p| sweep.point(p, 0.0)), curve.period().is_some());
        let Sweep::Along(frame) = sweep else { return self.revolution(curve, sweep.frame()) };
        let direction = self.direction(frame.z);
        let vector = self.add(format_args!("VECTOR('',{direction},1.)"));
        self.add(format_args!("SURFACE_OF_LINEAR_EXTRUSION('',{curve},{vector})"))
    }

    fn freeform(&mut self, net: &Net) -> Id {
        let points = list(net.rows.iter().map(|row| list(row.iter().map(|&(p, _)| self.point(p)))));
        let shape = format!("{},{},{points},.UNSPECIFIED.,.F.,.F.,.F.", net.degrees[0], net.degrees[1]);
        let counts = net.knots.each_ref().map(|knots| list(knots.iter().map(|knot| knot.repeats))).join(",");
        let values = net.knots.each_ref().map(|knots| list(knots.iter().map(|knot| real(knot.t)))).join(",");
        let knots = format!("{counts},{values},.UNSPECIFIED.");
        let spline = if net.rows.iter().flatten().all(|(_, weight)| (weight - 1.0).abs() < small::NOISE) {
            self.add(format_args!("B_SPLINE_SURFACE_WITH_KNOTS('',{shape},{knots})"))
        } else {
            let weights = list(net.rows.iter().map(|row| list(row.iter().map(|&(_, weight)| real(weight)))));
            self.add(format_args!(
                "(BOUNDED_SURFACE()B_SPLINE_SURFACE({shape})B_SPLINE_SURFACE_WITH_KNOTS({knots})\
                 GEOMETRIC_REPRESENTATION_ITEM()RATIONAL_B_SPLINE_SURFACE({weights})REPRESENTATION_ITEM('')SURFACE())"
            ))
        };
        if net.offset == 0.0 {
            spline
        } else {
            self.add(format_args!("OFFSET_SURFACE('',{spline},{},.F.)", real(net.offset)))
        }
    }
}
