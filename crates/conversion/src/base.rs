//! The base as a designer would draw it: the part without what stands on it, with its outline as its profile.

use std::sync::Arc;

use refeature_features::{Class, Feature, Kind, Outline};
use refeature_geometry::{BasicShape, Bounds, Frame, Sweep, Vec3};

use crate::envelope::Block;
use crate::range::{Range, union};
use crate::{Bend, Neighbour, Part, PartFace, value_of};

const TURNED_SHARE: f64 = 0.85;

/// A shape as an instance of the first class that it fits, in that class's own frame.
pub(crate) fn instance(classes: &[Arc<Class>], shape: &BasicShape, tolerance: f64) -> Option<Feature> {
    let profile = shape.profile.as_written();
    let (frame, along) = (shape.sweep.frame(), matches!(shape.sweep, Sweep::Along(_)));
    let of_class = |class: &Arc<Class>| {
        let mut sizes: Vec<(&str, f64)> = class.height.iter().map(|name| (name.as_str(), shape.travel)).collect();
        let Outline::Drawn(template) = &class.outline else {
            let size = |name: &str| value_of(&sizes, name);
            let shape = BasicShape { profile: profile.clone(), ..shape.clone() };
            return Some(class.feature(class.complete(&size, &|_| None)?, vec![shape]));
        };
        let [sides] = &profile.loops[..] else { return None };
        let fit = template.fits(sides, along, tolerance).into_iter().next()?;
        sizes.extend(template.sizes.iter().map(String::as_str).zip(fit.sizes));
        let origin = if along { frame.point(fit.shift.push(0.0)) } else { frame.origin + frame.z * fit.shift.y };
        let own =
            if fit.angle == 0.0 { frame.at(origin) } else { Frame::new(origin, frame.radial(fit.angle), frame.z) };
        class.instantiate(&sizes, own).ok()
    };
    classes.iter().filter(|class| class.kind == if along { Kind::Extrude } else { Kind::Revolve }).find_map(of_class)
}

/// The block that is left of one round the part, once each side is moved in to a face that things stand on.
pub(crate) fn core(part: &Part, Block { frame, size }: Block) -> Block {
    let spans =
        |face: &PartFace| frame.axes().map(|axis| Range::above(frame.origin.dot(&axis), face.region.span(axis)));
    let faces: Vec<(&PartFace, [Range; 3])> = part.faces.iter().map(|face| (face, spans(face))).collect();
    let mut block: [Range; 3] = [0, 1, 2].map(|axis| Range::new(0.0, size[axis]));
    loop {
        let sides = (0..3).flat_map(|axis| [(axis, 1.0), (axis, -1.0)]);
        let moves =
            sides.filter_map(|(axis, sign)| Some((axis, sign, deck(part, &faces, &frame, &block, (axis, sign))?)));
        // Rounded, so that rounding errors never break a tie.
        let Some((axis, sign, Deck { level, .. })) =
            moves.max_by_key(|(.., deck)| (deck.saved / size.product() * 1e6).round() as i64)
        else {
            break;
        };
        if sign > 0.0 { block[axis].high = level } else { block[axis].low = level }
    }
    let [low, high] = [block.map(|span| span.low), block.map(|span| span.high)].map(Vec3::from);
    // Longest edge first again, now that it is shorter.
    let (size, mut order) = (high - low, [0, 1, 2]);
    order.sort_by_key(|&axis| -(size[axis] / part.tolerance).round() as i64);
    let turned = Frame::new(frame.point((low + high) / 2.0), frame.axes()[order[0]], frame.axes()[order[2]]);
    let size = Vec3::from(order.map(|axis| size[axis]));
    Block { frame: turned.at(turned.point(-size / 2.0)), size }
}

/// Whether nearly all of a part is turned about an axis, so that it is drawn as a revolution.
pub(crate) fn is_turned(part: &Part, axis: &Frame) -> bool {
    let coaxial = |face: &&PartFace| {
        Sweep::About(*axis).carrier(&face.region.surface, &face.region.bounds, part.tolerance).is_some()
    };
    // Holes and pockets are cut afterwards, whatever the base is.
    let outer = || part.faces.iter().filter(|face| face.sign > 0.0 || face.region.surface.is_plane());
    let area = |face: &PartFace| face.region.measure.area;
    outer().filter(coaxial).map(area).sum::<f64>() > TURNED_SHARE * outer().map(area).sum::<f64>()
}

struct Deck {
    level: f64,
    /// The air that the block loses, with its side at that level.
    saved: f64,
}

/// Where one side of a block is best moved in to. The faces there must run out to three sides of the block or more,
/// and have little standing on them.
fn deck(
    part: &Part,
    faces: &[(&PartFace, [Range; 3])],
    frame: &Frame,
    block: &[Range; 3],
    (axis, sign): (usize, f64),
) -> Option<Deck> {
    let (up, margin) = (frame.axes()[axis] * sign, 4.0 * part.tolerance);
    let within = |spans: &[Range; 3]| {
        (0..3).all(|k| k == axis || spans[k].low < block[k].high - margin && spans[k].high > block[k].low + margin)
    };
    let height = |spans: &[Range; 3]| if sign > 0.0 { spans[axis].high } else { -spans[axis].low };
    let Range { low: bottom, high: top } =
        if sign > 0.0 { block[axis] } else { Range::new(-block[axis].high, -block[axis].low) };
    let facing = |face: &PartFace| face.region.measure.normal_sum.dot(&up) * face.sign;
    let mut upward: Vec<_> = faces.iter().filter(|(face, spans)| within(spans) && facing(face) > 0.0).collect();
    upward.sort_by(|(_, a), (_, b)| height(b).total_cmp(&height(a)));
    let (mut above, mut best) = (0.0, None::<Deck>);
    for level in upward.chunk_by(|(_, a), (_, b)| height(a) - height(b) <= margin) {
        let (_, highest) = level[0];
        let at = height(highest);
        let flat =
            || level.iter().filter(|(face, spans)| face.region.surface.is_plane() && spans[axis].length() <= margin);
        let area: f64 = flat().map(|(face, _)| facing(face)).sum();
        let reached = |k: usize| {
            // A chamfer or a round may lie between the face and the side.
            let (span, slack) = (union(flat().map(|(_, spans)| spans[k])), 0.1 * block[k].length());
            usize::from(span.low <= block[k].low + slack) + usize::from(span.high >= block[k].high - slack)
        };
        let allowed = match (0..3).filter(|&k| k != axis).map(reached).sum() {
            4usize => 3.0,
            3 => 0.5,
            _ => 0.0,
        };
        // The sill of a window is level and open too, but there is a lintel over it.
        let overhang = || -> f64 {
            let over = faces.iter().filter(|(_, spans)| within(spans) && height(spans) > at + margin);
            over.map(|(face, _)| (-facing(face)).max(0.0)).sum()
        };
        let saved = area * (top - at);
        if at < top - margin
            && at > bottom + margin
            && above < allowed * area
            && overhang() < 0.5 * area
            && !is_sunk(part, flat().map(|(face, _)| *face), up)
        {
            best = best.filter(|best| best.saved >= saved).or(Some(Deck { level: at * sign, saved }));
        }
        above += level.iter().map(|(face, _)| facing(face)).sum::<f64>();
    }
    best
}

/// Whether level faces have walls all round them, as the floor of a pocket has, and fall away only further in.
fn is_sunk<'a>(part: &Part, faces: impl Iterator<Item = &'a PartFace> + Clone, up: Vec3) -> bool {
    let falls = |edge: &&Neighbour| (part.faces[edge.face].samples()[0].point - edge.points[0]).dot(&up) < 0.0;
    let open = faces
        .clone()
        .flat_map(|face| &face.neighbours)
        .filter(|edge| edge.bend == Bend::Convex || edge.bend == Bend::Smooth && falls(edge));
    let open = Bounds::of(open.flat_map(|edge| edge.points.iter().copied()));
    open == Bounds::EMPTY || open.diagonal() < 0.9 * Bounds::of(faces.flat_map(PartFace::outline)).diagonal()
}
