//! A patch as one net of control points on two lists of knots, which is the form that files hold.

use nalgebra::Vector4;

use super::basis::{Basis, Span};
use super::{NurbsCurve, Patch};
use crate::{PlaneSpline, Segment, Sweep, Vec3, small};

pub struct Net {
    pub degrees: [usize; 2],
    /// Along u and along v.
    pub knots: [Vec<Knot>; 2],
    /// Control points and their weights; a row along v for each step in u.
    pub rows: Vec<Vec<(Vec3, f64)>>,
    /// How far the surface stands off the spline, along its normal.
    pub offset: f64,
}

#[derive(Clone, Copy)]
pub struct Knot {
    pub t: f64,
    pub repeats: usize,
}

impl Segment {
    /// The control points of the cubic B-spline that is a segment of a spline, and its knots.
    pub fn cubic(&self) -> (Vec<Vec3>, Vec<Knot>) {
        let mut breaks = self.breaks();
        // Readers take knots that are very close for one.
        let least = small::SAME * (self.end - self.start);
        breaks.retain(|&t| t == self.end || t < self.end - least);
        breaks.dedup_by(|next, kept| *next - *kept < least && *next != self.end);
        let mut points = vec![self.at(0.0)];
        for pair in breaks.windows(2) {
            let ((from, leaving), (to, arriving)) = (self.curve.evaluate(pair[0]), self.curve.evaluate(pair[1]));
            let third = (pair[1] - pair[0]) / 3.0;
            points.extend([from + leaving * third, to - arriving * third]);
        }
        points.push(self.at(1.0));
        let knot = |&t: &f64| Knot { t: t - self.start, repeats: if t == self.start || t == self.end { 4 } else { 2 } };
        (points, breaks.iter().map(knot).collect())
    }
}

impl Knot {
    /// The whole vector, with each knot as often as it is repeated.
    pub fn spelt_out(knots: &[Self]) -> Vec<f64> {
        knots.iter().flat_map(|knot| std::iter::repeat_n(knot.t, knot.repeats)).collect()
    }
}

impl Net {
    /// What a spline sweeps, with the same normal. An extrusion goes between two heights.
    pub fn swept(sweep: &Sweep, curve: &PlaneSpline, [low, high]: [f64; 2]) -> Option<Self> {
        let (start, end) = curve.range();
        // A revolution's patch has its parameters the other way round.
        let curve = if let Sweep::About(_) = sweep { curve.part(end, start) } else { curve.clone() };
        let (points, knots) = curve.lifted(|p| sweep.point(p, 0.0)).cubic();
        let curve = NurbsCurve::new(Basis::new(3, &Knot::spelt_out(&knots))?, points.into_iter().map(|p| (p, 1.0)));
        Some(match sweep {
            Sweep::Along(frame) => Patch::extrusion(&curve, frame.z * low, frame.z * high).net(),
            Sweep::About(frame) => Patch::revolution(&curve, frame).net(),
        })
    }
}

type Controls = Vec<Vector4<f64>>;

impl Patch {
    pub(super) fn net(&self) -> Net {
        let [u, v] = &self.bases;
        let rows: Vec<Controls> = self.points.chunks(self.width).map(|row| v.clamped(row)).collect();
        let column = |j: usize| u.clamped(&rows.iter().map(|row| row[j]).collect::<Controls>());
        let columns: Vec<Controls> = (0..rows[0].len()).map(column).collect();
        let row = |i: usize| columns.iter().map(|column| (column[i].xyz() / column[i].w, column[i].w)).collect();
        Net {
            degrees: [u.degree(), v.degree()],
            knots: [u.knots(), v.knots()],
            rows: (0..columns[0].len()).map(row).collect(),
            offset: self.offset,
        }
    }
}

impl Basis {
    /// The knots at the ends of the spans. Spans that were neighbours in one spline keep their smooth joint.
    fn knots(&self) -> Vec<Knot> {
        let degree = self.degree();
        let joint = |pair: &[Span]| {
            let whole =
                pair.iter().all(|span| span.degree() == degree) && pair[0].local[1] == 1.0 && pair[1].local[0] == 0.0;
            let step = pair[1].first.checked_sub(pair[0].first).filter(|step| whole && (1..degree).contains(step));
            Knot { t: pair[1].range[0], repeats: step.unwrap_or(degree) }
        };
        let [start, end] = <[f64; 2]>::from(self.range()).map(|t| Knot { t, repeats: degree + 1 });
        [start].into_iter().chain(self.spans.windows(2).map(joint)).chain([end]).collect()
    }

    /// The control points, on [`Self::knots`], of the curve that has `controls` on this basis.
    fn clamped(&self, controls: &[Vector4<f64>]) -> Controls {
        let (degree, knots) = (self.degree(), self.knots());
        let flat: Vec<usize> = knots.iter().enumerate().flat_map(|(i, knot)| vec![i; knot.repeats]).collect();
        let control = |window: &[usize]| {
            // Any span under the function gives the same point, and the longest extrapolates least.
            let length = |i: &usize| knots[i + 1].t - knots[*i].t;
            let longest = (window[0]..window[degree + 1]).max_by(|a, b| length(a).total_cmp(&length(b)));
            let span = &self.spans[longest.unwrap_or(0)];
            span.blossom(controls, &window[1..=degree].iter().map(|&i| span.localise(knots[i].t)).collect::<Vec<_>>())
        };
        flat.windows(degree + 2).map(control).collect()
    }
}

impl Span {
    /// The polar form of the span's polynomial, raised to as high a degree as there are arguments.
    fn blossom(&self, controls: &[Vector4<f64>], arguments: &[f64]) -> Vector4<f64> {
        let degree = self.degree();
        // `sums[k]` adds up de Boor's points after k steps, over every choice of k of the arguments so far.
        let mut sums = vec![vec![Vector4::zeros(); degree + 1]; degree + 1];
        let mut choices = vec![0.0; degree + 1];
        (choices[0], sums[0]) = (1.0, controls[self.first..=self.first + degree].to_vec());
        for &t in arguments {
            for step in (1..=degree).rev() {
                choices[step] += choices[step - 1];
                for i in step..=degree {
                    let (low, high) = (self.knots[i - 1], self.knots[i + degree - step]);
                    let point = sums[step - 1][i - 1].lerp(&sums[step - 1][i], (t - low) / (high - low));
                    sums[step][i] += point;
                }
            }
        }
        sums[degree][degree] / choices[degree]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Frame, Vec2};

    #[test]
    fn a_net_is_the_same_surface() {
        let knots = [-2.0, -1.0, -0.5, 0.0, 1.0, 1.5, 1.5, 4.0, 5.0, 6.0, 8.0];
        let controls = (0..7).map(f64::from).map(|i| (Vec3::new(5.0 + i.sin(), 0.0, i), 1.0));
        let wavy = NurbsCurve::new(Basis::new(3, &knots).unwrap(), controls);
        let bent = vec![wavy.clone(), NurbsCurve::polyline(&[wavy.point(4.0), Vec3::new(9.0, 0.0, 9.0)]).unwrap()];
        let curves = [wavy.clone(), wavy.part(0.3, 2.0).unwrap(), wavy.reversed(), NurbsCurve::joined(bent).unwrap()];
        for curve in &curves {
            let patch = Patch::revolution(curve, &Frame::world());
            let net = patch.net();
            let [u, v] = [0, 1].map(|axis| {
                let knots: Vec<f64> = net.knots[axis].iter().flat_map(|knot| vec![knot.t; knot.repeats]).collect();
                Basis::new(net.degrees[axis], &knots).unwrap()
            });
            let rebuilt = Patch::new(u, v, &net.rows);
            for uv in (0..=20).map(|i| Vec2::new(f64::from(i) / 20.0, f64::from(i * 7 % 20) / 20.0)) {
                assert!((rebuilt.point(uv) - patch.point(uv)).norm() < 1e-10);
            }
        }
        assert_eq!(Patch::revolution(&wavy, &Frame::world()).net().rows.len(), 7);
    }
}
