//! B-spline curves and surfaces, as simple or complex entities.

use refeature_geometry::freeform::{Basis, NurbsCurve, Patch};
use refeature_geometry::{Vec3, small};

use super::space::Space;
use crate::error::Result;
use crate::syntax::{Entity, Value};

/// The parameters of a spline of either kind, in the order that a simple entity has them.
struct Fields<'a> {
    entity: Entity<'a>,
    /// The subtype that says how the knots are spaced, without its `_CURVE` or `_SURFACE`.
    form: &'static str,
    values: Vec<Value<'a>>,
    weights: Option<Value<'a>>,
}

impl<'a> Fields<'a> {
    fn of(entity: Entity<'a>, kind: &str) -> Option<Self> {
        let mut fields = Self { entity, form: "", values: Vec::new(), weights: None };
        let (mut shared, mut knots) = (None, None);
        for part in entity.parts() {
            let name = std::str::from_utf8(part.name).ok()?;
            let (before, after) = name.split_once(kind).unwrap_or_default();
            match (before, after) {
                ("B_SPLINE_", "") => shared = Some(part),
                ("RATIONAL_B_SPLINE_", "") => fields.weights = part.values().last(),
                ("B_SPLINE_", "_WITH_KNOTS") => (fields.form, knots) = ("KNOTS", Some(part)),
                ("BEZIER_", "") => fields.form = "BEZIER",
                ("UNIFORM_", "") => fields.form = "UNIFORM",
                ("QUASI_UNIFORM_", "") => fields.form = "QUASI_UNIFORM",
                _ => {}
            }
        }
        fields.values = match entity.name.is_empty() {
            true => shared?.values().chain(knots.iter().flat_map(Entity::values)).collect(),
            false => entity.values().skip(1).collect(),
        };
        (!fields.form.is_empty()).then_some(fields)
    }

    fn get(&self, position: usize) -> Result<Value<'a>> {
        self.values.get(position).copied().ok_or_else(|| self.entity.error("the spline has too few parameters"))
    }

    /// The basis for `count` control points, from the positions of its degree, multiplicities and knots.
    fn basis(&self, count: usize, [degree, repeats, knots]: [usize; 3]) -> Result<Basis> {
        let degree = self.get(degree)?.count(Basis::MAX_DEGREE)?;
        let steps = (0..=count + degree).map(|i| i as f64 - degree as f64);
        let knots: Vec<f64> = match self.form {
            "UNIFORM" => steps.collect(),
            "QUASI_UNIFORM" => steps.map(|i| i.min(count as f64 - degree as f64).max(0.0)).collect(),
            "BEZIER" => steps.map(|i| (i.min(count as f64 - degree as f64).max(0.0) / degree as f64).ceil()).collect(),
            _ => {
                let mut all = Vec::with_capacity(count + degree + 1);
                for (repeat, knot) in self.get(repeats)?.list()?.zip(self.get(knots)?.list()?) {
                    all.extend(std::iter::repeat_n(knot.real()?, repeat.count(degree + 1)?));
                }
                all
            }
        };
        let basis = Basis::new(degree, &knots).filter(|_| knots.len() == count + degree + 1);
        basis.ok_or_else(|| self.entity.error("the spline's knots are out of order or do not fit its control points"))
    }

    fn weigh(&self, points: Vec<Vec3>, weights: Option<Vec<f64>>) -> Result<Vec<(Vec3, f64)>> {
        let weights = weights.unwrap_or_else(|| vec![1.0; points.len()]);
        match weights.len() == points.len() && weights.iter().all(|&weight| weight > small::SPECK) {
            true => Ok(points.into_iter().zip(weights).collect()),
            false => Err(self.entity.error("the spline needs one positive weight for each control point")),
        }
    }
}

impl Space {
    pub(super) fn points(&self, list: Value) -> Result<Vec<Vec3>> {
        list.list()?.map(|point| self.point(point)).collect()
    }

    pub(super) fn spline_curve(&self, entity: Entity) -> Result<NurbsCurve> {
        let fields = Fields::of(entity, "CURVE").ok_or_else(|| entity.unsupported("a curve"))?;
        let points = self.points(fields.get(1)?)?;
        let basis = fields.basis(points.len(), [0, 5, 6])?;
        let weights = fields.weights.map(|weights| weights.reals()).transpose()?;
        Ok(NurbsCurve::new(basis, fields.weigh(points, weights)?))
    }

    pub(super) fn spline_surface(&self, entity: Entity) -> Result<Patch> {
        let fields = Fields::of(entity, "SURFACE").ok_or_else(|| entity.unsupported("a surface"))?;
        let rows: Vec<Vec<Vec3>> = fields.get(2)?.list()?.map(|row| self.points(row)).collect::<Result<_>>()?;
        let width = rows.first().map_or(0, Vec::len);
        if rows.iter().any(|row| row.len() != width) {
            return Err(entity.error("the spline's rows of control points differ in length"));
        }
        let (u, v) = (fields.basis(rows.len(), [0, 7, 9])?, fields.basis(width, [1, 8, 10])?);
        let weights = fields.weights.map(|rows| rows.list()?.map(|row| row.reals()).collect::<Result<Vec<_>>>());
        let points = fields.weigh(rows.concat(), weights.transpose()?.map(|rows| rows.concat()))?;
        Ok(Patch::new(u, v, &points.chunks(width).map(<[_]>::to_vec).collect::<Vec<_>>()))
    }
}
