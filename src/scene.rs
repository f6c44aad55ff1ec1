//! A product as the workbench draws it. This is for the `refeature` command, and has no stable interface.

use refeature_cellular::{CellularModel, ViewId};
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
    /// The scene of these documents, which it has just shown.
    #[doc(hidden)]
    pub fn scene(&self, documents: &[ViewDocument]) -> Result<Scene, Error> {
        match cells_of(documents) {
            Some((model, source)) => Ok(Scene::new(&model, source, documents.iter().map(outline).collect())),
            None => Ok(self.product()?.scene(documents)),
        }
    }
}

/// The cells of the documents' own shapes, if those say everything. That spares recognising the views again, and
/// also serves while an invalid state is held.
fn cells_of(documents: &[ViewDocument]) -> Option<(CellularModel, ViewId)> {
    let whole = documents.iter().find(|document| !document.stale && document.unexplained.is_empty())?;
    let views: Vec<_> = documents.iter().map(|document| document.shaped().ok()).collect::<Option<_>>()?;
    if views.iter().flatten().any(|feature| feature.shapes.is_empty()) {
        return None;
    }
    let shapes = views.iter().flatten().flat_map(|feature| &feature.shapes);
    let mut model = CellularModel::new(CellularModel::tolerance_for(&Bounds::around(shapes.map(|one| one.bounds()))));
    for (document, features) in documents.iter().zip(&views) {
        let view = model.view(&document.view);
        for feature in features {
            model.insert(view, &feature.name, feature.nature, &feature.shapes).ok()?;
        }
    }
    let source = model.view(&whole.view);
    // Shapes that were found within an imported solid's tolerance may leave slivers under this one.
    let claimed: Vec<ViewId> = documents.iter().filter(|one| one.consistent).map(|one| model.view(&one.view)).collect();
    let agree = claimed.into_iter().all(|view| model.inconsistent_cells(source, view).next().is_none());
    agree.then_some((model, source))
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
