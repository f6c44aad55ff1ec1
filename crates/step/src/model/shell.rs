//! Reads a solid's shells into a draft.

use refeature_geometry::{Surface, Vec3, small};
use rustc_hash::{FxHashMap, FxHashSet};

use super::nested;
use super::space::Space;
use crate::draft::{Draft, Edge, Face, Path, Support};
use crate::error::Result;
use crate::syntax::{Entity, Value};

/// Edges, each with whether it is run from start to end.
type Uses = Vec<(usize, bool)>;

struct Reader {
    space: Space,
    draft: Draft,
    vertices: FxHashMap<u64, usize>,
    /// The edges that each edge entity became: more than one if its curve has corners.
    edges: FxHashMap<u64, std::ops::Range<usize>>,
    /// Polygons have no vertex or edge entities, so theirs are known by position.
    corners: FxHashMap<[u64; 3], usize>,
    sides: FxHashMap<[usize; 2], usize>,
    faces: FxHashSet<u64>,
}

/// A solid, or some shells of a surface model.
pub(crate) fn read(body: Entity, only: &[u64], space: Space) -> Result<Draft> {
    let (vertices, edges, corners, sides, faces) = Default::default();
    let mut reader = Reader { space, draft: Draft::default(), vertices, edges, corners, sides, faces };
    let is_wanted = |shell: &Value| only.is_empty() || shell.id().is_some_and(|id| only.contains(&id));
    shells(body)?.into_iter().filter(is_wanted).try_for_each(|shell| reader.shell(shell, true, 0))?;
    Ok(reader.draft)
}

/// The outer one first.
pub(crate) fn shells(body: Entity) -> Result<Vec<Value>> {
    let outer = match body.part("MANIFOLD_SOLID_BREP").filter(|_| body.name.is_empty()) {
        Some(part) => part.take::<1>()?[0],
        None => body.take::<2>()?[1],
    };
    let voids = body.part("BREP_WITH_VOIDS").and_then(|part| part.values().last());
    let voids = voids.map(|voids| voids.list()).transpose()?.into_iter().flatten();
    Ok(outer.list().map_or(vec![outer], Iterator::collect).into_iter().chain(voids).collect())
}

/// Whether each edge of a shell is used an even number of times. It reads no geometry.
pub(super) fn closes(shell: Entity) -> bool {
    fn listed(entity: Entity) -> Vec<Entity> {
        entity.at(1).iter().flat_map(Value::entities).collect()
    }
    let rings = listed(shell).into_iter().flat_map(listed).filter_map(|bound| bound.follow(&[1]));
    let mut odd = FxHashSet::default();
    let uses = rings.flat_map(listed).filter_map(|used| used.at(3)?.id());
    uses.filter(|&edge| odd.insert(edge) || odd.remove(&edge)).count() > 0 && odd.is_empty()
}

impl Reader {
    fn shell(&mut self, reference: Value, outward: bool, depth: usize) -> Result<()> {
        let shell = reference.entity()?;
        if shell.name == b"ORIENTED_CLOSED_SHELL" {
            let [_, _, inner, forward] = shell.take()?;
            return self.shell(inner, outward == forward.flag()?, nested(&shell, depth)?);
        }
        // Whether it closes is checked on its edges, whatever it is called.
        let [_, faces] = shell.expect(&["CLOSED_SHELL", "OPEN_SHELL"], "a shell")?.take()?;
        if faces.list()?.next().is_none() {
            return Err(shell.error("the shell has no faces"));
        }
        faces.list()?.try_for_each(|face| self.face(face, outward, 0))
    }

    fn face(&mut self, reference: Value, outward: bool, depth: usize) -> Result<()> {
        let face = reference.entity()?;
        if face.name == b"ORIENTED_FACE" {
            let [_, _, inner, forward] = face.take()?;
            return self.face(inner, outward == forward.flag()?, nested(&face, depth)?);
        }
        let [_, bounds] = face.expect(&["ADVANCED_FACE", "FACE_SURFACE", "FACE"], "a face")?.take()?;
        if !self.faces.insert(face.id) {
            return Err(face.error("the solid lists this face twice"));
        }
        let (mut boundary, mut tips) = (Vec::new(), Vec::new());
        for bound in bounds.list()? {
            let [_, ring, forward] = bound.entity()?.expect(&["FACE_BOUND", "FACE_OUTER_BOUND"], "a bound")?.take()?;
            let first = boundary.len();
            self.ring(ring.entity()?, &mut boundary, &mut tips)?;
            if (forward.flag()? != outward) != self.space.is_mirrored() {
                boundary[first..].iter_mut().for_each(|(_, forward)| *forward = !*forward);
            }
        }
        let (support, agrees) = if face.name == b"FACE" {
            (Support::Analytic(self.polygon_plane(face, &boundary)?), true)
        } else {
            let [_, _, surface, same_sense] = face.take()?;
            let rim = || [self.draft.rim(&boundary), tips.clone()].concat();
            let (support, agrees) = self.space.surface(surface, &rim, 0)?;
            (support, (agrees == same_sense.flag()?) == outward)
        };
        self.draft.faces.push(Face { id: face.id, support, outward: agrees, boundary });
        Ok(())
    }

    fn polygon_plane(&self, face: Entity, boundary: &Uses) -> Result<Surface> {
        let ends = |&(edge, forward): &(usize, bool)| {
            let [a, b] = self.draft.edges[edge].ends.map(|end| self.draft.vertices[end]);
            if forward { (a, b) } else { (b, a) }
        };
        let origin = boundary.first().map(ends).map_or(Vec3::zeros(), |(from, _)| from);
        let area: Vec3 = boundary.iter().map(ends).map(|(a, b)| (a - origin).cross(&(b - origin))).sum();
        Ok(Surface::plane(
            origin,
            area.try_normalize(small::TINY_CUBE_ROOT).ok_or_else(|| face.error("the face has no area"))?,
        ))
    }

    fn ring(&mut self, ring: Entity, boundary: &mut Uses, tips: &mut Vec<Vec3>) -> Result<()> {
        let [_, members] = ring.expect(&["EDGE_LOOP", "POLY_LOOP", "VERTEX_LOOP"], "a loop")?.take()?;
        match ring.name {
            b"EDGE_LOOP" => members.list()?.try_for_each(|edge| self.edge(edge, true, boundary, 0))?,
            b"POLY_LOOP" => self.polygon(ring.id, &self.space.points(members)?, boundary),
            _ => tips.push(self.vertex_point(members.entity()?)?),
        }
        Ok(())
    }

    fn polygon(&mut self, id: u64, points: &[Vec3], boundary: &mut Uses) {
        let mut corner = |&p: &Vec3| {
            *self.corners.entry([p.x, p.y, p.z].map(|x| (x + 0.0).to_bits())).or_insert_with(|| self.draft.vertex(p))
        };
        let corners: Vec<usize> = points.iter().map(&mut corner).collect();
        for (&a, &b) in corners.iter().zip(corners.iter().cycle().skip(1)) {
            let ends = [a.min(b), a.max(b)];
            let side = *self.sides.entry(ends).or_insert_with(|| {
                self.draft.edges.push(Edge { id, ends, path: Path::Straight });
                self.draft.edges.len() - 1
            });
            boundary.push((side, a < b));
        }
    }

    fn edge(&mut self, reference: Value, forward: bool, boundary: &mut Uses, depth: usize) -> Result<()> {
        let edge = reference.entity()?;
        if edge.name == b"ORIENTED_EDGE" {
            let [_, _, _, inner, same] = edge.take()?;
            return self.edge(inner, forward == same.flag()?, boundary, nested(&edge, depth)?);
        }
        if !self.edges.contains_key(&edge.id) {
            let [_, start, end, curve, same_sense] = edge.expect(&["EDGE_CURVE"], "an edge")?.take()?;
            let ends = [self.vertex(start)?, self.vertex(end)?];
            let [from, to] = ends.map(|end| self.draft.vertices[end]);
            let path = match curve.given() {
                Some(curve) => self.space.curve(curve)?.path(from, to, same_sense.flag()?),
                None => Path::Straight,
            };
            let first = self.draft.edges.len();
            self.draft.add_edge(Edge { id: edge.id, ends, path });
            self.edges.insert(edge.id, first..self.draft.edges.len());
        }
        boundary.extend(self.edges[&edge.id].clone().map(|edge| (edge, forward)));
        Ok(())
    }

    fn vertex(&mut self, reference: Value) -> Result<usize> {
        let vertex = reference.entity()?;
        if let Some(&known) = self.vertices.get(&vertex.id) {
            return Ok(known);
        }
        let new = self.draft.vertex(self.vertex_point(vertex)?);
        self.vertices.insert(vertex.id, new);
        Ok(new)
    }

    fn vertex_point(&self, vertex: Entity) -> Result<Vec3> {
        self.space.point(vertex.expect(&["VERTEX_POINT"], "a vertex")?.take::<2>()?[1])
    }
}
