//! Patterns that would cost without end are answered at once.

use refeature_modelling::IfInvalid;

use crate::{batch, messages, on_block};

const HOLE: &str = "add h through_hole top=base.top bottom=base.bottom x=5 y=5 diameter=3";

#[test]
fn copies_that_all_but_coincide_are_refused() {
    let pile = batch("add g linear_pattern of=h from=base.left count=20 pitch=0.01");
    let outcome = on_block(HOLE).apply(&pile, IfInvalid::Refuse).unwrap();
    assert!(messages(&outcome.violations)[0].contains("more than 6 copies on top of each other"));
}

#[test]
fn many_patterns_together_have_a_limit() {
    let row = |k: usize| format!("add g{k} linear_pattern of=h from=base.left count=9000 pitch={}", 4 + k);
    let rows = batch(&Vec::from_iter((0..6).map(row)).join("\n"));
    let mistake = on_block(HOLE).apply(&rows, IfInvalid::Refuse).err().unwrap();
    assert!(mistake.cause.contains("the limit is 50000"), "{}", mistake.cause);
}
