//! Ranges of a level or of travel.

use std::f64::consts::TAU;

use refeature_geometry::{Profile, Vec2};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Range {
    pub low: f64,
    pub high: f64,
}

impl From<(f64, f64)> for Range {
    fn from((low, high): (f64, f64)) -> Self {
        Self { low, high }
    }
}

impl Range {
    pub const EMPTY: Self = Self::new(f64::INFINITY, f64::NEG_INFINITY);
    pub const TURN: Self = Self::new(0.0, TAU);

    pub const fn new(low: f64, high: f64) -> Self {
        Self { low, high }
    }

    /// A span, measured from the level `base`.
    pub fn above(base: f64, span: impl Into<Self>) -> Self {
        let Self { low, high } = span.into();
        Self::new(low - base, high - base)
    }

    pub fn length(self) -> f64 {
        self.high - self.low
    }

    pub fn grown(self, by: f64) -> Self {
        Self::new(self.low - by, self.high + by)
    }

    pub fn within(self, other: Self) -> Self {
        Self::new(self.low.max(other.low), self.high.min(other.high))
    }
}

pub(crate) fn union(ranges: impl IntoIterator<Item: Into<Range>>) -> Range {
    let join = |all: Range, one: Range| Range::new(all.low.min(one.low), all.high.max(one.high));
    ranges.into_iter().map(Into::into).fold(Range::EMPTY, join)
}

pub(crate) fn spread(values: impl IntoIterator<Item = f64>) -> Range {
    union(values.into_iter().map(|value| Range::new(value, value)))
}

pub(crate) fn corners(x: Range, y: Range) -> [Vec2; 2] {
    [Vec2::new(x.low, y.low), Vec2::new(x.high, y.high)]
}

pub(crate) fn rectangle(x: Range, y: Range) -> Profile {
    let [low, high] = corners(x, y);
    Profile::rectangle(low, high)
}
