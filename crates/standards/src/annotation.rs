//! Tolerances, datums, threads, finishes and notes. Each hangs on faces, and so is the same in every view.

use serde::{Deserialize, Serialize};

use crate::{Fit, INCH};

/// The kinds of geometric tolerance, each with its entity in STEP.
pub const GEOMETRIC_TOLERANCES: [(&str, &str); 15] = [
    ("position", "POSITION_TOLERANCE"),
    ("flatness", "FLATNESS_TOLERANCE"),
    ("straightness", "STRAIGHTNESS_TOLERANCE"),
    ("roundness", "ROUNDNESS_TOLERANCE"),
    ("cylindricity", "CYLINDRICITY_TOLERANCE"),
    ("perpendicularity", "PERPENDICULARITY_TOLERANCE"),
    ("parallelism", "PARALLELISM_TOLERANCE"),
    ("angularity", "ANGULARITY_TOLERANCE"),
    ("concentricity", "CONCENTRICITY_TOLERANCE"),
    ("coaxiality", "COAXIALITY_TOLERANCE"),
    ("symmetry", "SYMMETRY_TOLERANCE"),
    ("surface_profile", "SURFACE_PROFILE_TOLERANCE"),
    ("line_profile", "LINE_PROFILE_TOLERANCE"),
    ("circular_runout", "CIRCULAR_RUNOUT_TOLERANCE"),
    ("total_runout", "TOTAL_RUNOUT_TOLERANCE"),
];

/// The modifiers of a size that STEP has as qualifiers of its value.
pub const SIZE_QUALIFIERS: [&str; 3] = ["maximum", "minimum", "average"];

/// One thing that a drawing says of some faces. Lengths are millimetres and angles degrees.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Annotation {
    /// `diameter`, `radius`, `distance`, `angle`, `datum`, a geometric tolerance such as `position`, `thread`,
    /// `finish`, `material` or `note`.
    pub kind: String,
    /// The number by which other annotations refer to it, if any do.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub id: Option<u64>,
    /// The nominal size, or the width of the zone.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub value: Option<f64>,
    /// The signed deviation of the least size that is allowed.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub lower: Option<f64>,
    /// That of the greatest.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub upper: Option<f64>,
    /// The size that the part has now, where that can be measured.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub actual: Option<f64>,
    /// A datum's letter, or a thread's designation.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
    /// Such as `H7`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub fit: Option<String>,
    /// What it says in words.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub text: Option<String>,
    /// As STEP names them, such as `maximum_material_requirement`; or the form of a zone, such as `cylindrical`.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub modifiers: Vec<String>,
    /// The form of a zone that is neither cylindrical nor spherical, such as `between two equidistant surfaces`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub zone_form: Option<String>,
    /// The length or the area that a geometric tolerance holds in, wherever on the faces that is put.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub per_unit: Option<PerUnit>,
    /// Of an unequally disposed zone: how much of its width is outside the material.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub displacement: Option<f64>,
    /// The width that a zone may not exceed, whatever a material requirement adds to it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub maximum: Option<f64>,
    /// Of a projected zone: how far it reaches from its `from_faces`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub projected_length: Option<f64>,
    /// How far from them it starts.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub projected_offset: Option<f64>,
    /// The angle to the datum axis at which a runout is measured.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub runout_angle: Option<f64>,
    /// The `id` of the size that a geometric tolerance is attached to. It then holds for an axis or a median plane.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub of_size: Option<u64>,
    /// Its ties to other geometric tolerances.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub relations: Vec<Relation>,
    /// In order of precedence.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub datums: Vec<DatumReference>,
    /// The entity numbers of its STEP faces. One that has no faces holds for the whole part.
    pub faces: Vec<u64>,
    /// Of a distance or an angle between two sets of faces: those of the first. Of a projected zone: those that
    /// it starts from.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub from_faces: Vec<u64>,
    /// The keys of its other faces, such as `rib.top`.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub made_faces: Vec<String>,
    /// The features of the view that have those faces.
    pub features: Vec<String>,
}

/// A datum that a geometric tolerance refers to.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct DatumReference {
    /// Its letter; or those of a common datum, as in `A-B`.
    pub name: String,
    /// As an annotation has them.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub modifiers: Vec<String>,
}

/// The unit in a tolerance such as 0.05 per 25, or 0.05 per 25 x 10.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct PerUnit {
    /// A length; or an area's first side, or its diameter.
    pub length: f64,
    /// The shape of an area, such as `circular`, `square` or `rectangular`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub area: Option<String>,
    /// An area's second side.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub width: Option<f64>,
}

/// A tie from one geometric tolerance to another.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Relation {
    /// As STEP names it: `composite`, `precedence` or `simultaneity`.
    pub kind: String,
    /// The `id` of the other. In a composite frame, that is the segment above.
    pub to: u64,
}

/// The name and the colour that a file gives a face.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Appearance {
    pub name: Option<String>,
    /// Red, green and blue, from 0 to 1.
    pub colour: Option<[f64; 3]>,
}

impl DatumReference {
    #[doc(hidden)]
    pub fn new(name: String, modifiers: Vec<String>) -> Self {
        Self { name, modifiers }
    }
}

#[doc(hidden)]
impl Annotation {
    pub fn new(kind: &str) -> Self {
        Self { kind: kind.to_owned(), ..Self::default() }
    }

    /// The tolerance of a size as people write it: `H7`, `±0.05`, `+0.1/-0.05` or `0.02`, in millimetres.
    pub fn of_size(kind: &str, value: f64, written: &str) -> Option<Self> {
        let (written, mut size) = (written.trim(), Self { value: Some(value), ..Self::new(kind) });
        let number = |text: &str| text.trim().parse::<f64>().ok().filter(|number| number.is_finite());
        if Fit::parse(written).is_some() {
            size.set_fit(written);
            return Some(size);
        }
        let both = ["±", "+/-", "+-"].into_iter().find_map(|sign| written.strip_prefix(sign));
        let [a, b] = match (both, written.split_once(['/', ' '])) {
            (None, Some((a, b))) => [number(a)?, number(b)?],
            _ => number(both.unwrap_or(written)).map(|half| [half, -half])?,
        };
        Some(Self { lower: Some(a.min(b)), upper: Some(a.max(b)), ..size })
    }

    /// Gives it a fit, and the deviations of that if they are known.
    pub fn set_fit(&mut self, fit: &str) {
        self.fit = Some(fit.to_owned());
        if let Some([lower, upper]) = Fit::parse(fit).zip(self.value).and_then(|(fit, size)| fit.deviations(size)) {
            (self.lower, self.upper) = (self.lower.or(Some(lower)), self.upper.or(Some(upper)));
        }
    }

    pub fn is_size(&self) -> bool {
        matches!(self.kind.as_str(), "diameter" | "radius" | "distance" | "angle")
    }

    pub fn is_geometric(&self) -> bool {
        GEOMETRIC_TOLERANCES.iter().any(|(kind, _)| *kind == self.kind)
    }

    /// How far apart its limits are.
    pub fn width(&self) -> Option<f64> {
        let of_fit = || Fit::parse(self.fit.as_deref()?)?.width(self.value?);
        let limits = self.upper.zip(self.lower).map(|(upper, lower)| upper - lower);
        if self.is_geometric() { self.value } else { limits.or_else(of_fit) }
    }

    /// Whether the part is neither within its limits nor at its nominal size, which is how models are drawn.
    pub fn is_exceeded(&self) -> bool {
        const DRAWN: f64 = 0.001;
        let (Some(actual), Some(value)) = (self.actual, self.value) else { return false };
        let Some((lower, upper)) = self.lower.zip(self.upper) else { return false };
        (actual - value).abs() > DRAWN && !(lower - DRAWN..=upper + DRAWN).contains(&(actual - value))
    }

    /// As a drawing would have it, but in words. `unit` is so many millimetres.
    pub fn callout(&self, unit: f64) -> String {
        let (scale, sign) = if self.kind == "angle" { (1.0, "°") } else { (unit, "") };
        let number = |value: f64| {
            let text = format!("{:.*}", if scale == INCH { 5 } else { 4 }, value / scale + 0.0);
            text.trim_end_matches('0').trim_end_matches('.').to_owned() + sign
        };
        let signed = |value: f64| if value > 0.0 { format!("+{}", number(value)) } else { number(value) };
        let marks = |modifiers: &[String]| -> String {
            let mark = |modifier: &String| match modifier.as_str() {
                "maximum_material_requirement" => "(M)".to_owned(),
                "least_material_requirement" => "(L)".to_owned(),
                "cylindrical" => String::new(),
                other => format!(" ({})", other.replace('_', " ")),
            };
            modifiers.iter().map(mark).collect()
        };
        let head = match self.kind.as_str() {
            "diameter" => "Ø".to_owned(),
            "radius" => "R".to_owned(),
            kind if self.modifiers.iter().any(|it| it == "cylindrical") => format!("{} Ø", kind.replace('_', " ")),
            kind => kind.replace('_', " ") + " ",
        };
        let limits = self.lower.zip(self.upper).map(|(lower, upper)| match number(upper) == number(-lower) {
            true => format!("±{}", number(upper)),
            false => format!("{}/{}", signed(upper), signed(lower)),
        });
        let datums = self.datums.iter().map(|datum| format!("| {}{}", datum.name, marks(&datum.modifiers)));
        let value = self.value.map(|value| number(value) + &self.unit_callout(&number) + &marks(&self.modifiers));
        let words = [self.name.clone(), value, self.fit.clone(), limits].into_iter().flatten();
        let ties = self.relations.iter().map(|relation| format!("({})", relation.kind));
        let words = words.chain(self.zone_callout(&number)).chain(datums).chain(ties).chain(self.text.clone());
        head + &words.collect::<Vec<_>>().join(" ")
    }

    fn unit_callout(&self, number: &dyn Fn(f64) -> String) -> String {
        let Some(PerUnit { length, area, width }) = &self.per_unit else { return String::new() };
        match area.as_deref() {
            None => format!("/{}", number(*length)),
            Some("circular") => format!("/Ø{}", number(*length)),
            Some("spherical") => format!("/SØ{}", number(*length)),
            Some(_) => format!("/{}x{}", number(*length), number(width.unwrap_or(*length))),
        }
    }

    /// What a frame says between the width of its zone and its datums.
    fn zone_callout(&self, number: &dyn Fn(f64) -> String) -> Vec<String> {
        let mut words = Vec::new();
        if let Some(outside) = self.displacement {
            words.push(format!("(U) {}", number(outside)));
        }
        if let Some(length) = self.projected_length {
            words.push(format!("(P) {}", number(length)));
        }
        if let Some(offset) = self.projected_offset {
            words.push(format!("offset {}", number(offset)));
        }
        if let Some(maximum) = self.maximum {
            words.push(format!("{} max", number(maximum)));
        }
        if let Some(angle) = self.runout_angle {
            words.push(format!("at {}°", (angle * 1e4).round() / 1e4));
        }
        words
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_tolerance_is_read_as_people_write_it() {
        let callout = |text| Annotation::of_size("diameter", 20.0, text).map(|size| size.callout(1.0));
        assert_eq!(callout("H7").unwrap(), "Ø20 H7 +0.021/0");
        assert_eq!(callout("±0.05").unwrap(), "Ø20 ±0.05");
        assert_eq!(callout("+0.1/-0.05").unwrap(), "Ø20 +0.1/-0.05");
        assert_eq!(callout("as cast"), None);
    }

    #[test]
    fn a_size_drawn_at_its_nominal_is_within_a_fit_that_excludes_it() {
        let at = |actual| Annotation { actual: Some(actual), ..Annotation::of_size("diameter", 20.0, "g6").unwrap() };
        assert_eq!([20.0, 19.99, 19.9].map(|actual| at(actual).is_exceeded()), [false, false, true]);
    }
}
