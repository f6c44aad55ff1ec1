//! What must hold after any operations. Sizes lie on a coarse grid, so features are often flush or tangent.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};
use refeature_modelling::{Change, Kind};

use crate::*;

/// The numbers that one random operation is made from, and whether to hold it if it is invalid.
type Draw = ([usize; 7], bool);

fn operation(model: &Model, serial: usize, [verb, which, other, a, b, c, d]: [usize; 7]) -> String {
    let features: Vec<_> = model.features().into_iter().filter(|one| !one.name.contains('[')).collect();
    let pick = |index: usize| features.iter().filter(|one| !one.name.starts_with("filler")).cycle().nth(index).unwrap();
    let (feature, host) = (pick(which), pick(other));
    let (name, top) = (&feature.name, if host.family == "pocket" || host.family == "slot" { "floor" } else { "top" });
    let top = format!("{}.{top}", host.name);
    let (x, y, size, depth) = (10 + 5 * (a % 17), 10 + 5 * (b % 9), 5 + 5 * (c % 4), 5 + 5 * (d % 5));
    let place = if host.name == "base" || a % 3 == 0 {
        format!("x={x} y={y}")
    } else {
        format!("x='0 from {0}.yz' y='0 from {0}.xz'", host.name)
    };
    let parameter = |feature: &refeature_features::Feature, index: usize| {
        format!("{}.{}", feature.name, feature.parameters.iter().map(|(name, _)| name).cycle().nth(index).unwrap())
    };
    match verb % 16 {
        0 => format!("add f{serial} blind_hole top={top} {place} diameter={size} depth={depth}"),
        1 => format!("add f{serial} through_hole top={top} bottom=base.bottom {place} diameter={size}"),
        2 => {
            format!("add f{serial} rectangular_pocket top={top} {place} length={} width={size} depth={depth}", 2 * size)
        }
        3 => format!("add f{serial} boss bottom={top} {place} diameter={size} height={depth}"),
        4 => format!("add f{serial} rectangular_protrusion bottom={top} {place} length={size} width=20 height={depth}"),
        5 => format!(
            "add f{serial} rectangular_through_slot top=base.{} start=base.front end=base.back x={x} width={size} depth={depth}",
            ["top", "bottom"][b % 2]
        ),
        6 => format!("add f{serial} blind_hole top=base.front x={x} z={depth} diameter={size} depth={y}"),
        7 => format!("add f{serial} linear_pattern of={name} from=base.left count=2 pitch={depth}"),
        8 | 9 => format!("set {}={}", parameter(feature, a), if name == "base" { 30 + x } else { depth }),
        10 => format!("set {name}.x={x} {name}.y={y}"),
        11 => format!("attach {name}.{}={top}", if feature.family == "boss" { "bottom" } else { "top" }),
        12 => format!("remove {name}"),
        13 => format!(
            "constrain c{} '{} == {}' {}",
            a % 3,
            parameter(feature, b),
            parameter(host, c),
            ["required", "strong", "weak"][d % 3]
        ),
        14 => format!("set {name}.allow=splitting,geometric,closure,absorption,disconnection"),
        _ => format!("set {name}.after={}", host.name),
    }
}

/// Runs `check` after each operation that is kept, in many random sessions. Some start with enough holes for seams.
fn sessions(check: impl Fn(&Model), finally: impl Fn(&Model, Model, Vec<Change>)) {
    let cases = std::env::var("PROPTEST_CASES").ok().and_then(|cases| cases.parse().ok()).unwrap_or(40);
    let config = Config { cases, failure_persistence: None, max_shrink_iters: 0, ..Config::default() };
    let mut runner = TestRunner::new_with_rng(config, TestRng::deterministic_rng(RngAlgorithm::ChaCha));
    let draws = prop::collection::vec((prop::array::uniform7(0..1000usize), prop::bool::weighted(0.3)), 10..30);
    let filler = "add filler blind_hole top=base.back x=5 z=3 diameter=1 depth=1; add fillers grid_pattern of=filler \
                  columns_from=base.left columns=12 pitch=7.3 rows_from=base.bottom rows=3 row_pitch=9.1";
    let (starts, kept) = ([on_block(""), on_block(filler)], std::cell::Cell::new(0));
    let session = |(large, draws): (bool, Vec<Draw>)| {
        let start = &starts[usize::from(large)];
        let (mut model, mut changes) = (start.clone(), Vec::<Change>::new());
        let (mut script, mut valid) = (Script(Vec::new()), 0);
        for (serial, (draw, hold)) in draws.into_iter().enumerate() {
            let text = operation(&model, serial, draw);
            script.0.push(format!("{text} # hold: {hold}"));
            let outcome = model.apply(&batch(&text), if hold { IfInvalid::Hold } else { IfInvalid::Refuse });
            if let Some(change) = outcome.ok().and_then(|outcome| outcome.change) {
                changes.push(change);
                kept.set(kept.get() + 1);
                check(&model);
            }
            // A model that stays invalid refuses nearly everything, so it goes back to the last valid state.
            if model.violations().is_empty() {
                valid = changes.len();
            } else if serial % 3 == 0 {
                script.0.push("# revert".to_owned());
                changes.drain(valid..).rev().for_each(|change| drop(model.restore(&change.before).unwrap()));
                assert_eq!(messages(model.violations()), [""; 0]);
            }
        }
        finally(start, model, changes);
        Ok(())
    };
    assert!(runner.run(&(prop::bool::weighted(0.15), draws), session).is_ok(), "the operations are printed above");
    assert!(kept.get() > 5 * cases, "only {} operations were kept", kept.get());
}

/// Prints the operations of a session that fails.
struct Script(Vec<String>);

impl Drop for Script {
    fn drop(&mut self) {
        if std::thread::panicking() {
            println!("{}", self.0.join("\n"));
        }
    }
}

fn identities(violations: &[Violation]) -> Vec<(Kind, &str)> {
    let mut identities: Vec<_> = violations.iter().map(Violation::identity).collect();
    identities.sort_unstable();
    identities
}

fn same_solid(a: &Model, b: &Model) {
    assert_eq!((a.design(), a.features(), a.overruled()), (b.design(), b.features(), b.overruled()));
    let (ours, theirs) = (a.volumes_by_owners(), b.volumes_by_owners());
    assert!(ours.keys().eq(theirs.keys()), "{ours:?} {theirs:?}");
    ours.values().zip(theirs.values()).for_each(|(ours, theirs)| assert!((ours - theirs).abs() < 0.01));
    assert!((a.volume() - b.volume()).abs() < 0.01);
}

#[test]
fn the_incremental_model_equals_one_built_afresh() {
    let check = |model: &Model| {
        // A model that could not be solved has no solid of its own to compare.
        if model.violations().iter().all(|violation| matches!(violation.kind, Kind::Interaction(_))) {
            let fresh = afresh(&model.design());
            same_solid(model, &fresh);
            assert_eq!(identities(model.violations()), identities(fresh.violations()));
        }
    };
    sessions(check, |_, _, _| {});
}

#[test]
fn checking_the_interaction_scope_finds_what_checking_everything_finds() {
    sessions(|model| assert_eq!(identities(model.violations()), identities(&model.check_everything())), |_, _, _| {});
}

#[test]
fn undoing_all_restores_the_start_and_redoing_all_the_end() {
    let finally = |start: &Model, mut model: Model, changes: Vec<Change>| {
        let end = model.clone();
        changes.iter().rev().for_each(|change| drop(model.restore(&change.before).unwrap()));
        same_solid(&model, start);
        changes.iter().for_each(|change| drop(model.restore(&change.after).unwrap()));
        same_solid(&model, &end);
    };
    sessions(|_| {}, finally);
}
