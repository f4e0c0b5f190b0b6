//! Finding, following, copying and reading, none of which needs Python.

use super::*;
use crate::tui::app::Effect;
use crate::tui::keys::parse_keys;

const API: &str = r##"{"paths": {"get": {"$ref": "#/defs/user"}, "put": {"$ref": "#/defs/user"}},
    "defs": {"user": {"name": "Zo\u00eb", "tags": ["new", null]}, "a/b c": {"name": "x", "size": 1.10}}, "name": "top"}"##;

#[test]
fn finding_leads_to_the_expected_row() {
    for (keys, path) in [
        ("/name<Enter>", "data['defs']['user']['name']"),
        ("/name<Enter>n", "data['defs']['a/b c']['name']"),
        ("/name<Enter>N", "data['name']"),
        ("/name<Enter>3n", "data['defs']['user']['name']"),
        ("C/^zoë$<Enter>", "data['defs']['user']['name']"),
        ("/Name<Enter>", "data"),
        ("/null<Enter>", "data['defs']['user']['tags'][1]"),
        (r"/1\.10<Enter>g/<Enter>", "data['defs']['a/b c']['size']"),
        ("/new<Enter><C-o>", "data"),
        ("G*", "data['defs']['user']['name']"),
        ("G#", "data['defs']['a/b c']['name']"),
        ("jjx", "data['paths']['put']"),
        ("jjX", "data['defs']['user']"),
        ("fusrtag<Enter>", "data['defs']['user']['tags']"),
        ("fdata['paths'][\"put\"]['tags'][-1]<Enter>", "data['paths']['put']['tags'][1]"),
        ("jjRRj<Enter>", "data['paths']['put']"),
        ("jjRRj<Enter><C-o>", "data['paths']['get']"),
        ("%<Enter>", "data['paths']['get']"),
        ("j>/top<Enter>", "data['name']"),
        ("<C-p>bottom<Enter>", "data['name']"),
    ] {
        assert_eq!(open(json(API)).keys(keys).app.selection_text(), path, "{keys}");
    }
}

#[test]
fn a_search_says_how_it_went() {
    open(json(API))
        .keys("/name<Enter>")
        .shows("match 1 of 3")
        .keys("/nope<Enter>")
        .shows("No match")
        .keys("/(<Enter>")
        .shows("unclosed group");
}

#[test]
fn copying_gives_each_spelling() {
    for (keys, copied) in [
        ("yy", "1.10"),
        ("kyy", "x"),
        ("Hyv", "{'name': 'x', 'size': 1.1}"),
        ("Hyk", "a/b c"),
        ("yp", "data['defs']['a/b c']['size']"),
        ("y/", "/defs/a~1b c/size"),
        ("yq", r#".defs["a/b c"].size"#),
        ("gyq", "."),
    ] {
        assert_eq!(open(json(API)).keys("Gk").keys(keys).app.effects, [Effect::Copy(copied.into())], "{keys}");
    }
}

#[test]
fn the_preview_of_an_edit_lists_every_path_that_would_see_it() {
    open(json(API)).keys("/Zo<Enter>W").shows("seen through 3 paths").shows("data['paths']['put']['name']");
}

#[test]
fn a_long_string_scrolls_and_can_be_read_to_its_end() {
    let text = format!("[\"{}{}the end\"]", "abcdefghij".repeat(10), "word ".repeat(5000));
    open(json(&text))
        .keys("jZ")
        .lacks("word")
        .keys("5.")
        .shows("word")
        .lacks("abc")
        .keys("v")
        .lacks("the end")
        .keys("G")
        .shows("the end");
}

#[test]
fn wide_characters_keep_the_columns_straight() {
    let text = open(json(r#"{"日本語": "😀😀", "e\u0301": "👩‍👩‍👧", "plain": "ｱｲｳ"}"#)).text();
    assert!(
        text.lines().filter(|line| line.starts_with('│')).all(|line| crate::tui::text::width(line) == 100),
        "{text}"
    );
}

#[test]
fn duplicate_keys_and_a_cut_are_marked() {
    let mut headless = open(json(r#"{"a": 1, "a": 2, "b": [3, 4"#));
    headless
        .shows("CUT SHORT")
        .shows("1  duplicate key, overridden")
        .shows("2  duplicate key")
        .keys("Gd")
        .shows("no path leads");
}

#[test]
fn another_dialect_reads_the_file_again() {
    let mut headless = open(json(API));
    headless
        .shows("dialect pointer")
        .lacks("'$ref'")
        .keys("G~plain<Enter>")
        .shows("dialect plain")
        .shows("'$ref'")
        .is_at("data['name']");
    headless.keys("d~pointer<Enter>").shows("drops the steps").keys("n").shows("dialect plain");
}

#[test]
fn the_mouse_selects_folds_and_switches_tabs() {
    let mut headless = open(json(API));
    for (at, expected) in [
        ((20, 4), "data['paths']['get']"),
        ((5, 3), "data['paths']"),
        ((20, 4), "data['defs']"),
        ((70, 1), "data['defs']"),
    ] {
        headless.app.click(at.into());
        headless.settle().unwrap();
        headless.is_at(expected);
    }
    headless.shows("[References]");
}

#[test]
fn keys_typed_before_the_file_is_open_wait_for_it() {
    let mut app = launch(json(API), false).start(Arc::new(|| {}), false).unwrap();
    app.prepare(ratatui::layout::Rect::new(0, 0, 80, 24));
    for key in parse_keys("/q|tags<Enter>j") {
        app.press(key);
    }
    while !app.is_settled() || !app.keyboard.held.is_empty() {
        app.update();
    }
    assert_eq!((app.selection_text(), app.effects), ("data['defs']['user']['tags'][0]".to_owned(), Vec::new()));
}
