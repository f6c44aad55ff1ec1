//! The same solid, in whatever order its features were made.

use crate::*;

/// Bidarra and Bronsvoort (2000), figure 18.
const CROSSING: [&str; 3] = [
    "add slot1 rectangular_through_slot top=base.top start=base.front end=base.back x=50 width=30 depth=20",
    "add slot2 rectangular_through_slot top=base.top start=base.left end=base.right x='30 from base.front' width=10 depth=6",
    "add rib rib bottom=slot1.floor start=base.front length=60 x=50 width=4 height=10; set rib.start='flush with base.front'",
];

fn in_both_orders(edit: &str, volume: f64, last: &str) {
    for order in [[0, 1, 2], [1, 0, 2], [0, 2, 1]] {
        let mut model = on_block("");
        order.into_iter().for_each(|index| drop(accept(&mut model, CROSSING[index])));
        accept(&mut model, edit);
        for model in [&model, &afresh(&model.design())] {
            near(model.volume(), volume);
            assert_eq!(model.features().last().unwrap().name, last);
        }
    }
}

#[test]
fn the_feature_that_causes_an_overlap_prevails() {
    in_both_orders("set slot2.depth=13", BLOCK - 36_000.0 - 9100.0 + 2400.0 - 120.0, "slot2");
    in_both_orders("set slot1.depth=13", BLOCK - 23_400.0 - 4200.0 + 2400.0, "rib");
}

#[test]
fn a_relation_lasts_as_long_as_the_overlap_and_can_be_turned_round() {
    let mut model = on_block(&CROSSING.join("\n"));
    accept(&mut model, "set slot2.depth=13");
    let cut = model.volume();
    accept(&mut model, "set rib.width=5; set rib.width=4 rib.x=51");
    near(model.volume(), cut);
    accept(&mut model, "set rib.after=slot2");
    near(model.volume(), cut + 120.0);
    accept(&mut model, "set slot2.depth=6");
    accept(&mut model, "set slot2.depth=13");
    near(model.volume(), cut);
    let mistake = model.apply(&batch("set slot1.after=rib"), IfInvalid::Refuse).unwrap_err();
    assert_eq!(mistake.to_string(), "slot1.after: rib has to come after slot1, not before it");
}

#[test]
fn features_that_come_at_once_are_not_ordered_as_they_are_written() {
    for order in [[0, 1, 2], [2, 1, 0], [1, 2, 0]] {
        let model = on_block(&format!("{}; set slot2.depth=13", order.map(|index| CROSSING[index]).join("\n")));
        near(model.volume(), BLOCK - 36_000.0 - 9100.0 + 2400.0 - 120.0);
    }
}

#[test]
fn a_feature_is_attached_to_one_made_later() {
    let mut model = on_block("add hole through_hole top=base.top bottom=base.bottom x=20 y=30 diameter=8");
    accept(&mut model, "add boss boss bottom=base.top x=70 y=30 diameter=20 height=10");
    accept(&mut model, "attach hole.top=boss.top; set hole.x=70");
    near(model.volume(), BLOCK + cylinder(20.0, 10.0) - cylinder(8.0, 40.0));
    let names: Vec<String> = model.features().into_iter().map(|one| one.name).collect();
    assert_eq!(names, ["base", "boss", "hole"]);
}
