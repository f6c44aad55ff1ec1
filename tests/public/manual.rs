//! The walk-throughs, followed as a new user would: in a folder that has only the examples.
//!
//! A `toml` block whose first line is a comment with a file's name is saved as that file. Each command of an `sh` block
//! is run, and must succeed unless its comment says `refused`. Each line of a `text` block must have been printed by
//! the `sh` block before it.

use std::path::Path;
use std::process::Command;

use crate::has_row;
use crate::sessions::words;

fn copy(from: &Path, to: &Path) {
    std::fs::create_dir_all(to).unwrap();
    for entry in from.read_dir().unwrap().map(Result::unwrap) {
        match entry.path().is_dir() {
            true => copy(&entry.path(), &to.join(entry.file_name())),
            false => drop(std::fs::copy(entry.path(), to.join(entry.file_name())).unwrap()),
        }
    }
}

fn run(line: &str, folder: &Path) -> String {
    let (command, comment) = line.split_once(" #").unwrap_or((line, ""));
    let (command, target) =
        command.split_once(" > ").map_or((command, None), |(command, file)| (command, Some(file.trim())));
    let mut program = Command::new(env!("CARGO_BIN_EXE_refeature"));
    let output =
        program.args(words(command.trim().strip_prefix("refeature ").unwrap())).current_dir(folder).output().unwrap();
    target.iter().for_each(|file| std::fs::write(folder.join(file), &output.stdout).unwrap());
    let printed = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
    assert_eq!(output.status.code(), Some(if comment.contains("refused") { 3 } else { 0 }), "{line}\n{printed}");
    printed
}

fn follow(name: &str) {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("manual").join(name);
    drop(std::fs::remove_dir_all(&folder));
    copy(Path::new("examples"), &folder.join("examples"));
    let (page, mut printed) = (std::fs::read_to_string(format!("docs/{name}.md")).unwrap(), String::new());
    for block in page.replace('\r', "").split("```").skip(1).step_by(2) {
        match block.split_once('\n').unwrap() {
            ("sh", commands) => printed = commands.lines().map(|line| run(line, &folder)).collect(),
            ("toml", text) => std::fs::write(folder.join(&text.lines().next().unwrap()[2..]), text).unwrap(),
            ("text", lines) => lines
                .lines()
                .filter(|line| !line.is_empty())
                .for_each(|line| assert!(has_row(&printed, line), "{line}\n{printed}")),
            (other, _) => panic!("a block of {other} is not followed"),
        }
    }
    assert!(page.contains("```sh") && page.contains("```text"));
}

#[test]
fn for_the_planner() {
    follow("planner");
}

#[test]
fn for_the_designer() {
    follow("designer");
}

#[test]
fn for_adding_a_class_or_a_view() {
    follow("extending");
}

#[test]
fn for_the_benchmarker() {
    follow("benchmarker");
}
