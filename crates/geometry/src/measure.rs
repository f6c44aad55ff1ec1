//! Areas and volumes, as integrals round the edges of faces (Green's theorem).

use std::ops::AddAssign;

use serde::{Deserialize, Serialize};

use crate::chart::Chart;
use crate::{Coedge, Vec2, Vec3, small};

/// What the divergence theorem needs to know of a face.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Measure {
    pub area: f64,
    /// The integral of the normal.
    pub normal_sum: Vec3,
    /// The integral of `(p - anchor) · normal`.
    pub flux: f64,
    /// A point near the face, which keeps the flux precise far from the origin.
    pub anchor: Vec3,
}

impl Measure {
    /// The signed volume of the cone from `apex` to the face. Over a closed shell these add up to its volume.
    pub fn cone_volume(&self, apex: Vec3) -> f64 {
        (self.flux + (self.anchor - apex).dot(&self.normal_sum)) / 3.0
    }

    fn add_element(&mut self, p: Vec3, normal: Vec3, weight: f64) {
        self.area += normal.norm() * weight;
        self.normal_sum += normal * weight;
        self.flux += (p - self.anchor).dot(&normal) * weight;
    }
}

impl AddAssign for Measure {
    fn add_assign(&mut self, other: Self) {
        self.area += other.area;
        self.normal_sum += other.normal_sum;
        self.flux += other.flux;
    }
}

/// The points and weights of four-point Gauss quadrature on each of `steps` equal steps.
pub(crate) fn gauss(from: f64, to: f64, steps: usize) -> impl Iterator<Item = (f64, f64)> {
    const RULE: [(f64, f64); 4] = [
        (0.069_431_844_202_973_71, 0.173_927_422_568_726_93),
        (0.330_009_478_207_571_87, 0.326_072_577_431_273_07),
        (0.669_990_521_792_428_1, 0.326_072_577_431_273_07),
        (0.930_568_155_797_026_3, 0.173_927_422_568_726_93),
    ];
    let step = (to - from) / steps as f64;
    (0..steps).flat_map(move |i| RULE.map(|(at, weight)| (from + (i as f64 + at) * step, weight * step)))
}

/// An edge's share of the measure of the face on its left, taken from the chart's base or from a level `near` it.
pub(crate) fn along_edge(chart: &Chart, edge: &Coedge, anchor: Vec3, near: Option<f64>) -> Measure {
    let mut sum = Measure { anchor, ..Measure::default() };
    let (segment, sign) = (&edge.segment, if edge.forward { 1.0 } else { -1.0 });
    if chart.surface.is_plane() {
        let (frame, [from, to]) = (&chart.frame, edge.points);
        let mut doubled = (from - anchor).cross(&(to - anchor));
        if let crate::Curve::Ellipse { x, y, .. } = &segment.curve {
            let sweep = segment.end - segment.start;
            doubled += x.cross(y) * (sweep - sweep.sin()) * sign;
        } else if !segment.is_line() {
            for (t, weight) in segment.breaks().windows(2).flat_map(|pair| gauss(pair[0], pair[1], 1)) {
                let (p, derivative) = segment.curve.evaluate(t);
                doubled += (p - from).cross(&derivative) * weight * sign;
            }
        }
        sum.add_element(frame.origin, frame.z, doubled.dot(&frame.z) / 2.0);
        return sum;
    }
    if let Some(curve) = chart.extruded() {
        let (frame, base) = (&chart.frame, near.unwrap_or(chart.base));
        for (t, weight) in segment.breaks().windows(2).flat_map(|pair| gauss(pair[0], pair[1], 1)) {
            let (p, derivative) = segment.curve.evaluate(t);
            let (local, along) = (frame.local(p), frame.local_direction(derivative).xy());
            let tangent = curve.tangent(curve.project(local.xy()));
            let strip = (base - local.z) * along.dot(&tangent) * weight * sign;
            sum.add_element(p, frame.direction(tangent.push(0.0)).cross(&frame.z), strip);
        }
        return sum;
    }
    if segment.is_line() {
        return sum;
    }
    let (frame, nodes) =
        (&chart.frame, |breaks: Vec<f64>| (1..breaks.len()).flat_map(move |k| gauss(breaks[k - 1], breaks[k], 1)));
    if chart.swapped {
        for (t, weight) in nodes(segment.breaks()) {
            let (p, derivative) = segment.curve.evaluate(t);
            let uv = chart.parameters(p);
            let (direction, rise) = (chart.evaluate(uv)[2], chart.rise(uv));
            let rate = derivative.dot(&direction) / direction.norm_squared().max(small::TINY);
            let steps = if rate.abs() < small::NOISE { 0 } else { 1 + (rise.abs() * 1.5) as usize };
            for (u, inner) in gauss(chart.base, chart.base + rise, steps) {
                let [q, du, dv] = chart.evaluate(Vec2::new(u, uv.y));
                sum.add_element(q, du.cross(&dv), weight * rate * sign * inner);
            }
        }
        return sum;
    }
    // The band from the base to the level of `p`, through an angle over which the radial direction adds up to `out`.
    let mut add_band = |p: Vec3, angle: f64, out: Vec3| {
        let (v, offset) = (chart.level(p), frame.origin - anchor);
        let (base, rise) = near.map_or_else(|| (chart.base, chart.rise(Vec2::new(0.0, v))), |level| (level, v - level));
        let steps = match &chart.surface {
            crate::Surface::Swept { curve, .. } => 1 + (rise.abs().min(2.0 * curve.length()) / curve.stride()) as usize,
            _ if chart.is_round() => 1 + (rise.abs() * 1.5) as usize,
            _ => 1,
        };
        for (along, inner) in gauss(base, base + rise, steps) {
            let [at, slope] = chart.meridian(along);
            let weight = -sign * inner * at.x;
            sum.area += -sign * inner * at.x.abs() * slope.norm() * angle;
            sum.normal_sum += (out * slope.y - frame.z * slope.x * angle) * weight;
            sum.flux += ((at.x * angle + offset.dot(&out)) * slope.y - (at.y + offset.dot(&frame.z)) * slope.x * angle)
                * weight;
        }
    };
    if let crate::Curve::Ellipse { x, y, .. } = &segment.curve
        && chart.is_parallel(&segment.curve)
    {
        let (from, to) = (segment.at(0.0), segment.at(1.0));
        add_band(
            from,
            (segment.end - segment.start) * x.cross(y).dot(&frame.z).signum(),
            (to - from).cross(&frame.z) / x.norm(),
        );
        return sum;
    }
    for (t, weight) in nodes(segment.breaks()) {
        let (p, derivative) = segment.curve.evaluate(t);
        let out = p - frame.foot(p);
        let rate = derivative.dot(&frame.z.cross(&out)) / out.norm_squared().max(small::TINY);
        if rate.abs() >= small::NOISE {
            add_band(p, weight * rate, out.normalize() * weight * rate);
        }
    }
    sum
}
