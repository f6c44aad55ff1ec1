//! What a view tells a planner: patterns, how each feature is made, set-ups and findings.

use std::collections::BTreeSet;

use refeature_carrying::{Cells, FaceKey};
use refeature_cellular::{Nature, ShapeId};
use refeature_conversion::Part;
use refeature_features::{Feature, Machining, Tool};
use refeature_geometry::Vec3;
use refeature_planning::{self as planning, Limits, Rule, ToolKind};

use crate::{Finding, Pattern, Setup, ViewDocument};

pub(crate) fn is_cut_from_stock(document: &ViewDocument) -> bool {
    let mut adds = document.features.iter().map(|feature| feature.nature == Nature::Additive);
    adds.next() == Some(true) && adds.all(|adds| !adds)
}

pub(crate) fn placed(document: &ViewDocument, cells: &Cells) -> Vec<(ShapeId, Feature)> {
    cells.laid(&document.view).flatten().zip(document.features.iter().cloned()).collect()
}

fn names(features: &[&Feature], indices: &[usize]) -> Vec<String> {
    indices.iter().map(|&index| features[index].name.clone()).collect()
}

/// Adding zero turns -0 into 0.
fn plain(direction: Vec3) -> [f64; 3] {
    direction.add_scalar(0.0).into()
}

pub(crate) fn patterns(features: &[&Feature]) -> Vec<Pattern> {
    let pattern = |found: planning::Pattern| {
        let parameters = found.numbers().into_iter().map(|(name, value)| (name.to_owned(), value)).collect();
        Pattern {
            name: None,
            kind: found.layout.kind().name().to_owned(),
            members: names(features, &found.members),
            parameters,
            expressions: Vec::new(),
        }
    };
    planning::patterns(features).into_iter().map(pattern).collect()
}

pub(crate) fn add_machining(document: &mut ViewDocument, cells: &Cells, part: &Part, limits: &Limits) {
    let (placed, annotations) = (placed(document, cells), &document.annotations);
    let (model, source) = (&cells.model, cells.source);
    let subject = planning::Subject { model, source, part, features: &placed, annotations, limits };
    let plan = planning::plan(subject);
    document.findings = plan.findings.iter().map(|found| finding(found, subject, cells)).collect();
    let features: Vec<&Feature> = placed.iter().map(|(_, feature)| feature).collect();
    for (index, operation) in (1..).zip(plan.operations) {
        let setups = (1..).zip(&plan.setups).filter(|(_, setup)| setup.features.contains(&index));
        let made = document.features[index].machining.insert(Machining::default());
        (made.volume, made.split, made.tool) = (settled(operation.volume), operation.split, operation.tool.map(tool));
        made.directions = operation.directions.into_iter().map(plain).collect();
        made.setups = setups.map(|(number, _)| number).collect();
        made.after = names(&features, &operation.after);
    }
    let setup = |setup: &planning::Setup| Setup {
        process: setup.process.name().to_owned(),
        direction: plain(setup.direction),
        features: names(&features, &setup.features),
    };
    document.setups = plan.setups.iter().map(setup).collect();
}

fn tool(planning::Tool { kind, diameter, width, corner_radius, depth }: planning::Tool) -> Tool {
    let kind = match kind {
        ToolKind::Drill => "drill",
        ToolKind::EndMill => "end_mill",
        ToolKind::BallMill => "ball_mill",
        ToolKind::FormMill => "form_mill",
        ToolKind::UndercutMill => "undercut_mill",
        ToolKind::TurningTool => "turning_tool",
        ToolKind::BoringBar => "boring_bar",
        ToolKind::Threading => "threading_tool",
    };
    let mut tool = Tool::default();
    (tool.kind, tool.depth) = (kind.to_owned(), depth);
    (tool.diameter, tool.width, tool.corner_radius) = (diameter, width, corner_radius);
    tool
}

pub(crate) fn finding(found: &planning::Finding, subject: planning::Subject, cells: &Cells) -> Finding {
    let [kind, measure, unit] = match found.rule {
        Rule::BentSheet => ["bent_sheet", "thickness", "mm"],
        Rule::Printed => ["drawn_for_printing", "surface out of reach", "%"],
        Rule::Sliver => ["sliver", "thickness", "mm"],
        Rule::NoAccess => ["no_access", "area out of reach", "%"],
        Rule::SharpCorner => ["sharp_corner", "inner radius", "mm"],
        Rule::ThinWall => ["thin_wall", "thickness", "mm"],
        Rule::DeepHole => ["deep_hole", "depth / diameter", ""],
        Rule::DeepPocket => ["deep_pocket", "depth / tool diameter", ""],
        Rule::DrillSize => ["drill_size", "diameter", "mm"],
    }
    .map(String::from);
    let (mut finding, faces) = (Finding::default(), BTreeSet::from_iter(&found.faces));
    (finding.kind, finding.measure, finding.unit) = (kind, measure, unit);
    (finding.value, finding.limit) = (found.value, found.limit);
    finding.features = found.features.iter().map(|&index| subject.features[index].1.name.clone()).collect();
    let keys = BTreeSet::from_iter(faces.into_iter().flat_map(|&face| cells.keys(face).to_vec()));
    finding.faces = keys.iter().filter_map(FaceKey::number).collect();
    finding.made_faces = keys.into_iter().filter_map(FaceKey::into_name).collect();
    finding
}

/// A volume without its last digits, which depend on the order in which its cells were made.
pub(crate) fn settled(volume: f64) -> f64 {
    format!("{volume:.11e}").parse().unwrap_or(volume)
}
