//! Giving the inner corners of a free profile a radius.

use refeature_geometry::Vec2;

use super::NEAR;

/// A corner, the bulge of the side that leaves it, and that side's name.
pub(super) type Corner = (Vec2, f64, String);

/// The loop with a `new` radius: in place of the `old` one, or with none, in every sharp corner between two lines.
/// Its inside is on its left. None if there is no room for that.
pub(super) fn round(corners: &[Corner], old: Option<f64>, new: f64) -> Option<Vec<Corner>> {
    let at = |index: usize, step: usize| &corners[(index + step) % corners.len()];
    let (back, line) =
        (corners.len() - 1, |from: &Corner, to: &Corner| (to.0 - from.0).try_normalize(NEAR).filter(|_| from.1 == 0.0));
    let mut rounded: Vec<Corner> = Vec::new();
    // How far each old corner has slid along the side that leaves it, and along the side that arrives.
    let (mut leaves, mut arrives) = (vec![0.0; corners.len()], vec![0.0; corners.len()]);
    let mut ends = vec![None; corners.len()];
    let mut starts = vec![None; corners.len()];
    for (index, corner) in corners.iter().enumerate() {
        let span = usize::from(old.is_some());
        let (Some(into), Some(out)) = (line(at(index, back), corner), line(at(index, span), at(index, span + 1)))
        else {
            continue;
        };
        let turn = into.perp(&out).atan2(into.dot(&out));
        let radius = (at(index, 1).0 - corner.0).norm() / 2.0 / (turn / 2.0).sin();
        let is_old = |old: f64| (4.0 * corner.1.atan() - turn).abs() < 1e-4 && (radius - old).abs() <= NEAR;
        if (1e-3..3.1).contains(&turn) && old.is_none_or(is_old) {
            let (slide, end) = ((new - old.unwrap_or(0.0)) * (turn / 2.0).tan(), (index + span) % corners.len());
            (arrives[index], leaves[end]) = (slide, slide);
            starts[index] = Some((corner.0 - into * slide, (turn / 4.0).tan()));
            ends[end] = Some(corners[end].0 + out * slide);
        }
    }
    for (index, (point, bulge, name)) in corners.iter().enumerate() {
        let taken = leaves[index] + arrives[(index + 1) % corners.len()];
        (taken <= 0.0 || taken < (at(index, 1).0 - point).norm() - NEAR).then_some(())?;
        match starts[index] {
            Some((start, arc)) if old.is_some() => rounded.push((start, arc, name.clone())),
            start => {
                rounded.extend(start.map(|(start, arc)| (start, arc, "corner".to_owned())));
                rounded.push((ends[index].unwrap_or(*point), *bulge, name.clone()));
            }
        }
    }
    Some(rounded)
}
