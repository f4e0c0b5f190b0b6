//! Reads a pipe that may stay open for good, and shows what has come meanwhile.

use std::io::{self, ErrorKind, Read};
use std::sync::mpsc::{Receiver, RecvTimeoutError, sync_channel};
use std::time::{Duration, Instant};

use super::error::LoadError;
use super::limits::MAX_BYTES;
use crate::graph::Progress;

const CHUNK: usize = 64 << 10;
/// The least time between two showings. A program that writes its output and ends is done well within it.
const INTERVAL: Duration = Duration::from_millis(150);
/// After a showing, reading goes on for this many times as long as it took, so a long log cannot fall behind.
const READING_SHARE: u32 = 4;
/// How soon a request to stop is seen while nothing comes.
const PATIENCE: Duration = Duration::from_millis(25);

/// Reads until the pipe closes or `progress` is wrapped up. `show` gets all the bytes so far: once when there are
/// `first_frame` of them, and from time to time when there are new ones.
pub fn read_pipe(
    pipe: impl Read + Send + 'static,
    first_frame: usize,
    progress: &Progress,
    mut show: impl FnMut(&[u8]),
) -> Result<Vec<u8>, LoadError> {
    let chunks = read_on_thread(pipe);
    let (mut bytes, mut shown) = (Vec::new(), 0);
    let mut next_showing = Instant::now() + INTERVAL;
    while !progress.is_wrapped_up() {
        if progress.is_cancelled() {
            return Err(LoadError::Cancelled);
        }
        match chunks.recv_timeout(PATIENCE) {
            Ok(chunk) => {
                let chunk = chunk?;
                if bytes.len() + chunk.len() > MAX_BYTES {
                    return Err(LoadError::too_large());
                }
                bytes.try_reserve(chunk.len()).map_err(|_| LoadError::out_of_memory())?;
                bytes.extend_from_slice(&chunk);
                progress.set(bytes.len(), 0);
            }
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => break,
        }
        let start = Instant::now();
        if (shown < bytes.len() && start >= next_showing) || (shown < first_frame && bytes.len() >= first_frame) {
            show(&bytes);
            shown = bytes.len();
            next_showing = Instant::now() + INTERVAL.max(start.elapsed() * READING_SHARE);
        }
    }
    Ok(bytes)
}

/// A read cannot be interrupted, so it waits on a thread of its own, which ends with the pipe or with its next chunk.
fn read_on_thread(mut pipe: impl Read + Send + 'static) -> Receiver<io::Result<Vec<u8>>> {
    let (sender, chunks) = sync_channel(64);
    std::thread::spawn(move || {
        let mut buffer = vec![0; CHUNK];
        loop {
            let chunk = match pipe.read(&mut buffer) {
                Ok(0) => return,
                Ok(length) => Ok(buffer[..length].to_vec()),
                Err(error) if error.kind() == ErrorKind::Interrupted => continue,
                Err(error) => Err(error),
            };
            let has_failed = chunk.is_err();
            if sender.send(chunk).is_err() || has_failed {
                return;
            }
        }
    });
    chunks
}
