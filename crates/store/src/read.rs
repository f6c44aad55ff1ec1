//! Reading a record, from any format.

use std::sync::Arc;

use refeature_modelling::{Constraint, Design, Entity, Strength};
use refeature_product::{Choices, File, Record, Role, Source, Step, View, ViewDocument, fingerprint};
use rusqlite::Row;
use serde::de::DeserializeOwned;

use crate::{Origin, Result, StoreError, Transaction};

fn json<T: DeserializeOwned>(row: &Row, column: &str) -> Result<T> {
    Ok(serde_json::from_str(&row.get::<_, String>(column)?)?)
}

fn strength(row: &Row) -> Result<Strength> {
    Strength::parse(&row.get::<_, String>("strength")?).map_err(StoreError::Damaged)
}

impl Transaction<'_> {
    fn product<T>(&self, read: impl Fn(&Row) -> Result<T>) -> Result<T> {
        let product = self.select("SELECT * FROM product", [], read)?.pop();
        product.ok_or_else(|| StoreError::Damaged("its `product` table is empty".to_owned()))
    }

    pub fn revision(&self) -> Result<u64> {
        self.product(|row| Ok(row.get("revision")?))
    }

    pub fn record(&self) -> Result<Record> {
        let (log, undone): (Vec<_>, Vec<bool>) = self.log()?.into_iter().unzip();
        let done = undone.iter().take_while(|&&undone| !undone).count();
        let views = self.select("SELECT * FROM views ORDER BY rowid", [], |row| self.view(row))?;
        let product = self.product(|row| {
            let (revision, keeper, tolerance) = (row.get("revision")?, row.get("keeper")?, row.get("tolerance")?);
            Ok(Record { revision, keeper, tolerance, ..Record::default() })
        })?;
        Ok(Record { source: self.source()?, views, log, done, ..product })
    }

    /// Format 1 has only the name of its source, which is then looked for beside it.
    pub fn origin(&self) -> Result<Option<Origin>> {
        match self.format()? {
            1 => Ok(self.source()?.map(|it| Origin { fingerprint: fingerprint([&*it.content]), path: it.name })),
            _ => {
                let read = |row: &Row| Ok(Origin { path: row.get("path")?, fingerprint: row.get("fingerprint")? });
                Ok(self.select("SELECT * FROM origin", [], read)?.pop())
            }
        }
    }

    fn source(&self) -> Result<Option<Source>> {
        let read = |row: &Row| {
            let content: Vec<u8> = row.get("content")?;
            Ok(Source { name: row.get("name")?, content: content.into(), solid: row.get("solid")? })
        };
        Ok(self.select("SELECT * FROM source", [], read)?.pop())
    }

    fn view(&self, row: &Row) -> Result<View> {
        let name: String = row.get("name")?;
        let recognised = if row.get("written")? {
            None
        } else {
            let query = "SELECT definition FROM recognised WHERE view = ?1 ORDER BY sequence";
            let mut document: ViewDocument = json(row, "summary")?;
            document.features = self.select(query, [&name], |row| json(row, "definition"))?;
            Some(Arc::new(document))
        };
        Ok(View {
            strength: strength(row)?,
            choices: Choices { files: self.files(&name)?, ..json(row, "options")? },
            recognised,
            made_from: row.get("made_from")?,
            design: Arc::new(self.design(&name)?),
            name,
        })
    }

    fn design(&self, view: &str) -> Result<Design> {
        let rows = |table: &str, read: fn(&Row) -> Result<Entity>| {
            let query = format!("SELECT * FROM {table} WHERE view = ?1");
            self.select(&query, [view], |row| Ok((row.get("name")?, read(row)?)))
        };
        let constraint =
            |row: &Row| Ok(Entity::Constraint(Constraint { rule: row.get("rule")?, strength: strength(row)? }));
        let entities = [
            rows("parameters", |row| Ok(Entity::Parameter(row.get("value")?)))?,
            rows("constraints", constraint)?,
            rows("features", |row| json(row, "definition").map(Entity::Feature))?,
        ];
        Ok(entities.into_iter().flatten().collect())
    }

    fn files(&self, view: &str) -> Result<Vec<File>> {
        self.select("SELECT * FROM files WHERE view = ?1 ORDER BY rowid", [view], |row| {
            let (role, content): (String, Vec<u8>) = (row.get("role")?, row.get("content")?);
            let known = Role::ALL.into_iter().find(|known| known.name() == role);
            let role = known.ok_or_else(|| StoreError::Damaged(format!("a file has the unknown role `{role}`")))?;
            Ok(File { role, name: row.get("name")?, content: content.into() })
        })
    }

    /// Each step, and whether it is undone.
    fn log(&self) -> Result<Vec<(Arc<Step>, bool)>> {
        let format = self.format()?;
        self.select("SELECT * FROM operations ORDER BY number", [], |row| {
            let since = |first: i32, column: &str| {
                if format >= first { row.get::<_, Option<String>>(column) } else { Ok(None) }
            };
            let step = Step {
                view: row.get("view")?,
                text: row.get("text")?,
                declared: json(row, "declared")?,
                changes: json(row, "changes")?,
                valid: row.get("valid")?,
                faces: since(2, "faces")?.as_deref().map(serde_json::from_str).transpose()?,
                restart: since(2, "restart")?.as_deref().map(serde_json::from_str).transpose()?,
                decisions: since(3, "decisions")?.as_deref().map(serde_json::from_str).transpose()?.unwrap_or_default(),
            };
            Ok((Arc::new(step), row.get("undone")?))
        })
    }
}
