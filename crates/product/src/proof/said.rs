//! Every annotation and decision is on the faces that it was on.

use std::collections::BTreeSet;

use refeature_carrying::{FaceKey, keys_of};
use refeature_features::Interaction;
use refeature_modelling::Violation;

use super::{Proof, broken};
use crate::{Remark, Result};

pub(super) fn check(proof: &Proof) -> Result<Option<Violation>> {
    let (old, new, heirs) = (&proof.reshaping.old, &proof.reshaping.new, &proof.reshaping.heirs);
    let lasts = |key: &FaceKey| old.with_key(key).iter().any(|&face| !heirs[face].is_empty());
    let (before, after) = (proof.old.remarks()?, proof.new.remarks()?);
    let decided = proof.old.snapshot.said.decisions.iter().flat_map(|decided| decided.faces.concat());
    let annotated = proof.old.pmi()?.iter().flat_map(|it| keys_of(&it.faces, &it.made_faces));
    let keys: BTreeSet<FaceKey> =
        before.iter().flat_map(|it| it.faces.clone()).chain(decided).chain(annotated).collect();
    for key in keys {
        let faces: BTreeSet<usize> = old.with_key(&key).iter().flat_map(|&face| heirs[face].clone()).collect();
        if let Some(&face) = old.with_key(&key).first()
            && !faces.iter().all(|face| new.with_key(&key).contains(face))
        {
            let owner = proof.owner(face)?;
            let message =
                format!("what is said of {} would pass to another face", owner.as_deref().unwrap_or("a face"));
            return broken(Interaction::Geometric, owner, message);
        }
    }
    // What a written design says goes wherever its author takes it.
    let is_rewritten =
        |remark: &Remark| proof.old.view(&remark.view).is_ok_and(|it| it.is_written && it.name == proof.change.view);
    let says = |key: &String| {
        let given = proof.authored.into_iter().flat_map(|authored| &authored.attributes);
        proof.change.sayings.iter().map(|it| &it.key).chain(given.map(|(_, (key, _))| key)).any(|own| own == key)
    };
    for remark in before.iter().filter(|remark| !is_rewritten(remark) && !says(&remark.key)) {
        let lasting = Vec::from_iter(remark.faces.iter().filter(|key| lasts(key)));
        let is_it = |now: &Remark| {
            (&now.key, &now.text) == (&remark.key, &remark.text) && lasting.iter().all(|key| now.faces.contains(key))
        };
        if (remark.faces.is_empty() || !lasting.is_empty()) && !after.iter().any(is_it) {
            let Remark { feature, key, text, .. } = remark;
            return broken(
                Interaction::Geometric,
                [feature.clone()],
                format!("{feature} would lose its {key}, {text}"),
            );
        }
    }
    if proof.new.snapshot.said.decisions != proof.old.snapshot.said.decisions {
        return broken(Interaction::Geometric, [], "the planner's decisions would be lost".to_owned());
    }
    Ok(None)
}
