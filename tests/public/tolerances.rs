//! Geometric tolerances mean the same when they are read, and when their export is read again.

use refeature::{Annotation, Format, Input, Options, Product, Subject};

use crate::sketch::Sketch;

/// `#A` and `#B` are faces of the plate, and `#P` is its shape. Lengths are in centimetres, to test their unit.
const COMMON: &str = "
#9000=(LENGTH_UNIT()NAMED_UNIT(*)SI_UNIT(.CENTI.,.METRE.));
#9001=LENGTH_MEASURE_WITH_UNIT(LENGTH_MEASURE(0.1),#9000);
#9002=LENGTH_MEASURE_WITH_UNIT(LENGTH_MEASURE(0.2),#9000);
#9003=LENGTH_MEASURE_WITH_UNIT(LENGTH_MEASURE(3.),#9000);
#9004=(NAMED_UNIT(*)PLANE_ANGLE_UNIT()SI_UNIT($,.RADIAN.));
#9005=PLANE_ANGLE_MEASURE_WITH_UNIT(PLANE_ANGLE_MEASURE(0.7853981633974483),#9004);
#9010=SHAPE_ASPECT('','',#P,.T.);
#9011=GEOMETRIC_ITEM_SPECIFIC_USAGE('','',#9010,$,#A);
#9012=SHAPE_ASPECT('','',#P,.T.);
#9013=GEOMETRIC_ITEM_SPECIFIC_USAGE('','',#9012,$,#B);
#9014=TOLERANCE_ZONE_FORM('cylindrical or circular');
";

fn exported(product: &Product, view: &str) -> String {
    String::from_utf8(product.export(view, &Subject::Part, Format::Step).unwrap()).unwrap()
}

fn opened(step: &str) -> (Product, Vec<Annotation>) {
    let mut product = Input::from_bytes("part", step.as_bytes()).unwrap().product(None).unwrap();
    let annotations = product.open("manufacturing", &Options::default()).unwrap().annotations.clone();
    (product, annotations)
}

fn plate_with(entities: &str) -> String {
    let step = exported(&Sketch::plate().product("sketch"), "sketch");
    let id = |entity: &str, place| step.lines().filter_map(|line| line.split_once(entity)).nth(place).unwrap().0;
    let pmi = (COMMON.to_owned() + entities)
        .replace("#A", id("=ADVANCED_FACE(", 0))
        .replace("#B", id("=ADVANCED_FACE(", 1))
        .replace("#P", id("=PRODUCT_DEFINITION_SHAPE(", 0));
    step.replace("\nENDSEC;\nEND-ISO", &format!("{pmi}\nENDSEC;\nEND-ISO"))
}

/// The annotations as they were read, and as they are read from an export.
#[track_caller]
fn round_trip(entities: &str) -> [Vec<Annotation>; 2] {
    let (first, read) = opened(&plate_with(entities));
    let (second, again) = opened(&exported(&first, "manufacturing"));
    assert_eq!([first.warnings(), second.warnings()], [[""; 0]; 2]);
    [read, again]
}

#[test]
fn a_zone_keeps_its_meaning() {
    let own = "GEOMETRIC_TOLERANCE('','',#9002,#9010)";
    let per_unit = "GEOMETRIC_TOLERANCE_WITH_DEFINED_UNIT(#9003)";
    let per_area =
        |area| format!("(FLATNESS_TOLERANCE(){own}GEOMETRIC_TOLERANCE_WITH_DEFINED_AREA_UNIT({area}){per_unit})");
    let in_zone = |kind, definition| {
        format!("{kind}('','',#9002,#9010);#9101=TOLERANCE_ZONE('','',#P,.F.,(#9100),#9014);#9102={definition}")
    };
    let cases = [
        (format!("({own}{per_unit}STRAIGHTNESS_TOLERANCE())"), "straightness 2/30"),
        (per_area(".RECTANGULAR.,#9001"), "flatness 2/30x1"),
        (per_area(".CIRCULAR.,$"), "flatness 2/Ø30"),
        (
            format!("({own}SURFACE_PROFILE_TOLERANCE()UNEQUALLY_DISPOSED_GEOMETRIC_TOLERANCE(#9001))"),
            "surface profile 2 (U) 1",
        ),
        (
            format!(
                "({own}GEOMETRIC_TOLERANCE_WITH_MAXIMUM_TOLERANCE(#9003)\
                 GEOMETRIC_TOLERANCE_WITH_MODIFIERS((.MAXIMUM_MATERIAL_REQUIREMENT.))POSITION_TOLERANCE())"
            ),
            "position 2(M) 30 max",
        ),
        (
            format!("({own}MODIFIED_GEOMETRIC_TOLERANCE(.LEAST_MATERIAL_CONDITION.)POSITION_TOLERANCE())"),
            "position 2(L)",
        ),
        (in_zone("POSITION_TOLERANCE", "PROJECTED_ZONE_DEFINITION(#9101,(),#9012,#9003)"), "position Ø2 (P) 30"),
        (
            in_zone("POSITION_TOLERANCE", "PROJECTED_ZONE_DEFINITION_WITH_OFFSET(#9101,(),#9012,#9003,#9001)"),
            "position Ø2 (P) 30 offset 1",
        ),
        (
            in_zone(
                "TOTAL_RUNOUT_TOLERANCE",
                "RUNOUT_ZONE_DEFINITION(#9101,(),#9103);#9103=RUNOUT_ZONE_ORIENTATION(#9005)",
            ),
            "total runout Ø2 at 45°",
        ),
        (
            "LINE_PROFILE_TOLERANCE('','',#9002,#9101);#9101=ALL_AROUND_SHAPE_ASPECT('','',#P,.T.);\
             #9102=SHAPE_ASPECT_RELATIONSHIP('','',#9101,#9010)"
                .to_owned(),
            "line profile 2 (all around)",
        ),
    ];
    for (entities, callout) in cases {
        let [read, again] = round_trip(&format!("#9100={entities};"));
        assert_eq!(read, again);
        assert_eq!(Vec::from_iter(read.iter().map(|it| it.callout(1.0))), [callout]);
        assert_eq!(read[0].from_faces.len(), usize::from(callout.contains("(P)")));
    }
}

#[test]
fn ties_between_annotations_survive_the_loss_of_others() {
    // The first is on a face that the solid does not have, so the export leaves it out.
    let all = round_trip(
        "#9100=ADVANCED_FACE('',(),$,.T.);#9101=SHAPE_ASPECT('','',#P,.T.);
         #9102=GEOMETRIC_ITEM_SPECIFIC_USAGE('','',#9101,$,#9100);#9103=POSITION_TOLERANCE('','',#9003,#9101);
         #9104=POSITION_TOLERANCE('','',#9001,#9010);#9105=POSITION_TOLERANCE('','',#9002,#9010);
         #9106=GEOMETRIC_TOLERANCE_RELATIONSHIP('composite','',#9105,#9104);
         #9107=GEOMETRIC_TOLERANCE_RELATIONSHIP('precedence','',#9103,#9105);
         #9108=FLATNESS_TOLERANCE('','',#9001,#9109);#9109=DIMENSIONAL_SIZE(#9012,'thickness');",
    );
    for annotations in &all {
        let find = |callout: &str| annotations.iter().find(|it| it.callout(1.0).starts_with(callout)).unwrap();
        assert_eq!(Some(find("position 1 (composite)").relations[0].to), find("position 2").id);
        assert_eq!(find("flatness 1").of_size.unwrap(), find("distance").id.unwrap());
    }
    assert_eq!(all.map(|annotations| annotations.iter().flat_map(|it| &it.relations).count()), [2, 1]);
}

#[test]
fn what_is_not_understood_gives_a_warning() {
    let own = "GEOMETRIC_TOLERANCE('','',#9002,#9010)";
    let cases = [
        (format!("({own}GEOMETRIC_TOLERANCE_WITH_NOVELTY()POSITION_TOLERANCE())"), "WITH_NOVELTY is not understood"),
        (
            format!("({own}GEOMETRIC_TOLERANCE_WITH_DEFINED_UNIT(#9005)ROUNDNESS_TOLERANCE())"),
            "its unit cannot be read",
        ),
        (own.to_owned(), "cannot be read, such as #9100"),
        ("PARALLELISM_TOLERANCE('','',#9002,#9010,(#9012))".to_owned(), "one of its datums cannot be read"),
        ("FLATNESS_TOLERANCE('','',#9002,#9101);#9101=SHAPE_ASPECT('','',#P,.T.)".to_owned(), "it is on no face"),
        (
            "SURFACE_PROFILE_TOLERANCE('','',#9002,#9010);#9101=TOLERANCE_ZONE('','',#P,.F.,(#9100),#9014);\
             #9102=NON_UNIFORM_ZONE_DEFINITION(#9101,())"
                .to_owned(),
            "NON_UNIFORM_ZONE_DEFINITION is not understood",
        ),
        (
            "DATUM('','',#P,.F.,'A');#9101=PLACED_DATUM_TARGET_FEATURE('','point',#P,.T.,'1');\
             #9102=SHAPE_ASPECT_RELATIONSHIP('','',#9101,#9100)"
                .to_owned(),
            "datum targets are not kept",
        ),
    ];
    for (entities, wanted) in cases {
        let (product, _) = opened(&plate_with(&format!("#9100={entities};")));
        assert!(matches!(product.warnings(), [only] if only.contains(wanted)), "{wanted}: {:?}", product.warnings());
    }
}
