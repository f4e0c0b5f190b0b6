//! What matters stays in sight and within reach at 80x24.

use super::*;

fn small(source: InputSource) -> Headless {
    Headless::start(launch(source, true), (80, 24)).unwrap()
}

fn small_script(text: &str) -> Headless {
    small(InputSource::script("test", text))
}

#[test]
fn a_note_cuts_neither_the_badge_nor_leaves_a_stub() {
    small(json(SHOP)).keys(":alice.add('fig')<Enter>").shows("items  list #2 ×2  added 'fig'");
    let text = "a = {'config': {'headers': {}}}\nb = {'config': dict(a['config'])}\na['config']['headers']['k'] = 1\n";
    small_script(text).keys("sssE").lacks("×…");
    small_script(text).keys("sssEGkh").shows("×2  added").lacks("×…");
}

#[test]
fn an_exception_shows_the_locals_and_the_place_that_raised() {
    let text = "a = list(range(9))\ndef inner(items, k):\n    total = sum(items)\n    return total / k\n\
                def outer(n):\n    return inner([n], 0)\nouter(3)\n";
    small_script(text).keys("S").is_at("in_inner").shows("total  3").shows("line 4, in inner");
}

#[test]
fn the_selection_goes_to_what_is_explained_until_the_user_chooses() {
    let text = "import copy\nn = 1\na = {'xs': []}\nb = copy.copy(a)\nprint(n)\n";
    small_script(text).keys("ss").is_at("n").keys("S").is_at("b['xs']").keys("R").shows("one object, 2 paths");
    small_script(text).keys("ssgS").is_at("copy");
    small_script("n = 1\na = []\nb = a\nb.append(1)\nc = [2]\n").keys("S").is_at("a");
}

#[test]
fn the_graph_stays_while_a_script_steps() {
    let mut inspector = small_script("a = []\nb = a\n");
    inspector.keys("sBs").shows("[Graph]").shows("Esc source").keys("<Esc>").shows("Source");
}

#[test]
fn holders_come_before_many_paths() {
    let text = r##"{"a": {"x": []}, "b": {"$ref": "#/a"}, "c": [{"$ref": "#/a"}, {"$ref": "#/a"}, {"$ref": "#/a"}]}"##;
    let screen = small(json(text)).keys("jjR").text();
    assert!(screen.find("Held by 1 slot").unwrap() < screen.find("Paths").unwrap(), "{screen}");
}

#[test]
fn a_member_found_by_search_is_used_on_the_instance() {
    small(json(SHOP)).keys("/total<Enter><Enter>").ran("alice.total");
    small(json(SHOP)).keys("/^add<Enter><Enter>'fig'<Enter>").ran("alice.add('fig')");
}

#[test]
fn j_and_k_move_in_a_list_unless_they_begin_an_entry() {
    small(json(SHOP)).keys("<Enter>kjjk<Enter><Enter>").ran("alice.empty()");
    small(json("{}")).keys("<Enter>keys()<Enter>").ran("data.keys()");
}

#[test]
fn an_empty_instance_and_a_class_have_no_false_contents() {
    let text = "import collections.abc as abc\nclass M(abc.Mapping): pass\nclass E: pass\ne = E()\n";
    small_script(text).keys("SZ").lacks("items)").lacks("  ()");
}

#[test]
fn ascii_mode_spells_other_characters_in_every_pane() {
    let text = "rows = [{'名': 'é'}]\nsame = rows[0]\nprint('é')\n";
    for keys in ["S", "SgjM", "SgjR", "SgjB", "SgT", "SgjmG", "Sgv", "Sf", "S!", "S:'é", "S?", "S<C-p>", "S%"] {
        let launch = Launch { ascii: true, ..launch(InputSource::script("test", text), true) };
        let screen = Headless::start(launch, (160, 40)).unwrap().keys(keys).text();
        assert!(screen.is_ascii() && !screen.contains("'?") && screen.contains("'\\xe9'"), "{keys}\n{screen}");
        assert!(!screen.contains("\\u2"), "a mark of our own is spelled out after {keys}\n{screen}");
    }
}

#[test]
fn the_screen_after_a_run_does_not_depend_on_its_pace() {
    let screen = |pause: &str| {
        let sleep = format!("time.sleep({pause})");
        let text = format!(
            "import time\na = list(range(30))\n{sleep}\nb = list(range(30))\n{sleep}\nb[0] = a[29] = 5\nn = 1\ndel n\n"
        );
        small_script(&text).keys("8s").text().replace(pause, "")
    };
    assert_eq!(screen("0.00"), screen("0.15"));
}

#[test]
fn crowded_tabs_are_abbreviated() {
    Headless::start(launch(json(SHOP), false), (76, 24)).unwrap().shows("[Members] Refs  Graph  Table");
}

#[test]
fn an_array_leaves_its_base_folded() {
    let array = |values| format!(r#""$kind": "array", "$items": {values}"#);
    let base = array(r#"[["0", 70], ["1", 71]]"#);
    let view = array(r#"[["0", 71]]"#);
    let text = format!(r#"{{"refscope": 1, "names": {{"v": {{{view}, "base": {{{base}}}}}}}}}"#);
    small(json(&text)).shows("▸ base").keys("jj").is_at("v[0]");
}
