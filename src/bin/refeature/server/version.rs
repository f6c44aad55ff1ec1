//! Telling whether a product has changed, and changing it only if it has not.

use refeature::{Batch, Edited, Error, LogEntry, ProductFile};

/// It differs after every operation, undo, redo or view opened, whichever program did that.
#[derive(Clone, PartialEq)]
pub struct Version {
    log: Vec<LogEntry>,
    views: Vec<String>,
}

pub enum Change {
    Apply(Batch),
    Undo,
    Redo,
    Revert,
}

impl Change {
    fn make(&self, file: &mut ProductFile) -> Result<Edited, Error> {
        match self {
            Self::Apply(batch) => file.apply(batch),
            Self::Undo => file.undo(),
            Self::Redo => file.redo(),
            Self::Revert => file.revert(),
        }
    }
}

impl Version {
    pub fn of(file: &ProductFile) -> Result<Self, Error> {
        Ok(Self { log: file.log()?, views: file.views()? })
    }

    /// A revision to count on from, so that a page which outlasts its server seldom meets its own number again.
    pub fn count(&self) -> u64 {
        self.log.iter().map(|entry| 1 + u64::from(entry.undone)).sum()
    }

    /// Makes a change to this version. None if another program came first; the log tells, and it is taken back.
    pub fn change(&self, file: &mut ProductFile, change: &Change) -> Result<Option<Edited>, Error> {
        let edited = change.make(file)?;
        let (now, steps) = (Self::of(file)?, edited.operations.len());
        let [before, after] = [self, &now].map(|one| one.log.iter().filter(|entry| !entry.undone).collect::<Vec<_>>());
        let (shorter, longer, back) = match change {
            Change::Apply(_) | Change::Redo => (&before, &after, Change::Undo),
            Change::Undo | Change::Revert => (&after, &before, Change::Redo),
        };
        if longer.starts_with(shorter) && longer.len() == shorter.len() + steps {
            return Ok(Some(edited));
        }
        (0..steps).try_for_each(|_| back.make(file).map(drop)).map(|()| None)
    }
}

#[cfg(test)]
mod tests {
    use refeature::{Input, Options};

    use super::*;

    #[test]
    fn a_change_to_an_old_version_is_not_made() {
        let drafts = crate::server::Drafts::new().unwrap();
        let (path, input) = (drafts.0.join("bracket.rfp"), Input::read("examples/bracket.toml").unwrap());
        let mut file = ProductFile::create(&path, &input, None, "design", &Options::default()).unwrap();
        let set = |text| Change::Apply(Batch::parse(text).unwrap());
        let old = Version::of(&file).unwrap();
        set("set bore=22").make(&mut ProductFile::open(&path).unwrap()).unwrap();
        let theirs = file.show("design").unwrap();
        for change in [set("set wall=7"), Change::Undo] {
            assert_eq!(old.change(&mut file, &change), Ok(None));
            assert_eq!(file.show("design").unwrap(), theirs);
        }
        assert!(Version::of(&file).unwrap().change(&mut file, &set("set wall=7")).unwrap().is_some());
    }
}
