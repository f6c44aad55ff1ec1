//! Opening a design view: a base, then what is added and what is cut.

use refeature::{Options, ViewDocument};

use crate::sketch::{DOWN, Sketch, UP, X, block, cylinder, extrusion, revolution, rounded, summary};

fn design(part: &Sketch) -> ViewDocument {
    let view = part.product("sketch").open("design", &Options::default()).unwrap().clone();
    assert!(view.consistent, "{:?}", view.unexplained);
    view
}

fn classes(view: &ViewDocument) -> Vec<&str> {
    view.features.iter().map(|feature| feature.class.as_str()).collect()
}

#[test]
fn a_plate_with_a_bored_boss_is_not_a_block_with_the_rest_cut_away() {
    let part = Sketch::plate().plus(cylinder([30.0, 30.0, 30.0], UP, 24.0, 15.0)).minus(cylinder(
        [30.0, 30.0, 45.0],
        DOWN,
        8.0,
        10.0,
    ));
    let view = design(&part);
    assert_eq!(view.features[0].parameter("height"), Some(30.0));
    assert_eq!(summary(&view, ["diameter"]), [("boss".to_owned(), [24.0]), ("blind_hole".to_owned(), [8.0])]);
}

#[test]
fn a_boss_on_a_pad_stands_on_it() {
    let part = Sketch::plate().plus(block([20.0, 10.0, 30.0], [70.0, 50.0, 36.0])).plus(cylinder(
        [45.0, 30.0, 36.0],
        UP,
        16.0,
        9.0,
    ));
    let wanted = [("rectangular_protrusion".to_owned(), [6.0]), ("boss".to_owned(), [9.0])];
    assert_eq!(summary(&design(&part), ["height"]), wanted);
}

#[test]
fn an_island_is_added_after_its_pocket_and_drilled_after_that() {
    let part = Sketch::plate()
        .minus(rounded([10.0, 10.0, 15.0], [90.0, 50.0, 30.0], 5.0))
        .plus(cylinder([50.0, 30.0, 15.0], UP, 16.0, 10.0))
        .minus(cylinder([50.0, 30.0, 0.0], UP, 6.0, 25.0));
    assert_eq!(classes(&design(&part)), ["block", "pocket", "boss", "through_hole"]);
}

#[test]
fn a_window_in_a_panel_is_cut_out_of_it() {
    let panel = Sketch::new(block([0.0; 3], [400.0, 300.0, 5.0])).minus(block([20.0, 20.0, 0.0], [380.0, 280.0, 5.0]));
    assert_eq!(classes(&design(&panel)), ["block", "rectangular_passage"]);
}

#[test]
fn an_outline_is_the_profile_of_the_base() {
    let outline = [[0.0, 0.0, 0.0], [90.0, 10.0, 0.5], [80.0, 50.0, 0.0], [30.0, 60.0, 0.0]];
    assert_eq!(classes(&design(&Sketch::new(extrusion([0.0; 3], [X, UP], 8.0, &outline)))), ["extruded_base"]);
    let shaft =
        [[0.0, 0.0], [10.0, 0.0], [10.0, 30.0], [15.0, 32.0], [15.0, 50.0], [8.0, 50.0], [8.0, 90.0], [0.0, 90.0]];
    assert_eq!(classes(&design(&Sketch::new(revolution([0.0; 3], UP, &shaft)))), ["revolved_base"]);
}

#[test]
fn two_views_share_the_cells() {
    let mut product = Sketch::plate().plus(cylinder([30.0, 30.0, 30.0], UP, 24.0, 15.0)).product("sketch");
    for view in ["design", "manufacturing"] {
        assert!(product.open(view, &Options::default()).unwrap().consistent);
    }
    let cells = product.cells();
    let mut owners: Vec<String> =
        cells.iter().map(|cell| format!("{:?} {:?}", cell.owners[1].1, cell.owners[2].1)).collect();
    owners.sort();
    assert_eq!(owners, [r#"["base"] ["stock"]"#, r#"["boss1"] ["stock"]"#, r#"[] ["stock", "step1"]"#]);
}

#[test]
fn a_view_needs_only_a_library_and_a_strategy() {
    let part = Sketch::plate()
        .plus(cylinder([30.0, 30.0, 30.0], UP, 30.0, 15.0))
        .minus(cylinder([30.0, 30.0, 0.0], UP, 16.0, 45.0))
        .minus(cylinder([80.0, 30.0, 0.0], UP, 6.0, 30.0));
    let own = Options::default().library("view-libraries/casting").strategy("strategies/casting.toml");
    let mut product = part.product("sketch");
    for (view, options) in [("casting", Options::default()), ("foundry", own)] {
        let view = product.open(view, &options).unwrap();
        assert!(view.consistent);
        assert_eq!(classes(view), ["body", "lug", "cored_hole", "drilled_hole"]);
    }
}
