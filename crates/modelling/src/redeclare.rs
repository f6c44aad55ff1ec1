//! Declaring a recognised view anew, with all that a person has said in it.

use refeature_features::{Feature, Library};

use crate::given::AXES;
use crate::rule::Use;
use crate::state::Id;
use crate::{Constraint, Entity, IfInvalid, Mistake, Model, Operation, Strength, adopt};

/// Why some features cannot take the place of a model's.
#[derive(Clone, Debug)]
pub enum Undeclared {
    Mistake(Mistake),
    /// They do not meet the constraint of this name.
    Constraint(String, Constraint),
}

impl From<Mistake> for Undeclared {
    fn from(mistake: Mistake) -> Self {
        Self::Mistake(mistake)
    }
}

impl Model {
    /// The model of some features, with this one's parameters and constraints, and with those of its expressions and
    /// placings that still give their shapes. If it `yields`, a constraint that they do not meet becomes weak.
    pub fn redeclared(&self, library: &Library, features: &[Feature], yields: bool) -> Result<Self, Undeclared> {
        let design = self.design();
        let mut fresh = adopt(library, features, &design, self.state.tolerance)?;
        if let Some(violation) = fresh.violations().first() {
            return Err(Mistake::new(&[], violation.message.clone()).into());
        }
        let mut parameters = Vec::new();
        let mut constraints = Vec::new();
        for (name, entity) in design {
            match entity {
                Entity::Parameter(value) => parameters.push((name, value)),
                Entity::Constraint(constraint) => constraints.push((name, constraint)),
                Entity::Feature(_) => {}
            }
        }
        fresh.apply(&[Operation::Define(parameters)], IfInvalid::Refuse)?;
        for setting in self.state.ids().flat_map(|id| self.own_words(id, &fresh)).collect::<Vec<_>>() {
            fresh.apply_if_met(Operation::Set(vec![setting]))?;
        }
        for (name, constraint) in constraints {
            let at = |strength| Operation::Constrain {
                name: name.clone(),
                constraint: Constraint { strength, ..constraint.clone() },
            };
            if fresh.apply_if_met(at(constraint.strength))? {
                continue;
            }
            if !yields && constraint.strength != Strength::Weak {
                return Err(Undeclared::Constraint(name, constraint));
            }
            fresh.apply_if_met(at(Strength::Weak))?;
        }
        Ok(fresh)
    }

    /// The settings of a feature that say more than a `fresh` model's do: expressions that name something else, and
    /// the places that a person gave.
    fn own_words(&self, id: Id, fresh: &Self) -> Vec<(String, String)> {
        let name = &self.state[id].name;
        let (Some(old), Some(Entity::Feature(new))) = (self.state.instance(id), fresh.entity(name)) else {
            return Vec::new();
        };
        let uses = old.uses();
        let is_added = !old.declaration.settings.contains_key(AXES);
        let mut words = Vec::new();
        for (key, value) in &old.declaration.settings {
            let names_another =
                uses.iter().any(|&(own, used)| own == key && matches!(used, Use::Value(_)) && used.entity() != name);
            let is_placed = old.placings.contains_key(key) && (is_added || old.declaration.edited.contains_key(key));
            if (names_another || is_placed || key == "forbid") && new.settings.get(key) != Some(value) {
                words.push((format!("{name}.{key}"), value.clone()));
            }
        }
        words
    }

    /// Applies an operation if that moves nothing.
    fn apply_if_met(&mut self, operation: Operation) -> Result<bool, Mistake> {
        let old = self.shaped();
        let outcome = self.apply(&[operation], IfInvalid::Refuse);
        let Some(change) = outcome.ok().and_then(|outcome| outcome.change) else { return Ok(false) };
        let is_met = self.has_shapes(&old);
        if !is_met {
            self.restore(&change.before)?;
        }
        Ok(is_met)
    }

    /// Whether it has just these features, with their classes and their volumes.
    pub fn has_shapes(&self, features: &[Feature]) -> bool {
        let own = self.shaped();
        let own: rustc_hash::FxHashMap<&str, &Feature> = own.iter().map(|it| (it.name.as_str(), it)).collect();
        let has = |feature: &Feature| {
            let own = own.get(feature.name.as_str());
            own.is_some_and(|own| own.class == feature.class && own.has_shapes(&feature.shapes, self.tolerance()))
        };
        own.len() == features.len() && features.iter().all(has)
    }
}
