//! Draft and floor radii on drawn extrusions.

use std::f64::consts::PI;

use refeature_modelling::{IfInvalid, Model};

use crate::{BLOCK, accept, batch, messages, on_block};

fn pocket(class: &str, settings: &str) -> Model {
    on_block(&format!("add p {class} top=base.top x=50 y=30 length=40 width=20 depth=10 {settings}"))
}

#[track_caller]
fn assert_removes(model: &Model, volume: f64) {
    assert!((BLOCK - model.volume() - volume).abs() < 1e-3, "{} and not {volume}", BLOCK - model.volume());
}

#[test]
fn draft_widens_a_pocket_from_its_floor() {
    let by = 10.0 * 5_f64.to_radians().tan();
    assert_removes(&pocket("rectangular_pocket", "draft=5"), 10.0 * (800.0 + 60.0 * by + 4.0 * by * by / 3.0));
    let (area, perimeter) = (800.0 - 16.0 * (4.0 - PI), 120.0 - 8.0 * (4.0 - PI));
    let rounded = pocket("rounded_rectangular_pocket", "corner_radius=4 draft=5");
    assert_removes(&rounded, 10.0 * (area + perimeter * by / 2.0 + PI * by * by / 3.0));
}

#[test]
fn a_floor_radius_follows_its_pocket_and_may_equal_the_corners() {
    let mut model = pocket("rounded_rectangular_pocket", "corner_radius=3 floor_radius=1");
    accept(&mut model, "set p.floor_radius=3 p.length=46");
    // An upright part, and under it a slab, quarter cylinders and eighths of a ball.
    let above = 7.0 * (46.0 * 20.0 - 9.0 * (4.0 - PI));
    assert_removes(&model, above + 40.0 * 14.0 * 3.0 + 108.0 * PI * 9.0 / 4.0 + 2.0 * PI * 27.0 / 3.0);
}

#[test]
fn a_floor_radius_that_has_no_room_is_refused() {
    let mut model = pocket("rounded_rectangular_pocket", "corner_radius=3 floor_radius=1 draft=2");
    let outcome = model.apply(&batch("set p.floor_radius=4"), IfInvalid::Refuse).unwrap();
    assert!(messages(&outcome.violations)[0].contains("p has no room"), "{:?}", messages(&outcome.violations));
}

#[test]
fn a_lip_round_a_pocket_and_a_window_in_its_drafted_wall_are_meant() {
    let mut model = pocket("rectangular_pocket", "draft=3");
    accept(&mut model, "add lip rectangular_pocket top=base.top x=50 y=30 length=46 width=26 depth=2");
    accept(
        &mut model,
        "add port through_hole top=base.front bottom=p.front x='50 from base.left' y='24 from base.bottom' diameter=3",
    );
}
