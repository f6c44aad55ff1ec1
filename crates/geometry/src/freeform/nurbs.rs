//! Rational B-spline curves: the exact form of any curve that a file can hold.

use std::f64::consts::FRAC_PI_2;
use std::sync::Arc;

use nalgebra::Vector4;

use super::basis::{Basis, Blend, Span, Term};
use crate::roots::{Sample, bracketed};
use crate::{Bounds, Vec3, small};

#[derive(Clone, Debug)]
pub struct NurbsCurve {
    pub(super) basis: Basis,
    /// Control points times their weights, and the weights.
    pub(super) points: Arc<[Vector4<f64>]>,
}

pub(super) fn homogeneous((p, weight): (Vec3, f64)) -> Vector4<f64> {
    (p * weight).push(weight)
}

impl NurbsCurve {
    /// Needs a control point and a positive weight for each function of the basis.
    pub fn new(basis: Basis, points: impl IntoIterator<Item = (Vec3, f64)>) -> Self {
        Self { basis, points: points.into_iter().map(homogeneous).collect() }
    }

    pub fn polyline(points: &[Vec3]) -> Option<Self> {
        let knots: Vec<f64> = (0..points.len() + 2).map(|i| i as f64).collect();
        Some(Self::new(Basis::new(1, &knots)?, points.iter().map(|&p| (p, 1.0))))
    }

    /// The conic arc with these control points, and this weight on the middle one.
    pub fn conic(points: [Vec3; 3], weight: f64) -> Self {
        Self::new(Basis::bezier(2), points.into_iter().zip([1.0, weight, 1.0]))
    }

    /// The arc of `centre + x cos t + y sin t` from `start` through `sweep`, which is a turn at most.
    pub fn arc(centre: Vec3, x: Vec3, y: Vec3, start: f64, sweep: f64) -> Self {
        let count = (sweep.abs() / FRAC_PI_2 - small::EXACT).ceil().clamp(1.0, 4.0);
        let half = sweep / count / 2.0;
        let at = |t: f64, weight: f64| centre + (x * t.cos() + y * t.sin()) / weight;
        let piece = |i: usize| {
            let t = start + 2.0 * half * i as f64;
            Self::conic([at(t, 1.0), at(t + half, half.cos()), at(t + 2.0 * half, 1.0)], half.cos())
        };
        Self::joined((0..count as usize).map(piece).collect()).unwrap_or_else(|| piece(0))
    }

    /// The curves one after another.
    pub fn joined(pieces: Vec<Self>) -> Option<Self> {
        let (mut spans, mut points): (Vec<Span>, Vec<_>) = Default::default();
        for piece in pieces {
            for mut span in piece.basis.spans {
                let start = spans.last().map_or(0.0, |last| last.range[1]);
                let own = &piece.points[span.first..=span.first + span.degree()];
                // Spans get about equal lengths, since the pieces' own scales may differ by any factor.
                span.range = [start, start + (span.local[1] - span.local[0]).abs().max(small::SAME)];
                span.first = points.len();
                points.extend_from_slice(own);
                spans.push(span);
            }
        }
        Some(Self { basis: Basis::of(spans)?, points: points.into() })
    }

    pub fn reversed(&self) -> Self {
        let mut reversed = self.clone();
        reversed.basis.spans.reverse();
        for span in &mut reversed.basis.spans {
            span.range = [-span.range[1], -span.range[0]];
            span.local.reverse();
        }
        reversed
    }

    /// The part that runs from one parameter to another, in either order, unless they are the same.
    pub fn part(&self, from: f64, to: f64) -> Option<Self> {
        let (low, high) = (from.min(to), from.max(to));
        let cut = |span: &Span| {
            let range = [span.range[0].max(low), span.range[1].min(high)];
            (range[1] - range[0] > small::EXACT * (span.range[1] - span.range[0])).then(|| {
                let mut cut = span.clone();
                (cut.range, cut.local) = (range, range.map(|t| span.localise(t)));
                cut
            })
        };
        let spans = &self.basis.spans[self.basis.spans.partition_point(|span| span.range[1] <= low)..];
        let basis = Basis::of(spans.iter().take_while(|span| span.range[0] < high).filter_map(cut).collect())?;
        let part = Self { basis, points: self.points.clone() };
        Some(if from < to { part } else { part.reversed() })
    }

    /// The part of a closed curve that runs forwards from one parameter to another; all of it if they are the same.
    pub fn around(&self, from: f64, to: f64) -> Option<Self> {
        let (start, end) = self.range();
        let size = Bounds::of(self.hull()).diagonal();
        let apart = (self.point(from) - self.point(to)).norm() > small::EXACT * size;
        if from < to && apart {
            return self.part(from, to);
        }
        // A vertex that misses the curve's own ends by a little would leave a sliver on the other side of them.
        let matters = |part: &Self| {
            let (low, high) = part.range();
            (part.point((low + high) / 2.0) - self.point(start)).norm() > small::SAME * size
        };
        let pieces = [self.part(from, end), self.part(start, if apart { to } else { from })];
        Self::joined(pieces.into_iter().flatten().filter(matters).collect())
    }

    /// The curve cut wherever it turns by more than `angle` at one point.
    pub fn smooth_pieces(&self, angle: f64) -> Vec<Self> {
        let (start, end) = self.range();
        let mut cuts = vec![start];
        for pair in self.basis.spans.windows(2) {
            let t = pair[1].range[0];
            if self.span_tangent(&pair[0], t).dot(&self.span_tangent(&pair[1], t)) < angle.cos() {
                cuts.push(t);
            }
        }
        cuts.push(end);
        let pieces: Vec<Self> = cuts.windows(2).filter_map(|pair| self.part(pair[0], pair[1])).collect();
        if pieces.is_empty() { vec![self.clone()] } else { pieces }
    }

    pub fn range(&self) -> (f64, f64) {
        self.basis.range()
    }

    /// Parameters from end to end: every knot, and at least `least` steps.
    pub fn spread(&self, least: usize) -> Vec<f64> {
        self.basis.spread(least, 1)
    }

    /// Parameters so close together that the curve can hide nothing between them.
    pub fn probes(&self) -> Vec<f64> {
        self.basis.spread(16, self.basis.degree() + 1)
    }

    /// Points whose convex hull holds the curve.
    pub fn hull(&self) -> impl Iterator<Item = Vec3> {
        self.basis
            .spans
            .iter()
            .flat_map(|span| &self.points[span.first..=span.first + span.degree()])
            .map(|p| p.xyz() / p.w)
    }

    pub fn is_closed(&self) -> bool {
        let (start, end) = self.range();
        (self.point(start) - self.point(end)).norm() < small::CLOSE * Bounds::of(self.hull()).diagonal()
    }

    fn combine(&self, blend: Blend) -> (Vec3, Vec3) {
        let (mut sum, mut slope) = (Vector4::zeros(), Vector4::zeros());
        for (&Term { value, derivative }, p) in blend.terms.iter().zip(&self.points[blend.first..]) {
            sum += p * value;
            slope += p * derivative;
        }
        let point = sum.xyz() / sum.w;
        (point, (slope.xyz() - point * slope.w) / sum.w)
    }

    /// The point and the derivative at `t`, which is held to the curve's range.
    pub fn evaluate(&self, t: f64) -> (Vec3, Vec3) {
        self.combine(self.basis.blend(t))
    }

    pub fn point(&self, t: f64) -> Vec3 {
        self.evaluate(t).0
    }

    /// The unit tangent at `t`, also where repeated control points bring the curve to a halt.
    pub fn tangent(&self, t: f64) -> Vec3 {
        let spans = &self.basis.spans;
        self.span_tangent(&spans[spans.partition_point(|span| span.range[1] <= t).min(spans.len() - 1)], t)
    }

    fn span_tangent(&self, span: &Span, t: f64) -> Vec3 {
        let (point, derivative) = self.combine(span.blend(t));
        let noise =
            small::DRIFT * point.amax() * (span.local[1] - span.local[0]).abs() / (span.range[1] - span.range[0]);
        let inside = t + small::SLIGHT * ((span.range[0] + span.range[1]) / 2.0 - t);
        derivative.try_normalize(noise).unwrap_or_else(|| {
            let (_, nearby) = self.combine(span.blend(inside));
            nearby.try_normalize(small::TINY).unwrap_or_default()
        })
    }

    /// The parameter of the point nearest to `p`.
    pub fn project(&self, p: Vec3) -> f64 {
        let (start, end) = self.range();
        // Most edges use all of their curve.
        if let Some(t) = [start, end].into_iter().find(|&t| (self.point(t) - p).norm() <= small::DRIFT * p.amax()) {
            return t;
        }
        let away = |t: f64| self.point(t) - p;
        let slope = |t: f64| away(t).dot(&self.tangent(t));
        let (mut least, mut best, mut last) = (f64::INFINITY, start, Sample { t: start, value: 0.0 });
        for t in self.probes() {
            let here = away(t);
            let next = Sample { t, value: here.dot(&self.tangent(t)) };
            let dip = (last.value < 0.0 && next.value > 0.0).then(|| bracketed(slope, last, next));
            for (t, away) in dip.map(|t| (t, away(t))).into_iter().chain([(t, here)]) {
                if away.norm_squared() < least {
                    (least, best) = (away.norm_squared(), t);
                }
            }
            last = next;
        }
        best
    }
}
