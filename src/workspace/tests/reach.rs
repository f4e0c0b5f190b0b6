//! Building only what statements reach gives what building everything gives.

use std::sync::Arc;

use proptest::prelude::*;

use crate::graph::testing::{outline, seeded};
use crate::graph::{Graph, Kind, ObjectId, Part, Progress, Slot, Tag, Value};
use crate::load::Document;
use crate::workspace::{Command, InputSource, Options, Refusal, Workspace};

const KEYS: [&str; 3] = ["x", "y", "z"];

/// Statements that can run on a part of the graph. `P` and `Q` stand for paths, and `K` for a subscript.
const SELF_CONTAINED: &[&str] = &[
    "P",
    "PK",
    "_K",
    "n = PK if Q else P",
    "len(P), P is Q, isinstance(P, list), not Q",
    "print(PK)",
    "P.append(Q)",
    "P.pop()",
    "P.reverse()",
    "P.clear()",
    "P.setdefault('x', [])",
    "P.sort(key=lambda e: len(e))",
    "PK = [Q, 1 + 1]",
    "del (PK)",
    "P += [Q]",
    "P.insert(0, Q); print(PK)",
    "n = P; print(nK)",
    "P.append(Q.pop())",
    "P[1:]",
    "print(P[-2:]K)",
    "[eK for e in P]",
    "[e for e in P if isinstance(e, dict) and 'x' in e]",
    "print([e for e in P if e]KK)",
    "[e.get('y', Q) for e in P if isinstance(e, dict)]",
    "print(P.get('z'))",
    "[str(f) for e in P if isinstance(e, list) for f in e]",
    "[str(e) for e in P for e in Q]",
    "[str(a) for a in a]",
    "{k: len(v) for k, v in P.items() if isinstance(v, (list, dict))}",
    "[str(v) for v in P.values()]",
    "[(i, str(e)) for i, e in enumerate(P)]",
    "[str(f) for e, f in P]",
    "print(sorted(P, key=lambda e: isinstance(e, list) and len(e))K)",
    "print(max(P, key=lambda e: isinstance(e, dict)))",
    "print(list(reversed(P))K, tuple(Q)K)",
    "sum(len(e) for e in P if isinstance(e, (list, dict)))",
    "print((P or Q)K, (P, Q)[1], {'x': P}['x'])",
    "'x' in P, 1 in Q",
    "n = copy.deepcopy((P, 1)), P.copy()",
    "for e in P:\n    print(e)",
    "(n := P)K, str(n)",
    "n = (P, {1, 2}, {3: Q})",
    "n = P",
    "n = dict(P)",
    "print(dict(P, w=Q)K)",
    "n = [dict(e) for e in P if isinstance(e, dict)]",
    "n = {**P, 'w': Q}",
    "print({**P}K, {'x': Q, 'y': P}['y'])",
    "n = P.copy()",
    "print(P.copy()K)",
    "PK = Q",
    "later = (str(e) for e in P)",
    "later = enumerate(P)",
    "get = lambda: str(P)",
];
const REACHING_ANYTHING: &[&str] = &[
    "print(list(later))",
    "print(get())",
    "len = print; len(P)",
    "print(globals()['a'])",
    "print(eval(\"P\"))",
    "def show():\n    return str(P)\nprint(show())",
    "import sys; print(sys.modules['__main__'].b)",
];

/// Lists and dicts with few keys, so that random paths mostly exist. They hold each other in any way.
fn nested_graph() -> impl Strategy<Value = Graph> {
    let object = (any::<bool>(), prop::collection::vec((0..10u32, any::<u32>()), 1..=KEYS.len()));
    prop::collection::vec(object, 6..30).prop_map(|objects| {
        let (mut graph, count) = (Graph::default(), objects.len() as u32);
        for (is_dict, entries) in objects {
            let id = graph.add_object(if is_dict { Kind::Dict } else { Kind::List });
            let mut slots = Vec::new();
            for (key, (sort, number)) in KEYS.into_iter().zip(entries) {
                let value = match sort {
                    0 => graph.add_text(Tag::Int, number.to_string().as_bytes()),
                    1 => graph.add_text([Tag::Str, Tag::Bytes][number as usize % 2], "é\"\n".as_bytes()),
                    _ => ObjectId(1 + number % count).into(),
                };
                slots.push(Slot { key: if is_dict { graph.add_str(key) } else { Value::NONE }, value });
            }
            graph.set_slots(id, Part::Items, &slots);
        }
        graph.push_attr(ObjectId::NAMES, "a", ObjectId(1).into());
        graph.push_attr(ObjectId::NAMES, "b", ObjectId(2).into());
        graph
    })
}

/// A subscript of the kind that the value at `path` takes.
fn subscript(graph: &Graph, path: &str, choice: usize) -> String {
    match graph.lookup(path).ok().and_then(Value::as_object).map(|id| graph.kind(id)) {
        Some(Kind::Dict) => format!("['{}']", KEYS[choice % 2]),
        _ => format!("[{}]", [0, -1, 1][choice % 3]),
    }
}

fn path(graph: &Graph, [name, length, first, second]: [usize; 4]) -> String {
    let mut names = ["a", "b", "n"].into_iter().cycle().skip(name % 3);
    let mut path = names.find(|name| graph.lookup(name).is_ok()).unwrap().to_owned();
    for choice in [first, second].into_iter().take(length % 3) {
        let longer = path.clone() + &subscript(graph, &path, choice);
        if graph.lookup(&longer).is_ok_and(|value| value.as_object().is_some()) {
            path = longer;
        }
    }
    path
}

fn workspace_of(graph: Graph, in_part: bool) -> Workspace {
    let document = Document { graph, ..Document::default() };
    let mut workspace = Workspace::new(InputSource::Stdin, Options::default(), document);
    workspace.is_worth_building_in_part = in_part;
    workspace
}

fn run(workspace: &mut Workspace, statement: &str) -> Result<(), Refusal> {
    workspace.start(Command::Run(statement.to_owned()));
    workspace.finish(&mut |_| {}).map(drop)
}

/// All that can be seen of the current step, without the numbers that Python gives to new objects.
fn seen(workspace: &Workspace) -> impl PartialEq + std::fmt::Debug + use<> {
    let (graph, step) = (workspace.graph(), workspace.current_step().unwrap());
    let codes: Vec<String> = step.findings.iter().map(|finding| finding.code.clone()).collect();
    let result = step.result.map(|result| graph.repr(result));
    (step.stdout.clone(), result, step.error.clone(), codes, workspace.changes().mutated.len(), outline(graph))
}

/// A form, the choices for its two paths, and one for its subscript and for undoing first.
fn statement(forms: &'static [&'static str]) -> impl Strategy<Value = (&'static str, [[usize; 4]; 2], usize)> {
    (prop::sample::select(forms), any::<[[usize; 4]; 2]>(), 0..12usize)
}

proptest! {
    #![proptest_config(ProptestConfig { max_shrink_iters: 0, ..seeded(12) })]

    #[test]
    fn a_part_of_the_graph_gives_what_the_whole_gives(
        graph in nested_graph(),
        early in prop::collection::vec(statement(SELF_CONTAINED), 24),
        reaching in prop::collection::vec(statement(REACHING_ANYTHING), 2),
        late in prop::collection::vec(statement(SELF_CONTAINED), 2),
    ) {
        let mut both = [true, false].map(|in_part| workspace_of(graph.clone(), in_part));
        let mut history = Vec::new();
        for (form, [first, second], choice) in early.into_iter().chain(reaching).chain(late) {
            if choice == 0 {
                history.push("(undo twice)".to_owned());
                for workspace in &mut both {
                    workspace.seek(workspace.position().saturating_sub(2));
                }
            }
            let graph = both[1].graph();
            let first = path(graph, first);
            let key = subscript(graph, &first, choice);
            let statement = form.replace('K', &key).replace('P', &first).replace('Q', &path(graph, second));
            for workspace in &mut both {
                run(workspace, &statement).unwrap();
            }
            history.push(statement);
            prop_assert_eq!(seen(&both[0]), seen(&both[1]), "{:?}", history);
            if history.len() == 12 {
                prop_assert!(both[0].may_build_in_part(""), "everything was built for {:?}", history);
            }
        }
    }
}

fn with_json(text: String) -> Workspace {
    let source = InputSource::Bytes { name: "test".to_owned(), bytes: Arc::new(text.into_bytes()) };
    Workspace::open(source, Options::default(), &Progress::default(), None).unwrap()
}

#[test]
fn python_gets_only_what_a_statement_reaches() {
    let record = |n| format!(r#"{{"n": {n}, "tags": [], "home": {{"at": [{n}]}}}}"#);
    let records: Vec<String> = (0..1000).map(record).collect();
    for (statement, result, objects) in [
        ("data[5]['tags'].append(1)", "None", 3),
        ("len(data)", "1000", 1),
        ("sum(r['n'] for r in data)", "499500", 1001),
        ("[r for r in data if r['home']['at'][0] == 7]", "[{'n': 7, 'tags': [], 'home': {'at': [7]}}]", 3001),
        ("len([dict(r) for r in data[:2]])", "2", 7),
        ("len([{**r, 'home': r['home'].copy()} for r in data[:1]])", "1", 5),
        ("len(globals()['data'])", "1000", 4001),
    ] {
        let mut workspace = with_json(format!("[{}]", records.join(",")));
        let loaded = workspace.graph().ids().skip(1);
        run(&mut workspace, statement).unwrap();
        let built = loaded.filter(|&id| workspace.python.as_ref().unwrap().mirror.knows(id)).count();
        let shown = workspace.graph().repr(workspace.graph().result());
        assert_eq!((shown.as_str(), built), (result, objects), "{statement}");
    }
}

#[test]
fn consent_is_needed_only_for_a_statement_that_may_reach_the_files_code() {
    let code = "class Cart:\n    def size(self):\n        return len(rows)\ndef max(x):\n    return 'own'\n\
                assert 'rows' not in globals()";
    let cart = serde_json::json!({"$class": "Cart"});
    let names = serde_json::json!({"cart": cart, "rows": [1], "mixed": {"n": [2], "c": cart}});
    let mut workspace = with_json(serde_json::json!({"refscope": 1, "code": code, "names": names}).to_string());
    for plain in
        ["rows.append(len(rows))", "mixed['n'].append(3)", "import json; text = json.dumps(rows)", "cart = 1 + 1"]
    {
        run(&mut workspace, plain).unwrap();
    }
    let graph = workspace.graph();
    let names: Vec<_> = graph.attrs(ObjectId::NAMES).iter().map(|slot| graph.text_lossy(slot.key)).collect();
    assert_eq!(names, ["cart", "rows", "mixed", "json", "text"]);
    for standard in ["from collections import Counter", "tally = Counter(rows)", "json.dumps(tally.most_common(1))"] {
        run(&mut workspace, standard).unwrap();
    }
    assert_eq!(workspace.graph().repr(workspace.graph().result()), "'[[1, 2]]'");
    workspace.seek(3);
    for reaching in ["print(mixed)", "max(rows)", "Cart()", "eval('1')", "import os", "[cart.size(), max(rows), text]"]
    {
        assert!(matches!(run(&mut workspace, reaching), Err(Refusal::NeedsConsent)), "{reaching}");
        workspace.finish(&mut |_| {}).unwrap();
    }
    workspace.consent();
    workspace.finish(&mut |_| {}).unwrap();
    assert_eq!(workspace.graph().repr(workspace.graph().result()), "[2, 'own', '[1, 1]']");
}

#[test]
fn python_builds_what_its_own_parser_would() {
    let odd_texts =
        r#"{"\ud800": ["\udc00\ud800", "😀\u0000\"\\\u007f é"], "é\n": {"\udfff": [1e400, 12345678901234567890]}}"#;
    let deep = format!("{}[]{}", r#"[{"k": "#.repeat(30), "}, 1]".repeat(30));
    // More containers than one message has room for, so that it ends inside a record.
    let wide: Vec<String> = (0..3000).map(|n| format!(r#"{{"a": [{n}, []], "b": {odd_texts}}}"#)).collect();
    let text = format!("[{odd_texts}, {deep}, [{}]]", wide.join(","));
    let mut workspace = with_json(text.clone());
    // The second and third fill in place what the one before has sent in part.
    for statement in ["len(data[2][1]['b'])", "sum(len(r['a']) for r in data[2])", "import json; eval('1')"] {
        run(&mut workspace, statement).unwrap();
    }
    run(&mut workspace, &format!("ascii(data) == ascii(json.loads(r'''{text}'''))")).unwrap();
    assert_eq!(workspace.graph().repr(workspace.graph().result()), "True");
    assert!(workspace.changes().mutated.is_empty());
    run(&mut workspace, "data[2][-1]['a'][1].append(1)").unwrap();
    assert_eq!(workspace.changes().mutated.len(), 1);
}

#[test]
fn numbers_and_texts_reach_python_however_they_were_spelled() {
    let text = r#"[0, -0, -0.0, 1.10, 10, 1E2, 1e-7, 0.30000000000000004, -123456789012345678, "\u00e9é\t\"\\\/😀"]"#;
    let mut workspace = with_json(text.to_owned());
    run(&mut workspace, &format!("import json; ascii(data) == ascii(json.loads(r'''{text}'''))")).unwrap();
    assert_eq!(workspace.graph().repr(workspace.graph().result()), "True");
}
