//! Why a file cannot be used, in one line.

/// Each message names the place and the cause. The caller adds the file's name.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum StepError {
    #[error("the file is empty")]
    Empty,
    #[error("not a STEP file: it does not begin with ISO-10303-21")]
    NotStep,
    /// A file of another kind that we know by sight.
    #[error("this is {0}, not a STEP solid; export the part as a solid in STEP AP203, AP214 or AP242")]
    OtherFormat(&'static str),
    #[error("the gzip data is damaged or cut off")]
    Gzip,
    #[error("the zip archive cannot be read: {0}")]
    Zip(String),
    #[error("this is a zip archive of {0} STEP files; `refeature parts` lists what is in them")]
    Several(usize),
    #[error("the file is too large: it has more than {0}")]
    TooLarge(&'static str),
    #[error("line {line}: the file is cut off before END-ISO-10303-21")]
    CutOff { line: usize },
    #[error("line {line}: {cause}")]
    Syntax { line: usize, cause: String },
    /// An entity that is malformed, unsupported, or part of a shell that does not close.
    #[error("line {line}, #{entity}: {cause}")]
    Entity { line: usize, entity: u64, cause: String },
    #[error("the file holds {0}; export the part as a solid")]
    NoSolid(&'static str),
    /// `index` counts from zero. The message leaves it out, since users may count from one.
    #[error("there is no such solid: the file has {count}")]
    NoSuchSolid { index: usize, count: usize },
}

pub(crate) type Result<T> = std::result::Result<T, StepError>;
