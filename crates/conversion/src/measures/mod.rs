//! What classes and strategies can ask about a shape and its place in the part. docs/classes.md defines each.

mod bore;
mod outline;

use refeature_geometry::{BasicShape, ShapeFace, Side, Sweep, Vec2, Vec3, left, small};
use rustc_hash::FxHashSet;

use crate::candidate::Contact;
use crate::range::Range;
use crate::strips::Strips;
use crate::{Bend, Neighbour, Part, PartFace, Stock};

pub const MEASURES: &[&str] = &[
    // Of any shape
    "faces",
    "whole",
    "finishes",
    "hidden",
    "loose_ends",
    "only_edges",
    "within_stock",
    "walls",
    "curved_walls",
    "open_sides",
    "openings",
    "islands",
    "concave_radius",
    // Of extrusions
    "reachable",
    "floors",
    "lopsided",
    "flush",
    "along_bar",
    "upright",
    "profile_length",
    "profile_width",
    "opening_width",
    "opening_depth",
    "floor_blend_radius",
    "draft_angle",
    "slope_angle",
    "spline_walls",
    "loose_sides",
    "convex_corners",
    "outline_radius",
    "teeth",
    "channel_width",
    "oversize",
    "stock_flatness",
    // Of shapes in pieces
    "pieces",
    "different_pieces",
    "piece_size",
    "stroke_width",
    // Of revolutions
    "on_bar_axis",
    "inner_diameter",
    "outer_diameter",
    "axial_length",
    // Of bores
    "coverage",
    "open_ends",
    "undercuts",
    "bore_diameter",
    "bore_depth",
    "bore_tip_angle",
    "step_diameter",
    "step_depth",
    "cone_diameter",
    "cone_angle",
    "diameters",
    "shaped_walls",
    "deburr_width",
    // Of chains
    "links",
    "chain_length",
    "round_radius",
    "fillet_radius",
    "chamfer_width",
    "chamfer_depth",
    // Of bounded volumes
    "thickness",
    "extent",
    "break_size",
    "thread_pitch",
    "thread_lead",
    "thread_hand",
    "thread_inside",
    "plain_share",
    "sculpted_share",
    "reachable_share",
];

pub(crate) struct Measures<'a> {
    pub part: &'a Part,
    pub stock: &'a Stock,
    pub strips: &'a Strips,
    pub shape: &'a BasicShape,
    pub contact: &'a Contact,
}

impl Measures<'_> {
    /// The sides that sweep a face, each with whether a face of the part lies there.
    fn sides(&self) -> impl Iterator<Item = (&Side, bool)> {
        let sides = self.shape.profile.sides().enumerate();
        let sides = sides.filter(|(_, side)| !self.shape.is_on_axis(side, self.part.tolerance));
        sides.map(|(index, side)| (side, self.contact.touches(ShapeFace::Side(index))))
    }

    pub fn get(&self, name: &str) -> Option<f64> {
        let (profile, frame) = (&self.shape.profile, self.shape.sweep.frame());
        let count = |n: usize| Some(n as f64);
        let width = |direction: Vec2| Some(Range::from(profile.span(direction)).length());
        let walls = || self.sides().filter_map(|(side, wall)| wall.then_some(side));
        let open_sides = || self.sides().filter_map(|(side, wall)| (!wall).then_some(side));
        match name {
            "whole" => Some(f64::from(self.contact.beyond.iter().all(|&(face, p)| self.is_end_of_break(face, p)))),
            "floors" => {
                count([ShapeFace::Start, ShapeFace::End].into_iter().filter(|&end| self.contact.touches(end)).count())
            }
            "lopsided" => Some(0.0),
            "within_stock" => Some(f64::from(self.stock.spans(self.shape, self.part.tolerance))),
            "loose_ends" => count(self.loose_ends()),
            "only_edges" => {
                Some(f64::from(self.contact.pairs.iter().all(|pair| self.strips.is_plain_break(self.part, pair.face))))
            }
            "walls" => count(walls().count()),
            "curved_walls" => {
                count(self.contact.walls().filter(|&wall| !self.part.faces[wall].region.surface.is_plane()).count())
            }
            "open_sides" => count(open_sides().count()),
            "openings" => count(self.openings()),
            "islands" => {
                let area = |sides: &Vec<Side>| sides.iter().map(|side| side.area_from(sides[0].from())).sum::<f64>();
                count(profile.loops.iter().filter(|sides| area(sides) < 0.0).count())
            }
            "concave_radius" => {
                walls().filter(|side| side.sweep() > 0.0).filter_map(Side::radius).min_by(f64::total_cmp)
            }
            "along_bar" => {
                let along = |side: &Side| {
                    self.stock.bar.is_some_and(|bar| {
                        frame.direction(side.tangent(0.0).push(0.0)).cross(&bar.axis.z).norm() < small::CLOSE
                    })
                };
                Some(f64::from(profile.sides().any(|side| side.is_line() && along(side))))
            }
            "profile_length" | "profile_width" | "inner_diameter" | "outer_diameter" | "axial_length" => {
                refeature_features::measure(self.shape, name)
            }
            "upright" => Some(f64::from(frame.z.cross(&self.stock.block.frame.z).norm() < small::CLOSE)),
            "opening_width" => width(open_sides().next()?.tangent(0.5)),
            "opening_depth" => width(left(open_sides().next()?.tangent(0.5))),
            _ if matches!(self.shape.sweep, Sweep::Along(_)) => self.of_outline(name),
            "on_bar_axis" => Some(f64::from(self.stock.is_bar_axis(frame, self.part.tolerance))),
            _ => self.of_bore(name),
        }
    }

    /// Whether a point of a face is only there because a chamfer or a round runs into the face, and ends on it.
    fn is_end_of_break(&self, face: usize, p: Vec3) -> bool {
        let part = self.part;
        let near = |edge: &&Neighbour| {
            let bounds = part.faces[edge.face].region.bounds;
            edge.bend == Bend::Concave && bounds.reaches(p, edge.edge.length())
        };
        part.faces[face].neighbours.iter().filter(near).any(|edge| {
            let strip = self.strips.get(part, edge.face).filter(|_| self.strips.is_plain_break(part, edge.face));
            strip.and_then(|strip| strip.shape(part)).is_some_and(|shape| shape.holds(p, -3.0 * part.tolerance))
        })
    }

    /// The edges on the shape at which one of its faces runs on, round an inside corner, into a face that is not its.
    /// Features that cross meet in convex edges, so these show that the shape is only a piece of some feature.
    fn loose_ends(&self) -> usize {
        let (part, probe) = (self.part, self.shape.probe(self.part.tolerance));
        let own: FxHashSet<usize> = self.contact.pairs.iter().map(|pair| pair.face).collect();
        let hollow =
            |face: &PartFace| face.sign < 0.0 && !face.region.surface.is_plane() && !face.region.surface.is_freeform();
        let faces = self.contact.pairs.iter().map(|pair| &part.faces[pair.face]);
        let edges = faces.flat_map(|face| face.neighbours.iter().map(move |edge| (face, edge)));
        let loose = edges.filter(|(face, edge)| {
            let (other, p) = (&part.faces[edge.face], edge.edge.at(0.5));
            // A round on the mouth is tangent too, but it curves away.
            let across = || {
                let (_, along) = edge.edge.curve.evaluate(edge.edge.parameter(0.5));
                face.normal(p).cross(&along).normalize()
            };
            let bends =
                |face: &PartFace| face.region.surface.curvature(p, across()) * face.sign * face.region.half_width();
            let inside = match edge.bend {
                Bend::Smooth => {
                    (hollow(face) || hollow(other))
                        && bends(face).min(bends(other)) < -small::SLIGHT
                        && bends(other) < small::SLIGHT
                }
                bend => bend == Bend::Concave,
            };
            inside && !own.contains(&edge.face) && probe.holds(p, -3.0 * part.tolerance)
        });
        loose.count()
    }

    /// The number of runs of sides that no face of the part lies on.
    fn openings(&self) -> usize {
        let mut first = 0;
        let runs = |sides: &Vec<Side>| {
            let open = |k: usize| {
                !self.contact.touches(ShapeFace::Side(first + k))
                    && !self.shape.is_on_axis(&sides[k], self.part.tolerance)
            };
            let starts = (0..sides.len()).filter(|&k| open(k) && !open((k + sides.len() - 1) % sides.len())).count();
            let runs = starts.max(usize::from(open(0)));
            first += sides.len();
            runs
        };
        self.shape.profile.loops.iter().map(runs).sum()
    }
}
