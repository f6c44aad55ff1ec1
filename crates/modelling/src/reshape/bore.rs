//! Resizing the profile of a revolution, whose corners are (radius, depth, bulge).

use super::NEAR;

fn mouth(corners: &[[f64; 3]]) -> f64 {
    corners.iter().map(|corner| corner[1]).fold(f64::INFINITY, f64::min)
}

/// The corners on either side of one, each with the bulge of the side between.
fn neighbours(corners: &[[f64; 3]], index: usize) -> [(usize, f64); 2] {
    let before = (index + corners.len() - 1) % corners.len();
    [(before, corners[before][2]), ((index + 1) % corners.len(), corners[index][2])]
}

/// Moves the corners at one radius to another. Cones keep their angles, and those no wider than `deburr` their widths
/// too. Returns the depths that have changed.
pub(super) fn widen(corners: &mut [[f64; 3]], old: f64, new: f64, deburr: f64) -> Option<Vec<[f64; 2]>> {
    let (was, mut moved) = (corners.to_vec(), Vec::new());
    let at: Vec<usize> = (0..was.len()).filter(|&index| old > NEAR && (was[index][0] - old).abs() <= NEAR).collect();
    for &index in &at {
        corners[index][0] = new;
        for (other, bulge) in neighbours(&was, index) {
            let [run, rise] = [0, 1].map(|axis| was[index][axis] - was[other][axis]);
            if run.abs() > NEAR && run.abs() <= deburr + NEAR && rise.abs() > NEAR && was[other][0] > NEAR {
                corners[other][0] += new - old;
                continue;
            }
            let is_step_lost = run.abs() > NEAR && (new - was[other][0]) * run.signum() < NEAR;
            (bulge == 0.0 && !is_step_lost).then_some(())?;
            let slide = if run.abs() > NEAR && rise.abs() > NEAR { (new - old) * rise / run } else { continue };
            // The shoulder of a drill's point stays, and so does the mouth of a countersink.
            if was[other][0] <= NEAR || was[index][1] <= mouth(&was) + NEAR {
                corners[other][1] -= slide;
            } else {
                corners[index][1] += slide;
                moved.push([was[index][1], corners[index][1]].map(|level| level - mouth(&was)));
            }
        }
    }
    (!at.is_empty()).then_some(moved)
}

/// Moves the corners at one depth to another, with the cones and radii that hang on them.
pub(super) fn deepen(corners: &mut [[f64; 3]], old: f64, new: f64) -> Option<Vec<[f64; 2]>> {
    let (was, top) = (corners.to_vec(), mouth(corners));
    let mut moved: Vec<usize> = (0..was.len()).filter(|&index| (was[index][1] - top - old).abs() <= NEAR).collect();
    let mut next = 0;
    while let Some(&index) = moved.get(next) {
        let tied = neighbours(&was, index).into_iter().map(|other| other.0);
        let tied: Vec<usize> =
            tied.filter(|other| (was[*other][0] - was[index][0]).abs() > NEAR && !moved.contains(other)).collect();
        moved.extend(tied);
        next += 1;
    }
    moved.iter().for_each(|&index| corners[index][1] += new - old);
    let keeps_order = |index: usize| {
        let rise = |corners: &[[f64; 3]]| corners[(index + 1) % was.len()][1] - corners[index][1];
        rise(&was).abs() <= NEAR || rise(corners) * rise(&was).signum() > NEAR
    };
    let is_sound = !moved.is_empty() && mouth(corners) == top && (0..was.len()).all(keeps_order);
    is_sound.then(|| moved.iter().map(|&index| [was[index][1] - top, corners[index][1] - top]).collect())
}
