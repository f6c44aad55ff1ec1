//! Properties of random models.
//! The seed is fixed; set `PROPTEST_CASES` for a longer search.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use refeature_cellular::{CellularModel, Nature, ShapeId};
use refeature_geometry::Frame;

use crate::pieces::{BASE, Piece, SIMPLE, piece, pose};
use crate::{counts, owners};

const GRID: f64 = 5.0;

/// The base and some more, each with the number that names it.
fn pieces() -> impl Strategy<Value = Vec<(usize, Piece)>> {
    prop::collection::vec(piece(&SIMPLE), 1..5).prop_map(|more| [BASE].into_iter().chain(more).enumerate().collect())
}

fn build(pieces: &[(usize, Piece)], pose: &Frame) -> (CellularModel, Vec<ShapeId>) {
    let mut model = CellularModel::new(1e-5);
    let view = model.view("design");
    let insert = |(number, piece): &(usize, Piece)| {
        let nature = if number % 2 == 0 { Nature::Additive } else { Nature::Subtractive };
        model.insert(view, &number.to_string(), nature, &[piece.shape(GRID).placed(pose)]).unwrap()
    };
    let shapes = pieces.iter().map(insert).collect();
    model.check().unwrap();
    (model, shapes)
}

/// The owners and the volume of each cell, in an order that depends on nothing else.
fn cells(model: &CellularModel) -> Vec<(Vec<&str>, f64)> {
    let mut cells: Vec<_> = model.cells().map(|(id, cell)| (owners(model, id), cell.volume)).collect();
    cells.iter_mut().for_each(|(owners, _)| owners.sort_unstable());
    cells.sort_by(|(a, volume), (b, other)| a.cmp(b).then(volume.total_cmp(other)));
    cells
}

fn close(a: f64, b: f64) -> bool {
    (a - b).abs() <= 2e-3 + 1e-6 * a.abs()
}

fn same_cells(a: &CellularModel, b: &CellularModel) -> Result<(), TestCaseError> {
    let (a, b) = (cells(a), cells(b));
    let alike = a.iter().zip(&b).all(|((a, volume), (b, other))| a == b && close(*volume, *other));
    prop_assert!(a.len() == b.len() && alike, "{a:?}\n{b:?}");
    Ok(())
}

fn config() -> Config {
    let cases = if std::env::var_os("PROPTEST_CASES").is_some() { Config::default().cases } else { 64 };
    Config { cases, rng_seed: RngSeed::Fixed(1998), failure_persistence: None, ..Config::default() }
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn the_order_of_insertion_does_not_change_the_cells(
        (pieces, shuffled) in pieces().prop_flat_map(|pieces| (Just(pieces.clone()), Just(pieces).prop_shuffle()))
    ) {
        let [(ordered, _), (other, _)] = [&pieces, &shuffled].map(|pieces| build(pieces, &Frame::world()));
        same_cells(&ordered, &other)?;
    }

    #[test]
    fn removing_a_shape_gives_the_model_that_never_had_it(mut pieces in pieces(), which: prop::sample::Index) {
        let (mut model, shapes) = build(&pieces, &Frame::world());
        model.remove(*which.get(&shapes)).unwrap();
        model.check().unwrap();
        pieces.remove(which.index(shapes.len()));
        let (without, _) = build(&pieces, &Frame::world());
        same_cells(&model, &without)?;
        prop_assert_eq!(counts(&model)[1], counts(&without)[1], "faces");
    }

    #[test]
    fn the_cells_of_a_shape_add_up_to_its_volume(pieces in pieces(), pose in pose()) {
        let (model, shapes) = build(&pieces, &pose);
        for (shape, (_, piece)) in shapes.into_iter().zip(&pieces) {
            let volume: f64 = model.extent(shape).into_iter().map(|cell| model.cell(cell).volume).sum();
            prop_assert!(close(volume, piece.shape(GRID).swept_volume()), "{volume} for {piece:?}");
        }
    }

    #[test]
    fn a_rigid_motion_changes_nothing(pieces in pieces(), pose in pose()) {
        let [(upright, _), (moved, _)] = [Frame::world(), pose].map(|pose| build(&pieces, &pose));
        same_cells(&upright, &moved)?;
        prop_assert_eq!(counts(&upright)[1], counts(&moved)[1], "faces");
    }
}
