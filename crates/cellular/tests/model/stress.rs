//! How many awkward models evaluate. `STRESS_MODELS=10000 cargo test --test model stress -- --nocapture` gives the figure.

use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;
use refeature_cellular::{CellularError, CellularModel, Nature};
use refeature_geometry::{BasicShape, Bounds, Frame, Vec3};

use crate::pieces::{ALL, BASE, piece, pose};

/// A block and up to five shapes, from 0.1 mm to 10 m long. Half are tilted, and half are up to a thousand times their
/// size from the origin. In a quarter, shapes are moved a few tolerances off the grid.
fn model() -> impl Strategy<Value = (Vec<BasicShape>, f64)> {
    let nudge = [-3..4i8, -3..4, -3..4].prop_map(|steps| Vec3::from(steps.map(f64::from)).map(|it| it * it.abs()));
    let pieces = prop::collection::vec((piece(&ALL), nudge), 1..6);
    (pieces, -1.0..4.0, pose(), any::<[bool; 4]>()).prop_map(|(pieces, power, pose, [tilted, far, nudged, too])| {
        let length = 10f64.powf(power);
        let pose = if tilted { pose } else { Frame::world() }.at(pose.origin * if far { 2.0 * length } else { 0.0 });
        let base = BASE.shape(length / 8.0).placed(&pose);
        let tolerance = CellularModel::tolerance_for(&Bounds::around([base.bounds()]));
        let place = |nudge: Vec3| pose.at(pose.point(nudge * if nudged && too { tolerance } else { 0.0 }));
        let others = pieces.into_iter().map(|(piece, nudge)| piece.shape(length / 8.0).placed(&place(nudge)));
        ([base].into_iter().chain(others).collect(), tolerance)
    })
}

/// The tolerance that it took. An insertion that fails must leave a sound model too.
fn evaluate(shapes: &[BasicShape], tolerance: f64) -> Result<f64, CellularError> {
    let evaluated = CellularModel::evaluate(tolerance, |model| {
        let view = model.view("design");
        let insert = |(number, shape): (usize, &BasicShape)| {
            model.insert(view, &number.to_string(), Nature::Additive, std::slice::from_ref(shape)).map(drop)
        };
        let inserted = shapes.iter().enumerate().try_for_each(insert);
        model.check().unwrap();
        inserted
    });
    evaluated.map(|(model, ())| model.tolerance())
}

#[test]
fn all_but_a_thousandth_evaluate() {
    let count: usize = std::env::var("STRESS_MODELS").map_or(100, |count| count.parse().unwrap());
    let (mut runner, mut refused, mut retried) = (TestRunner::deterministic(), 0, 0);
    for number in 0..count {
        let (shapes, tolerance) = model().new_tree(&mut runner).unwrap().current();
        match evaluate(&shapes, tolerance) {
            Ok(taken) => retried += usize::from(taken != tolerance),
            Err(error) => {
                println!("model {number}: {error}");
                refused += 1;
            }
        }
    }
    println!("{} of {count} evaluate, {retried} of them at another tolerance", count - refused);
    assert!(refused <= count.div_ceil(1000));
}
