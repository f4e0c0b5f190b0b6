//! Opens a file and runs its steps to the end, for the commands that have no screen.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, LazyLock};

use super::failure::{Failure, tell};
use super::plan::Plan;
use crate::graph::{PathError, Progress, Step};
use crate::os::process::catch_ctrl_c;
use crate::workspace::{Command, Refusal, Workspace};

pub struct Batch {
    pub workspace: Workspace,
    /// Whether any of the steps just run raised.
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
        plan.run_script_first();
        let source = plan.source.ok_or("name a FILE, or pipe JSON in")?;
        let mut workspace = Workspace::open(source, plan.options, &Progress::default(), None)?;
        for note in &workspace.document().notes {
            tell(&format!("refscope: {}: {note}", workspace.source().name()));
        }
        let first = workspace.position();
        let (mut told, mut raised) = (first, false);
        workspace.start_prelude(plan.prelude);
        CTRL_C.idle.store(false, Relaxed);
        let finished = workspace.finish(&mut |workspace| {
            if CTRL_C.pressed.swap(false, Relaxed) {
                workspace.interrupt();
            }
            for step in workspace.steps_in_effect().get(told..).unwrap_or_default() {
                told += 1;
                raised |= step.error.is_some();
                tell_of(told, step, printed);
            }
        });
        CTRL_C.idle.store(true, Relaxed);
        finished?.iter().for_each(|warning| tell(&format!("refscope: {warning}")));
        Ok(Batch { workspace, raised })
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

fn tell_of(number: usize, step: &Step, printed: Printed) {
    if printed == Printed::ToStandardError {
        tell(&step.stdout);
    }
    tell(&step.stderr);
    if let Some(error) = &step.error {
        let details = if error.traceback.is_empty() { &error.headline() } else { &error.traceback };
        tell(&format!("refscope: step {number} raised {}\n{details}", error.type_name));
    }
}
