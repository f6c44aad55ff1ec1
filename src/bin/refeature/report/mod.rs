//! Results as text for people and for spreadsheets.

mod spreadsheet;
mod table;
mod view;

pub use spreadsheet::csv;
pub use table::Table;
pub use view::{unexplained, view};

/// Such as "1 cell" or "3 cells".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// STEP entity numbers, as the file writes them.
fn face_list(faces: &[u64]) -> String {
    faces.iter().map(|face| format!("#{face}")).collect::<Vec<_>>().join(" ")
}
