//! The documents of declared views, which take cells to work out. What is stale or damaged reads as absent.

use refeature_product::{Record, View, ViewDocument, fingerprint};

use crate::{Result, Transaction};

/// Of all that a document depends on. It covers the release, so nothing is read that another one wrote.
fn made_from(record: &Record) -> String {
    let head = format!("{} {} {}", env!("CARGO_PKG_VERSION"), crate::FORMAT, record.revision);
    record.views.iter().map(View::fingerprint).fold(head, |all, one| all + &one)
}

fn key(made_from: &str, data: &[u8]) -> String {
    fingerprint([made_from.as_bytes(), data])
}

impl Transaction<'_> {
    pub fn cached(&self, record: &Record) -> Vec<ViewDocument> {
        let made_from = made_from(record);
        let document = |row: &rusqlite::Row| {
            let (stored, data): (String, Vec<u8>) = row.try_into()?;
            Ok(serde_json::from_slice(&data).ok().filter(|_| stored == key(&made_from, &data)))
        };
        self.select("SELECT key, data FROM cache", [], document).into_iter().flatten().flatten().collect()
    }

    pub fn cache(&self, record: &Record, documents: &[&ViewDocument]) -> Result<()> {
        let made_from = made_from(record);
        documents.iter().try_for_each(|document| {
            let data = serde_json::to_vec(document)?;
            self.run(
                "INSERT OR REPLACE INTO cache VALUES (?1, ?2, ?3)",
                (&document.view, key(&made_from, &data), &data),
            )
        })
    }
}
