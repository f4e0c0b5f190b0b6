//! Runs pytest in the user's Python, and passes on its events as they come.

use std::fs::File;
use std::io::{self, BufRead, BufReader};
use std::path::PathBuf;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

use super::Refusal;
use super::events::{Event, Plan, Purpose, Selected};
use crate::os::process;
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
sys.exit(leaks.main(sys.argv[2]))
"#;

pub struct Pytest {
    python: PathBuf,
    pub arguments: Vec<String>,
    own: Vec<String>,
    ctrl_c: Arc<AtomicBool>,
    installed: Installed,
}

pub struct RunEnd {
    pub status: ExitStatus,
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
        Ok(Pytest { python, arguments, own, ctrl_c, installed: install().map_err(StartError::from)? })
    }

    /// What pytest prints in the survey goes to standard error, and is the progress display. Other runs are silent.
    pub fn run(
        &self,
        purpose: Purpose,
        only: &[Selected],
        handle: &mut dyn FnMut(Event) -> Result<(), Refusal>,
    ) -> Result<RunEnd, Refusal> {
        let folder = tempfile::tempdir()?;
        let plan_file = folder.path().join("plan.json");
        let plan =
            Plan { events: folder.path().join("events"), arguments: &self.arguments, own: &self.own, purpose, only };
        std::fs::write(&plan_file, serde_json::to_vec(&plan).map_err(io::Error::other)?)?;
        File::create(&plan.events)?;
        let events = BufReader::new(File::open(&plan.events)?);
        let mut command = Command::new(&self.python);
        command.args(["-c", START]).args(self.installed.start_file.parent()).arg(plan_file);
        if purpose == Purpose::Survey {
            command.stdout(io::stderr());
        } else {
            command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null());
        }
        let not_started =
            |error: io::Error| StartError::Python { python: self.python.clone(), reason: error.to_string() };
        let mut child = command.spawn().map_err(not_started)?;
        let end = self.follow(&mut child, events, handle);
        if end.is_err() {
            // pytest still gets to tear its fixtures down.
            process::interrupt(child.id());
            child.wait()?;
        }
        end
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
        loop {
            if self.ctrl_c.swap(false, Relaxed) {
                was_cancelled = true;
                interrupt_at = Some(Instant::now() + TIME_TO_REACT);
            }
            // Asked before reading, so that nothing that was written before the end is missed.
            let status = child.try_wait()?;
            while events.read_until(b'\n', &mut line)? > 0 && line.ends_with(b"\n") {
                let event = serde_json::from_slice(&line).map_err(|error| Refusal::Faulty(error.to_string()))?;
                line.clear();
                if matches!(event, Event::Interrupted {}) {
                    interrupt_at = None;
                }
                handle(event)?;
            }
            if let Some(status) = status {
                return Ok(RunEnd { status, was_cancelled: was_cancelled || self.ctrl_c.swap(false, Relaxed) });
            }
            if interrupt_at.take_if(|at| *at <= Instant::now()).is_some() {
                process::interrupt(child.id());
            }
            std::thread::sleep(POLL);
        }
    }
}
