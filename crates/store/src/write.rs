//! Writing a record: only the rows in which it differs from the one that the file has.

use std::sync::Arc;

use refeature_product::{Record, Step, View};
use serde_json::to_string as json;

use crate::{FORMAT, Origin, Result, Transaction};

impl Transaction<'_> {
    /// `old` must be what the file holds. A record never loses a view, and never changes its source.
    pub fn save(&self, old: &Record, new: &Record) -> Result<()> {
        let none = Record::default();
        let old = if self.renew()? { &none } else { old };
        self.run("UPDATE product SET revision = ?1, done = ?2", (new.revision, new.done))?;
        if let (None, Some(source)) = (&old.source, &new.source) {
            self.run("INSERT INTO source VALUES (?1, ?2, ?3)", (&source.name, &*source.content, source.solid))?;
        }
        for view in new.views.iter().filter(|view| !old.views.contains(view)) {
            self.put_view(view)?;
        }
        let kept = old.log.iter().zip(&new.log).take_while(|(old, new)| Arc::ptr_eq(old, new)).count();
        self.run("DELETE FROM operations WHERE number > ?1", [kept])?;
        self.run("DELETE FROM snapshots WHERE number > ?1", [kept])?;
        self.run("DELETE FROM cache WHERE number > ?1", [kept])?;
        (1..).zip(&new.log).skip(kept).try_for_each(|(number, step)| self.put_step(number, step))?;
        for (number, snapshot) in new.snapshots.iter().enumerate() {
            let known = old.snapshots.get(number).filter(|_| number <= kept).and_then(Option::as_ref);
            if let Some(snapshot) = snapshot.as_ref().filter(|new| known.is_none_or(|old| !Arc::ptr_eq(old, new))) {
                self.put_snapshot(number, snapshot)?;
            }
        }
        self.run("DELETE FROM contents WHERE fingerprint NOT IN (SELECT content FROM snapshots)", [])
    }

    /// Gives a file that is empty or of an older format today's tables, with only its origin in them. False if it has
    /// those already. Reading never does this, so it never locks an older release out.
    fn renew(&self) -> Result<bool> {
        let format = self.format()?;
        if format == FORMAT {
            return Ok(false);
        }
        let origin = if format > 0 { self.origin()? } else { None };
        let query = "SELECT name FROM sqlite_schema WHERE type = 'table' AND name IN
            ('source', 'origin', 'product', 'views', 'recognised', 'features', 'parameters', 'constraints', 'operations',
             'files', 'cache')";
        for table in self.select(query, [], |row| Ok(row.get::<_, String>(0)?))? {
            self.sql.execute_batch(&format!("DROP TABLE {table}"))?;
        }
        self.sql.execute_batch(include_str!("schema.sql"))?;
        self.sql.pragma_update(None, "user_version", FORMAT)?;
        origin.iter().try_for_each(|origin| self.put_origin(origin))?;
        Ok(true)
    }

    /// The file must have today's format, as it has once it is saved.
    pub fn put_origin(&self, origin: &Origin) -> Result<()> {
        self.run("DELETE FROM origin", [])?;
        self.run("INSERT INTO origin VALUES (?1, ?2)", [&origin.path, &origin.fingerprint])
    }

    fn put_view(&self, View { name, strength, choices, is_written }: &View) -> Result<()> {
        self.run(
            "INSERT INTO views VALUES (?1, ?2, ?3, ?4) ON CONFLICT DO UPDATE SET strength = ?3, options = ?4",
            (name, is_written, strength.name(), json(choices)?),
        )?;
        self.run("DELETE FROM files WHERE view = ?1", [name])?;
        for file in &choices.files {
            self.run(
                "INSERT INTO files VALUES (?1, ?2, ?3, ?4)",
                (name, file.role.name(), &file.name, &*file.content),
            )?;
        }
        Ok(())
    }

    fn put_step(&self, number: usize, Step { view, text, changes, valid }: &Step) -> Result<()> {
        self.run("INSERT INTO operations VALUES (?1, ?2, ?3, ?4, ?5)", (number, view, text, json(changes)?, valid))
    }
}
