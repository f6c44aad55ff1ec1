//! The measures of a bore, whose mouth is at its least z. None of them has a value where the mouth is elsewhere.

use refeature_geometry::{Side, Vec2};

use super::Measures;
use crate::range::spread;

/// A chamfer that widens a bore by no more than this share of its radius only takes the burr off.
/// A countersink for a screw's head nearly doubles it.
const DEBURR: f64 = 0.3;

impl Measures<'_> {
    pub(super) fn of_bore(&self, name: &str) -> Option<f64> {
        let (tolerance, (mouth, end)) = (self.part.tolerance, self.shape.profile.span(Vec2::y()));
        let mut walls: Vec<(&Side, bool)> = self.sides().collect();
        walls.sort_by(|(a, _), (b, _)| a.at(0.5).y.total_cmp(&b.at(0.5).y));
        let is_open = |level: f64| {
            walls.iter().any(|(side, wall)| !wall && side.is_line() && (side.at(0.5).y - level).abs() <= tolerance)
        };
        let upright = |side: &Side| side.is_line() && (side.to().x - side.from().x).abs() <= 2.0 * tolerance;
        let rising: Vec<&Side> =
            walls.iter().map(|&(side, _)| side).filter(|side| side.to().y > side.from().y + 2.0 * tolerance).collect();
        let bores = || rising.iter().filter(|side| upright(side));
        let main = bores().min_by(|a, b| a.from().x.total_cmp(&b.from().x)).or(rising.first())?;
        let angle =
            |side: &Side| 2.0 * ((side.from().x - side.to().x) / (side.to().y - side.from().y)).atan().to_degrees();
        // How much a cone takes off the edge at an end of a bore, if it is only a deburr.
        let deburr = |side: &Side| {
            let [narrow, wide] =
                if side.from().x < side.to().x { [0.0, 1.0] } else { [1.0, 0.0] }.map(|it| side.at(it));
            let ends_at = |bore: &&Side, p: Vec2| bore.distance(p) <= 4.0 * tolerance;
            let is_edge = bores().any(|bore| ends_at(bore, narrow)) && !bores().any(|bore| ends_at(bore, wide));
            let is_small = (wide - narrow).abs().max() <= DEBURR * narrow.x;
            (side.is_line() && !upright(side) && is_edge && is_small).then_some(wide.x - narrow.x)
        };
        let wider =
            |side: &&&Side| side.to().y <= main.from().y + tolerance && side.from().x > main.from().x + 2.0 * tolerance;
        let step = || bores().find(wider);
        let cones = || rising.iter().filter(wider).filter(|side| side.is_line() && !upright(side));
        let cone = || cones().find(|side| deburr(side).is_none()).or(cones().next());
        let tip = rising.last().filter(|side| side.is_line() && side.to().x <= tolerance);
        match name {
            "open_ends" => {
                // A deburr does not make an end the mouth.
                let mut bodies = rising.iter().filter(|side| deburr(side).is_none());
                let (first, last) = (bodies.clone().next()?, bodies.next_back()?);
                let is_mouth = is_open(mouth) && (first.from().x >= last.to().x - tolerance || !is_open(end));
                Some(if is_mouth { 1.0 + f64::from(is_open(end)) } else { 0.0 })
            }
            "undercuts" => {
                let radii: Vec<f64> =
                    rising.iter().flat_map(|side| [side.from().x, side.at(0.5).x, side.to().x]).collect();
                let least = |radii: &[f64]| spread(radii.iter().copied()).low + 2.0 * tolerance;
                let hidden =
                    |k: usize| radii[k] > least(&radii[..k]) && (!is_open(end) || radii[k] > least(&radii[k + 1..]));
                Some(f64::from((0..radii.len()).any(hidden)))
            }
            "diameters" => Some(bores().count() as f64),
            "shaped_walls" => {
                let shaped = rising.iter().filter(|side| !upright(side) && deburr(side).is_none());
                Some(shaped.count() as f64 - f64::from(tip.is_some_and(|tip| !upright(tip))))
            }
            "deburr_width" => rising.iter().filter_map(|side| deburr(side)).reduce(f64::max),
            "bore_diameter" => Some(2.0 * main.from().x),
            "bore_depth" => Some(tip.filter(|_| rising.len() > 1).map_or(end, |tip| tip.from().y) - mouth),
            "bore_tip_angle" => tip.map(|side| angle(side)),
            "step_diameter" => step().map(|side| 2.0 * side.from().x),
            "step_depth" => step().map(|side| side.to().y - mouth),
            "cone_diameter" => cone().map(|side| 2.0 * side.from().x),
            "cone_angle" => cone().map(|side| angle(side)),
            _ => None,
        }
    }
}
