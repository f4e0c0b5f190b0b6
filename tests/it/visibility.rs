//! What is visible beyond the top-level names: the user's modules, and the state that a library holds.

use crate::cases::pythons;
use crate::support::{Run, Scratch, command};

const SHOP: &str = "import logging
log = logging.getLogger('shop')
log.addHandler(logging.StreamHandler())
REGISTRY = {}
COUNT = 0

def register(name):
    global COUNT
    COUNT += 1
    log.warning('registered %s', name)
    return REGISTRY.setdefault(name, [])
";

const LIBRARY: &str = "import functools
SETTINGS = {'hosts': []}

def counted(function):
    calls = []
    @functools.wraps(function)
    def wrapper(self):
        calls.append(1)
        return function(self)
    return wrapper

class Base:
    children = []
    limit = 3

    def add(self, item, seen=[]):
        seen.append(item)
        return seen

    def plain(self, width=70):
        return width

    @counted
    def poke(self):
        return 1

    @staticmethod
    @functools.lru_cache(maxsize=8)
    def options(name, deep=False):
        return {'name': name}

class Node(Base):
    pass
";

const USES_LIBRARY: &str = "from kit.parts import Node
head, tail = Node(), Node()
head.children.append('x')
seen = head.add('y')
head.poke()
options = head.options('a', deep=True)
del Node
";

/// A folder with `main.py`, a module of its own, and an installed package `kit`.
struct Project(Scratch);

impl Project {
    fn new(main: &str) -> Project {
        let scratch = Scratch::new();
        std::fs::create_dir_all(scratch.path("site-packages/kit")).unwrap();
        scratch.file("site-packages/kit/__init__.py", "");
        scratch.file("site-packages/kit/parts.py", LIBRARY);
        scratch.file("shop.py", SHOP);
        scratch.file("main.py", main);
        Project(scratch)
    }

    fn run(&self, arguments: &[&str]) -> Run {
        Run::of(command().current_dir(self.0.path("")).env("PYTHONPATH", self.0.path("site-packages")).args(arguments))
    }

    fn lines(&self, arguments: &[&str]) -> Vec<String> {
        self.run(arguments).ok().lines().map(str::to_owned).collect()
    }

    /// The first path of each object that each step changed.
    fn changed(&self, arguments: &[&str]) -> Vec<Vec<String>> {
        let report = self.run(&[&["export", "--format", "report"], arguments].concat()).json();
        let first_path = |entry: &serde_json::Value| entry["paths"][0].as_str().unwrap().to_owned();
        let steps = report["steps"].as_array().unwrap().iter();
        steps.map(|step| step["mutated"].as_array().unwrap().iter().map(first_path).collect()).collect()
    }
}

#[test]
fn a_module_of_the_users_is_tracked_although_no_name_is_bound_to_it() {
    let project = Project::new("from shop import register\nfigs = register('fig')\n");
    let changed = project.changed(&["main.py", "-e", "shop.REGISTRY['fig'].append(1)"]);
    assert_eq!(changed[0], [""; 0]);
    assert!(changed[1].starts_with(&["shop".to_owned()]) && changed[1].contains(&"shop.REGISTRY".to_owned()));
    assert_eq!(changed[2], ["figs"]);
    assert_eq!(project.lines(&["refs", "main.py", "figs"]), ["figs", "shop.REGISTRY['fig']"]);

    let report = project.run(&["export", "main.py", "--format", "report"]).json();
    assert_eq!(report["steps"][0]["bound"], serde_json::json!(["register"]));
    assert!(!project.run(&["export", "main.py", "--format", "text"]).ok().contains("REGISTRY"));
}

#[test]
fn a_reopened_snapshot_has_the_state_of_the_users_modules_and_they_still_work() {
    for python in pythons() {
        let project = Project::new("from shop import register\nfigs = register('fig')\n");
        project.run(&["export", "main.py", "-o", "saved.json", "--python", &python]).ok();
        assert_eq!(project.lines(&["get", "saved.json", "shop.COUNT"]), ["1"]);
        let statement = "same = register('fig') is figs, 'shop' in globals()";
        let run =
            project.run(&["get", "saved.json", "same", "shop.COUNT", "--trust", "-e", statement, "--python", &python]);
        assert_eq!(run.stderr.trim(), "registered fig");
        assert_eq!(run.ok(), "(True, False)\n2\n");
    }
}

#[test]
fn a_librarys_class_attributes_defaults_closures_and_caches_are_tracked() {
    for python in pythons() {
        let changed = Project::new(USES_LIBRARY).changed(&["main.py", "--python", &python]);
        let expected =
            ["Node.children", "seen", "Node.__mro__[1].poke.__closure__[0].cell_contents", "Node.__mro__[1].options"];
        assert_eq!(changed[2..6].concat(), expected, "{python}");
    }
}

#[test]
fn a_class_that_no_name_reaches_is_spelled_from_its_module() {
    let project = Project::new(USES_LIBRARY);
    let refs = |path| project.lines(&["refs", "main.py", path]);
    assert_eq!(refs("head.children"), ["kit.parts.Base.children", "head.children", "tail.children"]);
    assert_eq!(project.lines(&["refs", "main.py", "tail.children", "--holders"]), ["kit.parts.Base.children"]);
    assert_eq!(refs("options")[0], "kit.parts.Base.options('a', deep=True)");
    assert_eq!(refs("kit.parts.Base.add.__defaults__[0]")[..2], ["seen", "kit.parts.Base.add.__defaults__[0]"]);

    project.run(&["export", "main.py", "-o", "saved.json"]).ok();
    assert_eq!(project.lines(&["get", "saved.json", "kit.parts.Base.children"]), ["['x']"]);
    let statement = "again = tail.children[:], tail.add('z') is seen, seen[:]";
    assert_eq!(
        project.lines(&["get", "saved.json", "again", "--trust", "-e", statement]),
        ["(['x'], True, ['y', 'z'])"]
    );
}

#[test]
fn a_path_passes_through_any_module_class_or_function_of_a_library() {
    let paths = [
        ("kit.parts.SETTINGS['hosts']", "[]"),
        ("kit.parts.Base.plain.__defaults__[0]", "70"),
        ("head.plain.__defaults__", "(70,)"),
        ("kit.parts.Base.poke.calls", "[1]"),
        ("kit.parts.Node.options('a', deep=True)['name']", "'a'"),
        ("tail.limit", "3"),
        ("os.path.sep", "'/'"),
    ];
    let project = Project::new(USES_LIBRARY);
    let arguments: Vec<&str> = ["get", "main.py"].into_iter().chain(paths.map(|(path, _)| path)).collect();
    assert_eq!(project.lines(&arguments), paths.map(|(_, value)| value));
    let missing = project.run(&["get", "main.py", "head.options('b')"]);
    assert!(missing.stderr.contains("has no cached result for these arguments"), "{}", missing.stderr);
}

#[test]
fn two_instances_share_the_data_of_a_librarys_class() {
    let run = Project::new(USES_LIBRARY).run(&["shared", "--check", "main.py", "head", "tail"]);
    assert_eq!(run.status, 1);
    assert_eq!(run.stdout.lines().skip(1).collect::<Vec<_>>(), ["  head.children", "  tail.children"]);
}

#[test]
fn what_a_library_shares_within_itself_is_not_reported() {
    let main = "import kit.parts\nkit.parts.Base.children += [[]] * 2\nfrom kit.parts import Base\n";
    assert_eq!(Project::new(main).run(&["shared", "--check", "main.py"]).ok(), "");
}

#[test]
fn closures_that_share_a_variable_fail_the_check() {
    let main = "def pair():\n    log = []\n    return [lambda: log], [lambda: log]\nleft, right = pair()\n";
    let run = Project::new(main).run(&["shared", "--check", "main.py", "left", "right"]);
    assert!(run.status == 1 && run.stdout.starts_with("cell log #"), "{}", run.stdout);
}

#[test]
fn a_passed_check_names_what_it_could_not_look_into() {
    let main = "rows = [1]\nleft, right = {'rows': iter(rows)}, {'rows': rows}\n";
    let project = Project::new(main);
    let run = project.run(&["shared", "--check", "main.py", "left", "right"]);
    assert_eq!(run.stderr, "refscope: not checked: what left['rows'] (list_iterator) holds\n");
    let listing = project.run(&["shared", "--json", "main.py", "left", "right"]).json();
    assert_eq!(listing["unchecked"], serde_json::json!(["left['rows']"]));
}
