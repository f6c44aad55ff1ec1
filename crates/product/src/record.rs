//! All that a product is, as plain data. A product file holds this, and everything else is derived from it.

use std::collections::BTreeMap;
use std::sync::Arc;

use refeature_carrying::Changes;
use refeature_modelling::{Design, Entity, Strength};
use serde::{Deserialize, Serialize};

use crate::{Choices, Decided, FaceKey, Mark, ViewDocument};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Record {
    /// It goes up with every change.
    pub revision: u64,
    /// A product that came from a design has none.
    pub source: Option<Source>,
    /// That of the source's cells, in millimetres.
    pub tolerance: f64,
    /// The view whose declared features make the part. While it has none, the part is the source.
    pub keeper: String,
    /// In the order that they were opened.
    pub views: Vec<View>,
    /// The oldest first. Those that are undone are the last.
    pub log: Vec<Arc<Step>>,
    /// How many steps of the log are not undone.
    pub done: usize,
}

/// A STEP file or a view document.
#[derive(Clone, Debug, PartialEq)]
pub struct Source {
    pub name: String,
    pub content: Arc<[u8]>,
    /// Counting from 1.
    pub solid: Option<usize>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct View {
    pub name: String,
    pub strength: Strength,
    pub choices: Choices,
    /// None if a person wrote it. It stands for the view until an operation declares it, and again once that is undone.
    pub recognised: Option<Arc<ViewDocument>>,
    /// The fingerprint of the keeper when it was recognised.
    pub made_from: String,
    /// What is declared in it. It is empty until the view is written or edited.
    pub design: Arc<Design>,
}

/// An operation, with enough to take it back and to do it again.
#[derive(Clone, Debug, PartialEq)]
pub struct Step {
    pub view: String,
    pub text: String,
    /// The designs that it started with, by declaring views that were only recognised.
    pub declared: BTreeMap<String, Design>,
    pub changes: Changes,
    pub valid: bool,
    /// The keys of the part's faces after it. None if it left no part, or comes from a file of format 1.
    pub faces: Option<Vec<Mark>>,
    /// If it changed the solid itself, and not what is declared in the views.
    pub restart: Option<Restart>,
    /// If it is a planner's, and changed neither.
    pub decisions: Vec<Decided>,
}

impl Step {
    /// One that has changed nothing yet.
    pub(crate) fn new(view: &str, text: String) -> Self {
        let (declared, changes, restart, decisions) = Default::default();
        Self { view: view.to_owned(), text, declared, changes, valid: true, faces: None, restart, decisions }
    }
}

/// A solid that takes the place of the source, and from which every view is recognised again.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Restart {
    /// As `Solid::to_numbers` gives it, and its tolerance.
    pub solid: Arc<[f64]>,
    pub tolerance: f64,
    /// Those of each of its faces.
    pub keys: Arc<[Vec<FaceKey>]>,
    /// Of the solid, which tells when it is damaged.
    pub fingerprint: String,
    pub before: Standing,
    pub after: Standing,
}

/// What a restart replaces in a record.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Standing {
    keeper: String,
    tolerance: f64,
    views: BTreeMap<String, Reading>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Reading {
    recognised: Option<Arc<ViewDocument>>,
    made_from: String,
    design: Arc<Design>,
}

/// An operation in a product's log.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct LogEntry {
    /// Counting from 1.
    pub number: usize,
    /// The view that it edited.
    pub view: String,
    /// As `Batch::parse` reads it.
    pub operation: String,
    /// Whether it left the model valid.
    pub valid: bool,
    /// Whether it has been taken back, and can be done again.
    pub undone: bool,
}

/// A short text that changes whenever one of the parts does. It is FNV-1a, which unlike the standard hasher is the
/// same in every release of Rust.
pub fn fingerprint<'a>(parts: impl IntoIterator<Item = &'a [u8]>) -> String {
    let step = |hash: u64, byte: &u8| (hash ^ u64::from(*byte)).wrapping_mul(0x0100_0000_01b3);
    let add = |hash, part: &[u8]| part.iter().chain(&(part.len() as u64).to_le_bytes()).fold(hash, step);
    format!("{:016x}", parts.into_iter().fold(0xcbf2_9ce4_8422_2325, add))
}

impl View {
    pub(crate) fn new(name: &str, choices: Choices) -> Self {
        let (recognised, made_from, design) = Default::default();
        let (name, choices) = (name.to_owned(), choices.without_folders());
        Self { name, strength: Strength::Medium, choices, recognised, made_from, design }
    }

    pub fn is_written(&self) -> bool {
        self.recognised.is_none()
    }

    /// Whether it has features that can be edited.
    pub fn is_declared(&self) -> bool {
        self.design.values().any(|entity| matches!(entity, Entity::Feature(_)))
    }

    /// It changes whenever what is declared in the view does, however that came about.
    pub fn fingerprint(&self) -> String {
        let design = serde_json::to_vec(&*self.design).unwrap_or_default();
        fingerprint(self.choices.files.iter().map(|file| &*file.content).chain([&design[..]]))
    }

    fn put(&mut self, entities: &BTreeMap<String, Option<Entity>>) {
        let design = Arc::make_mut(&mut self.design);
        for (name, entity) in entities {
            design.remove(name);
            design.extend(entity.clone().map(|entity| (name.clone(), entity)));
        }
    }
}

impl Record {
    pub(crate) fn keeper(&self) -> Option<&View> {
        self.views.iter().find(|view| view.name == self.keeper && view.is_declared())
    }

    /// The last of the steps that are done.
    pub(crate) fn restart(&self) -> Option<&Restart> {
        self.log[..self.done].iter().rev().find_map(|step| step.restart.as_ref())
    }

    /// That of the keeper and of the solid that it started from, and so of the part.
    pub(crate) fn made_from(&self) -> String {
        let solid = self.restart().map(|restart| restart.fingerprint.clone());
        self.keeper().map(View::fingerprint).into_iter().chain(solid).collect()
    }

    pub(crate) fn standing(&self) -> Standing {
        let reading = |view: &View| {
            let View { recognised, made_from, design, .. } = view.clone();
            (view.name.clone(), Reading { recognised, made_from, design })
        };
        Standing {
            keeper: self.keeper.clone(),
            tolerance: self.tolerance,
            views: self.views.iter().map(reading).collect(),
        }
    }

    fn stand(&mut self, standing: &Standing) {
        (self.keeper, self.tolerance) = (standing.keeper.clone(), standing.tolerance);
        for view in &mut self.views {
            if let Some(Reading { recognised, made_from, design }) = standing.views.get(&view.name).cloned() {
                (view.recognised, view.made_from, view.design) = (recognised, made_from, design);
            }
        }
    }

    /// The steps since the last that left the product valid.
    pub(crate) fn held(&self) -> &[Arc<Step>] {
        let done = &self.log[..self.done];
        &done[done.iter().rposition(|step| step.valid).map_or(0, |last| last + 1)..]
    }

    pub fn entries(&self) -> Vec<LogEntry> {
        let entry = |(number, step): (usize, &Arc<Step>)| LogEntry {
            number,
            view: step.view.clone(),
            operation: step.text.clone(),
            valid: step.valid,
            undone: number > self.done,
        };
        (1..).zip(&self.log).map(entry).collect()
    }

    /// Takes steps back, or does them again, until so many are done.
    pub(crate) fn travel(&mut self, done: usize) {
        while self.done != done {
            let forward = self.done < done;
            let step = self.log[if forward { self.done } else { self.done - 1 }].clone();
            step.restart.iter().for_each(|restart| self.stand(if forward { &restart.after } else { &restart.before }));
            for view in &mut self.views {
                let (declared, change) = (step.declared.get(&view.name), step.changes.get(&view.name));
                if forward {
                    declared.iter().for_each(|&design| view.design = Arc::new(design.clone()));
                    change.iter().for_each(|change| view.put(&change.after));
                } else {
                    change.iter().for_each(|change| view.put(&change.before));
                    declared.iter().for_each(|_| view.design = Arc::default());
                }
            }
            self.done = if forward { self.done + 1 } else { self.done - 1 };
        }
    }
}
