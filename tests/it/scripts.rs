//! Scripts run as `python script.py` would run them, and looking at their objects changes nothing.

use serde_json::{Value, json};

use crate::cases::pythons;
use crate::support::{Run, Scratch, command, refscope};

/// The steps of `file` and then of `statements`, under each Python.
fn runs(file: &str, statements: &[&str]) -> Vec<Vec<Value>> {
    let run = |python: &String| {
        let mut arguments = vec!["export", file, "--format", "report", "--keep-going", "--trust", "--python", python];
        arguments.extend(statements.iter().flat_map(|statement| ["-e", statement]));
        refscope(&arguments).json()["steps"].as_array().unwrap().clone()
    };
    pythons().iter().map(run).collect()
}

/// The result of `expression` after `file`, which must be the same under each Python and raise nowhere.
#[track_caller]
fn result(file: &str, expression: &str) -> String {
    let last_result = |steps: &Vec<Value>| {
        assert_eq!(steps.iter().find(|step| !step["error"].is_null()), None);
        steps.last().unwrap()["result"].as_str().unwrap().to_owned()
    };
    let mut results: Vec<String> = runs(file, &[expression]).iter().map(last_result).collect();
    results.dedup();
    assert_eq!(results.len(), 1, "{results:?}");
    results.remove(0)
}

#[track_caller]
fn after(script: &str, expression: &str) -> String {
    result(&Scratch::new().file("script.py", script), expression)
}

#[test]
fn a_script_is_the_main_module() {
    let scratch = Scratch::new();
    scratch.file("sibling.py", "WORD = 'near'");
    let text = "'Doc.'\nfrom __future__ import annotations\nimport os, pickle, sys, sibling\nclass Own: pass\nx: Unknown = 1\n\
                print(__name__, __doc__, os.path.basename(__file__), sys.argv[1:], sibling.WORD, input('? '))\n\
                print(type(pickle.loads(pickle.dumps(Own()))) is Own)\nsys.exit(0)\nprint('unreached')\n";
    let script = scratch.file("main.py", text);
    let run = Run::of(command().args(["export", &script, "--format", "report", "--arg", "one"]).write_stdin("typed\n"));
    let printed: String = run.json()["steps"].as_array().unwrap().iter().filter_map(|s| s["stdout"].as_str()).collect();
    assert_eq!((run.status, &printed[..]), (0, "? __main__ Doc. main.py ['one'] near typed\nTrue\n"));
}

#[test]
fn errors_give_their_place_and_no_frame_of_the_probe() {
    let scratch = Scratch::new();
    let stray = refscope(&["export", &scratch.file("stray.py", "x = 1\nreturn x\n")]);
    assert_eq!(stray.status, 2);
    assert!(stray.stderr.contains("line 2, column 1: SyntaxError: 'return' outside function"), "{}", stray.stderr);
    let text = "def f():\n    try:\n        {}['k']\n    except KeyError:\n        raise ValueError('v')\nf()\n";
    let script = scratch.file("raises.py", text);
    let own = std::process::Command::new(&pythons()[0]).arg(&script).output().unwrap().stderr;
    let unmarked = |line: &&str| !line.trim().starts_with(['^', '~']);
    let own: Vec<&str> = std::str::from_utf8(&own).unwrap().lines().filter(unmarked).collect();
    let snapshot = refscope(&["export", &script]);
    let written = serde_json::to_string(&(own.join("\n") + "\n")).unwrap();
    assert!(snapshot.stdout.contains(&written), "{written}\n{}", snapshot.stdout);
}

#[test]
fn looking_runs_nothing_and_survives_anything() {
    let seen = result("tests/python/hostile.py", "touched, len(eager), len(spy.mock_calls), next(half_used)");
    assert_eq!(seen, "([], 0, 0, 1)");
    let got = refscope(&["get", "tests/python/hostile.py", "holder[-2]", "holder[-1]", "keyed[0][second]"]).ok();
    assert_eq!(got, format!("1{}\n'\\ud800'\n2\n", "0".repeat(5000)));
}

#[test]
fn long_chains_are_captured_saved_and_rebuilt() {
    let scratch = Scratch::new();
    let text = "class Node:\n    pass\nhead = nested = None\nfor n in range(20_000):\n    node = Node(); node.next = head\n    \
                head, nested = node, (nested,)\nbig = -7 ** 9000\n";
    let snapshot = scratch.path("chain.json");
    refscope(&["export", &scratch.file("chain.py", text), "-o", &snapshot]).ok();
    let count = "n = 0\nwhile head: head, nested, n = head.next, nested[0], n + 1\nn, nested, big == -7 ** 9000";
    assert_eq!(result(&snapshot, count), "(20000, None, True)");
}

#[test]
fn a_thread_may_mutate_the_heap_meanwhile() {
    let script = "import threading\nclass Box: pass\ntable, members, box, going = {}, set(), Box(), True\ndef churn():\n    n = 0\n    \
                  while going:\n        n += 1\n        table[n] = [n]; members.add(n); setattr(box, f'a{n % 50}', n)\n        \
                  table.pop(n - 200, None); members.discard(n - 200); vars(box).pop(f'a{(n + 9) % 50}', None)\n\
                  thread = threading.Thread(target=churn)\nthread.start()\n";
    let script = format!("{script}{}going = False\nthread.join()\n", "sum(range(20_000))\n".repeat(20));
    for steps in runs(&Scratch::new().file("churn.py", &script), &["print(table, end='')", "table"]) {
        assert_eq!(steps[steps.len() - 2]["stdout"], steps[steps.len() - 1]["result"]);
    }
}

#[test]
fn rebinding_builtins_and_streams_does_not_break_the_probe() {
    let script = "import builtins, gc, os, sys\nbuiltins.len = builtins.id = builtins.type = builtins.map = None\n\
                  sys.stdout = os.write = gc.get_referents = None\nrows = [[1]]\nrows[0].append({2})\n";
    assert_eq!(after(script, "rows"), "[[1, {2}]]");
}

#[test]
fn the_users_own_copy_module_stays_the_users() {
    let scratch = Scratch::new();
    scratch.file("copy.py", "MINE = True");
    scratch.file("types.py", "raise SystemExit('imported')");
    let script = scratch.file("main.py", "class A: pass\na = A()\n");
    let expression = "b = copy.copy(a)\nb is a, __import__('copy').MINE, 'copy' in globals()";
    assert_eq!(result(&script, expression), "(False, True, False)");
}

#[test]
fn copy_and_the_last_result_are_for_typed_statements_only() {
    for steps in runs(&Scratch::new().file("script.py", "copy\n_\n"), &["[[1]]", "kept = copy.copy(_); kept"]) {
        let errors: Vec<&Value> = steps.iter().map(|step| &step["error"]["type"]).collect();
        assert_eq!(json!(errors), json!(["NameError", "NameError", null, null]));
        assert_eq!((&steps[3]["result"], &steps[3]["bound"]), (&json!("[[1]]"), &json!(["kept"])));
    }
}

#[test]
fn a_forked_child_runs_on_but_does_not_answer() {
    let script = "import os\nchild = os.fork()\nif child == 0:\n    raise SystemExit(7)\nstatus = os.waitpid(child, 0)[1] >> 8\n";
    assert_eq!(after(script, "status"), "7");
}

#[test]
fn files_left_open_are_flushed_even_if_a_thread_never_ends() {
    let scratch = Scratch::new();
    let text = "import threading\nlog = open(__file__ + '.log', 'w')\nlog.write('kept')\n\
                threading.Thread(target=threading.Event().wait).start()\n";
    let script = scratch.file("script.py", text);
    refscope(&["export", &script, "--timeout", "3"]);
    assert_eq!(std::fs::read_to_string(script + ".log").unwrap(), "kept");
}

#[test]
fn bare_standard_classes_and_stand_in_classes_work() {
    let text = r#"{"refscope": 1, "names": {
        "queue": {"$class": "collections.deque", "$list": [1, 2]},
        "tally": {"$class": "collections.Counter", "$dict": [["a", 2]]},
        "rows": {"$class": "Rows", "$list": [3]}, "ghost": {"$class": "Ghost", "name": "boo"}}}"#;
    let expression = "queue.popleft(), tally.most_common(1), tally['z'], rows.pop(), type(ghost).__name__, ghost.name";
    assert_eq!(result(&Scratch::new().file("bare.json", text), expression), "(1, [('a', 2)], 0, 3, 'Ghost', 'boo')");
}

#[test]
fn a_pickled_enum_member_is_the_real_one() {
    let scratch = Scratch::new();
    scratch.file("paints.py", "import enum\nColour = enum.Enum('Colour', 'RED BLUE')");
    let file = scratch.file("c.json", r#"[{"py/reduce": [{"py/type": "paints.Colour"}, {"py/tuple": [2]}]}]"#);
    assert_eq!(result(&file, "data[0] is __import__('paints').Colour.BLUE, data[0].name"), "(True, 'BLUE')");
}

#[test]
fn indexing_a_stand_in_says_what_it_is() {
    let scratch = Scratch::new();
    let (script, snapshot) = (scratch.file("view.py", "view = vars(int)"), scratch.path("view.json"));
    refscope(&["export", &script, "-o", &snapshot]).ok();
    for statement in ["view['real']", "view['real'] = 1"] {
        let run = refscope(&["export", &snapshot, "--trust", "-e", statement]);
        assert!(run.stderr.contains("its stand-in has no items"), "{}", run.stderr);
    }
}

#[test]
fn a_label_is_never_run() {
    let scratch = Scratch::new();
    let (snapshot, witness) = (scratch.path("values.json"), scratch.path("witness"));
    refscope(&["export", &scratch.file("values.py", "span = range(3)"), "-o", &snapshot]).ok();
    let forged = format!("range(open('{witness}', 'w').write('ran'))");
    let text = std::fs::read_to_string(&snapshot).unwrap().replace("range(0, 3)", &forged);
    assert_eq!(result(&scratch.file("forged.json", text), "type(span).__name__"), "'StandIn'");
    assert!(!std::path::Path::new(&witness).exists());
}

#[test]
fn reopening_runs_no_statement_a_second_time() {
    let scratch = Scratch::new();
    let text = "import dataclasses\ndef note():\n    open(__file__ + '.log', 'a').write('x')\n    return 1\n\
                def f(a=note()):\n    return a\nclass Plain:\n    size = note()\nrank = (lambda: note())()\n\
                seen = []\ndef register(cls):\n    seen.append(cls)\n    return cls\n\
                @register\n@dataclasses.dataclass\nclass Row:\n    size: int = rank\n";
    let (script, snapshot) = (scratch.file("script.py", text), scratch.path("snapshot.json"));
    refscope(&["export", &script, "-o", &snapshot]).ok();
    assert_eq!(result(&snapshot, "f(), Plain.size, repr(Row()), seen == [Row]"), "(1, 1, 'Row(size=1)', True)");
    assert_eq!(std::fs::read_to_string(script + ".log").unwrap(), "xxx");
}
