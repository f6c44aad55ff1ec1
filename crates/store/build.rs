//! Gives the build a number, so that no other reads what it has cached.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::Path;

fn add(path: &Path, hasher: &mut DefaultHasher) -> std::io::Result<()> {
    if path.is_file() {
        std::fs::read(path)?.hash(hasher);
        return Ok(());
    }
    let mut entries = path.read_dir()?.map(|entry| Ok(entry?.path())).collect::<std::io::Result<Vec<_>>>()?;
    entries.sort();
    entries.iter().try_for_each(|entry| add(entry, hasher))
}

fn main() -> std::io::Result<()> {
    let mut hasher = DefaultHasher::new();
    let crates = Path::new("..").read_dir()?.map(|entry| Ok(entry?.path().join("src")));
    let mut folders = crates.collect::<std::io::Result<Vec<_>>>()?;
    folders
        .extend(["view-libraries", "strategies", "limits", "shop", "Cargo.lock"].map(|it| Path::new("../..").join(it)));
    folders.retain(|folder| folder.exists());
    folders.sort();
    for folder in folders {
        println!("cargo::rerun-if-changed={}", folder.display());
        add(&folder, &mut hasher)?;
    }
    println!("cargo::rustc-env=REFEATURE_BUILD={:016x}", hasher.finish());
    Ok(())
}
