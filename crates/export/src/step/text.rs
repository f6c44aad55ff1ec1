//! The exchange structure: numbered entities, and the way that numbers, names and lists are spelt.

use std::collections::BTreeMap;
use std::fmt::{self, Display, Write};

/// Numbers of these sizes are spelt without an exponent.
const PLAIN: std::ops::Range<f64> = 0.0001..1e12;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Id(u64);

impl Display for Id {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "#{}", self.0)
    }
}

/// The entities of a data section.
pub(super) struct Data {
    pub text: String,
    last: u64,
    /// The numbers that are kept for faces, each with whether it is still free.
    reserved: BTreeMap<u64, bool>,
}

impl Data {
    pub fn new(reserved: impl Iterator<Item = u64>) -> Self {
        // Many readers hold an entity's number in 32 bits.
        let reserved = reserved.filter(|&number| number > 0 && i32::try_from(number).is_ok());
        Self { text: String::new(), last: 0, reserved: reserved.map(|number| (number, true)).collect() }
    }

    pub fn add(&mut self, entity: impl Display) -> Id {
        self.add_as([], entity)
    }

    /// Gives an entity the first of some reserved numbers that is free, or else the next number.
    pub fn add_as(&mut self, wanted: impl IntoIterator<Item = u64>, entity: impl Display) -> Id {
        let free = wanted.into_iter().find(|number| self.reserved.get_mut(number).is_some_and(std::mem::take));
        let id = Id(free.unwrap_or_else(|| {
            self.last += 1;
            while self.reserved.contains_key(&self.last) {
                self.last += 1;
            }
            self.last
        }));
        // Writing to a string cannot fail.
        let _ = writeln!(self.text, "{id}={entity};");
        id
    }
}

/// The shortest digits that read back as the same number, with the point that the format demands.
pub(super) fn real(value: f64) -> String {
    let plain = value == 0.0 || PLAIN.contains(&value.abs());
    let text = if plain { (value + 0.0).to_string() } else { format!("{value:E}") };
    let (digits, exponent) = text.split_at(text.find('E').unwrap_or(text.len()));
    format!("{digits}{}{exponent}", if digits.contains('.') { "" } else { "." })
}

pub(super) fn flag(value: bool) -> &'static str {
    if value { ".T." } else { ".F." }
}

/// Long lists are broken into lines, since some readers limit their length.
pub(super) fn list<T: Display>(items: impl IntoIterator<Item = T>) -> String {
    let item = |(i, item): (usize, T)| format!("{}{item}", if i % 10 == 9 { "\n" } else { "" });
    format!("({})", items.into_iter().enumerate().map(item).collect::<Vec<_>>().join(","))
}

/// A string of printable ASCII that stays one string whatever the name holds.
pub(super) fn quoted(name: &str) -> String {
    let escape = |c: char| match c {
        '\'' => "''".to_owned(),
        // Doubled, a backslash before a quote misleads some readers.
        '\\' => "\\X\\5C".to_owned(),
        ' '..='~' => c.to_string(),
        '\0'..='\u{ffff}' => format!("\\X2\\{:04X}\\X0\\", u32::from(c)),
        _ => format!("\\X4\\{:08X}\\X0\\", u32::from(c)),
    };
    format!("'{}'", name.chars().map(escape).collect::<String>())
}

#[cfg(test)]
mod tests {
    #[test]
    fn reals_have_a_point() {
        let spelt = [0.0, -0.0, 12.0, -0.25, 1e-7, 2.5e20].map(super::real);
        assert_eq!(spelt, ["0.", "0.", "12.", "-0.25", "1.E-7", "2.5E20"]);
    }
}
