//! Which part of a circle some curves cover.

use std::f64::consts::{PI, TAU};

/// The start and width of each gap that runs of closely spaced angles leave, widest first.
pub fn gaps(runs: impl Iterator<Item = Vec<f64>>) -> Vec<(f64, f64)> {
    let mut covered: Vec<(f64, f64)> = Vec::new();
    for run in runs {
        for pair in run.windows(2) {
            let step = (pair[1] - pair[0] + PI).rem_euclid(TAU) - PI;
            let start = (pair[0] + step.min(0.0)).rem_euclid(TAU);
            covered.push((start, start + step.abs()));
        }
    }
    covered.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut reached = covered.iter().map(|range| range.1 - TAU).fold(f64::NEG_INFINITY, f64::max);
    let mut gaps = Vec::new();
    for (start, end) in covered {
        if start > reached + 1e-4 {
            gaps.push((reached, start - reached));
        }
        reached = reached.max(end);
    }
    gaps.sort_by(|a, b| b.1.total_cmp(&a.1));
    gaps
}

/// The start and sweep of the arc that a face covers, from the angles along its edges and some inside it.
pub fn covered(runs: impl Iterator<Item = Vec<f64>>, inside: &[f64]) -> (f64, f64) {
    let empty = |&(start, width): &(f64, f64)| {
        !inside.iter().any(|angle| (1e-6..width - 1e-6).contains(&(angle - start).rem_euclid(TAU)))
    };
    gaps(runs).into_iter().find(empty).map_or((0.0, TAU), |(start, width)| (start + width, TAU - width))
}
