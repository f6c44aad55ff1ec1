//! The rows of each table in `schema.sql`.

use refeature_modelling::{Change, Constraint, Design, Entity, Strength};
use rusqlite::{Params, Row};

use crate::{Result, StoreError, Transaction};

#[derive(Clone, Debug)]
pub struct SourceRow {
    pub name: String,
    pub content: Vec<u8>,
    pub solid: Option<usize>,
}

#[derive(Clone, Debug, Default)]
pub struct ViewRow {
    pub name: String,
    pub declared: bool,
    pub made_from: String,
    pub options: String,
    pub summary: String,
}

#[derive(Clone, Debug)]
pub struct FeatureRow {
    pub name: String,
    pub class: String,
    pub definition: String,
}

#[derive(Clone, Debug, PartialEq)]
pub struct FileRow {
    pub role: String,
    pub name: String,
    pub content: Vec<u8>,
}

#[derive(Clone, Debug)]
pub struct OperationRow {
    pub number: usize,
    pub view: String,
    pub text: String,
    pub change: Change,
    pub valid: bool,
    pub undone: bool,
}

impl Transaction<'_> {
    fn select<T>(&self, query: &str, values: impl Params, read: impl Fn(&Row) -> Result<T>) -> Result<Vec<T>> {
        self.0.prepare(query)?.query_and_then(values, read)?.collect()
    }

    fn run(&self, statement: &str, values: impl Params) -> Result<()> {
        Ok(self.0.prepare_cached(statement)?.execute(values).map(drop)?)
    }

    pub fn source(&self) -> Result<SourceRow> {
        let read = |row: &Row| Ok(SourceRow { name: row.get(0)?, content: row.get(1)?, solid: row.get(2)? });
        let source = self.select("SELECT name, content, solid FROM source", [], read)?.pop();
        source.ok_or_else(|| StoreError::Damaged("it has neither a design nor a part".to_owned()))
    }

    pub fn put_source(&self, source: &SourceRow) -> Result<()> {
        self.run("INSERT INTO source VALUES (?1, ?2, ?3)", (&source.name, &source.content, source.solid))
    }

    /// In the order that they were opened.
    pub fn views(&self) -> Result<Vec<ViewRow>> {
        self.select("SELECT name, declared, made_from, options, summary FROM views ORDER BY rowid", [], |row| {
            let (name, declared, made_from, options, summary) = row.try_into()?;
            Ok(ViewRow { name, declared, made_from, options, summary })
        })
    }

    pub fn put_view(&self, view: &ViewRow) -> Result<()> {
        self.run(
            "INSERT INTO views VALUES (?1, ?2, ?3, ?4, ?5)
             ON CONFLICT DO UPDATE SET declared = ?2, made_from = ?3, options = ?4, summary = ?5",
            (&view.name, view.declared, &view.made_from, &view.options, &view.summary),
        )
    }

    pub fn features(&self, view: &str) -> Result<Vec<FeatureRow>> {
        self.select("SELECT name, class, definition FROM features WHERE view = ?1 ORDER BY sequence", [view], |row| {
            Ok(FeatureRow { name: row.get(0)?, class: row.get(1)?, definition: row.get(2)? })
        })
    }

    fn put_feature(&self, view: &str, sequence: u64, feature: &FeatureRow) -> Result<()> {
        let FeatureRow { name, class, definition } = feature;
        self.run("INSERT INTO features VALUES (?1, ?2, ?3, ?4, ?5)", (view, name, class, sequence, definition))
    }

    /// Replaces all the features of a recognised view.
    pub fn put_features(&self, view: &str, features: &[FeatureRow]) -> Result<()> {
        self.run("DELETE FROM features WHERE view = ?1", [view])?;
        (1..).zip(features).try_for_each(|(sequence, feature)| self.put_feature(view, sequence, feature))
    }

    /// All that is declared in a view.
    pub fn design(&self, view: &str) -> Result<Design> {
        let parameter = |row: &Row| Ok((row.get(0)?, Entity::Parameter(row.get(1)?)));
        let mut entities = self.select("SELECT name, value FROM parameters WHERE view = ?1", [view], parameter)?;
        entities.extend(self.select(
            "SELECT name, rule, strength FROM constraints WHERE view = ?1",
            [view],
            |row| {
                let strength = Strength::parse(&row.get::<_, String>(2)?).map_err(StoreError::Damaged)?;
                Ok((row.get(0)?, Entity::Constraint(Constraint { rule: row.get(1)?, strength })))
            },
        )?);
        for feature in self.features(view)? {
            entities.push((feature.name, Entity::Feature(serde_json::from_str(&feature.definition)?)));
        }
        Ok(entities.into_iter().collect())
    }

    /// Writes the row of one entity, or deletes it.
    pub fn put_entity(&self, view: &str, name: &str, entity: Option<&Entity>) -> Result<()> {
        for table in ["features", "parameters", "constraints"] {
            self.run(&format!("DELETE FROM {table} WHERE view = ?1 AND name = ?2"), [view, name])?;
        }
        match entity {
            None => Ok(()),
            Some(Entity::Parameter(value)) => {
                self.run("INSERT INTO parameters VALUES (?1, ?2, ?3)", [view, name, value])
            }
            Some(Entity::Constraint(Constraint { rule, strength })) => {
                self.run("INSERT INTO constraints VALUES (?1, ?2, ?3, ?4)", [view, name, rule, strength.name()])
            }
            Some(Entity::Feature(feature)) => {
                let (name, class, definition) =
                    (name.to_owned(), feature.class.clone(), serde_json::to_string(feature)?);
                self.put_feature(view, feature.sequence, &FeatureRow { name, class, definition })
            }
        }
    }

    pub fn files(&self, view: &str) -> Result<Vec<FileRow>> {
        self.select("SELECT role, name, content FROM files WHERE view = ?1 ORDER BY rowid", [view], |row| {
            Ok(FileRow { role: row.get(0)?, name: row.get(1)?, content: row.get(2)? })
        })
    }

    pub fn put_files(&self, view: &str, files: &[FileRow]) -> Result<()> {
        self.run("DELETE FROM files WHERE view = ?1", [view])?;
        let insert = "INSERT INTO files VALUES (?1, ?2, ?3, ?4)";
        files.iter().try_for_each(|file| self.run(insert, (view, &file.role, &file.name, &file.content)))
    }

    /// The oldest first. Those that are undone are the last.
    pub fn operations(&self) -> Result<Vec<OperationRow>> {
        self.select("SELECT number, view, text, change, valid, undone FROM operations ORDER BY number", [], |row| {
            let (number, view, text, change, valid, undone): (_, _, _, String, _, _) = row.try_into()?;
            Ok(OperationRow { number, view, text, change: serde_json::from_str(&change)?, valid, undone })
        })
    }

    /// Records an operation, which takes the place of those that were undone.
    pub fn push_operation(&self, view: &str, text: &str, change: &Change, valid: bool) -> Result<()> {
        self.run("DELETE FROM operations WHERE undone", [])?;
        let change = serde_json::to_string(change)?;
        self.run("INSERT INTO operations VALUES (NULL, ?1, ?2, ?3, ?4, 0)", (view, text, change, valid))
    }

    pub fn set_undone(&self, number: usize, undone: bool) -> Result<()> {
        self.run("UPDATE operations SET undone = ?2 WHERE number = ?1", (number, undone))
    }
}
