//! Numbers as people read them.

use clap::ValueEnum;
pub use refeature_workbench::number;

pub const INCH: f64 = 25.4;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
pub enum Units {
    #[default]
    Mm,
    #[value(alias = "in", alias = "inches")]
    Inch,
}

/// Classes do not declare units, so a parameter's name tells.
pub fn is_angle(parameter: &str) -> bool {
    parameter.ends_with("angle") || parameter == "draft"
}

pub fn is_count(parameter: &str) -> bool {
    parameter.ends_with("count") || matches!(parameter, "rows" | "columns" | "hand")
}

impl Units {
    pub fn millimetres(self) -> f64 {
        if self == Self::Inch { INCH } else { 1.0 }
    }

    pub fn symbol(self) -> &'static str {
        if self == Self::Inch { "in" } else { "mm" }
    }

    pub fn length(self, millimetres: f64) -> String {
        number(millimetres / self.millimetres(), if self == Self::Inch { 4 } else { 3 })
    }

    pub fn size(self, sizes: &[f64]) -> String {
        sizes.iter().map(|&size| self.length(size)).collect::<Vec<_>>().join(" x ")
    }

    /// To four significant digits or more, so that a sliver does not show as nothing.
    pub fn volume(self, cubic_millimetres: f64) -> String {
        let value = cubic_millimetres / self.millimetres().powi(3);
        number(value, (3.0 - value.abs().log10().floor()).clamp(0.0, 9.0) as usize)
    }

    pub fn parameter(self, name: &str, value: f64) -> String {
        match name {
            "hand" => if value < 0.0 { "left" } else { "right" }.to_owned(),
            _ if is_angle(name) || is_count(name) => number(value, 2),
            _ => self.length(value),
        }
    }
}
