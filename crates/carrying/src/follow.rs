//! A recognised view's features following the faces of the part.

use refeature_cellular::Nature;
use refeature_conversion::{DataView, StockForm};
use refeature_features::Feature;
use refeature_geometry::{BasicShape, Surface, Sweep, Vec3, small};
use refeature_tweak::tube_radius;

use crate::redraw::Guide;
use crate::{Bare, Fate, Reshaping};

/// One view, and the edit that it is to follow.
#[derive(Clone, Copy)]
pub struct Follower<'a> {
    pub view: &'a DataView,
    /// Before the edit, with their faces.
    pub old: &'a [Feature],
    /// The volumes of the regions that those left unexplained.
    pub unexplained: &'a [f64],
    pub reshaping: &'a Reshaping,
    pub bare: &'a Bare,
}

impl Follower<'_> {
    /// The features that are as they were or could be drawn again. There are none if the base could not.
    pub fn follow(&self) -> Vec<Feature> {
        let mut redrawn = Vec::new();
        let Some((old_base, others)) = self.old.split_first() else { return Vec::new() };
        let Some(base) = self.base_shapes(old_base) else { return Vec::new() };
        let tolerance = self.reshaping.old.tolerance;
        let [before, after] = [&old_base.shapes[..], &base].map(|shapes| surfaces(shapes, tolerance));
        let guides = Vec::from_iter(before.into_iter().zip(after));
        let has_base_moved = base != *old_base.shapes;
        redrawn.push((old_base, base));
        for feature in others {
            let own = self.reshaping.old.faces_of(feature);
            let is_untouched = !has_base_moved && own.iter().all(|&face| self.reshaping.fates[face] == Fate::Same);
            let shapes = if is_untouched { Some(feature.shapes.to_vec()) } else { self.shapes(feature, &own, &guides) };
            redrawn.extend(shapes.filter(|_| self.keeps_its_bounded(feature)).map(|shapes| (feature, shapes)));
        }
        let has_moved = |(old, shapes): &(&Feature, Vec<BasicShape>)| *shapes != *old.shapes;
        let reader = if redrawn.iter().any(has_moved) { self.bare.reader(self.view) } else { None };
        let mut features = Vec::new();
        for (place, (old, shapes)) in redrawn.into_iter().enumerate() {
            let new = match &reader {
                _ if shapes == *old.shapes => Some(old.clone()),
                _ if old.is_bounded() => None,
                _ if is_only_shifted(&old.shapes, &shapes, tolerance) => Some(old.clone().with_shapes(shapes)),
                reader => reader.as_ref().and_then(|reader| reader.remeasured(old, shapes)),
            };
            if new.is_none() && place == 0 {
                return Vec::new();
            }
            features.extend(new);
        }
        features
    }

    /// A volume that has no formula can only stay where nothing has changed. Elsewhere it is recognised again.
    pub fn keeps_its_bounded(&self, feature: &Feature) -> bool {
        feature.shapes.bounded.iter().all(|volume| !self.reshaping.reaches(&volume.bounds))
    }

    fn base_shapes(&self, base: &Feature) -> Option<Vec<BasicShape>> {
        let stock = &self.view.stock;
        if !self.view.strategy.starts_from_stock() {
            return self.shapes(base, &self.reshaping.old.faces_of(base), &[]);
        }
        if !matches!(stock.form, StockForm::Either | StockForm::Block(None) | StockForm::Bar(None)) {
            return Some(base.shapes.to_vec());
        }
        let all = Vec::from_iter(self.reshaping.old.faces());
        let guide = Guide { reshaping: self.reshaping, own: &all, beside: &[], blends: &[], base: &[], is_stock: true };
        let shapes = base.shapes.iter().map(|shape| guide.redrawn(shape)).collect::<Option<Vec<_>>>()?;
        // Stock that is sold comes in steps.
        (stock.sold.is_empty() || shapes == *base.shapes).then_some(shapes)
    }

    fn shapes(&self, feature: &Feature, own: &[usize], base: &[(Surface, Surface)]) -> Option<Vec<BasicShape>> {
        let old = &self.reshaping.old;
        let sign = if feature.nature == Nature::Additive { -1.0 } else { 1.0 };
        let is_floor_blend = |face: usize| {
            let radii = tube_radius(old.surface(face)).zip(feature.parameter("floor_radius"));
            radii.is_some_and(|(own, wanted)| (own - wanted).abs() <= small::SLIGHT * wanted)
        };
        let mut shapes = Vec::new();
        for (place, shape) in feature.shapes.iter().enumerate() {
            let lies_on = |&face: &usize| {
                let Some(p) = old.region(face).map(|region| region.inner_point()) else { return false };
                shape.face_at(p, old.normal(face, p) * sign, old.tolerance).is_some()
            };
            let is_core = place == 1 && feature.parameter("floor_radius").is_some();
            let blends = Vec::from_iter(own.iter().copied().filter(|&face| is_core && is_floor_blend(face)));
            let own: Vec<usize> =
                own.iter().copied().filter(|face| feature.shapes.len() == 1 || lies_on(face)).collect();
            let guide = Guide {
                reshaping: self.reshaping,
                own: &own,
                beside: &old.beside(&own),
                blends: &blends,
                base,
                is_stock: false,
            };
            shapes.push(guide.redrawn(shape)?);
        }
        Some(shapes)
    }
}

/// Those of every face.
fn surfaces(shapes: &[BasicShape], tolerance: f64) -> Vec<Surface> {
    let mut surfaces = Vec::new();
    for shape in shapes {
        let sides = shape.profile.sides().filter(|side| !shape.is_on_axis(side, tolerance));
        surfaces.extend(sides.map(|side| shape.sweep.surface(side, tolerance)));
        if let Sweep::Along(_) = shape.sweep {
            surfaces.extend([0.0, shape.travel].map(|travel| Surface::Plane(shape.sweep.plane(travel))));
        }
    }
    surfaces
}

/// Whether several shapes have all moved alike, and so have the sizes that they had.
fn is_only_shifted(old: &[BasicShape], new: &[BasicShape], tolerance: f64) -> bool {
    let shift: Vec3 = new[0].bounds().centre() - old[0].bounds().centre();
    let there = refeature_geometry::Frame::world().at(shift);
    old.len() > 1 && old.iter().zip(new).all(|(old, new)| old.placed(&there).is_same(new, tolerance))
}
