//! One transaction on a product file, in terms of models and documents instead of rows.

use std::path::Path;

use refeature_modelling::Model;
use refeature_store::{FeatureRow, FileRow, OperationRow, Store, StoreError, Transaction, ViewRow, fingerprint};

use crate::design::{Evaluation, explain, library};
use crate::{Error, Feature, Input, Options, Product, ViewDocument};

pub(super) const HELD: &str = "it holds an invalid state; mend it, or go back with `refeature revert`";

pub(super) struct Session<'a> {
    pub file: &'a str,
    rows: Transaction<'a>,
}

pub(super) fn file_name(path: &str) -> String {
    Path::new(path).file_name().map_or(path.into(), |name| name.to_string_lossy()).into_owned()
}

/// A product goes to other machines, where the folders of this one mean nothing.
pub(super) fn forget_folders(files: &mut [FileRow]) {
    files
        .iter_mut()
        .filter(|file| !crate::builtin::has_file(&file.name))
        .for_each(|file| file.name = file_name(&file.name));
}

impl<'a> Session<'a> {
    pub fn begin(file: &'a str, store: &'a Store, writes: bool) -> Result<Self, Error> {
        Ok(Self { file, rows: store.begin(writes).map_err(|error| Error::new(file, error))? })
    }

    pub fn commit(self) -> Result<(), Error> {
        self.rows.commit().map_err(|error| Error::new(self.file, error))
    }

    pub fn error(&self, cause: impl std::fmt::Display) -> Error {
        Error::new(self.file, cause)
    }

    pub fn read<T>(&self, read: impl FnOnce(&Transaction) -> Result<T, StoreError>) -> Result<T, Error> {
        read(&self.rows).map_err(|error| self.error(error))
    }

    pub fn write(&self, write: impl FnOnce(&Transaction) -> Result<(), StoreError>) -> Result<(), Error> {
        self.read(write)
    }

    pub fn views(&self) -> Result<Vec<ViewRow>, Error> {
        self.read(|rows| rows.views())
    }

    pub fn view(&self, name: &str) -> Result<ViewRow, Error> {
        let views = self.views()?;
        let open = views.iter().map(|view| view.name.as_str()).collect::<Vec<_>>().join(", ");
        let closed = || self.error(format!("the view `{name}` is not open; it has {open}"));
        views.iter().find(|view| view.name == name).cloned().ok_or_else(closed)
    }

    /// The name of the view whose features are declared, if there is one yet.
    pub fn declared(&self) -> Result<Option<String>, Error> {
        Ok(self.views()?.into_iter().find(|view| view.declared).map(|view| view.name))
    }

    /// Every open view as it stands.
    pub fn documents(&self) -> Result<Vec<ViewDocument>, Error> {
        self.views()?.iter().map(|view| self.document(view)).collect()
    }

    /// The operations since the last one that left the model valid.
    pub fn held(&self) -> Result<Vec<OperationRow>, Error> {
        let mut done = self.read(|rows| rows.operations())?;
        done.retain(|operation| !operation.undone);
        Ok(done.split_off(done.iter().rposition(|operation| operation.valid).map_or(0, |last| last + 1)))
    }

    /// An invalid state may have no solution, so the model is built as it last was valid, and taken on from there.
    pub fn model(&self, view: &str) -> Result<Model, Error> {
        let (mut design, held) = (self.read(|rows| rows.design(view))?, self.held()?);
        for (name, entity) in held.iter().rev().flat_map(|operation| operation.change.before.clone()) {
            design.remove(&name);
            design.extend(entity.map(|entity| (name, entity)));
        }
        let library = library(&self.read(|rows| rows.files(view))?).map_err(|error| self.error(error))?;
        let mut model = Model::build(&library, &design).map_err(|mistake| self.error(mistake))?;
        for operation in &held {
            model.restore(&operation.change.after).map_err(|mistake| self.error(mistake))?;
        }
        Ok(model)
    }

    /// It changes whenever what is declared does, however that came about.
    fn fingerprint(&self) -> Result<String, Error> {
        let Some(view) = self.views()?.into_iter().find(|view| view.declared) else { return Ok(String::new()) };
        self.read(|rows| {
            let (design, files) = (serde_json::to_vec(&rows.design(&view.name)?)?, rows.files(&view.name)?);
            Ok(fingerprint(files.iter().map(|file| &file.content[..]).chain([&design[..]])))
        })
    }

    pub fn cache(&self, view: &str, model: &Model) -> Result<Evaluation, Error> {
        let (evaluation, made_from) = (Evaluation::of(model), self.fingerprint()?);
        self.write(|rows| rows.cache(view, &made_from, &evaluation)).map(|()| evaluation)
    }

    pub fn evaluation(&self, view: &str) -> Result<Evaluation, Error> {
        if let Some(cached) = self.rows.cached(view, &self.fingerprint()?) {
            return Ok(cached);
        }
        let model = self.model(view)?;
        Ok(self.cache(view, &model).unwrap_or_else(|_| Evaluation::of(&model)))
    }

    pub fn document(&self, view: &ViewRow) -> Result<ViewDocument, Error> {
        if view.declared {
            return Ok(self.evaluation(&view.name)?.document(&view.name));
        }
        let stale = view.made_from != self.fingerprint()?;
        self.read(|rows| {
            let summary: ViewDocument = serde_json::from_str(&view.summary)?;
            let features = rows.features(&view.name)?;
            let features =
                features.iter().map(|row| serde_json::from_str(&row.definition)).collect::<Result<_, _>>()?;
            Ok(ViewDocument { features, stale, consistent: summary.consistent && !stale, ..summary })
        })
    }

    /// The options that a view was opened with.
    pub fn options(&self, view: &ViewRow) -> Result<Options, Error> {
        self.read(|rows| Ok(Options::from_copies(&view.options, rows.files(&view.name)?)?))
    }

    /// The product with only the view that it came with.
    pub fn product(&self) -> Result<Product, Error> {
        let Some(view) = self.views()?.into_iter().find(|view| view.declared) else {
            let source = self.read(|rows| rows.source())?;
            return Input::from_bytes(self.file, &source.content)?.product(source.solid);
        };
        let mut model = self.model(&view.name)?;
        match model.violations().to_vec() {
            found if found.is_empty() => Product::of_model(self.file, &view.name, &model),
            found => Err(Error::invalid(self.file, HELD, explain(&view.name, &mut model, &[], found))),
        }
    }

    /// Opens a view of the product and keeps it. `options` must hold copies of its files.
    pub fn recognise(&self, product: &mut Product, view: &str, options: &Options) -> Result<ViewDocument, Error> {
        let (document, made_from) = (product.open(view, options)?.clone(), self.fingerprint()?);
        self.write(|rows| {
            let row = |feature: &Feature| {
                Ok(FeatureRow {
                    name: feature.name.clone(),
                    class: feature.class.clone(),
                    definition: serde_json::to_string(feature)?,
                })
            };
            let summary = serde_json::to_string(&ViewDocument { features: Vec::new(), ..document.clone() })?;
            let (options, mut files) = options.copies()?;
            forget_folders(&mut files);
            rows.put_view(&ViewRow { name: view.to_owned(), declared: false, made_from, options, summary })?;
            rows.put_files(view, &files)?;
            rows.put_features(view, &document.features.iter().map(row).collect::<Result<Vec<_>, StoreError>>()?)
        })?;
        Ok(document)
    }

    /// Recognises again each view that the design has left behind. Features keep their names, which for the
    /// `edited` view are those of the features given. Returns why any view stays stale.
    pub fn refresh(
        &self,
        own: &str,
        model: &Model,
        edited: Option<(&str, &[refeature_features::Feature])>,
    ) -> Result<Vec<String>, Error> {
        let (now, mut warnings) = (self.fingerprint()?, Vec::new());
        for view in self.views()?.iter().filter(|view| !view.declared && view.made_from != now) {
            let stale = |cause: &dyn std::fmt::Display| format!("the {} view is stale: {cause}", view.name);
            if !model.violations().is_empty() {
                warnings.push(stale(&"it follows once the model is valid"));
                continue;
            }
            let options = self.options(view)?;
            let stored = self.document(view)?.shaped().map_err(|cause| self.error(cause))?;
            let earlier = edited.filter(|edited| edited.0 == view.name).map_or(&stored[..], |edited| edited.1);
            let opened = Product::of_model(self.file, own, model).and_then(|mut product| {
                product.open_like(&view.name, &options, earlier)?;
                Ok(product)
            });
            match opened {
                Ok(mut product) => drop(self.recognise(&mut product, &view.name, &options)?),
                Err(error) => warnings.push(stale(&error)),
            }
        }
        Ok(warnings)
    }
}
