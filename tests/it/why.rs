//! `refscope why`, `refscope.watch`, and the recording of an ordinary run, with the native recorder and its twin.

use std::path::PathBuf;
use std::process::Command;

use serde_json::{Value, json};

use crate::cases::pythons;
use crate::support::{BINARY, Run, Scratch, command, private_dirs, root};

/// The values of `$REFSCOPE_RECORDER`.
const RECORDERS: [&str; 2] = ["native", "python"];

fn run(scratch: &Scratch, python: &str, recorder: &str, arguments: &[&str]) -> Run {
    let mut command = command();
    command.current_dir(scratch.path("")).env("REFSCOPE_RECORDER", recorder).env("REFSCOPE_PYTHON", python);
    Run::of(command.args(arguments))
}

/// Runs refscope under the first Python, in a folder whose `main.py` is `text`.
fn on_program(text: &str, arguments: &[&str]) -> Run {
    let scratch = Scratch::new();
    scratch.file("main.py", text);
    run(&scratch, &pythons()[0], "native", arguments)
}

fn writes(answer: &Value) -> &[Value] {
    answer["writes"].as_array().unwrap()
}

fn exact_lines(answer: &Value) -> Vec<u64> {
    let exact = writes(answer).iter().filter(|write| write["exact"] == true);
    exact.map(|write| write["stack"][0]["line"].as_u64().unwrap()).collect()
}

fn last_step(report: &Value) -> &Value {
    report["steps"].as_array().unwrap().last().unwrap()
}

#[test]
fn both_recorders_name_the_lines_that_the_programs_note() {
    let folder = std::fs::read_dir(root().join("tests/programs/writers")).unwrap();
    let programs: Vec<PathBuf> = folder.map(|entry| entry.unwrap().path()).collect();
    for (python, recorder) in pythons().iter().flat_map(|python| RECORDERS.map(|recorder| (python, recorder))) {
        let mut check = Command::new(python);
        check.arg(root().join("tests/check-programs")).arg(BINARY).args(&programs);
        let said = check.envs(private_dirs()).env("REFSCOPE_RECORDER", recorder).output().unwrap().stdout;
        assert_eq!(
            String::from_utf8_lossy(&said),
            format!("{} passed, 0 failed\n", programs.len()),
            "{python} {recorder}"
        );
    }
}

#[test]
fn in_random_programs_the_writes_are_those_that_comparing_each_line_finds() {
    for (index, python) in pythons().iter().enumerate() {
        for seed in (0..6).map(|seed| (100 * index + seed).to_string()) {
            let scratch = Scratch::new();
            let mut generate = Command::new(python);
            generate.arg(root().join("tests/python/random_writes.py")).args([&seed, &scratch.path("main.py")]);
            let mut expected: Vec<u64> = serde_json::from_slice(&generate.output().unwrap().stdout).unwrap();
            let [native, twin] =
                RECORDERS.map(|one| run(&scratch, python, one, &["why", "main.py", "STATE", "--json"]));
            assert_eq!(native.stderr, "", "the native recorder must be the one that ran");
            let mut named = exact_lines(&native.json());
            // One line can write several slots.
            named.dedup();
            expected.dedup();
            assert_eq!(named, expected, "seed {seed} under {python}");
            assert_eq!(native.json()["writes"], twin.json()["writes"], "seed {seed} under {python}");
        }
    }
}

#[test]
fn both_recorders_give_the_same_report() {
    for case in ["closures", "cycles_and_slots", "mappings", "shared_instance_dict", "subtle_changes", "buffers"] {
        let file = root().join(format!("tests/cases/{case}.py"));
        let arguments = ["export", file.to_str().unwrap(), "--format", "report", "--keep-going"];
        let [native, twin] = RECORDERS.map(|one| run(&Scratch::new(), &pythons()[0], one, &arguments).json());
        assert_eq!(native, twin, "{case}");
    }
}

#[test]
fn a_change_that_is_changed_back_in_a_library_is_named_there() {
    let scratch = Scratch::new();
    std::fs::create_dir(scratch.path("site-packages")).unwrap();
    scratch.file("site-packages/helper.py", "def use(options):\n    options['busy'] = 1\n    del options['busy']\n");
    scratch.file("main.py", "import sys\nsys.path.append('site-packages')\nimport helper\nO = {}\nhelper.use(O)\n");
    let answer = run(&scratch, &pythons()[0], "native", &["why", "main.py", "O", "--json"]).json();
    let brief = |write: &Value| json!([write["change"], write["stack"][0]["line"], write["stack"][0]["scope"]]);
    let briefs: Vec<Value> = writes(&answer).iter().map(brief).collect();
    assert_eq!(briefs, [json!(["added", 4, "own"]), json!(["added", 2, "library"]), json!(["removed", 3, "library"])]);
}

#[test]
fn of_very_many_writes_the_first_and_the_latest_are_kept() {
    let text = "S = {'n': 0}\nfor _ in range(200_000):\n    S['n'] += 1\n";
    let answer = on_program(text, &["why", "main.py", "S", "--json"]).json();
    let [_, first, .., last] = writes(&answer) else { panic!("{answer}") };
    assert_eq!((&first["old"], &first["new"], &answer["more_writes"]), (&json!("0"), &json!("1"), &json!(true)));
    assert_eq!((&last["old"], &last["new"], &last["exact"]), (&json!("199999"), &json!("200000"), &json!(true)));
    assert!(writes(&answer).len() < 1000);
}

#[test]
fn a_large_object_gets_an_inexact_answer_and_its_line_from_a_second_run() {
    let text = "import random\nDATA = [[n] for n in range(10_000)]\ndef main():\n    for turn in range(100_000):\n        \
                if turn == 90_000:\n            random.Random(0).shuffle(DATA[7]), DATA[7].append(1)\nmain()\n";
    let first = on_program(text, &["why", "main.py", "DATA"]);
    assert!(first.stdout.contains("--rerun"), "{}", first.stdout);
    let second = on_program(text, &["why", "main.py", "DATA", "--rerun", "--json"]).json();
    assert_eq!(exact_lines(&second), [2, 6]);
}

#[test]
fn a_line_is_not_named_when_another_thread_may_have_written() {
    // The worker writes in the middle of a line and has no event until the main thread has looked.
    let text = "import threading, time\nS = []\ngo, done = threading.Lock(), threading.Lock()\ngo.acquire(), done.acquire()\n\
                def work():\n    go.acquire(), S.append(1), done.release(), time.sleep(0.3)\n\
                threading.Thread(target=work).start()\ndef main():\n    time.sleep(0.1)\n    go.release(), done.acquire()\n    \
                return\nmain()\n";
    let scratch = Scratch::new();
    scratch.file("main.py", text);
    for (python, recorder) in pythons().iter().flat_map(|python| RECORDERS.map(|recorder| (python, recorder))) {
        let answer = run(&scratch, python, recorder, &["why", "main.py", "S", "--json"]).json();
        assert_eq!(writes(&answer).last().unwrap()["new"], "1");
        assert!(exact_lines(&answer).iter().all(|line| [2, 6].contains(line)), "{python} {recorder}: {answer}");
    }
}

#[test]
fn a_program_that_raises_exits_or_dies_still_gives_its_answer() {
    for ending in ["raise ValueError", "raise SystemExit(3)", "raise KeyboardInterrupt", "__import__('os')._exit(4)"] {
        let text = format!("S = []\ndef main():\n    S.append(1)\n    {ending}\nmain()\n");
        let asked = on_program(&text, &["why", "main.py", "S", "--json"]);
        assert_eq!((asked.status, exact_lines(&asked.json())), (1, vec![1, 3]), "{ending}");
    }
}

#[test]
fn a_path_that_never_exists_is_an_error_with_the_nearest_names() {
    let asked = on_program("DEFAULTS = {}\n", &["why", "main.py", "DEFAULT"]);
    assert!(asked.status == 2 && asked.stderr.contains("DEFAULTS"), "{}", asked.stderr);
    let asked = on_program("print('ran')\n", &["why", "main.py", "a b"]);
    assert!(asked.status == 2 && !asked.stderr.contains("ran"), "{}", asked.stderr);
}

#[test]
fn the_lines_after_a_long_loop_are_recorded_again() {
    let text = "LOG = []\ndef main():\n    for turn in range(4_000_000):\n        last = turn\n    \
                grid = [[0]] * 2\n    grid[0].append(last)\n    LOG.append(1)\nmain()\n";
    let scratch = Scratch::new();
    scratch.file("main.py", text);
    for python in pythons() {
        let report = run(&scratch, &python, "native", &["export", "main.py", "--format", "report"]).json();
        let step = last_step(&report);
        let finding = &step["findings"][0];
        assert_eq!(
            (&finding["code"], &finding["stack"][0]["line"]),
            (&json!("repeated-element"), &json!(5)),
            "{python}"
        );
        assert_eq!(step["mutated"][0]["stacks"][0][0]["line"], 7, "{python}");
    }
}

#[test]
fn the_locals_of_an_ended_call_can_be_read_and_used() {
    let text = "def main():\n    orders = [{'id': 1}]\n    orders.append(2)\nmain()\n";
    assert_eq!(on_program(text, &["get", "main.py", "in_main.orders"]).ok(), "[{'id': 1}, 2]\n");
    assert_eq!(on_program(text, &["get", "main.py", "n", "-e", "n = len(in_main.orders)"]).ok(), "2\n");
    let report = on_program(text, &["export", "main.py", "--format", "report"]).json();
    assert_eq!(last_step(&report)["bound"], json!([]));
}

#[test]
fn a_step_says_what_it_freed() {
    let text = "log = open('log.txt', 'w')\nrows = [[1]]\nlog = rows = None\n";
    let snapshot = on_program(text, &["export", "main.py"]).json();
    assert_eq!(last_step(&snapshot)["freed"], json!(["log (TextIOWrapper)", "rows (list)", "rows[0] (list)"]));
}

#[test]
fn a_recorder_that_cannot_be_loaded_gives_way_to_its_twin_and_says_so() {
    let scratch = Scratch::new();
    scratch.file("main.py", "S = []\nS.append(1)\n");
    scratch.file("sitecustomize.py", "import _imp\ndef refuse(spec, load=_imp.create_dynamic):\n    \
        if 'refscope' in spec.name:\n        raise ImportError('refused')\n    return load(spec)\n_imp.create_dynamic = refuse\n");
    let mut why = command();
    why.current_dir(scratch.path("")).env("PYTHONPATH", scratch.path("")).env("REFSCOPE_PYTHON", &pythons()[0]);
    let asked = Run::of(why.args(["why", "main.py", "S", "--json"]));
    assert!(asked.stderr.contains("slower recorder") && asked.stderr.contains("refused"), "{}", asked.stderr);
    assert_eq!(exact_lines(&asked.json()), [1, 2]);
}

#[test]
fn watch_gives_the_writes_of_a_block() {
    let text = "import json, refscope\nconfig = {'tags': []}\ndef add(to):\n    to['tags'].append('x')\n\
                with refscope.watch(config=config) as seen:\n    add(config)\n    config['n'] = 1\nconfig['late'] = 1\n\
                print(json.dumps({'writes': seen.writes, 'text': str(seen)}))\n";
    let scratch = Scratch::new();
    for (python, recorder) in pythons().iter().flat_map(|python| RECORDERS.map(|recorder| (python, recorder))) {
        let mut program = assert_cmd::Command::new(python);
        program.arg(scratch.file("main.py", text)).current_dir(scratch.path("")).envs(private_dirs());
        program.env("PYTHONPATH", root().join("src/python")).env("PYTHONDONTWRITEBYTECODE", "1");
        let ran = Run::of(program.env("REFSCOPE_BINARY", BINARY).env("REFSCOPE_RECORDER", recorder));
        assert_eq!((exact_lines(&ran.json()), &ran.stderr[..]), (vec![4, 7], ""), "{python} {recorder}");
        assert!(ran.json()["text"].as_str().unwrap().starts_with("config['tags'] gained 'x'\n  main.py:4 in add"));
    }
}

#[test]
fn no_wrong_line_is_named_at_the_recursion_limit_or_under_a_debugger() {
    let deep = "S = []\ndef down():\n    try:\n        down()\n    except RecursionError:\n        S.append(6)\n\
                def main():\n    down()\n    S.append(9)\nmain()\n";
    let debugged = "import io, pdb\nS = []\ndef work():\n    S.append(4)\n    S.append(5)\n\
                    typed = io.StringIO('n\\n!S.append(0)\\nc\\n')\n\
                    pdb.Pdb(stdin=typed, stdout=io.StringIO(), nosigint=True, readrc=False).runcall(work)\n";
    let scratch = Scratch::new();
    for (python, text) in pythons().iter().flat_map(|python| [(python, deep), (python, debugged)]) {
        scratch.file("main.py", text);
        let answer = run(&scratch, python, "native", &["why", "main.py", "S", "--json"]).json();
        // Each line appends its own number.
        let line = |write: &Value| write["stack"][0]["line"].to_string();
        let is_wrong = |write: &&Value| write["exact"] == true && write["new"].as_str() != Some(&line(write));
        assert_eq!(writes(&answer)[1..].iter().find(is_wrong), None, "{python}");
        assert!(writes(&answer).len() >= 2, "{python}: {answer}");
    }
}

#[test]
fn what_a_part_went_through_before_the_path_reached_it_is_told() {
    let text = "TAGS = []\ndef main():\n    TAGS.append('a')\n    row = {}\n    row['name'] = 'N'\n    row['age'] = 1\n    \
                doc = {'tags': TAGS}\n    rows = [row]\nmain()\n";
    let earlier = |answer: &Value| -> Vec<Value> {
        let all = answer["earlier"].as_array().unwrap();
        all.iter().map(|write| json!([write["path"], write["stack"][0]["line"]])).collect()
    };
    let whole = on_program(text, &["why", "main.py", "in_main.doc", "--json"]).json();
    assert_eq!(earlier(&whole), [json!(["in_main.doc['tags'][0]", 3])]);
    assert!(whole["shared_parts"][0].to_string().contains("\"TAGS\""), "{whole}");
    let leaf = on_program(text, &["why", "main.py", "in_main.rows[0]['name']", "--json"]).json();
    assert_eq!(earlier(&leaf), [json!(["in_main.rows[0]['name']", 5])]);
}
