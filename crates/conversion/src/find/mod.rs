//! Finding volumes of air that might be features, from the faces of inconsistent cells. One file for each kind of shape.

mod bores;
mod column;
mod drawn;
mod shadow;
mod strips;
mod sweeps;
mod zones;

use refeature_features::{Feature, Kind, Outline};
use refeature_geometry::Sweep;

pub(crate) use strips::Strips;

use crate::candidate::Candidate;
use crate::projection::Projection;
use crate::strategy::Stage;
use crate::targets::Targets;
use crate::{Bend, Part, Stock};

/// The state of a view that is being opened.
pub(crate) struct Scene<'a> {
    pub part: &'a Part,
    pub stock: &'a Stock,
    pub targets: &'a Targets,
    pub strips: &'a Strips,
    /// What has been recognised so far.
    pub features: &'a [&'a Feature],
}

impl Scene<'_> {
    /// The shapes of every kind that a stage's classes have.
    pub fn candidates(&self, stage: &Stage) -> Vec<Candidate> {
        let classes =
            |kind: Kind| stage.entries.iter().map(|entry| &entry.class).filter(move |class| class.kind == kind);
        let mut found = Vec::new();
        for kind in [Kind::Extrude, Kind::Revolve].into_iter().filter(|&kind| classes(kind).next().is_some()) {
            let free = classes(kind).any(|class| class.outline == Outline::Any);
            let is_bore = |class: &&refeature_features::Class| {
                class.outline == Outline::Bore || class.faces().any(|face| face.1 == "axis")
            };
            let drawn: Vec<_> = classes(kind).filter(|class| !is_bore(class) && class.template().is_some()).collect();
            for (sweep, cells) in
                if kind == Kind::Extrude { sweeps::directions(self, free) } else { sweeps::axes(self) }
            {
                let projection = Projection::new(self.part, sweep);
                if matches!(sweep, Sweep::About(_)) && classes(kind).any(|class| is_bore(&class)) {
                    bores::find(self, &projection, &mut found);
                }
                drawn::find(self, &projection, &drawn, &mut found);
                if free {
                    zones::find(self, &projection, &cells, &mut found);
                }
            }
        }
        if classes(Kind::Chain).next().is_some() {
            self.strips.chains(self, &mut found);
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
