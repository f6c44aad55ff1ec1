//! Finding the lines, grids and circles among like features.

use std::cmp::Reverse;
use std::f64::consts::TAU;

use nalgebra::{Rotation3, Unit};
use refeature_geometry::Vec3;
use rstar::RTree;
use rstar::primitives::GeomWithData;
use rustc_hash::FxHashSet;

use super::{Layout, Member, Pattern};
use crate::{parallel, rounded, square};

/// Steps are tried from each member to so many of the nearest others.
const NEIGHBOURS: usize = 12;
/// Fewer members than this lie on some circle with gaps by chance.
const LEAST_BROKEN: usize = 5;
/// A unit vector that no ordinary pattern is square to.
const SORTING: Vec3 = Vec3::new(0.447_213, 0.591_608, 0.670_820);

struct Search<'a> {
    members: &'a [Member],
    tree: RTree<GeomWithData<[f64; 3], usize>>,
    /// The members, by how far they are along `SORTING`. It finds one at a point many times as fast as the tree.
    sorted: Vec<(f64, usize)>,
    /// The axis of a round base.
    hub: Option<(Vec3, Vec3)>,
    tolerance: f64,
}

/// The largest patterns are taken first, so that no rectangle is picked out of a bolt circle.
pub(super) fn all(mut members: Vec<Member>, hub: Option<(Vec3, Vec3)>, tolerance: f64) -> Vec<Pattern> {
    let mut patterns = Vec::new();
    while members.len() > 2 {
        let points = members.iter().enumerate().map(|(index, member)| GeomWithData::new(member.centre.into(), index));
        let mut sorted: Vec<(f64, usize)> = members.iter().map(|member| member.centre.dot(&SORTING)).zip(0..).collect();
        sorted.sort_by(|(a, _), (b, _)| a.total_cmp(b));
        let search = Search { members: &members, tree: RTree::bulk_load(points.collect()), sorted, hub, tolerance };
        let (mut free, before) = (vec![true; members.len()], patterns.len());
        let candidates = search.candidates();
        // What is left of a spoilt pattern may beat the small ones, so those wait for the next round.
        let mut least = 0;
        for Pattern { layout, members: found } in candidates {
            let left = found.iter().filter(|&&member| free[member]).count();
            if found.len() < least {
                break;
            } else if left == found.len() {
                found.iter().for_each(|&member| free[member] = false);
                patterns.push(Pattern { layout, members: found.iter().map(|&member| members[member].index).collect() });
            } else {
                least = least.max(left);
            }
        }
        if patterns.len() == before {
            break;
        }
        members = members.into_iter().zip(free).filter_map(|(member, free)| free.then_some(member)).collect();
    }
    patterns
}

impl Search<'_> {
    /// Best first.
    fn candidates(&self) -> Vec<Pattern> {
        let (mut found, mut circled) = (Vec::new(), FxHashSet::default());
        let mut largest = vec![0; self.members.len()];
        for (start, member) in self.members.iter().enumerate() {
            let near = self.tree.nearest_neighbor_iter(&member.centre.into()).map(|point| point.data);
            let near = near.filter(|&other| self.step(start, other).norm() > 10.0 * self.tolerance);
            let mut near: Vec<usize> = near.take(NEIGHBOURS).collect();
            near.sort_unstable();
            // Lines and grids are followed from an end or a corner only.
            let begins = |&next: &usize| self.moved(start, -self.step(start, next)).is_none();
            let rows: Vec<Vec<usize>> =
                near.iter().filter(|next| begins(next)).map(|&next| self.row(start, self.step(start, next))).collect();
            let rows: Vec<&Vec<usize>> = rows.iter().filter(|row| row.len() > 1).collect();
            for (index, row) in rows.iter().enumerate() {
                let layout = Layout::Linear { pitch: self.step(start, row[1]).norm() };
                found.extend((row.len() > 2).then(|| Pattern { layout, members: row.to_vec() }));
                for column in &rows[..index] {
                    // Every member on the rim of a large grid starts diagonal ones, which it would spoil.
                    let could_win = row.len() * column.len() >= largest[start];
                    if let Some(grid) = could_win.then(|| self.grid(row, column)).flatten() {
                        grid.members.iter().for_each(|&it| largest[it] = largest[it].max(grid.members.len()));
                        found.push(grid);
                    }
                }
            }
            for (&before, &after) in near.iter().flat_map(|a| near.iter().filter(move |b| a < b).map(move |b| (a, b))) {
                if !circled.contains(&[before, start, after])
                    && let Some(circle) = self.circle([before, start, after])
                {
                    circled.extend(circle.members.windows(3).flat_map(|m| [[m[0], m[1], m[2]], [m[2], m[1], m[0]]]));
                    found.push(circle);
                }
                found.extend(self.broken_circle([before, start, after]));
            }
        }
        found.sort_by_cached_key(|pattern| (Reverse(pattern.members.len()), self.preference(pattern)));
        found
    }

    /// Four holes in a square are a grid, unless they go round the axis of a round part. Then the tighter wins.
    fn preference(&self, pattern: &Pattern) -> (u8, i64) {
        match pattern.layout {
            Layout::Circular { diameter, .. } => {
                (if self.is_on_hub(&pattern.members) { 0 } else { 2 }, rounded(diameter))
            }
            Layout::Grid { pitches, .. } => (1, rounded(pitches[0] + pitches[1])),
            Layout::Linear { pitch } => (3, rounded(pitch)),
        }
    }

    fn is_on_hub(&self, members: &[usize]) -> bool {
        self.hub.is_some_and(|(origin, axis)| {
            let radius = |member: usize| (self.members[member].centre - origin).cross(&axis).norm();
            let normal = self.step(members[0], members[1]).cross(&self.step(members[0], members[2])).normalize();
            parallel(normal, axis) && members.iter().all(|&m| (radius(m) - radius(members[0])).abs() <= self.tolerance)
        })
    }

    fn step(&self, from: usize, to: usize) -> Vec3 {
        self.members[to].centre - self.members[from].centre
    }

    /// The member that a turn and a move to `p` make of another.
    fn copy(&self, of: usize, p: Vec3, turn: impl Fn(Vec3) -> Vec3) -> Option<usize> {
        let (level, reach) = (p.dot(&SORTING), 2.0 * self.tolerance);
        let from = self.sorted[self.sorted.partition_point(|&(at, _)| at < level - reach)..].iter();
        let level_with = from.take_while(|&&(at, _)| at <= level + reach).map(|&(_, member)| member);
        let there = level_with.filter(|&other| (self.members[other].centre - p).norm() <= reach);
        there.filter(|&other| self.members[of].matches(&self.members[other], &turn, reach)).min()
    }

    fn moved(&self, member: usize, step: Vec3) -> Option<usize> {
        self.copy(member, self.members[member].centre + step, |offset| offset)
    }

    fn row(&self, start: usize, step: Vec3) -> Vec<usize> {
        std::iter::successors(Some(start), |&member| self.moved(member, step)).take(self.members.len()).collect()
    }

    /// The largest full rectangle in the corner that a row and a column make.
    fn grid(&self, row: &[usize], column: &[usize]) -> Option<Pattern> {
        let (row, column) = if row.len() >= column.len() { (row, column) } else { (column, row) };
        let (along, across) = (self.step(row[0], row[1]), self.step(column[0], column[1]));
        square(along.normalize(), across.normalize()).then_some(())?;
        let lines: Vec<Vec<usize>> = column.iter().map(|&start| self.row(start, along)).collect();
        let size = |rows: usize| (rows, lines[..rows].iter().map(Vec::len).min().unwrap_or(0));
        let sizes = (2..=lines.len()).map(size).filter(|&(_, columns)| columns > 1);
        let (rows, columns) = sizes.max_by_key(|(rows, columns)| rows * columns)?;
        let members = lines[..rows].iter().flat_map(|line| &line[..columns]).copied().collect();
        Some(Pattern { layout: Layout::Grid { columns, rows, pitches: [along.norm(), across.norm()] }, members })
    }

    /// The members on a bolt circle that has more than half of its holes, from three in a row.
    fn broken_circle(&self, [before, middle, after]: [usize; 3]) -> Option<Pattern> {
        let (a, b) = (self.step(middle, before), self.step(middle, after));
        ((a.norm() - b.norm()).abs() <= 2.0 * self.tolerance && !parallel(a.normalize(), b.normalize()))
            .then_some(())?;
        let (axis, places) = (Unit::new_normalize(b.cross(&a)), (TAU / (-a).angle(&b)).round());
        (places > LEAST_BROKEN as f64 && places < 2.0 * self.members.len() as f64).then_some(())?;
        let (angle, start) = (TAU / places, self.members[middle].centre);
        let radius = (a.norm() + b.norm()) / 4.0 / (angle / 2.0).sin();
        let centre = start + (a + b).normalize() * radius;
        let at = |place: usize| {
            let turn = Rotation3::from_axis_angle(&axis, angle * place as f64);
            self.copy(middle, centre + turn * (start - centre), |offset| turn * offset)
        };
        let mut ring: Vec<Option<usize>> = (0..places as usize).map(at).collect();
        let gap = ring.iter().position(Option::is_none)?;
        ring.rotate_left(gap);
        let members: Vec<usize> = ring.into_iter().flatten().collect();
        (members.len() >= LEAST_BROKEN && 2 * members.len() > places as usize)
            .then_some(Pattern { layout: Layout::Circular { diameter: 2.0 * radius, angle }, members })
    }

    /// The members at equal angles on the circle through three in a row: right round, or an arc of four or more.
    fn circle(&self, [before, middle, after]: [usize; 3]) -> Option<Pattern> {
        let (a, b) = (self.step(middle, before), self.step(middle, after));
        ((a.norm() - b.norm()).abs() <= 2.0 * self.tolerance && !parallel(a.normalize(), b.normalize()))
            .then_some(())?;
        let axis = Unit::new_normalize(b.cross(&a));
        let mut angle = (-a).angle(&b);
        // Each step is the last one turned, so the error in a centre found from three points does not build up.
        let follow = |mut members: Vec<usize>, angle: f64| {
            let turn = Rotation3::from_axis_angle(&axis, angle);
            while let [.., previous, last] = members[..]
                && let Some(next) =
                    self.copy(last, self.members[last].centre + turn * self.step(previous, last), |v| turn * v)
                && !members.contains(&next)
            {
                members.push(next);
            }
            members
        };
        let mut members = follow(vec![before, middle], angle);
        (members.len() > 2).then_some(())?;
        members.reverse();
        let members = follow(members, -angle);
        let count = members.len() as f64;
        let gap = self.step(members[0], members[members.len() - 1]).norm();
        let closed = (TAU / angle - count).abs() < 0.25 && (gap - a.norm()).abs() <= 4.0 * self.tolerance;
        if closed {
            angle = TAU / count;
        }
        let chord = members.windows(2).map(|pair| self.step(pair[0], pair[1]).norm()).sum::<f64>() / (count - 1.0);
        let layout = Layout::Circular { diameter: chord / (angle / 2.0).sin(), angle };
        // An arc that passes its own start is a star, not a pattern.
        (closed || (members.len() > 3 && angle * count < TAU)).then_some(Pattern { layout, members })
    }
}
