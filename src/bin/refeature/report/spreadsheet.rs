//! The feature list as CSV: a row for each feature, and a column for each parameter.

use refeature::ViewDocument;

use super::face_list;
use crate::failure::Failure;
use crate::output::{printable, unwritable};
use crate::units::{Units, is_angle};

/// Without it, spreadsheets take UTF-8 for the local code page.
const BYTE_ORDER_MARK: &str = "\u{feff}";

/// A view, after the number and the name of its solid if it is one of several.
type Sheet<'a> = (Option<(usize, &'a str)>, &'a ViewDocument);

pub fn csv(sheets: &[Sheet], units: Units) -> Result<String, Failure> {
    let features = sheets.iter().flat_map(|sheet| &sheet.1.features);
    let parameters: indexmap::IndexSet<&str> =
        features.flat_map(|feature| &feature.parameters).map(|parameter| parameter.0.as_str()).collect();
    let unit = units.symbol();
    let solid = ["solid", "solid_name"].into_iter().filter(|_| sheets.iter().any(|sheet| sheet.0.is_some()));
    let mut headings: Vec<String> = solid.chain(["feature", "class", "family"]).map(String::from).collect();
    headings
        .extend(parameters.iter().map(|name| text(&format!("{name} ({})", if is_angle(name) { "deg" } else { unit }))));
    headings.extend([format!("volume ({unit}3)"), "faces".to_owned()]);

    let mut rows = vec![headings];
    for (solid, view) in sheets {
        let solid = || solid.iter().flat_map(|(number, name)| [number.to_string(), text(name)]);
        for feature in &view.features {
            let mut row: Vec<String> = solid().collect();
            row.extend([&feature.name, &feature.class, &feature.family].map(|name| text(name)));
            let value = |name: &&str| feature.parameter(name).map(|value| units.parameter(name, value));
            row.extend(parameters.iter().map(value).map(Option::unwrap_or_default));
            row.extend([String::new(), face_list(&feature.faces)]);
            rows.push(row);
        }
        for (number, region) in (1..).zip(&view.unexplained) {
            let mut row: Vec<String> = solid().chain([format!("unexplained{number}"), "unexplained".into()]).collect();
            row.resize(rows[0].len() - 2, String::new());
            row.extend([units.volume(region.volume), face_list(&region.faces)]);
            rows.push(row);
        }
    }
    let mut writer = csv::WriterBuilder::new().terminator(csv::Terminator::CRLF).from_writer(Vec::new());
    rows.iter().try_for_each(|row| writer.write_record(row)).map_err(unwritable)?;
    Ok(BYTE_ORDER_MARK.to_owned() + &String::from_utf8_lossy(&writer.into_inner().map_err(unwritable)?))
}

/// A name that a spreadsheet will not run as a formula.
fn text(name: &str) -> String {
    let name = printable(name);
    if name.trim_start().starts_with(['=', '+', '-', '@']) { format!("'{name}") } else { name }
}
