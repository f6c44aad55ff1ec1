//! Feature models, through the operations that users have.

mod classes;
mod constraints;
mod dressing;
mod interactions;
mod limits;
mod precedence;
mod properties;
mod recipes;

use std::sync::LazyLock;

use refeature_features::{Library, Source};
use refeature_modelling::{Design, IfInvalid, Model, Operation, Outcome, Violation};

/// A block of 100 × 60 × 30.
const BASE: &str = "add base block length=100 width=60 height=30";
const BLOCK: f64 = 180_000.0;

fn library_with(own: &str) -> Library {
    let folder = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../../view-libraries/design")).unwrap();
    let mut paths: Vec<_> = folder.map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    let texts: Vec<String> = paths.iter().map(|path| std::fs::read_to_string(path).unwrap()).collect();
    let sources = texts.iter().map(String::as_str).chain([own]).map(|text| Source { file: "classes", text });
    Library::read(&sources.collect::<Vec<_>>(), refeature_conversion::MEASURES).unwrap()
}

static LIBRARY: LazyLock<Library> = LazyLock::new(|| library_with(""));

fn batch(text: &str) -> Vec<Operation> {
    Operation::parse_batch(text).unwrap()
}

/// The model that some operations make from nothing. It must be valid.
#[track_caller]
fn model_in(library: &Library, text: &str) -> Model {
    let mut model = Model::new(library);
    accept(&mut model, text);
    model
}

#[track_caller]
fn on_block(text: &str) -> Model {
    model_in(&LIBRARY, &format!("{BASE}\n{text}"))
}

fn afresh(design: &Design) -> Model {
    Model::build(&LIBRARY, design).unwrap()
}

#[track_caller]
fn accept(model: &mut Model, text: &str) -> Outcome {
    let outcome = model.apply(&batch(text), IfInvalid::Refuse).unwrap();
    assert!(outcome.violations.is_empty(), "{text}: {:#?}", messages(&outcome.violations));
    outcome
}

fn messages(violations: &[Violation]) -> Vec<String> {
    violations.iter().map(|violation| format!("{}: {}", violation.kind.name(), violation.message)).collect()
}

/// Checks that operations are refused with just these messages, that this changes nothing, and that each
/// violation has hints that work. Returns the hints.
#[track_caller]
fn refuse(model: &mut Model, text: &str, expected: &[&str]) -> Vec<String> {
    let (operations, before) = (batch(text), (model.design(), model.features(), model.volumes_by_owners()));
    let mut outcome = model.apply(&operations, IfInvalid::Refuse).unwrap();
    assert_eq!(messages(&outcome.violations), expected);
    model.add_hints(&operations, &mut outcome.violations);
    assert!(outcome.change.is_none() && before == (model.design(), model.features(), model.volumes_by_owners()));
    assert!(outcome.violations.iter().all(|violation| !violation.hints.is_empty()), "{text} has no hints");
    let hints = outcome.violations.iter().flat_map(|violation| &violation.hints);
    let hints: Vec<String> = hints.map(|hint| Operation::batch_text(hint)).collect();
    for hint in &hints {
        accept(&mut model.clone(), &format!("{text}\n{hint}"));
    }
    hints
}

#[track_caller]
fn offers(hints: &[String], hint: &str) {
    assert!(hints.iter().any(|offered| offered == hint), "{hints:#?}");
}

#[track_caller]
fn near(found: f64, expected: f64) {
    assert!((found - expected).abs() <= 1e-7 * expected.abs().max(1.0), "{found} is not {expected}");
}

#[track_caller]
fn stands_at(model: &Model, feature: &str, origin: [f64; 3]) {
    model.origin(feature).unwrap().iter().zip(origin).for_each(|(found, expected)| near(*found, expected));
}

fn cylinder(diameter: f64, height: f64) -> f64 {
    std::f64::consts::PI * diameter * diameter / 4.0 * height
}
