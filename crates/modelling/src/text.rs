//! Designs as TOML.

use indexmap::IndexMap;
use refeature_features::{DataError, MAX_FEATURES, Source, did_you_mean};
use serde::Deserialize;
use serde_json::Value;

use crate::{Constraint, Declaration, Design, Entity, Mistake, Strength};

/// The version of the design format that this release reads.
pub const FORMAT: u32 = 1;

const TABLES: [&str; 3] = ["features", "parameters", "constraints"];

/// A design, and where its classes come from.
#[derive(Clone, Debug, PartialEq)]
pub struct Text {
    /// The view whose classes it uses.
    pub view: String,
    /// A file or a folder of more classes, relative to the design.
    pub library: Option<String>,
    /// More classes that it holds itself, as the text of a library.
    pub classes: Option<String>,
    pub design: Design,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Written {
    #[serde(rename = "format")]
    _format: Option<u32>,
    view: Option<String>,
    library: Option<String>,
    classes: Option<IndexMap<String, serde::de::IgnoredAny>>,
    #[serde(default)]
    parameters: IndexMap<String, Value>,
    #[serde(default)]
    features: IndexMap<String, IndexMap<String, Value>>,
    #[serde(default)]
    constraints: IndexMap<String, Value>,
}

fn scalar(value: &Value) -> Result<String, String> {
    match value {
        Value::String(text) => Ok(text.trim().replace('\r', "")),
        Value::Number(number) => Ok(number.to_string()),
        _ => Err("it must be a number or a string".to_owned()),
    }
}

fn setting(key: &str, value: &Value) -> Result<String, String> {
    match (key, value) {
        ("profile", Value::Array(_)) => Ok(value.to_string()),
        ("after" | "allow" | "forbid" | "of" | "open" | "between" | "and", Value::Array(items)) => {
            Ok(items.iter().map(scalar).collect::<Result<Vec<_>, _>>()?.join(", "))
        }
        _ => scalar(value),
    }
}

fn constraint(value: &Value) -> Result<Constraint, String> {
    let known = value.as_object().is_none_or(|table| table.keys().all(|key| key == "rule" || key == "strength"));
    let rule = value.get("rule").unwrap_or(value).as_str().filter(|_| known);
    let rule = rule.ok_or("write it as `\"rule\"`, or as `{ rule = \"rule\", strength = \"strong\" }`")?;
    let strength = value.get("strength").map(|name| Strength::parse(&scalar(name)?)).transpose()?;
    Ok(Constraint { rule: rule.trim().to_owned(), strength: strength.unwrap_or_default() })
}

pub fn read(source: Source) -> Result<Text, DataError> {
    #[derive(Deserialize)]
    struct Version {
        format: Option<u32>,
    }
    if let Some(format) = source.parse_toml::<Version>()?.format.filter(|&format| format != FORMAT) {
        let cause = format!("it has format {format}, and this release reads format {FORMAT}");
        let (_, span) = source.locate(&["format"]);
        return Err(source.error(span, cause));
    }
    let written: Written = source.parse_toml()?;
    let mistake = |path: &[&str], cause: String| error(source, &Mistake::new(path, cause));
    if written.features.len() > MAX_FEATURES {
        return Err(source.error(None, format!("it has more than {MAX_FEATURES} features")));
    }
    let mut entities = Vec::new();
    for (name, value) in &written.parameters {
        entities.push((name, Entity::Parameter(scalar(value).map_err(|cause| mistake(&[name], cause))?)));
    }
    for ((name, table), sequence) in written.features.iter().zip(1..) {
        let mut settings = IndexMap::new();
        for (key, value) in table {
            settings.insert(key.clone(), setting(key, value).map_err(|cause| mistake(&[name, key], cause))?);
        }
        let missing = || match table.keys().find(|key| !did_you_mean(key, ["class"]).is_empty()) {
            Some(key) => mistake(&[name, key], "the feature needs a class; did you mean `class`?".to_owned()),
            None => mistake(&[name], "it needs a `class`".to_owned()),
        };
        let class = settings.shift_remove("class").ok_or_else(missing)?;
        entities.push((name, Entity::Feature(Declaration { class, sequence, settings, ..Default::default() })));
    }
    for (name, value) in &written.constraints {
        entities.push((name, Entity::Constraint(constraint(value).map_err(|cause| mistake(&[name], cause))?)));
    }
    let mut design = Design::new();
    for (name, entity) in entities {
        if design.insert(name.clone(), entity).is_some() {
            return Err(mistake(&[name], "parameters, features and constraints cannot share a name".to_owned()));
        }
    }
    if written.features.is_empty() {
        return Err(source.error(None, "it has no features; a design has a table `[features.NAME]` for each"));
    }
    let classes = written.classes.and_then(|_| own_classes(source.text));
    Ok(Text { view: written.view.unwrap_or_else(|| "design".to_owned()), library: written.library, classes, design })
}

fn own_classes(text: &str) -> Option<String> {
    let mut document: toml_edit::DocumentMut = text.parse().ok()?;
    Some(toml_edit::DocumentMut::from(document.remove("classes")?.into_table().ok()?).to_string())
}

/// A mistake in a design, with its line in the text that the design was read from.
pub fn error(source: Source, mistake: &Mistake) -> DataError {
    let find = |table: &str| {
        source.locate(&std::iter::once(table).chain(mistake.path.iter().map(String::as_str)).collect::<Vec<_>>())
    };
    let span = TABLES.into_iter().map(find).find(|&(depth, _)| depth > 1).and_then(|(_, span)| span);
    source.error(span, mistake.to_string())
}
