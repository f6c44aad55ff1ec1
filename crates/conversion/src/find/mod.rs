//! Finding volumes of air that might be features, from the faces of inconsistent cells. One file for each kind of shape.

mod bores;
mod chains;
mod column;
mod drawn;
mod engravings;
mod floors;
mod lumps;
mod offcuts;
mod ramps;
mod rings;
mod search;
mod shadow;
mod sockets;
mod sweeps;
mod zones;

use std::sync::Arc;

use refeature_cellular::{CellularModel, Nature, ShapeId};
use refeature_features::{Feature, Kind};
use refeature_geometry::{Sweep, small};
use rustc_hash::FxHashSet;

use crate::candidate::{Candidate, kind_of};
use crate::pattern::is_bore;
use crate::projection::{Projection, Projections};
use crate::strategy::{Search, Stage};
use crate::strips::Strips;
use crate::targets::Targets;
use crate::view::Views;
use crate::{Bend, Part, Stock, Watch};

pub(crate) use chains::measures_of;

/// A feature that is in the model.
pub(crate) struct Placed {
    pub shape: ShapeId,
    pub feature: Feature,
    /// A larger volume for it, to take if it leaves scrap behind.
    pub spare: Option<Feature>,
}

/// The state of a view that is being opened.
pub(crate) struct Scene<'a> {
    pub model: &'a CellularModel,
    pub views: Views,
    /// The part; or its complement, in a stage that adds material.
    pub part: &'a Part,
    pub stock: &'a Stock,
    pub targets: &'a Targets,
    pub strips: &'a Strips,
    pub projections: &'a Projections,
    /// The base, unless it fills the stock; or the features that the view had already.
    pub given: &'a [Feature],
    pub placed: &'a [Placed],
    pub watch: &'a Watch<'a>,
}

/// A sweep that may have made some of the unexplained faces. Following it up is costly, so that waits until
/// nothing that is known could explain more.
pub(crate) struct Lead {
    sweep: Sweep,
    /// The patches of targets that suggest it.
    pub patches: Vec<usize>,
    /// For an axis that is not the stock's: the faces that go round it, and the unexplained flats between them.
    faces: Option<Vec<usize>>,
}

impl Lead {
    /// Whether it runs along an edge of the stock, or turns about the axis of a bar.
    pub fn is_along_stock(&self, stock: &Stock, tolerance: f64) -> bool {
        match &self.sweep {
            Sweep::Along(frame) => stock.is_axis(frame.z),
            Sweep::About(frame) => stock.is_bar_axis(frame, tolerance),
        }
    }
}

/// The places where free profiles have been sought in a stage, so that none is searched again unchanged.
pub(crate) type Searched = FxHashSet<[i64; 11]>;

impl Scene<'_> {
    /// The features that the view has so far.
    pub fn features(&self) -> impl DoubleEndedIterator<Item = &Feature> + Clone {
        self.given.iter().chain(self.placed.iter().map(|placed| &placed.feature))
    }

    /// The sweeps that are worth trying for a stage's classes.
    pub fn leads(&self, stage: &Stage) -> Vec<Lead> {
        let mut leads = Vec::new();
        if stage.nature() == Nature::Additive || matches!(stage.search, Search::Rings | Search::Ramps) {
            return leads;
        }
        if stage.classes(Kind::Extrude).next().is_some() {
            leads.extend(sweeps::directions(self, stage.has_free_profile(Kind::Extrude)));
        }
        if stage.classes(Kind::Revolve).next().is_some() {
            leads.extend(sweeps::axes(self));
        }
        let is_upright = |lead: &Lead| lead.sweep.frame().z.cross(&self.stock.block.frame.z).norm() < small::CLOSE;
        leads.retain(|lead| stage.search == Search::All || is_upright(lead));
        leads
    }

    /// The shapes that a lead's sweep makes, of every kind that a stage's classes have, and the places that it searched.
    /// Leads that are followed together do not see each other's places, so it does not matter which is first.
    pub fn follow(&self, stage: &Stage, lead: &Lead, before: &Searched) -> (Vec<Candidate>, Searched) {
        let kind = kind_of(&lead.sweep);
        let projection = match lead.faces.clone().filter(|_| !stage.has_free_profile(kind)) {
            Some(faces) => Arc::new(Projection::new(self.part, lead.sweep, Some(faces))),
            None => self.projections.get(self.part, lead.sweep),
        };
        let (mut found, mut searched) = (Vec::new(), Searched::default());
        if kind == Kind::Revolve && stage.classes(kind).any(is_bore) {
            bores::find(self, &projection, &mut found);
        }
        drawn::find(self, &projection, stage.patterns.iter().filter(|pattern| pattern.kind == kind), &mut found);
        if stage.has_free_profile(kind) {
            for mut patches in sweeps::places(self, lead) {
                patches.retain(|patch| {
                    patch.face.is_none_or(|face| projection.wall(face).is_some() || projection.is_floor(face))
                });
                patches.retain(|patch| {
                    let place = sweeps::fingerprint(self, &lead.sweep, patch);
                    !before.contains(&place) && searched.insert(place)
                });
                if !patches.is_empty() {
                    zones::find(self, &projection, &patches, &mut found);
                }
            }
        }
        (found, searched)
    }

    /// The candidates that need no search: chains along edges, and rings, lumps or offcuts.
    pub fn evident(&self, stage: &Stage) -> Vec<Candidate> {
        let mut found = Vec::new();
        if stage.classes(Kind::Chain).next().is_some() {
            chains::find(self, stage, &mut found);
        }
        match stage.nature() {
            Nature::Subtractive if stage.search == Search::Rings => {
                [rings::find, sockets::find, engravings::find].iter().for_each(|find| find(self, &mut found));
            }
            Nature::Subtractive if stage.search == Search::Ramps => ramps::find(self, &mut found),
            Nature::Additive if stage.classes(Kind::Extrude).next().is_some() => lumps::find(self, &mut found),
            Nature::Subtractive if stage.has_free_profile(Kind::Extrude) => offcuts::find(self, &mut found),
            _ => {}
        }
        found
    }

    /// Some walls, and the chamfers and rounds on their edges, which hide where they would end.
    pub fn with_blends(&self, walls: impl Iterator<Item = usize>) -> Vec<usize> {
        let mut all: Vec<usize> = walls.collect();
        for index in 0..all.len() {
            let wall = all[index];
            let neighbours =
                self.part.faces[wall].neighbours.iter().filter(|neighbour| neighbour.bend != Bend::Concave);
            all.extend(
                neighbours
                    .map(|neighbour| neighbour.face)
                    .filter(|&face| self.strips.breaks_edge_of(self.part, face, wall)),
            );
        }
        all
    }
}
