//! Gets a file's bytes into memory, within the size limit, and out of gzip.

use std::io::{ErrorKind, Read};
use std::sync::Arc;

use flate2::bufread::GzDecoder;

use super::error::LoadError;
use super::limits::{self, MAX_BYTES};
use crate::graph::Progress;
use crate::os::memory::Prefault;

/// Bytes read between two looks at whether to stop.
const CHUNK: usize = 1 << 20;
const GZIP_MAGIC: &[u8] = b"\x1f\x8b";

/// Reads to the end. `size_hint` is the file's size, when it has one.
pub fn read(mut reader: impl Read, size_hint: Option<u64>, progress: &Progress) -> Result<Vec<u8>, LoadError> {
    let total = usize::try_from(size_hint.unwrap_or(0))
        .ok()
        .filter(|&size| size <= MAX_BYTES)
        .ok_or_else(LoadError::too_large)?;
    let mut bytes = Vec::new();
    bytes.try_reserve_exact(total + CHUNK).map_err(|_| LoadError::out_of_memory())?;
    if let Some(prefault) = Prefault::for_job_of(total) {
        // The reader maps the first part itself, so that the two do not race for the same pages.
        prefault.soon(&bytes.spare_capacity_mut()[total / 16..total]);
    }
    loop {
        progress.set(bytes.len(), total);
        match read_chunk(&mut reader, &mut bytes, progress) {
            Ok(0) => return Ok(bytes),
            Ok(_) if bytes.len() > MAX_BYTES => return Err(LoadError::too_large()),
            Ok(_) => {}
            Err(LoadError::Unreadable(error)) if error.kind() == ErrorKind::IsADirectory => {
                return Err(LoadError::Refused("this is a folder; name a JSON file or a .py script in it".to_owned()));
            }
            Err(error) => return Err(error),
        }
    }
}

fn read_chunk(reader: &mut impl Read, bytes: &mut Vec<u8>, progress: &Progress) -> Result<usize, LoadError> {
    if progress.is_cancelled() {
        return Err(LoadError::Cancelled);
    }
    bytes.try_reserve(CHUNK).map_err(|_| LoadError::out_of_memory())?;
    Ok(reader.take(CHUNK as u64).read_to_end(bytes)?)
}

/// The content of a gzip file, or the very same bytes if they are not one.
pub fn unpacked(bytes: Arc<Vec<u8>>) -> Result<Arc<Vec<u8>>, LoadError> {
    Ok(unpack(bytes, &Progress::default())?.bytes)
}

pub struct Unpacked {
    pub bytes: Arc<Vec<u8>>,
    pub cut_short: bool,
}

/// Expands gzip, of one member or several. Any other input is handed back.
pub fn unpack(packed: Arc<Vec<u8>>, progress: &Progress) -> Result<Unpacked, LoadError> {
    if !packed.starts_with(GZIP_MAGIC) {
        return Ok(Unpacked { bytes: packed, cut_short: false });
    }
    let limit = limits::expansion_of(packed.len());
    let mut bytes = Vec::new();
    let mut decoder = GzDecoder::new(&packed[..]);
    let cut_short = loop {
        progress.set(packed.len() - decoder.get_ref().len(), packed.len());
        match read_chunk(&mut decoder, &mut bytes, progress) {
            Ok(_) if bytes.len() > limit => {
                return Err(LoadError::Refused(format!(
                    "this gzip file expands past its limit of {} MiB; if you trust it, unpack it first",
                    limit >> 20
                )));
            }
            Ok(0) if decoder.get_ref().iter().all(|&padding| padding == 0) => break false,
            Ok(0) => decoder = GzDecoder::new(decoder.into_inner()),
            Ok(_) => {}
            Err(LoadError::Unreadable(error)) if error.kind() == ErrorKind::UnexpectedEof => break true,
            Err(LoadError::Unreadable(error)) => {
                return Err(LoadError::Refused(format!("this gzip file is damaged: {error}")));
            }
            Err(error) => return Err(error),
        }
    };
    if cut_short && bytes.is_empty() {
        return Err(LoadError::Refused("this gzip file is cut short before any of its content".to_owned()));
    }
    Ok(Unpacked { bytes: Arc::new(bytes), cut_short })
}
