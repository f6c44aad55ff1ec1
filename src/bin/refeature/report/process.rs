//! A process plan as lists. The same rows serve a terminal, a spreadsheet and a printed sheet.

use clap::ValueEnum;
use refeature::{PlannedOperation, PlannedSetup, PlannedTool, ProcessPlan, ViewDocument};

use super::spreadsheet::{text, written};
use super::{Table, counted, name_list, plan, sizes};
use crate::failure::Failure;
use crate::units::{Units, number};

#[derive(Clone, Copy, Default, ValueEnum)]
pub enum List {
    #[default]
    Operations,
    Tools,
    Holes,
}

/// Headings, of which those of numbers start with `>`, and rows.
pub(super) struct Rows(pub Vec<String>, pub Vec<Vec<String>>);

impl Rows {
    /// `{}` in a heading stands for the unit of length.
    fn new(headings: &[&str], units: Units, rows: impl Iterator<Item = Vec<String>>) -> Self {
        Self(headings.iter().map(|heading| heading.replace("{}", units.symbol())).collect(), rows.collect())
    }

    pub fn text(&self, indent: &str) -> String {
        let mut table = Table::new(&self.0.iter().map(String::as_str).collect::<Vec<_>>());
        self.1.iter().for_each(|row| table.row(row.clone()));
        table.to_string().lines().filter(|_| !self.1.is_empty()).map(|line| format!("{indent}{line}\n")).collect()
    }
}

fn tool_name(tool: &PlannedTool, units: Units) -> String {
    let size = |sign: &str, size: Option<f64>| {
        size.filter(|size| *size > 0.0).map(|size| format!(" {sign}{}", units.length(size)))
    };
    let radius = size("R", tool.corner_radius.filter(|_| tool.kind != "ball_mill"));
    let sizes = [
        size("Ø", tool.diameter),
        radius,
        tool.angle.map(|it| format!(" {}°", number(it, 1))),
        size("width ", tool.width),
    ];
    match &tool.name {
        Some(thread) if tool.kind == "tap" => format!("tap {thread}"),
        _ => tool.kind.replace('_', " ") + &sizes.into_iter().flatten().collect::<String>(),
    }
}

pub(super) fn tools<'a>(tools: impl Iterator<Item = &'a PlannedTool>, units: Units) -> Rows {
    let row = |tool: &PlannedTool| {
        let [length, reach] =
            [tool.cutting_length, tool.reach].map(|size| size.map(|it| units.length(it)).unwrap_or_default());
        let name = tool.name.clone().filter(|_| tool.kind != "tap");
        vec![format!("T{}", tool.number), tool_name(tool, units), length, reach, name.unwrap_or_default()]
    };
    Rows::new(&["tool", "kind", ">cutting length ({})", ">reach ({})", "name"], units, tools.map(row))
}

fn thread(name: &Option<String>, is_guess: bool) -> Option<String> {
    name.clone().map(|name| name + if is_guess { " (a guess)" } else { "" })
}

fn remarks(operation: &PlannedOperation, units: Units) -> String {
    let remarks = [
        (operation.points.len() > 1).then(|| format!("{} places", operation.points.len())),
        thread(&operation.thread, operation.guess)
            .map(|it| if operation.kind == "drill" { format!("for {it}") } else { it }),
        operation.peck.map(|peck| format!("peck {}", units.length(peck))),
        operation.direction.map(|direction| format!("from {}", plan::direction(&direction))),
    ];
    remarks.into_iter().flatten().collect::<Vec<_>>().join(", ")
}

pub(super) fn operations(plan: &ProcessPlan, setup: &PlannedSetup, units: Units) -> Rows {
    let row = |(place, operation): (usize, &PlannedOperation)| {
        let tool = plan.tools.iter().find(|tool| tool.number == operation.tool);
        vec![
            place.to_string(),
            operation.kind.replace('_', " "),
            format!("T{} {}", operation.tool, tool.map(|tool| tool_name(tool, units)).unwrap_or_default()),
            number(operation.depth / units.millimetres(), if units == Units::Mm { 1 } else { 2 }),
            number(operation.rpm, 0),
            number(operation.feed / units.millimetres(), usize::from(units == Units::Inch)),
            format!("{:.2}", operation.minutes),
            name_list(&operation.features),
            remarks(operation, units),
        ]
    };
    let headings = [">op", "operation", "tool", ">depth", ">rpm", ">{}/min", ">minutes", "features", "remarks"];
    Rows::new(&headings, units, (1..).zip(&setup.operations).map(row))
}

pub(super) fn holes(setup: &PlannedSetup, units: Units) -> Rows {
    let row = |hole: &refeature::Hole| {
        let mut cells = vec![hole.feature.clone()];
        cells.extend(hole.point.into_iter().chain([hole.diameter, hole.depth]).map(|size| units.length(size)));
        let tolerance = hole.tolerance.map(|width| units.length(width));
        let direction = hole.direction.map(|direction| format!("from {}", plan::direction(&direction)));
        cells.push(if hole.through { "through" } else { "blind" }.to_owned());
        cells.extend([thread(&hole.thread, hole.guess), tolerance, direction].map(Option::unwrap_or_default));
        cells
    };
    let headings = ["hole", ">x", ">y", ">z", ">diameter ({})", ">depth", "end", "thread", ">tolerance", "direction"];
    Rows::new(&headings, units, setup.holes.iter().map(row))
}

pub(super) fn left(plan: &ProcessPlan, units: Units) -> Rows {
    let row = |left: &refeature::Left| vec![left.reason.clone(), units.volume(left.volume), name_list(&left.features)];
    Rows::new(&["left on the part", ">volume ({}³)", "features"], units, plan.left.iter().map(row))
}

pub(super) fn fixes(plan: &ProcessPlan) -> Rows {
    let mut seen = std::collections::BTreeSet::new();
    let rows = plan.findings.iter().filter_map(|finding| {
        let fix = finding.fix.as_ref().filter(|fix| seen.insert(&fix.operation))?;
        Some(vec![finding.kind.replace('_', " "), fix.message.clone(), fix.operation.clone()])
    });
    Rows(["finding", "fix", "to apply"].map(String::from).into(), rows.collect())
}

pub(super) fn notes(plan: &ProcessPlan) -> impl Iterator<Item = String> {
    let unmet = plan.unmet.iter().map(|unmet| format!("{} is not made as was chosen: {}", unmet.feature, unmet.reason));
    plan.notes.iter().cloned().chain(unmet)
}

pub(super) fn heading(place: usize, setup: &PlannedSetup) -> String {
    format!("Set-up {place}: {}, {} min", refeature::setup_name(&setup.process, &setup.z), number(setup.minutes, 1))
}

pub(super) fn origin(setup: &PlannedSetup, units: Units) -> String {
    let point = setup.origin.map(|coordinate| units.length(coordinate)).join(", ");
    format!("{}: ({point}) in the part's coordinates, with X along {}", setup.zero, plan::direction(&setup.x))
}

pub(super) fn cost(plan: &ProcessPlan) -> String {
    let cost = &plan.cost;
    let preparation = format!(
        "{} min to prepare, and {:.2} for {} kg of stock",
        number(cost.preparation_minutes, 0),
        cost.material,
        number(cost.stock_mass, 3)
    );
    let left = if plan.left.is_empty() { "" } else { "; what is left on the part is not priced" };
    format!("{:.2} each for {}, with {preparation}{left}", cost.each, counted(cost.quantity, "part"))
}

pub fn process_plan(subject: &str, view: &ViewDocument, plan: &ProcessPlan, has_fixes: bool, units: Units) -> String {
    let (setups, count) = (counted(plan.setups.len(), "set-up"), counted(plan.tools.len(), "tool"));
    let stock = view.features.first().filter(|stock| !stock.parameters.is_empty());
    let stock = stock.map(|stock| format!("{} ({})", sizes(&stock.parameters, units), units.symbol()));
    let stock = stock.unwrap_or("the solid of its own file".to_owned());
    let mut parts = vec![
        plan.warning.iter().map(|warning| format!("Before all else: {warning}\n")).collect(),
        format!(
            "{subject}: {setups}, {count}, {} min a part\nStock: {}, {stock}\nCost: {}\n",
            number(plan.minutes, 1),
            plan.material,
            cost(plan)
        ),
        tools(plan.tools.iter(), units).text(""),
    ];
    for (place, setup) in (1..).zip(&plan.setups) {
        let (heading, origin, operations) =
            (heading(place, setup), origin(setup, units), operations(plan, setup, units).text("  "));
        parts.push(format!("{heading}\n  Held {}\n  Origin {origin}\n\n{operations}", setup.holding));
        parts.push(holes(setup, units).text("  "));
    }
    parts.push(left(plan, units).text(""));
    parts.push(plan::findings(&plan.findings, units).text(""));
    parts.push(match has_fixes {
        _ if plan.findings.iter().all(|finding| finding.features.is_empty()) => String::new(),
        true if plan.findings.iter().all(|finding| finding.fix.is_none()) => "No fix that was tried works.\n".into(),
        true => format!("{}\nTo take one: refeature apply PRODUCT --view {} '...'\n", fixes(plan).text(""), view.view),
        false => "--fixes tries a fix for each finding.\n".to_owned(),
    });
    let notes = notes(plan).filter(|note| Some(note) != plan.warning.as_ref());
    parts.push(notes.map(|note| format!("Note: {}\n", crate::output::printable(&note))).collect());
    parts.retain(|part| !part.is_empty());
    parts.join("\n")
}

pub fn plan_csv(plan: &ProcessPlan, list: List, units: Units) -> Result<String, Failure> {
    let (mut all, none) = (Vec::new(), PlannedSetup::default());
    let rows = |setup: &PlannedSetup| match list {
        List::Holes => holes(setup, units),
        _ => {
            let Rows(mut headings, mut rows) = operations(plan, setup, units);
            headings.push(format!(">volume ({}3)", units.symbol()));
            rows.iter_mut()
                .zip(&setup.operations)
                .for_each(|(row, operation)| row.push(units.volume(operation.volume)));
            Rows(headings, rows)
        }
    };
    let mut headings = [vec![">setup".to_owned()], rows(&none).0].concat();
    for (place, setup) in (1_usize..).zip(&plan.setups) {
        all.extend(rows(setup).1.into_iter().map(|row| [vec![place.to_string()], row].concat()));
    }
    if let List::Tools = list {
        Rows(headings, all) = tool_list(plan, units);
    }
    let safe = |row: &Vec<String>| {
        row.iter()
            .zip(&headings)
            .map(|(cell, heading)| if heading.starts_with('>') { cell.clone() } else { text(cell) })
            .collect()
    };
    let head = headings.iter().map(|heading| heading.trim_start_matches('>').to_owned()).collect();
    written(&[head].into_iter().chain(all.iter().map(safe)).collect::<Vec<_>>())
}

/// As `--tools` reads it.
fn tool_list(plan: &ProcessPlan, units: Units) -> Rows {
    let row = |tool: &PlannedTool| {
        let sizes = [tool.diameter, tool.corner_radius, tool.width, tool.pitch, tool.cutting_length, tool.reach];
        let sizes = sizes.map(|size| size.map(|size| units.length(size)));
        let rest = sizes.into_iter().chain([tool.angle.map(|angle| number(angle, 1)), tool.name.clone()]);
        [tool.number.to_string(), tool.kind.clone()].into_iter().chain(rest.map(Option::unwrap_or_default)).collect()
    };
    let headings = [
        ">number",
        "kind",
        ">diameter ({})",
        ">corner_radius ({})",
        ">width ({})",
        ">pitch ({})",
        ">cutting_length ({})",
        ">reach ({})",
        ">angle",
        "name",
    ];
    Rows::new(&headings, units, plan.tools.iter().map(row))
}
