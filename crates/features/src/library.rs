//! Reading a view's classes from TOML, and resolving what they inherit.

use indexmap::IndexMap;
use refeature_cellular::{Extent, Nature};
use serde::Deserialize;
use toml::Spanned;

use crate::document::NatureDocument;
use crate::{BoundaryCondition, Class, DataError, Expression, Kind, Outline, Parameter, Source, Template};

/// Far deeper than any real hierarchy; it also ends a cycle.
const MAX_INHERITANCE: usize = 32;

#[derive(Clone, Debug, Default)]
pub struct Library {
    classes: IndexMap<String, Class>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Written {
    extends: Option<String>,
    #[serde(default)]
    about: String,
    family: Option<String>,
    nature: Option<NatureDocument>,
    #[serde(default)]
    shape: WrittenShape,
    #[serde(default)]
    parameters: IndexMap<String, WrittenParameter>,
    attach: Option<Vec<String>>,
    mouth: Option<Vec<String>>,
    #[serde(default)]
    boundary: IndexMap<String, WrittenCondition>,
    hidden: Option<usize>,
    requires: Option<Vec<String>>,
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
struct WrittenShape {
    kind: Option<Kind>,
    free: Option<Free>,
    profile: Option<Vec<WrittenSide>>,
    height: Option<String>,
    ends: Option<[String; 2]>,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Free {
    Any,
    Bore,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct WrittenSide {
    face: String,
    from: [String; 2],
    #[serde(default)]
    sweep: f64,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct WrittenParameter {
    default: Option<f64>,
    min: Option<f64>,
    max: Option<f64>,
    is: Option<String>,
}

#[derive(Clone, Copy, Deserialize)]
enum WrittenCondition {
    #[serde(rename = "partly on")]
    PartlyOn,
    #[serde(rename = "completely on")]
    CompletelyOn,
    #[serde(rename = "partly off")]
    PartlyOff,
    #[serde(rename = "completely off")]
    CompletelyOff,
    #[serde(rename = "free")]
    Free,
}

impl WrittenCondition {
    fn read(self) -> Option<BoundaryCondition> {
        let (on, extent) = match self {
            Self::PartlyOn => (true, Extent::Partly),
            Self::CompletelyOn => (true, Extent::Completely),
            Self::PartlyOff => (false, Extent::Partly),
            Self::CompletelyOff => (false, Extent::Completely),
            Self::Free => return None,
        };
        Some(BoundaryCondition { on, extent })
    }
}

impl Library {
    /// The classes of some files. A class replaces one of its name in an earlier file. `measures` are the names,
    /// besides its parameters, that a class's expressions may use.
    pub fn read(sources: &[Source], measures: &[&str]) -> Result<Self, DataError> {
        let mut written: IndexMap<String, (Source, Spanned<Written>)> = IndexMap::new();
        for source in sources {
            let classes: IndexMap<String, Spanned<Written>> = source.parse_toml()?;
            written.extend(classes.into_iter().map(|(name, class)| (name, (*source, class))));
        }
        let mut library = Self::default();
        for (name, (source, class)) in &written {
            let fault = |cause: String| source.error(Some(class.span()), format!("class {name}: {cause}"));
            let mut line = vec![(name, class.get_ref())];
            while let Some(parent) = &line[line.len() - 1].1.extends {
                let (_, found) =
                    written.get(parent).ok_or_else(|| fault(format!("it extends `{parent}`, which is not a class")))?;
                line.push((parent, found.get_ref()));
                if line.len() > MAX_INHERITANCE {
                    return Err(fault(format!("it extends itself, or more than {MAX_INHERITANCE} classes")));
                }
            }
            let class = resolve(&line).map_err(fault)?;
            check(&class, line[0].1, measures).map_err(fault)?;
            library.classes.insert(name.clone(), class);
        }
        Ok(library)
    }

    pub fn class(&self, name: &str) -> Option<&Class> {
        self.classes.get(name)
    }

    pub fn classes(&self) -> impl Iterator<Item = &Class> {
        self.classes.values()
    }
}

/// The class at the head of a line of ancestors. The nearest to give a setting decides it.
fn resolve(line: &[(&String, &Written)]) -> Result<Class, String> {
    let nearest_first = || line.iter().map(|class| class.1);
    let (mut parameters, mut boundary) = (IndexMap::new(), IndexMap::new());
    for class in nearest_first().rev() {
        boundary.extend(class.boundary.iter().map(|(face, condition)| (face.clone(), condition.read())));
    }
    // A class's own parameters are listed before those that it inherits.
    for (name, given) in nearest_first().flat_map(|class| &class.parameters) {
        if !parameters.contains_key(name) {
            let is = given.is.as_deref().map(Expression::parse).transpose()?;
            parameters.insert(name.clone(), Parameter { default: given.default, min: given.min, max: given.max, is });
        }
    }
    let shape = nearest_first().map(|class| &class.shape).find(|shape| shape.free.is_some() || shape.profile.is_some());
    let outline = match shape.map(|shape| (&shape.profile, shape.free)) {
        Some((Some(sides), _)) => {
            let side = |side: &WrittenSide| {
                Ok((
                    side.face.clone(),
                    [Expression::parse(&side.from[0])?, Expression::parse(&side.from[1])?],
                    side.sweep.to_radians(),
                ))
            };
            let sides: Vec<_> = sides.iter().map(side).collect::<Result<_, String>>()?;
            Outline::Drawn(Template::new(&sides, &|name| parameters.get(name)?.default)?)
        }
        Some((None, Some(Free::Bore))) => Outline::Bore,
        _ => Outline::Any,
    };
    let missing = |key: &str| format!("it needs `{key}`, of its own or from a class that it extends");
    let requires = nearest_first().find_map(|class| class.requires.as_deref()).unwrap_or_default();
    Ok(Class {
        name: line[0].0.clone(),
        about: line[0].1.about.clone(),
        family: nearest_first().find_map(|class| class.family.clone()).ok_or_else(|| missing("family"))?,
        extends: line[1..].iter().map(|class| class.0.clone()).collect(),
        nature: nearest_first().find_map(|class| class.nature.map(Nature::from)).ok_or_else(|| missing("nature"))?,
        kind: nearest_first().find_map(|class| class.shape.kind).ok_or_else(|| missing("shape.kind"))?,
        outline,
        height: nearest_first().find_map(|class| class.shape.height.clone()),
        ends: nearest_first()
            .find_map(|class| class.shape.ends.clone())
            .unwrap_or_else(|| ["start", "end"].map(String::from)),
        parameters,
        attach: nearest_first().find_map(|class| class.attach.clone()).unwrap_or_default(),
        mouth: nearest_first().find_map(|class| class.mouth.clone()).unwrap_or_default(),
        boundary: boundary.into_iter().filter_map(|(face, condition)| Some((face, condition?))).collect(),
        hidden: nearest_first().find_map(|class| class.hidden).unwrap_or(0),
        requires: requires.iter().map(|text| Expression::parse(text)).collect::<Result<_, _>>()?,
    })
}

/// Whether every name that a class uses stands for something.
fn check(class: &Class, own: &Written, measures: &[&str]) -> Result<(), String> {
    let expressions = class.parameters.values().filter_map(|parameter| parameter.is.as_ref()).chain(&class.requires);
    let mut names = expressions.flat_map(Expression::names);
    if let Some(name) = names.find(|name| !class.parameters.contains_key(*name) && !measures.contains(name)) {
        return Err(format!("`{name}` is neither a parameter nor a measure"));
    }
    let has_default = |name: &String| class.parameters.get(name).is_some_and(|parameter| parameter.default.is_some());
    if class.kind == Kind::Extrude && !class.height.as_ref().is_some_and(has_default) {
        return Err("`shape.height` must name a parameter with a default".to_owned());
    }
    let mut faces = own.attach.iter().chain(&own.mouth).flatten().chain(own.boundary.keys());
    match faces.find(|face| class.template().is_some() && class.faces().all(|known| known.1 != *face)) {
        Some(face) => Err(format!("it has no face `{face}`")),
        None => Ok(()),
    }
}
