//! Volumes, access, tools, precedence, set-ups and findings.

use std::f64::consts::PI;

use refeature::{Input, Machining, Options, ViewDocument};

use crate::sketch::{DOWN, Sketch, UP, X, Y, block, cylinder, extrusion, revolution, rounded};
use crate::{HOUSING, assert_close, json, printed, refusal, scratch};

fn machining(view: &ViewDocument, feature: usize) -> &Machining {
    view.features[feature].machining.as_ref().unwrap()
}

#[track_caller]
fn assert_tool(view: &ViewDocument, feature: usize, kind: &str, diameter: Option<f64>) {
    let tool = machining(view, feature).tool.as_ref().unwrap();
    assert_eq!((tool.kind.as_str(), tool.diameter.is_some()), (kind, diameter.is_some()), "{tool:?}");
    assert_close(tool.diameter.unwrap_or(0.0), diameter.unwrap_or(0.0));
}

fn findings(view: &ViewDocument) -> Vec<String> {
    let findings = view.findings.iter();
    findings.map(|f| format!("{} {:.2} / {:.2}: {}", f.kind, f.value, f.limit, f.features.join(" "))).collect()
}

fn setups(view: &ViewDocument) -> Vec<(&str, [f64; 3], String)> {
    view.setups.iter().map(|setup| (setup.process.as_str(), setup.direction, setup.features.join(" "))).collect()
}

#[test]
fn crossing_features_each_count_only_what_they_alone_remove() {
    let part = Sketch::plate()
        .minus(block([0.0, 20.0, 18.0], [100.0, 40.0, 30.0]))
        .minus(block([40.0, 0.0, 22.0], [52.0, 60.0, 35.0]));
    let view = part.planned();
    assert_close(machining(&view, 1).volume, 100.0 * 20.0 * 12.0 - 12.0 * 20.0 * 8.0);
    assert_close(machining(&view, 2).volume, 12.0 * 40.0 * 8.0);
    assert_eq!(machining(&view, 1).directions, [UP, X, [-1.0, 0.0, 0.0]]);
    assert_eq!(setups(&view), [("milling", UP, "cut1 cut2".into())]);
    assert!(view.findings.is_empty() && machining(&view, 2).after.is_empty());
}

#[test]
fn a_hole_under_an_overhang_is_reached_from_the_other_side_only() {
    let channel = Sketch::plate().minus(block([0.0, 0.0, 10.0], [50.0, 60.0, 20.0]));
    let view = channel.clone().minus(cylinder([25.0, 30.0, 0.0], UP, 8.0, 10.0)).planned();
    assert_eq!(machining(&view, 2).directions, [DOWN]);
    assert!(machining(&view, 2).after.is_empty());

    let view = channel.minus(cylinder([25.0, 30.0, 4.0], UP, 8.0, 6.0)).planned();
    assert!(machining(&view, 2).directions.is_empty() && machining(&view, 2).setups.is_empty());
    assert_eq!(findings(&view), ["no_access 100.00 / 0.00: cut2", "deep_pocket 5.00 / 4.00: cut1"]);
}

#[test]
fn a_hole_in_a_floor_comes_after_its_pocket_wherever_it_is_listed() {
    let view = Sketch::plate()
        .minus(cylinder([50.0, 30.0, 8.0], UP, 8.0, 12.0))
        .minus(rounded([20.0, 10.0, 20.0], [80.0, 50.0, 30.0], 5.0))
        .planned();
    assert_eq!((&machining(&view, 1).after[..], machining(&view, 2).after.len()), (&["cut2".to_owned()][..], 0));
    assert_eq!(setups(&view), [("milling", UP, "cut2 cut1".into())]);
    assert_eq!(view.features[1].name, "cut1");
}

#[test]
fn a_chamfer_comes_after_the_edge_that_it_breaks() {
    let view = Sketch::plate()
        .minus(extrusion([0.0, 20.0, 30.0], [Y, X], 100.0, &[[0.0, 0.0, 0.0], [-2.0, 0.0, 0.0], [0.0, -2.0, 0.0]]))
        .minus(block([0.0, 20.0, 18.0], [100.0, 40.0, 30.0]))
        .planned();
    assert_tool(&view, 1, "form_mill", None);
    assert_eq!(setups(&view), [("milling", UP, "cut2 cut1".into())]);
}

#[test]
fn an_offcut_that_makes_no_face_is_still_milled_away() {
    let view = Sketch::plate()
        .minus(block([70.0, 0.0, 0.0], [80.0, 60.0, 30.0]))
        .minus(block([80.0, 0.0, 0.0], [100.0, 60.0, 30.0]))
        .planned();
    assert_tool(&view, 2, "end_mill", None);
    assert_eq!((view.setups.len(), &machining(&view, 2).setups[..]), (1, &[1][..]));
}

#[test]
fn through_holes_join_a_set_up_that_is_needed_anyway() {
    let view = Sketch::plate()
        .minus(cylinder([20.0, 30.0, 0.0], UP, 8.0, 30.0))
        .minus(cylinder([50.0, 30.0, 0.0], UP, 8.0, 10.0))
        .minus(cylinder([80.0, 30.0, 0.0], UP, 8.0, 30.0))
        .planned();
    assert_eq!(setups(&view), [("milling", DOWN, "cut1 cut2 cut3".into())]);
}

#[test]
fn a_hole_that_is_counterbored_at_both_ends_takes_two_set_ups() {
    let profile = [[0.0, 0.0], [8.0, 0.0], [8.0, 5.0], [4.0, 5.0], [4.0, 25.0], [8.0, 25.0], [8.0, 30.0], [0.0, 30.0]];
    let view = Sketch::plate().minus(revolution([50.0, 30.0, 0.0], UP, &profile)).planned();
    assert_eq!((machining(&view, 1).split, &machining(&view, 1).setups[..]), (true, &[1, 2][..]));
    assert_tool(&view, 1, "drill", Some(8.0));
    assert!(view.findings.is_empty());
}

#[test]
fn the_largest_tool_forms_the_corners_and_passes_the_islands() {
    let pocket = Sketch::plate().minus(rounded([10.0, 10.0, 22.0], [90.0, 50.0, 30.0], 7.0));
    assert_tool(&pocket.planned(), 1, "end_mill", Some(14.0));
    let island = pocket.plus(cylinder([43.0, 27.0, 22.0], UP, 16.0, 8.0)).recognised(&Options::default());
    assert_tool(&island, 1, "end_mill", Some(9.0));

    let triangle = [[20.0, 10.0, 0.0], [60.0, 10.0, 0.0], [20.0, 40.0, 0.0]];
    let view = Sketch::plate().minus(extrusion([0.0, 0.0, 20.0], [X, UP], 10.0, &triangle)).planned();
    assert_tool(&view, 1, "end_mill", Some(20.0));
    let step = Sketch::plate().minus(block([0.0, 0.0, 20.0], [20.0, 60.0, 30.0]));
    assert_tool(&step.planned(), 1, "end_mill", None);
}

#[test]
fn a_t_slot_is_cut_from_above_with_a_cutter_wider_than_its_neck() {
    let half = [[9.0, 14.0], [9.0, 21.0], [5.0, 21.0], [5.0, 30.0]];
    let profile = half.iter().map(|&[a, b]| [a, b, 0.0]).chain(half.iter().rev().map(|&[a, b]| [-a, b, 0.0]));
    let view =
        Sketch::plate().minus(extrusion([0.0, 30.0, 0.0], [Y, X], 100.0, &profile.collect::<Vec<_>>())).planned();
    assert_eq!(setups(&view), [("milling", UP, "cut1".into())]);
    assert_tool(&view, 1, "undercut_mill", Some(18.0));
    assert_close(machining(&view, 1).tool.as_ref().unwrap().width.unwrap(), 7.0);
}

#[test]
fn a_shaft_is_turned_from_both_ends_and_then_milled() {
    let ring = |[r, r1]: [f64; 2], [z, z1]: [f64; 2]| revolution([0.0; 3], UP, &[[r, z], [r1, z], [r1, z1], [r, z1]]);
    let view = Sketch::new(cylinder([0.0; 3], UP, 40.0, 100.0))
        .minus(cylinder([-15.0, 0.0, 70.0], X, 5.0, 30.0))
        .minus(ring([12.0, 15.0], [85.0, 88.0]))
        .minus(ring([15.0, 20.0], [60.0, 100.0]))
        .minus(cylinder([0.0; 3], UP, 28.0, 30.0))
        .minus(ring([14.0, 16.0], [10.0, 14.0]))
        .planned();
    let wanted = [("turning", UP, "cut3 cut2"), ("turning", DOWN, "cut4 cut5"), ("milling", X, "cut1")];
    assert_eq!(setups(&view), wanted.map(|(process, direction, features)| (process, direction, features.to_owned())));
    assert_tool(&view, 2, "turning_tool", None);
    assert_close(machining(&view, 2).tool.as_ref().unwrap().width.unwrap(), 3.0);
    assert_tool(&view, 5, "boring_bar", Some(28.0));
    assert_close(machining(&view, 5).volume, PI * (16.0 * 16.0 - 14.0 * 14.0) * 4.0);
}

#[test]
fn holes_all_round_a_bar_are_one_indexed_set_up() {
    let hole = |part: Sketch, turn: i32| {
        let (sin, cos) = (f64::from(turn) * 72.0).to_radians().sin_cos();
        part.minus(cylinder([12.0 * cos, 12.0 * sin, 25.0], [cos, sin, 0.0], 6.0, 8.0))
    };
    let view = (0..5).fold(Sketch::new(cylinder([0.0; 3], UP, 40.0, 50.0)), hole).planned();
    assert_eq!(setups(&view), [("indexing", UP, "cut1 cut2 cut3 cut4 cut5".into())]);
}

#[test]
fn findings_give_the_measured_value_beside_the_limit() {
    let view = Sketch::plate()
        .minus(cylinder([10.0, 10.0, 0.0], UP, 3.0, 30.0))
        .minus(cylinder([10.0, 30.0, 0.0], UP, 10.67, 30.0))
        .minus(block([30.0, 10.0, 5.0], [35.0, 40.0, 30.0]))
        .minus(rounded([50.0, 10.0, 29.0], [70.0, 40.0, 30.0], 0.3))
        .minus(cylinder([82.0, 20.0, 0.0], UP, 8.0, 30.0))
        .minus(cylinder([82.0 + 8.6 * 0.6, 20.0 + 8.6 * 0.8, 0.0], UP, 8.0, 30.0))
        .minus(cylinder([50.0, 55.25, 0.0], UP, 8.0, 30.0))
        .planned();
    let wanted = [
        "sharp_corner 0.00 / 0.50: cut3",
        "sharp_corner 0.30 / 0.50: cut4",
        "thin_wall 0.60 / 1.00: cut5 cut6",
        "thin_wall 0.75 / 1.00: cut7",
        "deep_hole 10.00 / 8.00: cut1",
        "deep_pocket 5.00 / 4.00: cut3",
        "drill_size 10.67 / 10.70: cut2",
    ];
    assert_eq!(findings(&view), wanted);
}

#[test]
fn a_value_at_its_limit_and_an_inch_drill_are_no_findings() {
    let view = Sketch::plate()
        .minus(cylinder([5.0, 30.0, 6.0], UP, 3.0, 24.0))
        .minus(cylinder([30.0, 30.0, 0.0], UP, 25.4 * 5.0 / 16.0, 30.0))
        .minus(rounded([50.0, 10.0, 1.0], [99.0, 50.0, 30.0], 29.0 / 8.0))
        .planned();
    assert_eq!(findings(&view), [""; 0]);
}

#[test]
fn a_shop_sets_some_limits_and_keeps_the_rest() {
    let part = Sketch::plate().minus(cylinder([10.0, 10.0, 0.0], UP, 3.0, 30.0));
    let with = |name, text| findings(&part.planned_with(&Options::default().limits(scratch(name, text))));
    assert_eq!(with("deep.toml", "max_hole_depth_ratio = 12"), [""; 0]);
    assert_eq!(
        with("drills.toml", "drills_mm = [2, { from = 3.2, to = 9, step = 1 }]\ndrills_inch = []"),
        ["deep_hole 10.00 / 8.00: cut1", "drill_size 3.00 / 3.20: cut1"]
    );
    let built_in = scratch("built-in.toml", printed(&["limits"]));
    assert_eq!(json(&["open", HOUSING, "--limits", &built_in]), json(&["open", HOUSING]));
}

#[test]
fn a_mistake_in_the_limits_is_reported_with_its_line() {
    for (index, (text, wanted)) in [
        ("\nmin_wall_thicknes = 2", "line 2: unknown field `min_wall_thicknes`"),
        ("\n\nmin_wall_thickness = -2", "line 3: a limit must be 0 or more"),
        ("min_wall_thickness = \"2 mm\"", "line 1: invalid type"),
        ("drills_mm = [\n  1,\n  { from = 1, to = 2, step = 0 },\n]", "line 3: the sizes and the step"),
        ("drills_mm = [\n  1,\n  { from = 1 },\n]", "line 3: a drill is a size"),
    ]
    .into_iter()
    .enumerate()
    {
        let file = scratch(&format!("mistake{index}.toml"), text);
        let line = refusal(&["open", HOUSING, "--limits", &file], 1);
        assert!(line.contains(&format!("{file}, {wanted}")), "{line}");
    }
}

#[test]
fn the_plan_of_a_recognised_part_makes_each_feature_once_and_in_order() {
    let mut product = Input::read(HOUSING).unwrap().product(None).unwrap();
    let view = product.open("manufacturing", &Options::default()).unwrap();
    let made: Vec<&String> = view.setups.iter().flat_map(|setup| &setup.features).collect();
    assert_eq!((view.setups.len(), made.len()), (3, view.features.len() - 1));
    let place = |name: &String| made.iter().position(|made| *made == name).unwrap();
    let pairs =
        view.features[1..].iter().flat_map(|f| f.machining.as_ref().unwrap().after.iter().map(|b| (b, &f.name)));
    assert_eq!(pairs.map(|(before, after)| place(before) < place(after)).collect::<Vec<_>>(), [true]);
}
