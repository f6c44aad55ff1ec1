//! Giving the corners of a free profile a radius, or another one.

use refeature_geometry::{Carrier, Side, Vec2, small};

use super::NEAR;

/// A side, and the name of its face.
pub(super) type Named = (Side, String);

/// Which corners get a radius.
#[derive(Clone, Copy)]
pub(super) enum Corners<'a> {
    /// The sharp inner ones between two lines.
    Sharp,
    /// Those that have this radius.
    Of(f64),
    /// The inner ones that are tighter than the new radius, between the sides that are walls here.
    Tighter(&'a [bool]),
}

/// The loop with a `new` radius in some corners. Its inside is on its left. None if there is no room for that, or an arc
/// that is to change is no corner.
pub(super) fn round(sides: &[Named], corners: Corners, new: f64) -> Option<Vec<Named>> {
    let count = sides.len();
    let side = |index: usize| &sides[index % count].0;
    let takes = |index: usize| match corners {
        Corners::Sharp => side(index).is_line(),
        Corners::Of(_) => false,
        Corners::Tighter(walls) => walls[index % count],
    };
    let old = |index: usize| {
        let (radius, is_inner) = (side(index).radius()?, side(index).sweep() > 0.0 && takes(index));
        match corners {
            Corners::Sharp => None,
            Corners::Of(old) => ((radius - old).abs() <= NEAR).then_some(old),
            Corners::Tighter(_) => (is_inner && radius < new - NEAR).then_some(radius),
        }
    };
    // For each side, the arc that takes its place or comes before it, and the shares of it that are left.
    let (mut arcs, mut shares) = (vec![None; count], vec![[0.0, 1.0]; count]);
    for (index, arc) in arcs.iter_mut().enumerate() {
        let (before, own) = (index + count - 1, side(index));
        let is_sharp = side(before).tangent(1.0).perp(&own.tangent(0.0)) >= small::SLIGHT;
        let (after, near, [a, b]) = match (old(index), own) {
            (Some(old), &Side::Arc { centre, .. }) => {
                (index + 1, centre, [before, index + 1].map(|other| moved(side(other), centre, old, new)))
            }
            _ if is_sharp && takes(before) && takes(index) => {
                (index, own.from(), [before, index].map(|other| Some(side(other).shifted_left(new)?.carrier())))
            }
            _ => continue,
        };
        let distance = |p: &Vec2| (p - near).norm();
        let centre = a?.meet(&b?, 0.0).min_by(|p, q| distance(p).total_cmp(&distance(q)))?;
        let [from, to] = [before, after].map(|other| side(other).carrier().nearest(centre));
        (shares[before % count][1], shares[after % count][0]) = (side(before).share(from), side(after).share(to));
        let turn = (from - centre).perp(&(to - centre)).atan2((from - centre).dot(&(to - centre)));
        (turn * if after == index { 1.0 } else { own.sweep() } > 0.0).then_some(())?;
        *arc = Some(Side::bulged(from, to, (turn / 4.0).tan()));
    }
    let mut rounded = Vec::new();
    for (index, (((side, name), arc), [from, to])) in sides.iter().zip(arcs).zip(shares).enumerate() {
        match arc {
            Some(arc) if old(index).is_some() => rounded.push((arc, name.clone())),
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
    ((side.carrier().offset(centre).abs() - old).abs() <= NEAR).then_some(())?;
    // Two corners in a row have no side between them to slide along.
    side.radius().is_none_or(|radius| (radius - old).abs() > NEAR).then_some(())?;
    let p = side.carrier().nearest(centre);
    Some(side.shifted_left(new.copysign(side.tangent(side.share(p)).perp(&(centre - p))))?.carrier())
}

#[cfg(test)]
mod tests {
    use refeature_geometry::Profile;

    use super::*;

    #[test]
    fn a_corner_beside_an_arc_is_rounded_by_an_inner_radius_alone() {
        let profile = Profile::from_vertices(&[vec![[0.0; 3], [20.0, 0.0, 0.2], [20.0, 10.0, 0.0], [0.0, 10.0, 0.0]]]);
        let sides = Vec::from_iter(profile.sides().map(|side| (side.clone(), String::new())));
        let counts = [Corners::Sharp, Corners::Tighter(&[true; 4])].map(|it| round(&sides, it, 1.0).unwrap().len());
        assert_eq!(counts, [6, 8]);
    }
}
