//! Puts a face's edges in order.

use std::collections::BTreeMap;
use std::f64::consts::TAU;

use refeature_geometry::{Coedge, Vec3, small};

use super::{Brep, Face, Use};
use crate::ExportError;

impl Brep {
    pub(super) fn chained(&self, face: &Face) -> Result<Vec<Vec<Use>>, ExportError> {
        let uses = &face.loops[0];
        let coedges: Vec<Coedge> = uses.iter().map(|&used| self.coedge(used)).collect();
        let mut leaving: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
        coedges.iter().enumerate().for_each(|(i, coedge)| leaving.entry(coedge.vertices[0]).or_default().push(i));
        let (mut loops, mut taken) = (Vec::new(), vec![false; uses.len()]);
        for first in 0..uses.len() {
            let (mut chain, mut at) = (Vec::new(), first);
            while !std::mem::replace(&mut taken[at], true) {
                chain.push(at);
                let onward = leaving.get(&coedges[at].vertices[1]).into_iter().flatten().copied();
                let turn = |next: &usize| corner(face, &coedges[at], &coedges[*next]);
                let next =
                    onward.filter(|&next| next == first || !taken[next]).min_by(|a, b| turn(a).total_cmp(&turn(b)));
                at = next.ok_or(ExportError::Open(coedges[at].points[1]))?;
            }
            loops.extend((!chain.is_empty()).then_some(chain));
        }
        if face.surface.is_plane() {
            loops.sort_by_cached_key(|chain| enclosed(face, chain.iter().map(|&i| &coedges[i])) < 0.0);
        }
        Ok(loops.into_iter().map(|chain| chain.into_iter().map(|i| uses[i]).collect()).collect())
    }
}

fn normal(face: &Face, p: Vec3) -> Vec3 {
    face.surface.normal(p) * if face.outward { 1.0 } else { -1.0 }
}

/// The angle that the face would fill between two edges. Short chords tell tangent edges apart.
fn corner(face: &Face, arriving: &Coedge, leaving: &Coedge) -> f64 {
    let lengths = [arriving, leaving].map(|coedge| coedge.segment.length());
    let step = small::COARSE * lengths[0].min(lengths[1]);
    let back = arriving.at(1.0 - step / lengths[0]) - arriving.at(1.0);
    let on = leaving.at(step / lengths[1]) - leaving.at(0.0);
    let angle = on.cross(&back).dot(&normal(face, arriving.points[1])).atan2(on.dot(&back));
    // Turning back along the same curve fills a whole turn, not none.
    (angle - small::EXACT).rem_euclid(TAU)
}

/// Twice the area inside a loop of a planar face; negative round a hole.
fn enclosed<'a>(face: &Face, chain: impl Iterator<Item = &'a Coedge>) -> f64 {
    let points: Vec<Vec3> = chain.flat_map(Coedge::outline).collect();
    let area: Vec3 = points.windows(2).map(|pair| (pair[0] - points[0]).cross(&(pair[1] - points[0]))).sum();
    area.dot(&normal(face, points[0]))
}
