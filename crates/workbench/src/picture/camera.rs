//! A parallel projection onto samples.

use refeature_geometry::{Bounds, Vec3, small};

/// The share of the picture's width or height that the part takes.
const FILL: f64 = 0.9;

pub(super) struct Camera {
    pub size: [usize; 2],
    /// Right, down, and towards the eye.
    axes: [Vec3; 3],
    scale: f64,
    shift: Vec3,
}

impl Camera {
    pub fn fitted(from: Vec3, up: Vec3, points: impl Iterator<Item = Vec3>, size: [usize; 2]) -> Self {
        let eye = from.try_normalize(0.0).unwrap_or(Vec3::z());
        let right = up.cross(&eye).try_normalize(small::SAME).unwrap_or(Vec3::x());
        let camera = Self { size, axes: [right, right.cross(&eye), eye], scale: 1.0, shift: Vec3::zeros() };
        let bounds = Bounds::of(points.map(|p| camera.turned(p)));
        let (room, extent) = (Vec3::new(size[0] as f64, size[1] as f64, 0.0), bounds.max - bounds.min);
        let scale = FILL * (room.x / extent.x).min(room.y / extent.y);
        Self { scale, shift: room / 2.0 - bounds.centre() * scale, ..camera }
    }

    pub fn turned(&self, direction: Vec3) -> Vec3 {
        self.axes.map(|axis| axis.dot(&direction)).into()
    }

    /// The column, the row, and the height towards the eye, all in samples.
    pub fn project(&self, p: Vec3) -> Vec3 {
        self.turned(p) * self.scale + self.shift
    }
}
