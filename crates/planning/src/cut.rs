//! What the cells say of one feature: the faces of the part that it makes, and where it is open.

use refeature_cellular::{CellFace, FaceId, FaceOwner, Nature, ShapeId};
use refeature_features::Feature;
use refeature_geometry::{Bounds, Frame, Region, Surface, Sweep, Vec3, small};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::stock::turns_about;
use crate::{ALIGNED, Job, parallel, square, union};

/// Faces that meet at less than this angle, in radians, leave no corner that a tool would notice.
const SMOOTH: f64 = 0.1;
/// A face is sampled beside no more than about this many of its edges.
const SAMPLED_EDGES: usize = 24;

pub(crate) struct Cut<'a> {
    pub feature: &'a Feature,
    /// The pieces of the part's boundary that it makes.
    pub faces: Vec<Piece<'a>>,
    /// The faces of its shapes that the part has nothing of: where a tool gets in.
    pub entries: Vec<Piece<'a>>,
    pub samples: Vec<Sample>,
    /// Two tangents for each sharp inner edge between its faces.
    corners: Vec<[Vec3; 2]>,
    /// Its axis, if it goes right round one.
    pub axis: Option<Frame>,
    /// Whether it winds round that axis.
    pub is_thread: bool,
}

/// A cell face inside a feature.
#[derive(Clone, Copy)]
pub(crate) struct Piece<'a> {
    pub side: CellFace,
    pub region: &'a Region,
}

/// A point of a face that the feature makes.
#[derive(Clone, Copy)]
pub(crate) struct Sample {
    pub point: Vec3,
    /// Into the air. Zero on an offcut, which makes no face.
    pub normal: Vec3,
    /// The area that it stands for.
    pub area: f64,
    pub face: usize,
}

impl Piece<'_> {
    fn sign(&self) -> f64 {
        if self.side.front { 1.0 } else { -1.0 }
    }

    /// Into the feature.
    pub fn normal(&self, p: Vec3) -> Vec3 {
        self.region.surface.normal(p) * self.sign()
    }

    /// Whether a curved face has the feature on its hollow side.
    pub fn is_hollow(&self) -> bool {
        !self.side.front && !self.region.surface.is_plane()
    }

    /// Points spread over it, with their normals.
    fn samples(&self) -> Vec<(Vec3, Vec3)> {
        let region = self.region;
        if let Surface::Freeform(face) = &region.surface {
            let some = face.samples.iter().step_by(face.samples.len() / 8 + 1);
            return some.map(|&(p, normal)| (p, normal * self.sign())).collect();
        }
        let (mut points, reach) = (vec![region.inner_point()], 0.2 * region.half_width());
        for edge in region.boundary.iter().step_by(region.boundary.len() / SAMPLED_EDGES + 1) {
            let count = if edge.segment.is_line() { 2 } else { edge.segment.breaks().len().clamp(2, 8) };
            points.extend((0..count).filter_map(|i| region.inset(edge, (i as f64 + 0.483) / count as f64, reach)));
        }
        points.into_iter().map(|p| (p, self.normal(p))).collect()
    }
}

impl<'a> Cut<'a> {
    pub fn new(job: &Job<'a>, shape: ShapeId, feature: &'a Feature) -> Self {
        let model = job.model;
        let piece = |side: CellFace| Piece { side, region: &model.face(side.face).region };
        let is_part = |piece: &Piece| model.nature(model.cell_of(piece.side.partner()), job.source) == Nature::Additive;
        let (mut faces, mut entries): (Vec<_>, Vec<_>) =
            model.shape_boundary(shape).into_iter().map(piece).partition(is_part);
        let shape_face =
            |piece: &Piece| model.face(piece.side.face).owner(shape).map(|o: &FaceOwner| (o.basic, o.label));
        let made: FxHashSet<_> = faces.iter().map(shape_face).collect();
        entries.retain(|piece| !made.contains(&shape_face(piece)));
        // A face that lies on the stock's own needs no tool.
        faces.retain(|piece| !job.removers(model.cell_of(piece.side)).is_empty());
        let mut samples = Vec::new();
        for (face, piece) in faces.iter().enumerate() {
            let points = piece.samples();
            let area = piece.region.measure.area / points.len() as f64;
            samples.extend(points.into_iter().map(|(point, normal)| Sample { point, normal, area, face }));
        }
        // An offcut leaves no face behind, but a tool must still get to it, from whichever side.
        if faces.is_empty() {
            let in_stock = entries.iter().filter(|piece| !job.removers(model.cell_of(piece.side)).is_empty());
            samples.extend(in_stock.enumerate().map(|(face, piece)| {
                let (point, area) = (piece.region.inner_point(), piece.region.measure.area);
                Sample { point, normal: Vec3::zeros(), area, face }
            }));
        }
        let axis = feature.shapes.first().map(|basic| *basic.sweep.frame()).filter(|axis| {
            !faces.is_empty()
                && feature.shapes.iter().all(|basic| basic.is_closed())
                && faces.iter().all(|piece| turns_about(&piece.region.surface, axis, job.part.tolerance))
        });
        let thread = faces.iter().find_map(|piece| job.part.thread_axis(model.face(piece.side.face)));
        // A threading tool has the form of the groove, corners and all.
        let corners = if thread.is_some() { Vec::new() } else { corners(job, &faces) };
        Self { feature, corners, faces, entries, samples, axis: thread.or(axis), is_thread: thread.is_some() }
    }

    pub fn bounds(&self) -> Bounds {
        let pieces = if self.faces.is_empty() { &self.entries } else { &self.faces };
        Bounds::around(pieces.iter().map(|piece| piece.region.bounds))
    }

    /// How far below its highest entry its lowest face lies.
    pub fn depth(&self, job: &Job, direction: Vec3) -> f64 {
        let in_stock = |piece: &&Piece| !job.removers(job.model.cell_of(piece.side)).is_empty();
        let pieces = self.faces.iter().chain(self.entries.iter().filter(in_stock));
        let (low, high) = union(pieces.map(|piece| piece.region.span(direction)));
        (high - low).max(0.0)
    }

    /// How many inner edges a rotating tool from a direction would leave rounded: all but those square to it.
    pub fn sharp_corners(&self, direction: Vec3) -> usize {
        self.corners.iter().filter(|tangents| tangents.iter().any(|t| t.dot(&direction).abs() > SMOOTH)).count()
    }

    /// Whether some face of it is a wall or a floor, to a tool from a direction. A chamfer or a blend has neither.
    pub fn has_wall_or_floor(&self, direction: Vec3) -> bool {
        self.faces.iter().any(|piece| match piece.region.surface {
            Surface::Plane(frame) => parallel(frame.z, direction) || square(frame.z, direction),
            Surface::Cylinder { frame, .. } | Surface::Swept { sweep: Sweep::Along(frame), .. } => {
                parallel(frame.z, direction)
            }
            _ => false,
        })
    }

    /// Whether it leaves faces that take a ball or a formed tool, which is slower than an end mill's side or end.
    pub fn is_slanted(&self, direction: Vec3) -> bool {
        self.samples.iter().any(|sample| (ALIGNED..1.0 - ALIGNED).contains(&sample.normal.dot(&direction).abs()))
    }

    /// Whether it takes out the middle of what it goes round, as a drill does.
    pub fn is_bore(&self, tolerance: f64) -> bool {
        let solid = |basic: &refeature_geometry::BasicShape| {
            basic.profile.sides().any(|side| basic.is_on_axis(side, tolerance))
        };
        self.axis.is_some_and(|axis| {
            self.feature.shapes.iter().any(solid)
                && self.samples.iter().any(|sample| sample.normal.dot(&outwards(&axis, sample.point)) < -SMOOTH)
        })
    }

    /// The direction of its first extrusion.
    pub fn run(&self) -> Option<Vec3> {
        match self.feature.shapes.first()?.sweep {
            Sweep::Along(frame) => Some(frame.z),
            Sweep::About(_) => None,
        }
    }
}

/// The unit vector from an axis towards a point.
pub(crate) fn outwards(axis: &Frame, p: Vec3) -> Vec3 {
    (p - axis.foot(p)).try_normalize(small::ROUNDING).unwrap_or(axis.x)
}

fn corners(job: &Job, faces: &[Piece]) -> Vec<[Vec3; 2]> {
    let own: FxHashMap<FaceId, &Piece> = faces.iter().map(|piece| (piece.side.face, piece)).collect();
    let mut corners = Vec::new();
    for piece in faces {
        for (edge, coedge) in job.model.face(piece.side.face).edges().zip(&piece.region.boundary) {
            let later = job.model.edge(edge).uses.iter().filter(|(user, _)| *user > piece.side.face);
            let Some(other) = later.filter_map(|(user, _)| own.get(user)).next() else { continue };
            let (p, tangent) = coedge.travel(0.5);
            let (here, there) = (piece.normal(p), other.normal(p));
            if (here - there).norm() > SMOOTH && here.cross(&there).dot(&tangent) * piece.sign() < 0.0 {
                let (_, earlier) = coedge.travel(0.2);
                corners.push([tangent, earlier]);
            }
        }
    }
    corners
}
