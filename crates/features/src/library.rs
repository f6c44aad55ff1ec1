//! Reading a view's classes from TOML, and resolving what they inherit.

use std::sync::Arc;

use refeature_cellular::Nature;
use refeature_geometry::{Frame, Vec3};
use serde::{Deserialize, Serialize};

use crate::check::check;
use crate::written::{Free, Mistake, Written, WrittenPart, WrittenPattern, WrittenSide, WrittenStep, at};
use crate::{
    Class, DataError, Expression, Formula, Interaction, Kind, Motion, Named, Outline, Parameter, Part, Pattern, Source,
    Step, Template, did_you_mean,
};

/// Far deeper than any real hierarchy; it also ends a cycle.
const MAX_INHERITANCE: usize = 32;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Library {
    classes: Arc<Named<Arc<Class>>>,
}

/// Every class as it is written, with its file.
struct Files<'a> {
    classes: Named<(Source<'a>, Written)>,
}

/// A class and its ancestors, nearest first.
type Line<'a> = [Ancestor<'a>];

struct Ancestor<'a> {
    name: &'a String,
    written: &'a Written,
}

impl Library {
    /// The classes of some files. A class replaces one of its name in an earlier file. `measures` are the names,
    /// besides its parameters, that a class's expressions may use.
    pub fn read(sources: &[Source], measures: &[&str]) -> Result<Self, DataError> {
        Self::of(sources, Some(measures))
    }

    /// The same for files that are known to be right.
    pub fn read_unchecked(sources: &[Source]) -> Result<Self, DataError> {
        Self::of(sources, None)
    }

    /// Classes are checked if there are `measures` to check them against.
    fn of(sources: &[Source], measures: Option<&[&str]>) -> Result<Self, DataError> {
        let mut all = Named::default();
        for source in sources {
            let classes: Named<Written> = source.parse_toml()?;
            all.extend(classes.into_iter().map(|(name, class)| (name, (*source, class))));
        }
        let (files, mut classes) = (Files { classes: all }, Named::default());
        for (name, (_, written)) in &files.classes {
            let line = files.line(name).map_err(|mistake| files.error(&[Ancestor { name, written }], mistake))?;
            if !written.is_abstract {
                let class = files.resolve(&line).and_then(|class| {
                    measures.map_or(Ok(()), |measures| check(&class, written, measures)).map(|()| class)
                });
                classes.insert(name.clone(), Arc::new(class.map_err(|mistake| files.error(&line, mistake))?));
            }
        }
        Ok(Self { classes: Arc::new(classes) })
    }

    pub fn class(&self, name: &str) -> Option<&Class> {
        self.classes.get(name).map(Arc::as_ref)
    }

    pub fn shared(&self, name: &str) -> Option<Arc<Class>> {
        self.classes.get(name).cloned()
    }

    pub fn classes(&self) -> impl Iterator<Item = &Class> {
        self.classes.values().map(Arc::as_ref)
    }
}

impl Files<'_> {
    fn line(&self, name: &str) -> Result<Vec<Ancestor<'_>>, Mistake> {
        let (mut line, mut next) = (Vec::new(), Some(name));
        while let Some(name) = next {
            let unknown = || {
                at(["extends"])(format!(
                    "it extends `{name}`, which is not a class{}",
                    did_you_mean(name, self.classes.keys())
                ))
            };
            let (name, (_, class)) = self.classes.get_key_value(name).ok_or_else(unknown)?;
            line.push(Ancestor { name, written: class });
            if line.len() > MAX_INHERITANCE {
                return Err(at(["extends"])(format!("it extends itself, or more than {MAX_INHERITANCE} classes")));
            }
            next = class.extends.as_deref();
        }
        Ok(line)
    }

    /// Points at the nearest class of a line that has the key to blame, or else at the head of the line.
    fn error(&self, line: &Line, mistake: Mistake) -> DataError {
        let find = |class: &Ancestor| {
            let path: Vec<&str> = std::iter::once(class.name).chain(&mistake.path).map(String::as_str).collect();
            let (source, _) = self.classes[class.name];
            let (depth, span) = source.locate(&path);
            (depth == path.len(), source.error(span, format!("class {}: {}", line[0].name, mistake.cause)))
        };
        let (_, error) = line.iter().map(find).find(|&(has_key, _)| has_key).unwrap_or_else(|| find(&line[0]));
        error
    }

    /// The class at the head of a line of ancestors. The nearest to give a setting decides it.
    fn resolve(&self, line: &Line) -> Result<Class, Mistake> {
        let nearest_first = || line.iter().map(|class| class.written);
        let (mut boundary, mut attributes) = (Named::default(), Named::default());
        let mut forbids = Interaction::OPTIONAL.to_vec();
        forbids.retain(|interaction| !Interaction::ALLOWED_BY_DEFAULT.contains(interaction));
        for class in nearest_first().rev() {
            boundary.extend(class.boundary.iter().map(|(face, condition)| (face.clone(), condition.read())));
            attributes.extend(class.attributes.clone());
            forbids.retain(|interaction| !class.allow.contains(interaction) && !class.forbid.contains(interaction));
            forbids.extend(&class.forbid);
        }
        forbids.sort_unstable();
        let parameters = parameters(line)?;
        let parts = nearest_first().find_map(|class| class.parts.as_ref()).into_iter().flatten();
        let parts: Vec<Part> = parts.map(|(name, part)| self.part(name, part)).collect::<Result<_, _>>()?;
        let pattern = nearest_first().find_map(|class| class.pattern.as_ref()).map(pattern).transpose()?;
        let missing = |key: &str| at([])(format!("it needs `{key}`, of its own or from a class that it extends"));
        let kind = match nearest_first().find_map(|class| class.shape.kind) {
            _ if pattern.is_some() => Kind::Pattern,
            _ if !parts.is_empty() => Kind::Compound,
            Some(Kind::Pattern) => return Err(missing("pattern")),
            Some(Kind::Compound) => return Err(missing("parts")),
            kind => kind.ok_or_else(|| missing("shape.kind"))?,
        };
        // A pattern's copies have the nature of what it repeats.
        let nature = nearest_first().find_map(|class| class.nature);
        let nature = nature.or(pattern.as_ref().map(|_| Nature::Subtractive)).ok_or_else(|| missing("nature"))?;
        let formulas = |key: &str, texts: Option<&Vec<String>>, parse: fn(&str) -> Result<Formula, String>| {
            let texts = texts.into_iter().flatten().enumerate();
            let read =
                |(index, text): (usize, &String)| parse(text).map_err(|cause| at([key, &index.to_string()])(cause));
            texts.map(read).collect::<Result<_, _>>()
        };
        let swept = !matches!(kind, Kind::Compound | Kind::Pattern);
        Ok(Class {
            name: line[0].name.clone(),
            about: line[0].written.about.replace('\r', ""),
            family: nearest_first().find_map(|class| class.family.clone()).ok_or_else(|| missing("family"))?,
            extends: line[1..].iter().map(|class| class.name.clone()).collect(),
            nature,
            kind,
            outline: if swept { outline(line, &parameters)? } else { Outline::Any },
            height: nearest_first().find_map(|class| class.shape.height.clone()),
            ends: nearest_first()
                .find_map(|class| class.shape.ends.clone())
                .unwrap_or_else(|| ["start", "end"].map(String::from)),
            parameters,
            attach: nearest_first().find_map(|class| class.attach.clone()).unwrap_or_default(),
            position: nearest_first().find_map(|class| class.position.clone()).unwrap_or_default(),
            mouth: nearest_first().find_map(|class| class.mouth.clone()).unwrap_or_default(),
            boundary: boundary.into_iter().filter_map(|(face, condition)| Some((face, condition?))).collect(),
            hidden: nearest_first().find_map(|class| class.hidden).unwrap_or(0),
            requires: formulas("requires", nearest_first().find_map(|class| class.requires.as_ref()), Formula::parse)?,
            equations: formulas(
                "equations",
                nearest_first().find_map(|class| class.equations.as_ref()),
                Formula::equation,
            )?,
            forbids,
            attributes,
            parts,
            pattern,
        })
    }

    fn part(&self, name: &str, part: &WrittenPart) -> Result<Part, Mistake> {
        let mistake = at(["parts", name]);
        let line = self.line(&part.class).map_err(|_| mistake(format!("`{}` is not a class", part.class)))?;
        let simple = line.iter().all(|class| class.written.parts.is_none());
        let class = simple.then(|| self.resolve(&line)).transpose().map_err(|inner| mistake(inner.cause))?;
        let class = class.filter(|class| class.template().is_some() && class.kind != Kind::Chain);
        let class = class.ok_or_else(|| mistake(format!("`{}` is not one shape with a drawn profile", part.class)))?;
        if let Some(size) = part.sizes.keys().find(|size| !class.is_size(size)) {
            return Err(mistake(format!("{} has no size `{size}`", class.name)));
        }
        let open = |(size, parameter): &(&String, &Parameter)| {
            class.is_size(size) && !parameter.optional && !part.sizes.contains_key(*size)
        };
        if let Some((size, _)) = class.parameters.iter().find(open) {
            return Err(mistake(format!("the part `{name}` needs its size `{size}`")));
        }
        let (x, z) = (part.x.map_or(Vec3::x(), Vec3::from), part.z.map_or(Vec3::z(), Vec3::from));
        if !z.norm().is_normal() || !x.norm().is_finite() {
            return Err(mistake("`x` and `z` must be directions".to_owned()));
        }
        let parse = |text: &str| Formula::parse(text).map_err(&mistake);
        let [a, b, c] = part.at.as_ref().map_or(["0"; 3], |at| at.each_ref().map(String::as_str));
        let sizes = part.sizes.iter().map(|(size, text)| Ok((size.clone(), parse(text)?))).collect::<Result<_, _>>()?;
        let (at, axes) = ([parse(a)?, parse(b)?, parse(c)?], Frame::new(Vec3::zeros(), x, z));
        Ok(Part { name: name.to_owned(), class, sizes, at, axes })
    }
}

/// A class's own parameters, then those that it inherits.
fn parameters(line: &Line) -> Result<Named<Parameter>, Mistake> {
    let mut parameters: Named<Parameter> = Named::default();
    for (name, given) in line.iter().flat_map(|class| &class.written.parameters) {
        let parameter = parameters.entry(name.clone()).or_default();
        parameter.between = parameter.between.take().or_else(|| given.between.clone());
        // One that has neither a default nor a derivation only narrows what it inherits.
        if parameter.default.is_none() && parameter.is.is_none() {
            parameter.is = given.is.as_deref().map(Formula::parse).transpose().map_err(at(["parameters", name]))?;
            (parameter.min, parameter.max) = (parameter.min.or(given.min), parameter.max.or(given.max));
            parameter.default = given.default;
            parameter.scales_with =
                given.scales_with.as_deref().map(Formula::parse).transpose().map_err(at(["parameters", name]))?;
            parameter.optional |= given.optional.unwrap_or(false);
        }
    }
    Ok(parameters)
}

fn outline(line: &Line, parameters: &Named<Parameter>) -> Result<Outline, Mistake> {
    let shape =
        line.iter().map(|class| &class.written.shape).find(|shape| shape.free.is_some() || shape.profile.is_some());
    match shape.map(|shape| (&shape.profile, shape.free)) {
        Some((Some(sides), _)) => {
            let side = |(index, side): (usize, &WrittenSide)| {
                let parse = |text: &str| {
                    let expression = Expression::parse(text)?;
                    let lacks_default = |name: &str| parameters.get(name).is_none_or(|size| size.default.is_none());
                    match expression.find_name(&mut |name| lacks_default(name)) {
                        Some(name) => {
                            Err(format!("the profile uses `{name}`, which is not a parameter with a default"))
                        }
                        None => Ok(expression),
                    }
                };
                let from = parse(&side.from[0]).and_then(|x| Ok([x, parse(&side.from[1])?]));
                let from = from.map_err(|cause| at(["shape", "profile", &index.to_string()])(cause))?;
                Ok((sides[index].face.as_str(), from, side.sweep.to_radians()))
            };
            let sides: Vec<_> = sides.iter().enumerate().map(side).collect::<Result<_, Mistake>>()?;
            let template = Template::new(&sides, &|name| parameters.get(name)?.default);
            template.map(|template| Outline::Drawn(Arc::new(template))).map_err(at(["shape", "profile"]))
        }
        Some((None, Some(Free::Bore))) => Ok(Outline::Bore),
        _ => Ok(Outline::Any),
    }
}

fn pattern(written: &WrittenPattern) -> Result<Pattern, Mistake> {
    let step = |(index, step): (usize, &WrittenStep)| {
        let index = index.to_string();
        let mistake = at(["pattern", "steps", &index]);
        let (motion, by) = match (&step.shift, &step.turn, &step.reflect) {
            (Some(by), None, None) => (Motion::Shift, by),
            (None, Some(by), None) => (Motion::Turn, by),
            (None, None, Some(by)) => (Motion::Reflect, by),
            _ => return Err(mistake("a step has either `shift` or `turn`, or else `reflect`".to_owned())),
        };
        let (count, by) = (Formula::parse(&step.count).map_err(&mistake)?, Formula::parse(by).map_err(&mistake)?);
        Ok(Step { reference: step.reference.clone(), count, motion, by })
    };
    Ok(Pattern { kind: written.kind, steps: written.steps.iter().enumerate().map(step).collect::<Result<_, _>>()? })
}

#[cfg(test)]
mod tests {
    use super::*;

    const BAR: &str = r#"[bar]
family = "base"
nature = "additive"
parameters.diameter = { default = 40, min = 0 }
parameters.length = { default = 100, min = 0 }
shape.kind = "extrude"
shape.height = "length"
shape.profile = [
  { face = "side", from = ["diameter / 2", "0"], sweep = 180 },
  { face = "side", from = ["-diameter / 2", "0"], sweep = 180 },
]
"#;

    fn read(text: &str) -> Result<Library, DataError> {
        Library::read(&[Source { file: "bar.toml", text: BAR }, Source { file: "mine.toml", text }], &[])
    }

    #[test]
    fn a_class_narrows_what_it_inherits() {
        let library = read("[pin]\nextends = 'bar'\nparameters.diameter.max = 6\nforbid = ['splitting']").unwrap();
        let pin = library.class("pin").unwrap();
        let diameter = &pin.parameters["diameter"];
        assert_eq!((diameter.default, diameter.min, diameter.max), (Some(40.0), Some(0.0), Some(6.0)));
        assert!(pin.forbids.contains(&Interaction::Splitting) && pin.forbids.contains(&Interaction::Absorption));
    }

    #[test]
    fn a_mistake_is_reported_with_its_line() {
        for (rest, line, cause) in [
            ("boundary.wall = 'partly on'", 4, "it has no face `wall`"),
            ("boundary.side = 'on'", 4, "unknown variant `on`"),
            ("requires = [\n'length > 1',\n'width > 1']", 6, "`width` is not a parameter"),
            ("equations = ['length > 1']", 4, "not of the form `left == right`"),
            ("parameters.x.default = 1", 4, "means something else"),
            ("parameters.grip.min = 1", 4, "needs a `default`"),
            ("allow = ['topologic']", 4, "not an interaction that can be allowed"),
            ("parts.head = { class = 'pin', sizes = {} }", 4, "not one shape"),
            ("parts.head = { class = 'bar', sizes.length = '1' }", 4, "needs its size `diameter`"),
            ("shape.profile = [\n{ face = 'a', from = ['0', '0'] },\n{ face = 'b', from = ['w', '0'] }]", 6, "`w`"),
            ("colour = 'red'", 4, "unknown field `colour`"),
        ] {
            let error = read(&format!("[pin]\nextends = 'bar'\n\n{rest}")).unwrap_err();
            assert!(error.file == "mine.toml" && error.line == Some(line) && error.cause.contains(cause), "{error}");
        }
    }
}
