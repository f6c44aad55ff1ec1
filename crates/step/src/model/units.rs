//! The units of a representation context.

use refeature_geometry::small;

use super::nested;
use crate::error::Result;
use crate::syntax::{Entity, Value};

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Units {
    /// Millimetres in the unit of length, if the file gives one.
    pub length: Option<f64>,
    /// Radians in the unit of angle, likewise.
    pub angle: Option<f64>,
    /// In millimetres: how far apart the writer takes points to be the same. It is 0 if the file does not say.
    pub uncertainty: f64,
}

impl Units {
    pub fn of(context: Entity) -> Result<Self> {
        let mut units = Self::default();
        let Some(list) = context.part("GLOBAL_UNIT_ASSIGNED_CONTEXT").and_then(|part| part.values().last()) else {
            return Ok(units);
        };
        for unit in list.list()? {
            let unit = unit.entity()?;
            let si_name = unit.part("SI_UNIT").and_then(|si| si.values().last()).map(|name| name.word());
            if unit.part("LENGTH_UNIT").is_some() || si_name == Some(b"METRE") {
                units.length = units.length.or(Some(size(unit, 0)?));
            } else if unit.part("PLANE_ANGLE_UNIT").is_some() || si_name == Some(b"RADIAN") {
                units.angle = units.angle.or(Some(size(unit, 0)?));
            }
        }
        let measures = context.part("GLOBAL_UNCERTAINTY_ASSIGNED_CONTEXT").and_then(|part| part.values().last());
        units.uncertainty = measures.iter().flat_map(Value::entities).find_map(measure).unwrap_or_default();
        Ok(units)
    }
}

/// A measure with its unit, in millimetres or radians.
pub(super) fn measure(entity: Entity) -> Option<f64> {
    let named = entity.name == b"MEASURE_REPRESENTATION_ITEM";
    let mut values = entity.part("MEASURE_WITH_UNIT").unwrap_or(entity).values().skip(usize::from(named));
    Some(values.next()?.real().ok()? * size(values.next()?.entity().ok()?, 0).ok()?)
}

/// A unit in millimetres or radians.
fn size(unit: Entity, depth: usize) -> Result<f64> {
    // Simple entities begin with inherited parameters that complex ones keep elsewhere, so count from the end.
    let last_two = |part: Entity<'_>| part.values().count().saturating_sub(2);
    if let Some(si) = unit.part("SI_UNIT") {
        let words: Vec<&[u8]> = si.values().skip(last_two(si)).map(|value| value.word()).collect();
        let power = match words.first().copied().unwrap_or_default() {
            b"" => 0,
            b"KILO" => 3,
            b"HECTO" => 2,
            b"DECA" => 1,
            b"DECI" => -1,
            b"CENTI" => -2,
            b"MILLI" => -3,
            b"MICRO" => -6,
            b"NANO" => -9,
            _ => return Err(unit.error("the unit's prefix is not one from nano to kilo")),
        };
        return Ok(10_f64.powi(power + if words.last().copied() == Some(b"METRE") { 3 } else { 0 }));
    }
    let factor = unit.part("CONVERSION_BASED_UNIT").and_then(|part| part.values().last());
    let factor = factor.ok_or_else(|| unit.unsupported("a unit"))?.entity()?;
    let [value, base] = factor.part("MEASURE_WITH_UNIT").unwrap_or(factor).take()?;
    let size = value.real()? * size(base.entity()?, nested(&unit, depth)?)?;
    let degree = 1_f64.to_radians();
    match size {
        // Writers round the degree to as few as six digits, which would open gaps round every cone.
        _ if (size / degree - 1.0).abs() < small::SLIGHT && unit.part("PLANE_ANGLE_UNIT").is_some() => Ok(degree),
        small::EXACT..=1e9 => Ok(size),
        _ => Err(unit.error(format!("a unit cannot have the size {size:e}"))),
    }
}
