//! A plan's findings, and the fixes that have been tried for them.

use serde_json::{Value, json};

use crate::process_plans::{PLATE, drilled, list, number};
use crate::product_file::product;
use crate::sketch::{Sketch, block};
use crate::{assert_close, json, printed, refusal, scratch};

fn pocketed(sizes: &str) -> String {
    let place = "top = 'base.top'\nx = '50 from base.left'\ny = '30 from base.front'";
    let class = if sizes.contains("corner_radius") { "rounded_rectangular_pocket" } else { "rectangular_pocket" };
    format!("{PLATE}[features.cavity]\nclass = '{class}'\n{place}\n{sizes}\n")
}

/// Applies the fix of a design's one finding. Gives that finding, and what the edit printed.
fn mended(name: &str, design: &str, kind: &str) -> (Value, String) {
    let product = product(&format!("fixes/{name}.rfp"), &scratch(&format!("fixes/{name}.toml"), design), &[]);
    let plan = json(&["plan", &product, "--fixes"]);
    let finding = list(&plan["findings"]).iter().find(|finding| finding["kind"] == kind).unwrap().clone();
    assert!(json(&["plan", &product])["findings"][0].get("fix").is_none() && !list(&finding["made_faces"]).is_empty());
    let done = printed(&["apply", &product, "--view", "manufacturing", finding["fix"]["operation"].as_str().unwrap()]);
    let after = json(&["plan", &product]);
    assert_eq!(after["findings"], json!([]));
    assert_close(number(&plan["minutes"]) - number(&after["minutes"]), number(&finding["fix"]["minutes_saved"]));
    (finding, done)
}

#[test]
fn a_larger_corner_lets_a_larger_cutter_in_and_reaches_the_designer() {
    let (finding, done) =
        mended("tight", &pocketed("length = 60\nwidth = 40\ndepth = 24\ncorner_radius = 1"), "deep_pocket");
    let message = finding["fix"]["message"].as_str().unwrap();
    assert!(message.starts_with("corner radius 3 mm lets a Ø6 cutter finish pocket1, and saves"), "{message}");
    assert!(done.contains("cavity: corner_radius 1 -> 3") && list(&finding["made_faces"]).len() == 1, "{done}");
}

#[test]
fn sharp_corners_get_a_radius() {
    let (finding, _) = mended("sharp", &pocketed("length = 60\nwidth = 40\ndepth = 8"), "sharp_corner");
    assert_eq!(finding["fix"]["operation"], "set pocket1.corner_radius=1");
}

#[test]
fn a_thin_floor_is_made_thicker() {
    let (finding, done) =
        mended("thin", &pocketed("length = 60\nwidth = 40\ndepth = 29.5\ncorner_radius = 5"), "thin_wall");
    assert!(done.contains("cavity: depth 29.5 -> 29") && list(&finding["made_faces"]).len() == 2, "{done}");
}

#[test]
fn an_odd_hole_gets_the_nearest_drill_and_a_deep_blind_one_less_depth() {
    let (odd, _) = mended("odd", &drilled("through_hole", "diameter = 12.44"), "drill_size");
    assert!(odd["fix"]["operation"].as_str().unwrap().starts_with("set hole1.diameter=12.4"));
    let (deep, _) = mended("deep", &drilled("blind_hole", "diameter = 3\ndepth = 26\ntip_length = 0.9"), "deep_hole");
    assert_eq!(deep["fix"]["operation"], "set hole1.depth=24");
}

#[test]
fn a_fix_never_takes_a_known_thread_away() {
    let tapped = scratch("fixes/tapped.toml", drilled("through_hole", "diameter = 2.5\nthread = 'M3'"));
    let plan = json(&["plan", &tapped, "--fixes"]);
    assert_eq!((&plan["findings"][0]["kind"], plan["findings"][0].get("fix")), (&json!("deep_hole"), None));
}

#[test]
fn a_part_with_a_hollow_that_no_tool_reaches_is_named_first() {
    let hollow = Sketch::plate()
        .minus(block([10.0, 10.0, 5.0], [90.0, 50.0, 25.0]))
        .minus(block([45.0, 25.0, 25.0], [55.0, 35.0, 30.0]));
    let hollow = scratch("fixes/hollow.json", hollow.text("sketch"));
    assert!(printed(&["plan", &hollow]).starts_with("Before all else: this is drawn for printing or casting"));
    assert_eq!(json(&["open", &hollow])["findings"][0]["kind"], "drawn_for_printing");
}

#[test]
fn a_class_with_no_corner_radius_takes_an_inner_radius_between_its_walls_alone() {
    let (step, notch) = (scratch("fixes/notch.step", ""), block([0.0, 0.0, 18.0], [30.0, 20.0, 30.0]));
    printed(&[
        "export",
        &scratch("fixes/notch.json", Sketch::plate().minus(notch).text("sketch")),
        "--view",
        "sketch",
        "-o",
        &step,
    ]);
    let product = product("fixes/notch.rfp", &step, &[]);
    printed(&["open", &product, "--view", "design"]);
    assert_eq!(json(&["plan", &product, "--fixes"])["findings"][0]["fix"]["operation"], "set step1.inner_radius=1.5");
    assert!(refusal(&["set", &product, "step1.inner_radius=25"], 1).ends_with("some corner has no room for that"));

    for radius in [1.5, 4.0] {
        let done = printed(&["set", &product, &format!("step1.inner_radius={radius}")]);
        let view = json(&["show", &product]);
        assert!(
            done.contains("in the design view") && view["consistent"] == true && view["findings"] == json!([]),
            "{done}"
        );
        let corner = radius * radius * (1.0 - std::f64::consts::FRAC_PI_4);
        assert_close(number(&view["features"][1]["machining"]["volume"]), 12.0 * (600.0 - corner));
    }
    assert!(refusal(&["set", &product, "step1.inner_radius=2"], 1).ends_with("no tighter corner between two walls"));
}
