//! Each of the nine interactions: a valid model, then the operation that breaks it.

use crate::*;

const HOLE: &str = "add hole blind_hole top=base.top x=30 y=30 diameter=8 depth=20";
const THROUGH: &str = "add hole through_hole top=base.top bottom=base.bottom x=30 y=30 diameter=8";
const SLOT: &str =
    "add slot rectangular_through_slot top=base.top start=base.front end=base.back x=70 width=12 depth=8";

#[test]
fn splitting() {
    let mut model = on_block(&format!("{THROUGH}; add bore blind_hole top=base.front x=60 z=15 diameter=14 depth=50"));
    let hints = refuse(&mut model, "set bore.x=30", &["splitting: hole is split into 2 pieces by bore"]);
    offers(&hints, "set hole.allow=splitting");
}

#[test]
fn disconnection() {
    let under =
        "add under rectangular_through_slot top=base.bottom start=base.front end=base.back x=76 width=12 depth=10";
    let mut model = on_block(&format!("{SLOT}; {under}"));
    let expected = "disconnection: the part falls into 2 pieces: 39600 mm³ of base is cut off by slot and under";
    offers(&refuse(&mut model, "set slot.depth=22", &[expected]), "set slot.depth=19");
}

#[test]
fn boundary_clearance() {
    let mut model = on_block(&format!("{HOLE}; add boss boss bottom=base.top x=60 y=30 diameter=20 height=10"));
    let expected = "boundary_clearance: hole.top is partly covered by boss, but must be open in a blind_hole";
    offers(&refuse(&mut model, "set boss.x=41", &[expected]), "set boss.x=44");
}

#[test]
fn volume_clearance() {
    let step = "add step rectangular_through_step top=base.top side=base.right start=base.front end=base.back width=30 depth=10";
    let pocket = "add pocket rectangular_pocket top=step.floor x=85 y=30 length=20 width=20 depth=5";
    let mut model =
        on_block(&format!("{step}; {pocket}; add pin boss bottom=pocket.floor x=85 y=30 diameter=10 height=5"));
    let expected =
        "volume_clearance: 157.08 mm³ of step is filled by pin, but a rectangular_through_step must stay clear";
    offers(&refuse(&mut model, "set pin.height=7", &[expected]), "set pin.height=5");
    // What is attached to the step itself is meant to be there.
    accept(&mut model, "add stud boss bottom=step.floor x=85 y=8 diameter=6 height=5");
}

#[test]
fn closure() {
    let mut model = on_block(HOLE);
    let expected = "closure: 1005.31 mm³ of hole is a void, closed all round by lid and base";
    let hints = refuse(&mut model, "add lid boss bottom=base.top x=30 y=30 diameter=20 height=5", &[expected]);
    offers(&hints, "attach hole.top=lid.top");
}

#[test]
fn absorption() {
    let mut model =
        on_block(&format!("{HOLE}; add pocket rectangular_pocket top=base.top x=70 y=30 length=20 width=20 depth=22"));
    let hints = refuse(
        &mut model,
        "set pocket.x=30",
        &["absorption: hole is absorbed by pocket, and leaves no face on the part"],
    );
    offers(&hints, "remove hole");
    refuse(&mut model, "set hole.x=130", &["absorption: hole lies outside the part, and leaves no face on it"]);
}

#[test]
fn geometric() {
    let mut model = on_block(THROUGH);
    let pocket = "add pocket rectangular_pocket top=base.bottom x=30 y=30 length=20 width=20 depth=5";
    let expected = "geometric: hole.depth is 30, but only 25 of it is left: the rest is lost to pocket";
    offers(&refuse(&mut model, pocket, &[expected]), "attach hole.bottom=pocket.floor");
    // A chamfer that is attached to the hole is meant to shorten its wall.
    accept(&mut model, "add chamfer mouth_chamfer top=base.top side=hole.side width=1 depth=1");
}

#[test]
fn transmutation() {
    let mut model = on_block(HOLE);
    let expected = "transmutation: hole breaks through base.bottom, and turns from a blind_hole into a through_hole";
    let hints = refuse(&mut model, "set hole.depth=40", &[expected]);
    offers(&hints, "replace hole through_hole bottom=base.bottom depth=none");
    offers(&hints, "set hole.depth=29");
    refuse(&mut model, "set hole.depth=30 hole.tip_angle=118", &[expected]);
}

#[test]
fn transmutation_finds_the_class_in_any_pose() {
    let pocket = "add cut rectangular_pocket top=base.top x=20 y=30 length=20 width=10 depth=5";
    for (start, edit, class, volume) in [
        (pocket, "set cut.x=5", "rectangular_blind_slot", 750.0),
        (pocket, "set cut.width=80", "rectangular_through_slot", 6000.0),
        (pocket, "set cut.depth=35", "rectangular_passage", 6000.0),
        (pocket, "set cut.x=5 cut.y=2", "rectangular_blind_step", 525.0),
        (
            &SLOT.replace("slot ", "cut ").replace("through_cut", "through_slot"),
            "set cut.x=98",
            "rectangular_through_step",
            3840.0,
        ),
    ] {
        let mut model = on_block(start);
        let mut violations = model.apply(&batch(edit), IfInvalid::Hold).unwrap().violations;
        assert!(violations[0].message.ends_with(&format!("into a {class}")), "{:?}", messages(&violations));
        model.add_hints(&[], &mut violations);
        let hint = Operation::batch_text(&violations[0].hints[0]);
        assert!(hint.starts_with(&format!("replace cut {class}")), "{hint}");
        accept(&mut model, &hint);
        near(model.volume(), BLOCK - volume);
    }
}

#[test]
fn topologic() {
    let mut model = on_block(&format!("{HOLE}; {}", SLOT.replace("base.top", "base.bottom").replace("x=70", "x=38")));
    let expected =
        "topologic: hole.bottom must be completely on the boundary in a blind_hole, but part of it is lost to slot";
    offers(&refuse(&mut model, "set slot.depth=12", &[expected]), "set slot.depth=9");
}

#[test]
fn a_held_model_is_mended_step_by_step() {
    let mut model = on_block(&format!("{HOLE}; {SLOT}"));
    let held = model.apply(&batch("set hole.depth=40 slot.width=-1"), IfInvalid::Hold).unwrap();
    assert_eq!(
        messages(model.violations()),
        ["dimension: slot.width is -1, but that of a rectangular_through_slot is at least 0"]
    );
    let second = model.apply(&batch("set slot.width=10"), IfInvalid::Hold).unwrap();
    assert_eq!(model.violations()[0].kind.name(), "transmutation");
    // An edit elsewhere does not make it forget.
    assert!(model.apply(&batch("set slot.depth=5"), IfInvalid::Refuse).unwrap().change.is_none());
    let mut back = model.clone();
    accept(&mut model, "set hole.depth=25");
    near(model.volume(), BLOCK - cylinder(8.0, 25.0) - 4800.0);
    for outcome in [second, held] {
        back.restore(&outcome.change.unwrap().before).unwrap();
    }
    assert!(back.violations().is_empty());
    near(back.volume(), BLOCK - cylinder(8.0, 20.0) - 5760.0);
}
