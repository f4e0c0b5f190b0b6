//! Heavy work leaves the caller's thread, and the workspace can be read meanwhile.

use std::sync::{Arc, mpsc};
use std::time::Duration;

use crate::graph::{Progress, Via};
use crate::workspace::background::Job;
use crate::workspace::{Activity, Command, Event, InputSource, Options, Refusal, Workspace};

const RECORDS: usize = 30_000;

fn large() -> Workspace {
    of_records(RECORDS)
}

fn of_records(count: usize) -> Workspace {
    let bytes = Arc::new(format!("[{}]", vec!["[1]"; count].join(",")).into_bytes());
    let options = Options { interactive: true, ..Options::default() };
    Workspace::open(InputSource::Bytes { name: "test".to_owned(), bytes }, options, &Progress::default(), None).unwrap()
}

fn is_heavy(workspace: &mut Workspace, statement: &str) -> bool {
    workspace.start(Command::Run(statement.to_owned()));
    let is_heavy = workspace.is_heavy(&Job::Proceed);
    workspace.queue.clear();
    is_heavy
}

fn carry_out(workspace: &mut Workspace, command: Command) {
    workspace.start(command);
    workspace.finish(&mut |_| {}).unwrap();
}

/// As if Ctrl-C had come just as the work went to the background.
fn cancel(workspace: &mut Workspace, command: Command) {
    let cancelled = Arc::new(Progress::default());
    cancelled.cancel();
    workspace.background_progress = Some(cancelled);
    workspace.start(command);
    assert!(matches!(workspace.finish(&mut |_| {}), Err(Refusal::Cancelled)));
    workspace.background_progress = None;
}

#[test]
fn a_cancelled_reply_leaves_no_trace_in_the_graph_or_in_python() {
    let mut workspace = of_records(2);
    cancel(&mut workspace, Command::Run("data.append([row + [2] for row in data])".to_owned()));
    assert_eq!((workspace.steps().len(), workspace.graph().object_count()), (0, 4));
    carry_out(&mut workspace, Command::Run("data.append(len(data))".to_owned()));
    assert_eq!(workspace.graph().repr(workspace.graph().lookup("data").unwrap()), "[[1], [1], 2]");
}

#[test]
fn only_an_undo_that_moves_much_is_far_and_it_can_be_cancelled() {
    let mut workspace = of_records(120_000);
    for statement in ["b = copy.copy(data)", "c = data", "d = copy.deepcopy(data)"] {
        carry_out(&mut workspace, Command::Run(statement.to_owned()));
    }
    assert!(workspace.is_far(2));
    cancel(&mut workspace, Command::Seek(2));
    assert!(workspace.position() == 3 && workspace.graph().lookup("d").is_ok());
    carry_out(&mut workspace, Command::Seek(2));
    assert!(workspace.position() == 2 && workspace.graph().lookup("d").is_err());
    assert!(workspace.is_far(3) && !workspace.is_far(1) && workspace.is_far(0));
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
    cancel(&mut workspace, Command::Run("data = copy.deepcopy(data)".to_owned()));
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

#[test]
fn a_long_run_of_additions_is_counted_and_marked_though_not_listed() {
    let mut workspace = of_records(2);
    carry_out(&mut workspace, Command::Run("data.extend(range(25_000))".to_owned()));
    let [change] = &workspace.changes().mutated[..] else { panic!("one list has changed") };
    assert!(change.slots.len() < 25_000 && change.slot_count() == 25_000);
    assert!(change.is_further_added(Via::Item(25_001)) && !change.is_further_added(Via::Item(25_002)));
    assert_eq!(workspace.outcome(1).unwrap().mutated[0].changes.last().unwrap(), "and 24994 more slots");
}

#[test]
fn a_long_record_arrives_whole_although_it_comes_in_parts() {
    let mut workspace = of_records(2);
    for (statement, path, last, length) in [
        ("a = [n if n % 9 else [n] for n in range(70_000)]", "a", "69999", 70_000),
        ("a[5:5] = range(70_000)", "a", "69999", 140_000),
        // Only the probe can write this number, which it finds out after the first part has gone.
        ("a += [*range(70_000), 10**20]", "a", "100000000000000000000", 210_001),
        ("b = dict.fromkeys(range(40_000), 'x')", "b", "'x'", 40_000),
    ] {
        carry_out(&mut workspace, Command::Run(statement.to_owned()));
        let graph = workspace.graph();
        let items = graph.items(graph.lookup(path).unwrap().as_object().unwrap());
        assert_eq!((items.len(), &*graph.repr(items[items.len() - 1].value)), (length, last), "{statement}");
    }
    let at = |path| workspace.graph().repr(workspace.graph().lookup(path).unwrap());
    assert_eq!([at("a[40005]"), at("a[70009]"), at("b[39999]")], ["40000", "[9]", "'x'"]);
}
