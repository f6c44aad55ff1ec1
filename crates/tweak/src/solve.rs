//! The least change of a few unknowns that makes some lengths zero.

use nalgebra::{DMatrix, DVector};
use refeature_geometry::{Vec3, small};

const STEPS: usize = 24;

/// Gauss-Newton from zero. None unless every residual ends within the tolerance.
pub(crate) fn least_change<const N: usize>(
    tolerance: f64,
    residuals: impl Fn([f64; N]) -> Vec<f64>,
) -> Option<[f64; N]> {
    let at = |x: [f64; N]| DVector::from_vec(residuals(x));
    let (mut x, mut here) = ([0.0; N], at([0.0; N]));
    for _ in 0..STEPS {
        if here.amax() <= small::SAME * tolerance {
            break;
        }
        let slope = |k: usize| {
            let [low, high] =
                [-tolerance, tolerance].map(|h| at(std::array::from_fn(|i| x[i] + if i == k { h } else { 0.0 })));
            (high - low) / (2.0 * tolerance)
        };
        let jacobian = DMatrix::from_columns(&std::array::from_fn::<_, N, _>(slope));
        if jacobian.iter().any(|slope| !slope.is_finite()) {
            return None;
        }
        // Two pieces of one surface, or two that are tangent, say the same thing but for noise.
        let step = jacobian.try_svd(true, true, f64::EPSILON, 100)?.solve(&here, small::SLIGHT).ok()?;
        let nearer = |share: f64| {
            let next: [f64; N] = std::array::from_fn(|i| x[i] - share * step[i]);
            Some((next, at(next))).filter(|(_, there)| there.norm() < here.norm())
        };
        let Some(next) = [1.0, 0.5, 0.1].into_iter().find_map(nearer) else { break };
        (x, here) = next;
    }
    (here.amax() <= tolerance).then_some(x)
}

/// The same for a point.
pub(crate) fn nearest(start: Vec3, tolerance: f64, residuals: impl Fn(Vec3) -> Vec<f64>) -> Option<Vec3> {
    least_change(tolerance, |shift: [f64; 3]| residuals(start + Vec3::from(shift)))
        .map(|shift| start + Vec3::from(shift))
}
