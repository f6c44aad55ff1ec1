//! Lines and arcs in a plane: the sides of profiles.

use std::f64::consts::TAU;

use crate::{Vec2, angles, small};

/// `v` turned a quarter turn counter-clockwise.
#[inline]
pub fn left(v: Vec2) -> Vec2 {
    Vec2::new(-v.y, v.x)
}

#[inline]
fn unit(angle: f64) -> Vec2 {
    let (sin, cos) = angle.sin_cos();
    Vec2::new(cos, sin)
}

/// The lower left and upper right corners of the box round whatever has this `span` along each axis.
#[inline]
pub(crate) fn corners(span: impl Fn(Vec2) -> (f64, f64)) -> [Vec2; 2] {
    let [(left, right), (bottom, top)] = [Vec2::x(), Vec2::y()].map(span);
    [Vec2::new(left, bottom), Vec2::new(right, top)]
}

/// The whole line or circle that a side lies on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Carrier {
    Line { point: Vec2, direction: Vec2 },
    Circle { centre: Vec2, radius: f64 },
}

impl Carrier {
    /// The distance of `p`: positive on the left of a line, and outside a circle.
    pub fn offset(&self, p: Vec2) -> f64 {
        match *self {
            Self::Line { point, direction } => direction.perp(&(p - point)),
            Self::Circle { centre, radius } => (p - centre).norm() - radius,
        }
    }

    pub fn nearest(&self, p: Vec2) -> Vec2 {
        match *self {
            Self::Line { point, direction } => point + direction * direction.dot(&(p - point)),
            Self::Circle { centre, radius } => centre + (p - centre).try_normalize(0.0).unwrap_or(Vec2::x()) * radius,
        }
    }

    /// Where two carriers meet. Within `tolerance` of tangency they meet once; coincident ones do not meet.
    pub fn meet(&self, other: &Self, tolerance: f64) -> impl Iterator<Item = Vec2> + use<> {
        let pair = |middle: Vec2, along: Vec2, square: f64| {
            let half = along * square.max(0.0).sqrt();
            [Some(middle - half), Some(middle + half)]
        };
        let points = match (*self, *other) {
            (Self::Line { point, direction }, Self::Line { point: there, direction: across }) => {
                let sine = direction.perp(&across);
                [
                    (sine.abs() > small::EXACT / 10.0)
                        .then(|| point + direction * (there - point).perp(&across) / sine),
                    None,
                ]
            }
            (line @ Self::Line { direction, .. }, Self::Circle { centre, radius })
            | (Self::Circle { centre, radius }, line @ Self::Line { direction, .. }) => {
                let (distance, foot) = (line.offset(centre).abs(), line.nearest(centre));
                match distance - radius {
                    gap if gap > tolerance => [None, None],
                    gap if gap >= -tolerance => [Some(foot), None],
                    _ => pair(foot, direction, radius * radius - distance * distance),
                }
            }
            (Self::Circle { centre, radius }, Self::Circle { centre: there, radius: other }) => {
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
        points.into_iter().flatten()
    }
}

/// A directed line segment or arc.
#[derive(Clone, Copy, Debug, PartialEq)]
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
        }
    }

    pub fn is_line(&self) -> bool {
        matches!(self, Self::Line { .. })
    }

    pub fn radius(&self) -> Option<f64> {
        match *self {
            Self::Line { .. } => None,
            Self::Arc { radius, .. } => Some(radius),
        }
    }

    #[inline]
    pub fn at(&self, share: f64) -> Vec2 {
        match *self {
            Self::Line { from, to } => from * (1.0 - share) + to * share,
            Self::Arc { centre, radius, start, sweep } => centre + unit(start + sweep * share) * radius,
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
        }
    }

    pub fn length(&self) -> f64 {
        match *self {
            Self::Line { from, to } => (to - from).norm(),
            Self::Arc { radius, sweep, .. } => radius * sweep.abs(),
        }
    }

    /// The side from one share of the way to another; reversed if the second is the smaller.
    pub fn part(&self, from: f64, to: f64) -> Self {
        match *self {
            Self::Line { .. } => Self::Line { from: self.at(from), to: self.at(to) },
            Self::Arc { centre, radius, start, sweep } => {
                Self::Arc { centre, radius, start: start + sweep * from, sweep: sweep * (to - from) }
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
        }
    }

    #[inline]
    pub fn distance(&self, p: Vec2) -> f64 {
        match (*self, self.share(p)) {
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
        }
    }

    /// The lower left and upper right corners of the box round the side.
    pub fn corners(&self) -> [Vec2; 2] {
        corners(|axis| self.span(axis))
    }

    /// The signed area between the side and the rays to its ends from `pole`.
    pub fn area_from(&self, pole: Vec2) -> f64 {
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
        match (*self, *other) {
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
        }
    }
}
