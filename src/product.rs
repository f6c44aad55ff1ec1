//! A product: its open views, on one cellular model.

use refeature_cellular::{CellularModel, Nature, ViewId};
use refeature_conversion::open_view;
use refeature_geometry::Bounds;
use refeature_step::Imported;

use crate::{Cell, Error, Feature, Options, Unexplained, ViewDocument};

/// The view, and its one feature, that an imported solid enters the cellular model as.
const IMPORTED: (&str, &str) = ("imported", "solid");

/// One solid, and the views of it that are open.
pub struct Product {
    file: String,
    model: CellularModel,
    /// The view that the input gave.
    source: ViewId,
    /// Whether the faces of that view have STEP entity numbers.
    numbered: bool,
    views: Vec<ViewDocument>,
    warnings: Vec<String>,
}

impl Product {
    pub(crate) fn of_solid(file: &str, imported: Imported) -> Result<Self, Error> {
        let mut model =
            CellularModel::new(imported.tolerance.max(CellularModel::tolerance_for(&imported.solid.edge_bounds())));
        let source = model.view(IMPORTED.0);
        model
            .insert_solid(source, IMPORTED.1, Nature::Additive, &imported.solid)
            .map_err(|error| Error::new(file, error))?;
        Ok(Self {
            file: file.to_owned(),
            model,
            source,
            numbered: true,
            views: Vec::new(),
            warnings: imported.warnings,
        })
    }

    pub(crate) fn of_features(file: &str, view: &str, features: &[refeature_features::Feature]) -> Result<Self, Error> {
        let bounds = Bounds::around(features.iter().flat_map(|feature| &feature.shapes).map(|shape| shape.bounds()));
        let mut model = CellularModel::new(CellularModel::tolerance_for(&bounds));
        let source = model.view(view);
        for feature in features {
            model
                .insert(source, &feature.name, feature.nature, &feature.shapes)
                .map_err(|error| Error::new(file, error))?;
        }
        let views = vec![ViewDocument::new(view, true, features.iter().map(Feature::new).collect(), Vec::new())];
        Ok(Self { file: file.to_owned(), model, source, numbered: false, views, warnings: Vec::new() })
    }

    /// What was wrong with the input, but did not stop it from being read.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The names of the views that are open.
    pub fn views(&self) -> impl Iterator<Item = &str> {
        self.views.iter().map(|open| open.view.as_str())
    }

    /// Recognises the features of a view, unless it is open already. The only view to recognise is `manufacturing`.
    pub fn open(&mut self, view: &str, options: &Options) -> Result<&ViewDocument, Error> {
        if let Some(index) = self.views.iter().position(|open| open.view == view) {
            return Ok(&self.views[index]);
        }
        if view != "manufacturing" {
            return Err(Error::new(&self.file, format!("there is no view `{view}` to open; there is `manufacturing`")));
        }
        let definition = options.manufacturing()?;
        let opened = open_view(&mut self.model, self.source, &definition, &|share| options.report(share))
            .map_err(|error| Error::new(&self.file, error))?;
        let numbers = |faces: &[u64]| if self.numbered { faces.to_vec() } else { Vec::new() };
        let feature = |(_, feature): &(_, refeature_features::Feature)| {
            let mut feature = Feature::new(feature);
            feature.faces = numbers(&feature.faces);
            feature
        };
        let unexplained = opened
            .unexplained
            .iter()
            .map(|region| Unexplained { volume: region.volume, faces: numbers(&region.faces) });
        let document = ViewDocument::new(
            view,
            self.model.is_consistent(),
            opened.features.iter().map(feature).collect(),
            unexplained.collect(),
        );
        self.views.push(document);
        Ok(&self.views[self.views.len() - 1])
    }

    /// The cells that some feature of some open view owns.
    pub fn cells(&self) -> Vec<Cell> {
        let model = &self.model;
        let owners = |cell| {
            let names = |view| model.owner_list(cell, view).map(|shape| model.shape(shape).name.clone()).collect();
            model.views().map(|(view, name)| (name.to_owned(), names(view))).collect()
        };
        let mut cells: Vec<_> = model.cells().collect();
        cells.sort_by(|a, b| a.1.owners.cmp(&b.1.owners).then(b.1.volume.total_cmp(&a.1.volume)));
        cells.into_iter().map(|(id, cell)| Cell { owners: owners(id), volume: cell.volume }).collect()
    }
}
