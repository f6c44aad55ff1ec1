//! Views that are written in Rust.

use refeature_store::FileRow;

use crate::options::{CLASSES, STRATEGY};
use crate::{Error, Options, Product, Stock, ViewDocument};

/// One way of looking at a product. Implement it where a view's classes, strategy or stock have to be worked out;
/// otherwise [`Options::library`] and [`Options::strategy`] are enough.
pub trait View {
    /// Under the name of a built-in view, its classes are added to that view's.
    fn name(&self) -> &str;

    /// Its classes, as TOML.
    fn library(&self) -> String;

    /// Its strategy, as TOML.
    fn strategy(&self) -> String;

    /// What it starts from, given the sizes of the block that just fits the part, the longest first.
    fn stock(&self, _needed: [f64; 3]) -> Stock {
        Stock::Smallest
    }
}

impl Product {
    /// Recognises the features of a view of your own, unless one of that name is open already.
    pub fn open_view(&mut self, view: &dyn View) -> Result<&ViewDocument, Error> {
        let file = |role: &str, text: String| FileRow {
            role: role.into(),
            name: format!("the {role} of {}", view.name()),
            content: text.into(),
        };
        let files = vec![file(CLASSES, view.library()), file(STRATEGY, view.strategy())];
        let (_, model, source, _) = self.evaluated();
        let needed = refeature_conversion::Part::new(model, source).block_size();
        self.open(view.name(), &Options::from_files(files).stock(view.stock(needed)))
    }
}
