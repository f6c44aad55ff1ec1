//! A view written in Rust: a shop that saws parts from plate of standard thicknesses, and owns only some drills.
//!
//! `cargo run --example plate_shop -- examples/housing.step`

use refeature::{Input, Stock, View};

struct PlateShop {
    plates: Vec<f64>,
    drills: Vec<f64>,
}

const CLASSES: &str = r#"
[plate]
family = "plate"
nature = "additive"
parameters.thickness = { default = 10, min = 0 }
shape = { kind = "extrude", height = "thickness", ends = ["bottom", "top"] }

[milled]
family = "milled"
nature = "subtractive"
parameters.depth = { default = 10, min = 0 }
shape = { kind = "extrude", height = "depth", ends = ["floor", "top"] }

[bored]
family = "bored"
nature = "subtractive"
parameters.diameter = { is = "bore_diameter" }
shape = { kind = "revolve", free = "bore" }
requires = ["open_ends > 0"]

[drilled]
extends = "bored"
family = "drilled"
"#;

impl View for PlateShop {
    fn name(&self) -> &str {
        "plate shop"
    }

    fn library(&self) -> String {
        CLASSES.to_owned()
    }

    fn strategy(&self) -> String {
        let drilled: String = self.drills.iter().map(|size| format!("'drilled if diameter == {size}', ")).collect();
        format!(
            "base = {{ classes = ['plate'], allowance = ['milled'] }}
            stage = [{{ classes = [{drilled}'bored'] }}, {{ classes = ['milled'], repeat = true }}]"
        )
    }

    fn stock(&self, [length, width, height]: [f64; 3]) -> Stock {
        let plate = self.plates.iter().find(|&&plate| plate >= height);
        plate.map_or(Stock::Block, |&plate| Stock::SizedBlock([length, width, plate]))
    }
}

fn main() -> Result<(), refeature::Error> {
    let file = std::env::args().nth(1).unwrap_or_else(|| "examples/housing.step".to_owned());
    let shop = PlateShop { plates: vec![10.0, 20.0, 30.0, 50.0], drills: vec![3.3, 6.8, 9.0] };
    let mut product = Input::read(file)?.product(None)?;
    let view = product.open_view(&shop)?;
    view.features.iter().for_each(|feature| println!("{}: {:?}", feature.name, feature.parameters));
    println!("consistent: {}", view.consistent);
    Ok(())
}
