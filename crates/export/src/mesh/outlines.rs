//! Edges as chains of chords.

use std::collections::{BTreeMap, BTreeSet};

use refeature_geometry::{Coedge, Curve, Region, Segment, Vec3};

/// The most that an edge may turn along one chord, in radians.
const TURN: f64 = 0.2;
/// Bounds the work on a face whose edges cross however finely they are divided.
const MAX_CHORDS: usize = 4096;

/// An edge's number, and the place of a chord along it.
pub(super) type Chord = (usize, usize);

/// For each edge, the parameters at the ends of its chords.
pub(super) struct Outlines(BTreeMap<usize, Vec<f64>>);

impl Outlines {
    pub fn new(regions: &[&Region], sag: f64) -> Self {
        let mut all = BTreeMap::<usize, Vec<f64>>::new();
        for region in regions {
            // What is straight in space is not so among a patch's parameters.
            let least = if region.surface.is_freeform() { 6 } else { 1 };
            for coedge in &region.boundary {
                if all.get(&coedge.edge).is_none_or(|known| known.len() <= least) {
                    all.insert(coedge.edge, parameters(&coedge.segment, least, sag));
                }
            }
        }
        Self(all)
    }

    /// The chords of an edge with their ends, in its direction of travel.
    pub fn chords(&self, coedge: &Coedge) -> Vec<(Chord, [Vec3; 2])> {
        let mut points: Vec<Vec3> = self.0[&coedge.edge].iter().map(|&t| coedge.segment.curve.point(t)).collect();
        let last = points.len() - 1;
        if !coedge.forward {
            points.reverse();
        }
        [points[0], points[last]] = coedge.points;
        let place = |i: usize| if coedge.forward { i } else { last - 1 - i };
        (0..last).map(|i| ((coedge.edge, place(i)), [points[i], points[i + 1]])).collect()
    }

    /// Halves chords, and returns the edges that changed.
    pub fn divide(&mut self, chords: Vec<Chord>) -> BTreeSet<usize> {
        let mut changed = BTreeSet::new();
        for (edge, place) in BTreeSet::from_iter(chords).into_iter().rev() {
            if let Some(ends) = self.0.get_mut(&edge).filter(|ends| ends.len() < MAX_CHORDS) {
                ends.insert(place + 1, (ends[place] + ends[place + 1]) / 2.0);
                changed.insert(edge);
            }
        }
        changed
    }
}

fn parameters(segment: &Segment, least: usize, sag: f64) -> Vec<f64> {
    let count = match segment.curve {
        Curve::Line { .. } => least,
        Curve::Ellipse { x, y, .. } => {
            let step = (8.0 * sag / x.norm().max(y.norm())).sqrt().min(TURN);
            (((segment.end - segment.start) / step).ceil() as usize).clamp(least.max(2), MAX_CHORDS)
        }
        Curve::Spline(_) => least.max(3),
    };
    let mut ends = vec![segment.start];
    for i in 1..=count {
        reach(segment, segment.parameter(i as f64 / count as f64), sag, 8, &mut ends);
    }
    ends
}

/// Adds chords from the last end up to `to`.
fn reach(segment: &Segment, to: f64, sag: f64, depth: u32, ends: &mut Vec<f64>) {
    let from = ends[ends.len() - 1];
    let (start, chord) = (segment.curve.point(from), segment.curve.point(to) - segment.curve.point(from));
    let allowed = 1.05 * sag.min((TURN / 8.0 * chord.norm()).max(sag / 100.0)) * chord.norm();
    let strays = |share: f64| (segment.curve.point(from + (to - from) * share) - start).cross(&chord).norm() > allowed;
    if depth > 0 && [0.25, 0.5, 0.75].into_iter().any(strays) {
        [(from + to) / 2.0, to].into_iter().for_each(|end| reach(segment, end, sag, depth - 1, ends));
    } else {
        ends.push(to);
    }
}
