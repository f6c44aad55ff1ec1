//! Edits in any view reach the others; and designs as text, written and compared.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};
use refeature::{Batch, Input, Options, Product, Stock, View, ViewDocument};
use serde_json::Value;

use crate::sketch::{DOWN, Sketch, UP, cylinder, extrusion, revolution, rounded};
use crate::{HOUSING, assert_close, has_row, json, printed, refusal, run, scratch};

const VIEWS: [&str; 3] = ["manufacturing", "design", "casting"];

/// A product of the input, with three views open.
fn product(name: &str, input: &str) -> String {
    let path = scratch(name, "");
    let mut product = Input::read(input).unwrap().product(None).unwrap();
    VIEWS.iter().for_each(|view| assert!(product.open(view, &Options::default()).unwrap().consistent));
    product.save_as(&path).unwrap();
    path
}

fn bracket_copy(name: &str) -> String {
    scratch(name, std::fs::read("examples/bracket.toml").unwrap())
}

fn shown(product: &str, view: &str) -> ViewDocument {
    Product::load(product).unwrap().show(view).unwrap().clone()
}

fn size(product: &str, view: &str, feature: &str, parameter: &str) -> f64 {
    let view = shown(product, view);
    assert!(view.consistent);
    view.features.iter().find(|one| one.name == feature).unwrap().parameter(parameter).unwrap()
}

fn named(product: &str, view: &str, parameter: &str, value: f64) -> String {
    let features = shown(product, view).features;
    features
        .into_iter()
        .find(|one| one.parameter(parameter).is_some_and(|found| (found - value).abs() < 1e-6))
        .unwrap()
        .name
}

fn volume(input: &str) -> f64 {
    let cells = json(&["cells", input, "--view", "manufacturing"]);
    let is_material = |cell: &&Value| cell["owners"]["manufacturing"] == serde_json::json!(["stock"]);
    cells["cells"].as_array().unwrap().iter().filter(is_material).map(|cell| cell["volume"].as_f64().unwrap()).sum()
}

#[test]
fn a_deeper_pocket_takes_its_hole_along_in_every_view() {
    let product = product("deeper.rfp", HOUSING);
    let holes = VIEWS.map(|view| named(&product, view, "diameter", 10.2));
    let said = printed(&["set", &product, "--view", "manufacturing", "pocket1.depth=15"]);
    assert!(said.contains("in the design view:\n") && said.contains("pocket1: depth 12 -> 15"), "{said}");
    for (view, hole) in VIEWS.iter().zip(&holes) {
        assert_close(size(&product, view, hole, "depth"), 5.0);
    }
    printed(&["undo", &product]);
    assert_close(size(&product, "manufacturing", "pocket1", "depth"), 12.0);
}

#[test]
fn a_taller_boss_makes_the_stock_grow() {
    let part = scratch("boss.json", Sketch::plate().plus(cylinder([30.0, 30.0, 30.0], UP, 24.0, 15.0)).text("sketch"));
    let product = product("boss.rfp", &part);
    let before = std::fs::read(&product).unwrap();
    assert!(
        printed(&["set", &product, "--view", "design", "boss1.height=22", "--dry-run"]).contains("height 45 -> 52")
    );
    assert!(std::fs::read(&product).unwrap() == before);
    printed(&["set", &product, "--view", "design", "boss1.height=22"]);
    assert_close(size(&product, "manufacturing", "stock", "height"), 52.0);
}

#[test]
fn a_planner_changes_the_designers_own_parameter_and_it_is_written_back() {
    let design = bracket_copy("written-back.toml");
    let (product, before) = (product("written-back.rfp", &design), std::fs::read_to_string(&design).unwrap());
    let (slot, hole) =
        (named(&product, "manufacturing", "width", 8.0), named(&product, "manufacturing", "diameter", 20.0));
    let wider = [format!("{slot}.depth=4"), format!("{hole}.diameter=21")];
    printed(&["set", &product, "--view", "manufacturing", &wider[0], &wider[1]]);
    assert_close(size(&product, "design", "bearing", "diameter"), 21.0);
    printed(&["write", &product, &design]);
    let after = std::fs::read_to_string(&design).unwrap();
    let changed: Vec<&str> =
        before.lines().zip(after.lines()).filter(|pair| pair.0 != pair.1).map(|pair| pair.1).collect();
    assert_eq!((before.lines().count(), changed.len()), (after.lines().count(), changed.len().min(3)), "{after}");
    assert!(changed[0].starts_with("bore = 21"), "{changed:?}");
    assert_close(volume(&design), volume(&product));
}

#[test]
fn a_designers_constraint_refuses_a_planners_edit() {
    let product = product("refused-by-design.rfp", &bracket_copy("refused-by-design.toml"));
    let (before, view) = (std::fs::read(&product).unwrap(), shown(&product, "manufacturing"));
    let bolts = view.features.iter().filter(|one| one.parameter("counterbore_depth").is_some());
    let deeper: Vec<String> = bolts.map(|one| format!("set {}.counterbore_depth=9", one.name)).collect();
    let refused = run(&["apply", &product, "--view", "manufacturing", &deeper.join("; "), "--json"]);
    let violation = &serde_json::from_str::<Value>(&refused.out).unwrap()["violations"][0];
    assert_eq!(
        (refused.status, &violation["view"], &violation["features"][0]),
        (3, &"design".into(), &"under_the_head".into())
    );
    assert!(std::fs::read(&product).unwrap() == before);
}

#[test]
fn added_and_removed_features_are_recognised_in_the_others() {
    let product = product("added.rfp", HOUSING);
    let count = |view: &str| shown(&product, view).features.len();
    let before = VIEWS.map(count);
    let place =
        ["top=stock.top", "x=25 from stock.left", "y=40 from stock.front", "diameter=5", "depth=6", "tip_length=0"];
    printed(&[&["add", &product, "--view", "manufacturing", "dowel", "blind_hole"], &place[..]].concat());
    assert_eq!(VIEWS.map(count), before.map(|count| count + 1));
    assert_close(size(&product, "manufacturing", "dowel", "depth"), 6.0);
    assert_close(size(&product, "design", &named(&product, "design", "diameter", 5.0), "depth"), 6.0);
    printed(&["remove", &product, "--view", "manufacturing", "dowel"]);
    assert_eq!(VIEWS.map(count), before);
}

#[test]
fn a_stronger_view_overrules_a_constraint_and_a_planners_constraint_refuses_a_designer() {
    let product = product("strengths.rfp", HOUSING);
    printed(&["constrain", &product, "--view", "manufacturing", "reach", "pocket1.depth <= 14"]);
    let deeper = ["set", &product, "--view", "design", "pocket1.depth=15"];
    let refused = run(&deeper);
    assert!(
        refused.status == 3 && refused.errors.concat().contains("reach needs pocket1.depth <= 14"),
        "{:?}",
        refused.errors
    );
    assert!(has_row(&printed(&["strength", &product, "design", "strong"]), "design strong"));
    assert!(printed(&deeper).contains("overruled: reach"));
    assert_close(size(&product, "manufacturing", "pocket1", "depth"), 15.0);
    printed(&["undo", &product]);
    assert_eq!(json(&["show", &product])["constraints"][0]["strength"], "required");
}

#[test]
fn a_corner_radius_reaches_the_designers_own_pocket() {
    let text = "[parameters]\nrim = 10\n[features.base]\nclass = 'block'\nlength = 100\nwidth = 60\nheight = 30\n\
        [features.tray]\nclass = 'rectangular_pocket'\ntop = 'base.top'\nx = '50 from base.left'\n\
        y = '30 from base.front'\nlength = '100 - 2 * rim'\nwidth = 30\ndepth = 8 # deep enough\nfinish = 'Ra 1.6'\n";
    let design = scratch("tray.toml", text);
    let product = product("tray.rfp", &design);
    printed(&["set", &product, "--view", "manufacturing", "pocket1.corner_radius=4"]);
    printed(&["write", &product, &design]);
    let wanted = text.replace("'rectangular_pocket'", "\"rounded_rectangular_pocket\"") + "corner_radius = 4\n";
    assert_eq!(std::fs::read_to_string(&design).unwrap(), wanted);
}

#[test]
fn attributes_and_constraints_outlast_a_new_base() {
    let product = product("new-base.rfp", HOUSING);
    let hole = named(&product, "manufacturing", "diameter", 10.2);
    printed(&["apply", &product, &format!("set {hole}.note=tap; constrain small '{hole}.diameter < 11'")]);
    let boss = "add pin boss bottom=base.top x='25 from base.left' y='40 from base.front' diameter=8 height=5";
    for (batch, height) in [(boss, 30.0), ("remove pin", 25.0)] {
        printed(&["apply", &product, "--view", "design", batch]);
        assert_close(size(&product, "manufacturing", "stock", "height"), height);
        let view = shown(&product, "manufacturing");
        let attributes = &view.features.iter().find(|one| one.name == hole).unwrap().attributes;
        assert_eq!((attributes[0].1.as_str(), view.constraints[0].name.as_str()), ("tap", "small"));
    }
}

#[test]
fn a_wider_hole_keeps_the_angles_of_its_cones() {
    let bore = |x: f64, profile: &[[f64; 2]]| revolution([x, 30.0, 30.0], DOWN, profile);
    let part = Sketch::plate().minus(bore(20.0, &[[0.0, 0.0], [4.0, 0.0], [4.0, 10.0], [0.0, 12.0]])).minus(bore(
        60.0,
        &[[0.0, 0.0], [9.0, 0.0], [9.0, 4.0], [7.0, 4.0], [7.0, 8.0], [3.0, 8.0], [3.0, 20.0], [0.0, 23.0]],
    ));
    let product = product("cones.rfp", &scratch("cones.json", part.text("sketch")));
    for (old, new) in [(8.0, 8.5), (6.0, 7.0)] {
        let holes = ["manufacturing", "design"].map(|view| (view, named(&product, view, "diameter", old)));
        let angle = size(&product, "manufacturing", &holes[0].1, "tip_angle");
        printed(&["set", &product, "--view", "manufacturing", &format!("{}.diameter={new}", holes[0].1)]);
        for (view, hole) in &holes {
            assert_close(size(&product, view, hole, "diameter"), new);
            assert_close(size(&product, view, hole, "tip_angle"), angle);
        }
    }
}

#[test]
fn a_free_pocket_gets_a_corner_radius_and_a_keyway_keeps_its_top() {
    let corners = [[0.0, 0.0], [50.0, 0.0], [50.0, 15.0], [30.0, 15.0], [20.0, 25.0], [20.0, 40.0], [0.0, 40.0]]
        .map(|[a, b]| [a, b, 0.0]);
    let pocket = Sketch::plate().minus(extrusion([10.0, 10.0, 20.0], [[1.0, 0.0, 0.0], UP], 10.0, &corners));
    let pocket = product("free-pocket.rfp", &scratch("free-pocket.json", pocket.text("sketch")));
    let sharp = volume(&pocket);
    for radius in [3.0, 5.0, 2.0] {
        printed(&["set", &pocket, "--view", "manufacturing", &format!("pocket1.corner_radius={radius}")]);
        assert_close(volume(&pocket) - sharp, 5.0 * 10.0 * radius * radius * (1.0 - std::f64::consts::FRAC_PI_4));
        assert_eq!(json(&["show", &pocket, "--view", "design"])["features"].as_array().unwrap().len(), 2);
    }
    let shaft = Sketch::new(cylinder([0.0; 3], [1.0, 0.0, 0.0], 30.0, 80.0)).minus(rounded(
        [20.0, -5.0, 10.0],
        [50.0, 5.0, 15.0],
        3.0,
    ));
    let shaft = product("keyway.rfp", &scratch("keyway.json", shaft.text("sketch")));
    let before = volume(&shaft);
    printed(&["set", &shaft, "--view", "manufacturing", "pocket1.depth=7"]);
    assert_close(before - volume(&shaft), 2.0 * (300.0 - 9.0 * (4.0 - std::f64::consts::PI)));
}

#[test]
fn a_chamfer_round_a_boss_goes_with_its_top() {
    let rim = revolution([30.0, 30.0, 45.0], DOWN, &[[10.0, 0.0], [12.0, 0.0], [12.0, 2.0]]);
    let part = Sketch::plate().plus(cylinder([30.0, 30.0, 30.0], UP, 24.0, 15.0)).minus(rim);
    let product = product("rim.rfp", &scratch("rim.json", part.text("sketch")));
    let before = volume(&product);
    printed(&["set", &product, "--view", "design", "boss1.height=18"]);
    assert_close(volume(&product) - before, std::f64::consts::PI * 144.0 * 3.0);
}

#[test]
fn unexplained_regions_come_along_and_a_hole_may_move_through_them() {
    let part = Sketch::plate().minus(rounded([10.0, 10.0, 20.0], [50.0, 50.0, 30.0], 5.0)).minus(cylinder(
        [80.0, 30.0, 0.0],
        UP,
        8.0,
        30.0,
    ));
    let (step, product) = (scratch("holes-only.step", ""), scratch("holes-only.rfp", ""));
    printed(&["export", &scratch("holes-only.json", part.text("sketch")), "-o", &step]);
    let strategy = scratch("holes-only.toml", "stage = [{ classes = ['through_hole'] }]");
    let before = json(&["open", &step, "--strategy", &strategy, "-o", &product]);
    printed(&["set", &product, "hole1.diameter=10"]);
    let after = json(&["show", &product]);
    assert_eq!(after["unexplained"][0]["faces"], before["unexplained"][0]["faces"]);
    let edited = scratch("holes-only-edited.step", "");
    printed(&["export", &product, "-o", &edited]);
    assert_close(volume(&step) - volume(&edited), std::f64::consts::PI * 9.0 * 30.0);
    printed(&["set", &product, "hole1.x=50"]);
    assert!(volume(&product) > volume(&edited) + 1.0, "some of the hole is now in the region, which was air already");
    printed(&["undo", &product]);
    printed(&["undo", &product]);
    assert_eq!(json(&["show", &product]), before);
}

#[test]
fn an_edit_of_an_old_revision_is_refused() {
    let path = product("revisions.rfp", HOUSING);
    let [mut first, mut second] = [(); 2].map(|()| Product::load(&path).unwrap());
    let (revision, set) = (first.refresh().unwrap(), |text| Batch::parse(text).unwrap());
    first.apply(&set("set pocket1.depth=13").dry_run()).unwrap();
    second.apply(&set("set pocket1.corner_radius=5")).unwrap();
    first.expect(revision);
    assert!(first.apply(&set("set pocket1.depth=14")).unwrap_err().is_outdated());
    first.apply(&set("set pocket1.depth=14")).unwrap();
    assert_close(size(&path, "design", "pocket1", "corner_radius"), 5.0);
}

#[test]
fn a_recognised_design_is_written_as_text_and_is_the_same_solid() {
    let design = scratch("housing.toml", "");
    assert!(refusal(&["write", HOUSING, &design], 1).contains("is there already"));
    std::fs::remove_file(&design).unwrap();
    printed(&["write", HOUSING, &design]);
    assert_close(volume(&design), volume(HOUSING));
    assert_eq!(printed(&["diff", HOUSING, &design]), "no feature differs\n");
}

#[test]
fn two_revisions_are_compared_feature_by_feature() {
    let hole = |x: f64, diameter: f64| cylinder([x, 30.0, 30.0], DOWN, diameter, 30.0);
    let old = Sketch::plate().minus(hole(10.0, 6.0)).minus(hole(90.0, 8.0)).minus(rounded(
        [30.0, 20.0, 20.0],
        [70.0, 40.0, 30.0],
        4.0,
    ));
    let new = Sketch::plate().minus(hole(10.0, 6.0)).minus(hole(90.0, 5.0));
    let said =
        printed(&["diff", &scratch("rev-a.json", old.text("sketch")), &scratch("rev-b.json", new.text("sketch"))]);
    assert_eq!(said, "  hole1: diameter 8 -> 5\n  pocket1: removed\n");
}

#[test]
fn a_view_is_written_in_rust() {
    struct Sawn;
    impl View for Sawn {
        fn name(&self) -> &str {
            "manufacturing"
        }
        fn library(&self) -> String {
            "[dowel]\nextends = 'through_hole'".to_owned()
        }
        fn strategy(&self) -> String {
            "stage = [{ classes = ['dowel'] }]".to_owned()
        }
        fn stock(&self, [length, width, height]: [f64; 3]) -> Stock {
            Stock::SizedBlock([length + 4.0, width, height])
        }
    }
    let mut product = Sketch::plate().minus(cylinder([30.0, 30.0, 0.0], UP, 6.0, 30.0)).product("sketch");
    let view = product.open_view(&Sawn).unwrap();
    assert_eq!(
        view.features.iter().map(|one| one.class.as_str()).collect::<Vec<_>>(),
        ["stock", "facing", "facing", "dowel"]
    );
}

#[test]
fn edits_in_alternating_views_keep_all_consistent_and_their_inverses_restore_them() {
    let part = Sketch::plate()
        .plus(cylinder([80.0, 30.0, 30.0], UP, 20.0, 10.0))
        .minus(rounded([10.0, 10.0, 20.0], [50.0, 50.0, 30.0], 5.0))
        .minus(cylinder([30.0, 30.0, 0.0], UP, 8.0, 20.0));
    let part = scratch("alternating.json", part.text("sketch"));
    let keys = [("pocket1", "depth"), ("pocket1", "corner_radius"), ("hole1", "diameter")];
    let sizes = |view: &ViewDocument| {
        assert!(view.consistent);
        let mut sizes: Vec<String> = view
            .features
            .iter()
            .flat_map(|one| one.parameters.iter().map(|(key, value)| format!("{}.{key} {value:.5}", one.name)))
            .collect();
        sizes.sort();
        sizes
    };
    let config = Config { cases: 4, failure_persistence: None, ..Config::default() };
    let mut runner = TestRunner::new_with_rng(config, TestRng::deterministic_rng(RngAlgorithm::ChaCha));
    let edits = prop::collection::vec((0..keys.len(), 3.0..12.0f64), 1..4);
    runner
        .run(&edits, |edits| {
            let path = product("alternating.rfp", &part);
            let mut file = Product::load(&path).unwrap();
            let (start, mut inverses) = (VIEWS.map(|view| sizes(file.show(view).unwrap())), Vec::new());
            for (turn, (key, value)) in edits.into_iter().enumerate() {
                let ((feature, key), view, other) = (keys[key], VIEWS[turn % 2], VIEWS[1 - turn % 2]);
                let set = |value: f64| Batch::parse(&format!("set {feature}.{key}={value}")).unwrap();
                inverses.push(set(size(&path, view, feature, key)).view(other));
                file.apply(&set(value).view(view)).unwrap();
                assert_close(size(&path, other, feature, key), value);
            }
            inverses.iter().rev().for_each(|inverse| drop(file.apply(inverse).unwrap()));
            prop_assert_eq!(VIEWS.map(|view| sizes(file.show(view).unwrap())), start);
            Ok(())
        })
        .unwrap();
}

#[test]
fn a_change_gives_one_solid_in_either_view_and_diff_is_empty_only_for_equal_solids() {
    let keys = [("pocket1", "depth", 12.0), ("pocket1", "corner_radius", 6.0), ("hole5", "diameter", 10.2)];
    let changed = |view: &str, setting: &str| {
        let path = product(&format!("either-{view}.rfp"), crate::HOUSING);
        printed(&["set", &path, "--view", view, setting]);
        let part = path.replace(".rfp", ".step");
        printed(&["export", &path, "-o", &part]);
        part
    };
    let differ = |a: &str, b: &str| !json(&["diff", a, b])["changes"].as_array().unwrap().is_empty();
    let config = Config { cases: 4, failure_persistence: None, ..Config::default() };
    let mut runner = TestRunner::new_with_rng(config, TestRng::deterministic_rng(RngAlgorithm::ChaCha));
    let outcome = runner.run(&(0..keys.len(), 0.8..0.999f64), |(key, share)| {
        let (feature, key, size) = keys[key];
        let [first, second] =
            ["manufacturing", "design"].map(|view| changed(view, &format!("{feature}.{key}={}", share * size)));
        assert_close(volume(&first), volume(&second));
        prop_assert!(!differ(&first, &second) && differ(crate::HOUSING, &first));
        Ok(())
    });
    outcome.unwrap();
}
