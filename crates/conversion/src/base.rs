//! The base as a designer would draw it: the part without what stands on it, with its outline as its profile.

use std::f64::consts::TAU;
use std::sync::Arc;

use refeature_features::{Class, Feature, Kind, Outline};
use refeature_geometry::{BasicShape, Bounds, Frame, Profile, Side, Sweep, Vec2, Vec3};

use crate::arrangement::Arrangement;
use crate::projection::{Range, union};
use crate::{Bend, Neighbour, Part, PartFace, Stock};

/// An outline is worth drawing if it keeps less than this share of the outline of the block or the bar round it.
const PLAIN_SHARE: f64 = 0.7;

const TURNED_SHARE: f64 = 0.85;

/// A shape as an instance of the first class that it fits, in that class's own frame.
pub(crate) fn instance(classes: &[Arc<Class>], shape: &BasicShape, tolerance: f64) -> Option<Feature> {
    let profile = Profile::from_vertices(&shape.profile.to_vertices());
    let (frame, along) = (shape.sweep.frame(), matches!(shape.sweep, Sweep::Along(_)));
    let of_class = |class: &Arc<Class>| {
        let mut sizes: Vec<(&str, f64)> = class.height.iter().map(|name| (name.as_str(), shape.travel)).collect();
        let Outline::Drawn(template) = &class.outline else {
            let size = |name: &str| sizes.iter().find(|size| size.0 == name).map(|size| size.1);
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
pub(crate) fn core(part: &Part, frame: Frame, size: Vec3) -> (Frame, Vec3) {
    let spans = |face: &PartFace| {
        frame.axes().map(|axis| {
            Some(face.region.span(axis))
                .map_or((0.0, 0.0), |(low, high)| (low - frame.origin.dot(&axis), high - frame.origin.dot(&axis)))
        })
    };
    let faces: Vec<(&PartFace, [Range; 3])> = part.faces.iter().map(|face| (face, spans(face))).collect();
    let mut block: [Range; 3] = [0, 1, 2].map(|axis| (0.0, size[axis]));
    loop {
        let sides = (0..3).flat_map(|axis| [(axis, 1.0), (axis, -1.0)]);
        let moves =
            sides.filter_map(|(axis, sign)| Some((axis, sign, deck(part, &faces, &frame, &block, (axis, sign))?)));
        // Rounded, so that rounding errors never break a tie.
        let Some((axis, sign, (level, _))) =
            moves.max_by_key(|found| (found.2.1 / size.product() * 1e6).round() as i64)
        else {
            break;
        };
        if sign > 0.0 { block[axis].1 = level } else { block[axis].0 = level }
    }
    let [low, high] = [block.map(|span| span.0), block.map(|span| span.1)].map(Vec3::from);
    // Longest edge first again, now that it is shorter.
    let (size, mut order) = (high - low, [0, 1, 2]);
    order.sort_by_key(|&axis| -(size[axis] / part.tolerance).round() as i64);
    let turned = Frame::new(frame.point((low + high) / 2.0), frame.axes()[order[0]], frame.axes()[order[2]]);
    let size = Vec3::from(order.map(|axis| size[axis]));
    (turned.at(turned.point(-size / 2.0)), size)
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

/// The level that one side of a block is best moved in to, and the air that this saves. The faces there must run
/// out to three sides of the block or more, and have little standing on them.
fn deck(
    part: &Part,
    faces: &[(&PartFace, [Range; 3])],
    frame: &Frame,
    block: &[Range; 3],
    (axis, sign): (usize, f64),
) -> Option<(f64, f64)> {
    let (up, margin) = (frame.axes()[axis] * sign, 4.0 * part.tolerance);
    let within = |spans: &[Range; 3]| {
        (0..3).all(|k| k == axis || spans[k].0 < block[k].1 - margin && spans[k].1 > block[k].0 + margin)
    };
    let height = |spans: &[Range; 3]| if sign > 0.0 { spans[axis].1 } else { -spans[axis].0 };
    let (bottom, top) = if sign > 0.0 { block[axis] } else { (-block[axis].1, -block[axis].0) };
    let facing = |face: &PartFace| face.region.measure.normal_sum.dot(&up) * face.sign;
    let mut upward: Vec<_> = faces.iter().filter(|(face, spans)| within(spans) && facing(face) > 0.0).collect();
    upward.sort_by(|a, b| height(&b.1).total_cmp(&height(&a.1)));
    let (mut above, mut best) = (0.0, None::<(f64, f64)>);
    for level in upward.chunk_by(|a, b| height(&a.1) - height(&b.1) <= margin) {
        let at = height(&level[0].1);
        let flat = || {
            level
                .iter()
                .filter(|(face, spans)| face.region.surface.is_plane() && spans[axis].1 - spans[axis].0 <= margin)
        };
        let area: f64 = flat().map(|(face, _)| facing(face)).sum();
        let reached = |k: usize| {
            // A chamfer or a round may lie between the face and the side.
            let (span, slack) = (union(flat().map(|face| face.1[k])), 0.1 * (block[k].1 - block[k].0));
            usize::from(span.0 <= block[k].0 + slack) + usize::from(span.1 >= block[k].1 - slack)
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
            && !is_sunk(part, flat().map(|face| face.0), up)
        {
            best = best.filter(|best| best.1 >= saved).or(Some((at * sign, saved)));
        }
        above += level.iter().map(|(face, _)| facing(face)).sum::<f64>();
    }
    best
}

/// Whether level faces have walls all round them, as the floor of a pocket has, and fall away only further in.
fn is_sunk<'a>(part: &Part, faces: impl Iterator<Item = &'a PartFace> + Clone, up: Vec3) -> bool {
    let falls = |edge: &&Neighbour| (part.faces[edge.face].samples()[0].0 - edge.points[0]).dot(&up) < 0.0;
    let open = faces
        .clone()
        .flat_map(|face| &face.neighbours)
        .filter(|edge| edge.bend == Bend::Convex || edge.bend == Bend::Smooth && falls(edge));
    let open = Bounds::of(open.flat_map(|edge| edge.points.iter().copied()));
    open == Bounds::EMPTY || open.diagonal() < 0.9 * Bounds::of(faces.flat_map(PartFace::outline)).diagonal()
}

/// What is left of a plain base when some cuts that share one sweep go right through it or round it; none if that
/// is nearly the plain shape still, or is in pieces.
pub(crate) fn outlined(stock: &Stock, cuts: &[&BasicShape], tolerance: f64) -> Option<BasicShape> {
    let (sweep, frame) = (cuts.first()?.sweep, *cuts.first()?.sweep.frame());
    let span = |direction: Vec3| {
        Some(stock.core_span(direction))
            .map_or((0.0, 0.0), |(low, high)| (low - frame.origin.dot(&direction), high - frame.origin.dot(&direction)))
    };
    let rectangle = |x: Range, y: Range| Profile::rectangle(Vec2::new(x.0, y.0), Vec2::new(x.1, y.1));
    let (plain, travel) = match (sweep, stock.bar) {
        (Sweep::About(_), Some((_, radius))) => (rectangle((0.0, radius), span(frame.z)), (0.0, TAU)),
        (Sweep::Along(_), Some((bar, radius))) if bar.z.cross(&frame.z).norm() < 1e-7 => {
            (Profile::single(vec![Side::circle(sweep.flatten(bar.origin), radius)]), span(frame.z))
        }
        (Sweep::Along(_), None) if stock.is_axis(frame.z) => (rectangle(span(frame.x), span(frame.y)), span(frame.z)),
        _ => return None,
    };
    let sides: Vec<Side> = plain.sides().chain(cuts.iter().flat_map(|cut| cut.profile.sides())).copied().collect();
    let arrangement = Arrangement::new(&sides, tolerance)?;
    let is_kept = |&zone: &usize| {
        arrangement
            .inner_point(zone)
            .is_some_and(|p| plain.contains(p) && !cuts.iter().any(|cut| cut.profile.contains(p)))
    };
    let outline = arrangement.outline(&(0..arrangement.zones.len()).filter(is_kept).collect::<Vec<_>>())?;
    let kept: f64 =
        outline.sides().filter(|side| plain.depth(side.at(0.3)).abs() <= 2.0 * tolerance).map(Side::length).sum();
    let worthwhile = matches!(sweep, Sweep::About(_)) && outline.sides().count() > 6
        || kept < PLAIN_SHARE * plain.sides().map(Side::length).sum::<f64>();
    (outline.loops.len() == 1 && worthwhile).then(|| BasicShape::new(sweep, outline, travel.0, travel.1))
}
