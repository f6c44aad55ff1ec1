//! Reading a product, from any format.

use std::sync::Arc;

use refeature_modelling::Strength;
use refeature_product::{Choices, File, Product, Record, Role, Source, Step, View, fingerprint};
use rusqlite::Row;
use serde::de::DeserializeOwned;

use crate::{FORMAT, Origin, Result, StoreError, Transaction};

pub(crate) fn json<T: DeserializeOwned>(row: &Row, column: &str) -> Result<T> {
    Ok(serde_json::from_str(&row.get::<_, String>(column)?)?)
}

pub(crate) fn strength(row: &Row) -> Result<Strength> {
    Strength::parse(&row.get::<_, String>("strength")?).map_err(StoreError::Damaged)
}

impl Transaction<'_> {
    pub(crate) fn product_row<T>(&self, read: impl Fn(&Row) -> Result<T>) -> Result<T> {
        let product = self.select("SELECT * FROM product", [], read)?.pop();
        product.ok_or_else(|| StoreError::Damaged("its `product` table is empty".to_owned()))
    }

    pub fn revision(&self) -> Result<u64> {
        self.product_row(|row| Ok(row.get("revision")?))
    }

    /// With its current snapshot, and whatever is cached for that.
    pub fn product(&self, name: &str) -> Result<Product> {
        let mut record = Record {
            revision: self.revision()?,
            source: self.source()?,
            views: self.select("SELECT * FROM views ORDER BY rowid", [], |row| self.view(row))?,
            log: self.select("SELECT * FROM operations ORDER BY number", [], step)?,
            ..Record::default()
        };
        if self.format()? < FORMAT {
            record.done = self.select("SELECT 1 FROM operations WHERE NOT undone", [], |_| Ok(()))?.len();
            return self.past_product(name, record);
        }
        record.done = self.product_row(|row| Ok(row.get("done")?))?;
        let snapshot =
            self.snapshot(record.done)?.filter(|_| record.done <= record.log.len() && !record.views.is_empty());
        let snapshot = snapshot.ok_or_else(|| StoreError::Damaged("its current state is missing".to_owned()))?;
        self.restore_documents(&record, record.done, &snapshot)?;
        record.snapshots = vec![None; record.log.len() + 1];
        record.snapshots[record.done] = Some(snapshot.into());
        let cells = self.cached_cells(&record)?;
        let product = Product::restore(name, record, cells);
        self.restore_origin(&product);
        Ok(product)
    }

    /// Gives a product that was read from this revision those of some snapshots that it lacks.
    pub fn supply(&self, product: &mut Product, numbers: impl IntoIterator<Item = usize>) -> Result<()> {
        for number in numbers {
            let is_lacking = product.record().snapshots.get(number).is_some_and(Option::is_none);
            if is_lacking
                && self.format()? == FORMAT
                && let Some(snapshot) = self.snapshot(number)?
            {
                self.restore_documents(product.record(), number, &snapshot)?;
                product.supply(number, snapshot);
            }
        }
        Ok(())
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
        let choices = Choices { files: self.files(&name)?, ..json(row, "options")? };
        Ok(View { name, strength: strength(row)?, choices, is_written: row.get("written")? })
    }

    fn files(&self, view: &str) -> Result<Vec<File>> {
        self.select("SELECT * FROM files WHERE view = ?1 ORDER BY rowid", [view], |row| {
            let (role, content): (String, Vec<u8>) = (row.get("role")?, row.get("content")?);
            let known = Role::ALL.into_iter().find(|known| known.name() == role);
            let role = known.ok_or_else(|| StoreError::Damaged(format!("a file has the unknown role `{role}`")))?;
            Ok(File { role, name: row.get("name")?, content: content.into() })
        })
    }
}

fn step(row: &Row) -> Result<Arc<Step>> {
    let (view, text) = (row.get("view")?, row.get("text")?);
    Ok(Arc::new(Step { view, text, changes: json(row, "changes")?, valid: row.get("valid")? }))
}
