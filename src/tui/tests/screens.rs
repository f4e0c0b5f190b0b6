//! Whole screens, and that no key at any size breaks one.

use insta::assert_snapshot;
use proptest::prelude::*;

use super::*;
use crate::graph::testing::seeded;
use crate::tui::keys::Action;

/// Without the header, which names the version of Python.
fn screen(launch: Launch, size: (u16, u16), keys: &str) -> String {
    Headless::start(launch, size).unwrap().keys(keys).text().split_once('\n').unwrap().1.to_owned()
}

#[test]
fn a_change_is_marked_wherever_it_is_seen() {
    assert_snapshot!(screen(launch(json(SHOP), true), (100, 24), "<Enter>add<Enter>'fig'<Enter>jjR"));
}

#[test]
fn members_are_kept_apart() {
    assert_snapshot!(screen(launch(json(SHOP), true), (80, 30), "<Tab>jjj"));
}

#[test]
fn consent_shows_the_code() {
    assert_snapshot!(screen(launch(json(SHOP), false), (80, 30), ":alice.add('fig')<Enter>"));
}

#[test]
fn a_script_paused_in_a_call() {
    let text = "def grow(items):\n    items.append(2)\n    items = []\n\n\nmine = [1]\ngrow(mine)\n";
    assert_snapshot!(screen(launch(InputSource::script("grow", text), false), (80, 24), "ssii"));
}

#[test]
fn a_narrow_ascii_screen() {
    let launch = Launch {
        ascii: true,
        ..launch(json(r##"{"名": ["é", {"$ref": "#"}], "long": "abcdefghijklmnopqrstuvwxyz0123456789"}"##), false)
    };
    assert_snapshot!(screen(launch, (44, 10), "j"));
}

#[test]
fn the_gallery_opens_what_is_searched_for() {
    let mut gallery = Headless::start(Launch { source: None, ..launch(json("1"), false) }, (100, 30)).unwrap();
    gallery
        .shows("alias-or-rebind")
        .keys("shareddef")
        .lacks("alias-or-rebind")
        .keys("<Enter>S")
        .shows("shared-default: ");
}

#[test]
fn svg_keeps_text_as_text() {
    let shown =
        crate::tui::screen(launch(json(r#"["</text><a>&"]"#), false), "", (60, 8), crate::tui::ScreenFormat::Svg)
            .unwrap();
    assert!(shown.text.contains("&lt;/text&gt;&lt;a&gt;&amp;") && !shown.text.contains("<a>"));
}

const TANGLE: &str = r##"{"a": [1, [2, {}], "日本\u001b[2J😀"], "rows": [{"n": 1}, {"n": 2, "up": {"$ref": "#"}}],
    "a": {"x": []}, "same": {"$ref": "#/rows"}, "": null, "in": "[{\"k\": \"[0]\"}]"}"##;

/// Every key but those that write files or start a script.
fn any_keys() -> impl Strategy<Value = String> {
    let is_harmless = |action| {
        ![Action::Save, Action::Export, Action::Palette, Action::Gallery, Action::Quit, Action::Interrupt]
            .contains(&action)
    };
    let bound =
        Action::entries().filter(|entry| is_harmless(entry.action)).flat_map(|entry| entry.keys.split(' ').take(1));
    let typed = [
        "j",
        "j",
        "jj",
        "<Tab>",
        "<Esc>",
        "<Enter>",
        "3",
        "Gl",
        "=[1]<Enter>",
        "a<Enter>",
        "P<Enter>",
        "/n<Enter>",
        "d",
        "u",
    ];
    let keys = prop::sample::select(
        bound
            .filter(|&key| !["s", "S", "Q", "Y", "w"].contains(&key))
            .chain(typed)
            .chain(["w<Esc>"])
            .collect::<Vec<_>>(),
    );
    prop::collection::vec(keys, 1..25).prop_map(|keys| keys.join("|"))
}

proptest! {
    #![proptest_config(seeded(120))]

    #[test]
    fn any_keys_and_clicks_at_any_size_give_a_clean_screen(keys in any_keys(), width in 1..130u16, height in 1..36u16, ascii: bool) {
        let mut launch = Launch { ascii, ..launch(json(TANGLE), false) };
        launch.options.python = Some("/nonexistent".into());
        let mut headless = Headless::start(launch, (width, height)).unwrap();
        for (turn, key) in (0u16..).zip(keys.split('|')) {
            let text = headless.keys(key).text();
            prop_assert!(!text.replace('\n', "").contains(char::is_control) && (text.is_ascii() || !ascii));
            let at = ((turn * 37 + height) % width, (turn * 11 + width) % height).into();
            match turn % 7 {
                3 => headless.app.click(at),
                6 => headless.app.wheel(at, turn % 2 == 0),
                _ => continue,
            }
            headless.settle().unwrap();
        }
    }
}
