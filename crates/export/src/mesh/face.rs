//! A constrained Delaunay triangulation of one face's layout, refined until it follows the surface.

use std::collections::{BTreeMap, BTreeSet};

use refeature_geometry::{Location, Region, Vec2, Vec3, small};
use spade::handles::{FixedFaceHandle, FixedVertexHandle, InnerTag};
use spade::{ConstrainedDelaunayTriangulation, HasPosition, Point2, Triangulation};

use super::layout::Layout;
use super::outlines::{Chord, Outlines};

/// These two bound the work on a face that never settles.
const PASSES: usize = 40;
const MAX_POINTS: usize = 50_000;

/// Points, and triangles that are counter-clockwise about the surface's normal.
pub(super) type Triangles = (Vec<Vec3>, Vec<[usize; 3]>);

struct Point {
    flat: Vec2,
    place: Vec3,
}

impl HasPosition for Point {
    type Scalar = f64;

    fn position(&self) -> Point2<f64> {
        spade::mitigate_underflow(Point2::new(self.flat.x, self.flat.y))
    }
}

struct Sheet {
    plane: ConstrainedDelaunayTriangulation<Point>,
    /// The chords, by their ends. The face is on their left.
    rim: BTreeMap<[FixedVertexHandle; 2], Chord>,
}

/// Fails with the chords to divide, if they cross or enclose nothing.
pub(super) fn triangulate(region: &Region, outlines: &Outlines, sag: f64) -> Result<Triangles, Vec<Chord>> {
    let layout = Layout::new(region);
    let chords: Vec<_> = region.boundary.iter().flat_map(|coedge| outlines.chords(coedge)).collect();
    let all = || chords.iter().map(|&(chord, _)| chord).collect::<Vec<_>>();
    let mut sheet = Sheet { plane: ConstrainedDelaunayTriangulation::new(), rim: BTreeMap::new() };
    // Points on one circle are the slowest case of Delaunay's test, so a plane is stretched a little.
    let stretch = Vec2::new(1.0, if region.surface.is_plane() { 1.03125 } else { 1.0 });
    for &(chord, ends) in &chords {
        let [from, to] = ends.map(|place| sheet.add(layout.flatten(place)?.component_mul(&stretch), place));
        let ends = from.zip(to).filter(|(from, to)| from != to).ok_or_else(Vec::new)?;
        sheet.rim.insert(ends.into(), chord);
    }
    sheet.constrain()?;
    for tip in
        region.surface.tips().into_iter().filter(|&tip| region.locate(tip, small::COARSE * sag) == Location::Inside)
    {
        layout.flatten(tip).and_then(|flat| sheet.add(flat, tip));
    }
    let mut inside = sheet.inside().ok_or_else(all)?;
    let mut judged = BTreeSet::new();
    for _ in 0..if region.surface.is_plane() { 0 } else { PASSES } {
        let mut middles = Vec::new();
        for edge in inside.iter().flat_map(|&face| sheet.plane.face(face).adjacent_edges()) {
            let [a, b] = edge.vertices();
            if a.fix() > b.fix() || edge.is_constraint_edge() || !judged.insert([a.fix(), b.fix()]) {
                continue;
            }
            let (ends, a, b) = ([a.fix(), b.fix()], a.data(), b.data());
            let strays = region.surface.distance((a.place + b.place) / 2.0).abs();
            // Looser than for edges, or the triangles along them could never pass.
            if strays > (0.05 * (a.place - b.place).norm()).clamp(sag / 10.0, 2.0 * sag) {
                middles.push((strays, ends, (a.flat + b.flat) / 2.0));
            }
        }
        if middles.is_empty() || sheet.plane.num_vertices() + middles.len() > MAX_POINTS {
            break;
        }
        // The worst first: a new point often replaces the other edges round it too.
        middles.sort_by(|(a, ..), (b, ..)| b.total_cmp(a));
        for (_, [from, to], flat) in middles {
            if sheet.plane.get_edge_from_neighbors(from, to).is_some() && sheet.is_clear(flat) {
                layout.raise(flat).and_then(|place| sheet.add(flat, place));
            }
        }
        inside = sheet.inside().ok_or_else(all)?;
    }
    let corners = |face| sheet.plane.face(face).vertices().map(|vertex| vertex.fix().index());
    Ok((sheet.plane.vertices().map(|vertex| vertex.data().place).collect(), inside.into_iter().map(corners).collect()))
}

impl Sheet {
    /// None if the point is not finite, or another place is laid out there.
    fn add(&mut self, flat: Vec2, place: Vec3) -> Option<FixedVertexHandle> {
        let point = Point { flat, place };
        spade::validate_vertex(&point).ok()?;
        match self.plane.locate_vertex(point.position()) {
            Some(known) => (known.data().place == place).then(|| known.fix()),
            None => self.plane.insert(point).ok(),
        }
    }

    /// Whether a new point would be well apart from the others, and off the chords.
    fn is_clear(&self, flat: Vec2) -> bool {
        let face = match self.plane.locate(Point2::new(flat.x, flat.y)) {
            spade::PositionInTriangulation::OnFace(face) => Some(self.plane.face(face)),
            spade::PositionInTriangulation::OnEdge(edge) => self.plane.directed_edge(edge).face().as_inner(),
            _ => None,
        };
        face.is_some_and(|face| {
            face.adjacent_edges().into_iter().all(|edge| {
                let [a, b] = edge.vertices().map(|vertex| vertex.data().flat - flat);
                let length = (a - b).norm();
                a.norm() > small::SLIGHT * length
                    && (!edge.is_constraint_edge() || a.perp(&b).abs() > small::SAME * length * length)
            })
        })
    }

    fn constrain(&mut self) -> Result<(), Vec<Chord>> {
        let mut crossing = Vec::new();
        for (&[from, to], &chord) in &self.rim {
            if self.plane.can_add_constraint(from, to) {
                self.plane.add_constraint(from, to);
            }
            if self.plane.get_edge_from_neighbors(from, to).is_none() {
                let others = self.plane.get_conflicting_edges_between_vertices(from, to);
                let others =
                    others.flat_map(|edge| [edge, edge.rev()]).map(|edge| edge.vertices().map(|end| end.fix()));
                crossing.extend(others.filter_map(|ends| self.rim.get(&ends)).chain([&chord]));
            }
        }
        if crossing.is_empty() { Ok(()) } else { Err(crossing) }
    }

    /// The triangles that can be reached from the left of a chord; none if the right of one can be too.
    fn inside(&self) -> Option<BTreeSet<FixedFaceHandle<InnerTag>>> {
        let left = |&[from, to]: &[_; 2]| self.plane.get_edge_from_neighbors(from, to)?.face().as_inner();
        let mut waiting = self.rim.keys().map(left).collect::<Option<Vec<_>>>()?;
        let mut inside = BTreeSet::new();
        while let Some(face) = waiting.pop() {
            if !inside.insert(face.fix()) {
                continue;
            }
            for edge in face.adjacent_edges() {
                if !edge.is_constraint_edge() {
                    waiting.push(edge.rev().face().as_inner()?);
                } else if !self.rim.contains_key(&edge.vertices().map(|end| end.fix())) {
                    return None;
                }
            }
        }
        Some(inside)
    }
}
