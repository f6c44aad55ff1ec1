//! What lies round a feature's faces, which decides the way to edit it.

use std::collections::BTreeSet;

use refeature_cellular::Nature;
use refeature_geometry::{ShapeFace, Surface};
use refeature_tweak::tube_radius;

use super::faces::{Moves, surface_of};
use super::resolve::Setting;

impl Moves<'_> {
    /// Whether a feature's class says all there is to its faces: it draws the one shape of a cut, whose open faces lie
    /// in flat ones of the part, and nothing that has no recipe lies on its edges.
    pub fn has_a_whole_recipe(&self, name: &str) -> bool {
        // The recipes explain that there is none of that name.
        let Some(feature) = self.feature(name) else { return true };
        let class = self.library.class(&feature.class).filter(|class| class.template().is_some());
        let (Some(class), [shape], Nature::Subtractive) = (class, &feature.shapes[..], feature.nature) else {
            return false;
        };
        let own = self.part.faces_of(feature);
        let beside = self.part.beside(&own);
        let is_plain = |&face: &usize| {
            matches!(self.part.surface(face), Surface::Plane(_) | Surface::Cylinder { .. })
                && self.tweak.broken_faces(face).is_empty()
        };
        // A blend's own recipe would resize it where it stands, off the faces that it rolls on.
        let breaks_an_edge = |&face: &usize| self.tweak.broken_faces(face).iter().any(|other| !own.contains(other));
        let is_flush = |(face, _): (ShapeFace, &str)| {
            let Some(open) = surface_of(shape, face, self.part.tolerance) else { return false };
            let lies_in = |&other: &usize| {
                let region = &self.tweak.regions()[other];
                let points =
                    region.boundary.iter().take(4).flat_map(|edge| [0.0, 0.3, 0.6].map(|share| edge.at(share)));
                region.surface.is_plane()
                    && points.into_iter().all(|p| open.distance(p).abs() <= 4.0 * self.part.tolerance)
            };
            beside.iter().any(lies_in)
        };
        shape.clip.is_empty()
            && !feature.is_bounded()
            && beside.iter().all(is_plain)
            && !own.iter().any(breaks_an_edge)
            && class.faces().filter(|(_, name)| class.is_attached_by(name)).all(is_flush)
    }

    /// Whether a size would move round faces that other features cut into: a corner that is drilled, or a counterbore
    /// that meets a blend. Those may then cross other edges, which only a recipe can make. No break may rest on them.
    pub fn is_cut_into(&self, setting: Setting) -> bool {
        let Some(feature) = self.feature(setting.feature).filter(|it| it.nature == Nature::Subtractive) else {
            return false;
        };
        let ([_], Some(old)) = (&feature.shapes[..], feature.parameter(setting.key)) else { return false };
        let (own, near) = (self.part.faces_of(feature), 4.0 * self.part.tolerance);
        let others_beside = |is_moved: &dyn Fn(&Surface) -> bool| {
            let moved = Vec::from_iter(own.iter().copied().filter(|&face| is_moved(self.part.surface(face))));
            self.part.beside(&moved).into_iter().filter(|face| !own.contains(face)).collect::<Vec<_>>()
        };
        let (beside, is_crossed) = match setting.key {
            "corner_radius" => {
                let beside = others_beside(&|it| tube_radius(it).is_some_and(|radius| (radius - old).abs() <= near));
                let is_drilled = beside.iter().any(|&it| matches!(self.part.surface(it), Surface::Cylinder { .. }));
                (beside, is_drilled)
            }
            "counterbore_diameter" => {
                let beside = others_beside(&|_| true);
                let is_in_a_blend = beside.iter().any(|&face| self.tweak.supports(face) > 1);
                (beside, is_in_a_blend)
            }
            _ => return false,
        };
        let rests_on_it = |&face: &usize| self.tweak.broken_faces(face).iter().any(|under| own.contains(under));
        is_crossed && !feature.is_bounded() && !beside.iter().any(rests_on_it)
    }

    /// The other features that only break edges of some features' faces.
    pub fn breaks_on(&self, names: &[String]) -> Vec<String> {
        let named = names.iter().filter_map(|name| self.feature(name));
        let mut gone: BTreeSet<usize> = named.flat_map(|feature| self.part.faces_of(feature)).collect();
        let mut breaks = Vec::new();
        for feature in self.features.iter().skip(1).filter(|feature| !names.contains(&feature.name)) {
            let own = self.part.faces_of(feature);
            let hangs = |&face: &usize| self.tweak.broken_faces(face).iter().any(|support| gone.contains(support));
            // In a corner, links of a chain meet in a face that rests on them.
            let is_corner = |&face: &usize| self.tweak.broken_faces(face).iter().any(|support| own.contains(support));
            if own.iter().any(hangs) && own.iter().all(|face| hangs(face) || is_corner(face)) {
                breaks.push(feature.name.clone());
                gone.extend(own);
            }
        }
        breaks
    }
}
