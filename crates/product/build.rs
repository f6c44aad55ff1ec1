//! Prepares the built-in data, whose TOML would take a third of the time of opening a small part. Classes are
//! resolved and stored whole; strategies, limits and the shop are turned into JSON.

#[path = "src/builtin/libraries.rs"]
mod libraries;

use std::error::Error;
use std::fs;
use std::path::PathBuf;

use libraries::{CASTING, DESIGN, MANUFACTURING};
use refeature_features::Library;

fn main() -> Result<(), Box<dyn Error>> {
    let out = PathBuf::from(std::env::var_os("OUT_DIR").ok_or("cargo has not set OUT_DIR")?);
    for (view, sources) in [("manufacturing", MANUFACTURING), ("design", DESIGN), ("casting", CASTING)] {
        let library = Library::read_unchecked(sources).map_err(|error| error.to_string())?;
        fs::write(out.join(view).with_extension("classes"), library.to_bytes()?)?;
    }
    for folder in ["strategies", "limits", "shop"] {
        println!("cargo::rerun-if-changed=../../{folder}");
        fs::create_dir_all(out.join(folder))?;
        for entry in fs::read_dir(format!("../../{folder}"))? {
            let path = entry?.path();
            if path.extension().is_some_and(|ending| ending == "toml") {
                let table = fs::read_to_string(&path)?.parse::<toml::Table>();
                let table = table.map_err(|error| format!("{}: {error}", path.display()))?;
                fs::write(
                    out.join(path.strip_prefix("../..")?.with_extension("toml.json")),
                    serde_json::to_vec(&table)?,
                )?;
            }
        }
    }
    Ok(())
}
