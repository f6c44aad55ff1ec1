//! What a feature's settings mean, given its class.

use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};
use refeature_features::{Class, DATUMS, Formula, Interaction, Kind, NamedFace, POSITIONS, did_you_mean};
use refeature_geometry::{BasicShape, Frame, ShapeFace};

use crate::design::listed;
use crate::dressing::is_dressing;
use crate::given::{self, AXES, SHAPE};
use crate::measured::{self, MEASURED};
use crate::profile::FreeProfile;
use crate::rule::{Placing, Reference, Use, is_name, items};
use crate::{Declaration, Mistake};

const FIXED: &str = "the faces of this feature cannot follow that size; push one of them, or remove it and add another";

#[derive(Clone, Debug)]
pub(crate) struct Instance {
    pub declaration: Declaration,
    pub class: Arc<Class>,
    pub faces: Vec<NamedFace>,
    pub values: IndexMap<String, Formula>,
    /// Its draft and floor radius, or the size of a chain. They take no part in placing it.
    pub dressing: IndexMap<String, Formula>,
    pub placings: IndexMap<String, Placing>,
    pub profile: Option<FreeProfile>,
    /// The directions that it takes where its attachments leave it free to turn.
    pub axes: Option<Frame>,
    /// Its shapes, if they are fixed rather than drawn by its class.
    pub fixed: Option<Vec<BasicShape>>,
    pub attributes: IndexMap<String, String>,
    pub forbids: Vec<Interaction>,
    /// The independent features that it overlaps and prevails over.
    pub after: Vec<String>,
    /// What a pattern repeats, and the reference of each of its steps.
    pub seed: Option<String>,
    pub steps: IndexMap<String, Reference>,
    /// What a pattern repeats besides its seed. Each has a [companion](crate::companions) pattern.
    pub further: Vec<String>,
    /// The faces of others that its shape is made from, by the key that lists them.
    pub lists: IndexMap<String, Vec<Reference>>,
}

fn feature_name(text: &str, own: &str) -> Result<String, String> {
    match text {
        _ if text == own => Err("that is the feature itself".to_owned()),
        _ if is_name(text) => Ok(text.to_owned()),
        _ => Err(format!("`{text}` is not the name of a feature")),
    }
}

impl Instance {
    pub fn new(name: &str, declaration: Declaration, class: Arc<Class>) -> Result<Self, Mistake> {
        let fixed = declaration.settings.get(SHAPE).map(|text| given::read_shape(text, &class)).transpose();
        let (fixed, own_class) = fixed.map_err(|cause| Mistake::new(&[name, SHAPE], cause))?.unzip();
        let class = match declaration.settings.get(MEASURED) {
            Some(text) => measured::class(text, &class).map_err(|cause| Mistake::new(&[name, MEASURED], cause))?,
            None => own_class.unwrap_or(class),
        };
        let has_no_drawing =
            matches!(class.kind, Kind::Chain | Kind::Bounded) || class.measured_as("slope_angle").is_some();
        if has_no_drawing && fixed.is_none() && class.face_lists().is_empty() {
            return Err(Mistake::new(&[name, "class"], format!("a {} is only ever recognised, not drawn", class.name)));
        }
        let defaults = class.attributes.iter().filter_map(|(key, given)| Some((key.clone(), given.default.clone()?)));
        let mut instance = Self {
            declaration: Declaration::default(),
            faces: class.named_faces(),
            values: IndexMap::new(),
            dressing: IndexMap::new(),
            placings: IndexMap::new(),
            profile: None,
            axes: None,
            fixed,
            attributes: defaults.collect(),
            forbids: class.forbids.clone(),
            after: Vec::new(),
            seed: None,
            steps: IndexMap::new(),
            further: Vec::new(),
            lists: IndexMap::new(),
            class: class.clone(),
        };
        if let Some(key) = class.needs().find(|key| !declaration.settings.contains_key(*key)) {
            return Err(Mistake::new(&[name], format!("a {} needs `{key}`", class.name)));
        }
        // The profile comes first, since it names faces that other settings place.
        let (profile, rest): (Vec<_>, Vec<_>) = declaration.settings.iter().partition(|&(key, _)| key == "profile");
        for (key, text) in profile.into_iter().chain(rest) {
            instance.read(name, key, text).map_err(|cause| Mistake::new(&[name, key], cause))?;
        }
        Ok(Self { declaration, ..instance })
    }

    fn read(&mut self, name: &str, key: &str, text: &str) -> Result<(), String> {
        let class = self.class.clone();
        let (shaped, needed) = (class.pattern.is_none(), class.needs().any(|needed| needed == key));
        match key {
            "after" => self.after = items(text).map(|item| feature_name(item, name)).collect::<Result<_, _>>()?,
            SHAPE | MEASURED => {}
            AXES if self.is_placed() => self.axes = Some(given::read_axes(text)?),
            _ if self.fixed.is_some() && class.parameters.contains_key(key) => {
                return Err(FIXED.to_owned());
            }
            "allow" | "forbid" if shaped => {
                for item in items(text) {
                    let interaction = Interaction::try_from(item.to_owned())?;
                    self.forbids.retain(|other| *other != interaction);
                    self.forbids.extend((key == "forbid").then_some(interaction));
                }
            }
            "profile" if needed => {
                let profile = FreeProfile::parse(text)?;
                let face = |(index, name): (usize, &String)| NamedFace {
                    name: name.clone(),
                    basic: 0,
                    face: ShapeFace::Side(index),
                };
                self.faces.extend(profile.faces.iter().enumerate().map(face));
                self.profile = Some(profile);
            }
            "of" if needed => {
                let seeds = items(text).map(|item| feature_name(item, name)).collect::<Result<IndexSet<_>, _>>()?;
                self.seed = Some(seeds.first().cloned().ok_or("it names no feature")?);
                self.further = seeds.into_iter().skip(1).collect();
            }
            _ if class.face_lists().contains(&key) => {
                let faces = items(text).map(Reference::parse_set).collect::<Result<Vec<_>, _>>()?;
                faces.first().ok_or("it names no face")?;
                faces.iter().try_for_each(|face| feature_name(&face.feature, name).map(drop))?;
                self.lists.insert(key.to_owned(), faces);
            }
            _ if needed => {
                let reference = Reference::parse(text)?;
                feature_name(&reference.feature, name)?;
                self.steps.insert(key.to_owned(), reference);
            }
            _ if is_dressing(&class, key) => drop(self.dressing.insert(key.to_owned(), Formula::parse(text)?)),
            _ if class.parameters.contains_key(key) => drop(self.values.insert(key.to_owned(), Formula::parse(text)?)),
            _ if class.attributes.contains_key(key) => {
                let choices = &class.attributes[key].one_of;
                if !choices.is_empty() && !choices.iter().any(|choice| choice == text) {
                    return Err(format!("`{text}` is not among {}", listed(choices)));
                }
                self.attributes.insert(key.to_owned(), text.to_owned());
            }
            _ => {
                let element = class.placed_by(key).unwrap_or(key);
                if !self.is_placed() || !self.has_element(element) {
                    let advice = did_you_mean(key, self.keys());
                    return Err(format!("a {} has no `{key}`; it takes {}{advice}", class.name, listed(self.keys())));
                }
                let placing = Placing::parse(Reference::new(name, element), &in_full(key, text))?;
                self.placings.insert(key.to_owned(), placing);
            }
        }
        Ok(())
    }

    /// The keys that are worth naming to someone who mistyped one.
    fn keys(&self) -> Vec<&str> {
        let class = &self.class;
        let mut keys: Vec<&str> = class.needs().chain(class.parameters.keys().map(String::as_str)).collect();
        keys.extend(class.face_lists());
        if self.is_placed() {
            keys.extend(self.faces.iter().map(|face| &face.name).chain(class.position.keys()).map(String::as_str));
            keys.extend(POSITIONS.iter().map(|&(key, _)| key).chain(["axis"]));
        }
        keys.extend(class.attributes.keys().map(String::as_str));
        keys
    }

    /// Whether it has a place of its own. A pattern, a shell and a chain go with other features.
    fn is_placed(&self) -> bool {
        self.class.pattern.is_none() && self.class.face_lists().is_empty()
    }

    /// The features that it is attached to, or made from.
    pub fn hosts(&self) -> impl Iterator<Item = &str> {
        let faces = self.attachments().map(|(_, placing)| &placing.other).chain(self.lists.values().flatten());
        faces.map(|face| face.feature.as_str())
    }

    pub fn has_element(&self, name: &str) -> bool {
        DATUMS.contains(&name) || self.faces.iter().any(|face| face.name == name)
    }

    /// The setting that attaches a face, for each that is attached.
    pub fn attachments(&self) -> impl Iterator<Item = (&String, &Placing)> {
        self.placings.iter().filter(|(_, placing)| {
            matches!(placing.relation, crate::rule::Relation::On) && !DATUMS.contains(&placing.own.element.as_str())
        })
    }

    /// All that it refers to, each with the key of the setting that does.
    pub fn uses(&self) -> Vec<(&str, Use<'_>)> {
        let mut uses: Vec<(&str, Use)> = self.seed.iter().map(|seed| ("of", Use::Feature(seed))).collect();
        uses.extend(self.steps.iter().map(|(key, reference)| (key.as_str(), Use::Element(reference))));
        for (key, faces) in &self.lists {
            uses.extend(faces.iter().map(|face| (key.as_str(), Use::Feature(&face.feature))));
        }
        for (key, placing) in &self.placings {
            uses.push((key, Use::Element(&placing.other)));
            uses.extend(placing.amount().into_iter().flat_map(Use::values).map(|used| (key.as_str(), used)));
        }
        for (key, formula) in self.values.iter().chain(&self.dressing) {
            uses.extend(Use::values(formula).map(|used| (key.as_str(), used)));
        }
        let corners = self.profile.iter().flat_map(FreeProfile::formulas);
        uses.extend(corners.flat_map(Use::values).map(|used| ("profile", used)));
        uses
    }
}

/// A position that is only an amount is measured in the world's frame.
fn in_full(key: &str, text: &str) -> String {
    let phrase = match key {
        "x" => "from world.yz",
        "y" => "from world.xz",
        "z" => "from world.xy",
        "turn" => "degrees to world.xz",
        _ => "",
    };
    if is_amount(text) && !phrase.is_empty() { format!("{text} {phrase}") } else { text.to_owned() }
}

/// Whether a position is an expression and nothing more. `base.left` alone is a face.
pub(crate) fn is_amount(text: &str) -> bool {
    Formula::parse(text).is_ok() && Reference::parse(text).is_err()
}
