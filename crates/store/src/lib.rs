//! The product file: an SQLite database that holds a product's record. Internal to `refeature`: no stable interface.

mod cache;
mod past;
mod read;
mod snapshot;
mod write;

use std::path::Path;

use refeature_product::Record;
use rusqlite::{Connection, ErrorCode, OpenFlags, Params, Row};

/// The version of the file that this release writes, and the newest that it reads.
pub const FORMAT: i32 = 4;

/// "RFP1", which tells a product file from other databases.
const APPLICATION: i32 = 0x5246_5031;

#[derive(Debug, thiserror::Error)]
pub enum StoreError {
    #[error("it is not a product file")]
    Foreign,
    #[error("it has format {0}, from a newer release; this one reads format {FORMAT}")]
    Newer(i32),
    #[error("another program is changing it; try again when that has finished")]
    Busy,
    #[error("it cannot be written: {0}")]
    Unwritable(String),
    #[error("it is damaged: {0}")]
    Damaged(String),
    #[error("{0}")]
    Unusable(String),
}

impl From<rusqlite::Error> for StoreError {
    fn from(error: rusqlite::Error) -> Self {
        use ErrorCode::*;
        match error.sqlite_error_code() {
            Some(NotADatabase) => Self::Foreign,
            Some(DatabaseBusy | DatabaseLocked) => Self::Busy,
            Some(ReadOnly | DiskFull | CannotOpen | PermissionDenied | SystemIoFailure) => {
                Self::Unwritable(error.to_string())
            }
            _ => Self::Damaged(error.to_string()),
        }
    }
}

impl From<serde_json::Error> for StoreError {
    fn from(error: serde_json::Error) -> Self {
        Self::Damaged(error.to_string())
    }
}

pub type Result<T> = std::result::Result<T, StoreError>;

/// The file that a product was made from.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Origin {
    /// From the product file's folder, with `/` between names.
    pub path: String,
    /// Of its content when the two last agreed.
    pub fingerprint: String,
}

pub struct Store {
    connection: Connection,
}

impl Store {
    /// Makes a product file of an empty file.
    pub fn create(path: &Path, record: &Record) -> Result<Self> {
        let store = Self { connection: Connection::open_with_flags(path, OpenFlags::SQLITE_OPEN_READ_WRITE)? };
        // Most of a product is a few large blobs, and each page of those is a call to the system.
        store.connection.pragma_update(None, "page_size", 16384)?;
        let rows = store.begin(true)?;
        rows.sql.pragma_update(None, "application_id", APPLICATION)?;
        rows.save(&Record::default(), record)?;
        rows.commit().map(|()| store)
    }

    pub fn open(path: &Path) -> Result<Self> {
        let connection = Connection::open_with_flags(path, OpenFlags::SQLITE_OPEN_READ_WRITE)?;
        let number = |pragma: &str| connection.pragma_query_value(None, pragma, |row| row.get::<_, i32>(0));
        match (number("application_id")?, number("user_version")?) {
            (APPLICATION, 1..=FORMAT) => Ok(Self { connection }),
            (APPLICATION, format) if format > FORMAT => Err(StoreError::Newer(format)),
            _ => Err(StoreError::Foreign),
        }
    }

    /// Whether a file is a product file, whole or not. Only SQLite may ask: closing a file that was opened in any other way
    /// drops every lock that this process has on it.
    pub fn is_one(path: &Path) -> bool {
        path.is_file() && !matches!(Self::open(path), Err(StoreError::Foreign | StoreError::Unwritable(_)))
    }

    /// Readies a file to be replaced. It does away with the journal that a killed program left, which SQLite would play
    /// back into the successor, but never with that of a program at work.
    pub fn retire(path: &Path) -> Result<()> {
        // Locking plays the journal back, so the old file is whole for as long as it stays.
        let lock = |store: Self| match store.connection.is_readonly(rusqlite::MAIN_DB)? {
            true => Err(StoreError::Unusable("it cannot be written: it is read-only".to_owned())),
            false => store.begin(true).map(drop),
        };
        if let Err(error @ (StoreError::Busy | StoreError::Unusable(_))) = Self::open(path).and_then(lock) {
            return Err(error);
        }
        let mut journal = path.as_os_str().to_owned();
        journal.push("-journal");
        match std::fs::remove_file(journal) {
            Err(error) if error.kind() != std::io::ErrorKind::NotFound => {
                Err(StoreError::Unwritable(format!("its journal cannot be removed: {}", error.kind())))
            }
            _ => Ok(()),
        }
    }

    /// Starts a transaction, which is undone unless it is committed. One that `writes` keeps other writers out.
    pub fn begin(&self, writes: bool) -> Result<Transaction<'_>> {
        use rusqlite::TransactionBehavior::{Deferred, Immediate};
        let behaviour = if writes { Immediate } else { Deferred };
        Ok(Transaction { sql: rusqlite::Transaction::new_unchecked(&self.connection, behaviour)? })
    }
}

/// All reading and writing goes through one of these.
pub struct Transaction<'a> {
    sql: rusqlite::Transaction<'a>,
}

impl Transaction<'_> {
    pub fn commit(self) -> Result<()> {
        Ok(self.sql.commit()?)
    }

    fn format(&self) -> Result<i32> {
        match self.sql.pragma_query_value(None, "user_version", |row| row.get(0))? {
            format if format > FORMAT => Err(StoreError::Newer(format)),
            format => Ok(format),
        }
    }

    fn select<T>(&self, query: &str, values: impl Params, read: impl Fn(&Row) -> Result<T>) -> Result<Vec<T>> {
        self.sql.prepare_cached(query)?.query_and_then(values, read)?.collect()
    }

    fn run(&self, statement: &str, values: impl Params) -> Result<()> {
        Ok(self.sql.prepare_cached(statement)?.execute(values).map(drop)?)
    }
}
