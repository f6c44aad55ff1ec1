//! A view, as a person reads it.

use refeature::{Feature, ViewDocument};

use super::{Table, counted, face_list};
use crate::units::{Units, is_angle};

pub fn view(subject: &str, view: &ViewDocument, units: Units) -> String {
    let verdict = if view.consistent { "they rebuild the part exactly" } else { "they do not make the whole part" };
    let count = counted(view.features.len(), "feature");
    let mut table = Table::new(&["feature", "class", &format!("sizes ({})", units.symbol())]);
    for feature in &view.features {
        table.row(vec![feature.name.clone(), feature.class.clone(), sizes(feature, units)]);
    }
    let mut text = format!("{subject}: {} view, {count}; {verdict}\n\n{table}", view.view);
    if !view.unexplained.is_empty() {
        let mut table = Table::new(&[&format!(">volume ({}³)", units.symbol()), "faces"]);
        view.unexplained
            .iter()
            .for_each(|region| table.row(vec![units.volume(region.volume), face_list(&region.faces)]));
        text += &format!("\nUnexplained\n{table}");
    }
    text
}

/// One line on what no class accounts for.
pub fn unexplained(view: &ViewDocument, units: Units) -> String {
    let volume = units.volume(view.unexplained.iter().map(|region| region.volume).sum());
    format!("no class explains {volume} {}³, in {}", units.symbol(), counted(view.unexplained.len(), "region"))
}

fn sizes(feature: &Feature, units: Units) -> String {
    let size = |(name, value): &(String, f64)| {
        format!("{name} {}{}", units.parameter(name, *value), if is_angle(name) { "°" } else { "" })
    };
    feature.parameters.iter().map(size).collect::<Vec<_>>().join(", ")
}
