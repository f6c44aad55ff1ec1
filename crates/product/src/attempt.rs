//! The ways in which an operation can happen, and the order in which they are tried.
//!
//! The views' models come first, since they know what each feature means and can explain a refusal. But a recognised
//! feature is tied to its neighbours only by the faces that they share, so where nobody has said more, the solid itself
//! is changed and the views are read from it again.

use std::collections::BTreeSet;

use refeature_carrying::{Edit, Edits};
use refeature_cellular::Nature;
use refeature_features::{Feature, Interaction};
use refeature_modelling::{IfInvalid, Kind, Model, Operation, Violation};

use crate::corners::INNER_RADIUS;
use crate::direct::{Boundary, names_a_face};
use crate::models::Models;
use crate::operation::perform;
use crate::part::Part;
use crate::state::State;
use crate::{Error, FaceKey, Request, Restart, Result, Step, faces, violation};

pub(crate) struct Attempt<'a> {
    pub old: State,
    pub view: &'a str,
    pub request: &'a Request,
    /// Those of the old state, or of the new one once the operation has gone through them.
    pub models: Option<Models>,
}

impl Attempt<'_> {
    pub fn run(&mut self) -> Result<State> {
        if let [Operation::Set(settings)] = &self.request.operations[..]
            && self.old.names_a_pattern(self.view, settings)
        {
            return self.on_members(settings);
        }
        let (new, old, view) = (self.any_way()?, self.old.clone(), self.view);
        let run = |request: &Request| Attempt { old: old.clone(), view, request, models: None }.any_way().ok();
        let Some((error, mended)) = old.breakout(&new, view, self.request, run) else { return Ok(new) };
        self.models = None;
        mended.ok_or(error)
    }

    /// Does to the members of a recognised pattern what the request says of it. The log keeps the user's words.
    fn on_members(&mut self, settings: &[(String, String)]) -> Result<State> {
        let (old, view) = (self.old.clone(), self.view);
        let operations = old.on_members(view, self.editable(view)?, settings)?;
        if operations.is_empty() {
            return Err(old.error("that would change nothing"));
        }
        let request = Request { operations, ..self.request.clone() };
        let mut attempt = Attempt { old: self.old.clone(), view, request: &request, models: self.models.take() };
        let new = attempt.run();
        self.models = attempt.models;
        let (mut new, [spelt, said]) = (new?, [&request, self.request].map(|it| Operation::batch_text(&it.operations)));
        if let Some(step) = new.record.log.last_mut().map(std::sync::Arc::make_mut) {
            step.text = step.text.replacen(&spelt, &said, 1);
        }
        Ok(new)
    }

    fn any_way(&mut self) -> Result<State> {
        let (request, old) = (self.request, self.old.clone());
        let is_free = request.classes.is_empty() && request.fix.is_none() && !request.hold && old.can_restart();
        if let [Operation::Set(settings)] = &request.operations[..]
            && settings.iter().any(|(key, _)| key.rsplit('.').next() == Some(INNER_RADIUS))
        {
            return self.rounded(settings);
        }
        if request.operations.iter().any(names_a_face) {
            let tweaked = is_free.then(|| self.tweaked()).flatten();
            return match tweaked {
                Some(Ok(new)) => Ok(new),
                Some(Err(error)) => self.by_settings().map_err(|other| if has_hints(&other) { other } else { error }),
                None => self.by_settings(),
            };
        }
        match self.in_models(request) {
            Ok(new) if is_free && !keeps_its_faces(&old, &new) => match self.beside(&new, Self::tweaked) {
                Some(tweaked) => Ok(tweaked),
                None => Ok(new),
            },
            Err(error) if is_free && !error.violations().iter().any(|it| it.kind == Kind::Dimension.name()) => {
                let tweaked = self.tweaked();
                if let Some(Ok(new)) = tweaked {
                    return Ok(new);
                }
                let other = self.patched().or(tweaked).unwrap_or(Err(error.clone()));
                other.map_err(|other| if has_hints(&error) || other.violations().is_empty() { error } else { other })
            }
            Err(error) if !is_free && !has_hints(&error) && !request.hold => self.by_faces().ok_or(error),
            outcome => outcome,
        }
    }

    /// Sets a size that is only measured, by the faces that it is measured on, in the view that a person wrote.
    fn by_faces(&mut self) -> Option<State> {
        let (old, request) = (self.old.clone(), self.request);
        let [Operation::Set(settings)] = &request.operations[..] else { return None };
        let written = old.record.views.iter().find(|view| view.is_written() && view.name != self.view)?;
        let boundary = Boundary::new(&old, self.view).ok()?;
        let (mut tweak, other) = (boundary.tweak().ok()?, Boundary::new(&old, &written.name).ok()?);
        boundary.move_features(&mut tweak, settings, None)?;
        let operation =
            other.like_sizes(&tweak).or_else(|| other.settings(&tweak, self.model(&written.name)?).ok()?)?;
        self.in_models(&Request { operations: vec![operation], view: Some(written.name.clone()), ..request.clone() })
            .ok()
    }

    /// Tries another way while the models stand at a `new` state. They go back to the old one if it works.
    fn beside(&mut self, new: &State, way: fn(&mut Self) -> Option<Result<State>>) -> Option<State> {
        let changes = &new.record.log[new.record.done - 1].changes;
        self.request.operations.iter().all(|operation| matches!(operation, Operation::Set(_))).then_some(())?;
        self.models.take_if(|models| models.views.restore(changes, |change| &change.before).is_err());
        let other = way(self).and_then(Result::ok);
        self.models.take_if(|models| other.is_none() && models.views.restore(changes, |change| &change.after).is_err());
        other
    }

    fn models(&mut self) -> Result<&mut Models> {
        let models = self.models.take().map_or_else(|| Models::new(&self.old), Ok)?;
        models.inform(&mut self.old);
        Ok(self.models.insert(models))
    }

    fn model(&mut self, view: &str) -> Option<&mut Model> {
        Some(&mut self.models().ok()?.views.get_mut(view)?.model)
    }

    /// The same, or why the view has none.
    fn editable(&mut self, view: &str) -> Result<&mut Model> {
        let none = self.old.error("it has no such view");
        let cannot = self.models()?.undeclared.get(view).cloned().unwrap_or(none);
        self.model(view).ok_or(cannot)
    }

    fn step(&self) -> Step {
        Step { faces: Some(Vec::new()), ..Step::new(self.view, Operation::batch_text(&self.request.operations)) }
    }

    fn in_models(&mut self, request: &Request) -> Result<State> {
        self.models()?;
        let (Some(models), view) = (&mut self.models, request.view.as_deref().unwrap_or(self.view)) else {
            return Err(self.old.error("it has no views"));
        };
        let step = perform(&self.old, models, view, request);
        let step = step.inspect_err(|error| _ = self.models.take_if(|_| error.violations().is_empty()))?;
        let new =
            self.models.as_ref().map_or(Err(self.old.error("it has no views")), |it| self.old.followed_by(&step, it));
        self.models.take_if(|it| new.is_err() && it.views.restore(&step.changes, |change| &change.before).is_err());
        new
    }

    /// Makes settings of what the request says of faces: in the view that a person wrote, if there is one.
    fn by_settings(&mut self) -> Result<State> {
        let (old, request) = (self.old.clone(), self.request);
        let boundary = Boundary::new(&old, self.view)?;
        let mut tweak = boundary.tweak()?;
        let rest = request.operations.iter().map(|operation| boundary.move_faces(&mut tweak, operation));
        let mut operations: Vec<Operation> = rest.filter_map(Result::transpose).collect::<Result<_>>()?;
        let written = old.record.views.iter().find(|view| view.is_written() && operations.is_empty());
        let view = written.map_or(self.view, |view| &view.name);
        let settings = boundary.settings(&tweak, self.editable(view)?)?;
        operations.insert(0, settings.ok_or_else(|| old.error("that would change nothing"))?);
        self.in_models(&Request { operations, view: Some(view.to_owned()), ..request.clone() })
    }

    /// Moves faces of the solid. None if the request is not only that.
    fn tweaked(&mut self) -> Option<Result<State>> {
        let (old, view) = (self.old.clone(), self.view);
        let boundary = Boundary::new(&old, view).ok()?;
        let mut tweak = boundary.tweak().ok()?;
        let mut settings = Vec::new();
        for operation in &self.request.operations {
            match boundary.move_faces(&mut tweak, operation).ok()? {
                Some(Operation::Set(rest)) => settings.extend(rest),
                rest => rest.is_none().then_some(())?,
            }
        }
        if !settings.is_empty() {
            boundary.move_features(&mut tweak, &settings, self.model(view))?;
        }
        tweak.surfaces().iter().any(Option::is_some).then_some(())?;
        Some(boundary.tweaked(&tweak).and_then(|restart| self.restarted(restart, None)))
    }

    /// Does in the solid what the request does in its own view, if that view takes it. A feature that has no formula
    /// can only be removed, which fills its cells.
    fn patched(&mut self) -> Option<Result<State>> {
        let (old, view) = (self.old.clone(), self.view);
        let (part, features) = (old.part().ok()?, &old.document(view).ok()?.features);
        let (patched, after) = match &self.request.operations[..] {
            [Operation::Remove(names)]
                if names.iter().all(|name| features.iter().any(|it| it.name == *name && it.shapes.is_empty())) =>
            {
                (old.without(view, names), features.iter().filter(|it| !names.contains(&it.name)).cloned().collect())
            }
            operations => {
                let mut model = self.model(view).map(|model| model.clone()).or_else(|| old.with_stand_in(view))?;
                let before = model.shaped();
                model.apply(operations, IfInvalid::Refuse).ok()?.change?;
                let bounded = features.iter().filter(|feature| feature.shapes.is_empty()).cloned();
                let patched = part.cells().patched(view, Edit { old: &before, new: &model.shaped() }, Edits::Through);
                (patched, model.features().into_iter().chain(bounded).collect::<Vec<Feature>>())
            }
        };
        self.restarted_from(patched.ok()?, &after)
    }

    /// Starts again from the part's cells as they are once the view's features are those `after`.
    fn restarted_from(&self, cells: refeature_carrying::Part, after: &[Feature]) -> Option<Result<State>> {
        let (old, view) = (&self.old, self.view);
        let (part, features) = (old.part().ok()?, &old.document(view).ok()?.features);
        let mut new = Part::new(cells, after.into());
        (new.imported, new.aliases) = (part.imported, part.aliases.clone());
        new.library = old.view(view).ok()?.0.choices.library().ok();
        new.marks = faces::carry(part, &new, Edit { old: features, new: after });
        let (solid, keys) = new.solid();
        let restart = Restart::new(&solid, keys, new.model.tolerance());
        Some(self.restarted(restart, Some(after)).and_then(|new| self.keeps_meanings(new, after)))
    }

    /// Rounds inner corners in the solid itself, whatever the classes of their features can draw.
    fn rounded(&self, settings: &[(String, String)]) -> Result<State> {
        let (old, view) = (&self.old, self.view);
        if !old.can_restart() {
            return Err(old.error(format!(
                "only a part that is as it was recognised takes an {INNER_RADIUS}; set a corner_radius"
            )));
        }
        let (before, after) = (&old.document(view)?.features, old.with_inner_radii(view, settings)?);
        let [formulas, new] = [before, &after].map(|features| Feature::formulas(features));
        let cells = old.part()?.cells().patched(view, Edit { old: &formulas, new: &new }, Edits::Through);
        let cells = cells.map_err(|cause| old.unfit(view, &old.error(cause)))?;
        self.restarted_from(cells, &after).unwrap_or_else(|| Err(old.error("it has no part")))
    }

    fn restarted(&self, restart: Restart, features: Option<&[Feature]>) -> Result<State> {
        let new = self.old.restarted(self.step(), restart, features);
        new.map_err(|error| if error.violations().is_empty() { self.old.unfit(self.view, &error) } else { error })
    }

    /// A model does not see what has no formula, so only the solid shows that a floor has broken through that.
    fn keeps_meanings(&self, new: State, wanted: &[Feature]) -> Result<State> {
        let (part, library) = (new.part()?, self.old.view(self.view)?.0.choices.library()?);
        let is_new = |feature: &&Feature| {
            let old = self.old.outline(self.view).into_iter().flat_map(|it| &it.features);
            feature.nature == Nature::Subtractive && !old.into_iter().any(|old| old.shapes == feature.shapes)
        };
        for feature in wanted.iter().filter(is_new) {
            let Some(face) = library.class(&feature.class).and_then(|class| part.broken_face(feature, class)) else {
                continue;
            };
            let message = format!(
                "the {face} of {} would break through the part; make it less deep, or a through feature",
                feature.name
            );
            let found = Violation::new(Kind::Interaction(Interaction::Transmutation), [feature.name.clone()], message);
            return Err(Error::invalid(
                &self.old.name,
                "refused, since the model would be invalid",
                violation::violations(self.view, vec![found]),
            ));
        }
        Ok(new)
    }
}

fn has_hints(error: &Error) -> bool {
    error.violations().iter().any(|violation| !violation.hints.is_empty())
}

/// Whether the part has just the faces that it had. A new size is seldom meant to make or lose one.
fn keeps_its_faces(old: &State, new: &State) -> bool {
    let keys = |state: &State| {
        let part = state.part().ok()?;
        let faces = part.model.boundary(part.source).into_iter();
        Some(BTreeSet::<FaceKey>::from_iter(faces.flat_map(|side| part.keys(&part.model, side.face))))
    };
    keys(old) == keys(new)
}

impl State {
    /// The part with the cells filled in, or cut away, that only some features of a view have.
    fn without(&self, view: &str, names: &[String]) -> std::result::Result<refeature_carrying::Part, String> {
        let overlay = self.overlay(view).map_err(|error| error.to_string())?;
        let (mut model, source) = (overlay.model.clone(), overlay.source);
        let gone = overlay.shapes.iter().filter(|&&shape| names.contains(&overlay.model.shape(shape).name));
        for &shape in gone {
            let nature =
                if model.shape(shape).nature == Nature::Additive { Nature::Subtractive } else { Nature::Additive };
            let cells = model.extent(shape);
            model
                .insert(source, "healed", nature, &[])
                .and_then(|healed| model.claim(healed, &cells))
                .map_err(|it| it.to_string())?;
        }
        Ok(refeature_carrying::Part { model, source })
    }
}
