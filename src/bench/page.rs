//! A run as one self-contained page.

use std::collections::BTreeSet;

use refeature_workbench::{Panel, Picture, escaped, number};

use super::row::{Job, Row};
use super::summary::{Summary, compared};
use crate::Input;

const COLOURS: [&str; 6] = ["#1f6fb2", "#d9731a", "#2e8b57", "#9b4fb0", "#b23a48", "#666666"];
/// How many parts are pictured for each strategy.
const WORST: usize = 4;
const STYLE: &str = "body{font:14px system-ui,sans-serif;margin:2em auto;max-width:75em;padding:0 1em;color:#222}\
    table{border-collapse:collapse}td,th{padding:.2em .7em;text-align:right;border-bottom:1px solid #ddd}\
    td:first-child,th:first-child{text-align:left}.matrix{font-size:11px}.matrix td,.matrix th{padding:.15em .35em}\
    .matrix th span{writing-mode:vertical-rl;rotate:180deg;font-weight:400}svg text{font-size:11px}\
    figure{display:inline-block;vertical-align:top;width:280px;margin:0 1em 1em 0}figure svg{width:280px;height:auto}";

fn colour(index: usize) -> &'static str {
    COLOURS[index % COLOURS.len()]
}

pub fn page(title: &str, summaries: &[Summary], done: &[(&Job, &Row)]) -> String {
    let title = escaped(title);
    let mut html = format!(
        "<!doctype html><html lang=en><meta charset=utf-8><title>{title}</title><style>{STYLE}</style><h1>{title}</h1>"
    );
    let heading =
        |(index, one): (usize, &Summary)| format!("<th style=color:{}>{}", colour(index), escaped(&one.strategy));
    html += &format!("<table><tr><th>{}", summaries.iter().enumerate().map(heading).collect::<String>());
    html.extend(compared(summaries).iter().map(|row| format!("<tr><td>{}", row.join("<td>"))));
    html += &format!("</table><h2>Share of parts done within a time</h2>{}{}", times(summaries), bars(summaries));
    for summary in summaries {
        html += &format!("<h2>{}</h2>{}", escaped(&summary.strategy), matrix(summary));
        let is_faulty = |row: &Row| row.strategy == summary.strategy && (!row.exact || row.wrong_faces() > 0);
        let mut worst: Vec<(&Job, &Row)> = done.iter().copied().filter(|pair| is_faulty(pair.1)).collect();
        let fault = |row: &Row| (row.error.is_some(), !row.exact, row.wrong_faces(), row.unexplained_volume.to_bits());
        worst.sort_by_key(|pair| std::cmp::Reverse(fault(pair.1)));
        html.extend((!worst.is_empty()).then_some("<h3>The worst parts</h3>"));
        html.extend(worst.into_iter().take(WORST).map(|(job, row)| figure(job, row)));
    }
    html
}

/// Each strategy's distribution, on a logarithmic axis.
fn times(summaries: &[Summary]) -> String {
    let powers = || summaries.iter().flat_map(|one| &one.times).map(|ms| ms.max(1e-3).log10());
    let (low, high) = (powers().fold(0.0, f64::min).floor(), powers().fold(1.0, f64::max).ceil());
    let x = |power: f64| 40.0 + 600.0 * (power - low) / (high - low);
    let mut svg = "<svg width=680 height=230><text y=14>100%</text><text y=204>0%</text>".to_owned();
    for power in low as i32..=high as i32 {
        let (x, ms) = (x(power.into()), 10f64.powi(power));
        svg +=
            &format!("<path d='M{x:.1} 10V200' stroke='#ddd'/><text x={x:.1} y=218 text-anchor=middle>{ms} ms</text>");
    }
    for (index, Summary { times, .. }) in summaries.iter().enumerate() {
        let point = |(rank, ms): (usize, &f64)| {
            format!("{:.1},{:.1} ", x(ms.max(1e-3).log10()), 200.0 - 190.0 * rank as f64 / times.len() as f64)
        };
        let points: String = (1..).zip(times).step_by(times.len().div_ceil(500).max(1)).map(point).collect();
        svg += &format!("<polyline points='{points}' fill=none stroke-width=2 stroke='{}'/>", colour(index));
    }
    svg + "</svg>"
}

fn bars(summaries: &[Summary]) -> String {
    let classes: BTreeSet<&String> = summaries.iter().flat_map(|one| one.iou.keys()).collect();
    let pitch = 11 * summaries.len() + 6;
    let mut svg = format!("<h2>IoU of each class</h2><svg width=680 height={}>", pitch * classes.len());
    for (top, class) in (0..).step_by(pitch).zip(&classes) {
        svg += &format!("<text x=170 y={} text-anchor=end>{}</text>", top + pitch / 2, escaped(class));
        for (index, iou) in summaries.iter().enumerate().filter_map(|(index, one)| Some((index, one.iou.get(*class)?)))
        {
            let (y, width) = (top + 11 * index, 450.0 * iou);
            svg += &format!("<rect x=180 y={y} width={width:.1} height=9 fill='{}'/>", colour(index));
            svg += &format!("<text x={:.1} y={}>{iou:.2}</text>", 184.0 + width, y + 9);
        }
    }
    if classes.is_empty() { String::new() } else { svg + "</svg>" }
}

fn matrix(Summary { confusion, .. }: &Summary) -> String {
    let others: BTreeSet<&String> = confusion.values().flat_map(|row| row.keys()).collect();
    let classes: indexmap::IndexSet<&String> = confusion.keys().chain(others).collect();
    let mut html = "<table class=matrix><tr><th>faces: labelled ↓, found →".to_owned();
    html.extend(classes.iter().map(|class| format!("<th><span>{}</span>", escaped(class))));
    for (label, row) in confusion {
        html += &format!("<tr><td>{}", escaped(label));
        html.extend(classes.iter().map(|&class| match row.get(class) {
            Some(count) => {
                format!("<td style=background:{}>{count}", if class == label { "#d5ead9" } else { "#f8d3c5" })
            }
            None => "<td>".to_owned(),
        }));
    }
    if confusion.is_empty() { String::new() } else { html + "</table>" }
}

fn figure(job: &Job, row: &Row) -> String {
    let picture = || {
        let mut product = Input::read(&job.path).ok()?.product(None).ok()?;
        let view = product.open("manufacturing", &job.options()).ok()?.clone();
        let panel =
            Panel { view: 0, from: Panel::ISO, chosen: Vec::new(), lines: false, removals: false, unmade: Vec::new() };
        let svg = Picture::new(&product.scene(&[view]).ok()?, &[panel], [420, 320]).svg();
        Some(svg[svg.find("<svg")?..].to_owned())
    };
    let wrong = row
        .confusion
        .iter()
        .filter(|cell| cell.0 != cell.1)
        .map(|(label, found, count)| format!("{count} × {label} read as {found}"));
    let left = (!row.exact).then(|| format!("{} mm³ unexplained", number(row.unexplained_volume, 2)));
    let faults = row.error.clone().unwrap_or_else(|| left.into_iter().chain(wrong).collect::<Vec<_>>().join("; "));
    // What failed or ran out of time would do so again.
    let picture = row.error.is_none().then(picture).flatten().unwrap_or_default();
    format!("<figure>{picture}<figcaption><b>{}</b><br>{}</figcaption></figure>", escaped(&row.part), escaped(&faults))
}
