//! The outlines of areas of like samples.

use std::collections::BTreeMap;

use super::Fill;

pub(super) type Corner = [isize; 2];

/// How far an outline may stray from the steps between samples.
const SLACK: f64 = 1.0;

/// For each fill but the background, closed outlines to be filled even-odd.
pub(super) fn outlines(fills: &[Fill], width: usize) -> BTreeMap<Fill, Vec<Vec<Corner>>> {
    let index = |[x, y]: Corner| ((0..width as isize).contains(&x) && y >= 0).then(|| y as usize * width + x as usize);
    let (mut found, mut walked) = (BTreeMap::<Fill, Vec<_>>::new(), vec![false; fills.len()]);
    for (first, &fill) in fills.iter().enumerate() {
        if fill == Fill::BACKGROUND || walked[first] || first.checked_sub(width).is_some_and(|up| fills[up] == fill) {
            continue;
        }
        // The sample ahead of a corner, on the right of one who faces along (dx, dy), with y down.
        let right = |[x, y]: Corner, [dx, dy]: Corner| index([x + (dx - dy - 1) / 2, y + (dx + dy - 1) / 2]);
        let inside = |at, heading| right(at, heading).and_then(|index| fills.get(index)) == Some(&fill);
        let start @ (corner, east) = ([(first % width) as isize, (first / width) as isize], [1, 0]);
        let (mut at, mut heading, mut corners) = (corner, east, vec![corner]);
        loop {
            if let Some(index) = right(at, heading).filter(|_| heading == east) {
                walked[index] = true;
            }
            let [dx, dy] = heading;
            at = [at[0] + dx, at[1] + dy];
            heading = match (inside(at, heading), inside(at, [dy, -dx])) {
                (false, _) => [-dy, dx],
                (true, true) => [dy, -dx],
                (true, false) => heading,
            };
            if heading != [dx, dy] || (at, heading) == start {
                corners.push(at);
            }
            if (at, heading) == start {
                break;
            }
        }
        found.entry(fill).or_default().push(simplified(&corners));
    }
    found
}

/// Douglas and Peucker's method, on a line that ends where it starts.
fn simplified(corners: &[Corner]) -> Vec<Corner> {
    let (mut kept, mut waiting) = (Vec::new(), vec![(0, corners.len() - 1)]);
    while let Some((from, to)) = waiting.pop() {
        let offset = |index: usize| [0, 1].map(|axis| (corners[index][axis] - corners[from][axis]) as f64);
        let strays = |index: usize| {
            let ([x, y], [dx, dy]) = (offset(index), offset(to));
            let share = ((x * dx + y * dy) / (dx * dx + dy * dy).max(1.0)).clamp(0.0, 1.0);
            (x - share * dx).hypot(y - share * dy)
        };
        match (from + 1..to).map(|index| (strays(index), index)).max_by(|(a, _), (b, _)| a.total_cmp(b)) {
            Some((distance, worst)) if distance > SLACK => waiting.extend([(worst, to), (from, worst)]),
            _ => kept.push(corners[from]),
        }
    }
    kept
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_frame_has_an_outer_and_an_inner_outline() {
        let ink = Fill { name: 1, colour: [0; 3] };
        let in_hole = |index: usize| (4..8).contains(&(index % 12)) && (4..8).contains(&(index / 12));
        let fills: Vec<Fill> = (0..144).map(|index| if in_hole(index) { Fill::BACKGROUND } else { ink }).collect();
        let outer = vec![[0, 0], [12, 0], [12, 12], [0, 12]];
        assert_eq!(outlines(&fills, 12)[&ink], [outer, vec![[4, 8], [8, 8], [8, 4], [4, 4]]]);
    }
}
