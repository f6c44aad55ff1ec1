//! Giving the inner corners of any extruded cut a radius, as a fix for a finding does.

use refeature_cellular::Nature;
use refeature_features::Feature;
use refeature_geometry::{ShapeFace, Sweep};
use refeature_modelling::with_inner_radius;

use super::resolve::Setting;
use crate::Result;
use crate::state::State;

/// It is set like a size, but no feature keeps it.
pub(crate) const INNER_RADIUS: &str = "inner_radius";

impl State {
    /// Makes some settings of that on a view's features.
    pub fn round_corners(&self, view: &str, features: &mut [Feature], settings: &[(String, String)]) -> Result<()> {
        let cells = self.whole(view)?;
        for pair @ (key, value) in settings {
            let wrong = |cause: &str| self.error(format!("{key}: {cause}"));
            let name = Setting::of(pair).filter(|setting| setting.key == INNER_RADIUS).map(|setting| setting.feature);
            let name = name.ok_or_else(|| wrong(&format!("set it apart from any {INNER_RADIUS}")))?;
            let place =
                features.iter().position(|it| it.name == name).ok_or_else(|| wrong("there is no such feature"))?;
            let radius = value.parse().ok().filter(|it: &f64| it.is_normal() && *it > 0.0);
            let radius = radius.ok_or_else(|| wrong("it takes a positive number"))?;
            let is_cut = features[place].nature == Nature::Subtractive;
            let shape = match &mut features[place].shapes[..] {
                [shape] if is_cut && matches!(shape.sweep, Sweep::Along(_)) => shape,
                _ => return Err(wrong("only a cut that is one extruded profile takes it")),
            };
            let own = cells.model.shapes().find(|(_, it)| Some(it.view) == cells.view(view) && it.name == name);
            let is_wall = |side: usize| {
                let pieces =
                    own.iter().flat_map(|&(own, _)| cells.model.face_extent(own, 0, ShapeFace::Side(side).label()));
                pieces.into_iter().any(|piece| cells.face_of(piece.face).is_some())
            };
            let walls = Vec::from_iter((0..shape.profile.sides().count()).map(is_wall));
            let rounded = with_inner_radius(&shape.profile, &walls, radius);
            let rounded = rounded.ok_or_else(|| wrong("some corner has no room for that"))?;
            let is_same = rounded.sides().count() == walls.len()
                && (rounded.area() - shape.profile.area()).abs() < radius * cells.model.tolerance();
            if is_same {
                return Err(wrong("it has no tighter corner between two walls"));
            }
            shape.profile = rounded.as_written();
        }
        Ok(())
    }
}
