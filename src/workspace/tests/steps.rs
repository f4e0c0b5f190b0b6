//! The workspace against a real Python.

use std::sync::Arc;

use proptest::prelude::*;

use crate::analysis::paths::PathFinder;
use crate::graph::testing::{any_graph, outline, seeded};
use crate::graph::{Graph, Progress, Via};
use crate::load::Document;
use crate::workspace::statements::Statements;
use crate::workspace::*;

fn with_graph(graph: Graph, options: Options) -> Workspace {
    Workspace::new(InputSource::Stdin, options, Document { graph, ..Document::default() })
}

fn with_json(text: &str, options: Options) -> Workspace {
    let source = InputSource::Bytes { name: "test".to_owned(), bytes: Arc::new(text.as_bytes().to_vec()) };
    Workspace::open(source, options, &Progress::default(), None).unwrap()
}

fn with_script(text: &str) -> Workspace {
    let options = Options { interactive: true, ..Options::default() };
    let mut workspace =
        Workspace::open(InputSource::script("test", text), options, &Progress::default(), None).unwrap();
    workspace.finish(&mut |_| {}).unwrap();
    workspace
}

impl Workspace {
    fn act(&mut self, command: Command) {
        self.start(command);
        self.finish(&mut |_| {}).unwrap();
    }

    /// Runs a statement that must not raise, and returns the repr of its result.
    #[track_caller]
    fn run(&mut self, statement: &str) -> String {
        self.act(Command::Run(statement.to_owned()));
        let step = self.current_step().unwrap();
        assert_eq!(step.error, None, "{statement}");
        step.result.map_or(String::new(), |result| self.graph().repr(result))
    }

    fn get(&self, path: &str) -> String {
        self.graph().repr(self.graph().lookup(path).unwrap())
    }
}

/// The statement of one of the edit keys, on some slot.
fn edit(workspace: &Workspace, (action, slot, other): (usize, usize, usize), text: &str) -> Option<String> {
    let (graph, referrers) = (workspace.graph(), workspace.referrers());
    let finder = PathFinder::new(graph, referrers);
    let within = |id| {
        let (path, attrs, items) = (finder.shortest(id), graph.attrs(id).len() as u32, graph.items(id).len() as u32);
        (0..attrs).map(Via::Attr).chain((0..items).map(Via::Item)).filter_map(move |via| Some(path.as_ref()?.join(via)))
    };
    let paths: Vec<_> = graph.ids().flat_map(within).collect();
    let pick = |number: usize| paths.get(number % paths.len().max(1));
    let (about, quoted) = (Statements::about(graph, referrers, pick(slot)?), crate::graph::python_text::str_repr(text));
    match action {
        0 => about.assign(&quoted).ok(),
        1 => about.assign(&finder.text(pick(other)?)).ok(),
        2 => about.assign(&format!("[{{{quoted}: -1.50e1, 1: None}}, b'\\x00', True, -0]")).ok(),
        3 => about.delete().ok(),
        4 => Some(about.alias("b")),
        5 => Some(about.copy("c", false)),
        6 => Some(about.copy("d", true)),
        _ => Some(format!("e = {{1: ({}, 2), {quoted}: 0}}", finder.text(pick(slot)?))),
    }
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn edits_in_rust_give_the_graph_that_cpython_gives(
        graph in any_graph(),
        edits in prop::collection::vec(((0..8usize, any::<usize>(), any::<usize>()), any::<String>()), 1..16),
    ) {
        let mut in_python = with_graph(graph.clone(), Options::default());
        let mut in_rust = with_graph(graph, Options { python: Some("/nonexistent".into()), ..Options::default() });
        let mut history = vec![outline(in_rust.graph())];
        for (choice, text) in edits {
            let Some(statement) = edit(&in_rust, choice, &text) else { continue };
            if crate::workspace::plain_edit::plan(in_rust.graph(), in_rust.referrers(), &statement).is_none() {
                // Only a slot of a tuple is beyond Rust.
                prop_assert!(statement.contains("[1][0] =") || statement.contains("[1][1] =") || statement.starts_with("del "));
                continue;
            }
            in_rust.run(&statement);
            in_python.run(&format!("pass; {statement}"));
            prop_assert_eq!(outline(in_rust.graph()), outline(in_python.graph()), "{}", statement);
            history.push(outline(in_rust.graph()));
        }
        for (position, expected) in history.iter().enumerate().rev() {
            in_python.seek(position);
            prop_assert_eq!(&outline(in_python.graph()), expected);
        }
        in_python.run("pass");
        prop_assert_eq!(&outline(in_python.graph()), &history[0]);
    }
}

#[test]
fn equal_keys_of_other_types_find_the_same_entry() {
    let mut workspace = with_json("0", Options { python: Some("/nonexistent".into()), ..Options::default() });
    for statement in ["d = {1: 'a', 2.5: 'b'}", "d[True] = 'c'", "d[(1, 'x')] = 0", "d[1.0, 'x'] = 1", "del d[25e-1]"] {
        workspace.run(statement);
    }
    assert_eq!(workspace.get("d"), "{1: 'c', (1, 'x'): 1}");
}

#[test]
fn undo_restores_in_place_and_runs_nothing_twice() {
    let mut workspace = with_json("[]", Options::default());
    workspace.run("import sys; sys.calls = 0; address = id(data)");
    workspace.run("sys.calls += 1; data.append(1)");
    workspace.run("data.append(2)");
    workspace.seek(1);
    assert_eq!(workspace.get("data"), "[]");
    workspace.seek(2);
    assert_eq!(workspace.run("(data, id(data) == address, sys.calls)"), "([1], True, 1)");
    assert_eq!(workspace.steps().len(), 3);
}

#[test]
fn undoing_names_what_cannot_be_put_back() {
    let mut workspace = with_json("[]", Options::default());
    workspace.run("numbers = (n for n in range(3))");
    workspace.run("data.append(next(numbers))");
    assert_eq!(workspace.seek(1), ["numbers (generator)"]);
}

#[test]
fn a_result_can_be_browsed_and_named() {
    let mut workspace = with_json("[3, 1]", Options::default());
    workspace.run("sorted(data)");
    assert_eq!(workspace.get("_[0]"), "1");
    workspace.run("ranked = _");
    assert_eq!(workspace.run("(ranked, ranked is _)"), "([1, 3], True)");
}

const PARTING: &str =
    "def grow(log):\n    log.append(1)\n    log = []\n    return log\nmine = []\nnew = grow(mine)\nend = 1\n";

#[test]
fn stepping_into_a_call_shows_a_parameter_part_from_its_argument() {
    let mut workspace = with_script(PARTING);
    let is_shared = |workspace: &Workspace| {
        let graph = workspace.graph();
        graph.same(graph.lookup("in_grow.log").unwrap(), graph.lookup("mine").unwrap())
    };
    workspace.act(Command::Advance(Goal::Line(3)));
    assert_eq!((workspace.next_line(), is_shared(&workspace)), (Some(3), true));
    assert_eq!(workspace.run("log.append(2); mine"), "[1, 2]");
    workspace.act(Command::Advance(Goal::Into));
    assert_eq!((workspace.next_line(), is_shared(&workspace)), (Some(4), false));
    workspace.act(Command::Advance(Goal::End));
    assert_eq!((workspace.next_line(), workspace.get("new")), (None, "[]".to_owned()));
    assert!(workspace.graph().innermost_frame().is_none());
}

#[test]
fn going_back_before_a_paused_call_lets_the_script_take_another_course() {
    let mut workspace = with_script(PARTING);
    workspace.act(Command::Advance(Goal::Line(3)));
    workspace.seek(2);
    workspace.run("mine = ['other']");
    workspace.act(Command::Advance(Goal::End));
    assert_eq!(workspace.get("mine"), "['other', 1]");
}

#[test]
fn a_statement_at_an_earlier_pause_sees_that_moments_locals() {
    let mut workspace = with_script(PARTING);
    workspace.act(Command::Advance(Goal::Line(3)));
    let paused = workspace.position();
    workspace.act(Command::Advance(Goal::End));
    workspace.seek(paused);
    assert_eq!(workspace.run("log is mine"), "True");
}

#[test]
fn input_is_asked_for_and_answered() {
    let mut workspace = with_script("name = input('who? ')\n");
    workspace.start(Command::Advance(Goal::End));
    while workspace.is_busy() {
        if let Some(Event::Input(_)) = workspace.wait(std::time::Duration::from_millis(50)) {
            workspace.answer_input(Some("Ada".to_owned()));
        }
    }
    assert_eq!(workspace.get("name"), "'Ada'");
}

#[test]
fn steps_are_recovered_after_a_crash_but_not_after_a_clean_exit() {
    let folder = tempfile::tempdir().unwrap();
    let open = || {
        let mut workspace = with_json("[1]", Options::default());
        workspace.journal = Some(crate::workspace::journal::Journal::new(folder.path(), workspace.document(), b"[1]"));
        workspace
    };
    let mut crashing = open();
    for statement in
        ["b = copy.copy(data)", "del data", "def grow(x):\n    x.append({2})", "grow(b)", "c = [data]", "c.append(b)"]
    {
        crashing.run(statement);
        crashing.seek(crashing.position() - usize::from(statement == "del data"));
    }
    assert_eq!(open().recoverable_steps(), None, "a journal in use is not abandoned");
    let expected = outline(crashing.graph());
    drop(crashing);
    let mut reopened = open();
    reopened.recover();
    assert_eq!((outline(reopened.graph()), reopened.steps().len()), (expected, 5));
    assert_eq!(reopened.run("grow(data); data"), "[1, {2}]");
    reopened.close();
    assert_eq!(open().recoverable_steps(), None);
}
