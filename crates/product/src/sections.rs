//! The sections of turned profiles, as long as the finished part has them.

use std::collections::{BTreeMap, BTreeSet};

use refeature_carrying::{Cells, FaceKey};
use refeature_cellular::{FaceId, ShapeId};
use refeature_features::{Feature, Library, Section};
use refeature_geometry::{Frame, Surface, joint_span};

pub(crate) fn add(features: &mut [Feature], cells: &Cells, shapes: &[ShapeId], library: &Library) {
    for (feature, &shape) in features.iter_mut().zip(shapes) {
        let is_free = library.class(&feature.class).is_some_and(|class| class.needs_profile());
        if let [basic] = &feature.shapes[..]
            && basic.is_closed()
            && is_free
        {
            feature.sections = sections(cells, shape, basic.sweep.frame());
        }
    }
}

fn sections(cells: &Cells, shape: ShapeId, axis: &Frame) -> Vec<Section> {
    let model = &cells.model;
    let mut sides: BTreeMap<u64, Vec<FaceId>> = BTreeMap::new();
    for face in model.shape_boundary(shape).into_iter().map(|side| side.face) {
        let is_straight = matches!(model.face(face).region.surface, Surface::Cylinder { .. } | Surface::Cone { .. });
        if let Some(owner) = model.face(face).owner(shape).filter(|_| is_straight && cells.face_of(face).is_some()) {
            sides.entry(owner.label).or_default().push(face);
        }
    }
    let section = |faces: Vec<FaceId>| {
        let (low, high) = joint_span(faces.iter().map(|&face| model.face(face).region.span(axis.z)));
        let mut section = Section::default();
        (section.position, section.length) = (low, high - low);
        match model.face(faces[0]).region.surface {
            Surface::Cone { frame, half_angle } => {
                let [a, b] =
                    [low, high].map(|level| 2.0 * (level - frame.origin.dot(&axis.z)).abs() * half_angle.tan());
                (section.diameter, section.small_diameter) = (a.max(b), Some(a.min(b)));
            }
            Surface::Cylinder { radius, .. } => section.diameter = 2.0 * radius,
            _ => {}
        }
        let keys = faces.iter().flat_map(|&face| cells.keys(face));
        section.faces = BTreeSet::from_iter(keys.filter_map(FaceKey::number)).into_iter().collect();
        section
    };
    let mut sections: Vec<Section> = sides.into_values().map(section).collect();
    sections.sort_by(|a, b| a.position.total_cmp(&b.position));
    let start = sections.first().map_or(0.0, |first| first.position);
    sections.iter_mut().for_each(|section| section.position -= start);
    sections
}
