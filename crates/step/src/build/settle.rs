//! Moves a point onto several surfaces at once.

use nalgebra::Matrix3;
use refeature_geometry::{Surface, Vec3, small};

/// Where surfaces are tangent, the least gap is an enormous slide away. This holds a point back where they
/// meet at less than about a hundredth of a radian, and hardly at all where they meet at a tenth.
const DAMPING: f64 = 2.0 * small::CLOSE;

/// The largest distance from `p` to any of the surfaces.
pub(super) fn gap(p: Vec3, surfaces: &[&Surface]) -> f64 {
    surfaces.iter().map(|surface| surface.distance(p).abs()).fold(0.0, f64::max)
}

/// The point near `start` that lies best on the surfaces, by damped least squares. It varies smoothly
/// with `start`, so a curve stays a curve. A point that would have to go beyond `reach` stays where it is.
pub(super) fn settle(start: Vec3, surfaces: &[&Surface], reach: f64) -> Vec3 {
    let mut p = start;
    for _ in 0..4 {
        let (mut matrix, mut pull) = (Matrix3::identity() * DAMPING, Vec3::zeros());
        for surface in surfaces {
            let (distance, normal) = surface.offset(p);
            matrix += normal * normal.transpose();
            pull -= normal * distance;
        }
        let Some(inverse) = matrix.try_inverse().filter(|_| pull.amax() > small::ROUNDING * reach) else { break };
        p += inverse * pull;
    }
    if (p - start).norm() <= reach { p } else { start }
}
