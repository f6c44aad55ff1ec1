//! Opening and exporting parts of seven kinds, each with some of one thing and with ten times as much.

use std::f64::consts::{PI, TAU};

use criterion::{BenchmarkId, Criterion, SamplingMode, criterion_group, criterion_main};
use refeature::{Format, Input, Options, Subject};
use serde_json::{Value, json};

const KINDS: [(&str, u32); 7] = [
    ("pockets", 50),
    ("counterbores", 50),
    ("chamfered holes", 50),
    ("pins", 40),
    ("teeth", 30),
    ("outline", 200),
    ("cam pocket", 200),
];

fn extrusion(origin: [f64; 3], profile: Value, height: f64) -> Value {
    json!({ "kind": "extrude", "origin": origin, "x": [1, 0, 0], "z": [0, 0, 1], "height": height, "profile": [profile] })
}

fn block(origin: [f64; 3], [length, width, height]: [f64; 3]) -> Value {
    extrusion(origin, json!([[0, 0], [length, 0], [length, width], [0, width]]), height)
}

fn polygon(count: u32, radius: impl Fn(u32, f64) -> f64) -> Value {
    let corner = |index: u32| {
        let angle = TAU * f64::from(index) / f64::from(count);
        json!([radius(index, angle) * angle.cos(), radius(index, angle) * angle.sin()])
    };
    (0..count).map(corner).collect()
}

/// A body, and then what is cut from it.
fn shapes(kind: &str, count: u32) -> Vec<Value> {
    let side = f64::from(count).sqrt().ceil() as u32;
    let on_a_plate = |cut: &dyn Fn(f64, f64) -> Value| {
        let size = f64::from(24 * side);
        let cuts = (0..count).map(|index| cut(f64::from(index % side * 24 + 12), f64::from(index / side * 24 + 12)));
        [block([0.0; 3], [size, size, 10.0])].into_iter().chain(cuts).collect()
    };
    let bores = |profile: Value| {
        on_a_plate(
            &|x, y| json!({ "kind": "revolve", "origin": [x, y, 0], "x": [1, 0, 0], "z": [0, 0, 1], "profile": [profile] }),
        )
    };
    let cam = || polygon(count, |_, angle| 50.0 + 9.0 * (4.0 * angle).cos());
    match kind {
        "pockets" => {
            let b = (PI / 8.0).tan();
            let profile = json!([[-5, -6], [5, -6, b], [8, -3], [8, 3, b], [5, 6], [-5, 6, b], [-8, 3], [-8, -3, b]]);
            on_a_plate(&|x, y| extrusion([x, y, 6.0], profile.clone(), 4.0))
        }
        "counterbores" => bores(json!([[0, 0], [2.75, 0], [2.75, 5], [5, 5], [5, 10], [0, 10]])),
        "chamfered holes" => bores(json!([[0, 0], [4.4, 0], [4, 0.4], [4, 9.6], [4.4, 10], [0, 10]])),
        "pins" => {
            let size = f64::from(8 * side - 4);
            let starts = (1..side).map(|index| f64::from(8 * index - 4));
            let slots = starts
                .flat_map(|at| [block([at, 0.0, 3.0], [4.0, size, 7.0]), block([0.0, at, 3.0], [size, 4.0, 7.0])]);
            [block([0.0; 3], [size, size, 10.0])].into_iter().chain(slots).collect()
        }
        "teeth" => {
            let gear = polygon(4 * count, |index, _| f64::from(count) + if index % 4 < 2 { 2.0 } else { -2.0 });
            vec![extrusion([0.0; 3], gear, 8.0)]
        }
        "outline" => vec![extrusion([0.0; 3], cam(), 10.0)],
        _ => vec![block([-70.0, -70.0, 0.0], [140.0, 140.0, 10.0]), extrusion([0.0, 0.0, 5.0], cam(), 5.0)],
    }
}

fn step(shapes: Vec<Value>) -> Vec<u8> {
    let feature = |(index, shape): (usize, Value)| {
        let nature = if index == 0 { "additive" } else { "subtractive" };
        json!({ "name": format!("f{index}"), "class": "solid", "nature": nature, "shape": [shape] })
    };
    let features = Vec::from_iter(shapes.into_iter().enumerate().map(feature));
    let document = json!({ "format": 1, "view": "sketch", "features": features }).to_string();
    let product = Input::from_bytes("part", document.as_bytes()).unwrap().product(None).unwrap();
    product.export("sketch", &Subject::Part, Format::Step).unwrap()
}

fn growth(criterion: &mut Criterion) {
    for (kind, few) in KINDS {
        let mut group = criterion.benchmark_group(kind);
        group.sample_size(10).sampling_mode(SamplingMode::Flat);
        for count in [few, 10 * few] {
            let step = step(shapes(kind, count));
            for view in ["manufacturing", "design"] {
                let open = || {
                    let mut product = Input::from_bytes("part", &step).unwrap().product(None).unwrap();
                    assert!(product.open(view, &Options::default()).unwrap().consistent);
                    product.export(view, &Subject::Part, Format::Step).unwrap()
                };
                group.bench_function(BenchmarkId::new(view, count), |bencher| bencher.iter(open));
            }
        }
    }
}

criterion_group!(benches, growth);
criterion_main!(benches);
