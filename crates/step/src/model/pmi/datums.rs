//! Datums, and the references that geometric tolerances make to them.

use refeature_standards::{Annotation, DatumReference};

use super::{Losses, Reader, words};
use crate::syntax::{Entity, Value};

impl Reader<'_> {
    pub(super) fn datum(&self, entity: Entity, losses: &mut Losses) -> Option<Annotation> {
        let mut datum = Annotation::new("datum");
        (datum.name, datum.faces) = (Some(letter(entity)?), self.aspects.faces(entity.id));
        if self.aspects.has_targets(entity.id) {
            losses.insert("its datum targets are not kept, only the faces that they are on".to_owned());
        }
        Some(datum)
    }
}

fn letter(datum: Entity) -> Option<String> {
    datum.part("DATUM")?.values().last().map(|name| name.string()).filter(|name| !name.is_empty())
}

/// In order of precedence, from a datum system or from the set of plain references that AP214 has.
pub(super) fn references(system: Value, losses: &mut Losses) -> Vec<DatumReference> {
    let mut members = system.entities();
    members.sort_by_key(|member| member.at(0).and_then(|precedence| precedence.real().ok()).map(|it| it as i64));
    let mut references = Vec::new();
    for member in members {
        let compartments = match member.name {
            b"DATUM_SYSTEM" => member.at(4).iter().flat_map(Value::entities).collect(),
            _ => vec![member],
        };
        for compartment in compartments {
            match reference(compartment, losses) {
                Some(reference) => references.push(reference),
                None => _ = losses.insert("one of its datums cannot be read".to_owned()),
            }
        }
    }
    references
}

fn reference(compartment: Entity, losses: &mut Losses) -> Option<DatumReference> {
    if matches!(compartment.name, b"DATUM_REFERENCE" | b"REFERENCED_MODIFIED_DATUM") {
        let modifiers = Vec::from_iter(compartment.at(2).and_then(material_requirement));
        return Some(DatumReference::new(letter(compartment.follow(&[1])?)?, modifiers));
    }
    let mut letters = Vec::new();
    for base in compartment.at(4)?.entities() {
        letters.push(letter(base).or_else(|| letter(base.follow(&[4])?))?);
        if base.name == b"DATUM_REFERENCE_ELEMENT" && base.at(5).is_some_and(|it| !it.members().is_empty()) {
            losses.insert("the modifiers within its common datum are not kept".to_owned());
        }
    }
    if letters.is_empty() {
        return None;
    }
    let modifiers = compartment.at(5);
    if modifiers.is_some_and(|modifiers| !modifiers.entities().is_empty()) {
        losses.insert("a datum's modifier with a value is not kept".to_owned());
    }
    Some(DatumReference::new(letters.join("-"), modifiers.map(words).unwrap_or_default()))
}

/// The modifier that AP242 has for a limit condition of AP214.
pub(super) fn material_requirement(condition: Value) -> Option<String> {
    match condition.word() {
        b"MAXIMUM_MATERIAL_CONDITION" => Some("maximum_material_requirement".to_owned()),
        b"LEAST_MATERIAL_CONDITION" => Some("least_material_requirement".to_owned()),
        _ => None,
    }
}
