//! Where refscope keeps its own files, by the XDG convention, and how it makes files.

use std::fs::{DirBuilder, File, Permissions};
use std::io::{self, Read};
use std::os::unix::fs::{DirBuilderExt, PermissionsExt};
use std::path::{Path, PathBuf};

use rustix::fs::{Mode, OFlags, open, openat};

fn folder(variable: &str, fallback: &str) -> Option<PathBuf> {
    let given = std::env::var_os(variable).map(PathBuf::from).filter(|path| path.is_absolute());
    Some(given.or_else(|| Some(std::env::home_dir()?.join(fallback)))?.join("refscope"))
}

pub fn cache() -> Option<PathBuf> {
    folder("XDG_CACHE_HOME", ".cache")
}

pub fn config() -> Option<PathBuf> {
    folder("XDG_CONFIG_HOME", ".config")
}

pub fn state() -> Option<PathBuf> {
    folder("XDG_STATE_HOME", ".local/state")
}

/// Makes a folder, and its parents, that only this user can enter.
pub fn create_private(path: &Path) -> io::Result<()> {
    DirBuilder::new().recursive(true).mode(0o700).create(path)
}

/// Whether each of these files is in the folder, with just that content. It never waits, not even for a named pipe.
pub fn has_files<'a>(folder: &Path, files: impl IntoIterator<Item = (PathBuf, &'a [u8])>) -> bool {
    let flags = OFlags::RDONLY | OFlags::NONBLOCK | OFlags::CLOEXEC;
    let Ok(folder) = open(folder, flags | OFlags::DIRECTORY, Mode::empty()) else { return false };
    let mut piece = vec![0; 1 << 16];
    files.into_iter().all(|(name, mut expected)| {
        let Ok(mut file) = openat(&folder, name, flags, Mode::empty()).map(File::from) else { return false };
        loop {
            match file.read(&mut piece) {
                Ok(0) => return expected.is_empty(),
                Ok(count) if expected.starts_with(&piece[..count]) => expected = &expected[count..],
                _ => return false,
            }
        }
    })
}

/// What a newly created file asks for; the umask then takes its share.
pub fn ordinary_permissions() -> Permissions {
    Permissions::from_mode(0o666)
}

/// Has the disk begin on bytes that were just written, so that a later `sync_all` has little left to wait for.
pub fn start_storing(file: &File, start: u64, length: u64) {
    // This advice starts the writing, and drops only pages that are stored already. It is a hint, and may fail.
    #[cfg(target_os = "linux")]
    let _ = rustix::fs::fadvise(file, start, std::num::NonZeroU64::new(length), rustix::fs::Advice::DontNeed);
    #[cfg(not(target_os = "linux"))]
    let _ = (file, start, length);
}

/// The interpreter of a virtual or conda environment.
pub fn python_in(environment: &Path) -> PathBuf {
    environment.join("bin/python")
}

/// What a path that begins with `~/` stands for.
pub fn from_home(written: &str) -> Option<PathBuf> {
    Some(std::env::home_dir()?.join(written.strip_prefix("~/")?))
}
