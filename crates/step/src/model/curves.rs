//! Curves, and the parts of them that lie between two points.

use std::f64::consts::TAU;

use refeature_geometry::freeform::NurbsCurve;
use refeature_geometry::{Bounds, Curve, Frame, Vec3, small};

use super::nested;
use super::space::Space;
use crate::draft::Path;
use crate::error::Result;
use crate::syntax::{Entity, Value};

/// Composite curves can share segments, so nesting them multiplies the work.
const MAX_SEGMENTS: usize = 10_000;

/// A whole curve, with the file's own parameter.
pub(super) enum FileCurve {
    Line { origin: Vec3, step: Vec3 },
    Ellipse { centre: Vec3, x: Vec3, y: Vec3 },
    Parabola { frame: Frame, focal: f64 },
    Hyperbola { frame: Frame, real: f64, imaginary: f64 },
    Nurbs(NurbsCurve),
}

/// A curve, with the limits and the sense that trimming gave it.
pub(super) struct Trimmed {
    curve: FileCurve,
    limits: Option<[f64; 2]>,
    forward: bool,
}

impl Space {
    pub(super) fn curve(&self, reference: Value) -> Result<Trimmed> {
        self.nested_curve(reference, 0, &mut { MAX_SEGMENTS })
    }

    fn nested_curve(&self, reference: Value, depth: usize, budget: &mut usize) -> Result<Trimmed> {
        let entity = reference.entity()?;
        let depth = nested(&entity, depth)?;
        let curve = match entity.name {
            b"LINE" => {
                let [_, origin, vector] = entity.take()?;
                let (direction, length) = self.vector(vector)?;
                FileCurve::Line { origin: self.point(origin)?, step: direction * length.max(small::SPECK) }
            }
            b"CIRCLE" => {
                let [_, frame, radius] = entity.take()?;
                let (frame, radius) = (self.curve_frame(frame)?, self.length(radius)?.abs());
                FileCurve::Ellipse { centre: frame.origin, x: frame.x * radius, y: frame.y * radius }
            }
            b"ELLIPSE" => {
                let [_, frame, a, b] = entity.take()?;
                let frame = self.curve_frame(frame)?;
                FileCurve::Ellipse { centre: frame.origin, x: frame.x * self.radius(a)?, y: frame.y * self.radius(b)? }
            }
            b"PARABOLA" => {
                let [_, frame, focal] = entity.take()?;
                FileCurve::Parabola { frame: self.curve_frame(frame)?, focal: self.length(focal)? }
            }
            b"HYPERBOLA" => {
                let [_, frame, a, b] = entity.take()?;
                FileCurve::Hyperbola {
                    frame: self.curve_frame(frame)?,
                    real: self.radius(a)?,
                    imaginary: self.radius(b)?,
                }
            }
            b"POLYLINE" => {
                let polyline = NurbsCurve::polyline(&self.points(entity.take::<2>()?[1])?);
                FileCurve::Nurbs(polyline.ok_or_else(|| entity.error("a polyline needs two points"))?)
            }
            b"SURFACE_CURVE" | b"SEAM_CURVE" | b"INTERSECTION_CURVE" | b"BOUNDED_SURFACE_CURVE" => {
                return self.nested_curve(entity.take::<2>()?[1], depth, budget);
            }
            b"TRIMMED_CURVE" => {
                let [_, basis, first, second, forward] = entity.take()?;
                let Trimmed { curve, forward: agrees, .. } = self.nested_curve(basis, depth, budget)?;
                let limits = Some([self.limit(&curve, first)?, self.limit(&curve, second)?]);
                return Ok(Trimmed { curve, limits, forward: agrees == forward.flag()? });
            }
            b"COMPOSITE_CURVE" => FileCurve::Nurbs(self.composite(entity, depth, budget)?),
            _ => match entity.part("SURFACE_CURVE") {
                Some(part) => return self.nested_curve(part.take::<1>()?[0], depth, budget),
                None => FileCurve::Nurbs(self.spline_curve(entity)?),
            },
        };
        Ok(Trimmed { curve, limits: None, forward: true })
    }

    /// The parameter of a trim. A point is preferred, since writers get the units of parameters wrong.
    fn limit(&self, curve: &FileCurve, choices: Value) -> Result<f64> {
        if let Some(point) = choices.list()?.find(|choice| choice.id().is_some()) {
            return Ok(curve.parameter(self.point(point)?));
        }
        let value = choices.list()?.next().ok_or_else(|| choices.error("the trim is empty"))?;
        if matches!(curve, FileCurve::Ellipse { .. }) { self.angle(value) } else { value.real() }
    }

    fn composite(&self, entity: Entity, depth: usize, budget: &mut usize) -> Result<NurbsCurve> {
        let mut pieces = Vec::new();
        for segment in entity.take::<2>()?[1].list()? {
            *budget = budget.checked_sub(1).ok_or_else(|| entity.error("the curve has too many segments"))?;
            let [_, forward, parent] = segment.entity()?.take()?;
            if let Some(piece) = self.nested_curve(parent, depth, budget)?.whole(None) {
                pieces.push(if forward.flag()? { piece } else { piece.reversed() });
            }
        }
        NurbsCurve::joined(pieces).ok_or_else(|| entity.error("the curve has no bounded segment"))
    }
}

impl FileCurve {
    fn parameter(&self, p: Vec3) -> f64 {
        match self {
            Self::Line { origin, step } => (p - origin).dot(step) / step.norm_squared(),
            &Self::Ellipse { centre, x, y } => Curve::Ellipse { centre, x, y }.project(p),
            Self::Parabola { frame, focal } => frame.local(p).y / (2.0 * focal),
            Self::Hyperbola { frame, imaginary, .. } => (frame.local(p).y / imaginary).asinh(),
            Self::Nurbs(curve) => curve.project(p),
        }
    }

    /// The part from one parameter to another. `forward` says which way round a closed curve it goes.
    fn between(&self, from: f64, to: f64, forward: bool) -> Option<NurbsCurve> {
        let (middle, half) = ((from + to) / 2.0, (to - from) / 2.0);
        let part = match self {
            Self::Line { origin, step } => NurbsCurve::polyline(&[origin + step * from, origin + step * to])?,
            &Self::Ellipse { centre, x, y } => {
                let sign = if forward { 1.0 } else { -1.0 };
                let sweep =
                    Some((sign * (to - from)).rem_euclid(TAU)).filter(|&sweep| sweep > small::EXACT).unwrap_or(TAU);
                NurbsCurve::arc(centre, x, y, from, sign * sweep)
            }
            Self::Parabola { frame, focal } => {
                let at = |s: f64, t: f64| frame.point(Vec3::new(s * t, s + t, 0.0) * *focal);
                NurbsCurve::conic([at(from, from), at(from, to), at(to, to)], 1.0)
            }
            Self::Hyperbola { frame, real, imaginary } => {
                let at = |t: f64, k: f64| frame.point(Vec3::new(real * t.cosh(), imaginary * t.sinh(), 0.0) / k);
                NurbsCurve::conic([at(from, 1.0), at(middle, half.cosh()), at(to, 1.0)], half.cosh())
            }
            Self::Nurbs(curve) if curve.is_closed() && forward => curve.around(from, to)?,
            Self::Nurbs(curve) if curve.is_closed() => curve.around(to, from)?.reversed(),
            Self::Nurbs(curve) => curve.part(from, to)?,
        };
        Some(part).filter(|part| part.hull().all(|p| p.amax() < 1e15))
    }
}

impl Trimmed {
    /// The curve within its limits. One that has none and never ends is cut where it has passed `reach`.
    pub fn whole(&self, reach: Option<Bounds>) -> Option<NurbsCurve> {
        let [from, to] = match (self.limits, &self.curve) {
            (Some(limits), _) => limits,
            (None, FileCurve::Nurbs(curve)) => return Some(curve.clone()),
            (None, FileCurve::Ellipse { .. }) => [0.0, TAU],
            (None, curve) => {
                let parameters = reach?.corners().map(|corner| curve.parameter(corner));
                [f64::min, f64::max].map(|pick| parameters.into_iter().fold(parameters[0], pick))
            }
        };
        self.curve.between(from, to, self.forward)
    }

    pub fn as_line(&self) -> Option<(Vec3, Vec3)> {
        let FileCurve::Line { origin, step } = self.curve else { return None };
        Some((origin, step.normalize() * if self.forward { 1.0 } else { -1.0 }))
    }

    /// The way from one vertex to another. Only on a closed curve is `same_sense` needed, or trusted.
    pub fn path(&self, from: Vec3, to: Vec3, same_sense: bool) -> Path {
        let forward = self.forward == same_sense;
        let part = match &self.curve {
            FileCurve::Line { .. } => None,
            FileCurve::Ellipse { x, .. } if x.norm() < small::ROUNDING => None,
            &FileCurve::Ellipse { centre, x, y } => return Path::Arc { centre, x, y: if forward { y } else { -y } },
            // An edge that returns to its vertex takes all of a curve whose own ends miss by a little.
            FileCurve::Nurbs(curve) if from == to && !curve.is_closed() => {
                let (start, end) = curve.range();
                let (gap, size) = ((curve.point(start) - curve.point(end)).norm(), Bounds::of(curve.hull()).diagonal());
                (gap < 0.01 * size).then(|| if forward { curve.clone() } else { curve.reversed() })
            }
            curve => curve.between(curve.parameter(from), curve.parameter(to), forward),
        };
        part.map_or(Path::Straight, Path::Nurbs)
    }
}
