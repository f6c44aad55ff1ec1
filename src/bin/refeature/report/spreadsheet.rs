//! The feature list as CSV: a row for each feature, and a column for each parameter.

use refeature::{Feature, ViewDocument};

use super::{face_list, plan};
use crate::failure::Failure;
use crate::output::{printable, unwritable};
use crate::units::{Units, is_angle, is_count};

/// Without it, spreadsheets take UTF-8 for the local code page.
const BYTE_ORDER_MARK: &str = "\u{feff}";

const PLAN_COLUMNS: [&str; 10] = [
    "pattern",
    "setup",
    "directions",
    "tool",
    "tool_diameter (mm)",
    "tool_width (mm)",
    "tool_corner_radius (mm)",
    "cut_depth (mm)",
    "after",
    "findings",
];

/// A view, after the number and the name of its solid if it is one of several.
type Sheet<'a> = (Option<(usize, &'a str)>, &'a ViewDocument);

pub fn csv(sheets: &[Sheet], units: Units) -> Result<String, Failure> {
    let features = sheets.iter().flat_map(|sheet| &sheet.1.features);
    let parameters: indexmap::IndexSet<&str> =
        features.flat_map(|feature| &feature.parameters).map(|parameter| parameter.0.as_str()).collect();
    let unit = units.symbol();
    let solid = ["solid", "solid_name"].into_iter().filter(|_| sheets.iter().any(|sheet| sheet.0.is_some()));
    let mut headings: Vec<String> = solid.chain(["feature", "class", "family"]).map(String::from).collect();
    headings.extend(parameters.iter().map(|name| match name {
        _ if is_count(name) => text(name),
        _ => text(&format!("{name} ({})", if is_angle(name) { "deg" } else { unit })),
    }));
    headings.extend(PLAN_COLUMNS.map(|heading| heading.replace("(mm", &format!("({unit}"))));
    headings.extend([format!("volume ({unit}3)"), "faces".to_owned()]);
    let (width, is_annotated) = (headings.len(), sheets.iter().any(|sheet| !sheet.1.annotations.is_empty()));
    headings.extend(is_annotated.then(|| "annotations".to_owned()));

    let mut rows = vec![headings];
    for (solid, view) in sheets {
        let solid = || solid.iter().flat_map(|(number, name)| [number.to_string(), text(name)]);
        for feature in &view.features {
            let mut row: Vec<String> = solid().collect();
            row.extend([&feature.name, &feature.class, &feature.family].map(|name| text(name)));
            let value = |name: &&str| feature.parameter(name).map(|value| units.parameter(name, value));
            row.extend(parameters.iter().map(value).map(Option::unwrap_or_default));
            row.extend(plan_cells(view, feature, units).map(Option::unwrap_or_default));
            let volume = feature.machining.as_ref().map(|machining| units.volume(machining.volume));
            row.extend([volume.unwrap_or_default(), face_list(&feature.faces)]);
            let own = view.annotations.iter().filter(|annotation| annotation.features.contains(&feature.name));
            let callouts: Vec<String> = own.map(|annotation| annotation.callout(units.millimetres())).collect();
            row.extend(is_annotated.then(|| text(&callouts.join("; "))));
            rows.push(row);
        }
        for (number, region) in (1..).zip(&view.unexplained) {
            let mut row: Vec<String> = solid().chain([format!("unexplained{number}"), "unexplained".into()]).collect();
            row.resize(width - 2, String::new());
            row.extend([units.volume(region.volume), face_list(&region.faces)]);
            row.resize(rows[0].len(), String::new());
            rows.push(row);
        }
    }
    written(&rows)
}

pub(super) fn written(rows: &[Vec<String>]) -> Result<String, Failure> {
    let mut writer = csv::WriterBuilder::new().terminator(csv::Terminator::CRLF).from_writer(Vec::new());
    rows.iter().try_for_each(|row| writer.write_record(row)).map_err(unwritable)?;
    Ok(BYTE_ORDER_MARK.to_owned() + &String::from_utf8_lossy(&writer.into_inner().map_err(unwritable)?))
}

fn plan_cells(view: &ViewDocument, feature: &Feature, units: Units) -> [Option<String>; PLAN_COLUMNS.len()] {
    let pattern = (1..).zip(&view.patterns).find(|(_, pattern)| pattern.members.contains(&feature.name));
    let machining = feature.machining.as_ref();
    let tool = machining.and_then(|machining| machining.tool.as_ref());
    let length = |length: Option<f64>| length.map(|length| units.length(length));
    let findings = view.findings.iter().filter(|finding| finding.features.contains(&feature.name));
    let findings = findings.map(|finding| format!("{}: {}", finding.kind, plan::measured(finding, units).join(", ")));
    [
        pattern.map(|(number, pattern)| format!("{}{number}", pattern.kind)),
        machining.map(|machining| machining.setups.iter().map(usize::to_string).collect::<Vec<_>>().join(" and ")),
        // The word keeps `+Z` from being taken for a formula.
        machining.filter(|m| !m.directions.is_empty()).map(|m| format!("from {}", plan::directions(m))),
        tool.map(|tool| tool.kind.clone()),
        length(tool.and_then(|tool| tool.diameter)),
        length(tool.and_then(|tool| tool.width)),
        length(tool.and_then(|tool| tool.corner_radius)),
        length(tool.map(|tool| tool.depth)),
        machining.map(|machining| text(&machining.after.join(" "))),
        Some(findings.collect::<Vec<_>>().join("; ")),
    ]
}

/// A name that a spreadsheet will not run as a formula.
pub(super) fn text(name: &str) -> String {
    let name = printable(name);
    if name.trim_start().starts_with(['=', '+', '-', '@']) { format!("'{name}") } else { name }
}
