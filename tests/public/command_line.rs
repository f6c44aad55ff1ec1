//! Output, options and exit status.

use std::process::{Command, Stdio};

use crate::sketch::{Sketch, UP, block, cylinder};
use crate::{HOUSING, assert_close, has_row, json, printed, refusal, run, scratch};

const TWO_SOLIDS: &str = "tests/data/plate-and-pin.step";

#[test]
fn the_table_has_features_patterns_set_ups_and_findings() {
    let run = run(&["open", HOUSING]);
    assert_eq!((run.status, run.errors.len()), (0, 0));
    for row in [
        "examples/housing.step: manufacturing view, 10 features; the part is rebuilt exactly",
        "stock stock length 120, width 80, height 25",
        "pocket1 rounded_rectangular_pocket length 50, width 40, corner_radius 6, depth 12",
        "Set-up 2: milling from -Z",
        "slot1 end mill Ø14 5 8400 -Z +X -X",
    ] {
        assert!(has_row(&run.out, row), "no `{row}` in\n{}", run.out);
    }
    assert!(run.out.contains("columns 2, rows 2") && run.out.contains("depth / diameter 10.61  at most 8"));
}

#[test]
fn inches_are_for_people_only() {
    let table = printed(&["open", HOUSING, "--units", "inch"]);
    assert!(has_row(&table, "stock stock length 4.7244, width 3.1496, height 0.9843"), "{table}");
    assert!(has_row(&table, "slot1 end mill Ø0.5512 0.1969 0.5126 -Z +X -X"), "{table}");
    assert_eq!(json(&["open", HOUSING, "--units", "inch"]), json(&["open", HOUSING]));
}

#[test]
fn json_lists_every_face_of_the_file_and_is_the_same_each_time() {
    let view = json(&["open", HOUSING]);
    assert_eq!(
        (&view["format"], &view["view"], &view["consistent"]),
        (&1.into(), &"manufacturing".into(), &true.into())
    );
    let features = view["features"].as_array().unwrap();
    let mut listed: Vec<u64> =
        features.iter().flat_map(|f| f["faces"].as_array().unwrap()).flat_map(|f| f.as_u64()).collect();
    listed.sort_unstable();
    listed.dedup();
    let file = std::fs::read_to_string(HOUSING).unwrap();
    let faces =
        file.lines().filter_map(|line| line.split_once("=ADVANCED_FACE")).map(|line| line.0[1..].parse().unwrap());
    assert_eq!(listed, faces.collect::<Vec<u64>>());
    assert_eq!(printed(&["open", HOUSING, "--json"]), printed(&["open", HOUSING, "--json"]));
}

#[test]
fn cells_are_those_of_a_document_as_it_stands_unless_a_view_is_asked_for() {
    let table = printed(&["cells", "examples/clamp.json"]);
    assert!(has_row(&table, "cell volume (mm³) sketch") && has_row(&table, "2 5100 body, bolt_slot"), "{table}");
    let cells = json(&["cells", "examples/clamp.json", "--view", "manufacturing"]);
    let cells = cells["cells"].as_array().unwrap();
    assert!(cells.iter().all(|cell| cell["owners"]["manufacturing"][0] == "stock"));
    assert_close(cells.iter().map(|cell| cell["volume"].as_f64().unwrap()).sum(), 90.0 * 30.0 * 20.0);
}

#[test]
fn several_solids_are_listed_and_never_merged() {
    let listing = run(&["open", TWO_SOLIDS]);
    assert_eq!((listing.status, listing.out.as_str()), (1, ""));
    let listing = listing.errors.join("\n");
    assert!(listing.contains("--solid N") && has_row(&listing, "2 Zylinderstift Ø8 8 x 8 x 25"), "{listing}");

    let all = json(&["open", TWO_SOLIDS, "--solid", "all"]);
    assert_eq!(all["solids"].as_array().unwrap().len(), 2);
    for number in [1, 2] {
        let one = json(&["open", TWO_SOLIDS, "--solid", &number.to_string()]);
        assert_eq!(
            (&all["solids"][number - 1]["solid"], &all["solids"][number - 1]["features"]),
            (&number.into(), &one["features"])
        );
    }
    assert!(refusal(&["open", TWO_SOLIDS, "--solid", "3"], 1).contains("no solid 3"));
    assert!(refusal(&["cells", TWO_SOLIDS, "--solid", "all"], 2).contains("--solid N"));
}

#[test]
fn a_solid_that_fails_does_not_stop_the_others() {
    let run = run(&["open", TWO_SOLIDS, "--solid", "all", "--stock", "30x10x10", "--json"]);
    let all: serde_json::Value = serde_json::from_str(&run.out).unwrap();
    assert!(all["solids"][0]["error"].as_str().unwrap().contains("too small"));
    assert_eq!((run.status, &all["solids"][1]["consistent"]), (1, &true.into()));
}

#[test]
fn csv_is_marked_quoted_and_free_of_formulas() {
    let text = printed(&["open", TWO_SOLIDS, "--solid", "all", "--csv", "--units", "inch"]);
    let body = text.strip_prefix('\u{feff}').unwrap();
    assert_eq!(body.matches("\r\n").count(), 4);
    let mut reader = csv::Reader::from_reader(body.as_bytes());
    let headings = reader.headers().unwrap().clone();
    let rows: Vec<csv::StringRecord> = reader.records().map(Result::unwrap).collect();
    let cell = |row: usize, heading: &str| &rows[row][headings.iter().position(|known| known == heading).unwrap()];
    assert_eq!([cell(1, "solid_name"), cell(2, "solid_name")], ["'=plate, \"A\"", "Zylinderstift Ø8"]);
    assert_eq!(
        ["class", "diameter (in)", "tool", "setup"].map(|h| cell(1, h)),
        ["through_hole", "0.315", "drill", "1"]
    );
    assert!(rows.iter().flatten().all(|cell| !cell.starts_with(['=', '+', '-', '@'])));
}

#[test]
fn what_a_strategy_leaves_is_a_warning_and_not_a_failure() {
    let part = Sketch::plate()
        .minus(cylinder([20.0, 30.0, 0.0], UP, 8.0, 30.0))
        .minus(block([50.0, 20.0, 20.0], [80.0, 40.0, 30.0]));
    let part = scratch("hole-and-pocket.json", part.text("sketch"));
    let strategy = scratch("holes.toml", "[[stage]]\nclasses = [\"through_hole\"]\n");
    let run = run(&["open", &part, "--strategy", &strategy, "--json"]);
    assert_eq!(run.errors, [format!("refeature: warning: {part}: no class explains 6000 mm³, in 1 region")]);
    let view: serde_json::Value = serde_json::from_str(&run.out).unwrap();
    assert_eq!(
        (run.status, &view["consistent"], &view["features"][1]["class"]),
        (0, &false.into(), &"through_hole".into())
    );
    assert_close(view["unexplained"][0]["volume"].as_f64().unwrap(), 6000.0);
    assert!(printed(&["open", &part, "--strategy", &strategy, "--csv"]).contains("\nunexplained1,unexplained,"));
}

#[test]
fn a_class_from_a_users_folder_is_recognised_and_planned() {
    let class = "[tap_drill_hole]\nextends = \"through_hole\"\nrequires = [\"diameter > 10.1\", \"diameter < 10.3\"]\n";
    let file = scratch("library/taps.toml", class);
    let strategy = scratch("taps.toml", "[[stage]]\nclasses = [\"tap_drill_hole\"]\n");
    let view = json(&["open", HOUSING, "--library", file.strip_suffix("taps.toml").unwrap(), "--strategy", &strategy]);
    let [_, hole] = &view["features"].as_array().unwrap()[..] else { panic!("{view}") };
    assert_eq!((&hole["class"], &hole["machining"]["tool"]["kind"]), (&"tap_drill_hole".into(), &"drill".into()));
    assert!(refusal(&["open", HOUSING, "--strategy", &strategy], 1).contains("line 2: the view has no class"));
}

#[test]
fn wrong_usage_is_status_2_and_help_has_examples() {
    for arguments in [&[][..], &["open"], &["open", HOUSING, "--csv", "--json"], &["open", HOUSING, "--solid", "0"]] {
        assert_eq!(run(arguments).status, 2, "{arguments:?}");
    }
    let (help, script) = (printed(&["--help"]), printed(&["completions", "bash"]));
    let commands =
        help.lines().skip_while(|line| *line != "Commands:").skip(1).map_while(|it| it.split_whitespace().next());
    let commands: Vec<&str> = commands.filter(|command| *command != "help").collect();
    assert!(commands.len() > 20 && help.contains("Examples:\n  refeature "));
    for command in commands {
        assert!(printed(&[command, "--help"]).contains(&format!("\n  refeature {command}")), "{command}");
        assert!(script.contains(&format!("refeature,{command})")), "{command}");
    }
    assert!(refusal(&["open", HOUSING, "--view", "assembly"], 1).contains("`assembly`: there is no such view"));
}

#[test]
fn a_closed_pipe_ends_it_quietly() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let mut command = Command::new(env!("CARGO_BIN_EXE_refeature"));
    let output = command.arg("limits").stdout(writer).stderr(Stdio::piped()).output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()));
}

#[test]
fn no_color_is_heeded() {
    let has_colour = |no_color: &str| {
        let mut command = Command::new(env!("CARGO_BIN_EXE_refeature"));
        command
            .arg("--help")
            .env("CLICOLOR_FORCE", "1")
            .env("NO_COLOR", no_color)
            .output()
            .unwrap()
            .stdout
            .contains(&0x1b)
    };
    assert!(has_colour("") && !has_colour("1"));
}
