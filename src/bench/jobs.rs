//! Finding a data set's parts.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::path::{Path, PathBuf};

use refeature_product::archive::is_step_name;
use refeature_product::fingerprint;

use super::labels;
use super::row::Job;

/// The STEP files in a folder and under it, in order of name. Links to folders are not followed, since they may loop.
fn parts(folder: &Path, found: &mut Vec<PathBuf>) -> Result<(), String> {
    let entries = std::fs::read_dir(folder).and_then(Iterator::collect::<Result<Vec<_>, _>>);
    let mut entries = entries.map_err(|error| format!("{}: it cannot be read: {}", folder.display(), error.kind()))?;
    entries.sort_by_key(std::fs::DirEntry::file_name);
    for entry in entries {
        let name = entry.file_name().to_string_lossy().to_lowercase();
        if name == "__macosx" {
            continue;
        } else if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
            parts(&entry.path(), found)?;
        } else if is_step_name(&name) {
            found.push(entry.path());
        }
    }
    Ok(())
}

/// The content of a file, or of those in a folder.
fn content(path: &Path) -> Vec<u8> {
    let mut files: Vec<PathBuf> = std::fs::read_dir(path).into_iter().flatten().flatten().map(|it| it.path()).collect();
    files.sort();
    files.iter().map(PathBuf::as_path).chain([path]).flat_map(std::fs::read).flatten().collect()
}

/// The files in a folder of labels that are neither JSON nor parts, by their names without the ending.
fn unread(folder: &Path) -> BTreeMap<OsString, PathBuf> {
    let is_unread = |path: &PathBuf| {
        path.extension().is_some_and(|ending| ending != "json") && !is_step_name(&path.to_string_lossy())
    };
    let files = std::fs::read_dir(folder).into_iter().flatten().flatten().map(|it| it.path()).filter(is_unread);
    files.filter_map(|path| Some((path.file_stem()?.to_owned(), path))).collect()
}

/// Each part with each strategy.
pub fn jobs(
    folder: &Path,
    strategies: &[String],
    library: Option<&Path>,
    rotate: Option<u64>,
) -> Result<Vec<Job>, String> {
    let (mut paths, mut jobs, mut tables) = (Vec::new(), Vec::new(), BTreeMap::new());
    parts(folder, &mut paths)?;
    let directory = std::env::current_dir().unwrap_or_else(|_| ".".into());
    let classes = library.map(content).unwrap_or_default();
    let release =
        |strategy: &String| fingerprint([env!("CARGO_PKG_VERSION").as_bytes(), &content(strategy.as_ref()), &classes]);
    let releases: Vec<String> = strategies.iter().map(release).collect();
    for path in paths {
        let table = path.with_file_name("labels.tsv");
        if !tables.contains_key(&table) {
            let listed = if table.is_file() { labels::table(&table)? } else { BTreeMap::new() };
            tables.insert(table.clone(), (listed, unread(&path.with_file_name("../labels"))));
        }
        let (listed, unread) = &tables[&table];
        let labels = listed.get(&*path.file_name().unwrap_or_default().to_string_lossy());
        let shipped = Vec::from_iter(labels::places(&path).into_iter().filter(|it| labels.is_none() && it.is_file()));
        let passed_over = unread.get(path.file_stem().unwrap_or_default());
        if let Some(file) = passed_over.filter(|_| labels.is_none() && shipped.is_empty()) {
            return Err(format!(
                "{}: labels of this kind are not understood; give a JSON list of class numbers, or a labels.tsv",
                file.display()
            ));
        }
        let own = fingerprint([&content(&path)[..], &serde_json::to_vec(&labels).unwrap_or_default()]);
        // Each part has a pose of its own, whichever others are beside it.
        let pose = rotate.map(|seed| fingerprint([own.as_bytes(), &seed.to_le_bytes()]));
        let own = own + pose.as_deref().unwrap_or_default();
        let own = shipped.iter().fold(own, |own, file| fingerprint([own.as_bytes(), &content(file)]));
        jobs.extend(strategies.iter().zip(&releases).map(|(strategy, release)| Job {
            part: path.strip_prefix(folder).unwrap_or(&path).to_string_lossy().replace('\\', "/"),
            directory: directory.clone(),
            path: path.clone(),
            strategy: strategy.clone(),
            library: library.map(Path::to_owned),
            made_from: fingerprint([own.as_bytes(), release.as_bytes()]),
            labels: labels.cloned(),
            pose: pose.as_deref().and_then(|digits| u64::from_str_radix(digits, 16).ok()),
        }));
    }
    Ok(jobs)
}
