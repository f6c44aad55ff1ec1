//! Attaching, positioning, algebra, strengths, and what is said when there is too much or too little of them.

use crate::*;

const HOLE: &str = "add hole blind_hole top=base.top x='20 from base.left' y='25 from base.back' diameter=8 depth=12";
const SLOT: &str =
    "add slot rectangular_through_slot top=base.top start=base.front end=base.back x=70 width=12 depth=8";

#[test]
fn features_follow_the_faces_that_they_refer_to() {
    let mut model = on_block(&format!("define wall=5; {HOLE}; set hole.depth='base.height - wall'"));
    accept(&mut model, "set base.height=40 base.width=80 wall=4 hole.x=22");
    stands_at(&model, "hole", [22.0, 55.0, 40.0]);
    assert_eq!(model.value("hole.depth"), Some(36.0));
}

#[test]
fn coaxial_coplanar_and_angle() {
    let mut model = on_block(
        "add boss boss bottom=base.top x=30 y=30 diameter=20 height=10
         add bore through_hole top=boss.top bottom=base.bottom axis='coaxial with boss.side' diameter=8
         add pad rectangular_protrusion bottom=base.top front='flush with base.front' left='5 beyond boss.yz' length=10 width=8 height=3
         add turned rectangular_pocket top=base.top x=70 y=30 turn='30 degrees to base.front' length=20 width=10 depth=5",
    );
    accept(&mut model, "set boss.x=35 boss.height=12");
    stands_at(&model, "bore", [35.0, 30.0, 42.0]);
    stands_at(&model, "pad", [35.0, 4.0, 30.0]);
    let features = model.features();
    let frame = *features.iter().find(|one| one.name == "turned").unwrap().shapes[0].sweep.frame();
    near(frame.x.y.atan2(frame.x.x).to_degrees(), 30.0);
    near(model.volume(), BLOCK + cylinder(20.0, 12.0) - cylinder(8.0, 42.0) + 240.0 - 1000.0);
}

#[test]
fn a_tilted_base_takes_its_features_along() {
    let mut model = on_block(HOLE);
    accept(&mut model, "set base.turn=90 base.x=7");
    stands_at(&model, "hole", [-28.0, 20.0, 30.0]);
}

#[test]
fn an_equation_works_in_both_directions() {
    let mut model = on_block(&format!("{SLOT}; {HOLE}; constrain same 'hole.depth == slot.depth'"));
    let depths = |model: &Model| ["hole.depth", "slot.depth"].map(|name| model.value(name).unwrap());
    assert_eq!(depths(&model), [8.0; 2]);
    accept(&mut model, "set slot.depth=10");
    assert_eq!((depths(&model), model.overruled()), ([10.0; 2], vec!["hole.depth".to_owned()]));
    accept(&mut model, "set hole.depth=14");
    assert_eq!((depths(&model), model.overruled()), ([14.0; 2], vec!["slot.depth".to_owned()]));
    accept(&mut model, "remove same");
    assert_eq!(depths(&model), [14.0, 10.0]);
}

#[test]
fn an_equation_can_drive_the_feature_that_another_is_built_on() {
    let mut model = on_block(&format!("{HOLE}; constrain floor 'base.height ^ 2 == hole.depth ^ 2 + 81'"));
    accept(&mut model, "set hole.depth=40");
    stands_at(&model, "hole", [20.0, 35.0, 41.0]);
}

#[test]
fn the_stronger_constraint_wins() {
    let mut model = on_block(&format!("{HOLE}; constrain w 'hole.depth == 5' weak"));
    for (edit, depth, overruled) in [
        ("set hole.diameter=9", 12.0, "w"),
        ("constrain m 'hole.depth == 6' medium", 6.0, "hole.depth w"),
        ("constrain s 'hole.depth == 7' strong", 7.0, "hole.depth m w"),
        ("constrain r 'hole.depth == 8'", 8.0, "hole.depth m s w"),
        ("remove r s m; set hole.depth=none", 5.0, ""),
    ] {
        accept(&mut model, edit);
        assert_eq!((model.value("hole.depth"), model.overruled().join(" ").as_str()), (Some(depth), overruled));
    }
}

#[test]
fn an_overconstrained_model_names_the_constraints_to_blame() {
    let mut model =
        on_block(&format!("{SLOT}; {HOLE}; constrain a 'hole.depth == slot.depth'; constrain b 'slot.depth == 9'"));
    let expected = "overconstrained: c (`hole.depth == 10`) conflicts with a (`hole.depth == slot.depth`) and b (`slot.depth == 9`)";
    offers(&refuse(&mut model, "constrain c 'hole.depth == 10'", &[expected]), "remove b");
    refuse(&mut model, "set slot.depth=5", &["overconstrained: `slot.depth = 5` conflicts with b (`slot.depth == 9`)"]);
    let expected = "overconstrained: `hole.y = 25 from base.back` conflicts with `hole.z = 10 from base.front`";
    refuse(&mut model, "set hole.z='10 from base.front'", &[expected]);
    let expected =
        "overconstrained: `slot.end = base.left` conflicts with `slot.top = base.top` and `slot.start = base.front`";
    refuse(&mut model, "attach slot.end=base.left", &[expected]);
}

#[test]
fn an_underconstrained_model_names_the_freedom_that_is_left() {
    let mut model = on_block(HOLE);
    let hints = refuse(&mut model, "set hole.y=none", &["underconstrained: hole can still move along the world's y"]);
    offers(&hints, "set hole.y=\"30 from base.front\"");
    let hints = refuse(
        &mut model,
        "add bore through_hole top=base.top x=60 y=30",
        &["underconstrained: bore has no diameter and depth"],
    );
    offers(&hints, "attach bore.bottom=base.bottom; set bore.diameter=8");
    let nut = "add nut six_sided_pocket top=base.top axis=hole.axis across_flats=13 depth=4; attach hole.top=base.top";
    refuse(
        &mut model,
        &format!("{nut}; set hole.allow=geometric"),
        &["underconstrained: nut can still turn about the world's z"],
    );
}

#[test]
fn a_later_setting_supersedes_a_size() {
    let mut model = on_block("add hole through_hole top=base.top x=20 y=20 diameter=8 depth=30");
    accept(&mut model, "attach hole.bottom=base.bottom; set base.height=35");
    assert_eq!(model.value("hole.depth"), Some(35.0));
}

#[test]
fn limits_are_checked() {
    let mut model = on_block(&format!("{HOLE}; constrain wall 'base.height - hole.depth >= 4'"));
    let expected = "dimension: wall needs base.height - hole.depth >= 4, but base.height is 30 and hole.depth is 28";
    offers(&refuse(&mut model, "set hole.depth=28", &[expected]), "set hole.depth=26");
    refuse(
        &mut model,
        "set hole.diameter=0",
        &["dimension: hole has no volume, with diameter 0, depth 12 and tip_length 0"],
    );
}

#[test]
fn dependencies_must_be_there_and_have_no_cycle() {
    let mut model =
        on_block(&format!("{SLOT}; add hole blind_hole top=slot.floor x='6 from slot.left' y=30 diameter=5 depth=5"));
    let expected = "dependency: hole depends through hole.top and hole.x on slot, which is removed";
    let hints = refuse(&mut model, "remove slot", &[expected]);
    offers(&hints, "set hole.top=base.top hole.x=\"30 from base.right\"");
    offers(&hints, "remove hole");
    refuse(&mut model, "set slot.depth=hole.depth", &["dependency: hole and slot depend on each other"]);
}

#[test]
fn a_slip_is_a_mistake_and_not_a_violation() {
    let mut model = on_block(HOLE);
    for (edit, expected) in [
        (
            "attach hole.top=base.tpo",
            "hole.top: base has no face `tpo`; it has bottom, top, front, right, back and left; did you mean `top`?",
        ),
        ("set hole.depth=wall", "hole.depth: there is no named parameter `wall`"),
        ("set hole.depth=1,5", "hole.depth: unexpected `,5` in `1,5`; write 1.5, with a decimal point"),
        ("set hoel.depth=1", "hoel: there is no feature of that name; did you mean `hole`?"),
        (
            "set hole.x=base.width",
            "hole.x: base.width is a size and not a face; as a distance, write `base.width from FEATURE.FACE`",
        ),
        ("add hole boss", "hole: that name is taken"),
        ("remove hole base", "a model needs at least one feature"),
    ] {
        let before = model.design();
        assert_eq!(model.apply(&batch(edit), IfInvalid::Hold).unwrap_err().to_string(), expected);
        assert_eq!(model.design(), before);
    }
    near(model.volume(), BLOCK - cylinder(8.0, 12.0));
}

#[test]
fn an_edit_solves_and_evaluates_only_what_it_touches() {
    let boss = "add boss boss bottom=base.top x=45 y=30 diameter=16 height=10";
    let mut model =
        on_block(&format!("{SLOT}; {HOLE}; {boss}; add tap blind_hole top=boss.top axis=boss.axis diameter=5 depth=6"));
    let outcome = accept(&mut model, "set hole.depth=15");
    assert_eq!((outcome.solved, outcome.moved, outcome.checked), (1, vec!["hole".to_owned()], 2));
    let outcome = accept(&mut model, "set boss.diameter=18");
    assert_eq!((outcome.solved, outcome.moved), (2, vec!["boss".to_owned()]));
    assert_eq!(accept(&mut model, "set boss.height=12").moved, ["boss", "tap"]);
}
