//! Starts, feeds, interrupts and ends the probe. No call here waits for Python to do its work.

use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};
use std::{env, thread};

use super::install::{InstallError, Installed, install, presumably_installed};
use super::listener::{Listener, Message, RecordDelivery, Waker};
use super::messages::{Numbered, Request};
use crate::os::folders;
use crate::os::process::{self, Channels, Watchdog};

/// How long a probe that is dropped without `Request::Exit` gets to flush the user's files before it is killed.
const TIME_TO_EXIT: Duration = Duration::from_secs(2);

#[derive(Debug, thiserror::Error)]
pub enum StartError {
    #[error(
        "running code needs Python 3.9 or later, and {} did not start: {reason}. \
         Point to one with --python PATH or $REFSCOPE_PYTHON",
        python.display()
    )]
    Python { python: PathBuf, reason: String },
    #[error(transparent)]
    Install(#[from] InstallError),
}

/// A live program that has started refscope to look at it: the descriptors that it left open, and its process id.
#[derive(Clone, Copy, Debug)]
pub struct Attachment {
    pub socket: i32,
    pub output: [i32; 2],
    pub process: u32,
}

type Requests = Box<dyn Iterator<Item = Request> + Send>;

pub struct Probe {
    python: PathBuf,
    process: u32,
    /// None for a live program, which is not ours to kill.
    child: Option<Arc<Mutex<Child>>>,
    outbox: Sender<Option<(Requests, usize)>>,
    inbox: Receiver<Message>,
    /// Kept for as long as the process runs, since its files may be temporary ones.
    installed: Option<Installed>,
    _watchdog: Option<Watchdog>,
}

impl Probe {
    /// `share_stdin` lets the user's code read our standard input.
    pub fn start(python: Option<&Path>, share_stdin: bool, waker: Waker) -> Result<Probe, StartError> {
        let python = python.map_or_else(default_python, Path::to_owned);
        // The files are checked while Python starts. It runs nothing of the user's before its first request.
        if let Some(installed) = presumably_installed() {
            let probe = Probe::start_from(installed, &python, share_stdin, waker.clone())?;
            if probe.installed.as_ref().is_some_and(Installed::is_intact) {
                return Ok(probe);
            }
            probe.end(Duration::ZERO);
        }
        Probe::start_from(install()?, &python, share_stdin, waker)
    }

    fn start_from(installed: Installed, python: &Path, share_stdin: bool, waker: Waker) -> Result<Probe, StartError> {
        let failed = |error: io::Error| StartError::Python { python: python.to_owned(), reason: error.to_string() };
        let mut command = Command::new(python);
        command.arg(&installed.start_file).stdin(if share_stdin { Stdio::inherit() } else { Stdio::null() });
        if env::var_os("PYTHONHASHSEED").is_none() {
            command.env("PYTHONHASHSEED", "0");
        }
        let (child, channels) = process::spawn_connected(command).map_err(failed)?;
        let watchdog = Watchdog::over(child.id());
        let mut probe =
            Probe::connect(channels, child.id(), Some(child), waker, RecordDelivery::Gathered).map_err(failed)?;
        probe.python = python.to_owned();
        probe.installed = Some(installed);
        probe._watchdog = watchdog;
        Ok(probe)
    }

    pub fn attach(attachment: Attachment, waker: Waker, delivery: RecordDelivery) -> io::Result<Probe> {
        let channels = process::inherit(attachment.socket, attachment.output)?;
        Probe::connect(channels, attachment.process, None, waker, delivery)
    }

    fn connect(
        channels: Channels,
        process: u32,
        child: Option<Child>,
        waker: Waker,
        delivery: RecordDelivery,
    ) -> io::Result<Probe> {
        let socket = channels.socket.try_clone()?;
        let child = child.map(|child| Arc::new(Mutex::new(child)));
        let ((outbox, queued), (messages, inbox)) = (mpsc::channel(), mpsc::channel());
        thread::spawn(move || {
            // A failed write needs no report of its own: the listener sees the probe go.
            let _ = write_requests(BufWriter::with_capacity(1 << 16, &socket), &queued);
            let _ = socket.shutdown(std::net::Shutdown::Write);
        });
        let watched = child.clone();
        let has_ended = move || watched.as_ref().is_some_and(|child| !matches!(lock(child).try_wait(), Ok(None)));
        thread::spawn(move || Listener::new(channels, messages, waker, delivery).run(has_ended));
        Ok(Probe { python: PathBuf::new(), process, child, outbox, inbox, installed: None, _watchdog: None })
    }

    pub fn python(&self) -> &Path {
        &self.python
    }

    /// Something for the user to know about the way it was started.
    pub fn warning(&self) -> Option<&str> {
        self.installed.as_ref()?.warning.as_deref()
    }

    /// Whether it is a live program, which refscope did not start.
    pub fn is_attached(&self) -> bool {
        self.child.is_none()
    }

    /// Queues requests. They are made and written on another thread, so a long run of them does not block.
    pub fn send(&self, requests: impl Iterator<Item = Request> + Send + 'static, next_id: usize) {
        let _ = self.outbox.send(Some((Box::new(requests), next_id)));
    }

    pub fn receive(&self, timeout: Duration) -> Option<Message> {
        match self.inbox.recv_timeout(timeout) {
            Err(RecvTimeoutError::Disconnected) => Some(Message::Lost(None)),
            received => received.ok(),
        }
    }

    pub fn interrupt(&self) {
        // While the lock is held the child cannot be reaped, so its id cannot pass to another process.
        let mut child = self.child.as_ref().map(lock);
        if child.as_mut().is_none_or(|child| matches!(child.try_wait(), Ok(None))) {
            process::interrupt(self.process);
        }
    }

    /// Waits up to `patience` for the process to end by itself, and then kills it.
    pub fn end(&self, patience: Duration) -> Option<ExitStatus> {
        let _ = self.outbox.send(None);
        let (child, start) = (self.child.as_ref()?, Instant::now());
        while start.elapsed() < patience && matches!(lock(child).try_wait(), Ok(None)) {
            thread::sleep(Duration::from_micros(200) + start.elapsed() / 20);
        }
        let mut child = lock(child);
        let _ = child.kill();
        child.wait().ok()
    }
}

impl Drop for Probe {
    fn drop(&mut self) {
        self.end(TIME_TO_EXIT);
    }
}

fn lock(child: &Arc<Mutex<Child>>) -> MutexGuard<'_, Child> {
    child.lock().unwrap_or_else(PoisonError::into_inner)
}

fn write_requests(mut out: impl Write, queued: &Receiver<Option<(Requests, usize)>>) -> io::Result<()> {
    while let Ok(Some((requests, next_id))) = queued.recv() {
        for request in requests {
            match request {
                Request::Containers(line) => out.write_all(&line)?,
                request => serde_json::to_writer(&mut out, &Numbered { request, next_id })?,
            }
            out.write_all(b"\n")?;
        }
        out.flush()?;
    }
    Ok(())
}

/// For when the command line, `$REFSCOPE_PYTHON` and the config name none.
pub fn default_python() -> PathBuf {
    let set = |variable| env::var_os(variable).filter(|value| !value.is_empty()).map(PathBuf::from);
    let environments = ["VIRTUAL_ENV", "CONDA_PREFIX"].into_iter().filter_map(set);
    environments
        .map(|environment| folders::python_in(&environment))
        .find(|python| python.exists())
        .unwrap_or_else(|| "python3".into())
}
