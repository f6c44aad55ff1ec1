//! Inserting a shape that fills cells which are there already, where its faces cannot be told from theirs. Sides that
//! run within a tolerance or two of the part's do that: they neither coincide with them nor cross them cleanly.

use refeature_geometry::{BasicShape, small};
use rustc_hash::FxHashMap;

use crate::{CellFace, CellId, CellularModel, FaceOwner, ShapeId};

/// In tolerances: how far a profile's sides may be from the faces that they were traced from, once ends are joined.
const REACH: f64 = 6.0;

impl CellularModel {
    /// Gives a shape the cells in a basic shape, if all their outer faces are on its own and they have its `volume`.
    pub(crate) fn fill(&mut self, shape: ShapeId, basic: &BasicShape, volume: f64) -> Option<()> {
        let (probe, tolerance, reach) = (basic.probe(self.tolerance), self.tolerance, REACH * self.tolerance);
        let mut walls: FxHashMap<CellFace, u64> = FxHashMap::default();
        for face in self.faces_near(&probe.bounds.grown(tolerance)) {
            let region = &self.faces[face].region;
            for side in CellFace::both(face) {
                let sign = if side.front { 1.0 } else { -1.0 };
                let on = |p| probe.face_at(p, region.surface.normal(p) * sign, reach / 3.0);
                let Some(own) = on(region.inner_point()) else { continue };
                let mut rim = region.boundary.iter().flat_map(|edge| [0.0, 0.5].map(|share| edge.at(share)));
                let is_on_boundary = |p| probe.holds(p, -reach) && !probe.holds(p, reach);
                (rim.all(is_on_boundary) && region.samples().into_iter().all(is_on_boundary)).then_some(())?;
                walls.insert(side, own.label());
            }
        }
        let mut inner: Vec<CellFace> = walls.keys().copied().collect();
        inner.sort_unstable();
        let cells: Vec<CellId> = self.cells_inside(&inner).ok()?;
        let area: f64 = inner.iter().map(|side| self.faces[side.face].region.measure.area).sum();
        let filled: f64 = cells.iter().map(|&cell| self.cells[cell].volume).sum();
        (!cells.is_empty() && (filled - volume).abs() <= tolerance * area + small::CLOSE * volume).then_some(())?;

        let basic = self.shapes[shape].basics;
        self.shapes[shape].basics += 1;
        self.shapes[shape].bounds = self.shapes[shape].bounds.union(probe.bounds);
        for side in &inner {
            self.faces[side.face].owners.push(FaceOwner { shape, basic, label: walls[side], outward: !side.front });
        }
        let mut owned = self.own(shape, cells);
        owned.extend(inner.iter().map(|side| side.face));
        self.condense(shape, owned, Vec::new()).ok()
    }
}
