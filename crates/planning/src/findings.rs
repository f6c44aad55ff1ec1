//! What is hard to make: a measured value beside the shop's limit.

use refeature_geometry::{Surface, Vec3, small};
use refeature_standards::{Annotation, Thread};

use crate::access::{Access, Reach};
use crate::cut::{Cut, SLIVER};
use crate::setups::Assignment;
use crate::walls::Walls;
use crate::{Job, Process, Tool, ToolKind, rounded, union};

/// A value that is at its limit but for rounding errors is within it.
pub(crate) const SLACK: f64 = small::NEAR;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Rule {
    /// The thickness of a part that is bent from sheet.
    BentSheet,
    /// The percentage of a feature's area that no tool reaches.
    NoAccess,
    /// A radius.
    SharpCorner,
    /// A thickness.
    ThinWall,
    /// Depth over diameter.
    DeepHole,
    /// Depth over the diameter of the largest tool.
    DeepPocket,
    /// A diameter, beside that of the nearest drill.
    DrillSize,
    /// The thickness of a step that is too slight to cut.
    Sliver,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Finding {
    pub rule: Rule,
    pub features: Vec<usize>,
    pub value: f64,
    pub limit: f64,
}

pub(crate) fn of_feature(
    job: &Job,
    feature: usize,
    cut: &Cut,
    access: &Access,
    assignment: &Assignment,
    tool: Option<&Tool>,
) -> Vec<Finding> {
    let (limits, mut findings) = (job.limits, Vec::new());
    let mut report = |rule, value, limit| findings.push(Finding { rule, features: vec![feature], value, limit });
    cut.sliver().into_iter().for_each(|thickness| report(Rule::Sliver, thickness, SLIVER));
    if access.hidden > 0.0 {
        report(Rule::NoAccess, 100.0 * access.hidden, 0.0);
    }
    let (Some(tool), Some((process, way))) = (tool, assignment.of(feature).next()) else { return findings };
    let bore = cut.is_bore(job.part.tolerance);
    match tool.diameter {
        Some(diameter) if bore && way.reach == Reach::Straight => {
            let ratio = bore_length(cut, diameter, way.direction) / diameter;
            if ratio > limits.max_hole_depth_ratio + SLACK {
                report(Rule::DeepHole, ratio, limits.max_hole_depth_ratio);
            }
            let is_guessed = || [false, true].into_iter().any(|is_inch| Thread::guessed(diameter, is_inch).is_some());
            let is_its = |it: &Annotation| it.kind == "thread" && it.features.contains(&cut.feature.name);
            let is_tapped = || job.annotations.iter().any(is_its) || is_guessed();
            let nearest = limits.nearest_drill(diameter).filter(|_| tool.kind == ToolKind::Drill && !is_tapped());
            if let Some(drill) = nearest.filter(|drill| (drill - diameter).abs() > limits.drill_tolerance + SLACK) {
                report(Rule::DrillSize, diameter, drill);
            }
        }
        Some(diameter)
            if tool.kind == ToolKind::EndMill && tool.depth / diameter > limits.max_pocket_depth_ratio + SLACK =>
        {
            report(Rule::DeepPocket, tool.depth / diameter, limits.max_pocket_depth_ratio);
        }
        _ => {}
    }
    if process != Process::Turning && !bore && matches!(tool.kind, ToolKind::EndMill | ToolKind::UndercutMill) {
        let sharp = cut.corners.iter().any(|it| assignment.of(feature).all(|(_, way)| it.is_sharp_from(way.direction)));
        let radius = if sharp { Some(0.0) } else { Walls::new(&cut.seen(way), way.direction).least_radius() };
        if let Some(radius) = radius.filter(|radius| *radius < limits.min_corner_radius - SLACK) {
            report(Rule::SharpCorner, radius, limits.min_corner_radius);
        }
    }
    findings
}

/// The length of the narrowest part of a bore, with any gaps in it. A counterbore does not hinder the chips.
fn bore_length(cut: &Cut, diameter: f64, direction: Vec3) -> f64 {
    let narrowest = cut.faces.iter().filter(|piece| match piece.region.surface {
        Surface::Cylinder { radius, .. } => 2.0 * radius <= diameter + SLACK,
        Surface::Cone { half_angle, .. } => half_angle < crate::walls::MAX_DRAFT,
        _ => false,
    });
    let (low, high) = union(narrowest.map(|piece| piece.region.span(direction)));
    high - low
}

/// One finding for all features that break a rule by as much, the gravest rules first.
pub(crate) fn merged(mut findings: Vec<Finding>) -> Vec<Finding> {
    let key =
        |finding: &Finding| (finding.rule, -rounded((finding.value - finding.limit).abs()), rounded(finding.value));
    findings.sort_by_key(key);
    let merge = |like: &[Finding]| {
        let mut features: Vec<usize> = like.iter().flat_map(|finding| finding.features.iter().copied()).collect();
        features.sort_unstable();
        features.dedup();
        Finding { features, ..like[0] }
    };
    findings.chunk_by(|a, b| key(a) == key(b)).map(merge).collect()
}
