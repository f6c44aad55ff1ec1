//! Linear, grid and circular patterns.

use refeature::{Options, Pattern};

use crate::sketch::{Sketch, UP, block, cylinder, extrusion};

fn drilled(part: Sketch, centres: impl IntoIterator<Item = [f64; 2]>) -> Sketch {
    centres.into_iter().fold(part, |part, [x, y]| part.minus(cylinder([x, y, 0.0], UP, 4.0, 30.0)))
}

fn ring(radius: f64, degrees: impl IntoIterator<Item = i32>) -> Vec<[f64; 2]> {
    let angles = degrees.into_iter().map(|degrees| f64::from(degrees).to_radians());
    angles.map(|angle| [50.0 + radius * angle.cos(), 30.0 + radius * angle.sin()]).collect()
}

/// Each pattern's kind, count and parameters.
fn found(part: Sketch) -> Vec<String> {
    let describe = |pattern: &Pattern| {
        let sizes = pattern.parameters.iter().map(|(name, value)| format!(", {name} {value:.1}"));
        format!("{} of {}{}", pattern.kind, pattern.members.len(), sizes.collect::<String>())
    };
    part.planned().patterns.iter().map(describe).collect()
}

#[test]
fn a_line_needs_three_at_one_pitch() {
    let row = |xs: &[f64]| found(drilled(Sketch::plate(), xs.iter().map(|&x| [x, 10.0 + x / 3.0 * 1.25])));
    assert_eq!(row(&[36.0, 12.0, 48.0, 24.0, 90.0]), ["linear of 4, pitch 13.0, count 4.0"]);
    assert!(row(&[12.0, 24.0]).is_empty() && row(&[12.0, 24.0, 37.0]).is_empty());
}

#[test]
fn a_grid_is_one_pattern_rather_than_its_rows() {
    let centres = (0..12).map(|i| [20.0 + 18.0 * f64::from(i % 4), 15.0 + 12.0 * f64::from(i / 4)]);
    assert_eq!(
        found(drilled(Sketch::plate(), centres)),
        ["grid of 12, columns 4.0, rows 3.0, pitch 18.0, row_pitch 12.0"]
    );
}

#[test]
fn four_holes_in_a_square_are_a_bolt_circle_only_round_the_axis_of_a_bar() {
    let square = ring(20.0, [45, 135, 225, 315]);
    let grid = "grid of 4, columns 2.0, rows 2.0, pitch 28.3, row_pitch 28.3";
    assert_eq!(found(drilled(Sketch::plate(), square.clone())), [grid]);
    let disc = |x| Sketch::new(cylinder([x, 30.0, 0.0], UP, 80.0, 30.0));
    assert_eq!(found(drilled(disc(50.0), square.clone())), ["circular of 4, diameter 40.0, angle 90.0, count 4.0"]);
    assert_eq!(found(drilled(disc(55.0), square)), [grid]);
}

#[test]
fn bolt_circles_are_whole_or_arcs_and_may_be_rounded_to_hundredths() {
    let rounded = ring(25.0, (0..8).map(|i| 45 * i + 10)).into_iter().map(|p| p.map(|c| (c * 100.0).round() / 100.0));
    let part = drilled(drilled(Sketch::plate(), rounded), ring(14.0, [0, 40, 80, 120, 160]));
    assert_eq!(
        found(part),
        ["circular of 8, diameter 50.0, angle 45.0, count 8.0", "circular of 5, diameter 28.0, angle 40.0, count 5.0"]
    );
}

#[test]
fn members_must_be_alike() {
    let part = drilled(Sketch::plate(), [[20.0, 30.0], [40.0, 30.0]]).minus(cylinder([60.0, 30.0, 0.0], UP, 5.0, 30.0));
    assert!(part.recognised(&Options::default()).patterns.is_empty() && found(part).is_empty());
    let window = |x: f64, long: f64| block([x - long, 30.0 + long - 8.0, 0.0], [x + long, 30.0 - long + 8.0, 30.0]);
    let windows = |last| Sketch::plate().minus(window(20.0, 6.0)).minus(window(40.0, 6.0)).minus(window(60.0, last));
    assert_eq!((found(windows(6.0)).len(), found(windows(2.0)).len()), (1, 0));
}

#[test]
fn the_members_of_a_circle_turn_with_it() {
    let window = |part: Sketch, degrees: f64| {
        let (sin, cos) = degrees.to_radians().sin_cos();
        let profile = [[12.0, -2.0, 0.0], [24.0, -2.0, 0.0], [24.0, 2.0, 0.0], [12.0, 2.0, 0.0]];
        part.minus(extrusion([50.0, 30.0, 0.0], [[cos, sin, 0.0], UP], 30.0, &profile))
    };
    let part = [0.0, 72.0, 144.0, 216.0, 288.0].into_iter().fold(Sketch::plate(), window);
    assert_eq!(found(part), ["circular of 5, diameter 36.0, angle 72.0, count 5.0"]);
}
