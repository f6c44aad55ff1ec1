//! Sizes and distances, with their limits and fits.

use refeature_standards::{Annotation, SIZE_QUALIFIERS};

use super::Reader;
use crate::model::units::measure;
use crate::syntax::{Entity, Value};

pub(super) struct Dimension<'a> {
    name: Option<Value<'a>>,
    /// One for a size, and two for a location.
    pub aspects: Vec<u64>,
    is_angle: bool,
}

impl<'a> Dimension<'a> {
    pub fn of(entity: Entity<'a>, part: Entity<'a>) -> Option<Self> {
        let (own, name, aspects): (_, usize, &[usize]) = match part.name {
            b"DIMENSIONAL_SIZE" | b"DIMENSIONAL_SIZE_WITH_PATH" | b"ANGULAR_SIZE" if part.at(1).is_some() => {
                (part, 1, &[0])
            }
            b"DIMENSIONAL_SIZE_WITH_DATUM_FEATURE" if part.at(5).is_some() => (part, 5, &[4]),
            b"DIMENSIONAL_LOCATION"
            | b"DIMENSIONAL_LOCATION_WITH_PATH"
            | b"DIRECTED_DIMENSIONAL_LOCATION"
            | b"ANGULAR_LOCATION" => (entity.part("SHAPE_ASPECT_RELATIONSHIP").unwrap_or(part), 0, &[2, 3]),
            _ => return None,
        };
        let aspects = aspects.iter().filter_map(|&position| own.at(position)?.id()).collect();
        Some(Self { name: own.at(name), aspects, is_angle: entity.parts().any(|it| it.name.starts_with(b"ANGULAR_")) })
    }
}

impl Reader<'_> {
    pub(super) fn size(&self, entity: Entity, dimension: &Dimension) -> Option<Annotation> {
        let name = dimension.name.map(|name| name.string().to_lowercase()).unwrap_or_default();
        let kind = ["diameter", "radius"].into_iter().find(|kind| name.contains(kind)).unwrap_or("distance");
        let mut size = Annotation::new(if dimension.is_angle { "angle" } else { kind });
        let number = |item: Entity| measure(item).map(|it| if dimension.is_angle { it.to_degrees() } else { it });
        let lists =
            self.about(entity, "DIMENSIONAL_CHARACTERISTIC_REPRESENTATION").filter_map(|it| it.follow(&[1])?.at(1));
        let (mut least, mut most) = (None, None);
        for item in lists.flat_map(|list| list.entities()) {
            let label = item.part("REPRESENTATION_ITEM").unwrap_or(item).string(0).to_lowercase();
            size.modifiers.extend(qualifiers(item));
            match (item.name, number(item)) {
                (b"DESCRIPTIVE_REPRESENTATION_ITEM", _) => describe(&mut size, item),
                (b"COMPOUND_REPRESENTATION_ITEM", _) => {
                    item.at(1).iter().flat_map(Value::entities).for_each(|item| describe(&mut size, item));
                }
                (_, Some(limit)) if label.contains("lower") => least = Some(limit),
                (_, Some(limit)) if label.contains("upper") => most = Some(limit),
                (_, value) => size.value = size.value.or(value),
            }
        }
        if let Some((least, most)) = least.zip(most) {
            let value = *size.value.get_or_insert((least + most) / 2.0);
            (size.lower, size.upper) = (Some(least - value), Some(most - value));
        }
        for range in self.about(entity, "PLUS_MINUS_TOLERANCE").filter_map(|it| it.follow(&[0])) {
            if range.name == b"LIMITS_AND_FITS" {
                let [letters, zone, grade] = [0, 1, 2].map(|position| range.string(position));
                let letters = if zone.eq_ignore_ascii_case("shaft") { letters.to_lowercase() } else { letters };
                size.set_fit(&(letters + grade.trim_start_matches("IT")));
            } else {
                let [a, b] = [number(range.follow(&[0])?)?, number(range.follow(&[1])?)?];
                (size.lower, size.upper) = (Some(a.min(b)), Some(a.max(b)));
            }
        }
        let sets: Vec<Vec<u64>> = dimension.aspects.iter().map(|&aspect| self.aspects.faces(aspect)).collect();
        size.faces = std::collections::BTreeSet::from_iter(sets.concat()).into_iter().collect();
        size.from_faces = if let [first, _] = &sets[..] { first.clone() } else { Vec::new() };
        Some(size)
    }
}

/// Those that make a value a limit or an average, as in "R0.1 max".
fn qualifiers(item: Entity) -> Vec<String> {
    let all = item.part("QUALIFIED_REPRESENTATION_ITEM").and_then(|part| part.at(0));
    let types = all.iter().flat_map(Value::entities).filter(|qualifier| qualifier.name == b"TYPE_QUALIFIER");
    types.map(|qualifier| qualifier.string(0)).filter(|name| SIZE_QUALIFIERS.contains(&name.as_str())).collect()
}

fn describe(size: &mut Annotation, item: Entity) {
    match item.string(1) {
        text if item.name != b"DESCRIPTIVE_REPRESENTATION_ITEM" || text.is_empty() => {}
        text if text.chars().all(|c| c.is_ascii_lowercase() || c == ' ') => size.modifiers.push(text.replace(' ', "_")),
        text => size.text = Some(size.text.take().into_iter().chain([text]).collect::<Vec<_>>().join(" ")),
    }
}
