//! The lines and arcs that bound the part's shadow in a sweep's plane. Between them, the same faces lie overhead.

use refeature_geometry::{
    Bounds, Curve, Frame, Node, PlaneSpline, Profile, Segment, Side, Spline, Surface, Sweep, Vec2, Vec3, left, small,
};

use super::Scene;
use crate::projection::{Projection, Role};
use crate::range::{Range, rectangle, spread, union};
use crate::{Neighbour, Part, PartFace};

/// Past this many sides that only enclose curves, a slanted view of a casting takes seconds to search and
/// gives profiles that follow nothing.
const MAX_ROUGH: usize = 400;

/// So many points of an edge tell which side of a wall it is on.
const FENCE_POINTS: usize = 64;

pub(super) struct Shadow {
    pub sides: Vec<Side>,
    pub fences: Vec<Fence>,
}

/// A strip round the edge of a freeform face. Those faces are never intersected, so a shape that came right up
/// to one could not be evaluated.
pub(super) struct Fence {
    outline: Profile,
    corners: [Vec2; 2],
    /// Points of the edge, and the walls near it. What lies behind a wall is clear of the face.
    edge: Vec<Vec2>,
    walls: Vec<Side>,
    tolerance: f64,
    /// The travel over which it must be left alone.
    pub range: Range,
}

impl Fence {
    fn new(outline: Profile, edge: &[Vec2], walls: &[Side], range: Range, tolerance: f64) -> Self {
        let [low, high] = outline.corners();
        let is_near = |wall: &&Side| matches!(wall.corners(), [min, max] if min <= high && low <= max);
        let walls: Vec<Side> = walls.iter().filter(is_near).cloned().collect();
        let is_clear = |p: &Vec2| outline.contains(*p) && walls.iter().all(|wall| !wall.is_within(*p, 8.0 * tolerance));
        Self {
            edge: edge.iter().copied().filter(is_clear).collect(),
            outline,
            corners: [low, high],
            walls,
            tolerance,
            range,
        }
    }

    pub fn holds(&self, p: Vec2) -> bool {
        let sees = |&to: &Vec2| {
            let sight = Side::Line { from: p, to };
            self.walls.iter().all(|wall| sight.meet(wall, self.tolerance).next().is_none())
        };
        let nearest = || self.edge.iter().min_by(|a, b| (*a - p).norm().total_cmp(&(*b - p).norm()));
        self.corners[0] <= p && p <= self.corners[1] && self.outline.contains(p) && nearest().is_some_and(sees)
    }
}

/// A face, with a box round its shadow, in the plane z = 0.
pub(super) struct Overhead {
    pub face: usize,
    pub shadow: Bounds,
}

/// The faces whose shadows may fall in a window.
pub(super) fn overhead(part: &Part, projection: &Projection, window: &Profile) -> Vec<Overhead> {
    let ([low, high], margin) = (window.corners(), 8.0 * part.tolerance);
    // A ball round the face rules most out for less than its shadow costs.
    let may_fall_in = |&face: &usize| {
        let bounds = &part.faces[face].region.bounds;
        let centre = projection.sweep.flatten(bounds.centre());
        (centre - centre.sup(&low).inf(&high)).norm() <= bounds.diagonal() / 2.0 + margin
    };
    let shadows = (0..part.faces.len()).filter(may_fall_in).map(|face| {
        let [min, max] = projection.shadow(part, face);
        Overhead { face, shadow: Bounds { min: min.push(0.0), max: max.push(0.0) }.grown(margin) }
    });
    shadows.filter(|over| over.shadow.min.xy() <= high && low <= over.shadow.max.xy()).collect()
}

/// The window's sides, the traces of walls, and the outlines of the faces that are not walls. None if a slanted
/// sweep would need too many.
pub(super) fn cast(
    scene: &Scene,
    projection: &Projection,
    window: &Profile,
    faces: impl Iterator<Item = usize> + Clone,
) -> Option<Shadow> {
    let (part, sweep) = (scene.part, &projection.sweep);
    let mut sides: Vec<Side> = faces.clone().filter_map(|face| projection.wall(face).cloned()).collect();
    let walls = sides.len();
    sides.extend(window.sides().cloned());
    let (mut rough, mut fences) = (Vec::new(), Vec::new());
    for index in faces.filter(|&face| projection.wall(face).is_none()) {
        let face = &part.faces[index];
        let edges = face.neighbours.iter().filter(|edge| edge.face >= index && projection.wall(edge.face).is_none());
        for Neighbour { edge, face: other, .. } in edges {
            let freeform = [index, *other].into_iter().filter(|&face| part.faces[face].region.surface.is_freeform());
            match (exact(edge, sweep, part.tolerance), sweep, freeform.collect::<Vec<_>>()) {
                (Some(side), ..) => sides.push(side),
                (None, Sweep::Along(frame), faces) if faces.is_empty() => enclose(edge, frame, &mut rough),
                (None, Sweep::Along(frame), faces) => {
                    let range = union(faces.iter().map(|&face| projection.range(face)));
                    let points: Vec<Vec2> =
                        (0..=FENCE_POINTS).map(|k| sweep.flatten(edge.at(k as f64 / FENCE_POINTS as f64))).collect();
                    let outlines = fence(edge, frame, part.tolerance).into_iter();
                    fences.extend(
                        outlines.map(|outline| Fence::new(outline, &points, &sides[..walls], range, part.tolerance)),
                    );
                }
                (None, Sweep::About(_), _) => {}
            }
        }
        if let (Role::Other, Sweep::Along(frame)) = (projection.role(index), sweep) {
            silhouette(face, frame, part.tolerance, &mut rough);
        } else if matches!(sweep, Sweep::About(axis) if scene.stock.is_bar_axis(axis, part.tolerance)) {
            rough.extend(ends_of_ring(face, sweep, window));
        }
    }
    for shape in scene.features().flat_map(|feature| &feature.shapes).filter(|shape| shape.clip.is_empty()) {
        let (own, frame) = (shape.sweep.frame(), sweep.frame());
        let alike = std::mem::discriminant(&shape.sweep) == std::mem::discriminant(sweep)
            && own.z.cross(&frame.z).norm() < small::EXACT;
        if alike && shape.is_closed() && frame.meridian(own.origin).x <= part.tolerance {
            let flatten = |p: Vec2| sweep.flatten(shape.sweep.point(p, 0.0));
            sides.extend(
                shape
                    .profile
                    .sides()
                    .filter(|side| side.is_line())
                    .map(|side| Side::Line { from: flatten(side.from()), to: flatten(side.to()) }),
            );
        } else if alike && matches!(sweep, Sweep::Along(_)) {
            sides.extend(
                shape.profile.sides().filter_map(|side| exact(&shape.sweep.lift(side, 0.0), sweep, part.tolerance)),
            );
        }
    }
    let [low, high] = window.corners();
    let matters = |side: &Side| {
        let [min, max] = side.corners();
        side.length() > 4.0 * part.tolerance
            && (0..2).all(|k| min[k] <= high[k] + part.tolerance && max[k] >= low[k] - part.tolerance)
    };
    rough.extend(fences.iter().flat_map(|fence| fence.outline.sides()).cloned());
    sides.retain(matters);
    rough.retain(matters);
    (rough.len() <= MAX_ROUGH || scene.stock.is_axis(sweep.frame().z))
        .then(|| Shadow { sides: [sides, rough].concat(), fences })
}

/// The levels between which a face that is not turned reaches the bar's own surface, as a lobe of a flange does.
/// No trace closes its ring off from the air beside it.
fn ends_of_ring(face: &PartFace, sweep: &Sweep, window: &Profile) -> Vec<Side> {
    let (axis, [_, outer]) = (sweep.frame(), window.corners());
    let radii = spread(face.outline().map(|p| axis.meridian(p).x));
    let Range { low, high } = Range::above(axis.origin.dot(&axis.z), face.region.span(axis.z));
    let line = |level: f64| Side::Line { from: Vec2::new(radii.low, level), to: Vec2::new(outer.x, level) };
    if radii.high > (1.0 - small::COARSE) * outer.x { vec![line(low), line(high)] } else { Vec::new() }
}

/// The shadow of an edge, where that is a line or an arc.
pub(super) fn exact(edge: &Segment, sweep: &Sweep, tolerance: f64) -> Option<Side> {
    let frame = sweep.frame();
    if let (Some((circle, radius)), Sweep::Along(_)) = (edge.curve.as_circle(), sweep)
        && circle.z.cross(&frame.z).norm() * radius <= tolerance
    {
        let (centre, sweep_angle) =
            (sweep.flatten(circle.origin), (edge.end - edge.start) * circle.z.dot(&frame.z).signum());
        let out = sweep.flatten(edge.at(0.0)) - centre;
        return Some(Side::Arc { centre, radius, start: out.y.atan2(out.x), sweep: sweep_angle });
    }
    let points: Vec<Vec2> = [0.0, 1.0, 0.5, 0.23, 0.81].map(|share| sweep.flatten(edge.at(share))).to_vec();
    let farthest = points.iter().map(|p| p - points[0]).max_by(|a, b| a.norm().total_cmp(&b.norm()))?;
    let Some(along) = farthest.try_normalize(tolerance) else {
        return Some(Side::Line { from: points[0], to: points[0] });
    };
    points.iter().all(|p| along.perp(&(p - points[0])).abs() <= tolerance).then_some(())?;
    let Range { low: from, high: to } = match sweep {
        Sweep::Along(_) => {
            let direction = frame.direction(along.push(0.0));
            Range::above(edge.at(0.0).dot(&direction), edge.span(direction))
        }
        Sweep::About(_) => spread(points.iter().map(|p| (p - points[0]).dot(&along))),
    };
    Some(Side::Line { from: points[0] + along * from, to: points[0] + along * to })
}

/// The side that an edge is, if it is level in an extrusion.
pub(super) fn level(edge: &Segment, sweep: &Sweep, tolerance: f64) -> Option<Side> {
    exact(edge, sweep, tolerance).or_else(|| {
        (Range::from(edge.span(sweep.frame().z)).length() <= 2.0 * tolerance).then_some(())?;
        let node = |t: f64| {
            let (point, derivative) = edge.curve.evaluate(t);
            Node { t, point, derivative: derivative.normalize() }
        };
        let mut spline = Spline::following(&edge.breaks(), &node, &|t| edge.curve.point(t), tolerance / 22.0);
        spline.closed = (edge.at(0.0) - edge.at(1.0)).norm() <= tolerance;
        spline.is_smooth().then(|| Side::spline(PlaneSpline::of(&spline, |p| sweep.flatten(p))))
    })
}

/// Thin triangles, of chords and tangents, that hold the shadow of a curve which is neither a line nor an arc.
fn enclose(edge: &Segment, frame: &Frame, sides: &mut Vec<Side>) {
    let flat = |t: f64| {
        let (p, tangent) = edge.curve.evaluate(t);
        (frame.local(p).xy(), frame.local_direction(tangent).xy())
    };
    let breaks = edge.breaks();
    let (mut from, mut leaving) = flat(breaks[0]);
    for (index, &t) in breaks.iter().enumerate().skip(1) {
        let (to, arriving) = flat(t);
        if leaving.angle(&arriving) < 0.6 && index + 1 < breaks.len() {
            continue;
        }
        sides.push(Side::Line { from, to });
        let (chord, reach) = (to - from, (to - from).perp(&arriving) / leaving.perp(&arriving));
        let apex = from + leaving * reach;
        if reach > 0.0
            && (apex - from).norm() < chord.norm()
            && chord.perp(&(apex - from)).abs() > small::SLIGHT * chord.norm_squared()
        {
            sides.extend([Side::Line { from, to: apex }, Side::Line { from: apex, to }]);
        }
        (from, leaving) = (to, arriving);
    }
}

/// Rectangles that hold the shadow of a curve, with a little room to spare.
fn fence(edge: &Segment, frame: &Frame, tolerance: f64) -> Vec<Profile> {
    let points: Vec<Vec2> = edge.points().into_iter().map(|p| frame.local(p).xy()).collect();
    let length: f64 = points.windows(2).map(|pair| (pair[1] - pair[0]).norm()).sum();
    let (slack, mut fences, mut first) = ((0.015 * length).max(50.0 * tolerance), Vec::new(), 0);
    while first + 1 < points.len() {
        let spans = |last: usize| {
            let along = (points[last] - points[first]).try_normalize(tolerance).unwrap_or(Vec2::x());
            (along, [along, left(along)].map(|axis| spread(points[first..=last].iter().map(|p| p.dot(&axis)))))
        };
        let slender = |&last: &usize| {
            let (_, [_, across]) = spans(last);
            across.length() <= 2.0 * slack
        };
        let last = (first + 2..points.len()).take_while(slender).last().unwrap_or(first + 1);
        let (along, [x, y]) = spans(last);
        let outline = rectangle(x.grown(slack), y.grown(slack));
        fences.push(outline.moved(along.y.atan2(along.x), Vec2::zeros()));
        first = last;
    }
    fences
}

/// Where a curved face turns away from the direction of view, or a polygon round it where that has no closed form.
fn silhouette(face: &PartFace, view: &Frame, tolerance: f64, sides: &mut Vec<Side>) {
    let (region, flat) = (&face.region, |p: Vec3| view.local(p).xy());
    let facing = spread(face.samples().iter().map(|sample| sample.normal.dot(&view.z)));
    if facing.low > 0.02 || facing.high < -0.02 || (facing.low * facing.high > 0.0 && region.surface.is_plane()) {
        return;
    }
    let mut ruling = |origin: Vec3, direction: Vec3, axis: Vec3| {
        let (low, high) = region.span(axis);
        let [start, end] = [low, high].map(|level| (level - origin.dot(&axis)) / direction.dot(&axis));
        let line = Segment { curve: Curve::Line { origin, direction }, start, end };
        if [0.1, 0.5, 0.9]
            .iter()
            .any(|&share| region.locate(line.at(share), tolerance) == refeature_geometry::Location::Inside)
        {
            sides.push(Side::Line { from: flat(line.at(0.0)), to: flat(line.at(1.0)) });
        }
    };
    match region.surface {
        Surface::Plane(_) => {}
        Surface::Cylinder { frame, radius } => {
            let out = frame.z.cross(&view.z).normalize() * radius;
            [out, -out].into_iter().for_each(|out| ruling(frame.origin + out, frame.z, frame.z));
        }
        Surface::Cone { frame, half_angle } => {
            let local = frame.local_direction(view.z);
            let (towards, aside) = (local.y.atan2(local.x), (half_angle.tan() * local.z / local.xy().norm()).acos());
            for angle in [towards + aside, towards - aside].into_iter().filter(|angle| angle.is_finite()) {
                ruling(frame.origin, frame.radial(angle) * half_angle.sin() + frame.z * half_angle.cos(), frame.z);
            }
        }
        _ if facing.low * facing.high > 0.0 => {}
        Surface::Sphere { frame, radius } => sides.push(Side::circle(flat(frame.origin), radius)),
        Surface::Torus { frame, major, minor } if frame.z.cross(&view.z).norm() * major <= tolerance => {
            sides.extend(
                [major + minor, major - minor]
                    .into_iter()
                    .filter(|&radius| radius > 0.0)
                    .map(|radius| Side::circle(flat(frame.origin), radius)),
            );
        }
        _ => {
            let spare = if region.surface.is_freeform() { 0.01 * region.bounds.diagonal() } else { 0.0 };
            let bound = |k: u8| {
                let out = view.radial(f64::from(k) * std::f64::consts::FRAC_PI_4);
                (view.local_direction(out).xy(), Range::above(view.origin.dot(&out), region.span(out)).high + spare)
            };
            let bounds: Vec<(Vec2, f64)> = (0..9).map(bound).collect();
            let corner = |pair: &[(Vec2, f64)]| {
                let [(a, a_level), (b, b_level)] = [pair[0], pair[1]];
                (left(a) * b_level - left(b) * a_level) / a.perp(&b)
            };
            sides.extend(Profile::polygon(&bounds.windows(2).map(corner).collect::<Vec<_>>()).sides().cloned());
        }
    }
}
