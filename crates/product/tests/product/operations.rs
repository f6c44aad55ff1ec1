//! An operation gives a whole state, or changes nothing.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};
use refeature_product::{Format, Subject};

use crate::*;

#[test]
fn a_hole_is_refused_unless_it_is_certainly_clear_of_a_freeform_face() {
    let mut product = product(DENTED, &VIEWS);
    let record = product.record().clone();
    let hole = |x: f64, diameter: f64, depth: f64| {
        format!(
            "add up blind_hole top=base.bottom x='{x} from base.left' y='20 from base.front' diameter={diameter} depth={depth}"
        )
    };
    // The first ones only graze the lowest point of the dent, between any samples.
    for (x, diameter, depth) in [(20.0, 0.2, 4.001), (21.3, 6.0, 4.001), (20.0, 6.0, 4.1), (20.0, 6.0, 6.0)] {
        assert!(!apply(&mut product, "design", &hole(x, diameter, depth)).unwrap_err().violations().is_empty());
        assert!(*product.record() == record);
    }
    apply(&mut product, "design", &hole(20.0, 6.0, 3.9)).unwrap();
    product.export("design", &Subject::Part, Format::Step).unwrap();
}

/// More features than are ever built afresh after an edit.
fn drilled_plate() -> Product {
    let mut text = "[features.base]\nclass = \"block\"\nlength = 160\nwidth = 120\nheight = 20\n".to_owned();
    for index in 0..35 {
        let (x, y, depth) = (20 + 20 * (index % 7), 20 + 20 * (index / 7), 4.0 + 0.25 * f64::from(index));
        text += &format!("[features.h{index}]\nclass = \"blind_hole\"\ntop = \"base.top\"\n");
        text += &format!("x = {x}\ny = {y}\ndiameter = 6\ndepth = {depth}\n");
    }
    product(text.as_bytes(), &VIEWS)
}

/// The owners and the volume of each cell, and the keys of each feature's faces.
fn summary(product: &Product) -> Vec<String> {
    let mut lines = cells(product);
    let features = VIEWS.iter().flat_map(|view| &product.document(view).unwrap().features);
    lines.extend(features.map(|feature| format!("{} {:?}", feature.name, feature.made_faces)));
    lines.sort();
    lines
}

#[test]
fn after_random_operations_in_alternating_views_the_cells_are_those_built_afresh() {
    let (start, accepted) = (drilled_plate(), std::cell::Cell::new(0));
    let config = Config { cases: 4, failure_persistence: None, max_shrink_iters: 20, ..Config::default() };
    let mut runner = TestRunner::new_with_rng(config, TestRng::deterministic_rng(RngAlgorithm::ChaCha));
    let draws = proptest::collection::vec((0..5usize, 1..30usize, 2..12u32), 8);
    let outcome = runner.run(&draws, |draws| {
        let mut product = start.clone();
        for (turn, (verb, which, size)) in draws.into_iter().enumerate() {
            let view = VIEWS[turn % 2];
            let features = &product.document(view).unwrap().features;
            let (base, name) = (&features[0].name, &features[which].name);
            let place = format!("top={base}.top x='{} from {base}.left' y='28 from {base}.front'", 10 + 4 * which);
            let text = match verb {
                0 => format!("set {name}.diameter={size}"),
                1 => format!("set {name}.depth={}", 2 * size),
                2 => format!("remove {name}"),
                _ => format!("add n{turn} blind_hole {place} diameter={size} depth=3"),
            };
            let before = product.record().clone();
            match if verb == 4 { product.undo() } else { apply(&mut product, view, &text) } {
                Ok(_) => accepted.set(accepted.get() + 1),
                Err(_) => prop_assert!(*product.record() == before),
            }
            prop_assert!(VIEWS.iter().all(|view| product.document(view).unwrap().consistent));
            prop_assert_eq!(summary(&product), summary(&afresh(&product)));
        }
        Ok(())
    });
    outcome.unwrap();
    assert!(accepted.get() > 16, "{accepted:?}");
}
