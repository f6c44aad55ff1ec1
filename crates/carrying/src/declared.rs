//! A view that has a design, following an edit by its own settings.

use refeature_features::{Feature, Interaction, Library};
use refeature_geometry::{Bounds, Region, Surface, Vec3};
use refeature_modelling::{
    Constraint, Entity, IfInvalid, Kind, Mistake, Model, Operation, Strength, Undeclared, Unfollowed, Violation,
};

use crate::{REACH, Reshaping};

pub struct Declared<'a> {
    pub name: &'a str,
    pub model: &'a mut Model,
    pub library: &'a Library,
    /// Whether a person wrote it. Its features then have a claim to stay as they are, as constraints have in any view.
    pub is_written: bool,
    /// Whether its claims give way, since the edit was made in a stronger view.
    pub yields: bool,
}

/// Why a view does not take an edit. The violations have their hints.
#[derive(Clone, Debug)]
pub struct Objection {
    /// What it would have had to do to follow.
    pub after: Vec<Operation>,
    pub violations: Vec<Violation>,
}

impl Objection {
    fn new(kind: Kind, features: Vec<String>, message: String) -> Self {
        Self { after: Vec::new(), violations: vec![Violation::new(kind, features, message)] }
    }

    pub fn cannot_follow(view: &str, cause: impl std::fmt::Display) -> Self {
        let message = format!("the {view} view cannot take it: {cause}");
        Self::new(Kind::Interaction(Interaction::Topologic), Vec::new(), message)
    }
}

impl Declared<'_> {
    /// The fewest settings that take a model's faces to some new surfaces, and keep all others in place.
    pub fn settings(model: &mut Model, moved: &[(&Region, &Surface)]) -> Result<Option<Operation>, Unfollowed> {
        let reach = REACH * model.tolerance();
        let displacement = |p: Vec3, normal: Vec3| {
            let is_on = |old: &Region| old.bounds.reaches(p, reach) && old.surface.distance(p).abs() <= reach;
            let Some((old, new)) = moved.iter().find(|(old, _)| is_on(old) && old.contains(p)) else { return 0.0 };
            let (distance, own) = new.offset(p);
            (old.surface.distance(p) * old.surface.normal(p).dot(&own).signum() - distance) * own.dot(&normal).signum()
        };
        let places: Vec<Bounds> = moved.iter().map(|(old, _)| old.bounds.grown(reach)).collect();
        model.follow_faces(&places, &displacement)
    }

    /// Moves the faces that have moved in the `edited` view. Where it cannot and has no claim against that, the rest
    /// is left to be recognised.
    pub fn follow(&mut self, reshaping: &Reshaping, edited: &str) -> Result<(), Objection> {
        let moved = reshaping.moved().filter_map(|(face, surface)| Some((reshaping.old.region(face)?, surface)));
        let moved: Vec<(&Region, &Surface)> = moved.collect();
        loop {
            let claims = match Self::settings(self.model, &moved) {
                Ok(None) => return Ok(()),
                Ok(Some(operation)) => self.apply(operation)?,
                Err(failure) if self.objects(&failure.constraints) => return Err(self.unfollowed(failure, edited)),
                Err(failure) => failure.constraints,
            };
            if !self.weaken(&claims).map_err(|mistake| self.cannot_follow(mistake))? {
                return Ok(());
            }
        }
    }

    /// Returns the constraints that stand in the way and are to yield.
    fn apply(&mut self, operation: Operation) -> Result<Vec<String>, Objection> {
        let batch = vec![operation];
        let mut violations = match self.model.apply(&batch, IfInvalid::Refuse) {
            Ok(outcome) if outcome.change.is_none() => outcome.violations,
            Err(mistake) if self.is_written => return Err(self.cannot_follow(mistake)),
            _ => return Ok(Vec::new()),
        };
        let named = violations.iter().flat_map(|violation| &violation.features);
        let claims: Vec<String> = named.filter(|name| self.constraint(name).is_some()).cloned().collect();
        if !self.objects(&claims) {
            return Ok(claims);
        }
        self.model.add_hints(&batch, &mut violations);
        Err(Objection { after: batch, violations })
    }

    fn unfollowed(&self, Unfollowed { features, constraints }: Unfollowed, edited: &str) -> Objection {
        let mut message = format!(
            "no sizes, distances or named parameters move the faces of {} as the {edited} view has them",
            features.join(", ")
        );
        for name in &constraints {
            message.extend(self.constraint(name).map(|constraint| format!("; {name} needs {}", constraint.rule)));
        }
        Objection::new(Kind::Overconstrained, [constraints, features].concat(), message)
    }

    fn cannot_follow(&self, cause: impl std::fmt::Display) -> Objection {
        Objection::cannot_follow(self.name, cause)
    }

    fn objects(&self, constraints: &[String]) -> bool {
        !self.yields && (self.is_written || !constraints.is_empty())
    }

    fn constraint(&self, name: &str) -> Option<Constraint> {
        let Entity::Constraint(constraint) = self.model.entity(name)? else { return None };
        Some(constraint).filter(|constraint| constraint.strength != Strength::Weak)
    }

    /// Makes constraints give way. False if there are none left that can.
    fn weaken(&mut self, names: &[String]) -> Result<bool, Mistake> {
        let weak = |name: &String| {
            let constraint = Constraint { strength: Strength::Weak, ..self.constraint(name)? };
            Some(Operation::Constrain { name: name.clone(), constraint })
        };
        let batch: Vec<Operation> = names.iter().filter_map(weak).collect();
        Ok(!batch.is_empty() && self.model.apply(&batch, IfInvalid::Refuse)?.change.is_some())
    }

    /// Makes the model one of some features, with as much as may be of what a person has said in it.
    pub fn take(&mut self, features: &[Feature]) -> Result<(), Objection> {
        let features = Feature::formulas(features);
        if self.model.has_shapes(&features) {
            return Ok(());
        }
        let copies = self.model.copies();
        if self.is_written || !copies.is_empty() {
            return self.take_in(&features, &copies);
        }
        match self.model.redeclared(self.library, &features, self.yields) {
            Ok(model) => *self.model = model,
            Err(Undeclared::Mistake(mistake)) => return Err(self.cannot_follow(mistake)),
            Err(Undeclared::Constraint(name, constraint)) => {
                let message = format!("{name} needs {}, which the change would break", constraint.rule);
                return Err(Objection::new(Kind::Overconstrained, vec![name], message));
            }
        }
        Ok(())
    }

    /// Removes and replaces only the features that differ. A pattern's `copies` come and go with the pattern.
    fn take_in(
        &mut self,
        features: &[Feature],
        copies: &std::collections::BTreeMap<String, String>,
    ) -> Result<(), Objection> {
        let (own, tolerance) = (self.model.shaped(), self.model.tolerance());
        let is_gone = |old: &&Feature| features.iter().all(|new| new.name != old.name);
        let gone = own.iter().filter(is_gone).map(|old| copies.get(&old.name).unwrap_or(&old.name).clone());
        let removed = Vec::from_iter(std::collections::BTreeSet::from_iter(gone));
        let is_known =
            |new: &Feature| own.iter().any(|it| it.name == new.name && it.has_shapes(&new.shapes, tolerance));
        let added = features.iter().filter(|new| !copies.contains_key(&new.name) && !is_known(new)).cloned();
        let taken = self.model.take_in(self.library, &removed, &Vec::from_iter(added));
        taken.map_err(|mistake| self.cannot_follow(mistake))?;
        let mut violations = self.model.violations().to_vec();
        if violations.is_empty() {
            return Ok(());
        }
        self.model.add_hints(&[], &mut violations);
        Err(Objection { after: Vec::new(), violations })
    }
}
