//! The measures of an extrusion's walls that tell an outline, a gear or a channel from any other profile.

use std::f64::consts::{PI, TAU};

use refeature_geometry::{ShapeFace, Side, Vec2, left, small};

use super::Measures;
use crate::range::{Range, union};

/// With fewer, a shape that repeats round its middle is a polygon or a set of lugs.
const LEAST_TEETH: usize = 7;
/// The share of an outline's walls that must repeat. The rest may be a keyway, or a tooth that is missing.
const REPEATING: f64 = 0.8;
/// The cosine within which a wall faces straight out from the middle. A tooth's flank does not.
const OUTWARDS: f64 = 0.9;

impl Measures<'_> {
    fn walls(&self) -> impl Iterator<Item = &Side> {
        self.sides().filter_map(|(side, wall)| wall.then_some(side))
    }

    pub(super) fn of_outline(&self, name: &str) -> Option<f64> {
        let count = |n: usize| Some(n as f64);
        match name {
            "spline_walls" => count(self.walls().filter(|side| side.is_spline()).count()),
            "loose_sides" => count(self.sides().filter(|(side, wall)| !wall && !self.is_on_stock(side)).count()),
            "convex_corners" => count(self.corner_radii().count()),
            "outline_radius" => self.usual_corner().or_else(|| self.get("concave_radius")),
            "teeth" => count(self.teeth()?),
            "channel_width" => self.channel_width(),
            "oversize" => self.oversize(),
            "stock_flatness" => Some(self.stock.block.size.y / self.stock.block.size.z),
            _ => None,
        }
    }

    fn is_on_stock(&self, side: &Side) -> bool {
        let (p, tolerance) = (self.shape.sweep.point(side.at(0.37), self.shape.travel / 2.0), self.part.tolerance);
        match self.stock.bar {
            Some(bar) => (bar.axis.meridian(p).x - bar.radius).abs() <= 4.0 * tolerance,
            None => self.stock.is_on_side(p, tolerance),
        }
    }

    /// Those of the arcs that round the part's outer corners.
    fn corner_radii(&self) -> impl Iterator<Item = f64> {
        self.walls().filter(|side| (-PI + small::SLIGHT..0.0).contains(&side.sweep())).filter_map(Side::radius)
    }

    /// The radius that most outer corners have, and at least two; of equals, the least.
    fn usual_corner(&self) -> Option<f64> {
        let mut radii: Vec<f64> = self.corner_radii().collect();
        radii.sort_by(|a, b| b.total_cmp(a));
        let alike = radii.chunk_by(|a, b| a - b <= small::CLOSE * a).filter(|alike| alike.len() > 1);
        alike.max_by_key(|alike| alike.len()).map(|alike| alike[0]).filter(|_| self.teeth().is_none())
    }

    /// How often the walls repeat round their middle.
    fn teeth(&self) -> Option<usize> {
        let walls: Vec<&Side> = self.walls().collect();
        let on_bar = self.stock.bar.map(|bar| self.shape.sweep.flatten(bar.axis.origin));
        let middle = on_bar.unwrap_or_else(|| walls.iter().map(|wall| wall.at(0.5)).sum::<Vec2>() / walls.len() as f64);
        let is_flank = |wall: &&Side| left(wall.tangent(0.5)).dot(&(wall.at(0.5) - middle).normalize()) < OUTWARDS;
        let ends = |wall: &Side| Vec2::new((wall.from() - middle).norm(), (wall.to() - middle).norm());
        let is_like = |a: &Side, b: &Side| (ends(a) - ends(b)).norm() <= small::NEAR * ends(a).x;
        let flanks: Vec<&Side> = walls.iter().copied().filter(is_flank).collect();
        let mut sorted: Vec<Vec2> = walls.iter().map(|wall| ends(wall)).collect();
        sorted.sort_by(|a, b| a.x.total_cmp(&b.x));
        let repeats = |wall: &Side| {
            let (own, near) = (ends(wall), small::NEAR * ends(wall).x);
            let [from, to] = [-near, near].map(|by| sorted.partition_point(|other| other.x < own.x + by));
            sorted[from..to].iter().filter(|other| (*other - own).norm_squared() <= near * near).count()
        };
        let first = flanks.iter().take(4 * LEAST_TEETH).max_by_key(|wall| repeats(wall))?;
        let angle = |wall: &&Side| (wall.at(0.5) - middle).y.atan2((wall.at(0.5) - middle).x);
        let mut angles: Vec<f64> = walls.iter().filter(|wall| is_like(first, wall)).map(angle).collect();
        angles.sort_by(f64::total_cmp);
        let steps = || angles.windows(2).map(|pair| pair[1] - pair[0]);
        let places = (TAU / steps().reduce(f64::min)?).round();
        let is_even = steps().all(|step| (step * places / TAU - (step * places / TAU).round()).abs() < small::COARSE);
        let repeating = || walls.iter().filter(|wall| repeats(wall) as f64 >= REPEATING * places).count();
        (is_even && angles.len() >= LEAST_TEETH && repeating() as f64 >= REPEATING * walls.len() as f64)
            .then_some(places as usize)
    }

    /// The diameter of a cutter that touches both walls all along.
    fn channel_width(&self) -> Option<f64> {
        let profile = &self.shape.profile;
        let longest = self.walls().max_by(|a, b| a.length().total_cmp(&b.length()))?;
        let (from, across) = (longest.at(0.5), left(longest.tangent(0.5)));
        let ray = Side::Line { from, to: from + across * 2.0 * self.part.bounds.diagonal() };
        let hits = profile.sides().flat_map(|side| ray.meet(side, self.part.tolerance)).map(|p| (p - from).norm());
        let width = hits.filter(|&distance| distance > 10.0 * self.part.tolerance).reduce(f64::min)?;
        let is_cut = |side: &Side| {
            let (centre, inwards) = (side.at(0.5), left(side.tangent(0.5)));
            let (middle, beyond) = (centre + inwards * width / 2.0, centre + inwards * width * (1.0 + small::COARSE));
            let is_end = side.length() <= PI / 2.0 * width * (1.0 + small::SLIGHT);
            is_end || (profile.depth(middle) - width / 2.0).abs() <= small::SLIGHT * width && !profile.contains(beyond)
        };
        (profile.sides().all(is_cut) && profile.area() > 4.0 * width * width).then_some(width)
    }

    /// How many times as wide as the part's faces on it the widest straight wall is.
    fn oversize(&self) -> Option<f64> {
        let ratio = |(index, side): (usize, &Side)| {
            let along = self.shape.sweep.frame().direction(side.tangent(0.0).push(0.0));
            let faces = self.contact.pairs.iter().filter(|pair| pair.own == ShapeFace::Side(index) && side.is_line());
            let made: Range = union(faces.map(|pair| self.part.faces[pair.face].region.span(along)));
            (made.length() > 0.0).then(|| side.length() / made.length())
        };
        self.shape.profile.sides().enumerate().filter_map(ratio).reduce(f64::max)
    }
}
