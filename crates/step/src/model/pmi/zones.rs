//! Geometric tolerances. Whatever changes the meaning of one is either kept, or listed as a loss.

use refeature_standards::{Annotation, GEOMETRIC_TOLERANCES, PerUnit, Relation};

use super::sizes::Dimension;
use super::{Losses, Reader, datums, not_understood, words};
use crate::model::units::measure;
use crate::syntax::{Entity, Value};

impl Reader<'_> {
    pub(super) fn zone(&self, entity: Entity, kind: &str, losses: &mut Losses) -> Option<Annotation> {
        let own = entity.part("GEOMETRIC_TOLERANCE").unwrap_or(entity);
        let mut zone = Annotation::new(kind);
        zone.value = length(own.at(2), "width", losses);
        self.read_subject(own.follow(&[3])?, &mut zone, losses);
        // Earlier versions exported these two as words.
        zone.text = Some(own.string(1)).filter(|text| text.ends_with(" mm outside") || text.starts_with("in any "));
        for &other in self.all_about(entity) {
            match other.name {
                b"TOLERANCE_ZONE" => self.read_zone(other, &mut zone, losses),
                b"GEOMETRIC_TOLERANCE_RELATIONSHIP" => zone.relations.extend(relation(other, entity)),
                _ => _ = losses.insert(not_understood(other)),
            }
        }
        if entity.name.is_empty() {
            entity.parts().for_each(|part| read_part(part, &mut zone, losses));
        } else if let Some(system) = own.at(4) {
            zone.datums = datums::references(system, losses);
        }
        Some(zone)
    }

    /// What a tolerance holds for.
    fn read_subject(&self, subject: Entity, zone: &mut Annotation, losses: &mut Losses) {
        zone.faces = self.aspects.faces(subject.id);
        if subject.parts().any(|part| Dimension::of(subject, part).is_some()) {
            zone.of_size = Some(subject.id);
        } else {
            for part in subject.parts() {
                match part.name {
                    b"ALL_AROUND_SHAPE_ASPECT" => zone.modifiers.push("all_around".to_owned()),
                    b"CONTINUOUS_SHAPE_ASPECT" => zone.modifiers.push("continuous_feature".to_owned()),
                    // Only an axis or a median plane can have these, so they need no mark.
                    b"CENTRE_OF_SYMMETRY"
                        if matches!(zone.kind.as_str(), "position" | "concentricity" | "coaxiality" | "symmetry") => {}
                    b"CENTRE_OF_SYMMETRY" => zone.modifiers.push("centre_of_symmetry".to_owned()),
                    b"BETWEEN_SHAPE_ASPECT"
                    | b"APEX"
                    | b"EXTENSION"
                    | b"TANGENT"
                    | b"PARALLEL_OFFSET"
                    | b"PERPENDICULAR_TO"
                    | b"GEOMETRIC_ALIGNMENT"
                    | b"GEOMETRIC_CONTACT"
                    | b"GEOMETRIC_INTERSECTION" => _ = losses.insert(not_understood(part)),
                    _ => {}
                }
            }
        }
        if zone.faces.is_empty() && subject.name != b"PRODUCT_DEFINITION_SHAPE" {
            losses.insert("it is on no face, and is taken to hold for the whole part".to_owned());
        }
        if self.aspects.names_only_edges(subject.id) {
            losses.insert("it is on edges, and is put on their faces".to_owned());
        }
        if self.aspects.has_direction(subject.id) {
            losses.insert("the plane or the direction that it holds in is not kept".to_owned());
        }
    }

    /// The form of a `TOLERANCE_ZONE`, and the definitions that place it.
    fn read_zone(&self, entity: Entity, zone: &mut Annotation, losses: &mut Losses) {
        let form = entity.follow(&[5]).map(|form| form.string(0)).unwrap_or_default();
        if let Some(round) = ["cylindrical", "spherical"].into_iter().find(|it| form.starts_with(it)) {
            zone.modifiers.retain(|modifier| modifier != round);
            zone.modifiers.insert(0, round.to_owned());
        } else if !matches!(form.as_str(), "" | "unknown") {
            zone.zone_form = Some(form);
        }
        for &definition in self.all_about(entity) {
            if definition.at(1).is_some_and(|boundaries| !boundaries.members().is_empty()) {
                losses.insert("the boundaries of its zone are not kept".to_owned());
            }
            match definition.name {
                b"TOLERANCE_ZONE_DEFINITION" => {}
                b"PROJECTED_ZONE_DEFINITION" | b"PROJECTED_ZONE_DEFINITION_WITH_OFFSET" => {
                    zone.from_faces = definition.follow(&[2]).map(|end| self.aspects.faces(end.id)).unwrap_or_default();
                    zone.projected_length = length(definition.at(3), "projected length", losses);
                    zone.projected_offset = length(definition.at(4), "offset", losses);
                }
                b"RUNOUT_ZONE_DEFINITION" => match definition.follow(&[2, 0]).and_then(measure) {
                    Some(angle) => zone.runout_angle = Some(angle.to_degrees()),
                    None => _ = losses.insert(not_understood(definition)),
                },
                _ => _ = losses.insert(not_understood(definition)),
            }
        }
    }
}

/// One record of a tolerance that is a complex entity.
fn read_part(part: Entity, zone: &mut Annotation, losses: &mut Losses) {
    match part.name {
        b"GEOMETRIC_TOLERANCE" => {}
        b"GEOMETRIC_TOLERANCE_WITH_DATUM_REFERENCE" => {
            zone.datums = part.values().last().map(|system| datums::references(system, losses)).unwrap_or_default();
        }
        b"GEOMETRIC_TOLERANCE_WITH_MODIFIERS" => zone.modifiers.extend(part.at(0).into_iter().flat_map(words)),
        b"MODIFIED_GEOMETRIC_TOLERANCE" => zone.modifiers.extend(part.at(0).and_then(datums::material_requirement)),
        b"GEOMETRIC_TOLERANCE_WITH_MAXIMUM_TOLERANCE" => zone.maximum = length(part.at(0), "maximum", losses),
        b"UNEQUALLY_DISPOSED_GEOMETRIC_TOLERANCE" => zone.displacement = length(part.at(0), "displacement", losses),
        // Records are in alphabetical order, so an area comes before the length that it needs.
        b"GEOMETRIC_TOLERANCE_WITH_DEFINED_AREA_UNIT" => {
            let unit = zone.per_unit.get_or_insert_with(PerUnit::default);
            unit.area = part.at(0).and_then(|shape| words(shape).pop());
            unit.width = length(part.at(1), "unit", losses);
        }
        b"GEOMETRIC_TOLERANCE_WITH_DEFINED_UNIT" => match length(part.at(0), "unit", losses) {
            Some(length) => zone.per_unit.get_or_insert_with(PerUnit::default).length = length,
            None => zone.per_unit = None,
        },
        name if GEOMETRIC_TOLERANCES.iter().any(|(_, kind)| kind.as_bytes() == name) => {}
        _ => _ = losses.insert(not_understood(part)),
    }
}

/// A relationship belongs to its second tolerance: in a composite frame, the lower segment.
fn relation(relationship: Entity, tolerance: Entity) -> Option<Relation> {
    if relationship.at(3)?.id()? != tolerance.id {
        return None;
    }
    Some(Relation { kind: relationship.string(0), to: relationship.at(2)?.id()? })
}

/// A length in millimetres. One that is given but cannot be read, or is an angle, is a loss.
fn length(value: Option<Value>, role: &str, losses: &mut Losses) -> Option<f64> {
    let entity = value?.given()?.entity().ok();
    let is_angle = |entity: &Entity| entity.part("PLANE_ANGLE_MEASURE_WITH_UNIT").is_some();
    let length = entity.filter(|entity| !is_angle(entity)).and_then(measure);
    if length.is_none() {
        losses.insert(format!("its {role} cannot be read as a length"));
    }
    length
}
