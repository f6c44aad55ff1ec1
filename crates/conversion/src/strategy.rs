//! Strategies: which classes a view looks for, in what order, and on what conditions.

use std::sync::Arc;

use refeature_cellular::Nature;
use refeature_features::{BoundaryCondition, Class, DataError, Formula, Kind, Library, Outline, Toml, did_you_mean};
use refeature_geometry::ShapeFace;
use serde::Deserialize;

use crate::MEASURES;
use crate::pattern::Pattern;

#[derive(Clone, Debug)]
pub struct Strategy {
    /// Whether a view that follows it is stock and what is removed from it, and so has a plan.
    pub planned: bool,
    pub(crate) base: Base,
    pub(crate) stages: Arc<[Stage]>,
}

/// How a view's first feature is chosen.
#[derive(Clone, Debug)]
pub(crate) struct Base {
    /// It is an instance of the first of these that fits its shape.
    pub classes: Vec<Arc<Class>>,
    pub holds: Holds,
    /// Cuts that go right round it, and are drawn into its profile instead of being features.
    pub outline: Stage,
    /// The classes of the layers that take off an allowance: one for each kind of shape.
    pub allowance: Vec<Arc<Class>>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Holds {
    /// The whole part, as stock does.
    #[default]
    All,
    /// The part without what stands on it.
    Core,
}

/// Classes whose instances compete with each other.
#[derive(Clone, Debug, Default)]
pub(crate) struct Stage {
    pub entries: Vec<Entry>,
    /// The different drawn profiles among its classes, but for bores.
    pub patterns: Vec<Pattern>,
    /// What every instance must meet, whatever its class.
    pub condition: Option<Formula>,
    pub rank: Rank,
    /// How many faces' worth an instance must explain.
    pub least: f64,
    /// Whether it runs again for as long as it finds something.
    pub repeat: bool,
    /// Whether a cut takes its islands with it, for a later stage to add again.
    pub cut_islands: bool,
    /// How many of the next largest instances are weighed with the largest, for the pair that explains the most.
    pub look_ahead: usize,
    pub search: Search,
}

/// Where a stage looks for its shapes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Search {
    /// Along every direction and about every axis that the unexplained faces suggest.
    #[default]
    All,
    /// Through the stock's thinnest way, or along a bar.
    Upright,
    /// At closed rings of walls, whose edges give the shape.
    Rings,
    /// Over flat faces that lean against the stock.
    Ramps,
}

impl Stage {
    fn of(entries: Vec<Entry>) -> Self {
        Self { patterns: Pattern::distinct(entries.iter().map(|entry| &entry.class)), entries, ..Self::default() }
    }

    pub fn nature(&self) -> Nature {
        self.entries.first().map_or(Nature::Subtractive, |entry| entry.class.nature)
    }

    pub fn classes(&self, kind: Kind) -> impl Iterator<Item = &Class> {
        self.entries.iter().map(|entry| &*entry.class).filter(move |class| class.kind == kind)
    }

    pub fn has_formulas(&self) -> bool {
        self.entries.iter().any(|entry| entry.class.kind != Kind::Bounded)
    }

    pub fn has_free_profile(&self, kind: Kind) -> bool {
        self.classes(kind).any(|class| class.outline == Outline::Any)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Entry {
    pub class: Arc<Class>,
    /// Its boundary conditions, by the faces of its shape.
    pub boundary: Vec<(ShapeFace, BoundaryCondition)>,
    pub condition: Option<Formula>,
}

/// Which valid shape is the largest.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Rank {
    /// The one that explains the most faces that are still unexplained; then the earlier class; then by volume.
    #[default]
    Faces,
    /// The paper's rule: the earlier class, then by volume.
    Volume,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Written {
    planned: Option<bool>,
    base: Option<WrittenBase>,
    stage: Vec<WrittenStage>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct WrittenBase {
    classes: Vec<String>,
    #[serde(default)]
    holds: Holds,
    #[serde(default)]
    outline: Vec<String>,
    #[serde(default)]
    allowance: Vec<String>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct WrittenStage {
    classes: Vec<String>,
    #[serde(default)]
    rank: Rank,
    only_if: Option<String>,
    #[serde(default)]
    least: f64,
    #[serde(default)]
    repeat: bool,
    #[serde(default)]
    cut_islands: bool,
    #[serde(default)]
    look_ahead: u8,
    #[serde(default)]
    search: Search,
}

impl Strategy {
    /// Whether its base holds the whole part, as stock does.
    pub fn starts_from_stock(&self) -> bool {
        self.base.holds == Holds::All
    }

    /// A strategy that does not say how to choose the base, or whether it is planned, does as `usual` does.
    pub fn read<'a>(file: impl Into<Toml<'a>>, library: &Library, usual: Option<&Self>) -> Result<Self, DataError> {
        let file = file.into();
        let entries = |path: &[&str], texts: &[String], nature: Option<Nature>| {
            let mut entries: Vec<Entry> = Vec::with_capacity(texts.len());
            for (index, text) in texts.iter().enumerate() {
                let mistake = |cause: String| file.error_at(&[path, &[&index.to_string()]].concat(), cause);
                let entry = read_entry(text, library).map_err(mistake)?;
                match nature.or(entries.first().map(|first| first.class.nature)) {
                    Some(nature) if nature != entry.class.nature => {
                        let wanted = if nature == Nature::Additive { "add" } else { "remove" };
                        return Err(mistake(format!(
                            "the classes here {wanted} material, and {} does not",
                            entry.class.name
                        )));
                    }
                    _ => entries.push(entry),
                }
            }
            Ok(entries)
        };
        let stage = |(index, stage): (usize, &WrittenStage)| {
            let index = index.to_string();
            let condition = |text: &str| {
                read_condition(text, None).map_err(|cause| file.error_at(&["stage", &index, "only_if"], cause))
            };
            let plain = Stage::of(entries(&["stage", &index, "classes"], &stage.classes, None)?);
            Ok(Stage {
                condition: stage.only_if.as_deref().map(condition).transpose()?,
                rank: stage.rank,
                least: stage.least,
                repeat: stage.repeat,
                cut_islands: stage.cut_islands,
                look_ahead: stage.look_ahead.into(),
                search: stage.search,
                ..plain
            })
        };
        let classes = |key: &str, texts: &[String], nature: Nature| {
            Ok(entries(&["base", key], texts, Some(nature))?.into_iter().map(|entry| entry.class).collect())
        };
        let written: Written = file.parse()?;
        let base = match (written.base, usual) {
            (Some(base), _) => Base {
                classes: classes("classes", &base.classes, Nature::Additive)?,
                allowance: classes("allowance", &base.allowance, Nature::Subtractive)?,
                holds: base.holds,
                outline: Stage::of(entries(&["base", "outline"], &base.outline, Some(Nature::Subtractive))?),
            },
            (None, Some(usual)) => usual.base.clone(),
            (None, None) => return Err(file.source.error(None, "it needs a `[base]` table".to_owned())),
        };
        let planned = written.planned.unwrap_or(usual.is_some_and(|usual| usual.planned));
        Ok(Self { planned, base, stages: written.stage.iter().enumerate().map(stage).collect::<Result<_, _>>()? })
    }
}

fn read_entry(text: &str, library: &Library) -> Result<Entry, String> {
    let (name, condition) = text.split_once(" if ").map_or((text, None), |(name, condition)| (name, Some(condition)));
    let advice = || did_you_mean(name.trim(), library.classes().map(|class| &class.name));
    let class = library.shared(name.trim()).ok_or_else(|| format!("the view has no class `{name}`{}", advice()))?;
    let condition = condition.map(|text| read_condition(text, Some(&class))).transpose()?;
    let boundary = class.faces().filter_map(|(face, name)| Some((face, *class.boundary.get(name)?))).collect();
    Ok(Entry { class, boundary, condition })
}

fn read_condition(text: &str, class: Option<&Class>) -> Result<Formula, String> {
    let condition = Formula::parse(text)?;
    let is_known =
        |name: &str| MEASURES.contains(&name) || class.is_some_and(|class| class.parameters.contains_key(name));
    let Some(name) = condition.find_name(&mut |name| !is_known(name)) else { return Ok(condition) };
    let parameters = class.iter().flat_map(|class| class.parameters.keys()).map(String::as_str);
    let advice = did_you_mean(name, parameters.chain(MEASURES.iter().copied()));
    Err(match class {
        Some(class) => format!("`{name}` is neither a parameter of {} nor a measure{advice}", class.name),
        None => format!("`{name}` is not a measure{advice}"),
    })
}
