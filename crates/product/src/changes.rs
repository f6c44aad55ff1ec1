//! What an operation did to the features of a view.

use std::collections::HashMap;

use serde::Serialize;

use crate::{Feature, ViewDocument};

/// A feature that an operation added, removed or changed.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct FeatureChange {
    /// The view that it is in.
    pub view: String,
    /// Its name.
    pub feature: String,
    /// What happened to it, in words. Lengths are millimetres.
    pub change: String,
}

fn differences<T: PartialEq>(old: &[(String, T)], new: &[(String, T)], show: fn(&T) -> String) -> Vec<String> {
    let find = |pairs: &[(String, T)], key: &String| pairs.iter().find(|pair| pair.0 == *key).map(|pair| show(&pair.1));
    let keys: indexmap::IndexSet<&String> = new.iter().chain(old).map(|pair| &pair.0).collect();
    let difference = |key: &String| match (find(old, key), find(new, key)) {
        (old, new) if old == new => None,
        (Some(old), Some(new)) => Some(format!("{key} {old} -> {new}")),
        (_, Some(new)) => Some(format!("{key} {new}")),
        _ => Some(format!("no {key}")),
    };
    keys.into_iter().filter_map(difference).collect()
}

fn change(old: &Feature, new: &Feature) -> String {
    let mut parts = Vec::from_iter((old.class != new.class).then(|| format!("{} -> {}", old.class, new.class)));
    parts
        .extend(differences(&old.parameters, &new.parameters, |value| ((value * 1e4).round() / 1e4 + 0.0).to_string()));
    // A recognised feature has no placement written down, which is no change to it.
    if !old.placement.is_empty() && !new.placement.is_empty() {
        parts.extend(differences(&old.placement, &new.placement, String::clone));
    }
    parts.extend(differences(&old.attributes, &new.attributes, String::clone));
    if parts.is_empty() && has_moved(old, new) { "moved".to_owned() } else { parts.join(", ") }
}

/// One volume can be drawn in several frames, so it is the boxes round them that are compared.
fn has_moved(old: &Feature, new: &Feature) -> bool {
    let [old, new] = [old, new].map(Feature::bounds);
    (old.min - new.min).amax().max((old.max - new.max).amax()) > 1e-6 * old.diagonal()
}

pub(crate) fn between(old: &ViewDocument, new: &ViewDocument) -> Vec<FeatureChange> {
    let mut before: HashMap<&str, &Feature> = old.features.iter().map(|one| (one.name.as_str(), one)).collect();
    let mut changes = Vec::new();
    for feature in &new.features {
        let added = || format!("added, a {}", feature.class);
        changes.push((feature, before.remove(feature.name.as_str()).map_or_else(added, |old| change(old, feature))));
    }
    changes.extend(
        old.features.iter().filter(|one| before.contains_key(one.name.as_str())).map(|one| (one, "removed".to_owned())),
    );
    let changes = changes.into_iter().filter(|change| !change.1.is_empty());
    changes
        .map(|(feature, change)| FeatureChange { view: new.view.clone(), feature: feature.name.clone(), change })
        .collect()
}

/// What differs between two readings of one view: its features, and the volume that it leaves unexplained.
pub fn difference(old: &ViewDocument, new: &ViewDocument) -> Vec<FeatureChange> {
    let mut changes = between(old, new);
    let [before, after] = [old, new].map(|view| view.unexplained.iter().map(|region| region.volume).sum::<f64>() + 0.0);
    if (before - after).abs() > 1e-6 * before.max(after) {
        let (feature, change) = ("(unexplained)".to_owned(), format!("volume {before:.3} -> {after:.3}"));
        changes.push(FeatureChange { view: new.view.clone(), feature, change });
    }
    changes
}
