//! The strip along one edge: its section between the traces of the two faces, swept as the edge is.

use refeature_cellular::{EdgeId, FaceId, VertexId};
use refeature_geometry::{
    BasicShape, Bounds, Carrier, Curve, Frame, HalfSpace, Location, Profile, Side, Sweep, Vec2, Vec3, small,
};

use super::Hosts;

#[derive(Clone, Copy)]
pub(super) enum Size {
    Round(f64),
    /// What it takes off the first face and the second.
    Chamfer([f64; 2]),
}

pub(super) enum Fault {
    /// No line or arc sweeps the edge and its faces.
    Curved,
    NoRoom,
}

pub(super) struct Link {
    pub sweep: Sweep,
    pub section: Profile,
    /// Where the edge is in the section, and the centre of a round.
    pub corner: Vec2,
    pub centre: Option<Vec2>,
    pub faces: [FaceId; 2],
    /// The directions in which those leave the edge, in the section.
    pub legs: [Vec2; 2],
    pub ends: [VertexId; 2],
    /// The travel of the edge's two ends, and of the strip's.
    pub edge: [f64; 2],
    pub travel: [f64; 2],
    pub clip: Vec<HalfSpace>,
}

impl Link {
    /// None if the edge is smooth, or bends the other way.
    pub fn new(hosts: &Hosts, id: EdgeId, faces: [FaceId; 2], size: Size, convex: bool) -> Result<Option<Self>, Fault> {
        let (model, edge) = (&hosts.model, hosts.model.edge(id));
        let (segment, tolerance) = (&edge.segment, model.tolerance());
        let (p, along) = segment.curve.evaluate(segment.parameter(0.5));
        // A face is on the left of its edges.
        let inwards = faces.map(|face| {
            let sign = if edge.uses.contains(&(face, true)) { 1.0 } else { -1.0 };
            model.face(face).region.surface.normal(p).cross(&along.normalize()) * sign
        });
        let bend = inwards[0].dot(&hosts.normal(faces[1], p));
        if bend.abs() < small::SLIGHT || (bend < 0.0) != convex {
            return Ok(None);
        }
        let sweep = match (&segment.curve, segment.curve.as_circle()) {
            (Curve::Line { direction, .. }, _) => Sweep::Along(Frame::about(segment.at(0.0), *direction)),
            (_, Some((frame, _))) => Sweep::About(Frame::new(frame.origin, frame.radial(segment.start), frame.z)),
            _ => return Err(Fault::Curved),
        };
        let trace = |face: FaceId| {
            let region = &model.face(face).region;
            sweep.carrier(&region.surface, &region.bounds, tolerance).filter(|it| !matches!(it, Carrier::Spline(_)))
        };
        let traces = [trace(faces[0]).ok_or(Fault::Curved)?, trace(faces[1]).ok_or(Fault::Curved)?];
        let (corner, legs) = (sweep.flatten(p), inwards.map(|inward| sweep.flatten_direction(p, inward)));
        let (face, centre) = cut(&traces, corner, legs, size, tolerance).ok_or(Fault::NoRoom)?;
        let length = segment.end - segment.start;
        // A face narrows towards its corners, and an edge may be short beside the size.
        let has_room = |foot: Vec2, face: FaceId| {
            let surface = &model.face(face).region.surface;
            let is_on = |p: Vec3| {
                let near = model.faces_near(&Bounds::of([p]).grown(2.0 * tolerance)).into_iter();
                near.filter(|&other| hosts.is_on_boundary(other)).map(|other| &model.face(other).region).any(|region| {
                    region.surface.distance(p).abs() <= 2.0 * tolerance
                        && region.surface.normal(p).cross(&surface.normal(p)).norm() < small::SLIGHT
                        && region.locate(p, 2.0 * tolerance) != Location::Outside
                })
            };
            [0.5, 0.1, 0.9].into_iter().any(|share| is_on(sweep.point(foot, share * length)))
        };
        let sides = vec![traces[0].between(corner, face.from()), face.clone(), traces[1].between(face.to(), corner)];
        let section = Profile::single(sides);
        let crosses_axis = matches!(sweep, Sweep::About(_)) && section.span(Vec2::x()).0 < -tolerance;
        if crosses_axis || !has_room(face.from(), faces[0]) || !has_room(face.to(), faces[1]) {
            return Err(Fault::NoRoom);
        }
        let (ends, edge) = (edge.ends, [0.0, length]);
        Ok(Some(Self { sweep, section, corner, centre, faces, legs, ends, edge, travel: edge, clip: Vec::new() }))
    }

    pub fn is_straight(&self) -> bool {
        matches!(self.sweep, Sweep::Along(_))
    }

    pub fn point(&self, end: usize) -> Vec3 {
        self.sweep.point(self.corner, self.edge[end])
    }

    /// The direction in which the edge leaves one of its ends.
    pub fn leaving(&self, end: usize) -> Vec3 {
        self.sweep.path(self.corner).derivative(self.edge[end]).normalize() * if end == 0 { 1.0 } else { -1.0 }
    }

    /// How far the section reaches from the edge.
    pub fn reach(&self) -> f64 {
        self.section.sides().map(|side| (side.from() - self.corner).norm()).fold(0.0, f64::max)
    }

    pub fn shape(&self) -> BasicShape {
        let section = crate::dressing::anticlockwise(self.section.to_vertices().concat());
        BasicShape { clip: self.clip.clone(), ..BasicShape::new(self.sweep, section, self.travel[0], self.travel[1]) }
    }
}

/// The new face's trace, from the first face to the second, and its centre if it has one.
fn cut(
    traces: &[Carrier; 2],
    corner: Vec2,
    legs: [Vec2; 2],
    size: Size,
    tolerance: f64,
) -> Option<(Side, Option<Vec2>)> {
    let nearest = |a: &Carrier, b: &Carrier, way: Vec2| {
        let ahead = a.meet(b, tolerance).filter(|p| (p - corner).dot(&way) > 0.0);
        ahead.min_by(|p, q| (p - corner).norm().total_cmp(&(q - corner).norm()))
    };
    match size {
        Size::Chamfer(widths) => {
            let foot = |k: usize| nearest(&traces[k], &Carrier::Circle { centre: corner, radius: widths[k] }, legs[k]);
            Some((Side::Line { from: foot(0)?, to: foot(1)? }, None))
        }
        Size::Round(radius) => {
            let between = (legs[0] + legs[1]).normalize();
            let spine = |trace: &Carrier| {
                let rise = trace.offset(corner + between * small::NEAR * radius) - trace.offset(corner);
                trace.offset_by(radius.copysign(rise))
            };
            let centre = nearest(&spine(&traces[0])?, &spine(&traces[1])?, between)?;
            let ball = Carrier::Circle { centre, radius };
            Some((ball.between(traces[0].nearest(centre), traces[1].nearest(centre)), Some(centre)))
        }
    }
}
