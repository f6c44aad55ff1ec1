//! The product in memory, with no file.

mod faces;
mod operations;
mod verdicts;

use refeature_product::{
    Cell, Choices, Content, Edited, Error, Feature, Operation, Product, Request, Source, ViewDocument, Watch,
};

const HOUSING: &[u8] = include_bytes!("../../../../examples/housing.step");
const BRACKET: &[u8] = include_bytes!("../../../../examples/bracket.toml");
/// A plate of 70 by 40 by 12. Its top has a freeform dent, 8 deep at (20, 20), and a blind hole beside that.
const DENTED: &[u8] = include_bytes!("../../../../tests/data/dented-plate.step");

const VIEWS: [&str; 2] = ["manufacturing", "design"];

fn product(content: &[u8], views: &[&str]) -> Product {
    let source = Source { name: "part".to_owned(), content: content.into(), solid: None };
    let mut product = match Content::parse("part", content).unwrap() {
        Content::Step(file) => Product::of_step(source, &file),
        Content::Document(document) => Product::of_document(source, &document),
        Content::Design(design) => Product::of_design("part", &design, Vec::new()).map(|(product, _)| product),
    }
    .unwrap();
    for view in views {
        product.open(view, || Ok(Choices::default()), &[], &Watch::default()).unwrap();
    }
    product
}

fn apply(product: &mut Product, view: &str, text: &str) -> Result<Edited, Error> {
    let operations = Operation::parse_batch(text).unwrap();
    product.apply(&Request { operations, view: Some(view.to_owned()), ..Request::default() })
}

/// The product as it is read from its record, with every cell built afresh.
fn afresh(product: &Product) -> Product {
    Product::restore("part", product.record().clone(), || None)
}

/// The owners and the volume of each cell.
fn cells(product: &Product) -> Vec<String> {
    let line = |mut cell: Cell| {
        cell.owners.sort();
        format!("{:?} {:.3}", cell.owners, cell.volume + 1e-5)
    };
    let mut lines: Vec<String> = product.owner_lists(&product.cells().unwrap()).into_iter().map(line).collect();
    lines.sort();
    lines
}

fn feature<'a>(view: &'a ViewDocument, name: &str) -> &'a Feature {
    view.features.iter().find(|feature| feature.name == name).unwrap()
}
