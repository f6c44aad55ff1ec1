//! Annotations as semantic PMI in AP242, as the CAx-IF recommended practices lay it out.

use std::collections::{BTreeMap, BTreeSet};

use refeature_cellular::FaceId;
use refeature_standards::{Annotation, DatumReference, Fit, GEOMETRIC_TOLERANCES, SIZE_QUALIFIERS};

use super::product::{Context, Product};
use super::text::{Data, Id, flag, list, quoted, real};
use super::topology::Written;
use crate::Annotated;

/// The modifiers that STEP has as the type of the aspect that a tolerance is on.
const ASPECTS: [(&str, &str); 3] = [
    ("all_around", "ALL_AROUND_SHAPE_ASPECT"),
    ("continuous_feature", "CONTINUOUS_SHAPE_ASPECT"),
    ("centre_of_symmetry", "CENTRE_OF_SYMMETRY"),
];

struct Writer<'a> {
    data: &'a mut Data,
    context: &'a Context,
    product: &'a Product,
    datums: BTreeMap<String, Id>,
    /// The sizes that tolerances are attached to, by their `id`.
    sizes: BTreeMap<u64, Id>,
}

pub(super) fn write(data: &mut Data, context: &Context, product: &Product, all: &[Annotated], faces: &[Written]) {
    let by_piece: BTreeMap<FaceId, Id> =
        faces.iter().flat_map(|it| it.pieces.iter().map(|&piece| (piece, it.id))).collect();
    let written =
        |pieces: &[FaceId]| BTreeSet::from_iter(pieces.iter().filter_map(|piece| by_piece.get(piece).copied()));
    let mut writer = Writer { data, context, product, datums: BTreeMap::new(), sizes: BTreeMap::new() };
    // Tolerances come last, since they refer to datums and sizes.
    let mut ordered = Vec::from_iter(all);
    ordered.sort_by_key(|it| (it.annotation.is_geometric(), it.annotation.kind != "datum"));
    let mut tolerances = Vec::new();
    for Annotated { annotation, faces, from } in ordered {
        let (faces, from) = (written(faces), written(from));
        if let Some((_, kind)) = GEOMETRIC_TOLERANCES.iter().find(|(kind, _)| *kind == annotation.kind) {
            let tolerance = writer.tolerance(annotation, kind, &faces);
            writer.zone(annotation, tolerance, &from);
            tolerances.push((annotation, tolerance));
        } else if annotation.kind == "datum" {
            writer.datum_feature(annotation.name.as_deref().unwrap_or_default(), &faces);
        } else if annotation.is_size() {
            writer.size(annotation, &faces, &from);
        } else {
            writer.property(annotation, &faces);
        }
    }
    relate(data, &tolerances);
}

/// A relation is left out if the tolerance that it names has gone with its faces.
fn relate(data: &mut Data, tolerances: &[(&Annotation, Id)]) {
    let by_id: BTreeMap<u64, Id> = tolerances.iter().filter_map(|&(it, written)| Some((it.id?, written))).collect();
    for (annotation, own) in tolerances {
        for relation in &annotation.relations {
            if let Some(other) = by_id.get(&relation.to) {
                data.add(format_args!("GEOMETRIC_TOLERANCE_RELATIONSHIP({},'',{other},{own})", quoted(&relation.kind)));
            }
        }
    }
}

/// Those that are enumerations in STEP. Anything else that a file has called a modifier would break the syntax.
fn enumerations(words: &[String]) -> Vec<String> {
    let is_plain = |word: &&String| word.chars().all(|c| c.is_ascii_lowercase() || c == '_') && !is_form(word);
    let is_aspect = |word: &String| ASPECTS.iter().any(|(modifier, _)| modifier == word);
    words
        .iter()
        .filter(is_plain)
        .filter(|word| !is_aspect(word))
        .map(|word| format!(".{}.", word.to_uppercase()))
        .collect()
}

fn is_form(modifier: &str) -> bool {
    matches!(modifier, "cylindrical" | "spherical")
}

impl Writer<'_> {
    fn tie(&mut self, aspect: Id, face: Id) {
        self.data.add(format_args!("GEOMETRIC_ITEM_SPECIFIC_USAGE('','',{aspect},{},{face})", self.product.shape));
    }

    fn aspect(&mut self, faces: &BTreeSet<Id>) -> Id {
        let (property, kind) =
            (self.product.property, if faces.len() > 1 { "COMPOSITE_SHAPE_ASPECT" } else { "SHAPE_ASPECT" });
        let aspect = self.data.add(format_args!("{kind}('','',{property},.T.)"));
        for &face in faces {
            if faces.len() == 1 {
                self.tie(aspect, face);
            } else {
                let member = self.aspect(&BTreeSet::from([face]));
                self.data.add(format_args!("SHAPE_ASPECT_RELATIONSHIP('','',{aspect},{member})"));
            }
        }
        aspect
    }

    fn datum(&mut self, letter: &str) -> Id {
        let add = || self.data.add(format_args!("DATUM('','',{},.F.,{})", self.product.property, quoted(letter)));
        *self.datums.entry(letter.to_owned()).or_insert_with(add)
    }

    fn datum_feature(&mut self, letter: &str, faces: &BTreeSet<Id>) {
        let datum = self.datum(letter);
        if !faces.is_empty() {
            let feature = self.data.add(format_args!("DATUM_FEATURE('','',{},.T.)", self.product.property));
            faces.iter().for_each(|&face| self.tie(feature, face));
            self.data.add(format_args!("SHAPE_ASPECT_RELATIONSHIP('','',{feature},{datum})"));
        }
    }

    fn measure(&mut self, name: &str, value: f64, is_angle: bool, qualifiers: &[&String]) -> Id {
        let (name, context) = (quoted(name), self.context);
        let mut qualified = String::new();
        if !qualifiers.is_empty() {
            let types = qualifiers.iter().map(|it| self.data.add(format_args!("TYPE_QUALIFIER({})", quoted(it))));
            qualified = format!("QUALIFIED_REPRESENTATION_ITEM({})", list(types));
        }
        self.data.add(match is_angle {
            true => format!(
                "(MEASURE_REPRESENTATION_ITEM()MEASURE_WITH_UNIT(PLANE_ANGLE_MEASURE({}),{})\
                 PLANE_ANGLE_MEASURE_WITH_UNIT(){qualified}REPRESENTATION_ITEM({name}))",
                real(value.to_radians()),
                context.radian
            ),
            false => format!(
                "(LENGTH_MEASURE_WITH_UNIT()MEASURE_REPRESENTATION_ITEM()MEASURE_WITH_UNIT(LENGTH_MEASURE({}),{})\
                 {qualified}REPRESENTATION_ITEM({name}))",
                real(value),
                context.millimetre
            ),
        })
    }

    fn amount(&mut self, value: f64, is_angle: bool) -> Id {
        let Context { millimetre, radian, .. } = *self.context;
        let (kind, value, unit) =
            if is_angle { ("PLANE_ANGLE", value.to_radians(), radian) } else { ("LENGTH", value, millimetre) };
        self.data.add(format_args!("{kind}_MEASURE_WITH_UNIT({kind}_MEASURE({}),{unit})", real(value)))
    }

    fn described(&mut self, name: &str, text: &str) -> Id {
        self.data.add(format_args!("DESCRIPTIVE_REPRESENTATION_ITEM({},{})", quoted(name), quoted(text)))
    }

    fn size(&mut self, size: &Annotation, faces: &BTreeSet<Id>, from: &BTreeSet<Id>) {
        let (is_angle, to) = (size.kind == "angle", Some(faces - from).filter(|to| !to.is_empty()));
        let (first, second) =
            ((!from.is_empty()).then(|| self.aspect(from)), self.aspect(to.as_ref().unwrap_or(faces)));
        let dimension = self.data.add(match (first, size.kind.as_str()) {
            (Some(first), "angle") => format!("ANGULAR_LOCATION('angle','',{first},{second},.EQUAL.)"),
            (None, "angle") => format!("ANGULAR_SIZE({second},'angle',.EQUAL.)"),
            (Some(first), _) => format!("DIMENSIONAL_LOCATION('linear distance','',{first},{second})"),
            (None, "distance") => format!("DIMENSIONAL_SIZE({second},'thickness')"),
            (None, kind) => format!("DIMENSIONAL_SIZE({second},'{kind}')"),
        });
        self.sizes.extend(size.id.map(|id| (id, dimension)));
        let (qualifiers, notes): (Vec<_>, Vec<_>) =
            size.modifiers.iter().partition(|it| size.value.is_some() && SIZE_QUALIFIERS.contains(&it.as_str()));
        let mut items = Vec::from_iter(size.value.map(|it| self.measure("nominal value", it, is_angle, &qualifiers)));
        let notes = notes.iter().map(|modifier| modifier.replace('_', " ")).chain(size.text.clone());
        items.extend(notes.map(|note| self.described("dimensional note", &note)));
        if !items.is_empty() {
            let values = self.data.add(format_args!(
                "SHAPE_DIMENSION_REPRESENTATION('',{},{})",
                list(items),
                self.context.geometry
            ));
            self.data.add(format_args!("DIMENSIONAL_CHARACTERISTIC_REPRESENTATION({dimension},{values})"));
        }
        let range = match (size.fit.as_deref().and_then(Fit::parse), size.lower.zip(size.upper)) {
            (Some(Fit { letters, grade }), _) => {
                let zone = if letters.starts_with(char::is_uppercase) { "hole" } else { "shaft" };
                format!("LIMITS_AND_FITS('{letters}','{zone}','{grade}','')")
            }
            (_, Some((lower, upper))) => {
                format!("TOLERANCE_VALUE({},{})", self.amount(lower, is_angle), self.amount(upper, is_angle))
            }
            _ => return,
        };
        let range = self.data.add(range);
        self.data.add(format_args!("PLUS_MINUS_TOLERANCE({range},{dimension})"));
    }

    fn compartment(&mut self, DatumReference { name, modifiers, .. }: &DatumReference) -> Id {
        let property = self.product.property;
        let datums: Vec<Id> = name.split('-').map(|letter| self.datum(letter)).collect();
        let mut element =
            |datum| self.data.add(format_args!("DATUM_REFERENCE_ELEMENT('','',{property},.F.,{datum},$)"));
        let base = match datums[..] {
            [only] => only.to_string(),
            _ => format!("COMMON_DATUM_LIST({})", list(datums.into_iter().map(&mut element))),
        };
        let modifiers: Vec<_> =
            enumerations(modifiers).iter().map(|it| format!("SIMPLE_DATUM_REFERENCE_MODIFIER({it})")).collect();
        let modifiers = if modifiers.is_empty() { "$".to_owned() } else { list(modifiers) };
        self.data.add(format_args!("DATUM_REFERENCE_COMPARTMENT('','',{property},.F.,{base},{modifiers})"))
    }

    /// What a tolerance holds for: a size, some faces or the whole part.
    fn subject(&mut self, zone: &Annotation, faces: &BTreeSet<Id>) -> Id {
        let property = self.product.property;
        if let Some(&size) = zone.of_size.and_then(|id| self.sizes.get(&id)) {
            return size;
        }
        if faces.is_empty() {
            return property;
        }
        let Some((_, kind)) = ASPECTS.iter().find(|(modifier, _)| zone.modifiers.iter().any(|it| it == modifier))
        else {
            return self.aspect(faces);
        };
        let is_derived = *kind == "CENTRE_OF_SYMMETRY";
        let tie = if is_derived { "SHAPE_ASPECT_DERIVING_RELATIONSHIP" } else { "SHAPE_ASPECT_RELATIONSHIP" };
        let whole = self.data.add(format_args!("{kind}('','',{property},{})", flag(!is_derived)));
        for &face in faces {
            let member = self.aspect(&BTreeSet::from([face]));
            self.data.add(format_args!("{tie}('','',{whole},{member})"));
        }
        whole
    }

    /// A length, or `$` for none.
    fn length(&mut self, value: Option<f64>) -> String {
        value.map_or("$".to_owned(), |value| self.amount(value, false).to_string())
    }

    fn tolerance(&mut self, zone: &Annotation, kind: &str, faces: &BTreeSet<Id>) -> Id {
        let property = self.product.property;
        let width = self.length(zone.value);
        let subject = self.subject(zone, faces);
        let own = format!("'',{},{width},{subject}", quoted(zone.text.as_deref().unwrap_or_default()));
        let mut parts = BTreeMap::from([(kind, String::new()), ("GEOMETRIC_TOLERANCE", own.clone())]);
        if !zone.datums.is_empty() {
            let compartments = list(zone.datums.iter().map(|datum| self.compartment(datum)));
            let system = self.data.add(format_args!("DATUM_SYSTEM('','',{property},.F.,{compartments})"));
            parts.insert("GEOMETRIC_TOLERANCE_WITH_DATUM_REFERENCE", format!("({system})"));
        }
        let modifiers = Some(enumerations(&zone.modifiers)).filter(|modifiers| !modifiers.is_empty());
        parts.extend(modifiers.map(|modifiers| ("GEOMETRIC_TOLERANCE_WITH_MODIFIERS", list(modifiers))));
        if zone.maximum.is_some() {
            parts.insert("GEOMETRIC_TOLERANCE_WITH_MAXIMUM_TOLERANCE", self.length(zone.maximum));
            // That is a subtype of this.
            parts.entry("GEOMETRIC_TOLERANCE_WITH_MODIFIERS").or_insert_with(|| "()".to_owned());
        }
        if zone.displacement.is_some() {
            parts.insert("UNEQUALLY_DISPOSED_GEOMETRIC_TOLERANCE", self.length(zone.displacement));
        }
        if let Some(unit) = &zone.per_unit {
            parts.insert("GEOMETRIC_TOLERANCE_WITH_DEFINED_UNIT", self.length(Some(unit.length)));
            if let Some(area) = enumerations(unit.area.as_slice()).pop() {
                parts.insert(
                    "GEOMETRIC_TOLERANCE_WITH_DEFINED_AREA_UNIT",
                    format!("{area},{}", self.length(unit.width)),
                );
            }
        }
        // These kinds may do without datums, so only a complex entity can give them any.
        let is_free = matches!(zone.kind.as_str(), "position" | "surface_profile" | "line_profile");
        self.data.add(match parts.get("GEOMETRIC_TOLERANCE_WITH_DATUM_REFERENCE") {
            None if parts.len() == 2 => format!("{kind}({own})"),
            Some(system) if parts.len() == 3 && !is_free => format!("{kind}({own},{system})"),
            _ => format!("({})", parts.iter().map(|(name, values)| format!("{name}({values})")).collect::<String>()),
        })
    }

    /// The form of a tolerance's zone and the definitions that place it, if it has any.
    fn zone(&mut self, zone: &Annotation, tolerance: Id, from: &BTreeSet<Id>) {
        let form = match zone.modifiers.iter().find(|modifier| is_form(modifier)).or(zone.zone_form.as_ref()) {
            Some(form) if form == "cylindrical" => "cylindrical or circular",
            Some(form) => form,
            None if zone.projected_length.is_some() || zone.runout_angle.is_some() => "unknown",
            None => return,
        };
        let form = self.data.add(format_args!("TOLERANCE_ZONE_FORM({})", quoted(form)));
        let own =
            self.data.add(format_args!("TOLERANCE_ZONE('','',{},.F.,({tolerance}),{form})", self.product.property));
        if let Some(length) = zone.projected_length {
            let values = format!("{own},(),{},{}", self.aspect(from), self.amount(length, false));
            let definition = match zone.projected_offset {
                Some(offset) => {
                    format!("PROJECTED_ZONE_DEFINITION_WITH_OFFSET({values},{})", self.amount(offset, false))
                }
                None => format!("PROJECTED_ZONE_DEFINITION({values})"),
            };
            self.data.add(definition);
        }
        if let Some(angle) = zone.runout_angle {
            let angle = self.amount(angle, true);
            let orientation = self.data.add(format_args!("RUNOUT_ZONE_ORIENTATION({angle})"));
            self.data.add(format_args!("RUNOUT_ZONE_DEFINITION({own},(),{orientation})"));
        }
    }

    fn property(&mut self, note: &Annotation, faces: &BTreeSet<Id>) {
        let text = note.text.as_ref().or(note.name.as_ref()).map_or("", String::as_str);
        let (name, item) = match note.kind.as_str() {
            "material" => ("'material property','material name'", self.described(text, "")),
            "finish" => ("'surface texture',''", self.described("surface texture", text)),
            _ => ("'semantic text',''", self.described("note", text)),
        };
        let subject = if faces.is_empty() { self.product.definition } else { self.aspect(faces) };
        let property = self.data.add(format_args!("PROPERTY_DEFINITION({name},{subject})"));
        let words = self.data.add(format_args!("REPRESENTATION('',({item}),{})", self.context.geometry));
        self.data.add(format_args!("PROPERTY_DEFINITION_REPRESENTATION({property},{words})"));
    }
}
