//! The open views of a product, and an operation that happens in all of them or in none.

use std::collections::BTreeMap;
use std::sync::Arc;

use refeature_conversion::DataView;
use refeature_features::{Feature, Interaction, Library};
use refeature_modelling::{Change, IfInvalid, Kind, Mistake, Model, Operation, Strength, Violation};

use crate::follower::Follower;
use crate::{Edit, Edits, Original, Part};

/// What an operation did, for each view that it changed.
pub type Changes = BTreeMap<String, Change>;

pub struct OpenView {
    pub name: String,
    pub model: Model,
    pub library: Library,
    /// A design in classes of its own has no strategy, and can only follow by its settings.
    pub recogniser: Option<DataView>,
    /// Whether a person wrote it. Its features then have a claim to stay as they are, as constraints have in any view.
    pub written: bool,
    /// Its claims give way to an edit in a stronger view.
    pub strength: Strength,
}

pub struct Views {
    /// The first is the *keeper*: the part is what its features make, so it must follow every edit exactly.
    views: Vec<OpenView>,
    /// The features of each when all were last consistent.
    settled: Vec<Arc<[Feature]>>,
    /// What the part is besides, if the keeper leaves something unexplained.
    original: Option<Original>,
}

/// Why a view does not take an operation. The violations have their hints.
#[derive(Clone, Debug)]
pub struct Refusal {
    pub view: String,
    /// What it would have had to do to follow.
    pub after: Vec<Operation>,
    pub violations: Vec<Violation>,
}

#[derive(Clone, Debug)]
pub enum Failure {
    Mistake(Mistake),
    /// Every view is as it was.
    Refused(Refusal),
}

impl From<Mistake> for Failure {
    fn from(mistake: Mistake) -> Self {
        Self::Mistake(mistake)
    }
}

impl OpenView {
    pub(crate) fn refusal(&self, kind: Kind, features: Vec<String>, message: String) -> Failure {
        let violations = vec![Violation::new(kind, features, message)];
        Failure::Refused(Refusal { view: self.name.clone(), after: Vec::new(), violations })
    }

    pub(crate) fn cannot_follow(&self, cause: impl std::fmt::Display) -> Failure {
        let message = format!("the {} view cannot take it: {cause}", self.name);
        self.refusal(Kind::Interaction(Interaction::Topologic), Vec::new(), message)
    }

    /// For the violations of a batch that the model has refused, or with no batch, for its own.
    pub(crate) fn explained(&mut self, batch: Vec<Operation>, mut violations: Vec<Violation>) -> Failure {
        self.model.add_hints(&batch, &mut violations);
        Failure::Refused(Refusal { view: self.name.clone(), after: batch, violations })
    }
}

impl Views {
    /// The views must be valid, and consistent but for what they leave unexplained.
    pub fn new(views: Vec<OpenView>, original: Option<Original>) -> Self {
        Self { settled: views.iter().map(|view| view.model.shaped().into()).collect(), views, original }
    }

    pub fn iter(&self) -> impl Iterator<Item = &OpenView> {
        self.views.iter()
    }

    pub fn get_mut(&mut self, name: &str) -> Option<&mut OpenView> {
        self.views.iter_mut().find(|view| view.name == name)
    }

    /// The view that holds an invalid state, if one does. The others follow it once it is valid.
    pub fn held(&mut self) -> Option<&mut OpenView> {
        self.views.iter_mut().find(|view| !view.model.violations().is_empty())
    }

    /// Applies a batch in one view, and carries it to the others.
    pub fn apply(&mut self, view: &str, batch: &[Operation], if_invalid: IfInvalid) -> Result<Changes, Failure> {
        let mistake = |cause: String| Mistake { path: Vec::new(), cause };
        let index = self.views.iter().position(|open| open.name == view);
        let index = index.ok_or_else(|| mistake(format!("the view `{view}` cannot be edited")))?;
        if let Some(held) = self.held().filter(|held| held.name != view) {
            return Err(
                mistake(format!("the {} view holds an invalid state, which must be mended first", held.name)).into()
            );
        }
        let own = &mut self.views[index];
        let open = own.model.open_faces();
        let outcome = own.model.apply(batch, if_invalid)?;
        let Some(change) = outcome.change else { return Err(own.explained(batch.to_vec(), outcome.violations)) };
        let mut changes = Changes::from([(view.to_owned(), change)]);
        if !outcome.violations.is_empty() {
            return Ok(changes);
        }
        let new: Arc<[Feature]> = own.model.shaped().into();
        let carried = match own.model.left_behind(&open, [&self.settled[index], &new], &changes[view]) {
            Some((features, message)) => Err(own.refusal(Kind::Dependency, features, message)),
            None => self.carry(index, new, &mut changes),
        };
        match carried {
            Ok(settled) => self.settled = settled,
            Err(failure) => {
                return self.put(&changes, |change| &change.before).map_or_else(|it| Err(it.into()), |()| Err(failure));
            }
        }
        changes.retain(|_, change| !change.after.is_empty());
        Ok(changes)
    }

    /// Makes the other views follow one that has `new` features, and returns the features of all.
    fn carry(
        &mut self,
        from: usize,
        new: Arc<[Feature]>,
        changes: &mut Changes,
    ) -> Result<Vec<Arc<[Feature]>>, Failure> {
        let (strength, tolerance) = (self.views[from].strength, self.views[0].model.tolerance());
        let (source, mut now) = (Edit { old: &self.settled[from], new: &new }, self.settled.clone());
        now[from] = new.clone();
        if source.difference(tolerance).places.is_empty() {
            return Ok(now);
        }
        let (edited, mut patched) = (self.views[from].name.clone(), None);
        for (index, view) in self.views.iter_mut().enumerate() {
            if index != from {
                let part = || match (&self.original, &patched) {
                    (_, Some(part)) => Ok(Part::clone(part)),
                    (Some(original), _) => {
                        original.edited(&self.settled[0], Edits::Accepted)?.patched(&original.view, source, Edits::New)
                    }
                    (None, _) => Part::of_features("", if index == 0 { &new } else { &now[0] }, tolerance),
                };
                let (yields, change) = (strength < view.strength, changes.entry(view.name.clone()).or_default());
                let (settled, edited, is_keeper) = (&self.settled[index], edited.as_str(), index == 0);
                let follower = Follower { view, settled, source, edited, is_keeper, yields, tolerance, change };
                now[index] = follower.run(&part)?.into();
            }
            if let Some(original) = self.original.as_ref().filter(|_| index == 0) {
                patched = Some(original.edited(&now[0], Edits::New).map_err(|cause| view.cannot_follow(cause))?);
            }
        }
        Ok(now)
    }

    fn put(&mut self, changes: &Changes, side: fn(&Change) -> &Entities) -> Result<(), Mistake> {
        let changed = self.views.iter_mut().filter_map(|view| Some((side(changes.get(&view.name)?), view)));
        changed.filter(|it| !it.0.is_empty()).try_for_each(|(entities, view)| view.model.restore(entities).map(drop))
    }

    /// Puts back one side of some changes, valid or not.
    pub fn restore(&mut self, changes: &Changes, side: fn(&Change) -> &Entities) -> Result<(), Mistake> {
        self.put(changes, side)?;
        if self.held().is_none() {
            self.settled = self.views.iter().map(|view| view.model.shaped().into()).collect();
        }
        Ok(())
    }
}

type Entities = BTreeMap<String, Option<refeature_modelling::Entity>>;
