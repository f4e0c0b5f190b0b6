//! Findings while a script is stepped line by line, when one statement is many steps.

use crate::graph::Progress;
use crate::workspace::{Command, Goal, InputSource, Options, Workspace};

/// The codes found by stepping into every line, each with the step's source.
fn stepped(text: &str) -> Vec<(String, String)> {
    let options = Options { interactive: true, ..Options::default() };
    let mut workspace =
        Workspace::open(InputSource::script("test", text), options, &Progress::default(), None).unwrap();
    workspace.finish(&mut |_| {}).unwrap();
    while workspace.next_line().is_some() {
        workspace.start(Command::Advance(Goal::Into));
        workspace.finish(&mut |_| {}).unwrap();
        assert_eq!(workspace.current_step().unwrap().error, None);
    }
    let steps = workspace.steps().iter();
    steps.flat_map(|step| step.findings.iter().map(|finding| (finding.code.clone(), step.source.clone()))).collect()
}

#[test]
fn each_puzzle_is_explained_by_its_own_finding_alone() {
    let explained = crate::workspace::gallery::puzzles()
        .into_iter()
        .filter(|puzzle| !puzzle.source.contains("# raises"))
        .filter(|puzzle| {
            let found = stepped(puzzle.source);
            let code = match puzzle.name {
                "slice-or-view" => "view-write",
                "proxy-or-copy" => "shallow-copy",
                "augmented-item" => "raised-but-changed",
                name => name,
            };
            assert!(found.iter().all(|(found, _)| found == code), "{}: {found:?}", puzzle.name);
            !found.is_empty()
        });
    assert_eq!(explained.count(), 19);
}

#[test]
fn ordinary_code_stays_quiet() {
    assert_eq!(stepped(include_str!("../../../tests/findings/ordinary-objects.py")), []);
    assert_eq!(stepped(include_str!("../../../tests/findings/ordinary-algorithms.py")), []);
}

#[test]
fn a_constructor_or_method_under_way_is_not_taken_for_an_outsider() {
    let script = "
class Shelf:
    books = ()
    def __init__(self):
        self._size = [0]
        self.books = []
    @property
    def size(self):
        return self._size
    @size.setter
    def size(self, size):
        self._size.clear()
        self._size.extend(size)
shelf = Shelf()
shelf.size = [1]
";
    assert_eq!(stepped(script), []);
}

#[test]
fn locals_are_explained() {
    let script = "
def main():
    grid = [[0]] * 2
    rows = [[1], [2]]
    again = list(rows)
    readers = []
    for row in rows:
        readers.append(lambda: row)
    return 0
main()
";
    let codes: Vec<String> = stepped(script).into_iter().map(|(code, _)| code).collect();
    assert_eq!(codes, ["repeated-element", "shallow-copy", "late-binding"]);
}

#[test]
fn a_cause_is_reported_again_once_its_step_is_replaced() {
    let script = "class Pet:\n    tricks = []\nrex = Pet()\nrex.tricks.append(1)\nrex.tricks.append(2)\n";
    let options = Options { interactive: true, ..Options::default() };
    let mut workspace =
        Workspace::open(InputSource::script("test", script), options, &Progress::default(), None).unwrap();
    let counts_after = |workspace: &mut Workspace, commands: Vec<Command>| {
        workspace.finish(&mut |_| {}).unwrap();
        for command in commands {
            workspace.start(command);
            workspace.finish(&mut |_| {}).unwrap();
        }
        workspace.steps().iter().map(|step| step.findings.len()).take(5).collect::<Vec<_>>()
    };
    let statements = |count| (0..count).map(|_| Command::Advance(Goal::Statement)).collect::<Vec<_>>();
    assert_eq!(counts_after(&mut workspace, statements(4))[..4], [0, 0, 1, 0]);
    workspace.seek(2);
    let mut commands = vec![Command::Run("print()".to_owned())];
    commands.extend(statements(2));
    assert_eq!(counts_after(&mut workspace, commands), [0, 0, 0, 1, 0]);
}
