//! The part as one sweep sees it: which faces the sweep could have made, and their traces in its plane.

use std::sync::{Arc, Mutex, OnceLock};

use refeature_geometry::{Bounds, Carrier, Side, Surface, Sweep, Vec2, Vec3, angles, left, small};
use rustc_hash::FxHashMap;

use crate::arrangement::Arrangement;
use crate::range::{Range, corners, spread, union};
use crate::{Part, PartFace, Sample, lock};

#[derive(Clone, Debug)]
pub(crate) enum Role {
    /// The sweep of this side, which has the air on its left.
    Wall(Side),
    /// A plane square to an extrusion.
    Floor,
    Other,
}

pub(crate) struct Projection {
    pub sweep: Sweep,
    /// The only faces that a revolution sees, in order, where it casts no shadows and need not see them all.
    among: Option<Vec<usize>>,
    roles: Vec<Role>,
    ranges: Vec<Range>,
    shadows: Vec<OnceLock<[Vec2; 2]>>,
    /// The ranges of air over the points that have been asked about, by their bits. Each round asks again.
    pub air: Mutex<FxHashMap<[u64; 2], Vec<Range>>>,
    /// The zones that it was last divided into, and by what sides.
    pub zones: Mutex<Option<(Vec<Side>, Arc<Arrangement>)>>,
}

/// The projections of a part that are kept, because every stage and round needs the same few.
#[derive(Default)]
pub(crate) struct Projections(Mutex<Vec<Arc<Projection>>>);

impl Projections {
    const KEPT: usize = 48;

    pub fn get(&self, part: &Part, sweep: Sweep) -> Arc<Projection> {
        let known = lock(&self.0).iter().find(|known| known.sweep == sweep).cloned();
        known.unwrap_or_else(|| {
            let projection = Arc::new(Projection::new(part, sweep, None));
            let mut kept = lock(&self.0);
            if matches!(sweep, Sweep::Along(_)) && kept.len() < Self::KEPT {
                kept.push(projection.clone());
            }
            projection
        })
    }
}

impl Projection {
    pub fn new(part: &Part, sweep: Sweep, among: Option<Vec<usize>>) -> Self {
        let role = |face: &PartFace| match (trace(face, &sweep, part.tolerance), face.plane_normal()) {
            (Some(side), _) => Role::Wall(side),
            (None, Some(normal))
                if normal.cross(&sweep.frame().z).norm() * face.region.bounds.diagonal() <= part.tolerance =>
            {
                Role::Floor
            }
            _ => Role::Other,
        };
        let count = among.as_ref().map_or(part.faces.len(), Vec::len);
        let faces = || (0..count).map(|place| &part.faces[among.as_ref().map_or(place, |among| among[place])]);
        let ranges = faces().filter(|_| matches!(sweep, Sweep::Along(_))).map(|face| travel(face, &sweep)).collect();
        let roles = faces().map(role).collect();
        Self {
            sweep,
            among,
            roles,
            ranges,
            shadows: vec![OnceLock::new(); count],
            air: Mutex::default(),
            zones: Mutex::default(),
        }
    }

    #[inline]
    pub fn role(&self, face: usize) -> &Role {
        let place = self.among.as_ref().map_or(Ok(face), |among| among.binary_search(&face));
        place.map_or(&Role::Other, |place| &self.roles[place])
    }

    /// The travel that a face covers; for a revolution, always a full turn.
    pub fn range(&self, face: usize) -> Range {
        if let Sweep::Along(_) = self.sweep { self.ranges[face] } else { Range::TURN }
    }

    /// The faces that its sides sweep, in order.
    pub fn walls(&self) -> impl Iterator<Item = (usize, Side)> {
        let face = |place: usize| self.among.as_ref().map_or(place, |among| among[place]);
        let wall = move |(place, role): (usize, &Role)| {
            if let Role::Wall(side) = role { Some((face(place), side.clone())) } else { None }
        };
        self.roles.iter().enumerate().filter_map(wall)
    }

    /// The corners of a box round a face's shadow. It is tight only for an analytic face, seen along a line.
    pub fn shadow(&self, part: &Part, index: usize) -> [Vec2; 2] {
        *self.shadows[index].get_or_init(|| {
            let region = &part.faces[index].region;
            let spare = if region.surface.is_freeform() { 0.02 * region.bounds.diagonal() } else { 0.0 };
            self.shadow_of(&region.bounds, |direction| region.span(direction), spare)
        })
    }

    /// The same for anything that has these bounds and this span, with some to spare.
    pub fn shadow_of(&self, bounds: &Bounds, span: impl Fn(Vec3) -> (f64, f64), spare: f64) -> [Vec2; 2] {
        let frame = self.sweep.frame();
        let span = |direction: Vec3| Range::above(frame.origin.dot(&direction), span(direction)).grown(spare);
        let (x, y) = match self.sweep {
            Sweep::Along(_) => (span(frame.x), span(frame.y)),
            Sweep::About(_) => {
                let (middle, reach) = (frame.meridian(bounds.centre()).x, bounds.diagonal() / 2.0);
                (Range::new(middle - reach, middle + reach), span(frame.z))
            }
        };
        corners(x, y)
    }

    pub fn wall(&self, face: usize) -> Option<&Side> {
        if let Role::Wall(side) = self.role(face) { Some(side) } else { None }
    }

    pub fn is_floor(&self, face: usize) -> bool {
        matches!(self.role(face), Role::Floor)
    }
}

/// The travel over which a sweep meets a face.
pub(crate) fn travel(face: &PartFace, sweep: &Sweep) -> Range {
    match sweep {
        Sweep::Along(frame) => Range::above(frame.origin.dot(&frame.z), face.region.span(frame.z)),
        Sweep::About(frame) => {
            let off_axis = |p: &&Vec3| frame.meridian(**p).x > small::NEAR * face.region.bounds.diagonal();
            let runs = face
                .neighbours
                .iter()
                .map(|edge| edge.points.iter().filter(off_axis).map(|p| frame.angle(*p)).collect());
            let inside: Vec<f64> = face.samples().iter().map(|sample| frame.angle(sample.point)).collect();
            let (start, sweep) = angles::covered(runs, &inside);
            Range::new(start, start + sweep)
        }
    }
}

/// A range, widened to the distances of a flat face's edges from a point in its plane, which an axis goes through.
fn radii(face: &PartFace, sweep: &Sweep, centre: Vec3, known: Range) -> Range {
    let edges = || face.neighbours.iter().zip(&face.region.boundary);
    let rough = union([known, spread(edges().map(|(edge, _)| sweep.flatten(edge.points[0]).x))]);
    // A plate is seen from the axis of each of its holes, and nearly all its edges lie well between the two ends.
    let may_widen = |bounds: &Bounds| {
        let (middle, reach) = ((bounds.centre() - centre).norm(), bounds.diagonal() / 2.0);
        middle - reach <= rough.low || middle + reach >= rough.high
    };
    let exact = edges()
        .filter(|(_, coedge)| may_widen(&coedge.bounds))
        .flat_map(|(edge, _)| edge.points.iter().map(|p| sweep.flatten(*p).x).chain([edge.edge.distance(centre)]));
    union([rough, spread(exact)])
}

/// The side that sweeps a face, with the air on its left.
pub(crate) fn trace(face: &PartFace, sweep: &Sweep, tolerance: f64) -> Option<Side> {
    let (region, frame) = (&face.region, sweep.frame());
    let carrier = sweep.carrier(&region.surface, &region.bounds, tolerance)?;
    // Where the face is pierced by the axis, its trace reaches it.
    let poles: Vec<Vec2> = match (sweep, &region.surface) {
        (Sweep::Along(_), _) | (_, Surface::Cylinder { .. }) => Vec::new(),
        _ => {
            let axis = Carrier::Line { point: Vec2::zeros(), direction: Vec2::y() };
            let on_face = |p: &Vec2| {
                region.locate(sweep.point(*p, 0.0), 2.0 * tolerance) != refeature_geometry::Location::Outside
            };
            carrier.meet(&axis, tolerance).filter(on_face).collect()
        }
    };
    let side = match carrier {
        Carrier::Spline(curve) => {
            let runs = face.neighbours.iter().map(|edge| edge.points.iter().map(|&p| sweep.flatten(p)).collect());
            let inside: Vec<Vec2> = face.samples().iter().map(|sample| sweep.flatten(sample.point)).collect();
            Side::covering(curve, runs.chain([poles]), &inside)
        }
        Carrier::Line { point, direction } => {
            let Range { low: from, high: to } = match sweep {
                Sweep::Along(_) => {
                    let along = frame.direction(direction.push(0.0));
                    Range::above(sweep.point(point, 0.0).dot(&along), region.span(along))
                }
                Sweep::About(_) if region.surface.is_plane() => {
                    let known = spread(poles.iter().map(|pole| pole.x));
                    radii(face, sweep, sweep.point(point, 0.0), known)
                }
                Sweep::About(_) => {
                    let ((low, high), base) = (region.span(frame.z), frame.origin.dot(&frame.z) + point.y);
                    spread([(low - base) / direction.y, (high - base) / direction.y])
                }
            };
            Side::Line { from: point + direction * from, to: point + direction * to }
        }
        Carrier::Circle { centre, radius } => {
            let angle = |p: Vec2| (p.y - centre.y).atan2(p.x - centre.x);
            let runs =
                face.neighbours.iter().map(|edge| edge.points.iter().map(|p| angle(sweep.flatten(*p))).collect());
            let inside: Vec<f64> = face.samples().iter().map(|sample| angle(sweep.flatten(sample.point))).collect();
            let (start, sweep) = angles::covered(runs.chain(poles.iter().map(|pole| vec![angle(*pole); 2])), &inside);
            Side::Arc { centre, radius, start, sweep }
        }
    };
    let Sample { point: p, normal } = face.samples()[0];
    let air_on_left = left(side.tangent(side.share(sweep.flatten(p)))).dot(&sweep.flatten_direction(p, normal)) > 0.0;
    (side.length() > 2.0 * tolerance).then(|| if air_on_left { side } else { side.reversed() })
}
