//! Writes a file so that, whatever happens meanwhile, it is either as it was or whole.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;

use super::write_behind::write_behind;
use crate::os::folders;

/// Writes under a temporary name beside `path`, then renames. A link is followed and permissions are kept.
pub fn save<E: From<io::Error>>(path: &Path, write: impl FnOnce(&mut dyn Write) -> Result<(), E>) -> Result<(), E> {
    let fill = |file: &File| write_behind(file, write);
    let existing = fs::metadata(path).ok();
    // A device or a pipe cannot be replaced, and holds nothing that could be lost.
    if existing.as_ref().is_some_and(|metadata| !metadata.is_file()) {
        return fill(&File::options().write(true).open(path)?);
    }
    let target = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
    let mut builder = tempfile::Builder::new();
    builder.prefix(".refscope-").permissions(folders::ordinary_permissions());
    // The error's own text would name the temporary file, which means nothing to the user.
    let temporary = builder.tempfile_in(target.parent().unwrap_or(&target)).map_err(|error| match error.kind() {
        io::ErrorKind::NotFound => io::Error::other("there is no such folder"),
        kind => kind.into(),
    })?;
    if let Some(metadata) = existing {
        temporary.as_file().set_permissions(metadata.permissions())?;
    }
    fill(temporary.as_file())?;
    temporary.as_file().sync_all()?;
    temporary.persist(target).map_err(|failed| failed.error)?;
    Ok(())
}
