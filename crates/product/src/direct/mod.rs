//! Editing by face. A request says which faces go where: by naming them, or by a size of the feature that makes them.
//! They are then tweaked in the solid itself, or else a view's model finds the settings that take its faces there.

mod sizes;

use std::collections::BTreeSet;

use refeature_features::{Feature, Formula, Interaction, Library};
use refeature_geometry::{BasicShape, Bounds, ShapeFace, Solid, Surface, Vec3};
use refeature_modelling::{Kind, Model, Operation, Violation};
use refeature_tweak::{Cause, Obstacle, Tweak, tube_radius};

use crate::faces::{FeatureFace, Makers};
use crate::state::State;
use crate::{Error, FaceKey, Restart, Result, violation};

pub(crate) fn names_a_face(operation: &Operation) -> bool {
    match operation {
        Operation::Set(settings) => settings.iter().any(|(key, _)| key.starts_with('#')),
        other => matches!(other, Operation::Push { .. }),
    }
}

/// The part's boundary, as one view names its faces.
pub(crate) struct Boundary<'a> {
    state: &'a State,
    view: &'a str,
    features: &'a [Feature],
    library: Library,
    solid: Solid,
    keys: Vec<Vec<FaceKey>>,
    tolerance: f64,
}

impl<'a> Boundary<'a> {
    pub fn new(state: &'a State, view: &'a str) -> Result<Self> {
        let part = state.part()?;
        let (solid, keys) = part.solid();
        let (features, library) = (&state.document(view)?.features, state.view(view)?.0.choices.library()?);
        Ok(Self { state, view, features, library, solid, keys, tolerance: part.model.tolerance() })
    }

    pub fn tweak(&self) -> Result<Tweak<'_>> {
        Tweak::new(&self.solid, self.tolerance).map_err(|obstacle| self.refusal(&obstacle))
    }

    fn mistake(&self, subject: &str, cause: impl std::fmt::Display) -> Error {
        self.state.error(format!("{subject}: {cause}"))
    }

    /// Each face of the part that lies on some features' faces, with those.
    fn made_by<'f>(&self, tweak: &Tweak, features: &[&'f Feature]) -> Vec<(usize, FeatureFace<'f>)> {
        let (makers, mut found) = (Makers::new(features.iter().copied(), self.tolerance), Vec::new());
        let reach = Bounds::around(features.iter().map(|feature| feature.bounds())).grown(4.0 * self.tolerance);
        for (face, region) in tweak.regions().iter().enumerate().filter(|(_, region)| region.bounds.overlaps(&reach)) {
            let mut seen = BTreeSet::new();
            let all = region.samples().into_iter().flat_map(|p| makers.at(p, tweak.normal(face, p)));
            found
                .extend(all.filter(|it| seen.insert((&it.feature.name, it.basic, it.face))).map(|maker| (face, maker)));
        }
        found
    }

    /// The faces that have a key, or else that lie on a feature's face of that name.
    fn named(&self, tweak: &Tweak, name: &str) -> Result<Vec<usize>> {
        let is_named = |&face: &usize| self.keys[face].iter().any(|key| key.to_string() == name);
        let feature =
            self.features.iter().find(|it| name.split_once('.').is_some_and(|(feature, _)| feature == it.name));
        let mut faces = self.made_by(tweak, feature.as_slice());
        // Where a feature has several shapes, as with a floor radius, any of them may make the floor.
        let floor = feature.and_then(|it| Some((self.library.class(&it.class)?, it.shapes.first()?.sweep.frame().z)));
        let floor = floor.filter(|(class, _)| name.split_once('.').is_some_and(|(_, own)| own == class.ends[0]));
        let is_floor = |face: usize, (_, up): (_, Vec3)| {
            let level = |face: usize| tweak.regions()[face].span(up);
            faces.iter().all(|&(other, _)| level(face).1 <= level(other).0 + 4.0 * self.tolerance)
        };
        let floors = Vec::from_iter(faces.iter().map(|&(face, _)| floor.is_some_and(|floor| is_floor(face, floor))));
        let mut floors = floors.into_iter();
        faces.retain(|(_, maker)| floors.next() == Some(true) || maker.key(Some(&self.library)).to_string() == name);
        let faces: Vec<usize> = match faces.is_empty() {
            true => (0..self.keys.len()).filter(is_named).collect(),
            false => faces.into_iter().map(|(face, _)| face).collect(),
        };
        let cause = "the part has no such face; give its number, such as #402, or a feature's face, such as base.top";
        if faces.is_empty() { Err(self.mistake(name, cause)) } else { Ok(faces) }
    }

    fn number(&self, subject: &str, text: &str) -> Result<f64> {
        let parameters = &self.state.outline(self.view)?.parameters;
        let known = |name: &str| match name.split_once('.') {
            Some((feature, key)) => self.features.iter().find(|it| it.name == feature)?.parameter(key),
            None => parameters.iter().find(|(known, _)| known == name).map(|&(_, value)| value),
        };
        let value = Formula::parse(text).map_err(|cause| self.mistake(subject, cause))?.evaluate(&known);
        if value.is_finite() { Ok(value) } else { Err(self.mistake(subject, format!("`{text}` is not a number"))) }
    }

    /// Asks for what an operation says of faces by name, and returns the rest of it.
    pub fn move_faces(&self, tweak: &mut Tweak, operation: &Operation) -> Result<Option<Operation>> {
        match operation {
            Operation::Push { face: name, distance } => {
                let distance = self.number(name, distance)?;
                for face in self.named(tweak, name)? {
                    let cause = "it is not flat, so it cannot be pushed; set its diameter or its radius instead";
                    tweak.regions()[face].surface.is_plane().then_some(()).ok_or_else(|| self.mistake(name, cause))?;
                    tweak.offset(face, distance);
                }
                Ok(None)
            }
            Operation::Set(settings) => {
                let (faces, rest): (Vec<_>, Vec<_>) =
                    settings.iter().cloned().partition(|(key, _)| key.starts_with('#'));
                for (key, value) in faces {
                    let (name, size) = key.split_once('.').unwrap_or((&key, ""));
                    let (faces, value) = (self.named(tweak, name)?, self.number(&key, &value)?);
                    let sized = |&face: &usize| sizes::of_face(tweak, face, size, value);
                    faces.iter().try_for_each(sized).map_err(|cause| self.mistake(&key, cause))?;
                }
                Ok((!rest.is_empty()).then_some(Operation::Set(rest)))
            }
            other => Ok(Some(other.clone())),
        }
    }

    /// Asks for the faces to go where some settings take them. None if that is not all that they do.
    pub fn move_features(
        &self,
        tweak: &mut Tweak,
        settings: &[(String, String)],
        model: Option<&mut Model>,
    ) -> Option<()> {
        let (mut model, mut drawn, mut measured) = (model, Vec::new(), Vec::new());
        for setting in settings {
            let batch = [Operation::Set(vec![setting.clone()])];
            let (name, key) = setting.0.split_once('.')?;
            let feature = self.features.iter().find(|feature| feature.name == name)?;
            // A model would resize a blend where it stands, off the faces that it rolls on.
            let is_drawn = !sizes::is_of_a_break(feature, key)
                && model.as_mut().is_some_and(|it| it.shaped_after(&batch).is_some());
            if is_drawn { drawn.push(setting.clone()) } else { measured.push((feature, key, &setting.1)) }
        }
        if let Some(model) = model.filter(|_| !drawn.is_empty()) {
            let is_edited =
                |name: &str| drawn.iter().any(|(key, _)| key.split_once('.').is_some_and(|(own, _)| own == name));
            self.redraw(tweak, &model.shaped(), &model.shaped_after(&[Operation::Set(drawn.clone())])?, is_edited)?;
        }
        for (feature, key, value) in measured {
            let is_own = |key: &FaceKey| match key {
                FaceKey::Entity(number) => feature.faces.contains(number),
                FaceKey::Made(name) => feature.made_faces.contains(name),
            };
            let mut faces: Vec<usize> = self.made_by(tweak, &[feature]).into_iter().map(|(face, _)| face).collect();
            faces.extend(
                (0..self.keys.len()).filter(|&face| feature.is_bounded() && self.keys[face].iter().any(is_own)),
            );
            sizes::of_feature(tweak, feature, &faces, key, self.number(key, value).ok()?)?;
        }
        (!tweak.is_empty()).then_some(())
    }

    /// Moves each face with the face of a feature that it lies on.
    fn redraw(
        &self,
        tweak: &mut Tweak,
        old: &[Feature],
        new: &[Feature],
        is_edited: impl Fn(&str) -> bool,
    ) -> Option<()> {
        let now = |old: &Feature| new.iter().find(|new| new.name == old.name);
        let moved: Vec<&Feature> =
            old.iter().filter(|old| now(old).is_some_and(|new| new.shapes != old.shapes)).collect();
        let sides =
            |feature: &Feature| Vec::from_iter(feature.shapes.iter().map(|shape| shape.profile.sides().count()));
        (old.len() == new.len() && moved.iter().all(|old| now(old).map(sides) == Some(sides(old)))).then_some(())?;
        for (face, FeatureFace { feature, basic, face: own }) in self.made_by(tweak, &moved) {
            let (region, surface) =
                (&tweak.regions()[face], surface_of(&now(feature)?.shapes[basic], own, self.tolerance)?);
            if region.samples().into_iter().any(|p| surface.distance(p).abs() > 2.0 * self.tolerance) {
                (std::mem::discriminant(&surface) == std::mem::discriminant(&region.surface)).then_some(())?;
                if is_edited(&feature.name) && !tweak.is_chamfer(face) {
                    tweak.replace(face, &surface)
                } else {
                    tweak.suggest(face, &surface)
                }
            }
        }
        Some(())
    }

    /// The settings that give blends the radii that a tweak gives their faces. None if it moves any other face.
    pub fn like_sizes(&self, tweak: &Tweak) -> Option<Operation> {
        let (all, surfaces) = (Vec::from_iter(self.features), tweak.surfaces());
        let (makers, mut settings) = (self.made_by(tweak, &all), indexmap::IndexMap::new());
        for (face, new) in surfaces.iter().enumerate().filter_map(|(face, new)| Some((face, new.as_ref()?))) {
            let [old, new] = [tube_radius(&tweak.regions()[face].surface)?, tube_radius(new)?];
            let is_it =
                |(key, value): &&(String, f64)| key.ends_with("radius") && (value - old).abs() <= 4.0 * self.tolerance;
            let mut own = makers.iter().filter(|(own, _)| *own == face).map(|(_, maker)| maker.feature);
            let key = own.find_map(|it| {
                Some(format!("{}.{}", it.name.split('[').next()?, it.parameters.iter().find(is_it)?.0))
            })?;
            settings.insert(key, ((new * 1e9).round() / 1e9).to_string());
        }
        (!settings.is_empty()).then(|| Operation::Set(settings.into_iter().collect()))
    }

    /// The settings of a model that move its faces as a tweak would. None if it would move none.
    pub fn settings(&self, tweak: &Tweak, model: &mut Model) -> Result<Option<Operation>> {
        let moved: Vec<_> =
            tweak.regions().iter().zip(tweak.surfaces()).filter_map(|(old, new)| Some((old, new?))).collect();
        let reach = 4.0 * self.tolerance;
        let displacement = |p: Vec3, normal: Vec3| {
            let mut near =
                moved.iter().filter(|(old, _)| old.bounds.reaches(p, reach) && old.surface.distance(p).abs() <= reach);
            let Some((old, new)) = near.find(|(old, _)| old.contains(p)) else { return 0.0 };
            let (distance, own) = new.offset(p);
            (old.surface.distance(p) * old.surface.normal(p).dot(&own).signum() - distance) * own.dot(&normal).signum()
        };
        let places: Vec<Bounds> = moved.iter().map(|(old, _)| old.bounds.grown(reach)).collect();
        model.follow_faces(&places, &displacement).map_err(|unfollowed| {
            let features = unfollowed.features.join(", ");
            let message =
                format!("no size or position of {features} moves just those faces; change {features} by name instead");
            self.violation(Kind::Overconstrained, [unfollowed.features, unfollowed.constraints].concat(), message)
        })
    }

    /// The part with its faces moved.
    pub fn tweaked(&self, tweak: &Tweak) -> Result<Restart> {
        let solid = tweak.solid().map_err(|obstacle| self.refusal(&obstacle))?;
        Ok(Restart::new(&solid, self.keys.clone(), self.tolerance))
    }

    fn violation(&self, kind: Kind, features: Vec<String>, message: String) -> Error {
        let found = violation::violations(self.view, vec![Violation::new(kind, features, message)]);
        Error::invalid(&self.state.name, "refused, since the model would be invalid", found)
    }

    fn refusal(&self, Obstacle { cause, faces }: &Obstacle) -> Error {
        let (mut features, mut names) = (Vec::new(), indexmap::IndexSet::new());
        for key in faces.iter().filter_map(|&face| self.keys[face].first()) {
            let has = |it: &&Feature| {
                key.number().is_some_and(|number| it.faces.contains(&number))
                    || it.made_faces.contains(&key.to_string())
            };
            let owner = self.features.iter().find(has).map(|feature| feature.name.clone());
            names.insert(owner.as_ref().map_or(key.to_string(), |owner| format!("{key} of {owner}")));
            features.extend(owner);
        }
        let names = Vec::from_iter(names);
        let (kind, message) = match (cause, &names[..]) {
            (Cause::Collided, [first, .., last]) => {
                (Interaction::BoundaryClearance, format!("{first} would run into {last}"))
            }
            (Cause::Vanished, [only]) => {
                (Interaction::Absorption, format!("{only} would shrink to nothing, or lose an edge"))
            }
            (Cause::Vanished, _) => {
                (Interaction::Topologic, format!("the edge between {} would vanish", names.join(" and ")))
            }
            _ => (Interaction::Topologic, format!("{} would no longer meet", names.join(", "))),
        };
        self.violation(
            Kind::Interaction(kind),
            features,
            format!("{message}; make a smaller change, or change those too"),
        )
    }
}

fn surface_of(shape: &BasicShape, face: ShapeFace, tolerance: f64) -> Option<Surface> {
    Some(match face {
        ShapeFace::Start => Surface::Plane(shape.sweep.plane(0.0)),
        ShapeFace::End => Surface::Plane(shape.sweep.plane(shape.travel)),
        ShapeFace::Side(index) => shape.sweep.surface(shape.profile.sides().nth(index)?, tolerance),
        ShapeFace::Clip(index) => {
            shape.clip.get(index).map(|half| Surface::plane(half.normal * half.offset, half.normal))?
        }
    })
}
