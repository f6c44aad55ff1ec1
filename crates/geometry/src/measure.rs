//! Areas and volumes, as integrals round the edges of faces (Green's theorem).

use std::ops::AddAssign;

use crate::chart::Chart;
use crate::{Coedge, Vec2, Vec3};

/// What the divergence theorem needs to know of a face.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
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
    if segment.is_line() {
        return sum;
    }
    let (across, radial) = if chart.swapped { (1, 0) } else { (0, 1) };
    for (t, weight) in segment.breaks().windows(2).flat_map(|pair| gauss(pair[0], pair[1], 1)) {
        let (p, derivative) = segment.curve.evaluate(t);
        let uv = chart.parameters(p);
        let direction = chart.evaluate(uv)[1 + across];
        let rate = derivative.dot(&direction) / direction.norm_squared().max(1e-300);
        if rate.abs() < 1e-13 {
            continue;
        }
        let (base, rise) = near.map_or_else(|| (chart.base, chart.rise(uv)), |level| (level, uv.y - level));
        let weight = weight * rate * if chart.swapped { sign } else { -sign };
        let steps = if chart.is_round() { 1 + (rise.abs() * 1.5) as usize } else { 1 };
        for (along, inner) in gauss(base, base + rise, steps) {
            let mut at: Vec2 = uv;
            at[radial] = along;
            let [q, du, dv] = chart.evaluate(at);
            sum.add_element(q, du.cross(&dv), weight * inner);
        }
    }
    sum
}
