//! A profile that a feature brings with it, because its class takes any.

use refeature_features::Formula;
use refeature_geometry::{PlaneSpline, Profile, Side, Vec2};
use serde_json::Value;

use crate::design::exact;
use crate::rule::is_name;

const CORNER: &str = "a corner is `[a, b]`, `[a, b, sweep]` or `{ face = \"name\", from = [a, b], sweep = 90 }`, \
                      and a spline leaves `{ from = [a, b], through = [[a, b], [a, b]] }`";
/// Of one spline.
const MAX_POINTS: usize = 5_000;

/// A corner, and the side that leaves it.
#[derive(Clone, Debug)]
struct Corner {
    from: [Formula; 2],
    /// The degrees that an arc turns through.
    sweep: Formula,
    /// The points that a spline passes on its way to the next corner.
    through: Vec<[Formula; 2]>,
}

#[derive(Clone, Debug)]
pub(crate) struct FreeProfile {
    loops: Vec<Vec<Corner>>,
    /// The face that each side sweeps.
    pub faces: Vec<String>,
}

fn formula(value: &Value) -> Result<Formula, String> {
    match value {
        Value::Number(number) => Formula::parse(&number.to_string()),
        Value::String(text) => Formula::parse(text),
        _ => Err(CORNER.to_owned()),
    }
}

/// Loops of vertices with bulges, and the names of their first sides, as [`FreeProfile::parse`] reads them.
pub(crate) fn write(loops: &[Vec<[f64; 3]>], faces: &[String]) -> String {
    let mut sides = 0..;
    let mut corner = |&[a, b, bulge]: &[f64; 3]| {
        let index = sides.next().unwrap_or_default();
        let from = format!("[{}, {}, {}]", exact(a), exact(b), exact(4.0 * bulge.atan().to_degrees()));
        let face = faces.get(index).filter(|face| **face != format!("side{}", index + 1));
        face.map_or(from.clone(), |face| format!("{{ face = \"{face}\", from = {from} }}"))
    };
    let list = |items: Vec<String>| format!("[{}]", items.join(", "));
    list(loops.iter().map(|corners| list(corners.iter().map(&mut corner).collect())).collect())
}

impl FreeProfile {
    /// From a list of corners, or a list of such lists, in JSON or TOML.
    pub fn parse(text: &str) -> Result<Self, String> {
        #[derive(serde::Deserialize)]
        struct Wrapped {
            profile: Vec<Value>,
        }
        let as_toml = |_| toml::from_str::<Wrapped>(&format!("profile = {text}")).map(|wrapped| wrapped.profile);
        let items =
            serde_json::from_str(text).or_else(as_toml).map_err(|_| format!("it is a list, in which {CORNER}"))?;
        let nested = items.first().and_then(|item| item.get(0)).is_some_and(|item| item.is_array() || item.is_object());
        let loops = if nested { items } else { vec![Value::Array(items)] };
        let mut profile = Self { loops: Vec::new(), faces: Vec::new() };
        for corners in &loops {
            let corners = corners.as_array().filter(|corners| match &corners[..] {
                [only] => only.get("through").and_then(Value::as_array).is_some_and(|points| points.len() > 1),
                corners => !corners.is_empty(),
            });
            let corners = corners.ok_or("a loop needs two corners or more, or a spline through two more points")?;
            let corners = corners.iter().map(|corner| profile.corner(corner)).collect::<Result<_, _>>()?;
            profile.loops.push(corners);
        }
        Ok(profile)
    }

    fn corner(&mut self, corner: &Value) -> Result<Corner, String> {
        let known = |key: &String| ["face", "from", "sweep", "through"].contains(&key.as_str());
        let from = corner.get("from").unwrap_or(corner).as_array();
        let from = from.filter(|_| corner.as_object().is_none_or(|table| table.keys().all(known)));
        let (a, b, sweep) = match from.map(Vec::as_slice) {
            Some([a, b]) => (a, b, corner.get("sweep")),
            Some([a, b, sweep]) => (a, b, Some(sweep)),
            _ => return Err(CORNER.to_owned()),
        };
        self.faces.push(match corner.get("face") {
            None => format!("side{}", self.faces.len() + 1),
            Some(Value::String(face)) if is_name(face) => face.clone(),
            Some(face) => return Err(format!("{face} cannot be the name of a face")),
        });
        let point = |point: &Value| match point.as_array().map(Vec::as_slice) {
            Some([a, b]) => Ok([formula(a)?, formula(b)?]),
            _ => Err(CORNER.to_owned()),
        };
        let through = match corner.get("through") {
            None => Vec::new(),
            Some(Value::Array(points)) if points.len() > MAX_POINTS => {
                return Err(format!("a spline passes through at most {MAX_POINTS} points"));
            }
            Some(Value::Array(points)) if sweep.is_none() => points.iter().map(point).collect::<Result<_, _>>()?,
            Some(_) => return Err(CORNER.to_owned()),
        };
        Ok(Corner { from: [formula(a)?, formula(b)?], sweep: formula(sweep.unwrap_or(&Value::from(0)))?, through })
    }

    pub fn formulas(&self) -> impl Iterator<Item = &Formula> {
        let corners = self.loops.iter().flatten();
        corners.flat_map(|it| it.from.iter().chain([&it.sweep]).chain(it.through.iter().flatten()))
    }

    /// A side that cannot be drawn is not a number.
    pub fn draw(&self, value: &dyn Fn(&str) -> Option<f64>) -> Profile {
        let point = |point: &[Formula; 2]| Vec2::from(point.each_ref().map(|formula| formula.evaluate(value)));
        let side = |corners: &[Corner], index: usize| {
            let Corner { from, sweep, through } = &corners[index];
            let (from, to) = (point(from), point(&corners[(index + 1) % corners.len()].from));
            let is_closed = corners.len() == 1;
            let side = if through.is_empty() {
                let sweep = Some(sweep.evaluate(value)).filter(|sweep| sweep.abs() < 360.0);
                sweep.map(|sweep| Side::bulged(from, to, (sweep.to_radians() / 4.0).tan()))
            } else {
                let points = [from].into_iter().chain(through.iter().map(point)).chain((!is_closed).then_some(to));
                PlaneSpline::through(&Vec::from_iter(points), is_closed).map(Side::spline)
            };
            side.unwrap_or_else(|| Side::bulged(from, to, f64::NAN))
        };
        let sides = |corners: &Vec<Corner>| (0..corners.len()).map(|index| side(corners, index)).collect();
        Profile { loops: self.loops.iter().map(sides).collect() }
    }
}
