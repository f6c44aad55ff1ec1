//! Which of the old part's faces each face is, once cells have been cut away or filled.

use std::collections::{BTreeMap, BTreeSet};
use std::mem::discriminant;

use petgraph::unionfind::UnionFind;
use refeature_cellular::{CellFace, FaceId, UNLABELLED};
use refeature_features::Library;
use refeature_geometry::{Region, Vec3, intersect};
use rustc_hash::FxHashMap;

use crate::{Cells, Edit, FaceKey, FeatureFace, Makers, REACH};

/// The cosine within which a flat face that has moved still looks the same way.
const SAME_WAY: f64 = 0.9;

#[derive(Clone, Default, PartialEq)]
pub(crate) struct Origin {
    pub parents: Vec<usize>,
    pub keys: Vec<FaceKey>,
}

/// An old face that a new piece may be. Both are made by one feature.
struct Pair {
    old: usize,
    piece: usize,
    is_same_face: bool,
    /// From 0 to 1.
    nearness: f64,
}

struct Lineage<'a> {
    cells: &'a Cells,
    /// The pieces of the new boundary, from inside.
    pieces: Vec<CellFace>,
    places: FxHashMap<FaceId, usize>,
    /// For each piece.
    parents: Vec<Vec<usize>>,
    /// The old faces that no piece is yet.
    lost: BTreeSet<usize>,
}

/// Labels the pieces of the part's boundary, so that those of one face have one label. Returns each label's origin.
pub(crate) fn label(cells: &mut Cells, edit: Edit, library: &Library) -> Vec<Origin> {
    let mut lineage = Lineage::new(cells);
    let makers = Makers::new(edit.new.iter(), cells.model.tolerance());
    let (same, alike) = lineage.pairs(edit, &makers).into_iter().partition(|pair| pair.is_same_face);
    lineage.settle(same);
    lineage.continue_faces();
    lineage.settle(alike);
    let origin = |(piece, parents): (usize, &Vec<usize>)| {
        let mut keys: BTreeSet<FaceKey> = parents.iter().flat_map(|&it| cells.part.keys[it].clone()).collect();
        if parents.is_empty() {
            let (p, normal) = lineage.probe(piece);
            keys.extend(makers.at(p, normal).next().map(|maker| maker.key(Some(library))));
        }
        Origin { parents: parents.clone(), keys: keys.into_iter().collect() }
    };
    let origins: Vec<Origin> = lineage.parents.iter().enumerate().map(origin).collect();
    let mut faces = UnionFind::new(origins.len());
    for piece in 0..origins.len() {
        for other in lineage.beside(piece) {
            if origins[piece] == origins[other] && !faces.equiv(piece, other) && lineage.goes_on(piece, other) {
                faces.union(piece, other);
            }
        }
    }
    let places = lineage.places;
    cells.model.relabel(cells.solid, |face, _| faces.find(places[&face]) as u64);
    origins
}

impl<'a> Lineage<'a> {
    fn new(cells: &'a Cells) -> Self {
        let pieces = cells.model.shape_boundary(cells.solid);
        let places = pieces.iter().map(|side| side.face).zip(0..).collect();
        let parent = |side: &CellFace| cells.face_of(side.face).filter(|&face| face as u64 != UNLABELLED);
        let parents: Vec<Vec<usize>> = pieces.iter().map(|side| Vec::from_iter(parent(side))).collect();
        let mut lost: BTreeSet<usize> = cells.part.faces().collect();
        parents.iter().flatten().for_each(|face| _ = lost.remove(face));
        Self { cells, pieces, places, parents, lost }
    }

    fn region(&self, piece: usize) -> &'a Region {
        &self.cells.model.face(self.pieces[piece].face).region
    }

    /// A point of a piece, and the normal there that points into the air.
    fn probe(&self, piece: usize) -> (Vec3, Vec3) {
        let p = self.region(piece).inner_point();
        (p, self.region(piece).surface.normal(p) * if self.pieces[piece].front { -1.0 } else { 1.0 })
    }

    fn beside(&self, piece: usize) -> impl Iterator<Item = usize> {
        let model = &self.cells.model;
        let faces = model.face(self.pieces[piece].face).edges().flat_map(|edge| model.edge(edge).faces());
        faces.filter_map(|face| self.places.get(&face).copied()).filter(move |&other| other != piece)
    }

    /// Whether two pieces lie on one surface, with the air on the same side.
    fn goes_on(&self, piece: usize, other: usize) -> bool {
        let same = intersect::coincide(self.region(piece), self.region(other), REACH * self.cells.model.tolerance());
        same == Some(self.pieces[piece].front == self.pieces[other].front)
    }

    /// Each lost face with each new piece that its feature makes on the same kind of surface.
    fn pairs(&self, edit: Edit, after: &Makers) -> Vec<Pair> {
        let old = &self.cells.part;
        let before = Makers::new(edit.old.iter(), self.cells.model.tolerance());
        let mut lost: BTreeMap<&str, Vec<(usize, &Region, FeatureFace)>> = BTreeMap::new();
        for (face, region) in self.lost.iter().filter_map(|&face| Some((face, old.region(face)?))) {
            let mut seen = BTreeSet::new();
            for maker in region.samples().into_iter().flat_map(|p| before.at(p, old.normal(face, p))) {
                if seen.insert((&maker.feature.name, maker.basic, maker.face)) {
                    lost.entry(&maker.feature.name).or_default().push((face, region, maker));
                }
            }
        }
        let mut pairs = Vec::new();
        for piece in (0..self.pieces.len()).filter(|&piece| self.parents[piece].is_empty()) {
            let (new, (p, normal)) = (self.region(piece), self.probe(piece));
            for maker in after.at(p, normal) {
                for &(face, region, earlier) in lost.get(maker.feature.name.as_str()).into_iter().flatten() {
                    // A feature that is drawn otherwise numbers its faces otherwise.
                    let is_same_face = earlier.feature.class == maker.feature.class
                        && (earlier.basic, earlier.face) == (maker.basic, maker.face);
                    let is_turned = new.surface.is_plane() && old.normal(face, p).dot(&normal) < SAME_WAY;
                    if discriminant(&new.surface) == discriminant(&region.surface) && (is_same_face || !is_turned) {
                        let shift = maker.feature.bounds().centre() - earlier.feature.bounds().centre();
                        let apart = (new.bounds.centre() - region.bounds.centre() - shift).norm();
                        let nearness = 1.0 / (1.0 + apart / new.bounds.diagonal());
                        pairs.push(Pair { old: face, piece, is_same_face, nearness });
                    }
                }
            }
        }
        pairs
    }

    /// Each new piece is its nearest old face. An old face that is then left over has become part of its nearest piece.
    fn settle(&mut self, mut pairs: Vec<Pair>) {
        pairs.retain(|pair| self.parents[pair.piece].is_empty() && self.lost.contains(&pair.old));
        pairs.sort_by(|a, b| b.nearness.total_cmp(&a.nearness));
        for pair in &pairs {
            if self.parents[pair.piece].is_empty() {
                self.parents[pair.piece].push(pair.old);
                self.lost.remove(&pair.old);
            }
        }
        for pair in pairs {
            if self.lost.remove(&pair.old) {
                self.parents[pair.piece].push(pair.old);
            }
        }
    }

    /// A new piece that goes on from a face, in its surface, is more of that face.
    fn continue_faces(&mut self) {
        let mut waiting: Vec<usize> = (0..self.pieces.len()).filter(|&it| self.parents[it].is_empty()).collect();
        while let Some(piece) = waiting.pop() {
            let known = self.beside(piece).find(|&it| !self.parents[it].is_empty() && self.goes_on(piece, it));
            if let Some(known) = known.filter(|_| self.parents[piece].is_empty()) {
                self.parents[piece] = self.parents[known].clone();
                waiting.extend(self.beside(piece).filter(|&other| self.parents[other].is_empty()));
            }
        }
    }
}
