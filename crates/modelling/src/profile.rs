//! A profile that a feature brings with it, because its class takes any.

use refeature_features::Formula;
use refeature_geometry::Profile;
use serde_json::Value;

use crate::design::exact;
use crate::rule::is_name;

const CORNER: &str = "a corner is `[a, b]`, `[a, b, sweep]` or `{ face = \"name\", from = [a, b], sweep = 90 }`";

#[derive(Clone, Debug)]
pub(crate) struct FreeProfile {
    /// Each corner's coordinates, and the degrees that the side which leaves it turns through.
    loops: Vec<Vec<[Formula; 3]>>,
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
            let corners = corners.as_array().filter(|corners| corners.len() > 1);
            let corners = corners.ok_or("a loop needs two corners or more")?;
            let corners = corners.iter().map(|corner| profile.corner(corner)).collect::<Result<_, _>>()?;
            profile.loops.push(corners);
        }
        Ok(profile)
    }

    fn corner(&mut self, corner: &Value) -> Result<[Formula; 3], String> {
        let known = |key: &String| ["face", "from", "sweep"].contains(&key.as_str());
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
        Ok([formula(a)?, formula(b)?, formula(sweep.unwrap_or(&Value::from(0)))?])
    }

    pub fn formulas(&self) -> impl Iterator<Item = &Formula> {
        self.loops.iter().flatten().flatten()
    }

    pub fn draw(&self, value: &dyn Fn(&str) -> Option<f64>) -> Profile {
        let vertex = |corner: &[Formula; 3]| {
            let [a, b, sweep] = corner.each_ref().map(|formula| formula.evaluate(value));
            [a, b, if sweep.abs() < 360.0 { (sweep.to_radians() / 4.0).tan() } else { f64::NAN }]
        };
        Profile::from_vertices(
            &self.loops.iter().map(|corners| corners.iter().map(vertex).collect()).collect::<Vec<_>>(),
        )
    }
}
