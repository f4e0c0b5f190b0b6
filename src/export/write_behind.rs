//! Writes a long file on another thread, so that making its text and storing it go on at the same time.

use std::fs::File;
use std::io::{self, Write};
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::thread;

use crate::os::folders;

const BLOCK: usize = 256 << 10;
const BLOCKS_WAITING: usize = 16;
/// The disk is started on each stretch of this many bytes.
const STRETCH: u64 = 1 << 20;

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
    out: &File,
    write: impl FnOnce(&mut dyn Write) -> Result<(), E>,
) -> Result<(), E> {
    let (full, arriving) = sync_channel::<Vec<u8>>(BLOCKS_WAITING);
    thread::scope(|scope| {
        let store = move || store_all(out, arriving);
        let storing = thread::Builder::new().spawn_scoped(scope, store)?;
        let mut blocks = Blocks { block: Vec::new(), full };
        let written = write(&mut blocks).and_then(|()| Ok(blocks.flush()?));
        drop(blocks);
        storing.join().map_err(|_| io::Error::other("writing failed inside refscope"))??;
        written
    })
}

fn store_all(mut file: &File, blocks: Receiver<Vec<u8>>) -> io::Result<()> {
    let (mut started, mut written) = (0, 0);
    for block in blocks {
        file.write_all(&block)?;
        written += block.len() as u64;
        // Whole stretches end where a page does, so no page is written to while it is being stored.
        let length = written / STRETCH * STRETCH - started;
        if length > 0 {
            folders::start_storing(file, started, length);
            started += length;
        }
    }
    Ok(())
}
