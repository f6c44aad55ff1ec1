//! A product: its open views, on one cellular model.

use refeature_cellular::{CellularModel, Nature, ShapeId, ViewId};
use refeature_conversion::{Part, inherit_names, open_view, survey};
use refeature_features::document::Caveats;
use refeature_geometry::Bounds;
use refeature_step::Imported;

use crate::design::Evaluation;
use crate::{Cell, Error, Feature, Options, Unexplained, ViewDocument, plan};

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
    /// The features of that view, if a document gave them.
    given: Vec<(ShapeId, refeature_features::Feature)>,
    views: Vec<ViewDocument>,
    warnings: Vec<String>,
    /// How many unexplained regions the input listed, without their geometry.
    missing: usize,
    candidates: usize,
}

/// Whether a view is stock and what is removed from it, and so has a plan.
fn is_machined(view: &str, features: &[(ShapeId, refeature_features::Feature)]) -> bool {
    let mut natures = features.iter().map(|placed| placed.1.nature == Nature::Additive);
    view == "manufacturing" && natures.next() == Some(true) && natures.all(|adds| !adds)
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
            given: Vec::new(),
            views: Vec::new(),
            warnings: imported.warnings,
            missing: 0,
            candidates: 0,
        })
    }

    pub(crate) fn of_features(
        file: &str,
        view: &str,
        features: &[refeature_features::Feature],
        caveats: Caveats,
    ) -> Result<Self, Error> {
        let bounds = Bounds::around(features.iter().flat_map(|feature| &feature.shapes).map(|shape| shape.bounds()));
        let evaluated = CellularModel::evaluate(CellularModel::tolerance_for(&bounds), |model| {
            let source = model.view(view);
            Ok((source, refeature_features::Feature::insert_all(features, model, source)?))
        });
        let (model, (source, shapes)) = evaluated.map_err(|error| Error::new(file, error))?;
        let given = shapes.into_iter().zip(features.iter().cloned()).collect();
        let views = vec![ViewDocument::new(view, true, features.iter().map(Feature::new).collect(), Vec::new())];
        Ok(Self {
            file: file.to_owned(),
            model,
            source,
            numbered: false,
            given,
            views,
            warnings: Vec::new(),
            missing: caveats.unexplained,
            candidates: 0,
        })
    }

    /// A part that has been edited, with no view open. `numbered` says that its faces have STEP entity numbers.
    pub(crate) fn of_part(file: &str, part: refeature_carrying::Part, numbered: bool) -> Self {
        let (given, views, warnings, missing, candidates) = Default::default();
        Self {
            file: file.to_owned(),
            model: part.model,
            source: part.source,
            numbered,
            given,
            views,
            warnings,
            missing,
            candidates,
        }
    }

    pub(crate) fn into_part(self) -> refeature_carrying::Part {
        refeature_carrying::Part { model: self.model, source: self.source }
    }

    /// The input's name, the cells, the view whose material is the part, and the open views.
    pub(crate) fn evaluated(&self) -> (&str, &CellularModel, ViewId, &[ViewDocument]) {
        (&self.file, &self.model, self.source, &self.views)
    }

    pub(crate) fn missing_regions(&self) -> usize {
        self.missing
    }

    pub(crate) fn of_model(file: &str, view: &str, model: &refeature_modelling::Model) -> Result<Self, Error> {
        let product = Self::of_features(file, view, &model.shaped(), Caveats { unexplained: 0 })?;
        Ok(Self { given: Vec::new(), views: vec![Evaluation::of(model).document(view)], ..product })
    }

    /// What was wrong with the input, but did not stop it from being read.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// How many candidates have been matched with classes to open its views.
    #[doc(hidden)]
    pub fn candidates(&self) -> usize {
        self.candidates
    }

    /// The names of the views that are open.
    pub fn views(&self) -> impl Iterator<Item = &str> {
        self.views.iter().map(|open| open.view.as_str())
    }

    /// Recognises the features of a view, unless it is open already.
    pub fn open(&mut self, view: &str, options: &Options) -> Result<&ViewDocument, Error> {
        self.open_like(view, options, &[])
    }

    /// The same, where the features take their names from those of an `earlier` reading that they are like.
    pub(crate) fn open_like(
        &mut self,
        view: &str,
        options: &Options,
        earlier: &[refeature_features::Feature],
    ) -> Result<&ViewDocument, Error> {
        if let Some(index) = self.views.iter().position(|open| open.view == view) {
            if index == 0 && !self.given.is_empty() {
                self.plan_given(options)?;
            }
            return Ok(&self.views[index]);
        }
        let (definition, limits) = (options.view(view)?, options.shop_limits()?);
        let (opened, candidates) = options.watched(|watch| open_view(&mut self.model, self.source, &definition, watch));
        let mut opened = opened.map_err(|error| Error::new(&self.file, error))?;
        self.candidates += candidates;
        if !earlier.is_empty() {
            inherit_names(
                &mut opened.features.iter_mut().map(|placed| &mut placed.1).collect::<Vec<_>>(),
                earlier,
                &|_| false,
            );
            opened.features.iter().for_each(|(shape, feature)| self.model.rename(*shape, &feature.name));
        }
        let features = opened.features.iter().map(|placed| Feature::new(&placed.1)).collect();
        let document = ViewDocument::new(view, true, features, Vec::new());
        Ok(self.report(document, &opened.features, &opened.unexplained, &opened.part, &limits))
    }

    /// Opens a view whose features are known, and returns their shapes.
    fn place(&mut self, document: &ViewDocument) -> Result<Vec<(ShapeId, refeature_features::Feature)>, Error> {
        let error = |cause: &dyn std::fmt::Display| Error::new(&self.file, cause);
        let (view, features) = (self.model.view(&document.view), document.shaped().map_err(|cause| error(&cause))?);
        if view == self.source {
            let shapes = self.model.shapes().filter(|shape| shape.1.view == view).map(|shape| shape.0);
            return Ok(shapes.zip(features).collect());
        }
        let placed = self.model.transaction(|model| refeature_features::Feature::insert_all(&features, model, view));
        Ok(placed.map_err(|cause| error(&cause))?.into_iter().zip(features).collect())
    }

    /// Opens a view as a document has it.
    pub(crate) fn reopen(&mut self, document: ViewDocument) -> Result<(), Error> {
        self.place(&document).map(|_| self.views.push(document))
    }

    /// Opens a view with a document's features, and works out the rest from the cells.
    pub(crate) fn survey(&mut self, document: ViewDocument, options: &Options) -> Result<&ViewDocument, Error> {
        let (mut features, view) = (self.place(&document)?, self.model.view(&document.view));
        let unexplained = survey(&self.model, [self.source, view], &mut features);
        let (part, limits) = (Part::new(&self.model, self.source), options.shop_limits()?);
        Ok(self.report(document, &features, &unexplained, &part, &limits))
    }

    /// Completes the document of a view that is in the cells, and keeps it.
    fn report(
        &mut self,
        mut document: ViewDocument,
        features: &[(ShapeId, refeature_features::Feature)],
        unexplained: &[refeature_conversion::Unexplained],
        part: &Part,
        limits: &refeature_planning::Limits,
    ) -> &ViewDocument {
        let numbers = |faces: &[u64]| if self.numbered { faces.to_vec() } else { Vec::new() };
        document
            .features
            .iter_mut()
            .zip(features)
            .for_each(|(feature, placed)| feature.faces = numbers(&placed.1.faces));
        document.unexplained = unexplained
            .iter()
            .map(|region| Unexplained { volume: region.volume, faces: numbers(&region.faces) })
            .collect();
        document.consistent = unexplained.is_empty();
        let is_loose = |name: &String| document.patterns.iter().all(|pattern| !pattern.members.contains(name));
        let loose: Vec<_> = features.iter().map(|placed| &placed.1).filter(|feature| is_loose(&feature.name)).collect();
        document.patterns.extend(plan::patterns(&loose));
        if is_machined(&document.view, features) {
            plan::add(&mut document, (&self.model, self.source, part), features, limits);
        }
        self.views.push(document);
        &self.views[self.views.len() - 1]
    }

    /// A document's patterns and plan are not read back, but worked out again from its shapes.
    fn plan_given(&mut self, options: &Options) -> Result<(), Error> {
        let document = &mut self.views[0];
        document.patterns = plan::patterns(&self.given.iter().map(|placed| &placed.1).collect::<Vec<_>>());
        if is_machined(&document.view, &self.given) {
            let part = Part::new(&self.model, self.source);
            plan::add(document, (&self.model, self.source, &part), &self.given, &options.shop_limits()?);
        }
        Ok(())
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
