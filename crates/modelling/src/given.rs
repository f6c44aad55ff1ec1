//! What a recognised feature brings with it: the directions of its frame, and a shape that its class cannot draw.

use std::sync::Arc;

use refeature_features::ShapeDocument;
use refeature_features::{Class, Formula, Kind, Outline, Parameter, Parameters};
use refeature_geometry::{BasicShape, Bounds, Frame, Sweep, Vec3, small};
use serde::{Deserialize, Serialize};

pub(crate) const AXES: &str = "axes";
pub(crate) const SHAPE: &str = "shape";

/// From the x axis and then the z axis, as six numbers.
pub(crate) fn read_axes(text: &str) -> Result<Frame, String> {
    let numbers: Option<Vec<f64>> = crate::rule::items(text).map(|item| item.parse().ok()).collect();
    let numbers =
        numbers.filter(|numbers| numbers.len() == 6).ok_or("write it as six numbers: the x axis, then the z axis")?;
    let [x, z] = [0, 3].map(|first| Vec3::from_column_slice(&numbers[first..first + 3]));
    let across = x.cross(&z).norm();
    (across.is_finite() && across > small::SAME)
        .then(|| Frame::new(Vec3::zeros(), x, z))
        .ok_or_else(|| "the two axes must cross".to_owned())
}

pub(crate) fn write_axes(frame: &Frame) -> String {
    let text =
        |axis: Vec3| axis.iter().map(|c| ((c * 1e14).round() / 1e14 + 0.0).to_string()).collect::<Vec<_>>().join(" ");
    format!("{}, {}", text(frame.x), text(frame.z))
}

/// Basic shapes in the feature's own frame, and the sizes that were measured on them.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Fixed {
    sizes: Parameters,
    shapes: Vec<ShapeDocument>,
}

pub(crate) fn write_shape(sizes: &Parameters, shapes: &[BasicShape]) -> String {
    let fixed = Fixed { sizes: sizes.clone(), shapes: shapes.iter().map(ShapeDocument::from).collect() };
    serde_json::to_string(&fixed).unwrap_or_default()
}

/// The same shapes with their floor at another depth under their top, which is where z ends. None unless all that reach
/// the top are upright extrusions.
pub(crate) fn deepened(text: &str, key: &str, depth: f64) -> Option<String> {
    let Fixed { mut sizes, shapes } = serde_json::from_str(text).ok()?;
    let mut shapes: Vec<BasicShape> = shapes.iter().map(|shape| shape.read().ok()).collect::<Option<_>>()?;
    let (more, bounds) =
        (depth - sizes.insert(key.to_owned(), depth)?, Bounds::around(shapes.iter().map(BasicShape::bounds)));
    let near = small::SAME * bounds.diagonal();
    ((bounds.max.z - bounds.min.z + more - depth).abs() <= near).then_some(())?;
    // The layer over low islands stays where it is. What stands on a floor radius is no higher than that.
    let foot = bounds.min.z + sizes.get("floor_radius").copied().unwrap_or_default() + near;
    for shape in shapes.iter_mut().filter(|shape| shape.bounds().min.z <= foot) {
        if shape.bounds().max.z > bounds.max.z - near {
            let is_upright = matches!(shape.sweep, Sweep::Along(frame) if frame.z.z > 1.0 - small::ROUNDING)
                && shape.clip.is_empty();
            shape.travel = Some(shape.travel + more).filter(|travel| is_upright && *travel > near)?;
        }
        *shape = shape.placed(&Frame::world().at(-Vec3::z() * more));
    }
    Some(write_shape(&sizes, &shapes))
}

/// The shapes, and the class as far as it holds for them: it keeps its name, but has no faces and no conditions.
pub(crate) fn read_shape(text: &str, class: &Class) -> Result<(Vec<BasicShape>, Arc<Class>), String> {
    let fixed: Fixed = serde_json::from_str(text).map_err(|error| format!("it is not a recognised shape: {error}"))?;
    let shapes = fixed.shapes.iter().map(ShapeDocument::read).collect::<Result<Vec<_>, _>>()?;
    (!shapes.is_empty()).then_some(()).ok_or("it has no shapes")?;
    let constant = |(name, value): (String, f64)| {
        Ok((name, Parameter { is: Some(Formula::parse(&value.to_string())?), ..Parameter::default() }))
    };
    let class = Class {
        kind: Kind::Chain,
        outline: Outline::Any,
        height: None,
        parameters: fixed.sizes.into_iter().map(constant).collect::<Result<_, String>>()?,
        attach: Vec::new(),
        boundary: Default::default(),
        position: Default::default(),
        requires: Vec::new(),
        equations: Vec::new(),
        forbids: Vec::new(),
        parts: Vec::new(),
        pattern: None,
        ..class.clone()
    };
    Ok((shapes, Arc::new(class)))
}
