//! Product files that the release wrote, each with commands and what the release answered to them.

use super::{kept, lost_content, recorded};
use crate::{run, scratch};

fn replay(name: &str) {
    let product = scratch(&format!("released/{name}.rfp"), kept(&format!("{name}.rfp")));
    let step = scratch(&format!("released/{name}-out.step"), "");
    for command in recorded(&format!("{name}.json")) {
        let words = command["words"].as_array().unwrap().iter().map(|word| match word.as_str().unwrap() {
            "PRODUCT" => &product,
            "STEP" => &step,
            word => word,
        });
        let words: Vec<&str> = words.collect();
        let done = run(&words);
        assert_eq!(command["status"], done.status, "{words:?}: {:?}", done.errors);
        if !command["answer"].is_null() {
            assert_eq!(
                lost_content(&command["answer"], &serde_json::from_str(&done.out).unwrap(), ""),
                None,
                "{words:?}"
            );
        }
    }
}

#[test]
fn from_step_with_edits_in_two_views_and_one_undone() {
    replay("c4d83b4/housing");
}

#[test]
fn from_step_with_stock_from_a_file_and_no_edits() {
    replay("c4d83b4/casting");
}

#[test]
fn from_step_with_an_unexplained_region() {
    replay("c4d83b4/dented");
}

#[test]
fn from_a_design_with_a_library_a_constraint_and_a_strength() {
    replay("c4d83b4/shaft");
}

#[test]
fn from_a_design_with_an_invalid_state_held() {
    replay("c4d83b4/held");
}

#[test]
fn from_a_view_document() {
    replay("c4d83b4/document");
}

#[test]
fn from_step_with_a_push_decisions_and_remarks() {
    replay("8f689bc/pushed");
}

#[test]
fn from_step_with_edits_beside_a_freeform_face() {
    replay("8f689bc/patched");
}

#[test]
fn from_a_design_with_a_decision() {
    replay("8f689bc/written");
}
