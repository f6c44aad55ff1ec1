//! The measures that a shape has by itself, wherever it is in a part.

use refeature_geometry::{BasicShape, Sweep, Vec2, left};

/// None for any other name, and where the shape has no such measure.
pub fn measure(shape: &BasicShape, name: &str) -> Option<f64> {
    let profile = &shape.profile;
    let width = |direction: Vec2| Some(profile.span(direction)).map(|span| span.1 - span.0);
    match name {
        "profile_length" | "profile_width" => {
            let lines = profile.sides().filter(|side| side.is_line()).take(40);
            let directions = lines.map(|side| side.tangent(0.0)).chain([Vec2::x()]);
            let sizes = directions.filter_map(|direction| Some([width(direction)?, width(left(direction))?]));
            let [a, b] = sizes.min_by(|a, b| (a[0] * a[1]).total_cmp(&(b[0] * b[1])))?;
            Some(if name == "profile_length" { a.max(b) } else { a.min(b) })
        }
        // In a part, only the walls count.
        "concave_radius" => {
            profile.sides().filter(|side| side.sweep() > 0.0).filter_map(|side| side.radius()).min_by(f64::total_cmp)
        }
        _ if matches!(shape.sweep, Sweep::Along(_)) => None,
        "inner_diameter" => Some(2.0 * profile.span(Vec2::x()).0.max(0.0)),
        "outer_diameter" => Some(2.0 * profile.span(Vec2::x()).1),
        "axial_length" => width(Vec2::y()),
        _ => None,
    }
}
