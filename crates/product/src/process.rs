//! The process plan of a product's view.

use refeature_carrying::Cells;
use refeature_planning::{self as planning, ProcessPlan, Shop};

use crate::plan::{is_cut_from_stock, placed};
use crate::state::State;
use crate::{Error, Product, Result};

impl Product {
    /// How a shop would make the part, by an open view that cuts it from stock.
    pub fn process_plan(&self, view: &str, shop: &Shop) -> Result<ProcessPlan> {
        let mut plan = self.plain_plan(view, shop)?;
        if shop.tries_fixes && !plan.findings.is_empty() {
            plan.findings = self.fixed(view, shop, &plan)?;
        }
        Ok(plan)
    }

    /// With no fixes.
    pub(crate) fn plain_plan(&self, view: &str, shop: &Shop) -> Result<ProcessPlan> {
        self.state.require_valid()?;
        let mut plan = self.state.seen()?.process_plan(view, shop)?;
        let lapsed = self.state.decided()?.into_iter().flat_map(|shown| &shown.lapsed);
        plan.unmet.extend(lapsed.filter(|(own, it)| own == view && !it.feature.is_empty()).map(|(_, it)| it.clone()));
        Ok(plan)
    }
}

impl State {
    pub fn process_plan(&self, view: &str, shop: &Shop) -> Result<ProcessPlan> {
        let plan = self.as_subject(view, |subject, _| planning::process_plan(subject, shop))?;
        let mut plan = plan.map_err(|cause| self.error(cause))?;
        plan.findings.clone_from(&self.document(view)?.findings);
        Ok(plan)
    }

    /// Does some planning on a view.
    pub fn as_subject<T>(&self, view: &str, work: impl FnOnce(planning::Subject, &Cells) -> T) -> Result<T> {
        let document = self.document(view)?;
        if !is_cut_from_stock(document) {
            return Err(self.error(format!("its {view} view adds material, so it cannot be planned")));
        }
        let cells = self.alone(view)?;
        let (features, limits) = (&placed(document, &cells), &self.view(view)?.choices.limits()?);
        let (model, source, part) = (&cells.model, cells.source, &self.faces()?);
        let subject = planning::Subject { model, source, part, features, annotations: &document.annotations, limits };
        Ok(work(subject, &cells))
    }
}

/// The built-in shop.
pub fn shop() -> Result<Shop> {
    Shop::default().with(crate::builtin::SHOP).map_err(Error::data)
}
