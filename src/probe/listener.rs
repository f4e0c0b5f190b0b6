//! Reads the probe's socket and its two output pipes, on one thread so that output keeps its place among events.

use std::io::Read;
use std::sync::Arc;
use std::sync::mpsc::Sender;
use std::time::{Duration, Instant};

use super::messages::ProbeEvent;
use super::output::{OutputStream, Printed};
use super::record_text::read_objects;
use super::records::{Record, gather};
use crate::os::process::Channels;

/// How often output is passed on while a step runs.
const OUTPUT_INTERVAL: Duration = Duration::from_millis(30);
/// How often to ask whether the process lives. A child of its own may hold the socket open after it has gone.
const HEARTBEAT: Duration = Duration::from_millis(200);
/// Reads that empty a pipe, but end even while a thread of the user's prints without pause.
const DRAINING_READS: usize = 32;

/// Called from another thread when there is a message to collect.
pub type Waker = Arc<dyn Fn() + Send + Sync>;

#[derive(Debug)]
pub enum Message {
    Event(ProbeEvent),
    /// All that was printed before an `Input` or `Done` event, or before the probe was lost, comes ahead of it.
    Printed(Printed),
    /// The probe is gone, or has broken the protocol with this fault.
    Lost(Option<String>),
}

pub(super) struct Listener {
    channels: Channels,
    messages: Sender<Message>,
    waker: Waker,
    /// Standard output and standard error.
    streams: [OutputStream; 2],
    output_sent_at: Instant,
    buffer: Vec<u8>,
    /// The start of an event whose line has not ended yet.
    line: Vec<u8>,
    /// Those since the last other event. They are gathered here, since that takes too long for the thread that draws.
    records: Vec<Record>,
    delivery: RecordDelivery,
}

#[derive(Clone, Copy, PartialEq)]
pub enum RecordDelivery {
    /// All at once, before the next other event.
    Gathered,
    AsTheyCome,
}

impl Listener {
    pub fn new(channels: Channels, messages: Sender<Message>, waker: Waker, delivery: RecordDelivery) -> Listener {
        Listener {
            channels,
            messages,
            waker,
            streams: Default::default(),
            output_sent_at: Instant::now(),
            buffer: vec![0; 1 << 16],
            line: Vec::new(),
            records: Vec::new(),
            delivery,
        }
    }

    pub fn run(mut self, has_ended: impl Fn() -> bool) {
        let fault = self.listen(has_ended).err().map(|error| format!("the probe sent a faulty message: {error}"));
        self.send_all_output();
        self.send(Message::Lost(fault));
    }

    fn listen(&mut self, has_ended: impl Fn() -> bool) -> serde_json::Result<()> {
        loop {
            let has_output = self.streams.iter().any(OutputStream::has_text);
            let [socket, out, err] = self.channels.ready(if has_output { OUTPUT_INTERVAL } else { HEARTBEAT });
            self.read_pipes([out, err]);
            if self.output_sent_at.elapsed() >= OUTPUT_INTERVAL {
                self.send_output(OutputStream::take_whole_characters);
            }
            if socket {
                let Ok(count @ 1..) = self.channels.socket.read(&mut self.buffer) else { return Ok(()) };
                self.send_events(count)?;
            } else if has_ended() && !self.channels.ready(Duration::ZERO)[0] {
                return Ok(());
            }
        }
    }

    /// Passes on the events that the first `count` bytes of the buffer complete.
    fn send_events(&mut self, count: usize) -> serde_json::Result<()> {
        let mut searched = self.line.len();
        self.line.extend_from_slice(&self.buffer[..count]);
        let mut start = 0;
        while let Some(offset) = memchr::memchr(b'\n', &self.line[searched..]) {
            let line = &self.line[start..searched + offset];
            let event = match read_objects(line) {
                Some(records) => ProbeEvent::Objects(records),
                None => serde_json::from_slice(line)?,
            };
            self.pass_on(event);
            start = searched + offset + 1;
            searched = start;
        }
        self.line.drain(..start);
        Ok(())
    }

    fn pass_on(&mut self, event: ProbeEvent) {
        match event {
            ProbeEvent::Objects(records) if self.delivery == RecordDelivery::Gathered => {
                return gather(&mut self.records, records);
            }
            ProbeEvent::Input { .. } | ProbeEvent::Done(_) => self.send_all_output(),
            _ => {}
        }
        if !self.records.is_empty() {
            let records = std::mem::take(&mut self.records);
            let _ = self.messages.send(Message::Event(ProbeEvent::Objects(records)));
        }
        self.send(Message::Event(event));
    }

    fn send(&self, message: Message) {
        let _ = self.messages.send(message);
        (self.waker)();
    }

    fn read_pipes(&mut self, ready: [bool; 2]) {
        for stream in (0..2).filter(|&stream| ready[stream]) {
            match self.channels.output[stream].as_mut().map(|pipe| pipe.read(&mut self.buffer)) {
                Some(Ok(count @ 1..)) => self.streams[stream].add(&self.buffer[..count]),
                _ => self.channels.output[stream] = None,
            }
        }
    }

    fn send_all_output(&mut self) {
        for _ in 0..DRAINING_READS {
            match self.channels.ready(Duration::ZERO) {
                [_, false, false] => break,
                [_, out, err] => self.read_pipes([out, err]),
            }
        }
        self.send_output(OutputStream::take_rest);
    }

    fn send_output(&mut self, take: fn(&mut OutputStream) -> String) {
        let [stdout, stderr] = self.streams.each_mut().map(take);
        if !stdout.is_empty() || !stderr.is_empty() {
            self.output_sent_at = Instant::now();
            self.send(Message::Printed(Printed { stdout, stderr }));
        }
    }
}
