//! A view, as a person reads it.

use refeature::{Feature, ViewDocument};

use super::{Table, counted, face_list, name_list, plan, sizes};
use crate::units::Units;

pub fn view(subject: &str, view: &ViewDocument, units: Units) -> String {
    let verdict = if view.consistent { "the part is rebuilt exactly" } else { "some of the part is unexplained" };
    let count = counted(view.features.len(), "feature");
    let mut text = format!("{subject}: {} view, {count}; {verdict}\n\n{}", view.view, features(view, units));
    if !view.patterns.is_empty() {
        let mut table = Table::new(&["pattern", "features", &format!("sizes ({})", units.symbol())]);
        for pattern in &view.patterns {
            table.row(vec![pattern.kind.clone(), name_list(&pattern.members), sizes(&pattern.parameters, units)]);
        }
        text += &format!("\n{table}");
    }
    text += &plan::setups(view, units);
    text += &plan::findings(view, units);
    if !view.unexplained.is_empty() {
        let mut table = Table::new(&["unexplained", &format!(">volume ({}³)", units.symbol()), "faces"]);
        for (number, region) in (1..).zip(&view.unexplained) {
            table.row(vec![format!("region {number}"), units.volume(region.volume), face_list(&region.faces)]);
        }
        text += &format!("\n{table}");
    }
    text
}

/// One line on what no class accounts for.
pub fn unexplained(view: &ViewDocument, units: Units) -> String {
    let volume = units.volume(view.unexplained.iter().map(|region| region.volume).sum());
    format!("no class explains {volume} {}³, in {}", units.symbol(), counted(view.unexplained.len(), "region"))
}

fn features(view: &ViewDocument, units: Units) -> Table {
    let mut table = Table::new(&["feature", "class", &format!("sizes ({})", units.symbol())]);
    let row =
        |feature: &Feature| (feature.name.clone(), vec![feature.class.clone(), sizes(&feature.parameters, units)]);
    table.like_rows_as_one(view.features.iter().map(row));
    table
}
