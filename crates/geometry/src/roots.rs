//! Where a distance along a curve is zero, with tangency as a case of its own.

use crate::small;

/// A function's value at a parameter.
#[derive(Clone, Copy)]
pub(crate) struct Sample {
    pub t: f64,
    pub value: f64,
}

/// The zero of `f` between two samples of opposite sign, by the Illinois method.
pub(crate) fn bracketed(f: impl Fn(f64) -> f64, mut a: Sample, mut b: Sample) -> f64 {
    let resolution = small::NOISE * (b.t - a.t).abs() + 4.0 * f64::EPSILON * a.t.abs().max(b.t.abs());
    for round in 0..100 {
        if a.value == 0.0 {
            return a.t;
        }
        if b.value == 0.0 || (b.t - a.t).abs() <= resolution {
            break;
        }
        // Halving now and then bounds the time on flat or broken functions.
        let t = if round % 4 == 3 { (a.t + b.t) / 2.0 } else { b.t - b.value * (b.t - a.t) / (b.value - a.value) };
        let next = Sample { t, value: f(t) };
        if round % 4 != 3 && (t - b.t).abs() <= resolution {
            return t;
        }
        if (next.value < 0.0) == (b.value < 0.0) {
            a.value /= 2.0;
        } else {
            a = b;
        }
        b = next;
    }
    b.t
}

/// How a curve meets something.
#[derive(Clone, Debug, PartialEq)]
pub enum Contact {
    /// The curve lies on it from end to end.
    Along,
    /// The parameters where the curve crosses, touches or ends on it, in increasing order.
    At(Vec<f64>),
}

/// A sample of a distance, and whether the distance turns there.
struct Knot {
    at: Sample,
    turns: bool,
}

/// The zeros of a signed distance, given with its derivative, that turns at most once between `breaks`.
/// A stretch that stays within `tolerance` is one contact, so a tangent gives one point and not none or two.
pub fn contacts(f: impl Fn(f64) -> (f64, f64), breaks: &[f64], tolerance: f64) -> Contact {
    let distance = |t: f64| f(t).0;
    let mut knots: Vec<Knot> = Vec::with_capacity(breaks.len() + 4);
    let mut last: Option<(Sample, Sample)> = None;
    for &t in breaks {
        let [here, slope] = <[f64; 2]>::from(f(t)).map(|value| Sample { t, value });
        if let Some((there, before)) = last {
            // A turn matters only if it could come back to zero, and is more than rounding noise.
            let reach = (before.value.abs() + slope.value.abs()) * (t - there.t);
            if before.value * slope.value <= 0.0
                && reach > small::SAME * tolerance
                && there.value.abs().min(here.value.abs()) <= reach + tolerance
            {
                let t = bracketed(|t| f(t).1, before, slope);
                knots.push(Knot { at: Sample { t, value: distance(t) }, turns: true });
            }
        }
        knots.push(Knot { at: here, turns: false });
        last = Some((here, slope));
    }
    let near = |knot: &Knot| knot.at.value.abs() <= tolerance;
    if knots.iter().all(near) {
        return Contact::Along;
    }
    let zero = |a: usize, b: usize| bracketed(distance, knots[a].at, knots[b].at);
    let mut found = Vec::new();
    let mut i = 0;
    while i < knots.len() {
        if !near(&knots[i]) {
            if i > 0 && !near(&knots[i - 1]) && knots[i - 1].at.value * knots[i].at.value < 0.0 {
                found.push(zero(i - 1, i));
            }
            i += 1;
            continue;
        }
        let after = (i..knots.len()).find(|&j| !near(&knots[j])).unwrap_or(knots.len());
        found.push(if i == 0 {
            knots[0].at.t
        } else if after == knots.len() {
            knots[after - 1].at.t
        } else if knots[i - 1].at.value * knots[after].at.value < 0.0 {
            zero(i - 1, after)
        } else {
            let turns: Vec<f64> = knots[i..after].iter().filter(|knot| knot.turns).map(|knot| knot.at.t).collect();
            turns.get(turns.len() / 2).copied().unwrap_or(knots[(i + after) / 2].at.t)
        });
        i = after;
    }
    Contact::At(found)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parabola(lift: f64) -> Vec<f64> {
        match contacts(|t| ((t - 0.3) * (t - 0.3) + lift, 2.0 * (t - 0.3)), &[-1.0, 1.0], 1e-6) {
            Contact::At(found) => found,
            Contact::Along => panic!("a parabola does not lie on a line"),
        }
    }

    #[test]
    fn a_graze_within_tolerance_is_one_contact() {
        for lift in [-5e-7, 0.0, 5e-7] {
            let found = parabola(lift);
            assert_eq!(found.len(), 1);
            assert!((found[0] - 0.3).abs() < 1e-12);
        }
        assert_eq!(parabola(-1e-4).len(), 2);
        assert_eq!(parabola(1e-4).len(), 0);
    }
}
