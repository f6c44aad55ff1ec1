//! Reading the files that a product can come from.

use std::io::{ErrorKind, Read};
use std::path::Path;

use refeature_features::{Feature, Source, document};
use refeature_step::StepFile;

use crate::design::{Evaluation, Written};
use crate::{Checked, Error, Product, ProductFile, ViewDocument};

const MAX_BYTES: u64 = 1 << 30;
/// Of text that is not STEP. Parsed, it takes dozens of times its size.
const MAX_TEXT: usize = 64 << 20;

/// A STEP file, a design as text, a view document or a product file, read but not yet evaluated.
pub struct Input {
    pub(crate) name: String,
    pub(crate) content: Content,
    /// For a product file to keep.
    pub(crate) bytes: Vec<u8>,
}

pub(crate) enum Content {
    Design(Box<Written>),
    /// The file of this name, which is read when it is used.
    Product,
    Step(Box<StepFile>),
    View(String, Vec<Feature>, document::Caveats),
}

/// One of the solids in a STEP file.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SolidSummary {
    /// The name that the file gives it or its product.
    pub name: String,
    /// The size of the box round it along x, y and z, in millimetres.
    pub size: [f64; 3],
}

pub(crate) fn describe(error: &std::io::Error) -> String {
    match error.kind() {
        ErrorKind::NotFound => "there is no such file".to_owned(),
        ErrorKind::IsADirectory => "this is a folder, not a file".to_owned(),
        kind => format!("it cannot be read: {kind}"),
    }
}

pub(crate) fn read_bytes(path: &Path) -> Result<(String, Vec<u8>), Error> {
    let name = path.display().to_string();
    let unreadable = |error| Error::new(&name, describe(&error));
    let (file, mut bytes) = (std::fs::File::open(path).map_err(unreadable)?, Vec::new());
    let size = file.metadata().map_err(unreadable)?.len();
    if size <= MAX_BYTES {
        bytes.try_reserve_exact(size as usize).map_err(|error| unreadable(error.into()))?;
        // A pipe does not say how long it is.
        file.take(MAX_BYTES + 1).read_to_end(&mut bytes).map_err(unreadable)?;
    }
    if size.max(bytes.len() as u64) > MAX_BYTES {
        return Err(Error::new(&name, "the file is too large: it has more than 1 GiB"));
    }
    Ok((name, bytes))
}

/// Text in UTF-8, or in UTF-16 with a byte-order mark. A legacy code page is refused, since it could be any.
pub(crate) fn decode(name: &str, bytes: &[u8]) -> Result<String, Error> {
    let wide = |rest: &[u8], unit: fn([u8; 2]) -> u16| {
        let text = char::decode_utf16(rest.chunks_exact(2).map(|pair| unit([pair[0], pair[1]])));
        text.collect::<Result<_, _>>().map_err(|_| Error::new(name, "its UTF-16 text is damaged"))
    };
    match bytes {
        _ if bytes.len() > MAX_TEXT => Err(Error::new(name, "the file is too large: it has more than 64 MiB of text")),
        [0xFF, 0xFE, rest @ ..] => wide(rest, u16::from_le_bytes),
        [0xFE, 0xFF, rest @ ..] => wide(rest, u16::from_be_bytes),
        [0xEF, 0xBB, 0xBF, rest @ ..] | rest => std::str::from_utf8(rest).map(String::from).map_err(|error| {
            let line = rest[..error.valid_up_to()].split(|&byte| byte == b'\n').count();
            Error::new(&format!("{name}, line {line}"), "it is not UTF-8 or UTF-16 text; save it as UTF-8")
        }),
    }
}

/// The text of a file that must have some.
pub(crate) fn text_of(name: &str, bytes: &[u8]) -> Result<String, Error> {
    let text = decode(name, bytes)?;
    if text.trim().is_empty() { Err(Error::new(name, "the file is empty")) } else { Ok(text) }
}

/// The name and the text of a file.
pub(crate) fn read_text(path: &Path) -> Result<(String, String), Error> {
    let (name, bytes) = read_bytes(path)?;
    text_of(&name, &bytes).map(|text| (name, text))
}

/// A design has a table of features. One that lacks it gets the better message as a design, if it is named like one.
fn is_design(name: &str, bytes: &[u8]) -> bool {
    let is_step = bytes[..bytes.len().min(4096)].windows(9).any(|word| word == b"ISO-10303");
    !is_step
        && (name.to_ascii_lowercase().ends_with(".toml")
            || decode(name, bytes).is_ok_and(|text| text.contains("[features")))
}

impl Input {
    /// Reads a file. What kind it is comes from what is in it, not from its name.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        let (name, bytes) = read_bytes(path.as_ref())?;
        if bytes.starts_with(refeature_store::MAGIC) {
            return Ok(Self { name, content: Content::Product, bytes: Vec::new() });
        }
        Ok(Self { content: Self::parse(&name, &bytes)?, name, bytes })
    }

    /// Reads the content of any file but a product file. `name` stands for it in messages.
    pub fn from_bytes(name: &str, bytes: &[u8]) -> Result<Self, Error> {
        Ok(Self { name: name.to_owned(), content: Self::parse(name, bytes)?, bytes: bytes.to_vec() })
    }

    fn parse(name: &str, bytes: &[u8]) -> Result<Content, Error> {
        let is_json = bytes.iter().take(4096).find(|byte| byte.is_ascii_graphic()) == Some(&b'{')
            && !bytes.starts_with(&[0x1F, 0x8B]);
        Ok(if is_json {
            let text = decode(name, bytes)?;
            let (view, features, caveats) = document::read(Source { file: name, text: &text }).map_err(Error::data)?;
            Content::View(view, features, caveats)
        } else if is_design(name, bytes) {
            Content::Design(Box::new(Written::parse(name, decode(name, bytes)?)?))
        } else {
            Content::Step(Box::new(StepFile::parse(bytes).map_err(|error| Error::new(name, error))?))
        })
    }

    /// Whether it is a product file, which [`ProductFile`] opens to be changed.
    pub fn is_product(&self) -> bool {
        matches!(self.content, Content::Product)
    }

    /// The view that a design is written in, if this is a design and that view has this name. It is the document
    /// that [`Product::open`] gives, without the cells that only other views need.
    pub fn own_view(&self, view: &str) -> Result<Option<ViewDocument>, Error> {
        match &self.content {
            Content::Design(written) if written.read.view == view => {
                Ok(Some(Evaluation::of(&written.evaluate(&self.name)?.0).document(view)))
            }
            _ => Ok(None),
        }
    }

    /// Checks a design, or a product that was made from one. If it is invalid, the error has the violations.
    pub fn check(&self) -> Result<Checked, Error> {
        match &self.content {
            Content::Design(written) => Ok(Checked::of(&written.evaluate(&self.name)?.0)),
            Content::Product => ProductFile::open(&self.name)?.check(),
            _ => Err(Error::new(&self.name, "only a design, or a product that was made from one, can be checked")),
        }
    }

    /// How many solids there are to choose from. Unlike [`Self::solids`], this reads none of them.
    pub fn solid_count(&self) -> usize {
        if let Content::Step(file) = &self.content { file.solid_count() } else { 0 }
    }

    pub(crate) fn only_solid(&self) -> Result<refeature_geometry::Solid, Error> {
        match &self.content {
            Content::Step(file) if file.solid_count() == 1 => {
                Ok(file.solid(0).map_err(|error| Error::new(&self.name, error))?.solid)
            }
            _ => Err(Error::new(&self.name, "stock must be a STEP file with exactly one solid")),
        }
    }

    /// The solids of a STEP file, each placed instance by itself. A view document has none to choose from.
    pub fn solids(&self) -> Vec<SolidSummary> {
        let Content::Step(file) = &self.content else { return Vec::new() };
        file.solids().into_iter().map(|solid| SolidSummary { name: solid.name, size: solid.size }).collect()
    }

    /// Evaluates the input on a cellular model. `solid` counts from 1, and is needed where a file has several.
    pub fn product(&self, solid: Option<usize>) -> Result<Product, Error> {
        let file = match &self.content {
            Content::View(view, features, caveats) => {
                return Product::of_features(&self.name, view, features, *caveats);
            }
            Content::Design(written) => {
                return Product::of_model(&self.name, &written.read.view, &written.evaluate(&self.name)?.0);
            }
            Content::Product => return ProductFile::open(&self.name)?.product(),
            Content::Step(file) => file,
        };
        let count = file.solid_count();
        match solid.or((count == 1).then_some(1)) {
            Some(number) if (1..=count).contains(&number) => {
                Product::of_solid(&self.name, file.solid(number - 1).map_err(|error| Error::new(&self.name, error))?)
            }
            Some(number) => Err(Error::new(&self.name, format!("there is no solid {number}; it has {count}"))),
            None => Err(Error::new(&self.name, format!("it has {count} solids; choose one"))),
        }
    }
}
