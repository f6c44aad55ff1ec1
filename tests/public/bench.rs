//! Strategies, their traces, and the bench that compares them.

use refeature::bench::{Run, labels_of};
use refeature::{Input, Options};
use serde_json::{Value, json};

use crate::sketch::{DOWN, Sketch, UP, block, cylinder, rounded};
use crate::{HOUSING, json as answer, printed, refusal, run, scratch};

const STRATEGIES: [&str; 4] = ["default", "paper", "fewest-features", "fewest-setups"];

#[test]
fn every_strategy_rebuilds_every_part_and_no_two_read_them_alike() {
    let parts = [
        Sketch::plate()
            .minus(block([0.0, 0.0, 20.0], [20.0, 60.0, 30.0]))
            .minus(block([40.0, 10.0, 20.0], [70.0, 30.0, 30.0])),
        Sketch::plate()
            .minus(block([40.0, 0.0, 20.0], [60.0, 60.0, 30.0]))
            .minus(block([0.0, 20.0, 20.0], [100.0, 40.0, 30.0])),
        Sketch::plate().minus(rounded([10.0, 10.0, 20.0], [50.0, 50.0, 30.0], 5.0)).minus(cylinder(
            [30.0, 30.0, 0.0],
            UP,
            8.0,
            20.0,
        )),
        Sketch::plate()
            .plus(cylinder([30.0, 30.0, 30.0], UP, 24.0, 15.0))
            .plus(block([70.0, 0.0, 30.0], [80.0, 60.0, 40.0])),
        Sketch::plate()
            .minus(block([0.0, 0.0, 20.0], [20.0, 60.0, 30.0]))
            .minus(block([0.0, 0.0, 10.0], [10.0, 60.0, 20.0])),
    ];
    let reading = |strategy: &str| {
        let views = parts.iter().map(|part| part.recognised(&Options::default().strategy(strategy)));
        let features = views.inspect(|view| assert!(view.consistent, "{strategy}")).flat_map(|view| view.features);
        features.map(|feature| feature.class).collect::<Vec<_>>()
    };
    let readings = std::collections::BTreeSet::from(STRATEGIES.map(reading));
    assert_eq!(readings.len(), STRATEGIES.len(), "{readings:?}");
}

#[test]
fn a_trace_says_why_candidates_won_and_lost() {
    let strategy = scratch("small-holes.toml", "stage = [{ classes = ['through_hole if diameter > 10'] }]");
    let trace = run(&["open", HOUSING, "--strategy", &strategy, "--trace"]).errors;
    assert!(trace.iter().any(|line| line.starts_with("  won   through_hole, 10.2 x 10.2 x 8 at")), "{trace:?}");
    assert!(trace.iter().any(|line| line.ends_with("through_hole is only sought if diameter > 10")), "{trace:?}");
}

/// A plate with a blind hole, as STEP; and for each face in the shell's order, its number and whether it is the hole's.
fn drilled(name: &str) -> (String, Vec<(u64, bool)>) {
    let (part, path) =
        (Sketch::plate().minus(cylinder([30.0, 30.0, 30.0], DOWN, 8.0, 10.0)), scratch(&format!("{name}.step"), ""));
    printed(&["export", &scratch(&format!("{name}.json"), part.text("sketch")), "-o", &path]);
    let (text, view) = (std::fs::read_to_string(&path).unwrap(), answer(&["open", &path]));
    let shell = text.split_once("CLOSED_SHELL(").unwrap().1.split_once(';').unwrap().0;
    let faces =
        shell.split('#').skip(1).map(|face| face.trim_end_matches(|c: char| !c.is_ascii_digit()).parse().unwrap());
    let faces = faces.map(|face: u64| (face, view["features"][1]["faces"].as_array().unwrap().contains(&face.into())));
    (text.clone(), faces.collect())
}

fn named(text: &str, names: impl Iterator<Item = (u64, usize)>) -> String {
    names.fold(text.to_owned(), |text, (face, name)| {
        let start = text.find(&format!("\n#{face}=")).unwrap();
        let open = start + text[start..].find('\'').unwrap() + 1;
        format!("{}{name}{}", &text[..open], &text[open + text[open..].find('\'').unwrap()..])
    })
}

fn bench(part: &str, more: &[&str]) -> Value {
    let folder = std::path::Path::new(part).parent().unwrap().to_str().unwrap();
    answer(&[&["bench", folder], more].concat())["strategies"][0].clone()
}

#[test]
fn labels_are_read_as_each_data_set_ships_them() {
    let (text, faces) = drilled("shipped");
    let class = |hole: bool| if hole { 12 } else { 24 };
    let plus = bench(&scratch("plus/1.step", named(&text, faces.iter().map(|&(face, hole)| (face, class(hole))))), &[]);
    assert_eq!((&plus["face_accuracy"], &plus["iou"]["blind_hole"]), (&json!(1.0), &json!(1.0)));

    let unnamed = scratch("unnamed/1.step", named(&text, faces.iter().map(|face| (face.0, 0))));
    assert_eq!(bench(&unnamed, &[])["face_accuracy"], Value::Null);

    // Names count down, so that the list is found by them and not by the order. MFCAD has no holes.
    let list = faces.iter().rev().flat_map(|face| [b'K', if face.1 { 10 } else { 15 }]);
    scratch("mfcad/1.face_truth", [b"\x80\x03]q\x00(".to_vec(), list.collect(), b"e.".to_vec()].concat());
    let part = scratch("mfcad/1.step", named(&text, faces.iter().rev().map(|face| face.0).zip(0..)));
    assert_eq!(
        bench(&part, &[])["confusion"],
        json!({"rectangular_pocket": {"blind_hole": faces.len() - 6}, "stock": {"stock": 6}})
    );
    scratch("mfcad/1.face_truth", b"cbuiltins\nlist\n)R.");
    assert_eq!(bench(&part, &[])["failed"], 1);

    let seg: serde_json::Map<_, _> =
        (0..).zip(&faces).map(|(index, face): (u8, _)| (index.to_string(), class(face.1).into())).collect();
    let inst: Vec<Vec<u8>> = faces.iter().map(|a| faces.iter().map(|b| u8::from(a.1 && b.1)).collect()).collect();
    scratch("instseg/labels/1.json", json!([["1", {"seg": seg, "inst": inst, "bottom": {}}]]).to_string());
    assert_eq!(bench(&scratch("instseg/steps/1.step", &text), &[])["instance_f1"], 1.0);
}

#[test]
fn each_of_mfcad_s_numbers_has_its_class() {
    let classes = "chamfer triangular_passage rectangular_passage six_sided_passage triangular_through_slot \
        rectangular_through_slot rectangular_through_step two_sided_through_step slanted_through_step \
        triangular_pocket rectangular_pocket six_sided_pocket rectangular_blind_slot triangular_blind_step \
        rectangular_blind_step stock";
    let (text, faces) = drilled("numbers");
    let part = scratch("numbers/1.step", named(&text, faces.iter().map(|face| face.0).zip(0..)));
    for (number, class) in (0..).zip(classes.split(' ')) {
        let list = [b'K', number].repeat(faces.len());
        scratch("numbers/1.face_truth", [&b"\x80\x03]q\x00("[..], &list, b"e."].concat());
        assert_eq!(Vec::from_iter(labels_of(part.as_ref()).unwrap().into_values().map(|it| it.class)), [class; 8]);
    }
}

/// MFCAD++'s number for each face of the drilled plate.
fn plain_list(faces: &[(u64, bool)]) -> String {
    Value::from_iter(faces.iter().map(|face| if face.1 { 12 } else { 24 })).to_string()
}

#[test]
fn a_plain_list_is_read_and_read_again_once_it_has_changed() {
    let (text, faces) = drilled("listed");
    let (part, rows) = (scratch("listed/steps/1.step", text), scratch("listed.jsonl", ""));
    scratch("listed/labels/1.json", plain_list(&faces).replace("12", "1"));
    assert_eq!(bench(&part, &["-o", &rows])["face_accuracy"], 0.75);
    scratch("listed/labels/1.json", plain_list(&faces));
    assert_eq!(bench(&part, &["-o", &rows])["face_accuracy"], 1.0);
}

#[test]
fn litter_is_no_part_and_a_view_document_no_labels() {
    let part = scratch("littered/1.step", drilled("littered").0);
    scratch("littered/1.json", printed(&["open", &part, "--json"]));
    for litter in ["__MACOSX/._1.step", "__MACOSX/1.step", "._1.step"] {
        scratch(&format!("littered/{litter}"), b"\0\x05\x16\x07");
    }
    let figures = bench(&part, &[]);
    assert_eq!(json!([figures["parts"], figures["exact"], figures["face_accuracy"]]), json!([1, 1, null]));
}

#[test]
fn labels_that_are_not_understood_give_no_score() {
    let (text, faces) = drilled("unknown");
    let cases = [
        ("labels/1.json", "[24, 24]".to_owned(), "each of the part's 8 faces"),
        ("labels/1.json", plain_list(&faces).replace("12", "99"), "a known class"),
        ("labels/1.json", r#"{"faces": []}"#.to_owned(), "neither a list of class numbers nor MFInstSeg's"),
        ("steps/1.json", r#"{"seg": [[0, 1]]}"#.to_owned(), "neither a list of class numbers nor MFInstSeg's"),
    ];
    for (case, (file, labels, cause)) in cases.into_iter().enumerate() {
        scratch(&format!("unknown/{case}/{file}"), labels);
        let part = scratch(&format!("unknown/{case}/steps/1.step"), &text);
        let said = printed(&["bench", part.trim_end_matches("1.step")]);
        assert!(said.contains(cause) && !said.contains("face accuracy"), "{said}");
    }
    scratch("unknown/text/labels/1.txt", plain_list(&faces));
    let part = scratch("unknown/text/steps/1.step", &text);
    assert!(refusal(&["bench", part.trim_end_matches("1.step")], 1).contains("1.txt: labels of this kind are not"));
}

#[test]
fn a_part_scores_the_same_in_a_pose_that_the_seed_decides() {
    let (text, faces) = drilled("rotated");
    scratch("rotated/labels/1.json", plain_list(&faces));
    let (part, rows) = (scratch("rotated/steps/1.step", text), scratch("rotated.jsonl", ""));
    for options in [&[][..], &["--rotate"], &["--rotate=2"], &["--rotate=1"]] {
        let figures = bench(&part, &[options, &["-o", &rows]].concat());
        assert_eq!(json!([figures["exact"], figures["face_accuracy"]]), json!([1, 1.0]));
    }
    assert_eq!(std::fs::read_to_string(rows).unwrap().lines().count(), 3, "a row for each pose; the default seed is 1");

    let folder = std::path::Path::new(&part).parent().unwrap();
    let pose = Run::new(folder, &["default".into()], None, None, Some(2)).unwrap().waiting()[0].pose.unwrap();
    let mut posed = Input::read(&part).unwrap().posed(pose).product(None).unwrap();
    let direction = posed.open("manufacturing", &Options::default()).unwrap().setups[0].direction;
    assert!(direction.iter().all(|along| along.abs() < 0.999), "{direction:?}");
}

#[test]
fn a_part_that_fails_is_a_row_and_a_run_resumes() {
    let (text, faces) = drilled("resumed");
    let labels = faces
        .iter()
        .map(|(face, hole)| format!("<b>.step\t{face}\t{}\r\n", if *hole { "through_hole" } else { "stock" }));
    scratch("resumed/labels.tsv", "\u{feff}file\tface\tclass\r\n".to_owned() + &labels.collect::<String>());
    scratch("resumed/cut.step", &text[..500]);
    let (part, rows, page) =
        (scratch("resumed/<b>.step", &text), scratch("resumed.jsonl", ""), scratch("resumed.html", ""));
    let first = bench(&part, &["-o", &rows, "--html", &page]);
    assert_eq!((&first["parts"], &first["failed"], &first["exact"]), (&json!(2), &json!(1), &json!(1)));
    let page = std::fs::read_to_string(page).unwrap();
    assert!(page.contains("&lt;b&gt;.step") && page.contains("through_hole read as blind_hole"));

    let written = std::fs::read_to_string(&rows).unwrap();
    let kept = written.lines().find(|line| line.contains("<b>")).unwrap();
    scratch("resumed.jsonl", format!("{kept}\n{}", &kept[..40]));
    assert_eq!(bench(&part, &["-o", &rows]), first, "the time is that of the first run");
    assert_eq!(std::fs::read_to_string(&rows).unwrap().lines().count(), 2);
    assert_eq!(bench(&part, &["--timeout", "1e-9"])["failed"], 2);
    assert!(
        refusal(&["bench", "examples", "-o", &scratch("notes.jsonl", "mine\n")], 1).contains("line 1: it is not a row")
    );
    assert!(refusal(&["bench", "examples", "--strategy", "nothing"], 1).contains("nothing"));
}

#[test]
fn rows_of_format_1_are_kept() {
    let old = std::fs::read_to_string("tests/data/rows-format-1.jsonl").unwrap();
    let rows = scratch("format-1.jsonl", &old);
    assert_eq!(bench(HOUSING, &["-o", &rows])["exact"], 1);
    assert!(std::fs::read_to_string(rows).unwrap().starts_with(&old));
}
