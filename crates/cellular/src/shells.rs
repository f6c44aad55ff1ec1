//! Joining cell faces into shells, and shells into cells.

use std::collections::BTreeMap;

use refeature_geometry::{Bounds, Vec3, intersect, small};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::subdivide::Boundary;
use crate::{Cell, CellFace, CellId, CellularModel, FaceId, Fault};

/// Directions that no ordinary part is aligned with. A ray that meets an edge is cast again along the next.
const RAYS: [[f64; 3]; 6] = [
    [0.53, 0.31, 0.79],
    [-0.67, 0.59, 0.23],
    [0.19, -0.83, 0.41],
    [-0.37, -0.43, -0.71],
    [0.89, 0.13, -0.47],
    [-0.11, 0.73, -0.61],
];

/// A closed, connected set of cell faces.
pub(crate) struct Shell {
    pub sides: Vec<CellFace>,
    /// Negative where the cell is outside the shell.
    pub volume: f64,
    area: f64,
    bounds: Bounds,
}

impl CellularModel {
    /// The shell through `start`. `seen` is indexed by cell face.
    pub(crate) fn shell(&self, start: CellFace, seen: &mut [bool]) -> Result<Shell, Fault> {
        let apex = self.faces[start.face].region.measure.anchor;
        let mut shell = Shell { sides: vec![start], volume: 0.0, area: 0.0, bounds: Bounds::EMPTY };
        seen[start.slot()] = true;
        let mut next = 0;
        while let Some(&side) = shell.sides.get(next) {
            let region = &self.faces[side.face].region;
            shell.volume += region.measure.cone_volume(apex) * if side.front { -1.0 } else { 1.0 };
            shell.area += region.measure.area;
            shell.bounds = shell.bounds.union(region.bounds);
            for coedge in &region.boundary {
                let across = self.across(side, coedge).filter(|across| *across != side.partner());
                let across = across.ok_or(Fault::OpenCell(coedge.points[0]))?;
                if !std::mem::replace(&mut seen[across.slot()], true) {
                    shell.sides.push(across);
                }
            }
            next += 1;
        }
        Ok(shell)
    }

    /// The side that faces `p` of the first face that a ray from it meets, among those that `faces` gives for its direction.
    pub(crate) fn first_seen<I: IntoIterator<Item = FaceId>>(
        &self,
        p: Vec3,
        faces: impl Fn(Vec3) -> I,
    ) -> Result<Option<CellFace>, Fault> {
        let mut hits = Vec::new();
        for direction in RAYS.map(|ray| Vec3::from(ray).normalize()) {
            let mut first: Option<(intersect::Hit, FaceId)> = None;
            for face in faces(direction) {
                let limit = first.map_or(f64::INFINITY, |(hit, _)| hit.t + self.tolerance);
                intersect::ray_face(p, direction, (0.0, limit), &self.faces[face].region, self.tolerance, &mut hits);
                first = hits.drain(..).map(|hit| (hit, face)).chain(first).min_by(|(a, _), (b, _)| a.t.total_cmp(&b.t));
            }
            if first.is_none_or(|(hit, _)| hit.clean) {
                return Ok(first.map(|(hit, face)| CellFace { face, front: hit.cosine < 0.0 }));
            }
        }
        Err(Fault::OpenCell(p))
    }

    /// Divides the cells that a new solid's fresh faces pass through.
    pub(crate) fn divide_cells(&mut self, boundary: &Boundary) -> Result<(), Fault> {
        let fresh: FxHashSet<FaceId> = boundary.fresh.iter().copied().collect();
        let mut seen = vec![false; 2 * self.faces.capacity()];
        let mut shells = Vec::new();
        let mut shell_of: FxHashMap<CellFace, usize> = FxHashMap::default();
        for side in boundary.fresh.iter().flat_map(|&face| CellFace::both(face)) {
            if !seen[side.slot()] {
                let shell = self.shell(side, &mut seen)?;
                shell_of.extend(
                    shell.sides.iter().filter(|side| fresh.contains(&side.face)).map(|&side| (side, shells.len())),
                );
                shells.push(shell);
            }
        }
        // The two sides of a fresh face were in one cell.
        let mut together = petgraph::unionfind::UnionFind::new(shells.len());
        for &face in &boundary.fresh {
            let [behind, front] = CellFace::both(face).map(|side| shell_of[&side]);
            together.union(behind, front);
        }
        let mut parents: FxHashMap<usize, CellId> = FxHashMap::default();
        for (index, shell) in shells.iter().enumerate() {
            for &side in shell.sides.iter().filter(|side| !fresh.contains(&side.face)) {
                if *parents.entry(together.find(index)).or_insert(self.cell_of(side)) != self.cell_of(side) {
                    return Err(Fault::OpenCell(self.faces[side.face].region.measure.anchor));
                }
            }
        }
        let mut by_parent: BTreeMap<CellId, Vec<Shell>> = BTreeMap::new();
        for (index, shell) in shells.into_iter().enumerate() {
            let parent = match parents.get(&together.find(index)) {
                Some(&parent) => parent,
                None => {
                    let p = self.faces[shell.sides[0].face].region.inner_point();
                    // The index has only the faces that were there before, and not yet their pieces.
                    let old = |ray| self.faces_along(p, ray).chain(boundary.pieces.iter().copied());
                    let parent = self.first_seen(p, old)?.map_or(CellId::OUTSIDE, |side| self.cell_of(side));
                    *parents.entry(together.find(index)).or_insert(parent)
                }
            };
            by_parent.entry(parent).or_default().push(shell);
        }
        for (parent, mut shells) in by_parent {
            for index in 0..self.cells[parent].boundary.len() {
                let side = self.cells[parent].boundary[index];
                if !seen[side.slot()] {
                    let shell = self.shell(side, &mut seen)?;
                    if let Some(stray) = shell.sides.iter().find(|&&side| self.cell_of(side) != parent) {
                        return Err(Fault::OpenCell(self.faces[stray.face].region.measure.anchor));
                    }
                    shells.push(shell);
                }
            }
            self.nest(parent, shells)?;
        }
        Ok(())
    }

    /// Replaces a cell by those that its shells bound.
    fn nest(&mut self, parent: CellId, shells: Vec<Shell>) -> Result<(), Fault> {
        let encloses = |shell: &Shell| shell.volume > -self.tolerance * shell.area / 4.0;
        let (mut outer, holes): (Vec<Shell>, Vec<Shell>) = shells.into_iter().partition(encloses);
        outer.sort_by(|a, b| a.volume.total_cmp(&b.volume));
        let owners = &self.cells[parent].owners;
        let cell = |shell: &Shell| Cell { owners: owners.clone(), boundary: shell.sides.clone(), volume: shell.volume };
        let mut cells: Vec<Cell> = outer.iter().map(cell).collect();
        if parent == CellId::OUTSIDE {
            cells.push(Cell { owners: Vec::new(), boundary: Vec::new(), volume: 0.0 });
        }
        for hole in holes {
            let place = self.faces[hole.sides[0].face].region.inner_point();
            let mut around = cells.len().checked_sub(1).ok_or(Fault::OpenCell(place))?;
            for (index, shell) in outer.iter().enumerate().take(around) {
                let holds = hole
                    .bounds
                    .corners()
                    .iter()
                    .all(|&p| shell.bounds.reaches(p, small::SLIGHT * shell.bounds.diagonal()));
                if holds && !shell.sides.contains(&hole.sides[0].partner()) {
                    let first = self.first_seen(place, |_| shell.sides.iter().map(|side| side.face))?;
                    if first.is_some_and(|side| shell.sides.contains(&side)) {
                        around = index;
                        break;
                    }
                }
            }
            cells[around].boundary.extend(hole.sides);
            cells[around].volume += hole.volume;
        }
        // The largest keeps the id, so that the fewest faces change.
        let last = cells.len().saturating_sub(1);
        for (index, cell) in cells.into_iter().enumerate() {
            let sides = cell.boundary.clone();
            let id = if index == last {
                self.cells[parent] = cell;
                parent
            } else {
                self.cells.add(cell)
            };
            for side in sides {
                if self.cell_of(side) != id {
                    self.faces[side.face].cells[usize::from(side.front)] = id;
                }
            }
        }
        Ok(())
    }

    /// The cells that can be reached from the inner sides of a solid's faces without crossing one.
    pub(crate) fn cells_inside(&self, inner: &[CellFace]) -> Result<Vec<CellId>, Fault> {
        let walls: FxHashMap<FaceId, bool> = inner.iter().map(|side| (side.face, side.front)).collect();
        let mut seen = FxHashSet::default();
        let mut cells: Vec<CellId> =
            inner.iter().map(|&side| self.cell_of(side)).filter(|&cell| seen.insert(cell)).collect();
        let mut next = 0;
        while let Some(&cell) = cells.get(next) {
            for &side in &self.cells[cell].boundary {
                match walls.get(&side.face) {
                    Some(&front) if front == side.front && cell != CellId::OUTSIDE => {}
                    Some(_) => return Err(Fault::OpenCell(self.faces[side.face].region.measure.anchor)),
                    None => cells.extend(Some(self.cell_of(side.partner())).filter(|&cell| seen.insert(cell))),
                }
            }
            next += 1;
        }
        Ok(cells)
    }
}
