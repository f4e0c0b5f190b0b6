//! Puts the embedded package where Python can import it, and keep its bytecode between runs.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::{fs, io};

use tempfile::TempDir;

use crate::os::folders;

include!(concat!(env!("OUT_DIR"), "/package.rs"));

const PACKAGE: &str = "_refscope_probe";
/// Beside the package, where `tracking/native.py` looks for it.
const RECORDER_FILE: &str = "_refscope_recorder.so";
const START_FILE: &str = "start.py";
/// A file rather than `-c`, which would put the current folder on the import path. Any Python can parse it.
const START: &str = r#"import sys
if sys.version_info < (3, 9):
    sys.exit("refscope needs Python 3.9 or later, and this is %d.%d" % sys.version_info[:2])
if not getattr(sys.flags, "safe_path", False):
    del sys.path[0]
sys.path.insert(0, __file__.rpartition("/")[0])
setting, sys.dont_write_bytecode = sys.dont_write_bytecode, False
import gc
collects = gc.isenabled()
gc.disable()
from _refscope_probe import bundle
serve = bundle.import_module("_refscope_probe.serve")
if collects:
    gc.enable()
sys.dont_write_bytecode = setting
del sys.path[0]
sys.exit(serve.main(int(sys.argv[1])))
"#;

pub struct Installed {
    pub start_file: PathBuf,
    /// Says which cache folder could not be written, if a temporary one had to serve.
    pub warning: Option<String>,
    _temporary: Option<TempDir>,
}

#[derive(Debug, thiserror::Error)]
#[error("running code needs a folder for refscope's Python files. {0}")]
pub struct InstallError(String);

/// What an earlier run has installed, as yet unchecked.
pub(super) fn presumably_installed() -> Option<Installed> {
    let folder = folder_in(&folders::cache()?);
    let has_start_file = folders::has_files(&folder, [(START_FILE.into(), START.as_bytes())]);
    has_start_file.then(|| Installed { start_file: folder.join(START_FILE), warning: None, _temporary: None })
}

impl Installed {
    pub(super) fn is_intact(&self) -> bool {
        self.start_file.parent().is_some_and(is_intact)
    }
}

pub fn install() -> Result<Installed, InstallError> {
    let mut unwritable = None;
    if let Some(cache) = folders::cache() {
        match install_in_cache(&cache) {
            Ok(folder) => {
                return Ok(Installed { start_file: folder.join(START_FILE), warning: None, _temporary: None });
            }
            Err(error) => unwritable = Some(format!("cache folder {} cannot be written: {error}", cache.display())),
        }
    }
    match tempfile::tempdir().and_then(with_files) {
        Ok(temporary) => Ok(Installed {
            start_file: temporary.path().join(START_FILE),
            warning: unwritable.map(|fault| format!("the {fault}. Python starts more slowly without it")),
            _temporary: Some(temporary),
        }),
        Err(error) => {
            let cache = unwritable.map_or(String::new(), |fault| format!("The {fault}. "));
            let temporary = std::env::temp_dir();
            Err(InstallError(format!(
                "{cache}The temporary folder {} cannot be written: {error}. Set $XDG_CACHE_HOME to one that can",
                temporary.display()
            )))
        }
    }
}

/// Removes the bytecode that Python has kept, which may be damaged. Returns whether there was any.
pub fn discard_bytecode() -> bool {
    let Some(cache) = folders::cache() else { return false };
    let package = folder_in(&cache).join(PACKAGE);
    let kept: BTreeSet<PathBuf> =
        FILES.iter().map(|(name, _)| package.join(name).with_file_name("__pycache__")).collect();
    kept.iter().filter(|folder| fs::remove_dir_all(folder).is_ok()).count() > 0
}

/// The name and text of each file of the Python package.
pub fn package_files() -> &'static [(&'static str, &'static str)] {
    FILES
}

/// The native recorder's file in the cache folder, for a program that imports the package by itself.
pub fn install_recorder() -> io::Result<PathBuf> {
    let cache = folders::cache().ok_or_else(|| io::Error::other("there is no cache folder"))?;
    Ok(install_in_cache(&cache)?.join(RECORDER_FILE))
}

fn files() -> impl Iterator<Item = (PathBuf, &'static [u8])> {
    let package = FILES.iter().map(|&(name, text)| (Path::new(PACKAGE).join(name), text.as_bytes()));
    package.chain([(START_FILE.into(), START.as_bytes()), (RECORDER_FILE.into(), RECORDER)])
}

fn folder_in(cache: &Path) -> PathBuf {
    cache.join(format!("probe-{}-{HASH:016x}", env!("CARGO_PKG_VERSION")))
}

fn is_intact(folder: &Path) -> bool {
    folders::has_files(folder, files())
}

/// The folder appears whole, so that several refscopes may do this at once. A damaged one is replaced.
fn install_in_cache(cache: &Path) -> io::Result<PathBuf> {
    let folder = folder_in(cache);
    if is_intact(&folder) {
        return Ok(folder);
    }
    folders::create_private(cache)?;
    let fresh = with_files(tempfile::tempdir_in(cache)?)?;
    if fs::rename(fresh.path(), &folder).is_ok() || is_intact(&folder) {
        return Ok(folder);
    }
    // Moving it aside works even where its own permissions keep it from being emptied.
    let damaged = fresh.path().with_extension("damaged");
    let _ = fs::rename(&folder, &damaged);
    let _ = fs::remove_dir_all(&damaged).or_else(|_| fs::remove_file(&damaged));
    match fs::rename(fresh.path(), &folder) {
        Err(error) if !is_intact(&folder) => Err(error),
        _ => Ok(folder),
    }
}

fn with_files(folder: TempDir) -> io::Result<TempDir> {
    for (name, text) in files() {
        let path = folder.path().join(name);
        folders::create_private(path.parent().unwrap_or(folder.path()))?;
        fs::write(path, text)?;
    }
    Ok(folder)
}
