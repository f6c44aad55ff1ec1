//! How to make a part, as a person reads it.

use indexmap::IndexMap;
pub use refeature::direction_name as direction;
use refeature::{Feature, Finding, Machining, Tool, ViewDocument, setup_name};

use super::{Table, name_list};
use crate::units::{Units, number};

pub fn directions(machining: &Machining) -> String {
    let all: Vec<String> = machining.directions.iter().map(direction).collect();
    all.join(if machining.split { " and " } else { " " })
}

pub fn tool(tool: &Tool, units: Units) -> String {
    let sizes = [("Ø", tool.diameter), ("width ", tool.width), ("R", tool.corner_radius)];
    let sizes = sizes.into_iter().filter_map(|(sign, size)| Some(format!(" {sign}{}", units.length(size?))));
    tool.kind.replace('_', " ") + &sizes.collect::<String>()
}

/// A table for each set-up, with its features in the order to make them.
pub fn setups(view: &ViewDocument, units: Units) -> String {
    let by_name: IndexMap<&String, &Feature> = view.features.iter().map(|feature| (&feature.name, feature)).collect();
    let mut text = String::new();
    for (number, setup) in (1..).zip(&view.setups) {
        let removes = format!(">removes ({}³)", units.symbol());
        let mut table = Table::new(&["feature", "largest tool", ">depth", &removes, "reached from", "after"]);
        let row = |name: &String| {
            let machining = by_name.get(name)?.machining.as_ref()?;
            let cutter = machining.tool.as_ref()?;
            let (depth, volume) = (units.length(cutter.depth), units.volume(machining.volume));
            let cells = vec![tool(cutter, units), depth, volume, directions(machining), name_list(&machining.after)];
            Some((name.clone(), cells))
        };
        table.like_rows_as_one(setup.features.iter().filter_map(row));
        text += &format!("\nSet-up {number}: {}\n", setup_name(&setup.process, &setup.direction));
        text.extend(table.to_string().lines().map(|line| format!("  {line}\n")));
    }
    text
}

/// A finding's measured value and its limit.
pub fn measured(finding: &Finding, units: Units) -> [String; 2] {
    let amount = |value: f64| match finding.unit.as_str() {
        "mm" => format!("{} {}", units.length(value), units.symbol()),
        unit => format!("{}{unit}", number(value, 2)),
    };
    let bound = match finding.kind.as_str() {
        "drill_size" => "nearest drill",
        _ if finding.value > finding.limit => "at most",
        _ => "at least",
    };
    let limit = if finding.kind == "bent_sheet" {
        "bend it from sheet".to_owned()
    } else {
        format!("{bound} {}", amount(finding.limit))
    };
    [format!("{} {}", finding.measure, amount(finding.value)), limit]
}

pub fn findings(view: &ViewDocument, units: Units) -> String {
    if view.findings.is_empty() {
        return if view.setups.is_empty() { "" } else { "\nNo findings: every feature is within the limits.\n" }.into();
    }
    let mut table = Table::new(&["finding", "measured", "limit", "features"]);
    for finding in &view.findings {
        let [value, limit] = measured(finding, units);
        table.row(vec![finding.kind.replace('_', " "), value, limit, name_list(&finding.features)]);
    }
    format!("\n{table}")
}
