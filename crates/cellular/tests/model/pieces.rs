//! Random shapes on a coarse grid, so that flush, coaxial and tangent faces are common.

use std::f64::consts::TAU;

use proptest::prelude::*;
use refeature_geometry::{BasicShape, Frame, Profile, Side, Sweep, Vec2, Vec3};

#[derive(Clone, Copy, Debug)]
pub enum Form {
    Block,
    Wedge,
    Cylinder,
    Obround,
    Cone,
    /// What a radius takes off an edge.
    Round,
    Ball,
    Ring,
}

pub const SIMPLE: [Form; 5] = [Form::Block, Form::Wedge, Form::Cylinder, Form::Obround, Form::Cone];
pub const ALL: [Form; 8] =
    [Form::Block, Form::Wedge, Form::Cylinder, Form::Obround, Form::Cone, Form::Round, Form::Ball, Form::Ring];

/// In steps of the grid.
#[derive(Clone, Copy, Debug)]
pub struct Piece {
    form: Form,
    axis: usize,
    origin: [u8; 3],
    size: [u8; 3],
}

pub const BASE: Piece = Piece { form: Form::Block, axis: 2, origin: [0; 3], size: [8, 6, 4] };

impl Piece {
    pub fn shape(&self, grid: f64) -> BasicShape {
        let [origin, size] = [self.origin, self.size].map(|steps| Vec3::from(steps.map(f64::from)) * grid);
        let frame = Frame::new(origin, Vec3::ith((self.axis + 1) % 3, 1.0), Vec3::ith(self.axis, 1.0));
        let (r, corner) = (size.y / 2.0, Vec2::new);
        let profile = match self.form {
            Form::Block => Profile::rectangle(Vec2::zeros(), size.xy()),
            Form::Wedge => Profile::polygon(&[Vec2::zeros(), corner(size.x, 0.0), corner(0.0, size.y)]),
            Form::Cylinder => Profile::single(vec![Side::circle(Vec2::zeros(), r)]),
            Form::Obround => {
                Profile::from_vertices(&[vec![[0.0, -r, 0.0], [size.x, -r, 1.0], [size.x, r, 0.0], [0.0, r, 1.0]]])
            }
            Form::Round => Profile::from_vertices(&[vec![[0.0; 3], [r, 0.0, -(TAU / 16.0).tan()], [0.0, r, 0.0]]]),
            Form::Cone => Profile::polygon(&[Vec2::zeros(), corner(r, 0.0), corner(0.0, size.z)]),
            Form::Ball => Profile::from_vertices(&[vec![[0.0, -r, 1.0], [0.0, r, 0.0]]]),
            Form::Ring => Profile::single(vec![Side::circle(corner(r + grid / 2.0, 0.0), grid / 2.0)]),
        };
        if matches!(self.form, Form::Cone | Form::Ball | Form::Ring) {
            return BasicShape::new(Sweep::About(frame), profile, 0.0, TAU);
        }
        BasicShape::new(Sweep::Along(frame), profile, 0.0, size.z)
    }
}

pub fn piece(forms: &'static [Form]) -> impl Strategy<Value = Piece> {
    (prop::sample::select(forms), 0..3usize, [0..7u8, 0..5, 0..4], [1..5u8, 1..5, 1..5])
        .prop_map(|(form, axis, origin, size)| Piece { form, axis, origin, size })
}

pub fn pose() -> impl Strategy<Value = Frame> {
    let vector = |size: f64| [-size..size, -size..size, -size..size].prop_map(Vec3::from);
    let direction = move || vector(1.0).prop_filter("no direction", |v| v.norm() > 0.1);
    (vector(500.0), direction(), direction()).prop_map(|(origin, x, z)| Frame::new(origin, x, z))
}
