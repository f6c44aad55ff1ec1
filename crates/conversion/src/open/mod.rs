//! Opening a view: insert the base, then the largest valid shapes, until every cell is consistent.

mod base;
mod resume;
mod tidy;

use std::cell::OnceCell;

use refeature_cellular::{CellularModel, Extent, Nature, ShapeId, ViewId};
use refeature_features::{Class, Feature};
use refeature_geometry::{BasicShape, Bounds, Profile};

pub use resume::{Mended, mend_view};

use crate::agenda::Agenda;
use crate::find::{Placed, Scene, Searched, Strips};
use crate::identify::Instance;
use crate::projection::Projections;
use crate::strategy::{Holds, Stage};
use crate::targets::Targets;
use crate::{Part, Stock, View, ViewError, Watch};

/// A stage that repeats finds less each time; after a few rounds, only slivers beside what it cannot explain.
const MAX_ROUNDS: usize = 6;
/// The share of the unexplained faces that a round must explain for another to follow.
const LEAST_PROGRESS: f64 = 0.03;

/// A face is left unexplained once this many features for it alone have failed, or more that shared it. What stops
/// them is nearly always the same spot on the part, and a casting has hundreds more to offer.
const ATTEMPTS: f64 = 3.0;

/// A view's feature model, and where it is in the cellular model.
#[derive(Debug)]
pub struct Opened {
    pub view: ViewId,
    /// In order of precedence, the base first.
    pub features: Vec<(ShapeId, Feature)>,
    pub stock: Stock,
    pub part: Part,
}

struct Opening<'a> {
    model: &'a mut CellularModel,
    /// The view that holds the product, and the one that is being opened.
    views: [ViewId; 2],
    part: &'a Part,
    stock: &'a Stock,
    watch: &'a Watch<'a>,
    strips: Strips,
    /// The part's complement and its strips, for the stages that add material.
    complement: OnceCell<(Part, Strips)>,
    projections: Projections,
    /// Whether the base fills the block or the bar round the part.
    is_filled: bool,
    /// The features that the view had already, which stay as they are.
    kept: &'a [Feature],
    placed: Vec<Placed>,
    /// The basic shapes that could not be inserted, each as its box and volume. Later rounds find them again.
    refused: Vec<(Bounds, f64)>,
    /// For each face of the part, its share in the features that could not be inserted.
    failures: Vec<f64>,
}

/// Opens a view of the material of the view `source`.
pub fn open_view(
    model: &mut CellularModel,
    source: ViewId,
    view: &dyn View,
    watch: &Watch,
) -> Result<Opened, ViewError> {
    let (part, id) = (Part::new(model, source), model.view(view.name()));
    if part.faces.is_empty() {
        return Err(ViewError::Base("its features leave no material".to_owned()));
    }
    let (base, stock) = base::insert(model, [source, id], &part, view, watch)?;
    let mut opening = Opening::new(model, [source, id], &part, &stock, watch);
    opening.is_filled = view.strategy().base.holds == Holds::All;
    opening.take_off_allowance(&view.strategy().base.allowance);
    opening.run_stages(view);
    let others = opening.placed.into_iter().map(|placed| (placed.shape, placed.feature));
    let mut features: Vec<_> = std::iter::once((base, stock.feature.clone())).chain(others).collect();
    name(&mut features);
    features.iter().for_each(|(shape, feature)| model.rename(*shape, &feature.name));
    Ok(Opened { view: id, features, stock, part })
}

/// Names the base by its family, and numbers the others within theirs.
fn name(features: &mut [(ShapeId, Feature)]) {
    let mut counts = rustc_hash::FxHashMap::<String, usize>::default();
    for (index, (_, feature)) in features.iter_mut().enumerate() {
        let count = counts.entry(feature.family.clone()).or_default();
        *count += 1;
        feature.name = if index == 0 { feature.family.clone() } else { format!("{}{count}", feature.family) };
    }
}

impl<'a> Opening<'a> {
    fn new(
        model: &'a mut CellularModel,
        views: [ViewId; 2],
        part: &'a Part,
        stock: &'a Stock,
        watch: &'a Watch<'a>,
    ) -> Self {
        let (complement, projections, placed, refused) = Default::default();
        let (strips, failures) = (Strips::new(part), vec![0.0; part.faces.len()]);
        Self {
            model,
            views,
            part,
            stock,
            watch,
            strips,
            complement,
            projections,
            is_filled: true,
            kept: &[],
            placed,
            refused,
            failures,
        }
    }

    fn run_stages(&mut self, view: &dyn View) {
        for (number, stage) in (1..).zip(view.strategy().stages.iter()) {
            let mut searched = Searched::default();
            for round in 1..=if stage.repeat { MAX_ROUNDS } else { 1 } {
                if self.watch.trace.is_some() && !self.is_consistent() {
                    self.watch.say(|| format!("stage {number}, round {round}"));
                }
                let again = !self.is_consistent() && self.run(stage, &mut searched);
                self.take_up_scrap();
                if !again {
                    break;
                }
            }
        }
        self.drop_redundant();
        self.drop_nibbles();
        // A feature that grew was inserted again, which matters where others add material.
        if self.placed.iter().any(|placed| placed.feature.nature == Nature::Additive) {
            self.placed.sort_by_key(|placed| placed.shape);
        }
    }

    fn is_consistent(&self) -> bool {
        self.model.agree(self.views[0], self.views[1])
    }

    /// Inserts the valid instances of a stage's classes, the largest first. False if they were too few for another round.
    fn run(&mut self, stage: &Stage, searched: &mut Searched) -> bool {
        let mut targets = Targets::new(self.model, self.part, self.views, stage.nature());
        if targets.patches.is_empty() {
            return false;
        }
        targets.give_up(|face| self.failures[face] >= ATTEMPTS);
        let mut agenda = Agenda::new(stage, &self.scene(stage, &targets));
        let (before, mut gained) = (targets.faces().count() as f64, 0.0);
        while let Some(Instance { feature, entry, spare, covers, .. }) =
            agenda.next(&self.scene(stage, &targets), searched)
        {
            let (count, tried) = (feature.shapes.len(), self.watch.trace.map(|_| feature.clone()));
            if let Some((shape, feature)) = self.insert(feature, Some(&stage.entries[entry].class)) {
                let covers = if feature.shapes.len() == count { covers } else { targets.covered_by(&feature.shapes) };
                let gain = targets.gain(&covers);
                self.watch
                    .tell("won", &feature.class, &feature.shapes, || format!("it ranks first, with {gain:.2} faces"));
                gained += gain;
                targets.close(&covers);
                let share = 1.0 - (before - gained).max(0.0) / self.part.faces.len() as f64;
                self.watch.progress.iter().for_each(|progress| progress(share));
                self.placed.push(Placed { shape, feature, spare });
                if stage.cut_islands {
                    self.cut_islands();
                }
            } else {
                let why =
                    || "the cells show that it takes material of the part, or breaks a boundary condition".to_owned();
                tried.iter().for_each(|tried| self.watch.tell("lost", &tried.class, &tried.shapes, why));
                let faces = targets.open_faces(&covers);
                faces.iter().for_each(|&face| self.failures[face] += 1.0 / faces.len() as f64);
                targets.give_up(|face| self.failures[face] >= ATTEMPTS);
            }
        }
        gained > LEAST_PROGRESS * before
    }

    fn scene<'b>(&'b self, stage: &Stage, targets: &'b Targets) -> Scene<'b> {
        let given =
            if !self.is_filled && self.kept.is_empty() { std::slice::from_ref(&self.stock.feature) } else { self.kept };
        let (part, strips) = match stage.nature() {
            Nature::Subtractive => (self.part, &self.strips),
            Nature::Additive => {
                let (part, strips) = self.complement.get_or_init(|| (self.part.complement(), Strips::new(self.part)));
                (part, strips)
            }
        };
        let (model, views, stock, projections) = (&*self.model, self.views, self.stock, &self.projections);
        Scene {
            model,
            views,
            part,
            stock,
            targets,
            strips,
            projections,
            given,
            placed: &self.placed,
            watch: self.watch,
        }
    }

    /// Lets the last feature take its islands with it. Their cells are then inconsistent again.
    fn cut_islands(&mut self) {
        let Some(last) = self.placed.last_mut() else { return };
        let [basic] = &last.feature.shapes[..] else { return };
        let is_outer = |sides: &&Vec<_>| Profile::single(sides.to_vec()).area() > 0.0;
        let loops: Vec<_> = basic.profile.loops.iter().filter(is_outer).cloned().collect();
        if loops.len() == 1 && basic.profile.loops.len() > 1 {
            let shapes = vec![BasicShape { profile: Profile { loops }, ..basic.clone() }];
            let replaced = self.model.transaction(|model| {
                model.remove(last.shape)?;
                model.insert(self.views[1], &last.feature.class, last.feature.nature, &shapes)
            });
            if let Ok(shape) = replaced {
                (last.shape, last.feature.shapes, last.spare) = (shape, shapes.into(), None);
            }
        }
    }

    /// Inserts those of a feature's basic shapes that the cells show to remove no material of the part. What adds
    /// material may add too much, because later stages can cut.
    fn insert(&mut self, mut feature: Feature, class: Option<&Class>) -> Option<(ShapeId, Feature)> {
        let [source, view] = self.views;
        // What is checked is exactly what a document will say.
        feature
            .shapes
            .iter_mut()
            .for_each(|shape| shape.profile = Profile::from_vertices(&shape.profile.to_vertices()));
        let inserted = self.model.transaction(|model| {
            let shape = model.insert(view, &feature.class, feature.nature, &[]).map_err(drop)?;
            feature.shapes.retain(|basic| {
                let (bounds, volume) = (basic.bounds(), basic.swept_volume());
                let same = |known: &(Bounds, f64)| {
                    (known.0.min - bounds.min).norm().max((known.0.max - bounds.max).norm()) <= model.tolerance()
                        && (known.1 - volume).abs() <= 1e-7 * volume
                };
                if self.refused.iter().any(same) {
                    return false;
                }
                let extended = model.transaction(|model| {
                    model.extend(shape, basic).map_err(drop)?;
                    let harmless = feature.nature == Nature::Additive
                        || model.extent(shape).into_iter().all(|cell| model.nature(cell, source) == feature.nature);
                    harmless.then_some(()).ok_or(())
                });
                self.refused.extend(extended.is_err().then_some((bounds, volume)));
                extended.is_ok()
            });
            let valid = class
                .filter(|_| feature.shapes.len() == 1)
                .is_none_or(|class| meets_conditions(model, class, shape, source));
            // Targets are a step off their faces, so they can stand in for a cell thinner than that.
            (valid && !tidy::cells_of_its_own(model, shape).is_empty()).then_some(shape).ok_or(())
        });
        Some((inserted.ok()?, feature))
    }
}

/// Whether the faces that a class wants completely on or off the product's boundary are so.
fn meets_conditions(model: &CellularModel, class: &Class, shape: ShapeId, source: ViewId) -> bool {
    class.faces().all(|(face, name)| match class.boundary.get(name) {
        Some(condition) if condition.extent == Extent::Completely || !condition.on => model.meets_boundary_condition(
            &model.face_extent(shape, 0, face.label()),
            source,
            condition.on,
            condition.extent,
        ),
        _ => true,
    })
}
