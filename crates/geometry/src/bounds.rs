//! Axis-aligned boxes, used only to rule out what cannot touch.

use serde::{Deserialize, Serialize};

use crate::{Vec3, small};

/// The least and the greatest of some spans, each of which is a least and a greatest.
#[inline]
pub fn joint_span(spans: impl IntoIterator<Item = (f64, f64)>) -> (f64, f64) {
    spans.into_iter().fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), (from, to)| (low.min(from), high.max(to)))
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Bounds {
    pub min: Vec3,
    pub max: Vec3,
}

impl Bounds {
    pub const EMPTY: Self = Self {
        min: Vec3::new(f64::INFINITY, f64::INFINITY, f64::INFINITY),
        max: Vec3::new(f64::NEG_INFINITY, f64::NEG_INFINITY, f64::NEG_INFINITY),
    };

    pub fn of(points: impl IntoIterator<Item = Vec3>) -> Self {
        points.into_iter().fold(Self::EMPTY, Self::with)
    }

    /// Round whatever has this `span` along each axis.
    #[inline]
    pub(crate) fn spanning(span: impl Fn(Vec3) -> (f64, f64)) -> Self {
        let spans = [Vec3::x(), Vec3::y(), Vec3::z()].map(span);
        Self { min: spans.map(|(low, _)| low).into(), max: spans.map(|(_, high)| high).into() }
    }

    pub fn around(boxes: impl IntoIterator<Item = Bounds>) -> Self {
        boxes.into_iter().fold(Self::EMPTY, Self::union)
    }

    #[inline]
    pub fn with(self, p: Vec3) -> Self {
        self.union(Self { min: p, max: p })
    }

    #[inline]
    pub fn union(self, other: Self) -> Self {
        Self { min: self.min.zip_map(&other.min, f64::min), max: self.max.zip_map(&other.max, f64::max) }
    }

    pub fn intersection(self, other: Self) -> Self {
        Self { min: self.min.zip_map(&other.min, f64::max), max: self.max.zip_map(&other.max, f64::min) }
    }

    #[inline]
    pub fn grown(self, margin: f64) -> Self {
        Self { min: self.min.add_scalar(-margin), max: self.max.add_scalar(margin) }
    }

    #[inline]
    pub fn overlaps(&self, other: &Self) -> bool {
        (0..3).all(|i| self.min[i] <= other.max[i] && other.min[i] <= self.max[i])
    }

    /// Whether `p` is within `margin` of the box, along each axis.
    #[inline]
    pub fn reaches(&self, p: Vec3, margin: f64) -> bool {
        (0..3).all(|i| self.min[i] - margin <= p[i] && p[i] <= self.max[i] + margin)
    }

    pub fn centre(&self) -> Vec3 {
        (self.min + self.max) / 2.0
    }

    pub fn diagonal(&self) -> f64 {
        (self.max - self.min).norm()
    }

    pub fn corners(&self) -> [Vec3; 8] {
        std::array::from_fn(|i| {
            Vec3::from_fn(|axis, _| if i >> axis & 1 == 0 { self.min[axis] } else { self.max[axis] })
        })
    }

    /// The range of `t` for which `origin + t * direction` is in the box.
    #[inline]
    pub fn clip(&self, origin: Vec3, direction: Vec3) -> Option<(f64, f64)> {
        let (mut near, mut far) = (f64::NEG_INFINITY, f64::INFINITY);
        for i in 0..3 {
            if direction[i].abs() > small::TINY {
                let (a, b) = ((self.min[i] - origin[i]) / direction[i], (self.max[i] - origin[i]) / direction[i]);
                (near, far) = (near.max(a.min(b)), far.min(a.max(b)));
            } else if origin[i] < self.min[i] || origin[i] > self.max[i] {
                return None;
            }
        }
        (near <= far).then_some((near, far))
    }
}
