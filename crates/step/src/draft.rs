//! A solid as the file gives it. Edges take their ends from their vertices, so either can still be moved.

use std::f64::consts::TAU;

use refeature_geometry::freeform::{NurbsCurve, Patch};
use refeature_geometry::{Bounds, Curve, Segment, Surface, Vec3, small};

/// A curve that turns by more than this at one point, in radians, has a corner there.
const CORNER: f64 = 0.02;

#[derive(Default)]
pub(crate) struct Draft {
    pub vertices: Vec<Vec3>,
    pub edges: Vec<Edge>,
    pub faces: Vec<Face>,
}

#[derive(Clone)]
pub(crate) struct Edge {
    /// The entity to name in a message.
    pub id: u64,
    pub ends: [usize; 2],
    pub path: Path,
}

/// How an edge gets from its first vertex to its second.
#[derive(Clone)]
pub(crate) enum Path {
    Straight,
    /// Round an ellipse, from `x` towards `y`.
    Arc {
        centre: Vec3,
        x: Vec3,
        y: Vec3,
    },
    /// Along all of a smooth curve.
    Nurbs(NurbsCurve),
}

pub(crate) struct Face {
    pub id: u64,
    pub support: Support,
    /// Whether the support's normal points out of the solid.
    pub outward: bool,
    /// Seen from outside the solid, the face is on the left of these edges.
    pub boundary: Vec<(usize, bool)>,
}

pub(crate) enum Support {
    Analytic(Surface),
    Patch(Patch),
}

impl Face {
    pub fn analytic(&self) -> Option<&Surface> {
        if let Support::Analytic(surface) = &self.support { Some(surface) } else { None }
    }
}

/// The part of an ellipse from one point to another; all of it if they are the same.
pub(crate) fn arc(curve: Curve, from: Vec3, to: Vec3) -> Segment {
    let start = curve.project(from);
    let sweep = (curve.project(to) - start).rem_euclid(TAU);
    Segment { curve, start, end: start + if sweep > small::EXACT { sweep } else { TAU } }
}

impl Draft {
    pub fn vertex(&mut self, p: Vec3) -> usize {
        self.vertices.push(p);
        self.vertices.len() - 1
    }

    /// Adds an edge, or one for each smooth piece of it.
    pub fn add_edge(&mut self, edge: Edge) {
        let Path::Nurbs(curve) = &edge.path else { return self.edges.push(edge) };
        let pieces = curve.smooth_pieces(CORNER);
        let (count, mut from) = (pieces.len(), edge.ends[0]);
        for (i, piece) in pieces.into_iter().enumerate() {
            let (_, end) = piece.range();
            let to = if i + 1 == count { edge.ends[1] } else { self.vertex(piece.point(end)) };
            self.edges.push(Edge { id: edge.id, ends: [from, to], path: Path::Nurbs(piece) });
            from = to;
        }
    }

    /// Points along an edge from end to end, enough to show its shape.
    pub fn points(&self, edge: &Edge) -> Vec<Vec3> {
        let [from, to] = edge.ends.map(|end| self.vertices[end]);
        match edge.path {
            Path::Straight => vec![from, (from + to) / 2.0, to],
            Path::Arc { centre, x, y } => {
                let arc = arc(Curve::Ellipse { centre, x, y }, from, to);
                (0..=8).map(|i| arc.at(f64::from(i) / 8.0)).collect()
            }
            Path::Nurbs(ref curve) => curve.spread(12).into_iter().map(|t| curve.point(t)).collect(),
        }
    }

    /// Whether two edges go the same way, if one is within `reach` of the other all along.
    pub fn runs_along(&self, edge: usize, other: usize, reach: f64) -> Option<bool> {
        let [own, theirs] = [edge, other].map(|edge| self.points(&self.edges[edge]));
        let is_near = |(a, b): (&Vec3, &Vec3)| (a - b).norm() <= 2.0 * reach;
        let ways = [own.iter().zip(&theirs).all(is_near), own.iter().rev().zip(&theirs).all(is_near)];
        (own.len() == theirs.len() && ways.contains(&true)).then_some(ways[0])
    }

    /// For each face, the first face of its shell.
    pub fn shells(&self) -> Vec<usize> {
        crate::sets::shells(self.edges.len(), self.faces.iter().map(|face| &face.boundary[..]))
    }

    pub fn rim(&self, boundary: &[(usize, bool)]) -> Vec<Vec3> {
        boundary.iter().flat_map(|&(edge, _)| self.points(&self.edges[edge])).collect()
    }

    /// The size of the solid, near enough to scale tolerances by.
    pub fn diagonal(&self) -> f64 {
        let curved = self.edges.iter().filter(|edge| !matches!(edge.path, Path::Straight));
        let edges = Bounds::of(self.vertices.iter().copied().chain(curved.flat_map(|edge| self.points(edge))));
        let unbounded = self.faces.iter().filter(|face| face.boundary.is_empty()).map(|face| match face.support {
            Support::Analytic(Surface::Sphere { frame, radius }) => Bounds::of([frame.origin]).grown(radius),
            Support::Analytic(Surface::Torus { frame, major, minor }) => {
                Bounds::of([frame.origin]).grown(major + minor)
            }
            Support::Analytic(_) => Bounds::EMPTY,
            Support::Patch(ref patch) => Bounds::of(patch.hull()),
        });
        edges.union(Bounds::around(unbounded)).diagonal()
    }
}
