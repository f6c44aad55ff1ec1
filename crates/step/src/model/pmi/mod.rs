//! Semantic PMI in AP242, as the CAx-IF recommended practices lay it out. What is malformed is counted, and passed over.

mod aspects;
mod notes;
mod sizes;
mod zones;

use refeature_standards::{Annotation, GEOMETRIC_TOLERANCES};
use rustc_hash::FxHashMap;

use crate::syntax::{Entity, Index, Value};
use aspects::Aspects;

/// A drawing of a whole casting has a few hundred.
const MAX_ANNOTATIONS: usize = 20_000;

#[derive(Clone, Debug, Default)]
pub struct Pmi {
    pub annotations: Vec<Annotation>,
    pub warnings: Vec<String>,
}

#[derive(Default)]
struct Reader<'a> {
    aspects: Aspects,
    /// The entities that qualify each dimension or tolerance: values, limits and zones.
    about: FxHashMap<u64, Vec<Entity<'a>>>,
}

enum Found<'a> {
    Size(sizes::Dimension<'a>),
    Zone(&'static str),
    Datum,
    Property,
}

pub(crate) fn read(index: &Index) -> Pmi {
    let (mut reader, mut found, mut is_drawn) = (Reader::default(), Vec::new(), false);
    for entity in index.entities() {
        let subject = match entity.name {
            b"CARTESIAN_POINT" | b"DIRECTION" | b"ORIENTED_EDGE" => continue,
            b"DIMENSIONAL_CHARACTERISTIC_REPRESENTATION" => entity.at(0),
            b"PLUS_MINUS_TOLERANCE" => entity.at(1),
            b"TOLERANCE_ZONE" => entity.at(4),
            _ => None,
        };
        for id in subject.iter().flat_map(Value::members).filter_map(|subject| subject.id()) {
            reader.about.entry(id).or_default().push(entity);
        }
        reader.aspects.note(entity);
        is_drawn |= entity.name == b"DRAUGHTING_CALLOUT" || entity.name.starts_with(b"ANNOTATION_");
        found.extend(entity.parts().find_map(|part| classify(entity, part)).map(|kind| (entity, kind)));
    }
    let mut warnings = Vec::from_iter((found.len() > MAX_ANNOTATIONS).then(|| {
        found.truncate(MAX_ANNOTATIONS);
        format!("only its first {MAX_ANNOTATIONS} annotations were read")
    }));
    if found.iter().any(|(entity, kind)| !matches!(kind, Found::Property) || notes::is_of_an_aspect(*entity)) {
        reader.aspects.find_faces(index);
    }
    for (entity, kind) in &found {
        if let Found::Size(size) = kind {
            reader.aspects.add(entity.id, &size.aspects);
        }
    }
    let (mut annotations, mut unread) = (Vec::new(), Vec::new());
    for (entity, kind) in found {
        let annotation = match kind {
            Found::Size(size) => reader.size(entity, &size),
            Found::Zone(kind) => reader.zone(entity, kind),
            Found::Datum => reader.datum(entity),
            Found::Property => {
                annotations.extend(reader.property(entity));
                continue;
            }
        };
        unread.extend(annotation.is_none().then_some(entity.id));
        annotations.extend(annotation.iter().flat_map(notes::thread_in).chain(annotation.clone()));
    }
    warnings
        .extend(unread.first().map(|id| format!("{} of its annotations cannot be read, such as #{id}", unread.len())));
    if is_drawn && annotations.iter().all(|annotation| annotation.kind == "material") {
        warnings.push("it has annotations that are only drawn, and cannot be read; see its drawing".to_owned());
    }
    Pmi { annotations, warnings }
}

fn classify<'a>(entity: Entity<'a>, part: Entity<'a>) -> Option<Found<'a>> {
    match part.name {
        b"DATUM" => Some(Found::Datum),
        b"PROPERTY_DEFINITION_REPRESENTATION" | b"MATERIAL_DESIGNATION" if notes::kind(entity).is_some() => {
            Some(Found::Property)
        }
        name if name.ends_with(b"_TOLERANCE") => {
            GEOMETRIC_TOLERANCES.iter().find(|(_, own)| own.as_bytes() == name).map(|&(kind, _)| Found::Zone(kind))
        }
        _ => sizes::Dimension::of(entity, part).map(Found::Size),
    }
}

impl<'a> Reader<'a> {
    /// Those entities of a type that are about another.
    fn about(&self, entity: Entity, name: &'static str) -> impl Iterator<Item = Entity<'a>> {
        self.about.get(&entity.id).into_iter().flatten().copied().filter(move |it| it.name == name.as_bytes())
    }
}

/// The words of an enumeration, or of a set of them, in lower case.
fn words(value: Value) -> Vec<String> {
    let plain = value.members().into_iter().flat_map(|member| member.members());
    plain.map(|word| String::from_utf8_lossy(word.word()).to_lowercase()).filter(|word| !word.is_empty()).collect()
}
