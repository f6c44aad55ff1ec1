//! Every chamfer and round lies on an edge between its own faces.

use refeature_carrying::{Fate, Part};
use refeature_features::Interaction;
use refeature_geometry::Vec3;
use refeature_modelling::Violation;
use refeature_tweak::{Tweak, tube_radius};

use super::{Proof, broken};
use crate::Result;
use crate::edit::Way;

/// In radians: a blend that misses its face by more is no longer tangent. Exported ones miss by a tenth of it.
const KINK: f64 = 0.02;

pub(super) fn check(proof: &Proof) -> Result<Option<Violation>> {
    let (old, fates) = (&proof.reshaping.old, &proof.reshaping.fates);
    // Only a face beside one that has moved or gone can have been left behind.
    let gone = Vec::from_iter(old.faces().filter(|&face| matches!(fates[face], Fate::Moved(_) | Fate::Gone)));
    let mut near = old.beside(&gone);
    near.retain(|&face| fates[face] != Fate::Gone);
    near.extend(gone.iter().filter(|&&face| fates[face] != Fate::Gone));
    if near.is_empty() {
        return Ok(None);
    }
    let own;
    let tweak = match &proof.change.way {
        Way::Faces(moves) => &moves.tweak,
        _ => {
            let Ok(tweak) = Tweak::new(&old.solid, old.tolerance) else { return Ok(None) };
            own = tweak;
            &own
        }
    };
    for face in near {
        for support in tweak.broken_faces(face) {
            if matches!(fates[support], Fate::Same | Fate::Trimmed) {
                continue;
            }
            let fault = if is_a_groove(proof, face, support) {
                "be left behind as a groove"
            } else if has_slipped(proof, face, support)? {
                "no longer lie on its edge"
            } else {
                continue;
            };
            let (own, under) = (proof.owner(face)?, proof.owner(support)?);
            let kind = if tube_radius(old.surface(face)).is_some() { "round" } else { "chamfer" };
            let subject = own.as_ref().map_or(format!("a {kind}"), |own| format!("the {kind} of {own}"));
            let cause = under.as_ref().map_or(String::new(), |under| format!(", once {under} has changed"));
            return broken(
                Interaction::Topologic,
                own.into_iter().chain(under),
                format!("{subject} would {fault}{cause}"),
            );
        }
    }
    Ok(None)
}

/// Whether a break now has a neighbour where its support was, that looks the other way: its own hidden side.
fn is_a_groove(proof: &Proof, face: usize, support: usize) -> bool {
    let (old, new) = (&proof.reshaping.old, &proof.reshaping.new);
    let is_hidden_side = |other: usize| {
        let Some(p) = new.region(other).map(|region| region.inner_point()) else { return false };
        old.surface(support).distance(p).abs() <= 4.0 * old.tolerance
            && old.normal(support, p).dot(&new.normal(other, p)) < 0.0
    };
    new.beside(&proof.reshaping.heirs[face]).into_iter().any(is_hidden_side)
}

/// Whether a support has moved from under a break that is still beside it.
fn has_slipped(proof: &Proof, face: usize, support: usize) -> Result<bool> {
    let (reshaping, heirs) = (proof.reshaping, &proof.reshaping.heirs);
    let Some(kink) = kink(&reshaping.new, &heirs[face], &heirs[support]) else { return Ok(false) };
    if tube_radius(reshaping.old.surface(face)).is_some() {
        return Ok(kink > KINK && is_a_break(proof, face)?);
    }
    Ok(reshaping.fates[face] == Fate::Trimmed && is_a_break(proof, face)?)
}

/// Whether the edited view had a face as a break of an edge, and not as a wall that only looks like one.
fn is_a_break(proof: &Proof, face: usize) -> Result<bool> {
    let features = proof.old.surveyed(proof.change.view)?;
    let mut breaks = features.iter().filter(|it| ["chamfer", "round", "fillet"].contains(&it.family.as_str()));
    Ok(breaks.any(|feature| proof.reshaping.old.faces_of(feature).contains(&face)))
}

/// The least angle at which some faces meet others, if they do.
fn kink(part: &Part, faces: &[usize], others: &[usize]) -> Option<f64> {
    let edges = |face: usize| part.solid.faces[face].boundary.iter().map(|&(edge, _)| edge);
    let mut angles = Vec::new();
    for (&face, &other) in faces.iter().flat_map(|face| others.iter().map(move |other| (face, other))) {
        for edge in edges(face).filter(|&edge| edges(other).any(|own| own == edge)) {
            let p: Vec3 = part.solid.edges[edge].segment.at(0.5);
            angles.push(part.normal(face, p).angle(&part.normal(other, p)));
        }
    }
    angles.into_iter().reduce(f64::min)
}
