//! One small part for each kind of feature, read as a machinist would read it.

use refeature::{Options, ViewDocument};
use serde_json::{Value, json};

use crate::assert_close;
use crate::sketch::{DOWN, Point, Sketch, UP, X, Y, block, cylinder, extrusion, revolution, rounded, summary};

/// tan(90° / 4)
const QUARTER: f64 = 0.414_213_562_373_095;

fn exact(part: &Sketch) -> ViewDocument {
    let view = part.recognised(&Options::default());
    assert!(view.consistent, "{:?}", view.unexplained);
    view
}

#[track_caller]
fn assert_reading<const N: usize>(part: &Sketch, sizes: [&str; N], wanted: &[(&str, [f64; N])]) {
    // NaN stands for a size that a feature does not have, and is compared as text.
    assert_eq!(format!("{:?}", summary(&exact(part), sizes)), format!("{wanted:?}"));
}

/// A shape cut down to what is behind some planes, each given by a point and a normal.
fn clipped(mut shape: Value, planes: &[(Point, Point)]) -> Value {
    let clip = |(p, n): &(Point, Point)| {
        let n = n.map(|c| c / n.iter().map(|c| c * c).sum::<f64>().sqrt());
        json!([n[0], n[1], n[2], n[0] * p[0] + n[1] * p[1] + n[2] * p[2]])
    };
    shape["clip"] = planes.iter().map(clip).collect();
    shape
}

/// A profile in (x, z), right through the plate along y.
fn across(profile: &[Point]) -> Value {
    extrusion([0.0, 60.0, 0.0], [X, Y.map(|c| -c)], 60.0, profile)
}

const NONE: f64 = f64::NAN;

#[test]
fn a_drafted_pocket_is_one_pocket() {
    let lean = -5f64.to_radians().tan();
    let (near, far) = ([20.0, 15.0, 18.0], [80.0, 45.0, 18.0]);
    let walls =
        [(near, [-1.0, 0.0, lean]), (near, [0.0, -1.0, lean]), (far, [1.0, 0.0, lean]), (far, [0.0, 1.0, lean])];
    let part = Sketch::plate().minus(clipped(block([10.0, 5.0, 18.0], [90.0, 55.0, 30.0]), &walls));
    assert_reading(&part, ["length", "width", "depth", "draft"], &[("rectangular_pocket", [60.0, 30.0, 12.0, 5.0])]);
}

#[test]
fn a_drafted_boss_with_a_fillet_is_cleared_in_one() {
    let boss = revolution([50.0, 30.0, 30.0], UP, &[[0.0, 0.0], [12.0, 0.0], [11.0, 20.0], [0.0, 20.0]]);
    assert_reading(&Sketch::plate().plus(boss), ["depth", "draft"], &[("clearing", [20.0, 2.862])]);
    let mut filleted = revolution([50.0, 30.0, 30.0], UP, &[]);
    filleted["profile"] = json!([[[0, 0, 0], [15, 0, -QUARTER], [12, 3, 0], [12, 20, 0], [0, 20, 0]]]);
    assert_reading(&Sketch::plate().plus(filleted), ["depth", "floor_radius"], &[("clearing", [20.0, 3.0])]);
}

#[test]
fn a_slot_with_radii_in_its_corners_is_not_taken_apart() {
    let profile = [
        [40.0, 30.0, 0.0],
        [40.0, 18.0, QUARTER],
        [43.0, 15.0, 0.0],
        [57.0, 15.0, QUARTER],
        [60.0, 18.0, 0.0],
        [60.0, 30.0, 0.0],
    ];
    let part = Sketch::plate().minus(across(&profile));
    assert_reading(&part, ["width", "depth", "corner_radius"], &[("slot", [20.0, 15.0, 3.0])]);
}

#[test]
fn chamfers_on_the_mouth_of_a_slot_are_not_a_v_slot() {
    let vee = across(&[[38.0, 30.0, 0.0], [50.0, 18.0, 0.0], [62.0, 30.0, 0.0]]);
    let part = Sketch::plate().minus(block([40.0, 0.0, 15.0], [60.0, 60.0, 30.0])).minus(vee);
    let wanted = [("rectangular_through_slot", [20.0, 15.0]), ("chamfer", [2.0, 2.0]), ("chamfer", [2.0, 2.0])];
    assert_reading(&part, ["width", "depth"], &wanted);
}

#[test]
fn slots_off_the_middle_share_a_floor() {
    let part = Sketch::plate()
        .minus(block([0.0, 18.0, 15.0], [100.0, 42.0, 30.0]))
        .minus(block([12.0, 0.0, 15.0], [22.0, 60.0, 30.0]));
    let wanted = [("rectangular_through_slot", [24.0, 100.0]), ("rectangular_through_slot", [10.0, 60.0])];
    assert_reading(&part, ["width", "length"], &wanted);
}

#[test]
fn three_chamfers_and_their_corner_are_one_chain() {
    let planes = [
        ([100.0, 0.0, 27.0], [1.0, 0.0, 1.0]),
        ([0.0, 60.0, 27.0], [0.0, 1.0, 1.0]),
        ([100.0, 57.0, 0.0], [1.0, 1.0, 0.0]),
        ([100.0, 57.0, 27.0], [1.0, 1.0, 1.0]),
    ];
    let part = Sketch::new(clipped(block([0.0; 3], [100.0, 60.0, 30.0]), &planes));
    assert_reading(&part, ["width"], &[("chamfer_chain", [3.0])]);
}

#[test]
fn a_flat_in_the_corner_of_a_pocket_does_not_hide_it() {
    let pocket = clipped(block([20.0, 15.0, 18.0], [80.0, 45.0, 30.0]), &[([20.0, 0.0, 20.0], [-1.0, 0.0, -1.0])]);
    assert_reading(
        &Sketch::plate().minus(pocket),
        ["length", "width", "depth"],
        &[("rectangular_pocket", [60.0, 30.0, 12.0])],
    );
}

#[test]
fn nested_and_overlapping_pockets_keep_their_own_sizes() {
    let part = Sketch::plate()
        .minus(rounded([10.0, 10.0, 22.0], [70.0, 40.0, 30.0], 5.0))
        .minus(rounded([16.0, 15.0, 10.0], [40.0, 35.0, 30.0], 3.0))
        .minus(rounded([60.0, 30.0, 16.0], [92.0, 52.0, 30.0], 4.0));
    let mut pockets = summary(&exact(&part), ["length", "width", "depth", "corner_radius"]);
    pockets.sort_by(|a, b| a.1[0].total_cmp(&b.1[0]));
    let sizes = [[24.0, 20.0, 12.0, 3.0], [32.0, 22.0, 14.0, 4.0], [60.0, 30.0, 8.0, 5.0]];
    assert_eq!(pockets, sizes.map(|sizes| ("rounded_rectangular_pocket".to_owned(), sizes)));
}

#[test]
fn a_hole_is_one_feature_whatever_its_steps() {
    let steps = [[0.0, 0.0], [8.0, 0.0], [7.0, 1.0], [7.0, 6.0], [4.0, 6.0], [4.0, 20.0], [0.0, 24.0]];
    let part = Sketch::plate().minus(revolution([30.0, 30.0, 30.0], DOWN, &steps));
    let sizes = ["diameter", "depth", "counterbore_diameter", "countersink_diameter", "tip_angle"];
    assert_reading(&part, sizes, &[("deburred_counterbored_blind_hole", [8.0, 20.0, 14.0, 16.0, 90.0])]);
}

#[test]
fn a_turned_part_has_a_profile_and_grooves_inside_and_out() {
    let outside =
        [[20.0, 0.0], [20.0, 20.0], [17.0, 20.0], [17.0, 23.0], [20.0, 23.0], [20.0, 35.0], [14.0, 42.0], [14.0, 70.0]];
    let inside = [[8.0, 70.0], [8.0, 50.0], [10.0, 50.0], [10.0, 46.0], [8.0, 46.0], [8.0, 0.0]];
    let part = Sketch::new(revolution([0.0; 3], UP, &[&outside[..], &inside].concat()));
    let wanted = [("turned_groove", [34.0]), ("through_hole", [NONE]), ("turned_profile", [28.0]), ("groove", [16.0])];
    let mut found = summary(&exact(&part), ["inner_diameter"]);
    found.sort_by_key(|feature| wanted.iter().position(|wanted| wanted.0 == feature.0));
    assert_eq!(format!("{found:?}"), format!("{wanted:?}"));
}

#[test]
fn a_hexagon_on_a_bar_is_an_outer_profile() {
    let corner = |k: u8| (f64::from(k) * 60.0).to_radians().sin_cos();
    let hexagon: Vec<Point> = (0..6).map(corner).map(|(sin, cos)| [10.0 * cos, 10.0 * sin, 0.0]).collect();
    let bolt = Sketch::new(extrusion([0.0; 3], [X, UP], 7.0, &hexagon)).plus(cylinder([0.0, 0.0, 7.0], UP, 10.0, 33.0));
    assert_reading(&bolt, [], &[("outer_profile", []), ("turned_profile", [])]);
}

#[test]
fn a_plate_with_a_half_round_end_is_exact() {
    let outline = [[0.0, 0.0, 0.0], [60.0, 0.0, 1.0], [60.0, 40.0, 0.0], [0.0, 40.0, 0.0]];
    let view = exact(&Sketch::new(extrusion([0.0; 3], [X, UP], 10.0, &outline)));
    assert_eq!(view.features.len(), 2);
}

#[test]
fn a_profile_in_two_pieces_or_pinched_makes_two_cells() {
    let mut apart = block([0.0; 3], [10.0, 10.0, 5.0]);
    apart["profile"] = json!([[[0, 0, 0], [10, 0, 0], [10, 10, 0], [0, 10, 0]], [[20, 0, 0], [30, 0, 0], [20, 10, 0]]]);
    let pinched = [[0.0, 0.0, -1.0], [20.0, 0.0, 0.0], [20.0, 10.0, 0.0], [0.0, 10.0, 0.0]];
    for shape in [apart, extrusion([0.0; 3], [X, UP], 5.0, &pinched)] {
        assert_eq!(Sketch::new(shape).product("sketch").cells().len(), 2);
    }
}

#[test]
fn ribs_are_not_cleared_in_slices() {
    let part = Sketch::new(block([0.0; 3], [100.0, 60.0, 6.0]))
        .plus(block([20.0, 8.0, 6.0], [24.0, 52.0, 30.0]))
        .plus(block([70.0, 8.0, 6.0], [74.0, 52.0, 24.0]));
    let found = summary(&exact(&part), []);
    assert!(found.len() <= 3, "{found:?}");
}

#[test]
fn the_depth_of_a_step_runs_the_way_that_the_stock_is_thinnest() {
    let part = Sketch::plate().minus(block([60.0, 0.0, 18.0], [100.0, 60.0, 30.0]));
    assert_reading(&part, ["width", "depth"], &[("rectangular_through_step", [40.0, 12.0])]);
}

#[test]
fn a_half_cylinder_in_two_pieces_is_no_hole() {
    let part = Sketch::plate()
        .minus(cylinder([0.0, 30.0, 30.0], X, 10.0, 100.0))
        .minus(block([40.0, 0.0, 15.0], [50.0, 60.0, 30.0]));
    assert_reading(&part, ["width"], &[("rectangular_through_slot", [10.0]), ("circular_through_slot", [10.0])]);
}

#[test]
fn what_is_left_of_a_hole_does_not_swallow_the_feature_that_crosses_it() {
    let part = Sketch::plate().minus(block([30.0, 20.0, 0.0], [60.0, 40.0, 30.0])).minus(cylinder(
        [58.0, 30.0, 0.0],
        UP,
        10.0,
        30.0,
    ));
    assert_reading(&part, [], &[("rectangular_passage", []), ("through_hole", [])]);
}

#[test]
fn a_chamfer_that_ends_on_a_wall_leaves_its_step_a_step() {
    let chamfer = extrusion([70.0, 0.0, 20.0], [Y, X], 30.0, &[[0.0, 0.0, 0.0], [0.0, -2.0, 0.0], [2.0, 0.0, 0.0]]);
    let part = Sketch::plate().minus(block([70.0, 0.0, 20.0], [100.0, 60.0, 30.0])).minus(chamfer);
    assert_reading(&part, ["length"], &[("rectangular_through_step", [60.0]), ("chamfer", [30.0])]);
}

#[test]
fn three_walls_that_open_into_a_bore_are_a_keyway_unless_they_are_lopsided() {
    for (y, class) in [(27.0, "rectangular_through_slot"), (31.0, "rectangular_passage")] {
        let part = Sketch::plate()
            .minus(cylinder([50.0, 30.0, 0.0], UP, 24.0, 30.0))
            .minus(block([55.0, y, 0.0], [65.0, y + 6.0, 30.0]));
        assert!(exact(&part).features.iter().any(|feature| feature.class == class), "{class}");
    }
}

#[test]
fn a_slanted_floor_between_curved_walls_is_a_ramp() {
    let pocket = clipped(cylinder([50.0, 30.0, 10.0], UP, 30.0, 20.0), &[([50.0, 30.0, 20.0], [0.2, 0.0, -1.0])]);
    let view = exact(&Sketch::plate().minus(pocket));
    let ramp = view.features.iter().find(|feature| feature.class == "ramp").unwrap();
    assert_close(ramp.parameter("angle").unwrap(), 0.2_f64.atan().to_degrees());
    assert_close(ramp.parameter("depth").unwrap(), 13.0);
}

#[test]
fn a_slope_has_the_sizes_of_its_face() {
    // It falls by 12.8 over the last 64 of the plate.
    for (from, to, class) in [(0.0, 60.0, "facing"), (20.0, 30.0, "slot")] {
        let over = clipped(block([0.0, from, 0.0], [100.0, to, 30.0]), &[([36.0, 0.0, 30.0], [-0.2, 0.0, -1.0])]);
        assert_reading(&Sketch::plate().minus(over), ["length", "width"], &[(class, [65.267, to - from])]);
    }
}
