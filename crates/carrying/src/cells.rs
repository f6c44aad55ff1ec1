//! The one cellular model of a product: its part, and an owner list for each open view.

use std::collections::BTreeSet;
use std::sync::Arc;

use refeature_cellular::{CellId, CellularError, CellularModel, FaceId, Nature, ShapeId, ViewId};
use refeature_features::{Feature, Library};
use refeature_geometry::{Bounds, Solid, small};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use crate::{FaceKey, Makers, Part};

/// The view that has the part as its one shape. No strategy can have this name, so no view of features has.
const PART: &str = "";
const SOLID: &str = "solid";
const OTHER_TOLERANCES: [f64; 3] = [1.0 / 6.0, 1.0 / 30.0, 12.0];
/// Where more features than this are left out, it is not for one near miss.
const FEW: usize = 8;

#[derive(Clone, Serialize, Deserialize)]
pub struct Cells {
    pub model: CellularModel,
    pub part: Arc<Part>,
    /// The view whose material is the part.
    pub source: ViewId,
    pub(crate) solid: ShapeId,
    layers: Vec<Layer>,
    /// Whether the part is just what the first view made of itself, with the keys that those features gave it.
    is_made: bool,
}

/// One view's features in the cells, in order of precedence.
#[derive(Clone, Serialize, Deserialize)]
struct Layer {
    name: String,
    view: ViewId,
    laid: Vec<Laid>,
}

#[derive(Clone, Serialize, Deserialize)]
struct Laid {
    name: String,
    nature: Nature,
    volume: u64,
    /// Or why it is left out: two views can each agree with the part, and graze each other.
    shape: Result<ShapeId, String>,
}

/// The features that a view is to have in the cells.
#[derive(Clone, Copy)]
pub struct Layout<'a> {
    pub view: &'a str,
    pub features: &'a [Feature],
    /// The first of them, if it is a solid from a file.
    pub stock: Option<&'a Solid>,
}

/// Connected cells on which a view and the part disagree.
pub struct Region {
    pub cells: Vec<CellId>,
    pub volume: f64,
}

impl Laid {
    fn of(feature: &Feature, shape: Result<ShapeId, String>) -> Self {
        Self { name: feature.name.clone(), nature: feature.nature, volume: feature.shapes.fingerprint(), shape }
    }
}

impl Cells {
    /// With no view yet.
    pub fn of_part(part: Arc<Part>) -> Result<Self, CellularError> {
        let tolerance = part.tolerance.max(small::DRIFT * part.solid.edge_bounds().centre().norm());
        Self::within(CellularModel::new(tolerance), part)
    }

    pub(crate) fn within(mut model: CellularModel, part: Arc<Part>) -> Result<Self, CellularError> {
        let source = model.view(PART);
        let solid = model.insert_solid(source, SOLID, Nature::Additive, &part.solid)?;
        Ok(Self { model, part, source, solid, layers: Vec::new(), is_made: false })
    }

    /// Of the part that one view's features make, with that view. Each face is named after the feature that makes it.
    pub fn of_features(name: &str, features: &[Feature], library: Option<&Library>) -> Result<Self, CellularError> {
        let tolerance = CellularModel::tolerance_for(&Bounds::around(features.iter().map(Feature::bounds)));
        let (mut model, (source, solid, view, shapes)) = CellularModel::evaluate(tolerance, |model| {
            let (source, view) = (model.view(PART), model.view(name));
            let solid = model.insert(source, SOLID, Nature::Additive, &[])?;
            let shapes = Feature::insert_all(features, model, view)?;
            model.toggle(solid, &Vec::from_iter(model.cells_of_nature(Nature::Additive, view)))?;
            Ok((source, solid, view, shapes))
        })?;
        let (boundary, faces) = model.solid_where(|cell| model.nature(cell, source) == Nature::Additive);
        let makers = Makers::new(features.iter(), model.tolerance());
        let mut keys = Vec::new();
        for (&face, own) in faces.iter().zip(&boundary.faces) {
            let p = model.face(face).region.inner_point();
            let normal = own.surface.normal(p) * if own.outward { 1.0 } else { -1.0 };
            keys.push(Vec::from_iter(makers.at(p, normal).next().map(|maker| maker.key(library))));
        }
        let places: FxHashMap<FaceId, u64> = faces.into_iter().zip(0..).collect();
        model.relabel(solid, |face, _| places[&face]);
        let part = Arc::new(Part::new(boundary, keys, model.tolerance()));
        let mut cells = Self { model, part, source, solid, layers: Vec::new(), is_made: true };
        cells.enter(name, view, shapes.into_iter().zip(features));
        Ok(cells)
    }

    /// Whether these are the cells of [`Self::of_features`], with or without more views.
    pub fn is_made_by(&self, view: &str, features: &[Feature]) -> bool {
        let is_it = |(laid, it): (&Laid, &Feature)| laid.name == it.name && laid.volume == it.shapes.fingerprint();
        let has_them = |layer: &Layer| layer.laid.len() == features.len() && layer.laid.iter().zip(features).all(is_it);
        self.is_made && self.layer(view).is_some_and(has_them)
    }

    /// Records the shapes that a view has been given, in order of precedence.
    pub(crate) fn enter<'a>(&mut self, name: &str, view: ViewId, all: impl Iterator<Item = (ShapeId, &'a Feature)>) {
        let laid: Vec<Laid> = all.map(|(shape, feature)| Laid::of(feature, Ok(shape))).collect();
        for Laid { name, shape, .. } in &laid {
            shape.iter().for_each(|&shape| self.model.rename(shape, name));
        }
        self.put(Layer { name: name.to_owned(), view, laid });
    }

    fn put(&mut self, layer: Layer) {
        self.model.set_precedence(&Vec::from_iter(layer.laid.iter().flat_map(|laid| laid.shape.clone())));
        match self.layers.iter_mut().find(|own| own.name == layer.name) {
            Some(own) => *own = layer,
            None => self.layers.push(layer),
        }
    }

    /// Of a part with some views, all inserted anew. Faces that lie about one tolerance apart neither coincide nor are
    /// distinct, so where that leaves features out, the other order or another tolerance may take them all.
    pub fn afresh(part: &Arc<Part>, layouts: &[Layout]) -> Result<Self, CellularError> {
        let mut cells = Self::of_part(part.clone())?;
        cells.lay_all(layouts)?;
        let left_out = cells.left_out().count();
        if left_out == 0 {
            return Ok(cells);
        }
        let reversed = Vec::from_iter(layouts.iter().rev().copied());
        let mut others = Vec::from_iter((layouts.len() > 1).then_some((1.0, &reversed[..])));
        if left_out <= FEW {
            others.extend(OTHER_TOLERANCES.map(|factor| (factor, layouts)));
        }
        let whole = |(factor, layouts): (f64, &[Layout])| {
            let mut other = Self::within(CellularModel::new(factor * cells.model.tolerance()), part.clone()).ok()?;
            let mut is_laid = |layout: &Layout| other.lay(*layout).is_ok() && other.left_out().next().is_none();
            layouts.iter().all(&mut is_laid).then_some(other)
        };
        Ok(others.into_iter().find_map(whole).unwrap_or(cells))
    }

    /// Takes out and puts in only what differs from a part with some views.
    pub fn update(&mut self, part: &Arc<Part>, layouts: &[Layout]) -> Result<(), CellularError> {
        let others = self.layers.iter().filter(|layer| layouts.iter().all(|layout| layout.view != layer.name));
        for name in Vec::from_iter(others.map(|layer| layer.name.clone())) {
            self.clear(Layout { view: &name, features: &[], stock: None })?;
            self.layers.retain(|layer| layer.name != name);
        }
        if !Arc::ptr_eq(part, &self.part) {
            layouts.iter().try_for_each(|&layout| self.clear(layout))?;
            self.model.reshape(self.solid, &part.solid, &self.part.same_faces(part))?;
            self.part = part.clone();
            self.is_made = false;
        }
        self.lay_all(layouts)
    }

    /// The same in a copy. Rounding can trip an update where it does not trip a fresh start, so that is no failure.
    pub fn updated(&self, part: &Arc<Part>, layouts: &[Layout]) -> Result<Self, CellularError> {
        let mut cells = self.clone();
        let fits = |cells: &Self| cells.left_out().count() <= self.left_out().count();
        let is_local = part.tolerance == self.part.tolerance && cells.update(part, layouts).is_ok();
        if is_local && fits(&cells) {
            return Ok(cells);
        }
        let fresh = Self::afresh(part, layouts)?;
        Ok(if is_local && cells.left_out().count() <= fresh.left_out().count() { cells } else { fresh })
    }

    /// A copy with one view and none of the others. Nothing grazes there, so it is as that view was recognised. The
    /// others stay only where the view's faces cannot be evaluated without their edges.
    pub fn alone(&self, layout: Layout) -> Result<Self, CellularError> {
        let is_whole = |cells: &Self| cells.shapes(layout.view).is_some();
        let mut cells = self.clone();
        if cells.update(&self.part, &[layout]).is_ok() && is_whole(&cells) {
            return Ok(cells);
        }
        let (fresh, mut shared) = (Self::afresh(&self.part, &[layout])?, self.clone());
        Ok(if !is_whole(&fresh) && shared.lay(layout).is_ok() && is_whole(&shared) { shared } else { fresh })
    }

    fn lay_all(&mut self, layouts: &[Layout]) -> Result<(), CellularError> {
        layouts.iter().try_for_each(|&layout| self.lay(layout))
    }

    /// Takes out of a view the shapes that it is not to have.
    fn clear(&mut self, layout: Layout) -> Result<(), CellularError> {
        let Some(layer) = self.layers.iter_mut().find(|layer| layer.name == layout.view) else { return Ok(()) };
        let wanted: FxHashMap<&str, &Feature> = layout.features.iter().map(|it| (it.name.as_str(), it)).collect();
        let is_gone = |laid: &mut Laid| {
            let feature = wanted.get(laid.name.as_str());
            feature.is_none_or(|it| it.nature != laid.nature || it.shapes.fingerprint() != laid.volume)
        };
        let gone: Vec<ShapeId> = layer.laid.extract_if(.., is_gone).flat_map(|laid| laid.shape).collect();
        gone.into_iter().rev().try_for_each(|shape| self.model.remove(shape))
    }

    /// Gives one view its features. Those that cannot be evaluated are left out.
    pub fn lay(&mut self, layout: Layout) -> Result<(), CellularError> {
        self.clear(layout)?;
        let view = self.model.view(layout.view);
        let kept = self.layer(layout.view).into_iter().flat_map(|layer| &layer.laid).filter(|laid| laid.shape.is_ok());
        let mut kept: FxHashMap<String, Laid> = kept.map(|laid| (laid.name.clone(), laid.clone())).collect();
        let (mut laid, mut new) = (Vec::new(), Vec::new());
        for (place, feature) in layout.features.iter().enumerate() {
            laid.push(kept.remove(&feature.name).unwrap_or_else(|| {
                new.push(place);
                Laid::of(feature, self.insert(view, feature, layout.stock))
            }));
        }
        // What barely touches a face often fits once its neighbours have divided that face.
        for &place in &new {
            if laid[place].shape.is_err() {
                laid[place].shape = self.insert(view, &layout.features[place], layout.stock);
            }
        }
        self.model.set_precedence(&Vec::from_iter(laid.iter().flat_map(|laid| laid.shape.clone())));
        for place in new {
            let Ok(shape) = laid[place].shape else { continue };
            let mut bounded = layout.features[place].shapes.bounded.iter();
            if let Err(error) = bounded.try_for_each(|volume| volume.claim(&mut self.model, shape, self.source)) {
                self.model.remove(shape)?;
                laid[place].shape = Err(error.to_string());
            }
        }
        self.put(Layer { name: layout.view.to_owned(), view, laid });
        Ok(())
    }

    fn insert(&mut self, view: ViewId, feature: &Feature, stock: Option<&Solid>) -> Result<ShapeId, String> {
        let inserted = match stock.filter(|_| feature.is_given()) {
            Some(solid) => self.model.insert_solid(view, &feature.name, feature.nature, solid),
            None => feature.insert(&mut self.model, view),
        };
        inserted.map_err(|error| error.to_string())
    }

    fn layer(&self, view: &str) -> Option<&Layer> {
        self.layers.iter().find(|layer| layer.name == view)
    }

    /// The views that it has, in the order that they came.
    pub fn views(&self) -> impl Iterator<Item = (&str, ViewId)> {
        self.layers.iter().map(|layer| (layer.name.as_str(), layer.view))
    }

    pub fn view(&self, name: &str) -> Option<ViewId> {
        self.layer(name).map(|layer| layer.view)
    }

    /// For each feature of a view, its shape unless it is left out.
    pub fn laid(&self, view: &str) -> impl Iterator<Item = Option<ShapeId>> {
        self.layer(view).into_iter().flat_map(|layer| &layer.laid).map(|laid| laid.shape.as_ref().ok().copied())
    }

    /// One for each feature of a view, unless any is left out.
    pub fn shapes(&self, view: &str) -> Option<Vec<ShapeId>> {
        self.layer(view).and_then(|_| self.laid(view).collect())
    }

    /// For each feature that is left out, its view and why.
    pub fn left_out(&self) -> impl Iterator<Item = (&str, &str)> {
        let all = self.layers.iter().flat_map(|layer| layer.laid.iter().map(move |laid| (layer, laid)));
        all.filter_map(|(layer, laid)| Some((layer.name.as_str(), laid.shape.as_ref().err()?.as_str())))
    }

    /// The face of the part that a face is a piece of.
    pub fn face_of(&self, piece: FaceId) -> Option<usize> {
        self.model.face(piece).owner(self.solid).map(|owner| owner.label as usize)
    }

    /// The keys of a piece of the part's boundary.
    pub fn keys(&self, piece: FaceId) -> &[FaceKey] {
        self.face_of(piece).and_then(|face| self.part.keys.get(face)).map_or(&[], Vec::as_slice)
    }

    /// Tells a feature which of the part's faces lie on its shape.
    pub fn survey(&self, shape: ShapeId, feature: &mut Feature) {
        let sides = self.model.shape_boundary(shape);
        let keys: BTreeSet<&FaceKey> = sides.iter().flat_map(|side| self.keys(side.face)).collect();
        feature.faces = keys.iter().filter_map(|key| key.number()).collect();
        feature.made_faces = keys.into_iter().cloned().filter_map(FaceKey::into_name).collect();
    }

    /// Where a view does not agree with the part.
    pub fn inconsistent(&self, view: ViewId) -> Vec<Region> {
        let regions = self.model.components(self.model.inconsistent_cells(self.source, view).collect());
        let volume = |cells: &[CellId]| cells.iter().map(|&cell| self.model.cell(cell).volume).sum();
        regions.into_iter().map(|cells| Region { volume: volume(&cells), cells }).collect()
    }
}
