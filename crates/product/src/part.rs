//! The part itself: its cells, with no view laid over them, and the keys of its faces.

use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};

use refeature_cellular::{CellularModel, Extent, FaceId, Nature, UNLABELLED, ViewId};
use refeature_features::{Class, Feature, Library};
use refeature_geometry::{Bounds, ShapeFace, Solid, small};
use refeature_step::{Imported, StepFile};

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
    /// If the labels are places in this list instead, which has the keys.
    pub aliases: Option<Arc<[Vec<FaceKey>]>>,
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
        let (imported, aliases, library, marks, warnings, keys) = Default::default();
        Self { model, source, imported, aliases, features, library, marks, warnings, keys }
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
        let evaluate = |Imported { solid, tolerance, warnings, .. }: &Imported| {
            Ok(Self { warnings: warnings.clone(), ..Self::of_solid(name, solid, *tolerance)? })
        };
        evaluate(&imported).or_else(|error| imported.reoriented().map_or(Err(error), |again| evaluate(&again)))
    }

    pub fn of_solid(name: &str, solid: &Solid, tolerance: f64) -> Result<Self> {
        let mut model = CellularModel::new(tolerance.max(small::DRIFT * solid.edge_bounds().centre().norm()));
        let source = model.view(IMPORTED);
        model.insert_solid(source, SOLID, Nature::Additive, solid).map_err(|error| Error::new(name, error))?;
        Ok(Self { imported: true, ..Self::new(refeature_carrying::Part { model, source }, Arc::default()) })
    }

    /// Its boundary, and the keys of each face of that.
    pub fn solid(&self) -> (Solid, Vec<Vec<FaceKey>>) {
        let (solid, faces) = self.model.solid_where(|cell| self.model.nature(cell, self.source) == Nature::Additive);
        (solid, faces.into_iter().map(|face| self.keys(&self.model, face)).collect())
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

    /// The face of a cut that its class wants wholly on the boundary, and that is not.
    pub fn broken_face<'a>(&self, feature: &Feature, class: &'a Class) -> Option<&'a str> {
        let (mut model, source) = (self.model.clone(), self.source);
        let view = model.view("cut");
        let shape = feature.insert(&mut model, view).ok().filter(|_| feature.shapes.len() == 1)?;
        let is_broken = |&(face, name): &(ShapeFace, &str)| {
            let condition = class.boundary.get(name).filter(|it| it.on && it.extent == Extent::Completely);
            let pieces = model.face_extent(shape, 0, face.label());
            condition.is_some()
                && !pieces.is_empty()
                && !model.meets_boundary_condition(&pieces, source, true, Extent::Completely)
        };
        class.faces().find(is_broken).map(|(_, name)| name)
    }

    /// The entity numbers among the keys of each face of its boundary.
    pub fn numbers(&self, model: &CellularModel, source: ViewId) -> BTreeMap<FaceId, Vec<u64>> {
        let numbers = |face| self.keys(model, face).iter().filter_map(FaceKey::number).collect();
        model.boundary(source).into_iter().map(|side| (side.face, numbers(side.face))).collect()
    }

    /// The keys of a face of its boundary, or of the piece of one that an overlay has.
    pub fn keys(&self, model: &CellularModel, piece: FaceId) -> Vec<FaceKey> {
        if let Some(number) = self.number(model, piece) {
            return self.aliases.as_ref().map_or_else(
                || vec![FaceKey::Entity(number)],
                |it| it.get(number as usize).cloned().unwrap_or_default(),
            );
        }
        let keys = self.keys.get_or_init(|| faces::keys(self));
        let whole = faces::at(self, model.face(piece).region.inner_point());
        whole.and_then(|face| keys.get(&face)).cloned().unwrap_or_default()
    }
}
