//! Profiles: closed loops of lines, arcs and splines, filled even-odd.

use std::f64::consts::{PI, TAU};

use crate::bands::Bands;
use crate::side::corners;
use crate::{Bounds, GeometryError, Index, Side, Vec2, joint_span, small};

/// A generic direction, so that a ray along it is not aligned with the profile's corners.
pub(crate) const RAY: Vec2 = Vec2::new(0.798_635_510_047_292_8, 0.601_815_023_152_048_3);

/// With more sides than this, it pays to sort them before each is tested against the others.
const FEW_SIDES: usize = 48;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Profile {
    pub loops: Vec<Vec<Side>>,
}

/// Whether the ray from the origin crosses a chord.
#[inline]
fn crosses(from: Vec2, to: Vec2) -> bool {
    let leaves = RAY.perp(&from) > 0.0;
    leaves != (RAY.perp(&to) > 0.0) && (from.perp(&to) > 0.0) != leaves
}

/// Whether a ray from `p` crosses the sides an odd number of times.
pub(crate) fn encloses<'a>(sides: impl Iterator<Item = &'a Side>, p: Vec2) -> bool {
    let mut inside = false;
    for side in sides {
        if let Side::Spline { curve, start, end } = side {
            // With a corner at the foot of `p`, chords leave it on the same side as the curve does.
            let segment = curve.between(*start, *end);
            let (mut breaks, foot) = (segment.breaks(), segment.project(p.push(0.0)));
            breaks.insert(breaks.partition_point(|&t| t < foot), foot);
            let mut corners: Vec<Vec2> = breaks.into_iter().map(|t| curve.point(t) - p).collect();
            corners.extend(side.is_closed().then_some(corners[0]));
            inside ^= corners.windows(2).filter(|pair| crosses(pair[0], pair[1])).count() % 2 == 1;
            continue;
        }
        // An arc whose whole circle is off the ray costs no sines.
        let is_off = |to: Vec2, radius: f64| RAY.perp(&to).abs().max(-RAY.dot(&to)) > 1.001 * radius;
        if matches!(side, Side::Arc { centre, radius, .. } if is_off(centre - p, *radius)) {
            continue;
        }
        let (from, to) = (side.from() - p, side.to() - p);
        let (closed, turn) = (side.is_closed(), from.perp(&to));
        inside ^= !closed && crosses(from, to);
        if let Side::Arc { centre, radius, sweep, .. } = *side {
            inside ^= (p - centre).norm() < radius && (closed || (turn > 0.0) != (sweep > 0.0));
        }
    }
    inside
}

fn area(sides: &[Side]) -> f64 {
    sides.iter().map(|side| side.area_from(sides[0].from())).sum()
}

impl Profile {
    pub fn single(sides: Vec<Side>) -> Self {
        Self { loops: vec![sides] }
    }

    pub fn polygon(corners: &[Vec2]) -> Self {
        let side = |i: usize| Side::Line { from: corners[i], to: corners[(i + 1) % corners.len()] };
        Self::single((0..corners.len()).map(side).collect())
    }

    pub fn rectangle(min: Vec2, max: Vec2) -> Self {
        Self::polygon(&[min, Vec2::new(max.x, min.y), max, Vec2::new(min.x, max.y)])
    }

    /// From loops of `[a, b, bulge]` vertices.
    pub fn from_vertices(loops: &[Vec<[f64; 3]>]) -> Self {
        let sides = |vertices: &Vec<[f64; 3]>| {
            let pairs = vertices.iter().zip(vertices.iter().cycle().skip(1));
            pairs.map(|(a, b)| Side::bulged(Vec2::new(a[0], a[1]), Vec2::new(b[0], b[1]), a[2])).collect()
        };
        Self { loops: loops.iter().map(sides).collect() }
    }

    /// The same loops, with each arc of much more than half a turn halved to keep it precise, and each closed spline.
    pub fn halved(&self) -> Self {
        let halves = |side: &Side| match side.is_closed() || !side.is_spline() && side.sweep().abs() > 1.2 * PI {
            true => vec![side.part(0.0, 0.5), side.part(0.5, 1.0)],
            false => vec![side.clone()],
        };
        Self { loops: self.loops.iter().map(|sides| sides.iter().flat_map(halves).collect()).collect() }
    }

    /// As loops of `[a, b, bulge]` vertices, one for each side of [`Self::halved`]. A spline has no bulge.
    pub fn to_vertices(&self) -> Vec<Vec<[f64; 3]>> {
        let vertex = |side: &Side| {
            let sweep = if side.is_spline() { 0.0 } else { side.sweep() };
            let bulge = if (sweep.abs() - PI).abs() < small::ROUNDING { sweep.signum() } else { (sweep / 4.0).tan() };
            side.from().push(bulge).into()
        };
        self.halved().loops.iter().map(|sides| sides.iter().map(vertex).collect()).collect()
    }

    /// What a document that holds it is read as.
    pub fn as_written(&self) -> Self {
        let mut written = Self::from_vertices(&self.to_vertices());
        let pairs = written.loops.iter_mut().flatten().zip(self.halved().loops.into_iter().flatten());
        pairs.filter(|(_, own)| own.is_spline()).for_each(|(chord, own)| *chord = own);
        written
    }

    pub fn has_splines(&self) -> bool {
        self.sides().any(Side::is_spline)
    }

    pub fn sides(&self) -> impl Iterator<Item = &Side> {
        self.loops.iter().flatten()
    }

    pub fn contains(&self, p: Vec2) -> bool {
        encloses(self.sides(), p)
    }

    /// Whether `p` is inside by more than a margin.
    pub fn holds(&self, p: Vec2, margin: f64) -> bool {
        self.contains(p) && !self.sides().any(|side| side.is_within(p, margin))
    }

    /// The distance from the nearest side: positive inside, negative outside.
    pub fn depth(&self, p: Vec2) -> f64 {
        let distance = self.sides().map(|side| side.distance(p)).fold(f64::INFINITY, f64::min);
        if self.contains(p) { distance } else { -distance }
    }

    /// The area, of a profile whose sides have the inside on their left.
    pub fn area(&self) -> f64 {
        self.loops.iter().map(|sides| area(sides)).sum()
    }

    pub fn span(&self, direction: Vec2) -> (f64, f64) {
        joint_span(self.sides().map(|side| side.span(direction)))
    }

    pub fn corners(&self) -> [Vec2; 2] {
        corners(|axis| self.span(axis))
    }

    /// The same profile turned by `angle` about the origin, then moved by `shift`.
    pub fn moved(&self, angle: f64, shift: Vec2) -> Self {
        let turn = nalgebra::Rotation2::new(angle);
        let side = |side: &Side| side.moved(false, turn, shift);
        Self { loops: self.loops.iter().map(|sides| sides.iter().map(side).collect()).collect() }
    }

    /// The loops with the inside on their left and a vertex wherever sides touch, each side with its index here.
    pub(crate) fn oriented(&self, tolerance: f64) -> Result<Vec<Vec<(usize, Side)>>, GeometryError> {
        let mut index = 0..;
        let mut loops: Vec<Vec<(usize, Side)>> = Vec::new();
        for sides in &self.loops {
            let numbered = sides.iter().zip(&mut index).map(|(side, i)| (i, side.clone()));
            let mut kept: Vec<_> = numbered.filter(|(_, side)| side.length() > 2.0 * tolerance).collect();
            let Some((first, side)) = kept.first().cloned() else { continue };
            if let Side::Arc { centre, radius, start, sweep } = side
                && kept.iter().all(|(_, other)| other.runs_with(&side, tolerance))
            {
                kept = vec![(first, Side::Arc { centre, radius, start, sweep: TAU.copysign(sweep) })];
            }
            loops.push(kept);
        }
        let mut loops = split_at_touches(&loops, tolerance);
        let all: Vec<Side> = loops.iter().flatten().map(|(_, side)| side.clone()).collect();
        let spans =
            all.iter().map(|side| side.span(crate::left(RAY))).map(|(from, to)| (from - tolerance, to + tolerance));
        let bands = (all.len() > FEW_SIDES).then(|| Bands::new(&Vec::from_iter(spans)));
        let is_inside = |p: Vec2| match &bands {
            Some(bands) => encloses(bands.at(RAY.perp(&p)).iter().map(|&place| &all[place as usize]), p),
            None => encloses(all.iter(), p),
        };
        for sides in &mut loops {
            let fills_left = |(_, side): &(usize, Side)| {
                let (middle, step) = (side.at(0.47), crate::left(side.tangent(0.47)) * tolerance / 2.0);
                let inside = is_inside(middle + step);
                (inside != is_inside(middle - step)).then_some(inside)
            };
            let first = fills_left(&sides[0]);
            if let Some((_, odd)) = sides.iter().find(|side| first.is_none() || fills_left(side) != first) {
                return Err(GeometryError::ProfileCrosses(odd.from()));
            }
            if first == Some(false) {
                *sides = sides.iter().rev().map(|(i, side)| (*i, side.reversed())).collect();
            }
        }
        if loops.is_empty() { Err(GeometryError::Shape("its profile encloses nothing")) } else { Ok(loops) }
    }
}

fn split_at_touches(loops: &[Vec<(usize, Side)>], tolerance: f64) -> Vec<Vec<(usize, Side)>> {
    let bounds = |side: &Side| Bounds::of(side.corners().map(|corner| corner.push(0.0)));
    let all: Vec<(usize, &Side, Bounds)> = loops.iter().flatten().map(|(i, side)| (*i, side, bounds(side))).collect();
    let boxes = Index::default();
    let split = |&(index, ref side): &(usize, Side)| {
        let own = bounds(side).grown(tolerance);
        let near = boxes.select(&all, |(.., bounds)| bounds, |bounds| bounds.overlaps(&own)).map(|place| &all[place]);
        let mut shares = vec![0.0, 1.0];
        for (_, other, _) in near.filter(|(i, ..)| *i != index) {
            for p in side.meet(other, tolerance).chain([other.from()]).filter(|p| side.distance(*p) <= tolerance) {
                // Near a shared vertex, a tangent pair meets again within the tolerance.
                let same = |known: &f64| {
                    let between = side.at((known + side.share(p)) / 2.0);
                    other.distance(side.at(*known)) <= 2.0 * tolerance && other.distance(between) <= 2.0 * tolerance
                };
                if !shares.iter().any(same) {
                    shares.push(side.share(p));
                }
            }
        }
        shares.sort_by(f64::total_cmp);
        if shares.len() == 2
            && side.is_closed()
            && all.iter().any(|(i, other, _)| *i != index && other.distance(side.from()) <= tolerance)
        {
            shares.insert(1, 0.5);
        }
        (1..shares.len()).map(|k| (index, side.part(shares[k - 1], shares[k]))).collect::<Vec<_>>()
    };
    loops.iter().map(|sides| sides.iter().flat_map(split).collect()).collect()
}
