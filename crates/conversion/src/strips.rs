//! Strips: the slender volume that makes one chamfer, round, fillet or leaning wall.

use std::f64::consts::{FRAC_PI_2, PI, TAU};
use std::sync::OnceLock;

use refeature_geometry::{
    BasicShape, Carrier, Curve, Frame, HalfSpace, Profile, Side, Surface, Sweep, Vec2, Vec3, left, small,
};

use crate::projection::{trace, travel};
use crate::range::Range;
use crate::{Bend, Neighbour, Part, PartFace};

/// In radians. A spline that turns less is no round.
const LEAST_ROUND: f64 = 0.3;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Form {
    /// With its radius.
    Round(f64),
    Fillet(f64),
    /// With the lengths that it takes off its two faces, the greater first.
    Chamfer([f64; 2]),
    /// With its angle from upright, in degrees.
    Taper(f64),
}

impl Form {
    pub fn is_like(&self, other: &Self) -> bool {
        let near = |a: f64, b: f64| (a - b).abs() <= small::SLIGHT * a.max(b);
        match (*self, *other) {
            (Self::Round(a), Self::Round(b))
            | (Self::Fillet(a), Self::Fillet(b))
            | (Self::Taper(a), Self::Taper(b)) => near(a, b),
            (Self::Chamfer(a), Self::Chamfer(b)) => near(a[0], b[0]) && near(a[1], b[1]),
            _ => false,
        }
    }
}

pub(crate) struct Strip {
    pub form: Form,
    pub face: usize,
    sweep: Sweep,
    range: Range,
    pub side: Side,
    /// The faces along its two sides.
    pub supports: [Option<usize>; 2],
    /// Ways to close the profile, from the end of the side back to its start, best first.
    caps: Vec<Vec<Vec2>>,
    shape: OnceLock<Option<BasicShape>>,
}

/// The strip of each face of a part, made when it is first needed.
pub(crate) struct Strips(Vec<OnceLock<Option<Strip>>>);

impl Strips {
    pub fn new(part: &Part) -> Self {
        Self(part.faces.iter().map(|_| OnceLock::new()).collect())
    }

    pub fn get(&self, part: &Part, face: usize) -> Option<&Strip> {
        self.0[face]
            .get_or_init(|| {
                sweeps(&part.faces[face])
                    .into_iter()
                    .filter_map(|sweep| Strip::new(part, face, sweep))
                    .min_by_key(Strip::defects)
            })
            .as_ref()
    }

    /// Whether a face is a chamfer or a round, along an edge of `wall`.
    pub fn breaks_edge_of(&self, part: &Part, face: usize, wall: usize) -> bool {
        let small = part.faces[face].region.half_width() < part.faces[wall].region.bounds.diagonal() / 4.0;
        small && self.get(part, face).is_some_and(|strip| strip.is_edge_break() && strip.supports.contains(&Some(wall)))
    }

    /// Whether a face is a round, or a chamfer that takes the same off both its faces.
    pub fn is_plain_break(&self, part: &Part, face: usize) -> bool {
        self.get(part, face)
            .is_some_and(|strip| strip.is_edge_break() && !matches!(strip.form, Form::Chamfer([a, b]) if a > 1.001 * b))
    }
}

/// The sweeps that could have made a face: for a plane, along its longest edges; for a sphere, about the axes of its edges.
fn sweeps(face: &PartFace) -> Vec<Sweep> {
    let anchor = face.region.measure.anchor;
    match face.region.surface {
        Surface::Freeform(_) => Vec::new(),
        Surface::Cylinder { frame, .. } => vec![Sweep::Along(frame.at(frame.foot(anchor)))],
        Surface::Swept { sweep: Sweep::Along(frame), .. } => vec![Sweep::Along(frame.at(anchor))],
        Surface::Cone { frame, .. }
        | Surface::Swept { sweep: Sweep::About(frame), .. }
        | Surface::Torus { frame, .. } => vec![Sweep::About(frame.at(frame.foot(anchor)))],
        Surface::Sphere { frame, .. } => {
            let axes = face
                .neighbours
                .iter()
                .filter_map(|edge| edge.edge.curve.as_circle())
                .map(|(circle, _)| circle.z)
                .take(4);
            axes.chain([frame.z]).map(|z| Sweep::About(Frame::about(frame.origin, z))).collect()
        }
        Surface::Plane(frame) => {
            let mut lines: Vec<(f64, Vec3)> = Vec::new();
            for edge in face.neighbours.iter().map(|edge| &edge.edge) {
                let Curve::Line { direction, .. } = edge.curve else { continue };
                match lines.iter_mut().find(|(_, known)| known.cross(&direction).norm() < small::CLOSE) {
                    Some((length, _)) => *length += edge.length(),
                    None => lines.push((edge.length(), direction)),
                }
            }
            lines.sort_by(|(a, _), (b, _)| b.total_cmp(a));
            lines
                .into_iter()
                .take(3)
                .map(|(_, z)| Sweep::Along(Frame::new(anchor, frame.z, z - frame.z * frame.z.dot(&z))))
                .collect()
        }
    }
}

impl Strip {
    fn new(part: &Part, index: usize, sweep: Sweep) -> Option<Self> {
        let face = &part.faces[index];
        let side = trace(face, &sweep, part.tolerance)?;
        let along = |end: Vec2| {
            let at_end = |edge: &&Neighbour| {
                [0.0, 0.5, 1.0]
                    .iter()
                    .all(|&share| (sweep.flatten(edge.edge.at(share)) - end).norm() <= 20.0 * part.tolerance)
            };
            face.neighbours.iter().filter(at_end).max_by(|a, b| a.edge.length().total_cmp(&b.edge.length()))
        };
        let edges = [along(side.from()), along(side.to())];
        let (form, caps) = match side {
            Side::Arc { centre, radius, sweep: turn, .. } if turn > 0.0 => {
                (turn < TAU - small::SAME).then_some(())?;
                (
                    Form::Fillet(radius),
                    vec![if (turn - PI).abs() < small::SAME { Vec::new() } else { vec![centre] }, Vec::new()],
                )
            }
            Side::Arc { centre, radius, sweep: turn, .. } => {
                (turn > -PI - small::SAME).then_some(())?;
                let corners = |count: usize| {
                    let reach = 1.0 / (turn / (2.0 * count as f64)).cos();
                    (0..count)
                        .rev()
                        .map(|k| centre + (side.at((k as f64 + 0.5) / count as f64) - centre) * reach)
                        .collect()
                };
                let least = (-turn / (1.4 * FRAC_PI_2)).ceil() as usize;
                (Form::Round(radius), vec![corners(least), corners(3 * least)])
            }
            Side::Line { .. } => wedge(part, &sweep, &side, edges)?,
            // A conic round, or one along a face that leans.
            Side::Spline { .. } if (-1.4 * FRAC_PI_2..-LEAST_ROUND).contains(&side.sweep()) => {
                let [a, b] = [0.0, 1.0].map(|end| Carrier::Line { point: side.at(end), direction: side.tangent(end) });
                (Form::Round(side.length() / -side.sweep()), vec![vec![a.meet(&b, 0.0).next()?]])
            }
            // Some writers give a chamfer as a spline that is all but straight.
            Side::Spline { .. } => {
                let chord = Side::Line { from: side.from(), to: side.to() };
                (chord.length() > (1.0 - small::SLIGHT) * side.length()).then_some(())?;
                wedge(part, &sweep, &chord, edges).filter(|(form, _)| matches!(form, Form::Chamfer(_)))?
            }
        };
        let supports = edges.map(|edge| edge.map(|edge| edge.face));
        Some(Self {
            form,
            face: index,
            sweep,
            range: travel(face, &sweep),
            side,
            supports,
            caps,
            shape: OnceLock::new(),
        })
    }

    /// How far this way of sweeping the face is from one that has a face along each side.
    fn defects(&self) -> usize {
        let tip = |end: Vec2| matches!(self.sweep, Sweep::About(_)) && end.x < small::NEAR * self.side.length();
        [self.side.from(), self.side.to()]
            .iter()
            .zip(self.supports)
            .filter(|(end, support)| support.is_none() && !tip(**end))
            .count()
    }

    pub fn is_edge_break(&self) -> bool {
        matches!(self.form, Form::Round(_) | Form::Chamfer(_)) && self.side.length() < self.length()
    }

    pub fn length(&self) -> f64 {
        self.range.length() * if let Sweep::About(_) = self.sweep { self.side.at(0.5).x } else { 1.0 }
    }

    /// The first way of closing the profile and its ends that is all air.
    pub fn shape(&self, part: &Part) -> Option<&BasicShape> {
        let closed = |cap: &Vec<Vec2>| {
            let mut corners: Vec<Vec2> =
                [self.side.to()].into_iter().chain(cap.iter().copied()).chain([self.side.from()]).collect();
            if let Sweep::About(_) = self.sweep {
                corners.iter().all(|p| p.x > -2.0 * part.tolerance).then_some(())?;
                corners.iter_mut().for_each(|p| p.x = p.x.max(0.0));
            }
            let cap = corners.windows(2).map(|pair| Side::Line { from: pair[0], to: pair[1] });
            let shape = BasicShape::new(
                self.sweep,
                Profile::single([self.side.clone()].into_iter().chain(cap).collect()),
                self.range.low,
                self.range.high,
            );
            // Sampling misses a shallow corner, so a strip that runs into a face is stopped there in any case.
            let mitred = |ends: fn(Bend) -> bool| BasicShape { clip: self.mitres(part, &shape, ends), ..shape.clone() };
            let choices: [fn(Bend) -> bool; 4] =
                [|bend| bend == Bend::Concave, |_| false, |bend| bend != Bend::Convex, |_| true];
            let mut tried: Vec<BasicShape> = choices.map(mitred).into();
            tried.dedup();
            tried.into_iter().find(|shape| part.is_clear(shape))
        };
        self.shape.get_or_init(|| self.caps.iter().find_map(closed)).as_ref()
    }

    /// The half-spaces that stop a strip at those `ends` of its face that it would pass.
    fn mitres(&self, part: &Part, shape: &BasicShape, ends: fn(Bend) -> bool) -> Vec<HalfSpace> {
        let face = &part.faces[self.face];
        let mut clips: Vec<HalfSpace> = Vec::new();
        for edge in face.neighbours.iter().filter(|edge| !self.supports.contains(&Some(edge.face)) && ends(edge.bend)) {
            let (p, other) = (edge.edge.at(0.5), &part.faces[edge.face]);
            let normal = match (other.plane_normal(), &edge.edge.curve) {
                (Some(normal), _) if edge.bend == Bend::Concave => normal,
                (_, Curve::Ellipse { x, y, .. }) => x.cross(y),
                (_, Curve::Line { direction, .. }) => direction.cross(&(face.normal(p) + other.normal(p))),
                _ => continue,
            };
            let Some(normal) = normal.try_normalize(small::ROUNDING) else { continue };
            let clip = HalfSpace::behind(p, normal * (p - face.samples()[0].point).dot(&normal).signum());
            let keeps_face = face.outline().all(|q| clip.depth(q) > -3.0 * part.tolerance);
            let cuts = Range::from(shape.span(clip.normal)).high > clip.offset + part.tolerance;
            if keeps_face && cuts && clips.iter().all(|known| (known.normal - clip.normal).norm() > small::SAME) {
                clips.push(clip);
            }
        }
        clips
    }

    /// A straight strip, run on past each end where that is air, to take off the corner that it leaves there.
    pub fn lengthened(&self, part: &Part, shape: &BasicShape) -> BasicShape {
        let reach = self.side.length();
        let longer = |before: f64, after: f64| {
            let longer = BasicShape {
                clip: shape.clip.clone(),
                ..BasicShape::new(shape.sweep, shape.profile.clone(), -before, shape.travel + after)
            };
            (matches!(self.sweep, Sweep::Along(_)) && part.is_clear(&longer)).then_some(longer)
        };
        longer(reach, reach)
            .or_else(|| longer(reach, 0.0))
            .or_else(|| longer(0.0, reach))
            .unwrap_or_else(|| shape.clone())
    }
}

/// The triangles over a straight side. From a convex edge the cap carries on the face beside it; from a concave
/// one it stands square to that face.
fn wedge(part: &Part, sweep: &Sweep, side: &Side, edges: [Option<&Neighbour>; 2]) -> Option<(Form, Vec<Vec<Vec2>>)> {
    let ends = [side.from(), side.to()];
    let ray = |edge: &Neighbour| {
        let p = edge.edge.at(0.5);
        let normal = sweep.flatten_direction(p, part.faces[edge.face].normal(p)).try_normalize(0.5)?;
        (edge.bend != Bend::Smooth).then(|| if edge.bend == Bend::Convex { left(normal) } else { normal })
    };
    let apex = |rays: [Vec2; 2]| {
        let [a, b] = [0, 1].map(|end| Carrier::Line { point: ends[end], direction: rays[end] });
        let height = |p: &Vec2| side.carrier().offset(*p);
        a.meet(&b, 0.0).next().filter(|p| {
            height(p) > (small::SLIGHT * side.length()).max(20.0 * part.tolerance)
                && ends.iter().all(|end| (p - end).norm() < 1.6 * side.length())
        })
    };
    let rays = edges.map(|edge| edge.and_then(ray));
    let mut options: Vec<[Vec2; 2]> = rays[0].zip(rays[1]).map(<[Vec2; 2]>::from).into_iter().collect();
    let between_supports = options.first().and_then(|&rays| apex(rays));
    // Where blends hide the faces beside it, the wedge is square to the axis or to the part's largest face.
    let upright = match sweep {
        Sweep::About(_) => Some(Vec2::y()),
        Sweep::Along(frame) => {
            part.largest_flat.and_then(|normal| frame.local_direction(normal).xy().try_normalize(0.9))
        }
    };
    options.extend(rays.into_iter().flatten().chain(upright).flat_map(|ray| [[ray, left(ray)], [left(ray), ray]]));
    let apexes: Vec<Vec2> = options.into_iter().filter_map(apex).collect();
    let mut legs = ends.map(|end| (apexes.first().unwrap_or(&end) - end).norm());
    legs.sort_by(|a, b| b.total_cmp(a));
    let convex = edges.iter().all(|edge| edge.is_some_and(|edge| edge.bend == Bend::Convex));
    let form = if convex && between_supports.is_some() && legs[1] > 0.2 * legs[0] {
        Form::Chamfer(legs)
    } else {
        Form::Taper(legs[1].atan2(legs[0]).to_degrees())
    };
    (!apexes.is_empty()).then(|| (form, apexes.into_iter().map(|apex| vec![apex]).collect()))
}
