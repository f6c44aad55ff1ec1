//! Pairs cell faces across their edges, and joins those that lie on one surface.

use std::collections::BTreeMap;
use std::mem::discriminant;

use petgraph::unionfind::UnionFind;
use refeature_cellular::{CellFace, CellularModel, EdgeId, FaceId};
use refeature_geometry::{Region, SolidEdge};

use super::{Brep, Face};
use crate::ExportError;

/// An edge between two faces. Where the solid touches itself along an edge, each wedge of material has a joint.
struct Joint {
    edge: EdgeId,
    /// The side that runs it forward as seen from outside, and the one that runs it back.
    sides: [usize; 2],
    alone: bool,
}

/// The solid with each face's edges in one unordered loop, and the cell faces that each face is made of.
pub(super) fn merged<'a>(
    model: &'a CellularModel,
    sides: &[(CellFace, usize)],
) -> Result<(Brep, Vec<Vec<&'a Region>>), ExportError> {
    let joints = joints(model, sides)?;
    let region = |side: usize| &*model.face(sides[side].0.face).region;
    let (mut together, mut connected) = (UnionFind::new(sides.len()), UnionFind::new(sides.len()));
    let mut spare = Vec::with_capacity(joints.len());
    for &Joint { edge, sides: [a, b], alone } in &joints {
        connected.union(a, b);
        let p = model.edge(edge).segment.at(0.5);
        let normal = |side: usize| region(side).surface.normal(p) * if sides[side].0.front { -1.0 } else { 1.0 };
        let joins = alone && may_join(region(a), region(b)) && normal(a).dot(&normal(b)) > 0.999 && {
            a == b
                || lies_on(region(a), region(b), model.tolerance())
                || lies_on(region(b), region(a), model.tolerance())
        };
        if joins {
            together.union(a, b);
        }
        spare.push(joins);
    }
    // A whole sphere or torus would have no edge left, so it stays in its pieces.
    let mut bounded = vec![false; sides.len()];
    for (joint, _) in joints.iter().zip(&spare).filter(|pair| !pair.1) {
        joint.sides.into_iter().for_each(|side| bounded[together.find(side)] = true);
    }
    let mut groups: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
    for side in 0..sides.len() {
        let root = together.find(side);
        groups.entry(if bounded[root] { root } else { side }).or_default().push(side);
    }

    let mut brep = Brep { vertices: Vec::new(), edges: Vec::new(), faces: Vec::new(), shells: Vec::new() };
    let (mut face_of, mut members) = (vec![0; sides.len()], Vec::new());
    let mut shells: BTreeMap<usize, (f64, Vec<usize>)> = BTreeMap::new();
    for mut group in groups.into_values() {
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
        brep.faces.push(Face { surface, outward: !largest.front, loops: vec![Vec::new()], tips: Vec::new(), label });
        members.push(group.into_iter().map(region).collect());
    }
    let mut shells: Vec<_> = shells.into_values().collect();
    shells.sort_by(|a, b| b.0.total_cmp(&a.0));
    brep.shells = shells.into_iter().map(|shell| shell.1).collect();

    let mut vertices = BTreeMap::new();
    for (joint, spare) in joints.iter().zip(spare) {
        if spare && bounded[together.find(joint.sides[0])] {
            continue;
        }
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
        for (&(side, forward), &(next, onward)) in round.iter().zip(round.iter().cycle().skip(1)) {
            if forward == onward {
                return Err(ExportError::Open(model.edge(edge).segment.at(0.5)));
            }
            // The material is counter-clockwise from a face that runs the edge back.
            if !forward {
                joints.push(Joint { edge, sides: [next, side], alone: round.len() == 2 });
            }
        }
    }
    Ok(joints)
}

fn may_join(a: &Region, b: &Region) -> bool {
    discriminant(&a.surface) == discriminant(&b.surface) && !a.surface.is_freeform()
}

/// Whether a face lies on the surface of one that is at least as large, and so would give the joined face its own.
fn lies_on(face: &Region, larger: &Region, tolerance: f64) -> bool {
    let rim = face.boundary.iter().flat_map(|edge| [0.0, 0.3, 0.7].map(|share| edge.travel(share).0));
    let mut points = rim.chain(std::iter::once_with(|| face.inner_point()));
    face.measure.area <= larger.measure.area && points.all(|p| larger.surface.distance(p).abs() <= 2.0 * tolerance)
}
