//! Embeds the Python package and the native recorder, with a hash of both that names their cache folder.

use std::error::Error;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs, io};

const PACKAGE: &str = "src/python/refscope";
const RECORDER: &str = "src/recorder";

fn sources(folder: &Path, extension: &str, found: &mut Vec<PathBuf>) -> io::Result<()> {
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        if path.is_dir() {
            sources(&path, extension, found)?;
        } else if path.extension().is_some_and(|its| its == extension) {
            found.push(path);
        }
    }
    Ok(())
}

/// Hashes the names and contents of the files under `folder`, and returns their paths.
fn hash_sources(folder: &Path, extension: &str, hasher: &mut DefaultHasher) -> Result<Vec<PathBuf>, Box<dyn Error>> {
    let mut files = Vec::new();
    sources(folder, extension, &mut files)?;
    files.sort();
    for file in &files {
        (file.strip_prefix(folder)?, fs::read(file)?).hash(hasher);
    }
    Ok(files)
}

/// The recorder is a library that Python loads, so it cannot be a part of this crate. It is always optimized, since it
/// runs at every line of the user's program. Where it cannot be built, the file is empty and the probe falls back.
fn build_recorder(folder: &Path, out: &Path) -> Result<PathBuf, Box<dyn Error>> {
    let target = env::var("TARGET")?;
    let mut hasher = DefaultHasher::new();
    hash_sources(folder, "rs", &mut hasher)?;
    let library = out.join(format!("recorder-{:016x}.so", hasher.finish()));
    if fs::metadata(&library).is_ok_and(|file| file.len() > 0) {
        return Ok(library);
    }
    let mut rustc = Command::new(env::var("RUSTC")?);
    rustc.args(["--edition=2024", "--crate-type=cdylib", "--crate-name=recorder", "--target", &target]);
    rustc.args(["-Copt-level=3", "-Clto", "-Ccodegen-units=1", "-Cstrip=symbols"]);
    if let Ok(linker) = env::var("RUSTC_LINKER") {
        rustc.arg(format!("-Clinker={linker}"));
    }
    let built = rustc.arg(folder.join("lib.rs")).arg("-o").arg(&library).output()?;
    if !built.status.success() {
        println!("cargo::warning=the native recorder could not be built for {target}, so the slower one will be used");
        for line in String::from_utf8_lossy(&built.stderr).lines() {
            println!("cargo::warning={line}");
        }
        fs::write(&library, [])?;
    }
    Ok(library)
}

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed={PACKAGE}");
    println!("cargo::rerun-if-changed={RECORDER}");
    let root = PathBuf::from(env::var("CARGO_MANIFEST_DIR")?);
    let out = PathBuf::from(env::var("OUT_DIR")?);
    let package = root.join(PACKAGE);
    let mut hasher = DefaultHasher::new();
    let mut entries = String::new();
    for file in hash_sources(&package, "py", &mut hasher)? {
        entries += &format!("({:?}, include_str!({file:?})),", file.strip_prefix(&package)?);
    }
    let recorder = build_recorder(&root.join(RECORDER), &out)?;
    fs::read(&recorder)?.hash(&mut hasher);
    let hash = hasher.finish();
    let code = format!(
        "const HASH: u64 = {hash}; const FILES: &[(&str, &str)] = &[{entries}]; \
         const RECORDER: &[u8] = include_bytes!({recorder:?});"
    );
    Ok(fs::write(out.join("package.rs"), code)?)
}
