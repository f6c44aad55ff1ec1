//! The time that each stage of the main job takes on the example part: `cargo bench -p refeature-benches`.

use criterion::{BatchSize, Criterion, criterion_group, criterion_main};
use refeature::{Input, Options};
use refeature_step::StepFile;

const PART: &[u8] = include_bytes!("../examples/housing.step");
const VIEW: &[u8] = include_bytes!("../tests/data/housing-format-1.json");

fn stages(criterion: &mut Criterion) {
    let [part, view] = [PART, VIEW].map(|bytes| Input::from_bytes("housing", bytes).unwrap());
    criterion.bench_function("read a solid", |b| b.iter(|| StepFile::parse(PART).unwrap().solid(0).unwrap()));
    criterion.bench_function("insert ten features", |b| b.iter(|| view.product(None).unwrap()));
    // A manufacturing view that is open already is only planned.
    for (name, input) in [("recognise and plan", &part), ("plan", &view)] {
        criterion.bench_function(name, |b| {
            let open = |product: &mut refeature::Product| {
                product.open("manufacturing", &Options::default()).unwrap().consistent
            };
            b.iter_batched_ref(|| input.product(None).unwrap(), open, BatchSize::SmallInput);
        });
    }
}

criterion_group!(benches, stages);
criterion_main!(benches);
