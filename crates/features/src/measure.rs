//! The measures that a shape has by itself, wherever it is in a part.

use refeature_geometry::{BasicShape, Sweep, Vec2, left, small};

/// None for any other name, and where the shape has no such measure.
pub fn measure(shape: &BasicShape, name: &str) -> Option<f64> {
    let profile = &shape.profile;
    let width = |direction: Vec2| Some(profile.span(direction)).map(|(low, high)| high - low);
    match name {
        "profile_length" | "profile_width" => {
            let lines = profile.sides().filter(|side| side.is_line()).take(40);
            let directions = lines.map(|side| side.tangent(0.0)).chain([Vec2::x()]);
            let sizes = directions.filter_map(|direction| Some([width(direction)?, width(left(direction))?]));
            let sizes: Vec<[f64; 2]> = sizes.map(|[a, b]| [a.max(b), a.min(b)]).collect();
            // Each side of an acute triangle gives the same area, and rounding errors must not choose among them.
            let least = sizes.iter().map(|size| size[0] * size[1]).fold(f64::INFINITY, f64::min);
            let smallest = sizes.into_iter().filter(|size| size[0] * size[1] <= least * (1.0 + small::SAME));
            Some(smallest.min_by(|a, b| a[1].total_cmp(&b[1]))?[usize::from(name == "profile_width")])
        }
        // In a part, only the walls count.
        "concave_radius" => {
            profile.sides().filter(|side| side.sweep() > 0.0).filter_map(|side| side.radius()).min_by(f64::total_cmp)
        }
        _ if matches!(shape.sweep, Sweep::Along(_)) => None,
        "inner_diameter" | "outer_diameter" => {
            let (inner, outer) = profile.span(Vec2::x());
            Some(2.0 * if name == "inner_diameter" { inner.max(0.0) } else { outer })
        }
        "axial_length" => width(Vec2::y()),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use refeature_geometry::{Frame, Profile};

    use super::*;

    #[test]
    fn a_triangle_is_as_long_as_its_longest_side_however_it_is_turned() {
        let triangle = Profile::polygon(&[Vec2::new(0.0, 0.0), Vec2::new(14.0, 0.0), Vec2::new(5.0, 12.0)]);
        for turn in 0..50 {
            let profile = triangle.moved(f64::from(turn) * 0.37, Vec2::new(3.1, -7.3));
            let shape = BasicShape::new(Sweep::Along(Frame::world()), profile, 0.0, 1.0);
            let [length, width] = ["profile_length", "profile_width"].map(|name| measure(&shape, name).unwrap());
            assert!((length - 15.0).abs() < 1e-9 && (width - 11.2).abs() < 1e-9, "{length} by {width}");
        }
    }
}
