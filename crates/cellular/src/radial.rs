//! The order of faces round an edge, which decides what cell face continues into which.

use std::f64::consts::TAU;

use refeature_geometry::{Coedge, Surface, perpendicular, small};

use crate::{CellFace, CellularModel, EdgeId, Fault};

impl CellularModel {
    pub(crate) fn sort_uses(&mut self, id: EdgeId) {
        let edge = &self.edges[id];
        if edge.uses.len() < 3 {
            return;
        }
        // Off the middle, where symmetric parts have their special points.
        let (p, tangent) = edge.segment.curve.evaluate(edge.segment.parameter(0.437));
        let tangent = tangent.normalize();
        let x = perpendicular(tangent);
        let y = tangent.cross(&x);
        let mut chord = None;
        let bearing = |&(face, forward): &(_, bool)| {
            let (surface, sign) = (&self.faces[face].region.surface, if forward { 1.0 } else { -1.0 });
            let inward = match surface {
                Surface::Freeform(face) => {
                    let lean = face.lean(p, tangent * sign);
                    chord = Some(lean.norm());
                    lean
                }
                _ => surface.normal(p).cross(&tangent) * sign,
            };
            (inward.dot(&y).atan2(inward.dot(&x)), -sign * surface.curvature(p, inward))
        };
        let bearings: Vec<(f64, f64)> = edge.uses.iter().map(bearing).collect();
        // Tangent faces are told apart by where they are one short step on. The step is too short to reorder
        // faces that cross by more than the tolerance, unless it must match the chord of a freeform face.
        let sharpest = bearings.iter().map(|(_, bend)| bend.abs()).fold(small::TINY, f64::max);
        let step = chord.map_or((8.0 * self.tolerance / sharpest).sqrt(), |chord| chord.min(0.3 / sharpest));
        let mut order: Vec<_> = bearings
            .iter()
            .map(|(angle, bend)| (angle + bend * step / 2.0).rem_euclid(TAU))
            .zip(edge.uses.clone())
            .collect();
        order.sort_by(|(a, _), (b, _)| a.total_cmp(b));
        self.edges[id].uses = order.into_iter().map(|(_, used)| used).collect();
    }

    /// Whether each two faces that follow each other round an edge agree on the cell between them.
    pub(crate) fn check_cells_round(&self, id: EdgeId) -> Result<(), Fault> {
        let Some(edge) = self.edges.get(id) else { return Ok(()) };
        let mut pairs = edge.uses.iter().zip(edge.uses.iter().cycle().skip(1));
        let agree = pairs.all(|(&(face, front), &(next, forward))| {
            self.cell_of(CellFace { face, front }) == self.cell_of(CellFace { face: next, front: !forward })
        });
        agree.then_some(()).ok_or_else(|| Fault::OpenCell(edge.segment.at(0.5)))
    }

    /// The cell face that bounds the same cell as `side` across one of its edges.
    pub(crate) fn across(&self, side: CellFace, coedge: &Coedge) -> Option<CellFace> {
        let uses = &self.edges[EdgeId(coedge.edge)].uses;
        let here = uses.iter().position(|&used| used == (side.face, coedge.forward))?;
        let counter_clockwise = side.front == coedge.forward;
        let (face, forward) = uses[(here + if counter_clockwise { 1 } else { uses.len() - 1 }) % uses.len()];
        Some(CellFace { face, front: forward != counter_clockwise })
    }
}
