//! How far a profile can be extruded before it meets material.

use std::cell::Cell;

use refeature_geometry::{HalfSpace, Profile, Side, Vec2, left};

use crate::Part;
use crate::projection::Projection;
use crate::range::Range;

/// The part seen along one direction, ready to be asked about many profiles.
pub(super) struct Columns<'a> {
    part: &'a Part,
    projection: &'a Projection,
    /// The face that was last found beside a profile's walls. Profiles come in families, and it is beside the next too.
    obstacle: Cell<Option<usize>>,
}

/// A face that stops an extrusion, and where.
#[derive(Clone, Copy)]
pub(super) struct Limit {
    pub level: f64,
    pub face: usize,
}

fn overlap(a: &[Vec2; 2], b: &[Vec2; 2], margin: f64) -> bool {
    (0..2).all(|k| a[0][k] + margin < b[1][k] && b[0][k] + margin < a[1][k])
}

impl<'a> Columns<'a> {
    pub fn new(part: &'a Part, projection: &'a Projection) -> Self {
        Self { part, projection, obstacle: Cell::new(None) }
    }

    /// The nearest faces below and above `walls` that are inside a profile; none if one
    /// is beside the walls. Flats in its corners do not count, but are added to `clip`.
    pub fn limits(&self, profile: &Profile, walls: Range, clip: &mut Vec<HalfSpace>) -> Option<[Option<Limit>; 2]> {
        let (corners, tolerance) = (profile.corners(), self.part.tolerance);
        let mut limits: [Option<Limit>; 2] = [None, None];
        let probes = probes(profile, tolerance);
        let is_near = |&face: &usize| overlap(&self.projection.shadow(self.part, face), &corners, 3.0 * tolerance);
        let is_beside = |Range { low, high }| high > walls.low + 3.0 * tolerance && low < walls.high - 3.0 * tolerance;
        // Most profiles have a face beside their walls, so the faces that could be come first.
        let is_obstacle = |&face: &usize| {
            is_beside(self.projection.range(face))
                && is_near(&face)
                && is_beside(self.inside(face, profile, &corners, &probes, &is_beside))
                && self.part.corner_flat(face).is_none()
        };
        if let Some(face) = self.obstacle.get().into_iter().chain(0..self.part.faces.len()).find(is_obstacle) {
            self.obstacle.set(Some(face));
            return None;
        }
        for face in (0..self.part.faces.len()).filter(is_near) {
            let Range { low, high } = self.inside(face, profile, &corners, &probes, &|_| false);
            // Of faces that end at one level, a floor is the one that bounds the air there.
            let bias = if self.projection.is_floor(face) { 2.0 * tolerance } else { -2.0 * tolerance };
            if low > high {
                continue;
            } else if let Some(flat) =
                self.part.corner_flat(face).filter(|_| low <= walls.high + tolerance && high >= walls.low - tolerance)
            {
                clip.push(flat);
            } else if high <= walls.low + 3.0 * tolerance {
                limits[0] = limits[0].filter(|known| known.level >= high + bias).or(Some(Limit { level: high, face }));
            } else if low >= walls.high - 3.0 * tolerance {
                limits[1] = limits[1].filter(|known| known.level <= low - bias).or(Some(Limit { level: low, face }));
            } else {
                return None;
            }
        }
        Some(limits)
    }

    /// The levels at which a face is inside a profile; an empty range if it never is. It stops at any that are `enough`.
    fn inside(
        &self,
        index: usize,
        profile: &Profile,
        corners: &[Vec2; 2],
        probes: &[Vec2],
        enough: &dyn Fn(Range) -> bool,
    ) -> Range {
        let (face, frame, tolerance) = (&self.part.faces[index], self.projection.sweep.frame(), self.part.tolerance);
        let holds = |p: Vec2| overlap(&[p, p], corners, 0.0) && profile.holds(p, 3.0 * tolerance);
        let range = Cell::new(Range::EMPTY);
        let include = |level: f64| range.update(|range| Range::new(range.low.min(level), range.high.max(level)));
        if self.projection.wall(index).is_some_and(|trace| {
            profile.sides().any(|side| side.runs_with(trace, tolerance) && side.distance(trace.at(0.5)) <= tolerance)
        }) {
            return Range::EMPTY;
        }
        for edge in face.neighbours.iter().take_while(|_| !enough(range.get())) {
            if !edge.edge.is_line() {
                edge.points.iter().map(|p| frame.local(*p)).filter(|p| holds(p.xy())).for_each(|p| include(p.z));
                continue;
            }
            let (from, to) = (frame.local(edge.points[0]), frame.local(edge.points[1]));
            if !overlap(&[from.xy().inf(&to.xy()), from.xy().sup(&to.xy())], corners, 3.0 * tolerance) {
                continue;
            }
            let (line, mut shares) = (Side::Line { from: from.xy(), to: to.xy() }, vec![0.0, 1.0]);
            if line.length() > tolerance {
                shares.extend(profile.sides().flat_map(|side| line.meet(side, tolerance)).map(|p| line.share(p)));
                shares.sort_by(f64::total_cmp);
            }
            for pair in shares.windows(2).filter(|pair| holds(line.at((pair[0] + pair[1]) / 2.0))) {
                pair.iter().for_each(|share| include(from.z + (to.z - from.z) * share));
            }
        }
        if self.projection.wall(index).is_none() && !enough(range.get()) {
            let points = face.samples().iter().map(|sample| frame.local(sample.point));
            points.filter(|p| holds(p.xy())).for_each(|p| include(p.z));
            for probe in
                probes.iter().filter(|&&probe| overlap(&[probe, probe], &self.projection.shadow(self.part, index), 0.0))
            {
                let crossings = self.part.crossings(frame.point(probe.push(0.0)), frame.z, std::iter::once(index));
                crossings.iter().for_each(|crossing| include(crossing.distance));
            }
        }
        range.get()
    }
}

/// Points just inside the start of each side.
fn probes(profile: &Profile, tolerance: f64) -> Vec<Vec2> {
    let probe = |side: &Side| side.at(0.05) + left(side.tangent(0.05)) * (side.length() * 0.002).max(10.0 * tolerance);
    profile.sides().map(probe).filter(|p| profile.holds(*p, 4.0 * tolerance)).collect()
}
