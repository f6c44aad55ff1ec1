//! A product as the workbench draws it. This is for the `refeature` command, and has no stable interface.

use std::path::Path;

use refeature_cellular::CellularModel;
use refeature_geometry::Bounds;
use refeature_store::Store;
use refeature_workbench::{self as workbench, Scene};

use crate::{Error, Input, Nature, Product, ProductFile, ViewDocument};

impl Product {
    /// The scene of these documents, which are of views that are open.
    #[doc(hidden)]
    pub fn scene(&self, documents: &[ViewDocument]) -> Scene {
        let (_, model, source, _) = self.evaluated();
        Scene::new(model, source, documents.iter().map(outline).collect())
    }
}

impl ProductFile {
    /// Every open view of the file at `path`, which this has open, and their scene. It takes several transactions, so
    /// compare revisions before and after.
    #[doc(hidden)]
    pub fn scene(&self, path: &Path) -> Result<(Vec<ViewDocument>, Scene), Error> {
        // First, since this surveys the views on the cells that the scene needs too, and `show` then has no need to.
        let product = self.product();
        let documents = self.views()?.iter().map(|view| self.show(view)).collect::<Result<Vec<_>, _>>()?;
        let scene = match product {
            Ok(product) => product.scene(&documents),
            Err(error) => {
                let unedited = self.log()?.iter().all(|entry| entry.undone);
                pieced(unedited.then(|| source(path)).flatten(), &documents).ok_or(error)?
            }
        };
        Ok((documents, scene))
    }
}

/// What a product file was made from, with no view open.
fn source(path: &Path) -> Option<Product> {
    let source = Store::open(path).ok()?.begin(false).ok()?.source().ok()?;
    Input::from_bytes(&source.name, &source.content).ok()?.product(source.solid).ok()
}

/// The scene of a product that has no cells as a whole: it holds an invalid state, or a feature cannot be evaluated
/// against another view's. Such a feature is left out. Without a `part`, the view that explains most stands for it.
fn pieced(part: Option<Product>, documents: &[ViewDocument]) -> Option<Scene> {
    let views: Vec<_> = documents.iter().map(|document| document.shaped().ok()).collect::<Option<_>>()?;
    let (mut model, source) = match part.as_ref().map(Product::evaluated) {
        Some((_, model, source, _)) => (model.clone(), source),
        None => {
            let bounds = Bounds::around(views.iter().flatten().map(|feature| feature.bounds()));
            let lacks = |one: &ViewDocument| one.unexplained.iter().map(|region| region.volume).sum::<f64>();
            let best = documents.iter().min_by(|a, b| a.stale.cmp(&b.stale).then(lacks(a).total_cmp(&lacks(b))))?;
            let mut model = CellularModel::new(CellularModel::tolerance_for(&bounds));
            let source = model.view(&best.view);
            (model, source)
        }
    };
    for (document, features) in documents.iter().zip(&views) {
        let view = model.view(&document.view);
        if model.shapes().all(|shape| shape.1.view != view) {
            features.iter().for_each(|one| drop(model.insert(view, &one.name, one.nature, &one.shapes)));
        }
    }
    Some(Scene::new(&model, source, documents.iter().map(outline).collect()))
}

fn outline(document: &ViewDocument) -> workbench::View {
    // A feature that takes several set-ups is made in the last of them, and one that is in none after them all.
    let planned = document.setups.iter().flat_map(|setup| &setup.features);
    let places: std::collections::HashMap<&String, usize> = planned.zip(1..).collect();
    let feature = |(index, feature): (usize, &crate::Feature)| workbench::Feature {
        name: feature.name.clone(),
        family: feature.family.clone(),
        additive: feature.nature == Nature::Additive,
        place: if index == 0 { 0 } else { places.get(&feature.name).copied().unwrap_or(usize::MAX) },
    };
    workbench::View {
        name: document.view.clone(),
        features: document.features.iter().enumerate().map(feature).collect(),
    }
}
