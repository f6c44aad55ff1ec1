//! A face's edges as they are laid out in its chart, to tell which points they go round.

use std::f64::consts::TAU;

use nalgebra::Matrix2;
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use crate::bands::Bands;
use crate::chart::Chart;
use crate::{Bounds, Coedge, Curve, Index, Segment, Vec2, small};

/// With more edges than this, they are grouped by loop, since a loop goes round no point outside its box.
const FEW_EDGES: usize = 32;
const FEW_CHORDS: usize = 96;
/// An arc whose ends are within this angle of each other has no chord that can be trusted.
const LEAST_SWEEP: f64 = 0.05;

/// A point beside an edge takes a few at each depth. An edge that is nowhere near its face would take millions.
const MAX_HALVINGS: u32 = 400;

#[derive(Clone, Debug)]
pub(crate) struct Outline {
    loops: Vec<Loop>,
    index: Index,
}

#[derive(Clone, Debug)]
struct Loop {
    chords: Vec<Chord>,
    bulges: Vec<Bulge>,
    bounds: Bounds,
    /// Of the chords and of the bulges, across y, where there are many.
    bands: Option<Box<[Bands; 2]>>,
}

impl Outline {
    /// Of those `members` of some edges, which form closed loops.
    pub fn new(chart: &Chart, edges: &[Coedge], mut members: Vec<usize>) -> Self {
        let loops = if members.len() <= FEW_EDGES {
            vec![Loop::new(chart, edges, &members)]
        } else {
            let (mut together, mut at) = (UnionFind::new(edges.len()), FxHashMap::default());
            for &edge in &members {
                edges[edge].vertices.iter().for_each(|&end| _ = together.union(edge, *at.entry(end).or_insert(edge)));
            }
            members.sort_by_key(|&edge| together.find(edge));
            let loops = members.chunk_by(|&a, &b| together.equiv(a, b));
            loops.map(|members| Loop::new(chart, edges, members)).collect()
        };
        Self { loops, index: Index::default() }
    }

    pub fn goes_round(&self, chart: &Chart, edges: &[Coedge], p: Vec2) -> bool {
        let near = self.index.select(&self.loops, |it| &it.bounds, |bounds| bounds.reaches(p.push(0.0), 0.0));
        let winding = |Loop { chords, bulges, bands, .. }: &Loop| {
            let of_chord = |chord: &Chord| chord.winding(chart, edges, p, 0, &mut { MAX_HALVINGS });
            match bands.as_deref() {
                None => chords.iter().map(of_chord).chain(bulges.iter().map(|bulge| bulge.winding(p))).sum::<i32>(),
                Some([straight, bulging]) => {
                    straight.at(p.y).iter().map(|&place| of_chord(&chords[place as usize])).sum::<i32>()
                        + bulging.at(p.y).iter().map(|&place| bulges[place as usize].winding(p)).sum::<i32>()
                }
            }
        };
        near.map(|place| winding(&self.loops[place])).sum::<i32>() > 0
    }
}

impl Loop {
    fn new(chart: &Chart, edges: &[Coedge], members: &[usize]) -> Self {
        let (mut chords, mut bulges, mut bounds) = (Vec::with_capacity(members.len()), Vec::new(), Bounds::EMPTY);
        let mut heights = Vec::new();
        for &coedge in members {
            if let Some((bulge, reach)) = Bulge::of(chart, &edges[coedge]) {
                bounds = bounds.union(Bounds::of([bulge.centre.push(0.0)]).grown(reach));
                chords.push(Chord { ends: bulge.ends, parameters: [0.0; 2], slack: 0.0, coedge });
                heights.push((bulge.centre.y - 1.5 * reach, bulge.centre.y + 1.5 * reach));
                bulges.push(bulge);
            } else {
                Chord::of(chart, &edges[coedge], coedge, &mut chords);
            }
        }
        let around = |chord: &Chord| Bounds::of(chord.ends.map(|end| end.push(0.0))).grown(chord.slack);
        let bands = (chords.len() > FEW_CHORDS).then(|| {
            let spans = Vec::from_iter(chords.iter().map(around).map(|it| (it.min.y, it.max.y)));
            Box::new([Bands::new(&spans), Bands::new(&heights)])
        });
        Self { bounds: bounds.union(Bounds::around(chords.iter().map(around))), chords, bulges, bands }
    }
}

/// What lies between an edge that is an ellipse in the chart too, and its one chord.
#[derive(Clone, Copy, Debug)]
struct Bulge {
    ends: [Vec2; 2],
    centre: Vec2,
    /// It makes the ellipse a unit circle.
    inverse: Matrix2<f64>,
    counter_clockwise: bool,
}

impl Bulge {
    /// With the longer half-axis.
    fn of(chart: &Chart, edge: &Coedge) -> Option<(Self, f64)> {
        let (Curve::Ellipse { centre, x, y }, segment) = (edge.segment.curve.clone(), &edge.segment) else {
            return None;
        };
        let (sweep, ends) = (segment.end - segment.start, edge.points.map(|p| chart.flatten(p)));
        ((LEAST_SWEEP..TAU - LEAST_SWEEP).contains(&sweep) || ends[0] == ends[1] && sweep > TAU - LEAST_SWEEP)
            .then_some(())?;
        let [centre, x, y] = match chart.surface.is_plane() {
            true => [chart.flatten(centre), chart.frame.local_direction(x).xy(), chart.frame.local_direction(y).xy()],
            false if chart.is_parallel(&segment.curve) => {
                [Vec2::zeros(), chart.flatten(centre + x), chart.flatten(centre + y)]
            }
            false => return None,
        };
        let (inverse, counter_clockwise) =
            (Matrix2::from_columns(&[x, y]).try_inverse()?, (x.perp(&y) > 0.0) == edge.forward);
        Some((Self { ends, centre, inverse, counter_clockwise }, x.norm().max(y.norm())))
    }

    /// What the edge's winding round `p` has more than the chord's.
    #[inline]
    fn winding(&self, p: Vec2) -> i32 {
        if (self.inverse * (p - self.centre)).norm_squared() >= 1.0 {
            return 0;
        }
        let [from, to] = [self.ends[0] - p, self.ends[1] - p];
        // A point on the chord counts as a little along x and less along y, as it does for the chord's own winding.
        let left = match from.perp(&to) {
            0.0 if from.y == to.y => to.x > from.x,
            0.0 => to.y < from.y,
            turn => turn > 0.0,
        };
        let between = self.ends[0] == self.ends[1] || left != self.counter_clockwise;
        i32::from(between) * if self.counter_clockwise { 1 } else { -1 }
    }
}

/// A chord of an edge in the chart, from which the edge strays by at most `slack`.
#[derive(Clone, Copy, Debug)]
struct Chord {
    ends: [Vec2; 2],
    parameters: [f64; 2],
    slack: f64,
    coedge: usize,
}

impl Chord {
    /// The chords of an edge, in its direction of travel.
    fn of(chart: &Chart, edge: &Coedge, coedge: usize, chords: &mut Vec<Self>) {
        let (segment, [from, to]) = (&edge.segment, edge.points.map(|p| chart.flatten(p)));
        if segment.is_line() {
            return chords.push(Self { ends: [from, to], parameters: [0.0; 2], slack: 0.0, coedge });
        }
        let mut breaks = segment.breaks();
        if !edge.forward {
            breaks.reverse();
        }
        let mut last = from;
        for (i, pair) in breaks.windows(2).enumerate() {
            let next = if i + 2 == breaks.len() { to } else { chart.flatten(segment.curve.point(pair[1])) };
            let unknown = Self { ends: [last, next], parameters: [pair[0], pair[1]], slack: 0.0, coedge };
            unknown.refine(chart, segment, 5, chords);
            last = next;
        }
    }

    fn refine(self, chart: &Chart, segment: &Segment, depth: u32, chords: &mut Vec<Self>) {
        let (halves, strays) = self.halves(chart, segment);
        let length = (self.ends[1] - self.ends[0]).norm();
        if depth > 0 && strays > 0.15 * length {
            halves.into_iter().for_each(|half| half.refine(chart, segment, depth - 1, chords));
        } else {
            chords.push(Self { slack: 2.0 * strays + 0.03 * length, ..self });
        }
    }

    fn halves(&self, chart: &Chart, segment: &Segment) -> ([Self; 2], f64) {
        let ([from, to], [t0, t1]) = (self.ends, self.parameters);
        let t = (t0 + t1) / 2.0;
        let middle = chart.flatten(segment.curve.point(t));
        let half = |ends, parameters| Self { ends, parameters, slack: self.slack / 2.5, coedge: self.coedge };
        ([half([from, middle], [t0, t]), half([middle, to], [t, t1])], (middle - (from + to) / 2.0).norm())
    }

    /// The signed number of times that the true edge crosses the ray from `p` along x.
    #[inline]
    fn winding(&self, chart: &Chart, edges: &[Coedge], p: Vec2, depth: u32, halvings: &mut u32) -> i32 {
        let [from, to] = [self.ends[0] - p, self.ends[1] - p];
        if from.y.min(to.y) > self.slack || from.y.max(to.y) < -self.slack {
            return 0;
        }
        if self.slack > 0.0 && depth < 24 && *halvings > 0 {
            let share = (from.dot(&(from - to)) / (to - from).norm_squared().max(small::TINY)).clamp(0.0, 1.0);
            if (from + (to - from) * share).norm() <= self.slack {
                *halvings -= 1;
                let (halves, _) = self.halves(chart, &edges[self.coedge].segment);
                return halves.iter().map(|half| half.winding(chart, edges, p, depth + 1, halvings)).sum();
            }
        }
        match (from.y > 0.0, to.y > 0.0) {
            (false, true) => i32::from(from.perp(&to) > 0.0),
            (true, false) => -i32::from(from.perp(&to) < 0.0),
            _ => 0,
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::{Coedge, Curve, Frame, Region, Segment, Surface, Vec3};

    #[test]
    fn a_point_on_a_chord_is_where_its_neighbours_are() {
        let circle = Segment { curve: Curve::circle(&Frame::world(), 2.0), start: 0.0, end: 0.0 };
        for (first, ends) in [(0.0, [Vec3::x(), -Vec3::x()]), (0.5, [Vec3::y(), -Vec3::y()])] {
            let half = |k: usize| {
                let [start, end] = [k, k + 1].map(|turns| (first + turns as f64) * std::f64::consts::PI);
                Coedge::new(circle.part(start, end), k, [k, 1 - k], [ends[k] * 2.0, ends[1 - k] * 2.0])
            };
            let disc = Region::new(Surface::Plane(Frame::world()), vec![half(0), half(1)]).unwrap();
            for p in (0..81).map(|k| Vec3::new(f64::from(k % 9 - 4), f64::from(k / 9 - 4), 0.0) * 0.75) {
                assert_eq!(disc.contains(p), p.norm() < 2.0, "{p}");
            }
        }
    }
}
