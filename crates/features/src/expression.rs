//! Arithmetic and comparisons over named values. Angles are in degrees; true is 1 and false is 0.

use std::sync::OnceLock;

use refeature_geometry::small;
use serde::{Deserialize, Serialize};

/// Far more than anyone writes, and few enough that no recursion over an expression can overflow the stack.
const MAX_TERMS: usize = 200;

#[derive(Clone, Debug)]
pub enum Expression {
    Number(f64),
    Name(String),
    Unary(fn(f64) -> f64, Box<Expression>),
    Binary(Operation, Box<[Expression; 2]>),
}

type Operation = fn(f64, f64) -> f64;

/// Measured values carry rounding errors, so comparisons allow for them.
fn near(a: f64, b: f64) -> bool {
    (a - b).abs() <= small::SAME * a.abs().max(b.abs()).max(small::SLIGHT)
}

/// Each operator with how tightly it binds. Longer spellings come first.
const OPERATORS: [(&str, u8, Operation); 13] = [
    ("or ", 1, |a, b| f64::from(a > 0.0 || b > 0.0)),
    ("and ", 2, |a, b| f64::from(a > 0.0 && b > 0.0)),
    ("==", 3, |a, b| f64::from(near(a, b))),
    ("!=", 3, |a, b| f64::from(!near(a, b))),
    ("<=", 3, |a, b| f64::from(a < b || near(a, b))),
    (">=", 3, |a, b| f64::from(a > b || near(a, b))),
    ("<", 3, |a, b| f64::from(a < b && !near(a, b))),
    (">", 3, |a, b| f64::from(a > b && !near(a, b))),
    ("+", 4, |a, b| a + b),
    ("-", 4, |a, b| a - b),
    ("*", 5, |a, b| a * b),
    ("/", 5, |a, b| a / b),
    ("^", 7, f64::powf),
];

/// An expression, with the text that messages quote.
#[derive(Clone, Serialize, Deserialize)]
pub struct Formula {
    pub text: String,
    is_equation: bool,
    /// That of a built-in class is parsed again when it is first needed, which most never are.
    #[serde(skip)]
    expression: OnceLock<Expression>,
}

impl Formula {
    pub fn parse(text: &str) -> Result<Self, String> {
        Ok(Self { text: text.trim().to_owned(), is_equation: false, expression: Expression::parse(text)?.into() })
    }

    /// An equation `left == right`, which evaluates to the difference of its sides.
    pub fn equation(text: &str) -> Result<Self, String> {
        Ok(Self { text: text.trim().to_owned(), is_equation: true, expression: Expression::difference(text)?.into() })
    }
}

impl std::ops::Deref for Formula {
    type Target = Expression;

    fn deref(&self) -> &Expression {
        let parse = if self.is_equation { Expression::difference } else { Expression::parse };
        self.expression.get_or_init(|| parse(&self.text).unwrap_or(Expression::Number(f64::NAN)))
    }
}

impl std::fmt::Debug for Formula {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.debug_tuple("Formula").field(&self.text).field(&**self).finish()
    }
}

impl Expression {
    pub fn parse(text: &str) -> Result<Self, String> {
        let mut parser = Parser { rest: text, terms: 0 };
        let parsed = parser.binding(0).and_then(|found| match parser.rest.trim() {
            "" => Ok(found),
            rest => Err(format!("unexpected `{rest}`")),
        });
        let advice = || if parser.rest.starts_with(',') { crate::advice::decimal_point(text) } else { String::new() };
        parsed.map_err(|cause| format!("{cause} in `{text}`{}", advice()))
    }

    fn difference(text: &str) -> Result<Self, String> {
        let sides = text.split_once("==").filter(|_| !text.contains(['<', '>', '!']) && text.matches('=').count() == 2);
        let (left, right) = sides.ok_or_else(|| format!("`{text}` is not of the form `left == right`"))?;
        Ok(Self::Binary(|a, b| a - b, Box::new([Self::parse(left.trim())?, Self::parse(right.trim())?])))
    }

    /// The value, or NaN if a name has none.
    pub fn evaluate(&self, values: &dyn Fn(&str) -> Option<f64>) -> f64 {
        match self {
            Self::Number(value) => *value,
            Self::Name(name) => values(name).unwrap_or(f64::NAN),
            Self::Unary(function, operand) => function(operand.evaluate(values)),
            Self::Binary(function, operands) => function(operands[0].evaluate(values), operands[1].evaluate(values)),
        }
    }

    pub fn holds(&self, values: &dyn Fn(&str) -> Option<f64>) -> bool {
        self.evaluate(values) > 0.0
    }

    /// The first name in it that is `wanted`.
    pub fn find_name<'a>(&'a self, wanted: &mut dyn FnMut(&'a str) -> bool) -> Option<&'a str> {
        match self {
            Self::Number(_) => None,
            Self::Name(name) => wanted(name).then_some(name),
            Self::Unary(_, operand) => operand.find_name(wanted),
            Self::Binary(_, operands) => operands.iter().find_map(|operand| operand.find_name(wanted)),
        }
    }

    pub fn names(&self) -> Vec<&str> {
        let mut names = Vec::new();
        self.find_name(&mut |name| {
            names.push(name);
            false
        });
        names
    }
}

struct Parser<'a> {
    rest: &'a str,
    terms: usize,
}

impl<'a> Parser<'a> {
    #[inline]
    fn take(&mut self, token: &str) -> bool {
        self.rest = self.rest.trim_start();
        self.rest.strip_prefix(token).map(|rest| self.rest = rest).is_some()
    }

    fn expect(&mut self, token: &str) -> Result<(), String> {
        if self.take(token) { Ok(()) } else { Err(format!("missing `{token}`")) }
    }

    fn word(&mut self, within: impl Fn(char) -> bool) -> &'a str {
        let word;
        (word, self.rest) = self.rest.split_at(self.rest.find(|c| !within(c)).unwrap_or(self.rest.len()));
        word
    }

    /// An expression whose operators all bind more tightly than `floor`.
    fn binding(&mut self, floor: u8) -> Result<Expression, String> {
        let mut left = self.term()?;
        loop {
            self.rest = self.rest.trim_start();
            let first = self.rest.as_bytes().first();
            match OPERATORS.iter().find(|(token, ..)| token.as_bytes().first() == first && self.rest.starts_with(token))
            {
                Some(&(token, strength, function)) if strength > floor => {
                    self.take(token);
                    let right = self.binding(if token == "^" { strength - 1 } else { strength })?;
                    left = Expression::Binary(function, Box::new([left, right]));
                }
                _ => return Ok(left),
            }
        }
    }

    fn term(&mut self) -> Result<Expression, String> {
        self.terms += 1;
        if self.terms > MAX_TERMS {
            return Err(format!("more than {MAX_TERMS} terms"));
        }
        if self.take("-") {
            return Ok(Expression::Unary(|a| -a, Box::new(self.binding(6)?)));
        }
        if self.take("(") {
            let inner = self.binding(0)?;
            return self.expect(")").map(|()| inner);
        }
        let start = self.rest;
        if !self.word(|c| c.is_ascii_digit() || c == '.').is_empty() {
            if let Some(exponent) = self.rest.strip_prefix(['e', 'E']) {
                self.rest = exponent.strip_prefix(['+', '-']).unwrap_or(exponent);
                self.word(|c| c.is_ascii_digit());
            }
            let number = &start[..start.len() - self.rest.len()];
            return number.parse().map(Expression::Number).map_err(|_| format!("`{number}` is not a number"));
        }
        match self.word(|c| c.is_alphanumeric() || c == '_' || c == '.') {
            "" => Err("missing a value".to_owned()),
            name if self.take("(") => self.call(name),
            name => Ok(Expression::Name(name.to_owned())),
        }
    }

    fn call(&mut self, name: &str) -> Result<Expression, String> {
        let first = self.binding(0)?;
        let second = if self.take(",") { Some(self.binding(0)?) } else { None };
        self.expect(")")?;
        let unary = |function, operand| Ok(Expression::Unary(function, Box::new(operand)));
        let binary = |function, operands| Ok(Expression::Binary(function, Box::new(operands)));
        match (name, second) {
            ("sqrt", None) => unary(f64::sqrt, first),
            ("abs", None) => unary(f64::abs, first),
            ("sin", None) => unary(|a| a.to_radians().sin(), first),
            ("cos", None) => unary(|a| a.to_radians().cos(), first),
            ("tan", None) => unary(|a| a.to_radians().tan(), first),
            ("atan", None) => unary(|a| a.atan().to_degrees(), first),
            ("asin", None) => unary(|a| a.asin().to_degrees(), first),
            ("acos", None) => unary(|a| a.acos().to_degrees(), first),
            ("floor", None) => unary(|a| (a + small::EXACT).floor(), first),
            ("min", Some(second)) => binary(f64::min, [first, second]),
            ("max", Some(second)) => binary(f64::max, [first, second]),
            ("if", Some(second)) => binary(|test, value| if test > 0.0 { value } else { f64::NAN }, [first, second]),
            (_, second) => Err(format!("no function `{name}` of {} values", 1 + usize::from(second.is_some()))),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn follows_the_usual_precedence() {
        let value = |text| Expression::parse(text).unwrap().evaluate(&|name| (name == "width").then_some(4.0));
        assert_eq!(value("1 + 2 * width ^ 2 / 8 - 3 - 1"), 1.0);
        assert_eq!(value("-width ^ 2"), -16.0);
        assert_eq!(value("width > 3 and max(1, 2) == 2"), 1.0);
        assert_eq!(value("2.5e-1 * width"), 1.0);
        assert!((value("2 * atan(1)") - 90.0).abs() < 1e-12);
        assert!(value("depth + 1").is_nan() && value("if(width < 0, 1)").is_nan());
    }

    #[test]
    fn says_what_is_wrong() {
        assert_eq!(Expression::parse("1,5").unwrap_err(), "unexpected `,5` in `1,5`; write 1.5, with a decimal point");
        assert_eq!(Expression::parse("(1 + 2").unwrap_err(), "missing `)` in `(1 + 2`");
        assert!(Expression::parse(&"(".repeat(100_000)).unwrap_err().starts_with("more than 200 terms"));
    }
}
