//! The parameters that are measured on a shape, rather than drawing it.

use std::sync::Arc;

use refeature_features::{Class, Formula, Parameter, Parameters, measure};

use crate::design::exact;
use crate::form::Form;

/// The setting that keeps those of a recognised free profile.
pub(crate) const MEASURED: &str = "measured";

pub(crate) fn is_measured(class: &Class, name: &str) -> bool {
    let names = class.parameters.get(name).and_then(|parameter| parameter.is.as_ref()).map(|is| is.names());
    !class.is_size(name) && names.into_iter().flatten().any(|used| used == name || !class.parameters.contains_key(used))
}

/// The values of a form, with what can be measured on a drawn profile without a part.
pub(crate) fn with_own(form: &Form) -> Parameters {
    let class = form.class();
    let Some(shape) = form.shapes.first().filter(|_| class.template().is_some()) else { return form.values.clone() };
    let value = |(name, parameter): (&String, &Parameter)| {
        let measured = || Some(parameter.is.as_ref()?.evaluate(&|used| measure(shape, used)));
        Some((name.clone(), form.values.get(name).copied().or_else(measured).filter(|value| value.is_finite())?))
    };
    class.parameters.iter().filter_map(value).collect()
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
