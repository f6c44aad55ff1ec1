//! Evaluated geometry, kept with `bincode`. What is stale or damaged reads as absent.

use std::hash::Hasher;

use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::{Result, StoreError, Transaction};

/// FNV-1a, which unlike the standard hasher is the same in every release of Rust.
struct Fnv(u64);

impl Hasher for Fnv {
    fn finish(&self) -> u64 {
        self.0
    }

    fn write(&mut self, bytes: &[u8]) {
        self.0 = bytes.iter().fold(self.0, |hash, &byte| (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3));
    }
}

/// A short text that changes whenever one of the parts does.
pub fn fingerprint<'a>(parts: impl IntoIterator<Item = &'a [u8]>) -> String {
    let mut hasher = Fnv(0xcbf2_9ce4_8422_2325);
    for part in parts {
        hasher.write(part);
        hasher.write(&(part.len() as u64).to_le_bytes());
    }
    format!("{:016x}", hasher.finish())
}

/// The key covers the data and the release too, so nothing is decoded that this release did not write.
fn key(made_from: &str, data: &[u8]) -> String {
    fingerprint([env!("CARGO_PKG_VERSION").as_bytes(), made_from.as_bytes(), data])
}

impl Transaction<'_> {
    pub fn cached<T: DeserializeOwned>(&self, name: &str, made_from: &str) -> Option<T> {
        let row = self.0.query_row("SELECT key, data FROM cache WHERE name = ?1", [name], |row| row.try_into());
        let (_, data) = row.ok().filter(|(stored, data): &(String, Vec<u8>)| *stored == key(made_from, data))?;
        let config = bincode::config::standard().with_limit::<{ 1 << 30 }>();
        Some(bincode::serde::decode_from_slice(&data, config).ok()?.0)
    }

    pub fn cache(&self, name: &str, made_from: &str, value: &impl Serialize) -> Result<()> {
        let data = bincode::serde::encode_to_vec(value, bincode::config::standard());
        let data = data.map_err(|error| StoreError::Unwritable(error.to_string()))?;
        self.0.execute("INSERT OR REPLACE INTO cache VALUES (?1, ?2, ?3)", (name, key(made_from, &data), &data))?;
        Ok(())
    }
}
