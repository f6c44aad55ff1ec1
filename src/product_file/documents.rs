//! The documents and the cells of a product file's views.

use refeature_carrying::Part;
use refeature_cellular::CellularModel;
use refeature_geometry::Bounds;
use refeature_store::{FeatureRow, StoreError, ViewRow};

use super::session::{HELD, Session, forget_folders};
use crate::design::{Evaluation, builtin_classes};
use crate::{Error, Feature, Input, Options, Product, ViewDocument};

impl Session<'_> {
    pub fn cache(&self, view: &str, evaluation: &Evaluation) -> Result<(), Error> {
        let made_from = self.fingerprint(view)?;
        self.write(|rows| rows.cache(view, &made_from, evaluation))
    }

    /// A declared view's features and constraints.
    fn evaluation(&self, view: &str) -> Result<ViewDocument, Error> {
        if let Some(cached) = self.rows.cached::<Evaluation>(view, &self.fingerprint(view)?) {
            return Ok(cached.document(view));
        }
        let evaluation = Evaluation::of(&self.model(view)?);
        // A file that is read-only or busy does without.
        drop(self.cache(view, &evaluation));
        Ok(evaluation.document(view))
    }

    fn summary(&self, view: &ViewRow) -> Result<ViewDocument, Error> {
        self.read(|_| Ok(serde_json::from_str(&view.summary)?))
    }

    /// Whether a view made the whole part when it was written or recognised.
    pub fn is_whole(&self, view: &ViewRow) -> Result<bool, Error> {
        Ok(view.written || self.summary(view)?.consistent)
    }

    pub fn recognised(&self, view: &ViewRow) -> Result<ViewDocument, Error> {
        let (summary, stale) = (self.summary(view)?, view.made_from != self.made_from()? || self.is_held()?);
        let features = self.read(|rows| {
            rows.recognised(&view.name)?.iter().map(|row| Ok(serde_json::from_str(&row.definition)?)).collect()
        })?;
        Ok(ViewDocument { features, stale, consistent: summary.consistent && !stale, ..summary })
    }

    /// A view's features, without what only the cells can tell.
    fn outline(&self, view: &ViewRow) -> Result<ViewDocument, Error> {
        if self.is_declared(&view.name)? { self.evaluation(&view.name) } else { self.recognised(view) }
    }

    pub fn outlines(&self) -> Result<Vec<ViewDocument>, Error> {
        self.views()?.iter().map(|view| self.outline(view)).collect()
    }

    pub fn document(&self, view: &ViewRow) -> Result<ViewDocument, Error> {
        if self.is_declared(&view.name)? && self.is_held()? {
            let outline = self.evaluation(&view.name)?;
            return Ok(ViewDocument { stale: outline.consistent, consistent: false, ..outline });
        }
        self.known(view)?.map_or_else(|| self.survey(&mut self.part()?, view), Ok)
    }

    fn survey_key(&self, view: &ViewRow) -> Result<[String; 2], Error> {
        Ok([format!("survey of {}", view.name), self.made_from()? + &self.fingerprint(&view.name)?])
    }

    /// A view's whole document, if it takes no cells to get it.
    fn known(&self, view: &ViewRow) -> Result<Option<ViewDocument>, Error> {
        if view.written || !self.is_declared(&view.name)? {
            return self.outline(view).map(Some);
        }
        let [name, made_from] = self.survey_key(view)?;
        Ok(self.rows.cached::<String>(&name, &made_from).and_then(|text| serde_json::from_str(&text).ok()))
    }

    /// Opens a declared view on the product's cells, which tell what it leaves unexplained and how it is made.
    fn survey(&self, product: &mut Product, view: &ViewRow) -> Result<ViewDocument, Error> {
        let document = product.survey(self.evaluation(&view.name)?, &self.options(view)?)?.clone();
        let [name, made_from] = self.survey_key(view)?;
        drop(self.write(|rows| rows.cache(&name, &made_from, &serde_json::to_string(&document)?)));
        Ok(document)
    }

    /// What the product came from.
    pub fn source(&self) -> Result<Product, Error> {
        let source = self.read(|rows| rows.source())?;
        Input::from_bytes(self.file, &source.content)?.product(source.solid)
    }

    /// The part as it is now. No view is open, unless it is a view document that has not been edited.
    pub fn part(&self) -> Result<Product, Error> {
        let Some(keeper) = self.keeper()? else { return self.source() };
        let outline = self.evaluation(&keeper.name)?;
        if self.is_held()? || !outline.consistent {
            return Err(Error::invalid(self.file, HELD, self.violations()?));
        }
        let (features, original) = (outline.shaped().map_err(|cause| self.error(cause))?, self.original(&keeper)?);
        let own = CellularModel::tolerance_for(&Bounds::around(features.iter().map(|feature| feature.bounds())));
        let part = match &original {
            Some(original) => original.edited(&features),
            None => Part::of_features(&keeper.name, &features, own.max(self.tolerance()?)),
        };
        Ok(Product::of_part(self.file, part.map_err(|cause| self.error(cause))?, original.is_some()))
    }

    /// The part, with every view that is not stale.
    pub fn product(&self) -> Result<Product, Error> {
        let mut product = self.part()?;
        for view in self.views()? {
            let is_open = product.views().any(|open| open == view.name);
            match self.known(&view)? {
                None => drop(self.survey(&mut product, &view)?),
                Some(document) if document.stale => {}
                // A document has no shape for stock that came from a file.
                Some(document) if is_open || document.features.iter().any(|feature| feature.shape.is_empty()) => {
                    let earlier = document.shaped().map_err(|cause| self.error(cause))?;
                    product.open_like(&view.name, &self.options(&view)?, &earlier)?;
                }
                Some(document) => product.reopen(document)?,
            }
        }
        Ok(product)
    }

    /// Keeps a view that has been recognised. `options` must hold copies of its files.
    pub fn keep(&self, view: ViewRow, document: &ViewDocument, options: &Options) -> Result<(), Error> {
        let made_from = self.made_from()?;
        self.write(|rows| {
            let row = |feature: &Feature| {
                let definition = serde_json::to_string(feature)?;
                Ok(FeatureRow { name: feature.name.clone(), class: feature.class.clone(), definition })
            };
            let summary = serde_json::to_string(&ViewDocument { features: Vec::new(), ..document.clone() })?;
            let (options, mut files) = options.copies()?;
            if rows.files(&view.name)?.is_empty() {
                forget_folders(&mut files);
                rows.put_files(&view.name, &[builtin_classes(&view.name), files].concat())?;
            }
            rows.put_recognised(
                &view.name,
                &document.features.iter().map(row).collect::<Result<Vec<_>, StoreError>>()?,
            )?;
            rows.put_view(&ViewRow { made_from, options, summary, ..view })
        })
    }

    /// Recognises a view again. Its features keep their names.
    pub fn recognise_again(&self, view: &ViewRow) -> Result<ViewDocument, Error> {
        let (options, earlier) = (self.options(view)?, self.recognised(view)?.shaped().map_err(|it| self.error(it))?);
        let document = self.part()?.open_like(&view.name, &options, &earlier)?.clone();
        self.keep(view.clone(), &document, &options).map(|()| document)
    }

    /// Recognises again each view that is not declared and has been left behind. Returns why any stays stale.
    pub fn refresh(&self) -> Result<Vec<String>, Error> {
        let mut warnings = Vec::new();
        for view in self.views()? {
            let stale = |cause: &dyn std::fmt::Display| format!("the {} view is stale: {cause}", view.name);
            if !self.is_declared(&view.name)? && !self.is_held()? && view.made_from != self.made_from()? {
                warnings.extend(self.recognise_again(&view).err().map(|error| stale(&error)));
            } else if self.read(|rows| rows.held())?.first().is_some_and(|held| held.view != view.name) {
                warnings.push(stale(&"it follows once the model is valid"));
            }
        }
        Ok(warnings)
    }
}
