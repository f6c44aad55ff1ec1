//! A view's features, while one decision after another is made on them.

use std::collections::BTreeMap;

use refeature_carrying::{FaceKey, keys_of};
use refeature_cellular::Nature;
use refeature_conversion::{DataView, Part, Reader};
use refeature_features::{Feature, did_you_mean};
use refeature_modelling::{Decision, NONE};
use refeature_planning::Unmet;
use refeature_planning::wishes::{DIRECTION, SETUP, read_choice};

use super::Decided;
use super::pieces::Reshaper;
use crate::state::State;
use crate::{Result, View};

type Outcome<T> = std::result::Result<T, String>;

pub(super) struct Draft {
    pub features: Vec<Feature>,
    recogniser: DataView,
    part: Part,
    /// What each merged feature was made of.
    members: BTreeMap<String, Vec<Feature>>,
    /// Of those that are no longer as the view's model has them.
    origins: BTreeMap<String, Vec<String>>,
}

fn faces(feature: &Feature) -> Vec<FaceKey> {
    keys_of(&feature.faces, &feature.made_faces).collect()
}

impl Draft {
    /// With some decisions made on a state that has none; and those that have lapsed. Given a `fault` of the cells, all
    /// but choices have.
    pub fn of<'a>(
        state: &State,
        view: &View,
        decisions: impl Iterator<Item = &'a Decided>,
        fault: Option<&str>,
    ) -> Result<(Self, Vec<Unmet>)> {
        let mut features = state.document(&view.name)?.features.clone();
        // Those hang on faces, and find their features again whatever becomes of these.
        features.iter_mut().for_each(|feature| feature.attributes.clear());
        let (recogniser, part) = (view.choices.recogniser(&view.name)?, state.faces()?);
        let mut draft = Self { features, recogniser, part, members: BTreeMap::new(), origins: BTreeMap::new() };
        let mut lapsed = Vec::new();
        for decided in decisions {
            let decision = decided.decision().ok_or_else(|| state.error("it is damaged: a decision cannot be read"))?;
            let found = decision.features().into_iter().zip(&decided.faces).map(|(name, own)| draft.find(name, own));
            let places: Outcome<Vec<usize>> = found.collect();
            let first = places.iter().flatten().next().map(|&place| draft.features[place].name.clone());
            let fault = fault.filter(|_| !matches!(decision, Decision::Choose(_)));
            let made = places.and_then(|at| fault.map_or_else(|| draft.make(&decision, &at), |it| Err(it.to_owned())));
            lapsed.extend(made.err().map(|cause| {
                let mut unmet = Unmet::default();
                (unmet.feature, unmet.reason) =
                    (first.unwrap_or_default(), format!("`{decision}` no longer holds: {cause}"));
                unmet
            }));
        }
        Ok((draft, lapsed))
    }

    pub fn origins(&self) -> impl Iterator<Item = (String, Vec<String>)> {
        self.origins.iter().map(|(name, own)| (name.clone(), own.clone()))
    }

    /// The feature that had a name and some faces: it has kept the name and any of them, or else most of them.
    fn find(&self, name: &str, had: &[FaceKey]) -> Outcome<usize> {
        let is_it = |it: &Feature| it.name == name && (had.is_empty() || faces(it).iter().any(|key| had.contains(key)));
        let by_faces = || {
            self.features.iter().position(|it| 2 * faces(it).iter().filter(|key| had.contains(key)).count() > had.len())
        };
        self.features.iter().position(is_it).or_else(by_faces).ok_or_else(|| format!("{name} is gone"))
    }

    /// Makes a new decision.
    pub fn decide(&mut self, mut decision: Decision) -> Outcome<Decided> {
        let place = |name: &str| {
            let hint = || did_you_mean(name, self.features.iter().map(|feature| &feature.name));
            let place = self.find(name, &[]).map_err(|_| format!("there is no feature {name}{}", hint()))?;
            let is_cut = self.features[place].nature == Nature::Subtractive;
            is_cut.then_some(place).ok_or_else(|| format!("{name} is the stock, and no cut"))
        };
        let places = decision.features().into_iter().map(place).collect::<Outcome<Vec<usize>>>()?;
        if let Decision::Split { at: Some(at), .. } = &mut decision {
            *at = super::pieces::anchored(&self.features[places[0]], at);
        }
        let faces = places.iter().map(|&place| faces(&self.features[place])).collect();
        let name = self.features[places[0]].name.clone();
        self.make(&decision, &places).map_err(|cause| format!("{name}: {cause}"))?;
        Ok(Decided { view: self.recogniser.name.clone(), operation: decision.to_string(), faces })
    }

    /// `places` are those of the features that it names.
    fn make(&mut self, decision: &Decision, places: &[usize]) -> Outcome<()> {
        let first = *places.first().ok_or("it names no feature")?;
        let (old, library) = (&self.features[first], &self.recogniser.library);
        let reshaper = || {
            let reader = Reader::new(&self.recogniser, &self.part).map_err(|error| error.to_string())?;
            Outcome::Ok(Reshaper { reader, library, tolerance: self.part.tolerance })
        };
        let origin = |it: &Feature| self.origins.get(&it.name).cloned().unwrap_or_else(|| vec![it.name.clone()]);
        let olds = Vec::from_iter(places.iter().map(|&place| self.features[place].clone()));
        let mut origins = Vec::from_iter(olds.iter().flat_map(origin));
        origins.dedup();
        let new = match decision {
            Decision::Choose(settings) => {
                return settings.iter().try_for_each(|(key, value)| choose(&mut self.features[first], key, value));
            }
            Decision::Reclassify { class, .. } => vec![reshaper()?.reclassified(old, class)?],
            Decision::Merge(_) => {
                let merged = reshaper()?.merged(&olds)?;
                self.members.insert(merged.name.clone(), olds.clone());
                vec![merged]
            }
            Decision::Split { at: None, .. } if self.members.contains_key(&old.name) => {
                let members = self.members.remove(&old.name).unwrap_or_default();
                members.iter().filter(|it| origins.contains(&it.name)).for_each(|it| _ = self.origins.remove(&it.name));
                self.features.splice(first..=first, members);
                return Ok(());
            }
            Decision::Split { at, .. } => {
                let is_free = |name: &String| self.features.iter().all(|feature| feature.name != *name);
                let letters = ('a'..='z').map(String::from).chain((27..).map(|number| format!("_{number}")));
                let names = letters.map(|letter| format!("{}{letter}", old.name)).filter(is_free);
                reshaper()?.split(old, at.as_deref())?.into_iter().zip(names).map(|(it, name)| it.named(name)).collect()
            }
        };
        self.origins.extend(new.iter().map(|feature| (feature.name.clone(), origins.clone())));
        self.features.splice(first..=first, new);
        self.features.retain(|feature| olds[1..].iter().all(|old| old.name != feature.name));
        Ok(())
    }
}

fn choose(feature: &mut Feature, path: &str, value: &str) -> Outcome<()> {
    let (_, key) = path.split_once('.').ok_or("write FEATURE.CHOICE=VALUE, such as hole1.thread=M6")?;
    let is_place = |key: &str| [DIRECTION, SETUP].contains(&key);
    let is_replaced = |(own, _): &(String, String)| own == key || is_place(own) && is_place(key);
    let chosen = match value {
        NONE if feature.attributes.iter().any(is_replaced) => None,
        NONE => return Err(format!("no {key} has been chosen for it")),
        _ => Some((key.to_owned(), read_choice(feature, key, value)?)),
    };
    feature.attributes.retain(|attribute| !is_replaced(attribute));
    feature.attributes.extend(chosen);
    Ok(())
}
