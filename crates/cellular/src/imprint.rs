//! Finding every vertex and edge in which a new solid meets the faces that are there.

use std::collections::BTreeMap;

use refeature_geometry::intersect::{self, Section};
use refeature_geometry::roots::Contact;
use refeature_geometry::{Bounds, Index, Location, Region, Segment, Vec3, map_in_parallel};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::arena::Id;
use crate::topology::unique;
use crate::{CellularModel, EdgeId, FaceId, Fault, VertexId};

/// Vertices are sorted along this direction, to find one near a point.
const SORTING: Vec3 = Vec3::new(0.447_213, 0.591_608, 0.670_820);

/// A new face and an old one whose boxes overlap.
#[derive(Clone, Copy)]
pub(crate) struct Pair {
    pub new: FaceId,
    pub old: FaceId,
    /// If they lie on one surface, whether their normals agree.
    pub coincident: Option<bool>,
}

/// What the new solid adds to the faces that it touches, and they to its own.
#[derive(Default)]
pub(crate) struct Cuts {
    /// The edges that lie inside each face.
    pub inside: BTreeMap<FaceId, Vec<EdgeId>>,
    added: FxHashSet<(FaceId, EdgeId)>,
    /// The edges whose faces have changed.
    pub edges: Vec<EdgeId>,
    /// The pieces of old edges that no face has joined, and whose faces are still in order.
    pub ordered: FxHashSet<EdgeId>,
    /// The vertices that were added or now divide an edge.
    pub vertices: Vec<VertexId>,
}

/// A vertex on a curve, at a parameter.
#[derive(Clone, Copy)]
struct Stop {
    t: f64,
    vertex: VertexId,
}

pub(crate) struct Imprint {
    tolerance: f64,
    bounds: Bounds,
    /// The vertices within reach of the new solid.
    vertices: Vec<(VertexId, Vec3)>,
    sorted: BTreeMap<(i64, VertexId), Vec3>,
    /// Where the first of `vertices` are, which are old ones.
    old_vertices: Vec<Bounds>,
    index: Index,
    /// The edges within reach, old then new.
    edges: Vec<(EdgeId, Bounds)>,
    old_edges: usize,
    /// The vertices found inside each edge.
    stops: BTreeMap<EdgeId, Vec<Stop>>,
    /// Whether the new solid's own vertices have all been entered.
    crossing: bool,
    /// The freeform faces that it cuts, each with points of the contours along which it does.
    contours: FxHashMap<FaceId, Vec<Vec3>>,
}

impl Imprint {
    pub fn new(model: &CellularModel, faces: impl Iterator<Item = FaceId>, bounds: Bounds) -> Self {
        let coedges = unique(faces).into_iter().flat_map(|face| &model.faces[face].region.boundary);
        let mut edges: Vec<_> =
            coedges.filter(|edge| edge.bounds.overlaps(&bounds)).map(|edge| (EdgeId(edge.edge), edge.bounds)).collect();
        edges.sort_unstable_by_key(|&(edge, _)| edge);
        edges.dedup_by_key(|&mut (edge, _)| edge);
        let (tolerance, old_edges) = (model.tolerance, edges.len());
        let (vertices, sorted, stops, contours) = Default::default();
        let mut imprint = Self {
            tolerance,
            bounds,
            vertices,
            sorted,
            old_vertices: Vec::new(),
            index: Index::default(),
            edges,
            old_edges,
            stops,
            crossing: false,
            contours,
        };
        for index in 0..old_edges {
            let (edge, _) = imprint.edges[index];
            for end in model.edges[edge].ends {
                imprint.enter(end, model.vertices[end].point);
            }
        }
        imprint.old_vertices = imprint.vertices.iter().map(|&(_, p)| Bounds::of([p])).collect();
        imprint
    }

    fn key(&self, p: Vec3) -> i64 {
        ((p - self.bounds.min).dot(&SORTING) / self.tolerance) as i64
    }

    fn enter(&mut self, vertex: VertexId, p: Vec3) {
        if self.bounds.reaches(p, 4.0 * self.tolerance) && self.sorted.insert((self.key(p), vertex), p).is_none() {
            self.vertices.push((vertex, p));
        }
    }

    /// The vertex at `p`. If it is new, it stops every edge that it lies on.
    pub fn vertex(&mut self, model: &mut CellularModel, p: Vec3) -> VertexId {
        let key = self.key(p);
        let near = self.sorted.range((key.saturating_sub(4), VertexId(0))..(key.saturating_add(4), VertexId(0)));
        let distances =
            near.map(|(&(_, vertex), q)| ((q - p).norm(), vertex)).filter(|&(gap, _)| gap <= 2.5 * self.tolerance);
        if let Some((_, known)) = distances.min_by(|(a, _), (b, _)| a.total_cmp(b)) {
            return known;
        }
        let vertex = model.add_vertex(p);
        self.enter(vertex, p);
        for index in 0..if self.crossing { self.edges.len() } else { self.old_edges } {
            let (edge, bounds) = &self.edges[index];
            if bounds.reaches(p, 2.0 * self.tolerance) {
                self.stop(model, *edge, vertex, 1.5);
            }
        }
        vertex
    }

    /// Enters an edge of the new solid, after all its vertices.
    pub fn add_edge(&mut self, model: &CellularModel, edge: EdgeId) {
        let bounds = model.edges[edge].bounds;
        self.edges.push((edge, bounds));
        self.stops.entry(edge).or_default();
        let reach = bounds.grown(2.0 * self.tolerance);
        for index in Vec::from_iter(self.index.select(&self.old_vertices, |it| it, |it| it.overlaps(&reach))) {
            let (vertex, _) = self.vertices[index];
            self.stop(model, edge, vertex, 1.5);
        }
    }

    /// Records a vertex as lying inside an edge, if it is within some multiple of the tolerance of it.
    fn stop(&mut self, model: &CellularModel, id: EdgeId, vertex: VertexId, multiple: f64) {
        let (edge, p) = (&model.edges[id], model.vertices[vertex].point);
        let t = edge.segment.project(p);
        let inside = t > edge.segment.start && t < edge.segment.end && !edge.ends.contains(&vertex);
        if inside && (edge.segment.curve.point(t) - p).norm() <= multiple * self.tolerance {
            let stops = self.stops.entry(id).or_default();
            if stops.iter().all(|stop| stop.vertex != vertex) {
                stops.push(Stop { t, vertex });
            }
        }
    }

    /// Whether a contact at `t` is only a known vertex again: the edge keeps within the tolerance all the way to it.
    /// Near a tangent, where a contact is found says little, and this is what keeps it from being found twice.
    fn is_known(&self, model: &CellularModel, id: EdgeId, t: f64, distance: impl Fn(Vec3) -> f64) -> bool {
        let segment = &model.edges[id].segment;
        let stops = self.stops.get(&id).into_iter().flatten().map(|stop| stop.t);
        let close = |t: f64| distance(segment.curve.point(t)) <= 1.5 * self.tolerance;
        stops
            .chain([segment.start, segment.end])
            .any(|known| [0.0, 0.5, 0.2, 0.8].iter().all(|share| close(known + (t - known) * share)))
    }

    pub fn find_contours(&mut self, model: &CellularModel, pairs: &[Pair]) -> Result<(), Fault> {
        for pair in pairs {
            let seeds =
                intersect::contour_points(&model.faces[pair.old].region, &model.faces[pair.new].region, self.tolerance);
            for seed in seeds.map_err(Fault::CutsFreeform)? {
                self.contours.entry(pair.old).or_default().push(seed);
            }
        }
        Ok(())
    }

    pub fn run(mut self, model: &mut CellularModel, pairs: &[Pair]) -> Cuts {
        self.crossing = true;
        let meetings = self.meetings(model, pairs);
        // Exact contacts come first, so that the less well conditioned ones are taken for them.
        let contacts: Vec<Contact> = map_in_parallel(&meetings, |&(edge, face, on)| match on {
            true => Contact::Along,
            false => {
                intersect::curve_surface(&model.edges[edge].segment, &model.faces[face].region.surface, self.tolerance)
            }
        });
        let mut crossed = FxHashSet::default();
        for (&(edge, face, _), _) in meetings.iter().zip(&contacts).filter(|(_, contact)| **contact == Contact::Along) {
            self.cross_edges(model, edge, face, &mut crossed);
        }
        let mut piercings = Vec::new();
        for (&(edge, face, _), contact) in meetings.iter().zip(&contacts) {
            let (Contact::At(found), segment) = (contact, &model.edges[edge].segment) else { continue };
            for &t in found.iter().filter(|&&t| t > segment.start && t < segment.end) {
                let ((p, tangent), region) = (segment.curve.evaluate(t), &model.faces[face].region);
                if region.locate(p, 1.5 * self.tolerance) != Location::Outside {
                    piercings.push((region.surface.normal(p).dot(&tangent.normalize()).abs() < 0.05, edge, face, t, p));
                }
            }
        }
        piercings.sort_by_key(|&(grazes, ..)| grazes);
        for (_, edge, face, t, p) in piercings {
            if !self.is_known(model, edge, t, |p| model.faces[face].region.surface.distance(p).abs()) {
                let vertex = self.vertex(model, p);
                self.stop(model, edge, vertex, 3.0);
            }
        }
        let sections = self.sections(model, pairs);
        let mut cuts = Cuts::default();
        let pieces = self.split_edges(model, &mut cuts);
        for (&(edge, face, _), contact) in meetings.iter().zip(&contacts) {
            let whole = [(edge, true)];
            let split = pieces.get(&edge).map(Vec::as_slice);
            for &(piece, _) in split.unwrap_or(&whole) {
                let (region, found) = (&model.faces[face].region, &model.edges[piece]);
                let along = *contact == Contact::Along
                    || split.is_some() && intersect::lies_on(&found.segment, &region.surface, self.tolerance);
                if along && found.faces().all(|user| user != face) && is_inside(&found.segment, region, self.tolerance)
                {
                    cuts.add(face, piece);
                }
            }
        }
        for (pair, section) in sections {
            section.curves.iter().for_each(|curve| self.add_section_edges(model, &pair, curve, &mut cuts));
        }
        cuts.vertices.extend(self.vertices[self.old_vertices.len()..].iter().map(|&(vertex, _)| vertex));
        cuts
    }

    /// Each edge of the new solid with each old face that it may touch, and the other way round; and whether the
    /// edge is known to lie on the face's surface, because one of its own faces does.
    fn meetings(&self, model: &CellularModel, pairs: &[Pair]) -> Vec<(EdgeId, FaceId, bool)> {
        let mut meetings = Vec::new();
        for pair in pairs {
            for (from, to) in [(pair.new, pair.old), (pair.old, pair.new)] {
                let target = &model.faces[to].region;
                let reach = target.bounds.grown(2.0 * self.tolerance);
                let own = &model.faces[from].region;
                let near = own.edges_near(reach).map(|edge| &own.boundary[edge]);
                let near =
                    near.filter(|edge| !target.oriented_box().misses(&edge.segment, edge.bounds, 8.0 * self.tolerance));
                if !target.surface.is_freeform() || self.contours.contains_key(&to) {
                    meetings.extend(near.map(|edge| (EdgeId(edge.edge), to, pair.coincident.is_some())));
                }
            }
        }
        meetings.sort_unstable_by_key(|&(edge, face, on)| (edge, face, !on));
        meetings.dedup_by_key(|&mut (edge, face, _)| (edge, face));
        meetings
    }

    /// Adds the points where an edge that lies on a face's surface meets that face's edges.
    fn cross_edges(
        &mut self,
        model: &mut CellularModel,
        id: EdgeId,
        face: FaceId,
        crossed: &mut FxHashSet<(EdgeId, EdgeId)>,
    ) {
        let (region, reach) = (model.faces[face].region.clone(), model.edges[id].bounds.grown(2.0 * self.tolerance));
        for coedge in region.edges_near(reach).map(|edge| &region.boundary[edge]) {
            let (other, edge) = (EdgeId(coedge.edge), &model.edges[id]);
            let joined = || edge.ends.iter().any(|end| coedge.vertices.contains(&end.index()));
            if (edge.segment.is_line() && coedge.segment.is_line() && joined())
                || !crossed.insert((id.min(other), id.max(other)))
            {
                continue;
            }
            for p in intersect::curve_curve(&edge.segment, &coedge.segment, &region.surface, self.tolerance) {
                let known = |a: EdgeId, b: EdgeId| {
                    self.is_known(model, a, model.edges[a].segment.project(p), |q| model.edges[b].segment.distance(q))
                };
                if !known(id, other) && !known(other, id) {
                    let vertex = self.vertex(model, p);
                    [id, other].into_iter().for_each(|edge| self.stop(model, edge, vertex, 3.0));
                }
            }
        }
    }

    /// The vertices that lie on both faces of a pair.
    fn shared_vertices(&self, model: &CellularModel, pair: &Pair) -> Vec<(VertexId, Vec3)> {
        let faces = [pair.new, pair.old].map(|face| &*model.faces[face].region);
        let reach = 3.0 * (self.tolerance + faces[1].surface.gap());
        let overlap = faces[0].bounds.intersection(faces[1].bounds);
        let on_surfaces =
            |p: Vec3| overlap.reaches(p, reach) && faces.iter().all(|face| face.surface.distance(p).abs() <= reach);
        let on_faces = |p: Vec3| faces.iter().all(|face| face.locate(p, reach) != Location::Outside);
        let around = overlap.grown(reach);
        let [low, high] = [around.min, around.max].map(|corner| self.key(corner));
        let near = self
            .sorted
            .range((low.saturating_sub(1), VertexId(0))..)
            .take_while(|&(&(key, _), _)| key <= high.saturating_add(1));
        let mut shared: Vec<_> =
            near.map(|(&(_, vertex), &p)| (vertex, p)).filter(|&(_, p)| on_surfaces(p) && on_faces(p)).collect();
        shared.sort_unstable_by_key(|&(vertex, _)| vertex);
        shared
    }

    /// The curves in which pairs meet, with a vertex wherever those cross.
    fn sections(&mut self, model: &mut CellularModel, pairs: &[Pair]) -> Vec<(Pair, Section)> {
        let (known, mut sections) = (self.vertices.len(), Vec::new());
        for (pair, section) in pairs.iter().zip(map_in_parallel(pairs, |pair| self.section(model, pair))) {
            let Some(mut section) = section else { continue };
            let faces = [pair.new, pair.old].map(|face| model.faces[face].region.clone());
            // A branch must end at a vertex that an earlier pair has added.
            let reach = 3.0 * (self.tolerance + faces[1].surface.gap());
            let is_shared = |&(_, p): &(VertexId, Vec3)| {
                faces.iter().all(|face| face.bounds.reaches(p, reach) && face.surface.distance(p).abs() <= reach)
            };
            if self.vertices[known..].iter().any(is_shared) {
                section = self.section(model, pair).unwrap_or_default();
            }
            for &node in &section.nodes {
                if faces.iter().all(|face| face.locate(node, 2.0 * self.tolerance) != Location::Outside) {
                    self.vertex(model, node);
                }
            }
            sections.extend((!section.curves.is_empty()).then_some((*pair, section)));
        }
        sections
    }

    fn section(&self, model: &CellularModel, pair: &Pair) -> Option<Section> {
        let [a, b] = [pair.new, pair.old].map(|face| &*model.faces[face].region);
        let seeds = self.contours.get(&pair.old);
        if pair.coincident.is_some() || a.surface.is_freeform() || b.surface.is_freeform() && seeds.is_none() {
            return None;
        }
        // Where one face keeps to one side of the other's plane, they can meet only along edges that are there.
        let clear_of = |plane: &Region, face: &Region| {
            let Some(frame) = plane.surface.frame().filter(|_| plane.surface.is_plane()) else { return false };
            face.keeps_clear_of(frame, if face.surface.is_plane() { -self.tolerance } else { self.tolerance })
        };
        if seeds.is_none() && (clear_of(a, b) || clear_of(b, a)) {
            return None;
        }
        let mut shared: Vec<Vec3> = match a.surface.is_plane() && b.surface.is_plane() {
            true => Vec::new(),
            false => self.shared_vertices(model, pair).into_iter().map(|(_, p)| p).collect(),
        };
        shared.extend(seeds.into_iter().flatten().filter(|&&p| a.surface.distance(p).abs() <= self.tolerance));
        let known = |p: Vec3| {
            let lies_near = |face: &Region, other: &Region| {
                let reach = 100.0 * self.tolerance + 10.0 * b.surface.gap();
                let mut near = face
                    .boundary
                    .iter()
                    .filter(|edge| edge.bounds.reaches(p, reach) && edge.segment.distance(p) <= reach);
                near.any(|edge| {
                    intersect::lies_on(&edge.segment, &other.surface, 3.0 * self.tolerance + other.surface.gap())
                })
            };
            lies_near(a, b) || lies_near(b, a)
        };
        Some(intersect::face_face(a, b, &shared, &known, self.tolerance))
    }

    /// Replaces each edge that has stops by its pieces, sharing those that are there already.
    fn split_edges(&mut self, model: &mut CellularModel, cuts: &mut Cuts) -> FxHashMap<EdgeId, Vec<(EdgeId, bool)>> {
        let mut pieces: FxHashMap<EdgeId, Vec<(EdgeId, bool)>> = FxHashMap::default();
        let mut faces = Vec::new();
        // Later vertices are on section curves, clear of all these edges.
        let old: FxHashSet<EdgeId> = self.edges.drain(..).take(self.old_edges).map(|(edge, _)| edge).collect();
        let waiting: FxHashSet<EdgeId> = self.stops.keys().copied().collect();
        for (id, mut stops) in std::mem::take(&mut self.stops) {
            let edge = model.edges[id].clone();
            cuts.vertices.extend(stops.iter().map(|stop| stop.vertex).chain(edge.ends));
            stops.sort_by(|a, b| a.t.total_cmp(&b.t));
            stops.insert(0, Stop { t: edge.segment.start, vertex: edge.ends[0] });
            stops.push(Stop { t: edge.segment.end, vertex: edge.ends[1] });
            model.delete_edge(id);
            let made = pieces.entry(id).or_default();
            for pair in stops.windows(2) {
                let (segment, ends) = (edge.segment.part(pair[0].t, pair[1].t), [pair[0].vertex, pair[1].vertex]);
                if ends[0] == ends[1] && (segment.at(0.5) - segment.at(0.0)).norm() <= 5.0 * self.tolerance {
                    continue;
                }
                let found = model.find_edge(&segment, ends, 5.0 * self.tolerance, |other| waiting.contains(&other));
                let (piece, same) = found.unwrap_or_else(|| (model.add_edge(segment, ends), true));
                if found.is_none() && old.contains(&id) {
                    cuts.ordered.insert(piece);
                } else {
                    cuts.ordered.remove(&piece);
                }
                let target = &mut model.edges[piece];
                target.uses.extend(edge.uses.iter().map(|&(face, forward)| (face, forward == same)));
                target.owners.extend(&edge.owners);
                target.owners.sort_unstable();
                made.push((piece, same));
                cuts.edges.push(piece);
            }
            faces.extend(edge.faces());
        }
        let replace = |edge| pieces.get(&edge).map(Vec::as_slice);
        unique(faces).into_iter().for_each(|face| model.rewrite_boundary(face, replace));
        pieces
    }

    /// Adds the parts of a section curve that are inside both faces.
    fn add_section_edges(&mut self, model: &mut CellularModel, pair: &Pair, curve: &Segment, cuts: &mut Cuts) {
        // Where surfaces cross at a small angle, a vertex within the tolerance of both is further from their curve.
        let reach = 20.0 * self.tolerance + 5.0 * model.faces[pair.old].region.surface.gap();
        let mut stops: Vec<Stop> = Vec::new();
        for (vertex, p) in self.shared_vertices(model, pair) {
            let at_ends = [curve.start, curve.end].map(|t| (curve.curve.point(t) - p).norm() <= reach);
            if curve.curve.period().is_none() && at_ends == [true; 2] {
                stops.extend([curve.start, curve.end].map(|t| Stop { t, vertex }));
            } else if curve.distance(p) <= reach {
                stops.push(Stop { t: curve.project(p), vertex });
            }
        }
        stops.sort_by(|a, b| a.t.total_cmp(&b.t));
        let faces = [pair.new, pair.old];
        let inside = |model: &CellularModel, segment: &Segment| {
            faces.iter().all(|&face| is_inside(segment, &model.faces[face].region, model.tolerance))
        };
        if let Some(period) = curve.curve.period() {
            if stops.is_empty() && inside(model, curve) {
                stops.push(Stop { t: curve.start, vertex: self.vertex(model, curve.at(0.0)) });
            }
            stops.extend(stops.first().map(|&first| Stop { t: first.t + period, ..first }));
        }
        for ends in stops.windows(2).filter(|ends| ends[1].t > ends[0].t) {
            let (segment, ends) = (curve.part(ends[0].t, ends[1].t), [ends[0].vertex, ends[1].vertex]);
            if inside(model, &segment) {
                let found = model.find_edge(&segment, ends, reach, |_| false);
                let edge = found.map_or_else(|| model.add_edge(segment, ends), |(edge, _)| edge);
                for face in faces {
                    if model.edges[edge].faces().all(|user| user != face) {
                        cuts.add(face, edge);
                    }
                }
            }
        }
    }
}

impl Cuts {
    fn add(&mut self, face: FaceId, edge: EdgeId) {
        if self.added.insert((face, edge)) {
            self.inside.entry(face).or_default().push(edge);
            self.edges.push(edge);
            self.ordered.remove(&edge);
        }
    }
}

/// Whether a segment that lies on a face's surface, and crosses none of its edges, is inside the face.
fn is_inside(segment: &Segment, face: &Region, tolerance: f64) -> bool {
    let locations = [0.487, 0.21, 0.77].into_iter().map(|share| face.locate(segment.at(share), tolerance));
    locations.into_iter().find(|&location| location != Location::Boundary) == Some(Location::Inside)
}
