//! `refeature bench`

use std::io::IsTerminal;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use clap::Args;
use refeature::bench::{Row, Run, Summary, Worker, compared};

use crate::failure::Failure;
use crate::output;
use crate::report::Table;
use crate::shown::ending;
use crate::units::number;

/// The hidden subcommand that reads a job and prints its row.
pub const WORKER: &str = "bench-part";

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
    /// Turn each part to a random pose first, which this seed decides
    #[arg(long, value_name = "SEED", num_args = 0..=1, require_equals = true, default_missing_value = "1")]
    rotate: Option<u64>,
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

impl Bench {
    pub fn run(self) -> Result<(), Failure> {
        self.output.iter().try_for_each(|path| ending(path, &["jsonl"]).map(drop))?;
        self.html.iter().try_for_each(|path| ending(path, &["html"]).map(drop))?;
        let run = Run::new(&self.folder, &self.strategy, self.library.as_deref(), self.output.as_deref(), self.rotate);
        let run = run.and_then(|run| self.finish(run)).map_err(Failure::Input)?;
        if let Some(path) = &self.html {
            output::file(path, run.page().as_bytes())?;
        }
        if self.json {
            output::json(&serde_json::json!({ "strategies": run.summaries() }))
        } else {
            output::text(&tables(&run.summaries(), &run.rows()))
        }
    }

    fn finish(&self, mut run: Run) -> Result<Run, String> {
        let program = std::env::current_exe().map_err(|error| format!("this program cannot be found: {error}"))?;
        let (worker, waiting) =
            (Worker { program, arguments: vec![WORKER.to_owned()], limit: self.timeout }, run.waiting());
        let at_once = self.jobs.or(std::thread::available_parallelism().ok()).map_or(1, NonZeroUsize::get);
        let (start, mut done, mut told) = (Instant::now(), run.job_count() - waiting.len(), 0);
        let every = if std::io::stderr().is_terminal() { 2 } else { 10 };
        worker.run_all(&waiting, at_once, |row| {
            done += 1;
            if start.elapsed().as_secs() >= told + every {
                told = start.elapsed().as_secs();
                output::note(&format!("{done} of {} done ({told} s)", run.job_count()));
            }
            run.keep(row)
        })?;
        Ok(run)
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
