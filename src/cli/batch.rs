//! Opens a file and runs its steps to the end, for the commands that have no screen.

use std::io::{self, IsTerminal};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, LazyLock};
use std::time::{Duration, Instant};

use super::echo::Echo;
use super::failure::{Failure, tell};
use super::plan::Plan;
use crate::graph::{PathError, Progress, Step};
use crate::os::process::catch_ctrl_c;
use crate::workspace::{Command, Refusal, Workspace};

/// How long a program may take to exit before a person at the terminal is told why.
const QUIET_WAIT: Duration = Duration::from_secs(2);

pub struct Batch {
    pub workspace: Workspace,
    /// Whether any of the steps just run raised, or the program's exit was interrupted.
    pub raised: bool,
}

/// Where what the steps print should go.
#[derive(Clone, Copy, PartialEq)]
pub enum Printed {
    ToStandardError,
    /// The command's own output includes it.
    InResult,
}

struct CtrlC {
    pressed: Arc<AtomicBool>,
    idle: Arc<AtomicBool>,
}

static CTRL_C: LazyLock<CtrlC> = LazyLock::new(|| {
    let flags = CtrlC { pressed: Arc::default(), idle: Arc::new(AtomicBool::new(true)) };
    // Without the handler Ctrl-C ends refscope, and the probe with it, which is no harm.
    let _ = catch_ctrl_c(flags.pressed.clone(), flags.idle.clone());
    flags
});

impl Batch {
    pub fn run(mut plan: Plan, printed: Printed) -> Result<Batch, Failure> {
        // What threads and exit handlers write after the last statement counts too.
        let follows_to_the_end = !plan.options.watched.is_empty();
        let source = plan.source.take().ok_or("name a FILE, or pipe JSON in")?;
        plan.options.starts_python_early = plan.prelude.commands.first().is_some_and(Command::is_sure_to_need_python);
        let mut workspace = Workspace::open(source, plan.options.clone(), &Progress::default(), None)?;
        // Standard input shows itself to be a script only once it has been read.
        plan.source = Some(workspace.source().clone());
        plan.run_script_first();
        for note in &workspace.document().notes {
            tell(&format!("refscope: {}: {note}", workspace.source().name()));
        }
        workspace.start_prelude(plan.prelude);
        let mut batch = Batch { workspace, raised: false };
        let mut finished = batch.run_queued(printed);
        if follows_to_the_end && finished.is_ok() {
            batch.workspace.start(Command::Follow);
            finished = batch.run_queued(printed);
        }
        // A program ends as it would even when a later command is refused.
        batch.end_program(printed)?;
        finished?;
        Ok(batch)
    }

    /// Waits for the queued commands, with their output on standard error as it comes.
    fn run_queued(&mut self, printed: Printed) -> Result<(), Refusal> {
        let mut told = self.workspace.position();
        let mut echo = Echo::default();
        let mut notice_at = io::stderr().is_terminal().then(|| Instant::now() + QUIET_WAIT);
        CTRL_C.idle.store(false, Relaxed);
        let finished = self.workspace.finish(&mut |workspace| {
            if CTRL_C.pressed.swap(false, Relaxed) {
                workspace.interrupt();
            }
            for step in workspace.steps_in_effect().get(told..).unwrap_or_default() {
                told += 1;
                self.raised |= step.error.is_some();
                echo.finish(printed.echoed(&step.stdout), &step.stderr);
                tell_of_error(told, step);
            }
            if let Some(output) = workspace.output_so_far() {
                echo.follow(printed.echoed(&output.stdout), &output.stderr);
            }
            if let Some(awaited) = workspace.exit_waits_for()
                && notice_at.take_if(|at| *at <= Instant::now()).is_some()
            {
                tell(&format!("refscope: the program is waiting for {awaited}; Ctrl-C ends it"));
            }
        });
        CTRL_C.idle.store(true, Relaxed);
        if let Some(end) = self.workspace.take_program_end() {
            // Output that the command's result leaves out would otherwise be lost.
            let stdout = if end.is_recorded { printed.echoed(&end.printed.stdout) } else { &end.printed.stdout };
            echo.finish(stdout, &end.printed.stderr);
            if let Some(interruption) = end.interruption {
                tell(&format!("refscope: {interruption}"));
                self.raised = true;
            }
        }
        for warning in finished? {
            tell(&format!("refscope: {warning}"));
        }
        Ok(())
    }

    fn end_program(&mut self, printed: Printed) -> Result<(), Refusal> {
        self.workspace.start(Command::Exit);
        self.run_queued(printed)
    }

    /// A path may lead into what the file's code defines, such as a class attribute. Only then is that code run.
    pub fn reaching(mut self, paths: &[String]) -> Result<Batch, Failure> {
        let workspace = &mut self.workspace;
        let missing = paths.iter().find_map(|path| match workspace.graph().lookup(path) {
            Err(PathError::Missing(reason)) => Some(format!("{path}: {reason}")),
            _ => None,
        });
        if let Some(missing) = missing.filter(|_| workspace.has_code_to_load()) {
            workspace.start(Command::Sync);
            workspace.finish(&mut |_| {}).map_err(|refusal| match refusal {
                Refusal::NeedsConsent => {
                    format!("{missing}\nIf the file's code defines it, and you trust that, pass --trust")
                }
                other => format!("{missing}\n{other}"),
            })?;
        }
        Ok(self)
    }
}

impl Printed {
    /// The part of standard output that goes to standard error: all or nothing.
    fn echoed(self, stdout: &str) -> &str {
        if self == Printed::ToStandardError { stdout } else { "" }
    }
}

fn tell_of_error(number: usize, step: &Step) {
    let Some(error) = &step.error else { return };
    if error.type_name == "SystemExit" {
        tell(&format!("refscope: step {number} ended with {}", error.headline()));
    } else {
        let details = if error.traceback.is_empty() { &error.headline() } else { &error.traceback };
        tell(&format!("refscope: step {number} raised {}\n{details}", error.type_name));
    }
}
