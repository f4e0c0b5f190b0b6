//! Embeds the Python package, with a hash of it that names its cache folder.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::{env, fs, io};

const PACKAGE: &str = "src/python/refscope";

fn sources(folder: &Path, found: &mut Vec<PathBuf>) -> io::Result<()> {
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        if path.is_dir() {
            sources(&path, found)?;
        } else if path.extension().is_some_and(|extension| extension == "py") {
            found.push(path);
        }
    }
    Ok(())
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-changed={PACKAGE}");
    let package = Path::new(&env::var("CARGO_MANIFEST_DIR")?).join(PACKAGE);
    let mut files = Vec::new();
    sources(&package, &mut files)?;
    files.sort();
    let (mut hasher, mut entries) = (DefaultHasher::new(), String::new());
    for file in files {
        let name = file.strip_prefix(&package)?;
        (name, fs::read(&file)?).hash(&mut hasher);
        entries += &format!("({name:?}, include_str!({file:?})),");
    }
    let code = format!("const HASH: u64 = {}; const FILES: &[(&str, &str)] = &[{entries}];", hasher.finish());
    Ok(fs::write(Path::new(&env::var("OUT_DIR")?).join("package.rs"), code)?)
}
