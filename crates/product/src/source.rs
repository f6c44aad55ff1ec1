//! What a product takes from the file that it came from, besides the part.

use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};

use refeature_carrying::{Cells, Part};
use refeature_standards::{Annotation, Appearance};
use refeature_step::{Imported, StepFile};

use crate::encoding::is_json;
use crate::state::{State, lazy};
use crate::{Content, Error, Result, Source, ViewDocument};

/// A product file caches these, so that no command has to read STEP.
#[derive(Default)]
pub struct Origin {
    pub source: Option<Source>,
    pub annotations: OnceLock<Vec<Annotation>>,
    pub appearances: OnceLock<BTreeMap<u64, Appearance>>,
    pub(crate) given: OnceLock<Option<ViewDocument>>,
}

impl Origin {
    pub fn new(source: Option<Source>) -> Self {
        Self { source, ..Self::default() }
    }

    pub(crate) fn is_step(&self) -> bool {
        self.source.as_ref().is_some_and(|source| !is_json(&source.content))
    }

    /// The place of its solid in a STEP file.
    pub(crate) fn solid_index(&self) -> usize {
        self.source.as_ref().and_then(|source| source.solid?.checked_sub(1)).unwrap_or_default()
    }
}

/// The cells of a solid, and what was wrong with it. `solid` counts from 1, and is needed where a file has several.
pub(crate) fn import(name: &str, file: &StepFile, solid: Option<usize>) -> Result<(Cells, Vec<String>)> {
    let count = file.solid_count();
    let imported = match solid.or((count == 1).then_some(1)) {
        Some(number) if (1..=count).contains(&number) => file.solid(number - 1).map_err(|it| Error::new(name, it))?,
        Some(number) => return Err(Error::new(name, format!("there is no solid {number}; it has {count}"))),
        None => return Err(Error::new(name, format!("it has {count} solids; choose one"))),
    };
    let evaluate = |Imported { solid, tolerance, warnings, .. }: &Imported| {
        let cells = Cells::of_part(Arc::new(Part::imported(solid.clone(), *tolerance)));
        Ok((cells.map_err(|error| Error::new(name, error))?, warnings.clone()))
    };
    evaluate(&imported).or_else(|error| imported.reoriented().map_or(Err(error), |again| evaluate(&again)))
}

impl State {
    /// The view document that the product came as, if it did.
    pub fn given(&self) -> Result<Option<&ViewDocument>> {
        let read = || match self.origin.source.as_ref().filter(|source| is_json(&source.content)) {
            Some(source) => match Content::parse(&self.name, &source.content)? {
                Content::Document(document) => Ok(Some(*document)),
                _ => Ok(None),
            },
            None => Ok(None),
        };
        lazy(&self.origin.given, read).map(Option::as_ref)
    }

    pub fn step_file(&self) -> Result<Option<StepFile>> {
        let source = self.origin.source.as_ref().filter(|_| self.origin.is_step());
        source.map(|source| StepFile::parse(&source.content).map_err(|error| self.error(error))).transpose()
    }

    /// The annotations of the source that are about its solid.
    pub fn pmi(&self) -> Result<&[Annotation]> {
        let of_file = |file: StepFile| file.pmi_of(self.origin.solid_index()).annotations;
        Ok(lazy(&self.origin.annotations, || Ok(self.step_file()?.map(of_file).unwrap_or_default()))?)
    }

    pub fn appearances(&self) -> Result<&BTreeMap<u64, Appearance>> {
        lazy(&self.origin.appearances, || Ok(self.step_file()?.map(|file| file.appearances()).unwrap_or_default()))
    }
}
