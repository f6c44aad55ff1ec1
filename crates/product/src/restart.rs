//! Starting again from a solid that an operation has changed directly: every view is recognised on it, and its
//! features keep their names.

use std::sync::Arc;

use refeature_carrying::lost_names;
use refeature_cellular::Nature;
use refeature_conversion::Watch;
use refeature_features::Feature;
use refeature_geometry::{Solid, map_slow_in_parallel};
use refeature_modelling::Entity;

use crate::part::Part;
use crate::state::State;
use crate::{Error, FaceKey, Restart, Result, Step, View, fingerprint};

fn fingerprint_of(numbers: &[f64]) -> String {
    fingerprint([&Vec::from_iter(numbers.iter().flat_map(|number| (number + 0.0).to_le_bytes()))[..]])
}

impl Restart {
    pub(crate) fn new(solid: &Solid, keys: Vec<Vec<FaceKey>>, tolerance: f64) -> Self {
        let (solid, (before, after)) = (solid.to_numbers(), Default::default());
        Self { fingerprint: fingerprint_of(&solid), solid: solid.into(), tolerance, keys: keys.into(), before, after }
    }

    pub(crate) fn part(&self, name: &str) -> Result<Part> {
        let solid =
            (fingerprint_of(&self.solid) == self.fingerprint).then(|| Solid::from_numbers(&self.solid)).flatten();
        let solid = solid.ok_or_else(|| Error::new(name, "it is damaged: its edited solid cannot be read"))?;
        let mut part = Part::of_solid(name, &solid, self.tolerance)?;
        part.aliases = Some(self.keys.clone());
        Ok(part)
    }
}

impl View {
    /// Whether it says no more than recognising it again would: no person has tied its features to anything.
    fn is_free(&self) -> bool {
        let is_free = |entity: &Entity| match entity {
            Entity::Feature(feature) => {
                let is_tie = |key: &String| {
                    let value =
                        feature.settings.get(key).map_or("", |value| value.split(" from ").next().unwrap_or(value));
                    value.split(|c: char| !c.is_alphanumeric() && c != '_').any(|word| self.design.contains_key(word))
                };
                !["of", "forbid"].iter().any(|key| feature.settings.contains_key(*key))
                    && !feature.edited.keys().any(is_tie)
            }
            _ => false,
        };
        !self.is_written() && self.design.values().all(is_free)
    }
}

impl State {
    /// Whether the views can be recognised again without losing anything that a person has said.
    pub fn can_restart(&self) -> bool {
        let can = |view: &View| view.is_free() && view.choices.recogniser(&view.name).is_ok();
        !self.is_held() && self.record.views.iter().all(can)
    }

    /// The state in which a step has made the part another one. `features` are those that its view is to have, if known.
    pub fn restarted(&self, mut step: Step, restart: Restart, features: Option<&[Feature]>) -> Result<Self> {
        let source = restart.part(&self.name)?;
        let lumps = |part: &Part| {
            let cells = part.model.cells().map(|(cell, _)| cell);
            part.model
                .components(cells.filter(|&cell| part.model.nature(cell, part.source) == Nature::Additive).collect())
                .len()
        };
        if lumps(&source) > lumps(self.part()?) {
            return Err(self.error("the part would fall into pieces"));
        }
        let (edited, mut record) = (step.view.clone(), self.record.clone());
        step.restart = Some(Restart { before: record.standing(), ..restart });
        record.log.truncate(record.done);
        record.log.push(Arc::new(step));
        (record.done, record.keeper, record.tolerance) = (record.done + 1, String::new(), source.model.tolerance());
        record.views.iter_mut().for_each(|view| view.design = Arc::default());
        let mut new = Self {
            source: source.into(),
            given: self.given.clone(),
            pmi: self.pmi.clone(),
            ..Self::new(&self.name, record)
        };
        let views = new.record.views.clone();
        let recognise = |view: &View| {
            let earlier = features.filter(|_| view.name == edited).unwrap_or(&self.document(&view.name)?.features);
            new.recognise(&view.name, &view.choices, earlier, &Watch::default())
        };
        for (recognised, view) in map_slow_in_parallel(&views, recognise).into_iter().zip(views.clone()) {
            let (name, old) = (view.name.clone(), self.document(&view.name)?);
            new.keep(view, recognised?);
            let yields = self.view(&edited)?.0.strength < self.view(&name)?.0.strength;
            if old.consistent && !new.document(&name)?.consistent && !yields {
                return Err(self.error(format!("no class of the {name} view would explain all of the changed part")));
            }
            let earlier = features.filter(|_| name == edited).unwrap_or(&old.features);
            if let Some(lost) = lost_names(earlier, &new.document(&name)?.features).filter(|_| features.is_none()) {
                return Err(
                    self.error(format!("the {name} view would have to be read otherwise, without {}", lost.join(", ")))
                );
            }
        }
        new.check_export(&edited)?;
        let after = new.record.standing();
        let restart = new.record.log.last_mut().and_then(|step| Arc::make_mut(step).restart.as_mut());
        restart.into_iter().for_each(|restart| restart.after = after.clone());
        Ok(new)
    }
}
