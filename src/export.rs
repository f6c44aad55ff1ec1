//! Which cells of a product an export holds, and which feature each of their faces is named after.

use std::path::Path;

use refeature_cellular::{CellId, CellularModel, FaceId, FaceOwner, Nature, ShapeId, ViewId};
use refeature_export::{Body, Label, Scene, truck_modeling};

use crate::{Error, Product, ViewDocument};

/// What to export.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Subject {
    /// The finished solid.
    Part,
    /// The material that the feature of this name removes, and that no feature made before it has.
    Removal(String),
    /// Every removal, each as a body with its feature's name.
    Removals,
    /// The workpiece after a set-up, counting from 1. After set-up 0 it is the stock.
    AfterSetup(usize),
}

/// A kind of file to export.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// STEP AP214, with exact surfaces.
    Step,
    /// Binary STL, in millimetres.
    Stl,
    /// glTF 2.0 as text, in one file.
    Gltf,
    /// Binary glTF 2.0.
    Glb,
}

impl Format {
    /// The kind that a file's name asks for with this ending, such as `stp`, in either case.
    pub fn of_ending(ending: &str) -> Option<Self> {
        match ending.to_lowercase().as_str() {
            "step" | "stp" => Some(Self::Step),
            "stl" => Some(Self::Stl),
            "gltf" => Some(Self::Gltf),
            "glb" => Some(Self::Glb),
            _ => None,
        }
    }
}

impl Product {
    /// The content of a file that holds `subject`, with faces named and coloured by the features of an open view.
    ///
    /// ```
    /// use refeature::{Format, Input, Subject};
    ///
    /// let product = Input::read("examples/clamp.json")?.product(None)?;
    /// let step = product.export("sketch", &Subject::Part, Format::Step)?;
    /// assert_eq!(Input::from_bytes("clamp.step", &step)?.solid_count(), 1);
    /// # Ok::<(), refeature::Error>(())
    /// ```
    pub fn export(&self, view: &str, subject: &Subject, format: Format) -> Result<Vec<u8>, Error> {
        let cells = self.cells_of(view)?;
        let scene = cells.scene(subject).map_err(|cause| Error::new(cells.file, cause))?;
        let bytes = match format {
            Format::Step => refeature_export::step(&scene).map(String::into_bytes),
            Format::Stl => refeature_export::stl(&scene),
            Format::Gltf => refeature_export::gltf(&scene),
            Format::Glb => refeature_export::glb(&scene),
        };
        bytes.map_err(|cause| Error::new(cells.file, format!("it cannot be exported: {cause}")))
    }

    /// The whole shape of a feature of an open view: one solid for each piece of it.
    ///
    /// ```
    /// let product = refeature::Input::read("examples/clamp.json")?.product(None)?;
    /// let solids = product.feature_solids("sketch", "body")?;
    /// assert_eq!(solids[0].boundaries().len(), 1);
    /// # Ok::<(), refeature::Error>(())
    /// ```
    pub fn feature_solids(&self, view: &str, feature: &str) -> Result<Vec<truck_modeling::Solid>, Error> {
        let cells = self.cells_of(view)?;
        let index = cells.index_of(feature).map_err(|cause| Error::new(cells.file, cause))?;
        let body = Body::new(cells.model, feature, cells.model.extent(cells.shapes[index]), |_| index);
        refeature_export::truck_solids(cells.model, &body)
            .map_err(|cause| Error::new(cells.file, format!("feature {feature}: {cause}")))
    }

    fn cells_of(&self, view: &str) -> Result<Cells<'_>, Error> {
        let (file, model, source, documents) = self.evaluated();
        let document = documents.iter().find(|open| open.view == view);
        let (Some(document), Some((view, _))) = (document, model.views().find(|open| open.1 == view)) else {
            return Err(Error::new(file, format!("the {view} view is not open")));
        };
        let shapes = model.shapes().filter(|shape| shape.1.view == view).map(|shape| shape.0).collect();
        Ok(Cells { file, model, source, view, document, shapes, missing: self.missing_regions() })
    }
}

/// One open view of a product's cells.
struct Cells<'a> {
    file: &'a str,
    model: &'a CellularModel,
    /// The view whose material is the part, unexplained regions and all.
    source: ViewId,
    view: ViewId,
    document: &'a ViewDocument,
    /// In order of precedence.
    shapes: Vec<ShapeId>,
    missing: usize,
}

impl<'a> Cells<'a> {
    fn scene(&self, subject: &Subject) -> Result<Scene<'a>, String> {
        if self.missing > 0 {
            return Err("a view document holds no geometry for its unexplained regions; export the STEP file that it \
                        came from"
                .to_owned());
        }
        let name = Path::new(self.file).file_stem().unwrap_or_default().to_string_lossy().into_owned();
        let mut bodies = match subject {
            Subject::Part => {
                vec![self.body(&name, |cell| self.model.nature(cell, self.source) == Nature::Additive, |_| true)]
            }
            Subject::Removal(feature) => self.removals(Some(self.index_of(feature)?)),
            Subject::Removals => self.removals(None),
            Subject::AfterSetup(number) => vec![self.workpiece(&name, *number)?],
        };
        bodies.retain(|body| !body.is_empty());
        if bodies.is_empty() {
            return Err(match subject {
                Subject::Removal(feature) => format!("feature {feature} removes no material"),
                Subject::Removals => "no feature removes material".to_owned(),
                _ => "its features leave no material".to_owned(),
            });
        }
        let label = |index| match index {
            0 => Label::grey(self.name(index)),
            _ => Label::numbered(self.name(index), index),
        };
        let labels = (0..self.shapes.len()).map(label).chain([Label::alarming("unexplained")]).collect();
        Ok(Scene { model: self.model, name, labels, bodies })
    }

    fn name(&self, index: usize) -> &str {
        &self.model.shape(self.shapes[index]).name
    }

    fn index_of(&self, feature: &str) -> Result<usize, String> {
        let found = (0..self.shapes.len()).find(|&index| self.name(index) == feature);
        found.ok_or_else(|| format!("the {} view has no feature {feature}", self.document.view))
    }

    fn index(&self, shape: ShapeId) -> usize {
        self.shapes.partition_point(|&other| other < shape)
    }

    fn adds(&self, shape: ShapeId) -> bool {
        self.model.shape(shape).nature == Nature::Additive
    }

    /// A face is named after the first feature, of those that are `present`, that ends on it from the right side.
    fn body(&self, name: &str, inside: impl Fn(CellId) -> bool, present: impl Fn(ShapeId) -> bool) -> Body {
        let label = |face: FaceId| {
            let behind = inside(self.model.face(face).cells[0]);
            let makes =
                |owner: &&FaceOwner| present(owner.shape) && (owner.outward == behind) == self.adds(owner.shape);
            let maker = self.model.face_owner_list(face, self.view).filter(makes).map(|owner| owner.shape).min();
            maker.map_or(self.shapes.len(), |shape| self.index(shape))
        };
        Body::new(self.model, name, self.model.cells().map(|cell| cell.0).filter(|&cell| inside(cell)).collect(), label)
    }

    /// For each feature, the set-up that finishes it and its place there. Those in no set-up come last.
    fn schedule(&self) -> Vec<(usize, usize)> {
        let mut when = vec![(usize::MAX, 0); self.shapes.len()];
        for (number, setup) in (1..).zip(&self.document.setups) {
            for (place, feature) in setup.features.iter().enumerate() {
                self.index_of(feature).into_iter().for_each(|index| when[index] = (number, place));
            }
        }
        when
    }

    fn removals(&self, only: Option<usize>) -> Vec<Body> {
        let (when, mut removed) = (self.schedule(), vec![Vec::new(); self.shapes.len()]);
        for (cell, _) in self.model.cells() {
            // Only what follows the last feature to fill a cell can empty it.
            let owners: Vec<ShapeId> = self.model.owner_list(cell, self.view).collect();
            let Some(filled) = owners.iter().rposition(|&shape| self.adds(shape)) else { continue };
            if let Some(first) = owners[filled + 1..].iter().map(|&shape| self.index(shape)).min_by_key(|&i| when[i]) {
                removed[first].push(cell);
            }
        }
        let wanted = removed.into_iter().enumerate().filter(|(index, _)| only.is_none_or(|only| only == *index));
        wanted.map(|(index, cells)| Body::new(self.model, self.name(index), cells, |_| index)).collect()
    }

    fn workpiece(&self, name: &str, number: usize) -> Result<Body, String> {
        match self.document.setups.len() {
            0 if number > 0 => return Err(format!("the {} view has no set-ups", self.document.view)),
            count if number > count => return Err(format!("there is no set-up {number}; it has {count}")),
            _ => {}
        }
        let when = self.schedule();
        let made = |shape: ShapeId| self.index(shape) == 0 || when[self.index(shape)].0 <= number;
        let inside =
            |cell| self.model.owner_list(cell, self.view).rfind(|&shape| made(shape)).is_some_and(|s| self.adds(s));
        Ok(self.body(name, inside, made))
    }
}
