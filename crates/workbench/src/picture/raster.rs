//! Shaded triangles in a depth buffer.

use refeature_export::{FaceMesh, MeshPoint};
use refeature_geometry::{Vec3, small};

use super::Fill;
use super::camera::Camera;
use crate::palette::mixed;

/// Light comes in so many steps, so that a round face is a few bands for an SVG file to outline.
const SHADES: f64 = 64.0;
/// How far a line may be under a face and still lie on it, in samples: chords of both stand off their curves.
const SLACK: f32 = 3.0;
const GLASS: f64 = 0.4;

#[derive(Clone)]
pub(super) struct Raster {
    size: [usize; 2],
    heights: Vec<f32>,
    fills: Vec<Fill>,
}

/// From the upper left, on whichever side of the face is seen. `page/shaders.js` has the same light.
fn light(normal: Vec3) -> f64 {
    let normal = normal.try_normalize(0.0).unwrap_or(Vec3::z()) * 1f64.copysign(normal.z);
    let light = 0.63 + 0.35 * normal.dot(&Vec3::new(-0.36, -0.66, 0.66)).max(0.0) + 0.1 * normal.z;
    (light.min(1.0) * SHADES).round() / SHADES
}

impl Raster {
    pub fn new(size: [usize; 2]) -> Self {
        let count = size[0] * size[1];
        Self { size, heights: vec![f32::NEG_INFINITY; count], fills: vec![Fill::BACKGROUND; count] }
    }

    pub fn face(&mut self, mesh: &FaceMesh, camera: &Camera, fill: Fill) {
        let seen = |p: &MeshPoint| MeshPoint { place: camera.project(p.place), normal: camera.turned(p.normal) };
        let points: Vec<_> = mesh.points.iter().map(seen).collect();
        for corners in &mesh.triangles {
            self.triangle(corners.map(|i| points[i].place), corners.map(|i| points[i].normal), fill);
        }
    }

    fn triangle(&mut self, [a, b, c]: [Vec3; 3], normals: [Vec3; 3], fill: Fill) {
        let area = (b - a).xy().perp(&(c - a).xy());
        if area.abs() < small::EXACT {
            return;
        }
        let samples =
            |low: f64, high: f64, count: usize| (low - 0.5).ceil() as usize..((high + 0.5).floor() as usize).min(count);
        for row in samples(a.y.min(b.y).min(c.y), a.y.max(b.y).max(c.y), self.size[1]) {
            let y = row as f64 + 0.5;
            let crossing = |[p, q]: [Vec3; 2]| {
                // Both triangles at an edge must find the same place on it.
                let [p, q] = if p.y < q.y { [p, q] } else { [q, p] };
                (p.y <= y && y < q.y).then(|| p.x + (q.x - p.x) * (y - p.y) / (q.y - p.y))
            };
            let mut ends = [[a, b], [b, c], [c, a]].into_iter().filter_map(crossing);
            let (Some(one), Some(other)) = (ends.next(), ends.next()) else { continue };
            for column in samples(one.min(other), one.max(other), self.size[0]) {
                let [p, q, r] = [a, b, c].map(|corner| (corner - Vec3::new(column as f64 + 0.5, y, 0.0)).xy());
                let [u, v, w] = [q.perp(&r), r.perp(&p), p.perp(&q)].map(|part| part / area);
                let (height, index) = ((u * a.z + v * b.z + w * c.z) as f32, row * self.size[0] + column);
                if height > self.heights[index] {
                    let light = light(normals[0] * u + normals[1] * v + normals[2] * w);
                    self.heights[index] = height;
                    self.fills[index] = Fill { colour: mixed([0; 3], fill.colour, light), ..fill };
                }
            }
        }
    }

    /// Whether a point of a line is seen. The lowest face beside it decides, since the line is on the edge of some.
    pub fn shows(&self, p: Vec3) -> bool {
        let around =
            |at: f64, count: usize| (at as usize).saturating_sub(1)..(at as usize).saturating_add(2).min(count);
        let clear = |index: usize| self.heights[index] <= p.z as f32 + SLACK;
        around(p.y, self.size[1]).any(|row| around(p.x, self.size[0]).any(|column| clear(row * self.size[0] + column)))
    }

    /// Its fills, seen through the nearest translucent face.
    pub fn under(mut self, glass: &Self) -> Vec<Fill> {
        for (index, fill) in self.fills.iter_mut().enumerate().filter(|(i, _)| glass.heights[*i] > self.heights[*i]) {
            let over = glass.fills[index];
            *fill = Fill { colour: mixed(fill.colour, over.colour, GLASS), ..over };
        }
        self.fills
    }
}
