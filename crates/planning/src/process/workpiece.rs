//! The workpiece as it is at one moment: which feature removes each cell, and when.

use std::cell::RefCell;

use refeature_cellular::{CellId, FaceId, Nature};
use refeature_geometry::{Bounds, Frame, Vec3};
use rustc_hash::FxHashMap;

use crate::{Job, rounded};

/// A set-up, and a place among its features.
pub(super) type Moment = (usize, usize);

pub(super) struct Workpiece<'a> {
    job: &'a Job<'a>,
    /// When each feature is begun.
    pub begun: Vec<Option<Moment>>,
    /// The first feature to remove each cell.
    removers: FxHashMap<CellId, usize>,
    /// What each feature is the first to remove.
    pub volumes: Vec<f64>,
    /// Of the stock, and of what is in it and in neither the part nor a feature.
    pub stock: f64,
    pub unexplained: f64,
    /// For each feature, those that remove some of its cells before it.
    pub sharers: Vec<Vec<usize>>,
    bounds: Bounds,
    tops: RefCell<FxHashMap<(FaceId, [i64; 3]), f64>>,
}

impl<'a> Workpiece<'a> {
    pub fn new(job: &'a Job<'a>, begun: Vec<Option<Moment>>) -> Self {
        let (model, count) = (job.model, begun.len());
        let (mut removers, mut volumes, mut sharers) =
            (FxHashMap::default(), vec![0.0; count], vec![Vec::new(); count]);
        let (mut stock, mut unexplained) = (0.0, 0.0);
        for (id, cell) in model.cells().filter(|(_, cell)| cell.owners.contains(&job.stock.shape)) {
            stock += cell.volume;
            let owners = job.removers(id);
            match owners.iter().copied().min_by_key(|&feature| (begun[feature].is_none(), begun[feature], feature)) {
                _ if model.nature(id, job.source) == Nature::Additive => {}
                Some(first) => {
                    volumes[first] += cell.volume;
                    removers.insert(id, first);
                    owners.iter().filter(|&&other| other != first).for_each(|&other| sharers[other].push(first));
                }
                None => unexplained += cell.volume,
            }
        }
        let bounds = model.shape(job.stock.shape).bounds;
        Self { job, begun, removers, volumes, stock, unexplained, sharers, bounds, tops: RefCell::default() }
    }

    fn is_there(&self, cell: CellId, is_done: &dyn Fn(usize) -> bool) -> bool {
        let in_stock = cell != CellId::OUTSIDE && self.job.model.cell(cell).owners.contains(&self.job.stock.shape);
        in_stock && !self.removers.get(&cell).is_some_and(|&feature| is_done(feature))
    }

    fn is_skin(&self, face: FaceId, is_done: &dyn Fn(usize) -> bool) -> bool {
        let [a, b] = self.job.model.face(face).cells.map(|cell| self.is_there(cell, is_done));
        a != b
    }

    /// The highest level of the workpiece within `margin` of the column over a box.
    pub fn top(&self, over: Bounds, direction: Vec3, margin: f64, is_done: &dyn Fn(usize) -> bool) -> f64 {
        let (model, centre, key) = (self.job.model, over.centre(), <[f64; 3]>::from(direction).map(rounded));
        let radius =
            margin + over.corners().iter().map(|corner| (corner - centre).cross(&direction).norm()).fold(0.0, f64::max);
        let lifted = |level: f64| centre + direction * (level - centre.dot(&direction));
        let highest =
            self.bounds.corners().iter().map(|corner| corner.dot(&direction)).fold(f64::NEG_INFINITY, f64::max);
        let mut top = f64::NEG_INFINITY;
        for face in model.faces_near(&over.with(lifted(highest)).grown(margin)) {
            let region = &model.face(face).region;
            if self.is_skin(face, is_done) {
                let level = *self.tops.borrow_mut().entry((face, key)).or_insert_with(|| region.span(direction).1);
                let p = lifted(level);
                let is_under = || {
                    !region.surface.is_plane()
                        || region.contains(region.surface.project(p)) && region.surface.distance(p).abs() < radius
                };
                top = if level > top && (region.is_near_edge(p, radius) || is_under()) { level } else { top };
            }
        }
        top
    }

    /// The box round the workpiece in a frame, before a set-up.
    pub fn bounds(&self, frame: &Frame, setup: usize) -> Bounds {
        let is_done = |feature: usize| self.begun[feature].is_some_and(|(own, _)| own < setup);
        let skin: Vec<_> = self
            .job
            .model
            .faces()
            .filter(|&(id, _)| self.is_skin(id, &is_done))
            .map(|(_, face)| &face.region)
            .collect();
        let spans = frame.axes().map(|axis| crate::union(skin.iter().map(|region| region.span(axis))));
        Bounds { min: spans.map(|(low, _)| low).into(), max: spans.map(|(_, high)| high).into() }
    }
}
