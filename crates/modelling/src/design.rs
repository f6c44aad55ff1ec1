//! What a user declares. It is all text, as it was written, and nothing in it is derived but `after`.

use std::collections::BTreeMap;

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

/// Named parameters, features and model constraints. They share one set of names.
pub type Design = BTreeMap<String, Entity>;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Entity {
    Parameter(String),
    Feature(Declaration),
    Constraint(Constraint),
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Declaration {
    pub class: String,
    /// When it was made. This only orders features whose order does not matter.
    pub sequence: u64,
    pub settings: IndexMap<String, String>,
    /// When settings were last edited. Of two that cannot both hold, the older gives way.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub edited: BTreeMap<String, u64>,
}

impl Declaration {
    pub(crate) fn unset(&mut self, key: &str) {
        self.settings.shift_remove(key);
        self.edited.remove(key);
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Constraint {
    pub rule: String,
    pub strength: Strength,
}

/// A feature's own sizes and positions rank between `Medium` and `Weak`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Strength {
    #[default]
    Required,
    Strong,
    Medium,
    Weak,
}

impl Strength {
    pub fn name(self) -> &'static str {
        match self {
            Self::Required => "required",
            Self::Strong => "strong",
            Self::Medium => "medium",
            Self::Weak => "weak",
        }
    }

    pub fn parse(name: &str) -> Result<Self, String> {
        let all = [Self::Required, Self::Strong, Self::Medium, Self::Weak];
        let unknown = || format!("`{name}` is not a strength; those are {}", all.map(Self::name).join(", "));
        all.into_iter().find(|strength| strength.name() == name).ok_or_else(unknown)
    }
}

/// What an operation did to a design: enough to take it back, and to do it again.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Change {
    pub before: BTreeMap<String, Option<Entity>>,
    pub after: BTreeMap<String, Option<Entity>>,
}

impl Change {
    /// What makes one design another.
    pub fn between(before: &Design, after: &Design) -> Self {
        let differing = before.keys().chain(after.keys()).filter(|name| before.get(*name) != after.get(*name));
        let side = |design: &Design| differing.clone().map(|name| (name.clone(), design.get(name).cloned())).collect();
        Self { before: side(before), after: side(after) }
    }

    /// Whether it changes nothing but when settings were last edited.
    pub fn is_idle(&self) -> bool {
        self.before.values().zip(self.after.values()).all(|pair| match pair {
            (Some(Entity::Feature(old)), Some(Entity::Feature(new))) => {
                old.class == new.class && old.settings == new.settings
            }
            (old, new) => old == new,
        })
    }
}

/// Input that means nothing, as opposed to a model that is invalid.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{}{}{cause}", .path.join("."), if .path.is_empty() { "" } else { ": " })]
pub struct Mistake {
    /// The entity and the setting that it is in, as far as there are any.
    pub path: Vec<String>,
    pub cause: String,
}

impl Mistake {
    pub(crate) fn new(path: &[&str], cause: impl Into<String>) -> Self {
        Self { path: path.iter().map(|key| (*key).to_owned()).collect(), cause: cause.into() }
    }
}

/// A number as messages and hints give it.
pub(crate) fn number(value: f64) -> String {
    let rounded = if value.abs() < 1e9 { (value * 1e6).round() / 1e6 + 0.0 } else { value };
    if value.abs() < 1e15 { rounded.to_string() } else { format!("{value:e}") }
}

/// Enough digits that faces which were flush stay so.
pub(crate) fn exact(value: f64) -> String {
    ((value * 1e9).round() / 1e9 + 0.0).to_string()
}

/// Names as a phrase: "a, b and c". A long list is cut short.
pub(crate) fn listed<T: AsRef<str>>(names: impl IntoIterator<Item = T>) -> String {
    const SHOWN: usize = 40;
    let mut names: indexmap::IndexSet<String> = names.into_iter().map(|name| name.as_ref().to_owned()).collect();
    if names.len() > SHOWN + 1 {
        let more = format!("{} more", names.len() - SHOWN);
        names.truncate(SHOWN);
        names.insert(more);
    }
    let last = names.pop().unwrap_or_default();
    if names.is_empty() { last } else { format!("{} and {last}", Vec::from_iter(names).join(", ")) }
}
