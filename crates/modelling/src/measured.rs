//! The parameters that are measured on a shape, rather than drawing it.

use std::sync::Arc;

use refeature_features::{Class, Formula, Parameter, Parameters};

use crate::design::exact;

/// The setting that keeps those of a recognised free profile.
pub(crate) const MEASURED: &str = "measured";

pub(crate) fn is_measured(class: &Class, name: &str) -> bool {
    let names = class.parameters.get(name).and_then(|parameter| parameter.is.as_ref()).map(|is| is.names());
    !class.is_size(name) && names.into_iter().flatten().any(|used| used == name || !class.parameters.contains_key(used))
}

pub(crate) fn write(sizes: &Parameters) -> String {
    sizes.iter().map(|(name, value)| format!("{name} {}", exact(*value))).collect::<Vec<_>>().join(", ")
}

pub(crate) fn read(text: &str) -> Result<Parameters, String> {
    let size = |item: &str| {
        let (name, value) = item.trim().split_once(' ')?;
        Some((name.to_owned(), value.trim().parse().ok().filter(|value: &f64| value.is_finite())?))
    };
    text.split(',').map(size).collect::<Option<_>>().ok_or_else(|| "write it like `diameter 8, depth 20`".to_owned())
}

/// The class with constants for its measures.
pub(crate) fn class(text: &str, class: &Class) -> Result<Arc<Class>, String> {
    let mut class = class.clone();
    for (name, value) in read(text)? {
        let parameter = class.parameters.get_mut(&name).filter(|parameter| parameter.is.is_some());
        let parameter = parameter.ok_or_else(|| format!("`{name}` is not a parameter that is measured"))?;
        *parameter = Parameter { is: Some(Formula::parse(&value.to_string())?), ..parameter.clone() };
    }
    Ok(Arc::new(class))
}
