//! The time that each stage of the main job takes on the example part: `cargo bench -p refeature-benches`.

use criterion::{BatchSize, Criterion, criterion_group, criterion_main};
use refeature::{Batch, Input, Options};
use refeature_cellular::{CellularModel, Nature};
use refeature_geometry::{BasicShape, Frame, Profile, Side, Sweep, Vec2, Vec3};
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

/// A hole that crosses the pocket's wall, so that faces are cut and merged again.
fn cells(criterion: &mut Criterion) {
    let mut model = CellularModel::new(1e-5);
    let (view, solid) = (model.view("part"), StepFile::parse(PART).unwrap().solid(0).unwrap().solid);
    model.insert_solid(view, "part", Nature::Additive, &solid).unwrap();
    let (frame, circle) = (Frame::world().at(Vec3::new(35.0, 40.0, 0.0)), vec![Side::circle(Vec2::zeros(), 4.0)]);
    let hole = [BasicShape::new(Sweep::Along(frame), Profile::single(circle), 0.0, 25.0)];
    let insert = |model: &mut CellularModel| model.insert(view, "hole", Nature::Subtractive, &hole).unwrap();
    criterion.bench_function("insert a hole", |b| b.iter_batched_ref(|| model.clone(), insert, BatchSize::SmallInput));
    let shape = insert(&mut model);
    let remove = |model: &mut CellularModel| model.remove(shape).unwrap();
    criterion.bench_function("remove a hole", |b| b.iter_batched_ref(|| model.clone(), remove, BatchSize::SmallInput));
}

fn edits(criterion: &mut Criterion) {
    let (input, options) = (Input::from_bytes("housing", PART).unwrap(), Options::default());
    let mut product = input.product(None).unwrap();
    product.open("manufacturing", &options).unwrap();
    product.open("design", &options).unwrap();
    let batches = ["set pocket1.depth=15", "set pocket1.depth=12"].map(|text| Batch::parse(text).unwrap());
    let mut turns = batches.iter().cycle();
    criterion.bench_function("carry an edit", |b| b.iter(|| product.apply(turns.next().unwrap()).unwrap()));
}

criterion_group!(benches, stages, cells, edits);
criterion_main!(benches);
