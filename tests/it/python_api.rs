//! `refscope.dump` and `refscope.inspect`, called by a program of the user's.

use std::time::Duration;

use crate::cases::pythons;
use crate::pty::{Pty, program};
use crate::support::{BINARY, Run, Scratch, private_dirs, refscope, root};

fn run_program(python: &str, program: &str) -> Run {
    let mut command = assert_cmd::Command::new(python);
    command.arg(program).current_dir(std::path::Path::new(program).parent().unwrap()).timeout(Duration::from_secs(180));
    Run::of(command.envs(private_dirs()).env("PYTHONPATH", root().join("src/python")).env("REFSCOPE_BINARY", BINARY))
}

fn last_step(python: &str, file: &str, statement: &str) -> serde_json::Value {
    let run = refscope(&["export", file, "--trust", "--format", "report", "--python", python, "-e", statement]);
    run.json()["steps"][0].clone()
}

const SHOP: &str = r#"
import dataclasses, math, refscope
from collections import namedtuple
import stock
RATE = 2
Size = namedtuple("Size", "width")
print("started")
def price(count):
    return math.floor(count * RATE)
@dataclasses.dataclass
class Cart:
    items: list
    def add(self, item):
        self.items.append(item)
        return price(len(self.items)), isinstance(self, Cart)
LIMIT = price(2)
class Bin:
    room = LIMIT
    def twin(self):
        return Bin()
def main():
    class Local:
        def greet(self):
            return word
    word, shared = "hello", ["pear"]
    stock.Shelf.count = 7
    carts = [Cart(shared), Cart(shared)]
    refscope.dump(carts, "shop.json", local=Local(), shelf=stock.Shelf(), size=Size(1), twice=stock.times(2), lazy=iter(shared), bin=Bin())
if __name__ == "__main__":
    main()
"#;
const STOCK: &str = "class Shelf:\n    count = 0\n    def take(self):\n        return self.count - 1\n\
                     def times(k):\n    return lambda n: n * k\n";

#[test]
fn a_dump_keeps_sharing_and_its_methods_work_when_reopened() {
    for python in pythons() {
        let scratch = Scratch::new();
        let module = scratch.file("stock.py", STOCK);
        assert_eq!(run_program(&python, &scratch.file("shop.py", SHOP)).ok(), "started\n");
        let dump = scratch.path("shop.json");
        assert_eq!(refscope(&["refs", &dump, "data[0].items"]).ok(), "data[0].items\ndata[1].items\n");
        let step =
            last_step(&python, &dump, "data[0].add('fig'), local.greet(), shelf.take(), size._asdict(), twice(4)");
        assert_eq!(step["result"], "((4, True), 'hello', 6, {'width': 1}, 8)", "{python}: {step}");
        assert_eq!(step["mutated"][0]["paths"], serde_json::json!(["data[0].items", "data[1].items"]));
        assert_eq!((&step["stdout"], &step["bound"]), (&"".into(), &serde_json::json!([])));
        assert_eq!(last_step(&python, &dump, "repr(lazy)")["result"], "'<stand-in for <list_iterator object>>'");
        assert_eq!(last_step(&python, &dump, "bin.twin().room")["result"], "4");

        std::fs::remove_file(module).unwrap();
        assert_eq!(last_step(&python, &dump, "shelf.count")["result"], "7");
        let message = &last_step(&python, &dump, "shelf.take()")["error"]["message"];
        assert_eq!(message, "Shelf.take could not be rebuilt, and its stand-in cannot be called");
    }
}

#[test]
fn dumping_runs_no_code_and_keeps_nothing_alive() {
    let hostile = std::fs::read_to_string(root().join("tests/python/hostile.py")).unwrap();
    let ending = "import gc, refscope, signal, weakref\nsignal.signal(2, signal.default_int_handler)\n\
                  refscope.dump(holder, 'out.json', keyed=keyed, take=take)\n\
                  key = Key(); alive = weakref.ref(key); refscope.dump(key, 'out.json'); del key\n\
                  print(touched, alive(), gc.isenabled(), signal.getsignal(2) is signal.default_int_handler)\n";
    for python in pythons() {
        let printed = run_program(&python, &Scratch::new().file("hostile.py", hostile.clone() + ending)).ok();
        assert_eq!(printed, "[] None True True\n", "{python}");
    }
}

#[test]
fn reopening_a_dump_does_not_delete_the_programs_temporary_file() {
    let text = "import os, refscope, subprocess, sys, tempfile\nfile = tempfile.NamedTemporaryFile()\nrefscope.dump(file, 'x.json')\n\
                command = [os.environ['REFSCOPE_BINARY'], 'get', 'x.json', 'same', '--trust', '--python', sys.executable]\n\
                subprocess.run([*command, '-e', 'same = data.name == %r' % file.name])\nprint(os.path.exists(file.name))\n";
    for python in pythons() {
        assert_eq!(run_program(&python, &Scratch::new().file("p.py", text)).ok(), "True\nTrue\n", "{python}");
    }
}

#[test]
fn a_dump_that_cannot_be_written_raises() {
    let run =
        run_program(&pythons()[0], &Scratch::new().file("p.py", "import refscope\nrefscope.dump(1, 'no/such/x.json')"));
    assert!(run.status == 1 && run.stderr.lines().last().unwrap().contains("no/such/x.json"), "{}", run.stderr);
}

/// Runs `text` in a terminal, and waits for the inspector to show `first_sight`.
fn inspecting(python: &str, scratch: &Scratch, text: &str, first_sight: &str) -> Pty {
    let mut command = program(python, &[&scratch.file("live.py", text)]);
    command.env("PYTHONPATH", root().join("src/python"));
    command.env("REFSCOPE_BINARY", BINARY);
    command.env("PYTHONBREAKPOINT", "refscope.inspect");
    let mut pty = Pty::spawn(command);
    pty.wait_for(first_sight);
    pty
}

#[test]
fn edits_in_the_inspector_are_in_effect_when_it_returns() {
    let text = "import refscope\nFRUIT = 'fig'\nclass Cart:\n    def add(self, item):\n        print('adding', item)\n        \
                self.items.append(item)\ncart = Cart()\ncart.items = stock = ['pear']\nrefscope.inspect(cart)\nprint('after', stock)\n";
    for python in pythons() {
        let scratch = Scratch::new();
        let mut pty = inspecting(&python, &scratch, text, "pear");
        pty.send(":data.add(FRUIT)\r").wait_for("adding fig");
        pty.send(":data.add('undone')\r").wait_for("adding undone");
        pty.send("uq").wait_for("after ['pear', 'fig']");
        assert_eq!(pty.finish(), 0);
        assert!(pty.is_restored() && !pty.text().contains("adding"), "{}", pty.text());
    }
}

#[test]
fn a_breakpoint_shows_and_rebinds_the_callers_variables() {
    let text = "LIMIT = 1\ndef work(queue):\n    retries = 3\n    breakpoint()\n    print('after', queue, retries, LIMIT)\nwork(['job'])\n";
    for python in pythons() {
        let scratch = Scratch::new();
        let mut pty = inspecting(&python, &scratch, text, "retries");
        assert!(!pty.text().contains("LIMIT"), "{}", pty.text());
        pty.send(":retries += LIMIT; LIMIT = 9; queue.clear(); print('it is', 'done')\r").wait_for("it is done");
        pty.send("q").wait_for("after [] 4 9");
        assert_eq!(pty.finish(), 0);
    }
}

#[test]
fn a_dump_reopens_quietly_in_a_python_that_lacks_refscope() {
    let scratch = Scratch::new();
    let program = "import refscope, math\ndef half(n):\n    return math.floor(n / 2)\nrefscope.dump(half, 'half.json', lazy=iter([]))\n";
    run_program("python3", &scratch.file("half.py", program)).ok();
    let dump = scratch.path("half.json");
    let run = refscope(&["get", &dump, "n", "--trust", "-e", "n = data(5)"]);
    assert_eq!((run.stdout.as_str(), run.stderr.as_str()), ("2\n", ""));
    assert!(refscope(&["get", &dump, "data", "--trust", "-e", "next(lazy)"]).stderr.contains("could not be rebuilt"));
}

const PLANS: &str = r#"
import dataclasses, refscope
LIMIT = int("3")
@dataclasses.dataclass
class Plan:
    seats: int = LIMIT
@dataclasses.dataclass
class Upgrade(Plan):
    extra: int = LIMIT + 1
def upgrade():
    return Upgrade()
refscope.dump(Plan(), "plan.json", LIMIT=LIMIT)
"#;

#[test]
fn a_dump_reopens_cleanly_when_given_the_global_that_a_default_uses() {
    for python in pythons() {
        let scratch = Scratch::new();
        run_program(&python, &scratch.file("plans.py", PLANS)).ok();
        let statement = "made = str((type(data)(), upgrade()))";
        let run =
            refscope(&["get", &scratch.path("plan.json"), "made", "--trust", "--python", &python, "-e", statement]);
        assert_eq!(run.stderr, "", "{python}");
        assert_eq!(run.ok(), "'(Plan(seats=3), Upgrade(seats=3, extra=4))'\n");
    }
}
