//! Vim's notation for keys.

use proptest::prelude::*;

use crate::graph::testing::seeded;
use crate::tui::keys::{Key, parse_keys};

#[test]
fn notation_reads_as_in_vim() {
    for (text, expected) in [
        ("j:a<Enter>", "j : a Enter"),
        ("<cr><ESC><c-R><Ctrl-r><S-Tab>", "Enter Esc Ctrl-r Ctrl-r Shift-Tab"),
        ("<lt>Enter>", "< E n t e r >"),
        ("a<b> <", "a < b > Space <"),
        ("<<Up>", "< Up"),
        ("<M-x><F1><C-i>\n", "Alt-x F1 Tab Enter"),
        ("<é><C-é>", "< é > Ctrl-é"),
    ] {
        assert_eq!(parse_keys(text).iter().map(Key::to_string).collect::<Vec<_>>().join(" "), expected);
    }
}

proptest! {
    #![proptest_config(seeded(500))]

    #[test]
    fn any_notation_gives_keys_that_read_back(text in "([<>CSA日-]|Tab|Enter|lt|F1|[a-z ]){0,12}") {
        for key in parse_keys(&text) {
            let shown = key.to_string().replace('<', "lt").replace('>', "gt");
            let written = if shown.chars().count() == 1 { shown } else { format!("<{shown}>") };
            prop_assert_eq!(parse_keys(&written), [key]);
        }
    }
}
