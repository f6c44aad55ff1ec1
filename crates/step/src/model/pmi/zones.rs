//! Geometric tolerances, and the datums that they refer to.

use refeature_standards::{Annotation, DatumReference};

use super::{Reader, words};
use crate::model::units::measure;
use crate::syntax::{Entity, Value};

impl Reader<'_> {
    pub(super) fn zone(&self, entity: Entity, kind: &str) -> Option<Annotation> {
        let own = entity.part("GEOMETRIC_TOLERANCE").unwrap_or(entity);
        let mut zone = Annotation::new(kind);
        (zone.value, zone.faces) = (own.follow(&[2]).and_then(measure), self.aspects.faces(own.at(3)?.id()?));
        let forms = self.about(entity, "TOLERANCE_ZONE").filter_map(|zone| Some(zone.follow(&[5])?.string(0)));
        let forms = forms.filter_map(|form| ["cylindrical", "spherical"].into_iter().find(|it| form.starts_with(it)));
        zone.modifiers.extend(forms.take(1).map(String::from));
        zone.modifiers.extend(
            entity.part("GEOMETRIC_TOLERANCE_WITH_MODIFIERS").and_then(|it| it.at(0)).into_iter().flat_map(words),
        );
        let aside = |name: &str| measure(entity.part(name)?.follow(&[0])?);
        let unequal = aside("UNEQUALLY_DISPOSED_GEOMETRIC_TOLERANCE").map(|outside| format!("{outside:.3} mm outside"));
        zone.text =
            unequal.or(aside("GEOMETRIC_TOLERANCE_WITH_DEFINED_UNIT").map(|unit| format!("in any {unit:.1} mm")));
        zone.text = zone
            .text
            .take()
            .or(Some(own.string(1)).filter(|text| text.ends_with(" mm outside") || text.starts_with("in any ")));
        let system = entity.part("GEOMETRIC_TOLERANCE_WITH_DATUM_REFERENCE").map_or(own.at(4), |it| it.values().last());
        let compartments = system.iter().flat_map(Value::entities).flat_map(|system| match system.name {
            b"DATUM_SYSTEM" => system.at(4).iter().flat_map(Value::entities).collect(),
            _ => vec![system],
        });
        zone.datums = compartments.filter_map(reference).collect();
        Some(zone)
    }

    pub(super) fn datum(&self, entity: Entity) -> Option<Annotation> {
        let mut datum = Annotation::new("datum");
        (datum.name, datum.faces) = (Some(letter(entity)?), self.aspects.faces(entity.id));
        Some(datum)
    }
}

fn letter(datum: Entity) -> Option<String> {
    datum.part("DATUM")?.values().last().map(|name| name.string()).filter(|name| !name.is_empty())
}

/// From a compartment of a datum system, or from the plain reference that AP214 has.
fn reference(compartment: Entity) -> Option<DatumReference> {
    let base = compartment.at(if compartment.name == b"DATUM_REFERENCE" { 1 } else { 4 })?;
    let letters = base.entities().into_iter().map(|datum| letter(datum).or_else(|| letter(datum.follow(&[4])?)));
    let name = letters.collect::<Option<Vec<_>>>().filter(|letters| !letters.is_empty())?.join("-");
    Some(DatumReference::new(name, compartment.at(5).map(words).unwrap_or_default()))
}
