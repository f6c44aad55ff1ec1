//! A feature's walls as a tool sees them from above, and the largest circle that can follow them.

use std::f64::consts::{PI, TAU};

use refeature_geometry::{Bounds, Frame, Index, Side, Surface, Sweep, Vec2, Vec3, angles, left, small};

use crate::cut::{Cut, Piece};
use crate::parallel;

/// A cone that leans by less than 15° is a wall with draft.
pub(crate) const MAX_DRAFT: f64 = 0.26;

/// A plane that leans by up to 45° still hems in the floor at its foot.
const MAX_SLOPE: f64 = 0.71;

/// Among more walls than this, one that is shorter than a share of the tool's radius is a facet of a curve.
const FEW_WALLS: usize = 64;
const FACET: f64 = 0.25;

/// Each has the air on its left.
pub(crate) struct Walls(pub Vec<Side>);

impl Walls {
    pub fn new(cut: &Cut, direction: Vec3) -> Self {
        Self::in_frame(cut, &Frame::about(cut.bounds().centre(), direction))
    }

    pub fn in_frame(cut: &Cut, frame: &Frame) -> Self {
        Self(cut.faces.iter().filter_map(|piece| trace(piece, frame)).filter(|side| side.length() > 0.0).collect())
    }

    /// The diameter of the largest circle that can follow a face among these, if that face is a wall. It is at `most` so much.
    pub fn room_beside<'a>(
        &'a self,
        frame: &'a Frame,
        most: f64,
        tolerance: f64,
    ) -> impl Fn(&Piece) -> Option<f64> + 'a {
        let (room, radius) = (Room::new(&self.0), most / 2.0);
        move |piece| {
            let side = trace(piece, frame).filter(|side| side.length() > 0.0)?;
            Some(2.0 * room.touching(&side, side.least_radius().unwrap_or(radius).min(radius), tolerance))
        }
    }

    fn hollows(&self) -> impl Iterator<Item = (&Side, f64)> {
        self.0.iter().filter(|side| side.sweep() > 0.0).filter_map(|side| Some((side, side.radius()?)))
    }

    pub fn least_radius(&self) -> Option<f64> {
        self.hollows().map(|(_, radius)| radius).min_by(f64::total_cmp)
    }

    /// Whether the narrowest hollow goes far enough round to guide a drill.
    pub fn holds_a_drill(&self) -> bool {
        let Some(least) = self.least_radius() else { return false };
        let narrowest = self.hollows().filter(|&(_, radius)| radius <= least * 1.001);
        let run = |(side, _): (&Side, f64)| {
            (0..=8).map(|k| side.tangent(f64::from(k) / 8.0)).map(|tangent| tangent.y.atan2(tangent.x)).collect()
        };
        angles::gaps(narrowest.map(run)).first().is_none_or(|&(_, gap)| gap < 0.99 * PI)
    }

    /// The largest diameter that forms every radius, touches every wall and passes every neck; none if any does.
    /// No circle gets into a sharp corner, so those are left to the findings.
    pub fn largest_circle(&self, tolerance: f64) -> Option<f64> {
        let size = 4.0 * self.0.iter().map(|side| side.at(0.5).norm() + side.length()).fold(0.0, f64::max);
        let mut radius = self.0.iter().filter_map(Side::least_radius).fold(size, f64::min);
        let room = Room::new(&self.0);
        for side in &self.0 {
            radius = room.touching(side, radius, tolerance);
        }
        // A circle that touches a mere facet has met the neck there already.
        let is_long = |side: &&Side| self.0.len() <= FEW_WALLS || side.length() > FACET * radius;
        let long: Vec<&Side> = self.0.iter().filter(is_long).collect();
        for (index, side) in long.iter().enumerate() {
            for other in &long[..index] {
                radius = room.neck(side, other, radius, tolerance).unwrap_or(radius);
            }
        }
        (radius < size).then_some(2.0 * radius)
    }
}

/// Walls that are asked about many circles.
struct Room<'a> {
    sides: &'a [Side],
    bounds: Vec<Bounds>,
    index: Index,
}

impl<'a> Room<'a> {
    fn new(sides: &'a [Side]) -> Self {
        let corners = |side: &Side| Bounds::of(side.corners().map(|corner| corner.push(0.0)));
        Self { sides, bounds: sides.iter().map(corners).collect(), index: Index::default() }
    }

    /// The walls that could reach into a circle.
    fn within(&self, centre: Vec2, radius: f64) -> impl Iterator<Item = &Side> {
        let reaches = move |it: &Bounds| (centre.sup(&it.min.xy()).inf(&it.max.xy()) - centre).norm() <= radius;
        self.index.select(&self.bounds, |bounds| bounds, reaches).map(|place| &self.sides[place])
    }

    /// The radius of an empty circle that two walls squeeze from opposite sides, if it is below `limit`.
    fn neck(&self, a: &Side, b: &Side, limit: f64, tolerance: f64) -> Option<f64> {
        if (a.at(0.5) - b.at(0.5)).norm() - (a.length() + b.length()) / 2.0 > 2.0 * limit {
            return None;
        }
        let share = |side: &Side, p: Vec2| side.share(p).clamp(0.0, 1.0);
        let seeds = |side: &Side| {
            let centre = if let Side::Arc { centre, .. } = *side { Some(centre) } else { None };
            [0.0, 0.5, 1.0].map(|share| side.at(share)).into_iter().chain(centre)
        };
        let pairs = seeds(b).map(|seed| (a, b, seed)).chain(seeds(a).map(|seed| (b, a, seed)));
        let radii = pairs.filter_map(|(own, other, seed)| {
            let here = share(own, seed);
            let there = share(other, own.at(here));
            let (p, q) = (own.at(here), other.at(there));
            let (radius, centre) = ((q - p).norm() / 2.0, (p + q) / 2.0);
            let in_air =
                own.tangent(here).perp(&(q - p)) > 0.1 * radius && other.tangent(there).perp(&(p - q)) > 0.1 * radius;
            let empty = || {
                self.within(centre, radius)
                    .all(|side| side.distance(centre) >= radius * (1.0 - small::SAME) - tolerance)
            };
            (radius > 10.0 * tolerance && radius < limit && in_air && empty()).then_some(radius)
        });
        radii.min_by(f64::total_cmp)
    }

    /// The largest radius, up to `limit`, of a circle that touches a wall somewhere and crosses no other.
    fn touching(&self, side: &Side, limit: f64, tolerance: f64) -> f64 {
        let at = |share: f64| self.tangent_circle(side.at(share), left(side.tangent(share)), limit, tolerance);
        let (mut best, mut middle, mut step) = (at(0.5), 0.5, 0.499);
        while best < limit && step > small::CLOSE {
            for share in [middle - step, middle + step].map(|share: f64| share.clamp(0.0, 1.0)) {
                let radius = at(share);
                if radius > best {
                    (best, middle) = (radius, share);
                }
            }
            step /= 2.0;
        }
        // A sliver of a wall between two others is a flaw of the model, not a call for a smaller tool.
        if best > 1e3 * tolerance { best } else { limit }
    }

    /// Shrinks a circle that touches a wall at `p` until it holds no point of any wall.
    fn tangent_circle(&self, p: Vec2, normal: Vec2, mut radius: f64, tolerance: f64) -> f64 {
        for _ in 0..30 {
            let centre = p + normal * radius;
            let points = self.within(centre, radius).map(|side| side.at(side.share(centre).clamp(0.0, 1.0)));
            let inside = points.filter(|q| (q - centre).norm() < radius - 4.0 * tolerance);
            let through = inside.map(|q| (q - p).norm_squared() / (2.0 * normal.dot(&(q - p))));
            match through.min_by(f64::total_cmp) {
                Some(smaller) => radius = smaller,
                None => break,
            }
        }
        radius
    }
}

/// The line or arc of a wall, at its foot.
fn trace(piece: &Piece, frame: &Frame) -> Option<Side> {
    let (region, flat) = (piece.region, |p: Vec3| frame.local(p).xy());
    let outline = || region.boundary.iter().map(|edge| edge.outline());
    let foot = || outline().flatten().min_by(|a, b| a.dot(&frame.z).total_cmp(&b.dot(&frame.z)));
    let (axis, radius) = match region.surface {
        Surface::Plane(plane) if plane.z.dot(&frame.z).abs() < MAX_SLOPE => {
            let (along, foot) = (piece.normal(plane.origin).cross(&frame.z).normalize(), foot()?);
            let (low, high) = region.span(along);
            let [from, to] = [low, high].map(|level| flat(foot + along * (level - foot.dot(&along))));
            return Some(Side::Line { from, to });
        }
        Surface::Swept { sweep: Sweep::Along(own), ref curve } if parallel(own.z, frame.z) => {
            let curve = curve.mapped(|p| flat(own.point(p.push(0.0))));
            let runs = outline().map(|points| points.into_iter().map(flat).collect());
            let (side, p) = (Side::covering(curve, runs, &[flat(region.inner_point())]), region.inner_point());
            let into_air = frame.local_direction(piece.normal(p)).xy();
            return Some(if side.tangent(side.share(flat(p))).perp(&into_air) > 0.0 { side } else { side.reversed() });
        }
        Surface::Cylinder { frame, radius } => (frame, radius),
        Surface::Cone { frame, half_angle } if half_angle < MAX_DRAFT => (frame, frame.meridian(foot()?).x),
        _ => return None,
    };
    parallel(axis.z, frame.z).then_some(())?;
    let about = frame.at(axis.origin);
    let runs = outline().map(|points| points.into_iter().map(|p| about.angle(p)).collect());
    let (start, sweep) = angles::covered(runs, &[about.angle(region.inner_point())]);
    let arc = Side::Arc { centre: flat(axis.origin), radius, start, sweep: sweep.min(TAU) };
    Some(if piece.is_hollow() { arc } else { arc.reversed() })
}
