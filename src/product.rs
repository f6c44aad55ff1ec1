//! A product in memory.

use refeature_product::{LogEntry, SharedCells};

use crate::{
    Batch, Cell, Edited, Error, Feature, Format, Options, ProcessPlan, Shop, Subject, ViewDocument, truck_modeling,
};

/// One solid, and the views of it that are open. A `ProductFile` keeps one in a file.
pub struct Product {
    pub(crate) core: refeature_product::Product,
    candidates: usize,
}

impl Product {
    pub(crate) fn new(core: refeature_product::Product) -> Self {
        Self { core, candidates: 0 }
    }

    /// What was wrong in what it has read and done, but did not stop it.
    pub fn warnings(&self) -> &[String] {
        self.core.warnings()
    }

    /// How many candidates have been matched with classes to open its views.
    #[doc(hidden)]
    pub fn candidates(&self) -> usize {
        self.candidates
    }

    /// The names of the views that are open.
    pub fn views(&self) -> impl Iterator<Item = &str> {
        self.core.current_views()
    }

    /// Recognises the features of a view, unless it is open already.
    pub fn open(&mut self, view: &str, options: &Options) -> Result<&ViewDocument, Error> {
        self.open_like(view, options, &[])
    }

    /// The same, where the features take their names from those of an `earlier` reading that they are like.
    pub(crate) fn open_like(
        &mut self,
        view: &str,
        options: &Options,
        earlier: &[Feature],
    ) -> Result<&ViewDocument, Error> {
        let choices = || options.choices();
        self.core.plan_given(view, choices)?;
        let (opened, candidates) = options.watched(|watch| self.core.open(view, choices, earlier, watch).map(drop));
        self.candidates += candidates;
        opened.and_then(|()| self.core.document(view))
    }

    /// Applies a batch in one view and carries it to the others. If it is refused, the error has the violations, and
    /// the product is as it was.
    ///
    /// ```
    /// use refeature::{Batch, Input, Options};
    ///
    /// let mut product = Input::read("examples/housing.step")?.product(None)?;
    /// product.open("manufacturing", &Options::default())?;
    /// product.open("design", &Options::default())?;
    /// let edited = product.apply(&Batch::parse("set pocket1.depth=15")?)?;
    /// assert!(edited.changes.iter().any(|it| it.view == "design" && it.change == "depth 12 -> 15"));
    /// # Ok::<(), refeature::Error>(())
    /// ```
    pub fn apply(&mut self, batch: &Batch) -> Result<Edited, Error> {
        self.core.apply(&batch.request()?)
    }

    /// Takes the last operation back.
    pub fn undo(&mut self) -> Result<Edited, Error> {
        self.core.undo()
    }

    /// Does again the operation that was last taken back.
    pub fn redo(&mut self) -> Result<Edited, Error> {
        self.core.redo()
    }

    /// Takes operations back until the model is valid.
    pub fn revert(&mut self) -> Result<Edited, Error> {
        self.core.revert()
    }

    /// How a shop would make the part, by an open view that cuts it from stock.
    ///
    /// ```
    /// use refeature::{Input, Options, Shop};
    ///
    /// let mut product = Input::read("examples/housing.step")?.product(None)?;
    /// product.open("manufacturing", &Options::default())?;
    /// let plan = product.plan("manufacturing", &Shop::default().material("steel").quantity(20))?;
    /// assert!(plan.setups[0].operations.iter().any(|operation| operation.kind == "rough"));
    /// # Ok::<(), refeature::Error>(())
    /// ```
    pub fn plan(&self, view: &str, shop: &Shop) -> Result<ProcessPlan, Error> {
        shop.plan(&self.core, view)
    }

    /// Every operation, the oldest first.
    pub fn log(&self) -> Vec<LogEntry> {
        self.core.record().entries()
    }

    /// The cells that some feature of some open view owns. There are none while it holds an invalid state.
    pub fn cells(&self) -> Vec<Cell> {
        self.shared_cells().map(|shared| shared.cells()).unwrap_or_default()
    }

    /// The same, with why any feature is left out of them.
    #[doc(hidden)]
    pub fn shared_cells(&self) -> Result<SharedCells, Error> {
        self.core.evaluate()?;
        self.core.shared_cells(&self.views().collect::<Vec<_>>())
    }

    /// The content of a file that holds `subject`, with faces named and coloured by the features of an open view.
    ///
    /// ```
    /// use refeature::{Format, Input, Subject};
    ///
    /// let product = Input::read("examples/clamp.json")?.product(None)?;
    /// let step = product.export("sketch", &Subject::Part, Format::Step)?;
    /// assert_eq!(Input::from_bytes("clamp.step", &step)?.solid_count(), 1);
    /// # Ok::<(), refeature::Error>(())
    /// ```
    pub fn export(&self, view: &str, subject: &Subject, format: Format) -> Result<Vec<u8>, Error> {
        self.core.export(view, subject, format)
    }

    /// The whole shape of a feature of an open view: one solid for each piece of it.
    ///
    /// ```
    /// let product = refeature::Input::read("examples/clamp.json")?.product(None)?;
    /// let solids = product.feature_solids("sketch", "body")?;
    /// assert_eq!(solids[0].boundaries().len(), 1);
    /// # Ok::<(), refeature::Error>(())
    /// ```
    pub fn feature_solids(&self, view: &str, feature: &str) -> Result<Vec<truck_modeling::Solid>, Error> {
        self.core.feature_solids(view, feature)
    }
}
