//! The product file: an SQLite database. Internal to `refeature`: no stable interface.

mod cache;
mod rows;

use std::path::Path;

use rusqlite::{Connection, ErrorCode, OpenFlags};

pub use cache::fingerprint;
pub use rows::{FeatureRow, FileRow, OperationRow, ProductRow, SourceRow, ViewRow};

/// The version of the file that this release writes, and the newest that it reads.
pub const FORMAT: i32 = 1;

/// "RFP1", which tells a product file from other databases.
const APPLICATION: i32 = 0x5246_5031;

/// What every SQLite database starts with.
pub const MAGIC: &[u8] = b"SQLite format 3\0";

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

pub struct Store {
    connection: Connection,
}

impl Store {
    /// An empty product in memory, for `save_as` to write.
    pub fn new() -> Result<Self> {
        let connection = Connection::open_in_memory()?;
        connection.pragma_update(None, "application_id", APPLICATION)?;
        connection.pragma_update(None, "user_version", FORMAT)?;
        connection.execute_batch(include_str!("schema.sql"))?;
        Ok(Self { connection })
    }

    pub fn open(path: &Path) -> Result<Self> {
        let connection = Connection::open_with_flags(path, OpenFlags::SQLITE_OPEN_READ_WRITE)?;
        let number = |pragma: &str| connection.pragma_query_value(None, pragma, |row| row.get::<_, i32>(0));
        match (number("application_id")?, number("user_version")?) {
            (APPLICATION, FORMAT) => Ok(Self { connection }),
            (APPLICATION, format) if format > FORMAT => Err(StoreError::Newer(format)),
            _ => Err(StoreError::Foreign),
        }
    }

    /// Writes a copy. Whatever is at `path` stays until the copy is whole.
    pub fn save_as(&self, path: &Path) -> Result<()> {
        let unwritable = |cause: &dyn std::fmt::Display| StoreError::Unwritable(cause.to_string());
        let mut partial = std::path::absolute(path).map_err(|error| unwritable(&error.kind()))?.into_os_string();
        partial.push(format!(".{}.partial", std::process::id()));
        let name = partial.to_str().ok_or_else(|| unwritable(&"its path is not Unicode"))?;
        std::fs::File::create(name).map_err(|error| match error.kind() {
            std::io::ErrorKind::NotFound => unwritable(&"there is no such folder"),
            kind => unwritable(&kind),
        })?;
        let written = self.connection.execute("VACUUM INTO ?1", [name]).map_err(StoreError::from).and_then(|_| {
            let synced = std::fs::OpenOptions::new().write(true).open(name).and_then(|file| file.sync_all());
            synced
                .and_then(|()| settle(path))
                .and_then(|()| std::fs::rename(name, path))
                .map_err(|error| unwritable(&error.kind()))
        });
        written.inspect_err(|_| drop(std::fs::remove_file(name)))
    }

    /// Starts a transaction, which is undone unless it is committed. One that `writes` keeps other writers out.
    pub fn begin(&self, writes: bool) -> Result<Transaction<'_>> {
        use rusqlite::TransactionBehavior::{Deferred, Immediate};
        Ok(Transaction(rusqlite::Transaction::new_unchecked(
            &self.connection,
            if writes { Immediate } else { Deferred },
        )?))
    }
}

/// Does away with the journal that a killed program left for a file. SQLite would play it back into any successor.
fn settle(path: &Path) -> std::io::Result<()> {
    let mut journal = path.as_os_str().to_owned();
    journal.push("-journal");
    if Path::new(&journal).exists() {
        // Opening the old file plays it back, so that the file is whole until it is replaced.
        drop(Store::open(path));
    }
    std::fs::remove_file(journal)
        .or_else(|error| if error.kind() == std::io::ErrorKind::NotFound { Ok(()) } else { Err(error) })
}

/// All reading and writing goes through one of these.
pub struct Transaction<'a>(rusqlite::Transaction<'a>);

impl Transaction<'_> {
    pub fn commit(self) -> Result<()> {
        Ok(self.0.commit()?)
    }
}
