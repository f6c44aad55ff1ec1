//! Rational B-spline surfaces, over the unit square.

use std::f64::consts::TAU;

use nalgebra::Vector4;
use serde::{Deserialize, Serialize};

use super::basis::{Basis, Blend, Span, Term};
use super::nurbs::{NurbsCurve, homogeneous};
use crate::numbers::{Reader, Writer};
use crate::{Frame, Vec2, Vec3, small};

/// An untrimmed freeform surface. Its normal is the cross product of its derivatives along u and v.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Patch {
    pub(super) bases: [Basis; 2],
    /// Control points times their weights, and the weights; a row along v for each step in u.
    pub(super) points: Vec<Vector4<f64>>,
    pub(super) width: usize,
    /// How far the surface stands off the spline, along its normal.
    pub(super) offset: f64,
}

/// A point of a surface, and the derivatives there.
#[derive(Clone, Copy, Debug)]
pub(super) struct Jet {
    pub point: Vec3,
    pub du: Vec3,
    pub dv: Vec3,
}

impl Jet {
    /// The Gauss-Newton step from `uv` towards `p`, which runs along the square's side where it would leave it.
    fn step(&self, p: Vec3, uv: Vec2) -> Vec2 {
        let pull = Vec2::new(self.du.dot(&(p - self.point)), self.dv.dot(&(p - self.point)));
        let (squares, mixed) = (Vec2::new(self.du.norm_squared(), self.dv.norm_squared()), self.du.dot(&self.dv));
        // At a pole one derivative is zero, or the two are parallel.
        let squares = (squares * (1.0 + small::ROUNDING)).add_scalar(small::DAMPING * squares.sum() + small::TINY_ROOT);
        let free = Vec2::new(pull.x * squares.y - pull.y * mixed, pull.y * squares.x - pull.x * mixed)
            / (squares.x * squares.y - mixed * mixed);
        let leaves = |step: Vec2, axis: usize| if step[axis] < 0.0 { uv[axis] <= 0.0 } else { uv[axis] >= 1.0 };
        if !leaves(free, 0) && !leaves(free, 1) {
            return free / free.amax().max(1.0);
        }
        let alone = pull.component_div(&squares).map(|t| t.clamp(-1.0, 1.0));
        let along = |axis: usize| !leaves(alone, axis) && leaves(free, 1 - axis);
        (0..2).find(|&axis| along(axis)).map_or(Vec2::zeros(), |axis| Vec2::ith(axis, alone[axis]))
    }
}

impl Patch {
    /// Needs a control point and a positive weight for each pair of functions, in rows along v.
    pub fn new(u: Basis, v: Basis, rows: &[Vec<(Vec3, f64)>]) -> Self {
        Self::of(u, v, rows.iter().flatten().copied().map(homogeneous).collect(), rows[0].len())
    }

    fn of(u: Basis, v: Basis, points: Vec<Vector4<f64>>, width: usize) -> Self {
        Self { bases: [u.normalised(), v.normalised()], points, width, offset: 0.0 }
    }

    /// What a curve sweeps, along v, from one shift to another.
    pub fn extrusion(curve: &NurbsCurve, from: Vec3, to: Vec3) -> Self {
        let row = |p: &Vector4<f64>| [from, to].map(|shift| p + (shift * p.w).push(0.0));
        Self::of(curve.basis.clone(), Basis::bezier(1), curve.points.iter().flat_map(row).collect(), 2)
    }

    /// What a curve sweeps, along v, in one turn about a frame's z axis.
    pub fn revolution(curve: &NurbsCurve, axis: &Frame) -> Self {
        let circle = NurbsCurve::arc(Vec3::zeros(), Vec3::x(), Vec3::y(), 0.0, TAU);
        let row = |p: &Vector4<f64>| {
            let (point, weight) = (p.xyz() / p.w, p.w);
            let (foot, z) = (axis.foot(point), axis.z);
            let out = point - foot;
            circle.points.iter().map(move |c| (foot * c.w + out * c.x + z.cross(&out) * c.y).push(c.w) * weight)
        };
        let points = curve.points.iter().flat_map(row).collect();
        Self::of(curve.basis.clone(), circle.basis.clone(), points, circle.points.len())
    }

    pub(crate) fn write(&self, out: &mut Writer) {
        for basis in &self.bases {
            out.list(&basis.spans, |out, span| {
                out.put(span.range.iter().chain(&span.local));
                out.list(&span.knots, |out, knot| out.put([knot]));
                out.count(span.first);
            });
        }
        out.list(&self.points, |out, point| out.put(point));
        out.put(&[self.width as f64, self.offset]);
    }

    pub(crate) fn read(reader: &mut Reader) -> Option<Self> {
        let span = |it: &mut Reader| {
            let (range, local) = ([it.number()?, it.number()?], [it.number()?, it.number()?]);
            Some(Span { range, local, knots: it.list(Reader::number)?, first: it.count()? })
        };
        let bases = [Basis::of(reader.list(span)?)?, Basis::of(reader.list(span)?)?];
        let points = reader.list(|it| Some(it.vector()?.push(it.number()?)))?;
        let (width, offset) = (reader.count().filter(|&width| width > 0)?, reader.number()?);
        let fits = |basis: &Basis, count: usize| {
            basis.spans.iter().all(|it| it.knots.len() > 1 && it.first.saturating_add(it.knots.len() / 2) < count)
        };
        (fits(&bases[0], points.len() / width) && fits(&bases[1], width)).then_some(Self {
            bases,
            points,
            width,
            offset,
        })
    }

    pub fn offset_by(self, distance: f64) -> Self {
        Self { offset: self.offset + distance, ..self }
    }

    /// The control points, whose convex hull holds the spline.
    pub fn hull(&self) -> impl Iterator<Item = Vec3> {
        self.points.iter().map(|p| p.xyz() / p.w)
    }

    /// Parameters along u and along v, so close together that the surface can hide nothing between them.
    pub fn probes(&self) -> [Vec<f64>; 2] {
        self.bases.each_ref().map(|basis| basis.spread(8, basis.degree() + 1))
    }

    /// The ends of its spans along u or v, and a parameter between them if there is only one span.
    pub fn knots(&self, axis: usize) -> Vec<f64> {
        self.bases[axis].spread(2, 1)
    }

    /// The point and the unit normal. Where the surface pinches to a point, the normal is that close by.
    pub fn point_and_normal(&self, uv: Vec2) -> (Vec3, Vec3) {
        let (point, normal) = self.on_spline(uv);
        (point + normal * self.offset, normal)
    }

    pub fn point(&self, uv: Vec2) -> Vec3 {
        if self.offset == 0.0 { self.spline_jet(uv).point } else { self.point_and_normal(uv).0 }
    }

    pub(super) fn normal(&self, uv: Vec2) -> Vec3 {
        self.on_spline(uv).1
    }

    /// Slides from `uv` towards the point nearest to `p`, and returns its parameters and its distance.
    pub(super) fn descend(&self, p: Vec3, mut uv: Vec2) -> (Vec2, f64) {
        let mut jet = self.jet(uv);
        let mut distance = (p - jet.point).norm();
        for _ in 0..40 {
            let step = jet.step(p, uv);
            let moved = (jet.du * step.x + jet.dv * step.y).norm();
            if moved <= small::SAME * distance + 10.0 * small::DIGIT * p.amax() {
                break;
            }
            let closer = |share: f64| {
                let next = (uv + step * share).map(|t| t.clamp(0.0, 1.0));
                let jet = self.jet(next);
                Some((next, jet, (p - jet.point).norm())).filter(|&(.., there)| there < distance)
            };
            let Some(there) = [1.0, 0.4, 0.1, 0.01].into_iter().find_map(closer) else { break };
            (uv, jet, distance) = there;
        }
        (uv, distance)
    }

    fn on_spline(&self, uv: Vec2) -> (Vec3, Vec3) {
        let normal = |jet: Jet| {
            jet.du.cross(&jet.dv).try_normalize(small::EXACT * (jet.du.norm_squared() + jet.dv.norm_squared()))
        };
        let inwards = |share: f64| normal(self.spline_jet(uv.lerp(&Vec2::repeat(0.5), share)));
        let jet = self.spline_jet(uv);
        (
            jet.point,
            normal(jet).or_else(|| inwards(small::CLOSE)).or_else(|| inwards(small::COARSE)).unwrap_or(Vec3::z()),
        )
    }

    pub(super) fn jet(&self, uv: Vec2) -> Jet {
        let jet = self.spline_jet(uv);
        if self.offset == 0.0 {
            return jet;
        }
        let turn = |axis: usize| {
            let [low, high] =
                [-small::SAME, small::SAME].map(|step| (uv + Vec2::ith(axis, step)).map(|t| t.clamp(0.0, 1.0)));
            (self.normal(high) - self.normal(low)) * (self.offset / (high - low)[axis].max(small::SAME))
        };
        Jet { point: self.point(uv), du: jet.du + turn(0), dv: jet.dv + turn(1) }
    }

    fn spline_jet(&self, uv: Vec2) -> Jet {
        let [u, v]: [Blend; 2] = [0, 1].map(|axis| self.bases[axis].blend(uv[axis]));
        let [mut sum, mut du, mut dv] = [Vector4::zeros(); 3];
        for (i, &Term { value, derivative }) in u.terms.iter().enumerate() {
            let [mut row, mut slope] = [Vector4::zeros(); 2];
            for (term, p) in v.terms.iter().zip(&self.points[(u.first + i) * self.width + v.first..]) {
                row += p * term.value;
                slope += p * term.derivative;
            }
            sum += row * value;
            du += row * derivative;
            dv += slope * value;
        }
        let point = sum.xyz() / sum.w;
        Jet { point, du: (du.xyz() - point * du.w) / sum.w, dv: (dv.xyz() - point * dv.w) / sum.w }
    }
}
