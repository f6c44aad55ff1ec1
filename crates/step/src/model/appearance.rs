//! The names and colours of faces.

use std::collections::BTreeMap;

use refeature_standards::Appearance;

use super::assembly::is_name;
use crate::syntax::{Entity, Index, Value};

/// A style is seven entities deep. The limit on all that are looked at stops a cycle.
const MAX_LOOKED_AT: usize = 64;

const NAMED: [(&str, [f64; 3]); 8] = [
    ("red", [1.0, 0.0, 0.0]),
    ("green", [0.0, 1.0, 0.0]),
    ("blue", [0.0, 0.0, 1.0]),
    ("yellow", [1.0, 1.0, 0.0]),
    ("magenta", [1.0, 0.0, 1.0]),
    ("cyan", [0.0, 1.0, 1.0]),
    ("black", [0.0; 3]),
    ("white", [1.0; 3]),
];

/// By entity number, for the faces that have either.
pub(crate) fn read(index: &Index) -> BTreeMap<u64, Appearance> {
    let mut found: BTreeMap<u64, Appearance> = BTreeMap::new();
    for entity in index.entities() {
        match entity.name {
            b"ADVANCED_FACE" if is_name(&entity.string(0)) => {
                found.entry(entity.id).or_default().name = Some(entity.string(0));
            }
            b"STYLED_ITEM" | b"OVER_RIDING_STYLED_ITEM" => {
                let face = entity.follow(&[2]).filter(|item| item.name == b"ADVANCED_FACE");
                if let Some((face, colour)) = face.and_then(|face| Some((face, colour(entity.at(1)?.entities())?))) {
                    let known = &mut found.entry(face.id).or_default().colour;
                    *known = known.filter(|_| entity.name == b"STYLED_ITEM").or(Some(colour));
                }
            }
            _ => {}
        }
    }
    found
}

fn colour(mut pending: Vec<Entity>) -> Option<[f64; 3]> {
    for _ in 0..MAX_LOOKED_AT {
        let entity = pending.pop()?;
        match entity.name {
            b"COLOUR_RGB" => {
                let [_, red, green, blue] = entity.take().ok()?;
                return Some([red.real().ok()?, green.real().ok()?, blue.real().ok()?].map(|it| it.clamp(0.0, 1.0)));
            }
            b"DRAUGHTING_PRE_DEFINED_COLOUR" => {
                return NAMED.iter().find(|(name, _)| entity.string(0) == *name).map(|&(_, colour)| colour);
            }
            b"CURVE_STYLE" | b"POINT_STYLE" => {}
            _ => pending.extend(entity.values().flat_map(|value| Value::entities(&value))),
        }
    }
    None
}
