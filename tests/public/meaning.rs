//! An edit makes the part that was meant, and loses nothing that a person has said.

use serde_json::Value;

use crate::product_file::product;
use crate::sketch::{Sketch, UP, extrusion};
use crate::*;

const PLATE: &str = "[features]\nbase = { class = 'block', length = 60, width = 40, height = 6 }\n";

/// A product of the STEP file that some features on a plate make, with both views recognised.
fn recognised(name: &str, features: &str) -> String {
    let step = scratch(&format!("meaning/{name}.step"), "");
    printed(&["export", &scratch(&format!("meaning/{name}.toml"), [PLATE, features].concat()), "-o", &step]);
    let product = product(&format!("meaning/{name}.rfp"), &step, &["--view", "design"]);
    printed(&["open", &product, "--view", "manufacturing"]);
    product
}

fn feature(product: &str, view: &str, name: &str) -> Value {
    let view = json(&["show", product, "--view", view]);
    assert_eq!(view["consistent"], true);
    view["features"].as_array().unwrap().iter().find(|it| it["name"] == name).unwrap().clone()
}

fn size(product: &str, view: &str, name: &str, key: &str) -> f64 {
    feature(product, view, name)["parameters"][key].as_f64().unwrap()
}

#[test]
fn a_thicker_plate_lengthens_only_the_bore_between_two_countersinks() {
    let sink = |name: &str, face: &str| {
        format!(
            "{name} = {{ class = 'mouth_chamfer', top = 'base.{face}', side = 'bore.side', width = 2, depth = 2 }}\n"
        )
    };
    let bore =
        "bore = { class = 'through_hole', top = 'base.top', bottom = 'base.bottom', x = 30, y = 20, diameter = 3 }\n";
    let product = recognised("countersunk", &[bore, &sink("upper", "top"), &sink("lower", "bottom")].concat());
    printed(&["set", &product, "base.height=9"]);
    let sections = feature(&product, "design", "hole1")["sections"].clone();
    for (section, length) in sections.as_array().unwrap().iter().zip([2.0, 5.0, 2.0]) {
        assert_close(section["length"].as_f64().unwrap(), length);
    }
}

#[test]
fn a_chamfer_follows_round_corners_that_move_further_than_their_radius() {
    let features = "corners = { class = 'round_chain', between = ['base.left', 'base.right'], and = ['base.front', 'base.back'], radius = 5 }\n\
        edge = { class = 'chamfer_chain', between = 'base.top', and = ['base.walls', 'corners'], width = 1 }\n";
    let product = recognised("chamfered", features);
    let length = size(&product, "manufacturing", "chamfer1", "length");
    printed(&["set", &product, "base.length=90"]);
    assert_close(size(&product, "manufacturing", "chamfer1", "length"), length + 60.0);
}

#[test]
fn a_window_takes_its_chamfer_with_it() {
    let features = "window = { class = 'rectangular_passage', top = 'base.top', bottom = 'base.bottom', x = 30, y = 20, length = 20, width = 10 }\n\
        edge = { class = 'chamfer_chain', between = 'base.top', and = 'window.walls', width = 1 }\n";
    let product = recognised("window", features);
    printed(&["remove", &product, "passage1"]);
    assert_eq!(json(&["show", &product, "--view", "manufacturing"])["features"].as_array().unwrap().len(), 1);
}

#[test]
fn remarks_outlast_a_push_and_redo_restores_the_very_state() {
    let product = product("meaning/remarks.rfp", HOUSING, &[]);
    printed(&["open", &product, "--view", "design"]);
    printed(&["set", &product, "--view", "design", "hole1.tolerance=H7", "base.material=titanium"]);
    printed(&["push", &product, "pocket1.floor", "2"]);
    printed(&["set", &product, "hole5.diameter=14"]);
    let exported = |name: &str| {
        let step = scratch(name, "");
        printed(&["export", &product, "-o", &step]);
        step
    };
    let (plan, before) = (printed(&["plan", &product]), exported("meaning/before.step"));
    assert!(plan.contains("titanium") && plan.contains("reamer"), "{plan}");
    ["undo", "undo", "redo", "redo"].iter().for_each(|verb| drop(printed(&[verb, &product])));
    assert_eq!(printed(&["plan", &product]), plan);
    assert_eq!(printed(&["diff", &before, &exported("meaning/after.step")]), "no feature differs\n");
    assert!(run(&["remove", &product, "hole1"]).errors.concat().contains("has lost its faces"));
}

#[test]
fn an_edit_that_changes_nothing_says_so_and_is_not_logged() {
    let product = product("meaning/idle.rfp", HOUSING, &[]);
    let done = run(&["set", &product, "pocket1.depth=12"]);
    assert!(done.status == 0 && done.errors.concat().contains("changes nothing"), "{:?}", done.errors);
    assert_eq!(printed(&["log", &product]), "no operations yet\n");
}

#[test]
fn no_output_replaces_the_source_of_a_product() {
    let source = scratch("meaning/source.step", std::fs::read(HOUSING).unwrap());
    let product = product("meaning/source.rfp", &source, &[]);
    assert!(refusal(&["export", &product, "--removal", "pocket1", "-o", &source], 1).contains("was made from it"));
    assert!(refusal(&["open", &product, "-o", &source, "--force"], 1).contains("was made from it"));
    assert!(std::fs::read(source).unwrap() == std::fs::read(HOUSING).unwrap());
}

#[test]
fn a_t_bone_is_one_pocket_or_one_passage() {
    for (class, floor) in [("pocket", 22.0), ("passage", 0.0)] {
        // Each bulge of 1 is a half circle.
        let profile = [
            [0.0, 0.0, 1.0],
            [6.0, 0.0, 0.0],
            [34.0, 0.0, 1.0],
            [40.0, 0.0, 0.0],
            [40.0, 24.0, 1.0],
            [34.0, 24.0, 0.0],
            [6.0, 24.0, 1.0],
            [0.0, 24.0, 0.0],
        ];
        let part = Sketch::plate().minus(extrusion([30.0, 18.0, floor], [[1.0, 0.0, 0.0], UP], 30.0 - floor, &profile));
        let view = json(&["open", &scratch(&format!("meaning/t-bone-{class}.json"), part.text("sketch"))]);
        assert_eq!((view["features"].as_array().unwrap().len(), &view["features"][1]["class"]), (2, &class.into()));
    }
}

#[test]
fn a_hole_that_gets_a_counterbore_is_one_feature_in_the_other_view_too() {
    let product = product("meaning/counterbore.rfp", HOUSING, &[]);
    printed(&["open", &product, "--view", "design"]);
    printed(&[
        "apply",
        &product,
        "replace hole5 counterbored_through_hole counterbore_diameter=14 counterbore_depth=2",
    ]);
    assert_close(size(&product, "design", "hole5", "counterbore_diameter"), 14.0);
}

#[test]
fn a_pocket_and_its_base_grow_together() {
    let product = product("meaning/together.rfp", HOUSING, &["--view", "design"]);
    printed(&["set", &product, "pocket1.depth=35", "base.height=50"]);
    assert_close(size(&product, "design", "hole5", "depth"), 10.0);
}
