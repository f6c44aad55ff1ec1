//! A profile drawn in terms of a class's sizes. The same drawing makes a shape and recognises one.

use std::f64::consts::TAU;

use refeature_geometry::{Side, Vec2, left, small};
use serde::{Deserialize, Serialize};

use crate::linear::UNKNOWNS;
use crate::{Expression, LinearSystem, Row};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct TemplateSide {
    pub face: String,
    /// The coordinates of the vertex that it leaves, as linear forms in the profile's shift and sizes.
    #[serde(with = "crate::resolved")]
    pub from: [Row; 2],
    /// The angle that it turns through; zero for a line.
    pub sweep: f64,
    /// Its direction where it starts, if that does not depend on the sizes.
    #[serde(with = "crate::resolved")]
    pub direction: Option<Vec2>,
    /// The turn from it to the next side at the default sizes: positive to the left, zero where they are tangent.
    pub turn: f64,
}

/// One loop, counter-clockwise. Its vertices are linear in its sizes, so matching it is linear algebra.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Template {
    pub sides: Vec<TemplateSide>,
    pub sizes: Vec<String>,
}

/// How a template lies on a profile.
#[derive(Clone, Debug)]
pub struct Fit {
    /// The profile's side that the template's first side lies on.
    pub first: usize,
    /// The template is turned by this angle, then moved by the shift.
    pub angle: f64,
    pub shift: Vec2,
    pub sizes: Vec<f64>,
}

impl Template {
    /// From each side's face, starting vertex and sweep, and the default value that each size must have.
    pub(crate) fn new(
        drawn: &[(&str, [Expression; 2], f64)],
        defaults: &dyn Fn(&str) -> Option<f64>,
    ) -> Result<Self, String> {
        let mut sizes: Vec<String> = Vec::new();
        for name in drawn.iter().flat_map(|(_, corner, ..)| corner).flat_map(Expression::names) {
            if !sizes.iter().any(|size| size == name) {
                sizes.push(name.to_owned());
            }
        }
        if sizes.len() + 2 > UNKNOWNS || drawn.len() < 2 {
            return Err(format!("a profile needs two sides or more, and at most {} sizes", UNKNOWNS - 2));
        }
        let values = Self::values(sizes.iter().filter_map(|name| defaults(name)));
        let linear = |expression: &Expression, axis: usize| {
            let mut row = Row::zeros();
            (row[axis], row[UNKNOWNS]) = (1.0, expression.evaluate(&|_| Some(0.0)));
            for (index, size) in sizes.iter().enumerate() {
                row[2 + index] = expression.evaluate(&|name| Some(f64::from(name == size))) - row[UNKNOWNS];
            }
            let agrees = (row.dot(&values) - expression.evaluate(defaults)).abs() <= small::EXACT * values.norm();
            if agrees {
                Ok(row)
            } else {
                Err("a profile's coordinates must be sums of multiples of its sizes; derive other parameters from those".to_owned())
            }
        };
        let side = |(face, [x, y], sweep): &(&str, [Expression; 2], f64)| {
            Ok(TemplateSide {
                face: (*face).to_owned(),
                from: [linear(x, 0)?, linear(y, 1)?],
                sweep: *sweep,
                direction: None,
                turn: 0.0,
            })
        };
        let mut template = Self { sides: drawn.iter().map(side).collect::<Result<_, String>>()?, sizes };
        let profile = template.draw(&values);
        let area: f64 = profile.iter().map(|side| side.area_from(profile[0].from())).sum();
        if profile.iter().any(|side| side.length() <= 0.0) || area <= 0.0 {
            return Err(
                "at its default sizes, the profile must run counter-clockwise and have no empty side".to_owned()
            );
        }
        for (index, side) in profile.iter().enumerate() {
            let ([x, y], chord) = (template.chord(index), (side.to() - side.from()).normalize());
            let (arriving, leaving) = (side.tangent(1.0), profile[(index + 1) % profile.len()].tangent(0.0));
            template.sides[index].direction =
                ((x * chord.y - y * chord.x).amax() < small::EXACT).then(|| side.tangent(0.0));
            template.sides[index].turn = arriving.perp(&leaving).atan2(arriving.dot(&leaving));
        }
        match template.sides.iter().any(|side| side.direction.is_some()) {
            true => Ok(template),
            false => Err("one side of the profile must keep its direction whatever the sizes".to_owned()),
        }
    }

    /// The unknowns of an unshifted profile with these sizes.
    pub fn values(sizes: impl IntoIterator<Item = f64>) -> Row {
        let mut values = Row::zeros();
        sizes.into_iter().enumerate().for_each(|(index, size)| values[2 + index] = size);
        values[UNKNOWNS] = 1.0;
        values
    }

    pub fn unknowns(&self) -> usize {
        2 + self.sizes.len()
    }

    /// The vertex that a side leaves; indices wrap round.
    pub fn vertex(&self, index: usize) -> &[Row; 2] {
        &self.sides[index % self.sides.len()].from
    }

    fn chord(&self, index: usize) -> [Row; 2] {
        [0, 1].map(|axis| self.vertex(index + 1)[axis] - self.vertex(index)[axis])
    }

    /// Whether it draws the same profiles as another, whatever their faces and sizes are called.
    pub fn is_like(&self, other: &Self) -> bool {
        let drawing = |side: &TemplateSide| (side.sweep, side.turn, side.from);
        self.sides.len() == other.sides.len() && self.sides.iter().map(drawing).eq(other.sides.iter().map(drawing))
    }

    pub fn is_convex(&self) -> bool {
        self.sides.iter().all(|side| side.turn > -small::EXACT && side.sweep >= 0.0)
    }

    pub fn draw(&self, values: &Row) -> Vec<Side> {
        let vertex = |index: usize| Vec2::from(self.vertex(index).map(|row| row.dot(values)));
        let side = |(index, side): (usize, &TemplateSide)| {
            Side::bulged(
                vertex(index),
                vertex(index + 1),
                if side.sweep == 0.0 { 0.0 } else { (side.sweep / 4.0).tan() },
            )
        };
        self.sides.iter().enumerate().map(side).collect()
    }

    /// Requires a vertex to be as far along `direction` as `p` is.
    pub fn require_level(
        &self,
        system: &mut LinearSystem,
        vertex: usize,
        direction: Vec2,
        p: Vec2,
        tolerance: f64,
    ) -> bool {
        let [x, y] = self.vertex(vertex);
        system.require(x * direction.x + y * direction.y, direction.dot(&p), tolerance)
    }

    /// Requires a side to lie on the line or the circle of `trace`.
    pub fn require_on(&self, system: &mut LinearSystem, index: usize, trace: &Side, tolerance: f64) -> bool {
        let side = &self.sides[index];
        match (trace.clone(), side.direction) {
            (Side::Line { from, .. }, _) if side.sweep == 0.0 => {
                let normal = left(trace.tangent(0.0));
                (0..2).all(|end| self.require_level(system, index + end, normal, from, tolerance))
            }
            (Side::Arc { centre, radius, sweep, .. }, Some(direction)) if sweep * side.sweep > 0.0 => {
                let out = -left(direction) * sweep.signum() * radius;
                let ends = [centre + out, centre + nalgebra::Rotation2::new(side.sweep) * out];
                (0..2).all(|end| {
                    [Vec2::x(), Vec2::y()]
                        .iter()
                        .all(|&axis| self.require_level(system, index + end, axis, ends[end], tolerance))
                })
            }
            _ => false,
        }
    }

    /// Every way in which the template is exactly this loop. Unless it may `turn`, it only slides along y,
    /// as the profile of a revolution must.
    pub fn fits(&self, sides: &[Side], turn: bool, tolerance: f64) -> Vec<Fit> {
        (0..sides.len()).filter_map(|first| self.fit(sides, first, turn, tolerance)).collect()
    }

    /// The way, if there is one, in which the template's first side lies on the loop's side `first`.
    pub fn fit(&self, sides: &[Side], first: usize, turn: bool, tolerance: f64) -> Option<Fit> {
        let count = Some(self.sides.len()).filter(|&count| count == sides.len())?;
        let side = |index: usize| &sides[(first + index) % count];
        let curved = |(index, drawn): (usize, &TemplateSide)| {
            !side(index).is_spline()
                && (side(index).sweep() - drawn.sweep).abs() * side(index).length() <= 8.0 * tolerance
                && side(index).is_line() == (drawn.sweep == 0.0)
        };
        self.sides.iter().enumerate().all(curved).then_some(())?;
        // The longest side that keeps its direction tells the angle best.
        let fixed = self.sides.iter().enumerate().filter_map(|(index, drawn)| Some((side(index), drawn.direction?)));
        let (anchor, direction) = fixed.max_by(|(a, _), (b, _)| a.length().total_cmp(&b.length()))?;
        let angle =
            if turn { direction.perp(&anchor.tangent(0.0)).atan2(direction.dot(&anchor.tangent(0.0))) } else { 0.0 };
        let (rotation, mut system) = (nalgebra::Rotation2::new(angle), LinearSystem::default());
        if !turn {
            system.require(Row::ith(0, 1.0), 0.0, tolerance);
        }
        let placed = |index: usize| {
            let p = rotation.inverse() * side(index).from();
            [Vec2::x(), Vec2::y()].iter().all(|&axis| self.require_level(&mut system, index, axis, p, 4.0 * tolerance))
        };
        (0..count).all(placed).then_some(())?;
        let values = system.solve();
        let sizes = (2..self.unknowns())
            .map(|index| if values[index].abs() <= tolerance { 0.0 } else { values[index] })
            .collect();
        Some(Fit { first, angle: angle.rem_euclid(TAU), shift: rotation * values.xy(), sizes })
    }
}
