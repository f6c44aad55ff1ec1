//! A side that is a spline, as it stands in a view document.

use refeature_geometry::freeform::{Basis, Knot, NurbsCurve};
use refeature_geometry::{Bounds, Node, PlaneSpline, Profile, Side, Spline, Vec3, small};
use serde::{Deserialize, Serialize};

/// Of the splines of one profile together, once each span turns by no more than ten degrees.
const MAX_SPANS: usize = 200_000;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct SplineDocument {
    #[serde(rename = "loop")]
    pub ring: usize,
    pub side: usize,
    pub degree: usize,
    pub knots: Vec<f64>,
    pub points: Vec<Vec<f64>>,
}

impl SplineDocument {
    /// Those of a profile, numbered as its vertices are.
    pub(crate) fn all(profile: &Profile) -> Vec<Self> {
        let mut all = Vec::new();
        for (ring, sides) in profile.halved().loops.iter().enumerate() {
            for (side, own) in sides.iter().enumerate() {
                let Side::Spline { curve, start, end } = own else { continue };
                let (points, knots) = curve.part(*start, *end).whole().cubic();
                let points = points.iter().map(|p| vec![p.x + 0.0, p.y + 0.0]).collect();
                all.push(Self { ring, side, degree: 3, knots: Knot::spelt_out(&knots), points });
            }
        }
        all
    }

    /// Puts splines in the place of their chords.
    pub(crate) fn put(all: &[Self], profile: &mut Profile) -> Result<(), String> {
        let mut spans = 0;
        for own in all {
            let fault = |cause: &str| format!("the spline of loop {}, side {}: {cause}", own.ring, own.side);
            let chord = profile.loops.get_mut(own.ring).and_then(|sides| sides.get_mut(own.side));
            let (chord, spline) = (chord.ok_or_else(|| fault("there is no such side"))?, own.read().map_err(fault)?);
            spans += spline.nodes.len();
            let side = Side::spline(PlaneSpline::of(&spline, |p| p.xy()));
            if spans > MAX_SPANS {
                return Err(fault(&format!("the profile's splines need more than {MAX_SPANS} spans")));
            } else if (side.from() - chord.from()).norm().max((side.to() - chord.to()).norm())
                > small::COARSE * side.length()
            {
                return Err(fault("it does not run from that side's vertex to the next"));
            }
            *chord = side;
        }
        Ok(())
    }

    fn read(&self) -> Result<Spline, &'static str> {
        let point = |point: &Vec<f64>| match point[..] {
            [a, b] => Ok((Vec3::new(a, b, 0.0), 1.0)),
            [a, b, weight] if weight > small::SPECK => Ok((Vec3::new(a, b, 0.0), weight)),
            _ => Err("a point is `[a, b]`, or `[a, b, weight]` with a positive weight"),
        };
        let points: Vec<(Vec3, f64)> = self.points.iter().map(point).collect::<Result<_, _>>()?;
        if self.degree > Basis::MAX_DEGREE || self.knots.len() != points.len() + self.degree + 1 {
            return Err("it needs as many knots as its points and its degree and one, and a degree of at most 32");
        }
        let basis = Basis::new(self.degree, &self.knots).ok_or("its knots must rise, and its degree be at least 1")?;
        let curve = NurbsCurve::new(basis, points);
        let accuracy = small::TOLERANCE / 20.0 * Bounds::of(curve.hull()).diagonal();
        let node = |t: f64| Node { t, point: curve.point(t), derivative: curve.tangent(t) };
        let spline = Spline::following(&curve.spread(2), &node, &|t| curve.point(t), accuracy);
        spline.is_smooth().then_some(spline).ok_or("it has a corner or no length; give each smooth piece a side")
    }
}
