//! Views that are written in Rust.

use refeature_product::{Choices, File, Role};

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
        let file =
            |role: Role, text: String| File::of_text(role, format!("the {} of {}", role.name(), view.name()), &text);
        let files = vec![file(Role::Classes, view.library()), file(Role::Strategy, view.strategy())];
        let stock = view.stock(self.core.block_size()?);
        self.open(view.name(), &Options::of(Choices { stock, files, ..Choices::default() }))
    }
}
