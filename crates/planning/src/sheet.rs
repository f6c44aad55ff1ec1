//! Telling a bent sheet, which nobody would mill from a block.

use refeature_cellular::Nature;
use refeature_conversion::PartFace;
use refeature_geometry::Surface;

use crate::cut::Cut;
use crate::stock::turns_about;
use crate::{Finding, Job, Rule};

/// A sheet has one thickness all over, bends with that between their two radii, and no inner corner along any length.
pub(crate) fn finding(job: &Job, cuts: &[Cut]) -> Option<Finding> {
    let (model, faces) = (job.model, &job.part.faces);
    let volume: f64 = model.cells_of_nature(Nature::Additive, job.source).map(|cell| model.cell(cell).volume).sum();
    // Its edges have area too, so this is a little less than its thickness.
    let mean = 2.0 * volume / faces.iter().map(|face| face.region.measure.area).sum::<f64>();
    let is_straight = |face: &PartFace| {
        matches!(face.region.surface, Surface::Plane(_) | Surface::Cylinder { .. } | Surface::Cone { .. })
    };
    let is_smooth = cuts.iter().flat_map(|cut| &cut.corners).all(|corner| corner.length < 3.0 * mean);
    (mean < 0.05 * job.part.bounds.diagonal() && is_smooth && faces.iter().all(is_straight)).then_some(())?;
    let bend = |face: &PartFace| match face.region.surface {
        // A bend goes no more than half way round, and is long beside its thickness.
        Surface::Cylinder { frame, radius }
            if face.region.measure.normal_sum.norm() > 0.6 * face.region.measure.area =>
        {
            let (low, high) = face.region.span(frame.z);
            (high - low > 3.0 * mean).then_some((frame, radius))
        }
        _ => None,
    };
    let thickness = |outer: &PartFace| {
        let (axis, radius) = bend(outer).filter(|_| outer.sign > 0.0)?;
        let near = job.part.near(outer.region.bounds.grown(2.0 * mean)).map(|(_, face)| face);
        let inner = near.filter(|face| face.sign < 0.0 && turns_about(&face.region.surface, &axis, job.part.tolerance));
        inner.filter_map(bend).map(|(_, own)| radius - own).find(|gap| (0.99 * mean..1.4 * mean).contains(gap))
    };
    Some(Finding {
        rule: Rule::BentSheet,
        features: Vec::new(),
        faces: Vec::new(),
        value: faces.iter().find_map(thickness)?,
        limit: 0.0,
    })
}
