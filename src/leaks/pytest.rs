//! Runs pytest in the user's Python, and passes on its events as they come.

use std::cell::RefCell;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

use super::Refusal;
use super::events::{Event, Plan, Purpose, Selected};
use crate::os::process::{self, Watchdog};
use crate::probe::{Installed, StartError, install};

const POLL: Duration = Duration::from_millis(5);
/// A Ctrl-C at the terminal reaches pytest too, and a second one would cut its teardown short. So ours is passed on only
/// if pytest has not reacted in this time.
const TIME_TO_REACT: Duration = Duration::from_secs(1);
/// With `-c`, the current folder leads the import path, where a file of the user's could replace one that we import.
const START: &str = r#"import sys
if sys.version_info < (3, 9):
    sys.exit("refscope needs Python 3.9 or later, and this is %d.%d" % sys.version_info[:2])
sys.path[:] = [sys.argv[1]] + [folder for folder in sys.path if folder]
setting, sys.dont_write_bytecode = sys.dont_write_bytecode, False
from _refscope_probe import leaks
sys.dont_write_bytecode = setting
del sys.path[0]
sys.exit(leaks.main(*sys.argv[2:]))
"#;

pub struct Pytest {
    python: PathBuf,
    pub arguments: Vec<String>,
    own: Vec<String>,
    ctrl_c: Arc<AtomicBool>,
    installed: Installed,
    /// A Python that waits for the name of its plan on standard input.
    waiting: RefCell<Option<Child>>,
    /// The suite's own process while it frees its objects, which takes about as long as the next run's imports.
    exiting: RefCell<Option<(Child, Option<Watchdog>)>>,
}

pub struct RunEnd {
    /// None if pytest has finished and the process is still exiting.
    pub status: Option<ExitStatus>,
    /// Whether refscope got a Ctrl-C meanwhile.
    pub was_cancelled: bool,
}

impl Pytest {
    pub fn new(
        python: PathBuf,
        arguments: Vec<String>,
        own: Vec<String>,
        ctrl_c: Arc<AtomicBool>,
    ) -> Result<Self, Refusal> {
        let installed = install().map_err(StartError::from)?;
        Ok(Pytest {
            python,
            arguments,
            own,
            ctrl_c,
            installed,
            waiting: RefCell::default(),
            exiting: RefCell::default(),
        })
    }

    /// What pytest prints in the survey goes to standard error, and is the progress display. Other runs are silent.
    pub fn run(
        &self,
        purpose: Purpose,
        only: &[Selected],
        handle: &mut dyn FnMut(Event) -> Result<(), Refusal>,
    ) -> Result<RunEnd, Refusal> {
        // Only the run for the lines can do without a clean start: at worst it is made again.
        if purpose != Purpose::Trace {
            self.await_suite();
        }
        let folder = tempfile::tempdir()?;
        let plan = Plan {
            events: folder.path().join("events"),
            arguments: &self.arguments,
            own: &self.own,
            purpose,
            only,
            after_process: self.exiting.borrow().as_ref().map(|(child, _)| child.id()),
        };
        let plan_file = folder.path().join("plan.json");
        std::fs::write(&plan_file, serde_json::to_vec(&plan).map_err(io::Error::other)?)?;
        File::create(&plan.events)?;
        let events = BufReader::new(File::open(&plan.events)?);
        let mut child = if purpose == Purpose::Survey {
            self.spawn(self.command().arg(plan_file).stdout(io::stderr()))?
        } else {
            self.begin_further_run(&plan_file)?
        };
        let watchdog = Watchdog::over(child.id());
        if purpose == Purpose::Outcomes {
            self.prepare_further_run();
        }
        let end = self.follow(&mut child, events, handle);
        match end {
            Ok(RunEnd { status: Some(_), .. }) => {}
            Ok(RunEnd { status: None, .. }) => *self.exiting.borrow_mut() = Some((child, watchdog)),
            Err(_) => {
                // pytest still gets to tear its fixtures down.
                process::interrupt(child.id());
                child.wait()?;
            }
        }
        end
    }

    /// Whether the suite's own process may still hold what it has opened.
    pub fn is_suite_exiting(&self) -> bool {
        self.reap_suite();
        self.exiting.borrow().is_some()
    }

    fn reap_suite(&self) {
        self.exiting.borrow_mut().take_if(|(child, _)| has_ended(child));
    }

    /// Ctrl-C is passed on, since a finalizer may never end.
    pub fn await_suite(&self) {
        while self.is_suite_exiting() {
            if let (true, Some((child, _))) = (self.ctrl_c.swap(false, Relaxed), &*self.exiting.borrow()) {
                process::interrupt(child.id());
            }
            std::thread::sleep(POLL);
        }
    }

    /// Starts the Python for the next silent run, which imports pytest meanwhile and runs nothing of the user's yet.
    pub fn prepare_further_run(&self) {
        let mut waiting = self.waiting.borrow_mut();
        if waiting.is_none() {
            *waiting = self.spawn_waiting().ok();
        }
    }

    fn begin_further_run(&self, plan_file: &Path) -> Result<Child, Refusal> {
        // A Ctrl-C at the terminal ends the one that waits too.
        let mut prepared = self.waiting.take();
        prepared.take_if(has_ended);
        let mut child = prepared.map_or_else(|| self.spawn_waiting(), Ok)?;
        if let Some(mut input) = child.stdin.take() {
            // If it has just ended, the run simply has no events.
            let _ = input.write_all(plan_file.as_os_str().as_encoded_bytes());
        }
        Ok(child)
    }

    fn spawn_waiting(&self) -> Result<Child, StartError> {
        self.spawn(self.command().stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null()))
    }

    fn command(&self) -> Command {
        let mut command = Command::new(&self.python);
        command.args(["-c", START]).args(self.installed.start_file.parent());
        command
    }

    fn spawn(&self, command: &mut Command) -> Result<Child, StartError> {
        command.spawn().map_err(|error| StartError::Python { python: self.python.clone(), reason: error.to_string() })
    }

    fn follow(
        &self,
        child: &mut Child,
        mut events: BufReader<File>,
        handle: &mut dyn FnMut(Event) -> Result<(), Refusal>,
    ) -> Result<RunEnd, Refusal> {
        let mut line = Vec::new();
        let mut was_cancelled = false;
        let mut interrupt_at = None;
        let (mut has_finished, mut is_exiting) = (false, false);
        loop {
            // The run's tests wait until that process has been reaped.
            self.reap_suite();
            if self.ctrl_c.swap(false, Relaxed) {
                was_cancelled = true;
                interrupt_at = Some(Instant::now() + TIME_TO_REACT);
            }
            // Asked before reading, so that nothing that was written before the end is missed.
            let status = child.try_wait()?;
            while events.read_until(b'\n', &mut line)? > 0 && line.ends_with(b"\n") {
                let event = serde_json::from_slice(&line).map_err(|error| Refusal::Faulty(error.to_string()))?;
                line.clear();
                match event {
                    Event::Interrupted {} => interrupt_at = None,
                    Event::Finished { .. } => has_finished = true,
                    // A test may run the exit handlers itself.
                    Event::Exiting {} => is_exiting = has_finished,
                    _ => {}
                }
                handle(event)?;
            }
            if status.is_some() || is_exiting {
                return Ok(RunEnd { status, was_cancelled: was_cancelled || self.ctrl_c.swap(false, Relaxed) });
            }
            if interrupt_at.take_if(|at| *at <= Instant::now()).is_some() {
                process::interrupt(child.id());
            }
            std::thread::sleep(POLL);
        }
    }
}

fn has_ended(child: &mut Child) -> bool {
    !matches!(child.try_wait(), Ok(None))
}

impl Drop for Pytest {
    fn drop(&mut self) {
        self.await_suite();
        if let Some(mut unused) = self.waiting.take() {
            let _ = unused.kill();
            let _ = unused.wait();
        }
    }
}
