//! What a person says of a recognised feature besides its shape. It belongs to the product, and hangs on face keys.

use refeature_carrying::{FaceKey, Part, keys_of};
use refeature_features::Feature;
use refeature_geometry::{Surface, small};
use serde::{Deserialize, Serialize};

use crate::ViewDocument;
use crate::state::State;

/// An attribute of a feature, such as its tolerance.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Remark {
    /// Where it was said. It shows there as an attribute, and in every view as an annotation.
    pub view: String,
    pub feature: String,
    pub key: String,
    pub text: String,
    /// It has none if it is about the whole part.
    pub faces: Vec<FaceKey>,
}

impl Remark {
    /// A tolerance or a thread is about a feature's bore, if it has one, and a material about no face.
    pub(crate) fn new(view: &str, feature: &Feature, (key, text): (&str, &str), part: &Part) -> Self {
        let all: Vec<FaceKey> = keys_of(&feature.faces, &feature.made_faces).collect();
        let is_bore = |face: &usize| match (part.surface(*face), feature.parameter("diameter")) {
            (Surface::Cylinder { radius, .. }, Some(diameter)) => (2.0 * radius / diameter - 1.0).abs() < small::NEAR,
            _ => false,
        };
        let bore = Vec::from_iter(all.iter().filter(|key| part.with_key(key).iter().any(is_bore)).cloned());
        let faces = match key {
            "material" => Vec::new(),
            "tolerance" | "thread" if !bore.is_empty() => bore,
            _ => all,
        };
        Self { view: view.to_owned(), feature: feature.name.clone(), key: key.to_owned(), text: text.to_owned(), faces }
    }

    /// The place of the feature that has it now: the one that it was said of, or else the one with most of its faces.
    pub(crate) fn holder(&self, features: &[Feature]) -> Option<usize> {
        let shared = |it: &Feature| keys_of(&it.faces, &it.made_faces).filter(|key| self.faces.contains(key)).count();
        let named = features.iter().position(|feature| feature.name == self.feature);
        if self.faces.is_empty() {
            return named.or(Some(0).filter(|_| self.key == "material"));
        }
        let most = || (0..features.len()).rev().max_by_key(|&place| shared(&features[place]));
        named.into_iter().chain(most()).find(|&place| shared(&features[place]) > 0)
    }

    /// Whether it says the same kind of thing of the same faces, so that one takes the other's place.
    pub(crate) fn replaces(&self, other: &Self) -> bool {
        let is_same_feature = self.view == other.view && self.feature == other.feature;
        let has_its_faces = other.faces.iter().all(|key| self.faces.contains(key));
        let is_same_place = has_its_faces && (!other.faces.is_empty() || self.key == "material");
        self.key == other.key && (is_same_feature || is_same_place)
    }
}

impl State {
    pub(crate) fn with_attributes(&self, outline: &ViewDocument) -> ViewDocument {
        let mut outline = outline.clone();
        for remark in self.snapshot.said.remarks.iter().filter(|remark| remark.view == outline.view) {
            let Some(place) = remark.holder(&outline.features) else { continue };
            // A planner's choice is there already, and goes first.
            if outline.features[place].attribute(&remark.key).is_none() {
                outline.features[place].attributes.push((remark.key.clone(), remark.text.clone()));
            }
        }
        outline
    }

    /// Those that the product keeps, and those that a written design's features or a planner's choices come to.
    pub(crate) fn remarks(&self) -> crate::Result<Vec<Remark>> {
        let mut remarks = self.snapshot.said.remarks.clone();
        for view in self.current_views() {
            let stored = self.reading(&view.name)?.outline.as_deref();
            let own = stored.map_or_else(|| self.outline(&view.name), Ok)?;
            if own.features.iter().all(|feature| feature.attributes.is_empty()) {
                continue;
            }
            let features = if stored.is_some() { (&own.features).into() } else { self.surveyed(&view.name)? };
            for feature in features.iter() {
                for (key, text) in &feature.attributes {
                    let remark = Remark::new(&view.name, feature, (key, text), self.part()?);
                    remarks.retain(|other| view.is_written || !remark.replaces(other));
                    remarks.push(remark);
                }
            }
        }
        Ok(remarks)
    }
}
