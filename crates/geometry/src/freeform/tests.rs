//! Faces whose measures are known in closed form, given as patches that do not know it.

use std::f64::consts::{FRAC_PI_2, PI, TAU};
use std::sync::Arc;

use super::{Basis, FreeformFace, NurbsCurve, Patch};
use crate::{Curve, Frame, Segment, Spline, Vec3};

/// A ball of radius 2, with poles on z, a seam towards x, and its normal pointing out.
fn ball() -> Patch {
    let meridian = NurbsCurve::arc(Vec3::zeros(), Vec3::x() * 2.0, Vec3::z() * 2.0, FRAC_PI_2, -PI);
    Patch::revolution(&meridian, &Frame::world())
}

fn circle(centre: Vec3, axis: Vec3, radius: f64) -> Segment {
    Segment { curve: Curve::circle(&Frame::about(centre, axis), radius), start: 0.3, end: 0.3 + TAU }
}

/// The part of the ball beyond `height` along `axis`.
fn cap(axis: Vec3, height: f64) -> FreeformFace {
    FreeformFace::new(ball(), &[(&circle(axis * height, axis, (4.0 - height * height).sqrt()), true)], 1e-7).unwrap()
}

#[track_caller]
fn assert_close(found: f64, wanted: f64) {
    assert!((found - wanted).abs() <= 2e-6 * wanted.abs(), "found {found}, wanted {wanted}");
}

#[test]
fn caps_are_measured_across_seams_and_poles() {
    let axes = [Vec3::x(), Vec3::y(), Vec3::z(), Vec3::new(1.0, 0.2, 1.0).normalize()];
    for axis in axes.into_iter().flat_map(|axis| [axis, -axis]) {
        for height in [-1.9, -0.5, 0.0, 1.0, 1.9] {
            let face = cap(axis, height);
            assert_close(face.area, TAU * 2.0 * (2.0 - height));
            assert_close(face.normal_sum.dot(&axis), PI * (4.0 - height * height));
            assert_close(face.flux + face.bounds.centre().dot(&face.normal_sum), 2.0 * face.area);
            assert!((30..=300).contains(&face.samples.len()));
            for &(p, normal) in &face.samples {
                assert!((p - 2.0 * normal).norm() < 1e-9 && face.bounds.reaches(p, 0.0));
                assert!(p.dot(&axis) > height, "{p:?} is not beyond {height} along {axis:?}");
            }
            assert!(face.bounds.reaches(axis * 2.0, 0.0));
        }
    }
}

#[test]
fn a_closed_face_needs_no_edges() {
    let face = FreeformFace::new(ball(), &[], 1e-7).unwrap();
    assert_close(face.flux, 4.0 * PI * 8.0);
    for direction in [Vec3::x(), Vec3::z(), Vec3::new(1.0, 2.0, 3.0)] {
        assert_eq!(face.hits(Vec3::zeros(), direction).len(), 2);
    }
}

#[test]
fn a_band_goes_either_way_round_a_ring() {
    let tube = NurbsCurve::arc(Vec3::x() * 5.0, Vec3::x(), -Vec3::z(), 0.0, TAU);
    let ring = || Patch::revolution(&tube, &Frame::world());
    let [top, bottom] = [1.0, -1.0].map(|z| circle(Vec3::z() * z, Vec3::z(), 5.0));
    let outer = FreeformFace::new(ring(), &[(&bottom, true), (&top, false)], 1e-7).unwrap();
    assert_close(outer.area, TAU * (5.0 * PI + 2.0));
    let [from, to] = [-1.0, 1.0].map(|y| circle(Vec3::y() * 5.0 * y, Vec3::x(), 1.0));
    let half = FreeformFace::new(ring(), &[(&from, true), (&to, true)], 1e-7).unwrap();
    assert_close(half.area, TAU * 5.0 * PI);
    assert!(half.points().all(|p| p.x > 0.0));
}

#[test]
fn rays_hit_only_the_trimmed_face() {
    let face = cap(Vec3::x(), 1.0);
    let times =
        |origin: Vec3, direction: Vec3| face.hits(origin, direction).iter().map(|&(t, _)| t).collect::<Vec<_>>();
    assert_close(times(Vec3::zeros(), Vec3::x()).iter().sum(), 2.0);
    for (x, count) in [(0.9999, 0), (1.0001, 2), (1.9999, 2), (2.0001, 0)] {
        assert_eq!(times(Vec3::new(x, 0.0, 0.0), Vec3::new(0.0, 1.0, 0.3)).len(), count);
    }
    let [(outside, _), (inside, _)] = [Vec3::new(2.4, 1.8, 0.0), Vec3::new(1.2, 0.0, -0.9)].map(|p| face.offset(p));
    assert_close(outside, 1.0);
    assert_close(inside, -0.5);
}

#[test]
fn a_dome_leans_away_from_its_tangent_wall() {
    let lean = cap(Vec3::z(), 0.0).lean(Vec3::x() * 2.0, Vec3::y()).normalize();
    assert!(lean.z > 0.99 && lean.x < -0.03, "{lean:?}");
}

#[test]
fn a_long_thread_flank_is_measured_turn_by_turn() {
    // Quarter circles that rise steadily, between radii 4 and 5, for forty turns.
    let quarters = 160;
    let row = |i: usize| {
        let weight = if i.is_multiple_of(2) { 1.0 } else { 0.5_f64.sqrt() };
        let out = Frame::world().radial(PI / 4.0 * i as f64) / weight;
        [5.0, 4.0].map(|radius| (out * radius + Vec3::z() * (0.01 * i as f64), weight)).to_vec()
    };
    let knots: Vec<f64> =
        (0..2 * quarters + 4).map(|i: usize| (i.clamp(1, 2 * quarters + 1) - 1) / 2).map(|k| k as f64).collect();
    let rows: Vec<_> = (0..=2 * quarters).map(row).collect();
    let patch = Patch::new(Basis::new(2, &knots).unwrap(), Basis::bezier(1), &rows);
    let [outer, inner] = [0, 1].map(|side| {
        let helix = NurbsCurve::new(Basis::new(2, &knots).unwrap(), rows.iter().map(|row| row[side]));
        let spline =
            Spline::through(helix.spread(16 * quarters).into_iter().map(|t| (helix.point(t), helix.tangent(t))), false);
        let (_, end) = spline.range();
        Segment { start: 0.0, end, curve: Curve::Spline(Arc::new(spline)) }
    });
    let ends = [0.0, 1.0].map(|share| Segment::line(outer.at(share), inner.at(share)));
    let face = FreeformFace::new(patch, &[(&outer, true), (&ends[1], true), (&inner, false), (&ends[0], false)], 1e-5)
        .unwrap();
    assert!((face.area / (40.0 * PI * 9.0) - 1.0).abs() < 1e-4, "{}", face.area);
    assert_eq!(face.hits(Vec3::new(-2.0, 4.0, 0.0), Vec3::z()).len(), 40);
}
