//! Pairs cell faces across their edges, and joins those that lie on one surface.

use std::collections::{BTreeMap, BTreeSet};
use std::mem::discriminant;

use petgraph::unionfind::UnionFind;
use refeature_cellular::{CellFace, CellularModel, EdgeId, FaceId};
use refeature_geometry::{Region, SolidEdge, Surface, Vec3};

use super::{Brep, Face};
use crate::ExportError;

/// An edge between two faces. Where the solid touches itself along an edge, each wedge of material has a joint.
struct Joint {
    edge: EdgeId,
    /// The side that runs it forward as seen from outside, and the one that runs it back.
    sides: [usize; 2],
    /// Whether the two sides continue each other on one surface.
    spare: bool,
}

/// The solid with each face's edges in one unordered loop, and the cell faces that each face is made of.
pub(super) fn merged<'a>(
    model: &'a CellularModel,
    sides: &[(CellFace, usize)],
) -> Result<(Brep, Vec<Vec<&'a Region>>), ExportError> {
    let joints = joints(model, sides)?;
    let region = |side: usize| &*model.face(sides[side].0.face).region;
    let (mut together, mut connected) = (UnionFind::new(sides.len()), UnionFind::new(sides.len()));
    for &Joint { sides: [a, b], spare, .. } in &joints {
        connected.union(a, b);
        if spare {
            together.union(a, b);
        }
    }
    let spare: BTreeSet<EdgeId> = joints.iter().filter(|joint| joint.spare).map(|joint| joint.edge).collect();
    let mut alike: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
    (0..sides.len()).for_each(|side| alike.entry(together.find(side)).or_default().push(side));
    let (mut groups, mut apart) = (Vec::new(), vec![false; sides.len()]);
    for group in alike.into_values() {
        if can_be_one(&group.iter().map(|&side| model.face(sides[side].0.face)).collect::<Vec<_>>(), &spare) {
            groups.push(group);
        } else {
            group.iter().for_each(|&side| apart[side] = true);
            groups.extend(group.into_iter().map(|side| vec![side]));
        }
    }

    let mut brep = Brep { vertices: Vec::new(), edges: Vec::new(), faces: Vec::new(), shells: Vec::new() };
    let (mut face_of, mut members) = (vec![0; sides.len()], Vec::new());
    let mut shells: BTreeMap<usize, (f64, Vec<usize>)> = BTreeMap::new();
    for mut group in groups {
        group.sort_by(|&a, &b| region(b).measure.area.total_cmp(&region(a).measure.area));
        let ((largest, label), root) = (sides[group[0]], connected.find(group[0]));
        let shell = shells.entry(root).or_default();
        for &side in &group {
            face_of[side] = brep.faces.len();
            let volume = region(side).measure.cone_volume(region(root).measure.anchor);
            shell.0 += if sides[side].0.front { -volume } else { volume };
        }
        shell.1.push(brep.faces.len());
        let surface = region(group[0]).surface.clone();
        brep.faces.push(Face {
            surface,
            outward: !largest.front,
            loops: vec![Vec::new()],
            tips: Vec::new(),
            inner: Vec::new(),
            label,
        });
        members.push(group.into_iter().map(region).collect());
    }
    let mut shells: Vec<_> = shells.into_values().collect();
    shells.sort_by(|a, b| b.0.total_cmp(&a.0));
    brep.shells = shells.into_iter().map(|shell| shell.1).collect();

    let mut vertices = BTreeMap::new();
    for joint in joints.iter().filter(|joint| !joint.spare || apart[joint.sides[0]]) {
        let edge = model.edge(joint.edge);
        let ends = edge.ends.map(|end| {
            *vertices.entry(end).or_insert_with(|| {
                brep.vertices.push(model.vertex(end).point);
                brep.vertices.len() - 1
            })
        });
        for (side, forward) in joint.sides.into_iter().zip([true, false]) {
            brep.faces[face_of[side]].loops[0].push((brep.edges.len(), forward));
        }
        brep.edges.push(SolidEdge { segment: edge.segment.clone(), ends });
    }
    Ok((brep, members))
}

fn joints(model: &CellularModel, sides: &[(CellFace, usize)]) -> Result<Vec<Joint>, ExportError> {
    let index: BTreeMap<FaceId, usize> = sides.iter().enumerate().map(|(i, side)| (side.0.face, i)).collect();
    let mut edges: Vec<EdgeId> = index.keys().flat_map(|&face| model.face(face).edges()).collect();
    edges.sort_unstable();
    edges.dedup();
    let mut joints = Vec::with_capacity(edges.len());
    for edge in edges {
        let from_outside =
            |(face, forward): &(FaceId, bool)| index.get(face).map(|&i| (i, *forward != sides[i].0.front));
        let round: Vec<(usize, bool)> = model.edge(edge).uses.iter().filter_map(from_outside).collect();
        let p = model.edge(edge).segment.at(0.5);
        // The material is counter-clockwise from a face that runs the edge back.
        let (mut across_material, mut across_air) = (Vec::new(), Vec::new());
        for (&(side, forward), &(next, onward)) in round.iter().zip(round.iter().cycle().skip(1)) {
            match (forward, onward) {
                (false, true) => across_material.push([next, side]),
                (true, false) => across_air.push([side, next]),
                _ => return Err(ExportError::Open(p)),
            }
        }
        // Two smooth faces that only touch need no edge there.
        let spare = across_air.iter().all(|pair| continues(model, pair.map(|side| sides[side].0), p));
        let pairs = if spare { across_air } else { across_material };
        joints.extend(pairs.into_iter().map(|sides| Joint { edge, sides, spare }));
    }
    Ok(joints)
}

/// Whether two cell faces that meet at `p` are on one surface, and face the same way.
fn continues(model: &CellularModel, sides: [CellFace; 2], p: Vec3) -> bool {
    let ([a, b], tolerance) = (sides.map(|side| &*model.face(side.face).region), model.tolerance());
    let sign = if sides[0].front == sides[1].front { 1.0 } else { -1.0 };
    discriminant(&a.surface) == discriminant(&b.surface)
        && !a.surface.is_freeform()
        && a.surface.normal(p).dot(&b.surface.normal(p)) * sign > 0.999
        && (sides[0] == sides[1] || lies_on(a, b, tolerance) || lies_on(b, a, tolerance))
}

/// A sphere or a torus that is whole, or whole but for small holes, cannot be read as one face, so it stays in pieces.
fn can_be_one(faces: &[&refeature_cellular::Face], spare: &BTreeSet<EdgeId>) -> bool {
    let surface = &faces[0].region.surface;
    if faces.len() == 1 || !matches!(surface, Surface::Sphere { .. } | Surface::Torus { .. }) {
        return true;
    }
    let rim = faces.iter().flat_map(|face| face.edges().zip(&face.region.boundary));
    let rim: Vec<_> = rim.filter(|edge| !spare.contains(&edge.0)).map(|edge| edge.1.clone()).collect();
    let area: f64 = faces.iter().map(|face| face.region.measure.area).sum();
    !rim.is_empty() && Region::new(surface.clone(), rim).is_ok_and(|one| (one.measure.area - area).abs() < 1e-5 * area)
}

/// Whether a face lies on the surface of one that is at least as large, and so would give the joined face its own.
fn lies_on(face: &Region, larger: &Region, tolerance: f64) -> bool {
    let rim = face.boundary.iter().flat_map(|edge| [0.0, 0.3, 0.7].map(|share| edge.travel(share).0));
    let mut points = rim.chain(std::iter::once_with(|| face.inner_point()));
    face.measure.area <= larger.measure.area && points.all(|p| larger.surface.distance(p).abs() <= 2.0 * tolerance)
}
