//! Least-squares fits of planes and conics to points. They are exact for exact data; callers check the rest.

use nalgebra::{Matrix2, Matrix3};
use refeature_geometry::{Curve, Frame, Vec2, Vec3, small};

pub(super) fn mean(points: &[Vec3]) -> Vec3 {
    points.iter().sum::<Vec3>() / points.len() as f64
}

/// The sum of each vector's outer product with itself.
pub(super) fn scatter(vectors: impl Iterator<Item = Vec3>) -> Matrix3<f64> {
    vectors.map(|v| v * v.transpose()).sum()
}

/// The unit eigenvectors of a symmetric matrix, from the least eigenvalue to the greatest.
pub(super) fn principal_axes(mut matrix: Matrix3<f64>) -> Option<[Vec3; 3]> {
    // Jacobi rotations keep full precision in the eigenvectors of nearly diagonal matrices.
    let mut axes = Matrix3::identity();
    for (i, j) in [(0, 1), (0, 2), (1, 2)].into_iter().cycle().take(24) {
        if matrix[(i, j)].abs() > small::EXACT * small::EXACT * (matrix[(i, i)] - matrix[(j, j)]).abs() {
            let (sin, cos) = (0.5 * (2.0 * matrix[(i, j)] / (matrix[(i, i)] - matrix[(j, j)])).atan()).sin_cos();
            let mut turn = Matrix3::identity();
            (turn[(i, i)], turn[(j, j)], turn[(j, i)], turn[(i, j)]) = (cos, cos, sin, -sin);
            (matrix, axes) = (turn.transpose() * matrix * turn, axes * turn);
        }
    }
    let mut order = [0, 1, 2];
    order.sort_by(|&a, &b| matrix[(a, a)].total_cmp(&matrix[(b, b)]));
    matrix.iter().all(|x| x.is_finite()).then(|| order.map(|i| axes.column(i).into()))
}

/// The plane through the points' mean, with x along their greatest spread.
pub(super) fn plane(points: &[Vec3]) -> Option<Frame> {
    let centre = mean(points);
    let [z, _, x] = principal_axes(scatter(points.iter().map(|p| p - centre)))?;
    Some(Frame::new(centre, x, z))
}

/// The centre and radius of the circle through points in a plane.
pub(super) fn circle(points: &[Vec2]) -> Option<(Vec2, f64)> {
    let count = points.len() as f64;
    let mean = points.iter().sum::<Vec2>() / count;
    let offsets = || points.iter().map(|p| p - mean);
    let matrix: Matrix2<f64> = offsets().map(|d| d * d.transpose()).sum();
    let centre = matrix.try_inverse()? * offsets().map(|d| d * d.norm_squared()).sum::<Vec2>() / 2.0;
    let radius = offsets().map(|d| (d - centre).norm()).sum::<f64>() / count;
    radius.is_finite().then_some((mean + centre, radius))
}

/// The circle through points that lie in a plane, running anticlockwise in it.
pub(super) fn circle_in(plane: &Frame, points: &[Vec3]) -> Option<Curve> {
    let (centre, radius) = circle(&points.iter().map(|&p| plane.local(p).xy()).collect::<Vec<_>>())?;
    Some(Curve::circle(&plane.at(plane.point(centre.push(0.0))), radius))
}

/// The ellipse through points that lie in a plane whose origin is their mean, running anticlockwise in it.
pub(super) fn ellipse_in(plane: &Frame, points: &[Vec3]) -> Option<Curve> {
    let local = || points.iter().map(|&p| plane.local(p).xy());
    let scale = local().map(|p| p.abs()).fold(Vec2::zeros(), |most, p| most.sup(&p));
    // The mean is inside the ellipse, so the conic can be written as q·(x², xy, y²) + l·(x, y) = 1.
    let terms = || local().map(|p| p.component_div(&scale)).map(|p| (Vec3::new(p.x * p.x, p.x * p.y, p.y * p.y), p));
    let mixed: nalgebra::Matrix3x2<f64> = terms().map(|(q, l)| q * l.transpose()).sum();
    let eliminate = -terms().map(|(_, l)| l * l.transpose()).sum::<Matrix2<f64>>().try_inverse()? * mixed.transpose();
    let square =
        (scatter(terms().map(|(q, _)| q)) + mixed * eliminate).try_inverse()? * terms().map(|(q, _)| q).sum::<Vec3>();
    let linear = (eliminate * square).component_div(&scale);
    let (a, b, c) = (square.x / scale.x.powi(2), square.y / (2.0 * scale.x * scale.y), square.z / scale.y.powi(2));
    let centre = Matrix2::new(a, b, b, c).try_inverse()? * linear / -2.0;
    let level = 1.0 - linear.dot(&centre) / 2.0;
    let (angle, spread) = (0.5 * (2.0 * b).atan2(a - c), (a - c).hypot(2.0 * b));
    let [minor, major] = [spread, -spread].map(|spread| (2.0 * level / (a + c + spread)).sqrt());
    let (centre, across) = (plane.point(centre.push(0.0)), plane.radial(angle));
    (minor > 0.0 && major.is_finite()).then(|| Curve::Ellipse {
        centre,
        x: across.cross(&plane.z) * major,
        y: across * minor,
    })
}
