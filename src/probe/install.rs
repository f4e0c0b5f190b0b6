//! Puts the embedded package where Python can import it, and keep its bytecode between runs.

use std::path::{Path, PathBuf};
use std::{fs, io};

use tempfile::TempDir;

use crate::os::folders;

include!(concat!(env!("OUT_DIR"), "/package.rs"));

const PACKAGE: &str = "_refscope_probe";
const START_FILE: &str = "start.py";
/// A file rather than `-c`, which would put the current folder on the import path. Any Python can parse it.
const START: &str = r#"import sys
if sys.version_info < (3, 9):
    sys.exit("refscope needs Python 3.9 or later, and this is %d.%d" % sys.version_info[:2])
if not getattr(sys.flags, "safe_path", False):
    del sys.path[0]
sys.path.insert(0, __file__.rpartition("/")[0])
setting, sys.dont_write_bytecode = sys.dont_write_bytecode, False
from _refscope_probe import serve
sys.dont_write_bytecode = setting
del sys.path[0]
serve.main(int(sys.argv[1]))
"#;

pub(super) struct Installed {
    pub start_file: PathBuf,
    /// Holds the files when there is no cache folder to write to.
    _temporary: Option<TempDir>,
}

pub(super) fn install() -> io::Result<Installed> {
    if let Some(Ok(folder)) = folders::cache().map(|cache| install_in_cache(&cache)) {
        return Ok(Installed { start_file: folder.join(START_FILE), _temporary: None });
    }
    let temporary = tempfile::tempdir()?;
    write_files(temporary.path())?;
    Ok(Installed { start_file: temporary.path().join(START_FILE), _temporary: Some(temporary) })
}

/// The name and text of each file of the Python package.
pub fn package_files() -> &'static [(&'static str, &'static str)] {
    FILES
}

fn files() -> impl Iterator<Item = (PathBuf, &'static str)> {
    FILES.iter().map(|&(name, text)| (Path::new(PACKAGE).join(name), text)).chain([(START_FILE.into(), START)])
}

fn install_in_cache(cache: &Path) -> io::Result<PathBuf> {
    let folder = cache.join(format!("probe-{}-{HASH:016x}", env!("CARGO_PKG_VERSION")));
    let is_whole = |(name, text): (PathBuf, &str)| {
        fs::metadata(folder.join(name)).is_ok_and(|file| file.len() == text.len() as u64)
    };
    if !files().all(is_whole) {
        write_files(&folder)?;
    }
    Ok(folder)
}

/// Each file appears whole, so that several refscopes may do this at once.
fn write_files(folder: &Path) -> io::Result<()> {
    for (name, text) in files() {
        let path = folder.join(name);
        let parent = path.parent().unwrap_or(folder);
        folders::create_private(parent)?;
        let file = tempfile::NamedTempFile::new_in(parent)?;
        fs::write(file.path(), text)?;
        file.persist(path)?;
    }
    Ok(())
}
