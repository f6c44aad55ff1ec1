//! The snapshots of a product file of formats 1 to 3. Those kept no part after an edit by recipes, but one view's design
//! that makes it; and they kept attributes in the views.

use std::collections::BTreeMap;
use std::sync::Arc;

use refeature_carrying::{Cells, Edit, FaceKey, Part, patch};
use refeature_conversion::Watch;
use refeature_features::Feature;
use refeature_geometry::Vec3;
use refeature_modelling::{Design, Model};

use crate::edit::without_attributes;
use crate::state::{Seed, State};
use crate::{Content, Decided, Held, KeptPart, Product, Reading, Record, Remark, Result, Snapshot, ViewDocument};

/// A product as such a file has it at one point of its log, but for an invalid state that it `held` then.
#[derive(Clone)]
pub struct Past {
    /// The solid that had taken the place of the source, if one had.
    pub solid: Option<Arc<KeptPart>>,
    /// The view whose design makes the part, if any does.
    pub keeper: Option<String>,
    /// Each view as it was recognised, if that was on this solid; and whether that still is how it reads.
    pub recognised: BTreeMap<String, (Arc<ViewDocument>, bool)>,
    pub designs: BTreeMap<String, Arc<Design>>,
    /// Points on faces whose keys are not those of what makes them.
    pub marks: Vec<([f64; 3], Vec<FaceKey>)>,
    pub decisions: Vec<Decided>,
    pub held: Option<Held>,
}

impl Product {
    /// Of a record that has no snapshots, and the past at each point of its log.
    pub fn of_past(name: &str, mut record: Record, all: &[Past]) -> Result<Self> {
        let start = Self::new(name, record.source.clone(), record.views.clone(), Snapshot::default()).state;
        let source = match record.source.as_ref().map(|it| Content::parse(name, &it.content)).transpose()? {
            Some(Content::Step(file)) => {
                Some(crate::source::import(name, &file, record.source.as_ref().and_then(|it| it.solid))?.0.part)
            }
            Some(Content::Document(given)) => {
                let library = start.view(&given.view)?.choices.library().ok();
                Some(
                    Cells::of_features(&given.view, &given.features, library.as_ref())
                        .map_err(|it| start.error(it))?
                        .part,
                )
            }
            _ => None,
        };
        let mut last = start;
        for (number, past) in all.iter().enumerate() {
            match last.of_past(past, source.as_ref()) {
                Ok(state) => last = state,
                // The release could not show that state either, and it does not keep the others from opening.
                Err(_) if number != record.done => {
                    record.snapshots.push(None);
                    continue;
                }
                Err(error) => return Err(error),
            }
            record.snapshots.push(Some(last.snapshot.clone()));
        }
        Ok(Self::restore(name, record, || None))
    }
}

impl State {
    fn of_past(&self, past: &Past, source: Option<&Arc<Part>>) -> Result<Self> {
        let damaged = || self.error("it is damaged: its edited solid cannot be read");
        let solid = past.solid.as_ref().map(|kept| kept.part().ok_or_else(damaged)).transpose()?.or(source);
        let mut models = BTreeMap::new();
        for (name, design) in &past.designs {
            let tolerance = solid.map_or(0.0, |solid| solid.tolerance);
            let model = Model::build_within(&self.view(name)?.choices.library()?, design, tolerance);
            models.insert(name.as_str(), model.map_err(|mistake| self.error(mistake))?);
        }
        let part = self.past_part(past, solid, &models)?;
        let mut snapshot = Snapshot { part: Some(KeptPart::of(part.clone())), ..Snapshot::default() };
        let mut behind = Vec::new();
        for view in self.views.iter() {
            let (name, model) = (&view.name, models.get(view.name.as_str()));
            let design = past.designs.get(name).cloned();
            let mut features = match (model, past.recognised.get(name)) {
                _ if view.is_written => {
                    snapshot.readings.insert(name.clone(), Reading { design, ..Reading::default() });
                    continue;
                }
                (Some(model), recognised) => with_bounded(model.features(), recognised),
                (None, Some((recognised, true))) => recognised.features.clone(),
                (None, earlier) => {
                    behind.push((view, earlier));
                    continue;
                }
            };
            let attributes = Vec::from_iter(features.iter_mut().map(|feature| std::mem::take(&mut feature.attributes)));
            features.iter_mut().for_each(|feature| feature.machining = None);
            let mut alone = Snapshot { part: snapshot.part.clone(), ..Snapshot::default() };
            alone.readings.insert(name.clone(), Reading::of(ViewDocument::new(name, features.clone()), None));
            let alone = Self { seed: Seed::None, ..self.at(alone) };
            let mut outline = match (model, past.recognised.get(name)) {
                (None, Some((recognised, _))) if past.marks.is_empty() && self.given()?.is_none() => ViewDocument {
                    unexplained: recognised.unexplained.clone(),
                    consistent: recognised.consistent,
                    ..ViewDocument::new(name, features)
                },
                _ => self.judge(view, features, &*alone.whole(name)?)?,
            };
            outline.declare(model);
            for (feature, attributes) in outline.features.iter().zip(attributes) {
                let remarks = attributes.iter().map(|(key, text)| Remark::new(name, feature, (key, text), &part));
                snapshot.said.remarks.extend(remarks);
            }
            let library = view.choices.library()?;
            let design = design.map(|design| without_attributes(Design::clone(&design), &library).into());
            snapshot.readings.insert(name.clone(), Reading::of(outline, design));
        }
        let mut state = Self { seed: Seed::None, ..self.at(snapshot) };
        for (view, earlier) in behind {
            let earlier = earlier.map(|(recognised, _)| &**recognised).or(self.outline(&view.name).ok());
            let earlier = earlier.cloned().unwrap_or_else(|| ViewDocument::new(&view.name, Vec::new()));
            let mut snapshot = match view.choices.recogniser(&view.name) {
                Ok(_) => {
                    state.opened(view.clone(), &view.choices, &earlier.features, &Watch::default())?.snapshot.next()
                }
                Err(_) => state.snapshot.next(),
            };
            let stale = || Reading::of(ViewDocument { stale: true, consistent: false, ..earlier }, None);
            snapshot.readings.entry(view.name.clone()).or_insert_with(stale);
            state = state.at(snapshot);
        }
        let mut snapshot = state.snapshot.next();
        snapshot.said.decisions.clone_from(&past.decisions);
        snapshot.held.clone_from(&past.held);
        Ok(state.at(snapshot))
    }

    /// The solid with what the keeper's design has done to it since it was recognised, and its faces as they were marked.
    fn past_part(&self, past: &Past, solid: Option<&Arc<Part>>, models: &BTreeMap<&str, Model>) -> Result<Arc<Part>> {
        let keeper = past.keeper.as_deref().and_then(|name| Some((name, models.get(name)?)));
        let Some((name, model)) = keeper else {
            return solid.cloned().ok_or_else(|| self.error("it is damaged: it has neither a design nor a part"));
        };
        let (library, new) = (self.view(name)?.choices.library()?, model.features());
        let recognised = past.recognised.get(name).map(|(recognised, _)| recognised);
        let is_whole =
            recognised.is_none_or(|it| it.unexplained.is_empty() && !it.features.iter().any(Feature::is_bounded));
        // Format 1 has no marks, so its faces can only have their keys from the solid.
        let patched =
            solid.zip(recognised).filter(|_| !is_whole || past.marks.is_empty()).map(|(solid, recognised)| {
                patch(
                    solid,
                    Edit { old: &Feature::formulas(&recognised.features), new: &new },
                    &library,
                    solid.tolerance,
                )
            });
        let part = match patched {
            Some(Ok(reshaping)) => reshaping.new,
            Some(Err(cause)) if !is_whole => return Err(self.error(cause)),
            _ => Cells::of_features(name, &new, Some(&library)).map_err(|cause| self.error(cause))?.part,
        };
        let mut keys = part.keys.clone();
        for (point, own) in &past.marks {
            let p = Vec3::from(*point);
            let is_on = |face: &usize| {
                part.region(*face).is_some_and(|it| {
                    it.bounds.reaches(p, part.tolerance)
                        && it.surface.distance(p).abs() <= 4.0 * part.tolerance
                        && it.contains(p)
                })
            };
            part.faces().find(is_on).into_iter().for_each(|face| keys[face].clone_from(own));
        }
        Ok(Part::new(part.solid.clone(), keys, part.tolerance).into())
    }
}

/// No design has the bounded volumes, which stay as they were recognised.
fn with_bounded(mut features: Vec<Feature>, recognised: Option<&(Arc<ViewDocument>, bool)>) -> Vec<Feature> {
    for old in recognised.iter().flat_map(|(it, _)| &it.features).filter(|feature| feature.is_bounded()) {
        match (features.iter_mut().find(|own| own.name == old.name), old.shapes.is_empty()) {
            (Some(host), false) => host.shapes.bounded.clone_from(&old.shapes.bounded),
            (Some(_), true) => features.push(old.clone().named(format!("{}_bounded", old.name))),
            (None, true) => features.push(old.clone()),
            (None, false) => {}
        }
    }
    features
}
