//! Explanations of exceptions. Each case of `tests/errors` runs at the top level, inside a function and in an imported
//! module, under each Python that `$REFSCOPE_TEST_PYTHONS` lists.
//!
//! A case begins at `# case:` and raises once. Its notes follow `#>` on the line that fails: the code or `quiet`, then
//! `at PATH` for the first path, `says TEXT` and `omits TEXT` for the message.

use serde_json::Value;

use crate::cases::pythons;
use crate::findings::{codes, steps};
use crate::support::{Scratch, refscope, root};

struct Case {
    title: String,
    source: String,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Placement {
    TopLevel,
    Function,
    Module,
}

fn cases(code: &str) -> Vec<Case> {
    let text = std::fs::read_to_string(root().join(format!("tests/errors/{code}.py"))).unwrap();
    let parts = text.split("# case: ").filter_map(|case| case.split_once('\n'));
    parts.map(|(title, source)| Case { title: title.to_owned(), source: source.to_owned() }).collect()
}

/// Writes a program that runs all the cases in turn, and returns its path.
fn program(scratch: &Scratch, cases: &[Case], placement: Placement) -> String {
    let mut script = String::new();
    for (number, Case { source, .. }) in cases.iter().enumerate() {
        match placement {
            Placement::TopLevel => script += source,
            Placement::Function => script += &format!("def main():\n{}main()\n", indented(source)),
            Placement::Module => {
                scratch.file(&format!("case{number}.py"), format!("def main():\n{}", indented(source)));
                script += &format!("import case{number}\ncase{number}.main()\n");
            }
        }
    }
    scratch.file("main.py", script)
}

fn indented(source: &str) -> String {
    source.lines().map(|line| format!("    {line}\n")).collect()
}

/// The notes of the case that the step does not bear out.
fn unmet_notes<'c>(case: &'c Case, step: &Value, placement: Placement) -> Vec<&'c str> {
    let noted_line = case.source.lines().find(|line| line.contains("#>")).unwrap();
    let finding = &step["findings"][0];
    let message = finding["message"].as_str().unwrap_or_default();
    let is_met = |note: &str| match note.split_once(' ') {
        Some(("says", text)) => message.contains(text),
        Some(("omits", text)) => !message.contains(text),
        Some(("at", path)) if placement == Placement::TopLevel => finding["paths"][0] == path,
        Some(("at", _)) => true,
        None if note == "quiet" => codes(step).is_empty(),
        None => {
            let mut stack = finding["stack"].as_array().into_iter().flatten();
            finding["code"] == note && stack.any(|frame| frame["source"] == noted_line.trim())
        }
        Some(_) => panic!("unknown note {note}"),
    };
    let mut unmet: Vec<&str> = noted_line.split_once("#>").unwrap().1.split(';').map(str::trim).collect();
    unmet.retain(|note| !is_met(note));
    if step["stdout"] != "" {
        unmet.push("prints nothing");
    }
    unmet
}

fn check(code: &str) {
    let cases = cases(code);
    let mut faults = Vec::new();
    for python in pythons() {
        for placement in [Placement::TopLevel, Placement::Function, Placement::Module] {
            let scratch = Scratch::new();
            let mut raised = steps(&program(&scratch, &cases, placement), &["--python", &python]);
            raised.retain(|step| !step["error"].is_null());
            assert_eq!(raised.len(), cases.len(), "{python}, {placement:?}");
            for (case, step) in cases.iter().zip(&raised) {
                let unmet = unmet_notes(case, step, placement);
                if !unmet.is_empty() {
                    faults.push(format!("{python}, {placement:?}, {}: {unmet:?}\n  {}", case.title, step["findings"]));
                }
            }
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn missing_protocol() {
    check("missing-protocol");
}

#[test]
fn wrong_call() {
    check("wrong-call");
}

#[test]
fn missing_attribute() {
    check("missing-attribute");
}

#[test]
fn a_caught_exception_is_quiet() {
    let scratch = Scratch::new();
    let script = scratch.file("main.py", "try:\n    len(3)\nexcept TypeError:\n    pass\n");
    assert!(codes(&steps(&script, &[])[0]).is_empty());
}

#[test]
fn a_typed_statement_is_explained() {
    let scratch = Scratch::new();
    let file = scratch.file("data.json", r#"{"users": [{"name": "ada"}]}"#);
    let steps = steps(&file, &["-e", "print(data['users'][0].name)"]);
    assert_eq!(codes(&steps[0]), ["missing-attribute"]);
    assert_eq!(steps[0]["findings"][0]["paths"][0], "data['users'][0]");
}

#[test]
fn explaining_runs_nothing_a_second_time() {
    let scratch = Scratch::new();
    let script = "class Cart:\n    @property\n    def items(self):\n        print('read')\n        return []\n\
                  def cart():\n    print('made')\n    return Cart()\nmine = cart()\nmine.items()\nlen(cart())\n";
    let steps = steps(&scratch.file("main.py", script), &[]);
    assert_eq!([codes(&steps[3]), codes(&steps[4])], [["wrong-call"], ["missing-protocol"]]);
    assert_eq!([&steps[3]["stdout"], &steps[4]["stdout"]], ["read\n", "made\n"]);
}

#[test]
fn a_class_has_the_protocols_of_its_instances_apart_from_its_own() {
    let scratch = Scratch::new();
    let script = scratch.file("main.py", "class Deck:\n    def __iter__(self):\n        pass\n");
    let screen = refscope(&["screen", &script, "--keys", "S", "--size", "120x100"]).ok();
    let (of_instances, of_class) = screen.split_once("Protocols of the class itself").expect(&screen);
    assert!(of_instances.contains("yes, by __iter__"), "{screen}");
    assert!(of_class.contains("metaclass, type") && of_class.contains("no, needs __iter__"), "{screen}");
}
