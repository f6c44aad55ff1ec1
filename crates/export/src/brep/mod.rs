//! One connected solid, with the fewest faces and edges, each edge between exactly two faces.

mod edges;
mod faces;
mod frames;
mod groups;
mod knives;
mod loops;

use refeature_cellular::{CellularModel, FaceId};
use refeature_geometry::{Coedge, Region, SolidEdge, Surface, Vec3};

use crate::ExportError;
pub(crate) use groups::continues;

/// An edge, and whether it is run from start to end. Seen from outside the solid, the face is on its left.
pub(crate) type Use = (usize, bool);

/// The side of a cell face that is inside a body, with the face's index among the scene's labels.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Side {
    pub face: FaceId,
    pub front: bool,
    pub label: usize,
}

pub(crate) struct Brep {
    pub vertices: Vec<Vec3>,
    /// Merging leaves some that no face uses.
    pub edges: Vec<SolidEdge>,
    pub faces: Vec<Face>,
    /// The faces of the outer shell, and then those of each void.
    pub shells: Vec<Vec<usize>>,
}

pub(crate) struct Face {
    pub surface: Surface,
    /// Whether the surface's normal points out of the solid.
    pub outward: bool,
    /// Without seams. On a plane, the outer loop is first.
    pub loops: Vec<Vec<Use>>,
    /// The apexes and poles that are inside the face.
    pub tips: Vec<Vec3>,
    /// Points spread over the inside of a round face.
    pub inner: Vec<Vec3>,
    pub label: usize,
    /// How far out of the solid a freeform surface is written.
    pub swell: f64,
    /// The cell faces that it is made of, the largest first.
    pub pieces: Vec<FaceId>,
}

impl Brep {
    pub fn new(model: &CellularModel, sides: &[Side]) -> Result<Self, ExportError> {
        let (mut brep, members) = Self::closed(model, sides)?;
        for (index, regions) in members.iter().enumerate() {
            brep.turn_surface(index, regions, model.tolerance());
        }
        brep.blunt_knives(&members);
        Ok(brep)
    }

    /// All of it that can fail, with the cell faces that each face is made of.
    pub fn closed<'a>(model: &'a CellularModel, sides: &[Side]) -> Result<(Self, Vec<Vec<&'a Region>>), ExportError> {
        let (mut brep, members) = faces::merged(model, sides)?;
        brep.merge_edges(model.tolerance());
        for index in 0..members.len() {
            brep.faces[index].loops = brep.chained(&brep.faces[index])?;
        }
        Ok((brep, members))
    }

    pub fn coedge(&self, (index, forward): Use) -> Coedge {
        let SolidEdge { segment, ends } = &self.edges[index];
        Coedge::new(segment.clone(), index, *ends, ends.map(|end| self.vertices[end])).directed(forward)
    }
}
