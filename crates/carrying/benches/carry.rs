//! What it costs to carry one edit across a product of 200 features. docs/figures.md has the method and the figures.

use std::error::Error;
use std::time::{Duration, Instant};

use refeature_carrying::{OpenView, Views};
use refeature_conversion::DataView;
use refeature_features::Feature;
use refeature_fixtures::{Reading, batch, design, view};
use refeature_modelling::{Design, IfInvalid, Model, Strength, adopt};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const FEATURES: usize = 200;
const COLUMNS: usize = 15;
const PITCH: usize = 20;

fn open(view: DataView, model: Model, written: bool) -> OpenView {
    let (name, library) = (view.name.clone(), view.library.clone());
    OpenView { name, model, library, recogniser: Some(view), written, strength: Strength::Medium }
}

fn place(index: usize, base: &str, offset: usize) -> String {
    let [x, y] = [index % COLUMNS, index / COLUMNS].map(|place| place * PITCH + offset);
    format!("top={base}.top x='{x} from {base}.left' y='{y} from {base}.front'")
}

/// A written design of a plate with blind holes, through holes and pockets, and its manufacturing view.
fn product() -> Result<(Views, Vec<Feature>)> {
    let mut text = format!("add base block length={} width={} height=20\n", PITCH * (COLUMNS + 1), PITCH * COLUMNS);
    for index in 0..FEATURES - 1 {
        let settings = [
            "blind_hole diameter=8 depth=10",
            "through_hole diameter=8 bottom=base.bottom",
            "rectangular_pocket length=12 width=8 depth=5",
        ][index % 3];
        text += &format!("add f{index} {settings} {}\n", place(index, "base", PITCH / 2));
    }
    let (model, manufacturing) = (design(&text), view("manufacturing"));
    let found = Reading::new(&model, &manufacturing).features();
    let adopted = adopt(&manufacturing.library, &found, &Design::new(), model.tolerance())?;
    Ok((Views::new(vec![open(view("design"), model, true), open(manufacturing, adopted, false)], None), found))
}

fn measure(views: &mut Views, title: &str, view: &str, edits: impl Iterator<Item = String>) -> Result<()> {
    let mut times: Vec<Duration> = Vec::new();
    for text in edits {
        let (batch, start) = (batch(&text), Instant::now());
        let changes = views.apply(view, &batch, IfInvalid::Refuse).map_err(|failure| format!("{text}: {failure:?}"))?;
        times.push(start.elapsed());
        (changes.len() == 2).then_some(()).ok_or_else(|| format!("{text} did not reach the other view"))?;
    }
    times.sort_unstable();
    println!(
        "{title} ({} edits): median {:.1?}, worst {:.1?}",
        times.len(),
        times[times.len() / 2],
        times[times.len() - 1]
    );
    Ok(())
}

fn main() -> Result<()> {
    let (mut views, found) = product()?;
    let named = |family: &'static str| found.iter().filter(move |it| it.family == family).map(|it| &it.name);
    let (views, some) = (&mut views, || (0..FEATURES - 1).step_by(3));
    measure(views, "a designer deepens a hole", "design", some().map(|at| format!("set f{at}.depth=12")))?;
    measure(
        views,
        "a planner widens a hole",
        "manufacturing",
        named("hole").map(|it| format!("set {it}.diameter=8.5")),
    )?;
    let add = |at| format!("add n{at} blind_hole diameter=3 depth=4 {}", place(at, "base", PITCH));
    measure(views, "a designer adds a hole", "design", some().map(add))?;
    measure(views, "a planner removes a hole", "manufacturing", some().map(|at| format!("remove n{at}")))?;
    let round = |it| format!("set {it}.corner_radius=2");
    measure(views, "a planner adds a corner radius", "manufacturing", named("pocket").map(round))?;
    measure(
        views,
        "a designer thickens the plate, which moves everything",
        "design",
        (21..24).map(|it| format!("set base.height={it}")),
    )
}
