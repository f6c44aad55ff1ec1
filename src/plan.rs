//! What a view tells a planner: patterns, how each feature is made, set-ups and findings.

use refeature_cellular::{CellularModel, ShapeId, ViewId};
use refeature_conversion::Part;
use refeature_geometry::Vec3;
use refeature_planning::{self as planning, Layout, Limits, Process, Rule, ToolKind};
use serde::{Deserialize, Serialize};

use crate::ViewDocument;
use crate::document::{as_map, from_map};

/// Like features at equal steps.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Pattern {
    /// Its name, if a design declares it. Its parameters are then those of its class.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
    /// `linear`, `grid` or `circular`.
    pub kind: String,
    /// The names of its features, in order along it; row by row for a grid.
    pub members: Vec<String>,
    /// A line's `pitch`; a grid's `columns`, `rows`, `pitch` and `row_pitch`; a circle's `diameter` and `angle`.
    #[serde(serialize_with = "as_map", deserialize_with = "from_map")]
    pub parameters: Vec<(String, f64)>,
}

/// How a feature of a manufacturing view is made.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Machining {
    /// The stock that no other feature removes, in cubic millimetres.
    pub volume: f64,
    /// Unit vectors from the part towards the spindle, starting with the one that it is made from.
    /// Empty if no tool reaches the feature.
    pub directions: Vec<[f64; 3]>,
    /// Whether it takes all those directions, since none reaches the whole feature.
    pub split: bool,
    /// The set-ups that it is made in, counting from 1.
    pub setups: Vec<usize>,
    /// The largest tool that fits, from the direction that it is made from.
    pub tool: Option<Tool>,
    /// The names of the features that must come first.
    pub after: Vec<String>,
}

/// The largest tool that makes a feature. Lengths are millimetres.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Tool {
    /// Such as `drill` or `end_mill`.
    pub kind: String,
    /// None where nothing limits it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub diameter: Option<f64>,
    /// The width of the groove that it must get into, if there is one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub width: Option<f64>,
    /// The radius that it must leave between walls and floor, if there is one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub corner_radius: Option<f64>,
    /// How far it cuts along its axis.
    pub depth: f64,
}

/// One way of holding the part, and what is made in it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Setup {
    /// `milling`, which includes drilling; `turning`; or `indexing`, which is milling all round a bar.
    pub process: String,
    /// The unit vector from the part towards the spindle; on a lathe, towards the tailstock; for indexing,
    /// the axis of the bar.
    pub direction: [f64; 3],
    /// The names of its features, in an order to make them in.
    pub features: Vec<String>,
}

/// Something that is beyond the shop's limits.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Finding {
    /// Such as `deep_hole` or `thin_wall`.
    pub kind: String,
    /// The names of the features that it holds for.
    pub features: Vec<String>,
    /// What was measured, in words.
    pub measure: String,
    /// What it came to.
    pub value: f64,
    /// The limit that it breaks; for a drill size, the nearest drill.
    pub limit: f64,
    /// Of the value and the limit: `mm`, `%`, or empty for a ratio.
    pub unit: String,
}

fn names(features: &[&refeature_features::Feature], indices: &[usize]) -> Vec<String> {
    indices.iter().map(|&index| features[index].name.clone()).collect()
}

/// Adding zero turns -0 into 0.
fn plain(direction: Vec3) -> [f64; 3] {
    direction.add_scalar(0.0).into()
}

pub(crate) fn patterns(features: &[&refeature_features::Feature]) -> Vec<Pattern> {
    let pattern = |found: planning::Pattern| {
        let (kind, parameters) = match found.layout {
            Layout::Linear { pitch } => ("linear", vec![("pitch", pitch)]),
            Layout::Grid { columns, rows, pitches: [pitch, row_pitch] } => (
                "grid",
                vec![("columns", columns as f64), ("rows", rows as f64), ("pitch", pitch), ("row_pitch", row_pitch)],
            ),
            Layout::Circular { diameter, angle } => {
                ("circular", vec![("diameter", diameter), ("angle", angle.to_degrees())])
            }
        };
        let parameters = parameters.into_iter().map(|(name, value)| (name.to_owned(), value)).collect();
        Pattern { name: None, kind: kind.to_owned(), members: names(features, &found.members), parameters }
    };
    planning::patterns(features).into_iter().map(pattern).collect()
}

/// Adds the plan to the document of a view that removes features from stock. `part` is the material of `source`.
pub(crate) fn add(
    document: &mut ViewDocument,
    (model, source, part): (&CellularModel, ViewId, &Part),
    placed: &[(ShapeId, refeature_features::Feature)],
    limits: &Limits,
) {
    let plan = planning::plan(model, source, part, placed, limits);
    let features: Vec<_> = placed.iter().map(|placed| &placed.1).collect();
    for (index, operation) in (1..).zip(plan.operations) {
        let setups = (1..).zip(&plan.setups).filter(|(_, setup)| setup.features.contains(&index));
        document.features[index].machining = Some(Machining {
            volume: operation.volume,
            directions: operation.directions.into_iter().map(plain).collect(),
            split: operation.split,
            setups: setups.map(|setup| setup.0).collect(),
            tool: operation.tool.map(tool),
            after: names(&features, &operation.after),
        });
    }
    let setup = |setup: &planning::Setup| Setup {
        process: match setup.process {
            Process::Turning => "turning",
            Process::Milling => "milling",
            Process::Indexing => "indexing",
        }
        .to_owned(),
        direction: plain(setup.direction),
        features: names(&features, &setup.features),
    };
    document.setups = plan.setups.iter().map(setup).collect();
    document.findings = plan.findings.iter().map(|found| finding(found, names(&features, &found.features))).collect();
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
    };
    Tool { kind: kind.to_owned(), diameter, width, corner_radius, depth }
}

fn finding(found: &planning::Finding, features: Vec<String>) -> Finding {
    let [kind, measure, unit] = match found.rule {
        Rule::NoAccess => ["no_access", "area out of reach", "%"],
        Rule::SharpCorner => ["sharp_corner", "inner radius", "mm"],
        Rule::ThinWall => ["thin_wall", "thickness", "mm"],
        Rule::DeepHole => ["deep_hole", "depth / diameter", ""],
        Rule::DeepPocket => ["deep_pocket", "depth / tool diameter", ""],
        Rule::DrillSize => ["drill_size", "diameter", "mm"],
    }
    .map(String::from);
    Finding { kind, features, measure, value: found.value, limit: found.limit, unit }
}
