//! A cellular model as triangles, with what its owner lists say.

use std::collections::{HashMap, HashSet};

use refeature_cellular::{CellId, CellularModel, FaceId, Nature, ViewId};
use refeature_export::{CellMesh, EdgeMesh, FaceMesh};
use refeature_geometry::{Bounds, Surface};
use serde::Serialize;

use crate::palette::{self, Colour};

pub struct Scene {
    pub(crate) views: Vec<View>,
    /// The first is the space that nothing owns.
    pub(crate) cells: Vec<Cell>,
    pub(crate) faces: Vec<Face>,
    pub(crate) edges: Vec<EdgeMesh>,
    pub(crate) bounds: Bounds,
}

pub(crate) struct Face {
    pub mesh: FaceMesh,
    /// The cells behind it and in front of it.
    pub cells: [usize; 2],
    /// Of a face of the part.
    pub handle: Option<Handle>,
}

/// What it takes to name a face in an operation, and to measure it.
#[derive(Serialize)]
pub(crate) struct Handle {
    key: String,
    /// Of a plane its normal, and of a cylinder its axis.
    #[serde(skip_serializing_if = "Option::is_none")]
    axis: Option<[[f64; 3]; 2]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    radius: Option<f64>,
}

pub struct View {
    pub name: String,
    /// In order of precedence, the stock or base first.
    pub features: Vec<Feature>,
}

pub struct Feature {
    pub name: String,
    pub family: String,
    pub additive: bool,
    /// Its place in the order of making. Features with the same place are made in order of precedence.
    pub place: usize,
}

#[derive(Serialize)]
pub(crate) struct Cell {
    pub volume: f64,
    /// Whether it is in the part, whatever any view makes of it.
    pub material: bool,
    /// For each view, indices of its features, in order.
    pub owners: Vec<Vec<usize>>,
}

impl View {
    pub(crate) fn colour(&self, feature: usize) -> Colour {
        if feature == 0 { palette::BASE } else { palette::of_family(&self.features[feature].family) }
    }

    /// Its features in the order of making.
    pub(crate) fn order(&self) -> Vec<usize> {
        let mut order: Vec<usize> = (0..self.features.len()).collect();
        order.sort_by_key(|&index| self.features[index].place);
        order
    }
}

impl Scene {
    /// The part is the material of `source`. Features are matched with the model's shapes by their names.
    pub fn new(model: &CellularModel, source: ViewId, views: Vec<View>) -> Self {
        let names: HashMap<ViewId, &str> = model.views().collect();
        let mut places = HashMap::new();
        for (number, view) in views.iter().enumerate() {
            let features = view.features.iter().enumerate();
            places.extend(features.map(|(index, one)| ((view.name.as_str(), one.name.as_str()), (number, index))));
        }
        let mut cells = vec![Cell { volume: 0.0, material: false, owners: vec![Vec::new(); views.len()] }];
        let mut numbers = HashMap::<CellId, usize>::new();
        for (id, cell) in model.cells() {
            let mut owners = vec![Vec::new(); views.len()];
            let shapes = cell.owners.iter().map(|&shape| model.shape(shape));
            for &(view, index) in shapes.filter_map(|shape| places.get(&(names[&shape.view], shape.name.as_str()))) {
                owners[view].push(index);
            }
            owners.iter_mut().for_each(|list| list.sort_unstable());
            numbers.insert(id, cells.len());
            cells.push(Cell { volume: cell.volume, material: model.nature(id, source) == Nature::Additive, owners });
        }
        let CellMesh { faces, edges } = CellMesh::new(model);
        let between = |mesh: FaceMesh| {
            let cells = model.face(mesh.face).cells.map(|cell| numbers.get(&cell).copied().unwrap_or(0));
            Face { mesh, cells, handle: None }
        };
        let bounds = Bounds::around(model.faces().map(|(_, face)| face.region.bounds));
        Self { views, cells, faces: faces.into_iter().map(between).collect(), edges, bounds }
    }

    pub fn with_keys(mut self, model: &CellularModel, key: impl Fn(FaceId) -> Option<String>) -> Self {
        for face in &mut self.faces {
            let (axis, radius) = match model.face(face.mesh.face).region.surface {
                Surface::Plane(frame) => (Some(frame), None),
                Surface::Cylinder { frame, radius } => (Some(frame), Some(radius)),
                Surface::Sphere { radius, .. } | Surface::Torus { minor: radius, .. } => (None, Some(radius)),
                _ => (None, None),
            };
            let axis = axis.map(|frame| [frame.origin.into(), frame.z.into()]);
            face.handle = key(face.mesh.face).map(|key| Handle { key, axis, radius });
        }
        self
    }

    pub fn views(&self) -> &[View] {
        &self.views
    }

    /// What its pictures lack.
    pub fn warnings(&self) -> Vec<String> {
        let absent = |(number, view): (usize, &View)| {
            let owners: HashSet<&usize> = self.cells.iter().flat_map(|cell| &cell.owners[number]).collect();
            let features = view.features.iter().enumerate().filter(|(index, _)| !owners.contains(index));
            let names = features.map(|(_, feature)| feature.name.as_str()).collect::<Vec<_>>().join(", ");
            let cause = "cannot be evaluated together with the other views, so the picture shows it as unexplained";
            (!names.is_empty()).then(|| format!("{names} of the {} view {cause}", view.name))
        };
        let (count, all) = (self.faces.iter().filter(|face| face.mesh.triangles.is_empty()).count(), self.faces.len());
        let holes =
            (count > 0).then(|| format!("{count} of {all} cell faces cannot be triangulated, and are not drawn"));
        self.views.iter().enumerate().filter_map(absent).chain(holes).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_feature_without_cells_is_named() {
        let mut model = CellularModel::new(1e-6);
        let source = model.view("design");
        let features = vec![Feature { name: "cut4".into(), family: "cut".into(), additive: false, place: 0 }];
        let warnings = Scene::new(&model, source, vec![View { name: "design".into(), features }]).warnings();
        assert!(matches!(&warnings[..], [only] if only.starts_with("cut4 of the design view cannot be evaluated")));
    }
}
