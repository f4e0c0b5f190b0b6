//! Steps taken with keys, and where they leave the cursor.

use super::*;
use crate::tui::app::Effect;

const PLAIN: &str = r#"{"rows": [[1], [2], [3]], "it's": "old", "last": 0}"#;

#[test]
fn edit_keys_become_statements() {
    for (keys, statement) in [
        ("Gk='new'<Enter>", r#"data["it's"] = 'new'"#),
        ("G=<Tab><BS>7<Enter>", "data['last'] = 7"),
        ("jjd", "del data['rows'][0]"),
        ("ja<Enter>", "b = data['rows']"),
        ("jpmine<Enter>", "mine = copy.copy(data['rows'])"),
        ("jP<Enter>", "b = copy.deepcopy(data['rows'])"),
        ("<Tab>jd", r#"del data["it's"]"#),
        (":x = da<Tab>['r<Tab><Enter>", "x = data['rows']"),
        (":x = 1<Enter>:y = 2<Enter>:<Up><Up><Enter>", "x = 1"),
    ] {
        assert!(open(json(PLAIN)).keys(keys).ran(statement).app.workspace().python_version().is_none());
    }
}

#[test]
fn the_cursor_keeps_its_place_across_steps_and_undo() {
    let mut headless = open(json(PLAIN));
    headless.keys("7j").is_at("data['rows'][2][0]").keys(":del data['rows'][0]<Enter>").is_at("data['rows'][1][0]");
    headless
        .keys(":del data['rows']<Enter>")
        .is_at(r#"data["it's"]"#)
        .keys("u")
        .is_at("data['rows'][1][0]")
        .keys("u")
        .is_at("data['rows'][2][0]");
    headless
        .keys("G2<C-r>")
        .is_at("data['last']")
        .keys(":del data<Enter>")
        .shows("No names yet")
        .keys("u")
        .is_at("data['last']");
}

#[test]
fn marks_show_old_values_on_rows_folded_ancestors_and_pins() {
    let mut headless = open(json(PLAIN));
    headless
        .keys("3jw=5<Enter>")
        .shows("5  was 1")
        .keys("C")
        .shows("changed inside")
        .shows("● data['rows'][0][0]  5  was 1");
    headless.keys("[").lacks("was 1").shows("step 0 of 1").keys("]").shows("was 1");
}

#[test]
fn built_in_methods_are_invoked_and_results_named() {
    let mut headless = open(json(PLAIN));
    headless.keys("j<Enter>pop<Enter>").shows("pop(index").keys("<Enter>").ran("data['rows'].pop()");
    headless
        .keys("_")
        .is_at("_")
        .keys("akept<Enter>")
        .ran("kept = _")
        .keys("gj&append<Enter>9<Enter>")
        .shows("changed 2 objects");
    headless.keys("&count(9)<Enter>").shows("[1, 1]").keys("<Enter>clear()<Enter>").ran("data['rows'].clear()");
}

#[test]
fn a_property_is_evaluated_only_on_enter_and_its_value_goes_stale() {
    let mut headless = open(json(SHOP));
    headless
        .keys("4j")
        .is_at("alice.total")
        .lacks("property →")
        .keys("<Enter>")
        .ran("alice.total")
        .shows("property → 2");
    headless.keys(":bob.add('fig')<Enter>").lacks("property →").keys("<Enter>").shows("property → 5");
}

#[test]
fn nothing_runs_until_the_user_agrees() {
    let mut headless = Headless::start(launch(json(SHOP), false), (100, 30)).unwrap();
    headless.keys(":alice.add('fig')<Enter><Enter>").shows("Run this file's code?").keys("n").shows("Nothing was run");
    assert!(headless.app.workspace().has_code_to_load() && headless.app.workspace().steps().is_empty());
    headless.keys(":bob.add('plum')<Enter>y").ran("bob.add('plum')").shows("step 1 of 1");
}

#[test]
fn blocks_are_typed_or_pasted_as_one_step() {
    let mut headless = open(json("[]"));
    headless
        .keys(":for n in (1, 2):<Enter><Tab>data.append(n)<Enter><Enter>")
        .ran("for n in (1, 2):\n    data.append(n)");
    headless.app.paste("    if data:\r\n        print('sum', sum(data))\r\n");
    headless.keys("<Enter>").shows("sum 3").shows("step 2 of 2");
}

#[test]
fn a_script_steps_asks_for_input_and_stops_at_its_error() {
    let mut headless = script("name = input('Who? ')\nfor n in (1, 2):\n    last = n\nhalf = 1 / 0\nnever = 1\n");
    headless
        .shows("▶ 1 name")
        .keys("s")
        .shows("Who?")
        .keys("Ada<Enter>")
        .shows("'Ada'")
        .keys("3t")
        .shows("▶ 3")
        .lacks("last  ");
    headless
        .keys("S")
        .shows("! 4 half = 1 / 0  → ZeroDivisionError")
        .shows("last  2")
        .keys("9b")
        .shows("▶ 1 name")
        .keys("s")
        .shows("'Ada'");
    assert!(headless.app.model.raised);
}

#[test]
fn members_say_where_names_come_from_and_list_on_request() {
    let text = "class Base:\n    size = 1\n    jobs = []\n    def __getitem__(self, n): return [7, 8][n]\n\
                class Box(Base): pass\nbox = Box()\nbox.size = 2\nimport string\n";
    let mut headless = script(text);
    headless
        .keys("Sfbox<Enter>")
        .is_at("box")
        .shows("from Base")
        .keys("MMZ")
        .shows("shadows Base.size")
        .shows("Class attributes of Base");
    headless
        .shows("no, needs __len__")
        .keys("<Enter>")
        .shows("[7, 8]")
        .keys("<Esc>fstring<Enter>")
        .lacks("ascii_letters")
        .keys("<Enter>")
        .shows("ascii_letters");
}

#[test]
fn undoing_past_a_generator_names_it() {
    script("numbers = (n for n in [1, 2])\nnext(numbers)\n")
        .keys("Su")
        .shows("cannot be put back: numbers (generator)");
}

#[test]
fn marking_compares_with_the_selection() {
    open(json(PLAIN)).keys("jp<Enter>mfb<Enter>").shows("[Compare]").shows("shallow copy");
    let mut cramped = script("a = [1]\nb = a\nc = 1\n");
    cramped.keys("ssmG").keys("k").lacks("Source").shows("[Compare]").shows("same object");
    cramped.keys("sG").shows("Move to another object").keys("<Esc>").shows("Source");
}

#[test]
fn quitting_asks_and_saving_never_overwrites_unasked() {
    let folder = tempfile::tempdir().unwrap();
    let [input, saved] = ["in.json", "out.json"].map(|name| folder.path().join(name));
    std::fs::write(&input, PLAIN).unwrap();
    let mut headless = open(InputSource::File(input.clone()));
    headless
        .keys("Gd")
        .keys(&format!("<C-s>{}<Enter>", input.display()))
        .shows("the file that you opened")
        .keys("nq")
        .shows("unsaved steps?");
    headless.keys(&format!("s{}/missing/out.json<Enter>", folder.path().display())).shows("Could not save");
    assert_eq!((headless.app.effects.len(), std::fs::read_to_string(&input).unwrap()), (0, PLAIN.to_owned()));
    assert_eq!(headless.keys(&format!("qs{}<Enter>", saved.display())).app.effects, [Effect::Quit(None)]);
    open(InputSource::File(saved)).lacks("'last'  0").keys("u").shows("'last'  0");
}

#[test]
fn a_watched_file_is_reloaded_in_place_with_its_changes_marked() {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, PLAIN).unwrap();
    let launch = Launch { watch: true, ..launch(InputSource::File(file.path().into()), false) };
    let mut headless = Headless::start(launch, (100, 30)).unwrap();
    headless.keys("jhG");
    for (content, expected) in [
        (r#"{"new": 1, "rows": [[1], [2], [4]], "last": 10}"#, "10  was 0"),
        ("{]", "Showing it as it was"),
        (r#"{"new":"#, "now cut short"),
    ] {
        std::fs::write(&file, content).unwrap();
        headless.settle().unwrap();
        headless.shows(expected).shows("changed inside").shows("+     'new'").is_at("data['last']");
    }
    std::fs::write(&file, r#"{"rows": [[1], [2], [4]], "last": 10}"#).unwrap();
    headless.settle().unwrap();
    headless.shows("removed ['new'] 1");
}

#[test]
fn a_watched_script_runs_again_as_far_as_it_had_come() {
    let file = tempfile::Builder::new().suffix(".py").tempfile().unwrap();
    std::fs::write(&file, "a = 1\nb = 2\nc = 3\n").unwrap();
    let launch = Launch { watch: true, ..launch(InputSource::named(file.path(), &[]).unwrap(), false) };
    let mut headless = Headless::start(launch, (100, 30)).unwrap();
    headless.keys("ss");
    for (content, expected) in [("def (", "SyntaxError"), ("a = 1\nb = 20\nc = 3\n", "b  20")] {
        std::fs::write(&file, content).unwrap();
        headless.settle().unwrap();
        headless.shows(expected).lacks("c  3");
    }
}

#[test]
fn what_a_program_printed_shows_while_it_waits_for_input() {
    script("if True:\n    print('y' * 3)\n    answer = input()\n").keys("s").shows("waits for input").shows("yyy");
    assert_eq!(script("input('z' * 3)\n").keys("s").text().matches("zzz").count(), 1);
}

#[test]
fn a_pause_at_a_return_says_so() {
    let mut headless = script("def clear(items):\n    items = []\nclear([1])\n");
    headless.keys("si").shows("paused in clear before line 2").keys("i").shows("returning from clear after line 2");
}

#[test]
fn quitting_lets_the_program_end_and_keeps_its_last_words() {
    let mut inspector = script("import atexit\nhandler = atexit.register(print, 'bye')\n");
    assert_eq!(inspector.keys("Sq").app.effects, [Effect::Quit(None)]);
    assert_eq!(inspector.app.close().unwrap().printed.stdout, "bye\n");
}
