//! Nothing is lost to a process that is killed, to a disk that is full, or to a second writer.

use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

use refeature::Product;

use crate::fuzz::Dice;
use crate::{HOUSING, printed, run, scratch};

/// In a folder of its own, with two views and one edit.
fn product(folder: &str) -> String {
    drop(std::fs::remove_dir_all(Path::new(&scratch(&format!("{folder}/part.rfp"), "")).parent().unwrap()));
    let path = scratch(&format!("{folder}/part.rfp"), "");
    printed(&["open", HOUSING, "-o", &path]);
    printed(&["open", &path, "--view", "design"]);
    printed(&["set", &path, "pocket1.depth=10"]);
    path
}

/// How many operations it has, and the pocket's depth in micrometres, on which its views agree.
fn state(product: &str) -> (usize, i64) {
    let check = rusqlite::Connection::open(product).unwrap().query_row("PRAGMA integrity_check", [], |row| row.get(0));
    assert_eq!(check, Ok("ok".to_owned()));
    let file = Product::load(product).unwrap();
    let [own, other] = ["manufacturing", "design"].map(|view| {
        let view = file.show(view).unwrap();
        assert!(view.consistent);
        let pocket = view.features.iter().find(|feature| feature.name == "pocket1").unwrap();
        (pocket.parameter("depth").unwrap() * 1e3).round() as i64
    });
    assert_eq!(own, other);
    (file.log().len(), own)
}

fn editing(product: &str, micrometres: i64) -> std::process::Child {
    let mut command = Command::new(env!("CARGO_BIN_EXE_refeature"));
    command.args(["set", product, &format!("pocket1.depth={}", micrometres as f64 / 1e3)]);
    command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap()
}

#[test]
fn a_killed_edit_has_happened_or_has_not() {
    let (product, mut dice, start) = (product("killed"), Dice(8), Instant::now());
    assert!(editing(&product, 10_500).wait().unwrap().success());
    let (mut whole, mut before) = (start.elapsed(), state(&product));
    for depth in (11_000..).step_by(10).take(200) {
        let mut edit = editing(&product, depth);
        std::thread::sleep(whole.mul_f64(0.6 + dice.below(500) as f64 / 1e3));
        edit.kill().unwrap();
        edit.wait().unwrap();
        let after = state(&product);
        assert!(after == before || after == (before.0 + 1, depth), "{before:?}, then {after:?}");
        // This keeps the moments round the commit, however busy the machine is.
        whole = whole.mul_f64(if after == before { 1.05 } else { 0.9 });
        before = after;
    }
}

#[test]
fn two_writers_lose_nothing() {
    let product = product("shared");
    let write =
        |first: i64| (first..first + 8).filter(|&depth| editing(&product, depth).wait().unwrap().success()).count();
    let done = std::thread::scope(|scope| {
        [11_000, 12_000].map(|first| scope.spawn(move || write(first))).map(|it| it.join().unwrap())
    });
    assert!(done.iter().all(|&count| count > 0));
    assert_eq!(state(&product).0, 1 + done[0] + done[1]);
}

#[test]
fn a_journal_that_was_left_behind_does_not_reach_a_new_product() {
    let product = product("journal");
    let writer = rusqlite::Connection::open(&product).unwrap();
    writer
        .execute_batch("PRAGMA cache_size = 1; BEGIN; UPDATE source SET content = zeroblob(999999); DELETE FROM files")
        .unwrap();
    let journal = std::fs::read(format!("{product}-journal")).unwrap();
    drop(writer);
    std::fs::remove_file(&product).unwrap();
    std::fs::write(format!("{product}-journal"), journal).unwrap();
    printed(&["open", "examples/bracket.toml", "-o", &product]);
    assert!(printed(&["show", &product, "--view", "design"]).contains("bearing"));
}

/// A limit on the size of files makes writes fail part of the way, as a full disk does.
#[cfg(unix)]
#[test]
fn a_full_disk_leaves_every_file_as_it_was() {
    let product = product("full");
    let cramped = |blocks: u64, arguments: &[&str]| {
        let script = format!("trap '' XFSZ && ulimit -f {blocks} && exec \"$0\" \"$@\"");
        let output =
            Command::new("sh").args(["-c", &script, env!("CARGO_BIN_EXE_refeature")]).args(arguments).output().unwrap();
        let said = String::from_utf8(output.stderr).unwrap();
        assert!(
            output.status.success() || output.status.code() == Some(1) && said.contains("cannot be written"),
            "{said}"
        );
        output.status.success()
    };
    let mut refusals = 0;
    for (blocks, depth) in (0..12).map(|power| 1 << power).zip(11_000..) {
        let before = state(&product);
        let done = cramped(blocks, &["set", &product, &format!("pocket1.depth={}", depth as f64 / 1e3)]);
        assert_eq!(state(&product), if done { (before.0 + 1, depth) } else { before });
        refusals += usize::from(!done);
    }
    assert!(refusals > 0);
    for (command, name) in [("export", "old.step"), ("draw", "old.svg"), ("report", "old.html"), ("open", "old.rfp")] {
        let old = scratch(&format!("full/{name}"), "as it was");
        assert!(!cramped(
            4,
            &[&[command, HOUSING, "-o", &old][..], if command == "open" { &["--force"] } else { &[] }].concat()
        ));
        assert_eq!(std::fs::read_to_string(old).unwrap(), "as it was");
    }
    assert_eq!(Path::new(&product).parent().unwrap().read_dir().unwrap().count(), 5);
}

#[test]
fn no_output_replaces_an_input_or_a_product() {
    let (product, part) = (product("kept"), scratch("kept/part.step", std::fs::read(HOUSING).unwrap()));
    let disguised = scratch("kept/product.step", std::fs::read(&product).unwrap());
    for arguments in [
        &["export", &part, "-o", &part][..],
        &["open", &part, "-o", &part, "--force"],
        &["open", &part, "-o", &product],
        &["export", &part, "-o", &disguised],
        &["write", &product, &part],
    ] {
        assert_ne!(run(arguments).status, 0, "{arguments:?}");
    }
    assert_eq!(std::fs::read(part).unwrap(), std::fs::read(HOUSING).unwrap());
    assert_eq!([state(&product), state(&disguised)], [(1, 10_000); 2]);
}
