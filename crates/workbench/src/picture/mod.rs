//! Pictures of a scene without a browser. Faces go through a depth buffer, which also tells what of each line is seen.

mod camera;
mod lines;
mod look;
mod marks;
mod png;
mod raster;
mod svg;
mod trace;

use refeature_geometry::{Vec2, Vec3};

use crate::Scene;
use crate::palette::Colour;
use camera::Camera;
use look::{Finish, Look};
use raster::Raster;

/// Faces are sampled this many times along each side of a pixel.
const SAMPLES: usize = 2;

/// What to draw of one view. Features are given by their indices in it.
#[derive(Clone, Debug)]
pub struct Panel {
    pub view: usize,
    /// The direction from the part towards the eye.
    pub from: [f64; 3],
    /// Features that stand out, with their closure faces translucent.
    pub chosen: Vec<usize>,
    /// Whether the rest is in lines only.
    pub lines: bool,
    /// Whether all that is removed is there, translucent, with interaction cells in their own colour.
    pub removals: bool,
    /// For a workpiece, the features that are not made yet.
    pub unmade: Vec<usize>,
}

impl Panel {
    /// From the front, the right and above.
    pub const ISO: [f64; 3] = [0.7, -1.0, 0.85];
}

/// Panels side by side.
pub struct Picture {
    /// In pixels.
    size: [usize; 2],
    /// Samples, row by row.
    fills: Vec<Fill>,
    strokes: Vec<Stroke>,
    /// What fills are called; the first stands for the background.
    names: Vec<String>,
    /// That of the first panel.
    camera: Option<Camera>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Fill {
    name: u32,
    colour: Colour,
}

impl Fill {
    const BACKGROUND: Self = Self { name: 0, colour: [255; 3] };
}

/// A line through points, in samples.
struct Stroke {
    colour: Colour,
    width: f64,
    points: Vec<Vec2>,
}

impl Picture {
    /// How many pixels wide and high one may be.
    pub const SIDES: std::ops::RangeInclusive<usize> = 16..=4000;

    pub fn new(scene: &Scene, panels: &[Panel], size: [usize; 2]) -> Self {
        Self::upright(scene, panels, size, Vec3::z())
    }

    fn upright(scene: &Scene, panels: &[Panel], size: [usize; 2], up: Vec3) -> Self {
        let [width, height] = size.map(|pixels| pixels * SAMPLES);
        let each = width / panels.len().max(1);
        let fills = vec![Fill::BACKGROUND; width * height];
        let mut picture = Self { size, fills, strokes: Vec::new(), names: vec![String::new()], camera: None };
        let looks: Vec<Look> = panels.iter().map(|panel| Look::new(scene, panel)).collect();
        // Every panel makes room for what any of them shows, so that they are to one scale.
        let shown = |face: &usize| looks.iter().any(|look| look.paints[*face].is_some());
        let points =
            || (0..scene.faces.len()).filter(shown).flat_map(|face| &scene.faces[face].mesh.points).map(|p| p.place);
        for (number, (panel, look)) in panels.iter().zip(&looks).enumerate() {
            let camera = Camera::fitted(panel.from.into(), up, points(), [each, height]);
            let (fills, mut strokes) = draw(scene, look, &camera, picture.names.len() as u32);
            for (row, fills) in fills.chunks(each.max(1)).enumerate() {
                picture.fills[row * width + number * each..][..each].copy_from_slice(fills);
            }
            strokes.iter_mut().flat_map(|stroke| &mut stroke.points).for_each(|p| p.x += (number * each) as f64);
            picture.strokes.extend(strokes);
            picture.camera.get_or_insert(camera);
            let features = scene.views[panel.view].features.iter().map(|feature| feature.name.clone());
            picture.names.extend(features.chain(["unexplained".to_owned()]));
        }
        picture
    }
}

fn draw(scene: &Scene, look: &Look, camera: &Camera, first_name: u32) -> (Vec<Fill>, Vec<Stroke>) {
    let layer = |raster: &mut Raster, finish: Finish| {
        for (face, paint) in scene.faces.iter().zip(&look.paints) {
            if let Some(paint) = paint.filter(|paint| paint.finish == finish) {
                raster.face(&face.mesh, camera, Fill { name: first_name + paint.feature as u32, colour: paint.colour });
            }
        }
    };
    let (mut solid, mut glass) = (Raster::new(camera.size), Raster::new(camera.size));
    layer(&mut solid, Finish::Solid);
    layer(&mut glass, Finish::Glass);
    let mut whole = solid.clone();
    layer(&mut whole, Finish::Lines);
    let strokes = lines::strokes(scene, look, camera, &solid, &whole);
    (solid.under(&glass), strokes)
}
