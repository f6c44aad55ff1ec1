//! The faces, edges and vertices of a basic shape.

use std::f64::consts::TAU;

use crate::{
    BasicShape, GeometryError, Segment, ShapeFace, Side, Solid, SolidEdge, SolidFace, Surface, Sweep, Vec2, Vec3, left,
    small,
};

/// What a corner of the profile sweeps.
#[derive(Clone, Copy)]
struct Corner {
    start: usize,
    end: usize,
    path: Option<usize>,
}

struct Builder<'a> {
    shape: &'a BasicShape,
    tolerance: f64,
    solid: Solid,
}

impl BasicShape {
    /// The shape's boundary before any clip, with faces labelled by [`ShapeFace::label`].
    pub fn unclipped_solid(&self, tolerance: f64) -> Result<Solid, GeometryError> {
        let mut loops = self.profile.oriented(tolerance)?;
        let mut length = self.travel;
        if let Sweep::About(_) = self.sweep {
            let (near, far) = self.profile.span(Vec2::x());
            if near < -tolerance {
                return Err(GeometryError::Shape("its profile crosses the axis"));
            }
            if self.travel > TAU + small::EXACT {
                return Err(GeometryError::Shape("its angle is more than a full turn"));
            }
            length *= far;
            loops = loops
                .iter()
                .map(|sides| sides.iter().flat_map(|side| halve_if_closed(side, tolerance)).collect())
                .collect();
        }
        if length <= 2.0 * tolerance {
            return Err(GeometryError::Shape("it is swept no distance"));
        }
        let mut builder = Builder { shape: self, tolerance, solid: Solid::default() };
        let (mut start, mut end) = (Vec::new(), Vec::new());
        for sides in &loops {
            let corners: Vec<Corner> =
                sides.iter().map(|(_, side)| builder.corner(side.from(), sides.len() > 1)).collect();
            for (i, (index, side)) in sides.iter().enumerate() {
                if let Some([first, last]) = builder.side(*index, side, corners[i], corners[(i + 1) % sides.len()]) {
                    start.push((first, false));
                    end.push((last, true));
                }
            }
        }
        if !self.is_closed() {
            for (face, travel, boundary, sign) in
                [(ShapeFace::Start, 0.0, start, -1.0), (ShapeFace::End, self.travel, end, 1.0)]
            {
                let plane = self.sweep.plane(travel);
                let outward = plane.z * sign * builder.handedness();
                builder.face(face, Surface::Plane(plane), plane.origin, outward, boundary);
            }
        }
        Ok(builder.solid)
    }
}

/// An arc that would sweep a whole sphere or torus is halved, so that every face has an edge.
fn halve_if_closed(&(index, ref side): &(usize, Side), tolerance: f64) -> Vec<(usize, Side)> {
    let closed =
        side.from().x.max(side.to().x) <= tolerance || side.sweep().abs() > TAU - small::SAME || side.is_closed();
    match !side.is_line() && closed {
        true => vec![(index, side.part(0.0, 0.5)), (index, side.part(0.5, 1.0))],
        false => vec![(index, side.clone())],
    }
}

impl Builder<'_> {
    /// 1 if the swept plane's normal is its direction of travel, and -1 if it is the opposite.
    fn handedness(&self) -> f64 {
        if matches!(self.shape.sweep, Sweep::Along(_)) { 1.0 } else { -1.0 }
    }

    fn vertex(&mut self, p: Vec3) -> usize {
        self.solid.vertices.push(p);
        self.solid.vertices.len() - 1
    }

    fn edge(&mut self, segment: Segment, ends: [usize; 2]) -> usize {
        self.solid.edges.push(SolidEdge { segment, ends });
        self.solid.edges.len() - 1
    }

    /// The path of a corner is no edge where it is only the seam of a circle.
    fn corner(&mut self, p: Vec2, is_edge: bool) -> Corner {
        let BasicShape { sweep, travel, .. } = *self.shape;
        if matches!(sweep, Sweep::About(_)) && p.x <= self.tolerance {
            let tip = self.vertex(sweep.point(Vec2::new(0.0, p.y), 0.0));
            return Corner { start: tip, end: tip, path: None };
        }
        let start = self.vertex(sweep.point(p, 0.0));
        let end = if self.shape.is_closed() { start } else { self.vertex(sweep.point(p, travel)) };
        let path = is_edge.then(|| self.edge(Segment { curve: sweep.path(p), start: 0.0, end: travel }, [start, end]));
        Corner { start, end, path }
    }

    /// Adds the face that a side sweeps, and returns its edges on the start and the end, if there are any.
    fn side(&mut self, index: usize, side: &Side, from: Corner, to: Corner) -> Option<[usize; 2]> {
        let BasicShape { sweep, travel, .. } = *self.shape;
        let on_axis = self.shape.is_on_axis(side, self.tolerance);
        let ends = (!self.shape.is_closed()).then(|| {
            let first = self.edge(sweep.lift(side, 0.0), [from.start, to.start]);
            [first, if on_axis { first } else { self.edge(sweep.lift(side, travel), [from.end, to.end]) }]
        });
        if !on_axis {
            let uses = [(ends.map(|e| e[0]), true), (to.path, true), (ends.map(|e| e[1]), false), (from.path, false)];
            let boundary = uses.into_iter().filter_map(|(edge, forward)| Some((edge?, forward))).collect();
            let outward = sweep.plane(0.0).direction(-left(side.tangent(0.5)).push(0.0));
            let surface = sweep.surface(side, self.tolerance);
            self.face(ShapeFace::Side(index), surface, sweep.point(side.at(0.5), 0.0), outward, boundary);
        }
        ends
    }

    /// `boundary` is counter-clockwise from outside, if the sweep is right-handed.
    fn face(&mut self, face: ShapeFace, surface: Surface, at: Vec3, outward: Vec3, mut boundary: Vec<(usize, bool)>) {
        let outward = surface.normal(at).dot(&outward) > 0.0;
        if outward != (self.handedness() > 0.0) {
            boundary.iter_mut().for_each(|(_, forward)| *forward = !*forward);
        }
        self.solid.faces.push(SolidFace { surface, outward, boundary, label: face.label() });
    }
}
