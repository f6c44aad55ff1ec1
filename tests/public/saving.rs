//! Writing files as a careful user expects: nothing is lost, and nothing is left out.

use std::fs;
use std::path::Path;

use crate::{HOUSING, json, printed, refusal, run, scratch};

/// An empty folder, and the path of any file in it.
fn folder(name: &str) -> impl Fn(&str) -> String {
    let folder = Path::new(&scratch(&format!("saving/{name}/empty"), "")).parent().unwrap().to_owned();
    fs::remove_dir_all(&folder).and_then(|()| fs::create_dir(&folder)).unwrap();
    move |file| folder.join(file).to_str().unwrap().to_owned()
}

#[test]
fn a_read_only_file_is_left_alone() {
    let path = folder("read-only");
    for (file, command) in [(path("part.rfp"), "open"), (path("part.step"), "export")] {
        printed(&[command, "examples/bracket.toml", "-o", &file]);
        let (before, mut permissions) = (fs::read(&file).unwrap(), fs::metadata(&file).unwrap().permissions());
        permissions.set_readonly(true);
        fs::set_permissions(&file, permissions).unwrap();
        assert!(refusal(&[command, HOUSING, "-o", &file], 1).ends_with("it cannot be written: it is read-only"));
        assert!(fs::read(&file).unwrap() == before);
    }
    assert_eq!(fs::read_dir(path("")).unwrap().count(), 2);
}

#[cfg(unix)]
#[test]
fn a_link_is_followed_and_permissions_stay() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let path = folder("link");
    let (link, file) = (path("link.rfp"), path("real.rfp"));
    symlink("real.rfp", &link).unwrap();
    printed(&["open", "examples/bracket.toml", "-o", &link]);
    fs::set_permissions(&file, fs::Permissions::from_mode(0o640)).unwrap();
    printed(&["open", HOUSING, "-o", &link]);
    assert!(fs::symlink_metadata(&link).unwrap().is_symlink());
    assert_eq!(json(&["show", &file]), json(&["open", HOUSING]));
    assert_eq!(fs::metadata(&file).unwrap().permissions().mode() & 0o777, 0o640);
}

#[test]
fn a_leftover_journal_is_played_back_and_never_into_the_successor() {
    let path = folder("journal");
    let (file, killed) = (path("part.rfp"), path("killed.rfp"));
    printed(&["open", "examples/bracket.toml", "-o", &file]);
    printed(&["set", &file, "bore=22"]);
    // What a program leaves that is killed while it empties the log.
    let writer = rusqlite::Connection::open(&file).unwrap();
    writer.execute_batch("BEGIN IMMEDIATE; DELETE FROM operations; DELETE FROM snapshots").unwrap();
    writer.cache_flush().unwrap();
    let kill = || ["", "-journal"].map(|end| fs::copy(format!("{file}{end}"), format!("{killed}{end}")).unwrap());
    kill();
    assert!(refusal(&["open", HOUSING, "-o", &killed], 1).contains("holds work that would be lost"));
    assert!(printed(&["log", &killed]).contains("set bore=22"));
    kill();
    printed(&["open", HOUSING, "-o", &killed, "--force"]);
    assert_eq!(json(&["show", &killed]), json(&["open", HOUSING]));
    // That of a program at work is its own. Copying the file has let go of this process's locks.
    writer.execute_batch("ROLLBACK; BEGIN IMMEDIATE; DELETE FROM operations").unwrap();
    assert!(refusal(&["open", HOUSING, "-o", &file, "--force"], 1).contains("another program is changing it"));
    assert!(Path::new(&format!("{file}-journal")).exists());
}

#[test]
fn a_view_that_cannot_be_opened_leaves_no_copy() {
    let path = folder("no-copy");
    printed(&["open", HOUSING, "-o", &path("part.rfp")]);
    refusal(&["open", &path("part.rfp"), "--view", "nonesuch", "-o", &path("copy.rfp")], 1);
    assert_eq!(fs::read_dir(path("")).unwrap().count(), 1);
}

#[test]
fn a_product_says_when_its_source_has_changed_also_after_its_folder_has_moved() {
    let (first, moved) = (folder("source"), folder("source-moved"));
    fs::create_dir(first("work")).unwrap();
    let text = fs::read_to_string("examples/bracket.toml").unwrap();
    fs::write(first("bracket.toml"), &text).unwrap();
    printed(&["open", &first("bracket.toml"), "-o", &first("work/part.rfp")]);
    fs::rename(first(""), moved("")).unwrap();
    let (design, product) = (moved("bracket.toml"), moved("work/part.rfp"));
    printed(&["set", &product, "bore=22"]);
    printed(&["write", &product, &design]);
    assert_eq!(run(&["show", &product]).errors, [""; 0]);

    fs::write(&design, text.replace("plate = 12", "plate = 14")).unwrap();
    for command in [&["show", &product][..], &["set", &product, "bore=21"], &["cells", &product]] {
        let said = run(command).errors.concat();
        assert!(said.contains("bracket.toml has changed since") && said.contains("`refeature open "), "{said}");
    }
}

#[test]
fn a_written_design_has_the_users_classes() {
    let path = folder("library");
    printed(&["open", "examples/shaft.toml", "-o", &path("shaft.rfp")]);
    printed(&["write", &path("shaft.rfp"), &path("shaft.toml")]);
    assert_eq!(json(&["check", &path("shaft.toml")]), json(&["check", "examples/shaft.toml"]));
}

#[test]
fn an_invalid_state_is_not_written() {
    let path = folder("held");
    printed(&["open", "examples/bracket.toml", "-o", &path("part.rfp")]);
    printed(&["set", &path("part.rfp"), "--hold", "bore=200"]);
    let refused = run(&["write", &path("part.rfp"), &path("part.toml")]);
    assert!(refused.status == 3 && refused.errors[0].contains("it holds an invalid state"), "{:?}", refused.errors);
    assert!(!Path::new(&path("part.toml")).exists());
}
