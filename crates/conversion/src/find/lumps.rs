//! Protrusions: for each lump of material that a view lacks, a prism that holds it and stands on what is there.
//! The prism may hold air too, such as the hole in a boss. Later stages cut that out.

use refeature_cellular::{CellFace, CellId, Nature};
use refeature_geometry::{BasicShape, Frame, Profile, Region, Side, Surface, Sweep, Vec2, Vec3, small};

use super::{Scene, shadow};
use crate::arrangement::Arrangement;
use crate::candidate::Candidate;
use crate::range::{Range, corners, union};

/// A level face that covers this share of a footprint is the top of one protrusion, and the foot of the next.
const DECK_SHARE: f64 = 0.3;

/// One less the cosine of the most that a level face may lean.
const LEVEL: f64 = small::EXACT / 10.0;

pub(super) fn find(scene: &Scene, found: &mut Vec<Candidate>) {
    let mut cells: Vec<CellId> = scene.targets.planes.keys().copied().collect();
    cells.sort_unstable();
    for cells in scene.model.components(cells) {
        let sides = cells.iter().flat_map(|&cell| &scene.model.cell(cell).boundary).copied();
        let sides = sides.filter(|side| !cells.contains(&scene.model.cell_of(side.partner()))).collect();
        found.extend(Lump { scene, sides }.prism().map(Candidate::new));
    }
}

struct Lump<'a> {
    scene: &'a Scene<'a>,
    sides: Vec<CellFace>,
}

/// A level side of a lump.
struct Flat<'a> {
    region: &'a Region,
    level: f64,
}

impl Lump<'_> {
    fn region(&self, side: &CellFace) -> &Region {
        &self.scene.model.face(side.face).region
    }

    /// The normal of a flat side, into the lump.
    fn inward(&self, side: &CellFace) -> Option<Vec3> {
        let Surface::Plane(frame) = self.region(side).surface else { return None };
        Some(if side.front { frame.z } else { -frame.z })
    }

    fn prism(&self) -> Option<BasicShape> {
        let (frame, tolerance) = (self.footing(), self.scene.part.tolerance);
        let span = |direction: Vec3| {
            Range::above(
                frame.origin.dot(&direction),
                union(self.sides.iter().map(|side| self.region(side).span(direction))),
            )
        };
        let (x, y, z) = (span(frame.x), span(frame.y), span(frame.z));
        let points = self.sides.iter().map(|side| self.region(side)).flat_map(|region| {
            region.boundary.iter().flat_map(|edge| edge.segment.points()).chain([region.inner_point()])
        });
        let points: Vec<Vec2> = points.map(|p| frame.local(p).xy()).collect();
        let [low, high] = corners(x, y);
        let circle = Profile::single(vec![Side::circle((low + high) / 2.0, (high - low).max() / 2.0)]);
        let is_square = ((high - low).x - (high - low).y).abs() <= 4.0 * tolerance;
        let holds_all = |profile: &Profile| points.iter().all(|&p| profile.depth(p) > -3.0 * tolerance);
        let profile = self.footprint(&frame).into_iter().chain(is_square.then_some(circle)).find(holds_all);
        let profile = profile.unwrap_or_else(|| Profile::rectangle(low, high));
        let top = self.deck(&frame, profile.area()).unwrap_or(z.high);
        let profile = profile.as_written();
        (top - z.low > 4.0 * tolerance).then(|| BasicShape::new(Sweep::Along(frame), profile, z.low, top))
    }

    /// A frame on the plane where the lump meets the most of the view's material, with z into the lump.
    fn footing(&self) -> Frame {
        let (model, stock) = (self.scene.model, &self.scene.stock.block.frame);
        // A thin fillet may touch it over a larger area than the face that it stands on.
        let weight = |side: &CellFace| {
            let under = model.cell_of(side.partner());
            let stands = model.nature(under, self.scene.views.own) == Nature::Additive && self.inward(side).is_some();
            stands.then(|| self.region(side).measure.area * model.cell(under).volume.cbrt())
        };
        let best =
            self.sides.iter().filter_map(|side| Some((side, weight(side)?))).max_by(|(_, a), (_, b)| a.total_cmp(b));
        let Some((origin, z)) = best.and_then(|(side, _)| Some((self.region(side).measure.anchor, self.inward(side)?)))
        else {
            return *stock;
        };
        let x = stock.axes().into_iter().find(|axis| axis.dot(&z).abs() < 0.7).unwrap_or(stock.x);
        Frame::new(origin, x, z)
    }

    /// The flat sides that face along a frame's z axis, or against it.
    fn level_sides(&self, frame: &Frame, sign: f64) -> impl Iterator<Item = Flat<'_>> {
        let facing =
            move |side: &&CellFace| self.inward(side).is_some_and(|normal| normal.dot(&frame.z) * sign > 1.0 - LEVEL);
        self.sides
            .iter()
            .filter(facing)
            .map(|side| self.region(side))
            .map(|region| Flat { region, level: frame.local(region.measure.anchor).z })
    }

    /// The outline of what stands on the plane, with any holes filled; none unless it is one loop.
    fn footprint(&self, frame: &Frame) -> Option<Profile> {
        let (sweep, tolerance) = (Sweep::Along(*frame), self.scene.part.tolerance);
        let feet: Vec<&Region> = self
            .level_sides(frame, 1.0)
            .filter(|foot| foot.level.abs() <= 2.0 * tolerance)
            .map(|foot| foot.region)
            .collect();
        let edges = feet.iter().flat_map(|foot| &foot.boundary);
        let sides: Vec<Side> = edges.filter_map(|edge| shadow::level(&edge.segment, &sweep, tolerance)).collect();
        let arrangement = Arrangement::new(&sides, tolerance)?;
        arrangement
            .outline(&(0..arrangement.zones.len()).collect::<Vec<_>>())
            .filter(|outline| outline.loops.len() == 1)
    }

    /// The lowest level at which a good part of the lump ends, unless it is only the floor of a pocket in it.
    fn deck(&self, frame: &Frame, footprint: f64) -> Option<f64> {
        let tolerance = self.scene.part.tolerance;
        let mut tops: Vec<Flat> = self.level_sides(frame, -1.0).filter(|top| top.level > 4.0 * tolerance).collect();
        tops.sort_by(|a, b| a.level.total_cmp(&b.level));
        let width = |regions: &mut dyn Iterator<Item = &Region>| {
            let spans: Vec<_> = regions.map(|region| [region.span(frame.x), region.span(frame.y)]).collect();
            [0, 1].map(|k| union(spans.iter().map(|span| span[k])).length()).iter().sum::<f64>()
        };
        let is_deck = |level: &&[Flat]| {
            let rises = |region: &&Region| {
                Range::above(frame.origin.dot(&frame.z), region.span(frame.z)).high > level[0].level + 4.0 * tolerance
            };
            level.iter().map(|top| top.region.measure.area).sum::<f64>() > DECK_SHARE * footprint
                && width(&mut self.sides.iter().map(|side| self.region(side)).filter(rises))
                    < width(&mut level.iter().map(|top| top.region))
        };
        tops.chunk_by(|a, b| b.level - a.level <= 4.0 * tolerance).find(is_deck).map(|level| level[0].level)
    }
}
