//! Parts for tests, written as view documents of plain shapes.

use refeature::{Feature, Input, Options, Product, ViewDocument};
use serde_json::{Value, json};

pub type Point = [f64; 3];

pub const UP: Point = [0.0, 0.0, 1.0];
pub const DOWN: Point = [0.0, 0.0, -1.0];
pub const X: Point = [1.0, 0.0, 0.0];
pub const Y: Point = [0.0, 1.0, 0.0];

/// A profile of `[a, b, bulge]` vertices, where a runs along `x`.
pub fn extrusion(origin: Point, [x, z]: [Point; 2], height: f64, profile: &[Point]) -> Value {
    json!({ "kind": "extrude", "origin": origin, "x": x, "z": z, "height": height, "profile": [profile] })
}

pub fn block([x, y, z]: Point, [x1, y1, z1]: Point) -> Value {
    extrusion([0.0, 0.0, z], [X, UP], z1 - z, &[[x, y, 0.0], [x1, y, 0.0], [x1, y1, 0.0], [x, y1, 0.0]])
}

/// A block with a radius on its upright edges.
pub fn rounded([x, y, z]: Point, [x1, y1, z1]: Point, r: f64) -> Value {
    let quarter = std::f64::consts::FRAC_PI_8.tan();
    let corners =
        [[x + r, y], [x1 - r, y], [x1, y + r], [x1, y1 - r], [x1 - r, y1], [x + r, y1], [x, y1 - r], [x, y + r]];
    let profile: Vec<Point> =
        corners.iter().zip([0.0, quarter].iter().cycle()).map(|(c, b)| [c[0], c[1], *b]).collect();
    extrusion([0.0, 0.0, z], [X, UP], z1 - z, &profile)
}

/// A polygon of `[radius, height]` corners.
pub fn revolution(origin: Point, z: Point, profile: &[[f64; 2]]) -> Value {
    let x = if z[2] == 0.0 {
        UP
    } else if z[0] == 0.0 {
        X
    } else {
        Y
    };
    json!({ "kind": "revolve", "origin": origin, "x": x, "z": z, "angle": 360, "profile": [profile] })
}

pub fn cylinder(origin: Point, z: Point, diameter: f64, length: f64) -> Value {
    revolution(origin, z, &[[0.0, 0.0], [diameter / 2.0, 0.0], [diameter / 2.0, length], [0.0, length]])
}

#[derive(Clone, Default)]
pub struct Sketch(Vec<Value>);

impl Sketch {
    pub fn new(shape: Value) -> Self {
        Self::default().with("base", "additive", shape)
    }

    /// 100 by 60 by 30, with a corner at the origin.
    pub fn plate() -> Self {
        Self::new(block([0.0; 3], [100.0, 60.0, 30.0]))
    }

    pub fn with(mut self, name: &str, nature: &str, shape: Value) -> Self {
        self.0.push(json!({ "name": name, "class": "solid", "nature": nature, "shape": [shape] }));
        self
    }

    pub fn plus(self, shape: Value) -> Self {
        let name = format!("added{}", self.0.len());
        self.with(&name, "additive", shape)
    }

    /// The features are named `cut1`, `cut2` and so on.
    pub fn minus(self, shape: Value) -> Self {
        let name = format!("cut{}", self.0.len());
        self.with(&name, "subtractive", shape)
    }

    pub fn text(&self, view: &str) -> String {
        json!({ "format": 1, "view": view, "features": self.0 }).to_string()
    }

    pub fn product(&self, view: &str) -> Product {
        Input::from_bytes("sketch", self.text(view).as_bytes()).unwrap().product(None).unwrap()
    }

    /// The manufacturing view that is recognised in the solid.
    pub fn recognised(&self, options: &Options) -> ViewDocument {
        self.product("sketch").open("manufacturing", options).unwrap().clone()
    }

    /// The plan for these very features, whatever recognition would make of the solid.
    pub fn planned(&self) -> ViewDocument {
        self.planned_with(&Options::default())
    }

    pub fn planned_with(&self, options: &Options) -> ViewDocument {
        self.product("manufacturing").open("manufacturing", options).unwrap().clone()
    }
}

/// The class of each feature after the stock, with some of its sizes to a thousandth, in order.
pub fn summary<const N: usize>(view: &ViewDocument, sizes: [&str; N]) -> Vec<(String, [f64; N])> {
    let size = |feature: &Feature, name| (feature.parameter(name).unwrap_or(f64::NAN) * 1e3).round() / 1e3;
    view.features[1..].iter().map(|f| (f.class.clone(), sizes.map(|name| size(f, name)))).collect()
}
