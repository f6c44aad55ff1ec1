//! Writing a record: only the rows in which it differs from the one that the file has.

use std::sync::Arc;

use refeature_modelling::{Constraint, Design, Entity};
use refeature_product::{Record, Step, View, ViewDocument};
use serde_json::to_string as json;

use crate::{Origin, Result, Transaction};

impl Transaction<'_> {
    /// `old` must be what the file holds. A record never loses a view, and never changes its source.
    pub fn save(&self, old: &Record, new: &Record) -> Result<()> {
        self.migrate()?;
        let product = (new.revision, &new.keeper, new.tolerance);
        self.run("UPDATE product SET revision = ?1, keeper = ?2, tolerance = ?3", product)?;
        if let (None, Some(source)) = (&old.source, &new.source) {
            self.run("INSERT INTO source VALUES (?1, ?2, ?3)", (&source.name, &*source.content, source.solid))?;
        }
        for view in &new.views {
            self.put_view(old.views.iter().find(|old| old.name == view.name), view)?;
        }
        let kept = old.log.iter().zip(&new.log).take_while(|(old, new)| Arc::ptr_eq(old, new)).count();
        self.run("DELETE FROM operations WHERE number > ?1", [kept])?;
        (1..).zip(&new.log).skip(kept).try_for_each(|(number, step)| self.put_step(number, step))?;
        self.run("UPDATE operations SET undone = number > ?1 WHERE number > ?2", [new.done, old.done.min(new.done)])
    }

    pub fn put_origin(&self, origin: &Origin) -> Result<()> {
        self.migrate()?;
        self.run("DELETE FROM origin", [])?;
        self.run("INSERT INTO origin VALUES (?1, ?2)", [&origin.path, &origin.fingerprint])
    }

    fn put_view(&self, old: Option<&View>, view: &View) -> Result<()> {
        let View { name, strength, choices, recognised, made_from, design } = view;
        let summary = recognised.as_deref().map(ViewDocument::without_features);
        let summary = summary.as_ref().map(json).transpose()?.unwrap_or_default();
        self.run(
            "INSERT INTO views VALUES (?1, ?2, ?3, ?4, ?5, ?6)
             ON CONFLICT DO UPDATE SET written = ?2, strength = ?3, made_from = ?4, options = ?5, summary = ?6",
            (name, view.is_written(), strength.name(), made_from, json(choices)?, summary),
        )?;
        if old.is_none_or(|old| old.choices.files != choices.files) {
            self.run("DELETE FROM files WHERE view = ?1", [name])?;
            for file in &choices.files {
                let row = (name, file.role.name(), &file.name, &*file.content);
                self.run("INSERT INTO files VALUES (?1, ?2, ?3, ?4)", row)?;
            }
        }
        let known = old.and_then(|old| old.recognised.as_ref());
        if let Some(document) = recognised.as_ref().filter(|new| known.is_none_or(|old| !Arc::ptr_eq(old, new))) {
            self.run("DELETE FROM recognised WHERE view = ?1", [name])?;
            for (sequence, feature) in (1..).zip(&document.features) {
                let row = (name, &feature.name, &feature.class, sequence, json(feature)?);
                self.run("INSERT INTO recognised VALUES (?1, ?2, ?3, ?4, ?5)", row)?;
            }
        }
        self.put_design(name, old.map_or(&Design::new(), |old| &old.design), design)
    }

    fn put_design(&self, view: &str, old: &Design, new: &Design) -> Result<()> {
        for (name, entity) in old.iter().filter(|&(name, entity)| new.get(name) != Some(entity)) {
            let table = match entity {
                Entity::Parameter(_) => "parameters",
                Entity::Constraint(_) => "constraints",
                Entity::Feature(_) => "features",
            };
            self.run(&format!("DELETE FROM {table} WHERE view = ?1 AND name = ?2"), [view, name])?;
        }
        let mut changed = new.iter().filter(|&(name, entity)| old.get(name) != Some(entity));
        changed.try_for_each(|(name, entity)| match entity {
            Entity::Parameter(value) => self.run("INSERT INTO parameters VALUES (?1, ?2, ?3)", [view, name, value]),
            Entity::Constraint(Constraint { rule, strength }) => {
                self.run("INSERT INTO constraints VALUES (?1, ?2, ?3, ?4)", [view, name, rule, strength.name()])
            }
            Entity::Feature(feature) => {
                let row = (view, name, &feature.class, feature.sequence, json(feature)?);
                self.run("INSERT INTO features VALUES (?1, ?2, ?3, ?4, ?5)", row)
            }
        })
    }

    fn put_step(&self, number: usize, step: &Step) -> Result<()> {
        let Step { view, text, declared, changes, valid, faces, restart, decisions } = step;
        let (faces, restart) = (faces.as_ref().map(json).transpose()?, restart.as_ref().map(json).transpose()?);
        let decisions = (!decisions.is_empty()).then(|| json(decisions)).transpose()?;
        let row = (number, view, text, json(declared)?, json(changes)?, valid, faces, restart, decisions);
        self.run("INSERT INTO operations VALUES (?1, ?2, ?3, ?4, ?5, ?6, 0, ?7, ?8, ?9)", row)
    }
}
