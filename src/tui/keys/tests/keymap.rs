//! Default keys, counts and rebinding.

use crate::tui::keys::{Action, GROUPS, Keymap, Pending, parse_keys};

fn actions(keymap: &Keymap, keys: &str) -> Vec<(Action, Option<usize>)> {
    let mut pending = Pending::default();
    parse_keys(keys).into_iter().filter_map(|key| keymap.feed(&mut pending, key)).collect()
}

#[test]
fn every_default_key_gives_its_own_action() {
    for entry in Action::entries() {
        for keys in entry.keys.split(' ') {
            assert_eq!(actions(&Keymap::default(), keys), [(entry.action, None)], "{keys}");
        }
        assert_eq!(Action::entries().filter(|other| other.name == entry.name).count(), 1);
    }
}

#[test]
fn counts_go_with_the_next_action_only() {
    let expected = [(Action::Down, Some(10)), (Action::FirstSibling, None), (Action::Up, None)];
    assert_eq!(actions(&Keymap::default(), "10j03y!k"), expected);
}

#[test]
fn a_binding_replaces_those_in_its_way() {
    let mut keymap = Keymap::default();
    for (keys, name) in [("y", "copy-path"), ("dd", "delete"), ("q", "none")] {
        keymap.bind(keys, name).unwrap();
    }
    assert_eq!(actions(&keymap, "yqdd"), [(Action::CopyPath, None), (Action::Delete, None)]);
    for (keys, name) in [("", "up"), ("<Entr>", "up"), ("5", "up"), ("k", "upp")] {
        assert!(keymap.bind(keys, name).is_err(), "{keys} {name}");
    }
}

#[test]
fn the_manual_lists_the_keys_of_the_table() {
    let mut tables = String::new();
    for (group, entries) in GROUPS {
        tables += &format!("\n### {group}\n\n| keys | does | action |\n| --- | --- | --- |\n");
        for entry in *entries {
            let keys = Keymap::default().labels(entry.action).join("` `");
            tables += &format!("| `{keys}` | {} | `{}` |\n", entry.description, entry.name);
        }
    }
    assert!(include_str!("../../../../docs/keys.md").ends_with(&tables), "docs/keys.md should end with:\n{tables}");
}
