//! Writes the built-in class libraries as JSON. Parsing their TOML took a seventh of the time of opening a small part.

use std::error::Error;
use std::fs;
use std::path::Path;

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=view-libraries");
    let out = std::env::var_os("OUT_DIR").ok_or("cargo has not set OUT_DIR")?;
    for view in fs::read_dir("view-libraries")? {
        let folder = view?.path();
        fs::create_dir_all(Path::new(&out).join(&folder))?;
        for file in fs::read_dir(&folder).into_iter().flatten() {
            let path = file?.path();
            if path.extension().is_some_and(|ending| ending == "toml") {
                let classes = fs::read_to_string(&path)?.parse::<toml::Table>();
                let classes = classes.map_err(|error| format!("{}: {error}", path.display()))?;
                fs::write(Path::new(&out).join(path.with_extension("toml.json")), serde_json::to_vec(&classes)?)?;
            }
        }
    }
    Ok(())
}
