//! Heavy work leaves the caller's thread, and the workspace can be read meanwhile.

use std::sync::{Arc, mpsc};
use std::time::Duration;

use crate::graph::Progress;
use crate::workspace::background::Job;
use crate::workspace::{Activity, Command, Event, InputSource, Options, Refusal, Workspace};

const RECORDS: usize = 30_000;

fn large() -> Workspace {
    let bytes = Arc::new(format!("[{}]", vec!["[1]"; RECORDS].join(",")).into_bytes());
    let options = Options { interactive: true, ..Options::default() };
    Workspace::open(InputSource::Bytes { name: "test".to_owned(), bytes }, options, &Progress::default(), None).unwrap()
}

fn is_heavy(workspace: &mut Workspace, statement: &str) -> bool {
    workspace.start(Command::Run(statement.to_owned()));
    let is_heavy = workspace.is_heavy(&Job::Proceed);
    workspace.queue.clear();
    is_heavy
}

#[test]
fn only_an_edit_that_touches_much_is_heavy() {
    let mut workspace = large();
    for statement in ["b = copy.deepcopy(data)", "b = [copy.copy(data)]", "del data", "data = 0"] {
        assert!(is_heavy(&mut workspace, statement), "{statement}");
    }
    for statement in ["b = data", "del data[7]", "data[7][0] = 2", "b = copy.deepcopy(data[7])"] {
        assert!(!is_heavy(&mut workspace, statement), "{statement}");
    }
}

#[test]
fn the_old_graph_is_read_until_the_step_is_done_and_later_commands_follow() {
    let mut workspace = large();
    workspace.start(Command::Run("b = copy.deepcopy(data)".to_owned()));
    workspace.work_in_background(Job::Proceed);
    assert!(matches!(workspace.activity(), Some(Activity::Working(_))));
    assert!(workspace.graph().lookup("b").is_err() && workspace.position() == 0);
    workspace.start(Command::Run("c = b[-1]".to_owned()));
    workspace.finish(&mut |_| {}).unwrap();
    assert_eq!(
        (workspace.position(), workspace.graph().repr(workspace.graph().lookup("c").unwrap())),
        (2, "[1]".into())
    );
}

#[test]
fn a_cancelled_edit_leaves_no_trace() {
    let mut workspace = large();
    workspace.start(Command::Run("kept = 1".to_owned()));
    workspace.finish(&mut |_| {}).unwrap();
    workspace.seek(0);
    let count = workspace.graph().object_count();
    let cancelled = Arc::new(Progress::default());
    cancelled.cancel();
    workspace.background_progress = Some(cancelled);
    workspace.start(Command::Run("data = copy.deepcopy(data)".to_owned()));
    assert!(matches!(workspace.finish(&mut |_| {}), Err(Refusal::Cancelled)));
    assert_eq!((workspace.graph().object_count(), workspace.position()), (count, 0));
    assert_eq!(workspace.steps()[0].source, "kept = 1");
}

#[test]
fn polling_alone_carries_a_large_python_step_through() {
    let mut workspace = large();
    let (wake, woken) = mpsc::channel();
    workspace.set_waker(Arc::new(move || wake.send(()).unwrap_or_default()));
    workspace.start(Command::Run("b = [row + [2] for row in data]".to_owned()));
    loop {
        match workspace.poll() {
            Some(Event::Finished) => break,
            Some(event) => assert!(matches!(event, Event::Stepped), "{event:?}"),
            None => woken.recv_timeout(Duration::from_secs(180)).unwrap(),
        }
    }
    assert_eq!(workspace.graph().repr(workspace.graph().lookup("b[-1]").unwrap()), "[1, 2]");
}
