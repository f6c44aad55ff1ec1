//! The features that an edit can reach. Only those are solved, so its cost does not grow with the part.

use refeature_features::Feature;
use refeature_modelling::Operation;

use super::resolve::Setting;
use super::size_of;

/// The features that some settings or a removal can reach, the base first. None if that may be any of them.
pub(crate) fn scope(features: &[Feature], operations: &[Operation], tolerance: f64) -> Option<Vec<Feature>> {
    let places: rustc_hash::FxHashMap<&str, usize> = features.iter().map(|it| it.name.as_str()).zip(0..).collect();
    let mut edited = Vec::new();
    for operation in operations {
        match operation {
            Operation::Remove(names) => edited.extend(names.iter().map(|name| (places.get(name.as_str()), 0.0))),
            Operation::Set(settings) => {
                for setting in settings {
                    let setting = Setting::of(setting)?;
                    let place = places.get(setting.feature);
                    edited.push((place, (setting.number()? - size_of(&features[*place?], setting.key)?).abs()));
                }
            }
            _ => return None,
        }
    }
    let boxes: Vec<_> = features.iter().map(|feature| feature.bounds().grown(4.0 * tolerance)).collect();
    let mut is_in = vec![false; features.len()];
    let mut waiting = Vec::new();
    for (place, growth) in edited {
        is_in[*place?] = true;
        waiting.push((*place?, growth));
    }
    while let Some((place, growth)) = waiting.pop() {
        let reach = boxes[place].grown(growth);
        for other in 0..features.len() {
            if !is_in[other] && boxes[other].overlaps(&reach) {
                is_in[other] = true;
                // What is smaller may stand on it, and so move and reach others in turn.
                waiting.extend((boxes[other].diagonal() < boxes[place].diagonal()).then_some((other, growth)));
            }
        }
    }
    let near = features.iter().enumerate().filter(|&(place, _)| place == 0 || is_in[place]);
    Some(near.map(|(_, feature)| feature.clone()).collect())
}
