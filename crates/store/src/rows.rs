//! The rows of each table in `schema.sql`.

use std::collections::BTreeMap;

use refeature_modelling::{Change, Constraint, Design, Entity, Strength};
use rusqlite::{Params, Row};

use crate::{Result, StoreError, Transaction};

#[derive(Clone, Debug)]
pub struct SourceRow {
    pub name: String,
    pub content: Vec<u8>,
    pub solid: Option<usize>,
}

#[derive(Clone, Debug)]
pub struct ProductRow {
    pub revision: u64,
    pub keeper: String,
    pub tolerance: f64,
}

#[derive(Clone, Debug)]
pub struct ViewRow {
    pub name: String,
    pub written: bool,
    pub strength: Strength,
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
    pub declared: BTreeMap<String, Design>,
    pub changes: BTreeMap<String, Change>,
    pub valid: bool,
    pub undone: bool,
}

impl ViewRow {
    pub fn new(name: &str) -> Self {
        let (made_from, options, summary) = Default::default();
        Self { name: name.to_owned(), written: false, strength: Strength::Medium, made_from, options, summary }
    }
}

impl Transaction<'_> {
    fn select<T>(&self, query: &str, values: impl Params, read: impl Fn(&Row) -> Result<T>) -> Result<Vec<T>> {
        self.0.prepare_cached(query)?.query_and_then(values, read)?.collect()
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

    pub fn product(&self) -> Result<ProductRow> {
        let read = |row: &Row| Ok(ProductRow { revision: row.get(0)?, keeper: row.get(1)?, tolerance: row.get(2)? });
        let product = self.select("SELECT revision, keeper, tolerance FROM product", [], read)?.pop();
        product.ok_or_else(|| StoreError::Damaged("its `product` table is empty".to_owned()))
    }

    pub fn set_keeper(&self, view: &str) -> Result<()> {
        self.run("UPDATE product SET keeper = ?1", [view])
    }

    pub fn set_tolerance(&self, tolerance: f64) -> Result<()> {
        self.run("UPDATE product SET tolerance = ?1", [tolerance])
    }

    pub fn next_revision(&self) -> Result<u64> {
        self.run("UPDATE product SET revision = revision + 1", [])?;
        Ok(self.product()?.revision)
    }

    /// In the order that they were opened.
    pub fn views(&self) -> Result<Vec<ViewRow>> {
        self.select(
            "SELECT name, written, strength, made_from, options, summary FROM views ORDER BY rowid",
            [],
            |row| {
                let (name, written, strength, made_from, options, summary): (_, _, String, _, _, _) = row.try_into()?;
                let strength = Strength::parse(&strength).map_err(StoreError::Damaged)?;
                Ok(ViewRow { name, written, strength, made_from, options, summary })
            },
        )
    }

    pub fn put_view(&self, view: &ViewRow) -> Result<()> {
        self.run(
            "INSERT INTO views VALUES (?1, ?2, ?3, ?4, ?5, ?6)
             ON CONFLICT DO UPDATE SET written = ?2, strength = ?3, made_from = ?4, options = ?5, summary = ?6",
            (&view.name, view.written, view.strength.name(), &view.made_from, &view.options, &view.summary),
        )
    }

    fn features(&self, table: &str, view: &str) -> Result<Vec<FeatureRow>> {
        let query = format!("SELECT name, class, definition FROM {table} WHERE view = ?1 ORDER BY sequence");
        self.select(&query, [view], |row| {
            Ok(FeatureRow { name: row.get(0)?, class: row.get(1)?, definition: row.get(2)? })
        })
    }

    fn put_feature(&self, table: &str, view: &str, sequence: u64, feature: &FeatureRow) -> Result<()> {
        let FeatureRow { name, class, definition } = feature;
        self.run(&format!("INSERT INTO {table} VALUES (?1, ?2, ?3, ?4, ?5)"), (view, name, class, sequence, definition))
    }

    pub fn recognised(&self, view: &str) -> Result<Vec<FeatureRow>> {
        self.features("recognised", view)
    }

    pub fn put_recognised(&self, view: &str, features: &[FeatureRow]) -> Result<()> {
        self.run("DELETE FROM recognised WHERE view = ?1", [view])?;
        (1..).zip(features).try_for_each(|(sequence, feature)| self.put_feature("recognised", view, sequence, feature))
    }

    /// Whether a view has features that can be edited.
    pub fn is_declared(&self, view: &str) -> Result<bool> {
        Ok(!self.select("SELECT 1 FROM features WHERE view = ?1 LIMIT 1", [view], |_| Ok(()))?.is_empty())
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
        for feature in self.features("features", view)? {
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
                self.put_feature("features", view, feature.sequence, &FeatureRow { name, class, definition })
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

    fn operations_where(&self, clause: &str) -> Result<Vec<OperationRow>> {
        let query = format!("SELECT number, view, text, declared, changes, valid, undone FROM operations {clause}");
        self.select(&query, [], |row| {
            let (number, view, text, declared, changes, valid, undone): (_, _, _, String, String, _, _) =
                row.try_into()?;
            let (declared, changes) = (serde_json::from_str(&declared)?, serde_json::from_str(&changes)?);
            Ok(OperationRow { number, view, text, declared, changes, valid, undone })
        })
    }

    /// The oldest first. Those that are undone are the last.
    pub fn operations(&self) -> Result<Vec<OperationRow>> {
        self.operations_where("ORDER BY number")
    }

    pub fn last_done(&self) -> Result<Vec<OperationRow>> {
        self.operations_where("WHERE NOT undone ORDER BY number DESC LIMIT 1")
    }

    pub fn first_undone(&self) -> Result<Vec<OperationRow>> {
        self.operations_where("WHERE undone ORDER BY number LIMIT 1")
    }

    /// The operations since the last one that left the product valid, the latest first.
    pub fn held(&self) -> Result<Vec<OperationRow>> {
        let valid = "SELECT number FROM operations WHERE valid AND NOT undone ORDER BY number DESC LIMIT 1";
        self.operations_where(&format!("WHERE NOT undone AND number > coalesce(({valid}), 0) ORDER BY number DESC"))
    }

    /// Records an operation, which takes the place of those that were undone. It gets the next number.
    pub fn push_operation(&self, operation: &OperationRow) -> Result<()> {
        self.run("DELETE FROM operations WHERE undone", [])?;
        let OperationRow { view, text, declared, changes, valid, .. } = operation;
        let (declared, changes) = (serde_json::to_string(declared)?, serde_json::to_string(changes)?);
        self.run("INSERT INTO operations VALUES (NULL, ?1, ?2, ?3, ?4, ?5, 0)", (view, text, declared, changes, valid))
    }

    pub fn set_undone(&self, number: usize, undone: bool) -> Result<()> {
        self.run("UPDATE operations SET undone = ?2 WHERE number = ?1", (number, undone))
    }
}
