//! The examples of de Kraker, Dohmen and Bronsvoort (1997) and of Bidarra, de Kraker and Bronsvoort (1998).
//! The papers give no sizes, so these are ours.

use std::f64::consts::PI;

use refeature::Options;

use crate::sketch::{Sketch, X, block, cylinder, summary};
use crate::{assert_close, scratch};

/// The papers' own rule: one class, and the largest valid shape first.
fn by_volume(class: &str) -> Options {
    let strategy = format!("[[stage]]\nrank = \"volume\"\nrepeat = true\nclasses = [\"{class}\"]\n");
    Options::default().strategy(scratch(&format!("only-{class}.toml"), strategy))
}

#[test]
fn the_largest_step_is_rejected_because_it_removes_too_much() {
    // The block from the upper riser down to the lower tread would take the middle stair with it.
    let stairs = Sketch::new(block([0.0; 3], [100.0, 60.0, 10.0]))
        .plus(block([0.0, 0.0, 10.0], [80.0, 60.0, 20.0]))
        .plus(block([0.0, 0.0, 20.0], [30.0, 60.0, 40.0]));
    for options in [Options::default(), by_volume("rectangular_through_step")] {
        let mut product = stairs.product("sketch");
        let view = product.open("manufacturing", &options).unwrap().clone();
        assert!(view.consistent);
        let steps = summary(&view, ["width", "depth", "length"]);
        assert_eq!(steps.iter().map(|step| step.0.as_str()).collect::<Vec<_>>(), ["rectangular_through_step"; 2]);
        assert_eq!(steps[0].1.iter().product::<f64>(), 70.0 * 20.0 * 60.0);
        let kept = product.cells().into_iter().filter(|cell| cell.owners[1].1 == ["stock"]);
        assert_close(kept.map(|cell| cell.volume).sum(), 60.0 * (1000.0 + 800.0 + 600.0));
    }
}

#[test]
fn six_protrusions_are_three_crossing_slots() {
    let corners = [0.0, 40.0, 80.0].into_iter().flat_map(|x| [[x, 0.0], [x, 50.0]]);
    let part = corners.fold(Sketch::new(block([0.0; 3], [110.0, 70.0, 10.0])), |part, [x, y]| {
        part.plus(block([x, y, 10.0], [x + 30.0, y + 20.0, 25.0]))
    });
    for options in [Options::default(), by_volume("rectangular_through_slot")] {
        let view = part.recognised(&options);
        assert!(view.consistent);
        let slots = [[30.0, 15.0, 110.0], [10.0, 15.0, 70.0], [10.0, 15.0, 70.0]];
        let wanted = slots.map(|sizes| ("rectangular_through_slot".to_owned(), sizes));
        assert_eq!(summary(&view, ["width", "depth", "length"]), wanted);
    }
}

#[test]
fn two_steps_and_a_hole_across_a_slot_make_seven_cells() {
    let part = Sketch::plate()
        .with("step1", "subtractive", block([0.0, 0.0, 22.0], [20.0, 60.0, 30.0]))
        .with("step2", "subtractive", block([85.0, 0.0, 22.0], [100.0, 60.0, 30.0]))
        .with("slot", "subtractive", block([40.0, 0.0, 0.0], [65.0, 25.0, 30.0]))
        .with("hole", "subtractive", cylinder([0.0, 12.0, 10.0], X, 10.0, 100.0));
    let (cells, bore) = (part.product("sketch").cells(), PI * 25.0);
    let wanted = [
        ("base", 180_000.0 - 9600.0 - 7200.0 - 18_750.0 - 75.0 * bore),
        ("base step1", 9600.0),
        ("base step2", 7200.0),
        ("base slot", 18_750.0 - 25.0 * bore),
        ("base slot hole", 25.0 * bore),
        ("base hole", 40.0 * bore),
        ("base hole", 35.0 * bore),
    ];
    assert_eq!(cells.len(), wanted.len());
    for (cell, (owners, volume)) in cells.iter().zip(wanted) {
        assert_eq!(cell.owners[0].1.join(" "), owners);
        assert_close(cell.volume, volume);
    }

    let view = part.recognised(&Options::default());
    let mut families: Vec<&str> = view.features.iter().map(|feature| feature.family.as_str()).collect();
    families.sort_unstable();
    assert_eq!((view.consistent, families), (true, vec!["hole", "slot", "step", "step", "stock"]));
}
