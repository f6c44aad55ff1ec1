//! Every class of the design view makes the volume that it should, and a user's own class works like them.

use std::f64::consts::PI;

use crate::*;

#[test]
fn every_class_makes_its_volume() {
    let (on, cut, through) =
        ("bottom=base.top x=50 y=30", "top=base.top x=50 y=30", "top=base.top bottom=base.bottom x=50 y=30");
    let (across, edge) =
        ("top=base.top start=base.front end=base.back x=50", "top=base.top side=base.right start=base.front");
    let (triangle, hexagon) = ("profile=[[0,0],[10,0],[0,10]]", 12f64.sqrt() / 4.0 * 100.0);
    let (rounded, obround, spandrel) = (200.0 - (4.0 - PI) * 4.0, 100.0 + 25.0 * PI, (1.0 - PI / 4.0) * 9.0);
    let ring = |area: f64, radius: f64| 2.0 * PI * radius * area;
    let offset = 3.0 * (10.0 - 3.0 * PI) / (12.0 - 3.0 * PI);
    let cone = PI * 3.0 * (49.0 + 28.0 + 16.0) / 3.0;
    let (boss, wall) = (
        format!("; add b boss {on} diameter=20 height=10"),
        format!("; add b rectangular_protrusion {on} length=10 width=40 height=25"),
    );
    let (hole, pin) = (format!("; add b through_hole {through} diameter=8"), cylinder(20.0, 10.0));
    let cases = [
        ("protrusion", format!("{on} {triangle} height=4"), 200.0),
        ("rectangular_protrusion", format!("{on} length=20 width=10 height=4"), 800.0),
        ("obround_protrusion", format!("{on} length=20 width=10 height=4"), 4.0 * obround),
        ("boss", format!("{on} diameter=10 height=4"), cylinder(10.0, 4.0)),
        ("revolved_protrusion", "x=50 y=30 z=30 profile=[[0,0],[6,0],[0,5]]".to_owned(), cylinder(12.0, 5.0) / 3.0),
        ("rib", format!("bottom=base.top start=b.right x='10 from base.front' length=20 width=3 height=5 {wall}"), 10_300.0),
        ("gusset", format!("bottom=base.top back=b.right x='30 from base.front' length=20 height=10 width=3 {wall}"), 10_300.0),
        ("stepped_boss", "foot_bottom=base.top x=50 y=30 diameter=20 height=10 pin_diameter=8 pin_height=5".to_owned(), pin + cylinder(8.0, 5.0)),
        ("pad", format!("{on} {triangle} height=4"), 200.0),
("open_pocket", format!("top=base.top x=95 y=30 {triangle} depth=4"), -150.0),
("cut", format!("{cut} {triangle} depth=4"), -200.0),
("revolved_cut", "z=25 x=50 y=30 profile=[[0,0],[6,5],[0,5]]".to_owned(), -cylinder(12.0, 5.0) / 3.0),
("pocket", format!("{cut} {triangle} depth=4"), -200.0),
        ("rectangular_pocket", format!("{cut} length=20 width=10 depth=4"), -800.0),
        ("rounded_rectangular_pocket", format!("{cut} length=20 width=10 corner_radius=2 depth=4"), -4.0 * rounded),
        ("obround_pocket", format!("{cut} length=20 width=10 depth=4"), -4.0 * obround),
        ("six_sided_pocket", format!("{cut} across_flats=10 depth=4"), -4.0 * hexagon),
        ("passage", format!("{through} {triangle}"), -1500.0),
        ("rectangular_passage", format!("{through} length=20 width=10"), -6000.0),
        ("rounded_rectangular_passage", format!("{through} length=20 width=10 corner_radius=2"), -30.0 * rounded),
        ("obround_passage", format!("{through} length=20 width=10"), -30.0 * obround),
        ("six_sided_passage", format!("{through} across_flats=10"), -30.0 * hexagon),
        ("counterbored_slot", "head_top=base.top shank_bottom=base.bottom x=50 y=30 width=6 travel=10 counterbore_width=10 counterbore_depth=5".to_owned(), -5.0 * obround - 25.0 * (60.0 + 9.0 * PI)),
        ("slot", format!("{across} profile='[{{ face = \"top\", from = [-5, 0] }}, [5, 0], [0, -4]]'"), -1200.0),
        ("rectangular_through_slot", format!("{across} width=10 depth=4"), -2400.0),
        ("t_slot", format!("{across} width=6 depth=10 head_width=12 head_depth=4"), -60.0 * 84.0),
        ("dovetail_slot", format!("{across} width=10 depth=5 angle=45"), -60.0 * 75.0),
        ("rectangular_blind_slot", "top=base.top entry=base.front x=50 width=10 depth=4 length=20".to_owned(), -800.0),
        ("round_end_blind_slot", "top=base.top entry=base.back x=50 width=10 depth=4 length=20".to_owned(), -4.0 * (150.0 + 12.5 * PI)),
        ("rectangular_through_step", format!("{edge} end=base.back width=10 depth=4"), -2400.0),
        ("rectangular_through_step", "top=base.top side=base.left start=base.front end=base.back width=10 depth=4".to_owned(), -2400.0),
        ("rectangular_blind_step", format!("{edge} width=10 depth=4 length=20"), -800.0),
        ("rectangular_blind_step", "top=base.top side=base.left start=base.front width=10 depth=4 length=20".to_owned(), -800.0),
        ("hole", format!("{cut} profile='[{{ face = \"top\", from = [0, 0] }}, [6, 0], [0, 5]]'"), -cylinder(12.0, 5.0) / 3.0),
        ("through_hole", format!("{through} diameter=8"), -cylinder(8.0, 30.0)),
        ("blind_hole", format!("{cut} diameter=8 depth=10 tip_angle=90"), -cylinder(8.0, 10.0 + 4.0 / 3.0)),
        ("counterbored_through_hole", format!("{through} diameter=8 counterbore_diameter=14 counterbore_depth=3"), -cylinder(8.0, 27.0) - cylinder(14.0, 3.0)),
        ("counterbored_blind_hole", format!("{cut} diameter=8 depth=4 counterbore_diameter=14 counterbore_depth=3"), -cylinder(8.0, 1.0) - cylinder(14.0, 3.0)),
        ("countersunk_through_hole", format!("{through} diameter=8 countersink_diameter=14 countersink_angle=90"), -cylinder(8.0, 27.0) - cone),
        ("countersunk_blind_hole", format!("{cut} diameter=8 depth=10 countersink_diameter=14 countersink_depth=3"), -cylinder(8.0, 7.0) - cone),
        ("channel", format!("{cut} depth=2 profile=[[[0,0],[20,0],[20,20],[0,20]],[[2,2],[18,2],[18,18],[2,18]]]"), -288.0),
        ("engraving", format!("{cut} depth=0.5 profile=[[[0,0],[9,0],[9,1],[1,1],[1,9],[0,9]],[[12,0],[20,0],[20,1],[13,1],[13,8],[12,8]]]"), -16.0),
        ("ring_groove", format!("{cut} outer_diameter=26 width=3 depth=2"), -ring(6.0, 11.5)),
        ("turned_groove", format!("top=b.side x='3 from b.bottom' width=3 depth=2 {boss}"), pin - ring(6.0, 9.0)),
        ("chamfer", format!("{edge} end=base.back width=3 depth=2"), -180.0),
        ("round", format!("{edge} end=base.back radius=3"), -60.0 * spandrel),
        ("fillet", format!("bottom=base.top side=b.right start='flush with b.front' end='flush with b.back' radius=3 {wall}"), 10_000.0 + 40.0 * spandrel),
        ("fillet", format!("bottom=base.top side=b.left start='flush with b.front' end='flush with b.back' radius=3 {wall}"), 10_000.0 + 40.0 * spandrel),
        ("rim_chamfer", format!("top=b.top side=b.side width=3 depth=2 {boss}"), pin - ring(3.0, 9.0)),
        ("rim_round", format!("top=b.top side=b.side radius=3 {boss}"), pin - ring(spandrel, 10.0 - offset)),
        ("foot_fillet", format!("bottom=base.top side=b.side radius=3 {boss}"), pin + ring(spandrel, 10.0 + offset)),
        ("mouth_chamfer", format!("top=base.top side=b.side width=3 depth=2 {hole}"), -cylinder(8.0, 30.0) - ring(3.0, 5.0)),
        ("linear_pattern", format!("of=b from=base.left count=3 pitch=15 {hole}"), -cylinder(8.0, 90.0)),
        ("grid_pattern", format!("of=b columns_from=base.right columns=3 pitch=15 rows_from=base.front rows=2 row_pitch=12 {hole}"), -cylinder(8.0, 180.0)),
        ("circular_pattern", format!("of=b about=c.axis count=5 {hole}; add c boss bottom=base.top x=70 y=30 diameter=20 height=10"), pin - cylinder(8.0, 150.0)),
    ];
    for (class, settings, volume) in &cases {
        println!("{class}");
        near(on_block(&format!("add it {class} {settings}")).volume(), BLOCK + volume);
    }
    let bases = [
        ("block", "length=3 width=4 height=5", 60.0),
        ("cylinder", "diameter=4 height=5", cylinder(4.0, 5.0)),
        ("extruded_base", "height=5 profile=[[[0,0],[0,9],[9,9],[9,0]],[[3,4,180],[5,4,180]]]", 5.0 * (81.0 - PI)),
        ("revolved_base", "profile=[[2,0],[4,0],[4,5],[2,5]]", 60.0 * PI),
    ];
    for (class, settings, volume) in bases {
        near(model_in(&LIBRARY, &format!("add base {class} {settings}")).volume(), volume);
    }
    let tested: Vec<&str> = cases.iter().map(|case| case.0).chain(bases.map(|case| case.0)).collect();
    // These are made from other features, and `recipes` tests them. A ramp is only recognised.
    let tested = [&tested[..], &["shell", "mirror", "ramp"]].concat();
    let drawn = LIBRARY
        .classes()
        .filter(|class| !matches!(class.kind, refeature_features::Kind::Chain | refeature_features::Kind::Bounded));
    let untested: Vec<&str> = drawn.map(|class| class.name.as_str()).filter(|name| !tested.contains(name)).collect();
    assert_eq!(untested, [""; 0]);
}

#[test]
fn a_face_is_attached_to_a_cylinder_at_its_tangent() {
    let key =
        "add key obround_pocket top=shaft.side x='40 from shaft.bottom' y='0 from shaft.xz' length=20 width=6 depth=3";
    let model = model_in(&LIBRARY, &format!("add shaft cylinder diameter=20 height=80; {key}"));
    stands_at(&model, "key", [-7.0, 0.0, 40.0]);
}

#[test]
fn the_copies_of_a_pattern_are_features_of_their_own() {
    let seed = "add hole through_hole top=base.top bottom=base.bottom x=20 y=30 diameter=8";
    let mut model = on_block(&format!("{seed}; add row linear_pattern of=hole from=base.left count=3 pitch=20"));
    assert_eq!(model.patterns()[0].members, ["hole", "row[2]", "row[3]"]);
    accept(&mut model, "add chamfer mouth_chamfer top=base.top side=row[3].side width=1 depth=1");
    stands_at(&model, "chamfer", [60.0, 30.0, 30.0]);
    assert_eq!(accept(&mut model, "set row.count=4").moved, ["row[4]"]);
    let hints = refuse(
        &mut model,
        "set row.count=5 row.pitch=25",
        &["absorption: row[5] lies outside the part, and leaves no face on it"],
    );
    offers(&hints, "set row.count=4");
    refuse(
        &mut model,
        "set row.count=2.5",
        &["dimension: row.count is 2.5, but must be whole, and make 1 to 10000 members"],
    );
}

#[test]
fn a_class_from_a_file_needs_no_rust() {
    let library = library_with(
        r#"[square_pocket]
        extends = "rectangular_pocket"
        parameters.depth.max = 6
        equations = ["width == length"]
        attributes.fit = { default = "H7", one_of = ["H7", "H11"] }"#,
    );
    let mut model =
        model_in(&library, &format!("{BASE}; add seat square_pocket top=base.top x=50 y=30 length=20 depth=5"));
    accept(&mut model, "set seat.width=10 seat.finish=1.6");
    near(model.volume(), BLOCK - 500.0);
    let attributes = &model.features()[1].attributes;
    assert_eq!(
        *attributes,
        [("fit", "H7"), ("finish", "1.6")].map(|(name, value)| (name.to_owned(), value.to_owned()))
    );
    let hints = refuse(
        &mut model,
        "set seat.depth=7",
        &["dimension: seat.depth is 7, but that of a square_pocket is at most 6"],
    );
    offers(&hints, "set seat.depth=6");
    let mistake = model.apply(&batch("set seat.fit=g6"), IfInvalid::Refuse).unwrap_err();
    assert_eq!(mistake.to_string(), "seat.fit: `g6` is not among H7 and H11");
}
