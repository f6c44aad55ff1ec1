//! The part itself: a solid whose faces have keys.

use std::collections::BTreeMap;
use std::sync::OnceLock;

use refeature_features::Feature;
use refeature_geometry::{Region, Solid, Surface, Vec3};
use serde::{Deserialize, Serialize};

use crate::{FaceKey, keys_of};

#[derive(Serialize, Deserialize)]
pub struct Part {
    /// Each face has its place as its label.
    pub solid: Solid,
    pub keys: Vec<Vec<FaceKey>>,
    pub tolerance: f64,
    #[serde(skip)]
    derived: Derived,
}

#[derive(Default)]
struct Derived {
    regions: OnceLock<Vec<OnceLock<Option<Region>>>>,
    by_key: OnceLock<BTreeMap<FaceKey, Vec<usize>>>,
    /// For each edge, the faces that run along it.
    users: OnceLock<Vec<Vec<usize>>>,
    hashes: OnceLock<Vec<u64>>,
}

impl Part {
    pub fn new(mut solid: Solid, keys: Vec<Vec<FaceKey>>, tolerance: f64) -> Self {
        for (label, face) in (0..).zip(&mut solid.faces) {
            face.label = label;
        }
        Self { solid, keys, tolerance, derived: Derived::default() }
    }

    /// Of a solid whose faces are labelled with their entity numbers.
    pub fn imported(solid: Solid, tolerance: f64) -> Self {
        let keys = solid.faces.iter().map(|face| vec![FaceKey::Entity(face.label)]).collect();
        Self::new(solid, keys, tolerance)
    }

    pub fn faces(&self) -> std::ops::Range<usize> {
        0..self.keys.len()
    }

    pub fn surface(&self, face: usize) -> &Surface {
        &self.solid.faces[face].surface
    }

    /// None for a face whose edges bound nothing.
    pub fn region(&self, face: usize) -> Option<&Region> {
        let regions = self.derived.regions.get_or_init(|| self.faces().map(|_| OnceLock::new()).collect());
        regions[face].get_or_init(|| Region::of_solid_face(&self.solid, &self.solid.faces[face]).ok()).as_ref()
    }

    /// The normal that points into the air.
    pub fn normal(&self, face: usize, p: Vec3) -> Vec3 {
        self.surface(face).normal(p) * if self.solid.faces[face].outward { 1.0 } else { -1.0 }
    }

    /// The greatest of `direction · p` over some faces.
    pub fn reach(&self, faces: impl Iterator<Item = usize>, direction: Vec3) -> Option<f64> {
        faces.filter_map(|face| self.region(face)).map(|region| region.span(direction).1).reduce(f64::max)
    }

    pub fn with_key(&self, key: &FaceKey) -> &[usize] {
        let index = || {
            let mut faces = BTreeMap::<FaceKey, Vec<usize>>::new();
            for (face, keys) in self.keys.iter().enumerate() {
                keys.iter().for_each(|key| faces.entry(key.clone()).or_default().push(face));
            }
            faces
        };
        self.derived.by_key.get_or_init(index).get(key).map_or(&[], Vec::as_slice)
    }

    /// The faces that a feature lists, in order.
    pub fn faces_of(&self, feature: &Feature) -> Vec<usize> {
        let keys = keys_of(&feature.faces, &feature.made_faces);
        sorted(keys.flat_map(|key| self.with_key(&key)).copied().collect())
    }

    /// The other faces that share an edge with some, which must be in order.
    pub fn beside(&self, faces: &[usize]) -> Vec<usize> {
        let index = || {
            let mut users = vec![Vec::new(); self.solid.edges.len()];
            for (place, face) in self.solid.faces.iter().enumerate() {
                face.boundary.iter().for_each(|&(edge, _)| users[edge].push(place));
            }
            users
        };
        let users = self.derived.users.get_or_init(index);
        let edges = faces.iter().flat_map(|&face| &self.solid.faces[face].boundary);
        let across = edges.flat_map(|&(edge, _)| &users[edge]).copied();
        sorted(across.filter(|other| faces.binary_search(other).is_err()).collect())
    }

    /// For each face, the very same one in another part, if that has it.
    pub fn same_faces(&self, other: &Self) -> Vec<Option<usize>> {
        let theirs: rustc_hash::FxHashMap<u64, usize> = other.hashes().iter().copied().zip(0..).collect();
        self.hashes().iter().map(|hash| theirs.get(hash).copied()).collect()
    }

    fn hashes(&self) -> &[u64] {
        self.derived.hashes.get_or_init(|| self.solid.face_hashes())
    }
}

fn sorted(mut faces: Vec<usize>) -> Vec<usize> {
    faces.sort_unstable();
    faces.dedup();
    faces
}
