//! The zones that lines and arcs divide a plane into.

use std::collections::BTreeSet;
use std::sync::OnceLock;

use refeature_geometry::{Bounds, Coedge, Frame, Profile, Region, Side, Surface, Sweep, Vec2, overlay};
use rstar::RTree;
use rstar::primitives::{GeomWithData, Rectangle};
use rustc_hash::{FxBuildHasher, FxHashMap};

pub(crate) struct Zone {
    /// The half-edges round it. Half-edges `2 i` and `2 i + 1` are the two directions of one piece.
    pub boundary: Vec<usize>,
    /// Few zones are ever asked for it.
    region: OnceLock<Option<Box<Region>>>,
}

pub(crate) struct Arrangement {
    pub zones: Vec<Zone>,
    pieces: Vec<Side>,
    halves: Vec<Coedge>,
    /// The zone on the left of each half-edge.
    zone_of: Vec<Option<usize>>,
    index: RTree<GeomWithData<Rectangle<[f64; 2]>, usize>>,
    tolerance: f64,
}

/// Points, merged where they are within the tolerance.
struct Vertices {
    points: Vec<Vec2>,
    sorted: BTreeSet<(i64, usize)>,
    tolerance: f64,
}

impl Vertices {
    fn at(&mut self, p: Vec2) -> usize {
        let key = (p.dot(&Vec2::new(0.83, 0.55)) / self.tolerance) as i64;
        let mut near =
            self.sorted.range((key.saturating_sub(4), 0)..(key.saturating_add(4), 0)).map(|&(_, index)| index);
        near.find(|&known| (self.points[known] - p).norm() <= 3.0 * self.tolerance).unwrap_or_else(|| {
            self.points.push(p);
            self.sorted.insert((key, self.points.len() - 1));
            self.points.len() - 1
        })
    }
}

/// A vertex, at a share of the way along a side.
struct Stop {
    share: f64,
    vertex: usize,
}

/// For each side, the vertices on it, its two ends first.
fn stops(sides: &[Side], vertices: &mut Vertices) -> Vec<Vec<Stop>> {
    let tolerance = vertices.tolerance;
    let mut end = |share: f64, p: Vec2| Stop { share, vertex: vertices.at(p) };
    let mut stops: Vec<_> = sides.iter().map(|side| vec![end(0.0, side.from()), end(1.0, side.to())]).collect();
    let boxes: Vec<[Vec2; 2]> = sides.iter().map(Side::corners).collect();
    let mut order: Vec<usize> = (0..sides.len()).collect();
    order.sort_by(|&a, &b| boxes[a][0].x.total_cmp(&boxes[b][0].x));
    let mut pairs = Vec::new();
    for (position, &a) in order.iter().enumerate() {
        let later = order[position + 1..].iter().take_while(|&&b| boxes[b][0].x <= boxes[a][1].x + 2.0 * tolerance);
        pairs.extend(
            later
                .filter(|&&b| boxes[b][0].y.max(boxes[a][0].y) <= boxes[b][1].y.min(boxes[a][1].y) + 2.0 * tolerance)
                .map(|&b| (a, b)),
        );
    }
    let stop = |stops: &mut Vec<Stop>, side: &Side, vertex: usize, p: Vec2, reach: f64| {
        let share = side.share(p);
        if share > 0.0 && share < 1.0 && side.distance(p) <= reach && stops.iter().all(|stop| stop.vertex != vertex) {
            stops.push(Stop { share, vertex });
        }
    };
    for (a, b) in pairs.iter().flat_map(|&(a, b)| [(a, b), (b, a)]) {
        for vertex in [stops[b][0].vertex, stops[b][1].vertex] {
            stop(&mut stops[a], &sides[a], vertex, vertices.points[vertex], 2.0 * tolerance);
        }
    }
    for &(a, b) in pairs.iter().filter(|&&(a, b)| {
        !sides[a].runs_with(&sides[b], tolerance) && !sides[a].reversed().runs_with(&sides[b], tolerance)
    }) {
        for p in sides[a].meet(&sides[b], tolerance) {
            // Near a shared vertex, a tangent pair meets again within the tolerance.
            let again = |stop: &Stop| {
                stops[b].iter().any(|other| other.vertex == stop.vertex)
                    && sides[b].distance(sides[a].at((stop.share + sides[a].share(p)) / 2.0)) <= 2.0 * tolerance
            };
            if !stops[a].iter().any(again) {
                let vertex = vertices.at(p);
                [a, b].into_iter().for_each(|k| stop(&mut stops[k], &sides[k], vertex, p, 4.0 * tolerance));
            }
        }
    }
    stops
}

impl Arrangement {
    /// Where sides lie along each other, the earlier one is kept. None if they are too tangled for the tolerance.
    pub fn new(sides: &[Side], tolerance: f64) -> Option<Self> {
        let mut vertices = Vertices { points: Vec::new(), sorted: BTreeSet::new(), tolerance };
        let stops = stops(sides, &mut vertices);
        let most: usize = stops.iter().map(|stops| stops.len() - 1).sum();
        let (mut pieces, mut halves) = (Vec::<Side>::with_capacity(most), Vec::with_capacity(2 * most));
        let mut between: FxHashMap<(usize, usize), Vec<usize>> =
            FxHashMap::with_capacity_and_hasher(most, FxBuildHasher);
        for (side, mut stops) in sides.iter().zip(stops) {
            stops.sort_by(|a, b| a.share.total_cmp(&b.share));
            for pair in stops.windows(2) {
                let (piece, ends) = (side.part(pair[0].share, pair[1].share), [pair[0].vertex, pair[1].vertex]);
                let known = between.entry((ends[0].min(ends[1]), ends[0].max(ends[1]))).or_default();
                let collapsed = piece.length() <= 0.0 || (ends[0] == ends[1] && piece.length() <= 12.0 * tolerance);
                if !collapsed && known.iter().all(|&other| pieces[other].distance(piece.at(0.5)) > 5.0 * tolerance) {
                    let segment = Sweep::Along(Frame::world()).lift(&piece, 0.0);
                    let half = Coedge::new(segment, pieces.len(), ends, ends.map(|end| vertices.points[end].push(0.0)));
                    known.push(pieces.len());
                    pieces.push(piece);
                    halves.extend([half.clone(), half.directed(false)]);
                }
            }
        }
        let (mut zones, mut zone_of) = (Vec::new(), vec![None; halves.len()]);
        for boundary in overlay::partition_plane(&halves).ok()?.faces.into_iter().map(|loops| loops.concat()) {
            boundary.iter().for_each(|&half| zone_of[half] = Some(zones.len()));
            zones.push(Zone { boundary, region: OnceLock::new() });
        }
        let entry = |(index, zone): (usize, &Zone)| {
            let bounds = Bounds::around(zone.boundary.iter().map(|&half| halves[half].bounds));
            GeomWithData::new(Rectangle::from_corners(bounds.min.xy().into(), bounds.max.xy().into()), index)
        };
        let index = RTree::bulk_load(zones.iter().enumerate().map(entry).collect());
        Some(Self { zones, pieces, halves, zone_of, index, tolerance })
    }

    fn region(&self, zone: usize) -> Option<&Region> {
        let Zone { boundary, region } = &self.zones[zone];
        let coedges = || boundary.iter().map(|&half| self.halves[half].clone()).collect();
        region.get_or_init(|| Region::new(Surface::Plane(Frame::world()), coedges()).ok().map(Box::new)).as_deref()
    }

    /// None for a zone that is too thin to have an area.
    pub fn inner_point(&self, zone: usize) -> Option<Vec2> {
        Some(self.region(zone)?.inner_point().xy())
    }

    pub fn zone_at(&self, p: Vec2) -> Option<usize> {
        let near = self.index.locate_all_at_point(&p.into()).map(|entry| entry.data);
        near.filter(|&zone| self.region(zone).is_some_and(|region| region.contains(p.push(0.0)))).min()
    }

    /// The zones next to one, with each piece that they share. The unbounded zone is `None`.
    pub fn neighbours(&self, zone: usize) -> impl Iterator<Item = (Option<usize>, &Side)> {
        self.zones[zone].boundary.iter().map(|&half| (self.zone_of[half ^ 1], &self.pieces[half / 2]))
    }

    /// The union of some zones, given in increasing order, with as few sides as it can have.
    pub fn outline(&self, zones: &[usize]) -> Option<Profile> {
        let outer = |half: &usize| self.zone_of[half ^ 1].is_none_or(|other| zones.binary_search(&other).is_err());
        let border: Vec<usize> =
            zones.iter().flat_map(|&zone| &self.zones[zone].boundary).copied().filter(outer).collect();
        let coedges: Vec<Coedge> = border.iter().map(|&half| self.halves[half].clone()).collect();
        let side = |k: usize| {
            if border[k].is_multiple_of(2) {
                self.pieces[border[k] / 2].clone()
            } else {
                self.pieces[border[k] / 2].reversed()
            }
        };
        let joined = |members: Vec<usize>| {
            let mut sides: Vec<Side> = Vec::new();
            for next in members.into_iter().map(side) {
                match sides.last_mut() {
                    Some(last) if last.runs_with(&next, 2.0 * self.tolerance) => *last = last.joined(&next),
                    _ => sides.push(next),
                }
            }
            if let [first, .., last] = &sides[..]
                && last.runs_with(first, 2.0 * self.tolerance)
            {
                sides[0] = last.joined(first);
                sides.pop();
            }
            sides
        };
        let loops = overlay::loops(&Surface::Plane(Frame::world()), &coedges).ok()?;
        Some(Profile { loops: loops.into_iter().map(joined).collect() }).filter(|profile| !profile.loops.is_empty())
    }
}
