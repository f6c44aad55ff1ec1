//! Faces that do not depend on the edit have not moved, and none is new without a cause.

use std::collections::BTreeSet;

use refeature_carrying::{Fate, FeatureFace, Makers};
use refeature_features::Interaction;
use refeature_geometry::Bounds;
use refeature_modelling::Violation;

use super::{Proof, broken};
use crate::Result;
use crate::edit::{Asked, Authored, Way, have_like_profiles};

pub(super) fn check(proof: &Proof) -> Result<Option<Violation>> {
    let reshaping = proof.reshaping;
    let may_move: BTreeSet<usize> = match (&proof.change.way, proof.authored) {
        (Way::Faces(moves), _) => moves.tweak.moving().into_iter().collect(),
        (_, Some(authored)) => within_reach(proof, authored),
        _ => BTreeSet::new(),
    };
    let has_moved = |face: &usize| matches!(reshaping.fates[*face], Fate::Moved(_) | Fate::Gone);
    // A hairline is within the tolerance of its neighbours, and any evaluation may close it up.
    let is_wide =
        |face: &usize| reshaping.old.region(*face).is_some_and(|it| it.half_width() > 4.0 * reshaping.new.tolerance);
    if let Some(face) = reshaping.old.faces().filter(has_moved).find(|face| !may_move.contains(face) && is_wide(face)) {
        let owner = proof.owner(face)?;
        let message = format!(
            "a face of {} would move too, although nothing ties it to the change",
            owner.as_deref().unwrap_or("the part")
        );
        return broken(Interaction::Geometric, owner, message);
    }
    let Some(authored) = proof.authored else {
        let message = "the part would get a face that nothing asks for".to_owned();
        return if reshaping.made.is_empty() { Ok(None) } else { broken(Interaction::Topologic, [], message) };
    };
    let makers = Makers::new(authored.new.iter(), reshaping.new.tolerance);
    for &face in &reshaping.made {
        let Some(p) = reshaping.new.region(face).map(|region| region.inner_point()) else { continue };
        let all = Vec::from_iter(makers.at(p, reshaping.new.normal(face, p)));
        let hidden = all.iter().map(|maker| was_hidden(proof, authored, maker)).collect::<Result<Vec<bool>>>()?;
        if let Some(maker) = all.first().filter(|_| hidden.iter().all(|&hidden| hidden)) {
            let name = &maker.feature.name;
            let message = format!("{name} cannot follow, and would leave a lip or a ledge where it is open now");
            let changed = authored.changed().chain(authored.removed()).map(|feature| feature.name.clone());
            return broken(Interaction::Topologic, [name.clone()].into_iter().chain(changed.take(3)), message);
        }
    }
    Ok(None)
}

/// The old faces that touch a volume which the recipes have changed.
fn within_reach(proof: &Proof, authored: &Authored) -> BTreeSet<usize> {
    let (old, fates) = (&proof.reshaping.old, &proof.reshaping.fates);
    let changed: BTreeSet<&str> = authored.changed().chain(authored.removed()).map(|it| it.name.as_str()).collect();
    let volumes = authored.old.iter().chain(&authored.new).filter(|feature| changed.contains(feature.name.as_str()));
    let boxes: Vec<Bounds> = volumes.map(|feature| feature.bounds().grown(4.0 * old.tolerance)).collect();
    // A new order of precedence changes no volume, and may change any face where two overlap.
    let is_reordered = boxes.is_empty();
    let is_touched = |face: usize| old.region(face).is_none_or(|it| boxes.iter().any(|own| own.overlaps(&it.bounds)));
    old.faces().filter(|&face| fates[face] != Fate::Same && (is_reordered || is_touched(face))).collect()
}

/// Whether a face of a recognised shape was only there to close its volume: it was nowhere on the part, its class does
/// not want it there, and the request has not asked for what would show it.
fn was_hidden(proof: &Proof, authored: &Authored, maker: &FeatureFace) -> Result<bool> {
    let (name, view) = (&maker.feature.name, &authored.view);
    let place = proof.old.outline(view)?.features.iter().position(|feature| feature.name == *name);
    let cells = proof.old.cells()?;
    let Some((place, shape)) = place.and_then(|place| Some((place, cells.laid(view).nth(place)??))) else {
        return Ok(false);
    };
    let old = &proof.old.outline(view)?.features[place];
    let adds = proof.change.asked.iter().any(|asked| matches!(asked, Asked::Present(_)));
    if place == 0 || adds || !authored.frozen.contains(name) || !have_like_profiles(old, maker.feature) {
        return Ok(false);
    }
    let library = proof.old.view(view)?.choices.library()?;
    let class = library.class(&old.class).filter(|_| old.shapes.len() == 1);
    let condition = class.and_then(|class| class.boundary.get(class.face_name(maker.face)?));
    let pieces = cells.model.face_extent(shape, maker.basic, maker.face.label());
    Ok(!condition.is_some_and(|it| it.on) && pieces.iter().all(|piece| cells.face_of(piece.face).is_none()))
}
