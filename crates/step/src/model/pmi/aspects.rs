//! Shape aspects: what an annotation is about, and the faces that that comes to.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::syntax::{Entity, Index, Value};

/// A pattern of a thousand holes has three thousand. More would let a short file ask for quadratic work.
const MAX_MEMBERS: usize = 10_000;

#[derive(Default)]
pub(super) struct Aspects {
    /// What each aspect, dimension or datum is made of: other aspects, and items of the shape.
    members: FxHashMap<u64, Vec<u64>>,
    /// The faces that each face, edge and surface stands for.
    faces: FxHashMap<u64, Vec<u64>>,
    /// The datums that rest on targets.
    targeted: FxHashSet<u64>,
    /// The aspects that are tied to a plane or a direction for their tolerances to hold in.
    directed: FxHashSet<u64>,
}

impl Aspects {
    /// Notes an entity, if it ties aspects to each other or to the shape.
    pub fn note(&mut self, entity: Entity) {
        let ids = |position| entity.at(position).iter().flat_map(Value::members).filter_map(|it| it.id()).collect();
        let is_datum = |position| entity.follow(&[position]).is_some_and(|aspect| aspect.name == b"DATUM");
        let (wholes, members): (Vec<u64>, Vec<u64>) = match entity.name {
            b"GEOMETRIC_ITEM_SPECIFIC_USAGE" | b"ITEM_IDENTIFIED_REPRESENTATION_USAGE" => (ids(2), ids(4)),
            b"SHAPE_ASPECT_RELATIONSHIP" | b"FEATURE_FOR_DATUM_TARGET_RELATIONSHIP" if is_datum(3) => (ids(3), ids(2)),
            b"SHAPE_ASPECT_RELATIONSHIP" | b"SHAPE_ASPECT_DERIVING_RELATIONSHIP" => (ids(2), ids(3)),
            // Writers disagree on which end is the target. A target has no other tie to a face, so both ways do.
            b"FEATURE_FOR_DATUM_TARGET_RELATIONSHIP" if is_target(entity, 3) => (ids(3), ids(2)),
            b"FEATURE_FOR_DATUM_TARGET_RELATIONSHIP" => (ids(2), ids(3)),
            _ => return,
        };
        if entity.name.ends_with(b"_RELATIONSHIP") {
            if is_datum(3) && is_target(entity, 2) {
                self.targeted.extend(&wholes);
            }
            if ["affected plane", "direction"].iter().any(|name| entity.string(0).starts_with(name)) {
                self.directed.extend(wholes.iter().chain(&members));
            }
        }
        wholes.into_iter().for_each(|whole| self.add(whole, &members));
    }

    pub fn add(&mut self, whole: u64, members: &[u64]) {
        self.members.entry(whole).or_default().extend(members);
    }

    pub fn find_faces(&mut self, index: &Index) {
        for face in index.entities().filter(|entity| entity.name == b"ADVANCED_FACE") {
            let rings = face
                .at(1)
                .iter()
                .flat_map(Value::entities)
                .filter_map(|bound| bound.follow(&[1])?.at(1))
                .collect::<Vec<_>>();
            let edges = rings.iter().flat_map(Value::entities).filter_map(|used| used.at(3)?.id());
            for item in edges.chain(face.at(2).and_then(|surface| surface.id())).chain([face.id]) {
                self.faces.entry(item).or_default().push(face.id);
            }
        }
    }

    pub fn has_targets(&self, datum: u64) -> bool {
        self.targeted.contains(&datum)
    }

    pub fn has_direction(&self, aspect: u64) -> bool {
        self.directed.contains(&aspect)
    }

    /// Edges stand for their faces only where an aspect names no face itself.
    pub fn faces(&self, aspect: u64) -> Vec<u64> {
        let (named, beside) = self.named_and_beside(aspect);
        if named.is_empty() { beside } else { named }.into_iter().collect()
    }

    pub fn names_only_edges(&self, aspect: u64) -> bool {
        let (named, beside) = self.named_and_beside(aspect);
        named.is_empty() && !beside.is_empty()
    }

    /// The faces that an aspect names, and those beside the edges that it names.
    fn named_and_beside(&self, aspect: u64) -> (BTreeSet<u64>, BTreeSet<u64>) {
        let (mut pending, mut seen) = (vec![aspect], FxHashSet::from_iter([aspect]));
        let (mut named, mut beside) = (BTreeSet::new(), BTreeSet::new());
        while let Some(next) = pending.pop().filter(|_| seen.len() <= MAX_MEMBERS) {
            match self.faces.get(&next).map(Vec::as_slice) {
                Some(&[face]) => _ = named.insert(face),
                faces => beside.extend(faces.unwrap_or_default()),
            }
            pending.extend(self.members.get(&next).into_iter().flatten().filter(|&&member| seen.insert(member)));
        }
        (named, beside)
    }
}

fn is_target(relationship: Entity, position: usize) -> bool {
    relationship.follow(&[position]).is_some_and(|aspect| aspect.name.windows(6).any(|word| word == b"TARGET"))
}
