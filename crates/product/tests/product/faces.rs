//! A face keeps its key for as long as it is there.

use std::collections::BTreeSet;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};
use refeature_product::{Format, Subject};

use crate::*;

/// Each feature of each view, with the keys of its faces.
fn keys(product: &Product) -> BTreeSet<String> {
    let line =
        |view: &str, feature: &Feature| format!("{view} {} {:?} {:?}", feature.name, feature.faces, feature.made_faces);
    VIEWS.iter().flat_map(|view| product.document(view).unwrap().features.iter().map(|it| line(view, it))).collect()
}

#[test]
fn no_key_changes_with_random_sizes_in_alternating_views() {
    let accepted = std::cell::Cell::new(0);
    for part in [HOUSING, BRACKET, DENTED] {
        let start = product(part, &VIEWS);
        let config = Config { cases: 3, failure_persistence: None, max_shrink_iters: 20, ..Config::default() };
        let mut runner = TestRunner::new_with_rng(config, TestRng::deterministic_rng(RngAlgorithm::ChaCha));
        let outcome = runner.run(&proptest::collection::vec((0..100usize, 0.96..1.04f64), 4), |draws| {
            let mut product = start.clone();
            for (view, (which, factor)) in VIEWS.into_iter().cycle().zip(draws) {
                let features = product.document(view).unwrap().features.iter();
                let sizes = features.filter(|it| ["hole", "pocket"].contains(&it.family.as_str())).flat_map(|it| {
                    ["diameter", "depth", "length"].map(|key| Some((it.name.clone(), key, it.parameter(key)?)))
                });
                let (name, key, size) = sizes.flatten().cycle().nth(which).unwrap();
                let outcome = apply(&mut product, view, &format!("set {name}.{key}={}", size * factor));
                accepted.set(accepted.get() + usize::from(outcome.is_ok()));
                prop_assert_eq!(keys(&product), keys(&start));
                prop_assert_eq!(keys(&afresh(&product)), keys(&start));
            }
            Ok(())
        });
        outcome.unwrap();
    }
    assert!(accepted.get() > 18, "{accepted:?}");
}

#[test]
fn a_new_face_gets_a_new_key_and_a_face_that_comes_back_its_old_one() {
    let mut product = product(DENTED, &VIEWS);
    let before = keys(&product);
    let hole = "add vent blind_hole top=base.top x='62 from base.left' y='8 from base.front' diameter=3 depth=4";
    apply(&mut product, "design", &format!("{hole}; remove hole1")).unwrap();
    let [made, designed] = VIEWS.map(|view| feature(product.document(view).unwrap(), "vent").clone());
    assert!(made.faces.is_empty() && made.made_faces.len() == 2 && made.made_faces == designed.made_faces);
    product.undo().unwrap();
    assert_eq!(keys(&product), before);
}

#[test]
fn an_exported_part_has_the_numbers_of_its_faces() {
    let mut edited = product(HOUSING, &VIEWS);
    apply(&mut edited, VIEWS[0], "set pocket1.depth=15").unwrap();
    let again = product(&edited.export(VIEWS[0], &Subject::Part, Format::Step).unwrap(), &VIEWS);
    let [edited, again] = [edited, again].map(|it| feature(it.document(VIEWS[0]).unwrap(), "pocket1").faces.clone());
    assert!(edited.len() > 4 && edited == again, "{edited:?} and {again:?}");
}
