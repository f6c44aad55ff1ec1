//! A product as the workbench draws it. This is for the `refeature` command, and has no stable interface.

use refeature_workbench::{self as workbench, Scene};

use crate::{Error, Nature, Product, ViewDocument};

impl Product {
    /// The scene of these documents, which are of views that are open.
    #[doc(hidden)]
    pub fn scene(&self, documents: &[ViewDocument]) -> Result<Scene, Error> {
        let cells = self.core.cells()?;
        let scene = Scene::new(&cells.model, cells.source, documents.iter().map(outline).collect());
        Ok(scene.with_keys(&cells.model, |face| cells.keys(face).first().map(ToString::to_string)))
    }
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
