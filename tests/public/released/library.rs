//! A program that uses every public item of the release, with its types spelt out.

use std::fmt::Debug;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use refeature::{
    Batch, Cell, Checked, ClassSummary, Constraint, Edited, Error, Feature, FeatureChange, Finding, Format, Input,
    LogEntry, Machining, Nature, Options, Pattern, Product, ProductFile, Setup, SolidSummary, Stock, Subject, Tool,
    Unexplained, View, ViewDocument, Violation, classes, truck_modeling,
};
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::{HOUSING, scratch};

type Pairs<T> = Vec<(String, T)>;

/// Names the fields of a type, each with its own type.
macro_rules! fields {
    ($kind:ty { $($field:ident: $of:ty),* }) => {
        let _ = |value: $kind| { $(let _: $of = value.$field;)* };
    };
}

#[test]
fn types_have_their_fields_and_traits() {
    fn value<T: Clone + Debug + PartialEq + Send + Sync + 'static>() {}
    fn report<T: Clone + Debug + PartialEq + Send + Sync + Serialize>() {}
    fn document<T: Clone + Debug + PartialEq + Send + Sync + Serialize + DeserializeOwned>() {}
    fn choice<T: Clone + Debug + Send + Sync>() {}
    fn shared<T: Send + Sync>() {}
    fn sent<T: Send>() {}
    fn small<T: Copy + Eq>() {}
    fn error<T: std::error::Error>() {}
    let _ = [value::<Error>, value::<SolidSummary>, value::<Subject>, value::<Format>, error::<Error>];
    let _ = [report::<Cell>, report::<Checked>, report::<ClassSummary>, report::<Edited>, report::<FeatureChange>];
    let _ = [report::<LogEntry>, report::<Violation>, document::<ViewDocument>, document::<Feature>];
    let _ = [document::<Nature>, document::<Unexplained>, document::<Constraint>, document::<Finding>];
    let _ = [document::<Machining>, document::<Pattern>, document::<Setup>, document::<Tool>, document::<Stock>];
    let _ = [choice::<Options>, choice::<Batch>, shared::<Product>, shared::<Input>, sent::<ProductFile>];
    let _ = [small::<Nature>, small::<Format>];

    fields!(ViewDocument { format: u32, view: String, consistent: bool, features: Vec<Feature>, patterns: Vec<Pattern>,
        unexplained: Vec<Unexplained>, setups: Vec<Setup>, findings: Vec<Finding>, parameters: Pairs<f64>,
        constraints: Vec<Constraint>, overruled: Vec<String>, stale: bool });
    fields!(Feature { name: String, class: String, family: String, extends: Vec<String>, nature: Nature,
        parameters: Pairs<f64>, attributes: Pairs<String>, placement: Pairs<String>, faces: Vec<u64>,
        machining: Option<Machining> });
    fields!(Unexplained { volume: f64, faces: Vec<u64> });
    fields!(Cell { owners: Pairs<Vec<String>>, volume: f64 });
    fields!(Pattern { name: Option<String>, kind: String, members: Vec<String>, parameters: Pairs<f64> });
    fields!(Machining { volume: f64, directions: Vec<[f64; 3]>, split: bool, setups: Vec<usize>, tool: Option<Tool>,
        after: Vec<String> });
    fields!(Tool { kind: String, diameter: Option<f64>, width: Option<f64>, corner_radius: Option<f64>, depth: f64 });
    fields!(Setup { process: String, direction: [f64; 3], features: Vec<String> });
    fields!(Finding { kind: String, features: Vec<String>, measure: String, value: f64, limit: f64, unit: String });
    fields!(Constraint { name: String, rule: String, strength: String });
    fields!(Violation { kind: String, view: String, features: Vec<String>, message: String, hints: Vec<String>,
        line: Option<usize> });
    fields!(Checked { features: usize, volume: f64, overruled: Vec<String> });
    fields!(Edited { operations: Vec<String>, changes: Vec<FeatureChange>, overruled: Vec<String>,
        violations: Vec<Violation> });
    fields!(FeatureChange { view: String, feature: String, change: String });
    fields!(LogEntry { number: usize, view: String, operation: String, valid: bool, undone: bool });
    fields!(SolidSummary { name: String, size: [f64; 3] });
    fields!(ClassSummary { name: String, about: String, family: String, extends: Vec<String>, nature: Option<Nature>,
        parameters: Pairs<String>, faces: Pairs<String>, attach: Vec<String>, position: Vec<String>,
        needs: Vec<String>, constraints: Vec<String>, forbids: Vec<String>, attributes: Vec<String> });
    let sign = |nature: Nature| match nature {
        Nature::Additive => 1,
        Nature::Subtractive => -1,
    };
    assert_eq!(sign(serde_json::from_str("\"subtractive\"").unwrap()), -1);
}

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
    let draft: ProductFile = ProductFile::in_memory(&input, None, "design", &options)?;
    assert_eq!(draft.save_as(&first)?.views()?, ["design"]);
    ProductFile::create(&second, &Input::read(&first)?, None, "design", &options)?;
    let mut file = ProductFile::open(&second)?;
    let opened: ViewDocument = file.open_view("manufacturing", &options)?;
    assert!(file.show("manufacturing")? == opened && file.warnings().is_empty());
    assert!(file.options("manufacturing")?.is_some() && file.options("design")?.is_none());
    file.set_strength("design", "strong")?;
    assert_eq!(file.strengths()?[0], ("design".to_owned(), "strong".to_owned()));

    let revision: u64 = file.revision()?;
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
    let log: Vec<LogEntry> = file.log()?;
    let product: Product = file.product()?;
    assert_eq!((log.len(), product.views().count(), Input::read(&second)?.is_product()), (2, 2, true));
    Ok(())
}
