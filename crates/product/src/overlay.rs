//! One view laid over the part's cells. No other view is in them, so none can change what this one reads.

use refeature_cellular::{CellularError, CellularModel, ShapeId, ViewId};
use refeature_features::Feature;
use refeature_geometry::Solid;
use rustc_hash::FxHashMap;

/// Beyond this share of a view's features, it is less work to build its cells afresh than to change them.
const LOCAL_SHARE: usize = 4;

#[derive(Clone)]
pub(crate) struct Overlay {
    pub model: CellularModel,
    /// The view whose material is the part. It is `view` too, if that view's features are what makes the part.
    pub source: ViewId,
    pub view: ViewId,
    /// One for each feature, in order of precedence.
    pub shapes: Vec<ShapeId>,
}

/// The shapes of a view, in order of precedence.
pub(crate) fn shapes_of(model: &CellularModel, view: ViewId) -> Vec<ShapeId> {
    let mut shapes: Vec<ShapeId> = model.shapes().filter(|(_, shape)| shape.view == view).map(|(id, _)| id).collect();
    shapes.sort_by_key(|&shape| model.shape(shape).precedence);
    shapes
}

/// Gives a view all its features but for those that it `has`. Returns why any cannot be evaluated; those are left out.
/// The material of `source` is the part, which bounded volumes end on.
pub(crate) fn lay(
    model: &mut CellularModel,
    [source, view]: [ViewId; 2],
    features: &[Feature],
    stock: Option<&Solid>,
    has: impl Fn(&Feature) -> Option<ShapeId>,
) -> Vec<CellularError> {
    let mut insert = |feature: &Feature| match stock.filter(|_| feature.is_given()) {
        Some(solid) => model.insert_solid(view, &feature.name, feature.nature, solid),
        None => feature.insert(model, view),
    };
    let mut shapes: Vec<_> = features.iter().map(|feature| has(feature).map_or_else(|| insert(feature), Ok)).collect();
    // What barely touches a face often fits once its neighbours have divided that face.
    for (shape, feature) in shapes.iter_mut().zip(features).filter(|(shape, _)| shape.is_err()) {
        *shape = insert(feature);
    }
    model.set_precedence(&shapes.iter().flatten().copied().collect::<Vec<_>>());
    for (laid, feature) in shapes.iter_mut().zip(features) {
        if let Ok(shape) = *laid {
            *laid = feature.shapes.bounded.iter().try_for_each(|it| it.claim(model, shape, source)).map(|()| shape);
        }
    }
    shapes.into_iter().filter_map(Result::err).collect()
}

/// The shapes of the `old` features that are among the `new` ones as they were, by name; and the other shapes.
fn kept_and_gone<'a>(
    old: &[Feature],
    shapes: Vec<ShapeId>,
    new: &'a [Feature],
) -> (FxHashMap<&'a str, ShapeId>, Vec<ShapeId>) {
    let mut known: FxHashMap<&str, (&Feature, ShapeId)> =
        old.iter().zip(shapes).map(|(feature, shape)| (feature.name.as_str(), (feature, shape))).collect();
    let mut kept = FxHashMap::default();
    for feature in new {
        let is_same = |(old, _): &(&Feature, _)| {
            old.nature == feature.nature
                && *old.shapes == *feature.shapes
                && old.shapes.bounded == feature.shapes.bounded
        };
        if known.get(feature.name.as_str()).is_some_and(is_same) {
            kept.extend(known.remove(feature.name.as_str()).map(|(_, shape)| (feature.name.as_str(), shape)));
        }
    }
    let mut gone: Vec<ShapeId> = known.into_values().map(|(_, shape)| shape).collect();
    gone.sort_unstable();
    (kept, gone)
}

/// Takes out and puts in only the features that an edit has changed. None if they are too many, or it fails.
pub(crate) fn update(model: &mut CellularModel, view: ViewId, old: &[Feature], new: &[Feature]) -> Option<()> {
    (!old.iter().chain(new).any(Feature::is_bounded)).then_some(())?;
    let (kept, gone) = kept_and_gone(old, shapes_of(model, view), new);
    (LOCAL_SHARE * (old.len().max(new.len()) - kept.len()) <= new.len()).then_some(())?;
    gone.into_iter().try_for_each(|shape| model.remove(shape)).ok()?;
    lay(model, [view; 2], new, None, |feature| kept.get(feature.name.as_str()).copied()).is_empty().then_some(())
}

impl Overlay {
    /// Of a view whose features are in the cells.
    pub fn of(mut model: CellularModel, source: ViewId, view: &str) -> Self {
        let view = model.view(view);
        Self { shapes: shapes_of(&model, view), model, source, view }
    }

    /// With `new` features for the `old` ones. Those that keep their names and volumes keep their cells.
    pub fn with(&self, old: &[Feature], new: &[Feature]) -> Result<Self, CellularError> {
        let Self { mut model, source, view, shapes } = self.clone();
        let (kept, gone) = kept_and_gone(old, shapes, new);
        gone.into_iter().try_for_each(|shape| model.remove(shape))?;
        let (has, mut new) = (|feature: &Feature| kept.get(feature.name.as_str()).copied(), new.to_vec());
        // Their bounded volumes are claimed already.
        new.iter_mut().filter(|feature| has(feature).is_some()).for_each(|feature| feature.shapes.bounded.clear());
        let failure = lay(&mut model, [source, view], &new, None, has).into_iter().next();
        failure.map_or_else(|| Ok(Self { shapes: shapes_of(&model, view), model, source, view }), Err)
    }

    pub fn new(
        mut model: CellularModel,
        source: ViewId,
        name: &str,
        features: &[Feature],
        stock: Option<&Solid>,
    ) -> Result<Self, CellularError> {
        let view = model.view(name);
        let failures =
            if view == source { Vec::new() } else { lay(&mut model, [source, view], features, stock, |_| None) };
        failures.into_iter().next().map_or_else(|| Ok(Self::of(model, source, name)), Err)
    }
}
