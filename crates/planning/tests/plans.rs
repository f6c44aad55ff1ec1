//! What is planned for a part that was designed.

use refeature_features::Source;
use refeature_fixtures::{PLATE, Reading, design, view};
use refeature_planning::{Layout, Limits, Plan, Rule, Subject, ToolKind, patterns, plan};

fn read(features: &str) -> Reading {
    Reading::new(&design(&format!("{PLATE}; {features}")), &view("manufacturing"))
}

fn planned(features: &str) -> Plan {
    let limits = Source { file: "limits", text: include_str!("../../../limits/default.toml") };
    let (Reading { cells, source, opened }, limits) = (read(features), Limits::default().with(limits.into()).unwrap());
    plan(Subject {
        model: &cells,
        source,
        part: &opened.part,
        features: &opened.features,
        annotations: &[],
        limits: &limits,
    })
}

fn hole(name: &str, face: &str, x: u32, diameter: f64, depth: u32) -> String {
    format!(
        "add {name} blind_hole top=base.{face} x='{x} from base.left' y='30 from base.front' diameter={diameter} depth={depth}"
    )
}

#[test]
fn blind_holes_from_opposite_sides_take_two_set_ups() {
    let plan = planned(&[hole("a", "top", 20, 8.0, 5), hole("b", "bottom", 50, 8.0, 5)].join("; "));
    let mut sides: Vec<i32> = plan.setups.iter().map(|setup| setup.direction.z.round() as i32).collect();
    sides.sort_unstable();
    assert_eq!(sides, [-1, 1]);
    assert!(plan.operations.iter().all(|operation| (operation.volume - 80.0 * std::f64::consts::PI).abs() < 1e-6));
}

#[test]
fn a_through_hole_is_drilled_and_an_odd_size_is_a_finding() {
    let plan = planned("add a through_hole top=base.top bottom=base.bottom x=20 y=30 diameter=8.06");
    assert!(plan.operations[0].tool.as_ref().is_some_and(|tool| matches!(tool.kind, ToolKind::Drill)));
    assert!(matches!(&plan.findings[..], [finding] if matches!(finding.rule, Rule::DrillSize)), "{:?}", plan.findings);
}

#[test]
fn a_pocket_with_sharp_corners_is_a_finding() {
    let plan = planned("add pocket rectangular_pocket top=base.top x=30 y=30 length=30 width=20 depth=8");
    assert!(plan.findings.iter().any(|finding| matches!(finding.rule, Rule::SharpCorner) && finding.features == [1]));
}

#[test]
fn equal_holes_at_one_pitch_are_a_row() {
    let holes = [("a", 20), ("b", 35), ("c", 50), ("d", 65)].map(|(name, x)| hole(name, "top", x, 6.0, 5));
    let features = read(&holes.join("; ")).features();
    let found = patterns(&features.iter().collect::<Vec<_>>());
    assert!(matches!(&found[..], [row] if row.members.len() == 4));
    assert!(matches!(found[0].layout, Layout::Linear { pitch } if (pitch - 15.0).abs() < 1e-6));
}
