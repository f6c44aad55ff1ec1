//! Exported files, read back.

use std::f64::consts::PI;

use refeature::{Format, Input, Product, Subject};
use serde_json::json;

use crate::meshes::{assert_encloses, stl_triangles};
use crate::sketch::{Sketch, UP, X, block, cylinder, extrusion, revolution, rounded};
use crate::{HOUSING, assert_close, json, printed, refusal, scratch};

/// The volume of each solid in a STEP file, with its name.
fn solids(step: &[u8]) -> Vec<(String, f64)> {
    let input = Input::from_bytes("exported", step).unwrap();
    let measured = |(number, solid): (usize, refeature::SolidSummary)| {
        let product = input.product(Some(number)).unwrap();
        assert_eq!(product.warnings(), [""; 0]);
        (solid.name, product.cells().iter().map(|cell| cell.volume).sum())
    };
    (1..).zip(input.solids()).map(measured).collect()
}

fn volume(step: &[u8]) -> f64 {
    solids(step).iter().map(|solid| solid.1).sum()
}

/// The volume of a sketch's material, from its cells.
pub fn material(product: &Product) -> f64 {
    let filled = |cell: &&refeature::Cell| !cell.owners[0].1.last().unwrap().starts_with("cut");
    product.cells().iter().filter(filled).map(|cell| cell.volume).sum()
}

fn count(step: &[u8], text: &str) -> usize {
    std::str::from_utf8(step).unwrap().matches(text).count()
}

/// Exports a sketch, and checks that the file holds the same material.
#[track_caller]
fn exported(sketch: &Sketch) -> Vec<u8> {
    let product = sketch.product("sketch");
    let step = product.export("sketch", &Subject::Part, Format::Step).unwrap();
    assert_close(volume(&step), material(&product));
    step
}

fn turned(origin: [f64; 3], profile: &[[f64; 3]]) -> serde_json::Value {
    json!({ "kind": "revolve", "origin": origin, "x": X, "z": UP, "angle": 360, "profile": [profile] })
}

pub fn ball(centre: [f64; 3], radius: f64) -> serde_json::Value {
    turned(centre, &[[0.0, -radius, 1.0], [0.0, radius, 0.0]])
}

#[test]
fn faces_and_edges_are_merged() {
    let longer = Sketch::plate().plus(block([80.0, 0.0, 0.0], [150.0, 60.0, 30.0]));
    let stacked = Sketch::new(cylinder([0.0; 3], UP, 20.0, 10.0)).plus(cylinder([0.0, 0.0, 5.0], UP, 20.0, 10.0));
    for (sketch, wanted) in [(longer, [6, 12, 8]), (stacked, [3, 2, 2])] {
        let step = exported(&sketch);
        assert_eq!(["ADVANCED_FACE", "EDGE_CURVE", "VERTEX_POINT"].map(|entity| count(&step, entity)), wanted);
    }
}

/// Seams, poles and apexes, each with an entity that its file must hold.
pub fn round_sketches() -> Vec<(Sketch, &'static str)> {
    let drilled = revolution([30.0, 30.0, 10.0], UP, &[[0.0, 0.0], [4.0, 2.0], [4.0, 20.0], [0.0, 20.0]]);
    let ring = |origin| turned(origin, &[[8.0, 0.0, 1.0], [12.0, 0.0, 1.0]]);
    let spindle = |bulge| turned([0.0; 3], &[[0.0, -5.0, bulge], [0.0, 5.0, 0.0]]);
    vec![
        (Sketch::plate().minus(drilled), "CONICAL_SURFACE"),
        (Sketch::plate().minus(ball([50.0, 30.0, 30.0], 10.0)), "SPHERICAL_SURFACE"),
        (Sketch::plate().minus(ball([0.0; 3], 10.0)), "SPHERICAL_SURFACE"),
        (Sketch::new(ball([0.0; 3], 10.0)), "SPHERICAL_SURFACE"),
        (Sketch::plate().minus(ring([50.0, 30.0, 30.0])), "=TOROIDAL_SURFACE"),
        (Sketch::new(ring([0.0; 3])), "=TOROIDAL_SURFACE"),
        (Sketch::new(spindle(2.0)), "SURFACE_OF_REVOLUTION"),
        (Sketch::new(spindle(2.0)).minus(cylinder([0.0, 0.0, -20.0], UP, 2.0, 40.0)), "DEGENERATE_TOROIDAL_SURFACE"),
        (Sketch::new(ring([0.0; 3])).minus(cylinder([10.0, 0.0, 0.0], UP, 1.5, 5.0)), "=TOROIDAL_SURFACE"),
        (Sketch::new(spindle(0.5)), "SURFACE_OF_REVOLUTION"),
        (
            Sketch::new(cylinder([0.0; 3], UP, 20.0, 40.0)).minus(cylinder([-20.0, 1.0, 20.0], X, 8.0, 40.0)),
            "B_SPLINE_CURVE",
        ),
    ]
}

#[test]
fn a_sliver_does_not_join_two_tangent_surfaces() {
    let (small, large) = (0.02_f64, 1.0_f64);
    // The short arc is within the tolerance of both circles.
    let on_small = |angle: f64, sweep: f64| [9.0 + angle.cos(), angle.sin(), (sweep / 4.0).tan()];
    let profile = [
        [0.0; 3],
        [10.0 * large.cos(), -10.0 * large.sin(), (large / 4.0).tan()],
        on_small(0.0, small),
        on_small(small, 1.5 - small),
        on_small(1.5, 0.0),
    ];
    let step = exported(&Sketch::new(extrusion([0.0; 3], [X, UP], 2000.0, &profile)));
    assert_eq!(count(&step, "CYLINDRICAL_SURFACE"), 2);
}

#[test]
fn round_surfaces_stay_exact() {
    for (sketch, surface) in round_sketches() {
        let step = exported(&sketch);
        assert!(count(&step, surface) > 0 && count(&step, "B_SPLINE_SURFACE") == 0, "{surface}");
    }
}

#[test]
fn a_wall_that_goes_right_round_is_on_a_curve_that_says_it_closes() {
    let step = crate::scratch("export/cover.step", "");
    crate::printed(&["export", "examples/cover.toml", "-o", &step]);
    let step = std::fs::read_to_string(step).unwrap().replace(['\n', '\r'], "").into_bytes();
    assert_eq!([count(&step, "SURFACE_OF_LINEAR_EXTRUSION"), count(&step, ".UNSPECIFIED.,.T.,.F.,")], [1, 1]);
}

#[test]
fn voids_are_inner_shells_and_loose_pieces_are_solids() {
    let hollow = Sketch::plate().minus(block([10.0; 3], [40.0, 40.0, 25.0])).plus(ball([20.0, 20.0, 17.0], 3.0));
    let step = exported(&hollow);
    assert_eq!([count(&step, "BREP_WITH_VOIDS"), count(&step, "MANIFOLD_SOLID_BREP")], [1, 1]);
    assert_close(volume(&step), 180_000.0 - 13_500.0 + 36.0 * PI);
}

#[test]
fn a_solid_may_touch_itself_along_an_edge() {
    let pockets =
        Sketch::plate().minus(block([10.0; 3], [30.0; 3])).minus(block([30.0, 30.0, 10.0], [50.0, 50.0, 30.0]));
    let tangent = Sketch::plate().minus(cylinder([50.0, 5.0, 0.0], UP, 10.0, 30.0));
    let buried = Sketch::plate().minus(cylinder([20.0, 30.0, 25.0], X, 10.0, 30.0));
    for (sketch, faces) in [(pockets, 16), (tangent, 7), (buried, 9)] {
        let step = exported(&sketch);
        assert_eq!((solids(&step).len(), count(&step, "ADVANCED_FACE")), (1, faces));
    }
}

pub fn random_sketches() -> Vec<Sketch> {
    let mut state = 7_u64;
    // Few values, so that shapes are often flush or tangent.
    let mut pick = |count: u64| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        ((state >> 33) % count) as f64
    };
    let mut sketches = Vec::new();
    for _ in 0..40 {
        let mut sketch = Sketch::plate();
        for _ in 0..4 {
            let low = [10.0 * pick(10), 10.0 * pick(6), 10.0 * pick(4)];
            let size = [20.0 + 10.0 * pick(3), 20.0 + 10.0 * pick(2), 10.0 + 10.0 * pick(3)];
            let high = [0, 1, 2].map(|axis| low[axis] + size[axis]);
            let shape = match pick(6) as u8 {
                0 => block(low, high),
                1 => rounded(low, high, 5.0),
                2 => cylinder(low, UP, size[2], size[1]),
                3 => cylinder(low, X, 8.0, size[0]),
                4 => revolution(low, UP, &[[0.0, 0.0], [7.0, 4.0], [7.0, size[2]], [0.0, size[2]]]),
                _ => extrusion(low, [X, UP], size[2], &[[0.0; 3], [size[0], 0.0, 0.0], [0.0, size[1], 0.0]]),
            };
            sketch = if pick(3) == 0.0 { sketch.plus(shape) } else { sketch.minus(shape) };
        }
        sketches.push(sketch);
    }
    sketches
}

#[test]
fn random_models_come_back_as_the_same_solid() {
    for sketch in random_sketches() {
        exported(&sketch);
    }
}

#[test]
fn faces_have_their_features_names_as_plain_text() {
    let name = "it's');#1=X(\\\nØ𝄞";
    let product =
        Sketch::plate().with(name, "subtractive", cylinder([50.0, 30.0, 10.0], UP, 10.0, 20.0)).product("sketch");
    let part = product.export("sketch", &Subject::Part, Format::Step).unwrap();
    assert!(part.is_ascii());
    assert_eq!(
        ["FACE('base'", "FACE('it''s''", "COLOUR_RGB", "STYLED_ITEM"].map(|text| count(&part, text)),
        [6, 2, 2, 8]
    );
    assert_close(volume(&part), 180_000.0 - 500.0 * PI);
    assert_close(volume(&product.export("sketch", &Subject::Removal(name.into()), Format::Step).unwrap()), 500.0 * PI);
}

pub fn written(input: &str, name: &str, options: &[&str]) -> Vec<u8> {
    let path = scratch(name, "an older file");
    assert_eq!(printed(&[&["export", input, "-o", &path], options].concat()), "");
    std::fs::read(path).unwrap()
}

#[test]
fn removals_and_workpieces_add_up_to_the_stock() {
    let (view, part) = (json(&["open", HOUSING]), volume(&std::fs::read(HOUSING).unwrap()));
    let whole = written(HOUSING, "export-part.step", &[]);
    assert_eq!(whole, written(HOUSING, "export-part.STP", &[]));
    assert_close(volume(&whole), part);
    assert_close(volume(&written(HOUSING, "export-removals.step", &["--removals"])), 240_000.0 - part);
    let mut left = 240_000.0;
    let after = |number: usize| volume(&written(HOUSING, "export-after.step", &["--after-setup", &number.to_string()]));
    assert_close(after(0), left);
    for (number, setup) in (1..).zip(view["setups"].as_array().unwrap()) {
        for feature in setup["features"].as_array().unwrap() {
            left -= volume(&written(HOUSING, "export-removal.step", &["--removal", feature.as_str().unwrap()]));
        }
        assert_close(after(number), left);
    }
    assert_close(left, part);
}

#[test]
fn an_oval_bar_is_exported_with_its_swept_face() {
    // A round bar, with its entities rewritten to make it oval.
    let bar = String::from_utf8(exported(&Sketch::new(cylinder([0.0; 3], UP, 20.0, 30.0)))).unwrap();
    let rim = bar.lines().find_map(|line| line.split_once("=CIRCLE")).unwrap().0;
    let oval = |line: &str| match line.split_once("=CYLINDRICAL_SURFACE") {
        Some((id, _)) => format!(
            "{id}=SURFACE_OF_LINEAR_EXTRUSION('',{rim},#901);#901=VECTOR('',#902,1.);#902=DIRECTION('',(0.,0.,1.));"
        ),
        None if line.contains("=CIRCLE") => line.replace("CIRCLE", "ELLIPSE").replace(");", ",6.);"),
        None => line.to_owned(),
    };
    let input = scratch("export-oval.step", bar.lines().map(oval).collect::<Vec<_>>().join("\n"));
    let step = written(&input, "export-oval-again.step", &[]);
    assert_eq!(["FACE('unexplained'", "SURFACE_OF_LINEAR_EXTRUSION"].map(|text| count(&step, text)), [0, 1]);
    assert_close(volume(&step), 1800.0 * PI);
    let product = format!("{input}.rfp");
    let _ = std::fs::remove_file(&product);
    printed(&["open", &input, "-o", &product]);
    let kept = written(&product, "export-oval-kept.step", &[]);
    assert_eq!(count(&kept, "SURFACE_OF_LINEAR_EXTRUSION"), 1);
    assert_close(volume(&kept), 1800.0 * PI);
    assert_encloses(&stl_triangles(&written(&input, "export-oval.stl", &[])), 1800.0 * PI);
}

#[test]
fn a_product_file_is_exported_with_the_stock_that_it_was_opened_with() {
    let product = scratch("export-stock.rfp", "");
    std::fs::remove_file(&product).unwrap();
    printed(&["open", HOUSING, "--stock", "130x90x30", "-o", &product]);
    assert_close(volume(&written(&product, "export-stock.step", &["--after-setup", "0"])), 351_000.0);
}

#[test]
fn a_refusal_leaves_every_file_as_it_was() {
    let out = scratch("export-refused.step", "an older file");
    let mut view = json(&["open", HOUSING]);
    view["unexplained"] = json!([{ "volume": 1.0, "faces": [17] }]);
    let incomplete = scratch("export-incomplete.json", view.to_string());
    let empty = Sketch::plate().minus(block([-1.0; 3], [200.0; 3])).text("sketch");
    for (arguments, cause) in [
        (&[incomplete.as_str()][..], "no geometry for its unexplained regions"),
        (&[&scratch("export-empty.json", empty)], "its features leave no material"),
        (&[HOUSING, "--removal", "hole99"], "has no feature hole99"),
        (&[HOUSING, "--removal", "stock"], "feature stock removes no material"),
        (&[HOUSING, "--after-setup", "99"], "there is no set-up 99"),
    ] {
        assert!(refusal(&[&["export", "-o", &out], arguments].concat(), 1).contains(cause), "{cause}");
    }
    assert!(refusal(&["export", &out, "-o", &out.replace("public/", "public/./")], 2).contains("this is an input"));
    assert!(refusal(&["export", HOUSING, "--stock", &out, "-o", &out], 2).contains("this is an input"));
    assert!(refusal(&["export", HOUSING, "-o", &format!("{out}.dwg")], 2).contains("must end in"));
    assert!(refusal(&["export", HOUSING, "-o", &format!("{out}/in.step")], 1).contains("cannot be written"));
    assert_eq!(std::fs::read_to_string(out).unwrap(), "an older file");
}
