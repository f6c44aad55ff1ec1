//! Pairs cell faces across their edges, and makes faces and shells of them.

use std::collections::BTreeMap;

use petgraph::unionfind::UnionFind;
use refeature_cellular::{CellFace, CellularModel, EdgeId, FaceId};
use refeature_geometry::{Region, SolidEdge};

use super::groups::{self, Joint};
use super::{Brep, Face, Side};
use crate::ExportError;

/// The solid with each face's edges in one unordered loop, and the cell faces that each face is made of.
pub(super) fn merged<'a>(
    model: &'a CellularModel,
    sides: &[Side],
) -> Result<(Brep, Vec<Vec<&'a Region>>), ExportError> {
    let joints = joints(model, sides)?;
    let region = |side: usize| &*model.face(sides[side].face).region;
    let mut connected = UnionFind::new(sides.len());
    for joint in &joints {
        connected.union(joint.sides[0], joint.sides[1]);
    }
    let groups = groups::of(model, sides, &joints);

    let mut brep = Brep { vertices: Vec::new(), edges: Vec::new(), faces: Vec::new(), shells: Vec::new() };
    let (mut face_of, mut members) = (vec![0; sides.len()], Vec::new());
    let mut shells: BTreeMap<usize, (f64, Vec<usize>)> = BTreeMap::new();
    for group in groups {
        let (largest, root) = (sides[group[0]], connected.find(group[0]));
        let (enclosed, faces) = shells.entry(root).or_default();
        for &side in &group {
            face_of[side] = brep.faces.len();
            let volume = region(side).measure.cone_volume(region(root).measure.anchor);
            *enclosed += if sides[side].front { -volume } else { volume };
        }
        faces.push(brep.faces.len());
        let surface = region(group[0]).surface.clone();
        brep.faces.push(Face {
            surface,
            outward: !largest.front,
            loops: vec![Vec::new()],
            tips: Vec::new(),
            inner: Vec::new(),
            label: largest.label,
            swell: 0.0,
            pieces: group.iter().map(|&side| sides[side].face).collect(),
        });
        members.push(group.into_iter().map(region).collect());
    }
    let mut shells: Vec<_> = shells.into_values().collect();
    shells.sort_by(|(a, _), (b, _)| b.total_cmp(a));
    brep.shells = shells.into_iter().map(|(_, faces)| faces).collect();

    // A face that has only seams needs them, to have edges at all.
    let mut bounded = vec![false; brep.faces.len()];
    let is_seam = |joint: &Joint| joint.smooth && face_of[joint.sides[0]] == face_of[joint.sides[1]];
    joints
        .iter()
        .filter(|joint| !is_seam(joint))
        .flat_map(|joint| joint.sides)
        .for_each(|side| bounded[face_of[side]] = true);
    let mut vertices = BTreeMap::new();
    for joint in joints.iter().filter(|joint| !is_seam(joint) || !bounded[face_of[joint.sides[0]]]) {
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

fn joints(model: &CellularModel, sides: &[Side]) -> Result<Vec<Joint>, ExportError> {
    let index: BTreeMap<FaceId, usize> = sides.iter().enumerate().map(|(i, side)| (side.face, i)).collect();
    let mut edges: Vec<EdgeId> = index.keys().flat_map(|&face| model.face(face).edges()).collect();
    edges.sort_unstable();
    edges.dedup();
    let mut joints = Vec::with_capacity(edges.len());
    for edge in edges {
        let from_outside = |(face, forward): &(FaceId, bool)| index.get(face).map(|&i| (i, *forward != sides[i].front));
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
        let cell_face = |side: usize| CellFace { face: sides[side].face, front: sides[side].front };
        let smooth = across_air.iter().all(|pair| groups::continues(model, pair.map(cell_face), p));
        let pairs = if smooth { across_air } else { across_material };
        joints.extend(pairs.into_iter().map(|sides| Joint { edge, sides, smooth }));
    }
    Ok(joints)
}
