//! Where a distance along a curve is zero, with tangency as a case of its own.

use crate::small;

/// The zero of `f` between two samples `(t, f(t))` of opposite sign, by the Illinois method.
pub fn bracketed(f: impl Fn(f64) -> f64, mut a: (f64, f64), mut b: (f64, f64)) -> f64 {
    let resolution = small::NOISE * (b.0 - a.0).abs() + 4.0 * f64::EPSILON * a.0.abs().max(b.0.abs());
    for round in 0..100 {
        if a.1 == 0.0 {
            return a.0;
        }
        if b.1 == 0.0 || (b.0 - a.0).abs() <= resolution {
            break;
        }
        // Halving now and then bounds the time on flat or broken functions.
        let t = if round % 4 == 3 { (a.0 + b.0) / 2.0 } else { b.0 - b.1 * (b.0 - a.0) / (b.1 - a.1) };
        let next = (t, f(t));
        if round % 4 != 3 && (t - b.0).abs() <= resolution {
            return t;
        }
        if (next.1 < 0.0) == (b.1 < 0.0) {
            a.1 /= 2.0;
        } else {
            a = b;
        }
        b = next;
    }
    b.0
}

/// How a curve meets something.
#[derive(Clone, Debug, PartialEq)]
pub enum Contact {
    /// The curve lies on it from end to end.
    Along,
    /// The parameters where the curve crosses, touches or ends on it, in increasing order.
    At(Vec<f64>),
}

/// The zeros of a signed distance, given with its derivative, that turns at most once between `breaks`.
/// A stretch that stays within `tolerance` is one contact, so a tangent gives one point and not none or two.
pub fn contacts(f: impl Fn(f64) -> (f64, f64), breaks: &[f64], tolerance: f64) -> Contact {
    let mut knots: Vec<(f64, f64, bool)> = Vec::with_capacity(breaks.len() + 4);
    let mut last: Option<(f64, (f64, f64))> = None;
    for &t in breaks {
        let here = f(t);
        if let Some((before, there)) = last {
            // A turn matters only if it could come back to zero, and is more than rounding noise.
            let reach = (there.1.abs() + here.1.abs()) * (t - before);
            if there.1 * here.1 <= 0.0
                && reach > small::SAME * tolerance
                && there.0.abs().min(here.0.abs()) <= reach + tolerance
            {
                let turn = bracketed(|t| f(t).1, (before, there.1), (t, here.1));
                knots.push((turn, f(turn).0, true));
            }
        }
        knots.push((t, here.0, false));
        last = Some((t, here));
    }
    let near = |knot: &(f64, f64, bool)| knot.1.abs() <= tolerance;
    if knots.iter().all(near) {
        return Contact::Along;
    }
    let zero = |a: usize, b: usize| bracketed(|t| f(t).0, (knots[a].0, knots[a].1), (knots[b].0, knots[b].1));
    let mut found = Vec::new();
    let mut i = 0;
    while i < knots.len() {
        if !near(&knots[i]) {
            if i > 0 && !near(&knots[i - 1]) && knots[i - 1].1 * knots[i].1 < 0.0 {
                found.push(zero(i - 1, i));
            }
            i += 1;
            continue;
        }
        let after = (i..knots.len()).find(|&j| !near(&knots[j])).unwrap_or(knots.len());
        found.push(if i == 0 {
            knots[0].0
        } else if after == knots.len() {
            knots[after - 1].0
        } else if knots[i - 1].1 * knots[after].1 < 0.0 {
            zero(i - 1, after)
        } else {
            let turns: Vec<f64> = knots[i..after].iter().filter(|knot| knot.2).map(|knot| knot.0).collect();
            turns.get(turns.len() / 2).copied().unwrap_or(knots[(i + after) / 2].0)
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
