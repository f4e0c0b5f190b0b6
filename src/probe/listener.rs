//! Reads the probe's socket and its two output pipes, on one thread so that output keeps its place among events.

use std::io::Read;
use std::sync::Arc;
use std::sync::mpsc::Sender;
use std::time::Duration;

use super::messages::Reply;
use crate::os::process::Channels;

/// What one step may print to each stream before the rest is dropped. An endless loop must not fill the memory.
const KEPT_OUTPUT: usize = 64 << 20;
/// How often to ask whether the process lives. A child of its own may hold the socket open after it has gone.
const HEARTBEAT: Duration = Duration::from_millis(200);
/// Reads that empty a pipe, but end even while a thread of the user's prints without pause.
const DRAINING_READS: usize = 32;

/// Called from another thread when there is a message to collect.
pub type Waker = Arc<dyn Fn() + Send + Sync>;

#[derive(Debug)]
pub enum Message {
    /// An event, with what was printed to standard output and standard error since the one before.
    Reply(Box<Reply>, [String; 2]),
    /// The probe is gone or has broken the protocol: the fault if there was one, and its last output.
    Lost(Option<String>, [String; 2]),
}

pub(super) struct Listener {
    channels: Channels,
    printed: [Vec<u8>; 2],
    dropped: [usize; 2],
    buffer: Vec<u8>,
}

impl Listener {
    pub fn new(channels: Channels) -> Listener {
        Listener { channels, printed: Default::default(), dropped: [0; 2], buffer: vec![0; 1 << 16] }
    }

    pub fn run(mut self, has_ended: impl Fn() -> bool, messages: Sender<Message>, waker: Waker) {
        let send = |message| {
            let _ = messages.send(message);
            waker();
        };
        let mut line = Vec::new();
        let fault = 'listening: loop {
            let [socket, out, err] = self.channels.ready(HEARTBEAT);
            self.read_pipes([out, err]);
            if !socket {
                if has_ended() && !self.channels.ready(Duration::ZERO)[0] {
                    break None;
                }
                continue;
            }
            let Ok(count @ 1..) = self.channels.socket.read(&mut self.buffer) else { break None };
            let mut searched = line.len();
            line.extend_from_slice(&self.buffer[..count]);
            while let Some(offset) = memchr::memchr(b'\n', &line[searched..]) {
                match serde_json::from_slice::<Box<Reply>>(&line[..searched + offset]) {
                    Ok(reply) if reply.event == "objects" => send(Message::Reply(reply, Default::default())),
                    Ok(reply) => send(Message::Reply(reply, self.take_output())),
                    Err(error) => break 'listening Some(format!("the probe sent a faulty message: {error}")),
                }
                line.drain(..=searched + offset);
                searched = 0;
            }
        };
        send(Message::Lost(fault, self.take_output()));
    }

    fn read_pipes(&mut self, ready: [bool; 2]) {
        for stream in (0..2).filter(|&stream| ready[stream]) {
            match self.channels.output[stream].as_mut().map(|pipe| pipe.read(&mut self.buffer)) {
                Some(Ok(count @ 1..)) => {
                    let kept = count.min(KEPT_OUTPUT - self.printed[stream].len());
                    self.printed[stream].extend_from_slice(&self.buffer[..kept]);
                    self.dropped[stream] += count - kept;
                }
                _ => self.channels.output[stream] = None,
            }
        }
    }

    fn take_output(&mut self) -> [String; 2] {
        for _ in 0..DRAINING_READS {
            match self.channels.ready(Duration::ZERO) {
                [_, false, false] => break,
                [_, out, err] => self.read_pipes([out, err]),
            }
        }
        [0, 1].map(|stream| {
            let text = String::from_utf8_lossy(&std::mem::take(&mut self.printed[stream])).into_owned();
            match std::mem::take(&mut self.dropped[stream]) {
                0 => text,
                dropped => format!("{text}\n[{dropped} more bytes were printed and dropped]\n"),
            }
        })
    }
}
