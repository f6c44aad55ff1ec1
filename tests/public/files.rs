//! Files as people save them, files that cannot be used, and documents from earlier releases.

use std::f64::consts::PI;
use std::io::Write;

use serde_json::Value;

use crate::{HOUSING, assert_close, json, refusal, scratch};

/// Written by release 0.1. It is never to be made again: every later release must read it.
const FORMAT_1: &str = "tests/data/housing-format-1.json";

/// The same text as editors on various systems save it.
fn saved(text: &str) -> [(&'static str, Vec<u8>); 5] {
    let utf16 =
        |bytes: fn(u16) -> [u8; 2]| "\u{feff}".encode_utf16().chain(text.encode_utf16()).flat_map(bytes).collect();
    [
        ("bom", format!("\u{feff}{text}").into()),
        ("crlf", text.replace('\n', "\r\n").into()),
        ("padded", format!("\n\n{}\n\n", text.trim_end().replace('\n', "  \n")).into()),
        ("utf16le", utf16(u16::to_le_bytes)),
        ("utf16be", utf16(u16::to_be_bytes)),
    ]
}

#[test]
fn parts_give_the_same_view_however_they_are_saved() {
    for (file, extension) in [(HOUSING, "STEP"), ("examples/clamp.json", "txt")] {
        let wanted = json(&["open", file]);
        for (name, bytes) in saved(&std::fs::read_to_string(file).unwrap()) {
            assert_eq!(json(&["open", &scratch(&format!("Gehäuse {name}.{extension}"), bytes)]), wanted, "{name}");
        }
    }
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    gzip.write_all(&std::fs::read(HOUSING).unwrap()).unwrap();
    assert_eq!(json(&["open", &scratch("housing.stp.gz", gzip.finish().unwrap())]), json(&["open", HOUSING]));
}

#[test]
fn limits_hold_however_they_are_saved() {
    for (name, bytes) in saved("# Tieflöcher\nmax_hole_depth_ratio = 10\n") {
        let view = json(&["open", HOUSING, "--limits", &scratch(&format!("limits-{name}.toml"), bytes)]);
        assert_eq!(view["findings"][0]["limit"], 10.0, "{name}");
    }
}

#[test]
fn limits_that_are_empty_or_in_a_legacy_code_page_are_refused() {
    let refused = |name, bytes: &[u8]| refusal(&["open", HOUSING, "--limits", &scratch(name, bytes)], 1);
    assert!(refused("limits-empty.toml", b"\n").ends_with("the file is empty"));
    assert!(refused("limits-1252.toml", b"\n# Tiefl\xf6cher\n").contains("line 2: it is not UTF-8"));
}

#[test]
fn a_file_that_cannot_be_used_gets_one_line() {
    let housing = std::fs::read(HOUSING).unwrap();
    let document = std::fs::read_to_string(FORMAT_1).unwrap();
    for (file, wanted) in [
        ("missing.step".to_owned(), "no such file"),
        ("examples".to_owned(), "a folder"),
        (scratch("empty.step", ""), "empty"),
        (scratch("cut.step", &housing[..housing.len() / 2]), "cut off"),
        (scratch("letter.step", "Dear planner,\n"), "not a STEP file"),
        (scratch("mesh.step", "solid part\n facet normal 0 0 1\n  outer loop\n"), "mesh"),
        (scratch("cut.json", &document[..300]), "not a view document"),
        (scratch("newer.json", document.replace("\"format\":1", "\"format\":99")), "newer release"),
    ] {
        for command in ["open", "cells"] {
            let line = refusal(&[command, &file, "--json"], 1);
            assert!(
                line.strip_prefix(&format!("refeature: {file}")).is_some_and(|cause| cause.contains(wanted)),
                "{line}"
            );
        }
    }
}

#[test]
fn a_format_1_document_still_rebuilds_its_part() {
    let cells = json(&["cells", FORMAT_1]);
    let is_part = |cell: &&Value| cell["owners"]["manufacturing"] == serde_json::json!(["stock"]);
    let part: Vec<&Value> = cells["cells"].as_array().unwrap().iter().filter(is_part).collect();
    let bore = |diameter: f64, length: f64| PI * diameter * diameter / 4.0 * length;
    let milled = (50.0 * 40.0 - (4.0 - PI) * 36.0) * 12.0 + 120.0 * (14.0 * 5.0 + 4.5);
    let drilled = 4.0 * (bore(15.0, 8.6) + bore(9.0, 16.4)) + bore(10.2, 8.0) + bore(3.3, 35.0);
    assert_eq!(part.len(), 1);
    assert_close(part[0]["volume"].as_f64().unwrap(), 120.0 * 80.0 * 25.0 - milled - drilled);
}

/// Fields may be added to format 1, but none may go or change.
#[test]
fn a_format_1_document_is_written_again_with_all_that_it_had() {
    fn assert_within(old: &Value, new: &Value, path: &str) {
        match (old, new) {
            (Value::Object(old), _) => {
                old.iter().for_each(|(key, old)| assert_within(old, &new[key], &format!("{path}.{key}")))
            }
            (Value::Array(old), Value::Array(new)) if old.len() == new.len() => {
                old.iter().zip(new).for_each(|(old, new)| assert_within(old, new, path))
            }
            _ => match old.as_f64().zip(new.as_f64()) {
                Some((old, new)) => assert!((old - new).abs() < 1e-6, "{path}: {old} became {new}"),
                None => assert_eq!(old, new, "{path}"),
            },
        }
    }
    let stored: Value = serde_json::from_slice(&std::fs::read(FORMAT_1).unwrap()).unwrap();
    assert_within(&stored, &json(&["open", FORMAT_1]), "");
}
