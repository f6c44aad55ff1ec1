//! What is left to explain: points on the faces of inconsistent cells.

use refeature_cellular::{CellId, CellularModel, Face, Nature, ViewId};
use refeature_geometry::{BasicShape, Bounds, HalfSpace, Index, Surface, Vec3, small};
use rustc_hash::FxHashMap;

use crate::Part;
use crate::view::Views;

/// What a cell with no face of the part counts for, beside a whole face.
const SCRAP_WEIGHT: f64 = 0.01;

/// No line or arc follows the edge of a freeform face, so some of the face beside it is always left. Below this
/// share of the face, going after it would only shave off slivers; elsewhere in its cell, below half of that.
const SLIVER: f64 = 0.5;

fn borders_freeform(model: &CellularModel, piece: &Face) -> bool {
    piece
        .edges()
        .flat_map(|edge| &model.edge(edge).uses)
        .any(|&(user, _)| model.face(user).region.surface.is_freeform())
}

/// The planes of a cell's faces that are not the part's, each once.
fn open_planes(model: &CellularModel, cell: CellId, source: ViewId) -> Vec<HalfSpace> {
    let mut planes: Vec<HalfSpace> = Vec::new();
    for side in model.cell(cell).boundary.iter().filter(|side| !model.on_boundary(side.face, source)) {
        let Surface::Plane(frame) = model.face(side.face).region.surface else { continue };
        let plane = HalfSpace::behind(frame.origin, if side.front { -frame.z } else { frame.z });
        let same = |known: &HalfSpace| {
            (known.normal - plane.normal).norm() < small::SAME
                && known.depth(frame.origin).abs() <= 2.0 * model.tolerance()
        };
        if !planes.iter().any(same) {
            planes.push(plane);
        }
    }
    planes
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct TargetId {
    patch: usize,
    target: usize,
}

pub(crate) struct Target {
    pub point: Vec3,
    /// Points into the inconsistent cell.
    pub normal: Vec3,
    /// The share of a face of the part that it stands for.
    pub weight: f64,
    pub open: bool,
}

/// The targets on one face of the part in one inconsistent cell; or on a cell of scrap, which has no such face.
pub(crate) struct Patch {
    pub face: Option<usize>,
    pub cell: CellId,
    pub bounds: Bounds,
    pub targets: Vec<Target>,
}

impl Patch {
    /// How much of a face's worth of it is still open.
    pub fn open_weight(&self) -> f64 {
        self.targets.iter().filter(|target| target.open).map(|target| target.weight).sum()
    }
}

pub(crate) struct Targets {
    pub patches: Vec<Patch>,
    /// For each face of the part, an inconsistent cell that it bounds.
    pub cell_of: Vec<Option<CellId>>,
    /// For each inconsistent cell, the planes on which the view's features bound it, with the cell behind them.
    pub planes: FxHashMap<CellId, Vec<HalfSpace>>,
    step: f64,
    index: Index,
}

impl Targets {
    /// For the cells that features of one nature would make consistent.
    pub fn new(model: &CellularModel, part: &Part, views: Views, nature: Nature) -> Self {
        let (mut patches, mut cell_of) = (Vec::new(), vec![None; part.faces.len()]);
        let mut planes = FxHashMap::default();
        for cell in
            model.inconsistent_cells(views.source, views.own).filter(|&cell| model.nature(cell, views.source) == nature)
        {
            planes.insert(cell, open_planes(model, cell, views.source));
            let (sides, before) = (&model.cell(cell).boundary, patches.len());
            let hopeless = sides.iter().any(|side| model.face(side.face).region.surface.is_freeform());
            let sample = |side: &refeature_cellular::CellFace, points: Vec<Vec3>, weight: f64| {
                let (surface, sign) = (&model.face(side.face).region.surface, if side.front { 1.0 } else { -1.0 });
                let weight = weight / points.len() as f64;
                points.into_iter().map(move |point| Target {
                    point,
                    normal: surface.normal(point) * sign,
                    weight,
                    open: true,
                })
            };
            for side in sides.iter().filter(|side| model.on_boundary(side.face, views.source)) {
                let piece = model.face(side.face);
                let Some(index) = part.face_of(piece).filter(|_| !piece.region.surface.is_freeform()) else { continue };
                let (face, area) = (&part.faces[index], piece.region.measure.area);
                let share = area / face.region.measure.area;
                if hopeless && part.screws().iter().any(|screw| screw.owns(face)) {
                    continue;
                }
                if hopeless && (share < SLIVER / 2.0 || share < SLIVER && borders_freeform(model, piece)) {
                    continue;
                }
                let points = if share > 1.0 - small::SAME {
                    face.samples().iter().map(|sample| sample.point).collect()
                } else {
                    piece.region.samples()
                };
                patches.push(Patch {
                    face: Some(index),
                    cell,
                    bounds: piece.region.bounds,
                    targets: sample(side, points, share.max(0.05)).collect(),
                });
                cell_of[index] = Some(cell);
            }
            if patches.len() == before && !hopeless {
                let regions = || sides.iter().map(|side| (side, &model.face(side.face).region));
                let weight = SCRAP_WEIGHT / sides.len() as f64;
                let targets =
                    regions().flat_map(|(side, region)| sample(side, vec![region.inner_point()], weight)).collect();
                patches.push(Patch {
                    face: None,
                    cell,
                    bounds: Bounds::around(regions().map(|(_, region)| region.bounds)),
                    targets,
                });
            }
        }
        Self { patches, cell_of, planes, step: 4.0 * part.tolerance, index: Index::default() }
    }

    /// A point of the inconsistent cell, just off a target.
    pub fn inside(&self, target: &Target) -> Vec3 {
        target.point + target.normal * self.step
    }

    /// The open targets that some shapes would explain.
    pub fn covered_by(&self, shapes: &[BasicShape]) -> Vec<TargetId> {
        let probes: Vec<_> = shapes.iter().map(|shape| shape.probe(self.step)).collect();
        let (all, mut covered) = (Bounds::around(probes.iter().map(|probe| probe.bounds)).grown(self.step), Vec::new());
        for index in self.index.select(&self.patches, |patch| &patch.bounds, |patch| patch.overlaps(&all)) {
            let patch = &self.patches[index];
            let held = |target: &Target| {
                let p = self.inside(target);
                target.open && probes.iter().any(|probe| probe.holds(p, 0.0))
            };
            let before = covered.len();
            covered.extend(
                (0..patch.targets.len())
                    .filter(|&k| held(&patch.targets[k]))
                    .map(|target| TargetId { patch: index, target }),
            );
            // Scrap is taken whole or not at all, so that it is never sliced up.
            if patch.face.is_none() && covered.len() - before < patch.targets.len() {
                covered.truncate(before);
            }
        }
        covered
    }

    /// How many faces' worth of some targets are still open.
    pub fn gain(&self, covered: &[TargetId]) -> f64 {
        let targets = covered.iter().map(|id| &self.patches[id.patch].targets[id.target]);
        targets.filter(|target| target.open).map(|target| target.weight).sum()
    }

    /// Whether some targets, in order, are all that there are in their cells.
    pub fn fill_their_cells(&self, covered: &[TargetId]) -> bool {
        let cell = |patch: usize| self.patches[patch].cell;
        covered.chunk_by(|a, b| cell(a.patch) == cell(b.patch)).all(|own| {
            let (before, after) = self.patches.split_at(own[0].patch);
            let inside = |patch: &&Patch| patch.cell == cell(own[0].patch);
            let patches = before.iter().rev().take_while(inside).chain(after.iter().take_while(inside));
            patches.map(|patch| patch.targets.len()).sum::<usize>() == own.len()
        })
    }

    pub fn close(&mut self, covered: &[TargetId]) {
        covered.iter().for_each(|id| self.patches[id.patch].targets[id.target].open = false);
    }

    /// Closes the targets on some faces without explaining them.
    pub fn give_up(&mut self, hopeless: impl Fn(usize) -> bool) {
        let patches = self.patches.iter_mut().filter(|patch| patch.face.is_some_and(&hopeless));
        patches.flat_map(|patch| &mut patch.targets).for_each(|target| target.open = false);
    }

    /// The faces on which some of these targets are open, in order.
    pub fn open_faces(&self, covered: &[TargetId]) -> Vec<usize> {
        let open = covered.iter().filter(|id| self.patches[id.patch].targets[id.target].open);
        let mut faces: Vec<usize> = open.filter_map(|cover| self.patches[cover.patch].face).collect();
        faces.sort_unstable();
        faces.dedup();
        faces
    }

    /// The faces of the part that bound inconsistent cells.
    pub fn faces(&self) -> impl Iterator<Item = usize> {
        (0..self.cell_of.len()).filter(|&face| self.cell_of[face].is_some())
    }
}
