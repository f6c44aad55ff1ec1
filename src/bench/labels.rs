//! The labels of a data set, as its authors ship them. They are read only after a part has been recognised.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use refeature_product::decode;
use refeature_step::StepFile;
use serde::{Deserialize, Serialize};

use crate::files::read_bytes;

/// What data sets call the faces that no feature made.
pub const STOCK: &str = "stock";

/// Our classes, by their numbers in MFCAD.
const MFCAD: &str = "chamfer triangular_passage rectangular_passage six_sided_passage triangular_through_slot \
    rectangular_through_slot rectangular_through_step two_sided_through_step slanted_through_step triangular_pocket \
    rectangular_pocket six_sided_pocket rectangular_blind_slot triangular_blind_step rectangular_blind_step stock";

/// The same for MFCAD++ and MFInstSeg.
const MFCAD_PLUS: &str = "chamfer through_hole triangular_passage rectangular_passage six_sided_passage \
    triangular_through_slot rectangular_through_slot circular_through_slot rectangular_through_step \
    two_sided_through_step slanted_through_step ring_groove blind_hole triangular_pocket rectangular_pocket \
    six_sided_pocket obround_pocket rectangular_blind_slot round_end_blind_slot round_bottom_blind_slot \
    triangular_blind_step circular_blind_step rectangular_blind_step round stock";

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Label {
    pub class: String,
    /// What the faces of one feature share, where instances are labelled.
    pub instance: Option<String>,
}

/// By the entity numbers of faces.
pub type Labels = BTreeMap<u64, Label>;

fn bytes(path: &Path) -> Result<Vec<u8>, String> {
    read_bytes(path).map(|read| read.1).map_err(|error| error.to_string())
}

fn text(path: &Path) -> Result<String, String> {
    decode(&path.display().to_string(), &bytes(path)?).map_err(|error| error.to_string())
}

/// A `labels.tsv`, by file name: a heading, then `file`, `face`, `class` and optionally `instance` on each line.
pub fn table(path: &Path) -> Result<BTreeMap<String, Labels>, String> {
    let mut files: BTreeMap<String, Labels> = BTreeMap::new();
    let text = text(path)?;
    let mut lines = (1..).zip(text.lines()).filter(|line| !line.1.trim().is_empty()).peekable();
    // A first line that has a face's number is no heading.
    lines.next_if(|line| !line.1.split('\t').nth(1).is_some_and(|face| face.contains(|it: char| it.is_ascii_digit())));
    for (number, line) in lines {
        let wrong =
            || format!("{}, line {number}: write a file, a face number and a class, parted by tabs", path.display());
        let [file, face, class, rest @ ..] =
            &line.split('\t').map(|cell| cell.trim().trim_matches('"')).collect::<Vec<_>>()[..]
        else {
            return Err(wrong());
        };
        let label = Label {
            class: (*class).to_owned(),
            instance: rest.first().filter(|it| !it.is_empty()).map(|it| (*it).to_owned()),
        };
        files
            .entry((*file).to_owned())
            .or_default()
            .insert(face.trim_start_matches('#').parse().map_err(|_| wrong())?, label);
    }
    Ok(files)
}

/// Those of one part, wherever it has them.
pub fn labels_of(part: &Path) -> Result<Labels, String> {
    let listed = Some(part.with_file_name("labels.tsv")).filter(|path| path.is_file()).map(|path| table(&path));
    let own = listed.transpose()?.and_then(|mut all| all.remove(&*part.file_name()?.to_string_lossy()));
    own.map_or_else(|| shipped(part), Ok)
}

/// Where a part's labels may be: MFCAD's pickle, a JSON file beside it, and one in the data set's folder of labels.
pub fn places(part: &Path) -> [PathBuf; 3] {
    let json = part.with_extension("json");
    let filed = part.with_file_name("../labels").join(json.file_name().unwrap_or_default());
    [part.with_extension("face_truth"), json, filed]
}

/// Those that come with a part of MFCAD, MFInstSeg or MFCAD++. There are none for any other.
pub fn shipped(part: &Path) -> Result<Labels, String> {
    let Ok(faces) = StepFile::parse(&bytes(part)?).and_then(|file| file.face_names(0)) else {
        return Ok(Labels::new());
    };
    let [pickle, json, filed] = places(part);
    let names: Option<Vec<usize>> = faces.iter().map(|face| face.1.trim().parse().ok()).collect();
    let (classes, numbers, instances, source) = if pickle.is_file() {
        let list = unpickle(&bytes(&pickle)?)
            .ok_or_else(|| format!("{}: it is not a pickled list of numbers", pickle.display()))?;
        (MFCAD, names.and_then(|names| names.iter().map(|&name| list.get(name).copied()).collect()), Vec::new(), pickle)
    } else if let Some((listed, json)) =
        listed(&json, false).transpose().or_else(|| listed(&filed, true).transpose()).transpose()?
    {
        let Segmented { seg, inst } = listed;
        let numbers = (0..faces.len().max(seg.len())).map(|index| seg.get(&index.to_string()).copied()).collect();
        (MFCAD_PLUS, numbers, inst.iter().map(|row| row.iter().position(|&same| same != 0)).collect(), json)
    } else {
        // Other programs count faces, or give them all one name.
        let is_labelled = |names: &Vec<usize>| {
            let distinct = BTreeSet::from_iter(names);
            (2..names.len()).contains(&distinct.len()) && distinct.last() < Some(&&MFCAD_PLUS.split(' ').count())
        };
        let Some(names) = names.filter(is_labelled) else { return Ok(Labels::new()) };
        (MFCAD_PLUS, Some(names), Vec::new(), part.to_owned())
    };
    let label = |(index, (face, number)): (usize, (&(u64, String), usize))| {
        let instance = instances.get(index).map(|first| first.unwrap_or(index).to_string());
        Some((face.0, Label { class: classes.split(' ').nth(number)?.to_owned(), instance }))
    };
    let numbers = numbers.filter(|numbers: &Vec<usize>| numbers.len() == faces.len());
    let labels = numbers.and_then(|numbers| faces.iter().zip(numbers).enumerate().map(label).collect());
    labels.ok_or_else(|| {
        format!("{}: it does not give a known class for each of the part's {} faces", source.display(), faces.len())
    })
}

/// The labels in a JSON file: MFInstSeg's, or a plain list of class numbers. Beside a part it may be any other document,
/// but those are objects without a `seg`; in a folder of labels it is `meant` as labels whatever it is.
fn listed(path: &Path, is_meant: bool) -> Result<Option<(Segmented, PathBuf)>, String> {
    let Some(text) = path.is_file().then(|| text(path)).transpose()? else { return Ok(None) };
    let has_segments = || serde_json::from_str::<serde_json::Value>(&text).is_ok_and(|it| it.get("seg").is_some());
    if !is_meant && !text.trim_start().starts_with('[') && !has_segments() {
        return Ok(None);
    }
    let plain = serde_json::from_str::<Vec<usize>>(&text).map(|numbers| Segmented {
        seg: numbers.into_iter().enumerate().map(|(index, number)| (index.to_string(), number)).collect(),
        inst: Vec::new(),
    });
    let nested = |_| {
        serde_json::from_str::<Vec<(serde_json::Value, Segmented)>>(&text)
            .map(|mut all| all.pop().unwrap_or_default().1)
    };
    let wrong =
        |error| format!("{}: its labels are neither a list of class numbers nor MFInstSeg's: {error}", path.display());
    Ok(Some((plain.or_else(nested).map_err(wrong)?, path.to_owned())))
}

/// MFInstSeg's labels: a class for each face in order, and which faces are of one feature.
#[derive(Default, Deserialize)]
struct Segmented {
    seg: BTreeMap<String, usize>,
    inst: Vec<Vec<u8>>,
}

/// A flat list of integers. A pickle is a program, so any instruction that does more than build one is refused.
fn unpickle(mut rest: &[u8]) -> Option<Vec<usize>> {
    let mut list = Vec::new();
    loop {
        let code = *rest.split_off_first()?;
        let length = match code {
            b'.' => return Some(list),
            b']' | b'(' | b'l' | b'a' | b'e' | 0x94 => 0,
            0x80 | b'q' | b'K' => 1,
            b'M' => 2,
            b'r' | b'J' => 4,
            0x95 => 8,
            b'p' | b'I' => rest.iter().position(|&byte| byte == b'\n')? + 1,
            _ => return None,
        };
        let argument = rest.split_off(..length)?;
        match code {
            b'K' | b'M' | b'J' => {
                list.push(argument.iter().rev().fold(0, |value, &byte| value << 8 | usize::from(byte)))
            }
            b'I' => list.push(std::str::from_utf8(argument).ok()?.trim().parse().ok()?),
            _ => {}
        }
    }
}
