//! The part as one sweep sees it: which faces the sweep could have made, and their traces in its plane.

use std::f64::consts::TAU;

use refeature_geometry::{Carrier, Side, Surface, Sweep, Vec2, angles, left};

use crate::{Part, PartFace};

pub(crate) type Range = (f64, f64);

pub(crate) fn union(ranges: impl IntoIterator<Item = Range>) -> Range {
    ranges.into_iter().fold((f64::INFINITY, f64::NEG_INFINITY), |all, one| (all.0.min(one.0), all.1.max(one.1)))
}

pub(crate) fn spread(values: impl IntoIterator<Item = f64>) -> Range {
    union(values.into_iter().map(|value| (value, value)))
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Role {
    /// The sweep of this side, which has the air on its left.
    Wall(Side),
    /// A plane square to an extrusion.
    Floor,
    Other,
}

pub(crate) struct Projection {
    pub sweep: Sweep,
    /// For each face of the part.
    pub roles: Vec<Role>,
    /// The travel that each face covers; for a revolution, always a full turn.
    pub ranges: Vec<Range>,
}

impl Projection {
    pub fn new(part: &Part, sweep: Sweep) -> Self {
        let role = |face: &PartFace| match (trace(face, &sweep, part.tolerance), face.plane_normal()) {
            (Some(side), _) => Role::Wall(side),
            (None, Some(normal))
                if normal.cross(&sweep.frame().z).norm() * face.region.bounds.diagonal() <= part.tolerance =>
            {
                Role::Floor
            }
            _ => Role::Other,
        };
        let range = |face: &PartFace| if let Sweep::Along(_) = sweep { travel(face, &sweep) } else { (0.0, TAU) };
        Self { sweep, roles: part.faces.iter().map(role).collect(), ranges: part.faces.iter().map(range).collect() }
    }

    pub fn wall(&self, face: usize) -> Option<&Side> {
        if let Role::Wall(side) = &self.roles[face] { Some(side) } else { None }
    }

    pub fn is_floor(&self, face: usize) -> bool {
        matches!(self.roles[face], Role::Floor)
    }
}

/// The travel over which a sweep meets a face.
pub(crate) fn travel(face: &PartFace, sweep: &Sweep) -> Range {
    match sweep {
        Sweep::Along(frame) => {
            let ((low, high), base) = (face.region.span(frame.z), frame.origin.dot(&frame.z));
            (low - base, high - base)
        }
        Sweep::About(frame) => {
            let off_axis = |p: &&refeature_geometry::Vec3| frame.meridian(**p).x > 1e-4 * face.region.bounds.diagonal();
            let runs = face
                .neighbours
                .iter()
                .map(|edge| edge.points.iter().filter(off_axis).map(|p| frame.angle(*p)).collect());
            let inside: Vec<f64> = face.samples().iter().map(|sample| frame.angle(sample.0)).collect();
            let (start, sweep) = angles::covered(runs, &inside);
            (start, start + sweep)
        }
    }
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
        Carrier::Line { point, direction } => {
            let (from, to) = match sweep {
                Sweep::Along(_) => {
                    let along = frame.direction(direction.push(0.0));
                    let ((low, high), base) = (region.span(along), sweep.point(point, 0.0).dot(&along));
                    (low - base, high - base)
                }
                Sweep::About(_) if region.surface.is_plane() => {
                    let centre = sweep.point(point, 0.0);
                    let nearest = face.neighbours.iter().map(|neighbour| neighbour.edge.distance(centre));
                    spread(
                        nearest
                            .chain(face.outline().map(|p| sweep.flatten(p).x))
                            .chain(poles.iter().map(|pole| pole.x)),
                    )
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
            let inside: Vec<f64> = face.samples().iter().map(|sample| angle(sweep.flatten(sample.0))).collect();
            let (start, sweep) = angles::covered(runs.chain(poles.iter().map(|pole| vec![angle(*pole); 2])), &inside);
            Side::Arc { centre, radius, start, sweep }
        }
    };
    let (p, normal) = face.samples()[0];
    let air_on_left = left(side.tangent(side.share(sweep.flatten(p)))).dot(&sweep.flatten_direction(p, normal)) > 0.0;
    (side.length() > 2.0 * tolerance).then(|| if air_on_left { side } else { side.reversed() })
}
