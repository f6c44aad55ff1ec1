//! Whether every name that a class uses stands for something.

use crate::written::{Mistake, Written, at};
use crate::{Class, DATUMS, FREE_SIDES, Formula, Kind, POSITIONS, RESERVED, did_you_mean};

pub(crate) fn check(class: &Class, own: &Written, measures: &[&str]) -> Result<(), Mistake> {
    check_parameters(class)?;
    check_formulas(class, measures)?;
    check_faces(class, own)
}

fn check_parameters(class: &Class) -> Result<(), Mistake> {
    let has_default = |name: &String| class.parameters.get(name).is_some_and(|parameter| parameter.default.is_some());
    if class.kind == Kind::Extrude && !class.height.as_ref().is_some_and(has_default) {
        return Err(at(["shape", "height"])("`shape.height` must name a parameter with a default".to_owned()));
    }
    let taken = |name: &str| RESERVED.contains(&name) || POSITIONS.iter().any(|&(key, _)| key == name);
    for (name, parameter) in &class.parameters {
        let (low, high) = (parameter.min.unwrap_or(f64::MIN), parameter.max.unwrap_or(f64::MAX));
        let cause = match parameter.default {
            _ if taken(name) => format!("`{name}` means something else in a design, and cannot be a parameter"),
            _ if low > high => format!("the `min` of `{name}` is above its `max`"),
            None if parameter.is.is_none() => format!("`{name}` needs a `default`, or an `is` that derives it"),
            Some(default) if parameter.optional && !(low..=high).contains(&default) => {
                format!("the default of `{name}` is outside its limits")
            }
            _ => continue,
        };
        return Err(at(["parameters", name])(cause));
    }
    for (name, attribute) in &class.attributes {
        let cause = match &attribute.default {
            _ if taken(name) || class.parameters.contains_key(name) => format!("`{name}` means something else already"),
            Some(default) if !attribute.one_of.is_empty() && !attribute.one_of.contains(default) => {
                format!("the default of `{name}` is not one of its values")
            }
            _ => continue,
        };
        return Err(at(["attributes", name])(cause));
    }
    Ok(())
}

fn check_formulas(class: &Class, measures: &[&str]) -> Result<(), Mistake> {
    let check = |formula: &Formula, measures: &[&str], path: &[&str]| {
        let unknown = |name: &&str| !class.parameters.contains_key(*name) && !measures.contains(name);
        let what = if measures.is_empty() { "not a parameter" } else { "neither a parameter nor a measure" };
        let known = class.parameters.keys().map(String::as_str).chain(measures.iter().copied());
        let mistake = |name| at(path)(format!("`{name}` is {what}{}", did_you_mean(name, known)));
        formula.names().into_iter().find(unknown).map(mistake).map_or(Ok(()), Err)
    };
    for (name, parameter) in &class.parameters {
        parameter.scales_with.iter().try_for_each(|formula| check(formula, &[], &["parameters", name]))?;
        parameter.is.iter().try_for_each(|is| check(is, measures, &["parameters", name]))?;
    }
    for (index, condition) in class.requires.iter().enumerate() {
        check(condition, measures, &["requires", &index.to_string()])?;
    }
    for (index, equation) in class.equations.iter().enumerate() {
        check(equation, &[], &["equations", &index.to_string()])?;
    }
    for part in &class.parts {
        part.sizes.values().chain(&part.at).try_for_each(|formula| check(formula, &[], &["parts", &part.name]))?;
    }
    for (index, step) in class.pattern.iter().flat_map(|pattern| &pattern.steps).enumerate() {
        let path = ["pattern", "steps", &index.to_string()];
        [&step.count, &step.by].into_iter().try_for_each(|formula| check(formula, &[], &path))?;
    }
    Ok(())
}

fn check_faces(class: &Class, own: &Written) -> Result<(), Mistake> {
    // The sides of a free profile get their names from each feature.
    if class.template().is_none() && class.parts.is_empty() {
        return Ok(());
    }
    let faces = class.named_faces();
    let check = |face: &str, path: &[&str]| {
        if faces.iter().any(|known| known.name == face) {
            return Ok(());
        }
        let mut names: Vec<&str> = faces.iter().map(|face| face.name.as_str()).collect();
        names.sort_unstable();
        names.dedup();
        Err(at(path)(format!(
            "it has no face `{face}`; its faces are {}{}",
            names.join(", "),
            did_you_mean(face, &names)
        )))
    };
    for (key, list) in [("attach", &own.attach), ("mouth", &own.mouth)] {
        list.iter().flatten().try_for_each(|face| check(face, &[key]))?;
    }
    own.boundary.keys().filter(|face| *face != FREE_SIDES).try_for_each(|face| check(face, &["boundary", face]))?;
    for (key, face) in own.position.iter().flatten().filter(|(_, face)| !DATUMS.contains(&face.as_str())) {
        check(face, &["position", key])?;
    }
    for (name, parameter) in &own.parameters {
        parameter.between.iter().flatten().try_for_each(|face| check(face, &["parameters", name]))?;
    }
    Ok(())
}
