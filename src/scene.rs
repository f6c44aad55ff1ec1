//! A product as the workbench draws it. This is for the `refeature` command, and has no stable interface.

use refeature_workbench::{self as workbench, Scene};

use crate::{Error, Nature, Product, ViewDocument};

impl Product {
    /// The scene of these documents, which are of views that are open.
    #[doc(hidden)]
    pub fn scene(&self, documents: &[ViewDocument]) -> Result<Scene, Error> {
        let views: Vec<&str> = documents.iter().map(|document| document.view.as_str()).collect();
        let cells = self.core.shared_cells(&views)?;
        let scene = Scene::new(&cells.model, cells.source, documents.iter().map(outline).collect());
        Ok(scene.with_keys(&cells.model, |face| self.core.face_key(&cells, face)))
    }
}

#[cfg(feature = "sqlite")]
impl crate::ProductFile {
    /// The product as it is at one moment, even if it holds an invalid state, with every view that the file has open.
    #[doc(hidden)]
    pub fn snapshot(&self) -> Result<(Product, Vec<ViewDocument>), Error> {
        self.read(|core| {
            let documents = core.record().views.iter().map(|view| core.document(&view.name).cloned());
            Ok((Product::new(core.clone()), documents.collect::<Result<_, _>>()?))
        })
    }
}

impl Product {
    /// Those of the invalid state that it holds, if any.
    #[doc(hidden)]
    pub fn violations(&self) -> Result<Vec<crate::Violation>, Error> {
        self.core.violations()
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
