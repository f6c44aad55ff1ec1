//! Setting a parameter that was measured on a recognised shape, by reshaping what it was measured on.

mod bore;
mod corners;

use refeature_features::{Class, Formula, Kind, Parameters};
use refeature_geometry::Profile;

use corners::Corners;

use crate::Declaration;
use crate::given::{self, SHAPE};
use crate::measured::{self, MEASURED};
use crate::profile::{self, FreeProfile};

/// In millimetres. A corner this near a measured size is what it was measured on.
const NEAR: f64 = 1e-4;

type Loops = Vec<Vec<[f64; 3]>>;

/// False if `key` is no such parameter, and so is an ordinary setting.
pub(crate) fn set(declaration: &mut Declaration, class: &Class, key: &str, text: &str) -> Result<bool, String> {
    let value = || {
        let value = Some(Formula::parse(text)?.evaluate(&|_| None)).filter(|value| *value > 0.0 && value.is_finite());
        value.ok_or_else(|| "it is measured on the shape, so it takes a positive number".to_owned())
    };
    if key == "profile" {
        declaration.unset(MEASURED);
    }
    if let Some(shape) = declaration.settings.get_mut(SHAPE) {
        let is_depth = class.height.as_deref() == Some(key) && class.is_attached_by(&class.ends[1]);
        let deeper = if is_depth { given::deepened(shape, key, value()?) } else { None };
        return Ok(deeper.map(|deeper| *shape = deeper).is_some());
    } else if !measured::is_measured(class, key) || crate::dressing::is_dressing(class, key) {
        return Ok(false);
    }
    let Some(text) = declaration.settings.get("profile") else {
        let sizes = class.parameters.keys().filter(|name| class.is_size(name));
        return Err(format!("it is measured on the shape, which {} decide", crate::design::listed(sizes)));
    };
    let (free, cannot) =
        (FreeProfile::parse(text)?, "it is measured on the profile, and cannot reshape it so; set `profile` instead");
    free.formulas().all(|formula| formula.names().is_empty()).then_some(()).ok_or(cannot)?;
    let mut sizes =
        declaration.settings.get(MEASURED).map(|text| measured::read(text)).transpose()?.unwrap_or_default();
    let (mut loops, mut faces, new) = (free.draw(&|_| None).to_vertices(), free.faces, value()?);
    (loops.iter().map(Vec::len).sum::<usize>() == faces.len()).then_some(()).ok_or(cannot)?;
    let is_radius = class.parameters[key]
        .is
        .as_ref()
        .is_some_and(|is| matches!(is.text.as_str(), "concave_radius" | "outline_radius"));
    let done = match class.kind {
        Kind::Revolve => turn(&mut loops, &mut sizes, key, new),
        _ if is_radius && (sizes.contains_key(key) || is_closed(class)) => {
            round(&mut loops, &mut faces, sizes.get(key).copied(), new)
        }
        _ => None,
    };
    done.ok_or(cannot)?;
    sizes.insert(key.to_owned(), new);
    declaration.settings.insert(MEASURED.to_owned(), measured::write(&sizes));
    declaration.settings.insert("profile".to_owned(), profile::write(&loops, &faces));
    Ok(true)
}

/// Whether every side of a class's profile is a wall. Rounding the corner of an open side would leave a lip.
fn is_closed(class: &Class) -> bool {
    class.requires.iter().any(|condition| condition.names().contains(&"openings") && !condition.holds(&|_| Some(1.0)))
}

fn turn(loops: &mut Loops, sizes: &mut Parameters, key: &str, new: f64) -> Option<()> {
    let is_axial = |name: &str| name.ends_with("depth") || name.ends_with("length");
    let deburr = sizes.get("deburr_width").copied().unwrap_or_default();
    let moved = match (&mut loops[..], *sizes.get(key)?) {
        ([corners], old) if key.ends_with("diameter") => bore::widen(corners, old / 2.0, new / 2.0, deburr)?,
        ([corners], old) if is_axial(key) => bore::deepen(corners, old, new)?,
        _ => return None,
    };
    for (_, value) in sizes.iter_mut().filter(|size| is_axial(size.0)) {
        *value = moved.iter().find(|moved| (moved[0] - *value).abs() <= NEAR).map_or(*value, |moved| moved[1]);
    }
    Some(())
}

fn round(loops: &mut Loops, faces: &mut Vec<String>, old: Option<f64>, new: f64) -> Option<()> {
    let (mut names, mut changed) = (std::mem::take(faces).into_iter(), false);
    for vertices in loops {
        let sides = Profile::from_vertices(std::slice::from_ref(vertices)).loops.concat();
        let sharp: Vec<_> = sides.into_iter().zip(&mut names).collect();
        let rounded = corners::round(&sharp, old.map_or(Corners::Sharp, Corners::Of), new)?;
        changed |= rounded != sharp;
        *vertices = rounded.iter().map(|(side, _)| side.from().push((side.sweep() / 4.0).tan()).into()).collect();
        faces.extend(rounded.into_iter().map(|(_, name)| name));
    }
    (changed || old == Some(new)).then_some(())
}

/// A profile in which no inner corner between two `walls` is tighter than a radius. None if there is no room for that.
pub fn with_inner_radius(profile: &Profile, walls: &[bool], radius: f64) -> Option<Profile> {
    let mut rest = walls;
    let rounded = |sides: &Vec<refeature_geometry::Side>| {
        let (own, named) =
            (rest.split_off(..sides.len())?, Vec::from_iter(sides.iter().map(|it| (it.clone(), String::new()))));
        Some(corners::round(&named, Corners::Tighter(own), radius)?.into_iter().map(|(side, _)| side).collect())
    };
    Some(Profile { loops: profile.loops.iter().map(rounded).collect::<Option<_>>()? })
}
