//! What is said of the part's faces: by the file that it came from, and by the attributes of any view's features.

use std::collections::{BTreeMap, BTreeSet};

use refeature_cellular::FaceId;
use refeature_features::Feature;
use refeature_geometry::{Region, Surface, small};
use refeature_planning::wishes::{PLAIN, THREAD};
use refeature_standards::{Annotation, Thread};
use refeature_step::Pmi;

use crate::overlay::Overlay;
use crate::state::State;
use crate::{FaceKey, Result, ViewDocument};

/// The attributes that are about faces, or about the whole part.
const SAID: [&str; 5] = ["tolerance", "thread", "finish", "note", "material"];

/// The faces of a part's boundary in an overlay, by their keys.
pub(crate) type Faces = BTreeMap<FaceKey, Vec<FaceId>>;

pub(crate) fn keys<'a>(numbers: &'a [u64], names: &'a [String]) -> impl Iterator<Item = FaceKey> + 'a {
    numbers.iter().copied().map(FaceKey::Entity).chain(names.iter().cloned().map(FaceKey::Made))
}

impl State {
    /// Those of the source that are about its solid.
    pub fn pmi(&self) -> Result<&Pmi> {
        self.pmi.or(|| Ok(self.step_file()?.map(|file| file.pmi_of(self.solid_index())).unwrap_or_default()))
    }

    pub fn faces_by_key(&self, overlay: &Overlay) -> Result<Faces> {
        let (part, mut faces) = (self.part()?, Faces::new());
        for side in overlay.model.boundary(overlay.source) {
            part.keys(&overlay.model, side.face)
                .into_iter()
                .for_each(|key| faces.entry(key).or_default().push(side.face));
        }
        Ok(faces)
    }

    /// Gives a view all the product's annotations. Its features must have their faces.
    pub fn annotate(&self, document: &mut ViewDocument, overlay: &Overlay) -> Result<()> {
        let others = self.record.views.iter().filter(|view| view.name != document.view && !self.is_stale(view));
        let mut speakers: Vec<Feature> = document.features.iter().filter(|it| speaks(it)).cloned().collect();
        for view in others.filter(|view| self.outline(&view.name).is_ok_and(|it| it.features.iter().any(speaks))) {
            let mut other = self.outline(&view.name)?.clone();
            if view.is_declared() {
                crate::verdict::survey(&mut other, self.part()?, self.overlay(&view.name)?);
            }
            speakers.extend(other.features.into_iter().filter(speaks));
        }
        document.annotations.clone_from(&self.pmi()?.annotations);
        if speakers.is_empty() && document.annotations.is_empty() {
            return Ok(());
        }
        let faces = self.faces_by_key(overlay)?;
        let region = |key: &FaceKey| Some(&*overlay.model.face(*faces.get(key)?.first()?).region);
        let mut seen = BTreeSet::new();
        let said = speakers.iter().flat_map(|feature| said_by(feature, &region));
        document.annotations.extend(said.filter(|it| seen.insert(format!("{it:?}"))));
        let mut owners: BTreeMap<FaceKey, Vec<usize>> = BTreeMap::new();
        for (index, feature) in document.features.iter().enumerate() {
            keys(&feature.faces, &feature.made_faces).for_each(|key| owners.entry(key).or_default().push(index));
        }
        for annotation in &mut document.annotations {
            let own: Vec<FaceKey> = keys(&annotation.faces, &annotation.made_faces).collect();
            let features = BTreeSet::from_iter(own.iter().filter_map(|key| owners.get(key)).flatten());
            annotation.features = features.into_iter().map(|&index| document.features[index].name.clone()).collect();
            annotation.actual = actual(annotation, &own.iter().filter_map(region).collect::<Vec<_>>());
        }
        Ok(())
    }
}

fn speaks(feature: &Feature) -> bool {
    feature.attributes.iter().any(is_said)
}

fn is_said((key, text): &(String, String)) -> bool {
    SAID.contains(&key.as_str()) && (key.as_str(), text.as_str()) != (THREAD, PLAIN)
}

fn said_by<'a>(feature: &Feature, region: &dyn Fn(&FaceKey) -> Option<&'a Region>) -> Vec<Annotation> {
    let all: Vec<FaceKey> = keys(&feature.faces, &feature.made_faces).collect();
    let diameter = feature.parameter("diameter");
    let is_bore = |key: &&FaceKey| match (region(key).map(|it| &it.surface), diameter) {
        (Some(Surface::Cylinder { radius, .. }), Some(diameter)) => (2.0 * radius / diameter - 1.0).abs() < small::NEAR,
        _ => false,
    };
    let bore = Some(Vec::from_iter(all.iter().filter(is_bore).cloned())).filter(|bore| !bore.is_empty());
    let said = |(key, text): &(String, String)| {
        let size = || match diameter {
            Some(diameter) => Annotation::of_size("diameter", diameter, text),
            None => Annotation::of_size("distance", feature.parameter("width").or(feature.parameter("depth"))?, text),
        };
        let mut said = Annotation::new(if key == "tolerance" { "note" } else { key });
        match (key.as_str(), size(), Thread::named(text)) {
            ("tolerance", Some(size), _) => said = size,
            ("thread", _, Some(thread)) => said.name = Some(thread.name),
            _ => said.text = Some(text.clone()),
        }
        let faces = match key.as_str() {
            "material" => &[][..],
            "tolerance" | "thread" => bore.as_ref().unwrap_or(&all),
            _ => &all,
        };
        said.faces = faces.iter().filter_map(FaceKey::number).collect();
        said.made_faces = faces.iter().cloned().filter_map(FaceKey::into_name).collect();
        said
    };
    feature.attributes.iter().filter(|attribute| is_said(attribute)).map(said).collect()
}

/// The size of some faces, where there is no doubt about what is meant. Of several, it is the furthest from nominal.
fn actual(annotation: &Annotation, faces: &[&Region]) -> Option<f64> {
    let off = |size: &f64| (size - annotation.value.unwrap_or_default()).abs();
    let radii = || faces.iter().map(|face| refeature_tweak::tube_radius(&face.surface)).collect::<Option<Vec<f64>>>();
    let sizes = match annotation.kind.as_str() {
        "diameter" => radii()?.into_iter().map(|radius| 2.0 * radius).collect(),
        "radius" => radii()?,
        "distance" => {
            let across = faces.iter().find(|face| face.surface.is_plane())?.surface.frame()?.z;
            let level = |face: &&Region| match face.surface {
                Surface::Plane(frame) if frame.z.cross(&across).norm() < small::NEAR => Some(frame.origin.dot(&across)),
                Surface::Cylinder { frame, .. } if frame.z.dot(&across).abs() < small::NEAR => {
                    Some(frame.origin.dot(&across))
                }
                _ => None,
            };
            let mut levels = faces.iter().map(level).collect::<Option<Vec<f64>>>()?;
            levels.sort_by(f64::total_cmp);
            levels.dedup_by(|a, b| (*a - *b).abs() < small::NEAR);
            if let [low, high] = levels[..] { vec![high - low] } else { return None }
        }
        _ => return None,
    };
    sizes.into_iter().max_by(|a, b| off(a).total_cmp(&off(b)))
}

/// A warning for each toleranced size that an edit has changed, and left outside its limits.
pub(crate) fn exceeded(old: &ViewDocument, new: &ViewDocument) -> Vec<String> {
    let warning = |now: &Annotation| {
        let is_same = |old: &&Annotation| (&old.kind, old.value, &old.faces) == (&now.kind, now.value, &now.faces);
        let [before, actual] = [old.annotations.iter().find(is_same)?.actual?, now.actual?];
        let (features, callout) = (now.features.join(", "), now.callout(1.0));
        ((before - actual).abs() > small::NEAR).then(|| format!("{features} is now {actual:.3}, outside its {callout}"))
    };
    new.annotations.iter().filter(|annotation| annotation.is_exceeded()).filter_map(warning).collect()
}
