//! Giving the corners of a free profile a radius, or another one.

use refeature_geometry::{Carrier, Side, Vec2, left, small};

use super::NEAR;

/// A side, and the name of its face.
pub(super) type Named = (Side, String);

/// The loop with a `new` radius: in place of the `old` one, or with none, in every sharp inner corner between two lines.
/// Its inside is on its left. None if there is no room for that, or an arc of the old radius is no corner.
pub(super) fn round(sides: &[Named], old: Option<f64>, new: f64) -> Option<Vec<Named>> {
    let count = sides.len();
    let side = |index: usize| &sides[index % count].0;
    // For each side, the arc that takes its place or comes before it, and the shares of it that are left.
    let (mut arcs, mut shares) = (vec![None; count], vec![[0.0, 1.0]; count]);
    for (index, arc) in arcs.iter_mut().enumerate() {
        let (before, own) = (index + count - 1, side(index));
        let (after, centre) = match (old, own) {
            (Some(old), &Side::Arc { centre, radius, .. }) if (radius - old).abs() <= NEAR => {
                let [a, b] = [before, index + 1].map(|other| moved(side(other), centre, old, new));
                let distance = |p: &Vec2| (p - centre).norm();
                (index + 1, a?.meet(&b?, 0.0).min_by(|p, q| distance(p).total_cmp(&distance(q)))?)
            }
            (None, Side::Line { .. }) if side(before).is_line() => {
                let (into, out) = (side(before).tangent(1.0), own.tangent(0.0));
                if into.perp(&out) < small::SLIGHT {
                    continue;
                }
                (index, own.from() + (left(into) + left(out)) * new / (1.0 + into.dot(&out)))
            }
            _ => continue,
        };
        let [from, to] = [before, after].map(|other| side(other).carrier().nearest(centre));
        (shares[before % count][1], shares[after % count][0]) = (side(before).share(from), side(after).share(to));
        let turn = (from - centre).perp(&(to - centre)).atan2((from - centre).dot(&(to - centre)));
        (old.is_none() || turn * own.sweep() > 0.0).then_some(())?;
        *arc = Some(Side::bulged(from, to, (turn / 4.0).tan()));
    }
    let mut rounded = Vec::new();
    for (((side, name), arc), [from, to]) in sides.iter().zip(arcs).zip(shares) {
        match arc {
            Some(arc) if old.is_some() => rounded.push((arc, name.clone())),
            arc => {
                ((to - from) * side.length() > NEAR).then_some(())?;
                rounded.extend(arc.map(|arc| (arc, "corner".to_owned())));
                rounded.push((side.part(from, to), name.clone()));
            }
        }
    }
    Some(rounded)
}

/// Where the centre of a corner is for a `new` radius, if a side is tangent to the `old` one round `centre`.
fn moved(side: &Side, centre: Vec2, old: f64, new: f64) -> Option<Carrier> {
    let offset = Some(side.carrier().offset(centre)).filter(|offset| (offset.abs() - old).abs() <= NEAR)?;
    // Two corners in a row have no side between them to slide along.
    side.radius().is_none_or(|radius| (radius - old).abs() > NEAR).then_some(())?;
    match side.carrier() {
        Carrier::Line { point, direction } => {
            Some(Carrier::Line { point: point + left(direction) * new.copysign(offset), direction })
        }
        Carrier::Circle { centre, radius } => {
            Some(radius + new.copysign(offset)).filter(|&it| it > NEAR).map(|radius| Carrier::Circle { centre, radius })
        }
        Carrier::Spline(_) => None,
    }
}
