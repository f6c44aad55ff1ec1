//! The process plan of a product's view.

use refeature_conversion::Part;
use refeature_planning::{self as planning, ProcessPlan, Shop};

use crate::plan::{KeysOf, is_cut_from_stock, placed};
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
        let mut plan = self.seen()?.process_plan(view, shop)?;
        let lapsed = self.decided()?.into_iter().flat_map(|shown| &shown.lapsed);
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
    pub fn as_subject<T>(&self, view: &str, work: impl FnOnce(planning::Subject, KeysOf) -> T) -> Result<T> {
        let (document, own, overlay) = (self.document(view)?, self.part()?, self.overlay(view)?);
        if !is_cut_from_stock(document) {
            return Err(self.error(format!("its {view} view adds material, so it cannot be planned")));
        }
        let (features, limits) = (&placed(document, overlay), &self.view(view)?.0.choices.limits()?);
        let (model, source, part) = (&overlay.model, overlay.source, &Part::new(&own.model, own.source));
        let subject = planning::Subject { model, source, part, features, annotations: &document.annotations, limits };
        Ok(work(subject, &|face| own.keys(model, face)))
    }
}

/// The built-in shop.
pub fn shop() -> Result<Shop> {
    Shop::default().with(crate::builtin::SHOP).map_err(Error::data)
}
