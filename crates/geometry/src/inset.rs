//! Moving the sides of a profile inwards or outwards. Sharp corners stay sharp.

use crate::{Profile, Side, Vec2, left, small};

impl Side {
    /// The side so far to its left. None for an arc that shrinks to a point or beyond, and for a spline.
    pub fn shifted_left(&self, by: f64) -> Option<Self> {
        match *self {
            Self::Line { from, to } => {
                let shift = left(self.tangent(0.0)) * by;
                Some(Self::Line { from: from + shift, to: to + shift })
            }
            Self::Arc { centre, radius, start, sweep } => {
                let radius = radius - by * sweep.signum();
                (radius > small::EXACT).then_some(Self::Arc { centre, radius, start, sweep })
            }
            Self::Spline { .. } => None,
        }
    }
}

impl Profile {
    /// Whether the inside is on the left of one of its sides.
    pub fn is_filled_on_left(&self, side: &Side) -> bool {
        self.contains(side.at(0.47) + left(side.tangent(0.47)) * small::SAME * side.length())
    }

    /// Each side moved inwards by its own distance, and the index here of each that is left: a corner's radius may shrink
    /// to nothing. None if any other side would, or is a spline.
    pub fn inset(&self, by: impl Fn(usize) -> f64) -> Option<(Self, Vec<usize>)> {
        (!self.has_splines()).then_some(())?;
        let (mut numbers, mut inset, mut kept) = (0.., Self::default(), Vec::new());
        for sides in &self.loops {
            let longest = sides.iter().max_by(|a, b| a.length().total_cmp(&b.length()))?;
            let sign = if self.is_filled_on_left(longest) { 1.0 } else { -1.0 };
            let near = small::TOLERANCE * longest.length();
            let moved = sides.iter().zip(&mut numbers).filter(|(side, _)| side.length() > near);
            let moved = moved.filter_map(|(side, index)| Some((index, side.shifted_left(sign * by(index))?)));
            let (indices, moved): (Vec<usize>, Vec<Side>) = moved.unzip();
            // The shares of the two sides at which they now meet.
            let corner = |index: usize| {
                let (before, after) = (&moved[(index + moved.len() - 1) % moved.len()], &moved[index]);
                if (before.to() - after.from()).norm() <= near {
                    return Some([1.0, 0.0]);
                }
                let gap = |p: &Vec2| (p - before.to()).norm() + (p - after.from()).norm();
                let p = before.carrier().meet(&after.carrier(), near).min_by(|a, b| gap(a).total_cmp(&gap(b)))?;
                Some([before.share(p), after.share(p)])
            };
            let corners: Vec<[f64; 2]> = (0..moved.len()).map(corner).collect::<Option<_>>()?;
            let trimmed = |(index, side): (usize, &Side)| {
                let (from, to) = (corners[index][1], corners[(index + 1) % moved.len()][0]);
                ((to - from) * side.length() > 10.0 * near).then(|| side.part(from, to))
            };
            let trimmed: Vec<Side> = moved.iter().enumerate().map(trimmed).collect::<Option<_>>()?;
            inset.loops.push(Some(trimmed).filter(|sides| !sides.is_empty())?);
            kept.extend(indices);
        }
        Some((inset, kept))
    }
}
