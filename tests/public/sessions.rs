//! The sessions in `examples/papers`: every command must print just what stands under it.
//! `REWRITE_SESSIONS=1 cargo test sessions` writes down what they print now, to be reviewed as a diff.

use std::path::Path;
use std::process::Command;

/// The words of a command, of which parts may be in single quotes.
pub fn words(command: &str) -> Vec<String> {
    let mut quoted = false;
    let words = command.split(|letter| {
        quoted ^= letter == '\'';
        letter == ' ' && !quoted
    });
    words.map(|word| word.replace('\'', "")).collect()
}

/// Returns the volume of the part at each `check`.
fn replay(name: &str) -> Vec<f64> {
    let (examples, folder) = (Path::new("examples/papers"), Path::new(env!("CARGO_TARGET_TMPDIR")).join(name));
    std::fs::create_dir_all(&folder).unwrap();
    for entry in examples.read_dir().unwrap().map(Result::unwrap) {
        std::fs::copy(entry.path(), folder.join(entry.file_name())).unwrap();
    }
    let path = examples.join(format!("{name}.txt"));
    let (expected, mut found) = (std::fs::read_to_string(&path).unwrap().replace('\r', ""), String::new());
    for line in expected.lines().filter(|line| line.starts_with(['#', '$'])) {
        found += &format!("{}{line}\n", if line.starts_with('#') && !found.is_empty() { "\n" } else { "" });
        let Some(command) = line.strip_prefix("$ refeature ") else { continue };
        let mut program = Command::new(env!("CARGO_BIN_EXE_refeature"));
        let output = program.args(words(command)).current_dir(&folder).output().unwrap();
        let printed = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
        found.extend(printed.lines().filter(|line| !line.ends_with(" s)")).map(|line| format!("{line}\n")));
        found.extend(output.status.code().filter(|&code| code != 0).map(|code| format!("[exit status {code}]\n")));
    }
    if std::env::var_os("REWRITE_SESSIONS").is_some() {
        std::fs::write(&path, &found).unwrap();
    } else {
        found.lines().zip(expected.lines()).for_each(|(found, expected)| assert_eq!(found, expected));
        assert_eq!(found.len(), expected.len());
    }
    found
        .lines()
        .filter_map(|line| line.strip_suffix(" mm³")?.split_once("valid; ")?.1.rsplit(' ').next()?.parse().ok())
        .collect()
}

/// The volumes are worked out from the sizes, so a session that is written down wrong still fails.
fn ends_with_volumes(name: &str, volumes: &[f64]) {
    let found = replay(name);
    assert_eq!(found.len(), volumes.len());
    found
        .iter()
        .zip(volumes)
        .for_each(|(found, wanted)| assert!((found - wanted).abs() <= 0.5, "{found}, not {wanted}"));
}

fn round(diameter: f64, length: f64) -> f64 {
    std::f64::consts::FRAC_PI_4 * diameter * diameter * length
}

/// Of a rectangle with round corners.
fn rounded(length: f64, width: f64, radius: f64) -> f64 {
    length * width - 4.0 * radius * radius + round(2.0 * radius, 1.0)
}

#[test]
fn six_steps() {
    let (notches, slot, rib, pocket) = (1800.0, 24.0 * 15.0 * 80.0, 2.0 * 80.0 * 14.0, 9000.0);
    ends_with_volumes("six-steps", &[384_000.0 - notches - slot + rib - pocket - round(10.0, 30.0)]);
}

#[test]
fn four_steps() {
    let (step, pocket, recess) = (40_000.0, 2880.0, 8.0 * rounded(70.0, 30.0, 6.0));
    let holes = round(6.0, 36.0) + round(8.0, 52.0) + round(5.0, 10.0);
    ends_with_volumes("four-steps", &[640_000.0 - step - pocket - recess - holes + round(18.0, 12.0)]);
}

#[test]
fn figures() {
    let one = 288_000.0 - 32_000.0 - 22.0 * rounded(30.0, 50.0, 5.0) - 2.0 * round(6.0, 35.0);
    let (three, four) = (193_500.0 - round(10.0, 40.0), 193_500.0 - round(10.0, 45.0));
    let five = 180_000.0 - 16.0 * 350.0 - round(10.0, 16.0);
    let eighteen = [180_000.0 - 36_000.0 - 9100.0 + 2400.0 - 120.0, 180_000.0 - 23_400.0 - 4200.0 + 2400.0];
    ends_with_volumes("figures", &[one, three, three, four, five, eighteen[0], eighteen[1]]);
}

#[test]
fn case_study() {
    // The support is two right triangles on each flank's tangent, a triangle below the centre, and a sector.
    let touch = (16.0 / 5000f64.sqrt()).acos() - std::f64::consts::FRAC_PI_4;
    let support = 16.0 * (5000f64 - 256.0).sqrt() + 2500.0 + 128.0 * (std::f64::consts::PI - 2.0 * touch);
    let (below, half) = (231f64.sqrt(), (5f64 / 16.0).asin());
    let rib = 10.0 * (50.0 - below) - (256.0 * half - 5.0 * below);
    ends_with_volumes("case-study", &[100_000.0 + 10.0 * support + round(32.0, 75.0) + 60.0 * rib - round(16.0, 85.0)]);
}
