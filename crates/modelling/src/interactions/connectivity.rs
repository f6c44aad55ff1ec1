//! Disconnection and closure. They can strike far from an edit, but only by way of the cells next to it.

use std::collections::VecDeque;

use refeature_cellular::{CellId, FaceId, Nature};
use refeature_features::Interaction;
use rustc_hash::FxHashSet;

use super::Scene;
use crate::cells::Body;
use crate::design::number;
use crate::findings::Findings;

impl Scene<'_> {
    fn around(&self, cell: CellId) -> impl Iterator<Item = CellId> {
        self.model.cell(cell).boundary.iter().map(|side| self.model.cell_of(side.partner()))
    }

    /// The cells of one nature that hang together with a cell, nearest first, until `enough` says so.
    fn flood(&self, start: CellId, mut enough: impl FnMut(CellId) -> bool) -> (Vec<CellId>, bool) {
        let (nature, mut seen, mut queue) = (self.nature(start), FxHashSet::default(), VecDeque::from([start]));
        let mut cells = vec![start];
        seen.insert(start);
        let mut done = enough(start);
        while let Some(cell) = queue.pop_front().filter(|_| !done) {
            for next in self.around(cell).filter(|&next| seen.insert(next) && self.nature(next) == nature) {
                done |= enough(next);
                cells.push(next);
                queue.push_back(next);
            }
        }
        (cells, done)
    }

    /// Looks at the cells on either side of some faces, or at all. The suspects are the bodies that are enclosed.
    pub(super) fn connectivity(&self, near: Option<&[FaceId]>) -> Findings {
        let mut seeds: Vec<CellId> = match near {
            Some(faces) => faces.iter().flat_map(|&face| self.model.face(face).cells).collect(),
            None => self.model.cells().map(|(cell, _)| cell).collect(),
        };
        seeds.sort_unstable();
        seeds.dedup();
        let (material, air): (Vec<CellId>, Vec<CellId>) =
            seeds.iter().partition(|&&cell| self.nature(cell) == Nature::Additive);
        let mut findings = Findings::default();
        let mut left: FxHashSet<CellId> = material.iter().copied().collect();
        // Material that is all new may hang together and yet float, so some of what was there must be reached too.
        let mut anchored = false;
        let all_found = |cell| {
            left.remove(&cell);
            anchored |= near.is_none() || self.owners(cell).all(|body| !self.touched.contains(&body.node));
            anchored && left.is_empty()
        };
        if material.first().is_some_and(|&first| matches!(self.flood(first, all_found), (_, false))) {
            self.disconnection(&mut findings);
        }
        let (mut open, mut closed): (FxHashSet<CellId>, FxHashSet<CellId>) = Default::default();
        open.insert(CellId::OUTSIDE);
        for seed in air {
            if !closed.contains(&seed) {
                let (cells, reached) = self.flood(seed, |cell| open.contains(&cell));
                if reached { &mut open } else { &mut closed }.extend(&cells);
                if !reached {
                    self.closure(&cells, &mut findings);
                }
            }
        }
        findings.violations.sort_by(|a, b| a.identity().cmp(&b.identity()));
        findings
    }

    /// The bodies that give some cells their nature, and forbid an interaction.
    fn objectors(&self, cells: &[CellId], interaction: Interaction) -> Vec<Body> {
        let forbids = |body: &Body| {
            self.state.solved(body.node).is_some_and(|it| it.form.instance.forbids.contains(&interaction))
        };
        let mut bodies: Vec<Body> = cells.iter().filter_map(|&cell| self.decider(cell)).filter(forbids).collect();
        bodies.sort_by_key(|body| {
            let (level, _, name) = self.state.precedence(body.node);
            (level, name, body.member)
        });
        bodies.dedup();
        bodies
    }

    /// The bodies that give the cells round some others the opposite nature.
    fn surrounding(&self, cells: &[CellId]) -> Vec<Body> {
        let beside = cells
            .iter()
            .flat_map(|&cell| self.around(cell).filter(move |&next| self.nature(next) != self.nature(cell)));
        self.ranked(beside.filter_map(|cell| self.decider(cell)))
    }

    fn volume(&self, cells: &[CellId]) -> f64 {
        (cells.iter().map(|&cell| self.model.cell(cell).volume).sum::<f64>() * 1e3).round() / 1e3
    }

    fn disconnection(&self, findings: &mut Findings) {
        let material = self.model.cells().map(|(cell, _)| cell).filter(|&cell| self.nature(cell) == Nature::Additive);
        let mut pieces = self.model.components(material.collect());
        findings.irregular |= pieces.len() > 1;
        let names = |cells: &[CellId]| self.names(&self.objectors(cells, Interaction::Disconnection));
        pieces.sort_by_cached_key(|cells| (self.volume(cells).to_bits(), names(cells)));
        let (count, main) = (pieces.len(), pieces.pop().unwrap_or_default());
        let loose = pieces.concat();
        let objectors = self.objectors(&loose, Interaction::Disconnection);
        let Some(&first) = objectors.first() else { return };
        let beside_main = self.surrounding(&main);
        let mut causes = self.surrounding(&loose);
        causes.retain(|cause| beside_main.contains(cause));
        let by = if causes.is_empty() { String::new() } else { format!(" by {}", self.names(&causes)) };
        let (volume, names) = (number(self.volume(&loose)), self.names(&objectors));
        let message = format!("the part falls into {count} pieces: {volume} mm³ of {names} is cut off{by}");
        causes.extend(&objectors[1..]);
        findings.violations.push(self.violation(Interaction::Disconnection, first, &causes, message));
    }

    fn closure(&self, void: &[CellId], findings: &mut Findings) {
        findings.irregular = true;
        let objectors = self.objectors(void, Interaction::Closure);
        let Some(&first) = objectors.first() else { return };
        let mut causes = self.surrounding(void);
        let (names, volume, by) = (self.names(&objectors), number(self.volume(void)), self.names(&causes));
        let message = format!("{volume} mm³ of {names} is a void, closed all round by {by}");
        causes.extend(&objectors[1..]);
        findings.violations.push(self.violation(Interaction::Closure, first, &causes, message));
        findings.suspects.extend(objectors);
    }
}
