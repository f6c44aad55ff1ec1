//! B-spline basis functions, evaluated by truck one knot span at a time.
//!
//! Truck's own curves and surfaces sum over every control point, and take knots within 1e-6 for equal.
//! Handing it only the knots round one span, scaled to that span, avoids both.

use truck_modeling::KnotVec;

/// The basis functions along one parameter. Spans stand alone, so they can be cut, reversed and joined.
#[derive(Clone, Debug)]
pub struct Basis {
    /// At least one, each starting where the last ended.
    pub(super) spans: Vec<Span>,
}

#[derive(Clone, Debug)]
pub(super) struct Span {
    pub range: [f64; 2],
    /// What the ends of `range` are on the scale of `knots`.
    pub local: [f64; 2],
    /// Twice as many as the degree, with the middle two at 0 and 1.
    pub knots: KnotVec,
    /// The first control point that bears on the span.
    pub first: usize,
}

/// The functions that are not zero at one parameter.
pub(super) struct Blend {
    pub first: usize,
    /// Each function's value and derivative.
    pub terms: Vec<(f64, f64)>,
}

impl Basis {
    pub const MAX_DEGREE: usize = 32;

    /// The basis on a full list of knots, if they are in order and span something.
    pub fn new(degree: usize, knots: &[f64]) -> Option<Self> {
        if degree == 0 || knots.len() < 2 * degree + 2 || !knots.is_sorted() {
            return None;
        }
        let count = knots.len() - degree - 1;
        let least = 1e-12 * (knots[count] - knots[degree]) + 1e-100;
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
        let knots = KnotVec::bezier_knot(degree - 1);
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
        self.spans.iter().flat_map(within).chain([self.range().1]).collect()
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
        // Both the values and the derivatives follow from the functions of one degree less.
        let lower = self.knots.try_bspline_basis_functions(degree - 1, s).unwrap_or_default();
        let mut terms = vec![(0.0, 0.0); degree + 1];
        for (i, value) in lower.into_iter().enumerate() {
            let (low, high) = (self.knots[i], self.knots[i + degree]);
            let share = value / (high - low);
            terms[i] = (terms[i].0 + share * (high - s), terms[i].1 - share * rate);
            terms[i + 1] = (share * (s - low), share * rate);
        }
        Blend { first: self.first, terms }
    }
}
