//! A program that uses the library as its documentation shows it.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use refeature::{
    Batch, Cell, Checked, ClassSummary, Edited, Error, FeatureChange, Format, Input, LogEntry, Options, Product,
    SolidSummary, Stock, Subject, View, ViewDocument, Violation, classes, truck_modeling,
};

use crate::{HOUSING, scratch};

#[test]
fn inputs_are_read_checked_and_compared() -> Result<(), Error> {
    let (assembly, design) = (Input::read("tests/data/plate-and-pin.step")?, Input::read("examples/bracket.toml")?);
    let solids: Vec<SolidSummary> = assembly.solids();
    assert_eq!((assembly.solid_count(), solids.len(), assembly.is_product()), (2, 2, false));
    assert!(assembly.product(None).is_err() && assembly.product(Some(2)).is_ok());
    let (own, checked): (Option<ViewDocument>, Checked) = (design.own_view("design")?, design.check()?);
    assert_eq!(own.unwrap().features.len(), checked.features);
    let text: String = Input::read(HOUSING)?.design_text(None, None::<&Path>)?;
    let changes: Vec<FeatureChange> = Input::read(HOUSING)?.diff(
        &Input::from_bytes("a.toml", text.as_bytes())?,
        "manufacturing",
        &Options::default(),
    )?;
    assert_eq!(changes, []);
    let known: Vec<ClassSummary> = classes("design", &Options::default().library("examples/classes"))?;
    assert!(["tapped_hole", "blind_hole", "block"].iter().all(|name| known.iter().any(|class| class.name == *name)));
    Ok(())
}

struct Sawn;

impl View for Sawn {
    fn name(&self) -> &str {
        "manufacturing"
    }

    fn library(&self) -> String {
        "[drilled]\nextends = 'through_hole'".to_owned()
    }

    fn strategy(&self) -> String {
        "stage = [{ classes = ['drilled'] }]".to_owned()
    }

    fn stock(&self, needed: [f64; 3]) -> Stock {
        Stock::SizedBlock(needed.map(|size| size + 2.0))
    }
}

#[test]
fn a_product_opens_views_and_exports() -> Result<(), Error> {
    let heard = Arc::new([AtomicUsize::new(0), AtomicUsize::new(0)]);
    let (progress, trace) = (heard.clone(), heard.clone());
    let options = Options::default()
        .strategy("fewest-setups")
        .library(PathBuf::from(scratch("released/classes.toml", "[oil_way]\nextends = 'blind_hole'")))
        .limits("limits/default.toml")
        .stock(Stock::Block)
        .allowance(1.0)
        .stock_as_written("+2", 1.0)?
        .progress(move |_: f64| _ = progress[0].fetch_add(1, Ordering::Relaxed))
        .trace(move |_: String| _ = trace[1].fetch_add(1, Ordering::Relaxed));
    let mut product: Product = Input::read(HOUSING)?.product(None)?;
    let view: &ViewDocument = product.open("manufacturing", &options)?;
    assert!(view.consistent && !view.setups.is_empty() && heard.iter().all(|count| count.load(Ordering::Relaxed) > 0));
    crate::assert_close(view.features[0].parameter("height").unwrap(), 29.0);
    assert_eq!(&serde_json::from_str::<ViewDocument>(&serde_json::to_string(view).unwrap()).unwrap(), view);
    product.open("design", &Options::default())?;
    assert_eq!(product.views().collect::<Vec<&str>>(), ["manufacturing", "design"]);
    let (warnings, cells): (&[String], Vec<Cell>) = (product.warnings(), product.cells());
    let has = |cell: &Cell, view: &str| cell.owners.iter().any(|list| list.0 == view && !list.1.is_empty());
    assert!(warnings.is_empty() && cells.iter().any(|cell| has(cell, "design") && has(cell, "manufacturing")));
    let subjects = [Subject::Part, Subject::Removal("pocket1".to_owned()), Subject::Removals, Subject::AfterSetup(1)];
    for (subject, format) in subjects.iter().zip([Format::Step, Format::Stl, Format::Gltf, Format::Glb]) {
        let bytes: Vec<u8> = product.export("manufacturing", subject, format)?;
        assert!(bytes.len() > 1000);
    }
    let solids: Vec<truck_modeling::Solid> = product.feature_solids("design", "pocket1")?;
    assert_eq!((solids.len(), Format::of_ending("STP")), (1, Some(Format::Step)));

    let mut own = Input::read(HOUSING)?.product(None)?;
    assert!(own.open_view(&Sawn)?.features.iter().any(|feature| feature.class == "drilled"));
    let bar = Stock::SizedBar { diameter: 200.0, length: 200.0 };
    for stock in
        [Stock::default(), Stock::Smallest, Stock::Bar, bar, Stock::Solid("tests/data/housing-casting.step".into())]
    {
        let mut product = Input::read(HOUSING)?.product(None)?;
        assert_eq!(product.open("manufacturing", &Options::default().stock(stock))?.features[0].family, "stock");
    }
    Ok(())
}

#[test]
fn a_product_file_is_edited_and_kept() -> Result<(), Error> {
    let (input, options) = (Input::read("examples/bracket.toml")?, Options::default());
    let [first, second] = ["first", "second"].map(|name| scratch(&format!("released/{name}.rfp"), ""));
    assert!(input.product(None)?.save_as(&first)?.views().eq(["design"]));
    Input::read(&first)?.product(None)?.save_as(&second)?;
    let mut file = Product::load(&second)?;
    let opened: ViewDocument = file.open("manufacturing", &options)?.clone();
    assert!(*file.show("manufacturing")? == opened && file.warnings().is_empty());
    file.set_strength("design", "strong")?;
    assert_eq!(file.strengths()[0], ("design".to_owned(), "strong".to_owned()));

    let revision: u64 = file.refresh()?;
    assert!(!file.apply(&Batch::parse("set bore=21")?.dry_run())?.changes.is_empty());
    file.expect(revision);
    let edited: Edited = file.apply(&Batch::from_words(&["set", "bore=22"])?.view("design"))?;
    assert!(edited.changes.iter().any(|change| change.view == "manufacturing"));
    file.expect(revision);
    assert!(file.undo().unwrap_err().is_outdated());
    assert_eq!([file.undo()?.operations, file.redo()?.operations], [["set bore=22"]; 2]);

    let thin = Batch::read(scratch("released/thin.txt", "set plate=9"))?;
    let refused: Error = file.apply(&thin).unwrap_err();
    let violations: &[Violation] = refused.violations();
    assert_eq!(violations[0].kind, "dimension");
    assert_eq!(file.apply(&thin.clone().hold())?.violations[0].kind, "dimension");
    file.revert()?;
    file.apply(&thin.fix(1).library("examples/classes"))?;
    let log: Vec<LogEntry> = file.log();
    let product: Product = file.copy()?;
    assert_eq!((log.len(), product.views().count(), Input::read(&second)?.is_product()), (2, 2, true));
    Ok(())
}
