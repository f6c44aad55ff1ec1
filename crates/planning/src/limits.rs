//! A shop's limits, from TOML.

use refeature_features::{DataError, Toml};
use refeature_geometry::small;
use refeature_standards::INCH;
use serde::Deserialize;
use toml::Value;

/// Lengths are millimetres. `limits/default.toml` says what each is.
#[derive(Clone, Debug, Default)]
pub struct Limits {
    pub(crate) max_hole_depth_ratio: f64,
    pub(crate) max_pocket_depth_ratio: f64,
    pub(crate) min_corner_radius: f64,
    pub(crate) min_wall_thickness: f64,
    pub(crate) max_unreached_percent: f64,
    pub(crate) usual_end_mill: f64,
    pub(crate) max_drill_diameter: f64,
    pub(crate) drill_tolerance: f64,
    /// The metric and the inch sizes, both in millimetres.
    pub(crate) drills: [Vec<Sizes>; 2],
}

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Sizes {
    from: f64,
    to: f64,
    step: f64,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Written {
    max_hole_depth_ratio: Option<f64>,
    max_pocket_depth_ratio: Option<f64>,
    min_corner_radius: Option<f64>,
    min_wall_thickness: Option<f64>,
    max_unreached_percent: Option<f64>,
    usual_end_mill: Option<f64>,
    max_drill_diameter: Option<f64>,
    drill_tolerance: Option<f64>,
    drills_mm: Option<Vec<Value>>,
    drills_inch: Option<Vec<Value>>,
}

impl Limits {
    /// These limits, but for what a file sets.
    pub fn with(mut self, file: Toml) -> Result<Self, DataError> {
        let written: Written = file.parse()?;
        for (key, limit, given) in [
            ("max_hole_depth_ratio", &mut self.max_hole_depth_ratio, written.max_hole_depth_ratio),
            ("max_pocket_depth_ratio", &mut self.max_pocket_depth_ratio, written.max_pocket_depth_ratio),
            ("min_corner_radius", &mut self.min_corner_radius, written.min_corner_radius),
            ("min_wall_thickness", &mut self.min_wall_thickness, written.min_wall_thickness),
            ("max_unreached_percent", &mut self.max_unreached_percent, written.max_unreached_percent),
            ("usual_end_mill", &mut self.usual_end_mill, written.usual_end_mill),
            ("max_drill_diameter", &mut self.max_drill_diameter, written.max_drill_diameter),
            ("drill_tolerance", &mut self.drill_tolerance, written.drill_tolerance),
        ] {
            *limit = given.unwrap_or(*limit);
            if !(limit.is_finite() && *limit >= 0.0) {
                return Err(file.error_at(&[key], format!("a limit must be 0 or more, not {limit}")));
            }
        }
        let lists = [("drills_mm", written.drills_mm, 1.0), ("drills_inch", written.drills_inch, INCH)];
        for (drills, (key, given, unit)) in self.drills.iter_mut().zip(lists) {
            let Some(given) = given else { continue };
            let read = |(index, drill): (usize, Value)| {
                sizes(drill, unit).map_err(|cause| file.error_at(&[key, &index.to_string()], cause))
            };
            *drills = given.into_iter().enumerate().map(read).collect::<Result<_, _>>()?;
        }
        Ok(self)
    }

    pub(crate) fn nearest_drill(&self, diameter: f64) -> Option<f64> {
        let nearest = |&Sizes { from, to, step }: &Sizes| {
            let last = ((to - from) / step + small::SAME).floor();
            from + step * ((diameter - from) / step).round().clamp(0.0, last)
        };
        self.drills.iter().flatten().map(nearest).min_by(|a, b| (a - diameter).abs().total_cmp(&(b - diameter).abs()))
    }
}

impl Sizes {
    /// No more than any shop has.
    pub fn each(self) -> impl Iterator<Item = f64> {
        let sizes = (0..2000).map(move |count| self.from + self.step * f64::from(count));
        sizes.take_while(move |&size| size <= self.to + small::SAME).map(|size| (size * 1e6).round() / 1e6)
    }
}

pub(crate) fn sizes(drill: Value, unit: f64) -> Result<Sizes, &'static str> {
    let read = match drill {
        Value::Float(_) | Value::Integer(_) => drill.try_into().map(|size| Sizes { from: size, to: size, step: 1.0 }),
        range => range.try_into(),
    };
    let Sizes { from, to, step } =
        read.map_err(|_| "a drill is a size such as 6.8, or a range such as { from = 1, to = 10, step = 0.5 }")?;
    if ![from, to, step].iter().all(|number| (small::SAME..=1e6).contains(number)) {
        Err("the sizes and the step of drills must be more than 0, and at most a million")
    } else if to < from {
        Err("a range of drills must run from the smaller to the larger")
    } else {
        Ok(Sizes { from: from * unit, to: to * unit, step: step * unit })
    }
}
