//! A strategy's figures over a data set.

use std::collections::BTreeMap;

use refeature_workbench::number;
use serde::Serialize;

use super::row::Row;

/// docs/bench.md describes the fields.
#[derive(Serialize)]
pub struct Summary {
    pub strategy: String,
    parts: usize,
    failed: usize,
    exact: usize,
    unexplained_volume: f64,
    face_accuracy: Option<f64>,
    mean_iou: Option<f64>,
    instance_f1: Option<f64>,
    features: Option<f64>,
    setups: Option<f64>,
    candidates: Option<f64>,
    median_ms: Option<f64>,
    worst_ms: Option<f64>,
    memory_mb: Option<f64>,
    pub iou: BTreeMap<String, f64>,
    pub confusion: BTreeMap<String, BTreeMap<String, usize>>,
    /// In order.
    #[serde(skip)]
    pub times: Vec<f64>,
}

fn ratio(part: usize, whole: usize) -> Option<f64> {
    (whole > 0).then(|| part as f64 / whole as f64)
}

impl Summary {
    pub fn of(strategy: &str, rows: &[Row]) -> Self {
        let rows: Vec<&Row> = rows.iter().filter(|row| row.strategy == strategy).collect();
        let done: Vec<&Row> = rows.iter().copied().filter(|row| row.error.is_none()).collect();
        let mut confusion: BTreeMap<String, BTreeMap<String, usize>> = BTreeMap::new();
        for (label, found, count) in rows.iter().flat_map(|row| &row.confusion) {
            *confusion.entry(label.clone()).or_default().entry(found.clone()).or_default() += count;
        }
        let cells =
            || confusion.iter().flat_map(|(label, row)| row.iter().map(move |(found, count)| (label, found, *count)));
        let faces =
            |counts: &dyn Fn(&String, &String) -> bool| cells().filter(|it| counts(it.0, it.1)).map(|it| it.2).sum();
        let iou = |class: &String| {
            ratio(
                faces(&|label, found| label == class && found == class),
                faces(&|label, found| label == class || found == class),
            )
        };
        let iou: BTreeMap<String, f64> =
            confusion.keys().filter_map(|class| Some((class.clone(), iou(class)?))).collect();
        let [matched, found, labelled] =
            [0, 1, 2].map(|at| rows.iter().filter_map(|row| Some(row.instances?[at])).sum::<usize>());
        let mean = |count: fn(&Row) -> usize| ratio(done.iter().map(|row| count(row)).sum(), done.len());
        let mut times: Vec<f64> = done.iter().map(|row| row.ms).collect();
        times.sort_by(f64::total_cmp);
        Self {
            strategy: strategy.to_owned(),
            parts: rows.len(),
            failed: rows.len() - done.len(),
            exact: rows.iter().filter(|row| row.exact).count(),
            unexplained_volume: rows.iter().map(|row| row.unexplained_volume).sum(),
            face_accuracy: ratio(faces(&|label, found| label == found), faces(&|_, _| true)),
            mean_iou: (!iou.is_empty()).then(|| iou.values().sum::<f64>() / iou.len() as f64),
            instance_f1: ratio(2 * matched, found + labelled),
            features: mean(|row| row.features),
            setups: mean(|row| row.setups),
            candidates: mean(|row| row.candidates),
            median_ms: times.get(times.len() / 2).copied(),
            worst_ms: times.last().copied(),
            memory_mb: done.iter().filter_map(|row| row.memory_mb).reduce(f64::max),
            iou,
            confusion,
            times,
        }
    }

    /// Each with its name and its number of decimals.
    fn figures(&self) -> [(&'static str, Option<f64>, usize); 13] {
        [
            ("parts", Some(self.parts as f64), 0),
            ("failed", Some(self.failed as f64), 0),
            ("rebuilt exactly", Some(self.exact as f64), 0),
            ("unexplained (mm³)", Some(self.unexplained_volume), 1),
            ("face accuracy", self.face_accuracy, 4),
            ("mean IoU", self.mean_iou, 4),
            ("instance F1", self.instance_f1, 4),
            ("features a part", self.features, 2),
            ("set-ups a part", self.setups, 2),
            ("candidates a part", self.candidates, 0),
            ("median time (ms)", self.median_ms, 1),
            ("worst time (ms)", self.worst_ms, 0),
            ("most memory (MB)", self.memory_mb, 0),
        ]
    }
}

/// A row for each figure that some strategy has, and a column for each strategy.
pub fn compared(summaries: &[Summary]) -> Vec<Vec<String>> {
    let all: Vec<_> = summaries.iter().map(Summary::figures).collect();
    let row = |(index, (name, _, decimals)): (usize, &(&str, _, usize))| {
        let values =
            all.iter().map(|figures| figures[index].1.map(|value| number(value, *decimals)).unwrap_or_default());
        all.iter()
            .any(|figures| figures[index].1.is_some())
            .then(|| [(*name).to_owned()].into_iter().chain(values).collect())
    };
    all.iter().take(1).flatten().enumerate().filter_map(row).collect()
}
