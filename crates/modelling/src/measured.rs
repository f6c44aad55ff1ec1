//! The parameters that were measured on a recognised free profile, and resizing the profile by them.

use std::sync::Arc;

use refeature_features::{Class, Formula, Kind, Parameter, Parameters};

use crate::Declaration;
use crate::design::exact;
use crate::profile::{self, FreeProfile};

pub(crate) const MEASURED: &str = "measured";
/// In millimetres. A corner this near a measured size is what it was measured on.
const NEAR: f64 = 1e-4;

/// Those of a feature's parameters that only the recogniser can work out.
pub(crate) fn of(class: &Class, parameters: &Parameters) -> Parameters {
    let is_measured = |name: &str| {
        let names = class.parameters.get(name).and_then(|parameter| parameter.is.as_ref()).map(|is| is.names());
        names.into_iter().flatten().any(|used| used == name || !class.parameters.contains_key(used))
    };
    parameters.iter().filter(|one| is_measured(one.0)).map(|(name, value)| (name.clone(), *value)).collect()
}

pub(crate) fn write(sizes: &Parameters) -> String {
    sizes.iter().map(|(name, value)| format!("{name} {}", exact(*value))).collect::<Vec<_>>().join(", ")
}

fn read(text: &str) -> Result<Parameters, String> {
    let size = |item: &str| {
        let (name, value) = item.trim().split_once(' ')?;
        Some((name.to_owned(), value.trim().parse().ok().filter(|value: &f64| value.is_finite())?))
    };
    text.split(',').map(size).collect::<Option<_>>().ok_or_else(|| "write it like `diameter 8, depth 20`".to_owned())
}

/// The class with constants for its measures.
pub(crate) fn class(text: &str, class: &Class) -> Result<Arc<Class>, String> {
    let mut class = class.clone();
    for (name, value) in read(text)? {
        let parameter = class.parameters.get_mut(&name).filter(|parameter| parameter.is.is_some());
        let parameter = parameter.ok_or_else(|| format!("`{name}` is not a parameter that is measured"))?;
        *parameter = Parameter { is: Some(Formula::parse(&value.to_string())?), ..parameter.clone() };
    }
    Ok(Arc::new(class))
}

/// Gives a measured parameter a new value by moving corners of the profile. False if `key` is no such parameter.
pub(crate) fn resize(declaration: &mut Declaration, class: &Class, key: &str, text: &str) -> Result<bool, String> {
    if key == "profile" {
        declaration.unset(MEASURED);
    }
    let (Some(sizes), Some(profile)) = (declaration.settings.get(MEASURED), declaration.settings.get("profile")) else {
        return Ok(false);
    };
    let (mut sizes, mut loops) = (read(sizes)?, FreeProfile::parse(profile)?.draw(&|_| None).to_vertices());
    let Some(&old) = sizes.get(key) else { return Ok(false) };
    let new = Formula::parse(text)?.evaluate(&|_| None);
    (new > 0.0 && new.is_finite())
        .then_some(())
        .ok_or("it is measured on the profile, so it takes a positive number")?;
    let resized = match &mut loops[..] {
        [corners] if class.kind == Kind::Revolve && key.ends_with("diameter") => widen(corners, old / 2.0, new / 2.0),
        [corners] if class.kind == Kind::Revolve && is_axial(key) => deepen(corners, old, new),
        _ => None,
    };
    let moved = resized.ok_or("it is measured on a profile that it cannot reshape; set `profile` instead")?;
    for (_, value) in sizes.iter_mut().filter(|size| is_axial(size.0)) {
        *value = moved.iter().find(|moved| (moved[0] - *value).abs() <= NEAR).map_or(*value, |moved| moved[1]);
    }
    sizes.insert(key.to_owned(), new);
    declaration.settings.insert(MEASURED.to_owned(), write(&sizes));
    declaration.settings.insert("profile".to_owned(), profile::write(&loops));
    Ok(true)
}

fn is_axial(name: &str) -> bool {
    name.ends_with("depth") || name.ends_with("length")
}

fn mouth(corners: &[[f64; 3]]) -> f64 {
    corners.iter().map(|corner| corner[1]).fold(f64::INFINITY, f64::min)
}

/// The corners on either side of one, each with the bulge of the side between.
fn neighbours(corners: &[[f64; 3]], index: usize) -> [(usize, f64); 2] {
    let before = (index + corners.len() - 1) % corners.len();
    [(before, corners[before][2]), ((index + 1) % corners.len(), corners[index][2])]
}

/// Moves the corners at one radius to another, and cones keep their angles. Returns the depths that have changed.
fn widen(corners: &mut [[f64; 3]], old: f64, new: f64) -> Option<Vec<[f64; 2]>> {
    let (was, mut moved) = (corners.to_vec(), Vec::new());
    let at: Vec<usize> = (0..was.len()).filter(|&index| old > NEAR && (was[index][0] - old).abs() <= NEAR).collect();
    for &index in &at {
        corners[index][0] = new;
        for (other, bulge) in neighbours(&was, index) {
            let [run, rise] = [0, 1].map(|axis| was[index][axis] - was[other][axis]);
            let is_step_lost = run.abs() > NEAR && (new - was[other][0]) * run.signum() < NEAR;
            (bulge == 0.0 && !is_step_lost).then_some(())?;
            let slide = if run.abs() > NEAR && rise.abs() > NEAR { (new - old) * rise / run } else { continue };
            // The shoulder of a drill's point stays, and so does the mouth of a countersink.
            if was[other][0] <= NEAR || was[index][1] <= mouth(&was) + NEAR {
                corners[other][1] -= slide;
            } else {
                corners[index][1] += slide;
                moved.push([was[index][1], corners[index][1]].map(|level| level - mouth(&was)));
            }
        }
    }
    (!at.is_empty()).then_some(moved)
}

/// Moves the corners at one depth to another, with the cones and radii that hang on them.
fn deepen(corners: &mut [[f64; 3]], old: f64, new: f64) -> Option<Vec<[f64; 2]>> {
    let (was, top) = (corners.to_vec(), mouth(corners));
    let mut moved: Vec<usize> = (0..was.len()).filter(|&index| (was[index][1] - top - old).abs() <= NEAR).collect();
    let mut next = 0;
    while let Some(&index) = moved.get(next) {
        let tied = neighbours(&was, index).into_iter().map(|other| other.0);
        let tied: Vec<usize> =
            tied.filter(|other| (was[*other][0] - was[index][0]).abs() > NEAR && !moved.contains(other)).collect();
        moved.extend(tied);
        next += 1;
    }
    moved.iter().for_each(|&index| corners[index][1] += new - old);
    let keeps_order = |index: usize| {
        let rise = |corners: &[[f64; 3]]| corners[(index + 1) % was.len()][1] - corners[index][1];
        rise(&was).abs() <= NEAR || rise(corners) * rise(&was).signum() > NEAR
    };
    let is_sound = !moved.is_empty() && mouth(corners) == top && (0..was.len()).all(keeps_order);
    is_sound.then(|| moved.iter().map(|&index| [was[index][1] - top, corners[index][1] - top]).collect())
}
