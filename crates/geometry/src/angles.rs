//! Which part of a circle some curves cover.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use crate::{Vec2, small};

/// The same angle, within half a turn of zero.
#[inline]
pub fn signed(angle: f64) -> f64 {
    // A remainder is slow, and most angles need none.
    match angle {
        _ if (-PI..PI).contains(&angle) => angle,
        _ if (PI..PI + TAU).contains(&angle) => angle - TAU,
        _ if (-PI - TAU..-PI).contains(&angle) => angle + TAU,
        _ => (angle + PI).rem_euclid(TAU) - PI,
    }
}

/// The sine and the cosine, to the last digit but one. The system's take a fifteenth of the time of opening a part, and
/// three times as long as these two series.
#[inline]
pub fn sin_cos(angle: f64) -> (f64, f64) {
    /// A quarter turn in two parts. Small multiples of the first are exact.
    const QUARTER: [f64; 2] = [1.570_796_326_734_125_6, 6.077_100_506_506_192e-11];
    /// Adding it leaves a whole number in the last bits.
    const ROUNDER: f64 = 1.5 * (1_u64 << 52) as f64;
    /// 1 / n!, with the sign that it has in the series.
    const TERMS: [f64; 18] = {
        let (mut terms, mut n) = ([1.0; 18], 2);
        while n < terms.len() {
            terms[n] = -terms[n - 2] / (n * (n - 1)) as f64;
            n += 1;
        }
        terms
    };
    if angle.abs() > 1000.0 {
        return angle.sin_cos();
    }
    let rounded = angle * std::f64::consts::FRAC_2_PI + ROUNDER;
    let x = angle - (rounded - ROUNDER) * QUARTER[0] - (rounded - ROUNDER) * QUARTER[1];
    let (z, zz) = (x * x, x * x * (x * x));
    let series = |first: usize| {
        let pair = |k: usize| TERMS[first + 4 * k] + TERMS[first + 4 * k + 2] * z;
        z * (pair(0) + pair(1) * zz + (pair(2) + pair(3) * zz) * (zz * zz))
    };
    let (sin, cos) = (x + x * series(3), 1.0 + series(2));
    match rounded.to_bits() % 4 {
        0 => (sin, cos),
        1 => (cos, -sin),
        2 => (-sin, -cos),
        _ => (-cos, sin),
    }
}

/// The start and width of each gap that runs of closely spaced angles leave, widest first.
pub fn gaps(runs: impl Iterator<Item = Vec<f64>>) -> Vec<(f64, f64)> {
    let mut covered: Vec<(f64, f64)> = Vec::new();
    for run in runs {
        for pair in run.windows(2) {
            let step = signed(pair[1] - pair[0]);
            let start = (pair[0] + step.min(0.0)).rem_euclid(TAU);
            covered.push((start, start + step.abs()));
        }
    }
    covered.sort_by(|(a, _), (b, _)| a.total_cmp(b));
    let mut reached = covered.iter().map(|(_, end)| end - TAU).fold(f64::NEG_INFINITY, f64::max);
    let mut gaps = Vec::new();
    for (start, end) in covered {
        if start > reached + small::NEAR {
            gaps.push((reached, start - reached));
        }
        reached = reached.max(end);
    }
    gaps.sort_by(|(_, a), (_, b)| b.total_cmp(a));
    gaps
}

/// The start and sweep of the arc that a face covers, from the angles along its edges and some inside it.
pub fn covered(runs: impl Iterator<Item = Vec<f64>>, inside: &[f64]) -> (f64, f64) {
    let empty = |&(start, width): &(f64, f64)| {
        !inside.iter().any(|angle| (small::SAME..width - small::SAME).contains(&(angle - start).rem_euclid(TAU)))
    };
    gaps(runs).into_iter().find(empty).map_or((0.0, TAU), |(start, width)| (start + width, TAU - width))
}

/// The least and the greatest of `v.x cos t + v.y sin t`, for `t` from `start` through `sweep`.
pub fn swing(v: Vec2, start: f64, sweep: f64) -> (f64, f64) {
    let reach = v.norm();
    if sweep.abs() >= TAU - small::EXACT {
        return (-reach, reach);
    }
    let [(sin, cos), (half_sin, half_cos)] = [start + sweep / 2.0, sweep.abs() / 2.0].map(f64::sin_cos);
    let (along, across) = (v.x * cos + v.y * sin, (v.y * cos - v.x * sin).abs());
    let peak = |along: f64| if along >= half_cos * reach { reach } else { along * half_cos + across * half_sin };
    (-peak(-along), peak(along))
}

/// Grows with the angle of `(x, y)` from 0 to a full turn, and equals it at quarter turns. It costs no arctangent.
pub(crate) fn rough(x: f64, y: f64) -> f64 {
    let share = y / (x.abs() + y.abs()).max(small::TINY);
    FRAC_PI_2 * if x < 0.0 { 2.0 - share } else { share + if y < 0.0 { 4.0 } else { 0.0 } }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_swing_is_what_samples_show() {
        for k in 0..300 {
            let [angle, start, sweep] = [0.61, 1.37, 2.93].map(|step| (f64::from(k) * step) % (2.0 * TAU) - TAU);
            let at = |i: i32| 3.0 * (start + sweep * f64::from(i) / 4000.0 - angle).cos();
            let (low, high) = swing(Vec2::new(angle.cos(), angle.sin()) * 3.0, start, sweep);
            assert!((low - (0..=4000).map(at).fold(9.0, f64::min)).abs() < 1e-5, "{start} {sweep}");
            assert!((high - (0..=4000).map(at).fold(-9.0, f64::max)).abs() < 1e-5, "{start} {sweep}");
        }
    }

    #[test]
    fn rough_angles_are_in_order() {
        assert!((0..628).map(|k| f64::from(k) / 100.0).map(|angle| rough(angle.cos(), angle.sin())).is_sorted());
    }

    #[test]
    fn sines_and_cosines_are_the_systems() {
        for angle in (-20_000..20_000).map(|k| f64::from(k) * PI / 720.0) {
            let ((sin, cos), (own_sin, own_cos)) = (angle.sin_cos(), sin_cos(angle));
            assert!((sin - own_sin).abs().max((cos - own_cos).abs()) <= f64::EPSILON, "{angle}");
        }
    }
}
