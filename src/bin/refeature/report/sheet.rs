//! The set-up sheet of a report, as HTML that needs no script.

use refeature::{Feature, Setup, ViewDocument};
use refeature_workbench::{Panel, Picture, Scene, escaped};

use super::{counted, inconsistency, name_list, plan, sizes};
use crate::units::Units;

const PICTURE: [usize; 2] = [720, 400];

/// `view` is the manufacturing view, with its index in the scene.
pub fn sheet(name: &str, (index, view): (usize, &ViewDocument), scene: &Scene, units: Units) -> String {
    let picture = |from, chosen, unmade| {
        Picture::new(scene, &[Panel { view: index, from, chosen, unmade, lines: false, removals: false }], PICTURE)
            .svg()
    };
    let stock = view.features.first().map(|stock| sizes(&stock.parameters, units));
    let work = format!(
        "{} in {}",
        counted(view.features.len().saturating_sub(1), "feature"),
        counted(view.setups.len(), "set-up")
    );
    let verdict =
        if view.consistent { "the features rebuild the part exactly".to_owned() } else { inconsistency(view, units) };
    let facts =
        [("Stock", stock.unwrap_or_default()), ("Work", work), ("Check", verdict), ("Units", units.symbol().into())];
    let facts: String = facts.iter().map(|(term, fact)| format!("<dt>{term}</dt><dd>{}</dd>", words(fact))).collect();
    let mut html = format!(
        "<article id=\"sheet\" data-units=\"{}\">\n<section><h1>Set-up sheet: {}</h1>\n\
         <dl>{facts}</dl>\n{}{}</section>\n",
        units.symbol(),
        escaped(name),
        picture(Panel::ISO, Vec::new(), Vec::new()),
        findings(view, units),
    );
    let features = || view.features.iter().enumerate().skip(1);
    for (number, setup) in (1..).zip(&view.setups) {
        let begun =
            |feature: &Feature| feature.machining.iter().flat_map(|plan| &plan.setups).any(|&one| one <= number);
        let chosen = features().filter(|one| setup.features.contains(&one.1.name)).map(|one| one.0).collect();
        let unmade = features().filter(|one| !begun(one.1)).map(|one| one.0).collect();
        html += &format!(
            "<section><h2>{}</h2>\n{}{}</section>\n",
            escaped(&plan::heading(number, setup)),
            picture(eye(setup), chosen, unmade),
            operations(view, &setup.features, units),
        );
    }
    let unplanned = features().filter(|one| one.1.machining.as_ref().is_none_or(|plan| plan.setups.is_empty()));
    let unplanned: Vec<String> = unplanned.map(|one| one.1.name.clone()).collect();
    if !unplanned.is_empty() {
        html += &format!("<section><h2>In no set-up</h2>\n{}</section>\n", operations(view, &unplanned, units));
    }
    html + "</article>\n"
}

/// From the spindle's side, but askew, so that depths show.
fn eye(setup: &Setup) -> [f64; 3] {
    let along: f64 = setup.direction.iter().zip(Panel::ISO).map(|(a, b)| a * b).sum();
    [0, 1, 2].map(|axis| Panel::ISO[axis] + (1.3 - along) * setup.direction[axis])
}

fn words(text: &str) -> String {
    escaped(&text.replace('_', " "))
}

/// A heading that starts with `>` is that of numbers.
fn table(headings: &[&str], rows: impl Iterator<Item = Vec<String>>) -> String {
    let row = |tag: &str, cells: Vec<String>| {
        let class = |heading: &str| if heading.starts_with('>') { " class=\"number\"" } else { "" };
        let cell = |(cell, heading): (&String, &&str)| format!("<{tag}{}>{}</{tag}>", class(heading), escaped(cell));
        format!("<tr>{}</tr>\n", cells.iter().zip(headings).map(cell).collect::<String>())
    };
    let head = row("th", headings.iter().map(|heading| heading.trim_start_matches('>').to_owned()).collect());
    format!(
        "<table><thead>{head}</thead><tbody>\n{}</tbody></table>\n",
        rows.map(|cells| row("td", cells)).collect::<String>()
    )
}

fn operations(view: &ViewDocument, names: &[String], units: Units) -> String {
    let row = |name: &String| {
        let feature = view.features.iter().find(|feature| feature.name == *name)?;
        let machining = feature.machining.as_ref();
        let tool = machining.and_then(|machining| machining.tool.as_ref());
        let cells = [
            Some(feature.class.replace('_', " ")),
            Some(sizes(&feature.parameters, units).replace('_', " ")),
            tool.map(|tool| plan::tool(tool, units)),
            tool.map(|tool| units.length(tool.depth)),
            machining.map(|machining| name_list(&machining.after)),
        ];
        Some((name.clone(), cells.map(Option::unwrap_or_default)))
    };
    let rows: Vec<_> = names.iter().filter_map(row).collect();
    let rows = (1..).zip(rows.chunk_by(|a, b| a.1 == b.1)).map(|(number, like): (usize, _)| {
        let names: Vec<String> = like.iter().map(|row| row.0.clone()).collect();
        [&[number.to_string(), name_list(&names), like.len().to_string()], &like[0].1[..], &["☐".to_owned()]].concat()
    });
    table(&[">Op", "Feature", ">Count", "Class", "Sizes", "Largest tool", ">Depth", "After", "Done"], rows)
}

fn findings(view: &ViewDocument, units: Units) -> String {
    let row = |finding: &refeature::Finding| {
        let [value, limit] = plan::measured(finding, units);
        vec![finding.kind.replace('_', " "), value, limit, name_list(&finding.features)]
    };
    match view.findings.is_empty() {
        true => "<p>No findings: every feature is within the limits.</p>\n".to_owned(),
        false => table(&["Finding", "Measured", "Limit", "Features"], view.findings.iter().map(row)),
    }
}
