//! What an edit costs in a model of 10 features and in one of 1,000, and what building them costs.
//! docs/design.md has the method and the figures.

use std::error::Error;
use std::time::{Duration, Instant};

use refeature_features::{Library, Source};
use refeature_modelling::{IfInvalid, Model, Operation};

/// The features are spread over this many millimetres each way.
const PITCH: usize = 20;
const EDITS: usize = 3000;

/// A plate with blind holes, through holes, pockets and bosses in turn. Each has one size to edit.
fn plate(features: usize) -> (String, Vec<String>) {
    let columns = (features - 1).isqrt() + usize::from(features > 10);
    let (length, width) = (PITCH * columns, PITCH * (features - 1).div_ceil(columns));
    let mut text = format!("add base block length={length} width={width} height=20\n");
    let mut sizes = Vec::new();
    for index in 0..features - 1 {
        let (settings, size) = [
            ("blind_hole top=base.top depth=10", "diameter"),
            ("through_hole top=base.top bottom=base.bottom", "diameter"),
            ("rectangular_pocket top=base.top length=12 depth=5", "width"),
            ("boss bottom=base.top height=6", "diameter"),
        ][index % 4];
        let [x, y] = [index % columns, index / columns].map(|place| place * PITCH + PITCH / 2);
        text += &format!("add f{index} {settings} {size}=8 x='{x} from base.left' y='{y} from base.front'\n");
        sizes.push(format!("f{index}.{size}"));
    }
    (text, sizes)
}

fn apply(model: &mut Model, text: &str) -> Result<Duration, Box<dyn Error>> {
    let batch = Operation::parse_batch(text).map_err(|error| error.1)?;
    let start = Instant::now();
    let outcome = model.apply(&batch, IfInvalid::Refuse)?;
    let taken = start.elapsed();
    outcome.violations.first().map_or(Ok(taken), |violation| Err(violation.message.clone().into()))
}

fn peak_memory() -> Option<String> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kilobytes = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?.trim().strip_suffix(" kB")?;
    Some(format!("{:.0} MB", kilobytes.parse::<f64>().ok()? / 1024.0))
}

fn main() -> Result<(), Box<dyn Error>> {
    let folder = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../../view-libraries/design"))?;
    let texts = folder.map(|entry| std::fs::read_to_string(entry?.path())).collect::<Result<Vec<_>, _>>()?;
    let library = Library::read(
        &texts.iter().map(|text| Source { file: "classes", text }).collect::<Vec<_>>(),
        refeature_conversion::MEASURES,
    )?;

    let mut models = Vec::new();
    for features in [10, 1000] {
        let ((text, sizes), mut model) = (plate(features), Model::new(&library));
        let taken = apply(&mut model, &text)?;
        println!("build {features} features: {taken:.1?}, peak memory {}", peak_memory().unwrap_or_default());
        models.push((model, sizes, Vec::new()));
    }
    let (text, mut model) = (plate(1000).0, Model::new(&library));
    let taken = text.lines().map(|line| apply(&mut model, line)).sum::<Result<Duration, _>>()?;
    println!("build 1000 features, one operation each: {taken:.1?}");

    let taken = apply(&mut model, "set base.height=22")?;
    println!("edit the base of 1000 features, which moves them all: {taken:.1?}");

    // The two models take turns, so that whatever else the machine does slows both alike.
    for edit in 0..EDITS {
        for (model, sizes, times) in &mut models {
            let (size, value) = (&sizes[edit % sizes.len()], 9 - edit / sizes.len() % 2);
            times.push(apply(model, &format!("set {size}={value}"))?);
        }
    }
    let mut medians = Vec::new();
    for (_, sizes, mut times) in models {
        times.sort_unstable();
        let (median, tail, mean) =
            (times[EDITS / 2], times[EDITS * 99 / 100], times.iter().sum::<Duration>() / EDITS as u32);
        println!(
            "edit 1 of {} features: median {median:.0?}, mean {mean:.0?}, 99th percentile {tail:.0?}",
            sizes.len() + 1
        );
        medians.push(median.as_secs_f64());
    }
    println!("ratio of the medians: {:.2}", medians[1] / medians[0]);
    Ok(())
}
