//! Which cell faces become one face.

use std::collections::{BTreeMap, BTreeSet};
use std::f64::consts::TAU;
use std::mem::discriminant;

use refeature_cellular::{CellFace, CellularModel, EdgeId};
use refeature_geometry::{Coedge, Frame, Region, Surface, Vec3, angles, small};

use super::Side;

/// An edge between two faces. Where the solid touches itself along an edge, each wedge of material has a joint.
pub(super) struct Joint {
    pub edge: EdgeId,
    /// The side that runs it forward as seen from outside, and the one that runs it back.
    pub sides: [usize; 2],
    /// Whether the two sides continue each other on one surface.
    pub smooth: bool,
}

/// Indices into `sides`. The first of each group is its largest, and gives the face its surface.
pub(super) fn of(model: &CellularModel, sides: &[Side], joints: &[Joint]) -> Vec<Vec<usize>> {
    let face = |side: usize| model.face(sides[side].face);
    let mut neighbours = vec![Vec::new(); sides.len()];
    for &Joint { edge, sides: [a, b], .. } in joints.iter().filter(|joint| joint.smooth) {
        neighbours[a].push((b, edge));
        neighbours[b].push((a, edge));
    }
    let mut seeds: Vec<usize> = (0..sides.len()).collect();
    seeds.sort_by(|&a, &b| face(b).region.measure.area.total_cmp(&face(a).region.measure.area));
    let (mut groups, mut taken) = (Vec::new(), vec![false; sides.len()]);
    for seed in seeds {
        if std::mem::replace(&mut taken[seed], true) {
            continue;
        }
        let (mut group, mut next, surface) = (vec![seed], 0, &face(seed).region.surface);
        while let Some(&member) = group.get(next) {
            for &(other, _) in &neighbours[member] {
                // Against the seed, since a sliver lies on both of two tangent surfaces and would link them.
                if !taken[other] && lies_on(&face(other).region, surface, model.tolerance()) {
                    taken[other] = true;
                    group.push(other);
                }
            }
            next += 1;
        }
        let members: BTreeSet<usize> = group.iter().copied().collect();
        let within = group.iter().flat_map(|&side| &neighbours[side]).filter(|(other, _)| members.contains(other));
        let seams: BTreeSet<EdgeId> = within.map(|&(_, edge)| edge).collect();
        let rim = group.iter().flat_map(|&side| face(side).edges().zip(&face(side).region.boundary));
        let rim = rim.filter(|(edge, _)| !seams.contains(edge)).map(|(_, coedge)| coedge);
        let area = group.iter().map(|&side| face(side).region.measure.area).sum();
        if group.len() == 1 || can_be_one(surface, rim.collect(), area) {
            groups.push(group);
        } else {
            groups.extend(group.into_iter().map(|side| vec![side]));
        }
    }
    groups.sort_by_key(|group| (sides[group[0]].label, group[0]));
    groups
}

/// Whether two cell faces that meet at `p` are on one surface, and face the same way.
pub(crate) fn continues(model: &CellularModel, sides: [CellFace; 2], p: Vec3) -> bool {
    let ([a, b], tolerance) = (sides.map(|side| &*model.face(side.face).region), model.tolerance());
    let sign = if sides[0].front == sides[1].front { 1.0 } else { -1.0 };
    discriminant(&a.surface) == discriminant(&b.surface)
        && !a.surface.is_freeform()
        && a.surface.normal(p).dot(&b.surface.normal(p)) * sign > 0.999
        && (sides[0] == sides[1] || lies_on(a, &b.surface, tolerance) || lies_on(b, &a.surface, tolerance))
}

fn lies_on(face: &Region, surface: &Surface, tolerance: f64) -> bool {
    let rim = face.boundary.iter().flat_map(|edge| [0.0, 0.3, 0.7].map(|share| edge.at(share)));
    rim.chain(std::iter::once_with(|| face.inner_point())).all(|p| surface.distance(p).abs() <= 2.0 * tolerance)
}

/// Readers go wrong on a face that winds round like a thread, and on a sphere or torus that is all but whole.
fn can_be_one(surface: &Surface, rim: Vec<&Coedge>, area: f64) -> bool {
    match surface {
        Surface::Plane(_) | Surface::Freeform(_) => true,
        // Its surface is written only as far as its own spline goes.
        Surface::Swept { sweep, curve } => {
            let is_on = |p: Vec3| curve.whole().distance(sweep.flatten(p).push(0.0)) <= small::CLOSE * curve.length();
            rim.iter().flat_map(|edge| edge.points).all(is_on)
        }
        Surface::Cylinder { frame, .. } | Surface::Cone { frame, .. } => winding(frame, &rim) < 2.0 * TAU,
        Surface::Sphere { .. } | Surface::Torus { .. } => {
            let measures_right = |one: Region| (one.measure.area - area).abs() < small::CLOSE * area;
            !rim.is_empty()
                && Region::new(surface.clone(), rim.into_iter().cloned().collect()).is_ok_and(measures_right)
        }
    }
}

/// The widest range of angles about an axis that one loop of edges passes through.
fn winding(frame: &Frame, rim: &[&Coedge]) -> f64 {
    let mut leaving: BTreeMap<usize, Vec<&Coedge>> = BTreeMap::new();
    rim.iter().for_each(|&coedge| leaving.entry(coedge.vertices[0]).or_default().push(coedge));
    let mut widest = 0.0_f64;
    for first in rim {
        let (mut at, mut angle, mut low, mut high) = (first.vertices[0], 0.0_f64, 0.0_f64, 0.0_f64);
        while let Some(coedge) = leaving.get_mut(&at).and_then(Vec::pop) {
            for pair in coedge.outline().windows(2) {
                angle += angles::signed(frame.angle(pair[1]) - frame.angle(pair[0]));
                (at, low, high) = (coedge.vertices[1], low.min(angle), high.max(angle));
            }
        }
        widest = widest.max(high - low);
    }
    widest
}
