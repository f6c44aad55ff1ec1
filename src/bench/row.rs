//! One strategy on one part.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;
use std::time::Instant;

use serde::{Deserialize, Serialize};

use super::labels::{self, Labels};
use crate::{Input, Nature, Options, ViewDocument};

pub const FORMAT: u32 = 1;
/// The class of a face that no feature lists.
const UNEXPLAINED: &str = "unexplained";

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Job {
    /// What its paths are relative to, on whichever machine it runs.
    pub directory: PathBuf,
    pub path: PathBuf,
    /// The path within the data set.
    pub part: String,
    pub strategy: String,
    pub library: Option<PathBuf>,
    /// It differs once the part, its labels, its pose, the strategy or the release does.
    pub made_from: String,
    /// From a `labels.tsv`.
    pub labels: Option<Labels>,
    /// The seed of the pose that the part is turned to.
    #[serde(default)]
    pub pose: Option<u64>,
}

/// docs/bench.md describes the fields.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Row {
    pub format: u32,
    pub part: String,
    pub strategy: String,
    pub made_from: String,
    pub error: Option<String>,
    pub exact: bool,
    pub unexplained_volume: f64,
    pub features: usize,
    pub setups: usize,
    pub candidates: usize,
    pub ms: f64,
    pub memory_mb: Option<f64>,
    /// A label, the class that was found, and for how many faces.
    pub confusion: Vec<(String, String, usize)>,
    /// Those that match, those that were found, and those that are labelled.
    pub instances: Option<[usize; 3]>,
}

fn peak_memory() -> Option<f64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kilobytes = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?.trim().strip_suffix(" kB")?;
    Some(kilobytes.parse::<f64>().ok()? / 1024.0)
}

impl Job {
    pub fn options(&self) -> Options {
        self.library.iter().fold(Options::default().strategy(&self.strategy), Options::library)
    }

    /// The row of a part that gave no reading. Its labelled faces count as unexplained.
    pub fn failed(&self, error: String) -> Row {
        let labels =
            self.labels.clone().or_else(|| labels::shipped(&self.directory.join(&self.path)).ok()).unwrap_or_default();
        Row { error: Some(error), ..self.scored(None, &labels) }
    }

    /// Recognises the part in this process, whose memory it measures.
    pub fn run(&self) -> Row {
        let start = Instant::now();
        let opened = Input::read(&self.path)
            .and_then(|input| self.pose.into_iter().fold(input, Input::posed).product(None))
            .and_then(|mut product| {
                Ok((product.open("manufacturing", &self.options())?.clone(), product.candidates()))
            });
        let (ms, memory_mb) = (start.elapsed().as_secs_f64() * 1e3, peak_memory());
        let labels = self.labels.clone().map_or_else(|| labels::shipped(&self.path), Ok);
        match (opened.map_err(|error| error.to_string()), labels) {
            (Ok((view, candidates)), Ok(labels)) => {
                Row { candidates, ms, memory_mb, ..self.scored(Some(&view), &labels) }
            }
            (Err(error), _) | (_, Err(error)) => self.failed(error),
        }
    }

    fn scored(&self, view: Option<&ViewDocument>, labels: &Labels) -> Row {
        let [part, strategy, made_from] = [&self.part, &self.strategy, &self.made_from].map(String::clone);
        Row { part, strategy, made_from, ..Row::of(view, labels) }
    }
}

impl Row {
    /// What a reading, or the lack of one, says beside some labels.
    pub fn of(view: Option<&ViewDocument>, labels: &Labels) -> Self {
        let features = view.map_or(&[][..], |view| &view.features);
        // The first feature to list a face gives it its class.
        let owners: BTreeMap<u64, _> =
            features.iter().rev().flat_map(|one| one.faces.iter().map(move |&face| (face, one))).collect();
        let mut confusion: BTreeMap<(&str, &str), usize> = BTreeMap::new();
        let [mut found, mut labelled]: [BTreeMap<(&str, &str), BTreeSet<u64>>; 2] = Default::default();
        for (&face, label) in labels {
            let owner = owners.get(&face);
            *confusion.entry((&label.class, owner.map_or(UNEXPLAINED, |owner| &owner.class))).or_default() += 1;
            if let Some(owner) = owner.filter(|owner| owner.nature == Nature::Subtractive) {
                found.entry((&owner.class, &owner.name)).or_default().insert(face);
            }
            if let Some(instance) = label.instance.as_ref().filter(|_| label.class != labels::STOCK) {
                labelled.entry((&label.class, instance)).or_default().insert(face);
            }
        }
        let [found, labelled] =
            [found, labelled].map(|all| BTreeSet::from_iter(all.into_iter().map(|(key, faces)| (key.0, faces))));
        let has_instances = labels.values().any(|label| label.instance.is_some());
        Row {
            format: FORMAT,
            exact: view.is_some_and(|view| view.consistent),
            unexplained_volume: view
                .iter()
                .flat_map(|view| &view.unexplained)
                .fold(0.0, |sum, region| sum + region.volume),
            features: features.len(),
            setups: view.map_or(0, |view| view.setups.len()),
            confusion: confusion
                .into_iter()
                .map(|((label, class), count)| (label.to_owned(), class.to_owned(), count))
                .collect(),
            instances: has_instances.then(|| [found.intersection(&labelled).count(), found.len(), labelled.len()]),
            ..Row::default()
        }
    }

    pub fn wrong_faces(&self) -> usize {
        self.confusion.iter().filter(|cell| cell.0 != cell.1).map(|cell| cell.2).sum()
    }
}
