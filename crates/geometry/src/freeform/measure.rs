//! Integrals over a region of a patch, and points spread over it.

use super::grid::Grid;
use super::patch::Patch;
use super::region::Region;
use crate::{Segment, Vec2, Vec3, small};

/// Four-point Gauss-Legendre quadrature on the range from 0 to 1.
const GAUSS: [(f64, f64); 4] = [
    (0.069_431_844_202_973_71, 0.173_927_422_568_726_93),
    (0.330_009_478_207_571_87, 0.326_072_577_431_273_07),
    (0.669_990_521_792_428_1, 0.326_072_577_431_273_07),
    (0.930_568_155_797_026_3, 0.173_927_422_568_726_93),
];
const SAMPLES: usize = 64;

#[derive(Default)]
pub(super) struct Measures {
    pub area: f64,
    pub flux: f64,
}

fn gauss(breaks: &[f64]) -> impl Iterator<Item = (f64, f64)> {
    breaks.windows(2).filter(|pair| pair[0] != pair[1]).flat_map(|pair| {
        let length = pair[1] - pair[0];
        GAUSS.map(|(share, weight)| (pair[0] + length * share, length * weight))
    })
}

/// By Green's theorem: round the boundary, of the integral across the grid up to it.
/// Both integrals are cut at the grid's lines, since the patch is smooth only between its knots.
pub(super) fn measure(patch: &Patch, grid: &Grid, region: &Region, centre: Vec3) -> Measures {
    // The inner integral runs the short way, which on a thread is across it.
    let inner = usize::from(grid.lines[1].len() < grid.lines[0].len());
    let (outer, sign) = (1 - inner, if inner == 0 { 1.0 } else { -1.0 });
    let mut sums = Measures::default();
    for arc in &region.arcs {
        let (low, high) = arc.extent();
        if high[outer] - low[outer] < small::NOISE {
            continue;
        }
        let mut breaks = vec![0.0, 1.0];
        for (axis, lines) in grid.lines.iter().enumerate().filter(|(axis, _)| high[*axis] - low[*axis] > small::EXACT) {
            let crossed = lines[lines.partition_point(|&t| t <= low[axis])..].iter().take_while(|&&t| t < high[axis]);
            breaks.extend(crossed.flat_map(|&t| arc.crossings(axis, t)).map(|(share, _)| share));
        }
        breaks.sort_by(f64::total_cmp);
        for (s, along) in gauss(&breaks) {
            let (mut uv, derivative) = arc.evaluate(s);
            let lines = &grid.lines[inner];
            let across = [&lines[..lines.partition_point(|&t| t < uv[inner]).max(1)], &[uv[inner]]].concat();
            for (t, weight) in gauss(&across) {
                uv[inner] = t;
                let (jet, weight) = (patch.jet(uv), sign * weight * along * derivative[outer]);
                let normal = jet.du.cross(&jet.dv);
                sums.area += normal.norm() * weight;
                sums.flux += (jet.point - centre).dot(&normal) * weight;
            }
        }
    }
    sums
}

/// The integral of the normal, by Stokes's theorem. Taking it from the edges, gaps and all, makes the sum over
/// a closed shell zero, so that a volume does not depend on where it is measured from.
pub(super) fn normal_sum(boundary: &[(&Segment, bool)], centre: Vec3) -> Vec3 {
    let along = |&(edge, forward): &(&Segment, bool)| {
        let term = |(t, weight): (f64, f64)| {
            let (point, derivative) = edge.curve.evaluate(t);
            (point - centre).cross(&derivative) * weight
        };
        gauss(&edge.breaks()).map(term).sum::<Vec3>() * if forward { 0.5 } else { -0.5 }
    };
    boundary.iter().map(along).sum()
}

/// Points well inside the region, with their normals. They lie on lines across it, so no face is too thin to get some.
pub(super) fn samples(patch: &Patch, region: &Region) -> Vec<(Vec3, Vec3)> {
    let size = region.high - region.low;
    let jets = [0.2, 0.5, 0.8].map(|share| patch.jet(region.low + size * share));
    let lengths = jets.iter().map(|jet| Vec2::new(jet.du.norm(), jet.dv.norm())).sum::<Vec2>().component_mul(&size);
    let long = lengths.imax();
    let mut lines = ((SAMPLES as f64 * lengths[long] / lengths[1 - long]).sqrt() as usize).clamp(8, SAMPLES / 3);
    let mut stretches = Vec::new();
    // A face that straddles a seam fills little of its rectangle.
    while stretches.len() < 6 && lines < 10_000 {
        let level = |i: usize| region.low[long] + size[long] * (i as f64 + 0.5) / lines as f64;
        let on = |level: f64| region.stretches(long, level).into_iter().map(move |stretch| (level, stretch));
        stretches = (0..lines).map(level).flat_map(on).collect();
        lines *= 4;
    }
    let total: f64 = stretches.iter().map(|(_, (from, to))| to - from).sum();
    let mut samples = Vec::new();
    for &(level, (from, to)) in stretches.iter().step_by(stretches.len().div_ceil(2 * SAMPLES).max(1)) {
        let count = (SAMPLES as f64 * (to - from) / total).ceil();
        let across = |i: usize| Vec2::ith(1 - long, from + (to - from) * (i as f64 + 0.5) / count);
        samples.extend((0..count as usize).map(|i| patch.point_and_normal(Vec2::ith(long, level) + across(i))));
    }
    samples
}
