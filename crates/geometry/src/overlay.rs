//! The faces that a set of edges divides a surface into. The edges meet only at their vertices.

use std::collections::BTreeMap;
use std::f64::consts::TAU;

use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::chart::Chart;
use crate::freeform::FreeformFace;
use crate::outline::Outline;
use crate::{Bounds, Coedge, Frame, GeometryError, Index, Region, Surface, Vec3, angles, measure, small};

/// Edges that leave a vertex within this angle of each other are told apart further along, not by their tangents.
const NEARLY_TANGENT: f64 = 0.1;

/// An edge, seen from the vertex at one of its ends.
#[derive(Clone, Copy)]
struct Spoke<'a> {
    edge: &'a Coedge,
    leaves: bool,
    origin: Vec3,
    tangent: Vec3,
}

impl<'a> Spoke<'a> {
    fn new(edge: &'a Coedge, leaves: bool) -> Self {
        let (origin, tangent) = edge.travel(if leaves { 0.0 } else { 1.0 });
        Self { edge, leaves, origin, tangent: if leaves { tangent } else { -tangent } }
    }

    fn chord(&self, share: f64) -> Vec3 {
        self.edge.at(if self.leaves { share } else { 1.0 - share }) - self.origin
    }

    /// The chord of a given length, which is at most that to the edge's middle.
    fn chord_of(&self, length: f64) -> Vec3 {
        let mut share = 0.25;
        for _ in 0..6 {
            share = (share * length / self.chord(share).norm().max(small::TINY)).min(0.5);
        }
        self.chord(share)
    }

    /// The clockwise angle to `other`, roughly. The same edge again is a full turn away.
    fn turn_to(&self, other: &Self, normal: Vec3) -> f64 {
        if self.edge.edge == other.edge.edge
            && (self.leaves == self.edge.forward) == (other.leaves == other.edge.forward)
        {
            return TAU;
        }
        let (mut a, mut b) = (self.tangent, other.tangent);
        if (a - b).norm() < NEARLY_TANGENT {
            // Edges do not cross, so their order at any common distance is their order at the vertex.
            let length = 0.6 * self.chord(0.5).norm().min(other.chord(0.5).norm());
            (a, b) = (self.chord_of(length), other.chord_of(length));
        }
        let (a, b) = (a - normal * a.dot(&normal), b - normal * b.dot(&normal));
        angles::rough(a.dot(&b), b.cross(&a).dot(&normal))
    }
}

/// The direction from which to look at the edges round a vertex; at the tip of a cone, its axis.
fn outlook(surface: &Surface, spoke: &Spoke) -> Vec3 {
    match surface.frame() {
        Some(frame) if surface.tips().iter().any(|tip| (tip - spoke.origin).norm() < spoke.chord(0.01).norm()) => {
            frame.z * surface.normal(spoke.origin + spoke.chord(0.2)).dot(&frame.z).signum()
        }
        _ => surface.normal(spoke.origin),
    }
}

/// Joins edges into loops, taking the sharpest left turn at each vertex.
pub fn loops(surface: &Surface, edges: &[Coedge]) -> Result<Vec<Vec<usize>>, GeometryError> {
    let mut leaving: Vec<(usize, usize)> = edges.iter().enumerate().map(|(i, edge)| (edge.vertices[0], i)).collect();
    leaving.sort_unstable();
    let mut starts: Vec<Option<Spoke>> = vec![None; edges.len()];
    let mut next = |i: usize| {
        let vertex = edges[i].vertices[1];
        let from_here = &leaving[leaving.partition_point(|&(from, _)| from < vertex)..];
        let choices = &from_here[..from_here.iter().take_while(|&&(from, _)| from == vertex).count()];
        if choices.len() < 2 {
            return choices.first().map(|&(_, only)| only);
        }
        let back = Spoke::new(&edges[i], false);
        let normal = outlook(surface, &back);
        let turns = choices.iter().map(|&(_, edge)| {
            let spoke = *starts[edge].get_or_insert_with(|| Spoke::new(&edges[edge], true));
            (edge, back.turn_to(&spoke, normal), spoke)
        });
        let sharper = |(_, turn, a): (usize, f64, Spoke), (_, other, b): (usize, f64, Spoke)| {
            let tied =
                (a.tangent - b.tangent).norm() < NEARLY_TANGENT && (turn - other).abs() < 2.0 && turn.max(other) < TAU;
            if tied { a.turn_to(&b, normal) < TAU / 2.0 } else { turn < other }
        };
        turns.reduce(|a, b| if sharper(a, b) { a } else { b }).map(|(edge, ..)| edge)
    };
    let (mut used, mut loops) = (vec![false; edges.len()], Vec::new());
    for first in 0..edges.len() {
        let (mut members, mut at) = (Vec::new(), first);
        while !used[at] {
            used[at] = true;
            members.push(at);
            at = next(at).ok_or(GeometryError::OpenFace(edges[at].points[1]))?;
        }
        if at != first {
            return Err(GeometryError::OpenFace(edges[at].points[0]));
        }
        loops.extend((!members.is_empty()).then_some(members));
    }
    Ok(loops)
}

/// Loops, grouped by the face that they bound.
pub struct Partition {
    /// For each face its outer loop, then the loops of its holes. Loops are lists of indices of edges.
    pub faces: Vec<Vec<Vec<usize>>>,
    /// The holes in the unbounded face round all the others.
    pub outside: Vec<Vec<usize>>,
}

/// The faces that `edges` bound on a region's surface, all of which are within the region.
pub fn partition(region: &Region, edges: &[Coedge]) -> Result<Partition, GeometryError> {
    match (&region.chart, &region.surface) {
        (Some(chart), _) => partition_chart(chart, edges),
        (None, Surface::Freeform(face)) => Ok(partition_patch(face, loops(&region.surface, edges)?, edges)),
        (None, _) => Err(GeometryError::OpenFace(region.measure.anchor)),
    }
}

/// A patch may be closed, so no loop is the outer one. Loops bound one face if they are on the left of the same loops.
fn partition_patch(face: &FreeformFace, loops: Vec<Vec<usize>>, edges: &[Coedge]) -> Partition {
    let probes: Vec<Vec3> = loops.iter().map(|members| edges[members[0]].at(0.471)).collect();
    let mut sides = vec![Vec::new(); loops.len()];
    for (index, members) in loops.iter().enumerate() {
        let own: Vec<_> = members.iter().map(|&i| (&edges[i].segment, edges[i].forward)).collect();
        for (other, is_left) in face.left_of(&own, &probes).into_iter().enumerate() {
            let is_across = members.iter().any(|&i| edges[i].edge == edges[loops[other][0]].edge);
            sides[other].push(other == index || is_left && !is_across);
        }
    }
    let mut faces: BTreeMap<Vec<bool>, Vec<Vec<usize>>> = BTreeMap::new();
    sides.into_iter().zip(loops).for_each(|(sides, members)| faces.entry(sides).or_default().push(members));
    Partition { faces: faces.into_values().collect(), outside: Vec::new() }
}

/// The faces that `edges` bound in the xy plane.
pub fn partition_plane(edges: &[Coedge]) -> Result<Partition, GeometryError> {
    partition_chart(&Chart::flat(Frame::world()), edges)
}

fn partition_chart(chart: &Chart, edges: &[Coedge]) -> Result<Partition, GeometryError> {
    let loops = loops(&chart.surface, edges)?;
    let mut loop_of: FxHashMap<(usize, bool), usize> = FxHashMap::with_capacity_and_hasher(edges.len(), FxBuildHasher);
    for (index, members) in loops.iter().enumerate() {
        loop_of.extend(members.iter().map(|&i| ((edges[i].edge, edges[i].forward), index)));
    }
    let across = |i: usize| loop_of.get(&(edges[i].edge, !edges[i].forward)).copied();
    // An edge that a loop runs both ways adds exactly nothing, so a loose tree of edges is a hole.
    let area = |(index, members): (usize, &Vec<usize>)| -> f64 {
        let (anchor, once) = (edges[members[0]].points[0], members.iter().filter(|&&i| across(i) != Some(index)));
        once.map(|&i| measure::along_edge(chart, &edges[i], anchor, None).area).sum()
    };
    let areas: Vec<f64> = loops.iter().enumerate().map(area).collect();
    let (mut outer, holes): (Vec<usize>, Vec<usize>) = (0..loops.len()).partition(|&index| areas[index] > 0.0);
    outer.sort_by(|&a, &b| areas[a].total_cmp(&areas[b]));
    let mut partition =
        Partition { faces: outer.iter().map(|&index| vec![loops[index].clone()]).collect(), outside: Vec::new() };
    if holes.is_empty() {
        return Ok(partition);
    }
    let reach = |&index: &usize| Bounds::around(loops[index].iter().map(|&i| edges[i].bounds));
    let bounds: Vec<Bounds> = outer.iter().map(reach).map(|it| it.grown(it.diagonal() * small::SLIGHT)).collect();
    let (mut outlines, index) = (vec![None; outer.len()], Index::default());
    for hole in holes {
        let probe = loops[hole]
            .iter()
            .copied()
            .max_by(|&a, &b| edges[a].bounds.diagonal().total_cmp(&edges[b].bounds.diagonal()));
        let probe = probe.unwrap_or(loops[hole][0]);
        let p = edges[probe].at(0.471);
        let near = index.select(&bounds, |it| it, |it| !chart.surface.is_plane() || it.reaches(p, 0.0));
        let around = near.filter(|&k| across(probe) != Some(outer[k])).find(|&k| {
            let outline = outlines[k].get_or_insert_with(|| Outline::new(chart, edges, loops[outer[k]].clone()));
            outline.goes_round(chart, edges, chart.flatten(p))
        });
        around.map_or(&mut partition.outside, |k| &mut partition.faces[k]).push(loops[hole].clone());
    }
    Ok(partition)
}
