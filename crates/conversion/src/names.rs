//! Telling which features of one reading are those of another, so that they keep their names.

use refeature_features::Feature;
use refeature_geometry::{Bounds, small};

/// More than any distance and penalty, so that the same faces go before any other likeness.
const SAME_FACES: f64 = 1e9;

/// Gives each `new` feature the name of the `old` one that is most like it, or else a name that is not `in_use`.
/// The first of each is a base.
pub fn inherit_names(new: &mut [&mut Feature], old: &[Feature], in_use: &dyn Fn(&str) -> bool) {
    let boxes: Vec<Bounds> = old.iter().map(Feature::bounds).collect();
    let mut pairs = Vec::new();
    for (index, feature) in new.iter().enumerate() {
        let own = feature.bounds();
        for (known, other) in old.iter().enumerate().filter(|(_, other)| other.nature == feature.nature) {
            let size = own.diagonal() + boxes[known].diagonal();
            let distance = ((own.min - boxes[known].min).norm() + (own.max - boxes[known].max).norm()) / size;
            let same_size = |(name, value): &(String, f64)| {
                other.parameter(name).is_some_and(|known| (known - value).abs() <= small::SAME * size)
            };
            let only_moved = other.class == feature.class && feature.parameters.iter().all(same_size);
            // What has changed its family must be in much the same place, and comes after all that have not.
            let (reach, penalty) = match other.family == feature.family {
                true => (1.0, if other.class == feature.class { 0.0 } else { 0.1 }),
                false => (0.25, 2.0),
            };
            // Faces keep their numbers, so a feature that has just the same ones is the same, however far they have gone.
            let has_faces = !feature.faces.is_empty() || !feature.made_faces.is_empty();
            let has_its_faces = has_faces && feature.faces == other.faces && feature.made_faces == other.made_faces;
            // The bases are each other's, whatever has become of them.
            if index + known == 0 {
                pairs.push((f64::NEG_INFINITY, index, known));
            } else if has_its_faces {
                pairs.push((distance + penalty - SAME_FACES, index, known));
            } else if only_moved || own.overlaps(&boxes[known]) && distance < reach {
                pairs.push((distance + penalty, index, known));
            }
        }
    }
    pairs.sort_by(|(a, ..), (b, ..)| a.total_cmp(b));
    let (mut names, mut used) = (vec![None; new.len()], vec![false; old.len()]);
    for (_, index, known) in pairs {
        if names[index].is_none() && !std::mem::replace(&mut used[known], true) {
            names[index] = Some(old[known].name.clone());
        }
    }
    let mut taken: rustc_hash::FxHashSet<String> = old.iter().map(|feature| feature.name.clone()).collect();
    for (feature, name) in new.iter_mut().zip(names) {
        let numbered = (1..).map(|number| format!("{}{number}", feature.family));
        let mut choices = std::iter::once(feature.name.clone()).chain(numbered);
        let unused = || choices.find(|name| !name.is_empty() && !taken.contains(name) && !in_use(name));
        feature.name = name.or_else(unused).unwrap_or_default();
        taken.insert(feature.name.clone());
    }
}
