//! Edges as faces use them.

use crate::{Bounds, Segment, Vec3};

/// One use of an edge, with the face on its left as seen from the side that the surface's normal points to.
#[derive(Clone, Debug)]
pub struct Coedge {
    pub segment: Segment,
    /// Whether it runs from the segment's start to its end.
    pub forward: bool,
    /// The caller's number for the edge.
    pub edge: usize,
    /// The caller's numbers for the vertices that it runs from and to.
    pub vertices: [usize; 2],
    /// Where those vertices are.
    pub points: [Vec3; 2],
    pub bounds: Bounds,
}

impl Coedge {
    /// The forward use of an edge.
    pub fn new(segment: Segment, edge: usize, vertices: [usize; 2], points: [Vec3; 2]) -> Self {
        Self { bounds: segment.bounds(), segment, forward: true, edge, vertices, points }
    }

    /// This use, or the opposite one.
    pub fn directed(mut self, same: bool) -> Self {
        if !same {
            self.forward = !self.forward;
            self.vertices.reverse();
            self.points.reverse();
        }
        self
    }

    /// Points close together along it, in its direction of travel.
    pub fn outline(&self) -> Vec<Vec3> {
        let mut points = self.segment.points();
        if !self.forward {
            points.reverse();
        }
        points
    }

    fn parameter(&self, share: f64) -> f64 {
        self.segment.parameter(if self.forward { share } else { 1.0 - share })
    }

    /// The point at a share of the way along.
    pub fn at(&self, share: f64) -> Vec3 {
        self.segment.curve.point(self.parameter(share))
    }

    /// The point and the unit direction of travel at a share of the way along.
    pub fn travel(&self, share: f64) -> (Vec3, Vec3) {
        let (p, derivative) = self.segment.curve.evaluate(self.parameter(share));
        (p, derivative.normalize() * if self.forward { 1.0 } else { -1.0 })
    }
}
