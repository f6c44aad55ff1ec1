//! A product as the workbench draws it. This is for the `refeature` command, and has no stable interface.

use refeature_cellular::CellularModel;
use refeature_geometry::Bounds;
use refeature_workbench::{self as workbench, Scene};

use crate::{Error, Nature, Product, ProductFile, ViewDocument};

impl Product {
    /// The scene of these documents, which are of views that are open.
    #[doc(hidden)]
    pub fn scene(&self, documents: &[ViewDocument]) -> Scene {
        let (_, model, source, _) = self.evaluated();
        Scene::new(model, source, documents.iter().map(outline).collect())
    }
}

impl ProductFile {
    /// Every open view, and their scene. It takes several transactions, so compare revisions before and after.
    #[doc(hidden)]
    pub fn scene(&self) -> Result<(Vec<ViewDocument>, Scene), Error> {
        // First, since this surveys the views on the cells that the scene needs too, and `show` then has no need to.
        let product = self.product();
        let documents = self.views()?.iter().map(|view| self.show(view)).collect::<Result<Vec<_>, _>>()?;
        let scene = match product {
            Ok(product) => product.scene(&documents),
            Err(error) if error.violations().is_empty() => return Err(error),
            Err(error) => held(&documents).ok_or(error)?,
        };
        Ok((documents, scene))
    }
}

/// An invalid state has no part, so it is shown as what the features of the edited view last made.
fn held(documents: &[ViewDocument]) -> Option<Scene> {
    let views: Vec<_> = documents.iter().map(|document| document.shaped().ok()).collect::<Option<_>>()?;
    let shapes = views.iter().flatten().flat_map(|feature| &feature.shapes);
    let mut model = CellularModel::new(CellularModel::tolerance_for(&Bounds::around(shapes.map(|one| one.bounds()))));
    for (document, features) in documents.iter().zip(&views) {
        let view = model.view(&document.view);
        // One that cannot be evaluated is left out, or there would be no page to mend the state on.
        features.iter().for_each(|one| drop(model.insert(view, &one.name, one.nature, &one.shapes)));
    }
    let source = model.view(&documents.iter().min_by_key(|document| document.stale)?.view);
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
