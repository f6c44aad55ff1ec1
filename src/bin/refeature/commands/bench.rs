//! `refeature bench`

use std::collections::HashMap;
use std::io::{IsTerminal, Write};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use clap::Args;
use refeature::Input;

use crate::bench::row::{FORMAT, Job, Row};
use crate::bench::summary::{Summary, compared};
use crate::bench::{page, run};
use crate::failure::Failure;
use crate::output;
use crate::report::Table;
use crate::shown::ending;
use crate::units::number;

/// Compare recognition strategies on a data set
#[derive(Args)]
#[command(after_help = "\
Examples:
  refeature bench parts/
  refeature bench MFCAD/ --strategy default --strategy mine.toml -o rows.jsonl --html report.html

Labels are read from labels.tsv, or as MFCAD, MFCAD++ and MFInstSeg ship them.")]
pub struct Bench {
    /// A folder with STEP files in it or under it
    folder: PathBuf,
    /// A TOML file, or default, paper, fewest-features or fewest-setups. Give it once for each strategy
    #[arg(long, value_name = "STRATEGY", default_value = "default")]
    strategy: Vec<String>,
    /// Add the feature classes in this folder's TOML files
    #[arg(long, value_name = "DIR")]
    library: Option<PathBuf>,
    /// Add a row for each part and strategy to this .jsonl file. Those that it has already are not run again
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Write a page with plots, and pictures of the worst parts
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
    /// How many parts to run at once [default: one for each core]
    #[arg(long, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    /// How long one part may take
    #[arg(long, value_name = "SECONDS", default_value = "60", value_parser = read_seconds)]
    timeout: Duration,
    /// Print one JSON document
    #[arg(long)]
    json: bool,
}

fn read_seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().filter(|seconds| (f64::MIN_POSITIVE..1e7).contains(seconds));
    seconds.map(Duration::from_secs_f64).ok_or("give a number of seconds above 0")
}

/// Runs the job on standard input.
pub fn part() -> Result<(), Failure> {
    let job: Job =
        serde_json::from_reader(std::io::stdin().lock()).map_err(|error| Failure::Usage(error.to_string()))?;
    output::json(&job.run())
}

/// The rows that a file has, and the file, to add to. A last row that was cut off is dropped.
fn resume(path: &Path) -> Result<(Vec<Row>, std::fs::File), Failure> {
    let cannot =
        |error: std::io::Error| Failure::Input(format!("{}: it cannot be used: {}", path.display(), error.kind()));
    let file = std::fs::OpenOptions::new().read(true).append(true).create(true).open(path).map_err(cannot)?;
    let (mut text, mut rows) = (std::io::read_to_string(&file).map_err(cannot)?, Vec::new());
    let last = text.rfind('\n').map_or(0, |end| end + 1);
    if text[last..].bytes().zip(br#"{"format":1,"part":"#).all(|(a, b)| a == *b) {
        text.truncate(last);
    }
    for (number, line) in (1..).zip(text.lines()) {
        let row = serde_json::from_str::<Row>(line).ok().filter(|row| row.format == FORMAT);
        let wrong =
            || format!("{}, line {number}: it is not a row of format {FORMAT}; write to another file", path.display());
        rows.push(row.ok_or_else(|| Failure::Input(wrong()))?);
    }
    file.set_len(text.len() as u64).map_err(cannot)?;
    Ok((rows, file))
}

impl Bench {
    pub fn run(self) -> Result<(), Failure> {
        self.output.iter().try_for_each(|path| ending(path, &["jsonl"]).map(drop))?;
        self.html.iter().try_for_each(|path| ending(path, &["html"]).map(drop))?;
        let strategies = Vec::from_iter(indexmap::IndexSet::<String>::from_iter(self.strategy.iter().cloned()));
        let jobs = run::jobs(&self.folder, &strategies, self.library.as_deref()).map_err(Failure::Input)?;
        if jobs.is_empty() {
            return Err(Failure::Input(format!("{}: it has no STEP files", self.folder.display())));
        }
        // A mistake in a strategy ends the run at once, instead of failing every part.
        let block =
            Input::from_bytes("a block", b"[features.base]\nclass = 'block'\nlength = 3\nwidth = 2\nheight = 1")?;
        for job in &jobs[..strategies.len()] {
            block.product(None)?.open("manufacturing", &job.options())?;
        }
        let rows = self.rows(&jobs)?;
        let summaries: Vec<Summary> = strategies.iter().map(|strategy| Summary::of(strategy, &rows)).collect();
        if let Some(path) = &self.html {
            output::file(path, page::page(&self.folder.display().to_string(), &summaries, &jobs, &rows).as_bytes())?;
        }
        if self.json {
            output::json(&serde_json::json!({ "strategies": summaries }))
        } else {
            output::text(&tables(&summaries, &rows))
        }
    }

    /// One for each job, in their order.
    fn rows(&self, jobs: &[Job]) -> Result<Vec<Row>, Failure> {
        let (known, mut file) = self.output.as_deref().map(resume).transpose()?.unzip();
        let key = |job: &Job| [&job.part, &job.strategy, &job.made_from].map(String::clone);
        let keyed = |row: Row| ([&row.part, &row.strategy, &row.made_from].map(String::clone), row);
        let mut rows: HashMap<_, _> = known.into_iter().flatten().map(keyed).collect();
        let waiting: Vec<&Job> = jobs.iter().filter(|job| !rows.contains_key(&key(job))).collect();
        let at_once = self.jobs.or(std::thread::available_parallelism().ok()).map_or(1, NonZeroUsize::get);
        let (start, mut done, mut told) = (Instant::now(), jobs.len() - waiting.len(), 0);
        let every = if std::io::stderr().is_terminal() { 2 } else { 10 };
        run::all(&waiting, at_once, self.timeout, |row| {
            let line = serde_json::to_string(&row).map_err(output::unwritable)? + "\n";
            file.iter_mut().try_for_each(|file| file.write_all(line.as_bytes())).map_err(output::unwritable)?;
            rows.extend([keyed(row)]);
            done += 1;
            if start.elapsed().as_secs() >= told + every {
                told = start.elapsed().as_secs();
                output::note(&format!("{done} of {} done ({told} s)", jobs.len()));
            }
            Ok::<(), Failure>(())
        })?;
        Ok(jobs.iter().filter_map(|job| rows.remove(&key(job))).collect())
    }
}

fn tables(summaries: &[Summary], rows: &[Row]) -> String {
    let table = |first: &str| {
        let names: Vec<String> = summaries.iter().map(|one| format!(">{}", one.strategy)).collect();
        Table::new(&[first].into_iter().chain(names.iter().map(String::as_str)).collect::<Vec<_>>())
    };
    let (mut figures, mut classes) = (table("figure"), table("IoU"));
    compared(summaries).into_iter().for_each(|row| figures.row(row));
    let labels = || summaries.iter().take(1).flat_map(|one| one.iou.keys());
    for class in labels() {
        let values = summaries.iter().map(|one| one.iou.get(class).map(|iou| number(*iou, 3)).unwrap_or_default());
        classes.row([class.clone()].into_iter().chain(values).collect());
    }
    let mut text = figures.to_string();
    text.extend(labels().next().map(|_| format!("\n{classes}")));
    let failures =
        rows.iter().filter_map(|row| Some(format!("\n{} ({}): {}", row.part, row.strategy, row.error.as_ref()?)));
    let failures: String =
        failures.take(10).map(|line| format!("\n{}", output::printable(line.trim_start()))).collect();
    if failures.is_empty() { text } else { text + &failures + "\n" }
}
