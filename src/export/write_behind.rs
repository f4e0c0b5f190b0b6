//! Writes a long file on another thread, so that making its text and storing it go on at the same time.

use std::io::{self, Write};
use std::sync::mpsc::{SyncSender, sync_channel};
use std::thread;

const BLOCK: usize = 256 << 10;
const BLOCKS_WAITING: usize = 4;

struct Blocks {
    block: Vec<u8>,
    full: SyncSender<Vec<u8>>,
}

impl Write for Blocks {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.block.len() + bytes.len() > BLOCK {
            self.flush()?;
        }
        self.block.extend_from_slice(bytes);
        Ok(bytes.len())
    }

    /// Only hands the block over. It fails once the other thread has.
    fn flush(&mut self) -> io::Result<()> {
        let block = std::mem::replace(&mut self.block, Vec::with_capacity(BLOCK));
        self.full.send(block).map_err(|_| io::ErrorKind::BrokenPipe.into())
    }
}

/// Returns when `out` has all that `write` has written. An error of `out` comes before one of `write`, which it causes.
pub(super) fn write_behind<E: From<io::Error>>(
    mut out: impl Write + Send,
    write: impl FnOnce(&mut dyn Write) -> Result<(), E>,
) -> Result<(), E> {
    let (full, arriving) = sync_channel::<Vec<u8>>(BLOCKS_WAITING);
    thread::scope(|scope| {
        let store = move || arriving.into_iter().try_for_each(|block| out.write_all(&block));
        let storing = thread::Builder::new().spawn_scoped(scope, store)?;
        let mut blocks = Blocks { block: Vec::new(), full };
        let written = write(&mut blocks).and_then(|()| Ok(blocks.flush()?));
        drop(blocks);
        storing.join().map_err(|_| io::Error::other("writing failed inside refscope"))??;
        written
    })
}
