//! The part itself: its cells, with no view laid over them, and the keys of its faces.

use std::sync::{Arc, OnceLock};

use refeature_cellular::{CellularModel, FaceId, Nature, UNLABELLED, ViewId};
use refeature_features::{Feature, Library};
use refeature_geometry::{Bounds, small};
use refeature_step::StepFile;

use crate::faces::{self, Keys};
use crate::{Error, FaceKey, Mark, Result};

/// The view, and its one feature, that an imported solid enters the cellular model as.
const IMPORTED: &str = "imported";
const SOLID: &str = "solid";

pub(crate) struct Part {
    pub model: CellularModel,
    /// The view whose material is the part.
    pub source: ViewId,
    /// Whether that view is an imported solid, whose faces are labelled with their entity numbers.
    pub imported: bool,
    /// The features that have made its other faces, in order of precedence, and their classes.
    pub features: Arc<[Feature]>,
    pub library: Option<Library>,
    /// The faces whose keys are not those of what makes them now.
    pub marks: Vec<Mark>,
    /// What was wrong with the input, but did not stop it from being read.
    pub warnings: Vec<String>,
    keys: OnceLock<Keys>,
}

impl Part {
    pub fn new(refeature_carrying::Part { model, source }: refeature_carrying::Part, features: Arc<[Feature]>) -> Self {
        let (imported, library, marks, warnings, keys) = Default::default();
        Self { model, source, imported, features, library, marks, warnings, keys }
    }

    /// `solid` counts from 1, and is needed where a file has several.
    pub fn of_step(name: &str, file: &StepFile, solid: Option<usize>) -> Result<Self> {
        let count = file.solid_count();
        let imported = match solid.or((count == 1).then_some(1)) {
            Some(number) if (1..=count).contains(&number) => {
                file.solid(number - 1).map_err(|it| Error::new(name, it))?
            }
            Some(number) => return Err(Error::new(name, format!("there is no solid {number}; it has {count}"))),
            None => return Err(Error::new(name, format!("it has {count} solids; choose one"))),
        };
        let tolerance = imported.tolerance.max(small::DRIFT * imported.solid.edge_bounds().centre().norm());
        let mut model = CellularModel::new(tolerance);
        let source = model.view(IMPORTED);
        model
            .insert_solid(source, SOLID, Nature::Additive, &imported.solid)
            .map_err(|error| Error::new(name, error))?;
        let part = Self::new(refeature_carrying::Part { model, source }, Arc::default());
        Ok(Self { imported: true, warnings: imported.warnings, ..part })
    }

    /// `least` is the least tolerance.
    pub fn of_features(view: &str, features: &[Feature], least: f64) -> std::result::Result<Self, String> {
        let own = CellularModel::tolerance_for(&Bounds::around(features.iter().map(Feature::bounds)));
        Ok(Self::new(refeature_carrying::Part::of_features(view, features, own.max(least))?, features.into()))
    }

    pub fn cells(&self) -> refeature_carrying::Part {
        refeature_carrying::Part { model: self.model.clone(), source: self.source }
    }

    /// The entity number of the imported face that a face lies in. `model` is the part's cells, or an overlay of them.
    pub fn number(&self, model: &CellularModel, face: FaceId) -> Option<u64> {
        let owner = model.face_owner_list(face, self.source).last().filter(|_| self.imported)?;
        Some(owner.label).filter(|&label| label != UNLABELLED)
    }

    /// The keys of a face of its boundary, or of the piece of one that an overlay has.
    pub fn keys(&self, model: &CellularModel, piece: FaceId) -> Vec<FaceKey> {
        if let Some(number) = self.number(model, piece) {
            return vec![FaceKey::Entity(number)];
        }
        let keys = self.keys.get_or_init(|| faces::keys(self));
        let whole = faces::at(self, model.face(piece).region.inner_point());
        whole.and_then(|face| keys.get(&face)).cloned().unwrap_or_default()
    }
}
