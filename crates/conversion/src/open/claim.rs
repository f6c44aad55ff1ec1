//! Giving remnants to the bounded classes whose conditions they meet, or to the features whose blends they are.

use refeature_cellular::{CellId, Nature, ShapeId};
use refeature_features::{Feature, Kind};

use super::{Opening, Placed};
use crate::identify::Blend;
use crate::remnant::{Remnant, Seen};
use crate::strategy::{Entry, Stage};

impl Opening<'_> {
    /// Those that some cells are in.
    fn remnants(&self, nature: Nature, from: impl Iterator<Item = CellId>) -> Vec<Remnant> {
        let (model, views) = (&*self.model, [self.views.source, self.views.own]);
        let (part, strips) = self.seen_by(nature);
        let regions = model.components(model.lacking(from, nature, views)).into_iter();
        regions.filter_map(|cells| Remnant::new(model, views, Seen { part, strips, real: self.part }, cells)).collect()
    }

    /// Gives the last feature what its formula has left of its own floor blends, where they meet. False if nothing.
    pub(super) fn finish_blends(&mut self, Blend { radius, faces }: &Blend) -> bool {
        let Some(&Placed { shape, .. }) = self.placed.last() else { return false };
        let beside = self.model.shape_boundary(shape).into_iter().map(|side| self.model.cell_of(side.partner()));
        let mut remnants = self.remnants(Nature::Subtractive, beside);
        remnants.retain(|remnant| remnant.is_rest_of(faces, *radius));
        remnants.iter().filter(|remnant| self.join(shape, remnant)).count() > 0
    }

    fn join(&mut self, shape: ShapeId, remnant: &Remnant) -> bool {
        let host = self.placed.iter_mut().find(|placed| placed.shape == shape);
        let host = host.filter(|_| self.model.claim(shape, &remnant.cells).is_ok());
        host.map(|host| host.feature.shapes.bounded.push(remnant.bounded)).is_some()
    }

    pub(super) fn claim_remnants(&mut self, stage: &Stage) {
        if stage.classes(Kind::Bounded).next().is_none() {
            return;
        }
        let cells: Vec<CellId> = self.model.inconsistent_cells(self.views.source, self.views.own).collect();
        let mut threads: Vec<(usize, ShapeId)> = Vec::new();
        for remnant in self.remnants(stage.nature(), cells.into_iter()) {
            // A flat or a cross hole leaves one thread in pieces.
            if let Some(&(_, shape)) = threads.iter().find(|&&(screw, _)| remnant.screw == Some(screw)) {
                self.join(shape, &remnant);
                continue;
            }
            let Some(feature) = stage.entries.iter().find_map(|entry| instance(stage, entry, &remnant)) else {
                self.watch.say(|| format!("  lost  {remnant}: it meets the conditions of no bounded class"));
                continue;
            };
            self.watch.say(|| format!("  won   {}, {remnant}", feature.class));
            let claimed = self.model.transaction(|model| {
                let shape = model.insert(self.views.own, &feature.class, feature.nature, &[])?;
                model.claim(shape, &remnant.cells).map(|()| shape)
            });
            if let Ok(shape) = claimed {
                threads.extend(remnant.screw.map(|screw| (screw, shape)));
                self.placed.push(Placed { shape, feature, spare: None });
            }
        }
    }
}

fn instance(stage: &Stage, entry: &Entry, remnant: &Remnant) -> Option<Feature> {
    let class = Some(&entry.class).filter(|class| class.kind == Kind::Bounded)?;
    let parameters = class.complete(&|_| None, &|name| remnant.measure(name))?;
    let known = |name: &str| parameters.get(name).copied().or_else(|| remnant.measure(name));
    entry.condition.iter().chain(&stage.condition).all(|condition| condition.holds(&known)).then_some(())?;
    let mut feature = class.feature(parameters, Vec::new());
    feature.shapes.bounded.push(remnant.bounded);
    Some(feature)
}
