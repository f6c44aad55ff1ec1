//! Features that are made from others: shells, mirrors, patterns of several features, and chains along edges.

use std::f64::consts::PI;

use refeature_modelling::{IfInvalid, Model};

use crate::{BLOCK, LIBRARY, accept, afresh, batch, cylinder, model_in, near, offers, on_block, refuse};

/// What a round of radius 1 takes from a square edge, and how far from both faces its centroid is.
const SPANDREL: f64 = 1.0 - PI / 4.0;
const CENTROID: f64 = (10.0 - 3.0 * PI) / (12.0 - 3.0 * PI);
const POST: &str = "add post boss bottom=base.top x=20 y=15 diameter=10 height=8
                    add screw blind_hole top=post.top axis=post.axis diameter=4 depth=6";

#[track_caller]
fn has_volume(model: &Model, volume: f64) {
    near(model.volume(), volume);
    near(afresh(&model.design()).volume(), volume);
}

fn mistake(model: &mut Model, text: &str) -> String {
    model.apply(&batch(text), IfInvalid::Refuse).unwrap_err().to_string()
}

#[test]
fn a_shell_follows_its_feature_and_others_stand_in_it() {
    let mut model = on_block("add inside shell open=base.top thickness=2");
    has_volume(&model, BLOCK - 96.0 * 56.0 * 28.0);
    accept(&mut model, "add post boss bottom=inside.bottom x=20 y=20 diameter=6 height=10");
    accept(&mut model, "set base.length=80 inside.thickness=3 inside.open=base.top,base.left");
    has_volume(&model, 80.0 * 60.0 * 30.0 - 77.0 * 54.0 * 27.0 + cylinder(6.0, 10.0));
    near(model.origin("post").unwrap().z, 3.0);
    let message = "dimension: inside.thickness is 31, and base has no room for such a wall";
    offers(&refuse(&mut model, "set inside.thickness=31", &[message]), "set inside.thickness=15.5");
}

#[test]
fn a_shell_of_a_turned_part_keeps_its_axis_and_loses_small_radii() {
    let profile = "[[0, 0], [19, 0, 90], [20, 1], { face = 'rim', from = [20, 30] }, [0, 30]]";
    let text = format!("add cup revolved_base profile=\"{profile}\"; add inside shell open=cup.rim thickness=2");
    let round = SPANDREL * 2.0 * PI * (20.0 - CENTROID);
    has_volume(&model_in(&LIBRARY, &text), cylinder(40.0, 30.0) - round - cylinder(36.0, 28.0));
}

#[test]
fn a_mirror_image_is_left_handed_and_can_be_repeated() {
    let mut model = on_block(
        "add p pocket top=base.top x=10 y=10 depth=5 profile='[[0, 0], [20, 0, 60], [0, 10]]'
         add m mirror of=p about=base.left offset='base.length / 2'",
    );
    let one = (BLOCK - model.volume()) / 2.0;
    let image = |model: &Model| model.features().into_iter().find(|it| it.name == "m[2]").unwrap().shapes[0].clone();
    assert!(
        image(&model).holds([89.0, 19.0, 27.0].into(), 0.0) && !image(&model).holds([71.0, 19.0, 27.0].into(), 0.0)
    );
    accept(&mut model, "add both mirror of=m about=base.front offset=30; set base.length=120");
    near(image(&model).bounds().max.x, 110.0);
    has_volume(&model, 120.0 * 60.0 * 30.0 - 4.0 * one);
}

#[test]
fn a_pattern_repeats_several_features_together() {
    let mut model = on_block(&format!("{POST}; add row linear_pattern of=post,screw from=base.left count=3 pitch=25"));
    let (post, screw) = (cylinder(10.0, 8.0), cylinder(4.0, 6.0));
    has_volume(&model, BLOCK + 3.0 * (post - screw));
    accept(&mut model, "set row.count=2 row.from=base.front");
    has_volume(&model, BLOCK + 2.0 * (post - screw));
    assert_eq!(mistake(&mut model, "set row_screw.count=3"), "row_screw.count: it follows row; set that instead");
    assert_eq!(mistake(&mut model, "set row.of=screw,post"), "row.of: name post first, since screw is built on it");
    accept(&mut model, "add image mirror of=row about=base.left offset=50");
    has_volume(&model, BLOCK + 4.0 * (post - screw));
    accept(&mut model, "remove image");
    let change = accept(&mut model, "set row.of=post").change.unwrap();
    has_volume(&model, BLOCK + 2.0 * post - screw);
    model.restore(&change.before).unwrap();
    accept(&mut model, "remove row");
    has_volume(&model, BLOCK + post - screw);
}

#[test]
fn a_chamfer_goes_round_a_face_and_follows_it() {
    let mut model = on_block("add edge chamfer_chain between=base.top and=base.walls width=2");
    has_volume(&model, BLOCK - (2.0 * 320.0 - 4.0 * 8.0 / 3.0));
    accept(&mut model, "set base.length=80 edge.depth=3");
    has_volume(&model, 80.0 * 60.0 * 30.0 - (3.0 * 280.0 - 4.0 * 4.0));
    assert_eq!(model.value("edge.depth"), Some(3.0));
    let outcome = model.apply(&batch("set edge.depth=31"), IfInvalid::Refuse).unwrap();
    assert!(outcome.violations[0].message.contains("no room for that on the edge at"), "{:?}", outcome.violations);
}

#[test]
fn rounds_meet_in_balls() {
    let [a, b, c] = [90.0, 50.0, 20.0];
    let rounded = a * b * c + 10.0 * (a * b + b * c + a * c) + 25.0 * PI * (a + b + c) + 4.0 * PI * 125.0 / 3.0;
    has_volume(&on_block("add edges round_chain between=base radius=5"), rounded);
    // The same by Steiner's formula, for a frustum whose faces are square to none.
    let model = model_in(
        &LIBRARY,
        "add base block length=40 width=40 height=20 draft=10; add r round_chain between=base radius=3",
    );
    let (lean, radius) = (10_f64.to_radians(), 3.0);
    let (foot, height) = (40.0 - 2.0 * radius * (lean.tan() + 1.0 / lean.cos()), 14.0);
    let top = foot - 2.0 * height * lean.tan();
    let volume = height * (foot * foot + foot * top + top * top) / 3.0;
    let area = foot * foot + top * top + 2.0 * (foot + top) * height / lean.cos();
    let slant = height * (1.0 + 2.0 * lean.tan().powi(2)).sqrt();
    let turns = 4.0 * (foot * (PI / 2.0 + lean) + top * (PI / 2.0 - lean) + slant * lean.sin().powi(2).acos());
    has_volume(&model, volume + area * radius + turns * radius * radius / 2.0 + 4.0 * PI * 27.0 / 3.0);
}

#[test]
fn a_fillet_runs_round_the_foot_of_any_protrusion() {
    let foot = "add foot fillet_chain between=p.walls and=base.top radius=2";
    let pad =
        on_block(&format!("add p obround_protrusion bottom=base.top x=50 y=30 length=30 width=10 height=8; {foot}"));
    let path = 40.0 + 2.0 * PI * (5.0 + 2.0 * CENTROID);
    has_volume(&pad, BLOCK + 8.0 * (200.0 + 25.0 * PI) + 4.0 * SPANDREL * path);
    let pad = on_block(&format!(
        "add p rectangular_protrusion bottom=base.top x=50 y=30 length=30 width=10 height=8; {foot}"
    ));
    has_volume(&pad, BLOCK + 2400.0 + 4.0 * SPANDREL * (80.0 + 16.0 * CENTROID));
    // A half cylinder, whose two corners are turned about.
    let pad = on_block(&format!(
        "add p protrusion bottom=base.top x=50 y=30 height=8 profile='[[10, 0, 180], [-10, 0]]'; {foot}"
    ));
    has_volume(&pad, BLOCK + 400.0 * PI + 4.0 * SPANDREL * (20.0 + 10.0 * PI + 4.0 * PI * CENTROID));
}

#[test]
fn edges_are_broken_at_any_angle_and_between_any_features() {
    let wedge = "add base extruded_base height=10 profile='[[0, 0], [40, 0], [0, 30]]'";
    let model = model_in(&LIBRARY, &format!("{wedge}; add r round_chain between=base.side1 and=base.side2 radius=2"));
    let angle = 0.75_f64.atan();
    has_volume(&model, 6000.0 - 40.0 * (1.0 / (angle / 2.0).tan() - (PI - angle) / 2.0));
    let model = on_block(
        "add p rectangular_pocket top=base.top x=50 y=30 length=40 width=20 depth=10
         add mouth chamfer_chain between=base.top and=p width=1
         add inner fillet_chain between=p radius=3",
    );
    assert!(model.volume() > BLOCK - 8000.0 && model.violations().is_empty());
    let mut model = on_block("add h through_hole top=base.top bottom=base.bottom x=50 y=30 diameter=10");
    accept(&mut model, "add deburr chamfer_chain between=h and=base width=1");
    has_volume(&model, BLOCK - cylinder(10.0, 30.0) - 2.0 * PI * (5.0 + 1.0 / 3.0));
    let message = "dependency: f: those faces meet in no sharp, concave edge";
    refuse(&mut model, "add f fillet_chain between=base radius=1", &[message]);
}

#[test]
fn a_profile_may_be_a_spline_through_points() {
    let points = (1..24).map(|k| f64::from(k) * PI / 12.0).map(|a| format!("['r * {}', {}]", a.cos(), 10.0 * a.sin()));
    let profile = format!("[{{ from = ['r', 0], through = [{}] }}]", Vec::from_iter(points).join(", "));
    let mut model =
        on_block(&format!("define r=20; add cam pocket top=base.top x=50 y=30 depth=5 profile=\"{profile}\""));
    for radius in [20.0, 15.0] {
        accept(&mut model, &format!("set r={radius}"));
        assert!(((BLOCK - model.volume()) / (PI * radius * 10.0 * 5.0) - 1.0).abs() < 1e-3);
    }
}

#[test]
fn a_protrusion_narrows_by_its_draft() {
    let model = on_block("add p boss bottom=base.top x=50 y=30 diameter=20 height=10 draft=5");
    let top = 10.0 - 10.0 * 5_f64.to_radians().tan();
    has_volume(&model, BLOCK + PI * 10.0 * (100.0 + 10.0 * top + top * top) / 3.0);
}
