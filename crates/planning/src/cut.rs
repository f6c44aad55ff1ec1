//! What the cells say of one feature: the faces of the part that it makes, and where it is open.

use std::borrow::Cow;

use refeature_cellular::{CellFace, FaceId, FaceOwner, Nature, ShapeId};
use refeature_features::Feature;
use refeature_geometry::{Bounds, Frame, Region, Surface, Sweep, Vec3, small};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::access::Way;
use crate::stock::turns_about;
use crate::{ALIGNED, Job, parallel, rounded, square, union};

/// Faces that meet at less than this angle, in radians, leave no corner that a tool would notice.
const SMOOTH: f64 = 0.1;
/// In millimetres: half of what a machine holds on a good day.
pub(crate) const SLIVER: f64 = 0.005;
/// A face is sampled beside no more than about this many of its edges.
const SAMPLED_EDGES: usize = 24;

#[derive(Clone)]
pub(crate) struct Cut<'a> {
    pub feature: &'a Feature,
    /// The pieces of the part's boundary that it makes.
    pub faces: Vec<Piece<'a>>,
    /// The faces of its shapes that the part has nothing of: where a tool gets in.
    pub entries: Vec<Piece<'a>>,
    pub samples: Vec<Sample>,
    pub corners: Vec<Corner>,
    /// Its axis, if it goes right round one.
    pub axis: Option<Frame>,
    /// Whether it winds round that axis.
    pub is_thread: bool,
    /// Of the stock that it holds, whether or not other features do too.
    pub volume: f64,
}

/// A sharp inner edge between two faces of a feature.
#[derive(Clone, Copy)]
pub(crate) struct Corner {
    tangents: [Vec3; 2],
    pub faces: [FaceId; 2],
    pub length: f64,
    /// How far the normal turns across it, in radians.
    pub turn: f64,
}

impl Corner {
    /// Whether a rotating tool from a direction would leave it rounded, as it does all that are not square to it.
    pub fn is_sharp_from(&self, direction: Vec3) -> bool {
        self.tangents.iter().any(|tangent| tangent.dot(&direction).abs() > SMOOTH)
    }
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
    /// How far its normal may point away from a tool: a curved face overhangs by next to nothing just past upright.
    pub droop: f64,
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

    pub fn is_floor(&self, direction: Vec3) -> bool {
        matches!(self.region.surface, Surface::Plane(frame) if parallel(frame.z, direction))
    }

    pub fn is_wall(&self, direction: Vec3) -> bool {
        match self.region.surface {
            Surface::Plane(frame) => square(frame.z, direction),
            Surface::Cylinder { frame, .. } | Surface::Swept { sweep: Sweep::Along(frame), .. } => {
                parallel(frame.z, direction)
            }
            _ => false,
        }
    }

    /// The radius of the largest ball that fits a freeform blend: its own, unless it curves away and so is a round.
    pub fn largest_ball(&self, radius: f64) -> f64 {
        let samples = self.samples();
        let pairs = samples.iter().enumerate().flat_map(|(index, a)| samples[..index].iter().map(move |b| (a, b)));
        let hollow = pairs.map(|((p, m), (q, n))| -(m - n).dot(&(p - q)) / (p - q).norm_squared()).fold(0.0, f64::max);
        if hollow * radius < 0.5 { 1.0 / hollow.abs() } else { radius }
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
            // A ledge that is too narrow to cut is no reason for a set-up.
            let points =
                if piece.region.half_width() < SLIVER && faces.len() > 1 { Vec::new() } else { piece.samples() };
            let area = piece.region.measure.area / points.len() as f64;
            let surface = &piece.region.surface;
            let sharpness = |p| if surface.is_freeform() { 0.0 } else { surface.sharpness(p) };
            let droop = |p| (4.0 * SLIVER * sharpness(p)).sqrt().clamp(ALIGNED, SMOOTH);
            samples.extend(points.into_iter().map(|(point, normal)| Sample {
                point,
                normal,
                area,
                face,
                droop: droop(point),
            }));
        }
        // An offcut leaves no face behind, but a tool must still get to it, from whichever side.
        if faces.is_empty() {
            let in_stock = entries.iter().filter(|piece| !job.removers(model.cell_of(piece.side)).is_empty());
            samples.extend(in_stock.enumerate().map(|(face, piece)| {
                let (point, area) = (piece.region.inner_point(), piece.region.measure.area);
                Sample { point, normal: Vec3::zeros(), area, face, droop: ALIGNED }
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
        let removed = model.extent(shape).into_iter().filter(|&cell| !job.removers(cell).is_empty());
        let volume = removed.map(|cell| model.cell(cell).volume).sum();
        Self { feature, corners, faces, entries, samples, axis: thread.or(axis), is_thread: thread.is_some(), volume }
    }

    /// With only the faces that are made by one way.
    pub fn seen(&self, way: &Way) -> Cow<'_, Self> {
        if way.faces.is_empty() || self.faces.is_empty() {
            return Cow::Borrowed(self);
        }
        let renumbered =
            |sample: &Sample| Some(Sample { face: way.faces.binary_search(&sample.face).ok()?, ..*sample });
        let (faces, samples) =
            (way.faces.iter().map(|&face| self.faces[face]), self.samples.iter().filter_map(renumbered));
        Cow::Owned(Self { faces: faces.collect(), samples: samples.collect(), ..self.clone() })
    }

    /// Its hollow walls of the least radius, to a tool from a direction.
    pub fn tightest(&self, direction: Vec3) -> Vec<FaceId> {
        let radius = |piece: &Piece| match piece.region.surface {
            Surface::Cylinder { radius, .. } if piece.is_hollow() && piece.is_wall(direction) => Some(rounded(radius)),
            _ => None,
        };
        let least = self.faces.iter().filter_map(radius).min();
        self.faces.iter().filter(|piece| radius(piece) == least).map(|piece| piece.side.face).collect()
    }

    pub fn area(&self) -> f64 {
        self.faces.iter().map(|piece| piece.region.measure.area).sum()
    }

    /// How thick it is, if that is too little for a tool to take off. Such a step is a flaw of the model.
    pub fn sliver(&self) -> Option<f64> {
        Some(self.volume / self.area()).filter(|&thickness| thickness > 0.0 && thickness < SLIVER)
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

    pub fn sharp_corners(&self, direction: Vec3) -> usize {
        self.corners.iter().filter(|corner| corner.is_sharp_from(direction)).count()
    }

    /// Whether some face of it is a wall or a floor, to a tool from a direction. A chamfer or a blend has neither.
    pub fn has_wall_or_floor(&self, direction: Vec3) -> bool {
        self.faces.iter().any(|piece| piece.is_wall(direction) || piece.is_floor(direction))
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

    /// Whether it is a hole that another feature cuts open along one side, as a relief in a corner is.
    pub fn is_open_sided(&self, tolerance: f64) -> bool {
        let walls = || self.faces.iter().filter(|it| matches!(it.region.surface, Surface::Cylinder { .. }));
        let sum: Vec3 = walls().map(|piece| piece.region.measure.normal_sum).sum();
        sum.norm() > 0.05 * walls().map(|piece| piece.region.measure.area).sum::<f64>() && self.is_bore(tolerance)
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

fn corners(job: &Job, faces: &[Piece]) -> Vec<Corner> {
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
                corners.push(Corner {
                    tangents: [tangent, earlier],
                    faces: [piece.side.face, other.side.face],
                    length: coedge.segment.length(),
                    turn: here.angle(&there),
                });
            }
        }
    }
    corners
}
