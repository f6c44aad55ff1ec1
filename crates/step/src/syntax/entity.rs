//! Entities and their parameters, as slices of the text. Nothing here recurses, so nesting costs no stack.

use super::index::{Entry, Index, string_end, whole};
use super::text;
use crate::error::{Result, StepError};

/// No real length comes near this, and squares and products of such numbers stay finite.
const MAX_MAGNITUDE: f64 = 1e30;

#[derive(Clone, Copy)]
pub(crate) struct Entity<'a> {
    index: &'a Index,
    pub id: u64,
    /// The type. Empty for a complex entity, whose types are its [`Self::parts`].
    pub name: &'a [u8],
    parameters: &'a [u8],
}

/// One parameter, which remembers its entity for the sake of error messages.
#[derive(Clone, Copy)]
pub(crate) struct Value<'a> {
    index: &'a Index,
    owner: u64,
    text: &'a [u8],
}

impl Index {
    fn entity(&self, entry: &Entry) -> Entity<'_> {
        let [name, parameters] = self.texts(entry);
        Entity { index: self, id: entry.id, name, parameters }
    }

    pub fn get(&self, id: u64) -> Option<Entity<'_>> {
        self.find(id).map(|entry| self.entity(entry))
    }

    /// All entities, in the file's order.
    pub fn entities(&self) -> impl Iterator<Item = Entity<'_>> {
        self.entries.iter().map(|entry| self.entity(entry))
    }
}

impl<'a> Entity<'a> {
    pub fn error(&self, cause: impl Into<String>) -> StepError {
        self.index.error(self.id, cause)
    }

    /// The error for an entity that cannot serve as `role`.
    pub fn unsupported(&self, role: &str) -> StepError {
        let names: Vec<String> = self.parts().take(8).map(|part| excerpt(part.name)).collect();
        self.error(format!("{} is not supported as {role}", names.join(" + ")))
    }

    /// This entity, if it has one of the types that can serve as `role`.
    pub fn expect(self, names: &[&str], role: &str) -> Result<Self> {
        if names.iter().any(|name| name.as_bytes() == self.name) { Ok(self) } else { Err(self.unsupported(role)) }
    }

    pub fn values(&self) -> impl Iterator<Item = Value<'a>> + use<'a> {
        split(self.index, self.id, self.parameters)
    }

    /// The first `N` parameters.
    pub fn take<const N: usize>(&self) -> Result<[Value<'a>; N]> {
        let mut values = self.values();
        let mut taken = [Value { index: self.index, owner: self.id, text: &[] }; N];
        for slot in &mut taken {
            *slot =
                values.next().ok_or_else(|| self.error(format!("{} has too few parameters", excerpt(self.name))))?;
        }
        Ok(taken)
    }

    /// The records of a complex entity, or a simple entity itself.
    pub fn parts(&self) -> impl Iterator<Item = Entity<'a>> + use<'a> {
        let whole = *self;
        let mut simple = (!self.name.is_empty()).then_some(whole);
        let mut rest = if simple.is_some() { &[] } else { self.parameters };
        std::iter::from_fn(move || {
            simple.take().or_else(|| {
                let open = memchr::memchr(b'(', rest)?;
                let close = open + 1 + find(&rest[open + 1..], b')');
                let part = Entity { name: rest[..open].trim_ascii(), parameters: &rest[open + 1..close], ..whole };
                rest = rest.get(close + 1..).unwrap_or_default();
                Some(part)
            })
        })
    }

    /// The parameter at a position, counting from 0.
    pub fn at(&self, position: usize) -> Option<Value<'a>> {
        self.values().nth(position)
    }

    /// The entity reached by following one parameter after another.
    pub fn follow(self, path: &[usize]) -> Option<Self> {
        path.iter().try_fold(self, |entity, &position| entity.at(position)?.entity().ok())
    }

    /// The string at a position; empty if there is none.
    pub fn string(&self, position: usize) -> String {
        self.at(position).map(|value| value.string()).unwrap_or_default()
    }

    pub fn part(&self, name: &str) -> Option<Entity<'a>> {
        self.parts().find(|part| part.name == name.as_bytes())
    }
}

impl<'a> Value<'a> {
    pub fn error(&self, cause: impl Into<String>) -> StepError {
        self.index.error(self.owner, cause)
    }

    fn expected(&self, what: &str) -> StepError {
        self.error(format!("expected {what} but found \"{}\"", excerpt(self.text)))
    }

    /// The value, unless it is left out.
    pub fn given(self) -> Option<Self> {
        (!matches!(self.text, b"$" | b"*")).then_some(self)
    }

    /// The number of the entity that this refers to, if it is a reference.
    pub fn id(&self) -> Option<u64> {
        whole(self.text.strip_prefix(b"#")?)
    }

    pub fn entity(&self) -> Result<Entity<'a>> {
        let id = self.id().ok_or_else(|| self.expected("a reference to an entity"))?;
        let missing = || self.error(format!("refers to #{id}, which is not in the file"));
        self.index.get(id).ok_or_else(|| self.index.faults.get(&id).cloned().unwrap_or_else(missing))
    }

    /// Itself, or what it lists, also where that is typed as in `SET_REPRESENTATION_ITEM((#1,#2))`.
    pub fn members(&self) -> Vec<Self> {
        let untyped = match (memchr::memchr(b'(', self.text), self.text) {
            (Some(open), [b'A'..=b'Z', .., b')']) => {
                Self { text: self.text[open + 1..self.text.len() - 1].trim_ascii(), ..*self }
            }
            _ => *self,
        };
        untyped.list().map_or_else(|_| Vec::from_iter(untyped.given()), Iterator::collect)
    }

    /// Those of its members that are entities.
    pub fn entities(&self) -> Vec<Entity<'a>> {
        self.members().into_iter().filter_map(|member| member.entity().ok()).collect()
    }

    pub fn list(&self) -> Result<impl Iterator<Item = Value<'a>> + use<'a>> {
        match self.text {
            [b'(', inner @ .., b')'] => Ok(split(self.index, self.owner, inner)),
            _ => Err(self.expected("a list")),
        }
    }

    /// A number, bare or typed as in `LENGTH_MEASURE(25.4)`.
    pub fn real(&self) -> Result<f64> {
        let digits = match self.text {
            [b'A'..=b'Z', typed @ .., b')'] => typed.rsplit(|&byte| byte == b'(').next().unwrap_or(typed).trim_ascii(),
            bare => bare,
        };
        let number = std::str::from_utf8(digits).ok().and_then(|digits| digits.parse::<f64>().ok());
        number.filter(|x| x.abs() < MAX_MAGNITUDE).ok_or_else(|| self.expected("a finite number"))
    }

    pub fn reals(&self) -> Result<Vec<f64>> {
        self.list()?.map(|value| value.real()).collect()
    }

    /// A whole number from 1 to `most`.
    pub fn count(&self, most: usize) -> Result<usize> {
        let count = whole(self.text).filter(|count| (1..=most as u64).contains(count));
        count.map(|count| count as usize).ok_or_else(|| self.expected(&format!("a count from 1 to {most}")))
    }

    pub fn flag(&self) -> Result<bool> {
        match self.text {
            b".T." | b".TRUE." | b".U." => Ok(true),
            b".F." | b".FALSE." => Ok(false),
            _ => Err(self.expected(".T. or .F.")),
        }
    }

    /// An enumeration's word without its dots; empty for any other value.
    pub fn word(&self) -> &'a [u8] {
        if let [b'.', word @ .., b'.'] = self.text { word } else { &[] }
    }

    /// A string's characters; empty for any other value.
    pub fn string(&self) -> String {
        if let [b'\'', inner @ .., b'\''] = self.text { text::decode(inner) } else { String::new() }
    }
}

fn split<'a>(index: &'a Index, owner: u64, text: &'a [u8]) -> impl Iterator<Item = Value<'a>> {
    let mut rest = Some(text.trim_ascii()).filter(|text| !text.is_empty());
    std::iter::from_fn(move || {
        let text = rest?;
        let end = find(text, b',');
        rest = text.get(end + 1..);
        Some(Value { index, owner, text: text[..end].trim_ascii() })
    })
}

/// The first `stop` outside brackets and strings, or else the end.
#[inline]
fn find(text: &[u8], stop: u8) -> usize {
    let (mut at, mut depth) = (0, 0_isize);
    while let Some(&byte) = text.get(at) {
        // Digits and letters all sort after the punctuation that matters.
        if byte <= b',' {
            match byte {
                _ if byte == stop && depth == 0 => return at,
                b'(' => depth += 1,
                b')' => depth -= 1,
                b'\'' => at = string_end(text, at).unwrap_or(text.len()) - 1,
                _ => {}
            }
        }
        at += 1;
    }
    text.len()
}

/// A short piece of the file that is safe to print on one line.
fn excerpt(text: &[u8]) -> String {
    text.iter().take(60).map(|&byte| if byte.is_ascii_graphic() { char::from(byte) } else { ' ' }).collect()
}
