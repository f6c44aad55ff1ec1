//! `draw` and `report`.

use std::io::Read;

use serde_json::json;

use crate::{HOUSING, printed, refusal, scratch};

const SIZE: usize = 200;

/// A block of 100 × 100 × 40 with two slots that cross in its top, and a cavity under one corner.
fn block(file: &str, slot: &str) -> String {
    let feature = |name: &str, nature, [x, y, z]: [f64; 3], [a, b, height]: [f64; 3]| {
        let profile = [[[0.0, 0.0], [a, 0.0], [a, b], [0.0, b]]];
        let shape = json!({
            "kind": "extrude", "origin": [x, y, z], "x": [1, 0, 0], "z": [0, 0, 1], "height": height, "profile": profile
        });
        json!({ "name": name, "class": "solid", "nature": nature, "shape": [shape] })
    };
    let features = [
        feature("stock", "additive", [0.0; 3], [100.0, 100.0, 40.0]),
        feature(slot, "subtractive", [0.0, 40.0, 30.0], [100.0, 20.0, 10.0]),
        feature("across", "subtractive", [40.0, 0.0, 30.0], [20.0, 100.0, 10.0]),
        feature("cavity", "subtractive", [10.0, 10.0, 0.0], [20.0, 40.0, 10.0]),
    ];
    scratch(file, json!({ "format": 1, "view": "manufacturing", "features": features }).to_string())
}

/// The block from above, as the colour at each x and y.
fn from_above(name: &str, options: &[&str]) -> impl Fn(f64, f64) -> [u8; 3] + use<> {
    let (input, output) = (block(&format!("{name}.json"), "along"), scratch(&format!("{name}.png"), ""));
    printed(&[&["draw", &input, "-o", &output, "--from", "top", "--size", "200x200"], options].concat());
    let (file, mut rows) = (std::fs::read(output).unwrap(), Vec::new());
    assert_eq!((&file[..8], &file[37..41]), (&b"\x89PNG\r\n\x1a\n"[..], &b"IDAT"[..]));
    flate2::read::ZlibDecoder::new(&file[41..]).read_to_end(&mut rows).unwrap();
    assert_eq!(rows.len(), SIZE * (1 + 3 * SIZE));
    move |x, y| {
        let [column, row] = [10.0 + 1.8 * x, 190.0 - 1.8 * y].map(|pixels| pixels as usize);
        rows[row * (1 + 3 * SIZE) + 1 + 3 * column..][..3].try_into().unwrap()
    }
}

#[test]
fn hidden_lines_are_faint_and_occluded_lines_are_removed() {
    let solid = from_above("solid", &[]);
    assert_eq!(solid(10.0, 20.0), solid(20.0, 20.0), "the cavity's edge is hidden");
    assert_ne!(solid(20.0, 50.0), solid(20.0, 20.0), "the slot has its own colour");

    let lines = from_above("lines", &["--lines", "--feature", "along"]);
    let ([red, _, blue], [edge, ..], [hidden, ..]) = (lines(20.0, 45.0), lines(40.0, 20.0), lines(10.0, 20.0));
    assert!(red > blue + 150 && edge < 180 && (190..255).contains(&hidden), "{red} {blue} {edge} {hidden}");
    assert_eq!(lines(20.0, 20.0), [255; 3]);
    assert_eq!(lines(10.0, 45.0), lines(20.0, 45.0), "the cavity's edge is behind the slot's floor");
}

#[test]
fn an_interaction_cell_has_its_own_colour() {
    let removals = from_above("removals", &["--removals"]);
    let magenta = |[red, green, blue]: [u8; 3]| red > green + 20 && blue > green + 20;
    assert_eq!([(50.0, 50.0), (80.0, 50.0), (50.0, 80.0)].map(|(x, y)| magenta(removals(x, y))), [true, false, false]);
}

#[test]
fn names_stay_text_and_the_same_input_gives_the_same_bytes() {
    let input = block("names.json", "</script><b a=\"'&\">");
    for (command, output) in [("draw", "names.svg"), ("report", "names.html")] {
        let output = scratch(output, "");
        let written = || (printed(&[command, &input, "-o", &output]), std::fs::read_to_string(&output).unwrap()).1;
        let text = written();
        assert!(text.contains("<title>&lt;/script&gt;&lt;b a=&quot;&#39;&amp;&quot;&gt;</title>"), "{command}");
        assert!(
            !text.contains("<b a=") && !text.contains(env!("CARGO_TARGET_TMPDIR")) && text == written(),
            "{command}"
        );
    }
}

#[test]
fn a_report_has_a_sheet_for_each_set_up_and_needs_no_other_file() {
    let output = scratch("housing.html", "");
    printed(&["report", HOUSING, "-o", &output, "--units", "inch"]);
    let page = std::fs::read_to_string(output).unwrap();
    assert_eq!((page.matches("<h2>Set-up ").count(), page.matches("</svg>\n").count()), (3, 4));
    assert!(page.contains("<td>hole1..4</td><td>4 places</td>") && page.contains("drill Ø0.3543"));
    assert_eq!(
        (page.matches(" src=").count(), page.matches(" href=").count()),
        (0, page.matches(" href=\"data:").count())
    );
}

#[test]
fn mistakes_are_named() {
    let output = scratch("mistake.png", "kept");
    assert!(refusal(&["draw", HOUSING, "-o", "part.jpg"], 2).ends_with("part.jpg: the name must end in .png or .svg"));
    assert!(refusal(&["draw", HOUSING, "-o", &output, "--feature", "boss9"], 1).contains("no feature boss9"));
    for wrong in [["--size", "0x9"], ["--size", "99999x99999"], ["--from", "0,0,0"], ["--from", "nan,1,1"]] {
        assert_eq!(crate::run(&[&["draw", HOUSING, "-o", &output], &wrong[..]].concat()).status, 2);
    }
    assert_eq!(std::fs::read(output).unwrap(), b"kept");
}

#[test]
fn annotations_are_written_beside_the_part_as_text() {
    let hole = crate::process_plans::drilled("through_hole", "diameter = 8\ntolerance = 'H7'\nnote = '<b>'");
    let (design, output) = (scratch("annotated.toml", hole), scratch("annotated.svg", ""));
    printed(&["draw", &design, "-o", &output, "--annotations"]);
    let picture = std::fs::read_to_string(output).unwrap();
    assert!(picture.contains("Ø8 H7") && picture.contains("&lt;b&gt;") && picture.contains("stroke-width=\"1.5\"/>"));
}
