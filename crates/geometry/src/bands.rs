//! Strips across one direction, each with the things that reach into it: what a ray along a strip can meet.

use crate::joint_span;

/// A long thing stands in many bands, so there are only as many as keep the entries below this for each thing.
const ENTRIES: f64 = 6.0;

#[derive(Clone, Debug)]
pub(crate) struct Bands {
    low: f64,
    width: f64,
    places: Vec<Vec<u32>>,
}

impl Bands {
    pub fn new(spans: &[(f64, f64)]) -> Self {
        let (low, high) = joint_span(spans.iter().copied());
        let covered: f64 = spans.iter().map(|(from, to)| (to - from) / (high - low)).sum();
        let count = ((ENTRIES / covered).min(1.0) * spans.len() as f64).max(1.0) as usize;
        let mut bands = Self { low, width: (high - low) / count as f64, places: vec![Vec::new(); count] };
        for (place, &(from, to)) in (0..).zip(spans) {
            (bands.band(from)..=bands.band(to)).for_each(|band| bands.places[band].push(place));
        }
        bands
    }

    /// The places, in order, of at least all the spans that hold a level.
    #[inline]
    pub fn at(&self, level: f64) -> &[u32] {
        &self.places[self.band(level)]
    }

    fn band(&self, level: f64) -> usize {
        (((level - self.low) / self.width) as usize).min(self.places.len() - 1)
    }
}
