//! The parts of a request, a row for each.

use refeature::PartRow;

use super::spreadsheet::{text, written};
use super::{Table, counted, plan};
use crate::failure::Failure;
use crate::units::{Units, number};

fn headings(rows: &[PartRow], units: Units) -> Vec<String> {
    let unit = units.symbol();
    let mut headings = vec!["part".into(), ">quantity".into(), format!("size ({unit})"), format!("stock ({unit})")];
    let planned = [">set-ups", ">tools", ">minutes", ">cost each", "worst finding"];
    headings.extend(planned.into_iter().filter(|_| rows.iter().any(|row| row.quote.is_some())).map(String::from));
    headings.extend(["file", "error"].map(String::from));
    headings
}

fn cells(row: &PartRow, width: usize, units: Units) -> Vec<String> {
    let stock = row.stock.as_deref().map(|stock| {
        let (form, sizes) = stock.strip_prefix("bar:").map_or(("", stock), |sizes| ("Ø", sizes));
        form.to_owned() + &units.size(&sizes.split('x').filter_map(|size| size.parse().ok()).collect::<Vec<_>>())
    });
    let size = row.size.map(|size| units.size(&size));
    let mut cells =
        vec![row.name.clone(), row.quantity.to_string(), size.unwrap_or_default(), stock.unwrap_or_default()];
    if let Some(quote) = &row.quote {
        let finding =
            quote.finding.as_ref().map(|it| format!("{}: {}", it.kind.replace('_', " "), plan::measured(it, units)[0]));
        let left = (quote.left > 0.01).then(|| format!("{}% is left", number(100.0 * quote.left, 0)));
        let mut worst = [(!quote.consistent).then(|| "not exact".to_owned()), left, finding];
        // That a part is a bent sheet, or drawn for printing, explains the rest.
        worst.rotate_right(usize::from(quote.finding.as_ref().is_some_and(|it| it.features.is_empty())));
        cells.extend([
            quote.setups.to_string(),
            quote.tools.to_string(),
            format!("{:.1}", quote.minutes),
            format!("{:.2}", quote.cost),
        ]);
        cells.push(worst.into_iter().flatten().collect::<Vec<_>>().join("; "));
    }
    cells.resize(width - 2, String::new());
    cells.extend([row.file.clone(), row.error.clone().unwrap_or_default()]);
    cells
}

pub fn parts(rows: &[PartRow], units: Units) -> String {
    let (headings, is_one_file) = (headings(rows, units), rows.iter().all(|row| row.file == rows[0].file));
    let mut table = Table::new(&headings.iter().map(String::as_str).collect::<Vec<_>>());
    for row in rows {
        let mut cells = cells(row, headings.len(), units);
        if is_one_file {
            cells[headings.len() - 2].clear();
        }
        table.row(cells);
    }
    let costs = rows.iter().filter_map(|row| Some(row.quote.as_ref()?.cost * row.quantity as f64));
    let total = costs.reduce(|a, b| a + b).map(|total| format!("; one set costs {total:.2}")).unwrap_or_default();
    let (read, failed): (Vec<&PartRow>, Vec<_>) = rows.iter().partition(|row| row.size.is_some());
    let pieces = counted(read.iter().map(|row| row.quantity).sum(), "piece");
    let failed = if failed.is_empty() { String::new() } else { format!("; {} could not be read", failed.len()) };
    format!("{table}\n{}, {pieces}{total}{failed}\n", counted(read.len(), "part"))
}

pub fn parts_csv(rows: &[PartRow], units: Units) -> Result<String, Failure> {
    let headings: Vec<String> = headings(rows, units).iter().map(|it| it.trim_start_matches('>').to_owned()).collect();
    let rows = rows.iter().map(|row| cells(row, headings.len(), units).iter().map(|cell| text(cell)).collect());
    written(&[headings.clone()].into_iter().chain(rows).collect::<Vec<_>>())
}
