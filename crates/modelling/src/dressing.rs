//! Draft and a floor radius, given to an extrusion that is drawn sharp and upright.

use refeature_features::{CHAMFER_LEGS, Class, Kind, ROUND_RADIUS};
use refeature_geometry::{BasicShape, Frame, HalfSpace, Profile, ShapeFace, Side, Sweep, Vec2, Vec3, left, small};

const DRAFT: &str = "draft_angle";
const FLOOR_RADIUS: &str = "floor_blend_radius";
/// In degrees. Beyond it a wall is nearer to being a floor.
const MAX_DRAFT: f64 = 60.0;
const NO_ROOM: &str = "has no room for its draft or its floor radius; is a corner's radius smaller?";

/// Whether a parameter that recognition measures is one that a design can give.
pub(crate) fn is_dressing(class: &Class, key: &str) -> bool {
    let measures: &[&str] = match class.kind {
        Kind::Extrude => &[DRAFT, FLOOR_RADIUS],
        Kind::Chain => &[ROUND_RADIUS, CHAMFER_LEGS[0], CHAMFER_LEGS[1]],
        _ => &[],
    };
    measures.iter().any(|measure| class.measured_as(measure) == Some(key))
}

/// The profile holds at the floor, and draft only ever takes material away.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Dressing {
    draft: f64,
    radius: f64,
    /// 1 where the walls lean outwards, as a cut's do, and -1 where inwards.
    flare: f64,
    /// Whether the floor is where the sweep ends.
    mirrored: bool,
}

impl Dressing {
    pub fn new(class: &Class, given: impl Iterator<Item = (impl AsRef<str>, f64)>, mirrored: bool) -> Option<Self> {
        let flare = if class.nature == refeature_cellular::Nature::Subtractive { 1.0 } else { -1.0 };
        let mut dressing = Self { draft: 0.0, radius: 0.0, flare, mirrored };
        for (key, value) in given {
            if class.measured_as(DRAFT) == Some(key.as_ref()) {
                dressing.draft = value;
            } else {
                dressing.radius = value;
            }
        }
        (class.kind == Kind::Extrude && (dressing.draft != 0.0 || dressing.radius != 0.0)).then_some(dressing)
    }

    /// An upright core, and then a strip along each side. The error says what is wrong with the feature.
    pub fn on(&self, sharp: &BasicShape) -> Result<Vec<BasicShape>, &'static str> {
        if !(0.0..=MAX_DRAFT).contains(&self.draft) || self.radius < 0.0 || self.radius.is_nan() {
            return Err("needs a draft from 0 to 60 degrees, and a floor radius that is not negative");
        }
        let (inset, section) = self.section(sharp.travel).ok_or("is not as deep as its floor radius")?;
        let mut strips = Vec::new();
        for sides in &sharp.profile.loops {
            // A free profile may run either way round.
            let is_reversed = !sharp.profile.is_filled_on_left(&sides[0]);
            let sides = if is_reversed { sides.iter().rev().map(Side::reversed).collect() } else { sides.clone() };
            let before = |index: usize| &sides[(index + sides.len() - 1) % sides.len()];
            let joints: Option<Vec<Joint>> =
                sides.iter().enumerate().map(|(index, side)| Joint::between(before(index), side)).collect();
            let joints =
                joints.ok_or("can have draft or a floor radius only where its sharp corners are of flat walls")?;
            for index in (0..sides.len()).map(|index| if is_reversed { sides.len() - 1 - index } else { index }) {
                let ends = [&joints[index], &joints[(index + 1) % sides.len()]];
                strips.push(strip(&sides[index], ends, &section).ok_or(NO_ROOM)?);
            }
        }
        let (profile, _) = sharp.profile.inset(|_| -inset).ok_or(NO_ROOM)?;
        let core = BasicShape { profile, ..sharp.clone() };
        Ok(std::iter::once(core).chain(strips).collect())
    }

    /// What lies outside the core, as (offset outwards, z, bulge); and the core's own offset.
    fn section(&self, height: f64) -> Option<(f64, Vec<[f64; 3]>)> {
        let (angle, radius) = (self.flare * self.draft.to_radians(), self.radius);
        let (foot, mouth) = (radius * (angle.sin() - 1.0) / angle.cos(), height * angle.tan());
        let (inset, wall) = (foot.min(mouth), [foot + radius * angle.cos(), radius * (1.0 - angle.sin())]);
        (wall[1] <= height + small::EXACT).then_some(())?;
        let bulge = ((std::f64::consts::FRAC_PI_2 - angle) / 4.0).tan();
        let corners = [
            [inset, 0.0, 0.0],
            [foot, 0.0, bulge],
            [wall[0], wall[1], 0.0],
            [mouth, height, 0.0],
            [inset, height, 0.0],
        ];
        let is_apart = |&(index, [u, z, _]): &(usize, [f64; 3])| {
            let next = corners[(index + 1) % corners.len()];
            (next[0] - u).hypot(next[1] - z) > small::EXACT
        };
        let placed = |(_, [u, z, bulge]): (usize, [f64; 3])| match self.mirrored {
            true => [u, height - z, -bulge],
            false => [u, z, bulge],
        };
        Some((inset, corners.into_iter().enumerate().filter(is_apart).map(placed).collect()))
    }
}

/// The face of the sharp shape that a face of the dressed ones stands for.
pub(crate) fn sharp_face(dressed: &[BasicShape], basic: usize, face: ShapeFace) -> ShapeFace {
    let (Some(side), ShapeFace::Side(index)) = (basic.checked_sub(1), face) else { return face };
    match dressed[basic].profile.sides().nth(index) {
        Some(&Side::Line { from, to }) if (from.y - to.y).abs() < small::EXACT => {
            if from.y < dressed[0].travel / 2.0 {
                ShapeFace::Start
            } else {
                ShapeFace::End
            }
        }
        _ => ShapeFace::Side(side),
    }
}

/// Where two sides meet.
struct Joint {
    point: Vec2,
    /// How far the point moves as both sides move outwards by one.
    outwards: Vec2,
    is_sharp: bool,
}

impl Joint {
    fn between(before: &Side, after: &Side) -> Option<Self> {
        let (into, out) = (before.tangent(1.0), after.tangent(0.0));
        let is_sharp = (into - out).norm() > small::NEAR;
        let can_mitre = before.is_line() && after.is_line() && into.dot(&out) > small::COARSE - 1.0;
        let outwards = -(left(into) + left(out)) / (1.0 + into.dot(&out));
        (!after.is_spline() && (can_mitre || !is_sharp)).then(|| Self { point: after.from(), outwards, is_sharp })
    }
}

pub(crate) fn anticlockwise(vertices: Vec<[f64; 3]>) -> Profile {
    let profile = Profile::from_vertices(&[vertices]);
    if profile.area() > 0.0 {
        return profile;
    }
    Profile::single(profile.loops[0].iter().rev().map(Side::reversed).collect())
}

fn strip(side: &Side, ends: [&Joint; 2], section: &[[f64; 3]]) -> Option<BasicShape> {
    if let Side::Arc { centre, radius, start, sweep } = *side {
        let sign = sweep.signum();
        let turned = Vec::from_iter(section.iter().map(|&[u, z, bulge]| [radius + sign * u, z, sign * bulge]));
        turned.iter().all(|vertex| vertex[0] > -small::EXACT).then_some(())?;
        let (about, first) = (Sweep::About(Frame::world().at(centre.push(0.0))), start.min(start + sweep));
        return Some(BasicShape::new(about, anticlockwise(turned), first, first + sweep.abs()));
    }
    // The frame looks back along the side, so that its x points outwards and its y up.
    let (along, widest) = (side.tangent(0.0), section.iter().map(|vertex| vertex[0].abs()).fold(0.0, f64::max));
    let frame = Frame::new(side.to().push(0.0), -left(along).push(0.0), -along.push(0.0));
    let [behind, ahead] = ends.map(|joint| if joint.is_sharp { 2.0 * widest * joint.outwards.norm() } else { 0.0 });
    let shape = BasicShape::new(Sweep::Along(frame), anticlockwise(section.to_vec()), -ahead, side.length() + behind);
    let mitre = |(joint, sign): (&Joint, f64)| {
        let normal: Vec3 = left(joint.outwards).normalize().push(0.0);
        joint.is_sharp.then(|| HalfSpace::behind(joint.point.push(0.0), sign * normal))
    };
    Some(BasicShape { clip: ends.into_iter().zip([-1.0, 1.0]).filter_map(mitre).collect(), ..shape })
}
