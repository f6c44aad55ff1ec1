//! How to make a part, as a person reads it.

use indexmap::{IndexMap, IndexSet};
pub use refeature::direction_name as direction;
use refeature::{Feature, Finding, Machining, Tool, ViewDocument, setup_name};

use super::process::Rows;
use super::{Table, name_list, some_faces};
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
    let limit = match finding.kind.as_str() {
        "bent_sheet" => "bend it from sheet".to_owned(),
        "drawn_for_printing" => "print or cast it".to_owned(),
        _ => format!("{bound} {}", amount(finding.limit)),
    };
    [format!("{} {}", finding.measure, amount(finding.value)), limit]
}

/// A row for each kind, with its worst value.
pub(super) fn findings(findings: &[Finding], units: Units) -> Rows {
    let row = |like: &[Finding]| {
        let [mut value, limit] = measured(&like[0], units);
        value += if like.len() > 1 { ", at worst" } else { "" };
        let features = IndexSet::<String>::from_iter(like.iter().flat_map(|it| it.features.clone()));
        let numbers = Vec::from_iter(like.iter().flat_map(|it| it.faces.clone()));
        let faces = some_faces(&numbers, &Vec::from_iter(like.iter().flat_map(|it| it.made_faces.clone())));
        vec![like[0].kind.replace('_', " "), value, limit, name_list(&Vec::from_iter(features)), faces]
    };
    // Each odd size has a nearest drill of its own.
    let rows = findings.chunk_by(|a, b| a.kind == b.kind && a.limit == b.limit).map(row);
    Rows(["finding", "measured", "limit", "features", "faces"].map(String::from).into(), rows.collect())
}

pub fn findings_of(view: &ViewDocument, units: Units) -> String {
    match view.findings.is_empty() {
        true if view.setups.is_empty() => String::new(),
        true => "\nNo findings: every feature is within the limits.\n".to_owned(),
        false => format!("\n{}", findings(&view.findings, units).text("")),
    }
}
