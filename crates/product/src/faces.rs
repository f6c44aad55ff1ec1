//! Faces that last. A face's key is its STEP entity number, or the feature face that made it. It keeps that key when it
//! moves, its pieces share it, and a face that has taken in another has the keys of both.

use std::collections::{BTreeMap, BTreeSet};
use std::mem::discriminant;

use refeature_carrying::Edit;
use refeature_cellular::{CellFace, FaceId, Nature};
use refeature_features::{Feature, Library};
use refeature_geometry::{Bounds, Index, Location, Region, ShapeFace, Vec3, intersect};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use crate::part::Part;

/// In tolerances: how far a view's features may be from the faces of a part that another view's have made.
const REACH: f64 = 4.0;
/// The cosine within which a flat face that has moved still looks the same way.
const SAME_WAY: f64 = 0.9;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(untagged)]
pub enum FaceKey {
    Entity(u64),
    /// Such as `rib.top`.
    Made(String),
}

impl std::fmt::Display for FaceKey {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Self::Entity(number) => write!(formatter, "#{number}"),
            Self::Made(name) => formatter.write_str(name),
        }
    }
}

impl FaceKey {
    pub(crate) fn number(&self) -> Option<u64> {
        if let Self::Entity(number) = self { Some(*number) } else { None }
    }

    pub(crate) fn into_name(self) -> Option<String> {
        if let Self::Made(name) = self { Some(name) } else { None }
    }
}

/// The keys of the face that a point is on. This is how they are stored, since cells are not.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Mark {
    pub point: [f64; 3],
    pub keys: Vec<FaceKey>,
}

pub(crate) type Keys = BTreeMap<FaceId, Vec<FaceKey>>;

/// A face of a part's boundary.
#[derive(Clone, Copy)]
struct Face<'a> {
    id: FaceId,
    region: &'a Region,
    /// Whether the surface's normal points into the material.
    inward: bool,
}

impl<'a> Face<'a> {
    fn new(part: &'a Part, CellFace { face, front }: CellFace) -> Self {
        Self { id: face, region: &part.model.face(face).region, inward: front }
    }

    /// The normal that points into the air.
    fn normal(&self, p: Vec3) -> Vec3 {
        self.region.surface.normal(p) * if self.inward { -1.0 } else { 1.0 }
    }

    fn is_on_the_surface_of(&self, other: &Self, tolerance: f64) -> bool {
        intersect::coincide(self.region, other.region, REACH * tolerance) == Some(self.inward == other.inward)
    }
}

/// The faces of a part that have no label to say their keys.
fn unlabelled(part: &Part) -> Vec<Face<'_>> {
    let mut sides = part.model.boundary(part.source);
    sides.retain(|side| part.number(&part.model, side.face).is_none());
    sides.sort_unstable();
    sides.into_iter().map(|side| Face::new(part, side)).collect()
}

/// The analytic faces of a part's boundary whose boxes reach a box.
fn near(part: &Part, bounds: Bounds) -> impl Iterator<Item = Face<'_>> {
    let model = &part.model;
    let faces = model.faces_near(&bounds.grown(REACH * model.tolerance())).into_iter();
    let faces =
        faces.filter(|&face| model.on_boundary(face, part.source) && !model.face(face).region.surface.is_freeform());
    faces.map(|face| {
        let front = model.nature(model.face(face).cells[1], part.source) == Nature::Additive;
        Face::new(part, CellFace { face, front })
    })
}

/// The face of a part's boundary that a point is on.
pub(crate) fn at(part: &Part, p: Vec3) -> Option<FaceId> {
    let tolerance = part.model.tolerance();
    let distance = |face: &Face| face.region.surface.distance(p).abs();
    let close = near(part, Bounds::of([p])).filter(|face| distance(face) <= REACH * tolerance);
    let holding = close.filter(|face| face.region.locate(p, tolerance) != Location::Outside);
    holding.min_by(|a, b| distance(a).total_cmp(&distance(b))).map(|face| face.id)
}

/// A face of one of a feature's basic shapes.
#[derive(Clone, Copy)]
pub(crate) struct FeatureFace<'a> {
    pub feature: &'a Feature,
    pub basic: usize,
    pub face: ShapeFace,
}

impl FeatureFace<'_> {
    pub fn key(self, library: Option<&Library>) -> FaceKey {
        let class = library.and_then(|it| it.class(&self.feature.class)).filter(|_| self.feature.shapes.len() == 1);
        let name = match (class.and_then(|class| class.face_name(self.face)), self.face) {
            (Some(name), _) if !name.is_empty() => name.to_owned(),
            (_, ShapeFace::Start) => "start".to_owned(),
            (_, ShapeFace::End) => "end".to_owned(),
            (_, ShapeFace::Side(index)) => format!("side{}", index + 1),
            (_, ShapeFace::Clip(index)) => format!("clip{}", index + 1),
        };
        let link = if self.basic == 0 { String::new() } else { format!("_{}", self.basic + 1) };
        FaceKey::Made(format!("{}.{name}{link}", self.feature.name))
    }
}

/// Some features, to find those that make a face.
pub(crate) struct Makers<'a> {
    features: Vec<(Bounds, &'a Feature)>,
    index: Index,
    tolerance: f64,
}

impl<'a> Makers<'a> {
    pub fn new(features: impl Iterator<Item = &'a Feature>, tolerance: f64) -> Self {
        let features = features.map(|feature| (feature.bounds().grown(REACH * tolerance), feature)).collect();
        Self { features, index: Index::default(), tolerance }
    }

    /// The feature faces that a point with this outward normal is on, from the side that their natures have, in order of precedence.
    pub fn at(&self, p: Vec3, normal: Vec3) -> impl Iterator<Item = FeatureFace<'a>> {
        let near = self.index.select(&self.features, |(bounds, _)| bounds, move |it| it.reaches(p, 0.0));
        near.flat_map(move |index| {
            let (_, feature) = self.features[index];
            let inward = if feature.nature == Nature::Additive { -normal } else { normal };
            feature.shapes.iter().enumerate().filter_map(move |(basic, shape)| {
                Some(FeatureFace { feature, basic, face: shape.face_at(p, inward, self.tolerance)? })
            })
        })
    }
}

/// The keys that the features of a part give its faces, as if those were all new.
fn made(part: &Part) -> Keys {
    let makers = Makers::new(part.features.iter(), part.model.tolerance());
    let key = |face: Face| {
        let p = face.region.inner_point();
        Some(makers.at(p, face.normal(p)).next()?.key(part.library.as_ref()))
    };
    unlabelled(part).into_iter().map(|face| (face.id, Vec::from_iter(key(face)))).collect()
}

pub(crate) fn keys(part: &Part) -> Keys {
    let mut keys = made(part);
    keys.extend(part.marks.iter().filter_map(|mark| Some((at(part, mark.point.into())?, mark.keys.clone()))));
    keys
}

/// An old face that a new one may be. The greater `likeness` is the more likely.
struct Pair {
    old: FaceId,
    new: FaceId,
    likeness: f64,
}

/// Which old faces each new one is.
#[derive(Default)]
struct Lineage {
    parents: BTreeMap<FaceId, Vec<FaceId>>,
    placed: BTreeSet<FaceId>,
}

impl Lineage {
    /// Each new face is its likeliest old one. An old face that is then left over has become part of its likeliest new one.
    fn settle(&mut self, mut pairs: Vec<Pair>) {
        pairs.sort_by(|a, b| b.likeness.total_cmp(&a.likeness));
        for pair in &pairs {
            self.parents.entry(pair.new).or_insert_with(|| {
                self.placed.insert(pair.old);
                vec![pair.old]
            });
        }
        for pair in pairs.iter().filter(|pair| self.placed.insert(pair.old)) {
            self.parents.entry(pair.new).or_default().push(pair.old);
        }
    }
}

/// The marks that give the faces of a `new` part the keys that they had in the `old` one, before an edit in some view.
pub(crate) fn carry(old: &Part, new: &Part, edit: Edit) -> Vec<Mark> {
    let (tolerance, faces) = (old.model.tolerance().max(new.model.tolerance()), unlabelled(new));
    let mut lineage = Lineage::default();
    lineage.settle(faces.iter().flat_map(|face| stayed(old, face, tolerance)).collect());
    let numbers: BTreeSet<u64> =
        new.model.boundary(new.source).iter().filter_map(|it| new.number(&new.model, it.face)).collect();
    let is_lost = |face: &Face| {
        !lineage.placed.contains(&face.id) && old.number(&old.model, face.id).is_none_or(|it| !numbers.contains(&it))
    };
    let lost: Vec<Face> = near(old, Bounds::around(edit.old.iter().map(Feature::bounds))).filter(is_lost).collect();
    let found: Vec<Face> = faces.iter().copied().filter(|face| !lineage.parents.contains_key(&face.id)).collect();
    lineage.settle(moved(&lost, &found, edit, tolerance));

    let inherited = |parents: &[FaceId]| BTreeSet::from_iter(parents.iter().flat_map(|&it| old.keys(&old.model, it)));
    let mut keys: Keys =
        lineage.parents.iter().map(|(&face, parents)| (face, inherited(parents).into_iter().collect())).collect();
    for face in found.iter().filter(|face| !lineage.parents.contains_key(&face.id)) {
        let known = |other: FaceId| {
            new.number(&new.model, other).map(|_| new.keys(&new.model, other)).or(keys.get(&other).cloned())
        };
        let shared = continued(new, face, tolerance).find_map(known);
        keys.extend(shared.map(|shared| (face.id, shared)));
    }
    let made = made(new);
    let mark = |(face, keys): (FaceId, _)| Mark { point: new.model.face(face).region.inner_point().into(), keys };
    keys.into_iter().filter(|(face, keys)| !keys.is_empty() && made.get(face) != Some(keys)).map(mark).collect()
}

/// The old faces that a face overlaps, each with about the area that they share.
fn stayed(old: &Part, face: &Face, tolerance: f64) -> Vec<Pair> {
    let shared = |a: &Region, b: &Region| {
        let samples = a.samples();
        let inside = samples.iter().filter(|&&p| b.locate(p, REACH * tolerance) == Location::Inside).count();
        a.measure.area * inside as f64 / samples.len().max(1) as f64
    };
    let alike: Vec<Face> =
        near(old, face.region.bounds).filter(|old| old.is_on_the_surface_of(face, tolerance)).collect();
    let pair = |old: &Face| {
        let [a, b] = [old.region, face.region];
        let likeness = match alike.len() == 1 && a.locate(b.inner_point(), REACH * tolerance) == Location::Inside {
            true => b.measure.area,
            false => shared(a, b).max(shared(b, a)).min(a.measure.area).min(b.measure.area),
        };
        (likeness > 0.0).then_some(Pair { old: old.id, new: face.id, likeness })
    };
    alike.iter().filter_map(pair).collect()
}

/// The faces that one feature makes before and after an edit: by the same face of it, or else by one that is alike.
fn moved(lost: &[Face], found: &[Face], edit: Edit, tolerance: f64) -> Vec<Pair> {
    let [before, after] = [edit.old, edit.new].map(|features| Makers::new(features.iter(), tolerance));
    let mut by_feature: FxHashMap<&str, Vec<(Face, FeatureFace)>> = FxHashMap::default();
    for &face in lost {
        let mut seen = BTreeSet::new();
        let makers = face.region.samples().into_iter().flat_map(|p| before.at(p, face.normal(p)));
        for maker in makers.filter(|it| seen.insert((&it.feature.name, it.basic, it.face))) {
            by_feature.entry(&maker.feature.name).or_default().push((face, maker));
        }
    }
    let mut pairs = Vec::new();
    for &face in found {
        let (p, surface) = (face.region.inner_point(), &face.region.surface);
        for maker in after.at(p, face.normal(p)) {
            for (old, earlier) in by_feature.get(maker.feature.name.as_str()).into_iter().flatten() {
                let is_same = (earlier.basic, earlier.face) == (maker.basic, maker.face);
                let is_turned = surface.is_plane() && old.normal(p).dot(&face.normal(p)) < SAME_WAY;
                // A feature that is drawn otherwise numbers its faces otherwise.
                let is_redrawn = earlier.feature.class != maker.feature.class;
                if discriminant(surface) == discriminant(&old.region.surface) && (!is_turned || is_same && !is_redrawn)
                {
                    let shift = maker.feature.bounds().centre() - earlier.feature.bounds().centre();
                    let apart = (face.region.bounds.centre() - old.region.bounds.centre() - shift).norm();
                    let likeness =
                        f64::from(is_same && !is_redrawn) + 1.0 / (1.0 + apart / face.region.bounds.diagonal());
                    pairs.push(Pair { old: old.id, new: face.id, likeness });
                }
            }
        }
    }
    pairs
}

/// The faces across a face's edges that go on in its surface, and so are one face of the part with it.
fn continued<'a>(part: &'a Part, face: &'a Face, tolerance: f64) -> impl Iterator<Item = FaceId> + 'a {
    let goes_on = move |other: &Face| {
        other.id != face.id
            && part.model.faces_are_adjacent(face.id, other.id)
            && other.is_on_the_surface_of(face, tolerance)
    };
    near(part, face.region.bounds).filter(goes_on).map(|other| other.id)
}
