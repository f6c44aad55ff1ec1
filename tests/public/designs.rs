//! Designs as text.

use crate::*;

const BLOCK: &str = "[features.base]\nclass = 'block'\nlength = 100\nwidth = 60\nheight = 30\n";

#[test]
fn a_design_gives_its_manufacturing_view() {
    for design in ["examples/bracket.toml", "examples/shaft.toml", "examples/cover.toml"] {
        let view = json(&["open", design]);
        assert_eq!((&view["view"], &view["consistent"]), (&"manufacturing".into(), &true.into()), "{design}");
    }
    let view = json(&["open", "examples/bracket.toml", "--view", "design"]);
    assert_eq!(view["patterns"][0]["members"], serde_json::json!(["bolt", "bolts[2]", "bolts[3]", "bolts[4]"]));
    let bearing = view["features"].as_array().unwrap().iter().find(|feature| feature["name"] == "bearing").unwrap();
    assert_eq!((&bearing["parameters"]["depth"], &bearing["attributes"]["tolerance"]), (&30.0.into(), &"H7".into()));
}

#[test]
fn a_design_of_format_1_is_read() {
    assert_close(json(&["check", "tests/data/design-format-1.toml"])["volume"].as_f64().unwrap(), 115_029.2);
}

#[test]
fn a_design_can_use_the_classes_of_any_view() {
    let text = "view = 'manufacturing'\n".to_owned()
        + &BLOCK.replace("block", "stock")
        + "[features.hole]\nclass = 'blind_hole'\ntop = 'base.top'\nx = 20\ny = 20\ndiameter = 8\ndepth = 40\ntip_length = 0";
    let run = run(&["check", &scratch("planned.toml", text)]);
    assert!(run.status == 3 && run.errors[1].ends_with("into a through_hole"), "{:?}", run.errors);
}

#[test]
fn after_says_which_of_two_independent_features_prevails() {
    let text = std::fs::read_to_string("examples/papers/figure-18.toml").unwrap().replace("depth = 6", "depth = 13");
    let volume = |text: &str| json(&["check", &scratch("after.toml", text)])["volume"].as_f64().unwrap();
    assert_close(volume(&format!("{text}after = ['slot2']")) - volume(&text), 120.0);
}

#[test]
fn an_invalid_design_is_refused_with_lines_and_hints() {
    let hole = "[features.hole]\nclass = 'blind_hole'\ntop = 'base.top'\nx = 20\ny = 20\ndiameter = 8\ndepth = 40";
    let design = scratch("invalid.toml", format!("{BLOCK}{hole}"));
    for command in ["check", "open"] {
        let run = run(&[command, &design, "--json"]);
        let violation = &serde_json::from_str::<serde_json::Value>(&run.out).unwrap()["violations"][0];
        assert_eq!((run.status, &violation["kind"], &violation["line"]), (3, &"transmutation".into(), &6.into()));
        assert_eq!(violation["hints"][0], "replace hole through_hole bottom=base.bottom depth=none");
    }
}

#[test]
fn a_mistake_is_reported_with_its_line() {
    for (rest, expected) in [
        ("colour = 'red'", "line 6: base.colour: a block has no `colour`"),
        ("[features.h]\nclass = 'hoel'", "line 7: h.class: there is no class `hoel`"),
        ("[features.h]\nclass = 'boss'\nbottom = 'bsae.top'", "line 8: h.bottom: there is no feature `bsae`"),
        ("[features.h]\nclass = 'boss'\nx = '20 off base.left'", "line 8: h.x: `20 off base.left` does not place it"),
        ("[features.h]\ndepth = 3", "line 6: h: it needs a `class`"),
        ("[parameters]\nwall = true", "line 7: wall: it must be a number or a string"),
        ("[constraints]\nc = 'base.length = 3'", "line 7: c: `base.length = 3` is not of the form `left == right`"),
        ("[feature.h]", "line 6: unknown field `feature`"),
    ] {
        let error = refusal(&["check", &scratch("mistake.toml", format!("{BLOCK}{rest}"))], 1);
        assert!(error.contains(&format!("mistake.toml, {expected}")), "{error}");
    }
    let error = refusal(&["check", &scratch("newer.toml", format!("format = 2\n{BLOCK}"))], 1);
    assert!(error.ends_with("line 1: it has format 2, and this release reads format 1"), "{error}");
}

#[test]
fn classes_are_listed_and_described() {
    assert!(has_row(&printed(&["classes"]), "boss boss A cylinder that stands on a face"));
    let described = printed(&["classes", "tapped_hole", "--library", "examples/classes"]);
    assert!(has_row(&described, "nominal at least 3, at most 24") && has_row(&described, "bottom completely on"));
    let library = scratch("wrong-class.toml", "[pin]\nextends = 'boss'\nboundary.wall = 'partly on'");
    assert!(refusal(&["classes", "--library", &library], 1).contains("line 3: class pin: it has no face `wall`"));
}
