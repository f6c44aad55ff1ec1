//! The different parts of an assembly, a folder or a zip file: the sheet to quote from.

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};

use refeature_product::{archive, map_slow_in_parallel};
use serde::Serialize;

use crate::files::{describe, read_bytes};
use crate::{Error, Finding, Input, Options, Shop};

const MAX_FILES: usize = 10_000;
const VIEW: &str = "manufacturing";

/// One part, or a file that cannot be read.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct PartRow {
    /// The name that its file gives it. In a folder, a file of one part lends it its own.
    pub name: String,
    /// How often its file has it.
    pub quantity: usize,
    /// The file that it is in.
    pub file: String,
    /// The number of its first instance in that file, counting from 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub solid: Option<usize>,
    /// Of the block that just fits it, the longest side first, in millimetres.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub size: Option<[f64; 3]>,
    /// What it is made from, as `--stock` takes it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stock: Option<String>,
    /// If it was planned.
    #[serde(flatten)]
    pub quote: Option<Quote>,
    /// What was wrong with it, but did not stop it.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub warnings: Vec<String>,
    /// What did.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub error: Option<String>,
}

/// What a part's plan comes to.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Quote {
    /// Whether its features rebuild it exactly.
    pub consistent: bool,
    /// How many.
    pub setups: usize,
    /// How many.
    pub tools: usize,
    /// For one.
    pub minutes: f64,
    /// Of one, when all of its quantity are made together.
    pub cost: f64,
    /// The share of the volume to remove that no operation does, from 0 to 1.
    pub left: f64,
    /// The gravest.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub finding: Option<Finding>,
}

/// Lists the parts in a STEP file, a zip file, or a folder with those in it, on all cores. With a `shop` it plans each,
/// for its quantity times the shop's. A file or a part that fails is a row with an error. The options' listener hears
/// the share that is done.
pub fn parts(path: impl AsRef<Path>, options: &Options, shop: Option<&Shop>) -> Result<Vec<PartRow>, Error> {
    let (path, quiet) = (path.as_ref(), &options.quiet()?);
    shop.iter().try_for_each(|shop| shop.read().map(drop))?;
    let files = if path.is_dir() { files_in(path)? } else { vec![path.to_owned()] };
    let (done, count) = (AtomicUsize::new(0), files.len());
    // In millionths of a file.
    let tick = |share: f64| {
        let step = (1e6 * share) as usize;
        options.tell((done.fetch_add(step, Ordering::Relaxed) + step) as f64 / 1e6 / count as f64);
    };
    let of_file = |file: &PathBuf| {
        let name =
            file.strip_prefix(path).ok().filter(|_| path.is_dir()).or(file.file_name().map(Path::new)).unwrap_or(file);
        let name = name.to_string_lossy().replace('\\', "/");
        let inputs = read_bytes(file).and_then(|(_, bytes)| inputs(&name, &bytes));
        let inputs = match inputs {
            Err(error) if path.is_dir() => vec![(name, Err(error))],
            inputs => inputs?,
        };
        let is_alone = !path.is_dir() && inputs.len() == 1;
        let of_input = |(name, bytes): &(String, Result<Vec<u8>, Error>)| match bytes
            .as_ref()
            .map_err(Error::clone)
            .and_then(|bytes| Input::from_bytes(name, bytes))
        {
            Ok(input) => Ok(rows(&input, is_alone, quiet, shop, &|share| tick(share / inputs.len() as f64))),
            Err(error) if is_alone => Err(error),
            Err(error) => {
                Ok(vec![PartRow { error: Some(error.cause(name).to_owned()), ..PartRow::of(name, &stem(name)) }])
            }
        };
        map_slow_in_parallel(&inputs, of_input).into_iter().collect::<Result<Vec<_>, Error>>().map(|rows| rows.concat())
    };
    Ok(map_slow_in_parallel(&files, of_file).into_iter().collect::<Result<Vec<_>, _>>()?.concat())
}

/// In order of name. A link to a folder is not followed, since it could lead in a circle.
fn files_in(folder: &Path) -> Result<Vec<PathBuf>, Error> {
    let (mut folders, mut files, name) = (vec![folder.to_owned()], Vec::new(), folder.display().to_string());
    while let Some(next) = folders.pop() {
        let unreadable = |error| Error::new(&next.display().to_string(), describe(&error));
        for entry in next.read_dir().map_err(unreadable)?.flatten() {
            let (path, own) = (entry.path(), entry.file_name().to_string_lossy().to_lowercase());
            if own.starts_with('.') || own == "__macosx" {
            } else if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                folders.push(path);
            } else if path.is_file() && (archive::is_step_name(&own) || own.ends_with(".zip")) {
                files.push(path);
            }
        }
        if files.len() > MAX_FILES {
            return Err(Error::new(&name, format!("it has more than {MAX_FILES} STEP files")));
        }
    }
    files.sort();
    if files.is_empty() { Err(Error::new(&name, "the folder has no STEP files")) } else { Ok(files) }
}

type Named = (String, Result<Vec<u8>, Error>);

/// A file itself, or the STEP files in it if it is an archive.
fn inputs(name: &str, bytes: &[u8]) -> Result<Vec<Named>, Error> {
    let members =
        archive::is_archive(bytes).then(|| archive::members(bytes)).transpose().map_err(|it| Error::new(name, it))?;
    let named = |member: archive::Member| {
        let own = format!("{name}/{}", member.name);
        (own.clone(), member.content.map_err(|error| Error::new(&own, error)))
    };
    let members = members.filter(|members| members.len() > 1);
    Ok(members.map_or_else(
        || vec![(name.to_owned(), Ok(bytes.to_vec()))],
        |members| members.into_iter().map(named).collect(),
    ))
}

fn stem(file: &str) -> String {
    Path::new(file).file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

fn rows(
    input: &Input,
    is_alone: bool,
    options: &Options,
    shop: Option<&Shop>,
    tick: &(dyn Fn(f64) + Sync),
) -> Vec<PartRow> {
    let mut parts = input.parts();
    if parts.is_empty() {
        parts.push((stem(&input.name), Vec::new()));
    }
    let row = |(name, solids): &(String, Vec<usize>)| {
        // Writers call every part `SOLID` or `Part1`, and a file's name is what people know it by.
        let name = if parts.len() == 1 && !is_alone { &stem(&input.name) } else { name };
        let mut row =
            PartRow { quantity: solids.len().max(1), solid: solids.first().copied(), ..PartRow::of(&input.name, name) };
        row.error = row.fill(input, options, shop).err().map(|error| error.cause(&input.name).to_owned());
        tick(1.0 / parts.len() as f64);
        row
    };
    map_slow_in_parallel(&parts, row)
}

impl PartRow {
    fn of(file: &str, name: &str) -> Self {
        Self { name: name.to_owned(), quantity: 1, file: file.to_owned(), ..Self::default() }
    }

    fn fill(&mut self, input: &Input, options: &Options, shop: Option<&Shop>) -> Result<(), Error> {
        let mut product = input.product(self.solid)?;
        (self.size, self.warnings) = (Some(product.core.block_size()?), product.warnings().to_vec());
        let Some(shop) = shop else {
            self.stock = product.core.first_feature(VIEW, options.choices()?)?.as_ref().and_then(stock_text);
            return Ok(());
        };
        let view = product.open(VIEW, options)?;
        self.stock = view.features.first().and_then(stock_text);
        let (consistent, finding) = (view.consistent, view.findings.first().cloned());
        let plan = product.plan(VIEW, &shop.clone().quantity(self.quantity.saturating_mul(shop.quantity.max(1))))?;
        let left: f64 = plan.left.iter().map(|left| left.volume).sum();
        let cut: f64 = plan.setups.iter().flat_map(|setup| &setup.operations).map(|operation| operation.volume).sum();
        let (setups, tools, left) =
            (plan.setups.len(), plan.tools.len(), if left > 0.0 { left / (left + cut) } else { 0.0 });
        self.quote =
            Some(Quote { consistent, setups, tools, minutes: plan.minutes, cost: plan.cost.each, left, finding });
        Ok(())
    }
}

fn stock_text(stock: &crate::Feature) -> Option<String> {
    // Rounded up, so that the part fits in what this says.
    let size = |name| stock.parameter(name).map(|size| ((size - 1e-6) * 1000.0).ceil() / 1000.0);
    let bar = size("diameter").zip(size("length")).map(|(diameter, length)| format!("bar:{diameter}x{length}"));
    bar.or_else(|| Some(format!("{}x{}x{}", size("length")?, size("width")?, size("height")?)))
}
