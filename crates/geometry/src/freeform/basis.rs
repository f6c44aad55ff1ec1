//! B-spline basis functions, one knot span at a time.

use serde::{Deserialize, Serialize};
use smallvec::{SmallVec, smallvec};

use crate::small;

/// The basis functions along one parameter. Spans stand alone, so they can be cut, reversed and joined.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Basis {
    /// At least one, each starting where the last ended.
    pub(super) spans: Vec<Span>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Span {
    pub range: [f64; 2],
    /// What the ends of `range` are on the scale of `knots`.
    pub local: [f64; 2],
    /// Twice as many as the degree, with the middle two at 0 and 1.
    pub knots: Vec<f64>,
    /// The first control point that bears on the span.
    pub first: usize,
}

/// The functions that are not zero at one parameter.
pub(super) struct Blend {
    pub first: usize,
    pub terms: Terms,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Term {
    pub value: f64,
    pub derivative: f64,
}

type Terms = SmallVec<[Term; 6]>;

impl Basis {
    pub const MAX_DEGREE: usize = 32;

    /// The basis on a full list of knots, if they are in order and span something.
    pub fn new(degree: usize, knots: &[f64]) -> Option<Self> {
        if degree == 0 || knots.len() < 2 * degree + 2 || !knots.is_sorted() {
            return None;
        }
        let count = knots.len() - degree - 1;
        let least = small::ROUNDING * (knots[count] - knots[degree]) + small::TINY_CUBE_ROOT;
        let span = |i: usize| {
            let scaled = knots[i + 1 - degree..=i + degree].iter().map(|k| (k - knots[i]) / (knots[i + 1] - knots[i]));
            Span { range: [knots[i], knots[i + 1]], local: [0.0, 1.0], knots: scaled.collect(), first: i - degree }
        };
        Self::of((degree..count).filter(|&i| knots[i + 1] - knots[i] > least).map(span).collect())
    }

    pub(super) fn of(spans: Vec<Span>) -> Option<Self> {
        (!spans.is_empty()).then_some(Self { spans })
    }

    /// One Bézier span from 0 to 1.
    pub(super) fn bezier(degree: usize) -> Self {
        let knots = [0.0, 1.0].into_iter().flat_map(|knot| vec![knot; degree]).collect();
        Self { spans: vec![Span { range: [0.0, 1.0], local: [0.0, 1.0], knots, first: 0 }] }
    }

    pub(super) fn range(&self) -> (f64, f64) {
        (self.spans[0].range[0], self.spans[self.spans.len() - 1].range[1])
    }

    /// The same functions over the range from 0 to 1.
    pub(super) fn normalised(mut self) -> Self {
        let (start, end) = self.range();
        self.spans.iter_mut().for_each(|span| span.range = span.range.map(|t| (t - start) / (end - start)));
        self
    }

    /// Parameters from end to end: every knot, and at least `least` steps in all and `each` in a span.
    pub(super) fn spread(&self, least: usize, each: usize) -> Vec<f64> {
        let each = least.div_ceil(self.spans.len()).max(each);
        let within = |span: &Span| {
            let [start, end] = span.range;
            (0..each).map(move |i| start + (end - start) * i as f64 / each as f64)
        };
        let (_, end) = self.range();
        self.spans.iter().flat_map(within).chain([end]).collect()
    }

    pub(super) fn degree(&self) -> usize {
        self.spans.iter().map(Span::degree).max().unwrap_or(1)
    }

    pub(super) fn blend(&self, t: f64) -> Blend {
        self.spans[self.spans.partition_point(|span| span.range[1] <= t).min(self.spans.len() - 1)].blend(t)
    }
}

impl Span {
    pub fn degree(&self) -> usize {
        self.knots.len() / 2
    }

    fn rate(&self) -> f64 {
        (self.local[1] - self.local[0]) / (self.range[1] - self.range[0])
    }

    pub fn localise(&self, t: f64) -> f64 {
        self.local[0] + (t - self.range[0]) * self.rate()
    }

    pub fn blend(&self, t: f64) -> Blend {
        let (degree, s) = (self.degree(), self.localise(t));
        let s = if s > 0.0 { s.min(1.0 - f64::EPSILON / 2.0) } else { 0.0 };
        let rate = self.rate() * degree as f64;
        // Cox and de Boor: the values and the derivatives follow from the functions of one degree less.
        let mut terms: Terms = smallvec![Term::default(); degree + 1];
        let raised = terms.as_mut_slice();
        raised[0].value = 1.0;
        for step in 1..=degree {
            let mut carried = Term::default();
            for (i, term) in raised[..step].iter_mut().enumerate() {
                let (low, high) = (self.knots[degree - step + i], self.knots[degree + i]);
                let share = term.value / (high - low);
                *term =
                    Term { value: carried.value + share * (high - s), derivative: carried.derivative - share * rate };
                carried = Term { value: share * (s - low), derivative: share * rate };
            }
            raised[step] = carried;
        }
        Blend { first: self.first, terms }
    }
}
