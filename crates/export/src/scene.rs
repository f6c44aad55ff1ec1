//! What there is to write: bodies made of cells, whose faces carry the names and colours of features.

use std::collections::{BTreeMap, BTreeSet};

use refeature_cellular::{CellFace, CellId, CellularModel, FaceId};
use refeature_standards::{Annotation, Appearance};

use crate::ExportError;
use crate::brep::{Brep, Side};

pub struct Scene<'a> {
    pub model: &'a CellularModel,
    pub name: String,
    pub labels: Vec<Label>,
    pub bodies: Vec<Body>,
    /// The entity numbers that cell faces had in the file that they came from.
    pub numbers: BTreeMap<FaceId, Vec<u64>>,
    pub annotations: Vec<Annotated>,
    /// By those numbers. They go before the labels.
    pub appearances: BTreeMap<u64, Appearance>,
}

/// An annotation with its cell faces, and those among them that a distance or an angle is measured from.
pub struct Annotated {
    pub annotation: Annotation,
    pub faces: Vec<FaceId>,
    pub from: Vec<FaceId>,
}

impl Scene<'_> {
    /// Whether its bodies close into solids, as writing them exactly needs.
    pub fn check(&self) -> Result<(), ExportError> {
        self.bodies.iter().flat_map(|body| &body.lumps).try_for_each(|lump| Brep::closed(self.model, lump).map(drop))
    }
}

/// What a face is called, and how it looks.
pub struct Label {
    pub name: String,
    /// Red, green and blue in sRGB, from 0 to 1.
    pub colour: [f64; 3],
}

impl Label {
    pub fn grey(name: &str) -> Self {
        Self { name: name.to_owned(), colour: [0.72; 3] }
    }

    /// No feature is as red as this.
    pub fn alarming(name: &str) -> Self {
        Self { name: name.to_owned(), colour: [0.9, 0.1, 0.1] }
    }

    /// Golden steps round the hues keep features with near numbers far apart.
    pub fn numbered(name: &str, number: usize) -> Self {
        let hue = 0.6 + 4.8 * (0.3 + number as f64 * 0.618_034).fract();
        let channel = |peak: f64| {
            let strength = (((hue - peak).rem_euclid(6.0) - 3.0).abs() - 1.0).clamp(0.0, 1.0);
            (35.0 + 55.0 * strength).round() / 100.0
        };
        Self { name: name.to_owned(), colour: [0.0, 2.0, 4.0].map(channel) }
    }
}

/// Some cells, written as one thing.
pub struct Body {
    pub name: String,
    /// For each piece that is connected through faces: the inner sides of its faces.
    pub(crate) lumps: Vec<Vec<Side>>,
}

impl Body {
    /// `label` gives a face's index among the scene's labels.
    pub fn new(model: &CellularModel, name: &str, cells: Vec<CellId>, label: impl Fn(FaceId) -> usize) -> Self {
        let inside: BTreeSet<CellId> = cells.iter().copied().collect();
        let boundary = |lump: Vec<CellId>| {
            let sides = lump.into_iter().flat_map(|cell| &model.cell(cell).boundary);
            let outer = sides.filter(|side| !inside.contains(&model.cell_of(side.partner())));
            let mut sides: Vec<_> =
                outer.map(|&CellFace { face, front }| Side { face, front, label: label(face) }).collect();
            sides.sort_unstable();
            sides
        };
        Self { name: name.to_owned(), lumps: model.components(cells).into_iter().map(boundary).collect() }
    }

    pub fn is_empty(&self) -> bool {
        self.lumps.is_empty()
    }
}
