//! A scene as the JSON that the page reads. Geometry is packed, since it is most of it.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use refeature_geometry::Vec3;
use serde::{Serialize, Serializer};

use crate::Scene;
use crate::palette::{self, Colour};
use crate::scene::{Cell, Handle};

#[derive(Serialize)]
struct Encoded<'a> {
    /// Points are measured from here, so that single precision will do for a part that is far from the origin.
    centre: [f64; 3],
    palette: Palette,
    views: Vec<View>,
    cells: &'a [Cell],
    faces: Vec<Face<'a>>,
    edges: Vec<Edge<'a>>,
    /// Six floats for each point of each face: its place and its normal.
    points: String,
    /// Three indices among all those points for each triangle.
    triangles: String,
    /// Three floats for each point of each edge.
    chords: String,
}

#[derive(Serialize)]
struct Palette {
    chosen: Colour,
    interaction: Colour,
    unexplained: Colour,
}

#[derive(Serialize)]
struct View {
    colours: Vec<Colour>,
    order: Vec<usize>,
}

#[derive(Serialize)]
struct Face<'a> {
    #[serde(flatten)]
    handle: Option<&'a Handle>,
    cells: [usize; 2],
    surface: usize,
    triangles: usize,
}

#[derive(Serialize)]
struct Edge<'a> {
    faces: &'a [usize],
    points: usize,
}

fn floats(vectors: impl Iterator<Item = Vec3>) -> String {
    let bytes = vectors.flat_map(<[f64; 3]>::from).flat_map(|value| (value as f32).to_le_bytes());
    STANDARD.encode(bytes.collect::<Vec<u8>>())
}

impl Serialize for Scene {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let (centre, mut triangles, mut first) = (self.bounds.centre(), Vec::new(), 0);
        for mesh in self.faces.iter().map(|face| &face.mesh) {
            triangles.extend(mesh.triangles.as_flattened().iter().flat_map(|&i| ((first + i) as u32).to_le_bytes()));
            first += mesh.points.len();
        }
        let view = |view: &crate::View| View {
            colours: (0..view.features.len()).map(|index| view.colour(index)).collect(),
            order: view.order(),
        };
        let faces = self.faces.iter();
        Encoded {
            centre: centre.into(),
            palette: Palette {
                chosen: palette::CHOSEN,
                interaction: palette::INTERACTION,
                unexplained: palette::UNEXPLAINED,
            },
            views: self.views.iter().map(view).collect(),
            cells: &self.cells,
            points: floats(faces.clone().flat_map(|face| &face.mesh.points).flat_map(|p| [p.place - centre, p.normal])),
            faces: faces
                .map(|face| Face {
                    handle: face.handle.as_ref(),
                    cells: face.cells,
                    surface: face.mesh.surface,
                    triangles: face.mesh.triangles.len(),
                })
                .collect(),
            edges: self.edges.iter().map(|edge| Edge { faces: &edge.faces, points: edge.points.len() }).collect(),
            triangles: STANDARD.encode(triangles),
            chords: floats(self.edges.iter().flat_map(|edge| &edge.points).map(|p| p - centre)),
        }
        .serialize(serializer)
    }
}
