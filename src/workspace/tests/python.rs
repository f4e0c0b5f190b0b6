//! Undo and stepping, held against what Python itself then sees.

use std::io::Write;
use std::path::Path;

use crate::graph::{Progress, Step};
use crate::workspace::*;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");
const LIBRARIES: [&str; 3] = ["numpy", "pandas", "attrs"];

fn open(source: InputSource, python: Option<&str>) -> Workspace {
    let options = Options { python: python.map(Into::into), interactive: true, ..Options::default() };
    let mut workspace = Workspace::open(source, options, &Progress::default(), None).unwrap();
    workspace.finish(&mut |_| {}).unwrap();
    workspace
}

/// The Pythons that `$REFSCOPE_TEST_PYTHONS` lists.
fn pythons() -> Vec<String> {
    let listed = std::env::var("REFSCOPE_TEST_PYTHONS").unwrap_or_else(|_| "python3".to_owned());
    listed.split([' ', ':']).filter(|python| !python.is_empty()).map(str::to_owned).collect()
}

/// Those of them that have all the libraries. Each one left out is named, past the test harness's capture.
fn pythons_with_libraries() -> Vec<String> {
    let import = format!("import {}", LIBRARIES.join(", "));
    let has_them =
        |python: &String| std::process::Command::new(python).args(["-c", &import]).output().unwrap().status.success();
    let (found, left_out): (Vec<String>, Vec<String>) = pythons().into_iter().partition(has_them);
    for python in left_out {
        writeln!(std::io::stderr(), "skipped: {python} cannot {import}").unwrap();
    }
    assert!(!found.is_empty(), "no Python can {import}");
    found
}

fn under_each_python(source: &InputSource, test: impl Fn(&mut Workspace)) {
    under_each(&pythons(), source, test);
}

/// Calls `test` with the script, opened under each of the Pythons.
fn under_each(pythons: &[String], source: &InputSource, test: impl Fn(&mut Workspace)) {
    for python in pythons {
        println!("{} under {python}", source.name());
        test(&mut open(source.clone(), Some(python)));
    }
}

fn take(workspace: &mut Workspace, command: Command) -> Step {
    workspace.start(command);
    assert_eq!(workspace.finish(&mut |_| {}).unwrap(), Vec::<String>::new());
    workspace.current_step().unwrap().clone()
}

#[track_caller]
fn printed(workspace: &mut Workspace, statement: &str) -> String {
    let step = take(workspace, Command::Run(statement.to_owned()));
    assert_eq!(step.error, None, "{statement}");
    step.stdout.trim_end().to_owned()
}

/// The function and line of the pause that each goal leads to in turn; `-` where the statement has ended.
fn pauses(workspace: &mut Workspace, goals: &[Goal]) -> String {
    let place = |goal: &Goal| match take(workspace, Command::Advance(*goal)).pause {
        Some(pause) => format!("{}:{}", pause.function, pause.line),
        None => "-".to_owned(),
    };
    goals.iter().map(place).collect::<Vec<_>>().join(" ")
}

#[test]
fn undo_puts_every_case_back_step_by_step() {
    undo_cases(false);
}

#[test]
#[ignore = "needs Pythons with numpy, pandas and attrs"]
fn undo_puts_the_cases_with_libraries_back_step_by_step() {
    undo_cases(true);
}

fn undo_cases(with_libraries: bool) {
    let pythons = if with_libraries { pythons_with_libraries() } else { pythons() };
    let describe =
        format!("print(__import__('runpy').run_path(r'{ROOT}/tests/python/state.py')['describe'](globals()))");
    for entry in std::fs::read_dir(Path::new(ROOT).join("tests/cases")).unwrap() {
        let case = entry.unwrap().path();
        let text = std::fs::read_to_string(&case).unwrap();
        if LIBRARIES.iter().any(|library| text.contains(&format!("import {library}"))) != with_libraries {
            continue;
        }
        under_each(&pythons, &InputSource::named(&case, &[]).unwrap(), |workspace| {
            let mut moments = Vec::new();
            while workspace.next_line().is_some() {
                let error = take(workspace, Command::Advance(Goal::Statement)).error;
                assert_eq!(error.filter(|error| error.type_name == "ModuleNotFoundError"), None);
                moments.push((workspace.position(), printed(workspace, &describe)));
            }
            for (position, expected) in moments.iter().rev() {
                workspace.seek(*position);
                let actual = printed(workspace, &describe);
                let differing = expected.lines().zip(actual.lines()).find(|(before, after)| before != after);
                assert_eq!((differing, actual.len()), (None, expected.len()), "at step {position}");
                let changes = &workspace.current_step().unwrap().patch.changes;
                assert!(changes.iter().all(|change| workspace.graph().kind(change.object).is_set()), "{changes:?}");
            }
        });
    }
}

#[test]
fn undo_runs_no_code_of_hostile_objects() {
    let source = InputSource::named(&Path::new(ROOT).join("tests/python/hostile.py"), &[]).unwrap();
    under_each_python(&source, |workspace| {
        take(workspace, Command::Advance(Goal::End));
        let position = workspace.position();
        printed(workspace, "holder.clear(); keyed[1][0] = 0; type.__setattr__(Liar, 'more', 1); eager[1]");
        printed(workspace, "object.__setattr__(liar, 'hidden', 2)");
        workspace.seek(position);
        let look = "print(touched, len(holder), len(keyed[1]), eager, object.__getattribute__(liar, 'hidden'))";
        assert_eq!(printed(workspace, look), "[] 10 1 defaultdict(<class 'list'>, {}) [1]");
    });
}

#[test]
fn a_changed_class_and_changed_bases_are_undone() {
    let script = "class A: pass\nclass B: pass\nclass C(A): pass\nc = C()\n";
    under_each_python(&InputSource::script("test", script), |workspace| {
        take(workspace, Command::Advance(Goal::End));
        assert_eq!(take(workspace, Command::Run("c.__class__ = A; C.__bases__ = (B,)".into())).patch.changes.len(), 2);
        workspace.seek(4);
        assert_eq!(printed(workspace, "print([k.__name__ for k in type(c).__mro__])"), "['C', 'A', 'object']");
    });
}

#[test]
fn moving_hidden_state_is_named_and_leaving_it_alone_is_not() {
    let script = "import io, os, random\nsteps = iter([1, 2])\npairs = zip('ab', 'cd')\nlazy = (n for n in range(999, 2000))\n\
                  text = io.StringIO('a')\nfile = open(os.devnull, 'w')\ndice = random.Random(1)\n";
    under_each_python(&InputSource::script("test", script), |workspace| {
        take(workspace, Command::Advance(Goal::End));
        let moves = ["next(steps)", "next(pairs)", "next(lazy)", "next(lazy)", "text.read()", "file.write('a')"];
        for statement in moves.into_iter().chain(["file.write('b')", "dice.random()"]) {
            let named = take(workspace, Command::Run(statement.to_owned())).irreversible;
            let name = named.first().and_then(|first| first.split(' ').next());
            assert!(named.len() == 1 && statement.contains(name.unwrap()), "{statement}: {named:?}");
        }
        let looking = take(workspace, Command::Run("all([steps, pairs, lazy, text, file, dice])".into()));
        assert_eq!(looking.irreversible, Vec::<String>::new());
    });
}

const CALLS: &str = "\
def inner(items):
    items.append(1)
    items = []
def outer(items):
    count = 0
    inner(items)
    return count
data = []
result = outer(data)
for n in range(2):
    data.append(n)
";

#[test]
fn steps_go_into_over_and_out_of_calls() {
    use Goal::*;
    under_each_python(&InputSource::script("test", CALLS), |workspace| {
        let goals = [Into, Into, Into, Into, Over, Into, Into, Into];
        assert_eq!(pauses(workspace, &goals), "- - - outer:5 outer:6 inner:2 inner:3 inner:3");
        assert_eq!(printed(workspace, "print(items, in_outer.items is data)"), "[] True");
        assert_eq!(pauses(workspace, &[Out, Out, Over, Over, Statement]), "outer:7 - <module>:11 <module>:10 -");
    });
    under_each_python(&InputSource::script("test", CALLS), |workspace| {
        assert_eq!(pauses(workspace, &[Line(3), Line(11), Line(11), End]), "inner:3 <module>:11 <module>:11 -");
    });
}

#[test]
fn variables_of_paused_calls_can_be_set_and_put_back() {
    under_each_python(&InputSource::script("test", CALLS), |workspace| {
        pauses(workspace, &[Goal::Line(2)]);
        printed(workspace, "in_outer.count = 5; items = ['own']; kept = items");
        assert_eq!(printed(workspace, "print([len(items) + n for n in range(2)])"), "[1, 2]");
        let position = workspace.position();
        printed(workspace, "in_outer.count = 6");
        workspace.seek(position);
        printed(workspace, "pass");
        pauses(workspace, &[Goal::Statement]);
        assert_eq!(printed(workspace, "print(result, data, kept)"), "5 [] ['own', 1]");
    });
}

#[test]
fn each_level_of_a_recursion_has_its_own_root() {
    let script = "def down(n):\n    if n:\n        down(n - 1)\ndown(2)\n";
    under_each_python(&InputSource::script("test", script), |workspace| {
        pauses(workspace, &[Goal::Line(2), Goal::Line(2), Goal::Line(2)]);
        assert_eq!(printed(workspace, "print(in_down.n, in_down_2.n, in_down_3.n, n)"), "2 1 0 0");
    });
}

#[test]
fn the_calls_that_an_exception_ended_can_be_browsed() {
    let script = "n = 'global'\ndef down(n):\n    return 1 / n + down(n - 1)\ndown(1)\npass\n";
    under_each_python(&InputSource::script("test", script), |workspace| {
        assert_eq!(take(workspace, Command::Advance(Goal::End)).error.unwrap().line, Some(3));
        assert_eq!(printed(workspace, "print(in_down.n, in_down_2.n, n)"), "1 0 global");
        take(workspace, Command::Advance(Goal::End));
        assert!(workspace.graph().attr(crate::graph::ObjectId::NAMES, "in_down").is_none());
    });
}

#[test]
fn an_opened_module_is_tracked_and_undone() {
    under_each_python(&InputSource::script("test", "import string\n"), |workspace| {
        take(workspace, Command::Advance(Goal::End));
        let module = workspace.graph().lookup("string").unwrap().as_object().unwrap();
        take(workspace, Command::OpenLeaf(module));
        assert_eq!(workspace.graph().repr(workspace.graph().lookup("string.octdigits").unwrap()), "'01234567'");
        let step = take(workspace, Command::Run("string.octdigits = ''".into()));
        assert_eq!(step.patch.changes.iter().map(|change| change.object).collect::<Vec<_>>(), [module]);
        workspace.seek(1);
        assert_eq!(printed(workspace, "print(string.octdigits)"), "01234567");
    });
}

#[test]
fn a_step_that_changed_nothing_names_what_is_not_tracked() {
    let script = "import copy, hashlib, os\nrows = [1]\nparts = {'sum': hashlib.md5()}\n\
                  def configure():\n    os.environ['MODE'] = 'test'\n";
    let headlines = [
        ("print(copy.copy(rows))", "changed nothing"),
        ("configure()", "no change seen; not tracked: the state of module os"),
        ("parts['sum'].update(b'x')", "no change seen; not tracked: the inner state of parts['sum']"),
    ];
    let mut workspace = open(InputSource::script("main", script), None);
    take(&mut workspace, Command::Advance(Goal::End));
    for (statement, headline) in headlines {
        printed(&mut workspace, statement);
        assert_eq!(workspace.outcome(workspace.position()).unwrap().headline(), headline);
    }
}

#[test]
fn undo_puts_back_what_a_step_did_to_a_librarys_class() {
    under_each_python(&InputSource::script("main", "from textwrap import TextWrapper as Wrapper\n"), |workspace| {
        take(workspace, Command::Advance(Goal::End));
        let position = workspace.position();
        printed(workspace, "Wrapper.wrap = None; Wrapper.extra = 1; Wrapper.unicode_whitespace_trans.clear()");
        workspace.seek(position);
        let look = "print(Wrapper().wrap('a'), hasattr(Wrapper, 'extra'), len(Wrapper.unicode_whitespace_trans))";
        assert_eq!(printed(workspace, look), "['a'] False 6");
    });
}
