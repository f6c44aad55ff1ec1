//! Bodies as `truck-modeling` solids.

use std::f64::consts::{FRAC_PI_2, TAU};

use refeature_cellular::CellularModel;
use refeature_geometry::freeform::{Knot, Net};
use refeature_geometry::{Curve, Frame, Segment, Surface, Vec2, Vec3, angles, joint_span, small};
use truck_modeling as truck;
use truck_modeling::{BSplineCurve, BSplineSurface, KnotVec, Point3, Vector3, Vector4};

use crate::brep::{Brep, Face};
use crate::{Body, ExportError};

/// One solid for each lump.
pub fn truck_solids(model: &CellularModel, body: &Body) -> Result<Vec<truck::Solid>, ExportError> {
    body.lumps.iter().map(|lump| solid(&Brep::new(model, lump)?)).collect()
}

fn point(p: Vec3) -> Point3 {
    Point3::new(p.x, p.y, p.z)
}

fn weighted(p: Vec3, weight: f64) -> Vector4 {
    Vector4::new(p.x, p.y, p.z, 1.0) * weight
}

fn knot_vector(knots: &[Knot]) -> KnotVec {
    Knot::spelt_out(knots).into()
}

fn refused(cause: impl std::fmt::Display) -> ExportError {
    ExportError::Truck(cause.to_string())
}

fn solid(brep: &Brep) -> Result<truck::Solid, ExportError> {
    let vertices: Vec<_> = brep.vertices.iter().map(|&p| truck::Vertex::new(point(p))).collect();
    let mut edges = Vec::new();
    for edge in &brep.edges {
        let (segment, [from, to]) = (&edge.segment, edge.ends.map(|end| &vertices[end]));
        let piece = |from, to, segment: &Segment| truck::Edge::try_new(from, to, curve(segment)).map_err(refused);
        // Truck has no closed edges.
        let (half, middle) = (segment.parameter(0.5), truck::Vertex::new(point(segment.at(0.5))));
        edges.push(truck::Wire::from(match from == to {
            true => vec![
                piece(from, &middle, &segment.part(segment.start, half))?,
                piece(&middle, to, &segment.part(half, segment.end))?,
            ],
            false => vec![piece(from, to, segment)?],
        }));
    }
    let face = |&index: &usize| {
        let face = &brep.faces[index];
        let run = |&(edge, forward): &(usize, bool)| if forward { edges[edge].clone() } else { edges[edge].inverse() };
        let wires = face.loops.iter().map(|chain| chain.iter().flat_map(run).collect::<truck::Wire>());
        // Truck takes the wires as seen from the side of the surface's normal.
        let wires = wires.map(|wire| if face.outward { wire } else { wire.inverse() }).collect();
        let made = truck::Face::try_new(wires, surface(brep, face)?).map_err(refused)?;
        Ok(if face.outward { made } else { made.inverse() })
    };
    let shells = brep.shells.iter().map(|members| members.iter().map(face).collect()).collect::<Result<_, _>>()?;
    truck::Solid::try_new(shells).map_err(refused)
}

fn curve(segment: &Segment) -> truck::Curve {
    match segment.curve {
        Curve::Line { .. } => truck::Curve::Line(truck::Line(point(segment.at(0.0)), point(segment.at(1.0)))),
        Curve::Ellipse { centre, .. } => {
            let count = ((segment.end - segment.start) / FRAC_PI_2 - small::EXACT).ceil().max(1.0) as usize;
            let bend = ((segment.end - segment.start) / (2 * count) as f64).cos();
            let control = |i: usize| {
                let weight = if i % 2 == 1 { bend } else { 1.0 };
                weighted(centre + (segment.at(i as f64 / (2 * count) as f64) - centre) / weight, weight)
            };
            let knots: Vec<_> =
                (0..=count).map(|i| Knot { t: i as f64, repeats: if i == 0 || i == count { 3 } else { 2 } }).collect();
            let spline = BSplineCurve::new_unchecked(knot_vector(&knots), (0..=2 * count).map(control).collect());
            truck::Curve::NurbsCurve(truck::NurbsCurve::new(spline))
        }
        Curve::Spline(_) => {
            let (points, knots) = segment.cubic();
            let points = points.into_iter().map(point).collect();
            truck::Curve::BSplineCurve(BSplineCurve::new_unchecked(knot_vector(&knots), points))
        }
    }
}

fn surface(brep: &Brep, face: &Face) -> Result<truck::Surface, ExportError> {
    let outlines = || face.loops.iter().flatten().map(|&used| brep.coedge(used).outline());
    let heights = |frame: &Frame| {
        let spans = face.loops.iter().flatten().map(|&(edge, _)| brep.edges[edge].segment.span(frame.z));
        let (low, high) = joint_span(spans);
        let (base, margin) = (frame.origin.dot(&frame.z), 0.05 * (high - low));
        [high - base + margin, low - base - margin]
    };
    let line = |frame: &Frame, ends: [Vec2; 2]| {
        let [from, to] = ends.map(|end| frame.point(Vec3::new(end.x, 0.0, end.y)));
        Segment::line(from, to)
    };
    let arc = |frame: &Frame, major: f64, minor: f64, (start, end)| {
        let curve = Curve::Ellipse { centre: frame.origin + frame.x * major, x: frame.x * minor, y: -frame.z * minor };
        Segment { curve, start, end }
    };
    // Meridians run down the axis, which turns the normal of truck's revolution outward.
    let (frame, meridian) = match &face.surface {
        Surface::Plane(frame) => {
            let [origin, x, y] = [Vec3::zeros(), frame.x, frame.y].map(|step| point(frame.origin + step));
            return Ok(truck::Surface::Plane(truck::Plane::new(origin, x, y)));
        }
        Surface::Freeform(face) => return freeform(&face.net()),
        Surface::Swept { sweep, curve } => {
            let [high, low] = heights(sweep.frame());
            return freeform(&Net::swept(sweep, curve, [low, high]).ok_or_else(|| refused("a spline has no length"))?);
        }
        Surface::Cylinder { frame, radius } => (frame, line(frame, heights(frame).map(|z| Vec2::new(*radius, z)))),
        Surface::Cone { frame, half_angle } => {
            let [high, low] = heights(frame);
            let ends = [high, if face.tips.is_empty() { low.max(0.0) } else { 0.0 }];
            (frame, line(frame, ends.map(|z| Vec2::new(z * half_angle.tan(), z))))
        }
        Surface::Sphere { frame, radius } => (frame, arc(frame, 0.0, *radius, (-FRAC_PI_2, FRAC_PI_2))),
        &Surface::Torus { ref frame, major, minor } if major <= minor => {
            let tip = (-major / minor).clamp(-1.0, 1.0).acos();
            (frame, arc(frame, major, minor, (-tip, tip)))
        }
        &Surface::Torus { ref frame, major, minor } => {
            let round_tube = |p: Vec3| (-frame.meridian(p).y).atan2(frame.meridian(p).x - major);
            let runs = outlines().map(|points| points.into_iter().map(round_tube).collect());
            let (start, sweep) = angles::covered(runs, &face.inner.iter().copied().map(round_tube).collect::<Vec<_>>());
            let margin = ((TAU - sweep) / 2.0).min(0.1);
            (frame, arc(frame, major, minor, (start - margin, start + sweep + margin)))
        }
    };
    let axis = Vector3::new(frame.z.x, frame.z.y, frame.z.z);
    let turned = truck::RevolutedCurve::by_revolution(curve(&meridian), point(frame.origin), axis);
    Ok(truck::Surface::RevolutedCurve(truck::Processor::new(turned)))
}

fn freeform(net: &Net) -> Result<truck::Surface, ExportError> {
    if net.offset != 0.0 {
        return Err(refused("it has no offset surfaces"));
    }
    let rows = net.rows.iter().map(|row| row.iter().map(|&(p, weight)| weighted(p, weight)).collect()).collect();
    let spline =
        BSplineSurface::try_new((knot_vector(&net.knots[0]), knot_vector(&net.knots[1])), rows).map_err(refused)?;
    Ok(truck::Surface::NurbsSurface(truck::NurbsSurface::new(spline)))
}
