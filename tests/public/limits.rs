//! Past a limit the refusal is clear, and comes within a cap on memory and processor time.
#![cfg(target_os = "linux")]

use std::process::Command;

use crate::sketch::{Sketch, UP, X, extrusion};
use crate::{HOUSING, scratch};

#[track_caller]
fn assert_refused(arguments: &[&str], cause: &str) {
    let capped = ["-c", "ulimit -v 4000000 && ulimit -t 60 && exec \"$0\" \"$@\"", env!("CARGO_BIN_EXE_refeature")];
    let output = Command::new("sh").args(capped).args(arguments).output().unwrap();
    let said = String::from_utf8_lossy(&output.stderr);
    assert!(matches!(output.status.code(), Some(1 | 3)) && said.contains(cause), "{}: {said:.400}", output.status);
}

fn sparse(name: &str, size: u64) -> String {
    let path = scratch(name, "{");
    std::fs::File::options().write(true).open(&path).unwrap().set_len(size).unwrap();
    path
}

#[test]
fn files_that_are_too_large() {
    for (file, cause) in
        [(sparse("huge.step", 1 << 32), "more than 1 GiB"), (sparse("huge.json", 1 << 27), "more than 64 MiB")]
    {
        assert_refused(&["open", &file], cause);
        std::fs::remove_file(file).unwrap();
    }
    let many: String = (0..100_001).map(|number| format!("[features.f{number}]\n")).collect();
    assert_refused(&["check", &scratch("many.toml", many)], "more than 100000 features");
    let zigzag: Vec<_> = (0..60_000).map(|k| [f64::from(k), f64::from(k % 2), 0.0]).collect();
    let zigzag = Sketch::new(extrusion([0.0; 3], [X, UP], 1.0, &zigzag)).text("sketch");
    assert_refused(&["open", &scratch("zigzag.json", zigzag)], "more than 50000 vertices");
}

#[test]
fn nesting_and_cycles() {
    let deep = "[".repeat(100_000);
    assert_refused(
        &["open", &scratch("deep.json", format!("{{\"format\": 1, \"features\": {deep}"))],
        "not a view document",
    );
    assert_refused(&["check", &scratch("deep.toml", format!("[features.a]\nprofile = {deep}"))], "line 2");
    let chain: String = (1..40).map(|number| format!("[c{number}]\nextends = 'c{}'\n", number + 1)).collect();
    for (name, text) in [
        ("long.toml", chain + "[c40]\nextends = 'boss'"),
        ("round.toml", "[a]\nextends = 'b'\n[b]\nextends = 'a'".into()),
    ] {
        assert_refused(&["classes", "--library", &scratch(name, text)], "it extends itself, or more than 32 classes");
    }
}

#[test]
fn numbers_and_counts_in_a_design() {
    let bracket = std::fs::read_to_string("examples/bracket.toml").unwrap();
    for (right, wrong, cause) in [
        ("plate = 12", "plate = 'plate + 1'", "plate depends on itself"),
        ("height = 18", "height = nan", "it must be a number"),
        ("height = 18", "height = 1e300", "beyond 10 km"),
        ("columns = 2", "columns = 1e12", "1 to 10000 members"),
        ("columns = 2\npitch = \"base.length - 2 * edge\"", "columns = 4000\npitch = 0.02", "on top of each other"),
    ] {
        assert_refused(&["check", &scratch("beyond.toml", bracket.replace(right, wrong))], cause);
    }
}

#[test]
fn numbers_and_references_in_a_step_file() {
    let housing = std::fs::read_to_string(HOUSING).unwrap();
    let changed = |name: &str, entity: &str, new: &dyn Fn(&str) -> String| {
        let line = housing.lines().find(|line| line.contains(entity) && line.ends_with(';')).unwrap();
        let number = line.split_once('=').unwrap().0.trim();
        scratch(name, housing.replace(line, &format!("{number}={};", new(number))))
    };
    let nested = format!("{}{}", "(".repeat(100_000), ")".repeat(100_000));
    for file in [
        changed("nan.step", "CYLINDRICAL_SURFACE(", &|own| format!("CYLINDRICAL_SURFACE('',{own},NaN)")),
        changed("vast.step", "VERTEX_POINT(", &|_| "VERTEX_POINT('',#99999999999999999999999)".to_owned()),
        changed("cycle.step", "CYLINDRICAL_SURFACE(", &|own| format!("OFFSET_SURFACE('',{own},1.,.F.)")),
        changed("nested.step", "EDGE_LOOP(", &|_| format!("EDGE_LOOP('',{nested})")),
    ] {
        assert_refused(&["open", &file], "line ");
    }
}

#[test]
fn a_range_of_drills_that_overflows() {
    let limits = scratch("overflow.toml", "drills_inch = [{ from = 1, to = 1e308, step = 1e308 }]");
    assert_refused(&["open", HOUSING, "--limits", &limits], "line 1: the sizes and the step of drills");
}
