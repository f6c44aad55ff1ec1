//! How to make a part, as a person reads it.

use indexmap::IndexMap;
use refeature::{Feature, Finding, Machining, Setup, Tool, ViewDocument};

use super::{Table, name_list};
use crate::units::{Units, number};

/// Such as `+Z`, or the three components of a tilted direction.
pub fn direction(vector: &[f64; 3]) -> String {
    match vector.iter().zip(["X", "Y", "Z"]).find(|(component, _)| component.abs() > 1.0 - 1e-7) {
        Some((component, axis)) => format!("{}{axis}", if *component > 0.0 { "+" } else { "-" }),
        None => format!("({})", vector.map(|component| number(component, 3)).join(", ")),
    }
}

pub fn directions(machining: &Machining) -> String {
    let all: Vec<String> = machining.directions.iter().map(direction).collect();
    all.join(if machining.split { " and " } else { " " })
}

pub fn tool(tool: &Tool, units: Units) -> String {
    let sizes = [("Ø", tool.diameter), ("width ", tool.width), ("R", tool.corner_radius)];
    let sizes = sizes.into_iter().filter_map(|(sign, size)| Some(format!(" {sign}{}", units.length(size?))));
    tool.kind.replace('_', " ") + &sizes.collect::<String>()
}

fn heading(number: usize, setup: &Setup) -> String {
    let relation = if setup.process == "indexing" { "about" } else { "from" };
    format!("Set-up {number}: {} {relation} {}", setup.process, direction(&setup.direction))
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
        text += &format!("\n{}\n", heading(number, setup));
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
