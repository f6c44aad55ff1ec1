//! A face as a point set: a surface, trimmed by edges.

use std::f64::consts::TAU;
use std::sync::OnceLock;

use serde::{Deserialize, Serialize};

use crate::chart::Chart;
use crate::outline::Outline;
use crate::{
    Bounds, Coedge, Frame, GeometryError, Index, Measure, OrientedBox, Solid, SolidFace, Surface, Sweep, Vec2, Vec3,
    joint_span, measure, small,
};

const SAMPLED_EDGES: usize = 400;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Location {
    Inside,
    Boundary,
    Outside,
}

/// It serialises without its boundary, which its neighbours share; [`Region::with_boundary`] puts that back.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Region {
    pub surface: Surface,
    #[serde(skip)]
    pub boundary: Vec<Coedge>,
    pub bounds: Bounds,
    pub measure: Measure,
    pub(crate) chart: Option<Chart>,
    #[serde(skip)]
    derived: Derived,
}

/// What is worked out from the boundary when it is first needed. Most faces are rewritten before it is.
#[derive(Clone, Debug, Default)]
struct Derived {
    outline: OnceLock<Outline>,
    edges: Index,
    perimeter: OnceLock<f64>,
    inner_point: OnceLock<Vec3>,
    oriented: OnceLock<Box<OrientedBox>>,
}

impl Region {
    pub fn new(surface: Surface, boundary: Vec<Coedge>) -> Result<Self, GeometryError> {
        let mut bounds = Bounds::around(boundary.iter().map(|edge| edge.bounds));
        if let Surface::Freeform(face) = &surface {
            let measure =
                Measure { area: face.area, normal_sum: face.normal_sum, flux: face.flux, anchor: face.bounds.centre() };
            return Ok(Self {
                bounds: bounds.union(face.bounds),
                measure,
                surface,
                boundary,
                chart: None,
                derived: Derived::default(),
            });
        }
        let anchor = boundary.first().map_or(Vec3::zeros(), |edge| edge.points[0]);
        let outline = |edge: &Coedge| match surface {
            Surface::Cylinder { frame, .. } if edge.segment.curve.goes_round(&frame) => edge.points.to_vec(),
            _ => edge.outline(),
        };
        let outlines: Vec<Vec<Vec3>> =
            if surface.is_plane() { Vec::new() } else { boundary.iter().map(outline).collect() };
        let measured = Chart::candidates(&surface, &outlines).into_iter().map(|chart| {
            let mut measure = Measure { anchor, ..Measure::default() };
            // From far away, a small gap between two edges would count as a long strip.
            let near = chart.has_free_base().then(|| chart.parameters(anchor).y);
            boundary.iter().for_each(|edge| measure += measure::along_edge(&chart, edge, anchor, near));
            (chart, measure)
        });
        let (chart, measure) =
            measured.into_iter().find(|(_, measure)| measure.area > 0.0).ok_or(GeometryError::OpenFace(anchor))?;
        let mut region = Self { surface, boundary, bounds, measure, chart: Some(chart), derived: Derived::default() };
        if !region.surface.is_plane() {
            let [x, y, z] = [Vec3::x(), Vec3::y(), Vec3::z()].map(|axis| region.peaks(axis));
            bounds = bounds.union(Bounds::of(x.into_iter().chain(y).chain(z)));
            region.bounds = bounds;
        }
        Ok(region)
    }

    pub fn of_solid_face(solid: &Solid, face: &SolidFace) -> Result<Self, GeometryError> {
        let coedge = |&(index, forward): &(usize, bool)| {
            let edge = &solid.edges[index];
            Coedge::new(edge.segment.clone(), index, edge.ends, edge.ends.map(|v| solid.vertices[v])).directed(forward)
        };
        Self::new(face.surface.clone(), face.boundary.iter().map(coedge).collect())
    }

    /// The part of its surface that some other edges bound.
    pub fn piece(&self, boundary: Vec<Coedge>) -> Result<Self, GeometryError> {
        let Surface::Freeform(face) = &self.surface else { return Self::new(self.surface.clone(), boundary) };
        let edges: Vec<_> = boundary.iter().map(|edge| (&edge.segment, edge.forward)).collect();
        let piece = face.moved(Vec3::zeros(), &edges).ok_or(GeometryError::OpenFace(self.measure.anchor))?;
        Self::new(Surface::Freeform(piece.into()), boundary)
    }

    /// The same face with its edges split or joined.
    pub fn with_boundary(&self, boundary: Vec<Coedge>) -> Self {
        Self {
            surface: self.surface.clone(),
            boundary,
            bounds: self.bounds,
            measure: self.measure,
            chart: self.chart.clone(),
            derived: Derived { oriented: self.derived.oriented.clone(), ..Derived::default() },
        }
    }

    /// Whether a point of the surface, off the edges, is in the face.
    pub fn contains(&self, p: Vec3) -> bool {
        let Some(chart) = &self.chart else {
            return matches!(&self.surface, Surface::Freeform(face) if face.contains(p));
        };
        let outline = self
            .derived
            .outline
            .get_or_init(|| Outline::new(chart, &self.boundary, (0..self.boundary.len()).collect()));
        outline.goes_round(chart, &self.boundary, chart.flatten(p))
    }

    /// Where a point of an analytic face is when the face is laid out flat, in one piece and the same way round.
    pub fn flatten(&self, p: Vec3) -> Option<Vec2> {
        self.chart.as_ref().map(|chart| chart.flatten(p))
    }

    /// The inverse of [`Self::flatten`].
    pub fn raise(&self, flat: Vec2) -> Option<Vec3> {
        self.chart.as_ref().map(|chart| chart.raise(flat))
    }

    /// The places in the boundary of the edges whose boxes overlap `bounds`.
    pub fn edges_near(&self, bounds: Bounds) -> impl Iterator<Item = usize> {
        self.derived.edges.select(&self.boundary, |edge| &edge.bounds, move |edge| edge.overlaps(&bounds))
    }

    pub fn is_near_edge(&self, p: Vec3, distance: f64) -> bool {
        let mut near = self.edges_near(Bounds { min: p, max: p }.grown(distance));
        near.any(|edge| self.boundary[edge].segment.distance(p) <= distance)
    }

    /// Where a point of the surface is.
    pub fn locate(&self, p: Vec3, tolerance: f64) -> Location {
        if !self.bounds.reaches(p, 2.0 * tolerance) {
            Location::Outside
        } else if self.is_near_edge(p, tolerance) {
            Location::Boundary
        } else if self.contains(p) {
            Location::Inside
        } else {
            Location::Outside
        }
    }

    /// The points inside an analytic face where `direction · p` may be least or greatest.
    fn peaks(&self, direction: Vec3) -> Vec<Vec3> {
        let mut peaks = self.surface.tips();
        match self.surface {
            Surface::Sphere { frame, radius } => {
                peaks.extend([1.0, -1.0].map(|s| frame.origin + direction * radius * s))
            }
            Surface::Torus { frame, major, minor } => {
                let out = Frame::new(frame.origin, direction, frame.z).x;
                // Along the axis, a whole circle is the peak, and some of it may be in the face.
                let turns = if direction.cross(&frame.z).norm() < small::EXACT { 8 } else { 2 };
                for turn in 0..turns {
                    let out = Frame::new(frame.origin, out, frame.z).radial(TAU * f64::from(turn) / f64::from(turns));
                    let both = [1.0, -1.0].map(|s| frame.origin + out * major + direction * minor * s);
                    peaks.extend(both.into_iter().filter(|p| self.surface.distance(*p).abs() < small::SAME * minor));
                }
            }
            Surface::Swept { sweep: Sweep::About(frame), ref curve } => {
                let towards = Frame::new(frame.origin, direction, frame.z);
                let turns = if direction.cross(&frame.z).norm() < small::EXACT { 8 } else { 2 };
                for out in (0..turns).map(|turn| towards.radial(TAU * f64::from(turn) / f64::from(turns))) {
                    let extremes = curve.extremes(Vec2::new(out.dot(&direction), frame.z.dot(&direction)));
                    peaks.extend(extremes.map(|p| frame.origin + out * p.x + frame.z * p.y));
                }
            }
            _ => {}
        }
        peaks.retain(|p| self.contains(*p));
        peaks
    }

    /// The least and the greatest of `direction · p`, for a unit direction. On a freeform face, over its samples.
    pub fn span(&self, direction: Vec3) -> (f64, f64) {
        let axis = direction.iamax();
        let inner = match &self.surface {
            surface if !surface.is_freeform() && direction.abs().sum() - direction[axis].abs() < small::DIGIT => {
                let [a, b] = [self.bounds.min, self.bounds.max].map(|corner| corner[axis] * direction[axis]);
                return (a.min(b), a.max(b));
            }
            Surface::Freeform(face) => face.points().collect(),
            _ => self.peaks(direction),
        };
        let inner = inner.into_iter().map(|p| (p.dot(&direction), p.dot(&direction)));
        joint_span(self.boundary.iter().map(|edge| edge.segment.span(direction)).chain(inner))
    }

    /// A box round the face, along the axes of its surface if it has any.
    pub fn oriented_box(&self) -> &OrientedBox {
        let along = |frame| OrientedBox::along(frame, |axis| self.span(axis));
        self.derived.oriented.get_or_init(|| Box::new(self.surface.frame().map_or_else(|| self.bounds.into(), along)))
    }

    /// Whether the face keeps more than a margin to one side of a plane; or, if that is negative, passes it by no more.
    pub fn keeps_clear_of(&self, plane: &Frame, margin: f64) -> bool {
        const MANY_EDGES: usize = 96;
        let level = plane.origin.dot(&plane.z);
        // A few straight edges show, for less than the span costs, that most faces do not.
        let spread = self.boundary.iter().step_by(self.boundary.len() / 16 + 1);
        let (low, high) =
            joint_span(spread.filter(|edge| edge.segment.is_line()).take(8).map(|edge| edge.segment.span(plane.z)));
        let is_beyond = |sign: f64, (low, high): (f64, f64)| (sign * (low - level)).min(sign * (high - level)) > margin;
        let is_clear = |sign: f64| match self.surface.is_plane() && self.boundary.len() > MANY_EDGES {
            false => is_beyond(sign, self.span(plane.z)),
            true => {
                let is_close = |it: &Bounds| {
                    let (middle, half) = (it.centre().dot(&plane.z), (it.max - it.min).dot(&plane.z.abs()) / 2.0);
                    !is_beyond(sign, (middle - half, middle + half))
                };
                let passes = |edge: &Coedge| !is_beyond(sign, edge.segment.span(plane.z));
                !self.derived.edges.any(&self.boundary, |edge| &edge.bounds, is_close, passes)
            }
        };
        low > level + margin && is_clear(1.0) || high < level - margin && is_clear(-1.0)
    }

    /// A point inside the face, up to `reach` from a point of one of its edges.
    pub fn inset(&self, edge: &Coedge, share: f64, reach: f64) -> Option<Vec3> {
        let (p, tangent) = edge.travel(share);
        let inward = self.surface.normal(p).cross(&tangent);
        let steps = (0..12).map(|i| reach / 3f64.powi(i));
        let inside = |(step, q): &(f64, Vec3)| self.contains(*q) && !self.is_near_edge(*q, step / 4.0);
        steps.map(|step| (step, self.surface.project(p + inward * step))).find(inside).map(|(_, q)| q)
    }

    /// About half the width of the face.
    pub fn half_width(&self) -> f64 {
        self.measure.area
            / self.derived.perimeter.get_or_init(|| self.boundary.iter().map(|edge| edge.segment.length()).sum())
    }

    /// A point well inside the face.
    pub fn inner_point(&self) -> Vec3 {
        if let Surface::Freeform(face) = &self.surface {
            let (middle, _) = face.samples[face.samples.len() / 2];
            return middle;
        }
        *self.derived.inner_point.get_or_init(|| {
            let reach = self.half_width() * 0.83;
            let longest =
                self.boundary.iter().map(|edge| (edge.segment.length(), edge)).max_by(|(a, _), (b, _)| a.total_cmp(b));
            let mut edges = longest.map(|(_, edge)| edge).into_iter().chain(&self.boundary);
            edges.find_map(|edge| self.inset(edge, 0.463, reach)).unwrap_or(self.measure.anchor)
        })
    }

    /// Points spread over the inside of the face: some near every edge, and more where it is doubly curved.
    pub fn samples(&self) -> Vec<Vec3> {
        let chart = match (&self.surface, &self.chart) {
            (Surface::Freeform(face), _) => return face.points().collect(),
            (_, Some(chart)) => chart,
            (_, None) => return Vec::new(),
        };
        let (mut samples, reach) = (vec![self.inner_point()], self.half_width());
        // Every shape that touches the face looks at each sample, so a face with thousands of holes gets them beside some.
        for edge in self.boundary.iter().step_by(self.boundary.len().div_ceil(SAMPLED_EDGES).max(1)) {
            let count = if edge.segment.is_line() { 1 } else { edge.segment.breaks().len().min(25).div_ceil(3) };
            for share in (0..count).map(|i| (i as f64 + 0.483) / count as f64) {
                samples.extend(self.inset(edge, share, reach * 0.31));
                if !self.surface.is_plane() {
                    samples.extend(self.inset(edge, share, reach * 0.97));
                }
            }
        }
        if chart.is_round() {
            let grid =
                (0..192).map(|i| Vec2::new((f64::from(i % 16) + 0.3) / 16.0, (f64::from(i / 16) + 0.3) / 12.0) * TAU);
            let points = grid.map(|uv| chart.evaluate(uv)[0]).filter(|p| self.bounds.reaches(*p, 0.0));
            samples
                .extend(points.filter(|p| self.surface.distance(*p).abs() < small::EXACT * reach && self.contains(*p)));
        }
        samples
    }
}
