//! Lines, arcs and splines in a plane: the sides of profiles.

use std::f64::consts::TAU;

use nalgebra::Rotation2;
use smallvec::SmallVec;

use crate::measure::gauss;
use crate::{PlaneSpline, Vec2, angles, joint_span, small};

/// `v` turned a quarter turn counter-clockwise.
#[inline]
pub fn left(v: Vec2) -> Vec2 {
    Vec2::new(-v.y, v.x)
}

#[inline]
fn unit(angle: f64) -> Vec2 {
    let (sin, cos) = angles::sin_cos(angle);
    Vec2::new(cos, sin)
}

/// The lower left and upper right corners of the box round whatever has this `span` along each axis.
#[inline]
pub(crate) fn corners(span: impl Fn(Vec2) -> (f64, f64)) -> [Vec2; 2] {
    let [(left, right), (bottom, top)] = [Vec2::x(), Vec2::y()].map(span);
    [Vec2::new(left, bottom), Vec2::new(right, top)]
}

/// The whole line, circle or spline that a side lies on.
#[derive(Clone, Debug, PartialEq)]
pub enum Carrier {
    Line { point: Vec2, direction: Vec2 },
    Circle { centre: Vec2, radius: f64 },
    Spline(PlaneSpline),
}

impl Carrier {
    /// The distance of `p`: positive on the left of a line or a spline, and outside a circle.
    pub fn offset(&self, p: Vec2) -> f64 {
        match *self {
            Self::Line { point, direction } => direction.perp(&(p - point)),
            Self::Circle { centre, radius } => (p - centre).norm() - radius,
            Self::Spline(_) => self.slope(p).0,
        }
    }

    /// That distance, and the direction in which it grows.
    fn slope(&self, p: Vec2) -> (f64, Vec2) {
        match self {
            Self::Line { direction, .. } => (self.offset(p), left(*direction)),
            Self::Circle { centre, .. } => (self.offset(p), (p - centre).try_normalize(0.0).unwrap_or(Vec2::x())),
            Self::Spline(curve) => {
                let (distance, right) = curve.offset(p);
                (-distance, -right)
            }
        }
    }

    /// The points at this [`Self::offset`]. None for a spline, or if a circle would shrink to nothing.
    pub fn offset_by(&self, by: f64) -> Option<Self> {
        match *self {
            Self::Line { point, direction } => Some(Self::Line { point: point + left(direction) * by, direction }),
            Self::Circle { centre, radius } => {
                (radius + by > small::EXACT).then_some(Self::Circle { centre, radius: radius + by })
            }
            Self::Spline(_) => None,
        }
    }

    /// The shorter way along a line or a circle, from one of its points to another.
    pub fn between(&self, from: Vec2, to: Vec2) -> Side {
        let Self::Circle { centre, .. } = *self else { return Side::Line { from, to } };
        let (a, b) = (from - centre, to - centre);
        Side::bulged(from, to, (a.perp(&b).atan2(a.dot(&b)) / 4.0).tan())
    }

    pub fn nearest(&self, p: Vec2) -> Vec2 {
        match *self {
            Self::Line { point, direction } => point + direction * direction.dot(&(p - point)),
            Self::Circle { centre, radius } => centre + (p - centre).try_normalize(0.0).unwrap_or(Vec2::x()) * radius,
            Self::Spline(ref curve) => curve.point(curve.project(p)),
        }
    }

    /// Where two carriers meet. Within `tolerance` of tangency they meet once; coincident ones do not meet.
    pub fn meet(&self, other: &Self, tolerance: f64) -> impl Iterator<Item = Vec2> + use<> {
        let pair = |middle: Vec2, along: Vec2, square: f64| {
            let half = along * square.max(0.0).sqrt();
            [Some(middle - half), Some(middle + half)]
        };
        let points = match (self, other) {
            (Self::Spline(curve), other) | (other, Self::Spline(curve)) => {
                return SmallVec::<[Vec2; 2]>::from_vec(curve.zeros(|p| other.slope(p), tolerance)).into_iter();
            }
            (&Self::Line { point, direction }, &Self::Line { point: there, direction: across }) => {
                let sine = direction.perp(&across);
                [
                    (sine.abs() > small::EXACT / 10.0)
                        .then(|| point + direction * (there - point).perp(&across) / sine),
                    None,
                ]
            }
            (line @ &Self::Line { direction, .. }, &Self::Circle { centre, radius })
            | (&Self::Circle { centre, radius }, line @ &Self::Line { direction, .. }) => {
                let (distance, foot) = (line.offset(centre).abs(), line.nearest(centre));
                match distance - radius {
                    gap if gap > tolerance => [None, None],
                    gap if gap >= -tolerance => [Some(foot), None],
                    _ => pair(foot, direction, radius * radius - distance * distance),
                }
            }
            (&Self::Circle { centre, radius }, &Self::Circle { centre: there, radius: other }) => {
                let distance = (there - centre).norm();
                let (outside, inside) = (distance - radius - other, (radius - other).abs() - distance);
                let towards = (there - centre) / distance;
                if distance <= tolerance || outside > tolerance || inside > tolerance {
                    [None, None]
                } else if outside >= -tolerance {
                    [Some(centre + towards * radius), None]
                } else if inside >= -tolerance {
                    [Some(centre + towards * radius.copysign(radius - other)), None]
                } else {
                    let along = (distance * distance + radius * radius - other * other) / (2.0 * distance);
                    pair(centre + towards * along, left(towards), radius * radius - along * along)
                }
            }
        };
        points.into_iter().flatten().collect::<SmallVec<_>>().into_iter()
    }
}

/// A directed line segment, arc or stretch of a spline.
#[derive(Clone, Debug, PartialEq)]
pub enum Side {
    Line {
        from: Vec2,
        to: Vec2,
    },
    /// From the angle `start` through `sweep`, which is positive counter-clockwise and at most a full turn.
    Arc {
        centre: Vec2,
        radius: f64,
        start: f64,
        sweep: f64,
    },
    /// From one parameter to another, which may be the smaller.
    Spline {
        curve: PlaneSpline,
        start: f64,
        end: f64,
    },
}

impl Side {
    /// The side with a DXF bulge: 0 for a line, else the tangent of a quarter of the sweep.
    pub fn bulged(from: Vec2, to: Vec2, bulge: f64) -> Self {
        if bulge.abs() <= small::EXACT {
            return Self::Line { from, to };
        }
        let centre = (from + to) / 2.0 + left(to - from) * (1.0 - bulge * bulge) / (4.0 * bulge);
        let out = from - centre;
        Self::Arc { centre, radius: out.norm(), start: out.y.atan2(out.x), sweep: 4.0 * bulge.atan() }
    }

    pub fn circle(centre: Vec2, radius: f64) -> Self {
        Self::Arc { centre, radius, start: 0.0, sweep: TAU }
    }

    /// The angle that the side turns through.
    pub fn sweep(&self) -> f64 {
        match *self {
            Self::Line { .. } => 0.0,
            Self::Arc { sweep, .. } => sweep,
            Self::Spline { ref curve, start, end } => curve.turn(start, end),
        }
    }

    pub fn spline(curve: PlaneSpline) -> Self {
        let (start, end) = curve.range();
        Self::Spline { curve, start, end }
    }

    /// The stretch of a spline that a face covers, from points along its edges and some inside it.
    pub fn covering(curve: PlaneSpline, runs: impl Iterator<Item = Vec<Vec2>>, inside: &[Vec2]) -> Self {
        let (start, end) = match curve.period() {
            Some(period) => {
                let angles = |points: &[Vec2]| points.iter().map(|&p| curve.project(p) * TAU / period).collect();
                let (start, sweep) = angles::covered(runs.map(|run| angles(&run)), &angles(inside));
                (start * period / TAU, (start + sweep) * period / TAU)
            }
            None => joint_span(runs.flatten().map(|p| curve.project(p)).map(|t| (t, t))),
        };
        Self::Spline { curve, start, end }
    }

    /// That of its sharpest turn to the left.
    pub fn least_radius(&self) -> Option<f64> {
        let Self::Spline { curve, start, end } = self else { return self.radius().filter(|_| self.sweep() > 0.0) };
        let bends = curve.between(*start, *end).breaks().into_iter().map(|t| curve.curvature(t));
        bends.map(|bend| bend * (end - start).signum()).reduce(f64::max).filter(|&it| it > 0.0).map(f64::recip)
    }

    pub fn is_spline(&self) -> bool {
        matches!(self, Self::Spline { .. })
    }

    /// Whether it is a whole loop by itself.
    pub fn is_closed(&self) -> bool {
        match self {
            Self::Spline { curve, .. } => curve.period().is_some_and(|it| self.length() >= it * (1.0 - small::EXACT)),
            _ => self.sweep().abs() >= TAU - small::EXACT,
        }
    }

    /// The side turned about the origin and then shifted; before that, if it `mirrors`, reflected in the x axis.
    pub fn moved(&self, mirrors: bool, turn: Rotation2<f64>, shift: Vec2) -> Self {
        let sign = if mirrors { -1.0 } else { 1.0 };
        let map = |p: Vec2| turn * Vec2::new(p.x, p.y * sign) + shift;
        match *self {
            Self::Line { from, to } => Self::Line { from: map(from), to: map(to) },
            Self::Arc { centre, radius, start, sweep } => {
                Self::Arc { centre: map(centre), radius, start: start * sign + turn.angle(), sweep: sweep * sign }
            }
            Self::Spline { ref curve, start, end } => Self::Spline { curve: curve.mapped(map), start, end },
        }
    }

    pub fn is_line(&self) -> bool {
        matches!(self, Self::Line { .. })
    }

    pub fn radius(&self) -> Option<f64> {
        match *self {
            Self::Line { .. } | Self::Spline { .. } => None,
            Self::Arc { radius, .. } => Some(radius),
        }
    }

    #[inline]
    pub fn at(&self, share: f64) -> Vec2 {
        match *self {
            Self::Line { from, to } => from * (1.0 - share) + to * share,
            Self::Arc { centre, radius, start, sweep } => centre + unit(start + sweep * share) * radius,
            Self::Spline { ref curve, start, end } => curve.point(start + (end - start) * share),
        }
    }

    pub fn from(&self) -> Vec2 {
        self.at(0.0)
    }

    pub fn to(&self) -> Vec2 {
        self.at(1.0)
    }

    /// The unit direction of travel.
    pub fn tangent(&self, share: f64) -> Vec2 {
        match *self {
            Self::Line { from, to } => (to - from).normalize(),
            Self::Arc { start, sweep, .. } => left(unit(start + sweep * share)) * sweep.signum(),
            Self::Spline { ref curve, start, end } => {
                curve.tangent(start + (end - start) * share) * (end - start).signum()
            }
        }
    }

    pub fn length(&self) -> f64 {
        match *self {
            Self::Line { from, to } => (to - from).norm(),
            Self::Arc { radius, sweep, .. } => radius * sweep.abs(),
            Self::Spline { start, end, .. } => (end - start).abs(),
        }
    }

    /// The side from one share of the way to another; reversed if the second is the smaller.
    pub fn part(&self, from: f64, to: f64) -> Self {
        match *self {
            Self::Line { .. } => Self::Line { from: self.at(from), to: self.at(to) },
            Self::Arc { centre, radius, start, sweep } => {
                Self::Arc { centre, radius, start: start + sweep * from, sweep: sweep * (to - from) }
            }
            Self::Spline { ref curve, start, end } => {
                let [start, end] = [from, to].map(|share| start * (1.0 - share) + end * share);
                Self::Spline { curve: curve.clone(), start, end }
            }
        }
    }

    pub fn reversed(&self) -> Self {
        self.part(1.0, 0.0)
    }

    pub fn carrier(&self) -> Carrier {
        match *self {
            Self::Line { from, .. } => Carrier::Line { point: from, direction: self.tangent(0.0) },
            Self::Arc { centre, radius, .. } => Carrier::Circle { centre, radius },
            Self::Spline { ref curve, .. } => Carrier::Spline(curve.clone()),
        }
    }

    /// The share of the way at which the carrier is nearest to `p`; outside 0 to 1 beyond the nearer end.
    #[inline]
    pub fn share(&self, p: Vec2) -> f64 {
        match *self {
            Self::Line { from, to } => (p - from).dot(&(to - from)) / (to - from).norm_squared().max(small::TINY),
            Self::Arc { centre, start, sweep, .. } => {
                let from_middle = (p.y - centre.y).atan2(p.x - centre.x) - start - sweep / 2.0;
                0.5 + angles::signed(from_middle) / sweep
            }
            Self::Spline { ref curve, start, end } => {
                let from_middle = curve.project(p) - (start + end) / 2.0;
                let wrapped = |period: f64| angles::signed(from_middle * TAU / period) * period / TAU;
                0.5 + curve.period().map_or(from_middle, wrapped) / (end - start)
            }
        }
    }

    #[inline]
    pub fn distance(&self, p: Vec2) -> f64 {
        if let Self::Spline { curve, start, end } = self {
            return curve.between(*start, *end).distance(p.push(0.0));
        }
        match (self, self.share(p)) {
            (Self::Arc { centre, radius, .. }, 0.0..=1.0) => ((p - centre).norm() - radius).abs(),
            (_, share) => (self.at(share.clamp(0.0, 1.0)) - p).norm(),
        }
    }

    #[inline]
    pub fn is_within(&self, p: Vec2, distance: f64) -> bool {
        let is_off_circle =
            matches!(*self, Self::Arc { centre, radius, .. } if ((p - centre).norm() - radius).abs() > distance);
        !is_off_circle && self.distance(p) <= distance
    }

    /// The least and the greatest of `direction · p` over the side.
    pub fn span(&self, direction: Vec2) -> (f64, f64) {
        match *self {
            Self::Line { from, to } => {
                let (a, b) = (from.dot(&direction), to.dot(&direction));
                (a.min(b), a.max(b))
            }
            Self::Arc { centre, radius, start, sweep } => {
                let (low, high) = angles::swing(direction * radius, start, sweep);
                (centre.dot(&direction) + low, centre.dot(&direction) + high)
            }
            Self::Spline { ref curve, start, end } => curve.between(start, end).span(direction.push(0.0)),
        }
    }

    /// The lower left and upper right corners of the box round the side.
    pub fn corners(&self) -> [Vec2; 2] {
        corners(|axis| self.span(axis))
    }

    /// The signed area between the side and the rays to its ends from `pole`.
    pub fn area_from(&self, pole: Vec2) -> f64 {
        if let Self::Spline { curve, start, end } = self {
            let term = |(t, weight): (f64, f64)| {
                let (point, derivative) = curve.evaluate(t);
                (point - pole).perp(&derivative) * weight
            };
            let breaks = curve.between(*start, *end).breaks();
            let doubled: f64 = breaks.windows(2).flat_map(|pair| gauss(pair[0], pair[1], 1)).map(term).sum();
            return doubled / 2.0 * (end - start).signum();
        }
        let chord = (self.from() - pole).perp(&(self.to() - pole)) / 2.0;
        chord + self.radius().map_or(0.0, |radius| radius * radius * (self.sweep() - self.sweep().sin()) / 2.0)
    }

    /// Where two sides cross or touch, other than by lying along each other.
    pub fn meet<'a>(&'a self, other: &'a Self, tolerance: f64) -> impl Iterator<Item = Vec2> + 'a {
        let on_both = move |p: &Vec2| self.distance(*p) <= 1.5 * tolerance && other.distance(*p) <= 1.5 * tolerance;
        self.carrier().meet(&other.carrier(), tolerance).filter(on_both)
    }

    /// Whether the two lie on one carrier, and run the same way along it.
    pub fn runs_with(&self, other: &Self, tolerance: f64) -> bool {
        match (self, other) {
            (Self::Spline { curve, .. }, Self::Spline { .. }) => {
                let is_on = |share: f64| curve.whole().distance(other.at(share).push(0.0)) <= tolerance;
                [0.5, 0.0, 1.0].into_iter().all(is_on)
                    && self.tangent(self.share(other.at(0.5))).dot(&other.tangent(0.5)) > 0.99
            }
            (Self::Line { .. }, Self::Line { .. }) => {
                let (long, short) = if self.length() >= other.length() { (self, other) } else { (other, self) };
                let carrier = long.carrier();
                self.tangent(0.0).dot(&other.tangent(0.0)) > 0.99
                    && carrier.offset(short.from()).abs().max(carrier.offset(short.to()).abs()) <= tolerance
            }
            (Self::Arc { centre, radius, sweep, .. }, Self::Arc { centre: c, radius: r, sweep: s, .. }) => {
                sweep * s > 0.0 && (centre - c).norm() + (radius - r).abs() <= 2.0 * tolerance
            }
            _ => false,
        }
    }

    /// This side lengthened by `next`, which runs with it and starts where it ends.
    pub fn joined(&self, next: &Self) -> Self {
        match *self {
            Self::Line { from, .. } => Self::Line { from, to: next.to() },
            Self::Arc { centre, radius, start, sweep } => {
                Self::Arc { centre, radius, start, sweep: (sweep + next.sweep()).clamp(-TAU, TAU) }
            }
            Self::Spline { ref curve, start, end } => {
                let guess = self.part(1.0, 1.0 + next.length() / self.length());
                let length = self.length() + guess.length() * guess.share(next.to());
                // What ends where it began is the whole loop.
                let whole = curve.period().filter(|period| length > period * (1.0 - small::CLOSE));
                Self::Spline { curve: curve.clone(), start, end: start + whole.unwrap_or(length).copysign(end - start) }
            }
        }
    }
}
