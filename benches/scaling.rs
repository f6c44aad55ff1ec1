//! Opening a plate with more and more holes. The plates stay in `target/tmp`, to time the command on.

use criterion::{BenchmarkId, Criterion, SamplingMode, Throughput, criterion_group, criterion_main};
use refeature::{Format, Input, Options, Subject};
use serde_json::json;

/// As STEP, with 5 mm holes on a 10 mm grid.
fn plate(columns: u32, rows: u32) -> Vec<u8> {
    let [length, width] = [columns, rows].map(|count| 10 * count + 10);
    let hole = |index: u32| {
        let [x, y] = [index % columns, index / columns].map(|place| f64::from(10 * place + 10));
        json!([[x + 2.5, y, 1], [x - 2.5, y, 1]])
    };
    let outline = json!([[0, 0], [length, 0], [length, width], [0, width]]);
    let profile = Vec::from_iter([outline].into_iter().chain((0..columns * rows).map(hole)));
    let shape = json!({ "kind": "extrude", "origin": [0, 0, 0], "x": [1, 0, 0], "z": [0, 0, 1], "height": 8, "profile": profile });
    let feature = json!({ "name": "plate", "class": "plate", "nature": "additive", "shape": [shape] });
    let document = json!({ "format": 1, "view": "sketch", "features": [feature] }).to_string();
    let product = Input::from_bytes("plate", document.as_bytes()).unwrap().product(None).unwrap();
    product.export("sketch", &Subject::Part, Format::Step).unwrap()
}

fn scaling(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("open a plate");
    group.sample_size(10).sampling_mode(SamplingMode::Flat);
    for (columns, rows) in [(10, 10), (40, 25), (100, 100)] {
        let (holes, step) = (columns * rows, plate(columns, rows));
        std::fs::write(format!("{}/plate-{holes}.step", env!("CARGO_TARGET_TMPDIR")), &step).unwrap();
        let open = || {
            let mut product = Input::from_bytes("plate", &step).unwrap().product(None).unwrap();
            assert!(product.open("manufacturing", &Options::default()).unwrap().consistent);
        };
        group.throughput(Throughput::Elements(holes.into()));
        group.bench_function(BenchmarkId::from_parameter(holes), |b| b.iter(open));
    }
}

criterion_group!(benches, scaling);
criterion_main!(benches);
