//! An input's design as text, and what differs between two inputs.

use refeature_features::Source;
use refeature_modelling::{text, write_back, write_new};
use refeature_store::ViewRow;

use super::{FeatureChange, ProductFile, changes};
use crate::input::read_text;
use crate::{Error, Input, Options};

const DESIGN: &str = "design";

impl Input {
    /// Its design view as a `.toml` design. Given the design file that a product was made from, it is that file's
    /// text with the product's operations worked in, and its comments and order kept. Nothing is written.
    pub fn design_text(&self, solid: Option<usize>, original: Option<&std::path::Path>) -> Result<String, Error> {
        let file = if self.is_product() {
            ProductFile::open(&self.name)?
        } else {
            ProductFile::in_memory(self, solid, DESIGN, &Options::default())?
        };
        // Opening the design view writes to the product, but this is never committed.
        let session = file.session(true)?;
        let view = session.views()?.into_iter().find(|view| view.written).map_or(DESIGN.to_owned(), |view| view.name);
        if session.view(&view).is_err() {
            let options = Options::default().with_copies()?;
            session.keep(ViewRow::new(&view), session.part()?.open(&view, &options)?, &options)?;
        }
        let row = session.view(&view)?;
        if !session.document(&row)?.unexplained.is_empty() {
            return Err(
                session.error(format!("its {view} view leaves some of the part unexplained, which would be lost"))
            );
        }
        let design = if session.is_declared(&view)? {
            session.read(|rows| rows.design(&view))?
        } else {
            session.adopted(&row)?.design()
        };
        let operations = session.read(|rows| rows.operations())?.into_iter();
        let changes: Vec<_> = operations.filter_map(|mut operation| operation.changes.remove(&view)).collect();
        let Some((name, written)) = original.map(read_text).transpose()? else { return Ok(write_new(&view, &design)) };
        let read = text::read(Source { file: &name, text: &written }).map_err(Error::data)?;
        let touched = |name: &String| changes.iter().any(|change| change.after.contains_key(name));
        match design.keys().find(|name| !touched(name) && !read.design.contains_key(*name)) {
            Some(missing) => {
                Err(Error::new(&name, format!("it is not the design of {}: it has no `{missing}`", self.name)))
            }
            None => write_back(&written, &design, &changes).map_err(|cause| Error::new(&name, cause)),
        }
    }

    /// What differs in a view of a `newer` input, feature by feature. Features have the names that they have here.
    pub fn diff(&self, newer: &Self, view: &str, options: &Options) -> Result<Vec<FeatureChange>, Error> {
        let old = self.product(None)?.open(view, options)?.clone();
        let earlier = old.shaped().map_err(|cause| Error::new(&self.name, cause))?;
        let mut product = newer.product(None)?;
        let new = product.open_like(view, options, &earlier)?;
        let mut changes = changes::between(&old, new);
        let [before, after] =
            [&old, new].map(|view| view.unexplained.iter().map(|region| region.volume).sum::<f64>() + 0.0);
        if (before - after).abs() > 1e-6 * before.max(after) {
            changes.push(FeatureChange {
                view: view.to_owned(),
                feature: "(unexplained)".to_owned(),
                change: format!("volume {before:.3} -> {after:.3}"),
            });
        }
        Ok(changes)
    }
}
