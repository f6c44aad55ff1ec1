//! Recognising a whole view again, when it needs another base or no local change explains an edit.

use refeature_conversion::{Watch, inherit_names, open_view};
use refeature_features::Feature;
use refeature_modelling::{Change, Constraint, Design, Entity, IfInvalid, Kind, Model, Operation, Strength, adopt};

use crate::follower::{Follower, is_copy};
use crate::{Failure, Part};

impl Follower<'_> {
    /// Features that survive keep their names, attributes and expressions, and the view keeps its constraints. A reading
    /// that is only wanted if it is better must be whole, and have `at_most` so many features.
    pub fn recognise_afresh(
        &mut self,
        part: &dyn Fn() -> Result<Part, String>,
        at_most: Option<usize>,
    ) -> Result<Vec<Feature>, Failure> {
        let (view, design) = (&*self.view, self.view.model.design());
        let recogniser = view.recogniser.as_ref().ok_or_else(|| view.cannot_follow("it has no strategy"))?;
        let Part { mut model, source } = part().map_err(|cause| view.cannot_follow(cause))?;
        let opened =
            open_view(&mut model, source, recogniser, &Watch::default()).map_err(|error| view.cannot_follow(error))?;
        if at_most.is_some_and(|count| opened.features.len() > count || !model.agree(source, opened.view)) {
            return Err(view.cannot_follow("no simpler reading explains the part"));
        }
        let (_, features): (Vec<_>, Vec<Feature>) = opened.features.into_iter().unzip();
        let mut features = Feature::formulas(&features);
        let in_use = |name: &str| design.contains_key(name);
        let old = self.settled.iter().chain(self.source.added().into_iter().filter(|new| !in_use(&new.name)));
        let old: Vec<Feature> = old.filter(|feature| !is_copy(&feature.name)).cloned().collect();
        inherit_names(&mut features.iter_mut().collect::<Vec<_>>(), &old, &in_use);
        if let Some(lost) = self.lost_names(&features) {
            return Err(view.cannot_follow(format!("it would have to be read afresh, without {}", lost.join(", "))));
        }
        let mut fresh =
            adopt(&view.library, &features, &design, self.tolerance).map_err(|it| view.cannot_follow(it))?;
        if let Some(violation) = fresh.violations().first() {
            return Err(view.cannot_follow(&violation.message));
        }
        self.constrain(&mut fresh, &design)?;
        let features = fresh.shaped();
        if self.is_keeper && !self.window(&features).is_some_and(|window| window.is_consistent()) {
            return Err(view.cannot_follow("none of its features explain the change"));
        }
        self.change.then(Change::between(&design, &fresh.design()));
        self.view.model = fresh;
        Ok(features)
    }

    /// Gives a fresh model what its user wrote in the old design. None of that may move it.
    fn constrain(&self, fresh: &mut Model, design: &Design) -> Result<(), Failure> {
        let parameters = design.iter().filter_map(|(name, entity)| match entity {
            Entity::Parameter(value) => Some((name.clone(), value.clone())),
            _ => None,
        });
        fresh
            .apply(&[Operation::Define(parameters.collect())], IfInvalid::Refuse)
            .map_err(|it| self.view.cannot_follow(it))?;
        for setting in users_settings(design, fresh) {
            holds(fresh, Operation::Set(vec![setting]))?;
        }
        for (name, entity) in design {
            let Entity::Constraint(constraint) = entity else { continue };
            let at = |strength| Operation::Constrain {
                name: name.clone(),
                constraint: Constraint { strength, ..constraint.clone() },
            };
            if holds(fresh, at(constraint.strength))? {
                continue;
            } else if !self.yields && constraint.strength != Strength::Weak {
                let message = format!("{name} needs {}, which the change would break", constraint.rule);
                return Err(self.view.refusal(Kind::Overconstrained, vec![name.clone()], message));
            }
            holds(fresh, at(Strength::Weak))?;
        }
        Ok(())
    }
}

/// The settings of surviving features that say more than recognition does: those that were edited, and expressions
/// that name something else.
fn users_settings(design: &Design, fresh: &Model) -> Vec<(String, String)> {
    let mut found = Vec::new();
    for (name, entity) in design {
        let (Entity::Feature(old), Some(Entity::Feature(new))) = (entity, fresh.entity(name)) else { continue };
        let names_another = |value: &str| {
            let amount = value.split(" from ").next().unwrap_or_default();
            let mut words = amount.split(|c: char| !c.is_alphanumeric() && c != '_');
            words.any(|word| word != name && design.contains_key(word))
        };
        for (key, value) in &old.settings {
            let is_plain = value.parse::<f64>().is_ok() || new.settings.get(key) == Some(value);
            let is_expression = names_another(value) && new.settings.get(key).is_none_or(|own| !names_another(own));
            if !is_plain && (old.edited.contains_key(key) || is_expression) {
                found.push((format!("{name}.{key}"), value.clone()));
            }
        }
    }
    found
}

/// Applies an operation if the model meets it as it is.
fn holds(model: &mut Model, operation: Operation) -> Result<bool, Failure> {
    let old = model.shaped();
    let outcome = model.apply(&[operation], IfInvalid::Refuse);
    let Some(change) = outcome.ok().and_then(|outcome| outcome.change) else { return Ok(false) };
    let stays = crate::Edit { old: &old, new: &model.shaped() }.difference(model.tolerance()).places.is_empty();
    if !stays {
        model.restore(&change.before)?;
    }
    Ok(stays)
}
