//! Several views on one cellular model, with one owner list for each.

use refeature_cellular::{CellularModel, ViewId};
use refeature_features::Feature;
use refeature_geometry::Bounds;

use crate::overlay::lay;
use crate::state::State;
use crate::{Cell, Product, Result};

pub struct SharedCells {
    pub model: CellularModel,
    /// The view whose material is the part.
    pub source: ViewId,
    /// Why each feature that is left out cannot be evaluated together with the other views.
    pub left_out: Vec<String>,
    /// The views, in the order that they were asked for.
    order: Vec<String>,
}

impl Product {
    /// Two views may each agree with the part, and still graze each other where the cells cannot tell them apart. So
    /// each is tried as the first.
    pub fn shared_cells(&self, views: &[&str]) -> Result<SharedCells> {
        let (state, keeper) = (self.seen()?, self.record().keeper.as_str());
        // Every other overlay has the keeper's features as they were before a planner's decisions.
        let is_decided = self.record().keeper().is_some() && state.decisions(keeper).next().is_some();
        let firsts = views.iter().filter(|view| state.part().is_ok() && (!is_decided || **view == keeper));
        let mut best: Option<SharedCells> = None;
        for overlay in firsts.filter_map(|view| state.overlay(view).ok()) {
            let cells = state.join(overlay.model.clone(), overlay.source, views)?;
            if cells.left_out.is_empty() {
                return Ok(cells);
            }
            best = best.filter(|best| best.left_out.len() <= cells.left_out.len()).or(Some(cells));
        }
        match (best, state.part()) {
            (Some(best), _) => Ok(best),
            (_, Ok(part)) => state.join(part.model.clone(), part.source, views),
            (_, Err(error)) => state.stand_in(views)?.ok_or(error),
        }
    }
}

impl State {
    /// Adds to some cells the views that they lack.
    fn join(&self, mut model: CellularModel, source: ViewId, views: &[&str]) -> Result<SharedCells> {
        let mut left_out = Vec::new();
        for name in views {
            let (id, (view, _)) = (model.view(name), self.view(name)?);
            if model.shapes().all(|(_, shape)| shape.view != id) {
                let (features, stock) = (&self.outline(name)?.features, view.choices.given_stock()?);
                let failures = lay(&mut model, [source, id], features, stock.as_ref(), |_| None);
                left_out.extend(failures.iter().map(|error| format!("the {name} view: {error}")));
            }
        }
        Ok(SharedCells { model, source, left_out, order: views.iter().map(|&name| name.to_owned()).collect() })
    }

    /// While it holds an invalid state there is no part, so the view that is up to date and explains most stands for it.
    fn stand_in(&self, views: &[&str]) -> Result<Option<SharedCells>> {
        let documents = views.iter().map(|view| self.document(view)).collect::<Result<Vec<_>>>()?;
        let bounds = Bounds::around(documents.iter().flat_map(|document| &document.features).map(Feature::bounds));
        let lacks =
            |document: &crate::ViewDocument| document.unexplained.iter().map(|region| region.volume).sum::<f64>();
        let best = documents.iter().min_by(|a, b| a.stale.cmp(&b.stale).then(lacks(a).total_cmp(&lacks(b))));
        let mut model = CellularModel::new(CellularModel::tolerance_for(&bounds));
        let source = best.map(|best| model.view(&best.view));
        source.map(|source| self.join(model, source, views)).transpose()
    }
}

impl SharedCells {
    /// The cells that some feature owns.
    pub fn cells(&self) -> Vec<Cell> {
        let model = &self.model;
        let mut views: Vec<(ViewId, &str)> = model.views().collect();
        views.sort_by_key(|&(view, name)| (view != self.source, self.order.iter().position(|known| known == name)));
        let places = |cell| -> Vec<(usize, usize)> {
            let lists = views.iter().enumerate().map(|(place, &(view, _))| (place, model.owner_list(cell, view)));
            lists.flat_map(|(place, list)| list.map(move |shape| (place, model.shape(shape).precedence))).collect()
        };
        let owners = |cell| {
            let names = |view| model.owner_list(cell, view).map(|shape| model.shape(shape).name.clone()).collect();
            views.iter().map(|&(view, name)| (name.to_owned(), names(view))).collect()
        };
        let mut cells: Vec<_> =
            model.cells().map(|(id, cell)| (places(id), Cell { owners: owners(id), volume: cell.volume })).collect();
        cells.sort_by(|(first, a), (second, b)| first.cmp(second).then(b.volume.total_cmp(&a.volume)));
        cells.into_iter().map(|(_, cell)| cell).collect()
    }
}
